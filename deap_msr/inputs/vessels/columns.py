"""Finding a vessel table's columns by their usual names."""

import difflib
import re
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from deap_msr.errors import InputError, shown
from deap_msr.inputs.vessels.log_clock import is_time
from deap_msr.model.units import CAPITAL_M, DURATION, LENGTH, NAUTICAL_MILE, SPEED
from deap_msr.store import key_values
from deap_msr.store.scenario_keys import COLUMN_KEYS

_SPELLINGS = {
    "id": "id vesselid shipid identifier",
    "name": "name vessel ship vesselname shipname",
    "mmsi": "mmsi mmsinumber mmsino ssvid userid sourcemmsi vesselmmsi shipmmsi",
    "lat": "lat latitude lati latitud breite shiplat vessellat",
    "lon": "lon long lng longitude longitud shiplon vessellon",
    "x": "x",
    "y": "y",
    "position": "position pos location coordinates latlon latlong latlng lastknownposition lkp",
    "time": "basedatetime timestamp time datetime seen lastseen fixtime timeoffix positiontime reported utc",
    "kind": "typeofmobile messagetype msgtype messageid messagenr msgid type",
    "status": "status navstatus navstat navigationalstatus navigationstatus",
    "text": "text safetytext",
    "track": "segid trackid",
    "speed": "sog speed speedoverground",
    "course": "cog course courseoverground",
}
ROLES = {spelling: role for role, spellings in _SPELLINGS.items() for spelling in spellings.split()}
ROLES |= {title: key.name for key in COLUMN_KEYS.values() for title in key.titles}
DIMENSIONS = {"x": LENGTH, "y": LENGTH, "speed": SPEED}
DIMENSIONS |= {
    key.name: key_values.DIMENSIONS[key.kind] for key in COLUMN_KEYS.values() if key.kind in key_values.DIMENSIONS
}
CLOCK_UNITS = ("utc", "gmt", "z")
ONLY_IN_LOGS = ("kind", "status", "text", "track")
_ABOUT_TIME = re.compile(r"time|date|stamp|epoch|utc|seen|received|updated|^(ts|dt|t|when)\b|^dt_|_(at|ts)$")
_ABOUT_OTHER_TIMES = re.compile(r"\beta\b|^eta|_eta|arriv|depart|static|built|launch|scene|deadline|due")
_LOCAL_TIME = re.compile(
    r"local|(utc|gmt) ?[+-] ?0?[1-9]|\b(lt|[ecmp][sd]t|[abhijk]st|[ce]es?t|ae[sd]t|nz[sd]t|sgt|hkt|msk)\b"
)
_DEGREES = {"", "deg", "degrees", "dd", "decimal", "decimaldegrees", "wgs84", "ddm", "dms"}
_KNOWN_UNITS = {*_DEGREES, *LENGTH.factors, *DURATION.factors, *SPEED.factors, "utc", "t", "true", "n", "s", "e", "w"}
_KNOWN_UNITS |= {"north", "south", "east", "west", "ddmm", "ddmmss", "rad"}

Sample = Sequence[Sequence[str]]
"""A table's first rows."""


class Column(NamedTuple):
    index_: int
    title: str
    unit: float
    """What a plain number in it is multiplied by; 0 for a speed whose title names no unit."""


def cell(row: Sequence[str], index: int | None) -> str:
    return row[index].strip() if index is not None and index < len(row) else ""


def filled(sample: Sample, index: int) -> list[str]:
    return [text for row in sample if (text := cell(row, index))]


@lru_cache(maxsize=1024)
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


def is_unit(text: str) -> bool:
    return "".join(re.findall(r"[^\W_]+", text.lower())).removeprefix("degrees") in _KNOWN_UNITS


def is_header(cells: Sequence[str]) -> bool:
    roles = {role_of(cell)[0] for cell in cells if len(cell) < 80}
    alone = sum(bool(cell.strip()) for cell in cells) == 1
    named = alone or bool(roles & {"id", "name", "mmsi"})
    return {"lat", "lon"} <= roles or {"x", "y"} <= roles or ("position" in roles and named)


