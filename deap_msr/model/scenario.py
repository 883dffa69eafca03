"""The mission to plan, with every default filled in."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np

from deap_msr.model.airframes import USUAL_ALTITUDE
from deap_msr.model.areas import Area, Polygon, Round, Storm
from deap_msr.model.environment import Environment, Wind
from deap_msr.model.gales import are_in_storms, first_entries
from deap_msr.model.geometry import LatLon, Position, as_array
from deap_msr.model.grid import Grid
from deap_msr.model.objectives import OBJECTIVES, PAPERS_OBJECTIVES, Objective
from deap_msr.model.open_areas import OpenArea, edge_of
from deap_msr.model.pattern_limits import SPIRAL
from deap_msr.model.track import Motion, Reckoning, Track, Trail, Waypoint, trail_through
from deap_msr.model.units import METRIC, Units
from deap_msr.model.weights import derived_weight

MAX_VESSELS = 10_000
MAX_UAVS = 500
MAX_SORTIES = 99
MAX_STORMS = 1_000
URGENT_WITHIN = 6.0
TURNAROUND = 0.5
LONGEST_WAIT = 72.0
"""Hours. No forecast is worth more."""
FAR_FUTURE = 1e4
"""Hours after every track's end and every flight's."""
TRAIL_SPACING = 5.0
"""km between the points at which a vessel's track is held against storms and areas."""


@dataclass(frozen=True)
class Station:
    id: str
    position: Position
    """At time 0."""
    motion: Motion | None = None
    waypoints: tuple[Waypoint, ...] = ()
    """With either of these, it is a ship."""

    @cached_property
    def track(self) -> Track:
        return trail_through(self.waypoints) if self.waypoints else Reckoning(self.position, 0.0, self.motion, 0.0, 0.0)

    @cached_property
    def moves(self) -> bool:
        return self.track.top_speed > 0

    def position_at(self, time: float) -> Position:
        return self.track.position_at(time) if self.moves else self.position


@dataclass(frozen=True)
class Uav:
    """As it is for one sortie. In a scenario that is its first; `for_sortie` gives the others."""

    id: str
    station: Station
    speed: float = 1.0
    endurance: float = math.inf
    ready: float = 0.0
    """When it starts. Endurance counts from then."""
    airborne: Position | None = None
    reserve: float = 0.0
    full_endurance: float | None = None
    """What an airborne UAV has again after its turnaround; None if that is `endurance`."""
    sorties: int = 1
    """The most that it flies."""
    turnaround: float | None = None
    """Its own; see `Scenario.turnaround_of`."""
    climb: float = 0.0
    descent: float = 0.0
    sortie: int = 1
    """Which one this is."""
    max_wind: float = math.inf
    climb_out: tuple[Position, ...] = ()
    approach: tuple[Position, ...] = ()
    """The points of its runway. Only the search's own copy has any; a plan has them among its turns."""

    def for_sortie(self, number: int, launch: float) -> "Uav":
        if number == 1:
            return self if launch == self.ready else replace(self, ready=launch)
        endurance = self.full_endurance or self.endurance
        return replace(self, sortie=number, ready=launch, airborne=None, endurance=endurance, full_endurance=None)

    @property
    def wind_limit(self) -> float:
        """It flies in no stronger wind. In one as fast as itself, it could not hold every course."""
        return min(self.max_wind, self.speed)

    @property
    def sets_out(self) -> float:
        """When it leaves its start, after the climb."""
        return self.ready if self.airborne else self.ready + self.climb

    @property
    def latest_landing(self) -> float:
        return self.ready + self.endurance - self.reserve

    @property
    def start(self) -> Position:
        return self.airborne or self.station.position_at(self.ready)

    @property
    def home(self) -> Position:
        """Its station at time 0. A route to a ship says where it `lands`."""
        return self.station.position


class Sweep(NamedTuple):
    """A stretch of flight before time 0 that did not find a vessel."""

    sweep_width: float
    waypoints: tuple[Waypoint, ...]


