"""One cell of a course or a speed, and the ways in which it says "not available"."""

import re
from functools import lru_cache
from typing import NamedTuple

from deap_msr.errors import InputError, shown
from deap_msr.inputs.vessels.motion_units import RADIAN, angle_factor, is_magnetic, speed_factor
from deap_msr.model.units import NAUTICAL_MILE, SPEED, number

FULL_CIRCLE = 360.0
NO_HEADING = 511
"""AIS's value for it, and for no course in a message of type 27."""
NO_COURSE_IN_TENTHS, NO_SPEED_IN_TENTHS = 3600, 1023
_FILLERS = {999, 999.9, 9999, 9999.9, 99999, 65535}
"""What loggers write for a missing number, with either sign."""
_NO_COURSES = {NO_HEADING, NO_COURSE_IN_TENTHS, 4095, *_FILLERS}
_NO_KNOTS = {102.2, 102.3, 102.4}
"""AIS's "this or more" and "not available", and AISHub's value for the latter."""
_NO_SPEEDS = {*_NO_KNOTS, 1022, NO_SPEED_IN_TENTHS, 1024, *_FILLERS}
_SLOWEST_FILLER = 100.0
"""km/h. In a small unit, such as cm/s, those numbers are real speeds."""
_NO_VALUE = re.compile(
    r"[-\u2013\u2014?.]*|\\n|<na>"
    r"|(#?n[/.]?a|#nv|-?nan|null|none|unk(nown)?|undefined|missing|not ?(available|known))\b.*"
)
_AMOUNT = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?) ?((?:[a-z°º˚(].*)?)")
_COMPASS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_POINTS = {point: index * FULL_CIRCLE / 16 for index, point in enumerate(_COMPASS.split())}
_CACHED = 2**13
"""Enough for every course and speed that AIS can send."""


class Amount(NamedTuple):
    written: float
    value: float
    """In degrees or km/h, with the sign that it was written with."""
    has_unit: bool
    """Whether the cell names its own."""
    is_filler: bool = False
    """Whether the number stands for "not available" wherever it is found."""


@lru_cache(maxsize=_CACHED)
def course_in(text: str, unit: float, decimal_mark: str | None) -> Amount | None:
    """None if it is empty, or says so in words.

    >>> [course_in(text, 1, ".").value for text in ("090°T", "337.50 ° True", "SW", "4.6923 rad")]
    [90.0, 337.5, 225.0, 268.85]
    """
    if _NO_VALUE.fullmatch(words := _tidy(text)):
        return None
    if (point := re.sub(r"(?<=[ns])o[ru]th|(?<=[ew])[ae]st|[ -]", "", words)) in _POINTS:
        return Amount(_POINTS[point], _POINTS[point], has_unit=True)
    digits, own = _split(words)
    if is_magnetic(own):
        raise InputError(f"{shown(text)} must be in degrees true, not magnetic")
    factor = angle_factor(own) if own or words.endswith("°") else unit
    if not digits or not factor:
        raise InputError(f"{shown(text)} is not a course; write degrees true, like 090")
    # No course has thousands, but a comma where the file has decimal points may be one of tenths.
    written = number(digits, "." if decimal_mark == "." else None)
    # Radians are rounded as they are written, and a full circle must come out as one.
    degrees = round(written * factor, 2 if factor == RADIAN else 12)
    is_listed = abs(written) in _NO_COURSES or round(degrees) == NO_HEADING
    is_filler = is_listed and abs(degrees) >= FULL_CIRCLE
    return Amount(written, degrees, bool(own), is_filler)


@lru_cache(maxsize=_CACHED)
def speed_in(text: str, unit: float, decimal_mark: str | None) -> Amount | None:
    """None if it is empty, or says so in words."""
    if _NO_VALUE.fullmatch(words := _tidy(text)):
        return None
    digits, own = _split(words)
    factor = speed_factor(own) if own else unit
    if not digits or not factor or "°" in words:
        raise InputError(f"{shown(text)} is not a speed; write a number with {SPEED.example}")
    written = number(digits, decimal_mark)
    speed = float(f"{written * factor:.15g}")
    is_filler = abs(written) in _NO_SPEEDS or round(speed / NAUTICAL_MILE, 1) in _NO_KNOTS
    return Amount(written, speed, bool(own), is_filler and abs(speed) > _SLOWEST_FILLER)


def _tidy(text: str) -> str:
    return " ".join(text.lower().replace("\u2212", "-").split())


def _split(words: str) -> tuple[str, str]:
    """The number, if there is one, and the unit."""
    match = _AMOUNT.fullmatch(words)
    return (match[1], re.sub(r"[\W_º]", "", match[2])) if match else ("", "")
