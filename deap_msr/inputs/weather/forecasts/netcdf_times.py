"""The times of a NetCDF variable's steps."""

import re
from datetime import UTC, datetime
from typing import NamedTuple

import cftime
import netCDF4
import numpy as np

from deap_msr.errors import InputError, shown
from deap_msr.inputs.weather.forecasts.netcdf_variables import (
    Variable,
    attribute,
    coordinates,
    is_numeric,
    is_within,
    neighbours,
    numbers,
    word,
)
from deap_msr.model.units import DURATION

MOST_STEPS = 1_000_000
SECONDS = {unit: 3600 * hours for unit, hours in DURATION.factors.items()} | {"day": 86400, "days": 86400}
WRF_TIMES = "Times"


class Moment(NamedTuple):
    index: dict[str, int]
    """By dimension."""
    time: float | None
    run: float


class _Series(NamedTuple):
    dimensions: tuple[str, ...]
    seconds: np.ndarray

    def at(self, index: dict[str, int]) -> float:
        return float(self.seconds[tuple(index.get(name, 0) for name in self.dimensions)])


def moments(variable: Variable, dimensions: tuple[str, ...]) -> list[Moment]:
    """Along those of `dimensions` that time depends on. A file of several runs has two."""
    own = [one for one in coordinates(variable) if is_within(one, dimensions)]
    near = [one for one in (*own, *neighbours(variable).values()) if is_within(one, dimensions) and is_numeric(one)]
    dates = [one for one in near if " since " in word(one, "units")]
    runs = [_dates(one) for one in dates if _is_run(one)][:1]
    valid = sorted((one for one in dates if not _is_run(one)), key=lambda one: -one.ndim)
    if WRF_TIMES in neighbours(variable):
        terms = [_written_dates(neighbours(variable)[WRF_TIMES])]
    elif valid:
        terms = [_dates(valid[0])]
    else:
        terms = runs + [_durations(one) for one in near if runs and _is_lead(one)][:1]
    if not terms:
        _refuse_unread_time(own)
        return [Moment({}, None, 0.0)]
    sizes = {name: size for term in terms for name, size in zip(term.dimensions, term.seconds.shape, strict=True)}
    indices = (dict(zip(sizes, place, strict=True)) for place in np.ndindex(*sizes.values()))
    found = (Moment(at, sum(term.at(at) for term in terms), sum(run.at(at) for run in runs)) for at in indices)
    return [moment for moment in found if np.isfinite((moment.time or 0) + moment.run)]


def _is_run(variable: Variable) -> bool:
    by_name = re.search(r"ref(erence)?_?time|run|analysis|init", variable.name.lower())
    return bool(by_name) or word(variable, "standard_name") == "forecast_reference_time"


def _is_lead(variable: Variable) -> bool:
    by_name = variable.name.lower() in ("step", "leadtime", "lead_time", "forecast_period")
    return by_name or word(variable, "standard_name") == "forecast_period"


def _refuse_unread_time(own: list[Variable]) -> None:
    for one in own:
        if "time" in one.name.lower() and one.size > 1:
            units = shown(attribute(one, "units"))
            raise InputError(f"has its {one.name} in the units {units}; they must be like 'hours since 2026-01-31'")


def _durations(variable: Variable) -> _Series:
    if (units := word(variable, "units")) not in SECONDS:
        raise InputError(f"has its {variable.name} in the units {shown(units)}; they must be like 'hours'")
    return _Series(variable.dimensions, numbers(variable) * SECONDS[units])


def _dates(variable: Variable) -> _Series:
    if variable.size > MOST_STEPS:
        raise InputError(f"has {variable.size:,} steps; the limit is {MOST_STEPS:,}")
    units, calendar = attribute(variable, "units"), word(variable, "calendar") or "standard"
    seconds = numbers(variable)
    known = np.isfinite(seconds)
    try:
        seconds[known] = [_seconds(date) for date in cftime.num2date(seconds[known], _tidied(units), calendar)]
    except (ValueError, OverflowError, TypeError) as error:
        raise InputError(
            f"has times that cannot be read: {variable.name} is in {shown(units)}, calendar {shown(calendar)} ({error})"
        ) from None
    return _Series(variable.dimensions, seconds)


def _tidied(units: str) -> str:
    """cftime silently skips an offset of one digit, as in the example of the CF conventions.

    >>> _tidied("Seconds since 1992-10-8 15:15:42.5 -6:00")
    'seconds since 1992-10-8 15:15:42.5 -06:00'
    """
    unit, _, origin = units.split(None, 2)
    origin = re.sub(r"(:[\d.]+ ?[+-])(\d(:\d\d)?)$", r"\g<1>0\2", origin)
    origin = re.sub(r"([ T]\d\d?)(?= ?(Z|UTC)?$)", r"\1:00", origin)
    return f"{unit.lower()} since {origin}"


def _seconds(date: cftime.datetime) -> float:
    """A model's calendar, such as one without leap years, is taken by the dates that it names."""
    day = datetime(date.year, date.month, date.day, date.hour, date.minute, date.second, date.microsecond, UTC)
    return round(day.timestamp())


def _written_dates(variable: Variable) -> _Series:
    variable.set_auto_chartostring(False)
    texts = netCDF4.chartostring(variable[:])
    seconds = [datetime.fromisoformat(str(text)).replace(tzinfo=UTC).timestamp() for text in texts]
    return _Series(variable.dimensions[:1], np.array(seconds))
