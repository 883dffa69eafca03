"""Inputs that hardly differ should give fronts that hardly differ."""

from argparse import Namespace
from typing import Any

import numpy as np
from cases import sea, shares_of_union, with_error
from quality import Rows

from deap_msr import build_algorithm, load_scenario, solve

CHANGES = ("Nothing", "One UAV is ready a second late", "One vessel drifts at 1 m/h", "A constraint that always holds")
RUNS, SECONDS = 10, 3


def cliffs(options: Namespace) -> Rows:
    """The percentage of hypervolume that a change costs, at 200 vessels in 3 s."""
    yield ["Change", "Loss"]
    shares = [shares_of_union([_front(change, seed) for change in CHANGES]) for seed in range(600, 600 + RUNS)]
    plain, *changed = np.transpose(shares)
    for change, own in zip(CHANGES[1:], changed, strict=True):
        yield [change, with_error(100 * (1 - own / plain), "+.2f")]


def _front(change: str, seed: int) -> np.ndarray:
    document: dict[str, Any] = sea(200, 10, 15, seed) | {"speed": 100}
    document["fleet"] = [{"id": f"UAV{number}"} for number in range(document.pop("uavs"))]
    if "late" in change:
        document["fleet"][0]["ready"] = 1 / 3600
    if "drifts" in change:
        document["vessels"][1]["motion"] = {"course": 0, "speed": 0.001}
    algorithm = build_algorithm(scenario := load_scenario(document))
    if "constraint" in change:
        algorithm.add_constraint("always", lambda plan: 0)
    return solve(scenario, algorithm, seed=seed, time_limit=SECONDS).objectives
