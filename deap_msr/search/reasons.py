"""Why a vessel is unserved, in words."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from deap_msr.model.areas import Spell
from deap_msr.model.clock import spoken
from deap_msr.model.geometry import Position
from deap_msr.model.scenario import TRAIL_SPACING, Scenario, Uav, Vessel, vessel_trail
from deap_msr.model.track import Trail
from deap_msr.model.units import Units

IMPOSSIBLE = "no UAV can reach it"
NOT_FOUND = "no flight to it was found"
"""Where another way round an area, or another hour, cannot be ruled out."""
NO_ROOM = (
    "the search found no room: a UAV can reach it alone, but not together with the vessels served;"
    " add a UAV, or relax an endurance or a deadline"
)
LATE_HINT = ". With --allow-late it may be served late"
LOOK_AHEAD = 150.0
"""Hours over which a cover is followed, to say when it clears."""


class Solo(NamedTuple):
    """Of flights to one vessel alone, for each kind of sortie."""

    arrivals: np.ndarray
    hours_aloft: np.ndarray

    def of_vessel(self, row: int) -> "Solo":
        """Where these have a row for each of several."""
        return Solo(self.arrivals[row], self.hours_aloft[row])


def no_room(scenario: Scenario, vessel: Vessel) -> str:
    return NO_ROOM + LATE_HINT * (vessel.deadline < math.inf and not scenario.allow_late)


def with_caveats(scenario: Scenario, reason: str) -> str:
    """The search has seen only the airspace that was kept, and an airframe's wider areas and narrower ranges."""
    if scenario.kept_airspace and reason.startswith(NOT_FOUND):
        reason += f". Only ways within the part kept of {scenario.kept_airspace[0].source} were tried"
    if not scenario.airframe:
        return reason
    return (
        f"{reason}. That counts a {scenario.airframe}'s take-off and landing, and its margins in ranges and round areas"
    )


def why_no_fleet(scenario: Scenario) -> str:
    if len(scenario.grounded) < len(scenario.fleet):
        return "no UAV is free: each is grounded, or needs all that it has left to get home"
    fastest = max(scenario.fleet, key=lambda uav: uav.speed)
    wind = scenario.environment.wind_at(fastest.start, fastest.ready)
    if wind and fastest.speed <= wind.speed:
        return f"every UAV is grounded: none is faster than the wind of {scenario.units.speed(wind.speed)}"
    return f"every UAV is grounded: {'; '.join(dict.fromkeys(scenario.grounded.values()))}"


def are_reachable(vessels: Sequence[Vessel], fleet: list[Uav], solos: Solo) -> np.ndarray:
    """`solos` has a row for each vessel."""
    deadlines = np.array([[vessel.deadline] for vessel in vessels])
    is_in_range = (solos.hours_aloft <= _usable_hours(fleet)) & (solos.hours_aloft < math.inf)
    return (_are_in_time(solos.arrivals, deadlines) & is_in_range).any(axis=1)


def _usable_hours(fleet: list[Uav]) -> np.ndarray:
    return np.array([uav.endurance - uav.reserve for uav in fleet])


def _are_in_time(arrivals: np.ndarray, deadlines: np.ndarray | float) -> np.ndarray:
    return (arrivals <= deadlines) & (arrivals < math.inf)


