"""`--storm-wind`: the storms' own wind, blended with any other into one grid."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from deap_msr.errors import InputError
from deap_msr.inputs.weather.storm_axes import Axes, refined
from deap_msr.inputs.weather.vortex import MEAN_OF_LARGEST, PLANAR_LATITUDE, Vortex
from deap_msr.inputs.weather.window import Extent
from deap_msr.model.areas import Storm
from deap_msr.model.environment import Wind
from deap_msr.model.grid import Grid, Source
from deap_msr.model.scenario import Scenario

VARIABLES = ("the storm's own wind",)
"""Of a storm's `Source`. By them a grid is known to hold one."""
MOST_STORMS = 20
FADES_OUT_AT = 2.0
"""Times the radius within which the storm's wind replaces the other."""
FORECAST_ERROR = 100.0
"""km. A forecast's own storm may be so far off, so it is replaced that much further out, or twice as far if less."""
DOMINANCE = 8
"""Storms share a place by this power of their winds there, so that each keeps its own gales."""
LEAST_LEFT = 36.0
"""Hours. A grid with less left is made again, which also renews the fine cells of its first hours."""
TOO_COARSE = 0.7
"""Cells of this share of the radius of the peak blunt it by about a tenth."""

log = logging.getLogger(__name__)


def holds_storms(wind: Wind | Grid | None) -> bool:
    return isinstance(wind, Grid) and any(map(is_storm, wind.sources))


def is_storm(source: Source) -> bool:
    return source.variables == VARIABLES


def is_only_storms(grid: Grid) -> bool:
    """Whether no file went into it."""
    return bool(grid.sources) and all(map(is_storm, grid.sources))


def is_running_out(grid: Grid) -> bool:
    return grid.time[-1] < LEAST_LEFT and any(is_storm(one) and one.end > grid.time[-1] + 1 for one in grid.sources)


def with_storm_wind(
    scenario: Scenario, other: Wind | Grid | None, earlier: Sequence[Storm], wanted: Extent
) -> tuple[Grid, tuple[Storm, ...]]:
    """The blend, and the storms as they are stored with it. If `other` is a blend, that is of the `earlier` storms."""
    _check(scenario)
    vortices = [Vortex(storm) for storm in scenario.storms]
    titles = [f"storm {storm.name or number}" for number, storm in enumerate(scenario.storms, 1)]
    for title, vortex in zip(titles, vortices, strict=True):
        _warn_of_assumptions(scenario, title, vortex)
    if isinstance(other, Grid) and is_only_storms(other):
        other = next((storm.ambient for storm in earlier), None)
    axes, share = refined(_coarse_axes(other, vortices, wanted), vortices)
    if share > TOO_COARSE:
        log.warning("--storm-wind: the grid is too coarse for the storm's core, whose wind it understates. Keep out.")
    outdated = [Vortex(storm) for storm in earlier] if holds_storms(other) else []
    velocity = [_blend(time, axes, vortices, other, outdated) for time in axes.time.tolist()]
    spans = [vortex.trail.times[[0, -1]].tolist() for vortex in vortices]
    sources = (*_files_in(other), *(Source(title, VARIABLES, *span) for title, span in zip(titles, spans, strict=True)))
    storms = tuple(replace(storm, ambient=other if isinstance(other, Wind) else None) for storm in scenario.storms)
    return Grid(*axes, np.array(velocity), scenario.geographic, sources), storms


def _check(scenario: Scenario) -> None:
    if not scenario.storms:
        raise InputError("there is no storm; give one with --storm")
    if len(scenario.storms) > MOST_STORMS:
        raise InputError(f"there are {len(scenario.storms):,} storms; the limit is {MOST_STORMS}")


