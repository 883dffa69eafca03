"""The scenarios that the benchmarks use, and the yardstick for fronts."""

import csv
import json
import math
import random
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import moocore
import numpy as np

from deap_msr import Scenario, load_scenario, solve
from deap_msr.model.pareto import distinct_front

ROOT = Path(__file__).parent.parent
PAPER = ("paper-5", "paper-10", "paper-15")
SLACK_HOURS = 1e-4


def reference_front(name: str) -> np.ndarray:
    return np.loadtxt(ROOT / "tests" / "data" / f"{name}.front.csv", delimiter=",", skiprows=1)


def share(points: np.ndarray, reference: np.ndarray) -> float:
    """Hypervolume over the reference's, with the reference's range as the unit and the corner at 1.1."""
    low, unit = reference.min(axis=0), np.where(np.ptp(reference, axis=0) > 0, np.ptp(reference, axis=0), 1)
    return float(np.divide(*(moocore.hypervolume((rows - low) / unit, ref=[1.1] * 3) for rows in (points, reference))))


def shares_of_union(fronts: Sequence[np.ndarray]) -> np.ndarray:
    rows = np.vstack(fronts)
    union = rows[distinct_front(rows)]
    return np.array([share(front, union) for front in fronts])


def with_error(samples: np.ndarray, layout: str) -> str:
    """The mean and its standard error."""
    return f"{samples.mean():{layout}} ± {samples.std(ddof=1) / len(samples) ** 0.5:{layout.lstrip('+')}}"


def sea(vessels: int, uavs: int, contact_range: float, seed: int = 1) -> dict[str, Any]:
    """A 1,000 km square with a random storm that holds at least a fifth of the vessels."""
    rng = random.Random(seed)
    storm = {"x": rng.uniform(300, 800), "y": rng.uniform(500, 800), "radius": 120}
    places = [
        (storm["x"] + rng.uniform(-80, 80), storm["y"] + rng.uniform(-80, 80))
        if number % 5 == 0
        else (rng.uniform(0, 1000), rng.uniform(0, 1000))
        for number in range(vessels)
    ]
    return {
        "name": f"random-{vessels}",
        "station": {"x": rng.choice([0, 500]), "y": 0},
        "uavs": uavs,
        "contact_range": contact_range,
        "storms": [storm],
        "vessels": [{"id": f"V{number}", "x": x, "y": y} for number, (x, y) in enumerate(places, 1)],
    }


def with_deadlines(vessels: int, uavs: int, endurance: float, seed: int) -> dict[str, Any]:
    """Points at 100 km/h. Half have a deadline, which leaves from a tenth to a half of the endurance to spare."""
    document: dict[str, Any] = sea(vessels, uavs, 0, seed) | {"speed": 100, "endurance": endurance}
    rng = random.Random(seed)
    for vessel in document["vessels"][::2]:
        away = math.dist(*((place["x"], place["y"]) for place in (vessel, document["station"])))
        vessel["deadline"] = away / 100 + rng.uniform(0.1, 0.5) * endurance
    return document


def cut(name: str, axis: int, tightness: float) -> tuple[Scenario, np.ndarray]:
    """A paper scenario with an endurance (axis 1) or urgent deadline (axis 2) at that share of the front's range."""
    reference = reference_front(name)
    limit = reference[:, axis].min() + tightness * np.ptp(reference[:, axis])
    document = json.loads((ROOT / "deap_msr" / "examples" / f"{name}.json").read_text()) | {"speed": 1}
    urgent = load_scenario(name).urgent_ids
    for vessel in document["vessels"]:
        vessel["deadline"] = limit if axis == 2 and vessel["id"] in urgent else None
    document["endurance"] = limit if axis == 1 else None
    return load_scenario(document), reference[reference[:, axis] <= limit]


def just_feasible(seed: int) -> Scenario:
    """12 vessels, with an endurance and deadlines that one known plan only just holds."""
    document: dict[str, Any] = sea(12, 3, 60, seed) | {"speed": 100}
    plan = random.Random(seed).choice(solve(load_scenario(document), evaluations=1500).plans)
    arrivals = {stop.vessel: stop.arrival for route in plan.routes for stop in route.stops}
    for vessel in document["vessels"]:
        vessel["deadline"] = arrivals[vessel["id"]] + SLACK_HOURS
    return load_scenario(document | {"endurance": plan.objectives["mission_time"] + SLACK_HOURS})


def public_instances(folder: Path) -> Iterator[tuple[Scenario, str, float]]:
    """Each row of `folder`/best_known.csv: the scenario, its objective and the best-known value."""
    for row in csv.DictReader((folder / "best_known.csv").read_text().splitlines()):
        text = (folder / row["file"]).read_text()
        lines = [list(map(float, line.split())) for line in text.splitlines() if re.match(r"\s*-?[\d.]", line)]
        if depot := re.search(r"//\s*Depot(?: is|:)\s*([-\d.]+),\s*([-\d.]+)", text):
            station = tuple(map(float, depot.groups()))
            discs = [(x, y, radius * float(row["radius_factor"])) for x, y, _, radius, *_ in lines]
        else:
            station, discs = tuple(lines[0][1:]), [(x, y, 0.0) for _, x, y in lines[1:]]
        if len(discs) != int(row["vessels"]) or not all(map(math.isfinite, station)):
            raise ValueError(f"{row['file']} has {len(discs)} vessels, not {row['vessels']}")
        document = {
            "name": row["name"],
            "station": dict(zip("xy", station, strict=True)),
            "uavs": int(row["uavs"]),
            "vessels": [
                {"id": n, "x": x, "y": y, "contact_range": radius} for n, (x, y, radius) in enumerate(discs, 1)
            ],
        }
        yield load_scenario(document), row["objective"], float(row["best_known"])


def with_range(values: Sequence[float]) -> str:
    return f"{np.median(values):.2f} ({min(values):.2f} to {max(values):.2f})"
