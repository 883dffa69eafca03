"""From genes to stops, turns and objectives; and what one UAV needs for one vessel alone."""

import math

import numpy as np

from deap_msr.search.compiled import entry, inlined, kernel
from deap_msr.search.legs import leg
from deap_msr.search.tables import UNASSIGNED, YES, Record, Sky, wide
from deap_msr.search.timed.intercept import disc_at
from deap_msr.search.timed.meeting import Way, meet, tardiness, way_home

BEARINGS = 24


@entry
def fly_all(
    vessels: np.ndarray,
    uavs: np.ndarray,
    sky: Sky,
    allocations: np.ndarray,
    orders: np.ndarray,
    angles: np.ndarray,
    lingers: bool,
    visits: np.ndarray,
    turns: np.ndarray,
    results: np.ndarray,
) -> int:
    """The three objectives and the shortfall of each row of genes.

    `visits` has a row for each vessel, with x NaN if it is not served, and then for each UAV's start. It and `turns`
    end up with the last genome's. Returns the number of turns, which may be more than fit.
    """
    count = noted = len(vessels)
    for row in range(len(results)):
        noted = wide(0)
        for index in range(len(uavs)):
            start, uav = visits[count + index], uavs[index]
            start.x, start.y, start.clock, start.flown = uav.start_x, uav.start_y, uav.start_time, uav.start_length
            start.urgent_time, start.before = 0.0, count + index  # A start's `before` is the route's last stop.
        for number in orders[row]:
            visit, vessel, index = visits[number], vessels[number], allocations[row, number]
            visit.x = math.nan
            if index == UNASSIGNED:
                continue
            uav, start, angle = uavs[index], visits[count + index], math.radians(angles[row, number])
            last = visits[start.before]
            stays = lingers or last.flown == uav.start_length
            way = meet(sky, uav, vessel, math.cos(angle), math.sin(angle), last.x, last.y, last.clock, stays)
            clock = way.arrival + vessel.on_scene
            visit.tardiness = tardiness(vessel, way.arrival)
            if visit.tardiness == math.inf:
                continue
            if uav.endurance == math.inf or clock + leg(uav, way.x, way.y, uav.x, uav.y)[1] <= uav.endurance:
                visit.x, visit.y, visit.clock, visit.flown = way.x, way.y, clock, last.flown + way.length
                visit.urgent_time = way.arrival if vessel.urgent else last.urgent_time
                visit.before, start.before = start.before, number
                noted = _note_turns(sky, way, wide(number), turns, noted)
        total = mission_time = urgent_time = shortfall = 0.0
        for index in range(len(uavs)):
            uav, node = uavs[index], visits[count + index].before
            while node < count or uav.airborne:  # Give up the last stops until the way home holds.
                last = visits[node]
                way = way_home(sky, uav, last.x, last.y, last.clock)
                if node >= count or (way.arrival <= uav.endurance and way.arrival < math.inf):
                    total, mission_time = total + last.flown + way.length, max(mission_time, way.arrival)
                    urgent_time = max(urgent_time, last.urgent_time)
                    noted = _note_turns(sky, way, count + index, turns, noted)
                    break
                last.x, node = math.nan, last.before
        for number in range(count):
            shortfall += vessels[number].worth if math.isnan(visits[number].x) else visits[number].tardiness
        results[row, 0], results[row, 1], results[row, 2], results[row, 3] = total, mission_time, urgent_time, shortfall
    return noted


@inlined
def _note_turns(sky: Sky, way: Way, owner: int, turns: np.ndarray, noted: int) -> int:
    for index in range(min(way.turns, len(turns) - noted)):
        row = turns[noted + index]
        row[0], row[1], row[2] = owner, sky.turns[0, index].x, sky.turns[0, index].y
    return noted + way.turns


@entry
def fly_alone(vessels: np.ndarray, uavs: np.ndarray, sky: Sky, results: np.ndarray, angles: np.ndarray) -> None:
    """For each vessel and UAV, up to the first that can serve it: the earliest arrival found, and the earliest
    landing among flights that meet the deadline. `angles` gets a contact angle that works."""
    for row in range(len(vessels)):
        for column in range(len(uavs)):
            vessel, uav = vessels[row], uavs[column]
            x, y, _ = disc_at(vessel, uav.curvature, uav.start_time)
            bearing = first = math.atan2(uav.start_y - y, uav.start_x - x)
            best, earliest, step = (math.inf, math.inf), math.inf, math.pi / BEARINGS
            for attempt in range(BEARINGS + 60 if vessel.radius > 0 else 1):
                trial = first + attempt * 2 * math.pi / BEARINGS if attempt < BEARINGS else bearing + step
                arrival, landing = _round_trip(sky, uav, vessel, trial)
                earliest = min(earliest, arrival)
                if (max(arrival, vessel.deadline), landing) < best:
                    best, bearing = (max(arrival, vessel.deadline), landing), trial
                elif attempt >= BEARINGS:
                    step = -step if step > 0 else -step / 3
                serves = best[0] <= vessel.deadline and best[1] <= uav.endurance and best[1] < math.inf
                if serves:
                    break
            results[row, column, 0], results[row, column, 1] = earliest, best[1]
            if serves:
                angles[row] = bearing
                break


@kernel
def _round_trip(sky: Sky, uav: Record, vessel: Record, bearing: float) -> tuple[float, float]:
    out = meet(sky, uav, vessel, math.cos(bearing), math.sin(bearing), uav.start_x, uav.start_y, uav.start_time, YES)
    if out.arrival == math.inf:
        return math.inf, math.inf
    return out.arrival, way_home(sky, uav, out.x, out.y, out.arrival + vessel.on_scene).arrival
