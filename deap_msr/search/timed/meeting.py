"""The time-aware leg: from a place and an hour to a vessel or home, clear of every no-fly area."""

import math
from typing import NamedTuple

from deap_msr.search.compiled import inlined, kernel
from deap_msr.search.legs import leg
from deap_msr.search.tables import LATEST_COUNTED, NO, YES, Record, Sky, wide
from deap_msr.search.timed.intercept import Target, disc_at, intercept, on_range, still_point
from deap_msr.search.timed.obstacles import NO_WAY, crossings, gnomonic, way_round
from deap_msr.search.timed.storms import CLEAR, nearer_side, next_turn, storm_met

# Ever wider berths, and longer strides, for when a storm changes course or another area is in the way.
BERTHS = (1.001, 1.01, 1.04, 1.15, 1.15, 1.4, 1.9)
STRIDES = (0.5, 0.5, 0.5, 1.0, 4.0, 3.0, 5.0)
MOST_TURNS = 24


class Way(NamedTuple):
    """Where and when it ends. The first `turns` of `sky.turns[0]` lie on it."""

    x: float
    y: float
    arrival: float
    """Infinite if there is no way."""
    length: float
    turns: int


@inlined
def meet(
    sky: Sky, uav: Record, vessel: Record, cosine: float, sine: float, x: float, y: float, clock: float, lingers: bool
) -> Way:
    """To the point of the vessel's range in that direction. If `lingers`, a UAV that is in range stays put."""
    target = on_range(vessel, cosine, sine)
    if vessel.radius > 0:
        datum_x, datum_y, reach = disc_at(vessel, uav.curvature, clock)
        if vessel.still and not uav.airborne and (uav.x - datum_x) ** 2 + (uav.y - datum_y) ** 2 <= reach * reach:
            target = still_point(uav.x, uav.y)
        elif lingers and (x - datum_x) ** 2 + (y - datum_y) ** 2 <= reach * reach:
            target = still_point(x, y)
    return way_to(sky, uav, target, vessel.on_scene, x, y, clock)


@inlined
def tardiness(vessel: Record, arrival: float) -> float:
    """What an arrival adds to the shortfall; infinite if it is not allowed."""
    if arrival <= vessel.deadline and arrival < math.inf:
        return 0.0
    allowed = vessel.late_worth > 0 and arrival < math.inf
    return vessel.late_worth + min(LATEST_COUNTED, math.ceil(60 * (arrival - vessel.deadline))) if allowed else math.inf


@inlined
def way_home(sky: Sky, uav: Record, x: float, y: float, clock: float) -> Way:
    return way_to(sky, uav, still_point(uav.x, uav.y), 0.0, x, y, clock)


@inlined
def way_to(sky: Sky, uav: Record, target: Target, stay: float, x: float, y: float, clock: float) -> Way:
    if len(sky.obstacles) or len(sky.knots):
        return _detour(sky, uav, target, stay, Way(x, y, clock, 0.0, wide(0)))
    x, y, clock, length = intercept(uav, target, x, y, clock)
    return Way(x, y, clock, length, wide(0))


@inlined
def _no_way(start: Way) -> Way:
    return Way(start.x, start.y, math.inf, math.inf, start.turns)


@inlined
def _is_covered(sky: Sky, uav: Record, way: Way, stay: float) -> bool:
    return storm_met(sky, uav.curvature, way.x, way.y, way.arrival, way.x, way.y, way.arrival + stay) != CLEAR


@kernel
def _detour(sky: Sky, uav: Record, target: Target, stay: float, start: Way) -> Way:
    way, storm = _hop(sky, uav, target, stay, start, NO)
    if storm == CLEAR:
        return way
    best = _no_way(start)
    if not _is_covered(sky, uav, way, stay):
        first_side = nearer_side(sky, storm, start.x, start.y, start.arrival, way.x, way.y, way.arrival)
        for side in (first_side, -first_side):
            way = _skirt(sky, uav, target, stay, start, storm, side, best.arrival)
            if way.arrival < best.arrival:
                best = way
                for index in range(way.turns):
                    sky.turns[1, index] = sky.turns[0, index]
        for index in range(best.turns):
            sky.turns[0, index] = sky.turns[1, index]
    return best


