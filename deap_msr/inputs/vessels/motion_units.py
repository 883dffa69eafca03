"""The units of courses and speeds, in a title or a cell. Each comes in lower case, without spaces or punctuation."""

import math
import re

from deap_msr.errors import InputError, shown
from deap_msr.model.units import NAUTICAL_MILE, SPEED

MOTION_ROLES = ("course", "heading", "speed")
RADIAN = math.degrees(1)
METRE_A_SECOND = SPEED.factors["m/s"]
TENTH = 0.1

_SPEEDS = {
    r"kts?|kns?|knots?|(nmi?|nauticalmiles?)(per|p)?(h|hr|hour)": NAUTICAL_MILE,
    r"kph|(km|kilomet(re|er)s?)(per|p)?(h|hr|hour)1?": 1.0,
    r"(m|met(re|er)s?)(per|p)?(s|sec|second)1?": METRE_A_SECOND,
    r"cm(per|p)?s(ec)?1?": METRE_A_SECOND / 100,
    r"mph|(mi|miles?)(per)?(h|hr|hour)": SPEED.factors["mph"],
    r"fps|(ft|feet)(per)?(s|sec|second)": 0.3048 * METRE_A_SECOND,
}
_ANGLES = {r"deg(s|rees?)?|grad|º": 1.0, r"rad(s|ians?)?": RADIAN, r"cdeg": 0.01}
_SCALES = {r"x?001|1100|x100|hundredths?": 0.01, r"x?01|110(?:ths?)?|x10|tenths?|deci|(?<=[a-z])10": TENTH}
_SCALED = r"(?:{0})(?:ofa?)?(.*)|(.*?)(?:{0})"
_TRUE = re.compile(r"^true|t(rue)?(north)?$")
_MAGNETIC = re.compile(r"(deg(rees?)?|º)?[mc]|.*(mag|compass).*")
_SIGNAL_K = re.compile(r"navigation[._/][a-zA-Z]+(\.value)?|(courseOverGround|heading)(True|Magnetic)(\.value)?")


def speed_factor(unit: str) -> float | None:
    """To km/h. A bare scale, such as 'x10', is one of knots, as in AIS.

    >>> [speed_factor(unit) for unit in ("ms", "01kn", "knots10", "furlongs")]
    [3.6, 0.1852, 0.1852, None]
    """
    return _factor(unit, _SPEEDS, NAUTICAL_MILE)


def angle_factor(unit: str) -> float | None:
    """To degrees."""
    plain = _TRUE.sub("", unit)
    return _factor(plain, _ANGLES, 1.0) if plain else 1.0


def _factor(unit: str, factors: dict[str, float], usual: float) -> float | None:
    for pattern, factor in factors.items():
        if re.fullmatch(pattern, unit):
            return factor
    for pattern, scale in _SCALES.items():
        if scaled := re.fullmatch(_SCALED.format(pattern), unit):
            rest = scaled[scaled.lastindex or 0]
            whole = _factor(rest, factors, usual) if rest else usual
            return whole and round(scale * whole, 12)
    return None


def is_magnetic(unit: str) -> bool:
    return bool(_MAGNETIC.fullmatch(unit))


def is_unit_of(role: str, unit: str) -> bool:
    return bool(speed_factor(unit) if role == "speed" else angle_factor(unit) or is_magnetic(unit))


def is_signal_k(title: str) -> bool:
    """Its values are in radians and m/s."""
    return bool(_SIGNAL_K.fullmatch(title))


def is_over_ground(title: str) -> bool:
    """Such titles come with AIS data."""
    return bool(re.search(r"[cs]\.?o\.?g|ground", title.lower()))


def title_factor(role: str, title: str, unit: str) -> float:
    """To degrees or km/h; 0 if the title does not say."""
    if is_signal_k(title) and unit in ("", "true"):
        return METRE_A_SECOND if role == "speed" else RADIAN
    if role == "speed":
        return _speed_title_factor(title, unit)
    if is_magnetic(unit) or re.fullmatch(r"mils?|gons?|grad(s|ians?)|points", unit):
        raise InputError(f"column {shown(title)} must be in degrees true, not magnetic or in another unit")
    # Other words in the brackets are remarks, such as "0-360".
    return (angle_factor(unit) or 0.0) if unit else 0.0


def _speed_title_factor(title: str, unit: str) -> float:
    if not unit:
        return NAUTICAL_MILE if is_over_ground(title) else 0.0
    if not (factor := speed_factor(unit)):
        raise InputError(f"column {shown(title)} has the unit {shown(unit)}; use {SPEED.example}")
    return factor
