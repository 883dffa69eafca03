"""Knowledge transfer between the tasks (section 5.3 of the paper). Both return the genes of the newcomers."""

import random

from deap_msr.evolution.genome import Genome


def add_angles(migrants: list[Genome], pareto_set: list[Genome]) -> list[list[list]]:
    """To the main task: each migrant takes Segment III from a random member of its Pareto set."""
    return [[migrant.allocation, migrant.order, random.choice(pareto_set).angle] for migrant in migrants]


def drop_angles(migrants: list[Genome], pareto_set: list[Genome]) -> list[list[list]]:
    """To the assistant task: each migrant loses Segment III."""
    return [[migrant.allocation, migrant.order] for migrant in migrants]
