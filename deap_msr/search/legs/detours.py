"""A way round every closed area: the fixed ones by their corners, and a moving circle turn by turn.

A wind that is too strong has no shape to follow, so a few set ways round it are tried.
"""

import math
from typing import NamedTuple

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.legs.hazards import STRONG_WIND, has_hazards, hazard_met, is_covered, met_when_steady
from deap_msr.search.legs.obstacles import NO_WAY, is_in_sight, way_round
from deap_msr.search.legs.sky_tables import Sky
from deap_msr.search.legs.storms import ATTEMPTS, CLEAR, nearer_side, next_turn
from deap_msr.search.legs.straight import straight_leg
from deap_msr.search.legs.targets import Target, intercept, still_point
from deap_msr.search.tables import NO, YES, Record, wide

MOST_TURNS = 24
"""Round one storm. Three quarters of a circle take so many."""
MOST_AIMS = 4
"""How often a way round fixed areas is sought again because its target has moved out of sight meanwhile."""
SIDESTEPS = (0.5 + 0.08j, 0.5 + 0.18j, 0.5 + 0.3j, 0.25 + 0.3j, 0.2 + 0.45j, 0.15 + 0.65j, 0.05 + 0.9j, 1.4j)
"""The first turn of each way round a strong wind, along and beside a leg of length 1. A second one mirrors it."""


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
    if storm != STRONG_WIND:
        best = _round_storm(sky, uav, target, stay, start, direct, storm)
    if best.arrival == math.inf and uav.wind_limit < math.inf and not _ends_covered(sky, uav, start, 0.0):
        return _round_wind(sky, uav, target, stay, start, direct.place)
    return best


@inlined
def _round_storm(
    sky: Sky, uav: Record, target: Target, stay: float, start: Progress, direct: Progress, storm: int
) -> Progress:
    best, first_side = _no_way(start), nearer_side(sky, storm, start.place, start.arrival, direct.place, direct.arrival)
    for side in (first_side, -first_side):
        way = _skirt(sky, uav, target, stay, start, storm, side, best.arrival)
        if way.arrival < best.arrival:
            best = way
            for index in range(way.turns):
                sky.spare_turns[index] = sky.turns[index]
    for index in range(best.turns):
        sky.turns[index] = sky.spare_turns[index]
    return best


@kernel
def _round_wind(sky: Sky, uav: Record, target: Target, stay: float, start: Progress, end: complex) -> Progress:
    """The first of the `SIDESTEPS`, to either side, that is open."""
    for attempt in range(2 * len(SIDESTEPS)):
        first = SIDESTEPS[attempt // 2].conjugate() if attempt % 2 else SIDESTEPS[attempt // 2]
        second = 1 - first.conjugate()
        here = _turn_at(sky, uav, start, start.place + first * (end - start.place))[0]
        if here.arrival < math.inf and second != first:
            here = _turn_at(sky, uav, here, start.place + second * (end - start.place))[0]
        if here.arrival < math.inf:
            way, met = _hop(sky, uav, target, stay, here, NO)
            if met == CLEAR and way.arrival < math.inf:
                return way
    return _no_way(start)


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
        way, met = _hop(sky, uav, target, stay, here, YES)
        if met == CLEAR:
            return way
        storm = storm if met == STRONG_WIND else met
        if way.arrival >= to_beat or _ends_covered(sky, uav, way, stay):  # Further round, it only gets later.
            break
    return _no_way(here)


@inlined
def _turn_once(sky: Sky, uav: Record, here: Progress, storm: int, side: float) -> Progress:
    for attempt in range(ATTEMPTS):
        turn, can_meet = next_turn(sky, uav, storm, side, attempt, here.place, here.arrival)
        if not can_meet:
            continue
        way, met = _turn_at(sky, uav, here, turn)
        if way.arrival < math.inf:
            return way
        storm = storm if met in (CLEAR, STRONG_WIND) else met
    return _no_way(here)


@kernel
def _turn_at(sky: Sky, uav: Record, here: Progress, turn: complex) -> tuple[Progress, int]:
    """On to a new turn; or no way, and any hazard that was met."""
    way, met = _hop(sky, uav, still_point(turn), 0.0, here, NO)
    if met != CLEAR or way.arrival == math.inf or way.turns >= len(sky.turns) - 1:
        return _no_way(here), met
    sky.turns[way.turns] = way.place
    return Progress(way.place, way.arrival, way.length, way.turns + 1), met


@kernel
def _hop(sky: Sky, uav: Record, target: Target, stay: float, start: Progress, line_first: bool) -> tuple[Progress, int]:
    """On from `start`, round fixed areas only; and the hazard that this meets. `line_first` gives up sooner."""
    end, arrival, length = intercept(sky, uav, target, start.place, start.arrival)
    way = Progress(end, arrival, start.length + length, start.turns)
    if line_first and arrival < math.inf:
        storm = hazard_met(sky, uav, start.place, start.arrival, end, arrival)
        if storm != CLEAR:
            return way, storm
    if len(sky.obstacles):
        way = _round_obstacles(sky, uav, target, start, way)
    if not has_hazards(sky, uav) or way.arrival == math.inf:
        return way, wide(CLEAR)
    return way, _hazard_on_the_way(sky, uav, stay, start, way)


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
            length, hours = straight_leg(sky, uav, last, turn, clock)
            last, clock, flown = turn, clock + hours, flown + length
        end, arrival, length = intercept(sky, uav, target, last, clock)
        way = Progress(end, arrival, flown + length, turns)
        if target.still or is_in_sight(sky, uav, last, end):
            return way
    return _no_way(start)


@inlined
def _hazard_on_the_way(sky: Sky, uav: Record, stay: float, start: Progress, way: Progress) -> int:
    last, clock = start.place, start.arrival
    for turn in sky.turns[start.turns : way.turns]:
        time = clock + straight_leg(sky, uav, last, turn, clock)[1]
        storm = hazard_met(sky, uav, last, clock, turn, time)
        if storm != CLEAR:
            return storm
        last, clock = turn, time
    storm = hazard_met(sky, uav, last, clock, way.place, way.arrival)
    if storm == CLEAR and stay > 0:
        return met_when_steady(sky, uav, way.place, way.arrival, way.place, way.arrival + stay)
    return storm
