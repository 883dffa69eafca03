"""The values that stored files hold, checked on the way in."""

import math
import re
from functools import partial
from typing import Any

from deap_msr.errors import InputError, shown, suggestion
from deap_msr.files.documents import Fields
from deap_msr.files.positions import latitude, longitude
from deap_msr.files.text import label
from deap_msr.model.airframes import AIRFRAMES, HIGHEST
from deap_msr.model.drift import DRIFTERS
from deap_msr.model.geometry import LatLon, Point, Position
from deap_msr.model.objectives import OBJECTIVES, PAPERS_OBJECTIVES
from deap_msr.model.pattern_limits import EXPANDING_SQUARE, LADDER, PATTERNS, SECTOR
from deap_msr.model.units import DURATION, LENGTH, SPEED, Dimension, number, quantity, whole_number
from deap_msr.store.scenario_keys import POSITION_KEYS

SMALLEST = 1e-6
MAX_PERSONS = 100_000
"""More than any ship carries."""
MAX_WEIGHT = 1e9
"""More than any that is derived."""
LEAST_FACTOR, GREATEST_FACTOR = 0.1, 3.0
"""Of the wind aloft. Beyond them, a height or a speed was meant."""
PRIORITY_WORDS = {"high": 1, "medium": 2, "normal": 2, "low": 3}
_PERSON_WORDS = "piw piw-1 mob person-in-water person-in-the-water man-overboard person-overboard swimmer"
OBJECT_WORDS = dict.fromkeys(_PERSON_WORDS.split(), "person") | {"piw-4": "person-survival-suit", "raft": "life-raft"}
"""What a watch calls them."""
_LADDER_WORDS = "parallel parallel-track parallel-sweep creeping-line ps cs"
PATTERN_WORDS = dict.fromkeys(_LADDER_WORDS.split(), LADDER) | {
    "square": EXPANDING_SQUARE,
    "ss": EXPANDING_SQUARE,
    "vs": SECTOR,
}
"""The manuals' other names for them."""

length = partial(quantity, dimension=LENGTH)
duration = partial(quantity, dimension=DURATION)
speed = partial(quantity, dimension=SPEED)
moment = partial(quantity, dimension=DURATION, signed=True)


def positive(dimension: Dimension, value: object) -> float:
    amount = quantity(value, dimension)
    if amount < SMALLEST:
        raise InputError(f"{shown(value)} must be more than 0 (at least {SMALLEST:g})")
    return amount


def bearing(value: object) -> float:
    degrees = number(value.strip().removesuffix("T").strip().removesuffix("°") if isinstance(value, str) else value)
    if not 0 <= degrees <= 360:
        raise InputError(f"{degrees:g} must be from 0 to 360 degrees")
    return degrees


def bearing_and_speed(key: str, value: object) -> tuple[float, float]:
    fields = Fields(value, (key, "speed"))
    return fields.required(key, bearing), fields.required("speed", speed)


def boolean(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{shown(value)} must be true or false")
    return value


def drifter_named(value: object) -> str:
    name = "-".join(label(value).lower().replace("_", " ").replace("liferaft", "life raft").split())
    name = OBJECT_WORDS.get(name, name)
    if name not in DRIFTERS:
        raise InputError(f"unknown object {shown(value)}; {suggestion(name, DRIFTERS)}")
    return name


def pattern_named(value: object) -> str:
    name = "-".join(label(value).lower().replace("_", " ").replace("-", " ").removesuffix(" search").split())
    name = PATTERN_WORDS.get(name, name)
    if name not in PATTERNS:
        raise InputError(f"unknown pattern {shown(value)}; {suggestion(name, PATTERNS)}")
    return name


def airframe_named(value: object) -> str:
    name = "-".join(label(value).lower().replace("_", " ").split())
    if name not in AIRFRAMES:
        raise InputError(f"unknown airframe {shown(value)}; {suggestion(name, AIRFRAMES)}")
    return name


def height(value: object) -> float:
    """In metres, which a plain number is too."""
    metres = round(1000 * quantity(value, LENGTH, unit=0.001), 3)
    if not 0 < metres <= HIGHEST:
        raise InputError(f"{shown(value)} must be more than 0 and at most {HIGHEST:,.0f} m")
    return metres


def priority(value: object) -> int:
    word = str(value).strip().lower()
    if rank := PRIORITY_WORDS.get(word):
        return rank
    if not re.fullmatch(r"p?0*[1-9]\d?([.,]0+)?", word):
        raise InputError(
            f"{shown(value)} must be a whole number from 1, which goes first, to 99; or high, medium or low"
        )
    return int(number(word.removeprefix("p"), None))


def persons(value: object) -> int:
    return whole_number(number(value), 0, MAX_PERSONS)


def weight(value: object) -> float:
    if not SMALLEST <= (amount := number(value)) <= MAX_WEIGHT:
        raise InputError(f"{shown(value)} must be more than 0: from {SMALLEST:g} to {MAX_WEIGHT:g}")
    return amount


def factor(value: object) -> float:
    if not LEAST_FACTOR <= (amount := number(value)) <= GREATEST_FACTOR:
        raise InputError(f"{shown(value)} must be a factor from {LEAST_FACTOR:g} to {GREATEST_FACTOR:g}, like 1.2")
    return amount


def objective_names(value: object) -> tuple[str, ...]:
    given = value.split(",") if isinstance(value, str) else value
    if not isinstance(given, list | tuple) or not given:
        raise InputError(f"{shown(value)} must be a list of one or more of {', '.join(OBJECTIVES)}")
    names = tuple(label(name).lower().replace("-", "_").replace(" ", "_") for name in given)
    for name in names:
        if name not in OBJECTIVES:
            raise InputError(f"{shown(value)} has the unknown objective {shown(name)}; {suggestion(name, OBJECTIVES)}")
        if names.count(name) > 1:
            raise InputError(f"{shown(value)} names {name} twice; keep one")
    return PAPERS_OBJECTIVES if set(names) == set(PAPERS_OBJECTIVES) else names


def past_moment(value: object) -> float:
    if (hours := moment(value)) > 0:
        raise InputError(
            f"{shown(value)} is a fix from the future; it must be 0 or less, like -0.5 for half an hour ago"
        )
    return hours


def position_of(fields: Fields, kind: type | None) -> Position:
    """`kind` is the station's kind of position, which all others must share."""
    geographic, planar = ("lat" in fields or "lon" in fields), ("x" in fields or "y" in fields)
    if geographic == planar:
        raise InputError(
            "has mixed coordinates; give lat and lon, or x and y" if planar else "needs lat and lon, or x and y"
        )
    if kind is not None and geographic != (kind is LatLon):
        own, usual = ("lat/lon", "x/y") if geographic else ("x/y", "lat/lon")
        raise InputError(f"has {own} but the station has {usual}; coordinates cannot be mixed")
    if geographic:
        return LatLon(fields.required("lat", latitude), fields.required("lon", longitude))
    return Point(fields.required("x", number), fields.required("y", number))


def place(kind: type, value: object) -> Position:
    return position_of(Fields(value, POSITION_KEYS), kind)


def those_set(**values: object) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value not in (None, "", math.inf, [])}
