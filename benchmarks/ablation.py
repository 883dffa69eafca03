"""What each part of the memetic search adds, by switching it off."""

import math
from argparse import Namespace
from collections.abc import Iterator
from contextlib import nullcontext
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from cases import just_feasible, public_instances, sea, shares_of_union, with_error
from moving import under_way
from quality import Rows

from deap_msr import Algorithm, Front, Scenario, load_scenario, solve
from deap_msr.evolution.memetic.toolboxes import memetic_toolboxes
from deap_msr.search.annealing import setting_up
from deap_msr.search.space import SearchSpace
from deap_msr.search.tuning import Tuning

TUNINGS = {
    "Nothing": Tuning(),
    "Assistant task": Tuning(),
    "Crossover": Tuning(crossover_small=0, crossover_large=0),
    "Bounds": Tuning(anywhere_share=0, unbounded_share=1),
    "Exchanges": Tuning(exchange_share=0, drifting_exchange_share=0),
    "Softened maxima": Tuning(fewest_doublings=0, most_doublings=0),
    "Early ends": Tuning(tightening_allowance=math.inf, drifting_allowance=math.inf, estimate_allowance=math.inf),
    "Riders": Tuning(),
    "Leniency": Tuning(lenient_share=0),
    "Polish": Tuning(polish_only_share=0, most_turned=0),
}


class Case(NamedTuple):
    scenario: Scenario
    seconds: float
    seeds: int
    optimize: str | None = None


def ablation(options: Namespace) -> Rows:
    """Percent lost against the best of all runs, on equal time; below the first row, what is lost beyond that."""
    cases = {
        "paper-15, 0.25 s": Case(load_scenario("paper-15"), 0.25, 8),
        "200 vessels, 0.7 s": Case(load_scenario(sea(200, 10, 30)), 0.7, 6),
        "1,000 vessels, 1.5 s": Case(load_scenario(sea(1000, 12, 4)), 1.5, 4),
        "60 moving, 0.5 s": Case(load_scenario(under_way(60, 6)), 0.5, 6),
        "1,000 discs, distance, 0.7 s": Case(load_scenario(sea(1000, 1, 40)), 0.7, 6, "total_distance"),
    }
    if options.instances:
        min_max = [scenario for scenario, objective, _ in public_instances(options.instances) if "time" in objective]
        largest = max(min_max, key=lambda scenario: len(scenario.vessels))
        cases[f"{largest.name}, mission time, 1.5 s"] = Case(largest, 1.5, 5, "mission_time")
    columns = [list(_losses(case)) for case in cases.values()]
    tight = [Case(just_feasible(seed), 0.1, 1) for seed in range(30)]
    columns.append([str(sum(bool(_without(part, case, 1).plan().unserved) for case in tight)) for part in TUNINGS])
    yield ["Without", *cases, "Failures in 30 tight cases, 0.1 s"]
    for part, *cells in zip(TUNINGS, *columns, strict=True):
        yield [part, *cells]


def _losses(case: Case) -> Iterator[str]:
    """The parts take turns, so that a drift in the machine's speed falls on all."""
    fronts = [_without(part, case, seed) for seed in range(1, case.seeds + 1) for part in TUNINGS]
    if case.optimize:
        values = np.array([front.plan().objectives[case.optimize] for front in fronts])
        losses = values / values.min() - 1
    else:
        losses = 1 - shares_of_union([front.objectives for front in fronts])
    whole, *rest = 100 * losses.reshape(case.seeds, len(TUNINGS)).T
    yield with_error(whole, ".2f")
    yield from (with_error(percents - whole, "+.2f") for percents in rest)


def _without(part: str, case: Case, seed: int) -> Front:
    space = SearchSpace(case.scenario, TUNINGS[part])
    main, assistant = memetic_toolboxes(space, case.optimize)
    algorithm = Algorithm("memetic", main, None if part == "Assistant task" else assistant, space)
    world = setting_up._world
    patches: dict[str, Any] = {
        "Riders": patch.object(setting_up, "_world", lambda *given: world(*given) | {"allows_riders": False}),
        "Polish": patch("deap_msr.search.improvement.place_exactly"),
    }
    with patches.get(part, nullcontext()):
        return solve(case.scenario, algorithm, seed=seed, time_limit=case.seconds)
