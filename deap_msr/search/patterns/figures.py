"""The shapes of patterns, in the sigmas of a `Frame`.

One figure serves all the UAVs that search together: each flies its own stretch of it. A figure goes on past the effort
that it was drawn for, so that a UAV with time to spare still has somewhere to go. All turn right.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from deap_msr.model.pattern_limits import EXPANDING_SQUARE, FEWEST_SIDES, LADDER, SECTOR, SPIRAL
from deap_msr.search.patterns.coverage import Profile

SPARE = 2.0
"""A figure holds so many times its effort."""
SIDES = ((8, 240), (6, 360))
"""A spiral has the most sides that keep each UAV within so many items. Six need 5% more track than a circle."""
INNERMOST = 1.5
"""Turn radii from the middle, inside which a spiral turns too tightly."""
OUTER_COVERAGE = 0.4
"""Of the highest, for the spare part of a spiral."""
SECTOR_CORNERS = np.exp(-1j * np.radians([0, 60, 240, 300, 120, 180]))
RADII_PER_SECTOR_SEARCH = 9
LEAST_SECTOR_RADIUS = 3.6
"""Turn radii. Each end of a cross leg turns by 120 degrees."""
GOLDEN_SHARE = (math.sqrt(5) - 1) / 2


class Brief(NamedTuple):
    """What a figure is drawn for."""

    profile: Profile
    efforts: np.ndarray
    widths: np.ndarray
    """The sweep width once each of those efforts has been spent. It shrinks as the cloud grows."""
    later_effort: float
    """Of the searches that will follow."""
    turn_radius: float
    load: float
    """The items in the longest of the UAVs' missions, for each point of the figure."""

    @property
    def effort(self) -> float:
        return float(self.efforts[-1])

    @property
    def width(self) -> float:
        return float(self.widths.mean())


class Figure(NamedTuple):
    points: np.ndarray
    efforts: np.ndarray
    """What has been spent on reaching each."""

    def from_effort(self, effort: float) -> "Figure":
        """The rest of it. It begins at its nearest point, since a leg cut short could be too short for a turn."""
        first = min(int(abs(self.efforts - effort).argmin()), len(self.points) - 2)
        return Figure(self.points[first:], self.efforts[first:])

    def point_at(self, effort: float) -> complex:
        return complex(np.interp(effort, self.efforts, self.points))


def spiral(brief: Brief) -> Figure:
    """From the likeliest water outward, with the spacing that each ring deserves."""
    radii, coverages = _rings_to_sweep(brief)
    efforts = np.append(0.0, (coverages * np.diff(math.pi * radii**2)).cumsum())
    widths = np.interp(efforts[:-1], brief.efforts, brief.widths)
    laps = np.append(0.0, (coverages * np.diff(radii) / widths).cumsum())
    laps_of_one = brief.load * float(np.interp(brief.effort, efforts, laps))
    sides = next((sides for sides, most in SIDES if sides * laps_of_one <= most), FEWEST_SIDES)
    first = float(np.interp(INNERMOST * brief.turn_radius, radii, laps))
    last = max(first + 1, float(np.interp(SPARE * brief.effort, efforts, laps)))
    corners = np.arange(first + 1e-9, last, 1 / sides)
    to_corner = math.sqrt(math.tau / sides / math.sin(math.tau / sides))  # A polygon of the circle's area.
    distances = np.maximum(INNERMOST * brief.turn_radius, to_corner * np.interp(corners, laps, radii))
    points = distances * np.exp(-1j * math.tau * corners)
    steps = abs(np.diff(points)) * np.interp(corners[1:], laps[:-1], widths)
    return Figure(points, np.append(0.0, steps.cumsum()))


def _rings_to_sweep(brief: Brief) -> tuple[np.ndarray, np.ndarray]:
    """Their edges and coverages. The last is spare."""
    coverages = brief.profile.coverages(brief.effort + brief.later_effort)
    count = int(np.flatnonzero(coverages)[-1]) + 1
    radii, outer = brief.profile.edges[: count + 1], OUTER_COVERAGE * coverages.max()
    farthest = math.sqrt(
        max(radii[-1], 2 * INNERMOST * brief.turn_radius) ** 2 + SPARE * brief.effort / outer / math.pi
    )
    return np.append(radii, farthest), np.append(coverages[:count], outer)


def expanding_square(brief: Brief) -> Figure:
    """Legs of 1, 1, 2, 2, 3, 3 spacings and so on, less those too short to turn in."""
    side, spacing = _best_square(brief)
    shortest = math.ceil(2 * brief.turn_radius / spacing)
    legs = np.arange(2 * math.ceil(math.hypot(math.sqrt(SPARE) * side / spacing, shortest) + 1))
    points = np.append(0j, (spacing * (1 + legs // 2) * (-1j) ** legs).cumsum())
    return _evenly_swept(points[2 * max(0, shortest - 1) :], brief)


def ladder(brief: Brief) -> Figure:
    """It starts half a spacing inside a corner. Lanes too close to turn between are flown out of order."""
    side, spacing = _best_square(brief)
    lanes = max(1, round(side / spacing))
    length = max(2 * brief.turn_radius, (brief.effort / brief.width + spacing) / lanes - spacing)
    skip = math.ceil(2 * brief.turn_radius / spacing)
    order = _lane_order(math.ceil(SPARE * lanes) + 2 * skip + 1, skip)
    across = (lanes - 1) / 2 * spacing - spacing * np.repeat(order, 2)
    along = length / 2 * np.resize([-1, 1, 1, -1], len(across))
    return _evenly_swept(along + 1j * across, brief)


def _lane_order(count: int, skip: int) -> np.ndarray:
    """No two in a row are fewer than `skip` apart.

    >>> _lane_order(7, 2).tolist()
    [0, 3, 1, 4, 2, 5, 8]
    """
    if skip <= 1:
        return np.arange(count)
    block, place = np.divmod(np.arange(count), 2 * skip + 1)
    return block * (2 * skip + 1) + place // 2 + (skip + 1) * (place % 2)


def sector(brief: Brief) -> Figure:
    """Three triangles through the middle. The second time they are turned by 30 degrees, and then into the gaps."""
    length, least = brief.effort / brief.width, LEAST_SECTOR_RADIUS * brief.turn_radius
    best = max(least, brief.profile.best_even_radius(brief.effort))
    count = max(1, round(length / best / RADII_PER_SECTOR_SEARCH))
    radius = max(least, length / count / RADII_PER_SECTOR_SEARCH)
    degrees = np.arange(math.ceil(SPARE * count)) * (30 if count <= 2 else 60 * GOLDEN_SHARE) % 60
    corners = radius * np.exp(-1j * np.radians(degrees))[:, None] * np.append(0, SECTOR_CORNERS)
    return _evenly_swept(corners.ravel(), brief)


def _best_square(brief: Brief) -> tuple[float, float]:
    """Its side, and the spacing of its tracks."""
    side = math.sqrt(math.pi) * brief.profile.best_even_radius(brief.effort)
    return side, min(side, side**2 * brief.width / brief.effort)


def _evenly_swept(points: np.ndarray, brief: Brief) -> Figure:
    return Figure(points, brief.width * np.append(0.0, abs(np.diff(points)).cumsum()))


FIGURES: dict[str, Callable[[Brief], Figure]] = {
    SPIRAL: spiral,
    EXPANDING_SQUARE: expanding_square,
    SECTOR: sector,
    LADDER: ladder,
}
