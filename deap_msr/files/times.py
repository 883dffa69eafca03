"""Moments in time, as seconds since 1970 UTC."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone

from deap_msr.errors import InputError, shown

_LOCAL_DATE = re.compile(
    r"(\d\d?)([/.-])(\d\d?)\2(\d{4})[ T,]+(\d\d?)[:.](\d\d)(?:[:.](\d\d)(?:[.,]\d+)?)?( ?[AP]M)?Z?"
)
MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split()  # noqa: SIM905
_MONTH = rf"(?P<month>{'|'.join(MONTHS)})[A-Z]*"
_NAMED_DATES = (
    re.compile(rf"(?P<day>\d\d?)[ .-]*{_MONTH}[ .,-]*(?P<year>\d{{4}})(?P<clock>.*)"),
    re.compile(rf"{_MONTH}[ .-]*(?P<day>\d\d?)[ ,-]+(?P<year>\d{{4}})(?P<clock>.*)"),
)
DATE_TIME_GROUP = re.compile(
    r"(?P<day>\d\d) ?(?P<hour>\d\d):?(?P<minute>\d\d) ?(?P<zone>UTC|GMT|[A-IK-Z])"
    rf"(?: ?{_MONTH}(?: ?(?P<year>\d\d|\d{{4}}))?)?"
)
"""As in 010800Z SEP 25. The zone J is the writer's own, and so unknown."""
_ZONE_HOURS = {letter: hours for hours, letter in enumerate("YXWVUTSRQPONZABCDEFGHIKLM", -12)} | {"UTC": 0, "GMT": 0}
_CLOCK_FIRST = re.compile(r"(\d\d):?(\d\d) ?Z?,? (?:ON )?(.*\d{4}(?:-\d\d-\d\d)?)")
_SERIAL_DAY = re.compile(r"\s*[3-6]\d{4}([.,]\d+)?\s*")
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:[\d.]+Z?")
_SINCE_1970 = re.compile(r"\s*(1\d{9})(?:((?:\d{3}){1,3})(?:[.,]0+)?|[.,](\d+))?\s*")
_COMPACT = re.compile(r"(\d{8})[ _-]?(\d{6}(?:\.\d+)?Z?)")
_SERIAL_EPOCH = 25569
"""1970-01-01, as spreadsheets count days."""
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class AmbiguousDate(InputError):
    """Day and month could be either way round."""

    readings: tuple[float, ...] = ()
    """With the day first, and with the month first."""


def parse_time(value: str | datetime, day_first: bool = False) -> float:
    """A time without a zone is UTC.

    >>> show_time(parse_time("2020-08-26T14:00+02:00")), show_time(parse_time("08/02/2018 00:00:00", day_first=True))
    ('2020-08-26 12:00 UTC', '2018-02-08 00:00 UTC')
    """
    try:
        moment = value if isinstance(value, datetime) else _datetime(str(value).strip().upper(), day_first)
        return ((moment if moment.tzinfo else moment.replace(tzinfo=UTC)) - _EPOCH).total_seconds()
    except AmbiguousDate:
        raise
    except (ValueError, OverflowError):
        raise InputError(f"{shown(value)} is not a time; write it like 2020-08-26T12:00, in UTC") from None


def parse_logged_time(text: str, day_first: bool) -> float:
    """As `parse_time`; also a spreadsheet's count of days, and seconds to nanoseconds since 1970.

    >>> {show_time(parse_logged_time(text, False)) for text in ("44069.5", "1598443200000", "20200826_120000")}
    {'2020-08-26 12:00 UTC'}
    """
    if _ISO.fullmatch(text):  # The quick way, for logs of millions of lines.
        with suppress(ValueError):
            return (datetime.fromisoformat(text.removesuffix("Z") + "Z") - _EPOCH).total_seconds()
    if epoch := _SINCE_1970.fullmatch(text):
        return float(f"{epoch[1]}.{epoch[2] or epoch[3] or 0}")
    if _SERIAL_DAY.fullmatch(text):
        return round((float(text.replace(",", ".")) - _SERIAL_EPOCH) * 86400)
    return parse_time(text, day_first)


def _datetime(text: str, day_first: bool) -> datetime:
    if text.isdigit() and len(text) in (10, 12):
        return datetime.strptime(text.ljust(12, "0"), "%Y%m%d%H%M")
    if (group := DATE_TIME_GROUP.fullmatch(" ".join(text.split()))) and group["year"]:
        return group_time(group, datetime.strptime(group["year"], "%y" if len(group["year"]) == 2 else "%Y").year)
    text = " ".join(re.sub(r"(UTC|GMT)(?=$| |[+-]\d)", "", text).split())
    if clock_first := _CLOCK_FIRST.fullmatch(text):
        text = "{2} {0}:{1}".format(*clock_first.groups())
    text = re.sub(r"(?<=[ ./-]\d{4} )(\d\d)(\d\d)(?= ?Z?$)", r"\1:\2", text)  # As in 1 SEP 2025 0800.
    text = re.sub(r"^(MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*,? |(?<=\d) (?=Z$|[+-]\d)", "", text)
    text = re.sub(r"(:\d\d[+-])(\d)$", r"\g<1>0\2", re.sub(r"^(\d{4})\.(\d\d)\.(\d\d)", r"\1-\2-\3", text))
    if compact := _COMPACT.fullmatch(text):
        text = "T".join(compact.groups())
    if named := _NAMED_DATES[0].fullmatch(text) or _NAMED_DATES[1].fullmatch(text):
        text = f"{named['day']}.{MONTHS.index(named['month']) + 1}.{named['year']}{named['clock']}"
    match = _LOCAL_DATE.fullmatch(text)
    if not match:
        return datetime.fromisoformat(text.replace("/", "-"))
    day, month, year, hour, minute, second = (int(match[group] or 0) for group in (1, 3, 4, 5, 6, 7))
    if match[8]:
        hour = hour % 12 + 12 * ("P" in match[8])
    if not day_first and match[2] != ".":
        if day != month and max(day, month) <= 12:
            doubt = AmbiguousDate(
                f"{shown(text)} could have the day or the month first; write it like 2020-08-26T12:00"
            )
            orders = ((month, day), (day, month))
            doubt.readings = tuple(parse_time(datetime(year, *order, hour, minute, second)) for order in orders)
            raise doubt
        day, month = max(day, month), min(day, month)
    return datetime(year, month, day, hour, minute, second)


def group_time(group: re.Match[str], year: int, month: int = 0) -> datetime:
    """Of a match of `DATE_TIME_GROUP`. `month` counts only if it names none."""
    month = MONTHS.index(group["month"]) + 1 if group["month"] else month
    zone = timezone(timedelta(hours=_ZONE_HOURS[group["zone"]]))
    return datetime(year, month, int(group["day"]), int(group["hour"]), int(group["minute"]), tzinfo=zone)


def show_time(seconds: float) -> str:
    return f"{_EPOCH + timedelta(seconds=seconds):%Y-%m-%d %H:%M} UTC"


def iso_time(seconds: float) -> str:
    """
    >>> iso_time(1598443200)
    '2020-08-26T12:00:00Z'
    """
    return (_EPOCH + timedelta(seconds=seconds)).isoformat().replace("+00:00", "Z")


def show_span(seconds: float) -> str:
    """
    >>> show_span(45), show_span(5400), show_span(864000)
    ('45 s', '90 min', '10 days')
    """
    for size, unit in ((86400, "days"), (3600, "h"), (60, "min")):
        if abs(seconds) >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{seconds:.0f} s"
