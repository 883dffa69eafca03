"""A sortie as one list of points, which can be moved, added and dropped while each hold stays with its own."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from deap_msr.model.aiming import aimed
from deap_msr.model.clearances import Turning
from deap_msr.model.flight import Vias, fly, timed_path
from deap_msr.model.geometry import Position, as_positions
from deap_msr.model.plan import Route
from deap_msr.model.scenario import Scenario, Uav, Vessel


class Mark(NamedTuple):
    """A stop, a turn or a point of a pattern."""

    position: Position
    vessel: Vessel | None = None
    hold: float = 0.0
    hold_ends: float | None = None
    """When the plan leaves it, if the plan holds there."""
    searches: bool = False
    """Whether it is a search's stop, or a point of the pattern that follows one."""

    @property
    def contact(self) -> Vessel | None:
        """The vessel whose range it must lie in. A search has no range, and no time on scene."""
        return None if self.searches else self.vessel

    @property
    def stay(self) -> float:
        return self.hold + (self.contact.on_scene if self.contact else 0.0)


def marks_of(scenario: Scenario, route: Route) -> list[Mark]:
    """Every point between the start and the landing."""
    path = timed_path(scenario, route)
    positions = as_positions(path.positions, scenario.geographic)
    vessels = [scenario.vessel_by_id[stop.vessel] for stop in route.stops]
    vessel_at = dict(zip(path.stop_rows.tolist(), vessels, strict=True))
    holds, departures = path.holds.tolist(), path.departures.tolist()
    searching = {
        row
        for first, (_, pattern) in zip(vessel_at, route.stops_and_patterns, strict=True)
        if pattern
        for row in range(first, first + len(pattern) + 1)
    }
    return [
        Mark(positions[row], vessel_at.get(row), holds[row], departures[row] if holds[row] else None, row in searching)
        for row in range(1, len(positions) - 1)
    ]


def pattern_spans(marks: Sequence[Mark]) -> dict[int, range]:
    """By the index of each search among the stops: the indices of its own mark and of its pattern's."""
    starts = [index for index, mark in enumerate(marks) if mark.vessel]
    return {
        stop: range(start, start + sum(mark.searches for mark in marks[start:end]))
        for stop, (start, end) in enumerate(pairwise([*starts, len(marks)]))
        if marks[start].searches
    }


def route_through(scenario: Scenario, uav: Uav, marks: Sequence[Mark]) -> Route:
    """A ship is met wherever it is by the end."""
    vessels = [mark.vessel for mark in marks if mark.vessel]
    stops, vias, holds, patterns = _sorted_out(marks)
    return fly(scenario, uav, vessels, stops, vias, holds, patterns=patterns)


def pulled_in(scenario: Scenario, uav: Uav, marks: Sequence[Mark], turning: Turning) -> list[Mark]:
    """With each contact inside its narrowed range, at the time that it is reached."""
    vessels = [turning.narrowed(mark.vessel, bool(mark.stay)) for mark in marks if mark.vessel]
    stops, vias, holds, patterns = _sorted_out(marks)
    places = aimed(scenario, uav, vessels, stops, vias, holds, patterns=patterns)
    # Aiming flies point by point, so it ends at the last contact.
    count = max((index + 1 for index, mark in enumerate(marks) if mark.contact), default=0)
    return [*(mark._replace(position=next(places)) if mark.vessel else mark for mark in marks[:count]), *marks[count:]]


def _sorted_out(marks: Sequence[Mark]) -> tuple[list[Position], Vias, list[float], Vias]:
    """The stops, vias, holds and patterns."""
    stops: list[Position] = []
    vias: list[list[Position]] = [[]]
    patterns: list[list[Position]] = []
    for mark in marks:
        if mark.vessel:
            stops.append(mark.position)
            vias.append([])
            patterns.append([])
        else:
            (patterns if mark.searches else vias)[-1].append(mark.position)
    return stops, vias, [mark.hold for mark in marks], patterns
