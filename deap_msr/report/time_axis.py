"""The marks along an axis of times, shared by the pictures and the page."""

import math

from deap_msr.model.choice import is_in_hours
from deap_msr.model.clock import A_DAY, spoken, time_of_day
from deap_msr.model.plan import Front
from deap_msr.model.scenario import Scenario
from deap_msr.report.chart import round_step
from deap_msr.report.wording import MINUTES_UP_TO

MOST_TICKS, MOST_OBJECTIVE_TICKS = 10, 6
STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720)
"""Minutes. Beyond these, a step is a round number of days."""


def time_ticks(scenario: Scenario, end: float) -> list[tuple[float, str]]:
    """Times from 0 to `end`, with their labels: round times of day where the scenario has a start."""
    if not scenario.has_speed:
        units = scenario.units
        step = round_step(end / units.km / MOST_TICKS)
        lengths = [count * step for count in range(int(end / units.km / step) + 1)]
        return [(length * units.km, f"{length:,.10g} {units.length_name}") for length in lengths]
    step = _minutes_apart(end / MOST_TICKS)
    start = (scenario.start or 0.0) / 60
    counts = range(math.ceil(start / step), math.floor((start + 60 * end) / step) + 1)
    times = [(count * step - start) / 60 for count in counts]
    return [(time, time_of_day(scenario, time) or spoken(time)) for time in times]


def objective_ticks(front: Front, objective: str) -> list[tuple[float, str]]:
    """Hours and minutes that span the plans' values. Empty for an axis of anything else, where plain numbers do."""
    values = [plan.objectives[objective] for plan in front.plans]
    if not is_in_hours(front.scenario, objective) or max(values) < MINUTES_UP_TO:
        return []
    step = _minutes_apart((max(values) - min(values)) / MOST_OBJECTIVE_TICKS) / 60
    counts = range(max(0, math.ceil(min(values) / step) - 1), math.floor(max(values) / step) + 2)
    return [(count * step, spoken(count * step).removesuffix(" min" if count * step > 1 else "")) for count in counts]


def _minutes_apart(least_hours: float) -> float:
    least = 60 * least_hours
    return next((minutes for minutes in STEPS if minutes >= least), None) or A_DAY * round_step(max(1, least / A_DAY))


def axis_title(scenario: Scenario) -> str:
    if not scenario.has_speed:
        return "Distance flown"
    return "Time from the start" if scenario.start is None else "Time of day (UTC)"
