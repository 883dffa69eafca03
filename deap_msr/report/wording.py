"""How plans and their figures are put to a person."""

from deap_msr.errors import counted
from deap_msr.model import choice
from deap_msr.model.choice import MINUTE, is_in_hours, short_list, telling_objectives
from deap_msr.model.clock import elapsed, spoken
from deap_msr.model.objectives import MISSED, URGENT_TIME, WAITING
from deap_msr.model.plan import Front, Plan
from deap_msr.model.scenario import Scenario

CAUTION = (
    "A decision aid: the wind and the vessels' tracks are estimates, and only the areas shown are avoided."
    " Check the plan before it flies."
)
# Okabe and Ito's colours, which stay distinct for colour-blind readers, then others. Red is kept for urgency.
COLOURS = ("#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#8c6d31", "#17a2a8", "#7a8b00", "#555555")
URGENT, CLOSED, ERROR, LIKELY = "#c0392b", "#5b2a86", "#b26a00", "#e8710a"
SORTIE_DASHES = ((), (5, 2), (1.5, 1.5), (7, 2, 1.5, 2))
"""Lengths of dashes and gaps, in widths of the line. A UAV's sorties share its colour, and take these in turn."""
MINUTES_UP_TO = 2.0
"""Hours up to which an axis counts minutes."""
LEAST_SHARE, LEAST_CHANGE = 1e-3, 1e-12
"""A difference is told if it is this share of the value, and more than rounding. One in hours must be a minute."""
LEAST_POINTS = 0.001
"""The finest share that is shown."""


def title(scenario: Scenario, objective: str) -> str:
    return scenario.measures[objective].title if objective in scenario.measures else objective


def aims_first(scenario: Scenario, plan: Plan) -> list[str]:
    """The names of all its figures: the scenario's aims, the added ones, and then those that are only reported."""
    added = [name for name in plan.objectives if name not in scenario.measures]
    return list(dict.fromkeys([*scenario.objectives, *added, *plan.objectives]))


def plotted(front: Front) -> list[str]:
    """The aims that tell plans apart. A single one gets a figure that is only reported, as a plot has two axes."""
    aims = telling_objectives(front.scenario, front.plans)
    others = [name for name in aims_first(front.scenario, front.plans[0]) if name not in aims]
    others.sort(key=lambda name: name == URGENT_TIME.name)
    return aims if len(aims) > 1 else [others[0], *aims]


def how_chosen(front: Front) -> str:
    aims, rules = telling_objectives(front.scenario, front.plans), []
    if MISSED.name in front.scenario.objectives:
        rules.append("has a chance of finding people within a point of the best")
    if WAITING.name in front.scenario.objectives:
        slack = f" or {spoken(choice.SEARCH_WAITING_SLACK)}" * any(plan.success for plan in front.plans)
        rules.append(f"has a mean wait within {choice.WAITING_SHARE:.0%}{slack} of the least")
    if URGENT_TIME.name in aims:
        slack = f" or {spoken(choice.URGENT_SLACK)}" * front.scenario.has_speed
        rules.append(f"reaches the last urgent vessel within {choice.URGENT_SHARE:.0%}{slack} of the best time")
    lead = "The recommended plan is the most balanced."
    if rules:
        lead = f"Lives come first: the recommended plan {', then '.join(rules)}, and is the most balanced of those."
    slack = f" or {spoken(choice.ALIKE_SLACK)}" * front.scenario.has_speed
    return (
        f"{lead} Balanced is nearest to the best of all the aims."
        f" Plans within {choice.ALIKE_SHARE:.0%}{slack} of each other on every aim are listed as one."
    )


def roles_by_plan(front: Front) -> dict[int, str]:
    """The short list: each plan's number, and what it stands for."""
    listed = short_list(front.scenario, front.plans, front.recommended - 1)
    return {index + 1: ", ".join(names) for index, names in listed.items()}


def fleet_counts(front: Front, plan: Plan) -> dict[str, int]:
    """By their titles. Sorties are counted only where a UAV may fly more than one."""
    has_sorties = any(uav.sorties > 1 for uav in front.scenario.fleet)
    return {"UAVs": len(plan.routes_by_uav)} | ({"Sorties": len(plan.routes)} if has_sorties else {})


