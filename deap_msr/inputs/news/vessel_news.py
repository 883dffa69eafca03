"""Fresh fixes and other news of vessels. No news moves the past."""

import logging
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from statistics import mode
from typing import Any

from deap_msr.errors import InputError, listed, located
from deap_msr.inputs.news.originals import OF_A_FIX, OF_A_VISIT, Originals
from deap_msr.inputs.overrides import MOTION_KEYS, Document, carried_on
from deap_msr.inputs.plausibility import report_ages
from deap_msr.inputs.vessels.choosing import chosen
from deap_msr.inputs.vessels.reckoning import vessel_entries
from deap_msr.inputs.vessels.sightings import Sighting
from deap_msr.model.scenario import Scenario, Vessel
from deap_msr.store.key import hoisted
from deap_msr.store.scenario_keys import POSITION_KEYS, VESSEL_KEYS
from deap_msr.store.values import length

FIX_KEYS = (*POSITION_KEYS, "seen")
TRACK_KEYS = frozenset((*FIX_KEYS, *MOTION_KEYS, "position_error"))
SAME_TIME = 1e-6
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
) -> None:
    known = {entry["id"]: entry for entry in (*document["vessels"], *document["done"])}
    report_ages([one for one in sightings if one.is_fix], start)
    with located(path):
        entries = vessel_entries(sightings, start, timed=True, own_growth=False)
    usual = _usual_values(scenario)
    for sighting, entry in zip(sightings, entries, strict=True):
        if sighting.id in known:
            _update(known[sighting.id], sighting, entry, originals)
        else:
            document["vessels"].append(usual | entry)
    done = {entry["id"] for entry in document["done"]}
    if again := [one.id for one in sightings if not one.logged and one.id in done]:
        log.warning("%s: %s count as reached already; name any that still need a UAV in --missed.", path, listed(again))


def _usual_values(scenario: Scenario) -> dict[str, Any]:
    """What a new vessel takes from the others: the commonest value of each key that vessels tend to share."""
    vessels = everyone(scenario).values()
    return {key.name: mode(getattr(one, key.attribute) for one in vessels) for key in hoisted(VESSEL_KEYS).values()}


def _update(old: dict[str, Any], sighting: Sighting, entry: Mapping[str, Any], originals: Originals) -> None:
    given = {key: value for key, value in entry.items() if value is not None}
    originals.take(sighting.id, given.keys() & OF_A_VISIT)  # News outdates them.
    if sighting.is_fix and not _is_fresh(given.get("seen", 0.0), old, originals.of(sighting.id)):
        old |= {key: value for key, value in given.items() if key not in TRACK_KEYS}
        return
    if sighting.is_fix:  # The error that grew on the way is gone.
        old |= originals.take(sighting.id, OF_A_FIX)
    if sighting.is_fix or ("object" in old and not TRACK_KEYS.isdisjoint(given)):
        old.pop("track", None)
    says_how_it_moves = sighting.speed is not None or "object" in given
    for key in (*(FIX_KEYS if sighting.is_fix else ()), *(MOTION_KEYS if says_how_it_moves else ())):
        old.pop(key, None)
    old |= given


def _is_fresh(seen: float, old: Mapping[str, Any], original: Mapping[str, float]) -> bool:
    """A fix that has been reckoned on from must not come back, as when a whole list is given again."""
    if "seen" in original:
        return seen > original["seen"] + SAME_TIME
    return bool(seen >= old.get("seen", 0) - SAME_TIME)
