"""How plans and their figures are put to a person."""

import math

from deap_msr.errors import counted
from deap_msr.files.times import show_time
from deap_msr.model.choice import MINUTE, is_in_hours, short_list
from deap_msr.model.objectives import OBJECTIVES, URGENT_TIME
from deap_msr.model.plan import Front, Plan, Route, Stop
from deap_msr.model.scenario import Scenario, Uav, Vessel
from deap_msr.model.triage import lateness
from deap_msr.model.units import show_duration

HOW_CHOSEN = (
    "Lives come first: the recommended plan reaches the last urgent vessel within 10% or 5 minutes of the best time,"
    " and is the most balanced of those that do. Balanced is nearest to the best of all the aims. Plans within 3% or"
    " 5 minutes of each other on every aim are listed as one."
)
CAUTION = (
    "A decision aid: the wind is uniform, vessels hold their course, and only the areas shown are avoided."
    " Check the plan before it flies."
)
# Okabe and Ito's colours, which stay distinct for colour-blind readers, then others. Red is kept for urgency.
COLOURS = ("#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#8c6d31", "#17a2a8", "#7a8b00", "#555555")
URGENT, CLOSED, ERROR = "#c0392b", "#5b2a86", "#b26a00"
MINUTES_UP_TO = 2.0
"""Hours up to which an axis counts minutes."""
LEAST_SHARE, LEAST_CHANGE = 1e-3, 1e-12
"""A difference is told if it is this share of the value, and more than rounding. One in hours must be a minute."""


def title(objective: str) -> str:
    return OBJECTIVES[objective].title if objective in OBJECTIVES else objective


def roles_by_plan(front: Front) -> dict[int, str]:
    """The short list: each plan's number, and what it stands for."""
    listed = short_list(front.scenario, front.plans, front.recommended - 1)
    return {index + 1: ", ".join(names) for index, names in listed.items()}


def compared(front: Front, number: int) -> str:
    """What a plan gains and costs beside the recommended one."""
    scenario, plan, usual = front.scenario, front.plan(number), front.plan()
    gains: list[str] = []
    costs: list[str] = []
    for name, value in plan.objectives.items():
        change = value - usual.objectives[name]
        least = MINUTE if is_in_hours(scenario, name) else LEAST_SHARE * abs(value) + LEAST_CHANGE
        if abs(change) >= least:
            (costs if change > 0 else gains).append(_show_change(scenario, name, change))
    if more := len(plan.routes) - len(usual.routes):
        (costs if more > 0 else gains).append(f"sends {counted(abs(more), 'UAV')} {'more' if more > 0 else 'fewer'}")
    return ", but ".join(" and ".join(words) for words in (gains, costs) if words) or "is much the same"


def _show_change(scenario: Scenario, name: str, change: float) -> str:
    less_or_more = "more" if change > 0 else "less"
    if name not in OBJECTIVES:
        return f"has {abs(change):.4g} {less_or_more} {name}"
    objective = OBJECTIVES[name]
    amount = _show_value(scenario, name, abs(change))
    if amount.startswith("0 h "):
        amount = amount.removeprefix("0 h ").removeprefix("0")
    phrase = objective.if_higher if change > 0 else objective.if_lower
    return phrase.format(amount) if phrase else f"has {amount} {less_or_more} {objective.title.lower()}"


def time_scale(scenario: Scenario, longest: float) -> tuple[float, str]:
    """The factor and the unit for an axis of times."""
    if not scenario.has_speed:
        return 1 / scenario.units.km, f"{scenario.units.length_name} flown"
    return (60.0, "min") if longest < MINUTES_UP_TO else (1.0, "h")


