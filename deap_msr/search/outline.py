"""A large problem in outline: one vessel stands for each cluster, and stays on scene for as long as the rest take."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from deap_msr.search.problem import Problem, Segments
from deap_msr.search.tables import UNASSIGNED

APART = 1e9
"""km that keep urgent vessels out of the others' clusters."""
ROUTE_PER_GAP, SAVED_PER_RANGE, LEAST_PER_GAP = 1.17, 0.7, 0.3
"""A good route's length for one vessel, by the mean gap to its two nearest neighbours and by its range."""


def is_large(problem: Problem) -> bool:
    """Whether an outline repays its time."""
    tuning = problem.tuning
    return len(problem.vessels) >= (tuning.fewest_large_drifting if problem.is_drifting else tuning.fewest_large)


class Outline:
    def __init__(self, problem: Problem) -> None:
        self._whole = problem

    @cached_property
    def _division(self) -> tuple[np.ndarray, np.ndarray]:
        """The leaders, each farthest from those before it; and each vessel's cluster. Urgent clusters are smaller."""
        whole, tuning = self._whole, self._whole.tuning
        places, urgent = whole.vessels["place"], whole.vessels["urgent"]
        gaps, owners = np.full(len(places), np.inf), np.zeros(len(places), int)
        leaders = [int(abs(places - whole.uavs["home"][0]).argmax())]
        for cluster in range(min(tuning.most_clusters, len(places) // tuning.fewest_in_cluster)):
            leader = leaders[-1]
            away = abs(places - places[leader]) * (1 + urgent) + APART * (urgent != urgent[leader])
            away[leader] = -1
            owners[away < gaps] = cluster
            gaps = np.minimum(gaps, away)
            leaders.append(int(gaps.argmax()))
        return np.array(leaders[:-1]), owners

    @cached_property
    def problem(self) -> Problem:
        whole, (leaders, owners) = self._whole, self._division
        outline = replace(whole, vessels=whole.vessels[leaders]).as_points()
        detours = np.maximum(0, np.bincount(owners, _lengths_of_route(whole)) - _lengths_of_route(outline))
        outline.vessels["on_scene"] = np.bincount(owners, whole.vessels["on_scene"]) + detours / whole.speed
        outline.vessels["weight"] = np.bincount(owners, whole.vessels["weight"])
        return outline

    def narrowed(self, genes: Segments) -> list[list]:
        """The allocation and order of the leaders."""
        leaders = self._division[0]
        return [np.take(genes[0], leaders).tolist(), np.argsort(genes[1])[leaders].argsort().tolist()]

    def widened(self, genes: Segments) -> list[list]:
        """With all but the leaders still to be placed, scattered, as insertion builds the best routes so."""
        allocation, leaders = np.full(len(self._whole.vessels), UNASSIGNED), self._division[0]
        allocation[leaders] = genes[0]
        return [allocation.tolist(), leaders[np.array(genes[1], int)].tolist() + self._followers]

    @cached_property
    def _followers(self) -> list[int]:
        others = np.setdiff1d(np.arange(len(self._whole.vessels)), self._division[0])
        return np.random.default_rng(0).permutation(others).tolist()


def _lengths_of_route(problem: Problem) -> np.ndarray:
    gaps = problem.gaps_to_nearest(2).mean(axis=1)
    return np.maximum(LEAST_PER_GAP * gaps, ROUTE_PER_GAP * gaps - SAVED_PER_RANGE * problem.vessels["radius"])
