"""Columns of courses and speeds that are implausible as a whole."""

import math
from collections.abc import Iterable, Iterator, Sequence

from deap_msr.errors import shown
from deap_msr.inputs.vessels.motion_cells import FULL_CIRCLE, NO_COURSE_IN_TENTHS, NO_SPEED_IN_TENTHS, Amount
from deap_msr.inputs.vessels.motion_columns import Amounts, MotionColumns
from deap_msr.inputs.vessels.motion_units import RADIAN, TENTH
from deap_msr.inputs.vessels.signed_courses import NOAA_TURN, apart, with_headings
from deap_msr.model.units import NAUTICAL_MILE

FAST_KNOTS = 40
"""Few vessels are faster."""
TELLING_SHARE = 1 / 3
"""Of a column's values. A few damaged senders stay far below it."""
NEARLY_ALL = 0.9
"""The rest may be fast craft, or stand for not available."""
SEVERAL = 3
"""Fewer values may be alike by chance."""
ACROSS = 45.0
"""Degrees. A ship under way heads nearer to its course than this."""
_IN_TENTHS = "title them 'COG (0.1 deg)' and 'SOG (0.1 kn)'"


def fault_of(columns: MotionColumns, rows: Sequence[Amounts]) -> str:
    """Why the columns cannot be what their titles say; empty if they can."""
    courses, speeds = _given(row.course for row in rows), _given(row.speed for row in rows)
    course_title, speed_title = shown(columns.course.title), shown(columns.speed.title)
    past_a_circle = [one.written for one in courses if one.value > NOAA_TURN]
    if _is_telling(past_a_circle, courses):
        largest = max(past_a_circle)
        if columns.course.unit == RADIAN and largest <= FULL_CIRCLE:
            return f"column {course_title} is in radians, but {largest:g} looks like degrees; title it 'COG (deg)'"
        if largest * TENTH < NOAA_TURN and _are_whole(courses):
            return (
                f"the courses and speeds look like tenths, as column {course_title} reaches {largest:g}, and a course"
                f" must be from 0 to 360; if so, {_IN_TENTHS}"
            )
    like_courses = [one.written for one in speeds if one.value > 2 * FAST_KNOTS * NAUTICAL_MILE and not one.has_unit]
    slow = [one.value for one in courses if 0 <= one.value <= FAST_KNOTS]
    like_speeds = any(slow) and len(slow) >= NEARLY_ALL * len(courses)
    if like_speeds and _is_telling(like_courses, speeds) and max(like_courses) < NOAA_TURN:
        return (
            f"the columns {course_title} and {speed_title} look swapped, as the speeds reach {max(like_courses):g} and"
            f" the courses keep under {FAST_KNOTS}; swap their titles, or write each speed with its unit"
        )
    return ""


def doubts_of(columns: MotionColumns, rows: Sequence[Amounts], turn: float) -> Iterator[str]:
    """What is odd, but may be so. `turn` is added to negative courses."""
    courses, speeds = _given(row.course for row in rows), _given(row.speed for row in rows)
    course_title, speed_title = shown(columns.course.title), shown(columns.speed.title)
    if not columns.course.unit and _look_like_radians(courses):
        largest = max(one.written for one in courses)
        yield (
            f"column {course_title} is read as degrees, but looks like radians, as it ends at {largest:g};"
            " if so, title it 'COG (rad)'"
        )
    moving = [one for one in speeds if one.value > 0]
    fast = [one.written for one in moving if one.value > FAST_KNOTS * NAUTICAL_MILE and not one.has_unit]
    if len(fast) > max(1, len(moving) / 2):
        yield (
            f"most speeds in column {speed_title} are over {FAST_KNOTS} kt, up to {max(fast):g}, so they look like"
            " tenths or another unit; if so, title it like 'SOG (0.1 kn)'"
        )
    elif moving and _are_whole([*courses, *speeds]) and any(map(_has_filler_in_tenths, rows)):
        yield f"3600 and 1023 mean not available in tenths, so all values may be tenths; if so, {_IN_TENTHS}"
    pairs = with_headings(rows)
    across = sum(apart(course + turn * (course < 0), heading) > ACROSS for course, heading in pairs)
    if across >= SEVERAL and across > len(pairs) / 2:
        yield (
            f"most courses in column {course_title} are over {ACROSS:g} degrees from those in"
            f" {shown(columns.heading.title)}; check the titles and their units"
        )


def _given(amounts: Iterable[Amount | None]) -> list[Amount]:
    return [one for one in amounts if one and not one.is_filler]


def _is_telling(odd: Sequence[float], among: Sequence[Amount]) -> bool:
    """Zeros are the same in any unit."""
    return bool(odd) and len(odd) >= TELLING_SHARE * sum(one.written != 0 for one in among)


def _are_whole(amounts: Sequence[Amount]) -> bool:
    return all(one.written.is_integer() for one in amounts)


def _look_like_radians(courses: Sequence[Amount]) -> bool:
    """Degrees are seldom finer than tenths, and seldom all so near north."""
    sizes = {abs(one.written) for one in courses} - {FULL_CIRCLE}
    if any(one.has_unit for one in courses) or round(max(sizes, default=0), 2) > round(math.tau, 2):
        return False
    fractions = [size for size in sizes if not size.is_integer()]
    return len(fractions) >= SEVERAL or any(round(size, 1) != size for size in fractions)


def _has_filler_in_tenths(row: Amounts) -> bool:
    """In a column that is not read as tenths."""
    cells = ((row.course, NO_COURSE_IN_TENTHS), (row.speed, NO_SPEED_IN_TENTHS))
    return any(one and one.written == filler and one.value >= filler for one, filler in cells)
