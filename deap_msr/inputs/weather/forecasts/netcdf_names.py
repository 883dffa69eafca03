"""What a NetCDF variable holds and in which unit, by its standard name or else by common practice."""

import math
import re
from typing import NamedTuple

from deap_msr.errors import InputError, shown
from deap_msr.inputs.weather.forecasts.fields import Role
from deap_msr.inputs.weather.forecasts.netcdf_variables import Variable, attribute, word
from deap_msr.inputs.weather.forecasts.quantities import Kind
from deap_msr.model.units import DURATION, LENGTH, SPEED

_SEA = r"(surface_)?(geostrophic_)?"
STANDARD_NAMES: dict[Kind, dict[Role, str]] = {
    "wind": {
        Role.U: r"(grid_)?eastward_wind|x_wind",
        Role.V: r"(grid_)?northward_wind|y_wind",
        Role.SPEED: r"wind_speed",
        Role.FROM: r"wind_from_direction",
        Role.TOWARD: r"wind_to_direction",
    },
    "current": {
        Role.U: rf"{_SEA}(baroclinic_)?(eastward_sea_water|sea_water_(surface_)?x|x_sea_water)_velocity",
        Role.V: rf"{_SEA}(baroclinic_)?(northward_sea_water|sea_water_(surface_)?y|y_sea_water)_velocity",
        Role.SPEED: r"(surface_)?sea_water_speed",
        Role.FROM: r"sea_water_(velocity_)?from_direction",
        Role.TOWARD: r"sea_water_(velocity_)?to_direction|direction_of_sea_water_velocity",
    },
}
_WIND = r"(\d+m?)?({0}|{0}(wind|wnd|grd)|(wind|wnd|air){0}|{1}wind|wind{1}|{0}componentofwind.*|{0}as)(\d+m?)?"
_CURRENT = (
    r"{0}(o|oce|cur|curr|current|vel|velocity|sur|surf|total|ogrd|{1}|componentofcurrent.*)?|(water|ss|cur|current){0}"
)
COMMON_NAMES: dict[Kind, dict[Role, str]] = {
    "wind": {
        Role.U: _WIND.format("u", "(x|east|eastward|zonal)") + r"|ugrd.*",
        Role.V: _WIND.format("v", "(y|north|northward|meridional)") + r"|vgrd.*",
        Role.SPEED: r"(windspeed|wspd|ws|si|ff|sfcwind|speed)(\d+m?)?",
        Role.FROM: r"(winddirection|winddir|wdir|wd|dd|direction|dir)(\d+m?)?",
    },
    "current": {
        Role.U: _CURRENT.format("u", "(sur)?eastward") + r"|ewct|vozocrtx",
        Role.V: _CURRENT.format("v", "(sur)?northward") + r"|nsct|vomecrty",
        Role.SPEED: r"(current|cur|c|water)?(speed|spd)|hcsp",
        Role.TOWARD: r"(current|cur|c|water)?(direction|dir)|hcdt",
    },
}
"""In lower case and without punctuation."""
BARE_NAMES = ("u", "v", "speed", "spd", "direction", "dir")
HINTS = {"wind": r"wind|\bair\b", "current": r"current|water|ocean|\bsea\b|momentum|depth|s rho"}
OTHER_THINGS = (
    r"gust|stokes|\bwaves?\b|stress|\bice\b|error|uncertain|deviation|anomal|bottom|sea floor|shear|\bmax|spread"
)
OTHER_STATISTICS = r"time: *(max|min|standard_dev|variance)"
METRES = {unit: 1000 * km for unit, km in LENGTH.factors.items() if unit != "nm"} | {"mm": 0.001}
METRES |= dict.fromkeys(("cm", "centimeter", "centimeters", "centimetre", "centimetres"), 0.01)
_RATE = re.compile(r"([a-z]+?) ?(?:(?:/|per) ?([a-z]+)|\.?(s|h|sec|seconds?|hr|hours?)-1)")


class Meaning(NamedTuple):
    role: Role
    rank: int


