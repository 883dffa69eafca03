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
    for sighting in sightings:
        entry, seen = sighting.entry(), _seen(sighting, start)
        if timed:
            entry = ({"object": sighting.typed_as} if sighting.typed_as else {}) | entry
            reckoned = _reckoned(sighting, seen) if "object" not in entry else {}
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
    return entries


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
    # A slow ship mostly holds its place. A list's speed is a person's word, and is taken as it stands.
    if sighting.logged and speed < SLOWEST_UNDER_WAY - 1e-6:
        return growth
    return growth | {"motion": {"course": sighting.course, "speed": speed}}
