"""From genes to stops and objectives."""

import math

import numpy as np

from deap_msr.search.compiled import entry, kernel
from deap_msr.search.legs import in_range, leg
from deap_msr.search.tables import UNASSIGNED


@kernel
def decode(
    vessels: np.ndarray,
    uavs: np.ndarray,
    allocation: np.ndarray,
    order: np.ndarray,
    angle: np.ndarray,
    lingers: bool,
    leniency: float,
    flights: np.ndarray,
    stops: np.ndarray,
) -> tuple[float, float, float, float]:
    """The three objectives and the shortfall. Fills `stops`, with NaN for a vessel that is not served.

    A stop that would break a limit by more than `leniency` is skipped, so every genome is a flyable plan.
    If `lingers`, a UAV that is already in range of its next vessel stays where it is.
    """
    for index in range(len(uavs)):
        flights[index, 0], flights[index, 1], flights[index, 2] = uavs[index].x, uavs[index].y, 0.0
    total = mission_time = urgent_time = shortfall = 0.0
    for number in order:
        vessel, index = vessels[number], allocation[number]
        stops[number, 0] = math.nan
        if index != UNASSIGNED:
            uav = uavs[index]
            x, y = flights[index, 0], flights[index, 1]
            if in_range(vessel, uav.x, uav.y):
                x, y = uav.x, uav.y
            elif not (lingers and in_range(vessel, x, y)):
                x = vessel.x + vessel.radius * math.cos(math.radians(angle[number]))
                y = vessel.y + vessel.radius * math.sin(math.radians(angle[number]))
            length, time = leg(uav, flights[index, 0], flights[index, 1], x, y)
            arrival = flights[index, 2] + time
            way_home = leg(uav, x, y, uav.x, uav.y)[1] if uav.endurance < math.inf else 0.0
            if max(arrival - vessel.deadline, arrival + vessel.on_scene + way_home - uav.endurance) <= leniency:
                stops[number, 0], stops[number, 1] = x, y
                flights[index, 0], flights[index, 1], flights[index, 2] = x, y, arrival + vessel.on_scene
                total += length
                if vessel.urgent:
                    urgent_time = max(urgent_time, arrival)
                continue
        shortfall += vessel.worth
    for index in range(len(uavs)):
        length, time = leg(uavs[index], flights[index, 0], flights[index, 1], uavs[index].x, uavs[index].y)
        total += length
        mission_time = max(mission_time, flights[index, 2] + time)
    return total, mission_time, urgent_time, shortfall


@entry
def decode_all(
    vessels: np.ndarray,
    uavs: np.ndarray,
    allocations: np.ndarray,
    orders: np.ndarray,
    angles: np.ndarray,
    lingers: bool,
    flights: np.ndarray,
    stops: np.ndarray,
    results: np.ndarray,
) -> None:
    """`decode` for each row of genes. `stops` ends up with those of the last row."""
    for row in range(len(results)):
        results[row, 0], results[row, 1], results[row, 2], results[row, 3] = decode(
            vessels, uavs, allocations[row], orders[row], angles[row], lingers, 0.0, flights, stops
        )
