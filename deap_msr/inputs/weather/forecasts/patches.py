"""The part of a mesh that lies under a lattice: reading it, filling its gaps, and moving its values across."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.ndimage import distance_transform_edt, map_coordinates

from deap_msr.errors import InputError
from deap_msr.inputs.weather.forecasts.coverage import middle, probes
from deap_msr.inputs.weather.forecasts.fields import Step
from deap_msr.inputs.weather.forecasts.lattices import Lattice
from deap_msr.inputs.weather.forecasts.meshes import Mesh, place_on, wrapped
from deap_msr.inputs.weather.forecasts.quantities import QUANTITIES, Kind
from deap_msr.inputs.weather.window import Extent

MARGIN = 3
"""Nodes beyond the lattice, among which the nearest water may be."""
AT_ONCE = 200_000
"""Positions that are located in one go, which bounds the memory."""


class Layer(NamedTuple):
    """One step on the lattice."""

    velocity: np.ndarray
    error: float
    """The most by which it differs from a node of the file, in m/s."""
    gaps: np.ndarray
    """For probes of the area needed: the km from the nearest node to the nearest value."""


class Patch:
    def __init__(self, mesh: Mesh, lattice: Lattice, needed: Extent) -> None:
        self.mesh, self._lattice = mesh, lattice
        self.cell = mesh.cell_at(*middle(needed))
        self._places = np.empty((2, len(lattice.y), len(lattice.x)), np.float32)
        strip = max(1, AT_ONCE // len(lattice.x))
        for top in range(0, len(lattice.y), strip):
            lat, lon = np.meshgrid(lattice.y[top : top + strip], lattice.x, indexing="ij")
            self._places[:, top : top + strip] = mesh.locate(lat, lon)
        self._rows, self._columns = mesh.around(self._places[0], self._places[1], MARGIN)
        corner = np.array([self._rows[0], self._columns[0]])
        last = np.array([len(self._rows), len(self._columns)]) - 1
        self._places -= corner[:, None, None]
        self._places.clip(0, last[:, None, None], out=self._places)
        lat, lon = probes(needed)
        lat, lon = lat.clip(*lattice.y[[0, -1]]), lon.clip(*lattice.x[[0, -1]])
        self._probes = (np.array(mesh.locate(lat, lon)) - corner[:, None]).clip(0, last[:, None]).round().astype(int)

    def layer(self, step: Step, kind: Kind) -> Layer | None:
        """None if the step has no value here at all."""
        values = step.read(self._rows, self._columns)
        is_gap = np.isnan(values)
        if is_gap.all():
            return None
        if (speed := np.nanmax(abs(values))) > QUANTITIES[kind].fastest:
            raise InputError(
                f"holds a {kind} of {speed:.4g} m/s, which cannot be; it is damaged, or its units are wrong"
            )
        gaps = np.zeros(self._probes.shape[1])
        if is_gap.any():
            nearest = distance_transform_edt(is_gap, self.cell, return_distances=False, return_indices=True)
            values = values[nearest[0], nearest[1]]
            cells_away = nearest[:, self._probes[0], self._probes[1]] - self._probes
            gaps = np.hypot(*(cells_away * np.array(self.cell)[:, None]))
        velocity = map_coordinates(values, self._places, order=1, mode="nearest")
        return Layer(velocity, 0.0 if self.mesh.is_lat_lon else self._error(velocity, values, is_gap), gaps)

    def _error(self, velocity: np.ndarray, values: np.ndarray, is_gap: np.ndarray) -> float:
        """The file's values bend at its nodes, so that is where the lattice strays most."""
        inside, places = self._nodes_on_lattice
        errors = abs(map_coordinates(velocity, places, order=1, mode="nearest") - values[inside])
        return float(errors[~is_gap[inside]].max(initial=0.0))

    @cached_property
    def _nodes_on_lattice(self) -> tuple[np.ndarray, list[np.ndarray]]:
        _, y, x = self._lattice
        lat, lon = self.mesh.nodes(self._rows, self._columns)
        lon = wrapped(lon, (x[0] + x[-1]) / 2)
        inside = (y[0] <= lat) & (lat <= y[-1]) & (x[0] <= lon) & (lon <= x[-1])
        return inside, [place_on(y, lat[inside]), place_on(x, lon[inside])]
