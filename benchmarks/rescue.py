"""Waiting and sorties. Each benchmark yields the rows of one table, header first."""

import json
import math
import sys
from argparse import Namespace
from dataclasses import replace

import numpy as np
from cases import ROOT, sea
from moving import under_way
from quality import Rows
from rivals import pyvrp_distance
from speed import COMMAND, measured

from deap_msr import load_scenario, solve

sys.path.append(str(ROOT / "tests"))
from rescue_oracle import least_waiting, weighted_points  # noqa: E402

RESCUE_AIMS = ["waiting", "total_distance", "mission_time"]
CASES = 5


def waiting(options: Namespace) -> Rows:
    """The least waiting of 9 weighted vessels after 2 s, over the exhaustive least: the worst of five cases."""
    yield ["UAVs", "Sorties", "In a front", "Its recommended plan", "Alone"]
    for uavs, sorties in ((1, 1), (3, 1), (1, 9), (2, 4)):
        gaps = []
        for seed in range(100, 100 + CASES):
            document = weighted_points(seed, 9, uavs, sorties)
            front = solve(load_scenario(document | {"objectives": RESCUE_AIMS}), seed=seed, time_limit=2)
            alone = solve(load_scenario(document), seed=seed, time_limit=2, optimize="waiting")
            found = [min(plan.objectives["waiting"] for plan in plans) for plans in (front, [front.plan()], alone)]
            gaps.append(np.divide(found, least_waiting(document)) - 1 if not front.plan().unserved else [math.nan] * 3)
        yield [uavs, sorties, *(f"{gap:z.3%}" for gap in np.max(gaps, axis=0))]


def sorties(options: Namespace) -> Rows:
    """A front's shortest plan against PyVRP's in equal time, where each sortie is a vehicle; negative is shorter."""
    reaches = (1.05, 1.3, 2.0)
    yield ["Vessels", "UAVs", "Sorties", "Seconds", *(f"Endurance {reach} round trips" for reach in reaches), "Mean"]
    for vessels, uavs, flights, seconds in ((60, 3, 5, 3), (200, 5, 6, 10), (1000, 10, 6, 20)):
        gaps = []
        for seed, reach in enumerate(reaches, 1):
            document = sea(vessels, uavs, 0, seed) | {"speed": 100, "sorties": flights}
            scenario = load_scenario(document)
            farthest = max(math.dist(vessel.position, scenario.fleet[0].home) for vessel in scenario.vessels)
            scenario = load_scenario(document, endurance=reach * 2 * farthest / 100)
            plan = solve(scenario, time_limit=seconds).plans[0]
            theirs = pyvrp_distance(replace(scenario, fleet=scenario.fleet * flights), seconds)
            gaps.append(math.nan if plan.unserved else plan.objectives["total_distance"] / theirs - 1)
        yield [vessels, uavs, flights, seconds, *(f"{gap:z.2%}" for gap in (*gaps, np.mean(gaps)))]


def rescue_memory(options: Namespace) -> Rows:
    """Whole processes with pictures and a limit of 10 s: 1,000 moving vessels, sorties from a ship, and waits."""
    yield ["World", "Seconds", "Peak memory (MB)"]
    for title, hazards in (("Open sea", False), ("A storm and 20 polygons", True)):
        document = under_way(1000, 20, hazards=hazards)
        document |= {"sorties": 8, "endurance": 16, "allow_wait": True, "objectives": RESCUE_AIMS}
        document["station"] = document["station"] | {"motion": {"course": 180, "speed": 10}}
        (path := options.scratch / "rescue.json").write_text(json.dumps(document))
        arguments = [*COMMAND, "solve", path, "--time-limit", 10, "--out", options.scratch / "out"]
        seconds, megabytes, _ = measured(arguments)
        yield [title, f"{seconds:.1f}", math.ceil(megabytes)]
