"""The text of KML's `coordinates`, however it is spaced."""

import re

import numpy as np

from deap_msr.errors import InputError, shown

CLEARLY_SMALLER = 3
"""Numbers grouped the wrong way mix the axes, and so spread at least this many times as far."""
_AXES = ("longitude", "latitude", "height")
_LIMITS = np.array([360, 90, np.finfo(float).max])
_RANGES = ("from -360 to 360 degrees", "from -90 to 90 degrees", "finite")
_SPACED_COMMA = re.compile(r" , ?|, ")
_NUMERALS = b"0123456789.+-eE"
_RULE = "each corner must be lon,lat or lon,lat,height, with decimal points, and spaces between corners"


def corners_in(text: str) -> np.ndarray:
    """Rows of longitude, latitude and height."""
    corners = _regular_corners(text)
    if corners is None:
        corners = _irregular_corners(_SPACED_COMMA.sub(",", " ".join(text.split())).strip(","))
    if np.count_nonzero(is_bad := np.abs(corners) > _LIMITS):
        row, axis = np.argwhere(is_bad)[0]
        word = next(word for word in text.replace(",", " ").split() if float(word) == corners[row, axis])
        raise InputError(f"{_AXES[axis]} {shown(word)} must be {_RANGES[axis]}")
    return corners


def _regular_corners(text: str) -> np.ndarray | None:
    """The quick way, for corners that are all lon,lat or all lon,lat,height."""
    raw = text.encode()
    commas = raw.translate(None, _NUMERALS).split()
    if set(commas) not in ({b","}, {b",,"}) or len(commas) != len(raw.split()):
        return None
    width = len(commas[0]) + 1
    try:
        numbers = np.fromstring(raw.replace(b",", b" ") + b" 0", sep=" ")[:-1]
    except ValueError:
        return None
    if len(numbers) != width * len(commas):  # Before 2.3, numpy just stops at a bad number, and misses the added 0.
        return None
    return _with_heights(numbers.reshape(-1, width))


def _with_heights(rows: np.ndarray) -> np.ndarray:
    return rows if rows.shape[1] == 3 else np.column_stack([rows, np.zeros(len(rows))])


def _numbers(words: list[str]) -> np.ndarray:
    try:
        numbers = np.array(words, float)
        if np.isfinite(numbers).all():
            return numbers
    except ValueError:
        pass
    raise InputError(f"coordinate {shown(next(filter(_is_no_number, words)))} must be a number")


def _is_no_number(word: str) -> bool:
    try:
        return not np.isfinite(float(word))
    except ValueError:
        return True


def _irregular_corners(text: str) -> np.ndarray:
    """No comma in `text` has a space beside it."""
    numbers = _numbers(text.replace(",", " ").split())
    if not len(numbers):
        return np.empty((0, 3))
    groups = text.split()
    widths = np.array([group.count(",") + 1 for group in groups])
    if widths.sum() != len(numbers):
        raise InputError(f"coordinates {shown(text[max(0, text.find(',,') - 20) :])} lack a number; {_RULE}")
    if len(groups) == 1 or widths.max() == 1:
        return _with_heights(numbers.reshape(-1, _likely_width(text, numbers)))
    has_lost_spaces = "." in text and not (widths % 3).any()  # Without a point, the commas may be decimal.
    if has_lost_spaces:
        return numbers.reshape(-1, 3)
    if odd := [group for group, width in zip(groups, widths, strict=True) if width not in (2, 3)]:
        raise InputError(f"corner {shown(odd[0])} is not a position; {_RULE}")
    firsts = np.cumsum(widths) - widths
    heights = np.where(widths == 3, numbers[firsts + widths - 1], 0)
    return np.column_stack([numbers[firsts], numbers[firsts + 1], heights])


def _likely_width(text: str, numbers: np.ndarray) -> int:
    """Where nothing marks a corner's end: the width that closes the ring, or else keeps the corners together."""
    fitting = [width for width in (2, 3) if len(numbers) % width == 0]
    if len(numbers) in fitting:
        return len(numbers)
    closing = [width for width in fitting if np.array_equal(numbers[:2], numbers[-width:][:2])]
    if len(closing) == 1:
        return closing[0]
    for width in fitting:
        other = 3 if width == 2 else 2
        if CLEARLY_SMALLER * _spread(numbers, width) < _spread(numbers, other):
            return width
    raise InputError(f"coordinates {shown(text)} do not show where a corner ends; {_RULE}")


def _spread(numbers: np.ndarray, width: int) -> float:
    return float(np.ptp(numbers[::width]) + np.ptp(numbers[1::width]))
