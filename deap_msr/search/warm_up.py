"""Compile or load the kernels before any clock starts."""

import numpy as np

from deap_msr.search.chains import shorten
from deap_msr.search.compiled import announcing_compilation
from deap_msr.search.improvement import Direction, Stint, improve
from deap_msr.search.newton import STOP
from deap_msr.search.problem import Problem
from deap_msr.search.tables import TIMED_UAV, TIMED_VESSEL, UAV, VESSEL
from deap_msr.search.timed.sky import Airspace
from deap_msr.search.workspace import NONE


def warm_up(needs: tuple[bool, bool]) -> None:
    """`needs` says whether the improvement step is used, and whether time matters."""
    with_improvement, timed = needs
    with announcing_compilation():
        warm_up_decoding(timed)
        if with_improvement:
            warm_up_annealing(timed)


def warm_up_decoding(timed: bool) -> None:
    _tiny_problem(timed).measure([[[0], [0], [0.0]]])


def warm_up_annealing(timed: bool) -> None:
    improve(_tiny_problem(timed), [[0], [0], [0.0]], Stint(Direction(1.0), 1, 1.0, 1.0, 0.0, 0.0, True, 1))
    if not timed:
        shorten(_tiny_problem(timed).neighbours, np.full(1, NONE, STOP), 0, False, 1)


def _tiny_problem(timed: bool) -> Problem:
    vessels, uavs = np.ones(1, TIMED_VESSEL if timed else VESSEL), np.zeros(1, TIMED_UAV if timed else UAV)
    uavs["speed"] = uavs["endurance"] = 1
    return Problem(vessels, uavs, True, Airspace() if timed else None)
