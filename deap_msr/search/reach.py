"""What it takes for one UAV to serve one vessel alone."""

import math

import numpy as np

from deap_msr.jit.compiled import entry, inlined
from deap_msr.jit.references import by_reference
from deap_msr.search.legs.sky_tables import Sky
from deap_msr.search.legs.sortie import Origin, home, leg, leg_to_vessel, take_off
from deap_msr.search.legs.targets import disc_at
from deap_msr.search.legs.way import exists
from deap_msr.search.tables import FLAG, NO, NUMBER, POINT, YES, Record, record_type
from deap_msr.search.vectors import turned

SOLO_FLIGHT = record_type(
    arrival=NUMBER,  # The earliest found.
    aloft=NUMBER,  # The least among flights that meet the deadline,
    side=POINT,  # and the direction of its stop from the datum.
    works=FLAG,  # Whether that flight holds every limit.
)
BEARINGS = 24
"""Tried all round the range, since an area may cover most of it."""
REFINEMENTS = 60
"""Steps of the pattern search that follows, which ends within about 1e-8 radians."""


@entry
def fly_alone(vessels: np.ndarray, uavs: np.ndarray, sky: Sky | None, flights: np.ndarray) -> None:
    """Fill `flights` for each vessel and UAV, up to the first UAV that can serve it."""
    for row in range(len(vessels)):
        for column in range(len(uavs)):
            if _can_serve(by_reference(sky), uavs[column], vessels[row], flights[row, column]):
                break


@inlined
def _can_serve(sky: Sky | None, uav: Record, vessel: Record, flight: Record) -> bool:
    """Search round the range: least lateness first, then least time aloft, until a flight holds both limits."""
    origin = take_off(sky, uav, uav.start_time)
    facing = origin.place - disc_at(sky, vessel, uav.curvature, origin.clock)[0]
    first = bearing = math.atan2(facing.imag, facing.real)
    best, step = (math.inf, math.inf), math.pi / BEARINGS
    for attempt in range(BEARINGS + REFINEMENTS * (not uav.may_wait) if vessel.radius > 0 else 1):
        trial = first + attempt * 2 * math.pi / BEARINGS if attempt < BEARINGS else bearing + step
        out = leg_to_vessel(sky, uav, origin, vessel, turned(trial), YES)
        launch = origin.clock + out.wait if origin.on_ground else origin.clock - uav.start_hours
        back = Origin(out.end, out.arrival + vessel.on_scene, NO)
        aloft = leg(sky, uav, back, home(uav), YES).arrival - launch if exists(out) else math.inf
        flight.arrival = min(flight.arrival, out.arrival)
        if (max(out.arrival, vessel.deadline), aloft) < best:
            best, bearing = (max(out.arrival, vessel.deadline), aloft), trial
            flight.aloft, flight.side = aloft, turned(trial)
            can_return = aloft <= uav.endurance + uav.start_hours and aloft < math.inf
            flight.works = can_return and out.arrival <= vessel.deadline
            if flight.works:
                flight.arrival = out.arrival
                return True
        elif attempt >= BEARINGS:
            step = -step if step > 0 else -step / 3
    return False


@entry
def fly_home(uavs: np.ndarray, sky: Sky | None, landings: np.ndarray, turns: np.ndarray) -> tuple[int, float]:
    """Fill `landings` for airborne UAVs with no stops. Returns the last one's number of `turns`, and its hold."""
    turn_count, hold = 0, 0.0
    for index in range(len(uavs)):
        uav = uavs[index]
        way = leg(by_reference(sky), uav, Origin(uav.start, uav.start_time, NO), home(uav), YES)
        landings[index], turn_count, hold = way.arrival, way.turns, way.wait
    if sky is not None:
        for index in range(turn_count):
            turns[index] = sky.turns[index]
    return turn_count, hold
