"""Compiling every kernel ahead of need."""

import logging
import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

from deap_msr.inputs.loading import load_scenario
from deap_msr.model.environment import Environment
from deap_msr.model.geometry import Point
from deap_msr.model.grid import Grid
from deap_msr.search.space import SearchSpace
from deap_msr.search.warm_up import needs_of, warm_up

EXAMPLES = ("gulf-moving", "gulf-fleet")
"""One with closed areas and one without. Between them they use every kernel."""


def compile_everything() -> None:
    """One process for each kind of world. They leave their code in the cache."""
    with ProcessPoolExecutor(min(len(EXAMPLES), os.cpu_count() or 1), get_context("spawn")) as pool:
        list(pool.map(_compile_for, EXAMPLES))


def _compile_for(example: str) -> None:
    logging.getLogger("deap_msr").setLevel(logging.ERROR)
    problem = SearchSpace(load_scenario(example)).problem
    warm_up(needs_of(problem, anneals=True)._replace(searches=True))
    problem.ways_home()  # Only airborne UAVs need it, and no example has one.
    _compile_grids()


def _compile_grids() -> None:
    axis = np.zeros(1)
    calm = Environment(Grid(axis, axis, axis, np.zeros((1, 1, 1)), geographic=False))
    calm.wind_at(Point(0, 0), 0.0)
    calm.arrival(1.0, Point(0, 0), Point(0, 0), 0.0)
