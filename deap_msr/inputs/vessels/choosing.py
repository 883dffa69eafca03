"""`only` and `within`: which of the listed vessels to plan for."""

import logging
from collections.abc import Sequence

import numpy as np

from deap_msr.errors import InputError, counted, listed, shown, suggestion
from deap_msr.inputs.vessels.sightings import Sighting
from deap_msr.model.geometry import LatLon, Position, as_array, distances

log = logging.getLogger(__name__)


def chosen(
    sightings: list[Sighting],
    stations: Sequence[Position],
    only: Sequence[str] | None,
    within: float | None,
    may_be_none: bool = False,
) -> list[Sighting]:
    kept = sightings if only is None else _named(sightings, only)
    if within is not None:
        gaps = nearest_station(stations, [sighting.position for sighting in kept])
        if gaps.min() > within and not may_be_none:
            raise InputError(
                f"--within: no vessel is within {within:g} km of a station; the nearest is {gaps.min():,.1f} km away"
            )
        if only is not None and (far := [one.id for one, gap in zip(kept, gaps, strict=True) if gap > within]):
            log.warning("Named by --only, but left out by --within: %s.", listed(far))
        kept = [sighting for sighting, gap in zip(kept, gaps, strict=True) if gap <= within]
    if len(kept) < len(sightings):
        log.info("Chose %s of %s.", f"{len(kept):,}", counted(len(sightings), "vessel"))
        ids = {sighting.id for sighting in kept}
        if beacons := [sighting.id for sighting in sightings if sighting.is_beacon and sighting.id not in ids]:
            log.warning("Distress beacons that the choice leaves out: %s.", listed(beacons))
    return kept


def nearest_station(stations: Sequence[Position], positions: Sequence[Position]) -> np.ndarray:
    """Each position's distance from the nearest station."""
    blocks = [as_array(positions[first : first + 50_000]) for first in range(0, len(positions), 50_000)]
    geographic = isinstance(stations[0], LatLon)
    return np.concatenate(
        [
            np.min([distances(as_array([station]), block, geographic) for station in stations], axis=0)
            for block in blocks
        ]
    )


def _named(sightings: list[Sighting], names: Sequence[str]) -> list[Sighting]:
    """By id or, failing that, by MMSI or name in any case."""
    ids: set[str] = set()
    known = {sighting.id for sighting in sightings}
    for name in names:
        folded = name.casefold()
        matches = (
            [name]
            if name in known
            else [one.id for one in sightings if folded in (one.id.casefold(), one.mmsi, one.name.casefold())]
        )
        if not matches:
            hint = suggestion(name, [sighting.id for sighting in sightings[:20_000]])
            raise InputError(f"--only: there is no vessel {shown(name)} with a position; {hint}")
        if len(matches) > 1:
            raise InputError(f"--only: {shown(name)} could be {listed(matches)}; give the id")
        ids.update(matches)
    return [sighting for sighting in sightings if sighting.id in ids]
