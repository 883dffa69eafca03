"""A flight as MAVLink mission items, and what its operator must check."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from deap_msr.export.flyable import GLIDE_SLOPE, Flight, station_winds
from deap_msr.model.flight import timed_path
from deap_msr.model.geometry import as_positions, legs
from deap_msr.model.scenario import Scenario

WAYPOINT, TIMED_LOITER, LAND, TAKE_OFF = 16, 19, 21, 22
VTOL_TAKE_OFF, VTOL_LAND, CHANGE_SPEED, LAND_START = 84, 85, 178, 189
ABOVE_SEA, NO_POSITION, ABOVE_HOME = 0, 2, 3
AIRSPEED, GROUND_SPEED, THROTTLE_UNCHANGED = 0, 1, -1
CLIMB_PITCH = 15
SHORTEST_LEG = 0.001


class Item(NamedTuple):
    command: int
    frame: int
    parameters: tuple[float, float, float, float | None]
    """A yaw of None leaves the heading to the autopilot."""
    place: tuple[float, ...] = (0, 0, 0)


class Aircraft(NamedTuple):
    autopilot: str
    airframe: str
    altitude: float
    """Metres above home."""


def mission_items(scenario: Scenario, flight: Flight, aircraft: Aircraft) -> list[Item]:
    """It comes home on waypoints, since a return command drops the commanded speed."""
    uav, path = scenario.uav_by_id[flight.route.uav], timed_path(scenario, flight.route)
    _, airframe, altitude = aircraft
    copter, items = airframe == "multicopter", []
    if not uav.airborne:
        command, pitch = VTOL_TAKE_OFF if airframe == "vtol" else TAKE_OFF, CLIMB_PITCH * (airframe == "fixed-wing")
        items.append(Item(command, ABOVE_HOME, (pitch, 0, 0, None), (*(flight.climb_out or uav.home), altitude)))
    flown = legs(path.positions[:-1], path.positions[1:], geographic=True)
    over_ground = scenario.environment.ground_speeds(uav.speed, flown, path.departures[:-1]).tolist()
    places, commanded = as_positions(path.positions, geographic=True), None
    for row in range(2 if flight.climb_out else 1, len(places) - (not copter)):
        seconds = round(3600 * float(path.departures[row] - path.arrivals[row]), 3)
        if path.lengths[row] < SHORTEST_LEG and not seconds:
            continue
        speed = round((over_ground[row - 1] if copter else uav.speed) / 3.6, 3)
        if scenario.has_speed and speed != commanded and (not copter or path.lengths[row] >= SHORTEST_LEG):
            items.append(
                Item(CHANGE_SPEED, NO_POSITION, (GROUND_SPEED if copter else AIRSPEED, speed, THROTTLE_UNCHANGED, 0))
            )
            commanded = speed
        on_approach = row >= len(places) - 1 - len(flight.heights) and not copter
        if on_approach and row == len(places) - 1 - len(flight.heights):
            items.append(Item(LAND_START, NO_POSITION, (0, 0, 0, 0)))
        place = (*places[row], round(1000 * flight.heights[places[row]], 3) if on_approach else altitude)
        loiter = (seconds, 0, 1000 * flight.loiter_radius, None if copter else 0)
        items.append(
            Item(TIMED_LOITER, ABOVE_HOME, loiter, place)
            if seconds
            else Item(WAYPOINT, ABOVE_HOME, (0, 0, 0, None), place)
        )
    return [*items, Item(VTOL_LAND if airframe == "vtol" else LAND, ABOVE_HOME, (0, 0, 0, None), (*uav.home, 0))]


def checklist(scenario: Scenario, flights: list[Flight], aircraft: Aircraft, format: str) -> Iterator[str]:
    airframe, px4 = aircraft.airframe, aircraft.autopilot == "px4"
    uavs = [scenario.uav_by_id[flight.route.uav] for flight in flights]
    items = [item for flight in flights for item in mission_items(scenario, flight, aircraft)]
    if speeds := [item.parameters[1] for item in items if item.command == CHANGE_SPEED]:
        span = " to ".join(dict.fromkeys(f"{speed:.1f}" for speed in (min(speeds), max(speeds))))
        if airframe == "multicopter":
            limits = "MPC_XY_VEL_MAX" if px4 else "what the copter can hold"
            yield f"Ground speeds of {span} m/s must be within {limits}."
        else:
            limits = (
                "FW_AIRSPD_MIN and FW_AIRSPD_MAX" if px4 else "AIRSPEED_MIN and AIRSPEED_MAX, or ArduPlane ignores it"
            )
            yield f"The airspeed of {span} m/s must lie between {limits}."
    if airframe != "multicopter":
        is_windy = any(wind for flight in flights for wind in station_winds(scenario, flight.route))
        facing = "face the planned wind" if is_windy else "follow the route, as no wind was given"
        yield f"The climb-out and the approach {facing}: check the runway, obstacles and the wind of the day."
    if airframe == "fixed-wing":
        yield f"The glide slope is {np.degrees(GLIDE_SLOPE):.0f} degrees{'; FW_LND_ANG must allow it' if px4 else ''}."
    if radii := [item.parameters[2] for item in items if item.command == TIMED_LOITER and item.parameters[2]]:
        yield f"Loiter circles have a radius of up to {max(radii):.0f} m, and leaving one can take another lap."
    if px4:
        yield "Older PX4 rejects legs over 900 m: raise MIS_DIST_1WP and MIS_DIST_WPS."
    if px4 and format == "waypoints":
        yield "These files have no home row, as MAVSDK needs. For QGroundControl, export --format plan."
    if areas := scenario.environment.closed_areas:
        fenced = format == "plan" and not any(area.moves for area in areas)
        yield (
            "Switch the fences on."
            if fenced
            else "Only fixed areas in .plan files are fences: watch the others yourself."
        )
    for uav in uavs:
        if uav.airborne:
            yield f"{uav.id} is airborne, so its mission has no take-off: start it from its first item."
        elif uav.ready:
            yield f"Start the mission of {uav.id} {60 * uav.ready:.0f} min after time 0: its stops are timed so."
    yield "Failsafes for a lost link and low energy must suit the range. No real autopilot has flown these files."
