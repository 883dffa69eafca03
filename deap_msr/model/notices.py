"""What a person must know about a plan that holds its limits."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from deap_msr.errors import listed
from deap_msr.model import limits
from deap_msr.model.audit import is_lost_on_the_way
from deap_msr.model.clock import at_least_a_minute, elapsed, moment, spoken
from deap_msr.model.cloud import cloud_of
from deap_msr.model.diversions import Diversion, diversions
from deap_msr.model.flight import trail, uav_on
from deap_msr.model.margins import is_filled_by_search
from deap_msr.model.overland import land_notices
from deap_msr.model.plan import Plan, Route, Stop
from deap_msr.model.remembering import remembering_the_last
from deap_msr.model.scenario import Scenario, Uav
from deap_msr.model.sighting import beside_datum
from deap_msr.model.triage import late_stops
from deap_msr.model.weather_notices import MOST_NAMED, held_wind_notices, storm_notices
from deap_msr.model.wind_words import show_speed
from deap_msr.model.winds_met import winds_met

MOST_MEASURED = 8
"""Vessels whose chance of being seen is given."""
ROUGH_STEP = 5
"""Percent, to which that chance is rounded, unless it is small."""
ROUGH_SPACING = 50.0
"""km between the points of the route that it is measured on. A geodesic bulges by some metres between them."""


def notices(scenario: Scenario, plan: Plan, dangers_only: bool = False, with_land: bool = True) -> list[str]:
    """Dangers to a UAV come first, and of those the `stranded_notices`."""
    dangers = [*stranded_notices(scenario, plan), *storm_notices(scenario, plan), *held_wind_notices(scenario, plan)]
    dangers += _reserve_notices(scenario, plan)
    if dangers_only:
        return dangers
    on_land = land_notices(scenario, plan) if with_land else []
    return [*dangers, *_late_notices(scenario, plan), *_search_notices(scenario, plan), *on_land]


@remembering_the_last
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
        meets = f"it must fly in winds of up to {show_speed(scenario.units, strongest)}"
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


def _reserve_notices(scenario: Scenario, plan: Plan) -> Iterator[str]:
    unreserved = (route for route in plan.routes if not scenario.uav_by_id[route.uav].reserve)
    if names := list(dict.fromkeys(route.uav for route in unreserved if is_filled_by_search(scenario, route))):
        yield (
            f"NO RESERVE: searches use up the whole endurance of {listed(names, MOST_NAMED)}."
            " Any delay or stronger wind leaves too little to get home: give a --reserve."
        )


def _search_notices(scenario: Scenario, plan: Plan) -> Iterator[str]:
    """Only those that are named are measured, so the ones that count most come first."""
    vessels = scenario.vessel_by_id
    stops = [(route, stop) for route in plan.routes for stop in route.stops if stop.vessel not in plan.success]
    vague = [(route, stop) for route, stop in stops if vessels[stop.vessel].may_need_search(stop.arrival)]
    if not vague:
        return
    # Among equals every plan names the same ones, as a cloud is slow to make.
    places = {name: place for place, name in enumerate(vessels)}
    vague.sort(key=lambda visit: (-scenario.weights[visit[1].vessel], places[visit[1].vessel]))
    words = [_show_vague(scenario, *visit) for visit in vague[:MOST_MEASURED]]
    words += [stop.vessel for _, stop in vague[MOST_MEASURED:]]
    notice = (
        f"May need a search: {listed(words, MOST_MEASURED)}. By the arrival the position's error outgrows the contact"
        " range, and the UAV only flies to the datum."
    )
    if not all(vessels[stop.vessel].sweep_width for _, stop in vague):
        notice += f" To plan a search, give {'' if scenario.has_speed else 'a --speed and '}a --sweep-width."
    yield notice


def _show_vague(scenario: Scenario, route: Route, stop: Stop) -> str:
    error = scenario.units.length(scenario.vessel_by_id[stop.vessel].error(stop.arrival))
    percent = 100 * share_within_range(scenario, route, stop)
    rounded = round(percent) if percent < 2 * ROUGH_STEP else ROUGH_STEP * round(percent / ROUGH_STEP)
    chance = "under 1%" if percent < 1 else f"about {min(rounded, 100 - ROUGH_STEP)}%"
    return f"{stop.vessel} (error {error}, {chance} chance of being seen)"


def share_within_range(scenario: Scenario, route: Route, stop: Stop) -> float:
    """Of the vessel's particles, as they lie at the arrival: those within contact range of the way there and on."""
    vessel = scenario.vessel_by_id[stop.vessel]
    if not vessel.contact_range:
        return 0.0
    strays = cloud_of(scenario, vessel).at(stop.arrival)
    is_seen, within = np.zeros(len(strays), bool), float(abs(strays).max()) + vessel.contact_range
    times, index = [route.launch, *(one.arrival for one in route.stops), route.landing], route.stops.index(stop)
    visit = trail(scenario, route, ROUGH_SPACING).during(times[index], times[index + 2])
    if len(visit.times) < 2:  # All three stops are at one place.
        return float((abs(strays) <= vessel.contact_range).mean())
    for _, places in beside_datum(vessel, visit, within):
        for start, end in pairwise(places.tolist()):
            shares = ((strays - start) / (end - start)).real.clip(0, 1) if end != start else 0.0
            is_seen |= abs(start + shares * (end - start) - strays) <= vessel.contact_range
    return float(is_seen.mean())
