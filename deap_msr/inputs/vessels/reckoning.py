"""From a fix with its speed and course to a vessel's motion and error. docs/inputs.md has the figures behind this."""

import logging
from collections.abc import Sequence
from typing import Any

from deap_msr.errors import InputError, counted, listed
from deap_msr.files.times import show_time
from deap_msr.inputs.vessels.sightings import Sighting
from deap_msr.model.units import NAUTICAL_MILE

SLOWEST_UNDER_WAY = 3 * NAUTICAL_MILE
ERROR_GROWTH = 4.0
OLDEST_RECKONED = 6.0
CLOCK_SKEW = 1e-3

log = logging.getLogger(__name__)


def vessel_entries(sightings: Sequence[Sighting], start: float | None, timed: bool, own_growth: bool) -> list[dict]:
    """Entries of the scenario file. `timed` if the fleet has a speed; `own_growth` if the scenario sets that itself."""
    entries, too_old, weighed = [], [], False
    halves: list[Sighting] = []
    for sighting in sightings:
        entry, seen = sighting.entry(), _seen(sighting, start)
        if timed:
            entry = ({"object": sighting.typed_as} if sighting.typed_as else {}) | entry
            reckoned = _reckoned(sighting, seen) if "object" not in entry else {}
            if "object" not in entry and _has_half_a_motion(sighting):
                halves.append(sighting)
            if "motion" in reckoned and -seen > OLDEST_RECKONED:
                too_old.append(sighting.id)
                del reckoned["motion"]
            if own_growth:
                reckoned.pop("error_growth", None)
            entry = reckoned | ({"seen": seen} if seen else {}) | entry
        else:
            entry = ({"urgent": True} if sighting.typed_as.startswith("person") else {}) | entry
            weighed |= entry.pop("weight", None) is not None
        entries.append(entry)
    if weighed:
        log.warning("The vessels' weights are not used, as the UAVs have no speed; give --speed.")
    if too_old:
        log.warning(
            "%s under way, but last seen over %g h ago, too long to reckon ahead: %s. The datum is the last fix.",
            *(counted(len(too_old), "vessel"), OLDEST_RECKONED, listed(too_old)),
        )
    _report_halves(halves)
    return entries


def _has_half_a_motion(sighting: Sighting) -> bool:
    if sighting.speed is None:
        return sighting.course is not None
    return sighting.course is None and _is_under_way(sighting)


def _is_under_way(sighting: Sighting) -> bool:
    """A slow ship mostly holds its place. A list's speed is a person's word, and is taken as it stands."""
    speed = round(sighting.speed or 0, 6)
    return speed >= SLOWEST_UNDER_WAY - 1e-6 if sighting.logged else speed > 0


def _report_halves(halves: Sequence[Sighting]) -> None:
    if names := [one.id for one in halves if one.course is None]:
        log.warning(
            "%s with a speed but no course, so taken as at rest, with an error that grows at that speed: %s."
            " A COG of 360 means not available; north is 0.",
            *(counted(len(names), "vessel"), listed(names)),
        )
    if names := [one.id for one in halves if one.speed is None]:
        log.warning(
            "%s with a course but no speed, so at rest unless its motion is known already: %s.",
            *(counted(len(names), "vessel"), listed(names)),
        )


def _seen(sighting: Sighting, start: float | None) -> float:
    if sighting.time is None or start is None:
        return 0.0
    if sighting.time > start + CLOCK_SKEW:
        raise InputError(
            f"the time of {sighting.id!r}, {show_time(sighting.time)}, is a fix from the future:"
            f" the plan starts at {show_time(start)}. Mend the time, or give a later --at"
        )
    return min(0.0, (sighting.time - start) / 3600) if sighting.is_fix else 0.0


def _reckoned(sighting: Sighting, seen: float) -> dict[str, Any]:
    if not (speed := round(sighting.speed or 0, 6)):
        return {}
    if sighting.course is None:
        return {"error_growth": speed}
    growth = {"error_growth": min(ERROR_GROWTH, speed)}
    if not _is_under_way(sighting):
        return growth
    return growth | {"motion": {"course": sighting.course, "speed": speed}}
