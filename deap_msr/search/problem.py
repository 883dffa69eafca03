"""The bridge between a scenario and the kernels."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from deap_msr.model.flight import leg_costs
from deap_msr.model.geometry import as_array
from deap_msr.model.scenario import Scenario, Station, Uav, Vessel, datums
from deap_msr.model.triage import worths
from deap_msr.search.decoding import decode_all
from deap_msr.search.plane import FlatPlane, StereographicPlane
from deap_msr.search.reach import solo_flights
from deap_msr.search.tables import (
    LATEST_COUNTED,
    ROUNDING,
    TIMED_UAV,
    TIMED_VESSEL,
    UAV,
    UNASSIGNED,
    VESSEL,
    VISIT,
    Sky,
)
from deap_msr.search.timed.decoding import fly_all, fly_alone
from deap_msr.search.timed.sky import Airspace, new_sky

Genes = Sequence[Sequence[float]]
"""Allocation, order and, on the main task, angle."""
GeneArrays = tuple[np.ndarray, np.ndarray, np.ndarray]

NEIGHBOURS = 48
MOST_SORTED = 1200
RANGE_MARGIN = 0.002
"""km by which a moving range is narrowed on the globe, so that few stops need moving afterwards."""


@dataclass(frozen=True, eq=False)
class Problem:
    """The vessels and UAVs that take part in the search. Genes number them from 0 in this order."""

    vessels: np.ndarray
    uavs: np.ndarray
    lingers: bool = False
    """Whether a UAV already in range of its next vessel stays put, where the paper sends it to the range circle."""
    airspace: Airspace | None = None
    """None in a world at rest, where a delay leaves later legs as they are, and faster kernels serve."""

    def __reduce__(self) -> tuple[type, tuple]:
        """Workers rebuild the cached tables, which are larger than the problem."""
        return Problem, (self.vessels, self.uavs, self.lingers, self.airspace)

    def fill_tables(self) -> None:
        """Now, rather than at first use."""
        _ = self.neighbours, self.spacing

    def as_points(self) -> "Problem":
        """The assistant task: no contact ranges."""
        vessels = self.vessels.copy()
        vessels["radius"] = 0
        return replace(self, vessels=vessels)

    def measure(self, genomes: Sequence[Genes]) -> np.ndarray:
        """A row for each genome: the three objectives and the shortfall."""
        return self.measure_arrays(self.gene_arrays(genomes))

    def measure_arrays(self, genes: GeneArrays) -> np.ndarray:
        return self._decode(genes, 0)[0]

    def stops_and_turns(self, genome: Genes) -> tuple[np.ndarray, np.ndarray]:
        """Where each vessel is served, NaN if it is not; and a row of owner, x and y for each turn, in order.

        A turn's owner is the vessel that it leads to or, counting on from there, the UAV that it leads home.
        """
        return self._decode(self.gene_arrays([genome]), 0 if self.airspace is None else 256)[1:]

    def solo_times(self) -> np.ndarray:
        """For each vessel and UAV: the earliest arrival, and the earliest landing that meets the deadline.

        Where time matters, UAVs after the first that can serve it are not tried, and `open_angle` is noted.
        """
        results = np.full((len(self.vessels), len(self.uavs), 2), math.inf)
        if self.airspace is None:
            solo_flights(self.vessels, self.uavs, results)
        else:
            angles = np.zeros(len(self.vessels))
            fly_alone(self.vessels, self.uavs, self.sky, results, angles)
            self.vessels["open_angle"] = angles
        return results

    def gene_arrays(self, genomes: Sequence[Genes]) -> GeneArrays:
        """Each segment as a matrix. Checked here, because kernels trust their indices."""
        count = len(self.vessels)
        if any(len(segment) != count for genome in genomes for segment in genome):
            raise ValueError(f"an operator changed the length of a segment; each must keep its {count} genes")
        genes = np.array(genomes, float)
        allocation, order = genes[:, 0].astype(np.int32), genes[:, 1].astype(np.int32)
        angle = np.ascontiguousarray(genes[:, 2]) if genes.shape[1] > 2 else np.zeros(order.shape)
        if ((allocation != genes[:, 0]) | (allocation < UNASSIGNED) | (allocation >= len(self.uavs))).any():
            raise ValueError(f"an operator broke the allocation segment: it holds integers 0 to {len(self.uavs) - 1}")
        if (np.sort(genes[:, 1], axis=1) != np.arange(count)).any():
            raise ValueError(f"an operator broke the order segment: it is a permutation of 0 to {count - 1}")
        if not np.isfinite(angle).all():
            raise ValueError("an operator broke the angle segment: it holds finite degrees")
        return allocation, order, angle

    def _decode(self, genes: GeneArrays, room: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        count, results, turns = len(self.vessels), np.empty((len(genes[0]), 4)), np.empty((room, 3))
        if self.airspace is None:
            flights, stops = np.empty((len(self.uavs), 3)), np.empty((count, 2))
            decode_all(self.vessels, self.uavs, *genes, self.lingers, flights, stops, results)
            return results, stops, turns
        visits = np.empty(count + len(self.uavs), VISIT)
        needed = fly_all(self.vessels, self.uavs, self.sky, *genes, self.lingers, visits, turns, results)
        if 0 < room < needed:
            return self._decode(genes, needed)
        return results, np.column_stack([visits["x"], visits["y"]])[:count], turns[:needed]

    @property
    def sky(self) -> Sky:
        """Each thread has scratch space of its own."""
        if not hasattr(self._threads, "sky"):
            self._threads.sky = new_sky(self.airspace or Airspace())
        return self._threads.sky

    @cached_property
    def _threads(self) -> threading.local:
        return threading.local()

    @cached_property
    def neighbours(self) -> np.ndarray:
        """For each vessel, the nearest ones in order, starting with itself."""
        places = np.column_stack([self.vessels["x"], self.vessels["y"]])
        count, width = len(places), min(NEIGHBOURS, len(places))
        if count > MOST_SORTED:
            from scipy.spatial import KDTree  # Slow to import.

            table = KDTree(places).query(places, width)[1]
        else:
            table = np.hypot(*(places[:, None] - places).T).argsort(kind="stable")[:, :width]
        # Where vessels share a place, another may have come first.
        others = np.take_along_axis(table, (table == np.arange(count)[:, None]).argsort(kind="stable"), axis=1)
        return np.column_stack([np.arange(count), others[:, : width - 1]]).astype(np.int32)

    @cached_property
    def extent(self) -> float:
        """The diagonal of the box round all vessels and stations, in km; never 0."""
        return math.hypot(*(np.ptp(np.append(self.vessels[axis], self.uavs[axis])) for axis in "xy")) or 1.0

    @cached_property
    def spacing(self) -> float:
        """The usual distance between neighbouring vessels, in km; never 0."""
        near = self.vessels[self.neighbours[:, 1:4]]
        gaps = np.hypot(near["x"] - self.vessels["x"][:, None], near["y"] - self.vessels["y"][:, None])
        return max(float(gaps.mean()) if gaps.size else 0.0, 0.1 * self.extent / len(self.vessels))

    @cached_property
    def mean_range(self) -> float:
        return float(self.vessels["radius"].mean())

    @cached_property
    def speed(self) -> float:
        """The fleet's mean speed, which makes hours comparable with kilometres."""
        return float(self.uavs["speed"].mean())

    @cached_property
    def has_limits(self) -> bool:
        return self.has_deadlines or bool(np.isfinite(self.uavs["endurance"]).any())

    @cached_property
    def has_deadlines(self) -> bool:
        return bool(np.isfinite(self.vessels["deadline"]).any())

    @cached_property
    def has_urgent(self) -> bool:
        return bool(self.vessels["urgent"].any())

    @cached_property
    def has_wind(self) -> bool:
        return bool(self.uavs["wind_east"].any() or self.uavs["wind_north"].any())

    @cached_property
    def is_curved(self) -> bool:
        return bool(self.uavs["curvature"].any())


