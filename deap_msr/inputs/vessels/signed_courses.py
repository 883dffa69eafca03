"""Negative courses. Mostly -90 is 270, but NOAA's files of 2015 to 2017 read AIS's unsigned bits as signed."""

from collections.abc import Sequence
from typing import NamedTuple

from deap_msr.errors import shown
from deap_msr.inputs.vessels.motion_cells import FULL_CIRCLE
from deap_msr.inputs.vessels.motion_columns import Amounts, MotionColumns
from deap_msr.inputs.vessels.reckoning import SLOWEST_UNDER_WAY

NOAA_TURN, NOAA_KNOTS = 409.6, 102.4
"""What the 12 bits of a course and the 10 bits of a speed wrap round at."""
NOAA_NO_COURSE, NOAA_NO_SPEED = -49.6, -0.1
NO_VALUE = -1
"""As phones and many loggers write it."""
AGREEING = 20.0
"""Degrees between a course and a heading: under half of the 49.6 by which the two readings differ."""
DAMAGED_SHARE = 0.05
"""Of NOAA's negative courses, at most this many lie above -49.6, which is past 360."""


class Signs(NamedTuple):
    turn: float
    """What is added to a negative course; 0 if there is none to go by."""
    note: str = ""


def signs_of(columns: MotionColumns, rows: Sequence[Amounts]) -> Signs:
    courses = [row.course.value for row in rows if row.course and not row.course.is_filler]
    negative = [course for course in courses if -FULL_CIRCLE <= course < 0 and course != NO_VALUE]
    if not negative:
        return Signs(NOAA_TURN if columns.is_noaa else 0)
    is_noaa = _is_noaa(columns, rows, courses, negative)
    example = next((course for course in negative if course != NOAA_NO_COURSE), negative[0])
    start = f"column {shown(columns.course.title)} has negative courses"
    if is_noaa:
        return Signs(NOAA_TURN, f"{start}, as in NOAA's files of 2017: 409.6 is added, and -49.6 is not available")
    note = f"{start}: 360 is added, so {example:g} is {example + FULL_CIRCLE:g}"
    if is_noaa is None:
        note += (
            f". That is ambiguous: in NOAA's files of 2017 it would be {example + NOAA_TURN:g}."
            " For those, keep NOAA's column BaseDateTime or Heading"
        )
    return Signs(FULL_CIRCLE, note)


def _is_noaa(
    columns: MotionColumns, rows: Sequence[Amounts], courses: list[float], negative: list[float]
) -> bool | None:
    """None if nothing tells."""
    if not (columns.is_noaa or columns.has_mmsi or columns.is_ais(columns.course)):
        return False
    if lead := _agreeing(rows, NOAA_TURN) - _agreeing(rows, FULL_CIRCLE):
        return lead > 0
    if columns.is_noaa:
        return True
    in_range = all(abs(course) <= NOAA_TURN / 2 for course in courses)
    past_360 = sum(course > NOAA_NO_COURSE for course in negative)
    if not in_range or past_360 > DAMAGED_SHARE * len(negative):
        return False
    has_fillers = NOAA_NO_COURSE in negative or any(row.speed and row.speed.written == NOAA_NO_SPEED for row in rows)
    # Ordinary signed courses end at 180 either way.
    if has_fillers or (columns.is_ais(columns.course) and max(map(abs, courses)) > FULL_CIRCLE / 2):
        return True
    return None


def _agreeing(rows: Sequence[Amounts], turn: float) -> int:
    """How many negative courses then lie along their headings."""
    return sum(course < 0 and apart(course + turn, heading) < AGREEING for course, heading in with_headings(rows))


def with_headings(rows: Sequence[Amounts]) -> list[tuple[float, float]]:
    """The courses and headings of ships under way, as a slow one may point anywhere."""
    return [
        (course.value, heading.value)
        for course, speed, heading in rows
        if course and speed and heading and not (course.is_filler or speed.is_filler or heading.is_filler)
        if speed.value >= SLOWEST_UNDER_WAY and course.value not in (NO_VALUE, NOAA_NO_COURSE, FULL_CIRCLE)
    ]


def apart(one: float, other: float) -> float:
    return abs((one - other + 180) % FULL_CIRCLE - 180)
