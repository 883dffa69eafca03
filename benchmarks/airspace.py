"""Airspace files of a whole country."""

import json
import math
import random
from argparse import Namespace
from collections.abc import Iterator

from quality import Rows
from speed import COMMAND, measured

STATION, VESSEL = (-89.96, 29.26), (-90.2, 28.5)
CORNERS = 30

Ring = list[tuple[float, float]]


def _scattered(count: int) -> Iterator[Ring]:
    """Zones 2 km across, one for each 70 square km."""
    rng, span = random.Random(1), math.sqrt(count) / 25
    turns = [math.tau * corner / CORNERS for corner in range(CORNERS)]
    for _ in range(count):
        lon, lat = (centre + rng.uniform(-span, span) for centre in STATION)
        if min(math.dist((lon, lat), place) for place in (STATION, VESSEL)) > 0.02:
            yield [(round(lon + math.cos(turn) / 100, 6), round(lat + math.sin(turn) / 100, 6)) for turn in turns]


def _cells(count: int) -> Iterator[Ring]:
    """One box between the station and the vessel."""
    side = math.isqrt(count)
    lons, lats = (
        [round(first + span * n / side, 6) for n in range(side + 1)] for first, span in ((-90.3, 0.4), (28.8, 0.2))
    )
    for west, east in zip(lons, lons[1:], strict=False):
        for south, north in zip(lats, lats[1:], strict=False):
            yield [(west, south), (east, south), (east, north), (west, north)]


def _feature(name: str, ring: Ring) -> dict:
    geometry = {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}
    return {"type": "Feature", "properties": {"name": name}, "geometry": geometry}


def airspace(options: Namespace) -> Rows:
    """Whole processes with a search of 1 s, without plots. A status of 2 is a refusal."""
    yield ["File", "Polygons", "MB", "Seconds", "Peak memory (MB)", "Status"]
    path, vessels = options.scratch / "zones.geojson", options.scratch / "vessels.csv"
    vessels.write_text("name,lon,lat\nA,{},{}\n".format(*VESSEL))
    fleet = ["--station", "{1},{0}".format(*STATION), "--uavs", 1, "--speed", "60 kt", "--vessels", vessels]
    solve = [*COMMAND, "solve", *fleet, "--no-fly", path, "--time-limit", 1, "--no-plots", "--out", options.scratch]
    for title, rings in (("Scattered zones", _scattered), ("Cells that touch", _cells)):
        for count in (25_000, 250_000):
            features = [_feature(f"Z{number}", ring) for number, ring in enumerate(rings(count))]
            path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
            usage = measured(solve, may_refuse=True)
            yield [
                title,
                f"{count:,}",
                path.stat().st_size >> 20,
                f"{usage.seconds:.1f}",
                f"{usage.megabytes:.0f}",
                usage.status,
            ]
