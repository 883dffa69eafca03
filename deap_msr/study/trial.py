"""One run of a study."""

from collections.abc import Callable
from typing import NamedTuple

from deap_msr.errors import InputError
from deap_msr.evolution.algorithm import Algorithm
from deap_msr.model.scenario import Scenario
from deap_msr.planner.settings import Settings
from deap_msr.planner.solve import run
from deap_msr.planner.watching import Generation, Watchers
from deap_msr.store.front_file import front_document, json_text
from deap_msr.workers.dispatch import Serial

FORMAT = 1
SNAPSHOTS = 20
MOST_PLANS = 100
HISTORY_DIGITS = 7
"""Enough for a curve of convergence."""

Builder = Callable[[Scenario], Algorithm]


class Trial(NamedTuple):
    scenario: Scenario
    algorithm: str
    build: Builder
    seed: int
    evaluations: int | None
    time_limit: float | None


def built(name: str, build: Builder, scenario: Scenario) -> Algorithm:
    algorithm = build(scenario)
    if not isinstance(algorithm, Algorithm):
        raise InputError(
            f"the builder of {name!r} must return what build_algorithm does, not {type(algorithm).__name__}"
        )
    return algorithm


def run_trial(trial: Trial) -> str:
    """The text of the run's file: a front file, with the course of the search added."""
    algorithm = built(trial.algorithm, trial.build, trial.scenario)
    history: list[dict] = []
    due = 0.0

    def snapshot(generation: Generation) -> None:
        nonlocal due
        if (progress := generation.progress) >= due:
            due = min(1.0, (int(progress * SNAPSHOTS) + 1) / SNAPSHOTS)
            main, front = algorithm.main, generation.front
            rows = main.problem.measure([individual[: main.segments] for individual in front]).values
            points = [[float(f"{value:.{HISTORY_DIGITS}g}") for value in row] for row in rows.tolist()]
            history.append({"progress": progress, "shortfall": int(front[0].fitness.shortfall), "points": points})

    settings = Settings(trial.seed, trial.evaluations, trial.time_limit, MOST_PLANS)
    front = run(algorithm, settings, Serial(), Watchers(callback=snapshot))
    if front.interrupted:
        raise KeyboardInterrupt
    transfers = {column: front.logbook.select(column) for column in ("from_assistant", "from_main")}
    added = {"study_format": FORMAT, "time_limit": trial.time_limit, "transfers": transfers, "history": history}
    return json_text(front_document(front) | {"algorithm": trial.algorithm} | added)
