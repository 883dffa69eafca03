"""`solve`: wiring only."""

import hashlib
import logging
import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from deap import tools

from deap_msr.errors import InputError
from deap_msr.evolution.algorithm import Algorithm, build_algorithm
from deap_msr.evolution.budget import Budget
from deap_msr.evolution.loop import TaskState, evolve
from deap_msr.model.plan import Front, Plan
from deap_msr.model.scenario import Scenario
from deap_msr.planner.checkpoint import Checkpoint, digest, load_checkpoint, save_checkpoint
from deap_msr.planner.fronts import final_plans, recommended
from deap_msr.planner.randomness import generator_states, restore_generators, seeded
from deap_msr.planner.settings import Settings, checked_settings, default_evaluations
from deap_msr.search.warm_up import warm_up
from deap_msr.workers.dispatch import Workers, open_workers, ordered_map

CHECKPOINT_SECONDS = 2.0
CHUNKS_PER_WORKER = 2
"""Stints vary in length, so smaller chunks even out the load; but each chunk costs a round trip."""

log = logging.getLogger(__name__)


def solve(
    scenario: Scenario,
    algorithm: str | Algorithm = "memetic",
    *,
    seed: int = 1,
    evaluations: int | None = None,
    time_limit: float | None = None,
    optimize: str | None = None,
    max_plans: int = 100,
    workers: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    resume: bool = False,
    progress: Callable[[float], object] | None = None,
    initial: Iterable[Plan] = (),
) -> Front:
    """Search for the Pareto set of plans.

    The search stops at `evaluations` or after `time_limit` seconds, whichever comes first; with neither, at a number
    of evaluations that suits the scenario. One seed and evaluation budget gives the same plans on any `workers`.
    `checkpoint` is a file that is kept up to date, and that `resume` goes on from. `progress` is called with the
    share of the budget used. Ctrl-C returns the best front so far, marked `interrupted`.
    """
    settings = checked_settings(seed, evaluations, time_limit, max_plans)
    if not isinstance(scenario, Scenario):
        raise InputError("solve needs a Scenario; make one with load_scenario")
    if isinstance(algorithm, str):
        algorithm = build_algorithm(scenario, algorithm, optimize=optimize)
    elif algorithm.space.scenario != scenario or optimize not in (None, algorithm.main.optimize):
        raise InputError("the algorithm was built for another scenario or objective; pass both to build_algorithm")
    if resume and checkpoint is None:
        raise InputError("resume needs a checkpoint file")
    with open_workers(workers) as processes:
        store = None if checkpoint is None else Path(checkpoint)
        return run(
            algorithm,
            settings,
            processes,
            store,
            resume,
            lambda used, _: progress and progress(used.progress),
            list(initial),
        )


def run(
    algorithm: Algorithm,
    settings: Settings,
    workers: Workers,
    store: Path | None,
    resume: bool,
    observe: Callable[[Budget, TaskState], object],
    initial: Sequence[Plan] = (),
) -> Front:
    genes = list(map(algorithm.space.genes, initial))
    identity = _identity(algorithm, settings, genes) if store else {}
    saved = load_checkpoint(store, identity, algorithm) if store and resume and store.exists() else None
    if resume and not saved:
        log.warning("There is no checkpoint at %s, so the run starts from the beginning.", store)
    tasks, logbook = (saved.tasks, saved.logbook) if saved else (None, tools.Logbook())
    logbook.header = ("generation", "evaluations", "seconds", "front_size", "from_assistant", "from_main")
    interrupted = False
    if algorithm.space.vessels:
        with seeded(settings.seed), _distributed(algorithm, workers):
            if saved:
                restore_generators(saved.generators)
            budget, due = _budget(algorithm, settings, logbook), 0.0
            try:
                for tasks in evolve(algorithm.main, algorithm.assistant, budget, logbook, tasks, genes):  # noqa: B020
                    if store and (time.monotonic() >= due or budget.exhausted):
                        save_checkpoint(store, identity, Checkpoint(tasks, logbook, generator_states()))
                        due = time.monotonic() + CHECKPOINT_SECONDS
                    observe(budget, tasks[0])
            except KeyboardInterrupt:
                if tasks is None:
                    raise
                interrupted = True
    plans = final_plans(algorithm, tasks[0].front if tasks else [], settings.max_plans, initial)
    last: dict = logbook[-1] if logbook else {"evaluations": 0, "seconds": 0.0}
    return Front(
        algorithm.space.scenario,
        tuple(plans),
        recommended(algorithm.space.scenario, plans) + 1,
        algorithm.name,
        settings.seed,
        last["evaluations"],
        last["seconds"],
        interrupted,
        logbook,
    )


def _budget(algorithm: Algorithm, settings: Settings, logbook: tools.Logbook) -> Budget:
    evaluations = settings.evaluations
    if evaluations is None and settings.time_limit is None:
        evaluations = default_evaluations(len(algorithm.space.vessels), algorithm.improves, algorithm.space.scenario)
    spent = (logbook[-1]["evaluations"], logbook[-1]["seconds"]) if logbook else (0, 0.0)
    return Budget(evaluations, settings.time_limit, *spent)


def _identity(algorithm: Algorithm, settings: Settings, initial: list) -> dict[str, Any]:
    """All that decides the course of a run."""
    return {
        "scenario": digest(algorithm.space.scenario),
        "algorithm": algorithm.name,
        "seed": settings.seed,
        "evaluations": settings.evaluations,
        "time limit": settings.time_limit,
        "optimize": algorithm.main.optimize,
        "customisations": algorithm.customisations(),
        "initial plans": hashlib.sha256(repr(initial).encode()).hexdigest()[:12] if initial else None,
    }


@contextmanager
def _distributed(algorithm: Algorithm, workers: Workers) -> Iterator[None]:
    """Point `toolbox.map` at the workers, with the kernels loaded, so that the clock times the search alone."""
    warm_up(algorithm.kernels)
    usual = [(toolbox, toolbox.map, toolbox.chunks) for toolbox in algorithm.toolboxes]
    try:
        if workers.size > 1:
            workers.prepare(warm_up, algorithm.kernels)
            for toolbox in algorithm.toolboxes:
                toolbox.register("map", ordered_map, workers)
                toolbox.chunks = workers.size * (CHUNKS_PER_WORKER if algorithm.improves else 1)
        yield
    finally:
        for toolbox, usual_map, chunks in usual:
            toolbox.map, toolbox.chunks = usual_map, chunks
