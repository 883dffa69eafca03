"""What is left of a plan at a later time 0, measured in the new scenario."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from deap_msr.inputs.news.progress import is_over
from deap_msr.model.aiming import aimed
from deap_msr.model.flight import fly, next_sortie, plan_of, timed_path
from deap_msr.model.geometry import Position, as_positions
from deap_msr.model.plan import Plan, Route, Stop
from deap_msr.model.scenario import Scenario, Uav
from deap_msr.planner.settings import has_ways_round


class _Ahead(NamedTuple):
    stops: list[Stop]
    vias: list[list[Position]]
    """The turns before each stop, and before the landing."""
    holds: list[float]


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
        positions = aimed(scenario, own, vessels, [stop.position for stop in ahead.stops], ahead.vias, ahead.holds)
        earlier = fly(scenario, own, vessels, list(positions), ahead.vias, ahead.holds)
        yield earlier
    if uav.airborne and earlier is None:  # It is reported in the air, where the plan has it at home.
        yield fly(scenario, uav, [], [])


def _still_ahead(before: Scenario, route: Route, scenario: Scenario, hours: float) -> _Ahead:
    path = timed_path(before, route)
    places = as_positions(path.positions, before.geographic)
    stop_in_row = dict(zip(path.stop_rows.tolist(), route.stops, strict=True))
    may_cut_short = not has_ways_round(scenario)
    ahead = _Ahead([], [[]], [])
    for row in range(1, len(places) - 1):
        stop, leaves = stop_in_row.get(row), float(path.departures[row])
        if leaves <= hours:
            continue
        hold = min(float(path.holds[row]), leaves - hours)
        if stop and stop.vessel in scenario.vessel_by_id:
            ahead.stops.append(stop)
            ahead.vias.append([])
        elif stop and may_cut_short:
            continue
        else:
            ahead.vias[-1].append(places[row])
        ahead.holds.append(hold)
    return ahead
