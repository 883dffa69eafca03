"""`replan`: go on from a plan that is being flown."""

import logging
import os
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from deap_msr.errors import InputError
from deap_msr.evolution.algorithm import Algorithm
from deap_msr.inputs.hazards import FilePaths
from deap_msr.inputs.news.fleet_files import Fleet
from deap_msr.inputs.news.flying_on import News, Situation, flown_on
from deap_msr.inputs.vessels.vessel_files import Vessels
from deap_msr.inputs.weather.options import Flow
from deap_msr.model.choice import likeliest_to_find, plan_number, recommended
from deap_msr.model.flight import plan_of
from deap_msr.model.limits import exceeds
from deap_msr.model.notices import stranded_notices
from deap_msr.model.objectives import MISSED
from deap_msr.model.plan import Front, Plan, Unserved
from deap_msr.model.scenario import Scenario
from deap_msr.model.triage import fullest
from deap_msr.planner.carrying_over import Builder, builder_for
from deap_msr.planner.changes import changes
from deap_msr.planner.rest_of_plan import rest_of
from deap_msr.planner.settings import checked_plans, default_evaluations
from deap_msr.planner.solve import solve
from deap_msr.search.space import SearchSpace
from deap_msr.store.front_file import load_front

SHARE_OF_BUDGET = 0.4
"""Of `solve`'s default: there is a plan to start from, and UAVs are waiting."""
FEW_VESSELS, SECONDS_FOR_FEW, MOST_SECONDS = 20, 0.95, 20.0
"""The clock cuts the default budget short where each step is slow. More vessels get more time in proportion."""
SLOWNESS_OF_SEARCHES = 2.6
"""Times as long with a sweep width, as the hours of searches must be shared out too."""
TRADE_OFF_SLACK = 0.005
"""The chance of finding people that may be given up to keep the trade-off that is being flown: half a point."""

log = logging.getLogger(__name__)


def replan(
    front: Front | str | os.PathLike[str],
    *,
    plan: int | str | None = None,
    at: str | datetime | None = None,
    after: float | str | None = None,
    vessels: Vessels | None = None,
    fleet: Fleet | None = None,
    storm: FilePaths = None,
    served: str | Sequence[str] | None = None,
    missed: str | Sequence[str] | None = None,
    lost: str | Sequence[str] | None = None,
    turnaround: float | str | None = None,
    sorties: int | None = None,
    climb: float | str | None = None,
    descent: float | str | None = None,
    objectives: str | Sequence[str] | None = None,
    within: float | str | None = None,
    wind: Flow = None,
    current: Flow = None,
    storm_wind: bool = False,
    wind_aloft: float | None = None,
    max_wind: float | str | None = None,
    avoid: str | int | None = None,
    avoid_margin: float | str | None = None,
    no_fly: FilePaths = None,
    at_rest: bool = False,
    allow_late: bool = False,
    allow_wait: bool = False,
    units: str | None = None,
    encoding: str | None = None,
    sweep_width: float | str | None = None,
    pattern: str | None = None,
    current_error: float | str | None = None,
    airframe: str | None = None,
    altitude: float | str | None = None,
    algorithm: str | Algorithm | Builder = "memetic",
    **search: Any,
) -> Front:
    """Fly a plan as written up to a new time 0, and plan again from there. `changes` of the result says what differs.

    Args:
        front: An earlier result, or its folder.
        plan: The number or name of the plan that is being flown; by default the recommended one.
        at: The new time 0, in UTC, or "now". Without it or `after`, the newest fix or else the storm report gives it.
        after: The new time 0, as the time since the old one.
        vessels: Fresh fixes or other changes for known ids, and new casualties.
        fleet: News of UAVs, as a file, a DataFrame, a list of records, or a dict with `fleet` and `stations`.
        storm: Newer storm reports.
        served: Vessels that need no UAV any more, whatever the plan says. Only this closes a search.
        missed: Vessels that still need one, whatever the plan says.
        lost: UAVs that leave the fleet.
        turnaround: How long after landing a UAV can fly again; by default the scenario's.
        sorties: The most flights of each UAV from now on; by default those that it has left.
        within: New vessels join only if they are this near a station.
        wind: As in `load_scenario`, but from now on; like `current`, `storm_wind`, `wind_aloft`, `max_wind`, `climb`,
            `descent`, `objectives`, `avoid`, `avoid_margin`, `no_fly`, `at_rest`, `allow_late`, `allow_wait`, `units`,
            `encoding`, `sweep_width`, `pattern`, `current_error`, `airframe` and `altitude`.
        algorithm: A name, which gets the objectives, constraints and segments that were added for `front`. Or a
            function that takes the new scenario and returns an `Algorithm`, which gets nothing more.
        **search: The keywords of `solve`.
    """
    given = locals()
    news = News(**{name: given[name] for name in News._fields})
    if not isinstance(front, Front | str | os.PathLike):
        raise InputError("replan needs a Front, or the folder of a result")
    front = front if isinstance(front, Front) else load_front(front)
    flown, build = front.plan(plan_number(front, plan)), builder_for(front, algorithm, search.get("optimize"))
    situation = flown_on(front, flown, news)
    for notice in cannot_get_home(situation.scenario):
        log.warning("%s", notice)
    return search_on(front.scenario, flown, situation, build, **search)


