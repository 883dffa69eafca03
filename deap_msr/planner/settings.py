"""The checked settings of one run, with defaults filled in."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass

from deap_msr.errors import InputError, listed, located, shown
from deap_msr.model.plan import Front, Plan
from deap_msr.model.scenario import Scenario
from deap_msr.model.units import number, whole_number

LARGEST_SEED = 2**63 - 1
FOR_SEARCHES_OF_A_SORTIE, MOST_FOR_SEARCHES = 500, 10_000
"""Further evaluations of `memetic`, which pay for sharing out the hours of about a hundred children."""
SEARCH_EFFORT = 10
"""How many times as long the paper's algorithms take over an evaluation that fits searches into the limits."""

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Settings:
    seed: int
    evaluations: int | None
    time_limit: float | None
    max_plans: int


def checked_settings(seed: int, evaluations: int | None, time_limit: float | None, max_plans: int) -> Settings:
    with located("seed"):
        seed = whole_number(seed, 0, LARGEST_SEED)
    with located("evaluations"):
        evaluations = None if evaluations is None else whole_number(evaluations, 1, 10**15)
    with located("time limit"):
        if time_limit is not None and (time_limit := number(time_limit)) <= 0:
            raise InputError(f"{shown(time_limit)} must be more than 0 seconds")
    with located("max plans"):
        return Settings(seed, evaluations, time_limit, whole_number(max_plans, 1))


def checked_plans(initial: Front | Plan | Iterable[Plan] | None, scenario: Scenario) -> list[Plan]:
    plans = [] if initial is None else list(initial) if isinstance(initial, Iterable) else [initial]
    if wrong := [plan for plan in plans if not isinstance(plan, Plan)]:
        raise InputError(f"initial: {shown(wrong[0])} is not a Plan; give a front, or plans from one")
    stops = [(route.uav, stop) for plan in plans for route in plan.routes for stop in route.stops]
    if any(type(stop.position) is not type(scenario.stations[0].position) for _, stop in stops):
        raise InputError("initial: the plans have other coordinates than the scenario")
    unknown = [
        name
        for uav, stop in stops
        for name, known in ((uav, scenario.uav_by_id), (stop.vessel, scenario.vessel_by_id))
        if name not in known
    ]
    if unknown:
        log.warning(
            "The initial plans name %s, which the scenario has not; those stops are left out.",
            listed(dict.fromkeys(unknown)),
        )
    return plans


def default_evaluations(vessels: int, memetic: bool, scenario: Scenario | None = None) -> int:
    """A count, not a time, so that a run without a budget can be repeated.

    >>> [default_evaluations(vessels, memetic=False) for vessels in (5, 10, 15)]  # the paper's budgets
    [20000, 40000, 60000]
    """
    if memetic:
        usual = min(1_000 * vessels, 10_000 + 150 * vessels, 50_000) // (_effort(scenario) if scenario else 1)
        return usual + (_for_searches(scenario) if scenario and scenario.has_sweep_width else 0)
    return min(max(20_000, 4_000 * vessels), 60_000) // (SEARCH_EFFORT if scenario and scenario.has_sweep_width else 1)


def _for_searches(scenario: Scenario) -> int:
    sorties = sum(uav.sorties for uav in scenario.fleet)
    return min(MOST_FOR_SEARCHES, FOR_SEARCHES_OF_A_SORTIE * sorties)


def has_ways_round(scenario: Scenario) -> bool:
    """Whether a straight leg may be barred, by an area or by more wind than a UAV flies in."""
    environment = scenario.environment
    is_wind_bound = environment.wind_grid and any(uav.wind_limit < environment.strongest_wind for uav in scenario.fleet)
    return bool(environment.closed_areas or is_wind_bound)


def _effort(scenario: Scenario) -> int:
    """About how many times as long an evaluation takes as on an open sea at rest."""
    if has_ways_round(scenario):
        return 4
    return 2 if scenario.allow_late or scenario.environment.wind_grid or not scenario.is_still else 1
