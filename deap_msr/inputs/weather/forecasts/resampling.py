"""The steps of a forecast in, a grid out: cropped, without gaps, and fine enough to keep the file's values."""

import logging
from typing import NamedTuple

import numpy as np

from deap_msr.errors import InputError, counted
from deap_msr.inputs.weather.forecasts.coverage import check_span, hours_of, show_area, single_step_warning, steps_over
from deap_msr.inputs.weather.forecasts.fields import Forecast, Step
from deap_msr.inputs.weather.forecasts.lattices import Lattice, Lattices
from deap_msr.inputs.weather.forecasts.patches import Patch
from deap_msr.inputs.weather.forecasts.quantities import QUANTITIES, Kind
from deap_msr.inputs.weather.window import Extent, Window
from deap_msr.model.grid import MOST_NODES, Grid, Source

KMH = 3.6
FIRST_FINENESS = 2.0
LEAST_GROWTH, MOST_GROWTH = 1.25, 3.0
"""Of the fineness, from one try to the next."""
SHARE_OF_TOLERANCE = 0.9
"""That the error at the file's nodes may take. Between them it can be slightly more."""
NEAR_KM, NEAR_CELLS = 25.0, 2.0
"""A value tells of a gap within either distance."""
MOST_LAND = 0.5
"""The share of its area in which a current may be missing without a word, since land is a gap too."""

log = logging.getLogger(__name__)


class _Try(NamedTuple):
    kept: list[int]
    """The steps that have values."""
    velocity: np.ndarray
    error: float
    gaps: np.ndarray
    """For probes of the area needed, the km to a value in a usual step."""
    near: float


def resampled(name: str, forecast: Forecast, kind: Kind, window: Window) -> Grid:
    steps = steps_over(forecast.steps, kind, window.needed)
    hours = hours_of(steps, window.start)
    if len(steps) > 1:
        check_span(hours, kind, window)
    lattice, result = _fine_enough(steps, hours, kind, window)
    _check_gaps(result, kind, window.needed)
    if len(steps) == 1:
        log.warning("%s", single_step_warning(steps[0].time, kind, window.start))
    else:
        empty = sorted(set(lattice.steps) - set(result.kept))
        if empty:
            log.warning("left out %s without any value in the area", counted(len(empty), "step"))
        for warning in check_span(hours[result.kept] if empty else hours, kind, window):
            log.warning("%s", warning)
    source = Source(name, forecast.variables, float(hours[0]), float(hours[-1]))
    return Grid(hours[result.kept], lattice.y, lattice.x, result.velocity, True, (source,))


def _fine_enough(steps: list[Step], hours: np.ndarray, kind: Kind, window: Window) -> tuple[Lattice, _Try]:
    lattices = Lattices(hours, [step.mesh for step in steps], window.needed, window.wanted)
    allowed = SHARE_OF_TOLERANCE * QUANTITIES[kind].tolerance
    fineness = lattices.finest(1.0, FIRST_FINENESS)
    while (lattice := lattices.widest(fineness)).fits:
        result = _try(steps, lattice, kind, window.needed, allowed)
        if result.error <= allowed:
            return lattice, result
        sought = fineness * np.clip(1.1 * result.error / allowed, LEAST_GROWTH, MOST_GROWTH)
        del result  # It is as large as the next.
        finest = lattices.finest(fineness, sought)
        fineness = finest if finest > 1.01 * fineness else sought
    raise InputError(
        f"needs a grid of {lattice.size:,} nodes or more ({counted(len(lattice.steps), 'step')} over"
        f" {show_area(*window.needed[:4])}) to keep its {kind} to {QUANTITIES[kind].tolerance:g} m/s; the limit is"
        f" {MOST_NODES:,}. Bring a coarser file or one with fewer steps, or plan a smaller area"
    )


def _try(steps: list[Step], lattice: Lattice, kind: Kind, needed: Extent, allowed: float) -> _Try:
    """It ends at the first step that strays by more than is `allowed`."""
    velocity = np.empty((len(lattice.steps), len(lattice.y), len(lattice.x)), np.complex64)
    patch = Patch(steps[lattice.steps[0]].mesh, lattice, needed)
    kept: list[int] = []
    gaps, error = [], 0.0
    for number in lattice.steps:
        if patch.mesh is not steps[number].mesh:
            patch = Patch(steps[number].mesh, lattice, needed)
        if layer := patch.layer(steps[number], kind):
            np.multiply(layer.velocity, KMH, out=velocity[len(kept)])
            kept.append(number)
            gaps.append(layer.gaps)
            if (error := max(error, layer.error)) > allowed:
                break
    if not kept:
        raise InputError(f"has only gaps in and around {show_area(*needed[:4])}, where the {kind} is needed")
    near = max(NEAR_KM, NEAR_CELLS * max(patch.cell))
    return _Try(kept, velocity[: len(kept)], error, np.median(gaps, axis=0), near)


def _check_gaps(result: _Try, kind: Kind, needed: Extent) -> None:
    nearest, far_share = result.gaps.min(), (result.gaps > result.near).mean()
    area = f"{show_area(*needed[:4])}, where the {kind} is needed"
    if nearest > result.near:
        raise InputError(f"has only gaps in {area}; its nearest value is about {nearest:,.0f} km away")
    if nearest > 0:
        log.warning("has only gaps in %s, so they are filled from about %.0f km away", area, nearest)
    elif far_share > MOST_LAND * QUANTITIES[kind].may_cover_part:
        log.warning(
            "has gaps in %s. They are filled from the nearest values, up to %.0f km away", area, result.gaps.max()
        )
