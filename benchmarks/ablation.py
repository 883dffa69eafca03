"""What each part of the memetic search adds, by switching it off."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any
from unittest.mock import patch

import numpy as np
from cases import sea, share
from quality import Rows

from deap_msr import Front, Scenario, build_algorithm, load_scenario, solve
from deap_msr.evolution import directions, memetic
from deap_msr.model.pareto import distinct_front
from deap_msr.search import improvement

SWITCHES = {"exchanges": "exchange_share", "softened maxima": "squarings", "riders": "riding"}
PARTS = ("nothing", "assistant task", "crossover", "bounds", "exact contact points", "leniency", *SWITCHES)


def ablation(options: Namespace) -> Rows:
    """Mean share of the union of all runs' fronts, on equal time."""
    tight = sea(20, 4, 40, seed=3) | {"speed": 100, "endurance": 24, "on_scene": 0.2, "wind": {"from": 40, "speed": 25}}
    cases = {
        "paper-15, 1 s": (load_scenario("paper-15"), 1, 6),
        "gulf-fleet, 1 s": (load_scenario("gulf-fleet"), 1, 6),
        "20 vessels with limits, 1 s": (load_scenario(tight), 1, 6),
        "200 vessels, 4 s": (load_scenario(sea(200, 10, 30)), 4, 3),
    }
    columns = [list(_shares(*case)) for case in cases.values()]
    yield ["Without", *cases]
    for part, *cells in zip(PARTS, *columns, strict=True):
        yield [part, *cells]


def _shares(scenario: Scenario, seconds: float, seeds: int) -> Iterator[str]:
    runs = [[_without(part, scenario, seconds, seed) for part in PARTS] for seed in range(1, seeds + 1)]
    least = min(len(front.plan().unserved) for row in runs for front in row)
    rows = np.vstack([front.objectives for row in runs for front in row if len(front.plan().unserved) == least])
    union = rows[distinct_front(rows)]
    for fronts in zip(*runs, strict=True):
        shares = [share(front.objectives, union) * (len(front.plan().unserved) == least) for front in fronts]
        yield f"{np.mean(shares):.4f} ± {np.std(shares, ddof=1) / seeds**0.5:.4f}"


def _without(part: str, scenario: Scenario, seconds: float, seed: int) -> Front:
    algorithm, load = build_algorithm(scenario), improvement.load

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
        "leniency": (memetic, "LENIENT_SHARE", 0),
        **dict.fromkeys(SWITCHES, (improvement, "load", load_switched_off)),
    }
    with ExitStack() as stack:
        if part in patches:
            stack.enter_context(patch.object(*patches[part]))
        return solve(scenario, algorithm, seed=seed, time_limit=seconds)
