"""The mission to plan, with every default filled in."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from deap_msr.model.geometry import LatLon, Position, as_array, distances

MAX_VESSELS = 10_000
MAX_UAVS = 500
MAX_STORMS = 1_000


@dataclass(frozen=True)
class Station:
    id: str
    position: Position


@dataclass(frozen=True)
class Uav:
    id: str
    station: Station
    speed: float = 1.0
    endurance: float = math.inf
    ready: float = 0.0
    """When it starts. Endurance counts from then."""
    airborne: Position | None = None

    @property
    def start(self) -> Position:
        return self.airborne or self.home

    @property
    def home(self) -> Position:
        return self.station.position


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


@dataclass(frozen=True)
class Storm:
    position: Position
    radius: float
    name: str = ""


@dataclass(frozen=True)
class Wind:
    direction: float
    """Degrees true that it blows from."""
    speed: float


@dataclass(frozen=True, repr=False)
class Scenario:
    """Made and validated by `load_scenario`."""

    name: str
    stations: tuple[Station, ...]
    fleet: tuple[Uav, ...]
    vessels: tuple[Vessel, ...]
    storms: tuple[Storm, ...] = ()
    wind: Wind | None = None
    has_speed: bool = False
    """If not, speed is 1 and times are distances flown."""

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
    def urgent_ids(self) -> frozenset[str]:
        positions = as_array([vessel.position for vessel in self.vessels])
        in_storm = np.zeros(len(positions), bool)
        for storm in self.storms:
            in_storm |= distances(as_array([storm.position]), positions, self.geographic) < storm.radius
        return frozenset(
            vessel.id
            for vessel, inside in zip(self.vessels, in_storm, strict=True)
            if (inside if vessel.urgent is None else vessel.urgent)
        )

    @cached_property
    def vessel_by_id(self) -> dict[str, Vessel]:
        return {vessel.id: vessel for vessel in self.vessels}

    @cached_property
    def uav_by_id(self) -> dict[str, Uav]:
        return {uav.id: uav for uav in self.fleet}

    def is_grounded(self, uav: Uav) -> bool:
        return self.wind is not None and uav.speed <= self.wind.speed
