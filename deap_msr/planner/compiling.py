"""Compiling every kernel ahead of need."""

import logging
import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from deap_msr.inputs.loading import load_scenario
from deap_msr.search.space import SearchSpace
from deap_msr.search.warm_up import warm_up_annealing, warm_up_decoding


def compile_everything() -> None:
    """One process for each part, the slowest first. They leave their code in the cache."""
    parts = [(part, timed) for part in (warm_up_annealing, _warm_up_reading) for timed in (True, False)]
    with ProcessPoolExecutor(min(len(parts), os.cpu_count() or 1), get_context("spawn")) as pool:
        for future in [pool.submit(*part) for part in parts]:
            future.result()


def _warm_up_reading(timed: bool) -> None:
    """What prepares a scenario for the search, and measures plans."""
    logging.getLogger("deap_msr").setLevel(logging.ERROR)
    SearchSpace(load_scenario("gulf-moving" if timed else "gulf-fleet"))
    warm_up_decoding(timed)
