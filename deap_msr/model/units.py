"""Numbers as people write them, with or without a unit."""

import math
import re
from typing import NamedTuple

import numpy as np

from deap_msr.errors import InputError, shown
from deap_msr.model.geometry import LatLon, Position

NAUTICAL_MILE = 1.852
LARGEST = 1e9
CAPITAL_M = "could be nautical miles, as on charts, or metres; write nm or m"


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
_IN_PARTS = (
    re.compile(r"([0-9]+) ?(?:h|hrs?|hours?) ?([0-5][0-9]|[0-9](?= ?m)) ?(?:m|mins?|minutes?)?(?: ?([0-5]?[0-9]) ?s)?"),
    re.compile(r"([0-9]+):([0-5][0-9])(?::([0-5][0-9]))?(?: ?h)?"),
)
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

    >>> quantity("25 nm", LENGTH), {quantity(text, DURATION) for text in ("1 h 30 min", "1h30", "1:30")}
    (46.3, {1.5})
    """
    amount = value
    if isinstance(value, str):
        text = _plain(value)
        if dimension is DURATION and (parts := _IN_PARTS[0].fullmatch(text) or _IN_PARTS[1].fullmatch(text)):
            if ":" in text and unit != 1:
                raise InputError(f"{shown(value)} could be hours and minutes, or minutes and seconds; write '90 min'")
            return number(parts[1]) + int(parts[2]) / 60 + int(parts[3] or 0) / 3600
        if dimension is LENGTH and unit != LENGTH.factors["m"] and re.search(r"\d\s*M\s*$", value):
            raise InputError(f"{shown(value)} {CAPITAL_M}")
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


class Units(NamedTuple):
    """How lengths, speeds and positions are shown."""

    name: str
    km: float
    length_name: str
    speed_name: str

    @property
    def nautical(self) -> bool:
        return self.name == "nautical"

    def length(self, km: float, decimals: int = 1) -> str:
        return f"{km / self.km:,.{decimals + (0 < km < self.km) * 2}f} {self.length_name}"

    def speed(self, kmh: float) -> str:
        return f"{kmh / self.km:.4g} {self.speed_name}"

    def position(self, position: Position) -> str:
        """
        >>> METRIC.position(LatLon(29.26, -89.96)), NAUTICAL.position(LatLon(29.26, -89.99999))
        ('29.260N 89.960W', '29-15.60N 090-00.00W')
        """
        if not isinstance(position, LatLon):
            return f"({position.x:g}, {position.y:g})"
        parts = []
        for angle, sides, digits in ((position.lat, "NS", 2), (position.lon, "EW", 3)):
            degrees, hundredths = divmod(round(abs(angle) * 6000), 6000)
            text = f"{degrees:0{digits}}-{hundredths / 100:05.2f}" if self.nautical else f"{abs(angle):.3f}"
            parts.append(text + sides[int(angle < 0)])
        return " ".join(parts)


METRIC, NAUTICAL = Units("metric", 1.0, "km", "km/h"), Units("nautical", NAUTICAL_MILE, "nm", "kt")
_NAUTICAL_TEXT = re.compile(
    r"[\d(\[_] ?(nmi?|nautical ?miles?|kts?|kn|knots?)\b|\d[-° ]+\d[\d.,]*['′]? ?[NS]\b", re.IGNORECASE
)


def units_named(name: object) -> Units:
    if not (found := [units for units in (METRIC, NAUTICAL) if units.name == name]):
        raise InputError(f"{shown(name)} must be 'metric' or 'nautical'")
    return found[0]


def is_nautical(typed: object) -> bool:
    """Whether any value in it has nautical miles, knots, or degrees and minutes.

    >>> is_nautical({"speed": "60kt"}), is_nautical(["29-15.6N 089-57.6W"]), is_nautical({"name": "7 kn", "speed": 9})
    (True, True, False)
    """
    if isinstance(typed, dict):
        return any(is_nautical(value) for key, value in typed.items() if key not in ("id", "name"))
    if isinstance(typed, list | tuple):
        return any(map(is_nautical, typed))
    return isinstance(typed, str) and bool(_NAUTICAL_TEXT.search(typed))
