"""What a search action plan says of a pattern and its area. All is measured from the points that are flown."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from deap_msr.model.geometry import Position, as_array, as_positions, moved, offsets
from deap_msr.model.pattern_limits import LADDER, SECTOR, SPIRAL
from deap_msr.model.scenario import Scenario
from deap_msr.model.searches import Search

PASS = "pass"
LONGEST_PASS = 2.5 / 60
"""Hours. A vessel for which there is no room gets about a minute, and that makes no pattern."""
SHARP_TURN, SHARP_SHARE = math.radians(105), 2 / 3
"""Six in seven turns of a sector search are of 120 degrees. Of a spiral's, at most every other one is past 90."""
PARALLEL = math.cos(math.radians(20))
LEAST_LANE = 0.5
"""Of a ladder's longest leg. Shorter ones only join its lanes."""
USUAL_SPACINGS = (0.1, 0.9)
"""The quantiles, by length of track, that are given as the range. The others come of detours, and of the way in."""
MOST_LEGS_MEASURED = 80
WORTH_TURNING = 0.9
"""An area's sides run north and east, unless another axis makes it this much smaller."""


class Shape(NamedTuple):
    name: str
    """One of `PATTERNS`, or `PASS`."""
    axis: float
    """The course of the first leg, or of a ladder's first lane."""
    spacings: tuple[float, ...] = ()
    """The least and the most km between tracks, in the drifting water. Empty if no two run side by side."""
    radius: float = 0.0
    """Of a sector search."""


class SearchArea(NamedTuple):
    corners: list[Position]
    """Clockwise."""
    length: float
    width: float
    axis: float
    """The course of its longer sides, from 0 to 180."""


def shape_of(scenario: Scenario, search: Search, times: np.ndarray) -> Shape:
    """`times` are those of its points."""
    vessel, points = scenario.vessel_by_id[search.vessel], as_array(search.points)
    places = _as_complex(offsets(vessel.track.positions_at(times), points, scenario.geographic))
    steps = np.diff(places)
    name = _name(vessel.pattern, search, steps)
    is_track = abs(steps) >= LEAST_LANE * abs(steps).max() if name == LADDER else abs(steps) > 0
    first = int(is_track.argmax())
    ((east, north),) = offsets(points[first : first + 1], points[first + 1 : first + 2], scenario.geographic)
    axis = math.degrees(math.atan2(east, north)) % 360
    if name == PASS:
        return Shape(name, axis)
    if name == SECTOR:
        return Shape(name, axis, radius=float(np.median(abs(places - places.mean()))))
    return Shape(name, axis, _spacings(places[:-1][is_track], steps[is_track], both_ways=name == LADDER))


def _name(asked_for: str, search: Search, steps: np.ndarray) -> str:
    """Where a spiral could not turn tightly enough, a sector search is flown."""
    if search.ends - search.begins < LONGEST_PASS:
        return PASS
    turns = abs(np.angle(steps[1:] * steps[:-1].conj()))
    is_sector = (turns > SHARP_TURN).sum() > SHARP_SHARE * len(turns)
    return SECTOR if asked_for == SPIRAL and is_sector else asked_for


def _spacings(starts: np.ndarray, steps: np.ndarray, both_ways: bool) -> tuple[float, ...]:
    """From the middle of each leg, abeam, to the nearest that runs beside it."""
    own = np.arange(len(steps))[:: 1 + len(steps) // MOST_LEGS_MEASURED]
    headings, middles = (steps / abs(steps))[own, None], (starts + steps / 2)[own, None]
    # Each row has every leg as one of them sees it: ahead is real, and abeam imaginary.
    begins, runs = (starts - middles) / headings, steps / headings
    alignments = runs.real / abs(runs)
    is_beside = (abs(alignments) if both_ways else alignments) > PARALLEL
    is_beside[np.arange(len(own)), own] = False
    shares = np.divide(-begins.real, runs.real, out=np.full(runs.shape, -1.0), where=is_beside)
    abeam = np.where((shares >= 0) & (shares <= 1), abs(begins.imag + shares * runs.imag), np.inf)
    gaps = abeam.min(axis=1, initial=np.inf)
    if not (has_neighbour := np.isfinite(gaps)).any():
        return ()
    lengths = abs(steps[own][has_neighbour])
    return tuple(np.quantile(gaps[has_neighbour], USUAL_SPACINGS, weights=lengths, method="inverted_cdf").tolist())


def area_of(scenario: Scenario, searches: Sequence[Search]) -> SearchArea:
    """A rectangle that just holds all their patterns."""
    points = as_array([point for search in searches for point in search.points])
    origin = points[:1]
    places = _as_complex(offsets(origin, points, scenario.geographic))
    turns = np.exp(1j * np.radians(np.arange(90)))
    turned = places * turns[:, None]
    sizes = np.ptp(turned.real, axis=1) * np.ptp(turned.imag, axis=1)
    degrees = int(sizes.argmin()) if sizes.min() < WORTH_TURNING * sizes[0] else 0
    across, along = turned[degrees].real, turned[degrees].imag
    sides = (across.min(), across.max(), across.max(), across.min())
    ends = (along.max(), along.max(), along.min(), along.min())
    corners = (np.array(sides) + 1j * np.array(ends)) / turns[degrees]
    rows = moved(origin, np.degrees(np.arctan2(corners.real, corners.imag)), abs(corners), scenario.geographic)
    width, length = sorted((float(np.ptp(across)), float(np.ptp(along))))
    axis = degrees if np.ptp(along) >= np.ptp(across) else degrees + 90
    return SearchArea(as_positions(rows, scenario.geographic), length, width, axis)


def _as_complex(rows: np.ndarray) -> np.ndarray:
    return rows[:, 0] + 1j * rows[:, 1]