def _warn_of_assumptions(scenario: Scenario, title: str, vortex: Vortex) -> None:
    assumed = []
    if vortex.assumed_peak:
        peak = scenario.units.speed(round(vortex.assumed_peak / scenario.units.km) * scenario.units.km)
        assumed.append(f"has no peak wind, so up to {peak} is assumed from its radii")
    if vortex.lacks_quadrants:
        assumed.append(f"has no quadrants, so its winds reach {MEAN_OF_LARGEST:g} of each radius on every side")
    if not scenario.geographic:
        assumed.append(f"has x and y, so it turns anticlockwise, as at {PLANAR_LATITUDE:g}N")
    if assumed:
        advice = " Its report, after --storm, gives both." if scenario.geographic and len(assumed) > 1 else ""
        log.warning("--storm-wind: %s %s.%s", title, "; it ".join(assumed), advice)


def _files_in(other: Wind | Grid | None) -> list[Source]:
    if not isinstance(other, Grid):
        return []
    last = float(other.time[-1])  # The storms may lengthen the grid, but add nothing to a file.
    files = [one._replace(end=min(one.end, last)) for one in other.sources if not is_storm(one)]
    return files or [Source("a grid", ("east", "north"), float(other.time[0]), last)]


def _coarse_axes(other: Wind | Grid | None, vortices: Sequence[Vortex], wanted: Extent) -> Axes:
    """Another grid keeps its nodes, and so its values. It keeps its edges too, which tell how far it can be trusted."""
    changes = np.array([time for vortex in vortices if len(vortex.trail.times) > 1 for time in vortex.trail.times])
    time = np.unique(changes.clip(wanted.begin, wanted.end))
    y, x = np.array([wanted.south, wanted.north]), np.array([wanted.west, wanted.east])
    if isinstance(other, Grid):
        time = np.union1d(other.time, time[(time < other.time[0]) | (time > other.time[-1])])
        y, x = (other.y if len(other.y) > 1 else y), (other.x if len(other.x) > 1 else x)
    return Axes(time if len(time) else np.zeros(1), y, x)


def _blend(
    time: float, axes: Axes, vortices: Sequence[Vortex], other: Wind | Grid | None, outdated: Sequence[Vortex]
) -> np.ndarray:
    """A report's radii are of the whole wind. So the storm's replaces the other, and is never added to it."""
    own, weight = _storms_at(time, axes, vortices, FORECAST_ERROR if isinstance(other, Grid) else 0.0)
    if other is None:
        return own.astype(np.complex64)
    rest = _values(other, time, axes) if isinstance(other, Grid) else other.velocity
    if outdated:
        # Where they faded out, they are taken out again. Where they replaced the forecast, the new storms do.
        old, old_weight = _storms_at(time, axes, outdated, FORECAST_ERROR)
        rest = (rest - old_weight * old) / np.maximum(1e-9, 1 - old_weight)
        weight = np.maximum(weight, old_weight)
    return (weight * own + (1 - weight) * rest).astype(np.complex64)


def _storms_at(time: float, axes: Axes, vortices: Sequence[Vortex], margin: float) -> tuple[np.ndarray, np.ndarray]:
    """Their wind, and its weight against another."""
    winds, weights = [], []
    for vortex in vortices:
        wind, distance, gale_radius = vortex.winds(time, axes.y, axes.x)
        whole = max(1e-9, gale_radius + min(margin, gale_radius))
        inward = ((FADES_OUT_AT - distance / whole) / (FADES_OUT_AT - 1)).clip(0, 1)
        winds.append(wind)
        weights.append(inward**2 * (3 - 2 * inward))
    shares = [abs(wind) ** DOMINANCE + 1e-30 for wind in winds]
    return np.average(winds, axis=0, weights=shares), np.max(weights, axis=0)


def _values(grid: Grid, time: float, axes: Axes) -> np.ndarray:
    x, y = np.meshgrid(axes.x, axes.y)
    positions = np.column_stack([y.ravel(), x.ravel()][:: 1 if grid.geographic else -1])
    return grid.at(time, positions).reshape(x.shape)
