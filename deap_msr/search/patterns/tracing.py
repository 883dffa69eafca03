"""Flying through the points of a pattern for as long as what follows is not delayed."""

from typing import NamedTuple

import numpy as np

from deap_msr.jit.compiled import entry, inlined, kernel
from deap_msr.jit.references import by_reference
from deap_msr.search.legs.sky_tables import Sky
from deap_msr.search.legs.sortie import Goal, Origin, leg, take_off
from deap_msr.search.legs.targets import still_point
from deap_msr.search.legs.way import Way, exists
from deap_msr.search.tables import FLAG, NO, NONE, NUMBER, POINT, YES, Record, record_type, wide
from deap_msr.search.vectors import norm, scaled, unit

# The time between the stop before a search and the stop after it.
SLOT = record_type(
    start=POINT,
    leaves=NUMBER,
    end=POINT,
    due=NUMBER,
    stay=NUMBER,  # At its end.
    shortest_leg=NUMBER,
    on_ground=FLAG,
    ends_at_home=FLAG,
)
TRACED = record_type(
    place=POINT,
    arrival=NUMBER,
    progress=NUMBER,  # The point of the pattern that it is, or leads to. The last one has a fraction.
)
LONGEST_DETOUR = 2.0
"""Times the straight leg. A point that takes a longer way round a closed area is left out."""
HALVINGS = 24


class Rows(NamedTuple):
    """Of the traced points: turns on the way in, the stop, the pattern up to `last`, and turns on the way out."""

    stop: int
    """NONE if no point can be reached in time."""
    last: int
    total: int


@entry
def trace(uavs: np.ndarray, sky: Sky | None, slots: np.ndarray, points: np.ndarray, out: np.ndarray) -> Rows:
    """For the one UAV and the one slot. `out` must have room for the turns of a leg beyond the longest pattern."""
    uav, slot = uavs[0], slots[0]
    stop, count = _fly_through(by_reference(sky), uav, slot, points, out)
    last = count - 1
    while last >= stop >= 0 and not _is_in_time(by_reference(sky), uav, slot, out[last].place, out[last].arrival):
        last -= 1
    if last < stop or stop == NONE:
        return Rows(wide(NONE), wide(0), wide(0))
    if last + 1 < count:
        last = _use_up_the_time(by_reference(sky), uav, slot, out, stop, last)
    way = _way_out(by_reference(sky), uav, slot, out[last].place, out[last].arrival)
    return Rows(stop, last, _note(by_reference(sky), way, out[last].progress, out, last + 1) - 1)


@inlined
def _fly_through(sky: Sky | None, uav: Record, slot: Record, points: np.ndarray, out: np.ndarray) -> tuple[int, int]:
    """Until the time is up. Returns the row of the first point that is reached, and the number of rows."""
    here = take_off(sky, uav, slot.leaves) if slot.on_ground else Origin(slot.start, slot.leaves, NO)
    stop, count, room = wide(NONE), wide(0), len(out) - 2 * _most_turns(sky) - 2
    for index in range(len(points)):
        way = _way_to(sky, uav, here, points[index])
        is_far_round = stop != NONE and way.turns > 0 and way.length > LONGEST_DETOUR * norm(way.end - here.place)
        if not exists(way) or is_far_round:
            continue
        first, count = count, _note(sky, way, float(index), out, count)
        for row in range(first, count - 1):
            out[row].arrival = _way_to(sky, uav, here, out[row].place).arrival
            here = Origin(out[row].place, out[row].arrival, NO)
        stop, here = count - 1 if stop == NONE else stop, Origin(way.end, way.arrival, NO)
        if way.arrival > slot.due or count >= room:
            break
    return stop, count


@inlined
def _use_up_the_time(sky: Sky | None, uav: Record, slot: Record, out: np.ndarray, stop: int, last: int) -> int:
    """On the leg after row `last`; or, if too little of it is left to turn into, by drawing out the leg before."""
    here, cut = out[last], out[last + 1]
    share, place, arrival = _as_far_as_in_time(sky, uav, slot, here, cut.place)
    if norm(place - here.place) < slot.shortest_leg and last > stop:
        beyond = here.place + scaled(unit(here.place - out[last - 1].place), 2 * slot.shortest_leg)
        _, here.place, here.arrival = _as_far_as_in_time(sky, uav, slot, here, beyond)
        return last
    cut.place, cut.arrival, cut.progress = place, arrival, here.progress + share * (cut.progress - here.progress)
    return last + 1


@kernel
def _as_far_as_in_time(
    sky: Sky | None, uav: Record, slot: Record, here: Record, toward: complex
) -> tuple[float, complex, float]:
    """The share of that straight leg, and where and when it ends."""
    origin, low, high = Origin(here.place, here.arrival, NO), 0.0, 1.0
    place, arrival = here.place, here.arrival
    for _ in range(HALVINGS):
        share = (low + high) / 2
        way = _way_to(sky, uav, origin, here.place + scaled(toward - here.place, share))
        if exists(way) and way.turns == 0 and _is_in_time(sky, uav, slot, way.end, way.arrival):
            low, place, arrival = share, way.end, way.arrival
        else:
            high = share
    return low, place, arrival


@inlined
def _is_in_time(sky: Sky | None, uav: Record, slot: Record, place: complex, clock: float) -> bool:
    return clock <= slot.due and _way_out(sky, uav, slot, place, clock).arrival <= slot.due


@inlined
def _way_to(sky: Sky | None, uav: Record, origin: Origin, point: complex) -> Way:
    return _way(sky, uav, origin, Goal(still_point(point), 0.0, NO))


@inlined
def _way_out(sky: Sky | None, uav: Record, slot: Record, place: complex, clock: float) -> Way:
    return _way(sky, uav, Origin(place, clock, NO), Goal(still_point(slot.end), slot.stay, slot.ends_at_home))


@kernel
def _way(sky: Sky | None, uav: Record, origin: Origin, goal: Goal) -> Way:
    """Not inlined, since one copy of the leg is quicker to compile."""
    return leg(sky, uav, origin, goal, YES)


@kernel
def _note(sky: Sky | None, way: Way, progress: float, out: np.ndarray, count: int) -> int:
    """Its turns and its end, from row `count` on. Returns the new number of rows."""
    if sky is not None:
        for index in range(way.turns):
            out[count + index].place, out[count + index].progress = sky.turns[index], progress
    end = out[count + way.turns]
    end.place, end.arrival, end.progress = way.end, way.arrival, progress
    return count + way.turns + 1


@inlined
def _most_turns(sky: Sky | None) -> int:
    if sky is not None:
        return len(sky.turns)
    return 0
