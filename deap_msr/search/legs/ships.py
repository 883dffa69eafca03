"""Stations under way: where a UAV takes off from, and where it meets its ship again."""

import math

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.legs.knots import circle_on, knot_before
from deap_msr.search.legs.sky_tables import Sky
from deap_msr.search.legs.targets import still_point
from deap_msr.search.legs.way import Way, exists, no_way, way_to
from deap_msr.search.tables import NO, NONE, Record, wide

MOST_ROUNDS = 16
SETTLED = 1e-8
"""Hours between a guessed arrival and the true one."""
NEARLY_SETTLED = 1e-4
"""A way round a storm changes by jumps, so it may never settle further."""
FLATTEST = -0.02
"""The slope of the miss for a ship that can hardly be caught."""


@inlined
def station_at(sky: Sky | None, uav: Record, time: float) -> complex:
    if sky is not None:  # noqa: SIM102 numba prunes only a test that stands alone.
        if uav.ship != NONE:
            return _ship_at(sky, uav, time)
    return uav.home


@inlined
def velocity_of_station(sky: Sky | None, uav: Record, time: float) -> complex:
    if sky is not None:  # noqa: SIM102
        if uav.ship != NONE:
            return sky.knots[knot_before(sky, wide(uav.ship), time)].velocity
    return 0j


@kernel
def _ship_at(sky: Sky, uav: Record, time: float) -> complex:
    return circle_on(sky, wide(uav.ship), time)[0]


@inlined
def way_to_station(sky: Sky, uav: Record, start: complex, clock: float, avoiding: bool) -> Way:
    """Its arrival is over the station, before the descent."""
    if uav.ship == NONE:
        return way_to(sky, uav, still_point(uav.home), uav.descent, start, clock, avoiding)
    way = _way_to_ship(sky, uav, start, clock, clock, NO)
    return _way_to_ship(sky, uav, start, clock, way.arrival, avoiding) if avoiding and exists(way) else way


@kernel
def _way_to_ship(sky: Sky, uav: Record, start: complex, clock: float, guess: float, avoiding: bool) -> Way:
    """To where it is when the descent ends. By the secant method, from a guess at the arrival."""
    last_guess, last_miss = guess, 0.0
    for round_number in range(1, MOST_ROUNDS + 1):
        deck = still_point(_ship_at(sky, uav, guess + uav.descent))
        way = way_to(sky, uav, deck, uav.descent, start, clock, avoiding)
        miss = way.arrival - guess
        if miss == math.inf or abs(miss) < (SETTLED if round_number < MOST_ROUNDS else NEARLY_SETTLED):
            return way
        slope = -1.0 if guess == last_guess else min(FLATTEST, (miss - last_miss) / (guess - last_guess))
        last_guess, last_miss = guess, miss
        guess = max(clock, guess - miss / slope)
    return no_way(start)
