"""Variation of a whole individual, segment by segment, with whatever operators its toolbox has."""

import random
from collections.abc import Callable, Sequence

from deap_msr.evolution.genome import Genome
from deap_msr.evolution.toolbox import Toolbox


def mate_segments(toolbox: Toolbox, one: Genome, two: Genome) -> tuple[Genome, Genome]:
    """Apply `toolbox.mate_allocation` and its like, where registered."""
    for index, name in enumerate(one.segment_names):
        if (operator := getattr(toolbox, f"mate_{name}", None)) and (
            result := _varied(operator, one[index], two[index])
        ):
            one[index], two[index] = map(list, result)
    return one, two


def mutate_segments(toolbox: Toolbox, individual: Genome) -> tuple[Genome]:
    """Apply `toolbox.mutate_allocation` and its like, where registered."""
    for index, name in enumerate(individual.segment_names):
        if (operator := getattr(toolbox, f"mutate_{name}", None)) and (result := _varied(operator, individual[index])):
            individual[index] = list(result[0])
    return (individual,)


def _varied(operator: Callable, *segments: list) -> Sequence[list] | None:
    try:
        return operator(*segments)
    except ValueError:
        if len(segments[0]) > 1:
            raise
        return None  # DEAP's operators find no place to cut a single gene.


def argsort(values: list) -> list[int]:
    """Turns an order into each vessel's place in it, and places back into an order.

    >>> argsort([2.7, -0.1, 0.4])
    [1, 2, 0]
    """
    return sorted(range(len(values)), key=values.__getitem__)


def random_angles(count: int) -> list[float]:
    return [360 * random.random() for _ in range(count)]


def log_uniform(low: float, high: float, draw: Callable[[], float] = random.random) -> float:
    return low * (high / low) ** draw()