@dataclass(frozen=True)
class Vessel:
    id: str
    position: Position
    contact_range: float = 0.0
    on_scene: float = 0.0
    deadline: float = math.inf
    urgent: bool | None = None
    """The override. `Scenario.urgent_ids` also takes the storms into account."""
    name: str = ""
    motion: Motion | None = None
    seen: float = 0.0
    """When it was at `position`: 0 or less."""
    position_error: float = 0.0
    error_growth: float = 0.0
    drifter: str = ""
    """The kind of object, if its motion is drift."""
    priority: int | None = None
    """1 goes first, and None last."""
    persons: int | None = None
    weight: float | None = None
    """The override. `Scenario.weights` has every vessel's."""
    waypoints: tuple[Waypoint, ...] = ()
    """Its track, in place of `motion`. If they have errors, those replace its own."""
    sweep_width: float = 0.0
    """With one, it is searched for once its error exceeds its contact range."""
    pattern: str = SPIRAL
    searched: tuple[Sweep, ...] = ()

    @property
    def is_person(self) -> bool:
        """Whether it is a person in the water."""
        return self.drifter.startswith("person")

    @cached_property
    def track(self) -> Track:
        """That of its datum."""
        if self.waypoints:
            return trail_through(self.waypoints)
        return Reckoning(self.position, self.seen, self.motion, self.position_error, self.error_growth)

    def error(self, time: float) -> float:
        if self.waypoints and self.waypoints[0].error is None:
            return self.position_error + self.error_growth * max(0.0, time - self.seen)
        return self.track.radius_at(time)

    def reach(self, time: float) -> float:
        """How near the datum a stop must be."""
        return max(0.0, self.contact_range - self.error(time))

    def may_need_search(self, time: float) -> bool:
        return self.error(time) > self.contact_range

    @property
    def uncertain_from(self) -> float:
        """When, from time 0 on, its error first exceeds its contact range. Infinite if it never does."""
        earlier = 0.0
        for time in (0.0, *(point.time for point in self.waypoints if point.time > 0), FAR_FUTURE):
            if self.may_need_search(time):
                room, rise = self.contact_range - self.error(earlier), self.error(time) - self.error(earlier)
                return earlier + (time - earlier) * room / rise if time else 0.0
            earlier = time
        return math.inf

    @property
    def is_still(self) -> bool:
        """Whether the places that reach it never change."""
        return not (self.waypoints or (self.motion and self.motion.speed) or (self.error_growth and self.reach(0)))


def datums(vessels: Sequence[Vessel], times: np.ndarray | float) -> np.ndarray:
    """Where each vessel is expected at its time."""
    own_times = np.full(len(vessels), times).tolist()
    return as_array([vessel.track.position_at(time) for vessel, time in zip(vessels, own_times, strict=True)])


def vessel_trail(vessel: Vessel, until: float) -> Trail:
    return vessel.track.during(0, until, TRAIL_SPACING)


class _Voyage(NamedTuple):
    """All that decides where a vessel's datum is."""

    position: Position
    motion: Motion | None
    seen: float
    waypoints: tuple[Waypoint, ...]

    @classmethod
    def of(cls, vessel: Vessel) -> "_Voyage":
        return cls(vessel.position, vessel.motion, vessel.seen, vessel.waypoints)


@lru_cache(maxsize=1)
def _gales_reach(
    gales: tuple[Round, ...], voyages: tuple[_Voyage, ...], until: float, geographic: bool
) -> tuple[float, ...]:
    """Kept, as loading copies a scenario several times. To the cache, only `geographic` tells x and y from degrees."""
    trails = [vessel_trail(Vessel("", **voyage._asdict()), until) for voyage in voyages]
    return tuple(first_entries(gales, trails).tolist())