def compared(front: Front, number: int) -> str:
    """What a plan gains and costs beside the recommended one."""
    scenario, plan, usual = front.scenario, front.plan(number), front.plan()
    gains: list[str] = []
    costs: list[str] = []
    for name in aims_first(scenario, plan):
        change = plan.objectives[name] - usual.objectives[name]
        if abs(change) >= _least_told(scenario, name, plan.objectives[name]):
            (costs if change > 0 else gains).append(_show_change(scenario, name, change))
    more_uavs = len(plan.routes_by_uav) - len(usual.routes_by_uav)
    more_sorties = len(plan.routes) - len(usual.routes)
    # Where each UAV flies once, the sorties would only repeat the UAVs.
    for phrase, noun, more in (("sends", "UAV", more_uavs), ("flies", "sortie", more_sorties)):
        if more and (noun == "UAV" or more != more_uavs):
            words = f"{phrase} {counted(abs(more), noun)} {'more' if more > 0 else 'fewer'}"
            (costs if more > 0 else gains).append(words)
    return ", but ".join(_in_a_row(words) for words in (gains, costs) if words) or "is much the same"


def _least_told(scenario: Scenario, name: str, value: float) -> float:
    if name in scenario.measures and scenario.measures[name].is_share:
        return LEAST_POINTS
    return MINUTE if is_in_hours(scenario, name) else LEAST_SHARE * abs(value) + LEAST_CHANGE


def _in_a_row(phrases: list[str]) -> str:
    *firsts, last = phrases
    return f"{', '.join(firsts)} and {last}" if firsts else last


def _show_change(scenario: Scenario, name: str, change: float) -> str:
    less_or_more = "more" if change > 0 else "less"
    if name not in scenario.measures:
        return f"has {abs(change):.4g} {less_or_more} {name}"
    objective, amount = scenario.measures[name], _show_value(scenario, name, abs(change))
    if objective.is_share:
        amount = f"{100 * abs(change):.1f} points"
    phrase = objective.if_higher if change > 0 else objective.if_lower
    return phrase.format(amount) if phrase else f"has {amount} {less_or_more} {objective.title.lower()}"


def time_scale(scenario: Scenario, longest: float) -> tuple[float, str]:
    """The factor and the unit for an axis of times."""
    if not scenario.has_speed:
        return 1 / scenario.units.km, f"{scenario.units.length_name} flown"
    return (60.0, "min") if longest < MINUTES_UP_TO else (1.0, "h")


def axis(front: Front, objective: str) -> tuple[float, str]:
    """The factor for an objective's values, and their title."""
    scenario = front.scenario
    if objective not in scenario.measures:
        return 1.0, objective
    if scenario.measures[objective].is_time:
        factor, unit = time_scale(scenario, max(plan.objectives[objective] for plan in front.plans))
    elif scenario.measures[objective].is_share:
        factor, unit = 100.0, "%"
    else:
        factor, unit = 1 / scenario.units.km, scenario.units.length_name
    return factor, f"{title(scenario, objective)} ({unit})"


def show_objective(scenario: Scenario, plan: Plan, objective: str) -> str:
    value = _show_value(scenario, objective, plan.objectives[objective])
    if objective == MISSED.name and plan.success and plan.objectives[objective] < LEAST_POINTS:
        return f"under {LEAST_POINTS:.1%}"  # No search is certain.
    if objective != URGENT_TIME.name:
        return value
    if not scenario.urgent_ids:
        return "none urgent"
    left = sum(entry.vessel in scenario.urgent_ids for entry in plan.unserved)
    if left == len(scenario.urgent_ids):
        return "not reached"
    return f"{value} ({left} not reached)" if left else value


def _show_value(scenario: Scenario, objective: str, value: float) -> str:
    if objective not in scenario.measures:
        return f"{value:.6g}"
    if scenario.measures[objective].is_share:
        return f"{value:.1%}"
    return elapsed(scenario, value) if scenario.measures[objective].is_time else scenario.units.length(value)


def show_objectives(scenario: Scenario, plan: Plan, named: bool) -> str:
    """Without their names, only the scenario's aims."""
    names = aims_first(scenario, plan) if named else scenario.objectives
    shown = []
    for name in names:
        label = title(scenario, name).lower() if name in scenario.measures else name
        if name != URGENT_TIME.name or scenario.urgent_ids:
            shown.append(f"{label} " * named + show_objective(scenario, plan, name))
    return ", ".join(shown)


def uav_colours(scenario: Scenario) -> dict[str, str]:
    return {uav.id: COLOURS[index % len(COLOURS)] for index, uav in enumerate(scenario.fleet)}


def sortie_dashes(sortie: int) -> tuple[float, ...]:
    return SORTIE_DASHES[(sortie - 1) % len(SORTIE_DASHES)]
