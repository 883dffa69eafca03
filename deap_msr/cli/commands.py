"""The four commands. Each returns its exit status, and imports only what it needs."""

import logging
import runpy
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from deap_msr.cli import status
from deap_msr.cli.arguments import SCENARIO_OPTIONS
from deap_msr.cli.console import progress_bar, say
from deap_msr.errors import InputError, counted, located, shown
from deap_msr.files.atomic import interrupts_held, prepare_folder
from deap_msr.inputs.loading import load_scenario

CHECKPOINT = "checkpoint.npz"

log = logging.getLogger(__name__)


def solve(options: Namespace, status_file: status.StatusFile) -> int:
    from deap_msr.planner.settings import checked_settings
    from deap_msr.report.folder import save
    from deap_msr.report.summary import summary, understood

    if options.scenario is None and options.vessels is None:
        raise InputError("give a scenario file, an example such as gulf, or --vessels with --station and --uavs")
    checked_settings(options.seed, options.evaluations, options.time_limit, options.max_plans)
    scenario = load_scenario(options.scenario, **{name: getattr(options, name) for name in SCENARIO_OPTIONS})
    say("\n  ".join([f"{scenario.name}:", *understood(scenario)]) + "\n")

    from deap_msr.evolution.algorithm import build_algorithm
    from deap_msr.planner.solve import solve as search

    algorithm, folder = build_algorithm(scenario, options.algorithm, optimize=options.optimize), Path(options.out)
    prepare_folder(folder)
    settings = {name: getattr(options, name) for name in ("seed", "evaluations", "time_limit", "max_plans", "workers")}
    with _progress("Searching", status_file) as progress:
        front = search(
            scenario, algorithm, **settings, checkpoint=folder / CHECKPOINT, resume=options.resume, progress=progress
        )
    status_file.begin()
    with interrupts_held():
        save(front, folder, plots=not options.no_plots)
    say(f"{summary(front)}\n\nWritten to {folder}" + ("" if options.no_plots else f"; open {folder / 'report.html'}"))
    if front.interrupted:
        log.warning("Interrupted: these are the best plans so far. Add --resume to go on.")
        return status.INTERRUPTED
    return status.UNSERVED if front.plan().unserved else status.DONE


def check(options: Namespace, _: status.StatusFile) -> int:
    from deap_msr.files.documents import Fields, read_json
    from deap_msr.model.audit import audit
    from deap_msr.report.summary import measured
    from deap_msr.store.front_file import claimed_plans

    scenario, path = load_scenario(options.scenario), Path(options.front)
    path = path / "front.json" if path.is_dir() else path
    with located(path):
        audits = [audit(scenario, claimed) for claimed in claimed_plans(Fields(read_json(path)), scenario)]
    for number, (plan, faults) in enumerate(audits, 1):
        if plan and (len(audits) <= 3):
            say(measured(scenario, plan, number))
        for fault in faults:
            say(f"plan {number}: {fault}")
    if violations := sum(len(faults) for _, faults in audits):
        faulty = sum(bool(faults) for _, faults in audits)
        say(f"{counted(violations, 'violation')} in {faulty} of {counted(len(audits), 'plan')}")
        return status.VIOLATIONS
    most = max(len(plan.unserved) for plan, _ in audits if plan)
    say(
        counted(len(audits), "valid plan")
        + (f", with up to {counted(most, 'vessel')} listed as unserved" if most else "")
    )
    return status.DONE


def export(options: Namespace, _: status.StatusFile) -> int:
    from deap_msr.export.plan_files import export_plan
    from deap_msr.store.front_file import load_front

    front = load_front(options.result)
    paths = export_plan(
        front, options.out, options.format, plan=options.plan, altitude=options.altitude, autopilot=options.autopilot
    )
    say("\n  ".join([f"Plan {options.plan or front.recommended}: {counted(len(paths), 'file')}", *map(str, paths)]))
    return status.DONE


def study(options: Namespace, status_file: status.StatusFile) -> int:
    from deap_msr.study import layout
    from deap_msr.study.run import run_study

    names = layout.DEFAULT_ALGORITHMS if options.algorithms is None else options.algorithms.split(",")
    algorithms = dict(_algorithm(name.strip()) for name in names)
    settings = {name: getattr(options, name) for name in ("runs", "evaluations", "workers", "resume")}
    with _progress("Running", status_file) as progress:
        run_study(options.out, options.scenarios or layout.DEFAULT_SCENARIOS, algorithms, **settings, progress=progress)
    say(f"{Path(options.out, 'table2.md').read_text('utf-8')}\nWritten to {options.out}")
    return status.DONE


@contextmanager
def _progress(title: str, status_file: status.StatusFile) -> Iterator[Callable[[float], None]]:
    def report(share: float) -> None:
        status_file.begin()
        bar(share)

    with progress_bar(title) as bar:
        yield report


def _algorithm(text: str) -> tuple[str, Any]:
    """A built-in name, or a user's builder as FILE.py:FUNCTION."""
    file, _, name = text.rpartition(":")
    if not file:
        return name, name
    if not Path(file).is_file():
        raise InputError(f"--algorithms: there is no file {shown(file)}")
    if not callable(builder := runpy.run_path(file).get(name)):
        raise InputError(f"--algorithms: {file} defines no function {shown(name)}")
    return name, builder
