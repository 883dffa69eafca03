"""First populations (section 5.2 of the paper)."""

import random

from deap_msr.evolution.genome import Genome
from deap_msr.evolution.toolbox import Toolbox, genome_with_routes
from deap_msr.evolution.variation import random_angles


def random_population(toolbox: Toolbox, n: int) -> list[Genome]:
    return [_individual(toolbox, None) for _ in range(n)]


def two_stage_population(toolbox: Toolbox, n: int) -> list[Genome]:
    """n // UAVs individuals that send one UAV, as many that send two, and the rest at random."""
    uavs, vessels = len(toolbox.problem.uavs), len(toolbox.problem.vessels)
    sizes = [size for size in (1, 2) if size <= min(uavs, vessels) for _ in range(n // uavs)]
    return [_individual(toolbox, size) for size in sizes] + random_population(toolbox, n - len(sizes))


def _individual(toolbox: Toolbox, uavs_sent: int | None) -> Genome:
    uavs, count = range(len(toolbox.problem.uavs)), len(toolbox.problem.vessels)
    if uavs_sent is None:
        allocation = random.choices(uavs, k=count)
    else:
        sent = random.sample(uavs, uavs_sent)
        allocation = sent + random.choices(sent, k=count - uavs_sent)
        random.shuffle(allocation)
    return genome_with_routes(toolbox, allocation, random.sample(range(count), count), random_angles(count))
