"""Finding a table's columns by their usual names."""

import difflib
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from deap_msr.errors import InputError, shown
from deap_msr.files.undated_times import is_undated
from deap_msr.inputs.vessels.layouts import ONLY_IN_LOGS, Layout
from deap_msr.inputs.vessels.log_clock import is_time
from deap_msr.inputs.vessels.motion_units import MOTION_ROLES, is_magnetic, is_unit_of, title_factor
from deap_msr.model.units import CAPITAL_M, LENGTH

CLOCK_UNITS = ("utc", "gmt", "z")
_ABOUT_TIME = re.compile(r"time|date|stamp|epoch|utc|seen|received|updated|^(ts|dt|t|when)\b|^dt_|_(at|ts)$")
_ABOUT_OTHER_TIMES = re.compile(r"\beta\b|^eta|_eta|arriv|depart|static|built|launch|scene|deadline|due")
_LOCAL_TIME = re.compile(
    r"local|(utc|gmt) ?[+-] ?0?[1-9]|\b(lt|[ecmp][sd]t|[abhijk]st|[ce]es?t|ae[sd]t|nz[sd]t|sgt|hkt|msk)\b"
)
_ABOUT_A_FIX = re.compile(r"seen|sight|fix|report|lkp|position")
_MASS = re.compile(r"[\d\s.,]*(t|mt|kg|lbs?|tons?|tonnes?|gt|grt|dwt)")

Sample = Sequence[Sequence[str]]
"""A table's first rows."""


class Column(NamedTuple):
    index_: int
    title: str
    unit: float
    """What a plain number in it is multiplied by; 0 for a course or speed whose title names no unit."""


def cell(row: Sequence[str], index: int | None) -> str:
    return row[index].strip() if index is not None and index < len(row) else ""


def filled(sample: Sample, index: int) -> list[str]:
    return [text for row in sample if (text := cell(row, index))]


def find_columns(layout: Layout, titles: Sequence[str], sample: Sample) -> tuple[dict[str, Column], list[str]]:
    """The columns by role, and the titles of the others. Two may share a role if one repeats the other."""
    titles, by_role = [title.strip() for title in titles], defaultdict(list)
    for index, title in enumerate(titles):
        role, unit = layout.role_of(title)
        is_tonnage = role == "weight" and any(_MASS.fullmatch(text.lower()) for text in (unit, *filled(sample, index)))
        by_role[None if is_tonnage else role].append(index)
    by_role["time"] = _time_column(titles, by_role["time"], by_role.pop(None, []), sample[:200])
    by_role |= {
        role: _likeliest_motion(layout, titles, role, by_role[role]) for role in MOTION_ROLES if role in by_role
    }
    logged = bool(by_role.get("mmsi")) and by_role.keys().isdisjoint(layout.limits)
    columns = {}
    for role, indices in by_role.items():
        if role and indices:
            index = max(indices, key=lambda index: len(filled(sample, index))) if indices[1:] else indices[0]
            may_differ = role in ONLY_IN_LOGS or (logged and role not in ("lat", "lon", "position", "mmsi"))
            for other in () if may_differ else indices:
                if other != index and not all(_agree(cell(row, index), cell(row, other)) for row in sample):
                    both = " and ".join(shown(titles[one]) for one in sorted((index, other)))
                    raise InputError(f"the columns {both} both give {role}; keep one")
            columns[role] = Column(index, titles[index], _factor(layout, titles[index], role))
    used = {column.index_ for role, column in columns.items() if role not in ONLY_IN_LOGS}
    return columns, [title for index, title in enumerate(titles) if title and index not in used]


def _likeliest_motion(layout: Layout, titles: list[str], role: str, indices: list[int]) -> list[int]:
    """A magnetic course or a velocity gives way to a better column. A heading is only ever a help."""

    def is_lesser(title: str) -> bool:
        if role == "speed":
            return title.lower().startswith(("velocity", "spd"))
        unit = layout.role_of(title)[1]
        return is_magnetic(unit) or (role == "heading" and not is_unit_of(role, unit))

    better = [index for index in indices if not is_lesser(titles[index])]
    return better if better or role == "heading" else indices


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
    about_a_fix = [n for n in hinted if values[n] and _ABOUT_A_FIX.search(titles[n].lower())]
    timed = timed or [n for n in about_a_fix if all(map(is_undated, values[n]))]
    local = [n for n in timed if _LOCAL_TIME.search(titles[n].lower().replace("_", " "))]
    local = [n for n in local if not all(re.search(r":\d\d ?(Z|UTC|[+-]\d\d(:?\d\d)?)$", text) for text in values[n])]
    if timed and local == timed:
        raise InputError(f"column {shown(titles[local[0]])} is in local time; give UTC, or an offset in each value")
    usable = [index for index in timed if index not in local]
    return sorted(usable, key=lambda n: (not re.search("pos|fix|utc", titles[n].lower()), n not in named))[:1]


def refuse_misspelt_limits(layout: Layout, columns: dict[str, Column], others: list[str]) -> None:
    """Ignoring such a column would give a plan that breaks its limits."""
    roles = layout.roles
    missing = [spelling for spelling, role in roles.items() if role in layout.limits and role not in columns]
    for title in others:
        letters = re.sub(r"[\W_]", "", re.split(r"[(\[]", title.lower())[0])
        near = difflib.get_close_matches(letters, missing, 1, 0.85)
        near += [
            word for word in missing if len(word) > 7 - 2 * (roles[word] != "persons") and letters.startswith(word)
        ]
        if near:
            raise InputError(f"unknown column {shown(title)}; did you mean {roles[near[0]]!r}? If not, rename it")


def _factor(layout: Layout, title: str, role: str) -> float:
    unit = layout.role_of(title)[1]
    if role in ("lat", "lon") and unit in ("rad", "radians", "min", "minutes", "sec", "seconds", "m", "km"):
        raise InputError(f"column {shown(title)} must be in degrees")
    if layout.dimensions.get(role) is LENGTH and unit == "m" and re.search(r"M\W*$", title):
        raise InputError(f"the unit of column {shown(title)} {CAPITAL_M}")
    if role in MOTION_ROLES:
        return title_factor(role, title, unit)
    if role not in layout.dimensions or not unit or (role in ("deadline", "ready") and unit in CLOCK_UNITS):
        return 1.0
    dimension = layout.dimensions[role]
    if unit not in dimension.factors:
        raise InputError(f"column {shown(title)} has the unit {shown(unit)}; use {dimension.example}")
    return dimension.factors[unit]
