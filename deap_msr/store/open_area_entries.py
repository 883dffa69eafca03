"""Open areas, and the parts kept of large airspace files, in the scenario file."""

import math
from collections.abc import Sequence
from typing import Any

from deap_msr.errors import InputError, shown
from deap_msr.files.documents import Fields
from deap_msr.files.times import iso_time, parse_time
from deap_msr.model.areas import Polygon
from deap_msr.model.geometry import LatLon
from deap_msr.model.open_areas import OpenArea, Terms
from deap_msr.model.periods import HOURS_A_WEEK, Period
from deap_msr.model.units import LENGTH, quantity
from deap_msr.store.area_entries import area_entry, corners_in, parse_area
from deap_msr.store.scenario_keys import OPEN_AREA_KEYS, TERM_KEYS
from deap_msr.store.values import duration, those_set

MAX_OPEN_AREAS, MAX_OPEN_CORNERS = 1_000, 30_000
"""The search never sees them, but the scenario file must stay quick to read."""
MAX_KEPT = 20
PERIOD_KEYS = ("from", "until", "weekly")


def parse_open_area(kind: type, value: object) -> OpenArea:
    fields = Fields(value, OPEN_AREA_KEYS)
    outline = {key: item for key, item in fields.values.items() if key not in TERM_KEYS}
    area = parse_area(kind, outline, most_corners=MAX_OPEN_CORNERS)
    if area.moves:
        raise InputError("track: an open area cannot move; list it under 'no_fly'")
    return OpenArea(area, Terms(fields.optional("floor", _floor, 0.0), tuple(fields.each("active", _period))))


def check_open_limits(open_areas: Sequence[OpenArea]) -> None:
    if (corners := corners_in([one.area for one in open_areas])) > MAX_OPEN_CORNERS:
        raise InputError(f"open_areas: they have {corners:,} corners; the limit is {MAX_OPEN_CORNERS:,}")


def parse_kept(kind: type, value: object) -> Polygon:
    area = parse_area(kind, Fields(value, ("source", "corners")).values)
    if kind is not LatLon or not isinstance(area, Polygon) or not area.source:
        raise InputError("must have a 'source', and 'corners' with lat/lon")
    return area


def open_area_entry(one: OpenArea) -> dict[str, Any]:
    active = [_period_entry(period) for period in one.terms.periods]
    return area_entry(one.area) | those_set(floor=one.terms.floor or None, active=active or None)


def _floor(value: object) -> float:
    if (metres := 1000 * quantity(value, LENGTH, unit=0.001)) < 0:
        raise InputError(f"{shown(value)} must be 0 or more")
    return round(metres, 3)


def _period(value: object) -> Period:
    fields = Fields(value, PERIOD_KEYS)
    begin, end = fields.optional("from", parse_time, -math.inf), fields.optional("until", parse_time, math.inf)
    if end < begin:
        raise InputError(f"until: {shown(fields.values['until'])} must not be before 'from'")
    return Period(begin, end, tuple(fields.each("weekly", _hours_of_the_week)))


def _hours_of_the_week(value: object) -> tuple[float, float]:
    hours = list(map(duration, value)) if isinstance(value, list | tuple) else []
    if len(hours) != 2 or not hours[0] <= hours[1] <= 2 * HOURS_A_WEEK:
        raise InputError(f"{shown(value)} must be two rising hours after Monday 00:00 UTC, like [8, 16]")
    return hours[0], hours[1]


def _period_entry(period: Period) -> dict[str, Any]:
    ends = {key: iso_time(time) for key, time in (("from", period.begin), ("until", period.end)) if math.isfinite(time)}
    return ends | those_set(weekly=[list(hours) for hours in period.weekly] or None)
