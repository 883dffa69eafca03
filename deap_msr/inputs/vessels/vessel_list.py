"""Lists of vessels in distress. Every row counts, so any doubt is an error."""

import logging
import re
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from deap_msr.errors import InputError, listed, located, shown
from deap_msr.files.positions import latitude, longitude, parse_position
from deap_msr.files.text import label
from deap_msr.files.times import parse_logged_time
from deap_msr.inputs.vessels.columns import CLOCK_UNITS, DIMENSIONS, Column, cell, refuse_misspelt_limits, role_of
from deap_msr.inputs.vessels.mmsi import plain_mmsi
from deap_msr.inputs.vessels.sightings import Sighting
from deap_msr.inputs.vessels.tables import Table
from deap_msr.model.geometry import LatLon, Point, Position, as_array, distances
from deap_msr.model.units import is_nautical, number, quantity
from deap_msr.store import kinds
from deap_msr.store.deadlines import is_on_the_clock
from deap_msr.store.key_values import RULES
from deap_msr.store.scenario_keys import COLUMN_KEYS
from deap_msr.store.values import bearing

MOST_ROWS = 200_000
ROUNDING = 1.5
"""km by which two spellings of one position may differ."""
_MAY_MATTER = re.compile(
    r"untitled|lat|lon|pos|datum|time|date|due|until|unit|range|head|hdg|spe|drift|urgen|[\W_]by$|^[xy]$"
)
# Spreadsheets write booleans in their own language.
_YES = "true yes y 1 x urgent wahr vrai verdadero verdadeiro vero waar sand sant sann tosi ja oui si sí"
_NO = "false no n 0 falsch faux falso onwaar falsk falskt usann epätosi nein nej nee non"
_ANSWERS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)

log = logging.getLogger(__name__)


def read_vessel_list(path: Path, table: Table, columns: dict[str, Column], others: list[str]) -> list[Sighting]:
    with located(f"row {table.header_row}") if table.header_row else nullcontext():
        refuse_misspelt_limits(columns, others)
    header = [title.strip() for title in table.header]
    width = max(index for index, title in enumerate(header) if title) + 1
    untitled = [index for index, title in enumerate(header[:width]) if not title]
    tidy = ((row, [text.strip() for text in cells]) for row, cells in table.rows())
    rows = list(islice(((row, cells) for row, cells in tidy if any(cells) and cells != header), MOST_ROWS + 1))
    if len(rows) > MOST_ROWS:
        raise InputError(f"has more than {MOST_ROWS:,} rows, the limit for a list of vessels")
    mark = _decimal_mark(columns, (cells for _, cells in rows))
    found = []
    for row, cells in rows:
        with located(f"row {row}"):
            if extra := list(filter(None, cells[width:])):
                raise InputError(f"{shown(extra[0])} lies past the last column; put values that hold commas in quotes")
            values = {role: cells[column.index_] for role, column in columns.items() if column.index_ < len(cells)}
            found.append((f"row {row}", _sighting(columns, values, mark, f"row-{row}")))
    if not {"id", "name", "mmsi"} & columns.keys():
        log.warning("%s has no id, name or MMSI column, so vessels are named after their rows.", path)
    if (
        "speed" in columns
        and not columns["speed"].unit
        and any(
            re.fullmatch(r"[\d.,]*[1-9][\d.,]*", "".join(cells[columns["speed"].index_ :][:1])) for _, cells in rows
        )
    ):
        log.warning("%s: speeds without a unit are taken as km/h. For knots, title the column 'Speed (kt)'.", path)
    others += [f"untitled {n + 1}" for n in untitled if any(cell(cells, n) for _, cells in rows)]
    others += [
        columns[axis].title for axis in "xy" if axis in columns and isinstance(found and found[0][1].position, LatLon)
    ]
    if others:
        level = logging.WARNING if any(_MAY_MATTER.search(title.lower()) for title in others) else logging.INFO
        log.log(level, "%s: columns not used: %s.", path, listed(map(shown, others), 30))
    return _without_repeats(found)


