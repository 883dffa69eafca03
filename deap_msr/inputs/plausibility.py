"""Warnings about a scenario that is valid, but probably not what was meant."""

import logging
import math
import time
from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from deap_msr.errors import counted, listed
from deap_msr.files.times import show_span, show_time
from deap_msr.inputs.vessels.choosing import nearest_station
from deap_msr.inputs.vessels.sightings import Sighting
from deap_msr.model.adrift import land_of_objects
from deap_msr.model.geometry import LatLon, Position, as_array, distances
from deap_msr.model.grid import Grid
from deap_msr.model.land import Land, on_rivers
from deap_msr.model.scenario import Scenario, Vessel

FAR = 2_000
"""km from every station."""
WELL_INLAND = 5.0
"""km. Docks and harbours lie nearer the shore."""
STRONGEST_IN_A_GRID = (350, 30)
"""km/h of wind and of current. A grid may hold a hurricane's core, or a tidal race."""
STALE = 3600

log = logging.getLogger(__name__)


def doubts(scenario: Scenario) -> Iterator[str]:
    yield from (f"{name} is grounded: {reason}." for name, reason in scenario.grounded.items())
    used = {uav.station for uav in scenario.fleet}
    is_replanned = scenario.done is not None  # UAVs may then have been lost, or sent elsewhere.
    if not is_replanned and (empty := [station.id for station in scenario.stations if station not in used]):
        yield f"No UAV is based at {listed(empty)}; name each UAV's station in 'fleet'."
    adrift = [one.id for one in scenario.vessels if one.drifter and not (one.motion or one.waypoints)]
    if adrift and not (scenario.wind or scenario.current):
        yield f"There is neither wind nor current to drift {listed(adrift)}; give --wind and --current."
    elif not scenario.current and (buoys := [one.id for one in scenario.vessels if _is_buoy_at_rest(one)]):
        yield f"A buoy goes with the current alone, and there is none to drift {listed(buoys)}; give --current."
    yield from _light_swimmers(scenario)
    yield from _odd_values(scenario) if scenario.has_speed and scenario.geographic else ()
    if not scenario.geographic or not scenario.vessels:
        return
    if unset := [vessel.id for vessel in scenario.vessels if vessel.position == (0, 0)]:
        yield f"The position of {listed(unset)} is 0, 0, which usually means that there was none."
    stations = [station.position for station in scenario.stations]
    gaps = _gaps_if_far(stations, [vessel.position for vessel in scenario.vessels])
    if far := [vessel for vessel, gap in zip(scenario.vessels, gaps, strict=True) if gap > FAR]:
        yield (
            f"{counted(len(far), 'vessel')} far from every station, up to {gaps.max():,.0f} km:"
            f" {listed(vessel.id for vessel in far)}. {_likely_slip(stations, [vessel.position for vessel in far])}"
        )
    yield from _inland(scenario, [vessel for vessel, gap in zip(scenario.vessels, gaps, strict=True) if gap <= FAR])
    storm_gaps = _gaps_if_far(stations, [storm.position for storm in scenario.storms])
    for storm, gap in zip(scenario.storms, storm_gaps, strict=True):
        if gap - storm.radius > FAR:
            yield f"A storm is far from every station: {gap:,.0f} km. {_likely_slip(stations, [storm.position])}"


def _gaps_if_far(stations: Sequence[Position], positions: Sequence[Position]) -> np.ndarray:
    """Each one's distance from the nearest station if that is `FAR`, and else from any that is not."""
    places, gaps = as_array(positions), np.full(len(positions), math.inf)
    for station in stations:
        if not (is_far := gaps > FAR).any():
            break
        gaps[is_far] = np.minimum(gaps[is_far], distances(as_array([station]), places[is_far], geographic=True))
    return gaps


def _is_buoy_at_rest(vessel: Vessel) -> bool:
    return vessel.drifter == "buoy" and not vessel.track.moves


