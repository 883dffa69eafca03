"""Times as a watch writes them, without the whole date: 08:00, 0800Z or 010800Z. Another time must place them."""

import math
import re
import time
from contextlib import suppress
from datetime import UTC, datetime

from deap_msr.errors import InputError, shown
from deap_msr.files.times import DATE_TIME_GROUP, group_time, parse_time

HOUR, DAY = 3600, 86400
JUST_WRONG = 3 * HOUR
"""A time this little on the wrong side of another is a slip, often of the zone, and not one of another day."""
_TIME_OF_DAY = re.compile(
    r"(?:(?P<hour>\d\d?):|(?P<two_digits>\d\d))(?P<rest>\d\d(?::\d\d)?) ?(?:HRS?|H)? ?"
    r"(?P<half>[AP]M)? ?(?:Z|UTC|GMT)? ?(?P<offset>[+-]\d\d?(?::?\d\d)?)?"
)


def now() -> float:
    """Rounded up to a second, so that no fix lies after it."""
    return float(math.ceil(time.time()))


def is_undated(value: object) -> bool:
    """
    >>> [is_undated(text) for text in ("08:00", "0800 UTC", "010800Z", "010800Z SEP 25", "2025-09-01 08:00")]
    [True, True, True, False, False]
    """
    group = DATE_TIME_GROUP.fullmatch(text := _tidy(value))
    return not group["year"] if group else bool(_TIME_OF_DAY.fullmatch(text))


def dated(value: object, latest: float) -> float:
    """A time of day is the last one up to `latest`. A day of the month is the nearest to it.

    >>> from deap_msr.files.times import show_time
    >>> [show_time(dated(text, parse_time("2025-01-01T10:00"))) for text in ("0800Z", "11:00 PM", "301200Z")]
    ['2025-01-01 08:00 UTC', '2024-12-31 23:00 UTC', '2024-12-30 12:00 UTC']
    """
    text = _tidy(value)
    try:
        if group := DATE_TIME_GROUP.fullmatch(text):
            return min(_occurrences(group, latest), key=lambda moment: abs(moment - latest))
        return latest - (latest - _on_first_day(text)) % DAY
    except (ValueError, OverflowError):
        raise InputError(f"{shown(value)} is not a time; write it like 08:00 or 2020-08-26T08:00, in UTC") from None


def _tidy(value: object) -> str:
    return " ".join(str(value).upper().split())


def _on_first_day(text: str) -> float:
    if not (parts := _TIME_OF_DAY.fullmatch(text)):
        raise ValueError(text)
    hour = int(parts["hour"] or parts["two_digits"])
    if parts["half"] and hour <= 12:
        hour = hour % 12 + 12 * (parts["half"] == "PM")
    return parse_time(f"1970-01-01T{hour:02}:{parts['rest']}{parts['offset'] or ''}")


def _occurrences(group: re.Match[str], near: float) -> list[float]:
    this_year, found = datetime.fromtimestamp(near, UTC).year, []
    for year in (this_year - 1, this_year, this_year + 1):
        for month in range(1, 13):
            with suppress(ValueError):  # Not every month has that day.
                found.append(group_time(group, year, month).timestamp())
    return found
