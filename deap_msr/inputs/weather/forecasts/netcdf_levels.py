"""Choosing a NetCDF variable's level and ensemble member."""

import re
from typing import NamedTuple

import numpy as np

from deap_msr.errors import InputError
from deap_msr.inputs.weather.forecasts.fields import HIGHEST_WIND, LOWEST_WIND, STANDARD_HEIGHT
from deap_msr.inputs.weather.forecasts.netcdf_names import METRES, named_height
from deap_msr.inputs.weather.forecasts.netcdf_variables import Variable, coordinates, is_numeric, numbers, word
from deap_msr.inputs.weather.forecasts.pairing import remoteness
from deap_msr.inputs.weather.forecasts.quantities import Kind

PRESSURES = r"h?pa|mb|mbar|millibars?|hectopascals?|pascals?"
PRESSURE_NAMES = r"plev|pressure|isobaric"
MEMBERS = r"number|member|ens\d?|ensemble.*|realization"
HEIGHTS = r"height|altitude|depth|\bz\b|\blev"
LAYERS = r"s_rho|sigma|siglay|hybrid|bottom_top|model_level|\blayer|ocean_s_"


class Choice(NamedTuple):
    index: dict[str, int]
    """By dimension."""
    level: float
    member: int | None


def choose(variable: Variable, dimensions: list[str], kind: Kind) -> Choice:
    """Along `dimensions`, which are neither time nor place. A wind of no stated height is taken to be at 10 m."""
    level = (named_height(variable) or STANDARD_HEIGHT) if kind == "wind" else 0.0
    index, member = dict.fromkeys(dimensions, 0), None
    own = [one for one in coordinates(variable) if is_numeric(one)]
    axes = {name: next((one for one in own if one.dimensions == (name,)), None) for name in dimensions}
    # cfgrib names every scalar coordinate of a file on each variable, so a height in the name comes first.
    scalars = {one.name: one for one in own if not one.ndim and not named_height(variable)}
    for name, axis in (scalars | axes).items():
        size = dict(zip(variable.dimensions, variable.shape, strict=True)).get(name, 1)
        units, standard = ("", "") if axis is None else (word(axis, "units"), word(axis, "standard_name"))
        described = f"{name.lower()} {standard}"
        if re.fullmatch(MEMBERS, name.lower()) or standard == "realization":
            if size > 1:
                index[name], member = (
                    (0, 0) if axis is None else (int(numbers(axis).argmin()), int(numbers(axis).min()))
                )
        elif re.fullmatch(PRESSURES, units) or re.search(PRESSURE_NAMES, described):
            raise InputError("is on pressure levels")
        elif re.search(LAYERS, described) and units not in METRES:
            index[name] = _top_layer(name, axis, size, kind)
        elif axis is not None and _is_height(axis, described, units):
            index[name], level = _best_level(abs(numbers(axis).ravel()) * METRES.get(units, 1.0), kind, level)
        elif size > 1:
            raise InputError(f"has {size:,} values along {name}, which is not known as a time, a height or a depth")
    if kind == "wind" and not LOWEST_WIND <= level <= HIGHEST_WIND:
        raise InputError(f"is at a height of {level:g} m")
    return Choice(index, level, member)


def _is_height(axis: Variable, described: str, units: str) -> bool:
    if units:
        return units in METRES and bool(axis.ndim or re.search(HEIGHTS, described))
    return bool(re.search(r"height|depth", described))


def _best_level(metres: np.ndarray, kind: Kind, unstated: float) -> tuple[int, float]:
    """A wind "at the surface" is that at 10 m, unless its name says otherwise."""
    if kind == "wind":
        metres = np.where(metres == 0, unstated, metres)
    best = int(np.nanargmin([remoteness(level, kind) for level in metres]))
    return best, round(float(metres[best]), 3)


def _top_layer(name: str, axis: Variable | None, size: int, kind: Kind) -> int:
    """Layers that follow the sea bed are counted from 0 at the surface. ROMS stores that one last."""
    if kind == "wind":
        raise InputError(f"is on a model's own levels ({name}), whose height is not known")
    if axis is not None and (name != "s_rho" or numbers(axis).min() < 0):
        return int(abs(numbers(axis)).argmin())
    return size - 1 if name == "s_rho" else 0
