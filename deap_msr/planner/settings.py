"""The checked settings of one run, with defaults filled in."""

from dataclasses import dataclass

from deap_msr.errors import InputError, located, shown
from deap_msr.model.scenario import Scenario
from deap_msr.model.units import number, whole_number

LARGEST_SEED = 2**63 - 1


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


def default_evaluations(vessels: int, memetic: bool, scenario: Scenario | None = None) -> int:
    """A count, not a time, so that a run without a budget can be repeated.

    >>> [default_evaluations(vessels, memetic=False) for vessels in (5, 10, 15)]  # the paper's budgets
    [20000, 40000, 60000]
    """
    if memetic:
        effort = 1 if scenario is None or not scenario.is_timed else 4 if scenario.no_fly else 2  # of one evaluation
        return min(1_000 * vessels, 10_000 + 150 * vessels, 50_000) // effort
    return min(max(20_000, 4_000 * vessels), 60_000)
