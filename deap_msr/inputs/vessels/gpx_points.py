"""The points of a GPX file, as records."""

import logging
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from deap_msr.errors import listed
from deap_msr.files.geodata import text_of
from deap_msr.model.areas import KM_PER_DEGREE

COURSE, SPEED = "course (deg)", "speed (m/s)"
_TAGS = {
    COURSE: ("course", "cog", "bearing", "heading", "direction"),
    SPEED: ("speed", "navionics_speed", "velocity"),
}
"""GPX 1.0's own first, then those of extensions. Garmin's and OsmAnd's differ only in their namespace."""
SHORTEST_RUN = 0.05
"""km. Over less, a receiver's scatter decides the direction."""

log = logging.getLogger(__name__)

Record = dict[str, Any]


def gpx_points(path: Path, root: Element) -> Iterator[Record | None]:
    """Waypoints; or if there are none, timed tracks. None for each route or track that is passed over."""
    waypoints, measured = root.findall("wpt"), []
    yield from (_record(point, text_of(point.find("name"))) for point in waypoints)
    yield from (None for _ in root.iter("rte"))
    for number, track in enumerate(root.iter("trk"), 1):
        name = text_of(track.find("name")) or f"track-{number}"
        records = [] if waypoints else [_record(point, name) for point in track.iter("trkpt")]
        records = [record for record in records if record["time"]]
        if any(record[SPEED] for record in records) and not any(record[COURSE] for record in records):
            _add_courses(records)
            measured += [name] if records[-1][COURSE] else []
        yield from records
        if not records:
            yield None
    if measured:
        log.warning("%s: no course is given for %s, so it is measured along the track.", path, listed(measured))


def _record(point: Element, name: str) -> Record:
    texts = {element.tag.lower(): text_of(element) for element in point.iter()}
    motion = {title: next(filter(None, map(texts.get, tags)), "") for title, tags in _TAGS.items()}
    if not motion[SPEED] and texts.get("sog"):  # A mariner's word, and so in knots.
        motion[SPEED] = texts["sog"] + " kt" * texts["sog"][-1].isdigit()
    if motion[COURSE] and not motion[SPEED]:  # No person has forgotten it, so it is no error.
        motion[SPEED] = "unknown"
    return {
        "name": name,
        "lat": point.get("lat"),
        "lon": point.get("lon"),
        "time": text_of(point.find("time")),
    } | motion


def _add_courses(records: list[Record]) -> None:
    """Many apps write only a speed."""
    start, course = None, ""
    for record in sorted(records, key=lambda record: record["time"]):
        try:
            lat, lon = float(record["lat"]), float(record["lon"])
            start = start or (lat, lon)
            east = ((lon - start[1] + 180) % 360 - 180) * math.cos(math.radians(lat))
        except (TypeError, ValueError):
            continue  # The table's reader tells of it.
        if KM_PER_DEGREE * math.hypot(east, lat - start[0]) >= SHORTEST_RUN:
            course = f"{math.degrees(math.atan2(east, lat - start[0])) % 360:.1f}"
            start = lat, lon
        record[COURSE] = course
