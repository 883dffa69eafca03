"""Lists of vessels in distress, and of news about them."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from deap_msr.errors import InputError, listed, located, shown, suggestion
from deap_msr.files.text import label
from deap_msr.files.times import show_time
from deap_msr.files.undated_times import is_undated
from deap_msr.inputs.vessels.columns import CLOCK_UNITS, Column
from deap_msr.inputs.vessels.layouts import IDENTITIES
from deap_msr.inputs.vessels.list_rows import Row, list_rows, refuse_repeats, report_reading
from deap_msr.inputs.vessels.mmsi import plain_mmsi
from deap_msr.inputs.vessels.motion_columns import MotionColumns, Stated, is_coarse, motion_columns
from deap_msr.inputs.vessels.motions import read_motions
from deap_msr.inputs.vessels.sightings import Sighting
from deap_msr.inputs.vessels.tables import Table
from deap_msr.model.scenario import Vessel
from deap_msr.model.units import is_nautical
from deap_msr.store import kinds
from deap_msr.store.deadlines import is_on_the_clock
from deap_msr.store.key_values import RULES
from deap_msr.store.scenario_keys import COLUMN_KEYS
from deap_msr.store.values import drifter_named

NEVER_UNDER_WAY = ("person", "life-")
"""How the names of such objects begin. A Type of "sailboat" does not say that it drifts."""
LIKE_TONNAGE = 500
"""Few would count one vessel so many times another, but most ships weigh more tonnes."""
# Spreadsheets write booleans in their own language.
_YES = "true yes y 1 x urgent wahr vrai verdadero verdadeiro vero waar sand sant sann tosi ja oui si sí"
_NO = "false no n 0 falsch faux falso onwaar falsk falskt usann epätosi nein nej nee non"
_ANSWERS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)

log = logging.getLogger(__name__)


def read_vessel_list(
    path: Path,
    table: Table,
    columns: dict[str, Column],
    others: list[str],
    latest: float,
    known: Mapping[str, Vessel],
) -> list[Sighting]:
    """`latest` places times without a date. In news, the `known` vessels need no position."""
    rows, unused = list_rows(table, columns, others)
    sightings = []
    for row in rows:
        with located(f"row {row.number}"):
            sightings.append(_sighting(row, latest, known))
    refuse_repeats((f"row {row.number}", one.id) for row, one in zip(rows, sightings, strict=True))
    moving = motion_columns(
        table.header, columns, is_log=False, has_courses=any("course" in row.values for row in rows)
    )
    moving = moving._replace(decimal_mark=rows[0].decimal_mark)
    motions = read_motions(path, moving, [_stated(row, moving) for row in rows])
    sightings = [one._replace(**motion._asdict()) for one, motion in zip(sightings, motions, strict=True)]
    if moving.course_is_heading:
        unused.remove(moving.course.title)
    if columns.keys().isdisjoint(IDENTITIES):
        log.warning("%s has no id, name or MMSI column, so vessels are named after their rows.", path)
    if any(one.typed_as for one in sightings):
        unused.remove(columns["kind"].title)
    report_reading(path, rows, unused)
    _report_doubts(path, rows, sightings)
    return sightings


def _report_doubts(path: Path, rows: list[Row], sightings: list[Sighting]) -> None:
    for row, sighting in zip(rows, sightings, strict=True):
        if sighting.time is not None and is_undated(text := row.values["time"]):
            log.info("%s: times have no date, so %s is taken as %s.", path, shown(text), show_time(sighting.time))
            break
    weights = {one.id: (one.details or {}).get("weight", 0) for one in sightings}
    if heavy := [f"{name} ({weight:,g})" for name, weight in weights.items() if weight >= LIKE_TONNAGE]:
        log.warning(
            "%s: a weight is how much a vessel counts in the mean wait, but these look like tonnage: %s."
            " If so, title the column 'Weight (t)'.",
            *(path, listed(heavy, 4)),
        )


def _sighting(row: Row, latest: float, known: Mapping[str, Vessel]) -> Sighting:
    position = row.position() if row.has_position or not row.layout.is_news else None
    names = _names(row)
    identity = next(iter(names.values()), f"row-{row.number}")
    is_fix = position is not None
    if position is None:
        vessel = _known_vessel(identity, known)
        identity, position = vessel.id, vessel.position
    return Sighting(
        identity,
        position,
        name=names.get("name", "") if "id" in names else "",
        mmsi=names.get("mmsi") or plain_mmsi(identity),  # A beacon is a beacon in an id column too.
        time=row.time(latest),
        details={role: _detail(row, role) for role in COLUMN_KEYS if role in row.values},
        nautical=is_nautical([*(column.title for column in row.columns.values()), row.values]),
        typed_as=_object_in_type(row),
        is_fix=is_fix,
    )


def _stated(row: Row, columns: MotionColumns) -> Stated:
    course, speed, heading, kind = (row.values.get(role, "") for role in ("course", "speed", "heading", "kind"))
    if columns.course_is_heading:
        course, heading = heading, ""
    return Stated(row.number, course, speed, heading, is_coarse(kind))


def _names(row: Row) -> dict[str, str]:
    names: dict[str, str] = {role: row.read(role, label) for role in ("id", "name") if role in row.values}
    if "mmsi" in row.values:
        names["mmsi"] = row.read("mmsi", lambda value: plain_mmsi(label(value)))
    if not names and (titles := [row.columns[role].title for role in IDENTITIES if role in row.columns]):
        raise InputError(f"column {shown(titles[0])} is empty; every vessel needs an id")
    return names


def _known_vessel(name: str, known: Mapping[str, Vessel]) -> Vessel:
    """By its id or, failing that, by its id or name in any case."""
    if name in known:
        return known[name]
    matches = [one for one in known.values() if name.casefold() in (one.id.casefold(), one.name.casefold())]
    if len(matches) > 1:
        raise InputError(f"{shown(name)} could be {listed(one.id for one in matches)}; give the id")
    if not matches:
        raise InputError(
            f"there is no vessel {shown(name)} in the plan, and a new one needs a position; {suggestion(name, known)}"
        )
    return matches[0]


def _object_in_type(row: Row) -> str:
    if "kind" in row.values:
        with suppress(InputError):  # Most types are no objects.
            if (name := drifter_named(row.values["kind"])).startswith(NEVER_UNDER_WAY):
                return name
    return ""


def _detail(row: Row, role: str) -> Any:
    """A cell that gives a key of the vessel."""
    column = row.columns[role]
    if role == "deadline" and is_on_the_clock(row.values[role]) and column.unit == 1:
        return row.values[role]  # The scenario's start will place it.
    if role == "deadline" and row.layout.role_of(column.title)[1] in CLOCK_UNITS:
        return row.read(role, _time_of_day)
    if role in row.layout.dimensions:
        return row.amount(role)
    kind = COLUMN_KEYS[role].kind
    return row.read(role, _answer if kind is kinds.BOOLEAN else RULES[kind])


def _time_of_day(text: str) -> str:
    if not is_on_the_clock(text):
        raise InputError(f"{shown(text)} must be a time in UTC, like 14:30, as the title says")
    return text


def _answer(value: object) -> bool:
    word = str(value).lower().removesuffix(".0")
    if word not in _ANSWERS:
        raise InputError(f"{shown(value)} must be yes or no; leave it empty to let the storm decide")
    return _ANSWERS[word]
