"""What the search solves: the kernels' tables, and what follows from them."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from deap_msr.model.objectives import MISSED, OBJECTIVES, PAPERS_OBJECTIVES, Objective
from deap_msr.search.decoding import FLIGHT, TURN, VISIT, Decoded, Genes, decode_all
from deap_msr.search.legs.airspace import Airspace
from deap_msr.search.legs.sky import new_sky
from deap_msr.search.legs.sky_tables import Sky
from deap_msr.search.plane import as_rows
from deap_msr.search.reach import SOLO_FLIGHT, fly_alone, fly_home
from deap_msr.search.tables import NONE, UNASSIGNED
from deap_msr.search.tuning import DEFAULT_TUNING, Tuning

Segments = Sequence[Sequence[float]]
"""Allocation, order and, on the main task, angle. A `SearchProblem` has two more."""

MOST_SORTED = 1200
"""Up to so many vessels, sorting all their distances is quicker than importing a tree."""
USUAL_TURNS = 256
SPACING_NEIGHBOURS = 3
HOURS_PER_CASUALTY = 100.0
"""Of flight, that finding a casualty of the usual weight is worth where nothing else says."""
LEAST_SPACING = 0.1
"""Of the extent for each vessel, for when vessels share their places."""


class Measures(NamedTuple):
    """A row for each genome."""

    values: np.ndarray
    """In the order of `Problem.objectives`."""
    losses: np.ndarray


@dataclass(frozen=True, eq=False)
class Problem:
    """The vessels and UAVs that take part in the search. Genes number them from 0 in this order."""

    vessels: np.ndarray
    uavs: np.ndarray
    """A row for each sortie that they may fly."""
    shortfall_weights: np.ndarray
    """One for each count of `model.triage.Losses`."""
    airspace: Airspace = Airspace()
    lingers: bool = False
    """Whether a UAV already in range of its next vessel stays put, where the paper sends it to the range circle."""
    tuning: Tuning = DEFAULT_TUNING
    objectives: tuple[str, ...] = PAPERS_OBJECTIVES
    """The names of those that `measure` gives."""
    weight_in_play: float = 1.0
    """The share of the scenario's weight that its vessels have."""

    def __getstate__(self) -> dict[str, object]:
        """Workers rebuild the cached tables, which are larger than the problem."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def with_vessels(self, vessels: np.ndarray) -> "Problem":
        """With other stays, or further rows to decode. It shares the cached tables, but knows of no searches."""
        _ = self._threads
        twin = object.__new__(Problem)
        vars(twin).update(vars(self), vessels=vessels)
        return twin

    def routing(self, genome: Segments) -> Segments:
        """The segments that give the routes."""
        return genome

    def fill_tables(self) -> None:
        """Now, rather than at first use."""
        _ = self.neighbours, self.spacing

    def as_points(self) -> "Problem":
        """The assistant task: no contact ranges."""
        vessels = self.vessels.copy()
        vessels["radius"] = 0
        return replace(self, vessels=vessels)

    def measure(self, genomes: Sequence[Segments]) -> Measures:
        decoded, losses, _ = self._decode(self.gene_arrays(genomes), 0)
        served = decoded.flights["served_weight"].sum(axis=1)
        values = np.empty((len(losses), len(self.objectives)))
        for column, objective in enumerate(self.aims):
            if objective is MISSED:
                values[:, column] = np.maximum(0.0, 1 - self.weight_in_play * served)
                continue
            combine = np.maximum if objective.is_maximum else np.add
            values[:, column] = combine.reduce(decoded.flights[objective.name], axis=1, initial=0.0)
            if objective.is_mean:
                values[:, column] /= np.where(served > 0, served, 1.0)
        return Measures(values, losses)

    def decode(self, genes: Genes) -> tuple[Decoded, np.ndarray]:
        """One genome, without its turns; and its losses."""
        decoded, losses, _ = self._decode(genes.as_matrices(), 0)
        return decoded, losses[0]

    def decode_with_turns(self, genes: Genes) -> Decoded:
        """A `VISIT` for each vessel and each sortie's start, and every `TURN` in order."""
        decoded, _, turn_count = self._decode(genes.as_matrices(), USUAL_TURNS * self.has_areas)
        if turn_count > len(decoded.turns):
            decoded = self._decode(genes.as_matrices(), turn_count)[0]
        return decoded._replace(turns=decoded.turns[:turn_count])

    def solo_flights(self) -> np.ndarray:
        """A `SOLO_FLIGHT` for each vessel and UAV. UAVs after the first that can serve a vessel are not tried."""
        flights = np.zeros((len(self.vessels), len(self.uavs)), SOLO_FLIGHT)
        flights["arrival"] = flights["aloft"] = math.inf
        fly_alone(self.vessels, self.uavs, self.sky, flights)
        return flights

    def ways_home(self) -> tuple[np.ndarray, np.ndarray, float]:
        """For airborne UAVs with no stops: each one's landing; and the last one's turns, and its hold before them."""
        landings, turns = np.zeros(len(self.uavs)), np.zeros(0 if self.sky is None else len(self.sky.turns), complex)
        turn_count, hold = fly_home(self.uavs, self.sky, landings, turns)
        return landings, turns[:turn_count], hold

    def gene_arrays(self, genomes: Sequence[Segments]) -> Genes:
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
        return Genes(allocation, order, angle)

    def decoding_room(self, rows: tuple[int, ...] = (), turns: int = 0) -> Decoded:
        visits = np.empty(len(self.vessels) + len(self.uavs), VISIT)
        return Decoded(visits, np.zeros((*rows, len(self.uavs)), FLIGHT), np.empty(turns, TURN))

    def _decode(self, genomes: Genes, turns: int) -> tuple[Decoded, np.ndarray, int]:
        count = len(genomes.order)
        decoded, losses = self.decoding_room((count,), turns), np.zeros((count, self.loss_count), np.int64)
        turn_count = decode_all(self.vessels, self.uavs, self.sky, genomes, self.lingers, decoded, losses)
        return decoded, losses, turn_count

    def km_per_unit(self, objective: Objective) -> float:
        """What makes an objective comparable with a distance."""
        if objective is MISSED:
            return HOURS_PER_CASUALTY * self.speed / self.usual_weight
        return self.speed if objective.is_time else 1.0

    @cached_property
    def usual_weight(self) -> float:
        """That of a vessel which may be missed, as a share of the scenario's."""
        return self.weight_in_play / len(self.vessels) if len(self.vessels) else 1.0

    @cached_property
    def aims(self) -> list[Objective]:
        return [OBJECTIVES[name] for name in self.objectives]

    @cached_property
    def fleet_size(self) -> int:
        return int((~self.uavs["is_later"]).sum())

    @property
    def has_sorties(self) -> bool:
        return self.fleet_size < len(self.uavs)

    @property
    def loss_count(self) -> int:
        return len(self.shortfall_weights)

    @property
    def sky(self) -> Sky | None:
        """Each thread has scratch space of its own."""
        if not hasattr(self._threads, "sky"):
            self._threads.sky = new_sky(self.airspace) if self.has_sky else None
        return self._threads.sky

    @cached_property
    def _threads(self) -> threading.local:
        return threading.local()

    @cached_property
    def neighbours(self) -> np.ndarray:
        """For each vessel, the nearest ones at time 0 in order, starting with itself."""
        places = self.vessels["place"]
        count, width = len(places), min(self.tuning.neighbours, len(places))
        if count > MOST_SORTED:
            from scipy.spatial import KDTree

            table = KDTree(as_rows(places)).query(as_rows(places), width)[1]
        else:
            table = abs(places[:, None] - places).argsort(kind="stable")[:, :width]
        # Where vessels share a place, another may have come first.
        others = np.take_along_axis(table, (table == np.arange(count)[:, None]).argsort(kind="stable"), axis=1)
        return np.column_stack([np.arange(count), others[:, : width - 1]]).astype(np.int32)

    @cached_property
    def extent(self) -> float:
        """The diagonal of the box round all vessels and stations, in km; never 0."""
        places = np.append(self.vessels["place"], self.uavs["home"])
        return math.hypot(np.ptp(places.real), np.ptp(places.imag)) or 1.0

    @cached_property
    def spacing(self) -> float:
        """The usual distance between neighbouring vessels, in km; never 0."""
        gaps = self.gaps_to_nearest(SPACING_NEIGHBOURS)
        return max(float(gaps.mean()) if gaps.size else 0.0, LEAST_SPACING * self.extent / len(self.vessels))

    def gaps_to_nearest(self, count: int) -> np.ndarray:
        places = self.vessels["place"]
        return abs(places[self.neighbours[:, 1 : 1 + count]] - places[:, None])

    @cached_property
    def mean_range(self) -> float:
        return float(self.vessels["radius"].mean())

    @cached_property
    def speed(self) -> float:
        """The fleet's mean."""
        return float(self.uavs["speed"].mean()) if len(self.uavs) else 1.0

    @cached_property
    def has_limits(self) -> bool:
        return self.has_deadlines or bool(np.isfinite(self.uavs["endurance"]).any())

    @cached_property
    def has_deadlines(self) -> bool:
        return bool(np.isfinite(self.vessels["deadline"]).any())

    @cached_property
    def may_be_late(self) -> bool:
        return bool(self.vessels["may_be_late"].any())

    @cached_property
    def has_urgent(self) -> bool:
        return bool(self.vessels["urgent"].any())

    @cached_property
    def has_areas(self) -> bool:
        """A wind that is too strong for a UAV counts as one."""
        return bool(self.airspace.fixed or self.airspace.tracks or np.isfinite(self.uavs["wind_limit"]).any())

    @property
    def has_wind_grid(self) -> bool:
        return self.airspace.winds is not None

    @cached_property
    def has_ships(self) -> bool:
        return bool((self.uavs["ship"] != NONE).any())

    @cached_property
    def may_wait(self) -> bool:
        return bool(self.uavs["may_wait"].any())

    @property
    def has_sky(self) -> bool:
        """Whether it needs the kernels that know of closed areas, tracks, waits and grids."""
        has_tracks = self.has_ships or bool(self.airspace.vessels)
        return self.has_areas or has_tracks or self.may_wait or self.has_wind_grid or self.airspace.needs_sky

    @cached_property
    def is_curved(self) -> bool:
        return bool(self.uavs["curvature"].any())

    @cached_property
    def is_timed(self) -> bool:
        """Whether a leg may depend on its hour."""
        return bool(self.airspace.tracks) or self.has_ships or self.has_wind_grid or not self.vessels["still"].all()

    @cached_property
    def is_drifting(self) -> bool:
        """Whether vessels move so far that their neighbours change."""
        drift = abs(self.vessels["velocity"]).sum() / self.speed / math.sqrt(max(1, len(self.vessels)))
        return bool(drift > self.tuning.least_drift)

    @property
    def is_convex(self) -> bool:
        """Whether the best contact points of a route are a convex problem, and so can be found exactly."""
        return not (self.is_timed or self.has_areas)

    @property
    def is_polished_by_turns(self) -> bool:
        return not self.is_convex and self.mean_range > 0 and len(self.vessels) <= self.tuning.most_turned