def plane_for(scenario: Scenario) -> FlatPlane:
    if not scenario.geographic:
        return FlatPlane()
    return StereographicPlane(scenario.positions)


def build_problem(
    scenario: Scenario,
    plane: FlatPlane,
    vessels: Sequence[Vessel],
    fleet: Sequence[Uav],
    margin: float = 0.0,
    airspace: Airspace | None = None,
) -> Problem:
    """`margin` is the share by which limits are tightened. Without an `airspace`, the world is at rest."""
    allowed, timed = 1 + ROUNDING - margin, airspace is not None
    vessel_table = np.zeros(len(vessels), TIMED_VESSEL if timed else VESSEL)
    places, reaches = datums(vessels, 0.0), np.array([vessel.reach(0) for vessel in vessels])
    if timed:
        centres, vessel_table["radius"] = (
            plane.project(places),
            (reaches - RANGE_MARGIN * bool(plane.curvature)).clip(0),
        )
        speeds = np.array([vessel.motion.speed if vessel.motion else 0.0 for vessel in vessels])
        steps = plane.project(datums(vessels, 0.1 / np.where(speeds, speeds, 1))) - centres
        velocities = steps * (speeds / np.maximum(1e-300, np.hypot(*steps.T)))[:, None]
        vessel_table["east"], vessel_table["north"] = velocities.T
        vessel_table["growth"] = [vessel.error_growth for vessel in vessels]
        vessel_table["still"] = [vessel.is_still for vessel in vessels]
    else:
        centres, vessel_table["radius"] = plane.discs(places, reaches)
    vessel_table["x"], vessel_table["y"] = centres.T
    vessel_table["on_scene"] = [vessel.on_scene for vessel in vessels]
    vessel_table["deadline"] = [vessel.deadline * allowed for vessel in vessels]
    vessel_table["urgent"] = [vessel.id in scenario.urgent_ids for vessel in vessels]
    vessel_table["worth"] = worths(scenario, vessels)
    if timed and scenario.allow_late:
        # Being late loses all of a vessel's worth. Below that, one that is unserved is later than any that is served.
        never, room = 4.0 * LATEST_COUNTED * (1 + vessel_table["urgent"]), 8.0 * LATEST_COUNTED * (len(vessels) + 1)
        vessel_table["late_worth"] = room * np.array(worths(scenario, vessels, room))
        vessel_table["worth"] = vessel_table["late_worth"] + never
    uav_table = np.zeros(len(fleet), TIMED_UAV if timed else UAV)
    uav_table["x"], uav_table["y"] = plane.project(as_array([uav.home for uav in fleet])).T
    uav_table["speed"] = [uav.speed for uav in fleet]
    uav_table["endurance"] = [uav.latest_landing * allowed for uav in fleet]
    uav_table["curvature"], uav_table["tilt"] = plane.curvature, plane.tilt
    if timed:
        uav_table["start_x"], uav_table["start_y"] = plane.project(as_array([uav.start for uav in fleet])).T
        uav_table["start_time"] = [uav.ready for uav in fleet]
        uav_table["airborne"] = [bool(uav.airborne) for uav in fleet]
    if scenario.wind:
        uav_table["wind_east"] = -scenario.wind.speed * math.sin(math.radians(scenario.wind.direction))
        uav_table["wind_north"] = -scenario.wind.speed * math.cos(math.radians(scenario.wind.direction))
    return Problem(vessel_table, uav_table, airspace=airspace)


def time_error(scenario: Scenario, plane: FlatPlane, vessels: Sequence[Vessel], fleet: Sequence[Uav]) -> float:
    """The largest relative error of the kernel's flying times on a sample of this scenario's legs."""
    slowest = min(fleet, key=lambda uav: uav.speed)
    places = list(dict.fromkeys([uav.station.position for uav in fleet] + [vessel.position for vessel in vessels]))
    worst = 0.0
    for start in places[:: 1 + len(places) // 24]:
        ends = [place for place in places[:: 1 + len(places) // 48] if place != start]
        if not ends:
            continue
        targets = [Vessel("", end) for end in ends]
        probe = Uav("", Station("", start), slowest.speed)
        estimates = build_problem(scenario, plane, targets, [probe]).solo_times()[:, 0, 0]
        times = leg_costs(scenario, slowest, as_array([start]), as_array(ends))[1]
        worst = max(worst, float((abs(estimates - times) / (times + 1e-3)).max()))
    return worst
