"""The commands. Each returns its exit status, and imports only what it needs."""

import logging
import runpy
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from deap_msr.cli import status
from deap_msr.cli.arguments import REPLAN_OPTIONS, SCENARIO_OPTIONS
from deap_msr.cli.console import messages_held, progress_bar, say
from deap_msr.errors import DiskError, InputError, counted, located, shown
from deap_msr.files.atomic import interrupts_held
from deap_msr.inputs.loading import load_scenario, readings_to_check
from deap_msr.model.choice import plan_number
from deap_msr.model.plan import Front
from deap_msr.model.scenario import Scenario
from deap_msr.model.triage import late_stops

CHECKPOINT = "checkpoint.npz"
MOST_PLANS_SHOWN = 3
"""By `check`. The timelines of a whole front would bury its violations."""
SEARCH_OPTIONS = ("optimize", "seed", "evaluations", "time_limit", "max_plans", "workers", "resume")

log = logging.getLogger(__name__)


def solve(options: Namespace, status_file: status.StatusFile) -> int:
    if options.scenario is None and options.vessels is None:
        raise InputError("give a scenario file, an example such as gulf, or --vessels with --station and --uavs")
    _check_search(options)
    scenario = load_scenario(options.scenario, **{name: getattr(options, name) for name in SCENARIO_OPTIONS})
    _echo(scenario)

    from deap_msr.planner.solve import solve as search

    return _search_and_save(partial(search, scenario, options.algorithm), options, status_file)


def replan(options: Namespace, status_file: status.StatusFile) -> int:
    from deap_msr.inputs.news.flying_on import News, flown_on
    from deap_msr.store.front_file import load_front

    _check_search(options)
    earlier, folder = load_front(options.result), Path(options.result).resolve()
    if Path(options.out).resolve() == (folder if folder.is_dir() else folder.parent):
        raise InputError(f"--out: {options.out} holds the plan that is being flown; choose another folder")
    news = News(**{name: getattr(options, name) for name in REPLAN_OPTIONS})
    flown = earlier.plan(plan_number(earlier, options.plan))
    with messages_held() as show_messages:  # Nothing may come before a UAV that cannot get home.
        situation = flown_on(earlier, flown, news)

    from deap_msr.evolution.algorithm import build_algorithm
    from deap_msr.planner.carrying_over import builder_for
    from deap_msr.planner.replan import cannot_get_home, search_on

    plain = partial(build_algorithm, name=options.algorithm, optimize=options.optimize)
    build = plain if options.drop_added else builder_for(earlier, options.algorithm, options.optimize)
    for notice in cannot_get_home(situation.scenario):
        say(notice + "\n")
    show_messages()
    _echo(situation.scenario)
    return _search_and_save(partial(search_on, earlier.scenario, flown, situation, build), options, status_file)


def _check_search(options: Namespace) -> None:
    from deap_msr.planner.settings import checked_settings

    checked_settings(options.seed, options.evaluations, options.time_limit, options.max_plans)


def _echo(scenario: Scenario) -> None:
    from deap_msr.report.understanding import understood, whereabouts

    say("\n  ".join([f"{scenario.name}:", *understood(scenario), *whereabouts(scenario)]) + "\n")


def _search_and_save(search: Callable[..., Front], options: Namespace, status_file: status.StatusFile) -> int:
    from deap_msr.evolution.algorithm import check_choice
    from deap_msr.model.notices import notices
    from deap_msr.report.folder import save
    from deap_msr.report.summary import summary

    check_choice(options.algorithm, options.optimize)
    status_file.claim()
    folder = Path(options.out)
    with _progress("Searching", status_file) as progress:
        settings = {name: getattr(options, name) for name in SEARCH_OPTIONS}
        front = search(**settings, checkpoint=folder / CHECKPOINT, progress=progress)
    status_file.begin()
    with interrupts_held():
        say(_without_weather(summary(front)))
        for notice in notices(front.scenario, front.plan(), dangers_only=True):
            log.warning("%s", notice)
        try:
            save(front, folder, plots=not options.no_plots)
        except InputError as error:
            raise DiskError(f"{error}. The plans are printed, but NOT SAVED; any in {folder} are older") from None
    say(f"\nWritten to {folder}" + ("" if options.no_plots else f"; open {folder / 'report.html'}"))
    if front.interrupted:
        log.warning("Interrupted: these are the best plans so far. Add --resume to go on.")
        return status.INTERRUPTED
    return status.UNSERVED if front.plan().unserved or late_stops(front.scenario, front.plan()) else status.DONE


def _without_weather(summary: str) -> str:
    """The echo has told it already."""
    paragraphs = summary.split("\n\n")
    return "\n\n".join(paragraph for paragraph in paragraphs if not paragraph.startswith("Weather:\n"))


def check(options: Namespace, _: status.StatusFile) -> int:
    from deap_msr.files.documents import Fields, read_json
    from deap_msr.model.audit import audit, stranded
    from deap_msr.report.summary import measured
    from deap_msr.store.front_file import claimed_plans, with_aims_of

    readings, path = readings_to_check(options.scenario), Path(options.front)
    path = path / "front.json" if path.is_dir() else path
    with located(path):
        stated = Fields(read_json(path))
        readings = [with_aims_of(stated, reading) for reading in readings]
        audited = [(one, [audit(one, claimed) for claimed in claimed_plans(stated, one)]) for one in readings]
    # The readings differ only in who is urgent. The stated objectives show which of them the plans were made for.
    scenario, audits = min(audited, key=lambda pair: sum(len(faults) for _, faults in pair[1]))
    for number, (plan, faults) in enumerate(audits, 1):
        faults += stranded(scenario, plan) if plan else []
        if plan and len(audits) <= MOST_PLANS_SHOWN:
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
    from deap_msr.export.plan_files import Options, write_plan
    from deap_msr.store.front_file import load_front

    front = load_front(options.result)
    number = plan_number(front, options.plan)
    choices = Options(*(getattr(options, name) for name in Options._fields))
    paths, beside, stranded, advice = write_plan(front, Path(options.out), options.format, number, choices)
    for notice in stranded:  # It led the warnings too. Whoever keeps only one of the two streams must see it.
        say(notice)
    parameters = f", and {len(beside):,} of parameters" if beside else ""
    say("\n  ".join([f"Plan {number}: {counted(len(paths), 'file')}{parameters}", *map(str, [*paths, *beside])]))
    if advice:
        say("\n  ".join(advice))
    return status.DONE


def study(options: Namespace, status_file: status.StatusFile) -> int:
    from deap_msr.study import layout
    from deap_msr.study.run import run_study

    names = layout.DEFAULT_ALGORITHMS if options.algorithms is None else options.algorithms.split(",")
    algorithms = dict(_algorithm(name.strip()) for name in names)
    settings = {name: getattr(options, name) for name in ("runs", "evaluations", "workers", "resume")}
    status_file.claim()
    with _progress("Running", status_file) as progress:
        run_study(options.out, options.scenarios or layout.DEFAULT_SCENARIOS, algorithms, **settings, progress=progress)
    say(f"{Path(options.out, 'table2.md').read_text('utf-8')}\nWritten to {options.out}")
    return status.DONE


def warm_up(*_: object) -> int:
    from deap_msr.planner.compiling import compile_everything

    log.info("Compiling the search. This takes up to a minute.")
    compile_everything()
    say("The search is compiled.")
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
