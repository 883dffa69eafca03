"""Which GRIB messages hold a wind or a current. Parameters go by number, since ecCodes has no name for many."""

from datetime import UTC, datetime
from functools import partial
from pathlib import Path

import numpy as np

from deap_msr.errors import InputError
from deap_msr.inputs.weather.forecasts.fields import HIGHEST_WIND, LOWEST_WIND, STANDARD_HEIGHT, Contents, Field, Role
from deap_msr.inputs.weather.forecasts.grib_keys import Keys, keys_of
from deap_msr.inputs.weather.forecasts.grib_meshes import Layout, layout_of
from deap_msr.inputs.weather.forecasts.grib_messages import Message, messages
from deap_msr.inputs.weather.forecasts.quantities import Kind

ROLES: dict[Kind, tuple[Role, ...]] = {
    "wind": (Role.FROM, Role.SPEED, Role.U, Role.V),
    "current": (Role.TOWARD, Role.SPEED, Role.U, Role.V),
}
"""In the order in which both editions number them."""
FIRST_NUMBER = {"wind": 31, "current": 47}
CATEGORY = {"wind": (0, 2), "current": (10, 1)}
"""With its discipline, in edition 2."""
FIRST_LOCAL_TABLE = 128
NCEP = 7
"""Its local tables, unlike those of most centres, do not begin with the WMO's numbers."""
LOCAL_PARAMETERS: dict[Kind, dict[int, tuple[Role, float | None]]] = {
    "wind": {
        131: (Role.U, None),
        132: (Role.V, None),
        165: (Role.U, 10),
        166: (Role.V, 10),
        228246: (Role.U, 100),
        228247: (Role.V, 100),
        140245: (Role.SPEED, 10),
        140249: (Role.FROM, 10),
    },
    "current": {151131: (Role.U, None), 151132: (Role.V, None)},
}
"""By ecCodes' paramId, with the height that goes with the parameter."""
SURFACES = {1: (1, 102), 2: (1, 101)}
HEIGHTS = {1: (103, 105), 2: (102, 103)}
DEPTHS = {1: (160,), 2: (160, 161)}
"""Types of level, by edition."""
PLAIN_STEPS = ("instant", "avg")
"""A maximum is a gust."""
PLAIN_PRODUCTS = (0, 1, 2, 8, 11, 12, 15, 60, 61)
"""Templates of edition 2 that hold the quantity itself, and no probability or percentile of it."""
MEANS = (0, 1, 6)
"""What may be derived from an ensemble and still be a wind."""
ALONG_GRID_FLAG = 8
"""ecCodes calls it uvRelativeToGrid, but not on the polar stereographic grids of edition 2."""
MOST_NAMED = 100
"""Messages. Looking up a name is slow."""


def list_grib(path: Path, kind: Kind, contents: Contents) -> None:
    for message in messages(path):
        with keys_of(message) as keys:
            if meaning := _meaning(keys, message.edition, kind):
                _list_field(message, keys, kind, *meaning, contents=contents)
            elif len(contents.others) < MOST_NAMED:
                contents.others.append(_name(keys, message.edition))


def _meaning(keys: Keys, edition: int, kind: Kind) -> tuple[Role, float | None] | None:
    if edition == 2:
        is_sought = (keys.whole("discipline"), keys.whole("parameterCategory", -1)) == CATEGORY[kind]
        place = keys.whole("parameterNumber") if is_sought else -1
    else:
        place = keys.whole("indicatorOfParameter") - FIRST_NUMBER[kind]
        if keys.whole("table2Version") >= FIRST_LOCAL_TABLE:
            if (known := keys.whole("paramId")) in LOCAL_PARAMETERS[kind]:
                return LOCAL_PARAMETERS[kind][known]
            if keys.whole("centre") == NCEP or (known and kind not in keys.text("name").lower()):
                return None
    return (ROLES[kind][place], None) if 0 <= place < len(ROLES[kind]) else None


def _name(keys: Keys, edition: int) -> str:
    if (name := keys.text("name")) != "unknown":
        return name
    for kind in ROLES:  # So that a current given as a wind is called one.
        if meaning := _meaning(keys, edition, kind):
            return f"{kind} {meaning[0].value}"
    numbers = ("indicatorOfParameter",) if edition == 1 else ("discipline", "parameterCategory", "parameterNumber")
    return "parameter " + ".".join(str(keys.whole(key, -1)) for key in numbers)


def _list_field(message: Message, keys: Keys, kind: Kind, role: Role, level: float | None, contents: Contents) -> None:
    name = f"{kind} {role.value}"
    is_plain = keys.whole("productDefinitionTemplateNumber", 0) in PLAIN_PRODUCTS
    if not (is_plain and keys.whole("derivedForecast", 0) in MEANS and keys.text("stepType") in PLAIN_STEPS):
        contents.unfit.append(f"{name} is a maximum, a spread or another statistic")
        return
    if (level := level or _level(keys, message.edition, kind)) is None:
        contents.unfit.append(f"{name} is on a level of the type {keys.text('typeOfLevel')}")
        return
    grid = keys.text("md5GridSection"), keys.whole("shapeOfTheEarth", 0)
    if grid not in contents.layouts:
        contents.layouts[grid] = layout_of(keys)
    layout = contents.layouts[grid]
    contents.fields.append(
        Field(
            f"{name} at {level:g} m" if level else name,
            role,
            _seconds(keys, "validity"),
            level,
            layout.mesh,
            partial(_read, message, layout),
            along_grid=role in (Role.U, Role.V)
            and bool(keys.whole("resolutionAndComponentFlags", 0) & ALONG_GRID_FLAG),
            run=_seconds(keys, "data"),
            member=_member(keys),
        )
    )


def _level(keys: Keys, edition: int, kind: Kind) -> float | None:
    """In metres, if it is near enough to the surface to tell of it."""
    level_type = keys.whole("indicatorOfTypeOfLevel" if edition == 1 else "typeOfFirstFixedSurface")
    if edition == 1:
        value = keys.real("level")
    else:
        value = keys.whole("scaledValueOfFirstFixedSurface", 0) / 10 ** keys.whole("scaleFactorOfFirstFixedSurface", 0)
    if kind == "current":
        if level_type in DEPTHS[edition]:
            return value
        is_top_layer = keys.text("typeOfLevel").startswith("oceanModel") and value <= 1
        return 0.0 if is_top_layer or level_type in (*SURFACES[edition], *HEIGHTS[edition]) else None
    if level_type in SURFACES[edition] or (level_type in HEIGHTS[edition] and value == 0):
        return STANDARD_HEIGHT
    return value if level_type in HEIGHTS[edition] and LOWEST_WIND <= value <= HIGHEST_WIND else None


def _member(keys: Keys) -> int | None:
    """ECMWF numbers its single forecast too, as member 0 of none."""
    number = keys.whole("perturbationNumber", -1)
    return number if number > 0 or (number == 0 and keys.whole("numberOfForecastsInEnsemble", 0) > 1) else None


def _seconds(keys: Keys, prefix: str) -> float:
    day, clock = keys.whole(f"{prefix}Date"), keys.whole(f"{prefix}Time")
    try:
        return datetime(day // 10_000, day // 100 % 100, day % 100, *divmod(clock, 100), tzinfo=UTC).timestamp()
    except (ValueError, OverflowError):
        raise InputError(f"is damaged: a message has the date {day} and the time {clock:04}; fetch it again") from None


def _read(message: Message, layout: Layout, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    with keys_of(message) as keys:
        return layout.pick(keys.values(), rows, columns).astype(np.float32)
