"""What a replan changes for each UAV, in words."""

from collections.abc import Iterator, Sequence

from deap_msr.errors import listed
from deap_msr.model.clock import spoken
from deap_msr.model.plan import Plan, Route
from deap_msr.model.scenario import Scenario, Uav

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
        flights = [_flight(uav, route) for route in sorties] or ["stays"]
        yield f"{name} ({'' if known else 'new, '}{_state(uav)}): {'; '.join([*words, *flights])}"


def _state(uav: Uav) -> str:
    if uav.airborne:
        return "climbing" if uav.ready else "airborne"
    return f"ready in {round(60 * uav.ready)} min" if uav.ready else "on the ground"


def _differences(old_sorties: Sequence[Route], new_sorties: Sequence[Route]) -> list[str]:
    old, new = (
        {stop.vessel: route.sortie for route in sorties for stop in route.stops}
        for sorties in (old_sorties, new_sorties)
    )
    added, dropped = [one for one in new if one not in old], [one for one in old if one not in new]
    if added or dropped or not new:
        return [f"{verb} {listed(ids)}" for verb, ids in (("takes on", added), ("gives up", dropped)) if ids]
    if old != new:
        return ["same vessels on other sorties"]
    return ["same vessels" if list(old) == list(new) else "same vessels in a new order"]


def _flight(uav: Uav, route: Route) -> str:
    goal = f"to {listed((stop.vessel for stop in route.stops), MOST_NAMED)}" if route.stops else "home"
    if route.sortie > 1:
        return f"sortie {route.sortie}, in {spoken(route.launch)}, {goal}"
    waits = route.launch > uav.ready + HALF_A_MINUTE
    return f"takes off in {spoken(route.launch)} and flies {goal}" if waits else f"flies {goal}"
