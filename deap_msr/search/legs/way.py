"""The timed leg, from a place and an hour to a target."""

import math
from typing import NamedTuple

from deap_msr.jit.compiled import inlined
from deap_msr.search.legs.detours import detour
from deap_msr.search.legs.sky_tables import Sky
from deap_msr.search.legs.targets import Target, intercept
from deap_msr.search.tables import Record, wide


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
    wait: float
    """Hours before it begins."""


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
                return Way(end, arrival, length, turns, sky.turns[0], sky.turns[turns - 1], 0.0)
            return Way(end, arrival, length, turns, end, start, 0.0)
    end, arrival, length = intercept(sky, uav, target, start, clock)
    return Way(end, arrival, length, wide(0), end, start, 0.0)


@inlined
def no_way(start: complex) -> Way:
    return Way(start, math.inf, math.inf, wide(0), start, start, 0.0)


@inlined
def exists(way: Way) -> bool:
    return way.arrival < math.inf
