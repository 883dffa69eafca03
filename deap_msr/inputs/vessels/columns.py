"""Finding a vessel table's columns by their usual names."""

import difflib
import re
from collections.abc import Sequence
from typing import NamedTuple

from deap_msr.errors import InputError, shown
from deap_msr.model.units import DURATION, LENGTH, NAUTICAL_MILE, SPEED

_SPELLINGS = {
    "id": "id vesselid shipid identifier",
    "name": "name vessel ship vesselname shipname",
    "mmsi": "mmsi mmsinumber mmsino",
    "lat": "lat latitude",
    "lon": "lon long lng longitude",
    "x": "x",
    "y": "y",
    "position": "position pos location coordinates latlon latlong latlng lastknownposition lkp",
    "contact_range": "contactrange range contactradius radius",
    "on_scene": "onscene onscenetime timeonscene",
    "deadline": "deadline latestarrival",
    "urgent": "urgent isurgent urgency",
    "time": "basedatetime timestamp time datetime seen lastseen fixtime timeoffix positiontime reported utc",
    "priority": "priority prio",
    "persons": "persons pob personsonboard peopleonboard soulsonboard sob people souls personsaboard",
    "object": "object driftobject searchobject objecttype",
    "position_error": "positionerror",
    "error_growth": "errorgrowth",
    "kind": "typeofmobile",
    "speed": "sog speed speedoverground",
    "course": "cog course courseoverground",
}
ROLES = {spelling: role for role, spellings in _SPELLINGS.items() for spelling in spellings.split()}
DIMENSIONS = {"contact_range": LENGTH, "x": LENGTH, "y": LENGTH, "on_scene": DURATION, "deadline": DURATION}
DIMENSIONS |= {"speed": SPEED, "position_error": LENGTH, "error_growth": SPEED}
LIMITS = (
    "contact_range",
    "on_scene",
    "deadline",
    "urgent",
    "priority",
    "persons",
    "object",
    "position_error",
    "error_growth",
)
_DEGREES = {"", "deg", "degrees", "dd", "decimal", "decimaldegrees", "wgs84", "ddm", "dms"}
_KNOWN_UNITS = {*_DEGREES, *LENGTH.factors, *DURATION.factors, *SPEED.factors, "utc", "t", "true", "n", "s", "e", "w"}


class Column(NamedTuple):
    index_: int
    title: str
    unit: float
    """What a plain number in it is multiplied by; 0 for a speed whose title names no unit."""


def role_of(title: str) -> tuple[str | None, str]:
    """A column's role, and the unit in its title.

    >>> role_of("Contact range (nm)"), role_of("on_scene_min"), role_of("# Timestamp")
    (('contact_range', 'nm'), ('on_scene', 'min'), ('time', ''))
    """
    name, _, bracketed = title.lower().replace("[", "(").partition("(")
    words, unit = re.findall(r"[^\W_]+", name), "".join(re.findall(r"[^\W_]+", bracketed))
    if "".join(words) not in ROLES and len(words) > 1 and words[-1] in _KNOWN_UNITS:
        unit = words.pop()
        words = words[:-1] if words[-1] == "in" else words
    return ROLES.get("".join(words)), unit


def is_header(cells: Sequence[str]) -> bool:
    roles = {role_of(cell)[0] for cell in cells if len(cell) < 80}
    alone = sum(bool(cell.strip()) for cell in cells) == 1
    named = alone or bool(roles & {"id", "name", "mmsi"})
    return {"lat", "lon"} <= roles or {"x", "y"} <= roles or ("position" in roles and named)


def find_columns(titles: Sequence[str]) -> tuple[dict[str, Column], list[str]]:
    """The columns by role, and the titles of the others."""
    columns: dict[str, Column] = {}
    others = []
    for index, title in enumerate(map(str.strip, titles)):
        role, unit = role_of(title)
        if role is None:
            others += [title] if title else []
        elif role in columns and role != "time":
            raise InputError(f"the columns {shown(columns[role].title)} and {shown(title)} both give {role}; keep one")
        else:
            columns.setdefault(role, Column(index, title, _factor(role, unit, title)))
    return columns, others


def refuse_misspelt_limits(columns: dict[str, Column], others: list[str]) -> None:
    """Ignoring such a column would give a plan that breaks its limits."""
    missing = [spelling for spelling, role in ROLES.items() if role in LIMITS and role not in columns]
    for title in others:
        letters = re.sub(r"[\W_]", "", re.split(r"[(\[]", title.lower())[0])
        near = difflib.get_close_matches(letters, missing, 1, 0.85)
        near += [
            word for word in missing if len(word) > 7 - 2 * (ROLES[word] != "persons") and letters.startswith(word)
        ]
        if near:
            raise InputError(f"unknown column {shown(title)}; did you mean {ROLES[near[0]]!r}? If not, rename it")


def _factor(role: str, unit: str, title: str) -> float:
    if role in ("lat", "lon") and unit.removeprefix("deg") in ("s", "w", "south", "west", "rad", "radians"):
        raise InputError(f"column {shown(title)} must be in degrees north or east, or give each value's hemisphere")
    if role == "speed":
        unit = {"ms": "m/s"}.get(unit, unit)
        if not unit:
            return NAUTICAL_MILE if "sog" in title.lower() or "ground" in title.lower() else 0.0
    if role == "course" and unit.startswith("m"):
        raise InputError(f"column {shown(title)} must be in degrees true, not magnetic")
    if role not in DIMENSIONS or not unit:
        return 1.0
    dimension = DIMENSIONS[role]
    if unit not in dimension.factors:
        raise InputError(f"column {shown(title)} has the unit {shown(unit)}; use {dimension.example}")
    return dimension.factors[unit]
