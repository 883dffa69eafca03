"""How plans and their figures are put to a person."""

import math
from collections import defaultdict

from deap_msr.model.geometry import LatLon, Position
from deap_msr.model.pareto import extremes
from deap_msr.model.plan import OBJECTIVES, Front, Plan, Route, Stop
from deap_msr.model.scenario import Scenario, Uav

TITLES = dict(zip(OBJECTIVES, ("Total distance", "Mission time", "Urgent time"), strict=True))
HOW_CHOSEN = (
    "Shortest, fastest and urgent first have the least total distance, the earliest last landing and the earliest"
    " last arrival at an urgent vessel. Recommended is nearest to all three bests, each scaled by its range."
)
CAUTION = (
    "A decision aid: the wind is uniform, vessels hold their course, and only the areas shown are avoided."
    " Check the plan before it flies."
)
# Okabe and Ito's colours, which stay distinct for colour-blind readers, then others. Red is kept for urgency.
COLOURS = ("#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#8c6d31", "#17a2a8", "#7a8b00", "#555555")
URGENT, CLOSED, ERROR = "#c0392b", "#5b2a86", "#b26a00"


def highlights(front: Front) -> dict[str, int]:
    """The numbers of the plans worth a first look, by role."""
    shortest, fastest, urgent = (index + 1 for index in extremes(front.objectives)[:3])
    roles = {"recommended": front.recommended, "shortest": shortest, "fastest": fastest}
    return roles | ({"urgent first": urgent} if front.scenario.urgent_ids else {})


def roles_by_plan(front: Front) -> dict[int, str]:
    roles = defaultdict(list)
    for role, number in highlights(front).items():
        roles[number].append(role)
    return {number: ", ".join(names) for number, names in roles.items()}


def time_unit(scenario: Scenario) -> str:
    return "h" if scenario.has_speed else "km flown"


def axis_title(scenario: Scenario, objective: str) -> str:
    if objective not in TITLES:
        return objective
    return f"{TITLES[objective]} ({'km' if objective == 'total_distance' else time_unit(scenario)})"


def show_clock(scenario: Scenario, time: float) -> str:
    """Time since launch; a distance if the scenario has no speed."""
    if not scenario.has_speed:
        return f"{time:,.1f} km"
    hours, minutes = divmod(round(max(0.0, time) * 60), 60)
    return f"{hours} h {minutes:02} min"


def show_objective(scenario: Scenario, objective: str, value: float) -> str:
    if objective not in TITLES:
        return f"{value:.6g}"
    return f"{value:,.1f} km" if objective == "total_distance" else show_clock(scenario, value)


def show_objectives(scenario: Scenario, plan: Plan, named: bool) -> str:
    return ", ".join(
        (f"{title.lower()} " if named else "") + show_objective(scenario, name, plan.objectives[name])
        for name, title in TITLES.items()
    )


def show_start(scenario: Scenario, uav: Uav) -> str:
    return "airborne, " if uav.airborne else f"takes off at {show_clock(scenario, uav.ready)}, " if uav.ready else ""


def stop_notes(scenario: Scenario, stop: Stop) -> list[str]:
    vessel, gales = scenario.vessel_by_id[stop.vessel], scenario.gale_arrivals.get(stop.vessel)
    notes = {
        vessel.drifter: vessel.drifter,
        "urgent": vessel.id in scenario.urgent_ids,
        f"gales at {show_clock(scenario, gales or 0)}": gales is not None,
        "may need a search": vessel.may_need_search(stop.arrival),
    }
    return [note for note, applies in notes.items() if applies]


def show_landing(scenario: Scenario, route: Route) -> str:
    uav = scenario.uav_by_id[route.uav]
    left = uav.ready + uav.endurance - route.landing
    reserve = f", {show_clock(scenario, left)} of endurance left" if left < math.inf else ""
    if left < -1e-6:
        reserve = f", {show_clock(scenario, -left)} PAST ITS ENDURANCE"
    return f"lands at {show_clock(scenario, route.landing)}{reserve}"


def show_position(position: Position) -> str:
    """
    >>> show_position(LatLon(29.26, -89.96))
    '29.260N 89.960W'
    """
    if isinstance(position, LatLon):
        lat, lon = position
        return f"{abs(lat):.3f}{'S' if lat < 0 else 'N'} {abs(lon):.3f}{'W' if lon < 0 else 'E'}"
    return f"({position.x:g}, {position.y:g})"


def uav_colours(scenario: Scenario) -> dict[str, str]:
    return {uav.id: COLOURS[index % len(COLOURS)] for index, uav in enumerate(scenario.fleet)}