@kernel
def _skirt(
    sky: Sky, uav: Record, target: Target, stay: float, here: Way, storm: int, side: float, to_beat: float
) -> Way:
    """Follow the storm's edge on one side until the target is in sight."""
    for _ in range(MOST_TURNS):
        for attempt in range(len(BERTHS)):
            x, y = next_turn(sky, uav, storm, side, BERTHS[attempt], STRIDES[attempt], here.x, here.y, here.arrival)
            if math.isnan(x):
                continue
            way, met = _hop(sky, uav, still_point(x, y), 0.0, here, NO)
            if met == CLEAR and way.arrival < math.inf:
                break
            storm = storm if met == CLEAR else met
        else:
            break
        if way.turns >= sky.turns.shape[1] - 1:
            break
        sky.turns[0, way.turns].x, sky.turns[0, way.turns].y = way.x, way.y
        here = Way(way.x, way.y, way.arrival, way.length, way.turns + 1)
        way, met = _hop(sky, uav, target, stay, here, YES)
        if met == CLEAR:
            return way
        if way.arrival >= to_beat or _is_covered(sky, uav, way, stay):  # Further round, it only gets later.
            break
        storm = met
    return _no_way(here)


@kernel
def _hop(sky: Sky, uav: Record, target: Target, stay: float, start: Way, in_sight: bool) -> tuple[Way, int]:
    """On from `start`, round fixed areas only; and the storm that this meets. `in_sight` tests the line first."""
    k, turns = uav.curvature, start.turns
    x, y, arrival, length = intercept(uav, target, start.x, start.y, start.arrival)
    if in_sight and arrival < math.inf:
        storm = storm_met(sky, k, start.x, start.y, start.arrival, x, y, arrival)
        if storm != CLEAR:
            return Way(x, y, arrival, length, turns), storm
    for rounds_left in range(4 if len(sky.obstacles) else -1, -1, -1):
        turns = way_round(sky, uav, start.x, start.y, x, y, start.turns) if arrival < math.inf else NO_WAY
        if turns == NO_WAY or rounds_left == 0:
            return _no_way(start), wide(CLEAR)
        if turns == start.turns and rounds_left == 4:
            break
        last_x, last_y, clock, flown = start.x, start.y, start.arrival, 0.0
        for turn in sky.turns[0, start.turns : turns]:
            length, hours = leg(uav, last_x, last_y, turn.x, turn.y)
            last_x, last_y, clock, flown = turn.x, turn.y, clock + hours, flown + length
        aimed_x, aimed_y = x, y
        x, y, arrival, length = intercept(uav, target, last_x, last_y, clock)
        length += flown
        if abs(x - aimed_x) + abs(y - aimed_y) < 1e-9:
            break
        (x1, y1), (x2, y2) = gnomonic(k, last_x, last_y), gnomonic(k, x, y)
        if not crossings(sky, x1, y1, x2, y2):  # The target has moved on during the detour, but is still in sight.
            break
    way, storm = Way(x, y, arrival, start.length + length, turns), wide(CLEAR)
    if len(sky.knots) and arrival < math.inf:
        last_x, last_y, clock = start.x, start.y, start.arrival
        for index in range(start.turns, turns + 1 + (stay > 0)):
            next_x, next_y, time = x, y, arrival + (stay if index > turns else 0.0)
            if index < turns:
                next_x, next_y = sky.turns[0, index].x, sky.turns[0, index].y
                time = clock + leg(uav, last_x, last_y, next_x, next_y)[1]
            storm = storm_met(sky, k, last_x, last_y, clock, next_x, next_y, time)
            if storm != CLEAR:
                break
            last_x, last_y, clock = next_x, next_y, time
    return way, storm
