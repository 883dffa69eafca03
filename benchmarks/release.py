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
from typing import NamedTuple

import numpy as np
from cases import ROOT, sea, shares_of_union, with_error, with_range
from moving import under_way
from quality import Rows
from speed import COMMAND, measured

from deap_msr import load_scenario, replan, save, solve

LAST_RELEASE = "912af24"
SERVER = """
import json, sys
from deap_msr import load_scenario, replan, solve
for line in sys.stdin:
    path, options = json.loads(line)
    front = replan(path, **options) if "after" in options else solve(load_scenario(path), **options)
    print(json.dumps([front.objectives.tolist(), front.recommended, front.seconds]), flush=True)
"""
FIRST_CASE = 500
"""The seeds of the generated cases begin here, clear of those on which the search is tuned."""


class Result(NamedTuple):
    objectives: np.ndarray
    recommended: int
    seconds: float


def _unpacked(options: Namespace) -> Path:
    (folder := options.scratch / "release").mkdir()
    archive = subprocess.check_output(["git", "archive", LAST_RELEASE, "deap_msr"], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    return folder


@contextmanager
def _last_release(options: Namespace) -> Iterator[Callable[..., Result]]:
    """Its `solve` for a scenario's document, or its `replan` for a result's folder."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": _unpacked(options)}

    def solve_there(source: dict | Path, **search: object) -> Result:
        path = source if isinstance(source, Path) else options.scratch / "case.json"
        if isinstance(source, dict):
            path.write_text(json.dumps(source))
        print(json.dumps([str(path), search]), file=release.stdin, flush=True)
        rows, recommended, seconds = json.loads(release.stdout.readline())
        return Result(np.array(rows), recommended, seconds)

    with subprocess.Popen([sys.executable, "-c", SERVER], **pipes) as release:  # type: ignore[call-overload]
        yield solve_there


World = tuple[str, Callable[[int], dict], float, int]
"""Its title, its case for a seed, our seconds and the number of runs."""


def equal_time(options: Namespace) -> Rows:
    """Our hypervolume over the last release's in equal time, each run on a case and seed of its own."""
    worlds: list[World] = [
        ("At rest", lambda seed: sea(15, 4, 60, seed), 1, 8),
        ("At rest", lambda seed: sea(200, 10, 15, seed), 3, 8),
        ("At rest", lambda seed: sea(1000, 20, 8, seed), 6, 4),
        ("Moving", lambda seed: under_way(15, 4, seed), 1, 8),
        ("Moving", lambda seed: under_way(1000, 20, seed), 2, 8),
        ("A storm and 20 polygons", lambda seed: under_way(20, 4, seed, hazards=True), 1.5, 8),
    ]
    return _beside_last_release(options, worlds, head_start=1)


def third_of_time(options: Namespace) -> Rows:
    """Our hypervolume after 6 s over the last release's after 18 s."""
    worlds: list[World] = [
        ("Moving", lambda seed: under_way(200, 10, seed), 6, 6),
        ("Moving", lambda seed: under_way(1000, 20, seed), 6, 6),
        ("A storm and 20 polygons", lambda seed: under_way(200, 10, seed, hazards=True), 6, 6),
    ]
    return _beside_last_release(options, worlds, head_start=3)


def _beside_last_release(options: Namespace, worlds: list[World], head_start: float) -> Rows:
    """It gets so many times our seconds."""
    yield ["World", "Vessels", "Seconds", "Runs", "Ratio", "Least"]
    with _last_release(options) as old_solve:
        for world, case, seconds, runs in worlds:
            ratios = []
            for seed in range(FIRST_CASE, FIRST_CASE + runs):
                document = case(seed)
                theirs = old_solve(document, seed=seed, time_limit=head_start * seconds).objectives
                ours = solve(load_scenario(document), seed=seed, time_limit=seconds).objectives
                ratios.append(np.divide(*shares_of_union([ours, theirs])))
            cells = with_error(np.array(ratios), ".3f"), f"{min(ratios):.3f}"
            yield [world, len(document["vessels"]), seconds, runs, *cells]


def replanning(options: Namespace) -> Rows:
    """20 vessels, replanned after 1.5 h on the default budgets; our recommended plan over theirs, in eight cases."""
    yield ["World", "Our longest search (s)", "Theirs", "Total distance", "Mission time", "Urgent time"]
    with _last_release(options) as old_replan:
        for hazards in (False, True):
            seconds, ratios = [], []
            for seed in range(FIRST_CASE, FIRST_CASE + 8):
                first = solve(load_scenario(under_way(20, 4, seed, hazards)), time_limit=1)
                save(first, options.scratch / "first", plots=False)
                ours, theirs = replan(first, after=1.5), old_replan(options.scratch / "first", after=1.5)
                seconds.append((ours.seconds, theirs.seconds))
                ratios.append(np.divide(*(one.objectives[one.recommended - 1] for one in (ours, theirs))))
            longest = [f"{value:.2f}" for value in np.max(seconds, axis=0)]
            cells = [with_error(column, ".3f") for column in np.transpose(ratios)]
            yield ["A storm and 20 polygons" if hazards else "Open sea", *longest, *cells]


def long_tour(options: Namespace) -> Rows:
    """One UAV's shortest tour in 10 s, beside the last release's."""
    yield ["Vessels", "Contact range", "Theirs", "Ours", "Change"]
    with _last_release(options) as old_solve:
        for vessels, reach in ((2500, 0), (2500, 5)):
            document = sea(vessels, 1, reach)
            theirs = old_solve(document, optimize="total_distance", time_limit=10).objectives[0, 0]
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
