"""Time and memory of whole processes. Each benchmark yields the rows of one table, header first."""

import json
import random
import statistics
import sys
import tempfile
import time
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from cases import ROOT, sea, with_range
from quality import Rows

sys.path.append(str(ROOT / "tests"))
from processes import COMMAND, scoop, started  # noqa: E402

DONE, REFUSED, SOME_UNSERVED = 0, 2, 3


class Usage(NamedTuple):
    seconds: float
    megabytes: float
    status: int


def measured(arguments: list, may_refuse: bool = False, **environment: str) -> Usage:
    with started([sys.executable, ROOT / "benchmarks" / "meter.py", *arguments], **environment) as process:
        output = process.communicate(timeout=3600)[0]
    seconds, megabytes, status = output.split()
    if int(status) not in (DONE, SOME_UNSERVED, *[REFUSED] * may_refuse):
        raise RuntimeError(f"{arguments} failed")
    return Usage(float(seconds), float(megabytes), int(status))


def _saved(options: Namespace, vessels: int, uavs: int, contact_range: float) -> Path:
    """sea-N.json from --scenarios if it is there, else a generated case of that size."""
    if options.scenarios and (given := options.scenarios / f"sea-{vessels}.json").exists():
        return given
    path = options.scratch / f"random-{vessels}.json"
    path.write_text(json.dumps(sea(vessels, uavs, contact_range)))
    return path


def _front(folder: Path) -> dict:
    return json.loads((folder / "front.json").read_text())


def growth(options: Namespace) -> Rows:
    """A 20 s search, with plots."""
    yield ["Scenario", "UAVs", "Plans", "Evaluations", "Whole process (s)", "Peak memory (MB)"]
    for vessels, uavs, contact_range in ((100, 8, 20), (1000, 20, 8), (5000, 200, 4)):
        path = _saved(options, vessels, uavs, contact_range)
        usage = measured([*COMMAND, "solve", path, "--time-limit", 20, "--out", options.scratch])
        front = _front(options.scratch)
        yield [
            path.stem,
            uavs,
            len(front["plans"]),
            front["evaluations"],
            f"{usage.seconds:.1f}",
            f"{usage.megabytes:.0f}",
        ]


def study_workers(options: Namespace) -> Rows:
    """As `workers`, for a whole study."""
    yield ["Work", "One worker (s)", "Pool", "SCOOP", "Two separate runs"]
    yield ["paper-10 --runs 6, whole process", *speed_ups("study", ["paper-10", "--runs", 6])]


def speed_ups(command: str, arguments: list) -> list[str]:
    alone, rounds = [*COMMAND, command, *arguments], []
    for _ in range(3):
        one, pool = _work_seconds(alone), _work_seconds([*alone, "--workers", 2])
        spread = _work_seconds([*scoop(command), *arguments])
        with ThreadPoolExecutor(2) as threads:
            separate = sum(one / seconds for seconds in threads.map(_work_seconds, [alone, alone]))
        rounds.append((one, one / pool, one / spread, separate))
    return list(map(with_range, zip(*rounds, strict=True)))


def _work_seconds(arguments: list) -> float:
    """The search time of `solve`, or the whole time of `study`."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        usage = measured([*arguments, "--out", folder])
        if json.loads((folder / "status.json").read_text())["state"] != "done":
            raise RuntimeError(f"{arguments} failed")
        return _front(folder)["seconds"] if (folder / "front.json").exists() else usage.seconds


def start_up(options: Namespace) -> Rows:
    """Seconds that are not search: the median of five."""
    yield ["What", "Seconds"]
    yield ["--help", f"{statistics.median(measured([*COMMAND, '--help']).seconds for _ in range(5)):.2f}"]
    solve = [*COMMAND, "solve", "gulf", "--time-limit", 0.5, "--no-plots", "--out", options.scratch]
    around = [measured(solve).seconds - _front(options.scratch)["seconds"] for _ in range(5)]
    yield ["Around a search of gulf, without plots", f"{statistics.median(around):.2f}"]


def ais(options: Namespace) -> Rows:
    """A million lines from 20,000 ships, through `solve --within`."""
    from pyais import encode_dict

    yield ["Format", "Whole process (s)", "Peak memory (MB)"]
    rng = random.Random(1)
    ships = [(366_000_000 + n, round(rng.uniform(20, 45), 5), round(rng.uniform(-120, -70), 5)) for n in range(20_000)]
    sentences = [
        encode_dict({"type": 1, "mmsi": m, "lat": lat, "lon": lon}, sentence_type="VDM")[0] for m, lat, lon in ships
    ]

    def table_row(n: int) -> str:
        (mmsi, lat, lon), moment = (
            ships[n % len(ships)],
            time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(1.6e9 + n // 12)),
        )
        return f"{mmsi},{moment},{lat},{lon},8.8,272.7,270,SHIP {mmsi},IMO1,CALL,70,0,208,30,8,70,A\n"

    header = "MMSI,BaseDateTime,LAT,LON,SOG,COG,Heading,VesselName,IMO,CallSign,Type,Status,L,W,Draft,Cargo,Class\n"
    for name, first, line in (
        ("NOAA CSV", header, table_row),
        ("NMEA", "", lambda n: f"{sentences[n % len(ships)]},r1,{1_600_000_000 + n // 12}\n"),
    ):
        with (options.scratch / "log").open("w") as log:
            log.write(first)
            log.writelines(map(line, range(1_000_000)))
        fleet = ["--station", "29N 90W", "--uavs", 4, "--within", 60, "--evaluations", 100, "--no-plots"]
        usage = measured([*COMMAND, "solve", "--vessels", options.scratch / "log", *fleet, "--out", options.scratch])
        yield [name, f"{usage.seconds:.1f}", f"{usage.megabytes:.0f}"]
