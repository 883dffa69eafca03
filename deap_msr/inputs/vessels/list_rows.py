"""The rows of a list that a person wrote, of vessels or UAVs. Every row counts, so any doubt is an error."""

import logging
import re
from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from deap_msr.errors import InputError, listed, located, shown
from deap_msr.files.positions import latitude, longitude, parse_position
from deap_msr.files.times import parse_logged_time
from deap_msr.files.undated_times import dated, is_undated
from deap_msr.inputs.vessels.columns import Column, cell, refuse_misspelt_limits
from deap_msr.inputs.vessels.layouts import Layout
from deap_msr.inputs.vessels.tables import Table
from deap_msr.model.geometry import LatLon, Point, Position, as_array, distances
from deap_msr.model.units import number, quantity

MOST_ROWS = 200_000
ROUNDING = 1.5
"""km by which two spellings of one position may differ."""
POSITION_ROLES = frozenset(("lat", "lon", "position", "x", "y"))
_MAY_MATTER = re.compile(
    r"untitled|lat|lon|pos|datum|time|date|due|until|unit|range|head|hdg|cours|bearing|spe|drift|urgen|weight|[\W_]by$|^[xy]$"
)

Value = TypeVar("Value")

log = logging.getLogger(__name__)


class Row(NamedTuple):
    number: int
    values: dict[str, str]
    """Its filled cells, by role."""
    columns: dict[str, Column]
    layout: Layout
    decimal_mark: str

    def read(self, role: str, parse: Callable[[str], Value]) -> Value:
        with located(f"column {shown(self.columns[role].title)}"):
            return parse(self.values[role])

    def amount(self, role: str) -> float:
        """In km, hours or km/h."""
        unit = self.columns[role].unit or 1.0
        return self.read(
            role, partial(quantity, dimension=self.layout.dimensions[role], unit=unit, decimal_mark=self.decimal_mark)
        )

    def time(self, latest: float) -> float | None:
        """When the position was taken. `latest` places a time that has no date."""
        return self.read("time", partial(fix_time, latest)) if "time" in self.values else None

    @property
    def has_position(self) -> bool:
        return not POSITION_ROLES.isdisjoint(self.values)

    def position(self) -> Position:
        values, columns = self.values, self.columns
        if {"lat", "lon"} <= columns.keys() and ("position" not in values or {"lat", "lon"} & values.keys()):
            position = LatLon(self._part("lat", latitude), self._part("lon", longitude))
            if re.search(r"\d.*\d", values.get("position", "")):
                self.read("position", partial(_check_same_place, position))
            return position
        if "position" in columns:
            return self._part("position", parse_position)
        if not {"x", "y"} <= columns.keys():
            raise InputError("has half a position; give lat and lon, or x and y")
        coordinate = partial(number, decimal_mark=self.decimal_mark)
        return Point(*(self._part(axis, coordinate) * columns[axis].unit for axis in "xy"))

    def _part(self, role: str, parse: Callable[[str], Any]) -> Any:
        if role not in self.values:
            title = shown(self.columns[role].title)
            raise InputError(f"column {title}: is empty; every {self.layout.noun} needs a position")
        return self.read(role, parse)


def fix_time(latest: float, text: object) -> float:
    return dated(text, latest) if is_undated(text) else parse_logged_time(str(text), day_first=False)


def list_rows(table: Table, columns: dict[str, Column], others: list[str]) -> tuple[list[Row], list[str]]:
    """The rows, and the titles of the columns that have no role: `others`, and any without a title."""
    with table.in_header():
        refuse_misspelt_limits(table.layout, columns, others)
    header = [title.strip() for title in table.header]
    width = max(index for index, title in enumerate(header) if title) + 1
    tidy = ((row, [text.strip() for text in cells]) for row, cells in table.rows())
    filled = list(islice(((row, cells) for row, cells in tidy if any(cells) and cells != header), MOST_ROWS + 1))
    if not filled:
        raise InputError(f"lists no {table.layout.noun}s")
    if len(filled) > MOST_ROWS:
        raise InputError(f"has more than {MOST_ROWS:,} rows, the limit for a list of {table.layout.noun}s")
    mark, rows = _decimal_mark(table.layout, columns, (cells for _, cells in filled)), []
    for row, cells in filled:
        if extra := list(filter(None, cells[width:])):
            raise InputError(
                f"row {row}: {shown(extra[0])} lies past the last column; put values that hold commas in quotes"
            )
        values = {role: text for role, column in columns.items() if (text := cell(cells, column.index_))}
        rows.append(Row(row, values, columns, table.layout, mark))
    untitled = [n for n, title in enumerate(header[:width]) if not title and any(cell(one, n) for _, one in filled)]
    return rows, [*others, *(f"untitled {n + 1}" for n in untitled)]


def report_reading(path: Path, rows: list[Row], unused: list[str]) -> None:
    """Say what was passed over. In news, any column may be the one that was meant."""
    columns = rows[0].columns
    if {"lat", "lon"} <= columns.keys() or "position" in columns:
        unused = [*unused, *(columns[axis].title for axis in "xy" if axis in columns)]
    if unused:
        may_matter = rows[0].layout.is_news or any(_MAY_MATTER.search(title.lower()) for title in unused)
        level = logging.WARNING if may_matter else logging.INFO
        log.log(level, "%s: columns not used: %s.", path, listed(map(shown, unused), 30))


def refuse_repeats(found: Iterable[tuple[str, str]]) -> None:
    """Takes each id after its place in the file."""
    first: dict[str, str] = {}
    for place, name in found:
        if first.setdefault(name, place) != place:
            raise InputError(f"{place}: duplicate id {name!r}, as in {first[name]}; ids must be unique")


def _check_same_place(position: LatLon, text: str) -> None:
    try:
        other = parse_position(text)
    except InputError:
        return  # Words, such as "12 nm off Grand Isle".
    if (gap := distances(as_array([position]), as_array([other]), geographic=True)[0]) > ROUNDING:
        raise InputError(f"{shown(text)} is {gap:,.1f} km from the row's lat and lon; keep the right one")


def _decimal_mark(layout: Layout, columns: dict[str, Column], rows: Iterable[list[str]]) -> str:
    """A comma if some number shows it beyond doubt."""
    patterns = {
        column.index_: r"\d,\d" if role in ("lat", "lon") else r"\d,(\d\d?|\d{4,})\b"
        for role, column in columns.items()
        if role in ("lat", "lon", *layout.dimensions)
    }
    cells = ((pattern, row[index]) for row in rows for index, pattern in patterns.items() if index < len(row))
    return "," if any(re.search(pattern, text) for pattern, text in cells) else "."
