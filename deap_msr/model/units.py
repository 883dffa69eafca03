"""Numbers as people write them, with or without a unit."""

import math
import re
from typing import NamedTuple

import numpy as np

from deap_msr.errors import InputError, shown

NAUTICAL_MILE = 1.852
LARGEST = 1e9


class Dimension(NamedTuple):
    name: str
    example: str
    factors: dict[str, float]


def _factors(spellings: dict[str, float]) -> dict[str, float]:
    return {word: factor for words, factor in spellings.items() for word in words.split()}


LENGTH = Dimension(
    "length",
    "km, m, nm or mi",
    _factors(
        {
            "km kilometre kilometres kilometer kilometers": 1,
            "m metre metres meter meters": 0.001,
            "nm nmi nauticalmile nauticalmiles": NAUTICAL_MILE,
            "mi": 1.609344,
            "ft feet": 0.0003048,
        }
    ),
)
DURATION = Dimension(
    "time",
    "h, min or s",
    _factors({"h hr hrs hour hours": 1, "min mins minute minutes": 1 / 60, "s sec secs second seconds": 1 / 3600}),
)
SPEED = Dimension(
    "speed",
    "km/h, kt, m/s or mph",
    _factors({"km/h kmh kph": 1, "kt kts kn knot knots": NAUTICAL_MILE, "m/s mps": 3.6, "mph": 1.609344}),
)

_NUMBER = r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[+-]?[0-9]+)?"
_QUANTITY = re.compile(rf"({_NUMBER})\s*([a-z][a-z/ ]*)?")
_HOURS_AND_MINUTES = re.compile(r"([0-9]+)\s*h\s*([0-5]?[0-9])\s*min")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")


def number(value: object, decimal_mark: str | None = ".") -> float:
    """A finite number. `decimal_mark` is the file's own; None accepts either, for values that cannot be thousands.

    >>> number("2,5")
    2.5
    """
    if isinstance(value, str):
        text = _plain(value)
        if not re.fullmatch(_NUMBER, text):
            raise InputError(f"{shown(value)} is not a number")
        grouped = _GROUPED.fullmatch(text)
        if grouped and decimal_mark not in (None, grouped[1]):
            whole = text.replace(grouped[1], "")
            raise InputError(f"{shown(value)} is ambiguous; write {whole} or {text.replace(grouped[1], '.')}0")
        value = float(text.replace(",", "."))
    if isinstance(value, bool) or not isinstance(value, int | float | np.integer | np.floating):
        raise InputError(f"{shown(value)} is not a number")
    if not -LARGEST <= value <= LARGEST:  # NaN fails this too.
        raise InputError(f"{shown(value)} must be a finite number, at most {LARGEST:g} in size")
    return float(value)


def quantity(
    value: object, dimension: Dimension, *, unit: float = 1, decimal_mark: str = ".", signed: bool = False
) -> float:
    """A quantity in km, hours or km/h; 0 or more unless `signed`. A plain number is in multiples of `unit`.

    >>> quantity("25 nm", LENGTH), quantity("1 h 30 min", DURATION)
    (46.3, 1.5)
    """
    amount = value
    if isinstance(value, str):
        text = _plain(value)
        if dimension is DURATION and (both := _HOURS_AND_MINUTES.fullmatch(text)):
            return number(both[1]) + int(both[2]) / 60
        match = _QUANTITY.fullmatch(text)
        word = (match[2] or "").replace(" ", "") if match else ""
        if not match or (word and word not in dimension.factors):
            raise InputError(f"{shown(value)} is not a {dimension.name}; write a number with {dimension.example}")
        amount, unit = match[1], dimension.factors.get(word, unit)
    result = number(amount, decimal_mark) * unit
    if result < 0 and not signed:
        raise InputError(f"{shown(value)} must be 0 or more")
    return float(f"{result:.15g}") if unit != 1 else result


def whole_number(value: object, least: int, most: float = math.inf) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not least <= int(value) <= most:
        span = f"of at least {least}" if most == math.inf else f"from {least} to {most:,}"
        raise InputError(f"{shown(value)} must be a whole number {span}")
    return int(value)


def _plain(text: str) -> str:
    return " ".join(text.lower().replace("\u2212", "-").split())
