"""What a person must know about a plan that holds its limits."""

import math
from collections.abc import Iterator

from deap_msr.errors import listed
from deap_msr.model import limits
from deap_msr.model.audit import is_lost_on_the_way
from deap_msr.model.clock import at_least_a_minute, elapsed, moment, spoken
from deap_msr.model.diversions import Diversion, diversions
from deap_msr.model.flight import trail, uav_on
from deap_msr.model.overland import land_notices
from deap_msr.model.plan import Plan, Route
from deap_msr.model.scenario import Scenario, Uav
from deap_msr.model.triage import late_stops
from deap_msr.model.weather_notices import MOST_NAMED, held_wind_notices, storm_notices
from deap_msr.model.winds_met import winds_met


def notices(scenario: Scenario, plan: Plan, dangers_only: bool = False, with_land: bool = True) -> list[str]:
    """Dangers to a UAV come first, and of those the `stranded_notices`."""
    dangers = [*stranded_notices(scenario, plan), *storm_notices(scenario, plan), *held_wind_notices(scenario, plan)]
    if dangers_only:
        return dangers
    on_land = land_notices(scenario, plan) if with_land else []
    return [*dangers, *_late_notices(scenario, plan), *_search_notices(scenario, plan), *on_land]


def stranded_notices(scenario: Scenario, plan: Plan) -> list[str]:
    """One for each UAV that cannot get home within its limits: what it lacks, and where else it can land."""
    lines = []
    for route in plan.routes:
        if route.stops:
            continue
        if troubles := [*_shortfall(scenario, route), *_entries(scenario, route), *_strong_wind(scenario, route)]:
            elsewhere = _other_landings(scenario, route)
            lines.append(f"{route.uav} cannot get home within its limits: {'; and '.join(troubles)}. {elsewhere}")
    return lines


def _shortfall(scenario: Scenario, route: Route) -> Iterator[str]:
    uav = uav_on(scenario, route)
    aloft = route.landing - uav.ready
    if not limits.exceeds(aloft + uav.reserve, uav.endurance):
        return
    needs = f"it needs {spoken(aloft)} and has {spoken(uav.endurance)}"
    if limits.exceeds(aloft, uav.endurance):
        yield f"it RUNS DRY {at_least_a_minute(aloft - uav.endurance)} before the landing ({needs})"
    else:
        used = at_least_a_minute(route.landing - uav.latest_landing)
        yield f"it lands, but uses {used} of its reserve of {spoken(uav.reserve)} ({needs})"


def _entries(scenario: Scenario, route: Route) -> Iterator[str]:
    flown = trail(scenario, route, limits.TRAIL_SPACING)
    for time, title in limits.incursions(scenario, flown, may_fly_out=True):
        yield f"it must enter {title} at {moment(scenario, time)}"


def _strong_wind(scenario: Scenario, route: Route) -> Iterator[str]:
    if any(limits.wind_breaches(scenario, route)):
        uav, strongest = scenario.uav_by_id[route.uav], float(winds_met(scenario, route).speeds.max())
        meets = f"it must fly in winds of up to {scenario.units.speed(strongest)}"
        if strongest >= uav.speed:
            yield f"{meets}, which OUTRUN IT, so its times are no guide"
        else:
            yield f"{meets}, past its max_wind of {scenario.units.speed(uav.max_wind)}"


def _other_landings(scenario: Scenario, route: Route) -> str:
    uav = uav_on(scenario, route)
    advice = ": find it another landing." if is_lost_on_the_way(scenario, route) else ". Replan once it has landed."
    reachable, barred = diversions(scenario, uav)
    if reachable:
        return f"It can still reach {', or '.join(_show_diversion(scenario, uav, one) for one in reachable)}."
    if barred:
        names = listed(station.id for station in barred)
        return f"No clear way to another station was found (closed areas bar {names}){advice}"
    return f"There is no other station that it can reach{advice}"


def _show_diversion(scenario: Scenario, uav: Uav, diversion: Diversion) -> str:
    station, route, spare = diversion
    words = f"{station.id} in {elapsed(scenario, route.landing - uav.ready)}"
    if route.vias:
        words += f" by a turn at {scenario.units.position(route.vias[0][0])}"
    if limits.exceeds(route.landing, uav.latest_landing):
        return f"{words}, using {at_least_a_minute(-spare)} of its reserve"
    return f"{words}, with {spoken(spare)} to spare" if spare < math.inf else words


def _late_notices(scenario: Scenario, plan: Plan) -> Iterator[str]:
    if late := [f"{name} by {at_least_a_minute(hours)}" for name, hours in late_stops(scenario, plan).items()]:
        yield f"LATE: {listed(late, MOST_NAMED)}."


def _search_notices(scenario: Scenario, plan: Plan) -> Iterator[str]:
    stops = [(scenario.vessel_by_id[stop.vessel], stop.arrival) for route in plan.routes for stop in route.stops]
    stops = [(vessel, time) for vessel, time in stops if vessel.id not in plan.success]
    if vague := [
        f"{one.id} ({scenario.units.length(one.error(time))})" for one, time in stops if one.may_need_search(time)
    ]:
        yield (
            f"May need a search: {listed(vague)}. By the arrival the position's error outgrows the contact range,"
            " so the UAV flies to the datum."
        )
