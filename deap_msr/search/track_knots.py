"""The tracks of ships and vessels, as straight pieces on the search's plane."""

import numpy as np

from deap_msr.model.scenario import Station, Vessel
from deap_msr.search.legs.airspace import Knots
from deap_msr.search.legs.targets import LATEST
from deap_msr.search.plane import FlatPlane

SPACING = 5.0
"""km between knots on the globe. The track then errs by under a metre."""
LONGEST_VOYAGE = 10_000.0
"""km that it is followed for."""


def ship_knots(ship: Station, plane: FlatPlane) -> Knots:
    times = _times(ship, plane)
    return _knots(times, plane.project(ship.track.positions_at(times)), np.zeros(len(times)))


def range_knots(vessel: Vessel, plane: FlatPlane, margin: float) -> Knots:
    """The circle that a stop must lie in, narrowed by `margin`. It has a knot wherever it closes or opens."""

    def room(times: np.ndarray) -> np.ndarray:
        return vessel.contact_range - margin - np.array([vessel.error(time) for time in times.tolist()])

    times = _times(vessel, plane)
    ends = np.append(times, LATEST)  # An error may grow on when the track has ended.
    radii = room(ends)
    crossed = np.flatnonzero(radii[:-1] * radii[1:] < 0)
    times = np.union1d(times, ends[crossed] - radii[crossed] * np.diff(ends)[crossed] / np.diff(radii)[crossed])
    return _knots(times, *plane.discs(vessel.track.positions_at(times), room(times).clip(0)))


def _times(mover: Station | Vessel, plane: FlatPlane) -> np.ndarray:
    speed, bends = mover.track.top_speed, [0.0, *(point.time for point in mover.waypoints if point.time > 0)]
    end = bends[-1] if mover.waypoints else LONGEST_VOYAGE / speed if plane.curvature else LATEST
    times = np.union1d(bends, [end])
    if plane.curvature and speed:
        return np.union1d(times, np.arange(0, min(end, LONGEST_VOYAGE / speed), SPACING / speed))
    return times


def _knots(times: np.ndarray, centres: np.ndarray, radii: np.ndarray) -> Knots:
    return tuple(map(tuple, np.column_stack([times, centres, radii]).tolist()))
