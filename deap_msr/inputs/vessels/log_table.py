"""Any table of ships and times. A log is long and made by a machine, so bad rows are counted and passed over."""

import logging
import math
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from operator import itemgetter
from pathlib import Path

from deap_msr.errors import InputError
from deap_msr.files.positions import latitude, longitude, parse_position
from deap_msr.files.times import AmbiguousDate
from deap_msr.files.undated_times import is_undated
from deap_msr.inputs.vessels.beacons import TEST_STATUS
from deap_msr.inputs.vessels.columns import Column, Sample, cell, filled
from deap_msr.inputs.vessels.fixes import FASTEST, LatestFixes, Report, Ship
from deap_msr.inputs.vessels.log_clock import LogClock
from deap_msr.inputs.vessels.mmsi import plain_mmsi
from deap_msr.inputs.vessels.motion_columns import Stated, is_coarse, motion_columns
from deap_msr.inputs.vessels.sightings import Sighting
from deap_msr.inputs.vessels.tables import Table
from deap_msr.model.areas import KM_PER_DEGREE
from deap_msr.store.scenario_keys import COLUMN_KEYS

IDENTITIES = ("mmsi", "id", "name", "track")
_NOT_SHIPS = re.compile(r"base ?station|\baton\b|aids? ?to ?nav|airborne|aircraft|^(4|9|11|21)$")
ROWS_JUDGED = 1000
"""Beside the latest fixes, enough to show what the columns of courses and speeds hold."""

log = logging.getLogger(__name__)


def is_log(table: Table, columns: dict[str, Column], sample: Sample) -> bool:
    """A person's list has limits or times without a date, or names each vessel once without its MMSI."""
    if columns.keys() & COLUMN_KEYS.keys() or not ({"lat", "lon"} <= columns.keys() or "position" in columns):
        return False
    names = [[cell(row, columns[role].index_) for row in sample] for role in IDENTITIES if role in columns]
    if "time" not in columns:
        return table.is_stream and "mmsi" in columns
    if (times := filled(sample, columns["time"].index_)) and all(map(is_undated, times)):
        return False
    if not names:
        return _is_one_track(columns, sample)
    if "mmsi" in columns and (all(names[0]) or len(names) == 1):
        return True
    return len(set(given := list(filter(None, names[0])))) < len(given)


def _is_one_track(columns: dict[str, Column], sample: Sample) -> bool:
    clock = LogClock(None, day_first=True)
    try:
        fixes = [(clock.read(row[columns["time"].index_]) or math.nan, *_position(columns)(row)) for row in sample]
    except (ValueError, IndexError):
        return False
    steps = [(b[0] - a[0], KM_PER_DEGREE * math.dist(a[1:], b[1:])) for a, b in pairwise(fixes)]
    in_order = len({seconds > 0 for seconds, _ in steps}) == 1
    return len(steps) > 1 and in_order and all(km < FASTEST / 2 * abs(seconds) for seconds, km in steps)


def read_log_table(
    path: Path, table: Table, columns: dict[str, Column], sample: Sample, at: float | None
) -> list[Sighting]:
    fixes, motions = (
        LatestFixes(at),
        motion_columns(table.header, columns, is_log=True, has_courses="course" in columns),
    )
    motion_at = [column.index_ for column in (motions.course, motions.speed, motions.heading)]
    index = {role: column.index_ for role, column in columns.items()}
    time_at, padding = index.get("time"), [""] * (len(table.header) + 1)
    fields = itemgetter(*(index.get(role, -1) for role in ("time", "name", "kind", "status", "text")))
    motion_in = itemgetter(*motion_at)
    danish = any(title.lower().startswith(("type of mobile", "# timestamp")) for title in table.header)
    clock = LogClock(at, (cell(row, time_at) for row in sample), danish)
    identities = [(role, index[role]) for role in IDENTITIES if role in index]
    if "mmsi" not in index:
        told = "each vessel's latest row counts" if identities else "one vessel's track. If not, add a column of ids"
        log.warning("%s is read as a log: %s.", path, told)
    position = _position(columns)
    # A row that ends at a coordinate, where the header goes on, may have been cut inside the number.
    needed = min(len(table.header), max(index[role] for role in ("lat", "lon", "position") if role in index) + 2)
    for row, cells in table.log_rows():
        if len(cells) < needed or not any(cells):
            if any(map(str.strip, cells)):
                fixes.skip(row, "cut short")
            continue
        padded = cells + padding[min(len(cells), len(padding) - 1) :]
        moment, name, kind, status, text = fields(padded)
        is_ship, coarse = _kind(kind)
        ship = _ship(cells, identities) if identities else "track"
        try:
            time = None if time_at is None else clock.read(moment)
        except AmbiguousDate as error:
            raise InputError(f"row {row}: {error}") from None
        if not is_ship or ship is None:
            fixes.skip(row, "with an unreadable MMSI" if is_ship else "not from a ship")
            continue
        if time is None and time_at is not None:
            fixes.skip(row, "with an unreadable time", ship)
            continue
        if name and name != ship:
            fixes.name(ship, name)
        if text:
            fixes.text(ship, time, text)
        try:
            place = position(cells)
        except ValueError:
            fixes.skip(row, "without a readable position", ship)
            continue
        fixes.add(ship, Report(row, time, *place, motion_in(padded), _status(status), coarse))
    others = (Stated(0, *motion_in([*cells, *padding])) for cells in sample[:: 1 + len(sample) // ROWS_JUDGED])
    return fixes.sightings(path, motions, others)


def _position(columns: dict[str, Column]) -> Callable[[Sequence[str]], tuple[float, float]]:
    if not {"lat", "lon"} <= columns.keys():
        return lambda cells: parse_position(cells[columns["position"].index_])
    lat, lon = columns["lat"].index_, columns["lon"].index_

    def read(cells: Sequence[str]) -> tuple[float, float]:
        try:
            return float(cells[lat].replace(",", ".")), float(cells[lon].replace(",", "."))
        except ValueError:
            return latitude(cells[lat]), longitude(cells[lon])

    return read


def _ship(cells: list[str], identities: list[tuple[str, int]]) -> Ship | None:
    for role, index in identities:
        if text := cell(cells, index):
            return _identity(role, text)
    return None


@lru_cache(maxsize=2**15)
def _identity(role: str, text: str) -> Ship | None:
    try:
        digits = plain_mmsi(text[:9] if role == "track" and re.match(r"\d{9}-", text) else text).removesuffix(".0")
        return int(digits) if role == "mmsi" or re.fullmatch(r"[2-9]\d{8}", digits) else " ".join(text.split())
    except ValueError:
        return None


@lru_cache(maxsize=256)
def _kind(text: str) -> tuple[bool, bool]:
    words = " ".join(text.lower().split()).removesuffix(".0")
    return not _NOT_SHIPS.search(words), is_coarse(words)


@lru_cache(maxsize=256)
def _status(text: str) -> int | None:
    return TEST_STATUS if re.search(r"^15(\.0)?$|\btest", text.lower()) else None
