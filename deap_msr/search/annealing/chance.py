"""The annealer's random numbers. Their state travels with the task, so no result depends on which worker runs it."""

import numpy as np

from deap_msr.jit.compiled import inlined
from deap_msr.search.tables import wide


@inlined
def uniform(generator: np.ndarray) -> float:
    """SplitMix64."""
    generator[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = generator[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inlined
def below(generator: np.ndarray, count: int) -> int:
    return wide(uniform(generator) * count)


@inlined
def happens(generator: np.ndarray, chance: float) -> bool:
    return uniform(generator) < chance
