"""Fresh fixes and other news of vessels. No news moves the past."""

import logging
import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from statistics import mode
from typing import Any

from deap_msr.errors import InputError, listed, located
from deap_msr.inputs.news.originals import OF_A_FIX, OF_A_VISIT, Originals, Past
from deap_msr.inputs.overrides import MOTION_KEYS, Document, carried_on
from deap_msr.inputs.plausibility import report_ages
from deap_msr.inputs.vessels.choosing import chosen
from deap_msr.inputs.vessels.reckoning import vessel_entries
from deap_msr.inputs.vessels.sightings import Sighting
from deap_msr.model.geometry import Position, line
from deap_msr.model.scenario import Scenario, Vessel
from deap_msr.store.key import hoisted
from deap_msr.store.scenario_keys import POSITION_KEYS, VESSEL_KEYS
from deap_msr.store.values import length

FIX_KEYS = (*POSITION_KEYS, "seen")
TRACK_KEYS = frozenset((*FIX_KEYS, *MOTION_KEYS, "position_error"))
SAME_TIME = 1e-6
"""Hours."""
SAME_FIX = 0.02
"""km: a hundredth of a minute of latitude, to which positions are often written."""
SAME_DEADLINE = 1 / 60
"""Hours."""

log = logging.getLogger(__name__)


def everyone(scenario: Scenario) -> dict[str, Vessel]:
    return {vessel.id: vessel for vessel in (*scenario.vessels, *(scenario.done or ()))}


def reckoned_up_to(scenario: Scenario, names: Collection[str], time: float, originals: Originals) -> Scenario:
    """These vessels' datums and errors at `time` replace their fixes, which `originals` then keeps.

    Their motion can so change from then on.
    """

    def reckoned(vessel: Vessel) -> Vessel:
        if vessel.id not in names or vessel.seen == time:
            return vessel
        originals.keep(vessel.id, seen=vessel.seen - time, position_error=vessel.position_error)
        originals.keep_past(Past(vessel, until=time, time_zero=time))
        position, motion = carried_on(vessel.position, vessel.motion, time - vessel.seen)
        position = vessel.track.position_at(time) if vessel.waypoints else position
        return replace(vessel, position=position, motion=motion, seen=time, position_error=vessel.error(time))

    return replace(
        scenario, vessels=tuple(map(reckoned, scenario.vessels)), done=tuple(map(reckoned, scenario.done or ()))
    )


def changes_track_without_fix(sighting: Sighting) -> bool:
    says_how = sighting.speed is not None or sighting.typed_as or not TRACK_KEYS.isdisjoint(sighting.details or ())
    return bool(says_how) and not sighting.is_fix


def joining(sightings: list[Sighting], scenario: Scenario, within: float | str | None, path: Path) -> list[Sighting]:
    """All news of known vessels, and the new ones that are near enough."""
    known, stations = everyone(scenario), [station.position for station in scenario.stations]
    if any(not isinstance(sighting.position, type(stations[0])) for sighting in sightings):
        raise InputError(f"{path}: its vessels have other coordinates than the plan; they cannot be mixed")
    if within is None or not (new := [one for one in sightings if one.id not in known]):
        return sightings
    with located("--within"):
        radius = length(within)
    return [one for one in sightings if one.id in known] + chosen(new, stations, None, radius, may_be_none=True)


def add_news(
    document: Document,
    scenario: Scenario,
    sightings: list[Sighting],
    start: float | None,
    originals: Originals,
    path: Path,
) -> set[str]:
    """Returns the ids of the known vessels that have been sighted."""
    known = {entry["id"]: entry for entry in (*document["vessels"], *document["done"])}
    report_ages([one for one in sightings if one.is_fix], start)
    with located(path):
        entries = vessel_entries(sightings, start, timed=True, own_growth=False)
    usual, before, sighted = _usual_values(scenario, document), everyone(scenario), set()
    for sighting, entry in zip(sightings, entries, strict=True):
        if sighting.id not in known:
            document["vessels"].append(usual | entry)
        elif _take_in(known[sighting.id], before[sighting.id], sighting, entry, originals):
            sighted.add(sighting.id)
    done = {entry["id"] for entry in document["done"]}
    if again := [one.id for one in sightings if not one.logged and one.id in done]:
        log.warning("%s: reached already: %s. Name any that still need a UAV in --missed.", path, listed(again))
    return sighted