def _inland(scenario: Scenario, vessels: Sequence[Vessel]) -> Iterator[str]:
    """Ships lie in docks and sail up rivers, so only a fix far from both is in doubt. An object there cannot drift."""
    if objects := [one for one in vessels if one.drifter and not one.track.moves]:
        land = land_of_objects(scenario)
        is_stuck = land.km_inland(as_array([one.position for one in objects])) > land.shore_error
        if stuck := [one.id for one in compress(objects, is_stuck)]:
            yield f"The fix of {listed(stuck)} is inland, where nothing drifts. Check the position."
            left_out = set(stuck)
            vessels = [one for one in vessels if one.id not in left_out]
    fixes = as_array([one.position for one in vessels])
    land = Land.around(fixes)
    is_inland = land.km_inland(fixes) > WELL_INLAND + land.tolerance
    if is_inland.any() and (inland := [one.id for one in compress(vessels, is_inland & ~on_rivers(fixes))]):
        yield (
            f"The fix of {listed(inland)} is inland, over {scenario.units.length(WELL_INLAND, 0)} from any shore or"
            " large river. Check the position, unless it is on a canal or a small river."
        )


def _light_swimmers(scenario: Scenario) -> Iterator[str]:
    """A run's scenario.json holds every weight, which then stays when someone edits the vessel."""
    sound = [weight for name, weight in scenario.weights.items() if name not in scenario.urgent_ids]
    swimmers = [one for one in scenario.vessels if one.is_person and one.weight and one.id in scenario.urgent_ids]
    if light := [one.id for one in swimmers if scenario.weights[one.id] < max(sound, default=0.0)]:
        yield (
            f"The weight given for {listed(light)}, in the water, is less than that of a vessel that is not urgent."
            " Remove it to have it derived."
        )


def _odd_values(scenario: Scenario) -> Iterator[str]:
    """Mostly plain numbers that were meant in another unit."""
    vessels, fleet, weather = scenario.vessels, scenario.fleet, {"wind": scenario.wind, "current": scenario.current}
    kinds: list[tuple[str, str, float, dict[str, float]]] = [
        ("time on scene", "h", 3, {one.id: one.on_scene for one in vessels}),
        ("deadline", "h", 48, {one.id: one.deadline for one in vessels}),
        ("speed", "km/h", 100, {one.id: one.track.top_speed for one in vessels if one.motion or one.waypoints}),
        ("error growth", "km/h", 100, {one.id: one.error_growth for one in vessels}),
        ("position error", "km", 90, {one.id: one.position_error for one in vessels}),
        ("contact range", "km", 150, {one.id: one.contact_range for one in vessels}),
        ("endurance", "h", 40, {one.id: one.endurance for one in fleet}),
        ("reserve", "h", 4, {one.id: one.reserve for one in fleet}),
        ("airspeed", "km/h", 1000, {one.id: one.speed for one in fleet}),
        *(
            ("speed", "km/h", most, {f"the {name}": flow.speed})
            for (name, flow), most in zip(weather.items(), (200, 20), strict=True)
            if flow and not isinstance(flow, Grid)
        ),
    ]
    for title, unit, most, values in kinds:
        if odd := [f"{name} ({value:,g} {unit})" for name, value in values.items() if most < value < math.inf]:
            yield f"Implausible {title}: {listed(odd, 4)}. A plain number is in {unit}; write any other unit out."
    for (name, flow), most in zip(weather.items(), STRONGEST_IN_A_GRID, strict=True):
        if isinstance(flow, Grid) and flow.top_speed > most:
            yield f"Implausible speed: the {name} reaches {flow.top_speed:,.0f} km/h. Check the units in its file."


def looks_like_degrees(stations: Sequence[Position], positions: Sequence[Position]) -> bool:
    """Whether planar points huddle with a station, in either order, far from the origin but within 180 and 90."""
    points, station = as_array(positions), as_array(stations)[0]
    if (np.abs(points) > (180, 90)).any() or (points == points.round()).all():
        return False
    spread = min(np.ptp(np.vstack([points, place]), axis=0).max() for place in (station, station[::-1]))
    return bool(spread < min(15, np.abs(points).max() / 3))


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
