"""A scenario as plain text, so that a person can see what was understood."""

import math
from collections.abc import Iterator, Sequence

from deap_msr.errors import counted, listed
from deap_msr.files.times import show_time
from deap_msr.model.areas import Round
from deap_msr.model.scenario import Scenario
from deap_msr.report import wording


def understood(scenario: Scenario) -> list[str]:
    urgent = [vessel.id for vessel in scenario.vessels if vessel.id in scenario.urgent_ids]
    lines = [
        f"{counted(len(scenario.vessels), 'vessel')}, {len(urgent):,} urgent"
        + (f" ({listed(urgent)})" if urgent else "")
    ]
    if scenario.vessels:
        lines[0] += f"; contact range {_span([vessel.contact_range for vessel in scenario.vessels], 'km')}"
    if scenario.done:
        lines[0] += f"; {len(scenario.done):,} reached already ({listed(vessel.id for vessel in scenario.done)})"
    if any(vessel.on_scene for vessel in scenario.vessels):
        lines[0] += f"; on scene {_span([60 * vessel.on_scene for vessel in scenario.vessels], 'min')}"
    if deadlines := sum(vessel.deadline < math.inf for vessel in scenario.vessels):
        lines[0] += f"; {counted(deadlines, 'deadline')}"
    lines += _motion(scenario)
    for station in scenario.stations:
        if fleet := [uav for uav in scenario.fleet if uav.station == station]:
            speed = (
                _span([uav.speed for uav in fleet], "km/h")
                if scenario.has_speed
                else "no speed, so times are distances"
            )
            endurance = _span([uav.endurance for uav in fleet], "h")
            place = f"{station.id} {wording.show_position(station.position)}"
            lines.append(f"{counted(len(fleet), 'UAV')} at {place}; {speed}; endurance {endurance}")
            if any(uav.reserve for uav in fleet):
                lines[-1] += f"; reserve {_span([60 * uav.reserve for uav in fleet], 'min')}"
            if airborne := [uav.id for uav in fleet if uav.airborne]:
                lines[-1] += f"; airborne: {listed(airborne)}"
    lines += _hazards(scenario)
    if scenario.wind:
        lines.append(f"Wind from {scenario.wind.direction:g} degrees at {scenario.wind.speed:g} km/h")
    if scenario.current:
        lines.append(f"Current toward {scenario.current.course:g} degrees at {scenario.current.speed:g} km/h")
    if scenario.done is not None:
        lines.append(f"A UAV that has landed flies again after a turnaround of {60 * scenario.turnaround:g} min")
    return ([] if scenario.start is None else [f"Time 0 is {show_time(scenario.start)}"]) + lines


def _motion(scenario: Scenario) -> Iterator[str]:
    for adrift, verb in ((False, "under way"), (True, "adrift")):
        speeds = [one.motion.speed for one in scenario.vessels if one.motion and bool(one.drifter) == adrift]
        if speeds:
            yield f"{len(speeds):,} {verb} at {_span([round(speed, 1) for speed in speeds], 'km/h')}"
    if growths := [round(vessel.error_growth, 1) for vessel in scenario.vessels if vessel.error_growth]:
        yield f"The error of {counted(len(growths), 'position')} grows by {_span(growths, 'km/h')}"


def _hazards(scenario: Scenario) -> Iterator[str]:
    for storm in scenario.storms:
        place = f"at {wording.show_position(storm.position)}, radius {storm.radius:.5g} km"
        yield (
            f"Storm {storm.name}".strip()
            + f" {place}"
            + (f", on a track of {storm.track[-1].time:.0f} h" if storm.track else "")
        )
    if not scenario.storms:
        yield "No storm"
    arrivals = sorted((time, name) for name, time in scenario.gale_arrivals.items() if name in scenario.urgent_ids)
    if arrivals:
        reached = listed(f"{name} at {wording.show_clock(scenario, time)}" for time, name in arrivals)
        yield f"Urgent, as gales are forecast to reach them within {scenario.urgent_within:g} h: {reached}"
    for area in scenario.no_fly:
        if isinstance(area, Round) and area.avoids:
            margin = f"{area.avoids.margin:.0f} km, growing by {area.avoids.margin_growth:.1f} km/h of lead time"
            yield f"Avoiding {area.name}, with a margin of {margin}"
    if closed := [area for area in scenario.no_fly if not (isinstance(area, Round) and area.avoids)]:
        names = listed(area.name for area in closed if area.name)
        yield counted(len(closed), "no-fly area") + (f" ({names})" if names else "")


def _span(values: Sequence[float], unit: str) -> str:
    ends = dict.fromkeys((min(values), max(values)))
    return " to ".join(f"{value:.5g} {unit}" if value < math.inf else "unlimited" for value in ends)