def _take_in(
    old: dict[str, Any], vessel: Vessel, sighting: Sighting, entry: Mapping[str, Any], originals: Originals
) -> bool:
    """Change a known vessel's entry. Returns whether the news is a sighting."""
    given = {key: value for key, value in entry.items() if value is not None}
    originals.take(vessel.id, given.keys() & OF_A_VISIT)  # News outdates them.
    original = originals.of(vessel.id)
    seen = original.get("seen", old.get("seen", 0.0))
    if vessel.sweep_width and _repeats_fix(sighting, given, vessel.position, seen):
        given["seen"] = seen
        is_sighting = False
        may_move_it = "seen" not in original and _corrects_drift(given, old)
    else:
        is_sighting = sighting.is_fix and _is_fresh(given.get("seen", 0.0), old, original)
        may_move_it = is_sighting or not sighting.is_fix
    if may_move_it:
        _update(old, sighting, given, originals)
    else:
        old |= {key: value for key, value in given.items() if key not in TRACK_KEYS}
    return is_sighting


def _repeats_fix(sighting: Sighting, given: Mapping[str, Any], position: Position, seen: float) -> bool:
    """As when a whole list is given again. Without a time of its own, it would pass for a fix at the new time 0."""
    if not sighting.is_fix or line(sighting.position, position)[0] > SAME_FIX:
        return False
    return sighting.time is None or bool(abs(given.get("seen", 0.0) - seen) <= SAME_TIME)


def _corrects_drift(given: Mapping[str, Any], old: Mapping[str, Any]) -> bool:
    return any(given[key] != old.get(key, 0) for key in given.keys() & (TRACK_KEYS - set(FIX_KEYS)))


def _usual_values(scenario: Scenario, document: Document) -> dict[str, Any]:
    """What a new vessel takes from the others: the commonest value of each key that vessels tend to share."""
    vessels = everyone(scenario).values()
    keys = [key for key in hoisted(VESSEL_KEYS).values() if key.name not in document]  # An option holds for all.
    usual = {key.name: mode(getattr(one, key.attribute) for one in vessels) for key in keys}
    return {name: value for name, value in usual.items() if value != VESSEL_KEYS[name].default}


def _update(old: dict[str, Any], sighting: Sighting, given: Mapping[str, Any], originals: Originals) -> None:
    if sighting.is_fix:  # The error that grew on the way is gone.
        old |= originals.take(sighting.id, OF_A_FIX)
        originals.pasts.pop(sighting.id, None)
    if sighting.is_fix or ("object" in old and not TRACK_KEYS.isdisjoint(given)):
        old.pop("track", None)
    says_how_it_moves = sighting.speed is not None or "object" in given
    for key in (*(FIX_KEYS if sighting.is_fix else ()), *(MOTION_KEYS if says_how_it_moves else ())):
        old.pop(key, None)
    old |= given


def without_met_deadlines(scenario: Scenario, originals: Originals) -> Scenario:
    """A deadline that a search has met must not come back with the news. A later one is new."""

    def excused(vessel: Vessel) -> Vessel:
        met = originals.of(vessel.id).get("deadline", -math.inf)
        return replace(vessel, deadline=math.inf) if vessel.deadline <= met + SAME_DEADLINE else vessel

    return replace(scenario, vessels=tuple(map(excused, scenario.vessels)))


def _is_fresh(seen: float, old: Mapping[str, Any], original: Mapping[str, float]) -> bool:
    """A fix that has been reckoned on from must not come back, as when a whole list is given again."""
    if "seen" in original:
        return seen > original["seen"] + SAME_TIME
    return bool(seen >= old.get("seen", 0) - SAME_TIME)
