"""Compile or load the kernels before any clock starts."""

import numpy as np

from deap_msr.search.compiled import announcing_compilation
from deap_msr.search.improvement import Direction, Stint, improve
from deap_msr.search.problem import Problem
from deap_msr.search.tables import UAV, VESSEL


def warm_up(with_improvement: bool) -> None:
    problem = Problem(np.ones(1, VESSEL), np.zeros(1, UAV), lingers=True)
    problem.uavs["speed"] = problem.uavs["endurance"] = 1
    genes: list[list] = [[0], [0], [0.0]]
    with announcing_compilation():
        problem.measure([genes])
        if with_improvement:
            improve(problem, genes, Stint(Direction(1.0), 1, 1.0, 1.0, 0.0, 0.0, True, 1))
