"""The moving world. Each benchmark yields the rows of one table, header first."""

import json
import math
import random
import sys
from argparse import Namespace
from typing import Any

import numpy as np
from cases import ROOT, reference_front, share, shares_of_union
from quality import Rows
from speed import COMMAND, measured

from deap_msr import load_front, load_scenario, replan, solve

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


def replanning(options: Namespace) -> Rows:
    """20 vessels, replanned after 1.5 h on the default budget; ten cases each."""
    yield ["World", "Longest search (s)", "Over a minute worse than flying on"]
    for hazards in (False, True):
        seconds, worse = [], 0
        for seed in range(10):
            first = solve(load_scenario(under_way(20, 4, seed, hazards)), time_limit=2)
            second = replan(first, after=1.5)
            seconds.append(second.seconds)
            old, new = first.plan(), second.plan()
            worse += len(new.unserved) >= len(old.unserved) and any(
                new.objectives[name] > max(0, old.objectives[name] - 1.5) + 1 / 60
                for name in ("mission_time", "urgent_time")
            )
        yield ["A storm and 20 polygons" if hazards else "Open sea", f"{max(seconds):.1f}", worse]