BY_STANDARD, BY_NAME, GEOSTROPHIC, UNSTATED = range(4)
"""Ranks. The last is a bare u or v, which may be a wind or a current."""


def meaning_of(variable: Variable, kind: Kind) -> Meaning | None:
    standard = word(variable, "standard_name")
    described = f"{variable.name} {word(variable, 'long_name')} {word(variable, 'description')}".lower()
    described = described.replace("_", " ")
    if re.search(OTHER_STATISTICS, word(variable, "cell_methods")):
        return None
    if role := _role(STANDARD_NAMES[kind], standard):
        if re.search(r"gust|bottom|\bmax", described):
            return None
        return Meaning(role, GEOSTROPHIC if "geostrophic" in standard else BY_STANDARD)
    described += " " + standard.replace("_", " ")
    name = re.sub(r"[^a-z0-9]", "", variable.name.lower())
    if not (role := _role(COMMON_NAMES[kind], name)) or re.search(OTHER_THINGS, described):
        return None
    if role in (Role.FROM, Role.TOWARD) and (said := re.search(r"\b(from|to|towards?)\b(?! (true )?north)", described)):
        role = Role.FROM if "from" in said[0] and "toward" not in described else Role.TOWARD
    described += " " + " ".join(variable.dimensions).lower().replace("_", " ")
    hinted = [one for one, hints in HINTS.items() if re.search(hints, described)]
    if name in BARE_NAMES and hinted[:1] != [kind]:
        return None if hinted else Meaning(role, UNSTATED)
    return Meaning(role, BY_NAME)


def _role(patterns: dict[Role, str], name: str) -> Role | None:
    return next((role for role, pattern in patterns.items() if re.fullmatch(pattern, name)), None)


def is_along_grid(variable: Variable, role: Role) -> bool | None:
    if role not in (Role.U, Role.V):
        return False
    if flag := attribute(variable, "GRIB_uvRelativeToGrid"):  # cfgrib calls them eastward either way.
        return flag == "1"
    if re.search(r"(^|_)(x|y|grid)_", word(variable, "standard_name")):
        return True
    if re.search(
        r"east|north|zonal|meridional", " ".join(word(variable, key) for key in ("standard_name", "long_name"))
    ):
        return False
    is_wrf_or_roms = "stagger" in variable.ncattrs() or "angle" in variable.group().variables
    return True if is_wrf_or_roms else None


def named_height(variable: Variable) -> float | None:
    """In metres, as in u100 or "80 metre wind"."""
    in_words = re.search(r"(\d+(?:\.\d+)?) ?(m|meters?|metres?)\b", word(variable, "long_name"))
    found = in_words or re.search(r"(\d\d+|\d(?=m))", variable.name.lower())
    return float(found[1]) if found else None


def unit_factor(variable: Variable, role: Role) -> float:
    """To m/s or to degrees."""
    units = attribute(variable, "units") or attribute(variable, "unit")
    if role in (Role.FROM, Role.TOWARD):
        if units.lower().startswith(("deg", "°", "rad")):
            return math.degrees(1) if units.lower().startswith("rad") else 1.0
        known = "degrees or radians"
    elif factor := metres_per_second(units):
        return factor
    else:
        known = "m/s, cm/s, km/h, knots or mph"
    raise InputError(f"has {f'the unknown units {shown(units)}' if units else 'no units'} (they may be {known})")


def metres_per_second(units: str) -> float | None:
    """
    >>> [metres_per_second(units) for units in ("m s**-1", "ms-1", "Meters per second", "cm.s^-1", "km/h", "m")]
    [1.0, 1.0, 1.0, 0.01, 0.2777777777777778, None]
    """
    text = " ".join(re.sub(r"[*^{}()]", "", units.lower()).replace("⁻¹", "-1").replace("_", " ").split())
    if text in SPEED.factors:
        return SPEED.factors[text] / 3.6
    found = _RATE.fullmatch(text)
    if not found or found[1] not in METRES or (duration := found[2] or found[3]) not in DURATION.factors:
        return None
    return METRES[found[1]] / (3600 * DURATION.factors[duration])
