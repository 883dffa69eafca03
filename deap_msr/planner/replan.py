"""`replan`: go on from a plan that is being flown."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from deap_msr.errors import InputError, listed
from deap_msr.inputs.flying_on import News, flown_on
from deap_msr.inputs.hazards import FilePaths
from deap_msr.inputs.vessels.vessel_files import Vessels
from deap_msr.model.aiming import aimed
from deap_msr.model.choice import plan_number, recommended
from deap_msr.model.flight import fly, plan_of, timed_path
from deap_msr.model.geometry import Position, as_positions
from deap_msr.model.limits import exceeds
from deap_msr.model.plan import Front, Plan, Route, Stop, Unserved
from deap_msr.model.scenario import Scenario, Uav
from deap_msr.model.triage import fullest
from deap_msr.planner.settings import checked_plans, default_evaluations
from deap_msr.planner.solve import solve
from deap_msr.store.front_file import load_front

SHARE_OF_BUDGET = 0.4
"""Of `solve`'s default: there is a plan to start from, and UAVs are waiting."""
SECONDS_FOR_20, MOST_SECONDS = 2.5, 20.0
"""The clock cuts the default budget short where many no-fly areas make each step slow."""


def replan(
    front: Front | str | os.PathLike[str],
    *,
    plan: int | str | None = None,
    at: str | datetime | None = None,
    after: float | str | None = None,
    vessels: Vessels | None = None,
    storm: FilePaths = None,
    served: str | Sequence[str] | None = None,
    missed: str | Sequence[str] | None = None,
    lost: str | Sequence[str] | None = None,
    turnaround: float | str | None = None,
    within: float | str | None = None,
    wind: str | None = None,
    current: str | None = None,
    avoid: str | int | None = None,
    avoid_margin: float | str | None = None,
    no_fly: FilePaths = None,
    at_rest: bool = False,
    allow_late: bool = False,
    units: str | None = None,
    encoding: str | None = None,
    **search: Any,
) -> Front:
    """Fly a plan as written up to a new time 0, and plan again from there. `changes` of the result says what differs.

    Args:
        front: An earlier result, or its folder.
        plan: The number or name of the plan that is being flown; by default the recommended one.
        at: The new time 0, in UTC. Without it or `after`, the newest fix or else the storm report gives it.
        after: The new time 0, as the time since the old one.
        vessels: Fresh fixes for known ids, and new casualties.
        storm: Newer storm reports.
        served: Vessels that need no UAV any more, whatever the plan says.
        missed: Vessels that still need one, whatever the plan says.
        lost: UAVs that leave the fleet.
        turnaround: How long after landing a UAV can fly again; by default the scenario's.
        within: New vessels join only if they are this near a station.
        wind: As in `load_scenario`, like `current`, `avoid`, `avoid_margin`, `no_fly`, `at_rest`, `allow_late`,
            `units` and `encoding`.
        **search: The keywords of `solve`, and `algorithm`.
    """
    if not isinstance(front, Front | str | os.PathLike):
        raise InputError("replan needs a Front, or the folder of a result")
    front = front if isinstance(front, Front) else load_front(front)
    news = News(
        at,
        after,
        vessels,
        storm,
        served,
        missed,
        lost,
        turnaround,
        within,
        wind,
        current,
        avoid,
        avoid_margin,
        no_fly,
        at_rest,
        allow_late,
        units,
        encoding,
    )
    number = plan_number(front, plan)
    return search_on(front, number, *flown_on(front.scenario, front.plan(number), news), **search)


def search_on(earlier: Front, number: int | None, scenario: Scenario, hours: float, **search: Any) -> Front:
    old = earlier.plan(number)
    rest = plan_of(scenario, list(_rest_of(earlier.scenario, old, scenario, hours)), ())
    if search.get("evaluations") is None and search.get("time_limit") is None:
        usual = default_evaluations(len(scenario.vessels), search.get("algorithm", "memetic") == "memetic", scenario)
        search["evaluations"] = max(1, int(SHARE_OF_BUDGET * usual))
        search["time_limit"] = min(MOST_SECONDS, max(1, len(scenario.vessels) / 20) * SECONDS_FOR_20)
    search["initial"] = [rest, *checked_plans(search.get("initial"), scenario)]
    front = solve(scenario, **search)
    front = replace(front, recommended=_no_worse(front, rest))
    return replace(front, changes=tuple(_changes(earlier.scenario, rest, front)))


