"""The daily periods of ED-269 and ED-318, as hours of the week."""

import re
from collections.abc import Mapping, Sequence

DAY = 24.0
FURTHEST_AHEAD, FURTHEST_BEHIND = 14.0, 12.0
"""The hours by which a local time can differ from UTC."""

_NAMES = ("MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY")
_DAYS = {spelling: number for number, name in enumerate(_NAMES) for spelling in (name, name[:3])}
_CLOCK = re.compile(
    r"(?P<hour>[01]\d|2[0-4]):?(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d))?(?:\.\d+)?"
    r" ?(?P<zone>Z|UTC|(?P<sign>[+-])(?P<zone_hour>0\d|1[0-4])(?::?(?P<zone_minute>[0-5]\d))?)?"
)
_MORNING, _EVENING = ("BMCT", "SR"), ("SS", "EECT")
"""Civil twilight begins and the sun rises; it sets, and twilight ends."""


def weekly_hours(entries: Sequence[object]) -> tuple[tuple[float, float], ...]:
    """As `Period.weekly`: none, which is all week, if an entry is not understood."""
    spans = []
    for entry in entries:
        if not isinstance(entry, Mapping) or not entry.keys() & {"day", "startTime", "endTime"}:
            return ()
        opens, closes = _hours_of_day(entry)
        spans += [(day * DAY + opens, day * DAY + closes) for day in _days(entry.get("day"))]
    return tuple(spans)


def _days(value: object) -> Sequence[int]:
    """ANY, like every other word that is no day, is all seven."""
    words = [str(word).strip().upper() for word in (value if isinstance(value, list) else [value])]
    if words and all(word in _DAYS for word in words):
        return sorted({_DAYS[word] for word in words})
    return range(len(_NAMES))


def _hours_of_day(entry: Mapping[str, object]) -> tuple[float, float]:
    """After that day's midnight in UTC."""
    start, end = (_CLOCK.fullmatch(str(entry.get(key)).strip().upper()) for key in ("startTime", "endTime"))
    if not start or not end or entry.get("startEvent") or entry.get("endEvent"):
        days = 1 if _ends_the_same_day(entry) else 2
        return -FURTHEST_AHEAD, days * DAY + FURTHEST_BEHIND
    opens, closes = _hour(start), _hour(end)
    while closes <= opens:
        closes += DAY
    if start["zone"] and end["zone"]:
        return opens, closes
    return opens - FURTHEST_AHEAD, closes + FURTHEST_BEHIND


def _ends_the_same_day(entry: Mapping[str, object]) -> bool:
    if entry.get("startEvent") in _MORNING and entry.get("endEvent") in _EVENING:
        return True
    return not any(value for key, value in entry.items() if key != "day")


def _hour(clock: re.Match[str]) -> float:
    local = int(clock["hour"]) + int(clock["minute"]) / 60 + int(clock["second"] or 0) / 3600
    offset = int(clock["zone_hour"] or 0) + int(clock["zone_minute"] or 0) / 60
    return local + offset if clock["sign"] == "-" else local - offset