def _sighting(columns: dict[str, Column], values: dict[str, Any], mark: str, fallback_id: str) -> Sighting:
    """One row, given as its values by role."""
    values = {role: value for role, value in values.items() if value not in (None, "")}

    def read(role: str, parse: Callable[[Any], Any]) -> Any:
        with located(f"column {shown(columns[role].title)}"):
            if role not in values:
                raise InputError("is empty; every vessel needs a position")
            return parse(values[role])

    position: Position
    if {"lat", "lon"} <= columns.keys() and ("position" not in values or {"lat", "lon"} & values.keys()):
        position = LatLon(read("lat", latitude), read("lon", longitude))
        if re.search(r"\d.*\d", values.get("position", "")):
            read("position", partial(_check_same_place, position))
    elif "position" in columns:
        position = read("position", parse_position)
    else:
        position = Point(*(read(axis, partial(number, decimal_mark=mark)) * columns[axis].unit for axis in "xy"))
    names: dict[str, str] = {role: read(role, label) for role in ("id", "name") if role in values}
    if "mmsi" in values:
        names["mmsi"] = read("mmsi", lambda value: plain_mmsi(label(value)))
    if not names and (titles := [columns[role].title for role in ("id", "name", "mmsi") if role in columns]):
        raise InputError(f"column {shown(titles[0])} is empty; every vessel needs an id")
    details = {
        role: read(role, partial(_detail, role, columns[role], mark))
        for role in (*COLUMN_KEYS, "time", "course", "speed")
        if role in values
    }
    time, course, speed = (details.pop(role, None) for role in ("time", "course", "speed"))
    if course is not None and speed is None:
        raise InputError(f"column {shown(columns['course'].title)} gives a course, but there is no speed; give both")
    typed = [*(column.title for column in columns.values()), {role: str(value) for role, value in values.items()}]
    identity = next(iter(names.values()), fallback_id)
    mmsi = names.get("mmsi") or plain_mmsi(identity)  # A beacon is a beacon in an id column too.
    name = names.get("name", "") if "id" in names else ""
    return Sighting(identity, position, name, mmsi, time, details, course, speed, nautical=is_nautical(typed))


def _without_repeats(found: list[tuple[str, Sighting]]) -> list[Sighting]:
    """Takes each vessel with its place in the file."""
    first: dict[str, str] = {}
    for place, sighting in found:
        if first.setdefault(sighting.id, place) != place:
            raise InputError(f"{place}: duplicate id {sighting.id!r}, as in {first[sighting.id]}; ids must be unique")
    if not found:
        raise InputError("lists no vessels")
    return [sighting for _, sighting in found]


def _check_same_place(position: LatLon, text: str) -> None:
    try:
        other = parse_position(text)
    except InputError:
        return  # Words, such as "12 nm off Grand Isle".
    if (gap := distances(as_array([position]), as_array([other]), geographic=True)[0]) > ROUNDING:
        raise InputError(f"{shown(text)} is {gap:,.1f} km from the row's lat and lon; keep the right one")


def _detail(role: str, column: Column, mark: str, value: Any) -> Any:
    """A cell that gives neither the vessel's name nor its position."""
    if role == "time":
        return parse_logged_time(str(value), day_first=False)
    if role == "course":
        return bearing(value)
    if role == "deadline" and is_on_the_clock(value) and column.unit == 1:
        return value  # The scenario's start will place it.
    if role == "deadline" and role_of(column.title)[1] in CLOCK_UNITS:
        return _time_of_day(value)
    if role in DIMENSIONS:
        return quantity(value, DIMENSIONS[role], unit=column.unit or 1.0, decimal_mark=mark)
    kind = COLUMN_KEYS[role].kind
    return _answer(value) if kind is kinds.BOOLEAN else RULES[kind](value)


def _time_of_day(text: str) -> str:
    if not is_on_the_clock(text):
        raise InputError(f"{shown(text)} must be a time in UTC, like 14:30, as the title says")
    return text


def _answer(value: object) -> bool:
    word = str(value).lower().removesuffix(".0")
    if word not in _ANSWERS:
        raise InputError(f"{shown(value)} must be yes or no; leave it empty to let the storm decide")
    return _ANSWERS[word]


def _decimal_mark(columns: dict[str, Column], rows: Iterable[list[str]]) -> str:
    """A comma if some number shows it beyond doubt."""
    patterns = {
        column.index_: r"\d,\d" if role in ("lat", "lon") else r"\d,(\d\d?|\d{4,})\b"
        for role, column in columns.items()
        if role in ("lat", "lon", *DIMENSIONS)
    }
    cells = ((pattern, row[index]) for row in rows for index, pattern in patterns.items() if index < len(row))
    return "," if any(re.search(pattern, text) for pattern, text in cells) else "."
