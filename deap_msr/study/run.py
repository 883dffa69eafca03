"""`run_study`: whole runs spread over workers, each saved as it ends."""

import logging
import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from deap_msr.errors import InputError, counted, located, shown
from deap_msr.evolution.algorithm import build_algorithm
from deap_msr.files.atomic import write_file, write_files
from deap_msr.files.sheets import csv_text
from deap_msr.files.text import label
from deap_msr.inputs.loading import load_scenario
from deap_msr.model.scenario import Scenario
from deap_msr.model.units import whole_number
from deap_msr.planner.checkpoint import digest
from deap_msr.planner.settings import checked_settings, default_evaluations
from deap_msr.search.warm_up import warm_up
from deap_msr.study import layout
from deap_msr.study.kernels import kernels_needed
from deap_msr.study.scores import Comparison
from deap_msr.study.store import Result, Store
from deap_msr.study.tables import paper_tables, run_rows
from deap_msr.study.trial import Builder, Trial, built, run_trial
from deap_msr.workers.dispatch import open_workers

MOST_RUNS = 10_000
LEAST_SECONDS = 1e-3
"""A time limit must be above 0, however quick the run that sets it."""

log = logging.getLogger(__name__)


def run_study(
    folder: str | os.PathLike[str],
    scenarios: Sequence[Scenario | str | os.PathLike[str]] = layout.DEFAULT_SCENARIOS,
    algorithms: Sequence[str] | Mapping[str, str | Builder] = layout.DEFAULT_ALGORITHMS,
    *,
    runs: int = 20,
    evaluations: int | None = None,
    workers: int | None = None,
    resume: bool = False,
    progress: Callable[[float], object] | None = None,
) -> list[dict[str, Any]]:
    """Run every algorithm on every scenario with seeds 1 to `runs`; write tables and figures; return runs.csv's rows.

    Args:
        folder: Where the runs, tables and figures go.
        scenarios: Scenarios, files or examples' names.
        algorithms: Names, or a dict from labels to names and to functions that take a scenario and return an
            `Algorithm`. Those with an improvement step get the search time that the baseline took, not its evaluations.
        runs: How many seeds.
        evaluations: For each run; by default the paper's.
        workers: Local processes, as in `solve`.
        resume: Keep the finished runs in `folder`.
        progress: Called with the share of the runs that is done.
    """
    with located("runs"):
        seeds = range(1, whole_number(runs, 1, MOST_RUNS) + 1)
    evaluations = checked_settings(1, evaluations, None, 1).evaluations
    cases, builders = _scenarios(scenarios), _builders(algorithms)
    samples = {name: built(name, build, cases[0]) for name, build in builders.items()}
    counted_names = [name for name, sample in samples.items() if not sample.improves] or list(samples)
    timed_names, pacer = [name for name in samples if name not in counted_names], layout.baseline(counted_names)
    budgets = {
        case.name: evaluations or default_evaluations(len(case.vessels), samples[pacer].improves, case)
        for case in cases
    }
    store = Store(Path(folder), resume)
    with open_workers(workers) as processes:
        store.admit(
            cases,
            {
                "scenarios": {case.name: {"digest": digest(case), "evaluations": budgets[case.name]} for case in cases},
                "algorithms": {
                    name: {"based on": sample.name, "timed by": pacer if name in timed_names else None}
                    | sample.customisations()
                    for name, sample in samples.items()
                },
            },
        )
        keys = [(case, name, seed) for case in cases for name in builders for seed in seeds]
        missing = [key for key in keys if not (resume and store.path(*key).exists())]
        done = len(keys) - len(missing)
        if done:
            log.info("Keeping %s of %s.", f"{done:,}", counted(len(keys), "run"))
        if progress:
            progress(done / len(keys))
        if missing and processes.size > 1:
            anneals = any(sample.improves for sample in samples.values())
            for case in cases:  # Here, so that the workers need not each compile.
                warm_up(kernels_needed(case, anneals))
        for names in (counted_names, timed_names):
            # The longest first, so that no worker is left alone with one at the end.
            stage = sorted((key for key in missing if key[1] in names), key=lambda key: -budgets[key[0].name])
            trials = [
                Trial(case, name, builders[name], seed, budgets[case.name], None)
                if name in counted_names
                else Trial(case, name, builders[name], seed, None, _time_of(store.result(case, pacer, seed)))
                for case, name, seed in stage
            ]
            for reply in processes.unordered(run_trial, trials):
                write_file(store.path(*stage[reply.index_]), reply.result())
                done += 1
                if progress:
                    progress(done / len(keys))
    return _write_outputs(
        store.folder, [Comparison([store.result(*key) for key in keys if key[0] is case]) for case in cases]
    )


def _time_of(result: Result) -> float:
    return max(LEAST_SECONDS, result.seconds)


def _scenarios(sources: Sequence[Scenario | str | os.PathLike[str]]) -> list[Scenario]:
    given = [sources] if isinstance(sources, str | os.PathLike | Scenario) else sources
    cases = [source if isinstance(source, Scenario) else load_scenario(source) for source in given]
    names = [case.name for case in cases]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"two scenarios are named {shown(repeated[0])}; give each its own 'name'")
    if not cases:
        raise InputError("a study needs at least one scenario")
    return cases


def _builders(algorithms: Sequence[str] | Mapping[str, str | Builder]) -> dict[str, Builder]:
    if not isinstance(algorithms, Mapping):
        algorithms = {name: name for name in ([algorithms] if isinstance(algorithms, str) else algorithms)}
    if not algorithms:
        raise InputError("a study needs at least one algorithm")
    with located("algorithms"):
        return {
            label(name): how if callable(how) else partial(build_algorithm, name=how)
            for name, how in algorithms.items()
        }


def _write_outputs(folder: Path, comparisons: list[Comparison]) -> list[dict[str, Any]]:
    from deap_msr.study.figures import paper_figures  # Workers need not import matplotlib.

    example = comparisons[len(comparisons) // 2]  # The paper shows its middle scenario.
    rows, tables = run_rows(comparisons), paper_tables(comparisons, example)
    contents: dict[str, bytes | str | None] = {
        "runs.csv": csv_text(list(rows[0]), (list(row.values()) for row in rows))
    }
    contents |= dict.fromkeys(f"table{number}.{kind}" for number in (3, 4) for kind in ("md", "tex"))
    for name, table in tables.items():
        contents |= {f"{name}.md": table.markdown(), f"{name}.tex": table.latex()}
    contents |= {f"{name}.png": figure.png() for name, figure in paper_figures(comparisons, example).items()}
    write_files(folder, contents)
    return rows
