"""A deadline: a span after time 0, or a time on the clock."""

import logging
import re

from deap_msr.errors import InputError, shown
from deap_msr.files.times import DATE_TIME_GROUP, parse_time, show_time
from deap_msr.files.undated_times import dated, is_undated
from deap_msr.store.values import duration, moment

CLOCK = re.compile(
    r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))? ?(Z|UTC|GMT)?|([01]\d|2[0-3])([0-5]\d) ?(?:Z|UTC|GMT|HRS?|H)?"
)
FRENCH_CLOCK = re.compile(r"([01]\d|2[0-3]) ?[hH] ?[0-5]\d")
DATED = re.compile(r"\d[-/. ]\w+[-/. ]\d.*\d:\d\d")
JUST_PASSED = 3

log = logging.getLogger(__name__)


def is_on_the_clock(value: object) -> bool:
    return isinstance(value, str) and bool(
        CLOCK.fullmatch(value.strip().upper())
        or DATED.search(value)
        or FRENCH_CLOCK.fullmatch(value)
        or ((group := DATE_TIME_GROUP.fullmatch(value.strip().upper())) and (group["month"] or group["zone"] == "Z"))
    )


def deadline(start: float | None, may_have_passed: bool, value: object) -> float:
    """In hours after `start`. A time of day is UTC, and the next one.

    >>> deadline(13 * 3600, False, "1430"), deadline(13 * 3600, False, "06:00"), deadline(None, False, "90 min")
    (1.5, 17.0, 1.5)
    """
    if isinstance(value, str) and FRENCH_CLOCK.fullmatch(value.strip()):
        raise InputError(f"{shown(value)} could be a time of day or a span; write it like '14:30 UTC' or '14 h 30 min'")
    if not is_on_the_clock(value):
        return moment(value) if may_have_passed else duration(value)
    clock = CLOCK.fullmatch(str(value).strip().upper())
    if start is None or (clock and clock[1] and len(clock[1]) == 1 and not clock[4]):
        as_clock = "give the start with --at" if start is None else f"write it like '0{clock[0] if clock else ''}'"
        raise InputError(
            f"{shown(value)} could be a time of day or a span. For a time of day in UTC, {as_clock};"
            " for a span, write it like '2.5 h' or '1h30'"
        )
    if not clock:
        due = dated(value, start) if is_undated(value) else parse_time(str(value))
        if (hours := (due - start) / 3600) < 0 and not may_have_passed:
            raise InputError(f"{shown(value)} is before the start, {show_time(start)}")
        return hours
    seconds = 3600 * int(clock[1] or clock[5]) + 60 * int(clock[2] or clock[6]) + int(clock[3] or 0)
    if (hours := (seconds - start) % 86400 / 3600) > 24 - JUST_PASSED:
        log.warning("The deadline %s has just passed at the start, so it is taken as the next day's.", shown(value))
    return hours
