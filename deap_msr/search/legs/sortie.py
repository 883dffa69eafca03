"""The legs of a sortie, with its take-off, its landing and any wait. The decoder and the annealer fly these.

A UAV that may wait does so only where it must, and for as few whole minutes as it can. On the ground it waits until
it can fly to its first stop and back. In the air it holds until the next leg is open, or
while that gets it there sooner than a detour would.
"""

import math
from typing import NamedTuple

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.legs.hazards import has_hazards, is_covered
from deap_msr.search.legs.obstacles import is_inside
from deap_msr.search.legs.ships import station_at, way_to_station
from deap_msr.search.legs.sky_tables import Sky
from deap_msr.search.legs.targets import Target, contact_target, disc_at, still_point
from deap_msr.search.legs.waits import after_try, is_over, next_try, on_the_minute, outcome, scan_from
from deap_msr.search.legs.way import Way, exists, no_way, way_to
from deap_msr.search.tables import NO, NONE, YES, Record
from deap_msr.search.vectors import is_within

SHORTEST_EXTRA_HOLD = 0.1
"""Hours. Against a shorter detour, trying holds is not worth its time."""


class Origin(NamedTuple):
    """Where a leg begins."""

    place: complex
    """Of no account on the ground, where the station gives it."""
    clock: float
    """The earliest time to leave, or to take off."""
    on_ground: bool


class Goal(NamedTuple):
    target: Target
    stay: float
    is_home: bool


@inlined
def contact(vessel: Record, offset: complex) -> Goal:
    return Goal(contact_target(vessel, offset), vessel.on_scene, NO)


@inlined
def lingering(vessel: Record, place: complex) -> Goal:
    return Goal(still_point(place), vessel.on_scene, NO)


@inlined
def home(uav: Record) -> Goal:
    return Goal(still_point(uav.home), 0.0, YES)


@inlined
def leg(sky: Sky | None, uav: Record, origin: Origin, goal: Goal, avoiding: bool) -> Way:
    """At home, its arrival is the landing. Closed areas count only if `avoiding`, and only then may it wait."""
    if sky is not None:
        return _leg_under_sky(sky, uav, origin, goal, avoiding)
    way = way_to(sky, uav, goal.target, goal.stay, origin.place, sets_out(uav, origin), avoiding)
    return _later(way, uav.descent if goal.is_home else 0.0, 0.0)


@kernel
def _leg_under_sky(sky: Sky, uav: Record, origin: Origin, goal: Goal, avoiding: bool) -> Way:
    if not (uav.may_wait and avoiding):
        return _at_once(sky, uav, origin, goal, avoiding)
    if origin.on_ground:
        return _after_earliest_take_off(sky, uav, origin, goal)
    return _after_least_hold(sky, uav, origin, goal)


@inlined
def leg_to_vessel(sky: Sky | None, uav: Record, origin: Origin, vessel: Record, offset: complex, lingers: bool) -> Way:
    """If it `lingers`, a UAV that is in range already stays where it is."""
    stays = lingers and is_in_range(sky, vessel, uav, origin)
    return leg(sky, uav, origin, lingering(vessel, origin.place) if stays else contact(vessel, offset), YES)


@inlined
def is_in_range(sky: Sky | None, vessel: Record, uav: Record, origin: Origin) -> bool:
    """Never for one that may yet wait, as the vessel would not."""
    if uav.may_wait and origin.on_ground and not (vessel.still and uav.ship == NONE):
        return False
    datum, reach = disc_at(sky, vessel, uav.curvature, sets_out(uav, origin))
    return reach > 0 and is_within(origin.place - datum, reach)


@inlined
def take_off(sky: Sky | None, uav: Record, earliest: float) -> Origin:
    if uav.airborne:
        return Origin(uav.start, earliest, NO)
    return Origin(uav.start if uav.ship == NONE else station_at(sky, uav, earliest), earliest, YES)


@inlined
def sets_out(uav: Record, origin: Origin) -> float:
    return origin.clock + uav.climb if origin.on_ground else origin.clock


