"""What it takes for one UAV to serve one vessel alone."""

import math

import numpy as np

from deap_msr.search.compiled import entry, kernel
from deap_msr.search.legs import in_range, leg
from deap_msr.search.tables import Record


@entry
def solo_flights(vessel_table: np.ndarray, uav_table: np.ndarray, results: np.ndarray) -> None:
    """For each vessel and UAV: the earliest arrival, and the least time aloft among flights that meet the deadline."""
    for row in range(len(vessel_table)):
        for column in range(len(uav_table)):
            vessel, uav = vessel_table[row], uav_table[column]
            earliest, aloft = 0.0, vessel.on_scene
            if not in_range(vessel, uav.x, uav.y):
                quickest = _best_bearing(vessel, uav, math.atan2(uav.y - vessel.y, uav.x - vessel.x), -1.0)
                earliest = _times(vessel, uav, quickest)[0]
                aloft = _times(vessel, uav, _best_bearing(vessel, uav, quickest, vessel.deadline))[1]
            results[row, column, 0], results[row, column, 1] = earliest, aloft


@kernel
def _times(vessel: Record, uav: Record, bearing: float) -> tuple[float, float]:
    x, y = vessel.x + vessel.radius * math.cos(bearing), vessel.y + vessel.radius * math.sin(bearing)
    arrival = leg(uav, uav.x, uav.y, x, y)[1]
    return arrival, arrival + vessel.on_scene + leg(uav, x, y, uav.x, uav.y)[1]


@kernel
def _best_bearing(vessel: Record, uav: Record, bearing: float, deadline: float) -> float:
    """Pattern search round the range circle: least lateness first, then least time aloft."""
    arrival, aloft = _times(vessel, uav, bearing)
    best = (max(arrival, deadline), aloft)
    step = 0.5 if vessel.radius > 0 else 0.0
    while abs(step) > 1e-7:
        arrival, aloft = _times(vessel, uav, bearing + step)
        if (max(arrival, deadline), aloft) < best:
            best, bearing = (max(arrival, deadline), aloft), bearing + step
        else:
            step = -step if step > 0 else -step / 3
    return bearing