def why_unreachable(units: Units, vessel: Vessel, fleet: list[Uav], solo: Solo) -> str:
    (arrivals, aloft), usable = solo, _usable_hours(fleet)
    in_time = _are_in_time(arrivals, vessel.deadline)
    if arrivals.min() == math.inf:
        own, fastest = units.speed(vessel.track.top_speed), max(uav.speed for uav in fleet)
        return (
            f"it outruns the fleet: it makes {own}, and the fastest UAV flies at {units.speed(fastest)} through the air"
        )
    if vessel.deadline < 0:
        return f"its deadline passed {spoken(-vessel.deadline)} ago{LATE_HINT}"
    if not in_time.any():
        earliest, deadline = _told_apart(arrivals.min(), vessel.deadline)
        return f"the earliest arrival is at {earliest} h; its deadline is {deadline} h{LATE_HINT}"
    if aloft[in_time].min() == math.inf:
        return "no way leads home from it"
    with np.errstate(invalid="ignore"):
        nearest = int(np.where(in_time & (aloft < math.inf), aloft - usable, np.inf).argmin())
    uav = fleet[nearest]
    needed, endurance = _told_apart(aloft[nearest], usable[nearest])
    endurance += " h after its reserve" if uav.reserve else " h"
    if usable[nearest] == usable.max():
        return f"it needs {needed} h aloft; the longest endurance is {endurance}"
    in_time_only = "" if in_time.all() else " of those that meet its deadline"
    return f"{uav.id} comes closest{in_time_only} and needs {needed} h aloft; its endurance is {endurance}"


def why_barred(scenario: Scenario, vessel: Vessel, fleet: list[Uav], solo: Solo, open_sky: Solo, limit: str) -> str:
    """The vessel could be served if there were no areas, and no wind that is too strong."""
    barriers = ["the no-fly areas"] * bool(scenario.no_fly) + ["too strong a wind"] * meets_strong_wind(scenario, fleet)
    earliest, landing = open_sky.arrivals.min(), (open_sky.hours_aloft + [uav.ready for uav in fleet]).min()
    if solo.arrivals.min() == math.inf:
        trail = vessel_trail(vessel, earliest + LOOK_AHEAD)
        if cover := _cover(scenario, trail, "it", (earliest, 1.5 * earliest + vessel.on_scene + 0.5)):
            return f"{cover}; the earliest arrival would be at {spoken(earliest)}"
        wind = _wind_over(scenario, fleet, vessel.track.position_at(earliest), earliest, "it")
        return wind or f"no way to it leads round {' and '.join(barriers)}"
    if solo.hours_aloft.min() == math.inf:
        for uav in fleet:
            trail = uav.station.track.during(0.0, landing + LOOK_AHEAD, TRAIL_SPACING)
            if cover := _cover(scenario, trail, "the station", (landing, math.inf)):
                return f"{cover}; the earliest landing would be at {spoken(landing)}"
        if wind := _wind_over(scenario, fleet, fleet[0].station.position_at(landing), landing, "the station"):
            return wind
    return f"on the way round {' and '.join(barriers)}, {limit}"


def meets_strong_wind(scenario: Scenario, fleet: list[Uav]) -> bool:
    return any(scenario.environment.strongest_wind > uav.wind_limit for uav in fleet)


def _wind_over(scenario: Scenario, fleet: list[Uav], place: Position, time: float, what: str) -> str | None:
    wind, hardiest = scenario.environment.wind_at(place, time), max(fleet, key=lambda uav: uav.wind_limit)
    if not wind or wind.speed <= hardiest.wind_limit:
        return None
    limit = "max_wind" if hardiest.max_wind < hardiest.speed else "airspeed"
    return (
        f"the wind aloft over {what} is {scenario.units.speed(wind.speed)} at {spoken(time)}, when a UAV could first be"
        f" there; the fleet's highest {limit} is {scenario.units.speed(hardiest.wind_limit)}"
    )


def _cover(scenario: Scenario, trail: Trail, what: str, during: Spell) -> str | None:
    covers = [
        (begin, end, closure.title)
        for closure in scenario.environment.closures(trail)
        for begin, end in closure.spells
        if begin <= during[1] and end >= during[0]
    ]
    if not covers:
        return None
    begin, end, title = min(covers)
    clears = "does not clear" if end >= trail.times[-1] - 1e-6 else f"clears at {spoken(end)}"
    return f"{title} covers {what} from {spoken(begin) if begin else 'the start'}, and {clears}"


def _told_apart(value: float, limit: float) -> tuple[str, str]:
    """Both numbers, with as few decimals as show that they differ."""
    decimals = next((places for places in range(1, 9) if round(value, places) > round(limit, places + 2)), 9)
    return f"{value:.{decimals}f}", f"{round(limit, decimals + 2):.12g}"
