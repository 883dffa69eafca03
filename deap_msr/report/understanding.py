"""A scenario as plain text, so that a person can see what was understood."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from deap_msr.errors import counted, listed
from deap_msr.files.times import show_time
from deap_msr.model.areas import Round
from deap_msr.model.clock import moment, spoken
from deap_msr.model.geometry import as_array, offsets
from deap_msr.model.objectives import MISSED, PAPERS_OBJECTIVES, WAITING
from deap_msr.model.scenario import Scenario, Station, Uav
from deap_msr.model.wind_words import show_speed
from deap_msr.report import wording
from deap_msr.report.search_wording import search_settings, show_given
from deap_msr.report.weather_wording import weather_lines

MOST_ECHOED = 30
MOST_HEAVIEST = 4


def understood(scenario: Scenario) -> list[str]:
    units = scenario.units
    urgent = [vessel.id for vessel in scenario.vessels if vessel.id in scenario.urgent_ids]
    lines = [
        f"{counted(len(scenario.vessels), 'vessel')}, {len(urgent):,} urgent"
        + (f" ({listed(urgent)})" if urgent else "")
    ]
    if scenario.vessels:
        ranges = [vessel.contact_range for vessel in scenario.vessels]
        lines[0] += (
            f"; contact range {' to '.join(dict.fromkeys(show_given(units, end(ranges)) for end in (min, max)))}"
        )
    if scenario.done:
        lines[0] += f"; {len(scenario.done):,} reached already ({listed(vessel.id for vessel in scenario.done)})"
    if any(vessel.on_scene for vessel in scenario.vessels):
        lines[0] += f"; on scene {_durations(vessel.on_scene for vessel in scenario.vessels)}"
    if deadlines := sum(vessel.deadline < math.inf for vessel in scenario.vessels):
        lines[0] += f"; {counted(deadlines, 'deadline')}"
    if any(vessel.priority or vessel.persons is not None for vessel in scenario.vessels):
        aboard = sum(vessel.persons or 0 for vessel in scenario.vessels)
        lines[0] += f"; {counted(aboard, 'person')} on board" * bool(aboard)
        lines.append("If not all can be served: urgent vessels first, then by priority from 1, then the most persons")
    lines += _aims(scenario)
    if scenario.allow_late:
        lines.append("A vessel whose deadline cannot be met is served late")
    if scenario.start is not None and scenario.has_speed and scenario.vessels:
        fixes = [scenario.start + 3600 * vessel.seen for vessel in scenario.vessels]
        lines.append(
            f"Positions as of {' to '.join(dict.fromkeys(show_time(round(end(fixes))) for end in (min, max)))}"
        )
    lines += _motion(scenario)
    lines += search_settings(scenario)
    for station in scenario.stations:
        if fleet := [uav for uav in scenario.fleet if uav.station.id == station.id]:
            lines.append(_fleet(scenario, station, fleet))
    if scenario.airframe:
        lines.append(f"Planned for a {scenario.airframe} at {scenario.altitude:g} m")
    if scenario.allow_wait:
        lines.append("A UAV may take off later, or hold in the air, until its way is open")
    lines += _hazards(scenario)
    lines += weather_lines(scenario)
    if scenario.done is not None:
        lines.append(f"A UAV that has landed flies again after a turnaround of {spoken(scenario.turnaround)}")
    return ([] if scenario.start is None else [f"Time 0 is {show_time(scenario.start)}"]) + lines


def _aims(scenario: Scenario) -> Iterator[str]:
    if scenario.objectives != PAPERS_OBJECTIVES:
        yield f"Aims: {', '.join(wording.title(scenario, name).lower() for name in scenario.objectives)}"
    weights = scenario.weights
    has_missed = MISSED.name in scenario.objectives
    if has_missed:
        yield "Missed is the weighted share of the vessels that are expected not to be found"
    is_wanted = has_missed or WAITING.name in scenario.objectives or any(vessel.weight for vessel in scenario.vessels)
    if is_wanted and len(set(weights.values())) > 1:
        least, most = min(weights.values()), max(weights.values())
        heaviest = listed((name for name, weight in weights.items() if weight == most), MOST_HEAVIEST)
        yield f"Weights in the mean wait{' and in missed' * has_missed}: {least:,.5g} to {most:,.5g} ({heaviest})"


def _fleet(scenario: Scenario, station: Station, fleet: Sequence[Uav]) -> str:
    units = scenario.units
    speeds = _span([uav.speed for uav in fleet], units.speed_name, units.km)
    parts = [
        f"{counted(len(fleet), 'UAV')} at {station.id} {units.position(station.position)}{_voyage(scenario, station)}",
        speeds if scenario.has_speed else "no speed, so times are distances",
        f"endurance {_durations(uav.endurance for uav in fleet)}",
    ]
    for key in ("reserve", "climb", "descent"):
        if any(hours := [getattr(uav, key) for uav in fleet]):
            parts.append(f"{key} {_durations(hours)}")
    if limits := [uav.max_wind for uav in fleet if uav.max_wind < math.inf]:
        whose = f" for {len(limits)} of them" * (len(limits) < len(fleet))
        parts.append(f"max_wind {_span(limits, units.speed_name, units.km)}{whose}")
    if again := [uav for uav in fleet if uav.sorties > 1]:
        fewest, most = min(uav.sorties for uav in fleet), max(uav.sorties for uav in fleet)
        sorties = f"up to {most}" if fewest == most else f"at most {fewest} to {most}"
        parts.append(f"{sorties} sorties each, turnaround {_durations(map(scenario.turnaround_of, again))}")
    if airborne := [uav.id for uav in fleet if uav.airborne]:
        parts.append(f"airborne: {listed(airborne)}")
    return "; ".join(parts)


def _voyage(scenario: Scenario, station: Station) -> str:
    if not station.moves:
        return ""
    if station.motion:
        return f", a ship on course {station.motion.course:g} degrees at {scenario.units.speed(station.motion.speed)}"
    time, end, _ = station.waypoints[-1]
    return f", a ship on a track that ends at {scenario.units.position(end)} at {moment(scenario, time)}"


def _motion(scenario: Scenario) -> Iterator[str]:
    units = scenario.units
    for adrift, verb in ((False, "under way"), (True, "adrift")):
        vessels = [one for one in scenario.vessels if bool(one.drifter) == adrift]
        if speeds := [round(one.motion.speed / units.km, 1) for one in vessels if one.motion and not one.waypoints]:
            yield f"{len(speeds):,} {verb} at {_span(speeds, units.speed_name)}"
        if speeds := [one.track.top_speed for one in vessels if one.waypoints]:
            tracks = "a track" if len(speeds) == 1 else "tracks"
            yield f"{len(speeds):,} {verb} on {tracks}, at up to {show_speed(units, max(speeds))}"
    if growths := [round(vessel.error_growth / units.km, 1) for vessel in scenario.vessels if vessel.error_growth]:
        yield f"The error of {counted(len(growths), 'position')} grows by {_span(growths, units.speed_name)}"


def _hazards(scenario: Scenario) -> Iterator[str]:
    units = scenario.units
    for storm in scenario.storms:
        place = f"at {units.position(storm.position)}, radius {_span([storm.radius], units.length_name, units.km)}"
        place += "" if storm.reported is None else f", by the report of {show_time(storm.reported)}"
        yield (
            f"Storm {storm.name}".strip()
            + f" {place}"
            + (f", on a track of {spoken(round(storm.track[-1].time))}" if storm.track else "")
        )
    if not scenario.storms:
        yield "No storm"
    arrivals = sorted((time, name) for name, time in scenario.gale_arrivals.items() if name in scenario.urgent_ids)
    if arrivals:
        reached = listed(f"{name} at {moment(scenario, time)}" for time, name in arrivals)
        yield f"Urgent, as gales are forecast to reach them within {spoken(scenario.urgent_within)}: {reached}"
    for area in scenario.no_fly:
        if isinstance(area, Round) and area.avoids:
            margin = f"{units.length(area.avoids.margin, 0)}, growing at {units.speed(area.avoids.margin_growth)}"
            yield f"Avoiding {area.name}, with a margin of {margin}"
    if closed := [area for area in scenario.no_fly if not (isinstance(area, Round) and area.avoids)]:
        names = listed(area.name for area in closed if area.name)
        yield counted(len(closed), "no-fly area") + (f" ({names})" if names else "")
    yield from _open_airspace(scenario)


def _open_airspace(scenario: Scenario) -> Iterator[str]:
    above = [one for one in scenario.open_areas if one.terms.is_above(scenario.altitude)]
    inactive = [one for one in scenario.open_areas if not one.terms.is_above(scenario.altitude)]
    if above:
        floors = listed(f"{one.title} from {one.terms.floor:,.0f} m" for one in above)
        yield f"Passed under at {scenario.altitude:g} m: {floors}"
    if inactive:
        yield f"Open, as inactive during the flight: {listed(one.title for one in inactive)}"
    for kept in scenario.kept_airspace:
        yield f"Routes stay within the part of {kept.source} that was kept"


def _span(values: Sequence[float], unit: str, size: float = 1.0) -> str:
    ends = dict.fromkeys((min(values), max(values)))
    return " to ".join(f"{value / size:.5g} {unit}" for value in ends)


def _durations(hours: Iterable[float]) -> str:
    ordered = sorted(hours)
    ends = (spoken(end) if end < math.inf else "unlimited" for end in (ordered[0], ordered[-1]))
    return " to ".join(dict.fromkeys(ends))


def whereabouts(scenario: Scenario) -> list[str]:
    """A short list's positions, from the nearest station, so that a misread one stands out before the search."""
    rows, units = [], scenario.units
    stations = as_array([station.position for station in scenario.stations])
    for vessel in scenario.vessels if len(scenario.vessels) <= MOST_ECHOED else ():
        east, north = offsets(stations, as_array([vessel.position] * len(stations)), scenario.geographic).T
        nearest = int(np.hypot(east, north).argmin())
        bearing = round(math.degrees(math.atan2(east[nearest], north[nearest]))) % 360
        away = f"{bearing:03}° {units.length(math.hypot(east[nearest], north[nearest])):>10}"
        rows.append((vessel.id, units.position(vessel.position), f"{away} from {scenario.stations[nearest].id}"))
    widths = [max((len(row[column]) for row in rows), default=0) for column in (0, 1)]
    return [f"  {name:{widths[0]}}  {place:{widths[1]}}  {away}" for name, place, away in rows]
