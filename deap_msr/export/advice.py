"""What the operator must check and do, which no mission file can hold."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

from deap_msr.export.fence_advice import fence_checks, fence_lines
from deap_msr.export.flyable import Flight
from deap_msr.export.mission_items import CHANGE_SPEED, ENDLESS_LOITER, TIMED_LOITER, Aircraft
from deap_msr.export.missions import Mission
from deap_msr.export.pacing import WIDEST_SPREAD
from deap_msr.export.punctuality import MOST_HASTE
from deap_msr.export.runway import station_winds
from deap_msr.model.clock import moment, spoken
from deap_msr.model.geometry import as_positions, line
from deap_msr.model.plan import first_stops
from deap_msr.model.runways import GLIDE_SLOPE
from deap_msr.model.scenario import Scenario
from deap_msr.model.wind_words import show_wind

HALF_A_SECOND = 0.5 / 3600
"""Hours. Less would be told as no time at all."""


def checklist(scenario: Scenario, missions: Sequence[Mission], aircraft: Aircraft, format: str) -> Iterator[str]:
    flights, items = [one.flight for one in missions], [item for one in missions for item in one.items]
    yield from fence_checks(scenario, missions, aircraft, format)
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
    if scenario.has_speed:
        yield from _what_times_count(flights, aircraft)
    if len({flight.height for flight in flights}) > 1:
        yield (
            "UAVs on one search are kept apart by height alone, which counts from each one's home. Their homes must"
            " be level, and their altimeters right."
        )
    if any(flight.route.lands for flight in flights):
        yield from _ship_warnings(aircraft)
    yield "Failsafes for a lost link and low energy must suit the range."
    if aircraft.autopilot == "px4":
        yield "PX4 has not flown missions like these, in a simulator or in a real aircraft."
    else:
        yield "Missions like these have been flown in ArduPilot 4.6.2's simulator, but in no real aircraft."


def _what_times_count(flights: Sequence[Flight], aircraft: Aircraft) -> Iterator[str]:
    yield (
        f"The times count a climb and a descent: the scenario's own, or else those of a stock {aircraft.airframe} in"
        " ArduPilot's simulator. The aircraft must take no longer."
    )
    if any((flight.punctuality.factors != 1).any() for flight in flights):
        yield f"Speeds differ from the plan's by up to about {MOST_HASTE:.0%}, to make up for turns and loiters."
    if not aircraft.is_copter and any(flight.searches and not flight.is_as_planned for flight in flights):
        yield "The times count no turns. A wing can lose minutes in a pattern's: the reserve must cover that."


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


def timetable(scenario: Scenario, missions: Sequence[Mission], aircraft: Aircraft) -> Iterator[str]:
    """For each file: when to start it, where it holds, how it ends, and what became of its fences."""
    if scenario.has_speed:
        yield "The missions' times, counted from time 0, replace the plan's:"
    for mission in missions:
        flight = mission.flight
        sentences = [
            *(_in_flight(scenario, mission, aircraft) if flight.uav.airborne else ()),
            *(_times(scenario, flight) if scenario.has_speed else ()),
            *fence_lines(scenario, mission),
        ]
        if sentences:
            yield f"{flight.route.name}, {mission.name}:"
            yield from (f"  {sentence}" for sentence in sentences)


def _times(scenario: Scenario, flight: Flight) -> Iterator[str]:
    yield _latest_start(scenario, flight) if flight.uav.airborne else _start(scenario, flight)
    yield from _holds(scenario, flight)
    yield from _searches(scenario, flight)
    yield from _end(scenario, flight)
    yield from _surface_winds(scenario, flight)


def _in_flight(scenario: Scenario, mission: Mission, aircraft: Aircraft) -> Iterator[str]:
    """The fences go first: an earlier mission's may lie across this route."""
    uav, px4 = mission.flight.uav, aircraft.autopilot == "px4"
    steps = ["Upload its fences." if mission.fencing.fences else "Clear any fences of the earlier mission."]
    if mission.parameters:
        steps.append(f"Set {', then '.join(f'{name} to {value:g}' for name, value in mission.parameters)}.")
    steps.append("Upload the mission.")
    if px4:
        steps += ["At once, make its first item the current one.", "Be in Mission mode."]
    else:
        steps += ["At once, set the current item to 1, or ArduPilot goes on at the old mission's index.", "Be in AUTO."]
    yield f"{uav.id} is airborne, so its mission has no take-off. To start it:"
    yield from (f"  {number}. {step}" for number, step in enumerate(steps, 1))