def axis(front: Front, objective: str) -> tuple[float, str]:
    """The factor for an objective's values, and their title."""
    if objective not in OBJECTIVES:
        return 1.0, objective
    if OBJECTIVES[objective].is_time:
        factor, unit = time_scale(front.scenario, max(plan.objectives[objective] for plan in front.plans))
    else:
        factor, unit = 1 / front.scenario.units.km, front.scenario.units.length_name
    return factor, f"{title(objective)} ({unit})"


def show_clock(scenario: Scenario, time: float) -> str:
    """Time from the start; a distance if the scenario has no speed."""
    return show_duration(time) if scenario.has_speed else scenario.units.length(time)


def show_moment(scenario: Scenario, time: float) -> str:
    """As `show_clock`, with the time of day where it is known."""
    if scenario.start is None or not scenario.has_speed:
        return show_clock(scenario, time)
    then = show_time(scenario.start + 3600 * time + 30)
    return f"{then if abs(time) >= 24 else then[11:]} ({'-' * (time < 0)}{show_duration(abs(time))})"


def show_objective(scenario: Scenario, plan: Plan, objective: str) -> str:
    value = _show_value(scenario, objective, plan.objectives[objective])
    if objective != URGENT_TIME.name:
        return value
    if not scenario.urgent_ids:
        return "none urgent"
    left = sum(entry.vessel in scenario.urgent_ids for entry in plan.unserved)
    if left == len(scenario.urgent_ids):
        return "not reached"
    return f"{value} ({left} not reached)" if left else value


def _show_value(scenario: Scenario, objective: str, value: float) -> str:
    if objective not in OBJECTIVES:
        return f"{value:.6g}"
    return show_clock(scenario, value) if OBJECTIVES[objective].is_time else scenario.units.length(value)


def show_objectives(scenario: Scenario, plan: Plan, named: bool) -> str:
    names = [name for name in scenario.measures if name != URGENT_TIME.name or scenario.urgent_ids]
    values = {title(name).lower(): show_objective(scenario, plan, name) for name in names}
    return ", ".join(f"{label} {value}" if named else value for label, value in values.items())


def show_flight(scenario: Scenario, route: Route) -> str:
    start = _show_start(scenario, scenario.uav_by_id[route.uav])
    parts = (counted(len(route.stops), "stop"), scenario.units.length(route.distance), show_landing(scenario, route))
    return start + ", ".join(parts)


def _show_start(scenario: Scenario, uav: Uav) -> str:
    return "airborne, " if uav.airborne else f"takes off at {show_moment(scenario, uav.ready)}, " if uav.ready else ""


def vessel_notes(scenario: Scenario, vessel: Vessel) -> list[str]:
    gales = scenario.gale_arrivals.get(vessel.id)
    notes = {
        vessel.drifter: vessel.drifter,
        "urgent": vessel.id in scenario.urgent_ids,
        f"priority {vessel.priority}": vessel.priority,
        f"{vessel.persons} on board": vessel.persons is not None,
        f"gales at {show_moment(scenario, gales) if gales is not None else ''}": gales is not None,
    }
    return [note for note, applies in notes.items() if applies]


def arrival_notes(scenario: Scenario, stop: Stop) -> list[str]:
    late = lateness(scenario, stop)
    search = scenario.vessel_by_id[stop.vessel].may_need_search(stop.arrival)
    return [f"LATE by {show_duration(max(late, 1 / 60))}"] * bool(late) + ["may need a search"] * search


def show_landing(scenario: Scenario, route: Route) -> str:
    uav = scenario.uav_by_id[route.uav]
    left = uav.ready + uav.endurance - route.landing
    reserve = f", {show_clock(scenario, left)} of endurance left" if left < math.inf else ""
    if left < -1e-6:
        reserve = f", {show_clock(scenario, -left)} PAST ITS ENDURANCE"
    return f"lands at {show_moment(scenario, route.landing)}{reserve}"


def uav_colours(scenario: Scenario) -> dict[str, str]:
    return {uav.id: COLOURS[index % len(COLOURS)] for index, uav in enumerate(scenario.fleet)}
