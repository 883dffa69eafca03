"""What a plan has searched in vain up to the new time 0. The next search starts from what that has left."""

import logging
import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from deap_msr.errors import listed
from deap_msr.model.clock import spoken
from deap_msr.model.cloud import cloud_of
from deap_msr.model.flight import trail
from deap_msr.model.geometry import as_positions
from deap_msr.model.plan import Plan
from deap_msr.model.scenario import Scenario, Sweep, Vessel
from deap_msr.model.sighting import TRAIL_SPACING, beside_datum, sight_of, success
from deap_msr.model.track import Trail, Waypoint
from deap_msr.store.area_entries import MAX_TRACK

DECIMALS = 6
"""Of a sweep's numbers: a tenth of a metre of latitude, and a few milliseconds."""
SAME_CHANCE = 0.002
"""What the particles' own noise may add to the chance of the same sweeps."""
HALVINGS = 8
"""They find the part of a search that may count to within half a percent of its hours."""

Flights = Sequence[tuple[str, Trail]]
"""Each with its UAV."""

log = logging.getLogger(__name__)


def may_be_sought(vessel: Vessel) -> bool:
    return bool(vessel.sweep_width) and vessel.uncertain_from < math.inf


def without_sweeps(scenario: Scenario) -> Scenario:
    """They are set aside while the news is taken in, and `with_sweeps` brings back those that still count."""
    return replace(
        scenario,
        vessels=tuple(replace(one, searched=()) for one in scenario.vessels),
        done=scenario.done and tuple(replace(one, searched=()) for one in scenario.done),
    )


def with_sweeps(
    now: Scenario, before: Scenario, plan: Plan, hours: float, sighted: Collection[str], lost: Collection[str]
) -> Scenario:
    """`now`, in which each open vessel that has not been sighted has all that has been flown for it."""
    still_open = (one for one in before.vessels if one.id in now.vessel_by_id and one.id not in sighted)
    if not (sought := [one for one in still_open if one.searched or may_be_sought(one)]):
        return now
    begun = [route for route in plan.routes if route.launch < hours]
    flights = [(route.uav, trail(before, route, TRAIL_SPACING)) for route in begun]
    swept, searchers = {}, set()
    for old in sought:
        flown = list(_flown(before, old, flights, hours)) if may_be_sought(old) else []
        searchers |= {uav for uav, _ in flown}
        if sweeps := (*old.searched, *(sweep for _, sweep in flown)):
            earned = success(before, replace(old, searched=sweeps), ())
            new = replace(now.vessel_by_id[old.id], searched=_up_to(_earlier(sweeps, hours), 0.0))
            swept[old.id] = _claiming_no_more(now, new, earned)
    if gone := sorted(searchers & set(lost)):
        log.warning(
            "The search by %s counts as flown up to the new time 0. For one that was lost earlier, first replan"
            " at the time of its loss.",
            listed(gone),
        )
    return replace(now, vessels=tuple(swept.get(one.id, one) for one in now.vessels))


def _flown(scenario: Scenario, vessel: Vessel, flights: Flights, hours: float) -> Iterator[tuple[str, Sweep]]:
    """Every leg counts that came near enough, whatever it was flown for."""
    cloud = cloud_of(scenario, vessel)
    for uav, flight in flights:
        begin, end = flight.times[[0, -1]].tolist()
        sight = sight_of(cloud, vessel.sweep_width, end)
        for times, _ in beside_datum(vessel, flight.during(begin, min(end, hours)), sight):
            waypoints = _waypoints(flight.during(times[0], times[-1]))
            for first in range(0, len(waypoints) - 1, MAX_TRACK - 1):  # Each piece begins where the last one ends.
                yield uav, Sweep(vessel.sweep_width, waypoints[first : first + MAX_TRACK])


def _waypoints(stretch: Trail) -> tuple[Waypoint, ...]:
    positions = as_positions(stretch.positions.round(DECIMALS), stretch.geographic)
    return tuple(map(Waypoint, stretch.times.tolist(), positions))


def _earlier(sweeps: Sequence[Sweep], hours: float) -> Iterator[Sweep]:
    for width, waypoints in sweeps:
        times = np.array([point.time - hours for point in waypoints]).round(DECIMALS) + 0.0  # That turns -0.0 into 0.0.
        distinct = dict(zip(times.tolist(), waypoints, strict=True))  # A track's times must rise.
        yield Sweep(width, tuple(point._replace(time=time) for time, point in distinct.items()))


def _up_to(sweeps: Iterable[Sweep], time: float) -> tuple[Sweep, ...]:
    """With only the legs that had ended by then."""
    parts = (Sweep(width, tuple(point for point in waypoints if point.time <= time)) for width, waypoints in sweeps)
    return tuple(part for part in parts if len(part.waypoints) > 1)


def _claiming_no_more(scenario: Scenario, vessel: Vessel, earned: float) -> Vessel:
    """News may narrow the cloud in the past too, and so flatter the sweeps. The latest of them are then left out."""

    def searched_up_to(time: float) -> Vessel:
        return replace(vessel, searched=_up_to(vessel.searched, time))

    def is_earned(time: float) -> bool:
        return success(scenario, searched_up_to(time), ()) <= earned + SAME_CHANCE

    if is_earned(0.0):
        return vessel
    safe, too_late = min(sweep.waypoints[0].time for sweep in vessel.searched), 0.0
    for _ in range(HALVINGS):
        middle = (safe + too_late) / 2
        safe, too_late = (middle, too_late) if is_earned(middle) else (safe, middle)
    log.warning(
        "With this news, the search for %s would seem better than the %.0f%% that it has earned, so what was flown"
        " in the last %s is not counted.",
        *(vessel.id, 100 * earned, spoken(-safe)),
    )
    return searched_up_to(safe)
