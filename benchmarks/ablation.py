"""What each part of the memetic search adds, by switching it off."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from cases import just_feasible, sea, share, with_error
from moving import under_way
from quality import Rows

from deap_msr import Front, Scenario, build_algorithm, load_scenario, solve
from deap_msr.evolution import directions, memetic, schedule
from deap_msr.model.pareto import distinct_front
from deap_msr.model.plan import OBJECTIVES
from deap_msr.search import improvement

SWITCHES = {"exchanges": "exchange_share", "softened maxima": "norm_doublings", "riders": "riding"}
SHAPE = ("nothing", "assistant task", "crossover")
PARTS = ("nothing", "bounds", "exact contact points", "leniency", "chains", *SWITCHES)


class Case(NamedTuple):
    scenario: Scenario
    seconds: float
    seeds: int
    optimize: str | None = None


def ablation(options: Namespace) -> Rows:
    """Percent lost against the best of all runs, on equal time; below the first row, what is lost beyond that."""
    cases = {
        "paper-15, 0.25 s": Case(load_scenario("paper-15"), 0.25, 10),
        "gulf-fleet, 0.25 s": Case(load_scenario("gulf-fleet"), 0.25, 10),
        "200 vessels, 1 s": Case(load_scenario(sea(200, 10, 30)), 1, 5),
        "1,000 discs, distance, 1 s": Case(load_scenario(sea(1000, 1, 40)), 1, 6, "total_distance"),
        "1,000 points, mission time, 1 s": Case(load_scenario(sea(1000, 5, 0)), 1, 6, "mission_time"),
    }
    columns = [list(_losses(case)) for case in cases.values()]
    tight = [Case(just_feasible(seed), 0.2, 1) for seed in range(40)]
    columns.append([str(sum(bool(_without(part, case, 1).plan().unserved) for case in tight)) for part in PARTS])
    yield ["Without", *cases, "Failures in 40 tight cases, 0.2 s"]
    for part, *cells in zip(PARTS, *columns, strict=True):
        yield [part, *cells]


def shape(options: Namespace) -> Rows:
    """The same for the two parts that are the paper's idea."""
    cases = {
        "paper-15, 0.25 s": Case(load_scenario("paper-15"), 0.25, 40),
        "gulf-fleet, 0.25 s": Case(load_scenario("gulf-fleet"), 0.25, 40),
        "200 vessels, 1 s": Case(load_scenario(sea(200, 10, 15)), 1, 10),
        "1,000 vessels, 2 s": Case(load_scenario(sea(1000, 12, 4)), 2, 14),
        "200 moving, 2 s": Case(load_scenario(under_way(200, 10)), 2, 8),
        "1,000 moving, 3 s": Case(load_scenario(under_way(1000, 20)), 3, 8),
    }
    yield ["Without", *cases]
    yield from map(list, zip(SHAPE, *(_losses(case, SHAPE) for case in cases.values()), strict=True))


def _losses(case: Case, parts: tuple[str, ...] = PARTS) -> Iterator[str]:
    runs = [[_without(part, case, seed) for part in parts] for seed in range(1, case.seeds + 1)]
    least = min(len(front.plan().unserved) for row in runs for front in row)
    rows = np.vstack([front.objectives for row in runs for front in row if len(front.plan().unserved) == least])
    union = rows[distinct_front(rows)]

    def loss(front: Front) -> float:
        if len(front.plan().unserved) > least:
            return 1.0
        if case.optimize:
            return front.plan().objectives[case.optimize] / union[:, OBJECTIVES.index(case.optimize)].min() - 1
        return 1 - share(front.objectives, union)

    whole, *rest = 100 * np.array([list(map(loss, fronts)) for fronts in runs]).T
    yield with_error(whole, ".2f")
    yield from (with_error(percents - whole, "+.2f") for percents in rest)


def _without(part: str, case: Case, seed: int) -> Front:
    algorithm, load = build_algorithm(case.scenario, optimize=case.optimize), improvement.load

    def load_switched_off(workspace: Any, *arguments: Any) -> None:
        workspace.state[SWITCHES[part]] = 0
        load(workspace, *arguments)

    def weighted_sum(problem: Any, *_: object) -> improvement.Direction:
        haste, urgency = directions.log_uniform(0.03, 30), directions.log_uniform(0.03, 30)
        return improvement.Direction(1.0, haste, urgency)

    patches: dict[str, tuple[Any, str, Any]] = {
        "assistant task": (algorithm, "assistant", None),
        "crossover": (algorithm.main, "crossover_rate", 0),
        "bounds": (memetic, "direction_near", weighted_sum),
        "exact contact points": (improvement, "place", lambda *_: None),
        "chains": (improvement, "CHAINING_SHARE", 0),
        "leniency": (schedule, "LENIENT_SHARE", 0),
        **dict.fromkeys(SWITCHES, (improvement, "load", load_switched_off)),
    }
    with ExitStack() as stack:
        if part in patches:
            stack.enter_context(patch.object(*patches[part]))
        return solve(case.scenario, algorithm, seed=seed, time_limit=case.seconds)
