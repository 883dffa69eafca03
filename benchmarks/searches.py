"""Searches. Each benchmark yields the rows of one table, header first."""

import json
import math
import random
import sys
from argparse import Namespace
from itertools import product

import numpy as np
from cases import ROOT
from quality import Rows
from speed import COMMAND, measured

from deap_msr import Front, load_front, load_scenario, replan, solve
from deap_msr.store.front_file import front_document
from deap_msr.store.scenario_document import scenario_document

sys.path.append(str(ROOT / "tests"))
from search_oracle import best_square, ideal_spacing, one_casualty, sightings  # noqa: E402

SECONDS = 5
MOTIONS: tuple[dict, ...] = ({}, {"motion": {"course": 70, "speed": 3}})
SAMPLES = 2**15


def patterns(options: Namespace) -> Rows:
    """One casualty with a normal spread, at rest and drifting: the worse of the two, for the time at the datum."""
    yield ["Ideal chance", "UAVs", "Over the best square", "Over ideal spacing", "Error of the claim"]
    for ideal, uavs in product((0.3, 0.55, 0.8), (1, 2, 3)):
        found, errors = [], []
        for motion in MOTIONS:
            document, effort = one_casualty(ideal, uavs, **motion)
            front = solve(load_scenario(document), time_limit=SECONDS)
            found.append(1 - np.exp(-_sightings(front)).mean())
            errors.append(abs(front.plan().success["A"] - found[-1]))
        yield [
            ideal,
            uavs,
            f"{min(found) / best_square(effort):.3f}",
            f"{min(found) / ideal:.3f}",
            f"{max(errors):.3f}",
        ]


def second_search(options: Namespace) -> Rows:
    """Two equal searches with a replan between, at rest and drifting: the worse of the two."""
    yield ["Ideal chance of the first", "Of both", "Over ideal spacing", "Error of the claim"]
    for ideal in (0.3, 0.55, 0.75):
        found, errors = [], []
        for motion in MOTIONS:
            document, effort = one_casualty(ideal, **motion)
            first = solve(load_scenario(document), time_limit=SECONDS)
            second = replan(first, after=first.plan().last_landing, time_limit=SECONDS)
            found.append(1 - np.exp(-_sightings(first) - _sightings(second)).mean())
            errors.append(abs(second.plan().success["A"] - found[-1]))
        both = ideal_spacing(2 * effort)
        yield [ideal, f"{both:.2f}", f"{min(found) / both:.3f}", f"{max(errors):.3f}"]


def many_searches(options: Namespace) -> Rows:
    """Whole processes with pictures: ten people and rafts among 50 vessels, for 10 UAVs of two sorties."""
    yield ["Limit", "Seconds", "Peak memory (MB)", "Missed", "Unserved"]
    (path := options.scratch / "many.json").write_text(json.dumps(many_casualties()))
    for limit in (5, 20):
        seconds, megabytes, _ = measured(
            [*COMMAND, "solve", path, "--time-limit", limit, "--out", options.scratch / "out"]
        )
        plan = load_front(options.scratch / "out").plan()
        yield [limit, f"{seconds:.1f}", math.ceil(megabytes), f"{plan.objectives['missed']:.3f}", len(plan.unserved)]


def many_casualties() -> dict:
    rng = random.Random(1)
    vessels = [{"id": f"V{n}", "lat": rng.uniform(28.1, 28.8), "lon": rng.uniform(-90.1, -88.7)} for n in range(50)]
    for vessel in vessels[:10]:
        kind, width = rng.choice([("person", 0.55), ("life-raft", 2.6)])
        vessel |= {
            "object": kind,
            "sweep_width": width,
            "seen": -rng.uniform(1, 5),
            "position_error": rng.uniform(1, 4),
        }
    for vessel in vessels[10:]:
        vessel["motion"] = {"course": rng.uniform(0, 360), "speed": rng.uniform(0, 15)}
    fleet = {"station": {"lat": 28.9, "lon": -89.4}, "uavs": 10, "speed": 110, "endurance": 4, "sorties": 2}
    weather = {"wind": {"from": 20, "speed": 25}, "current": {"toward": 250, "speed": 1}}
    return fleet | weather | {"contact_range": 2, "vessels": vessels}


def _sightings(front: Front) -> np.ndarray:
    plan = front_document(front)["plans"][front.recommended - 1]
    return sightings(scenario_document(front.scenario), plan, "A", samples=SAMPLES)
