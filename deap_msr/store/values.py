"""The values that stored files hold, checked on the way in."""

import math
from functools import partial
from typing import Any

from deap_msr.errors import InputError, shown
from deap_msr.files.documents import Fields
from deap_msr.files.positions import latitude, longitude
from deap_msr.model.geometry import LatLon, Point, Position
from deap_msr.model.units import DURATION, LENGTH, SPEED, Dimension, number, quantity

PLACE_KEYS = ("lat", "lon", "x", "y")
SMALLEST = 1e-6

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
    return position_of(Fields(value, PLACE_KEYS), kind)


def those_set(**values: object) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value not in (None, "", math.inf, [])}
