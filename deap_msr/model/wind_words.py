"""Winds and wind margins as people say them. Reports and exports share these words."""

import math

from deap_msr.model.environment import Wind
from deap_msr.model.scenario import Scenario
from deap_msr.model.units import Units
from deap_msr.model.wind_margin import Borne, WindMargin

WHOLE_FROM = 10
"""A speed below this is told to a tenth."""
LIMITS = {
    "endurance": "its endurance",
    "ship": "the speed of its ship",
    "max_wind": "its max_wind",
    "airspeed": "its airspeed",
}


def show_speed(units: Units, kmh: float, at_most: bool = False) -> str:
    """No finer than a forecast deserves.

    >>> from deap_msr.model.units import METRIC
    >>> show_speed(METRIC, 36.8), show_speed(METRIC, 36.8, at_most=True), show_speed(METRIC, 2.34)
    ('37 km/h', '36 km/h', '2.3 km/h')
    """
    parts = 1 if kmh >= WHOLE_FROM * units.km else 10
    count = round(parts * kmh / units.km, 3)
    return f"{(math.floor(count) if at_most else round(count)) / parts:g} {units.speed_name}"


def show_wind(units: Units, velocity: complex) -> str:
    """Where it blows from, and how hard."""
    wind = Wind.of(velocity)
    return f"{round(wind.direction) % 360:03}° {show_speed(units, wind.speed)}" if wind.speed else "calm"


def show_wind_margin(scenario: Scenario, margin: WindMargin, has_reserve: bool) -> str:
    """Such as "40% stronger (up to 56 km/h), limited by its endurance"."""
    most, limit, with_reserve = margin
    if most is None:
        return f"none; it is past {LIMITS[limit]} already"
    words = _show_borne(scenario, most) + " from any side" * (most.percent is None) + f", limited by {LIMITS[limit]}"
    if not has_reserve:
        return words
    if with_reserve == most and limit != "endurance":
        return f"{words}; its reserve stays whole"
    used = "with its reserve used up" if limit == "endurance" else "using some of its reserve"
    if with_reserve is None:
        return f"{words}, {used}; the plan draws on it already"
    if with_reserve.percent == 0:
        return f"{words}, {used}; any stronger wind draws on it"
    return f"{words}, {used}; that stays whole in {_show_borne(scenario, with_reserve)}"


def _show_borne(scenario: Scenario, borne: Borne) -> str:
    speed = show_speed(scenario.units, borne.speed, at_most=True)
    if borne.percent is None:
        return f"a steady wind of {speed}"
    return f"a wind {f'{borne.percent}%' if borne.percent else 'under 1%'} stronger (up to {speed})"