@dataclass(frozen=True, repr=False)
class Scenario:
    """Made and validated by `load_scenario`."""

    name: str
    stations: tuple[Station, ...]
    fleet: tuple[Uav, ...]
    vessels: tuple[Vessel, ...]
    storms: tuple[Storm, ...] = ()
    wind: Wind | Grid | None = None
    has_speed: bool = False
    """If not, speed is 1 and times are distances flown."""
    start: float | None = None
    """Time 0, in seconds since 1970 UTC."""
    current: Motion | Grid | None = None
    no_fly: tuple[Area, ...] = ()
    urgent_within: float = URGENT_WITHIN
    """A vessel that a storm's gales will reach within so many hours is urgent."""
    turnaround: float = TURNAROUND
    done: tuple[Vessel, ...] | None = None
    """In a replanned scenario, the vessels that earlier plans have reached."""
    allow_late: bool = False
    units: Units = field(default=METRIC, compare=False)
    """Only how it is shown."""
    objectives: tuple[str, ...] = PAPERS_OBJECTIVES
    """The names of what is minimised."""
    allow_wait: bool = False
    wind_aloft: float = 1.0
    """The wind in flight over `wind`, which is that at 10 m."""
    current_error: float | None = None
    """km/h that the error of the current stays within nine times in ten. None for what real drifters show."""
    airframe: str = ""
    """If set, plans allow for its take-off, landing and turns."""
    altitude: float = USUAL_ALTITUDE
    """Metres above the station."""
    open_areas: tuple[OpenArea, ...] = ()
    """Those that begin above the flights, or are inactive during them."""
    kept_airspace: tuple[Polygon, ...] = ()
    """Of each airspace file that was too large, the part that was kept."""

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {len(self.vessels)} vessels, {len(self.fleet)} UAVs>"

    @property
    def geographic(self) -> bool:
        return isinstance(self.stations[0].position, LatLon)

    @property
    def positions(self) -> np.ndarray:
        """Rows for the stations, then the vessels."""
        return as_array([station.position for station in self.stations] + [vessel.position for vessel in self.vessels])

    @cached_property
    def environment(self) -> Environment:
        """What to ask about weather and airspace. The fields only record what was given."""
        return Environment(self.wind, self.current, self.no_fly, self.wind_aloft)

    @cached_property
    def edges_of_airspace(self) -> tuple[Polygon, ...]:
        """Routes keep out of these as of `no_fly`, and maps show them, but they make no fences."""
        return tuple(edge for kept in self.kept_airspace for edge in edge_of(kept))

    @cached_property
    def is_still(self) -> bool:
        """Whether the places that a UAV must fly to never change."""
        return not self.has_ships and all(vessel.is_still for vessel in self.vessels)

    @cached_property
    def has_sweep_width(self) -> bool:
        return any(vessel.sweep_width for vessel in self.vessels)

    @property
    def flying_time(self) -> float:
        """Until the last sortie could land. A UAV without an endurance does not count."""
        landings = [
            uav.ready + uav.endurance + (uav.sorties - 1) * (self.turnaround_of(uav) + uav.for_sortie(2, 0).endurance)
            for uav in self.fleet
        ]
        return max(filter(math.isfinite, landings), default=0.0)

    @property
    def has_ships(self) -> bool:
        """Whether a station moves."""
        return any(station.moves for station in self.stations)

    @property
    def measures(self) -> dict[str, Objective]:
        """The built-in objectives that each plan reports: the paper's, and any others that are minimised."""
        return {name: OBJECTIVES[name] for name in (*PAPERS_OBJECTIVES, *self.objectives)}

    @cached_property
    def weights(self) -> dict[str, float]:
        """How much each vessel counts in `waiting` and `missed`."""
        return {one.id: one.weight or derived_weight(one, one.id in self.urgent_ids) for one in self.vessels}

    def turnaround_of(self, uav: Uav) -> float:
        return self.turnaround if uav.turnaround is None else uav.turnaround

    @property
    def moving_gales(self) -> list[Round]:
        """The gales of each storm that has a track."""
        return [winds for storm in self.storms if storm.track and (winds := storm.winds())]

    @cached_property
    def in_storm(self) -> np.ndarray:
        """For each vessel, whether its datum at time 0 is strictly inside a storm."""
        if not self.storms:
            return np.zeros(len(self.vessels), bool)
        return are_in_storms(self.storms, datums(self.vessels, 0.0), self.geographic)

    @cached_property
    def gale_arrivals(self) -> dict[str, float]:
        """When the gales of a moving storm reach vessels that are clear now, up to `urgent_within`."""
        gales, clear = self.moving_gales, list(compress(self.vessels, ~self.in_storm))
        if not (gales and clear and self.urgent_within):
            return {}
        arrivals = _gales_reach(tuple(gales), tuple(map(_Voyage.of, clear)), self.urgent_within, self.geographic)
        return {vessel.id: time for vessel, time in zip(clear, arrivals, strict=True) if time < math.inf}

    @cached_property
    def urgent_ids(self) -> frozenset[str]:
        return frozenset(
            vessel.id
            for vessel, inside in zip(self.vessels, self.in_storm, strict=True)
            if (inside if vessel.urgent is None else vessel.urgent)
        )

    @cached_property
    def vessel_by_id(self) -> dict[str, Vessel]:
        return {vessel.id: vessel for vessel in self.vessels}

    @cached_property
    def uav_by_id(self) -> dict[str, Uav]:
        return {uav.id: uav for uav in self.fleet}

    @cached_property
    def grounded(self) -> dict[str, str]:
        """The UAVs that cannot take off, and why."""
        return {uav.id: reason for uav in self.fleet if (reason := self._why_grounded(uav))}

    def _why_grounded(self, uav: Uav) -> str | None:
        may_sit_it_out = self.allow_wait and self.environment.wind_grid
        wind = None if uav.airborne or may_sit_it_out else self.environment.wind_at(uav.start, uav.ready)
        if wind and uav.speed <= wind.speed:
            return f"at {self.units.speed(uav.speed)} it is no faster than the wind of {self.units.speed(wind.speed)}"
        if wind and uav.max_wind < wind.speed:
            limit = self.units.speed(uav.max_wind)
            return f"the wind aloft of {self.units.speed(wind.speed)} is past its max_wind of {limit}"
        if not uav.airborne and (areas := self._keeping_down(uav).closed_at(uav.start, uav.ready)):
            return f"{areas[0]} covers its station at take-off"
        return None

    def _keeping_down(self, uav: Uav) -> Environment:
        """A UAV that may wait is grounded only by what will never leave its station."""
        if not self.allow_wait:
            return self.environment
        return self.environment.with_only(lambda area: not (area.moves or uav.station.moves))
