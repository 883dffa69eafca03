"""A vessel that may be searched for keeps its past through news of its motion.

Such news replaces a vessel's fix by its datum. But particles drift from the fix, and sweeps are measured against the
datum and error of their own hour. So the fix is put back, with a track that joins the past to the future.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from deap_msr.inputs.news.originals import Originals, Past
from deap_msr.inputs.news.sweeps import may_be_sought
from deap_msr.model.adrift import TRACK_LASTS, set_adrift
from deap_msr.model.geometry import as_positions, line
from deap_msr.model.scenario import Scenario, Vessel
from deap_msr.model.track import Motion, Waypoint
from deap_msr.store.area_entries import MAX_TRACK

SPACING = 25.0
"""km between the entries of a held course. The track then stays within some 20 m of the geodesic."""
SAME_PLACE = 0.1
"""km by which a track may leave a held course, in its datum or its error, and still be taken for one."""
LEAST_AHEAD = 36.0
"""Hours. An object's joined track that has less left is drifted further."""
MOMENT = 1e-4
"""Hours in which a joined track goes over to the new error, if the news has changed that."""


def with_pasts(scenario: Scenario, originals: Originals) -> Scenario:
    until = max(TRACK_LASTS, scenario.flying_time)

    def joined(vessel: Vessel) -> Vessel:
        if not ((pasts := originals.pasts.get(vessel.id)) and may_be_sought(vessel)):
            return vessel
        fix, waypoints = pasts[0].vessel, [point for past in pasts for point in _of_past(past)]
        # An object's own track ends where it strands.
        end = vessel.waypoints[-1].time if vessel.drifter and vessel.waypoints else until
        waypoints += _between(vessel, vessel.seen, max(vessel.seen, end))
        return replace(
            vessel,
            position=fix.position,
            seen=fix.seen - pasts[0].time_zero,
            position_error=fix.position_error,
            motion=None,
            waypoints=_storable(waypoints),
        )

    return replace(scenario, vessels=tuple(map(joined, scenario.vessels)))


def _of_past(past: Past) -> Iterator[Waypoint]:
    begin = past.vessel.seen
    for point in _between(past.vessel, begin, past.until - MOMENT) if begin < past.until - MOMENT else ():
        yield point._replace(time=point.time - past.time_zero)


def _between(vessel: Vessel, begin: float, end: float) -> list[Waypoint]:
    trail = vessel.track.during(begin, end, SPACING)
    times, positions = trail.times.tolist(), as_positions(trail.positions, trail.geographic)
    return list(map(Waypoint, times, positions, map(vessel.error, times)))


def _storable(waypoints: Sequence[Waypoint]) -> tuple[Waypoint, ...]:
    """With rising times, and no more than a track holds."""
    rising = list(waypoints[:1])
    for point in waypoints[1:]:
        if point.time > rising[-1].time + MOMENT / 2:
            rising.append(point)
    kept = np.linspace(0, len(rising) - 1, min(len(rising), MAX_TRACK)).round().astype(int)
    return tuple(rising[index] for index in kept)


def without_pasts(scenario: Scenario, hours: float, originals: Originals) -> Scenario:
    """Take apart the tracks that the last replan joined, so that they do not run out. `hours` is the new time 0."""

    def going_on(vessel: Vessel) -> Vessel:
        is_joined = vessel.sweep_width and vessel.waypoints and "seen" in originals.of(vessel.id)
        if not (is_joined and (later := _from_time_zero(scenario, vessel, hours))):
            return vessel
        originals.keep_past(Past(vessel, until=0.0, time_zero=hours))
        return later

    return replace(
        scenario, vessels=tuple(map(going_on, scenario.vessels)), done=tuple(map(going_on, scenario.done or ()))
    )


def _from_time_zero(scenario: Scenario, vessel: Vessel, hours: float) -> Vessel | None:
    """As if its datum were a fix. None if its track is to stay: it has stranded, lasts long enough, or is a user's."""
    here, end = vessel.track.position_at(0.0), vessel.waypoints[-1]
    if end.time <= 0:
        return None
    fixed = replace(vessel, position=here, seen=0.0, position_error=vessel.error(0.0), waypoints=())
    if not vessel.drifter:
        length, course = line(here, end.position)
        held = replace(fixed, motion=Motion(course % 360, length / end.time) if length else None)
        return held if all(_is_on_track(held, vessel, point.time) for point in vessel.waypoints) else None
    if end.time - hours > max(LEAST_AHEAD, scenario.flying_time):
        return None
    with_own_growth = [vessel.id] if vessel.error_growth else []
    return set_adrift(replace(scenario, vessels=(fixed,), done=None), with_own_growth).vessels[0]


def _is_on_track(held: Vessel, vessel: Vessel, time: float) -> bool:
    gap = line(held.track.position_at(time), vessel.track.position_at(time))[0]
    return time <= 0 or max(gap, abs(held.error(time) - vessel.error(time))) < SAME_PLACE
