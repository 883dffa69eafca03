"""What a replan changes for each UAV, in words."""

from collections.abc import Iterator, Sequence

from deap_msr.errors import listed
from deap_msr.model.clock import spoken
from deap_msr.model.geometry import Position
from deap_msr.model.plan import Plan, Route
from deap_msr.model.scenario import Scenario, Uav
from deap_msr.model.searches import Search, searches_of

MOST_NAMED = 12
"""Vessels of one sortie."""
HALF_A_MINUTE = 1 / 120


def changes(before: Scenario, rest: Plan, scenario: Scenario, plan: Plan) -> Iterator[str]:
    """`rest` is what flying on would do."""
    was, now = rest.routes_by_uav, plan.routes_by_uav
    for name in before.uav_by_id | scenario.uav_by_id:
        if (uav := scenario.uav_by_id.get(name)) is None:
            yield f"{name}: lost"
            continue
        known, sorties = before.uav_by_id.get(name), now.get(name, [])
        words = _differences(was.get(name, []), sorties) or (["no change"] if known else [])
        if known and known.station.id != uav.station.id:
            words = [word for word in words if word != "no change"] + [f"now lands at {uav.station.id}"]
        flights = [_flight(scenario, uav, route) for route in sorties] or ["stays"]
        yield f"{name} ({'' if known else 'new, '}{_state(uav)}): {'; '.join([*words, *flights])}"


def _state(uav: Uav) -> str:
    if uav.airborne:
        return "climbing" if uav.ready else "airborne"
    return f"ready in {round(60 * uav.ready)} min" if uav.ready else "on the ground"


def _differences(old_sorties: Sequence[Route], new_sorties: Sequence[Route]) -> list[str]:
    # A vessel that is searched for may be on several sorties.
    old, new = (
        [(stop.vessel, route.sortie) for route in sorties for stop in route.stops]
        for sorties in (old_sorties, new_sorties)
    )
    was, now = dict(old), dict(new)
    added, dropped = [one for one in now if one not in was], [one for one in was if one not in now]
    words = [f"{verb} {listed(ids)}" for verb, ids in (("takes on", added), ("gives up", dropped)) if ids]
    if new and not words:
        words = [_rearrangement(old, new)]
    old_patterns, new_patterns = _patterns(old_sorties), _patterns(new_sorties)
    redrawn = [one for one in new_patterns if one in was and new_patterns[one] != old_patterns.get(one)]
    return words + ([f"new pattern for {listed(redrawn)}"] if redrawn else [])


def _rearrangement(old: Sequence[tuple[str, int]], new: Sequence[tuple[str, int]]) -> str:
    """Of the same vessels, each with its sortie."""
    if set(old) == set(new):
        return "same vessels" if old == new else "same vessels in a new order"
    if len(old) == len(new):
        return "same vessels on other sorties"
    return f"same vessels with {'more' if len(new) > len(old) else 'fewer'} searches"


def _patterns(sorties: Sequence[Route]) -> dict[str, list[tuple[Position, ...]]]:
    """By vessel, in the order flown."""
    patterns: dict[str, list[tuple[Position, ...]]] = {}
    for stop, pattern in (one for route in sorties for one in route.stops_and_patterns):
        if pattern:
            patterns.setdefault(stop.vessel, []).append(pattern)
    return patterns


def _flight(scenario: Scenario, uav: Uav, route: Route) -> str:
    searches = {search.stop: search for search in searches_of(scenario, [route])}
    goals = [_goal(stop.vessel, searches.get(index)) for index, stop in enumerate(route.stops)]
    if (first := searches.get(0)) and uav.airborne and first.begins < HALF_A_MINUTE:
        onward = f", then flies to {listed(goals[1:], MOST_NAMED)}" if goals[1:] else ""
        return f"goes on searching for {first.vessel} for {spoken(first.ends)}{onward}"
    goal = f"to {listed(goals, MOST_NAMED)}" if goals else "home"
    if route.sortie > 1:
        return f"sortie {route.sortie}, in {spoken(route.launch)}, {goal}"
    waits = route.launch > uav.ready + HALF_A_MINUTE
    return f"takes off in {spoken(route.launch)} and flies {goal}" if waits else f"flies {goal}"


def _goal(vessel: str, search: Search | None) -> str:
    return f"{vessel} (a search of {spoken(search.ends - search.begins)})" if search else vessel
