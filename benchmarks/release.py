"""Beside the last release, which git unpacks into the scratch folder. The two take turns, run by run."""

import json
import math
import os
import subprocess
import sys
import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from cases import ROOT, sea, shares_of_union, with_error, with_range
from moving import under_way
from quality import Rows
from speed import COMMAND, measured

from deap_msr import load_scenario, solve

LAST_RELEASE = "912af24"
SERVER = """
import json, sys
from deap_msr import load_scenario, solve
for line in sys.stdin:
    path, options = json.loads(line)
    print(json.dumps(solve(load_scenario(path), **options).objectives.tolist()), flush=True)
"""
FIRST_CASE = 500
"""The seeds of the generated cases begin here, clear of those on which the search is tuned."""


def _unpacked(options: Namespace) -> Path:
    (folder := options.scratch / "release").mkdir()
    archive = subprocess.check_output(["git", "archive", LAST_RELEASE, "deap_msr"], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    return folder


@contextmanager
def _last_release(options: Namespace) -> Iterator[Callable[..., np.ndarray]]:
    """Its `solve`, from a scenario document to objective rows."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": _unpacked(options)}

    def solve_there(document: dict, **search: object) -> np.ndarray:
        (path := options.scratch / "case.json").write_text(json.dumps(document))
        print(json.dumps([str(path), search]), file=release.stdin, flush=True)
        return np.array(json.loads(release.stdout.readline()))

    with subprocess.Popen([sys.executable, "-c", SERVER], **pipes) as release:  # type: ignore[call-overload]
        yield solve_there


def equal_time(options: Namespace) -> Rows:
    """Our hypervolume over the last release's in equal time, each run on a case and seed of its own."""
    yield ["World", "Vessels", "Seconds", "Runs", "Ratio", "Least"]
    worlds: list[tuple[str, Callable[[int], dict], float, int]] = [
        ("At rest", lambda seed: sea(15, 4, 60, seed), 1, 12),
        ("At rest", lambda seed: sea(200, 10, 15, seed), 3, 10),
        ("At rest", lambda seed: sea(1000, 20, 8, seed), 6, 5),
        ("Moving", lambda seed: under_way(15, 4, seed), 1, 12),
        ("Moving", lambda seed: under_way(200, 10, seed), 3, 12),
        ("Moving", lambda seed: under_way(1000, 20, seed), 6, 20),
        ("A storm and 20 polygons", lambda seed: under_way(20, 4, seed, hazards=True), 1.5, 10),
        ("A storm and 20 polygons", lambda seed: under_way(200, 10, seed, hazards=True), 4, 20),
    ]
    with _last_release(options) as old_solve:
        for world, case, seconds, runs in worlds:
            ratios = []
            for seed in range(FIRST_CASE, FIRST_CASE + runs):
                document = case(seed)
                theirs = old_solve(document, seed=seed, time_limit=seconds)
                ours = solve(load_scenario(document), seed=seed, time_limit=seconds).objectives
                ratios.append(np.divide(*shares_of_union([ours, theirs])))
            cells = with_error(np.array(ratios), ".4f"), f"{min(ratios):.3f}"
            yield [world, len(document["vessels"]), seconds, runs, *cells]


def long_tour(options: Namespace) -> Rows:
    """One UAV's shortest tour in 10 s, beside the last release's."""
    yield ["Vessels", "Contact range", "Theirs", "Ours", "Change"]
    with _last_release(options) as old_solve:
        for vessels, reach in ((2500, 0), (2500, 5)):
            document = sea(vessels, 1, reach)
            theirs = old_solve(document, optimize="total_distance", time_limit=10)[0, 0]
            ours = solve(load_scenario(document), optimize="total_distance", time_limit=10).objectives[0, 0]
            yield [vessels, reach, f"{theirs:.0f}", f"{ours:.0f}", f"{ours / theirs - 1:+.1%}"]


def first_run(options: Namespace) -> Rows:
    """Whole processes, with an empty cache but for the last: the median (range) of three rounds."""
    yield ["What", "Seconds", "Over the last release's", "Peak memory (MB)", "Over the last release's"]
    (large := options.scratch / "large.json").write_text(json.dumps(sea(1000, 20, 8)))
    old, old_path = [sys.executable, "-P", "-m", "deap_msr"], os.fspath(_unpacked(options))
    output = ["--no-plots", "--out", options.scratch / "out"]
    runs = {
        "gulf": ["solve", "gulf", "--evaluations", 100, *output],
        "gulf-moving": ["solve", "gulf-moving", "--evaluations", 100, *output],
        "1,000 vessels, compiled": ["solve", large, "--time-limit", 2, *output],
    }
    caches: dict[str, list[str]] = {}
    for title, arguments in runs.items():
        if title.endswith("compiled"):
            caches[title] = caches["gulf"]
        else:
            caches[title] = [tempfile.mkdtemp(dir=options.scratch) for _ in range(3)]
        rounds = [
            (
                measured([*COMMAND, *arguments], NUMBA_CACHE_DIR=cache),
                measured([*old, *arguments], NUMBA_CACHE_DIR=cache, PYTHONPATH=old_path),
            )
            for cache in caches[title]
        ]
        ours, theirs = np.transpose(rounds, (1, 2, 0))
        seconds, megabytes = with_range(ours[0].tolist()), math.ceil(np.median(ours[1]))
        time_ratios, memory_ratios = (ours[:2] / theirs[:2]).tolist()
        yield [title, seconds, with_range(time_ratios), megabytes, with_range(memory_ratios)]
