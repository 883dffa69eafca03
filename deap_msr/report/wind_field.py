"""The wind aloft on a lattice over the map, for the picture and the page."""

from typing import Any

import numpy as np

from deap_msr.model.wind_words import show_speed
from deap_msr.report.chart import Chart, round_step

PAGE_LATTICE = (25, 19)
"""Columns and rows. The page interpolates between them."""
MOST_FRAMES = 25
LEVELS = 99
"""The page gets each part of a velocity as a whole number up to this, which keeps it small."""


def lattice(chart: Chart, across: np.ndarray, down: np.ndarray) -> np.ndarray:
    """Map coordinates, row by row from the top left. `across` and `down` are shares of the map."""
    west, east, south, north = chart.box
    x, y = np.meshgrid(west + across * (east - west), north - down * (north - south))
    return np.column_stack([x.ravel(), y.ravel()])


def winds_on(chart: Chart, points: np.ndarray, time: float) -> np.ndarray:
    """km/h, as right plus i times up."""
    positions = chart.positions(points)
    return chart.scenario.environment.winds_aloft(time, positions) * chart.turns(positions)


def is_known(chart: Chart, points: np.ndarray) -> np.ndarray:
    """Beyond a grid's edge the wind is merely held, and is not drawn."""
    grid = chart.scenario.environment.wind_grid
    return grid.covers(chart.positions(points)) if grid else np.ones(len(points), bool)


def key_speed(chart: Chart, strongest: float) -> tuple[float, str]:
    """A round speed near the strongest for the key's arrow, and its words."""
    units = chart.scenario.units
    speed = units.km * round_step(0.4 * strongest / units.km)
    return speed, show_speed(units, speed)


def page_wind(chart: Chart, horizon: float) -> dict[str, Any] | None:
    """Each frame has the parts to the right and up of each point, in multiples of `unit` km/h. None in a calm."""
    grid = chart.scenario.environment.wind_grid
    columns, rows = PAGE_LATTICE if grid or chart.is_polar else (2, 2)
    points = lattice(chart, np.linspace(0, 1, columns), np.linspace(0, 1, rows))
    times = np.unique(grid.time.clip(0, horizon)) if grid else np.zeros(1)
    if len(times) > MOST_FRAMES:
        times = np.linspace(times[0], times[-1], MOST_FRAMES)
    frames = np.array([winds_on(chart, points, time) for time in times.tolist()])
    if not (strongest := float(abs(frames).max())):
        return None
    unit = strongest / LEVELS
    return {
        "columns": columns,
        "rows": rows,
        "times": times.tolist(),
        "frames": (frames / unit).view(float).round().astype(int).tolist(),
        "known": "".join(map(str, is_known(chart, points).astype(int))),
        "unit": unit,
        "strongest": strongest,
        "key": key_speed(chart, strongest),
    }