def find_columns(titles: Sequence[str], sample: Sample) -> tuple[dict[str, Column], list[str]]:
    """The columns by role, and the titles of the others. Two may share a role if one repeats the other."""
    titles, by_role = [title.strip() for title in titles], defaultdict(list)
    for index, title in enumerate(titles):
        by_role[role_of(title)[0]].append(index)
    by_role["time"] = _time_column(titles, by_role["time"], by_role.pop(None, []), sample[:200])
    logged = bool(by_role.get("mmsi")) and not by_role.keys() & COLUMN_KEYS.keys()
    columns = {}
    for role, indices in by_role.items():
        if role and indices:
            index = max(indices, key=lambda index: len(filled(sample, index))) if indices[1:] else indices[0]
            may_differ = role in ONLY_IN_LOGS or (logged and role not in ("lat", "lon", "position", "mmsi"))
            for other in () if may_differ else indices:
                if other != index and not all(_agree(cell(row, index), cell(row, other)) for row in sample):
                    both = " and ".join(shown(titles[one]) for one in sorted((index, other)))
                    raise InputError(f"the columns {both} both give {role}; keep one")
            columns[role] = Column(index, titles[index], _factor(role, role_of(titles[index])[1], titles[index]))
    used = {column.index_ for role, column in columns.items() if role not in ONLY_IN_LOGS}
    return columns, [title for index, title in enumerate(titles) if title and index not in used]


def _agree(kept: str, other: str) -> bool:
    try:
        return other in ("", kept) or abs(float(kept) - float(other)) < 1e-3
    except ValueError:
        return False


def _time_column(titles: list[str], named: list[int], others: list[int], sample: Sample) -> list[int]:
    """By its values, since logs have many titles for it, and AIS calls the mere second of a fix its timestamp."""
    hinted = [
        n for n in others if _ABOUT_TIME.search(name := titles[n].lower()) and not _ABOUT_OTHER_TIMES.search(name)
    ]
    values = {index: filled(sample, index) for index in (*named, *hinted)}
    timed = [
        n
        for n, texts in values.items()
        if sum(len(one) > 10 * (n in hinted and not one.isdigit()) and is_time(one) for one in texts) > len(texts) / 2
    ]
    timed = timed or [n for n in named if not all(re.fullmatch(r"\d\d?", text) for text in values[n])]
    local = [n for n in timed if _LOCAL_TIME.search(titles[n].lower().replace("_", " "))]
    local = [n for n in local if not all(re.search(r":\d\d ?(Z|UTC|[+-]\d\d(:?\d\d)?)$", text) for text in values[n])]
    if timed and local == timed:
        raise InputError(f"column {shown(titles[local[0]])} is in local time; give UTC, or an offset in each value")
    usable = [index for index in timed if index not in local]
    return sorted(usable, key=lambda n: (not re.search("pos|fix|utc", titles[n].lower()), n not in named))[:1]


def refuse_misspelt_limits(columns: dict[str, Column], others: list[str]) -> None:
    """Ignoring such a column would give a plan that breaks its limits."""
    missing = [spelling for spelling, role in ROLES.items() if role in COLUMN_KEYS and role not in columns]
    for title in others:
        letters = re.sub(r"[\W_]", "", re.split(r"[(\[]", title.lower())[0])
        near = difflib.get_close_matches(letters, missing, 1, 0.85)
        near += [
            word for word in missing if len(word) > 7 - 2 * (ROLES[word] != "persons") and letters.startswith(word)
        ]
        if near:
            raise InputError(f"unknown column {shown(title)}; did you mean {ROLES[near[0]]!r}? If not, rename it")


def _factor(role: str, unit: str, title: str) -> float:
    if role in ("lat", "lon") and unit in ("rad", "radians", "min", "minutes", "sec", "seconds", "m", "km"):
        raise InputError(f"column {shown(title)} must be in degrees")
    if DIMENSIONS.get(role) is LENGTH and unit == "m" and re.search(r"M\W*$", title):
        raise InputError(f"the unit of column {shown(title)} {CAPITAL_M}")
    if role == "speed":
        unit = {"ms": "m/s"}.get(unit, unit)
        if not unit:
            return NAUTICAL_MILE if "sog" in title.lower() or "ground" in title.lower() else 0.0
    if role == "course" and unit.startswith("m"):
        raise InputError(f"column {shown(title)} must be in degrees true, not magnetic")
    if role not in DIMENSIONS or not unit or (role == "deadline" and unit in CLOCK_UNITS):
        return 1.0
    dimension = DIMENSIONS[role]
    if unit not in dimension.factors:
        raise InputError(f"column {shown(title)} has the unit {shown(unit)}; use {dimension.example}")
    return dimension.factors[unit]
