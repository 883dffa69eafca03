"""Beside the first release, which git unpacks into the scratch folder."""

import json
import os
import subprocess
import sys
import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from cases import ROOT, sea, share, with_error, with_range
from quality import Rows
from speed import COMMAND, measured

from deap_msr import load_scenario, solve
from deap_msr.model.pareto import distinct_front

FIRST_RELEASE = "31ff14d"
SERVER = """
import json, sys
from deap_msr import load_scenario, solve
for line in sys.stdin:
    path, options = json.loads(line)
    print(json.dumps(solve(load_scenario(path), **options).objectives.tolist()), flush=True)
"""


def _unpacked(options: Namespace) -> Path:
    (folder := options.scratch / "release").mkdir()
    archive = subprocess.check_output(["git", "archive", FIRST_RELEASE, "deap_msr"], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    return folder


@contextmanager
def _first_release(options: Namespace) -> Iterator[Callable[..., np.ndarray]]:
    """Its `solve`, from a scenario document to objective rows."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": _unpacked(options)}

    def solve_there(document: dict, **search: object) -> np.ndarray:
        (path := options.scratch / "case.json").write_text(json.dumps(document))
        print(json.dumps([str(path), search]), file=release.stdin, flush=True)
        return np.array(json.loads(release.stdout.readline()))

    with subprocess.Popen([sys.executable, "-c", SERVER], **pipes) as release:  # type: ignore[call-overload]
        yield solve_there


def half_time(options: Namespace) -> Rows:
    """Shares of the union of all runs: the first release in its time, and this one in a half and a fifth of it."""
    yield ["Vessels", "Runs", "Seconds", "First release", "Half the time", "Gain", "A fifth", "Gain"]
    with _first_release(options) as old_solve:
        for vessels, uavs, reach, seconds, cases, seeds in (
            (15, 4, 60, 0.9, 8, 5),
            (200, 10, 15, 6, 8, 3),
            (1000, 20, 8, 15, 5, 2),
        ):
            shares = []
            for case in range(cases):
                document = sea(vessels, uavs, reach, 300 + case)
                scenario, runs = load_scenario(document), []
                for seed in range(1, seeds + 1):
                    runs.append([old_solve(document, seed=seed, time_limit=seconds)])
                    runs[-1] += [solve(scenario, seed=seed, time_limit=seconds / part).objectives for part in (2, 5)]
                rows = np.vstack([points for run in runs for points in run])
                shares += [[share(points, rows[distinct_front(rows)]) for points in run] for run in runs]
            old, *new = np.transpose(shares)
            cells = [(f"{one.mean():.4f}", with_error(one - old, "+.4f")) for one in new]
            yield [vessels, len(shares), seconds, f"{old.mean():.4f}", *cells[0], *cells[1]]


def long_tour(options: Namespace) -> Rows:
    """One UAV's shortest tour, in 10 s."""
    yield ["Vessels", "Contact range", "First release", "Ours", "Change"]
    search: dict[str, Any] = {"optimize": "total_distance", "time_limit": 10}
    with _first_release(options) as old_solve:
        for vessels, reach in ((2500, 0), (7500, 0), (2500, 5)):
            document = sea(vessels, 1, reach)
            old, new = old_solve(document, **search)[0, 0], solve(load_scenario(document), **search).objectives[0, 0]
            yield [vessels, reach, f"{old:.0f}", f"{new:.0f}", f"{new / old - 1:+.1%}"]


def first_run(options: Namespace) -> Rows:
    """Whole processes with an empty cache: the median (range) of three rounds."""
    yield ["What", "Seconds", "Over the first release's"]
    search, release = ["--evaluations", 100, "--no-plots", "--out", options.scratch / "out"], _unpacked(options)
    old = [sys.executable, "-P", "-m", "deap_msr", "solve", "gulf", *search]
    runs: dict[str, tuple[list, dict[str, str]]] = {
        "First release, gulf": (old, {"PYTHONPATH": os.fspath(release)}),
        "gulf": ([*COMMAND, "solve", "gulf", *search], {}),
        "gulf-moving": ([*COMMAND, "solve", "gulf-moving", *search], {}),
        "warm-up": ([*COMMAND, "warm-up"], {}),
    }
    with_empty_cache = [
        measured(command, NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=options.scratch), **settings).seconds
        for _ in range(3)
        for command, settings in runs.values()
    ]
    seconds = np.reshape(with_empty_cache, (-1, len(runs))).T
    for title, own in zip(runs, seconds, strict=True):
        yield [title, with_range(own.tolist()), with_range((own / seconds[0]).tolist())]