@kernel
def _at_once(sky: Sky, uav: Record, origin: Origin, goal: Goal, avoiding: bool) -> Way:
    clock = sets_out(uav, origin)
    if avoiding and clock > origin.clock and is_covered(sky, uav, origin.place, origin.clock, clock):
        return no_way(origin.place)
    if avoiding and origin.on_ground and uav.ship != NONE and is_inside(sky, uav, origin.place):
        return no_way(origin.place)
    if goal.is_home:
        return _later(way_to_station(sky, uav, origin.place, clock, avoiding), uav.descent, 0.0)
    return way_to(sky, uav, goal.target, goal.stay, origin.place, clock, avoiding)


@inlined
def _later(way: Way, hours: float, wait: float) -> Way:
    return Way(way.end, way.arrival + hours, way.length, way.turns, way.toward, way.approach, wait)


@kernel
def _after_wait(sky: Sky, uav: Record, origin: Origin, goal: Goal, until: float) -> Way:
    if until == math.inf:
        return no_way(origin.place)
    if origin.on_ground:
        later = take_off(sky, uav, until)
    elif until > origin.clock and is_covered(sky, uav, origin.place, origin.clock, until):
        return no_way(origin.place)
    else:
        later = Origin(origin.place, until, NO)
    return _later(_at_once(sky, uav, later, goal, YES), 0.0, until - origin.clock)


@kernel
def _after_least_hold(sky: Sky, uav: Record, origin: Origin, goal: Goal) -> Way:
    way = _after_wait(sky, uav, origin, goal, origin.clock)
    if not exists(way):
        scan = scan_from(origin.clock, min(origin.clock + uav.endurance, uav.last_change))
        while not is_over(scan):
            scan = after_try(scan, exists(_after_wait(sky, uav, origin, goal, next_try(scan))))
        way = _after_wait(sky, uav, origin, goal, outcome(scan))
    if way.turns and has_hazards(sky, uav):
        return _sooner_than_detour(sky, uav, origin, goal, way)
    return way


@inlined
def _sooner_than_detour(sky: Sky, uav: Record, origin: Origin, goal: Goal, way: Way) -> Way:
    """Chasing round a storm can take longer than letting it pass."""
    leaves = best = origin.clock + way.wait
    soonest = way.arrival
    extra = (way.arrival - _at_once(sky, uav, Origin(origin.place, leaves, NO), goal, NO).arrival) / 2
    if extra < SHORTEST_EXTRA_HOLD:
        return way
    while SHORTEST_EXTRA_HOLD <= extra < math.inf:
        until = on_the_minute(leaves + extra)
        arrival = _after_wait(sky, uav, origin, goal, until).arrival
        if arrival < soonest:
            best, soonest = until, arrival
        extra /= 2
    return _after_wait(sky, uav, origin, goal, best)


@kernel
def _after_earliest_take_off(sky: Sky, uav: Record, origin: Origin, goal: Goal) -> Way:
    launch = origin.clock
    if not _can_go_and_return(sky, uav, origin, goal, launch):
        scan = scan_from(launch, uav.last_change)
        while not is_over(scan):
            scan = after_try(scan, _can_go_and_return(sky, uav, origin, goal, next_try(scan)))
        # With no way back from there, other stops may yet lead home.
        launch = launch if outcome(scan) == math.inf else outcome(scan)
    return _after_wait(sky, uav, origin, goal, launch)


@kernel
def _can_go_and_return(sky: Sky, uav: Record, origin: Origin, goal: Goal, launch: float) -> bool:
    if _is_too_far(sky, uav, goal, launch):  # Quick, and mostly the reason.
        return False
    way = _after_wait(sky, uav, origin, goal, launch)
    if not exists(way) or way.arrival - launch > uav.endurance:
        return False
    back = _after_least_hold(sky, uav, Origin(way.end, way.arrival + goal.stay, NO), home(uav))
    return exists(back) and back.arrival - launch <= uav.endurance


@inlined
def _is_too_far(sky: Sky, uav: Record, goal: Goal, launch: float) -> bool:
    """Even under an open sky."""
    way = _at_once(sky, uav, take_off(sky, uav, launch), goal, NO)
    if not exists(way):
        return True
    back = _at_once(sky, uav, Origin(way.end, way.arrival + goal.stay, NO), home(uav), NO)
    return back.arrival - launch > uav.endurance