def _rest_of(before: Scenario, plan: Plan, scenario: Scenario, hours: float) -> Iterator[Route]:
    """What is left of each route, with its stops moved into range of the fresh datums."""
    for route in plan.routes:
        uav = scenario.uav_by_id.get(route.uav)
        if uav is None or route.landing <= hours:
            continue
        stops, vias = _still_ahead(before, route, scenario, uav, hours)
        if stops or uav.airborne:
            vessels = [scenario.vessel_by_id[stop.vessel] for stop in stops]
            positions = list(aimed(scenario, uav, vessels, [stop.position for stop in stops], vias))
            yield fly(scenario, uav, vessels, positions, vias)


def _still_ahead(
    before: Scenario, route: Route, scenario: Scenario, uav: Uav, hours: float
) -> tuple[list[Stop], list[list[Position]]]:
    """The stops that are left, and the turns before each of them and before the landing."""
    path = timed_path(before, route)
    places = as_positions(path.positions, before.geographic)
    stop_in_row = dict(zip(path.stop_rows.tolist(), route.stops, strict=True))
    may_cut_short = not scenario.environment.closed_areas
    stops: list[Stop] = []
    vias: list[list[Position]] = [[]]
    for row in range(1, len(places) - 1):
        stop = stop_in_row.get(row)
        is_ahead = path.arrivals[row] > hours
        if stop and stop.vessel in scenario.vessel_by_id and (is_ahead or not uav.airborne):
            stops.append(stop)
            vias.append([])
        elif is_ahead and not (stop and may_cut_short):
            vias[-1].append(places[row])
    return stops, vias


def _no_worse(front: Front, rest: Plan) -> int:
    """The operator has chosen a trade-off once, so while flying on would do, only plans that lose nothing count."""
    served = {stop.vessel for route in rest.routes for stop in route.stops}
    left = [Unserved(vessel.id, "") for vessel in front.scenario.vessels if vessel.id not in served]
    flying_on_would_do, _ = fullest(front.scenario, [replace(rest, unserved=tuple(left)), front.plans[0]])
    numbers = [number for number, plan in enumerate(front.plans, 1) if _loses_nothing(plan, rest)]
    if not flying_on_would_do or not numbers:
        return front.recommended
    return numbers[recommended(front.scenario, [front.plan(number) for number in numbers])]


def _loses_nothing(plan: Plan, rest: Plan) -> bool:
    return not any(exceeds(plan.objectives[name], value) for name, value in rest.objectives.items())


def _changes(before: Scenario, rest: Plan, front: Front) -> Iterator[str]:
    scenario = front.scenario
    was, now = ({route.uav: [stop.vessel for stop in route.stops] for route in p.routes} for p in (rest, front.plan()))
    for name in before.uav_by_id:
        if (uav := scenario.uav_by_id.get(name)) is None:
            yield f"{name}: lost"
            continue
        old, new = was.get(name, []), now.get(name, [])
        state = (
            "airborne" if uav.airborne else f"ready in {round(60 * uav.ready)} min" if uav.ready else "on the ground"
        )
        added, dropped = [one for one in new if one not in old], [one for one in old if one not in new]
        words = [f"{verb} {listed(ids)}" for verb, ids in (("takes on", added), ("gives up", dropped)) if ids]
        if not words:
            words = ["same vessels" + (" in a new order" if old != new else "")] if new else ["no change"]
        ahead = f"flies to {listed(new, 12)}" if new else "flies home" if uav.airborne else "stays"
        yield f"{name} ({state}): {'; '.join([*words, ahead])}"
