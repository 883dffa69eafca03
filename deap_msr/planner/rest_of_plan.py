"""What is left of a plan at a later time 0, measured in the new scenario."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from deap_msr.inputs.news.progress import is_over
from deap_msr.model.aiming import aimed
from deap_msr.model.flight import fly, next_sortie, plan_of, position_at, timed_path
from deap_msr.model.geometry import Position, as_positions, line
from deap_msr.model.limits import SEARCH_BEGINS_WITHIN
from deap_msr.model.plan import Plan, Route, Stop
from deap_msr.model.scenario import Scenario, Uav, Vessel
from deap_msr.planner.settings import has_ways_round


class _Ahead(NamedTuple):
    stops: list[Stop]
    vias: list[list[Position]]
    """The turns before each stop, and before the landing."""
    holds: list[float]
    patterns: list[list[Position]]


class _Point(NamedTuple):
    """Of a path, with its times counted from the new time 0."""

    place: Position
    arrival: float
    hold: float


def rest_of(before: Scenario, plan: Plan, scenario: Scenario, hours: float) -> Plan:
    """With its stops moved into range of the fresh datums. It may break limits that the news has changed."""
    sorties = plan.routes_by_uav
    routes: list[Route] = []
    for uav in scenario.fleet:
        left = [route for route in sorties.get(uav.id, ()) if not is_over(before, route, hours)]
        routes += _flown_on(before, left, scenario, uav, hours)
    return plan_of(scenario, routes, ())


def _flown_on(before: Scenario, sorties: list[Route], scenario: Scenario, uav: Uav, hours: float) -> Iterator[Route]:
    earlier = None
    for route in sorties:
        own, ahead = next_sortie(scenario, uav, earlier), _still_ahead(before, route, scenario, hours)
        if not (ahead.stops or own.airborne):
            continue
        if scenario.allow_wait and not own.airborne:
            own = replace(own, ready=max(own.ready, route.launch - hours))
        vessels = [scenario.vessel_by_id[stop.vessel] for stop in ahead.stops]
        planned = [stop.position for stop in ahead.stops]
        positions = aimed(scenario, own, vessels, planned, ahead.vias, ahead.holds, patterns=ahead.patterns)
        earlier = fly(scenario, own, vessels, list(positions), ahead.vias, ahead.holds, patterns=ahead.patterns)
        yield earlier
    if uav.airborne and earlier is None:  # It is reported in the air, where the plan has it at home.
        yield fly(scenario, uav, [], [])


def _still_ahead(before: Scenario, route: Route, scenario: Scenario, hours: float) -> _Ahead:
    path = timed_path(before, route)
    places = as_positions(path.positions, before.geographic)
    points = {
        row: _Point(places[row], float(path.arrivals[row]) - hours, min(float(path.holds[row]), leaves - hours))
        for row, leaves in enumerate(path.departures.tolist()[:-1])
        if row and leaves > hours
    }
    ahead, turns_from = _Ahead([], [[]], [], []), 1

    def among(first: int, end: int) -> list[_Point]:
        return [points[row] for row in range(first, end) if row in points]

    for first, (stop, pattern) in zip(path.stop_rows.tolist(), route.stops_and_patterns, strict=True):
        _add_turns(ahead, among(turns_from, first))
        turns_from = first + len(pattern) + 1
        if not (own := among(first, turns_from)):
            continue
        if first not in points:  # In mid-pattern, the rest of the search begins where the UAV is.
            own.insert(0, _Point(position_at(before, route, hours), 0.0, 0.0))
        if (vessel := scenario.vessel_by_id.get(stop.vessel)) is None:
            _add_turns(ahead, own[:1] if has_ways_round(scenario) else [])
        else:
            keeps_shape = vessel.pattern == before.vessel_by_id[vessel.id].pattern
            _add_stop(ahead, vessel, own if keeps_shape else own[:1])
    _add_turns(ahead, among(turns_from, len(places)))
    return ahead


def _add_turns(ahead: _Ahead, turns: Sequence[_Point]) -> None:
    ahead.vias[-1].extend(turn.place for turn in turns)
    ahead.holds.extend(turn.hold for turn in turns)


def _add_stop(ahead: _Ahead, vessel: Vessel, points: Sequence[_Point]) -> None:
    """The points are the stop and its pattern. A search that the news has outdated becomes a plain stop."""
    first = next((index for index, point in enumerate(points[:-1]) if _may_begin_search(vessel, point)), None)
    stop, *pattern = points[:1] if first is None else points[first:]
    _add_turns(ahead, points[: first or 0])
    ahead.stops.append(Stop(vessel.id, stop.place, stop.arrival))
    ahead.patterns.append([point.place for point in pattern])
    ahead.holds.extend(point.hold for point in (stop, *pattern))
    ahead.vias.append([])


def _may_begin_search(vessel: Vessel, point: _Point) -> bool:
    gap = line(vessel.track.position_at(point.arrival), point.place)[0]
    return vessel.may_need_search(point.arrival) and gap <= SEARCH_BEGINS_WITHIN * vessel.error(point.arrival)
