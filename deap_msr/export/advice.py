"""What the operator must check and do, which no mission file can hold."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from deap_msr.export.flyable import Flight
from deap_msr.export.mission_items import CHANGE_SPEED, ENDLESS_LOITER, TIMED_LOITER, Aircraft, mission_items
from deap_msr.export.pacing import WIDEST_SPREAD
from deap_msr.export.runway import station_winds
from deap_msr.model.clock import moment, spoken
from deap_msr.model.geometry import as_positions, line
from deap_msr.model.runways import GLIDE_SLOPE
from deap_msr.model.scenario import Scenario
from deap_msr.model.wind_words import show_wind

HALF_A_SECOND = 0.5 / 3600
"""Hours. Less would be told as no time at all."""


def checklist(scenario: Scenario, flights: Sequence[Flight], aircraft: Aircraft, format: str) -> Iterator[str]:
    items = [item for flight in flights for item in mission_items(scenario, flight, aircraft)]
    if speeds := [item.parameters[1] for item in items if item.command == CHANGE_SPEED]:
        yield _speed_limits(speeds, aircraft)
    if scenario.environment.wind_grid and aircraft.is_copter:
        yield (
            f"In the forecast wind, the ground speeds ask for up to about {WIDEST_SPREAD:.0%} more than the planned"
            " airspeed. In any other they may ask for more: start each mission on time."
        )
    yield from _runways(scenario, flights, aircraft)
    loiters = [item for item in items if item.command in (TIMED_LOITER, ENDLESS_LOITER)]
    if radius := max((item.parameters[2] for item in loiters), default=0.0):
        yield f"Loiter circles have a radius of up to {radius:.0f} m, and leaving one can take another lap."
    if aircraft.autopilot == "px4":
        yield "Older PX4 rejects legs over 900 m: raise MIS_DIST_1WP and MIS_DIST_WPS."
    if aircraft.autopilot == "px4" and format == "waypoints":
        yield "These files have no home row, as MAVSDK needs. For QGroundControl, export --format plan."
    if areas := scenario.environment.closed_areas:
        is_fenced = format == "plan" and not any(area.moves for area in areas)
        yield (
            "Switch the fences on."
            if is_fenced
            else "Only fixed areas in .plan files are fences: watch the others yourself."
        )
    if any(uav.climb or uav.descent for uav in scenario.fleet):
        yield "The times count the scenario's climb and descent. The take-off and landing must really take that long."
    if not aircraft.is_copter and any(flight.searches for flight in flights):
        yield "The times count no turns. A wing can lose minutes in a pattern's: the reserve must cover that."
    if len({flight.height for flight in flights}) > 1:
        yield (
            "UAVs on one search are kept apart by height alone, which counts from each one's home. Their homes must"
            " be level, and their altimeters right."
        )
    if any(flight.route.lands for flight in flights):
        yield from _ship_warnings(aircraft)
    yield "Failsafes for a lost link and low energy must suit the range. No real autopilot has flown these files."


def _speed_limits(speeds: Sequence[float], aircraft: Aircraft) -> str:
    px4 = aircraft.autopilot == "px4"
    span = " to ".join(dict.fromkeys(f"{speed:.1f}" for speed in (min(speeds), max(speeds))))
    if aircraft.is_copter:
        return f"Ground speeds of {span} m/s must be within {'MPC_XY_VEL_MAX' if px4 else 'what the copter can hold'}."
    limits = "FW_AIRSPD_MIN and FW_AIRSPD_MAX" if px4 else "AIRSPEED_MIN and AIRSPEED_MAX, or ArduPlane ignores it"
    return f"The airspeed of {span} m/s must lie between {limits}."


def _runways(scenario: Scenario, flights: Sequence[Flight], aircraft: Aircraft) -> Iterator[str]:
    if aircraft.is_copter:
        return
    is_windy = any(wind for flight in flights for wind in station_winds(scenario, flight.route))
    why_not = "the planned wind is calm" if scenario.wind else "no wind was given"
    facing = "face the planned wind" if is_windy else f"follow the route, as {why_not}"
    has_approach = any(flight.runway.approach for flight in flights)
    ends = "The climb-out and the approach" if has_approach else "Climb-outs"
    yield f"{ends} {facing}: check the runway, obstacles and the wind of the day."
    if aircraft.airframe == "fixed-wing" and has_approach:
        allowed = "; FW_LND_ANG must allow it" if aircraft.autopilot == "px4" else ""
        yield f"The glide slope is {math.degrees(GLIDE_SLOPE):.0f} degrees{allowed}."


def _ship_warnings(aircraft: Aircraft) -> Iterator[str]:
    yield "A mission to a ship DOES NOT LAND. It ends in a loiter at the rendezvous: take over there, and land on deck."
    yield (
        "Home is where the ship was at take-off, and open water after that. Return-to-launch, and any failsafe that"
        " returns or lands, would end IN THE SEA: keep home on the ship from the ground station."
    )
    if aircraft.autopilot == "px4" and not aircraft.is_copter:
        yield "By default PX4 rejects a winged mission without a landing: MIS_TKO_LAND_REQ must allow these."


def meeting_notices(scenario: Scenario, flights: Sequence[Flight]) -> Iterator[str]:
    """Heights go by the plan's times, so a mission that is put off for long may meet another at its own."""
    searches = [(flight.height, search) for flight in flights for search in flight.searches]
    for (height, one), (other_height, other) in combinations(searches, 2):
        begins, ends = max(one.begins, other.begins), min(one.ends, other.ends)
        if (one.vessel, height) == (other.vessel, other_height) and begins < ends:
            yield (
                f"{one.route.name} and {other.route.name} search for {one.vessel} AT THE SAME HEIGHT from"
                f" {moment(scenario, begins)}: change the height of one, or plan again."
            )


