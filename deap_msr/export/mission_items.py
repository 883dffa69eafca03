"""A flight as MAVLink mission items."""

from collections.abc import Iterator
from typing import NamedTuple

from deap_msr.export.acceptance import acceptance_radii
from deap_msr.export.flyable import Flight
from deap_msr.export.pacing import Stretch, stretches
from deap_msr.export.punctuality import SHORTEST_LEG
from deap_msr.model.airframes import FIXED_WING, MULTICOPTER, VTOL
from deap_msr.model.drift import KMH_PER_MS
from deap_msr.model.geometry import Position, as_positions, step
from deap_msr.model.runways import CLIMB_OUT_PER_HEIGHT, SHORTEST_CLIMB_OUT
from deap_msr.model.scenario import Scenario

WAYPOINT, ENDLESS_LOITER, TIMED_LOITER, LAND, TAKE_OFF = 16, 17, 19, 21, 22
VTOL_TAKE_OFF, VTOL_LAND, CHANGE_SPEED, LAND_START = 84, 85, 178, 189
ABOVE_SEA, NO_POSITION, ABOVE_HOME = 0, 2, 3
AIRSPEED, GROUND_SPEED, THROTTLE_UNCHANGED = 0, 1, -1
"""MAVLink's numbers: for commands, for frames, and for the parameters of a change of speed."""
CLIMB_PITCH = 15
"""Degrees."""
WIDEST_ACCEPTANCE = 255
"""Metres, which ArduPlane keeps in a byte."""


class Item(NamedTuple):
    command: int
    frame: int
    parameters: tuple[float, float, float, float | None]
    """A yaw of None leaves the heading to the autopilot."""
    place: tuple[float, ...] = (0, 0, 0)


class Aircraft(NamedTuple):
    autopilot: str
    airframe: str

    @property
    def is_copter(self) -> bool:
        return self.airframe == MULTICOPTER


def mission_items(scenario: Scenario, flight: Flight, aircraft: Aircraft) -> list[Item]:
    """The take-off and the landing are the climb and the descent, so neither gets a loiter.

    It comes home on waypoints, since a return command drops the commanded speed.
    """
    items = [] if flight.uav.airborne else [_take_off(flight, aircraft)]
    if flight.uav.airborne and aircraft.autopilot == "ardupilot" and not aircraft.is_copter:
        # ArduPlane would fly its first leg along the line from the old mission's waypoint, and so miss the first point.
        items.append(_waypoint(flight.uav.start, flight.height, WIDEST_ACCEPTANCE))
    items += _cruise(scenario, flight, aircraft)
    if rendezvous := flight.route.lands:  # A landing would be on the water unless the ship were exactly there.
        circling = (0, 0, 1000 * flight.loiter_radius, None)
        return [*items, Item(ENDLESS_LOITER, ABOVE_HOME, circling, (*rendezvous, flight.height))]
    landing = VTOL_LAND if aircraft.airframe == VTOL else LAND
    return [*items, Item(landing, ABOVE_HOME, (0, 0, 0, None), (*flight.uav.home, 0))]


def home_of(flight: Flight) -> Position:
    """Where the station is when the mission starts."""
    return flight.uav.station.position_at(flight.route.launch)


def _take_off(flight: Flight, aircraft: Aircraft) -> Item:
    if aircraft.is_copter:
        return Item(TAKE_OFF, ABOVE_HOME, (0, 0, 0, None), (*flight.uav.start, flight.height))
    on_first_leg = step(flight.uav.start, float(flight.path.courses[1]), SHORTEST_CLIMB_OUT)
    (toward,) = flight.runway.climb_out(flight.uav) or [on_first_leg]
    if aircraft.airframe != FIXED_WING:
        return Item(VTOL_TAKE_OFF, ABOVE_HOME, (0, 0, 0, None), (*toward, flight.height))
    # It flies straight on until it is there, so a search's greater height is gained later.
    reachable = round(1000 * max(SHORTEST_CLIMB_OUT, flight.runway.climb_out_length) / CLIMB_OUT_PER_HEIGHT, 3)
    return Item(TAKE_OFF, ABOVE_HOME, (CLIMB_PITCH, 0, 0, None), (*toward, min(flight.height, reachable)))


def _cruise(scenario: Scenario, flight: Flight, aircraft: Aircraft) -> Iterator[Item]:
    """What lies between the take-off and the last item."""
    path, approach = flight.path, flight.runway.approach
    places = as_positions(path.positions, geographic=True)
    last = len(places) - 1
    radii = acceptance_radii(scenario, flight, aircraft.is_copter)
    approach_row, commanded = last - len(approach), None
    for row in range(1, last + 1):  # ArduPilot ignores a take-off's position, so the climb-out is a waypoint too.
        seconds = 0.0 if row == last else round(3600 * float(path.departures[row] - path.arrivals[row]), 3)
        has_leg = path.lengths[row] >= SHORTEST_LEG
        if not has_leg and not seconds:
            continue
        paced = stretches(scenario, flight, row) if aircraft.is_copter else [Stretch(places[row], flight.uav.speed)]
        sets_speed = scenario.has_speed and (has_leg if aircraft.is_copter else row <= approach_row)
        for stretch in paced if sets_speed else ():
            if (command := _speed_command(stretch.speed * flight.punctuality.factors[row], aircraft)) != commanded:
                commanded = command
                yield command
            if stretch is not paced[-1]:
                yield _waypoint(stretch.end, flight.height)
        if row == last:
            if aircraft.is_copter and not flight.route.lands:  # Its landing is straight down.
                yield _waypoint(places[row], flight.height)
        elif row >= approach_row:
            if row == approach_row:
                yield Item(LAND_START, NO_POSITION, (0, 0, 0, 0))
            yield _waypoint(places[row], round(1000 * approach[places[row]], 3))
        elif seconds:
            if row in radii and not aircraft.is_copter:  # A loiter alone would join its circle, and miss the middle.
                yield _waypoint(places[row], flight.height, radii[row])
            yaw = None if aircraft.is_copter and aircraft.autopilot == "px4" else 0  # ArduPilot refuses None here.
            loiter = (seconds, 0, 1000 * flight.loiter_radius, yaw)
            yield Item(TIMED_LOITER, ABOVE_HOME, loiter, (*places[row], flight.height))
        else:
            yield _waypoint(places[row], flight.height, radii.get(row, 0))


def _speed_command(kmh: float, aircraft: Aircraft) -> Item:
    kind = GROUND_SPEED if aircraft.is_copter else AIRSPEED
    return Item(CHANGE_SPEED, NO_POSITION, (kind, round(float(kmh) / KMH_PER_MS, 3), THROTTLE_UNCHANGED, 0))


def _waypoint(position: Position, metres: float, acceptance_radius: int = 0) -> Item:
    """A radius of 0 leaves it to the autopilot."""
    return Item(WAYPOINT, ABOVE_HOME, (0, acceptance_radius, 0, None), (*position, metres))
