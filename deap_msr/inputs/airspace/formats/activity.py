"""When a zone is active, however its file spells that. What is not fully understood widens its times."""

import json
import math
import re
from collections.abc import Mapping
from datetime import UTC, datetime
from functools import lru_cache

from deap_msr.inputs.airspace.formats.spellings import REMEMBERED, is_blank, plain_key
from deap_msr.inputs.airspace.formats.weekly_hours import DAY, FURTHEST_AHEAD, FURTHEST_BEHIND, weekly_hours
from deap_msr.model.periods import HOUR, Period

EARLIEST = datetime(2000, 1, 1, tzinfo=UTC).timestamp()
LATEST = datetime(2100, 1, 1, tzinfo=UTC).timestamp()
"""A date outside these, like 1899-12-30 or 9999-12-31, stands for none."""
ALWAYS = Period()

_WHEN = "(?:date|time|datetime)?(?:utc)?"
_ROLES = {
    "periods": re.compile("(?:limited)?applicability|activationtimes"),
    "begin": re.compile(f"(?:start|begin){_WHEN}|(?:date|time)(?:start|begin|from)|activefrom|from"),
    "end": re.compile(f"end{_WHEN}|(?:date|time)(?:end|to)|active(?:until|to)|to|until"),
    "schedule": re.compile("schedule|dailyperiods?"),
    "open-ended": re.compile("(?:is)?permanent|bynotam|ondemand|onrequest|(?:is)?active|recurr(?:ence|ing)|repeats?"),
    "status": re.compile("status"),
    "estimated": re.compile("est|estimated"),
    "remark": re.compile("timesofuse|activation|activity|hours|remarks?"),
}
"""Not validFrom, effective, created and the like, which date the record."""
_NO = ("no", "n", "false", "0")
_MOMENT = re.compile(r"\d{4}-\d\d-\d\d(?P<clock>[T ]\d\d:\d\d.*)?")


def periods_among(properties: Mapping[str, object]) -> tuple[Period, ...]:
    """None if a zone with these attributes may be active at any time."""
    given = _by_role(properties)
    if not given or _is_open_ended(given):
        return ()
    periods = [_period_of(entry) for value in given.get("periods", ()) for entry in _entries(value)]
    own = _period(given)
    if own != ALWAYS:
        periods.append(own)
    return () if ALWAYS in periods else tuple(periods)


def _by_role(properties: Mapping[str, object]) -> dict[str, list[object]]:
    given: dict[str, list[object]] = {}
    for key, role in _roles_of(tuple(properties)):
        if not is_blank(properties[key]):
            given.setdefault(role, []).append(properties[key])
    return given


@lru_cache(REMEMBERED)
def _roles_of(keys: tuple[str, ...]) -> list[tuple[str, str]]:
    return [(key, role) for key in keys for role, pattern in _ROLES.items() if pattern.fullmatch(plain_key(key))]


def _is_open_ended(given: Mapping[str, list[object]]) -> bool:
    """Some zones are called permanent, or active, and have dates too."""
    texts = [text for role in ("schedule", "remark") for text in given.get(role, ()) if isinstance(text, str)]
    is_active = any(plain_key(str(status)) == "active" for status in given.get("status", ()))
    return is_active or _is_set(given, "open-ended") or any("notam" in text.lower() for text in texts)


def _is_set(given: Mapping[str, list[object]], role: str) -> bool:
    return any(str(flag).strip().lower() not in _NO for flag in given.get(role, ()))


def _entries(value: object) -> list[object]:
    if isinstance(value, str):
        try:
            value = json.loads(value)  # GIS programs store a list as text.
        except (ValueError, RecursionError):
            return [value]
    return value if isinstance(value, list) else [value]


def _period_of(entry: object) -> Period:
    if not isinstance(entry, Mapping):
        return ALWAYS
    given = _by_role(entry)
    return ALWAYS if _is_open_ended(given) else _period(given)


def _period(given: Mapping[str, list[object]]) -> Period:
    begin = min((_readings(value)[0] for value in given.get("begin", ())), default=-math.inf)
    end = max((_readings(value)[1] for value in given.get("end", ())), default=math.inf)
    if end <= begin:
        return ALWAYS
    if _is_set(given, "estimated"):
        end = math.inf
    days = [entry for value in given.get("schedule", ()) for entry in _entries(value)]
    return Period(begin, end, weekly_hours(days))


def _readings(value: object) -> tuple[float, float]:
    """The earliest and the latest moment that it may mean."""
    earliest, latest = _readings_of_text(value) if isinstance(value, str) else _readings_of_count(value)
    return (earliest, latest) if EARLIEST < earliest < LATEST else (-math.inf, math.inf)


def _readings_of_count(value: object) -> tuple[float, float]:
    """Esri's milliseconds since 1970. Layers store local times and bare dates so too."""
    if not isinstance(value, int | float) or not 0 < value < 1000 * LATEST:
        return -math.inf, math.inf
    return _in_any_zone(value / 1000, DAY)


@lru_cache(REMEMBERED)
def _readings_of_text(text: str) -> tuple[float, float]:
    plain = re.sub(" ?(UTC|GMT)$", "Z", text.strip().upper().replace("/", "-"))
    if not (match := _MOMENT.fullmatch(plain) or _MOMENT.fullmatch(plain.removesuffix("Z"))):
        return -math.inf, math.inf
    try:
        moment = datetime.fromisoformat(match[0])
    except ValueError:
        return -math.inf, math.inf
    if moment.tzinfo:
        return moment.timestamp(), moment.timestamp()
    is_date = moment.time() == datetime.min.time()  # Databases write a bare date with midnight.
    return _in_any_zone(moment.replace(tzinfo=UTC).timestamp(), DAY if is_date else 0)


def _in_any_zone(local: float, hours_long: float) -> tuple[float, float]:
    return local - FURTHEST_AHEAD * HOUR, local + (hours_long + FURTHEST_BEHIND) * HOUR
