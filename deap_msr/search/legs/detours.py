"""A way round every closed area: the fixed ones by their corners, and a moving circle turn by turn."""

import math
from typing import NamedTuple

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.legs.obstacles import NO_WAY, is_in_sight, way_round
from deap_msr.search.legs.sky_tables import Sky
from deap_msr.search.legs.storms import ATTEMPTS, CLEAR, is_covered, nearer_side, next_turn, storm_met
from deap_msr.search.legs.straight import Target, intercept, still_point, straight_leg
from deap_msr.search.tables import NO, YES, Record, wide

MOST_TURNS = 24
"""Round one storm. Three quarters of a circle take so many."""
MOST_AIMS = 4
"""How often a way round fixed areas is sought again because its target has moved out of sight meanwhile."""


class Progress(NamedTuple):
    """How far a way has come. Its turns are the first of `sky.turns`."""

    place: complex
    arrival: float
    length: float
    turns: int


@kernel
def detour(sky: Sky, uav: Record, target: Target, stay: float, place: complex, clock: float) -> Progress:
    """The arrival is infinite if there is no way."""
    start = Progress(place, clock, 0.0, wide(0))
    direct, storm = _hop(sky, uav, target, stay, start, NO)
    if storm == CLEAR:
        return direct
    best = _no_way(start)
    if _ends_covered(sky, uav, direct, stay):
        return best
    first_side = nearer_side(sky, storm, place, clock, direct.place, direct.arrival)
    for side in (first_side, -first_side):
        way = _skirt(sky, uav, target, stay, start, storm, side, best.arrival)
        if way.arrival < best.arrival:
            best = way
            for index in range(way.turns):
                sky.spare_turns[index] = sky.turns[index]
    for index in range(best.turns):
        sky.turns[index] = sky.spare_turns[index]
    return best


@inlined
def _no_way(start: Progress) -> Progress:
    return Progress(start.place, math.inf, math.inf, start.turns)


@inlined
def _ends_covered(sky: Sky, uav: Record, end: Progress, stay: float) -> bool:
    return is_covered(sky, uav, end.place, end.arrival, end.arrival + stay)


@kernel
def _skirt(
    sky: Sky, uav: Record, target: Target, stay: float, here: Progress, storm: int, side: float, to_beat: float
) -> Progress:
    """Follow the storm's edge on one side until the target is in sight."""
    for _ in range(MOST_TURNS):
        here = _turn_once(sky, uav, here, storm, side)
        if here.arrival == math.inf:
            break
        way, storm = _hop(sky, uav, target, stay, here, YES)
        if storm == CLEAR:
            return way
        if way.arrival >= to_beat or _ends_covered(sky, uav, way, stay):  # Further round, it only gets later.
            break
    return _no_way(here)


@inlined
def _turn_once(sky: Sky, uav: Record, here: Progress, storm: int, side: float) -> Progress:
    for attempt in range(ATTEMPTS):
        turn, can_meet = next_turn(sky, uav, storm, side, attempt, here.place, here.arrival)
        if not can_meet:
            continue
        way, met = _hop(sky, uav, still_point(turn), 0.0, here, NO)
        if met != CLEAR:
            storm = met
        elif way.arrival < math.inf and way.turns < len(sky.turns) - 1:
            sky.turns[way.turns] = way.place
            return Progress(way.place, way.arrival, way.length, way.turns + 1)
    return _no_way(here)


@kernel
def _hop(sky: Sky, uav: Record, target: Target, stay: float, start: Progress, line_first: bool) -> tuple[Progress, int]:
    """On from `start`, round fixed areas only; and the storm that this meets. `line_first` gives up sooner."""
    end, arrival, length = intercept(uav, target, start.place, start.arrival)
    way = Progress(end, arrival, start.length + length, start.turns)
    if line_first and arrival < math.inf:
        storm = storm_met(sky, uav.curvature, start.place, start.arrival, end, arrival)
        if storm != CLEAR:
            return way, storm
    if len(sky.obstacles):
        way = _round_obstacles(sky, uav, target, start, way)
    if sky.storm_count == 0 or way.arrival == math.inf:
        return way, wide(CLEAR)
    return way, _storm_on_the_way(sky, uav, stay, start, way)


@inlined
def _round_obstacles(sky: Sky, uav: Record, target: Target, start: Progress, way: Progress) -> Progress:
    for aim in range(MOST_AIMS):
        turns = way_round(sky, uav, start.place, way.place, start.turns) if way.arrival < math.inf else NO_WAY
        if turns == NO_WAY:
            break
        if turns == start.turns and aim == 0:
            return way
        last, clock, flown = start.place, start.arrival, start.length
        for turn in sky.turns[start.turns : turns]:
            length, hours = straight_leg(uav, last, turn)
            last, clock, flown = turn, clock + hours, flown + length
        end, arrival, length = intercept(uav, target, last, clock)
        way = Progress(end, arrival, flown + length, turns)
        if target.still or is_in_sight(sky, uav, last, end):
            return way
    return _no_way(start)


@inlined
def _storm_on_the_way(sky: Sky, uav: Record, stay: float, start: Progress, way: Progress) -> int:
    last, clock = start.place, start.arrival
    for turn in sky.turns[start.turns : way.turns]:
        time = clock + straight_leg(uav, last, turn)[1]
        storm = storm_met(sky, uav.curvature, last, clock, turn, time)
        if storm != CLEAR:
            return storm
        last, clock = turn, time
    storm = storm_met(sky, uav.curvature, last, clock, way.place, way.arrival)
    if storm == CLEAR and stay > 0:
        return storm_met(sky, uav.curvature, way.place, way.arrival, way.place, way.arrival + stay)
    return storm
