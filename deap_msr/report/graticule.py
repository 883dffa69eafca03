"""The map's lines of latitude and longitude, or of x and y, and their labels."""

import math

import numpy as np

from deap_msr.model.areas import KM_PER_DEGREE
from deap_msr.report.chart import Chart, round_step

MOST_MERIDIANS, MOST_PARALLELS, MOST_ON_A_PLANE = 6, 7, 8
"""Steps along an axis. The labels of longitudes are the widest."""
MINUTE_STEPS, MOST_IN_MINUTES = (1, 2, 5, 10, 20, 30, 60), 7
SPANS_IN_MINUTES = (0.1, 5)
"""Degrees. Only an axis between these is served by whole minutes."""
MOST_POLAR_PARALLELS, POLAR_MERIDIAN_STEP = 5, 30
PARALLEL_POINTS, MERIDIAN_POINTS = 721, 200
"""Enough for a parallel to look round, and for each line to end near the map's edge."""
LINE_REACH = 0.47
"""Of the map's size, from its middle. That leaves room for a label at a line's end."""
PARALLEL_LABEL_PART = 3
"""A parallel's label is a third of the way along it, away from the edge, where the meridians' are."""
DEGREE_DECIMALS, MINUTE_DECIMALS = 7, 4
"""These drop the noise of a step's multiples."""


def ticks(chart: Chart, axis: int) -> list[tuple[float, str]]:
    """Values and labels across (0) or up (1). None on a polar map, which has `polar_lines`."""
    if chart.is_polar:
        return []
    low, high = chart.box[2 * axis : 2 * axis + 2]
    step = _tick_step(chart, axis, high - low)
    values = [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]
    if not chart.scenario.geographic:
        return [(value, f"{value:.10g}") for value in values]
    if axis:
        return [(value, _angle(chart, value, "NS")) for value in values if abs(value) <= 90]
    return [(value, _angle(chart, value, "EW")) for value in values]


def _tick_step(chart: Chart, axis: int, span: float) -> float:
    if not chart.scenario.geographic:
        return round_step(span / MOST_ON_A_PLANE)
    shortest, longest = SPANS_IN_MINUTES
    if chart.scenario.units.nautical and shortest < span < longest:
        return next(minutes / 60 for minutes in MINUTE_STEPS if minutes / 60 >= span / MOST_IN_MINUTES)
    return round_step(span / (MOST_PARALLELS if axis else MOST_MERIDIANS))


def polar_lines(chart: Chart) -> list[tuple[np.ndarray, str]]:
    """A polar map's parallels and meridians, as far as they are on it, each with a label for its first point."""
    if not chart.is_polar:
        return []
    reach, sign = chart.farthest_from_pole / KM_PER_DEGREE, chart.pole / 90
    step = round_step(min(reach, chart.km_across / KM_PER_DEGREE) / MOST_POLAR_PARALLELS)
    round_about = np.linspace(-180, 180, PARALLEL_POINTS) + chart.middle
    inward = chart.pole - sign * np.linspace(reach, 0, MERIDIAN_POINTS)
    lines = []
    for lat in chart.pole - sign * np.arange(step, reach, step):
        first, *rest = _pieces_on_map(chart, lat, round_about)
        cut = len(first) // PARALLEL_LABEL_PART
        lines += _labelled([first[cut:], first[: cut + 1], *rest], _angle(chart, lat, "NS"))
    for lon in range(-180, 180, POLAR_MERIDIAN_STEP):
        lines += _labelled(_pieces_on_map(chart, inward, lon), _angle(chart, lon, "EW"))
    return lines


def _pieces_on_map(chart: Chart, lat: np.ndarray | float, lon: np.ndarray | float) -> list[np.ndarray]:
    """There is always one, which may be empty."""
    points = chart.mapped(np.column_stack(np.broadcast_arrays(lat, lon)))
    corners = np.reshape(chart.box, (2, 2))
    is_inside = (np.abs(points - corners.mean(axis=1)) < LINE_REACH * np.ptp(corners, axis=1)).all(axis=1)
    rows = np.flatnonzero(is_inside)
    return np.split(points[rows], np.flatnonzero(np.diff(rows) > 1) + 1)


def _labelled(pieces: list[np.ndarray], label: str) -> list[tuple[np.ndarray, str]]:
    return [(piece, "" if place else label) for place, piece in enumerate(pieces) if len(piece) > 1]


def _angle(chart: Chart, degrees: float, sides: str) -> str:
    angle = round((degrees + 180) % 360 - 180, DEGREE_DECIMALS)
    whole, minutes = divmod(round(abs(angle) * 60, MINUTE_DECIMALS), 60)
    text = f"{whole:g}°{minutes:02g}'" if chart.scenario.units.nautical and minutes else f"{abs(angle):.8g}°"
    return text + (sides[int(angle < 0)] if angle % 180 else "")
