"""How plans and their figures are put to a person."""

import math

from deap_msr.errors import counted
from deap_msr.files.times import show_time
from deap_msr.model.choice import short_list
from deap_msr.model.plan import OBJECTIVES, Front, Plan, Route, Stop
from deap_msr.model.scenario import Scenario, Uav, Vessel
from deap_msr.model.triage import lateness
from deap_msr.model.units import show_duration

TITLES = dict(zip(OBJECTIVES, ("Total distance", "Mission time", "Urgent time"), strict=True))
HOW_CHOSEN = (
    "Lives come first: the recommended plan reaches the last urgent vessel within 10% or 5 minutes of the best time,"
    " and is the most balanced of those that do. Balanced is nearest to the best of all three aims. Plans within 3% or"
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
        amount = scenario.units.length(abs(change)) if name == "total_distance" else show_clock(scenario, abs(change))
        amount = amount.removeprefix("0 h ").removeprefix("0") if amount.startswith("0 h ") else amount
        phrases = {
            "total_distance": (f"flies {amount} less", f"flies {amount} more"),
            "mission_time": (f"is back {amount} sooner", f"is back {amount} later"),
            "urgent_time": tuple(f"reaches the last urgent vessel {amount} {word}" for word in ("sooner", "later")),
        }.get(name, (f"has {abs(change):.4g} less {name}", f"has {abs(change):.4g} more {name}"))
        if abs(change) >= (1 / 60 if name in OBJECTIVES[1:] and scenario.has_speed else 1e-3 * abs(value) + 1e-12):
            (costs if change > 0 else gains).append(phrases[change > 0])
    if more := len(plan.routes) - len(usual.routes):
        (costs if more > 0 else gains).append(f"sends {counted(abs(more), 'UAV')} {'more' if more > 0 else 'fewer'}")
    return ", but ".join(" and ".join(words) for words in (gains, costs) if words) or "is much the same"


def time_scale(scenario: Scenario, longest: float) -> tuple[float, str]:
    """The factor and the unit for an axis of times."""
    if not scenario.has_speed:
        return 1 / scenario.units.km, f"{scenario.units.length_name} flown"
    return (60.0, "min") if longest < MINUTES_UP_TO else (1.0, "h")


def axis(front: Front, objective: str) -> tuple[float, str]:
    """The factor for an objective's values, and their title."""
    if objective not in TITLES:
        return 1.0, objective
    units, longest = front.scenario.units, max(plan.objectives[objective] for plan in front.plans)
    factor, unit = (
        (1 / units.km, units.length_name) if objective == "total_distance" else time_scale(front.scenario, longest)
    )
    return factor, f"{TITLES[objective]} ({unit})"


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
    value = plan.objectives[objective]
    if objective == "urgent_time":
        left = sum(entry.vessel in scenario.urgent_ids for entry in plan.unserved)
        if left == len(scenario.urgent_ids):
            return "not reached" if left else "none urgent"
        return show_clock(scenario, value) + f" ({left} not reached)" * bool(left)
    if objective not in TITLES:
        return f"{value:.6g}"
    return scenario.units.length(value) if objective == "total_distance" else show_clock(scenario, value)


def show_objectives(scenario: Scenario, plan: Plan, named: bool) -> str:
    return ", ".join(
        (f"{title.lower()} " if named else "") + show_objective(scenario, plan, name)
        for name, title in TITLES.items()
        if name != "urgent_time" or scenario.urgent_ids
    )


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
