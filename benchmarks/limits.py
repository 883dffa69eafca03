"""Inputs of the largest sizes that are allowed, where the time goes to everything but the search."""

import json
import math
import random
from argparse import Namespace
from collections.abc import Callable

from quality import Rows
from speed import COMMAND, measured

from deap_msr.model.scenario import MAX_STORMS, MAX_UAVS, MAX_VESSELS

LAT, LON = 28.0, -90.0
SPAN = 2.5
"""Degrees from the station, either way, over which things are scattered."""
TIME_LIMIT = 2
TRACK_HOURS = 48
TRACK_DEGREES = 1.0
"""How far north and east a track leads."""

Document = dict[str, object]


def _place(rng: random.Random) -> dict[str, float]:
    return {"lat": round(LAT + rng.uniform(-SPAN, SPAN), 5), "lon": round(LON + rng.uniform(-SPAN, SPAN), 5)}


def _vessels(count: int, moving: bool = False) -> list[Document]:
    rng = random.Random(1)

    def motion() -> Document:
        return {"motion": {"course": rng.uniform(0, 360), "speed": rng.uniform(1, 10)}} if moving else {}

    return [{"id": f"V{number}", **_place(rng), **motion()} for number in range(count)]


def _tracks(count: int, entries: int, **radii: float) -> list[Document]:
    rng, shares = random.Random(2), [entry / (entries - 1) for entry in range(entries)]

    def track(start: dict[str, float]) -> list[Document]:
        places = [{axis: degrees + share * TRACK_DEGREES for axis, degrees in start.items()} for share in shares]
        return [{"time": share * TRACK_HOURS, **place, **radii} for share, place in zip(shares, places, strict=True)]

    return [{"track": track(_place(rng))} for _ in range(count)]


def _on_a_grid(count: int) -> list[tuple[float, float]]:
    """An even number to a side, so that none lies on the station."""
    side = 2 * math.ceil(math.sqrt(count) / 2)
    steps = [SPAN * (2 * step / (side - 1) - 1) for step in range(side)]
    return [(LAT + north, LON + east) for north in steps for east in steps][:count]


def _polygons(count: int, corners: int = 8, degrees: float = 0.1) -> list[Document]:
    turns = [math.tau * corner / corners for corner in range(corners)]
    return [
        {"corners": [{"lat": lat + degrees * math.sin(turn), "lon": lon + degrees * math.cos(turn)} for turn in turns]}
        for lat, lon in _on_a_grid(count)
    ]


def _airborne(places: list[dict[str, float]]) -> list[Document]:
    return [{"id": f"U{number}", "airborne": place} for number, place in enumerate(places)]


def _scattered(count: int) -> list[dict[str, float]]:
    rng = random.Random(3)
    return [_place(rng) for _ in range(count)]


def _caught(count: int, areas: int) -> list[dict[str, float]]:
    """Each a little off the centre of one of the `_polygons`."""
    rng, centres = random.Random(4), _on_a_grid(areas)
    return [{"lat": lat + rng.uniform(-0.05, 0.05), "lon": lon} for lat, lon in rng.choices(centres, k=count)]


def _bases(count: int) -> Document:
    return {
        "stations": [{"id": f"S{number}", **place} for number, place in enumerate(_scattered(count))],
        "fleet": [{"id": f"U{number}", "station": f"S{number}"} for number in range(count)],
    }


STATION: Document = {"station": {"lat": LAT, "lon": LON}}
FEW_UAVS: Document = {**STATION, "uavs": 4}
LARGE_FLEET: Document = {**STATION, "uavs": 20, "endurance": 12}
CASES: dict[str, Callable[[], Document]] = {
    "1,000 storms, 200 vessels": lambda: {
        **FEW_UAVS,
        "vessels": _vessels(200),
        "storms": _tracks(MAX_STORMS, 3, radius=20, radius_50kt=10),
    },
    "1,000 storms of 40 entries, 3,000 moving vessels": lambda: {
        **LARGE_FLEET,
        "vessels": _vessels(3000, moving=True),
        "storms": _tracks(MAX_STORMS, 40, radius=8, radius_50kt=4),
    },
    "20 moving areas of 500 entries": lambda: {
        **FEW_UAVS,
        "vessels": _vessels(200),
        "no_fly": _tracks(20, 500, radius=10),
    },
    "200 polygons": lambda: {**FEW_UAVS, "vessels": _vessels(50), "no_fly": _polygons(200, degrees=0.05)},
    "500 airborne UAVs, 32 polygons": lambda: {
        **STATION,
        "fleet": _airborne(_scattered(MAX_UAVS)),
        "vessels": _vessels(20),
        "no_fly": _polygons(32),
    },
    "500 UAVs caught in 32 polygons": lambda: {
        **STATION,
        "fleet": _airborne(_caught(MAX_UAVS, 32)),
        "vessels": _vessels(20),
        "no_fly": _polygons(32),
    },
    "500 stations, 32 polygons": lambda: {**_bases(MAX_UAVS), "vessels": _vessels(200), "no_fly": _polygons(32)},
    "10,000 vessels at rest": lambda: {**LARGE_FLEET, "vessels": _vessels(MAX_VESSELS)},
    "10,000 moving vessels": lambda: {**LARGE_FLEET, "vessels": _vessels(MAX_VESSELS, moving=True)},
}


def limits(options: Namespace) -> Rows:
    """Whole processes with a search of 2 s, without plots."""
    yield ["Input", "Seconds", "Peak memory (MB)"]
    path = options.scratch / "limits.json"
    for title, document in CASES.items():
        path.write_text(json.dumps({"format": 2, "speed": 120, "contact_range": 2, **document()}))
        usage = measured([*COMMAND, "solve", path, "--time-limit", TIME_LIMIT, "--no-plots", "--out", options.scratch])
        yield [title, f"{usage.seconds:.1f}", f"{usage.megabytes:.0f}"]
