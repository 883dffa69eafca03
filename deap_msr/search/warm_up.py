"""Compile or load the kernels before any clock starts."""

import numpy as np

from deap_msr.search.compiled import announcing_compilation
from deap_msr.search.improvement import Direction, Stint, improve
from deap_msr.search.problem import Problem
from deap_msr.search.tables import TIMED_UAV, TIMED_VESSEL, UAV, VESSEL
from deap_msr.search.timed.sky import Airspace


def warm_up(needs: tuple[bool, bool]) -> None:
    """`needs` says whether the improvement step is used, and whether time matters."""
    with_improvement, timed = needs
    vessels, uavs = np.ones(1, TIMED_VESSEL if timed else VESSEL), np.zeros(1, TIMED_UAV if timed else UAV)
    problem = Problem(vessels, uavs, True, Airspace() if timed else None)
    problem.uavs["speed"] = problem.uavs["endurance"] = 1
    genes: list[list] = [[0], [0], [0.0]]
    with announcing_compilation():
        problem.measure([genes])
        if with_improvement:
            improve(problem, genes, Stint(Direction(1.0), 1, 1.0, 1.0, 0.0, 0.0, True, 1))
