"""A large problem in outline: one vessel stands for each cluster, and stays on scene for as long as the rest take."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from deap_msr.search.problem import Genes, Problem
from deap_msr.search.tables import UNASSIGNED

MOST_CLUSTERS, FEWEST_IN_CLUSTER = 100, 4
LARGE, LARGE_WHEN_TIMED = 400, 150


def is_large(problem: Problem) -> bool:
    """Whether an outline repays its time. It does sooner where steps are dear."""
    return len(problem.vessels) >= (LARGE if problem.airspace is None else LARGE_WHEN_TIMED)


class Clusters:
    def __init__(self, problem: Problem) -> None:
        self._whole = problem

    @cached_property
    def _division(self) -> tuple[np.ndarray, np.ndarray]:
        """The leaders, each farthest from those before it; and each vessel's cluster. Urgent ones keep apart."""
        vessels, home = self._whole.vessels, self._whole.uavs[0]
        places, urgent = vessels["x"] + 1j * vessels["y"], vessels["urgent"]
        gaps, owners = np.full(len(places), np.inf), np.zeros(len(places), int)
        leaders = [int(np.abs(places - complex(home["x"], home["y"])).argmax())]
        for cluster in range(min(MOST_CLUSTERS, len(places) // FEWEST_IN_CLUSTER)):
            away = np.abs(places - places[leaders[-1]]) * (1 + urgent) + 1e9 * (urgent != urgent[leaders[-1]])
            away[leaders[-1]] = -1
            owners[away < gaps], gaps = cluster, np.minimum(gaps, away)
            leaders.append(int(gaps.argmax()))
        return np.array(leaders[:-1]), owners

    @cached_property
    def problem(self) -> Problem:
        whole, (leaders, owners) = self._whole, self._division
        outline = replace(whole, vessels=whole.vessels[leaders]).as_points()
        detours = np.maximum(0, np.bincount(owners, _lengths_of_route(whole)) - _lengths_of_route(outline))
        outline.vessels["on_scene"] = np.bincount(owners, whole.vessels["on_scene"]) + detours / whole.speed
        return outline

    def narrowed(self, genes: Genes) -> list[list]:
        """The allocation and order of the leaders."""
        leaders = self._division[0]
        return [np.take(genes[0], leaders).tolist(), np.argsort(genes[1])[leaders].argsort().tolist()]

    def widened(self, genes: Genes) -> list[list]:
        """With all but the leaders still to be placed, scattered, as insertion builds the best routes so."""
        allocation, leaders = np.full(len(self._whole.vessels), UNASSIGNED), self._division[0]
        allocation[leaders] = genes[0]
        return [allocation.tolist(), leaders[np.array(genes[1], int)].tolist() + self._followers]

    @cached_property
    def _followers(self) -> list[int]:
        others = np.setdiff1d(np.arange(len(self._whole.vessels)), self._division[0])
        return np.random.default_rng(0).permutation(others).tolist()


def _lengths_of_route(problem: Problem) -> np.ndarray:
    """About how much of a good route each vessel takes, judged by its two nearest neighbours."""
    vessels, near = problem.vessels, problem.vessels[problem.neighbours[:, 1:3]]
    gaps = np.hypot(near["x"] - vessels["x"][:, None], near["y"] - vessels["y"][:, None]).mean(axis=1)
    return np.maximum(0.3 * gaps, 1.17 * gaps - 0.7 * vessels["radius"])