def timetable(scenario: Scenario, flights: Mapping[str, Flight]) -> Iterator[str]:
    """For each file, by its name: when to start it, where it holds, and how it ends."""
    yield "The missions' times, counted from time 0, replace the plan's:"
    for name, flight in flights.items():
        yield f"{flight.route.name}, {name}:"
        winds = _surface_winds(scenario, flight)
        for sentence in (
            _start(scenario, flight),
            *_holds(scenario, flight),
            *_searches(scenario, flight),
            *_end(scenario, flight),
            *winds,
        ):
            yield f"  {sentence}"


def _start(scenario: Scenario, flight: Flight) -> str:
    uav, route = flight.uav, flight.route
    if uav.airborne:
        return f"{uav.id} is airborne, so its mission has no take-off: start it from its first item."
    words = f"Start it at {moment(scenario, route.launch)}"
    if uav.station.moves:
        words += f", with the ship at {scenario.units.position(uav.start)}"
    if (delay := route.launch - flight.planned.launch) >= HALF_A_SECOND:
        words += f", {spoken(delay)} after the plan's take-off"
    return f"{words}."


def _surface_winds(scenario: Scenario, flight: Flight) -> Iterator[str]:
    if scenario.environment.wind_grid:
        winds = station_winds(scenario, flight.route)
        first, last = (show_wind(scenario.units, wind.velocity if wind else 0j) for wind in winds)
        take_off = "" if flight.uav.airborne else f"{first} at the take-off, and "
        yield f"The surface wind is {take_off}{last} at the landing."


def _holds(scenario: Scenario, flight: Flight) -> Iterator[str]:
    path = flight.path
    places = as_positions(path.positions, geographic=True)
    for place, hold, leaves in zip(places, path.holds.tolist(), path.departures.tolist(), strict=True):
        if hold >= HALF_A_SECOND:
            yield f"It holds at {scenario.units.position(place)} for {spoken(hold)}, until {moment(scenario, leaves)}."


def _searches(scenario: Scenario, flight: Flight) -> Iterator[str]:
    for search in flight.searches:
        times = f"from {moment(scenario, search.begins)} to {moment(scenario, search.ends)}"
        yield f"It searches for {search.vessel} at a height of {flight.height:g} m, {times}."
        if cuts := [cut for cut in flight.cuts if cut.stop == search.stop]:
            length = scenario.units.length(sum(cut.km for cut in cuts))
            limits = " and ".join(dict.fromkeys(cut.limit for cut in cuts))
            yield f"That pattern is shortened by {length} at its end, for {limits}."


def _end(scenario: Scenario, flight: Flight) -> Iterator[str]:
    uav, route = flight.uav, flight.route
    landing = f"{moment(scenario, route.landing)}, {60 * (route.landing - flight.planned.landing):+.1f} min on the plan"
    if not route.lands:
        yield f"It lands at {landing}."
        return
    rendezvous, arrival = scenario.units.position(route.lands), moment(scenario, float(flight.path.arrivals[-1]))
    from_home = scenario.units.length(line(uav.station.position_at(route.launch), route.lands)[0])
    yield f"It ends at the rendezvous, {rendezvous}, {from_home} from its home, and loiters there from {arrival}."
    yield f"The ship, {uav.station.id!r}, must be there for the landing at {landing}."
    if uav.latest_landing < math.inf:
        limit = "reserve begins" if uav.reserve else "endurance ends"
        yield f"Its {limit} at {moment(scenario, uav.latest_landing)}."
