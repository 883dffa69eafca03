"""The courses and speeds of every source. What a list is refused for, a log goes without, with a warning."""

import logging
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from deap_msr.errors import InputError, counted, located, shown
from deap_msr.inputs.vessels.motion_cells import FULL_CIRCLE, Amount, course_in, speed_in
from deap_msr.inputs.vessels.motion_columns import Amounts, MotionColumns, Stated
from deap_msr.inputs.vessels.motion_doubts import doubts_of, fault_of
from deap_msr.inputs.vessels.signed_courses import (
    NO_VALUE,
    NOAA_KNOTS,
    NOAA_NO_SPEED,
    NOAA_TURN,
    signs_of,
)
from deap_msr.model.units import NAUTICAL_MILE

FASTEST_BELIEVED = 80 * NAUTICAL_MILE
"""From a machine. Damaged senders give much the same as AIS's 102.3 kt for no speed."""
COARSE_NO_SPEED = 63 * NAUTICAL_MILE
"""In an AIS message of type 27."""

log = logging.getLogger(__name__)


class Motion(NamedTuple):
    course: float | None = None
    speed: float | None = None


def read_motions(
    path: Path, columns: MotionColumns, stated: Sequence[Stated], others: Iterable[Stated] = ()
) -> list[Motion]:
    """One for each that is `stated`. A log's `others` are rows that only show what its columns hold."""
    cells = dict.fromkeys((one.course, one.speed, one.heading) for one in (*stated, *others))
    rows = [_readable_amounts(columns, *texts) for texts in cells]
    if fault := fault_of(columns, rows):
        if not columns.is_log:
            raise InputError(fault)
        log.warning("%s: %s. Until then, no course or speed is used.", path, fault)
        return [Motion()] * len(stated)
    turn, about_signs = signs_of(columns, rows)
    motions, errors = [], list[InputError]()
    for one in stated:
        motions.append(_motion(columns, turn, one, errors))
        if errors and not columns.is_log:
            raise errors[0]
    for note in filter(None, (about_signs, *_assumptions(columns, rows), *doubts_of(columns, rows, turn))):
        log.warning("%s: %s.", path, note)
    if errors:
        log.warning(
            "%s: passed over %s among the courses and speeds; %s.", path, counted(len(errors), "value"), errors[0]
        )
    if unknown := [one for one, motion in zip(stated, motions, strict=True) if one.speed and motion.speed is None]:
        first = f"first: {shown(unknown[0].speed)} in row {unknown[0].row}"
        log.info("%s: the speed of %s is not available (%s).", path, counted(len(unknown), "vessel"), first)
    return motions


def _readable_amounts(columns: MotionColumns, course: str, speed: str, heading: str) -> Amounts:
    def readable(parse: Callable[..., Amount | None], text: str, unit: float) -> Amount | None:
        with suppress(InputError):  # It is told where the row is read.
            return parse(text, unit or 1.0, columns.decimal_mark)
        return None

    return Amounts(
        readable(course_in, course, columns.course.unit),
        readable(speed_in, speed, columns.speed.unit),
        readable(course_in, heading, columns.heading.unit),
    )


def _assumptions(columns: MotionColumns, rows: Sequence[Amounts]) -> Iterable[str]:
    speeds = [row.speed for row in rows if row.speed and row.speed.value and not row.speed.is_filler]
    if columns.assumed_unit and not all(speed.has_unit for speed in speeds):
        yield about_plain_speeds(columns.assumed_unit)
    if columns.course_is_heading and speeds and any(row.course and not row.course.is_filler for row in rows):
        yield f"there are no courses, so column {shown(columns.course.title)} is taken for them"
    has_north = any(row.course and row.course.value == FULL_CIRCLE and not row.course.is_filler for row in rows)
    if has_north and columns.has_mmsi and not columns.is_ais(columns.course):
        yield f"360 in column {shown(columns.course.title)} is north; if it is AIS's not available, title it 'COG'"


def about_plain_speeds(unit: str) -> str:
    return f"speeds without a unit are taken as {unit}. If not, title the column like 'Speed (kt)'"


def _motion(columns: MotionColumns, turn: float, stated: Stated, errors: list[InputError]) -> Motion:
    """A bad cell is added to `errors`, and spoils only itself."""
    course = speed = None
    try:
        course = _course(columns, turn, stated.course)
    except InputError as error:
        errors.append(InputError(f"row {stated.row}: column {shown(columns.course.title)}: {error}"))
    try:
        speed = _speed(columns, turn, stated.speed)
    except InputError as error:
        errors.append(InputError(f"row {stated.row}: column {shown(columns.speed.title)}: {error}"))
    # A table may not name the message's type, but then such a speed mostly comes without a course.
    if speed == COARSE_NO_SPEED and (stated.coarse or (course is None and bool(stated.course))):
        speed = None
    if course is not None and not stated.speed and not columns.is_log:
        with located(f"row {stated.row}"):
            _refuse_typed_course(columns)
    return Motion(None if columns.course_is_heading and speed is None else course, speed)


def _refuse_typed_course(columns: MotionColumns) -> None:
    """AIS files leave a speed blank if it is not available, but a person has forgotten it."""
    if not (columns.course_is_heading or columns.is_ais(columns.speed)):
        raise InputError(f"column {shown(columns.course.title)} gives a course, but there is no speed; give both")


def _course(columns: MotionColumns, turn: float, text: str) -> float | None:
    amount = course_in(text, columns.course.unit or 1.0, columns.decimal_mark)
    if amount is None or amount.is_filler or (amount.written == NO_VALUE and turn != FULL_CIRCLE):
        return None
    degrees = round(amount.value + turn, 9) if amount.value < 0 else amount.value
    is_ais = columns.is_ais(columns.course) or turn == NOAA_TURN
    if is_ais and FULL_CIRCLE <= degrees < NOAA_TURN:
        return None
    if not 0 <= degrees <= FULL_CIRCLE:
        raise InputError(f"{amount.value:g} must be from 0 to 360 degrees")
    return degrees


def _speed(columns: MotionColumns, turn: float, text: str) -> float | None:
    amount = speed_in(text, columns.speed.unit, columns.decimal_mark)
    if amount is None or amount.is_filler or amount.written in (NO_VALUE, NOAA_NO_SPEED):
        return None
    speed = amount.value
    if turn == NOAA_TURN and -NOAA_KNOTS / 2 <= amount.written < 0:
        speed = round(amount.written + NOAA_KNOTS, 1) * NAUTICAL_MILE
    if speed < 0:
        raise InputError(f"{shown(text)} must be 0 or more")
    if speed >= FASTEST_BELIEVED and (columns.is_log or columns.is_ais(columns.speed)):
        return None
    return speed
