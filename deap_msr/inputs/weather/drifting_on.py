"""Once time 0 has moved on, objects drift further in the same weather: tracks grow, and a shore may come in reach."""

from dataclasses import replace

from deap_msr.model.adrift import SAME_PLACE, SAME_SHARE, drifts_with_weather, is_uniform, set_adrift
from deap_msr.model.drift import drift
from deap_msr.model.geometry import line
from deap_msr.model.scenario import Scenario, Vessel
from deap_msr.store.area_entries import MAX_TRACK

SAME_VELOCITY = 0.01
"""km/h."""


def drifted_on(scenario: Scenario) -> Scenario:
    """A motion or a track that the user gave is not the weather's, and stays as it is."""
    objects = [one for one in (*scenario.vessels, *(scenario.done or ())) if _may_be_adrift(scenario, one)]
    at_fixes = tuple(replace(one, motion=None, waypoints=()) for one in objects)
    with_own_growth = {one.id for one in objects if one.error_growth or _keeps_its_error(one)}
    again = set_adrift(replace(scenario, vessels=at_fixes, done=None), with_own_growth).vessels
    longer = {old.id: _lengthened(old, new) for old, new in zip(objects, again, strict=True) if new.waypoints}
    return replace(
        scenario,
        vessels=tuple(longer.get(one.id, one) for one in scenario.vessels),
        done=scenario.done and tuple(longer.get(one.id, one) for one in scenario.done),
    )


def ashore(scenario: Scenario) -> set[str]:
    """The objects whose drift has ended by time 0, in a scenario that has been drifted on."""
    objects = (one for one in (*scenario.vessels, *(scenario.done or ())) if one.drifter and one.waypoints)
    return {one.id for one in objects if one.seen < one.waypoints[-1].time < 0}


def with_own_datums(scenario: Scenario) -> set[str]:
    """The objects whose motion or track is not the weather's."""
    objects = (one for one in (*scenario.vessels, *(scenario.done or ())) if one.drifter)
    return {one.id for one in objects if not drifts_with_weather(scenario, one)}


def _may_be_adrift(scenario: Scenario, vessel: Vessel) -> bool:
    if not (vessel.drifter and vessel.motion):
        return bool(vessel.drifter and vessel.waypoints)
    if not is_uniform(scenario):
        return False
    motion, _ = drift(vessel.drifter, scenario.environment, vessel.position, vessel.seen)
    return abs(motion.velocity - vessel.motion.velocity) < SAME_VELOCITY


def _keeps_its_error(vessel: Vessel) -> bool:
    return len({point.error for point in vessel.waypoints}) <= 1


def _lengthened(old: Vessel, new: Vessel) -> Vessel:
    """The old entries stay, so that no datum jumps."""
    if not old.waypoints:
        return new
    end = old.waypoints[-1]
    gap = line(end.position, new.track.position_at(end.time))[0]
    if end.error is None or gap > SAME_PLACE + SAME_SHARE * line(old.position, end.position)[0]:
        return old
    offset = end.error - new.error(end.time)
    later = [
        point._replace(error=round(new.error(point.time) + offset, 6))
        for point in new.waypoints
        if point.time > end.time
    ]
    return replace(old, waypoints=(*old.waypoints, *later)[-MAX_TRACK:])
