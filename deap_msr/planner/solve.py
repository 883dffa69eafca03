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

from deap_msr.errors import DiskError, InputError
from deap_msr.evolution.additions import with_additions_of
from deap_msr.evolution.algorithm import Algorithm, build_algorithm, measuring
from deap_msr.evolution.budget import Budget
from deap_msr.evolution.loop import evolve
from deap_msr.evolution.results import final_plans
from deap_msr.evolution.toolbox import guidance
from deap_msr.model.choice import recommended
from deap_msr.model.plan import Front, Plan
from deap_msr.model.scenario import Scenario
from deap_msr.planner.checkpoint import Checkpoint, digest, load_checkpoint, save_checkpoint
from deap_msr.planner.randomness import Generators
from deap_msr.planner.settings import Settings, checked_plans, checked_settings, default_evaluations
from deap_msr.planner.watching import COLUMNS, Generation, Watchers
from deap_msr.search.warm_up import needs_of, warm_up
from deap_msr.workers.dispatch import Workers, WorkersMap, open_workers

CHECKPOINT_SECONDS = 2.0
CHUNKS_PER_WORKER = 3
"""Stages vary in length, so smaller chunks even out the load; but each chunk costs a round trip."""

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
    initial: Front | Plan | Iterable[Plan] | None = None,
    callback: Callable[[Generation], object] | None = None,
    stats: tools.Statistics | None = None,
    halloffame: tools.HallOfFame | None = None,
) -> Front:
    """Search for the Pareto set of plans. Ctrl-C returns the best front so far, marked `interrupted`.

    Args:
        scenario: What `load_scenario` returns.
        algorithm: A name, or what `build_algorithm` returns.
        seed: With an evaluation budget, it gives the same plans on any `workers`.
        evaluations: Stop after so many. With no limit at all, a number that suits the scenario.
        time_limit: Stop after so many seconds of search.
        optimize: One of total_distance, mission_time, urgent_time, waiting and missed, to spend the whole budget on.
        max_plans: The most plans to return.
        workers: Local processes. By default SCOOP's if it is running, and else just this one.
        checkpoint: A file that is kept up to date.
        resume: Go on from `checkpoint`.
        progress: Called with the share of the budget used.
        initial: A front or plans to start from. They may come from a scenario that differs a little.
        callback: Called after each generation with its `number`, the `main` and `assistant` populations, the `front`,
            `evaluations`, `seconds`, `progress` and the `logbook`. A true result ends the run normally.
        stats: DEAP's `Statistics` or `MultiStatistics`, compiled on the main population into the front's logbook.
        halloffame: DEAP's `HallOfFame` or `ParetoFront`, updated with the main task's individuals.
    """
    settings = checked_settings(seed, evaluations, time_limit, max_plans)
    if not isinstance(scenario, Scenario):
        raise InputError("solve needs a Scenario; make one with load_scenario")
    if resume and checkpoint is None:
        raise InputError("resume needs a checkpoint file")
    plans = checked_plans(initial, scenario)
    with open_workers(workers) as processes:
        if isinstance(algorithm, str):
            algorithm = build_algorithm(scenario, algorithm, optimize=optimize)
        elif not _is_built_for(algorithm, scenario, optimize):
            raise InputError("the algorithm was built for another scenario or objective; pass both to build_algorithm")
        store = None if checkpoint is None else Path(checkpoint)
        return run(
            algorithm, settings, processes, Watchers(progress, callback, stats, halloffame), store, resume, plans
        )


def _is_built_for(algorithm: Algorithm, scenario: Scenario, optimize: str | None) -> bool:
    own = algorithm.main.optimize
    return algorithm.space.scenario == measuring(scenario, own) and optimize in (None, own)


def run(
    algorithm: Algorithm,
    settings: Settings,
    workers: Workers,
    watchers: Watchers,
    store: Path | None = None,
    resume: bool = False,
    initial: Sequence[Plan] = (),
) -> Front:
    algorithm.check()
    space, generators = algorithm.space, Generators(settings.seed)
    with generators.lent():
        genes = [list(algorithm.encode(plan)) for plan in initial if space.vessels]
    identity = _identity(algorithm, settings, genes) if store else {}
    saved = load_checkpoint(store, identity, algorithm) if store and resume and store.exists() else None
    if resume and not saved:
        log.warning("There is no checkpoint at %s, so the run starts from the beginning.", store)
    tasks, logbook = (saved.tasks, saved.logbook) if saved else (None, tools.Logbook())
    generators, logbook.header = Generators(settings.seed, saved.generators) if saved else generators, COLUMNS
    interrupted = stopped = False
    if space.vessels:
        with _distributed(algorithm, workers), guidance(algorithm.main, algorithm.assistant):
            budget, due = _budget(algorithm, settings, logbook), 0.0
            generations = evolve(algorithm.main, algorithm.assistant, budget, logbook, tasks, genes)
            try:
                while not stopped:
                    with generators.lent():
                        if (latest := next(generations, None)) is None:
                            break
                    tasks = latest
                    watchers.record(tasks, logbook)
                    if store and (time.monotonic() >= due or budget.exhausted):
                        store = _stored(store, identity, Checkpoint(tasks, logbook, generators.saved()))
                        due = time.monotonic() + CHECKPOINT_SECONDS
                    stopped = watchers.wish_to_stop(tasks, budget, logbook)
            except KeyboardInterrupt:
                if tasks is None:
                    raise
                interrupted = True
            if stopped and store and tasks:
                _stored(store, identity, Checkpoint(tasks, logbook, generators.saved()))
    plans = final_plans(
        algorithm.main, tasks[0].front if tasks else [], settings.max_plans, algorithm.improves, initial
    )
    last: dict = logbook[-1] if logbook else {"evaluations": 0, "seconds": 0.0}
    number, effort = recommended(space.scenario, plans) + 1, (last["evaluations"], last["seconds"])
    front = Front(space.scenario, tuple(plans), number, algorithm.name, settings.seed, *effort, interrupted, logbook)
    return with_additions_of(algorithm.main, front)


def _stored(store: Path, identity: dict[str, Any], checkpoint: Checkpoint) -> Path | None:
    """Where the next checkpoint goes. A full disk must not cost the plans."""
    try:
        save_checkpoint(store, identity, checkpoint)
    except DiskError as error:
        log.warning("%s. The search goes on without checkpoints.", error)
        return None
    return store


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
    needs = needs_of(algorithm.main.problem, algorithm.improves)
    warm_up(needs)
    if algorithm.improves:
        algorithm.main.problem.fill_tables()
    usual = [(toolbox, toolbox.map) for toolbox in algorithm.toolboxes if getattr(toolbox.map, "func", None) is map]
    if workers.size > 1 and len(usual) < len(algorithm.toolboxes):
        log.warning("The toolbox has a map of its own, which is used in place of the workers.")
    try:
        if workers.size > 1:
            workers.prepare(warm_up, needs)
            for toolbox, _ in usual:
                toolbox.map = WorkersMap(workers)
                toolbox.chunks = workers.size * (CHUNKS_PER_WORKER if algorithm.improves else 1)
        yield
    finally:
        for toolbox, plain_map in usual if workers.size > 1 else ():
            toolbox.map, toolbox.chunks = plain_map, None
