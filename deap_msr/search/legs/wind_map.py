"""A scenario's grid of wind on the search's plane."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from deap_msr.model.geometry import as_array, distances
from deap_msr.model.grid import Grid
from deap_msr.model.grid_kernels import Field
from deap_msr.model.scenario import Scenario, datums
from deap_msr.search.plane import FlatPlane, as_points, as_rows

USUAL_HORIZON = 24.0
"""Hours for which vessels are followed, where no endurance sets a limit."""
LEAST_BORDER, BORDER_SHARE = 50.0, 0.5
"""Room for detours round the vessels and areas: so many km, and so much of their extent."""
NODES_PER_CELL, MOST_NODES = 6, 2_000_000
"""On the globe the grid is sampled anew. Finer nodes keep the bends at its own, and more would not fit a cache."""
STEPS = (64.0, 45.0, 32.0, 22.0, 16.0, 11.0, 8.0, 5.6, 4.0, 2.8, 2.0, 1.4, 1.0)
"""km. The longest is taken in which"""
WIND_ERROR, SHARE_WITHIN = 1e-3, 0.95
"""the wind at the middle differs from the mean by this share of the airspeed at most, in so many of"""
TRIALS, MOST_PLACES = 1000, 100
"""trials on legs between so many places."""
NEAR_THE_LIMIT = 1.1
"""How a wind rises above so many times a UAV's limit is of no account."""


class WindMap(NamedTuple):
    """Hashable, and small beside the tables that are made from it."""

    grid: Grid
    aloft: float
    plane: FlatPlane
    low: complex
    high: complex
    """The corners of the box that UAVs fly in,"""
    horizon: float
    """and the hour of the last landing."""
    places: tuple[complex, ...]
    """Of some stations and vessels. The wind between them matters most."""
    slowest: float
    highest_limit: float
    """Of the fleet's airspeeds, and of the winds that it flies in."""


class WindTables(NamedTuple):
    """The fields of `Sky` of the same names."""

    winds: Field
    wind_step: float = 0.0
    steady_hours: float = 0.0
    wind_span: float = 0.0
    wind_rise_per_km: float = 0.0
    wind_rise_per_hour: float = 0.0


