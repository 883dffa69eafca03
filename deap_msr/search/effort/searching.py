"""A problem with searches. Its genomes end in two more segments: effort and support."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from deap_msr.model.objectives import MISSED, MISSION_TIME, TOTAL_DISTANCE, URGENT_TIME, WAITING
from deap_msr.model.pattern_limits import LONGEST_SEARCH
from deap_msr.search.decoding import Genes
from deap_msr.search.effort.prospects import Prospects
from deap_msr.search.effort.timetable import Timetable
from deap_msr.search.problem import Measures, Problem, Segments
from deap_msr.search.tables import NONE

SEARCH_SEGMENTS = ("effort", "support")


@dataclass(frozen=True, eq=False)
class SearchProblem(Problem):
    prospects: Prospects = field(kw_only=True)

    @property
    def casualty_count(self) -> int:
        return len(self.prospects.rows)

    @cached_property
    def usual_weight(self) -> float:
        return float(self.vessels["weight"][self.prospects.rows].mean()) * self.weight_in_play

    @cached_property
    def fleet_hours(self) -> float:
        """The most that all its sorties could search for."""
        return float(np.minimum(self.uavs["endurance"], LONGEST_SEARCH).sum())

    def routing(self, genome: Segments) -> Segments:
        return genome[: -len(SEARCH_SEGMENTS)]

    def gene_arrays(self, genomes: Sequence[Segments]) -> Genes:
        """Those of the routes. The others are checked too."""
        for genome in genomes:
            effort, support = (np.array(segment, float) for segment in genome[-len(SEARCH_SEGMENTS) :])
            if len(effort) != self.casualty_count + len(self.uavs) or not np.isfinite(effort).all():
                count = self.casualty_count + len(self.uavs)
                raise ValueError(f"an operator broke the effort segment: it holds {count} finite numbers of hours")
            is_known = (support == support.round()) & (support >= NONE) & (support < self.casualty_count)
            if len(support) != len(self.uavs) or not is_known.all():
                raise ValueError(
                    f"an operator broke the support segment: it holds {len(self.uavs)} integers from -1 to"
                    f" {self.casualty_count - 1}"
                )
        return super().gene_arrays(list(map(self.routing, genomes)))

    def timetable(self, genome: Segments) -> Timetable:
        timetable = Timetable(self, self.prospects, self.gene_arrays([genome]).row(0))
        timetable.support(np.arange(len(self.uavs)), np.array(genome[-1], int))
        timetable.settle(np.clip(np.array(genome[-2], float), 0.0, LONGEST_SEARCH))
        return timetable

    def measure(self, genomes: Sequence[Segments]) -> Measures:
        timetables = list(map(self.timetable, genomes))
        values = [[own[name] for name in self.objectives] for own in map(self._values, timetables)]
        return Measures(np.array(values), np.array([timetable.losses for timetable in timetables]))

    def _values(self, timetable: Timetable) -> dict[str, float]:
        flights, searches, served = timetable.decoded.flights, timetable.searches(), timetable.served
        firsts = np.where(served, timetable.decoded.visits["arrival"][: len(served)], 0.0)
        np.minimum.at(firsts, self.prospects.rows[searches.casualties], searches.begins)
        found, searched = served.astype(float), np.flatnonzero(timetable.is_searched)
        found[self.prospects.rows[searched]] = self.prospects.chance(searched, timetable.efforts()[searched])
        weights = self.vessels["weight"]
        pattern_length = self.uavs["speed"][searches.sorties] @ (searches.ends - searches.begins)
        return {
            TOTAL_DISTANCE.name: flights["total_distance"].sum() + pattern_length,
            MISSION_TIME.name: flights["mission_time"].max(),
            URGENT_TIME.name: firsts[self.vessels["urgent"]].max(initial=0.0),
            WAITING.name: weights @ firsts / (weights @ served or 1.0),
            MISSED.name: 1 - self.weight_in_play * (weights @ found),
        }
