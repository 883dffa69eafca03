"""What a person must know about a plan that holds its limits."""

from deap_msr.errors import listed
from deap_msr.model.audit import stranded
from deap_msr.model.flight import trail
from deap_msr.model.plan import Plan
from deap_msr.model.scenario import Scenario
from deap_msr.model.triage import late_stops
from deap_msr.model.units import show_duration

DANGEROUS_WIND = 50
TRAIL_SPACING = 5.0


def notices(scenario: Scenario, plan: Plan, dangers_only: bool = False) -> list[str]:
    """Dangers to a UAV come first."""
    lines = [
        f"{breach}. It cannot get home within its limits: find it another landing."
        for breach in stranded(scenario, plan)
    ]
    if minutes := minutes_in_storm(scenario, plan):
        flights = listed((f"{uav} for {max(1, round(time))} min" for uav, time in minutes.items()), 40)
        lines.append(
            f"ROUTES CROSS THE STORM. Inside {DANGEROUS_WIND}-knot winds: {flights}. --avoid '50 kt' goes round."
        )
    if dangers_only:
        return lines
    if late := late_stops(scenario, plan):
        lines.append(
            f"LATE: {listed((f'{name} by {show_duration(max(hours, 1 / 60))}' for name, hours in late.items()), 40)}."
        )
    stops = [(scenario.vessel_by_id[stop.vessel], stop.arrival) for route in plan.routes for stop in route.stops]
    if vague := [
        f"{one.id} ({scenario.units.length(one.error(time))})" for one, time in stops if one.may_need_search(time)
    ]:
        lines.append(
            f"May need a search: {listed(vague)}. By the arrival the position's error outgrows the contact range,"
            " so the UAV flies to the datum."
        )
    return lines


def minutes_in_storm(scenario: Scenario, plan: Plan) -> dict[str, float]:
    """For each UAV that meets 50-knot winds, as forecast and without a margin."""
    areas = [winds for storm in scenario.storms if (winds := storm.winds(DANGEROUS_WIND))]
    minutes = {}
    for route in plan.routes if areas and scenario.has_speed else ():
        flown = trail(scenario, route, TRAIL_SPACING)
        if spells := [spell for area in areas for spell in area.spells(flown)]:
            minutes[route.name] = 60 * sum(end - begin for begin, end in spells)
    return minutes
