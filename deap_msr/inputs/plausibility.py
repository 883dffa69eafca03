"""Warnings about a scenario that is valid, but probably not what was meant."""

import logging
import time
from collections.abc import Iterator, Sequence

from deap_msr.errors import counted, listed
from deap_msr.files.times import show_span, show_time
from deap_msr.inputs.vessels.choosing import nearest_station
from deap_msr.inputs.vessels.sightings import Sighting
from deap_msr.model.geometry import LatLon, Position
from deap_msr.model.scenario import Scenario

FAR = 2_000
"""km from every station."""
STALE = 3600

log = logging.getLogger(__name__)


def doubts(scenario: Scenario) -> Iterator[str]:
    yield from (f"{name} is grounded: {reason}." for name, reason in scenario.grounded.items())
    used = {uav.station for uav in scenario.fleet}
    if empty := [station.id for station in scenario.stations if station not in used]:
        yield f"No UAV is based at {listed(empty)}; name each UAV's station in 'fleet'."
    if adrift := [vessel.id for vessel in scenario.vessels if vessel.drifter and not (vessel.motion or scenario.wind)]:
        yield f"There is neither wind nor current to drift {listed(adrift)}; give --wind and --current."
    if not scenario.geographic or not scenario.vessels:
        return
    stations = [station.position for station in scenario.stations]
    gaps = nearest_station(stations, [vessel.position for vessel in scenario.vessels])
    if far := [vessel for vessel, gap in zip(scenario.vessels, gaps, strict=True) if gap > FAR]:
        yield (
            f"{counted(len(far), 'vessel')} far from every station, up to {gaps.max():,.0f} km:"
            f" {listed(vessel.id for vessel in far)}. {_likely_slip(stations, [vessel.position for vessel in far])}"
        )
    for storm in scenario.storms:
        if (gap := nearest_station(stations, [storm.position])[0]) - storm.radius > FAR:
            yield f"A storm is far from every station: {gap:,.0f} km. {_likely_slip(stations, [storm.position])}"


def _likely_slip(stations: Sequence[Position], far: Sequence[Position]) -> str:
    def swapped(positions: Sequence[Position]) -> list[LatLon]:
        return [LatLon(lon, lat) if abs(lon) <= 90 else LatLon(lat, lon) for lat, lon in positions]

    slips = {
        "Latitude and longitude look swapped.": (stations, swapped(far)),
        "The station's latitude and longitude look swapped.": (swapped(stations), far),
        "A longitude looks to have the wrong sign: west is negative.": (stations, [LatLon(a, -b) for a, b in far]),
        "A latitude looks to have the wrong sign: south is negative.": (stations, [LatLon(-a, b) for a, b in far]),
    }
    likely = (slip for slip, mended in slips.items() if (nearest_station(*mended) < FAR / 2).mean() > 0.5)
    return next(likely, "Check the positions, or choose vessels with --within or --only.")


def report_ages(sightings: Sequence[Sighting], at: float | None) -> None:
    times = [sighting.time for sighting in sightings if sighting.time is not None]
    if undated := sum(sighting.time is None and sighting.logged for sighting in sightings):
        log.warning("The age of %s is unknown: the log gives no time.", counted(undated, "position"))
    if times:
        now = time.time() if at is None else at
        ages = " to ".join(dict.fromkeys([show_span(now - max(times)), show_span(now - min(times))]))
        moment = "now" if at is None else f"at {show_time(at)}"
        level = logging.WARNING if now - min(times) > STALE else logging.INFO
        log.log(level, "The fixes are %s old %s; the newest is of %s.", ages, moment, show_time(max(times)))
