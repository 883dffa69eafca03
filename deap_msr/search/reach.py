"""What it takes for one UAV to serve one vessel alone."""

import math

import numpy as np

from deap_msr.search.compiled import entry, inlined
from deap_msr.search.legs.sky_tables import Sky
from deap_msr.search.legs.straight import disc_at
from deap_msr.search.legs.way import exists, way_home, way_to_vessel
from deap_msr.search.references import by_reference
from deap_msr.search.tables import NUMBER, POINT, YES, Record, record_type
from deap_msr.search.vectors import turned

SOLO_FLIGHT = record_type(
    arrival=NUMBER,  # The earliest found.
    landing=NUMBER,  # The earliest among flights that meet the deadline,
    side=POINT,  # and the direction of its stop from the datum.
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
    """Search round the range: least lateness first, then the earliest landing, until a flight holds both limits."""
    facing = uav.start - disc_at(vessel, uav.curvature, uav.start_time)[0]
    first = bearing = math.atan2(facing.imag, facing.real)
    best, step = (math.inf, math.inf), math.pi / BEARINGS
    for attempt in range(BEARINGS + REFINEMENTS if vessel.radius > 0 else 1):
        trial = first + attempt * 2 * math.pi / BEARINGS if attempt < BEARINGS else bearing + step
        out = way_to_vessel(sky, uav, vessel, turned(trial), uav.start, uav.start_time, YES)
        landing = way_home(sky, uav, out.end, out.arrival + vessel.on_scene).arrival if exists(out) else math.inf
        flight.arrival = min(flight.arrival, out.arrival)
        if (max(out.arrival, vessel.deadline), landing) < best:
            best, bearing = (max(out.arrival, vessel.deadline), landing), trial
            flight.landing, flight.side = landing, turned(trial)
            if out.arrival <= vessel.deadline and landing <= uav.latest_landing and landing < math.inf:
                return True
        elif attempt >= BEARINGS:
            step = -step if step > 0 else -step / 3
    return False