def _latest_start(scenario: Scenario, flight: Flight) -> str:
    uav, route, delays = flight.uav, flight.route, flight.punctuality.delays
    words = (
        f"Do that by {moment(scenario, route.launch)}, when it is taken to be at {scenario.units.position(uav.start)}."
    )
    spare = {"its reserve begins" if uav.reserve else "its endurance ends": uav.latest_landing - _landing(flight)}
    first = first_stops([route])
    for stop, delay in zip(route.stops, delays[flight.path.stop_rows].tolist(), strict=True):
        deadline = scenario.vessel_by_id[stop.vessel].deadline
        if stop == first[stop.vessel] and stop.arrival <= deadline:
            spare[f"it misses the deadline of {stop.vessel}"] = deadline - stop.arrival - delay
    limit = min(spare, key=spare.__getitem__)
    if spare[limit] == math.inf:
        return words
    if spare[limit] < HALF_A_SECOND:
        return f"{words} It has no time in hand."
    return f"{words} From there it has {spoken(spare[limit])} in hand before {limit}."


def _landing(flight: Flight) -> float:
    return flight.route.landing + float(flight.punctuality.delays[-1])


def _start(scenario: Scenario, flight: Flight) -> str:
    uav, route = flight.uav, flight.route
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
    departures = path.departures + flight.punctuality.delays
    for place, hold, leaves in zip(places, path.holds.tolist(), departures.tolist(), strict=True):
        if hold >= HALF_A_SECOND:
            yield f"It holds at {scenario.units.position(place)} for {spoken(hold)}, until {moment(scenario, leaves)}."


def _searches(scenario: Scenario, flight: Flight) -> Iterator[str]:
    for search in flight.searches:
        delays = flight.punctuality.delays[flight.path.stop_rows[search.stop] :].tolist()
        begins, ends = search.begins + delays[0], search.ends + delays[len(search.points) - 1]
        times = f"from {moment(scenario, begins)} to {moment(scenario, ends)}"
        yield f"It searches for {search.vessel} at a height of {flight.height:g} m, {times}."
        if cuts := [cut for cut in flight.cuts if cut.stop == search.stop]:
            length = scenario.units.length(sum(cut.km for cut in cuts))
            limits = " and ".join(dict.fromkeys(cut.limit for cut in cuts))
            yield f"That pattern is shortened by {length} at its end, for {limits}."


def _end(scenario: Scenario, flight: Flight) -> Iterator[str]:
    uav, route, lands = flight.uav, flight.route, _landing(flight)
    landing = f"{moment(scenario, lands)}, {60 * (lands - flight.planned.landing):+z.1f} min on the plan"
    if not route.lands:
        yield f"It lands at {landing}."
        return
    rendezvous = scenario.units.position(route.lands)
    arrival = moment(scenario, float(flight.path.arrivals[-1] + flight.punctuality.delays[-1]))
    from_home = scenario.units.length(line(uav.station.position_at(route.launch), route.lands)[0])
    yield f"It ends at the rendezvous, {rendezvous}, {from_home} from its home, and loiters there from {arrival}."
    yield f"The ship, {uav.station.id!r}, must be there for the landing at {landing}."
    if uav.latest_landing < math.inf:
        limit = "reserve begins" if uav.reserve else "endurance ends"
        yield f"Its {limit} at {moment(scenario, uav.latest_landing)}."
