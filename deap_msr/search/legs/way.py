"""The timed leg. The decoder and the annealer fly every leg through `way_to`."""

import math
from typing import NamedTuple

from deap_msr.search.compiled import inlined
from deap_msr.search.legs.detours import detour
from deap_msr.search.legs.sky_tables import Sky
from deap_msr.search.legs.straight import Target, contact_target, disc_at, intercept, still_point
from deap_msr.search.tables import YES, Record, wide
from deap_msr.search.vectors import is_within


class Way(NamedTuple):
    end: complex
    arrival: float
    """Infinite if there is no way."""
    length: float
    turns: int
    """How many. Until the next leg is flown, they are the first of `sky.turns`."""
    toward: complex
    """The first turn, or else the end."""
    approach: complex
    """The last turn, or else the start."""


@inlined
def way_to(
    sky: Sky | None, uav: Record, target: Target, stay: float, start: complex, clock: float, avoiding: bool
) -> Way:
    """To a target, where the UAV will `stay` so long. Closed areas count only if `avoiding`.

    A world without any has no `sky`, and numba then compiles none of the code for detours.
    """
    if sky is not None:  # noqa: SIM102 numba prunes only a test that stands alone.
        if avoiding:
            end, arrival, length, turns = detour(sky, uav, target, stay, start, clock)
            if turns:
                return Way(end, arrival, length, turns, sky.turns[0], sky.turns[turns - 1])
            return Way(end, arrival, length, turns, end, start)
    end, arrival, length = intercept(uav, target, start, clock)
    return Way(end, arrival, length, wide(0), end, start)


@inlined
def way_home(sky: Sky | None, uav: Record, start: complex, clock: float) -> Way:
    return way_to(sky, uav, still_point(uav.home), 0.0, start, clock, YES)


@inlined
def way_to_vessel(
    sky: Sky | None, uav: Record, vessel: Record, offset: complex, start: complex, clock: float, lingers: bool
) -> Way:
    """If it `lingers`, a UAV that is in range already stays where it is."""
    stays = lingers and is_in_range(vessel, uav, start, clock)
    target = still_point(start) if stays else contact_target(vessel, offset)
    return way_to(sky, uav, target, vessel.on_scene, start, clock, YES)


@inlined
def is_in_range(vessel: Record, uav: Record, place: complex, time: float) -> bool:
    datum, reach = disc_at(vessel, uav.curvature, time)
    return reach > 0 and is_within(place - datum, reach)


@inlined
def exists(way: Way) -> bool:
    return way.arrival < math.inf
