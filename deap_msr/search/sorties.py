"""The decoder's output, sortie by sortie, still on the plane."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from deap_msr.search.decoding import Genes
from deap_msr.search.problem import Problem


@dataclass
class Sortie:
    index: int
    numbers: np.ndarray
    """Of the vessels that it stops for."""
    visits: np.ndarray
    turns: list[list[complex]]
    waits: list[float]
    """Both before each leg, the way home included."""
    start: np.void
    """The `VISIT` of its take-off."""
    landing: float
    patterns: dict[int, list[complex]]
    """By the index of the stop."""


def decoded_sorties(problem: Problem, genes: Genes) -> Iterator[Sortie]:
    """Those that have stops."""
    decoded, count = problem.decode_with_turns(genes), len(problem.vessels)
    turns: dict[int, list[complex]] = {}
    for place, owner in decoded.turns.tolist():
        turns.setdefault(owner, []).append(place)
    order = genes.order[decoded.visits["served"][genes.order]]
    allocation = genes.allocation[order]
    for index in np.unique(allocation).tolist():
        numbers = order[allocation == index]
        owners = [*numbers.tolist(), count + index]
        yield Sortie(
            index,
            numbers,
            decoded.visits[numbers],
            turns=[turns.get(owner, []) for owner in owners],
            waits=decoded.visits["wait"][owners].tolist(),
            start=decoded.visits[count + index],
            landing=float(decoded.flights["mission_time"][0, index]),
            patterns={},
        )
