"""The moving world. Each benchmark yields the rows of one table, header first."""

import json
import math
import random
import sys
from argparse import Namespace
from typing import Any

import numpy as np
from cases import ROOT, reference_front, sea, share, shares_of_union
from quality import Rows
from speed import COMMAND, measured, speed_ups

from deap_msr import load_front, load_scenario, solve
from deap_msr.evolution.memetic.runs import STEPS_PER_EVALUATION

sys.path.append(str(ROOT / "tests"))
from moving_oracle import star, towards  # noqa: E402

STATION = {"lat": 29.26, "lon": -89.96}


def under_way(vessels: int, uavs: int, seed: int = 1, hazards: bool = False) -> dict[str, Any]:
    """Ships at up to 25 km/h on any course, within 400 km of a point in the Gulf of Mexico. A fifth are urgent."""
    rng = random.Random(seed)

    def somewhere() -> dict[str, float]:
        return towards({"lat": 25.5, "lon": -90.0}, rng.uniform(0, 360), 400 * math.sqrt(rng.random()))

    document: dict[str, Any] = {"name": f"moving-{vessels}", "station": STATION, "uavs": uavs, "speed": 130}
    document |= {"contact_range": 12, "wind": {"from": 110, "speed": 30}}
    document["vessels"] = [
        {"id": f"V{n}", **somewhere(), "motion": {"course": rng.uniform(0, 360), "speed": rng.uniform(0, 25)}}
        | {"urgent": n % 5 == 0}
        for n in range(vessels)
    ]
    if hazards:
        track = [{"time": 12 * n, "lat": 24 + 1.2 * n, "lon": -88 - 2.0 * n, "radius": 90 + 10 * n} for n in range(6)]
        polygons = [{"corners": star(rng, somewhere(), rng.uniform(15, 35), 50)} for _ in range(20)]
        document |= {"name": f"hazards-{vessels}", "no_fly": [{"track": track}, *polygons]}
    return document


def moving_fronts(options: Namespace) -> Rows:
    """memetic for 5 s against the exhaustive fronts, seeds 1 to 5."""
    yield ["Scenario", "Mean share", "Least share"]
    for name in ("moving-10", "detour-10"):
        scenario = load_scenario(ROOT / "tests" / "data" / f"{name}.json")
        shares = [
            share(solve(scenario, seed=seed, time_limit=5).objectives, reference_front(name)) for seed in range(1, 6)
        ]
        yield [name, f"{np.mean(shares):.4f}", f"{min(shares):.4f}"]


def moving_growth(options: Namespace) -> Rows:
    """A 20 s search with plots, and its hypervolume over that of a 120 s search."""
    yield ["Scenario", "UAVs", "Plans", "Unserved", "Share of 120 s", "Whole process (s)", "Peak memory (MB)"]
    for document in (under_way(200, 10), under_way(1000, 20), under_way(200, 10, hazards=True)):
        (path := options.scratch / "case.json").write_text(json.dumps(document))
        usage = measured([*COMMAND, "solve", path, "--time-limit", 20, "--out", options.scratch])
        short, long = load_front(options.scratch), solve(load_scenario(document), time_limit=120, seed=2)
        ours, theirs = shares_of_union([short.objectives, long.objectives])
        unserved = f"{len(short.plan().unserved)} ({len(long.plan().unserved)} in 120 s)"
        yield [
            document["name"],
            document["uavs"],
            len(short),
            unserved,
            f"{ours / theirs:.3f}",
            *(f"{x:.0f}" for x in (usage.seconds, usage.megabytes)),
        ]


def step_growth(options: Namespace) -> Rows:
    """Microseconds of a 6 s search for each step, with 20 UAVs."""
    yield ["World", "200 vessels", "2,000 vessels", "Ratio"]
    worlds = {"At rest": lambda count: sea(count, 20, 8), "Moving": lambda count: under_way(count, 20)}
    for world, case in worlds.items():
        fronts = [solve(load_scenario(case(count)), time_limit=6, max_plans=1) for count in (200, 2000)]
        small, large = (1e6 * front.seconds / front.evaluations / STEPS_PER_EVALUATION for front in fronts)
        yield [world, f"{small:.0f}", f"{large:.0f}", f"{large / small:.2f}"]


def time_limit(options: Namespace) -> Rows:
    """Search time over the limit, for lat/lon vessels and 20 UAVs of 12 h."""
    limits, kinds = (1, 3), ("At rest", "Moving", "Among hazards, with waits", "insga2-mto")
    yield ["Vessels", *(f"{kind}, {limit} s" for kind in kinds for limit in limits)]
    for vessels in (20, 1000, 10_000):
        moving, waiting = under_way(vessels, 20), under_way(vessels, 20, hazards=True)
        moving["endurance"] = waiting["endurance"] = 12
        still = moving | {"vessels": [one | {"motion": None} for one in moving["vessels"]]}
        runs = [(still, "memetic"), (moving, "memetic"), (waiting | {"allow_wait": True}, "memetic")]
        scenarios = [(load_scenario(document), name) for document, name in (*runs, (moving, "insga2-mto"))]
        ratios = [
            solve(scenario, name, time_limit=limit, max_plans=1).seconds / limit
            for scenario, name in scenarios
            for limit in limits
        ]
        yield [vessels, *(f"{ratio:.2f}" for ratio in ratios)]


def workers(options: Namespace) -> Rows:
    """Two workers against one, beside what two separate runs at once achieve: the median (range) of three rounds."""
    yield ["Work", "One worker (s)", "Pool", "SCOOP", "Two separate runs"]
    (path := options.scratch / "case.json").write_text(json.dumps(under_way(200, 10)))
    yield ["200 moving vessels, search time", *speed_ups("solve", [path, "--evaluations", 6000, "--no-plots"])]