def cannot_get_home(scenario: Scenario) -> list[str]:
    """A sentence for each such UAV. No search can help it, so the operator need not wait for one."""
    if not (flying := tuple(uav for uav in scenario.fleet if uav.airborne)):
        return []
    ways_home = SearchSpace(replace(scenario, fleet=flying, vessels=())).plan_of([])
    return stranded_notices(scenario, ways_home)


def search_on(before: Scenario, flown: Plan, situation: Situation, build: Builder, **search: Any) -> Front:
    scenario, algorithm = situation.scenario, build(situation.scenario)
    rest = rest_of(before, flown, scenario, situation.hours)
    if search.get("evaluations") is None and search.get("time_limit") is None:
        usual = default_evaluations(len(scenario.vessels), algorithm.improves, scenario)
        search["evaluations"] = max(1, int(SHARE_OF_BUDGET * usual))
        search["time_limit"] = _default_seconds(scenario)
    search["initial"] = [rest, *checked_plans(search.get("initial"), scenario)]
    front = solve(scenario, algorithm, **search)
    if front.scenario.objectives == before.objectives:  # New aims call for a new choice.
        front = replace(front, recommended=_no_worse(front, rest))
    words = tuple(changes(before, rest, front.scenario, front.plan()))
    return replace(front, changes=words, originals=situation.originals)


def _default_seconds(scenario: Scenario) -> float:
    seconds = SECONDS_FOR_FEW * max(1, len(scenario.vessels) / FEW_VESSELS)
    return min(MOST_SECONDS, seconds * (SLOWNESS_OF_SEARCHES if scenario.has_sweep_width else 1))


def _no_worse(front: Front, rest: Plan) -> int:
    """The operator has chosen a trade-off once, so while flying on would do, only plans that lose nothing count."""
    scenario, served = front.scenario, {stop.vessel for route in rest.routes for stop in route.stops}
    rest = plan_of(scenario, rest.routes, (Unserved(one.id, "") for one in scenario.vessels if one.id not in served))
    flying_on_would_do, _ = fullest(scenario, [rest, front.plans[0]])
    numbers = [number for number, plan in enumerate(front.plans, 1) if _loses_nothing(scenario, plan, rest)]
    if MISSED.name in scenario.objectives:
        likeliest = likeliest_to_find(scenario, front.plans, np.arange(len(front)), lambda _: TRADE_OFF_SLACK)
        numbers = [number for number in numbers if number - 1 in likeliest]
    if not flying_on_would_do or not numbers:
        return front.recommended
    return numbers[recommended(scenario, [front.plan(number) for number in numbers])]


def _loses_nothing(scenario: Scenario, plan: Plan, rest: Plan) -> bool:
    return not any(exceeds(plan.objectives[name], rest.objectives[name]) for name in scenario.objectives)
