"""Patterns, bent outward just where they come too near a closed area."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from deap_msr.export.marks import Mark, pattern_spans, route_through
from deap_msr.model.areas import Area, Round, circle_at
from deap_msr.model.environment import INSTANT
from deap_msr.model.flight import TimedPath, timed_path, trail
from deap_msr.model.geometry import Position, as_array, circle, line, offsets, step
from deap_msr.model.limits import TRAIL_SPACING
from deap_msr.model.scenario import Scenario, Uav
from deap_msr.model.track import Trail

if TYPE_CHECKING:
    import shapely

SLACK = 0.04
"""km beyond the margin to which a point moves, so that the legs between such points stay outside it too."""
MOST_ROUNDS = 12
"""Each halves the legs that still cut a corner. More are needed only where there is no room."""
TURNING_BACK = 100.0
"""Degrees. A lesser turn swings no wider than its radius, which the margin allows for."""
CIRCLE_CORNERS = 360
"""The sides round a storm of 300 km then lie within a third of `SLACK` of its edge."""


def skirted(
    scenario: Scenario, uav: Uav, marks: list[Mark], margins: Sequence[Area], beyond: Sequence[Area]
) -> list[Mark] | None:
    """With no pattern inside `margins`, or None if that fails. `beyond` are the same areas, wider by `SLACK`."""
    in_the_way: set[int] = set()
    for _ in range(MOST_ROUNDS):
        route = route_through(scenario, uav, marks)
        path, flown = timed_path(scenario, route), trail(scenario, route, TRAIL_SPACING)
        spells = [list(_on_patterns(marks, path, area.spells(flown))) for area in margins]
        if not any(spells):
            return marks
        in_the_way |= {number for number, own in enumerate(spells) if own}
        areas = [beyond[number] for number in sorted(in_the_way)]
        marks = _bent(marks, path, flown, [spell for own in spells for spell in own], areas)
    return None


def with_room_to_turn(
    scenario: Scenario, uav: Uav, marks: list[Mark], radius: float, margins: Sequence[Area], beyond: Sequence[Area]
) -> list[Mark]:
    """A wing turns back on half a circle to one side. Its point moves until the centre of that is out of `margins`."""
    if not radius:
        return marks
    path, moved = timed_path(scenario, route_through(scenario, uav, marks)), list(marks)
    turns = (np.diff(path.courses[1:]) + 180) % 360 - 180
    runs_on = path.lengths[2:] < 2 * radius  # Two turns so close are flown as one.
    turns += runs_on * np.append(turns[1:], 0.0)
    for index in np.flatnonzero(abs(turns) > TURNING_BACK).tolist():
        mark, time = marks[index], float(path.arrivals[index + 1])
        centre = step(mark.position, path.courses[index + 1] + math.copysign(90, turns[index]), radius)
        then = Trail.at_rest(centre, time, time + INSTANT)
        if mark.searches and any(area.spells(then) for area in margins):
            km, course = line(centre, _outside(beyond, centre, time))
            moved[index] = mark._replace(position=step(mark.position, course, km))
    return moved


def _on_patterns(
    marks: Sequence[Mark], path: TimedPath, spells: Sequence[tuple[float, float]]
) -> Iterator[tuple[float, float]]:
    for span in pattern_spans(marks).values():
        begins, ends = path.arrivals[span.start + 1], path.departures[span.stop]
        yield from ((max(begin, begins), min(end, ends)) for begin, end in spells if begin < ends and end > begins)


def _bent(
    marks: Sequence[Mark], path: TimedPath, flown: Trail, spells: Sequence[tuple[float, float]], areas: Sequence[Area]
) -> list[Mark]:
    """The points that are passed during a spell move out. A leg that only cuts through gets a new one."""
    arrivals, departures = path.arrivals[1:-1], path.departures[1:-1]
    moved, added = list(marks), {}
    for begin, end in spells:
        inside = np.flatnonzero((departures >= begin) & (arrivals <= end)).tolist()
        for index in inside:
            moved[index] = marks[index]._replace(position=_outside(areas, marks[index].position, arrivals[index]))
        if not inside:
            middle = (begin + end) / 2
            before = int(np.searchsorted(arrivals, middle))
            place = _corner(areas, flown.position_at(middle), path.positions[before : before + 2], middle)
            added[before] = Mark(place, searches=True)
    for index in sorted(added, reverse=True):
        moved.insert(index, added[index])
    return moved


def _outside(areas: Sequence[Area], place: Position, time: float) -> Position:
    """The nearest place that is in none of them at that time."""
    import shapely

    closed, here = _closed(areas, place, time), shapely.Point(0, 0)
    if not closed.contains(here):
        return place
    edges = shapely.union_all(shapely.boundary(shapely.get_parts(closed)))
    return _from(place, complex(*shapely.shortest_line(here, edges).coords[-1]))


def _corner(areas: Sequence[Area], place: Position, leg: np.ndarray, time: float) -> Position:
    """The tip of what the leg cuts off at that place. One turn there goes round a corner, or halves an arc."""
    import shapely

    closed, here = _closed(areas, place, time), shapely.Point(0, 0)
    start, end = (offsets(as_array([place]), leg, geographic=True) @ [1, 1j]).tolist()
    if start == end or not closed.contains(here):
        return place
    tips = {}
    for aside in (1j * (end - start), -1j * (end - start)):
        across = aside / abs(aside) * closed.length  # Further than the areas reach.
        strip = shapely.Polygon([(one.real, one.imag) for one in (start, end, end + across, start + across)])
        pieces = [one for one in shapely.get_parts(closed.intersection(strip)) if one.area]
        corners = shapely.get_coordinates(min(pieces, key=here.distance, default=here)) @ [1, 1j]
        depths = (corners / across).real
        tips[depths.max()] = corners[depths.argmax()]
    return _from(place, tips[min(tips)])


def _closed(areas: Sequence[Area], place: Position, time: float) -> "shapely.Geometry":
    """All of them at that time, in km east and north of the place."""
    import shapely

    outlines = [shapely.Polygon(offsets(as_array([place]), _outline(area, time), geographic=True)) for area in areas]
    return shapely.union_all(shapely.make_valid(outlines, method="structure", keep_collapsed=False))


def _from(place: Position, offset: complex) -> Position:
    return step(place, math.degrees(math.atan2(offset.real, offset.imag)), abs(offset))


def _outline(area: Area, time: float) -> np.ndarray:
    if isinstance(area, Round):
        then = circle_at(area.track, time)
        return circle(then.position, then.radius, CIRCLE_CORNERS)
    return area.outline(TRAIL_SPACING)
