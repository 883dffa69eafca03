"""Knowledge transfer between the tasks (section 5.3 of the paper). Receivers return the genes of the newcomers.

A migrant keeps any added segments.
"""

import random

from deap_msr.evolution.genome import Genome
from deap_msr.evolution.toolbox import TaskState


def add_angles(migrants: list[Genome], pareto_set: list[Genome]) -> list[list[list]]:
    """To the main task: each migrant takes Segment III from a random member of its Pareto set."""
    donors = [random.choice(pareto_set) for _ in migrants]
    return [[*one[:2], donor[2], *(one[2:] or donor[3:])] for one, donor in zip(migrants, donors, strict=True)]


def drop_angles(migrants: list[Genome], pareto_set: list[Genome]) -> list[list[list]]:
    """To the assistant task: each migrant loses Segment III."""
    return [migrant[:2] + migrant[3:] for migrant in migrants]


def send_offspring(task: TaskState, offspring: list[Genome]) -> list[Genome]:
    """The migrants."""
    return offspring
