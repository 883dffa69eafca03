"""A period between two ISO 8601 times, as KML and OpenAir give it."""

import math
import re
from datetime import UTC, datetime, timedelta

from deap_msr.model.periods import HOUR, Period

FURTHEST_ZONE = 14 * HOUR
"""A time without a zone may be local to anywhere."""
_TIME = re.compile(
    r"(?P<year>\d{4})(?:-(?P<month>\d\d)(?:-(?P<day>\d\d)(?:[T ](?P<clock>\d\d:\d\d(?::\d\d(?:\.\d+)?)?))?)?)?"
    r" ?(?P<zone>Z|[+-]\d\d(?::?\d\d)?)?"
)


def period_between(begin: str, end: str) -> Period | None:
    """The longest that they may mean; an empty end is open. None if they make no sense."""
    try:
        first = _bounds(begin)[0] if begin else -math.inf
        last = _bounds(end)[1] if end else math.inf
        is_instant = bool(begin) and begin == end and ":" in begin
        is_backwards = bool(begin and end) and _bounds(begin)[0] > _bounds(end)[0] and len(begin) == len(end)
    except (ValueError, OverflowError):
        return None
    return None if is_instant or is_backwards or first >= last else Period(first, last)


def _bounds(text: str) -> tuple[float, float]:
    """A year, month or day lasts to its end."""
    time = _TIME.fullmatch(text.upper())
    if not time:
        raise ValueError(text)
    year, month, day = (int(time[part] or 1) for part in ("year", "month", "day"))
    first = datetime(year, month, day, tzinfo=datetime.fromisoformat(f"2000-01-01T00:00{time['zone'] or 'Z'}").tzinfo)
    if time["clock"]:
        first = last = first + _since_midnight(time["clock"])
    elif time["day"]:
        last = first + timedelta(days=1)
    elif time["month"]:
        last = first.replace(year=year + month // 12, month=month % 12 + 1)
    else:
        last = first.replace(year=year + 1)
    doubt = 0 if time["zone"] else FURTHEST_ZONE
    return first.astimezone(UTC).timestamp() - doubt, last.astimezone(UTC).timestamp() + doubt


def _since_midnight(clock: str) -> timedelta:
    """`datetime` refuses 24:00."""
    hours, minutes, seconds = map(float, [*clock.split(":"), "0"][:3])
    span = timedelta(hours=hours, minutes=minutes, seconds=seconds)
    if minutes >= 60 or seconds > 60 or span > timedelta(days=1):
        raise ValueError(clock)
    return span