def wind_map(scenario: Scenario, plane: FlatPlane) -> WindMap | None:
    if not (grid := scenario.environment.wind_grid):
        return None
    horizon = math.inf if scenario.allow_wait else _last_landing(scenario)
    low, high = _box(scenario, plane, horizon if horizon < math.inf else USUAL_HORIZON)
    slowest, highest_limit = min(uav.speed for uav in scenario.fleet), max(uav.wind_limit for uav in scenario.fleet)
    places = as_points(plane.project(scenario.positions[:: 1 + len(scenario.positions) // MOST_PLACES]))
    places = places.real.clip(low.real, high.real) + 1j * places.imag.clip(low.imag, high.imag)
    return WindMap(grid, scenario.wind_aloft, plane, low, high, horizon, tuple(places.tolist()), slowest, highest_limit)


def _last_landing(scenario: Scenario) -> float:
    """With one sortie more than allowed, of which a hint may tell."""
    return max(
        uav.ready + (uav.sorties + 1) * (max(uav.endurance, uav.full_endurance or 0) + scenario.turnaround_of(uav))
        for uav in scenario.fleet
    )


def _box(scenario: Scenario, plane: FlatPlane, horizon: float) -> tuple[complex, complex]:
    fleet, areas = scenario.fleet, scenario.environment.closed_areas
    bases = as_array([place for uav in fleet for place in (uav.start, uav.home, uav.station.position_at(horizon))])
    rings = [area.outline_at(0.0) for area in areas]
    points = plane.project(np.vstack([bases, datums(scenario.vessels, 0.0), datums(scenario.vessels, horizon), *rings]))
    border = LEAST_BORDER + BORDER_SHARE * np.ptp(points, axis=0).max()
    # Out and back, no wind that it flies in takes it further than its airspeed would one way.
    reach = max(uav.speed * max(uav.endurance, uav.full_endurance or 0) for uav in fleet)
    bases = plane.project(bases)
    low = np.maximum(points.min(axis=0) - border, bases.min(axis=0) - reach)
    high = np.minimum(points.max(axis=0) + border, bases.max(axis=0) + reach)
    return complex(*low), complex(*high)


@lru_cache(maxsize=2)
def wind_tables(winds: WindMap | None) -> WindTables:
    if winds is None:
        return WindTables(Field(*Grid(np.zeros(1), np.zeros(1), np.zeros(1), np.zeros((1, 1, 1)), False).arrays))
    grid = _on_plane(winds)
    speeds = abs(grid.velocity)
    matters = speeds <= NEAR_THE_LIMIT * winds.highest_limit
    per_hour, per_row, per_column = (_steepest(grid, matters, axis) for axis in range(3))
    return WindTables(
        Field(*grid.arrays),
        *_steadiness(grid, winds),
        wind_span=abs(winds.high - winds.low),
        wind_rise_per_km=math.hypot(per_row, per_column),
        wind_rise_per_hour=per_hour,
    )


def _on_plane(winds: WindMap) -> Grid:
    """The wind aloft, in the plane's axes."""
    grid, (first, last) = winds.grid, np.searchsorted(winds.grid.time, [0.0, winds.horizon], side="right")
    kept = slice(max(0, first - 1), last + 1)
    times = grid.time[kept]
    if not grid.geographic:
        return Grid(times, grid.y, grid.x, winds.aloft * grid.velocity[kept], geographic=False)
    size = winds.high - winds.low
    spacing = max(
        _finest_cell(grid, abs(size)) / NODES_PER_CELL, math.sqrt(size.real * size.imag * len(times) / MOST_NODES)
    )
    x, y = np.arange(0, size.real + spacing, spacing), np.arange(0, size.imag + spacing, spacing)
    nodes = winds.low + (x + 1j * y[:, None]).ravel()
    positions, east = winds.plane.positions(as_rows(nodes)), winds.plane.east_at(nodes)
    velocity = np.empty((len(times), len(nodes)), np.complex64)
    for row, time in enumerate(times.tolist()):
        velocity[row] = winds.aloft * east * grid.at(time, positions)
    return Grid(times, winds.low.imag + y, winds.low.real + x, velocity.reshape(-1, len(y), len(x)), geographic=False)


def _finest_cell(grid: Grid, at_most: float) -> float:
    """In km. A grid of one cell still needs a few, as north turns on the plane."""
    middle = np.array([[grid.y.mean(), 0.0]])
    steps = [[np.diff(grid.y).min(initial=1.0), 0.0], [0.0, np.diff(grid.x).min(initial=1.0)]]
    return min(at_most, float(distances(middle, middle - np.sign(middle[0, 0] or 1) * np.array(steps), True).min()))


def _steepest(grid: Grid, matters: np.ndarray, axis: int) -> float:
    velocity, matters = np.moveaxis(grid.velocity, axis, -1), np.moveaxis(matters, axis, -1)
    slopes = abs(np.diff(velocity)) / np.diff(grid.arrays[axis]).astype(np.float32)
    return float(slopes.max(where=matters[..., 1:] | matters[..., :-1], initial=0.0))


def _steadiness(grid: Grid, winds: WindMap) -> tuple[float, float]:
    """The km and the hours for which the wind counts as steady, from random trials."""
    random = np.random.default_rng(0)
    starts, ends = random.choice(winds.places, (2, TRIALS))
    middles, courses = starts + random.random(TRIALS) * (ends - starts), np.exp(2j * np.pi * random.random(TRIALS))
    times = random.uniform(0, np.clip(grid.time[-1], 0, USUAL_HORIZON), TRIALS)

    def wind(km: float, hours: float) -> np.ndarray:
        return grid.at(times + hours, as_rows(middles + km * courses))

    here, allowed = wind(0.0, 0.0), WIND_ERROR * winds.slowest

    def usual(errors: np.ndarray) -> float:
        return float(np.quantile(abs(errors) * (abs(here) <= winds.highest_limit), SHARE_WITHIN))

    for step in STEPS:
        half, half_hours = step / 2, step / 2 / winds.slowest
        if usual((wind(-half, -half_hours) + wind(half, half_hours) - 2 * here) / 6) <= allowed:  # Simpson's rule.
            break
    change = usual(wind(0.0, half_hours) - here)
    return step, 2 * half_hours * allowed / change if change else math.inf
