"""Storms and no-fly areas in the scenario file."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, TypeVar

from deap_msr.errors import InputError, shown
from deap_msr.files.documents import Fields
from deap_msr.model.areas import WINDS, Area, Avoidance, Circle, Polygon, Quadrants, Round, Storm, circle_at
from deap_msr.model.environment import Wind
from deap_msr.model.geometry import LatLon, Position
from deap_msr.model.track import Waypoint
from deap_msr.model.units import whole_number
from deap_msr.store.key_values import read_key, read_keys, written_keys
from deap_msr.store.scenario_keys import AREA_KEYS, POSITION_KEYS, STORM_KEYS, STORM_TRACK_KEYS
from deap_msr.store.values import bearing_and_speed, length, moment, place, position_of, speed, those_set
from deap_msr.store.weather_entries import wind_entry

MAX_AREAS = 200
MAX_CORNERS = 5_000
"""Of all fixed areas. The search keeps the shortest way between every two."""
CORNERS_OF_A_CIRCLE = 64
MAX_MOVING_AREAS = 20
MAX_TRACK = 500
WIDEST_ON_EARTH = 5_000
CIRCLE_KEYS = (*POSITION_KEYS, "radius")
STRONGER = ("radius_50kt", "radius_64kt")
QUADRANT_KEYS = tuple(f"{knots}kt" for knots in WINDS)
HIGHEST_PEAK = 500.0
"""km/h. No storm has come near it."""

Timed = TypeVar("Timed", Circle, Waypoint)


def parse_storm(kind: type, value: object) -> Storm:
    fields = Fields(value, STORM_KEYS)
    track = _track(fields, kind, STORM_TRACK_KEYS)
    now = _circle(fields, kind, 0.0) if _has_circle(fields) or not track else circle_at(track, 0.0)
    return Storm(
        **read_keys(fields, STORM_KEYS),
        position=now.position,
        radius=now.radius,
        radius_50kt=now.radius_50kt,
        radius_64kt=now.radius_64kt,
        track=track,
        peak_wind=fields.optional("peak_wind", _peak_wind, None),
        quadrants=fields.optional("quadrants", _quadrants, None),
        ambient=fields.optional("ambient", lambda value: Wind(*bearing_and_speed("from", value)), None),
    )


def parse_area(kind: type, value: object, most_corners: int = MAX_CORNERS) -> Area:
    fields = Fields(value, AREA_KEYS)
    declared = read_keys(fields, AREA_KEYS)
    if sum(("corners" in fields, "track" in fields, _has_circle(fields))) != 1:
        raise InputError("must be one of a circle (a position and 'radius'), a polygon ('corners') and a 'track'")
    if "corners" in fields:
        return checked_polygon(fields.each("corners", partial(place, kind), most_corners), **declared)
    track = _track(fields, kind, ("time", *CIRCLE_KEYS)) or (_circle(fields, kind, 0.0),)
    if kind is LatLon and (widest := max(circle.radius for circle in track)) > WIDEST_ON_EARTH:
        raise InputError(f"radius: {widest:g} km is past the limit of {WIDEST_ON_EARTH:,} km")
    return Round(track, **declared, avoids=fields.optional("avoids", _avoidance, None))


def checked_polygon(corners: Sequence[Position], name: str, source: str) -> Polygon:
    import shapely

    distinct = [one for one, following in pairwise([*corners, *corners[:1]]) if one != following]
    if len(distinct) < 3:
        raise InputError(f"corners: there are {len(set(corners))} different ones; a polygon needs at least 3")
    polygon = Polygon(tuple(distinct), name, source)
    west, _, east, _ = polygon.shape.bounds
    if polygon.geographic and east - west >= 180:
        raise InputError(f"corners: they span {east - west:g} degrees of longitude; the limit is 180. Split the area")
    if not polygon.shape.is_valid:
        where = shapely.is_valid_reason(polygon.shape).partition("[")[2].rstrip("]").split()
        near = ", ".join(f"{float(value):.6g}" for value in where[:: -1 if polygon.geographic else 1])
        raise InputError(
            f"corners: the polygon crosses or touches itself near {near}; list them in order round its edge"
        )
    return polygon


def check_area_limits(areas: Sequence[Area]) -> None:
    if len(areas) > MAX_AREAS:
        raise InputError(f"no_fly: there are {len(areas):,} areas; the limit is {MAX_AREAS}")
    if (moving := sum(area.moves for area in areas)) > MAX_MOVING_AREAS:
        raise InputError(f"no_fly: {moving} areas move; the limit is {MAX_MOVING_AREAS}")
    if (corners := corners_in(areas)) > MAX_CORNERS:
        raise InputError(
            f"no_fly: the areas have {corners:,} corners, counting {CORNERS_OF_A_CIRCLE} for a circle;"
            f" the limit is {MAX_CORNERS:,}. Simplify them, or leave out those far from the routes"
        )


def corners_in(areas: Sequence[Area]) -> int:
    return sum(len(one.corners) if isinstance(one, Polygon) else CORNERS_OF_A_CIRCLE * (not one.moves) for one in areas)


def _has_circle(fields: Fields) -> bool:
    return any(key in fields for key in CIRCLE_KEYS)


def _circle(fields: Fields, kind: type, time: float) -> Circle:
    strong, strongest = (read_key(fields, STORM_KEYS[key]) for key in STRONGER)
    peak, quadrants = fields.optional("peak_wind", _peak_wind, None), fields.optional("quadrants", _quadrants, None)
    return Circle(
        time, position_of(fields, kind), fields.required("radius", length), strong, strongest, peak, quadrants
    )


def _peak_wind(value: object) -> float:
    if (peak := speed(value)) > HIGHEST_PEAK:
        raise InputError(f"{shown(value)} is past the limit of {HIGHEST_PEAK:g} km/h")
    return peak


def _quadrants(value: object) -> tuple[Quadrants | None, ...]:
    fields = Fields(value, QUADRANT_KEYS)

    def radii(key: str) -> Quadrants:
        if len(four := fields.each(key, length)) != 4:
            raise InputError(f"{key}: {shown(fields.values[key])} must give four radii, NE, SE, SW and NW")
        return tuple(four)

    return tuple(radii(key) if key in fields else None for key in QUADRANT_KEYS)


def _track(owner: Fields, kind: type, keys: Collection[str]) -> tuple[Circle, ...]:
    def entry(value: object) -> Circle:
        fields = Fields(value, keys)
        return _circle(fields, kind, fields.required("time", moment))

    return timed_entries(owner, entry)


def timed_entries(owner: Fields, entry: Callable[[object], Timed]) -> tuple[Timed, ...]:
    """Those of its `track`, whose times must rise."""
    track = owner.each("track", entry, MAX_TRACK)
    if "track" in owner and not track:
        raise InputError("track: the list is empty; it needs at least one entry")
    for index, (before, after) in enumerate(pairwise(track), 1):
        if after.time <= before.time:
            raise InputError(
                f"track[{index}]: time: {after.time:g} h must be later than the {before.time:g} h before it"
            )
    return tuple(track)


def _avoidance(value: object) -> Avoidance:
    fields = Fields(value, Avoidance._fields)
    if (knots := fields.required("knots", partial(whole_number, least=0))) not in WINDS:
        raise InputError(f"knots: {shown(knots)} must be 34, 50 or 64")
    return Avoidance(knots, fields.required("margin", length), fields.required("margin_growth", speed))


def storm_entry(storm: Storm) -> dict[str, Any]:
    ambient, track = storm.ambient and wind_entry(storm.ambient), _track_entries(storm.track) or None
    return written_keys(storm, STORM_KEYS, **_placed(storm.now), ambient=ambient, track=track)


def area_entry(area: Area) -> dict[str, Any]:
    if isinstance(area, Polygon):
        return written_keys(area, AREA_KEYS, corners=[corner._asdict() for corner in area.corners])
    shape = (
        {"track": _track_entries(area.track)} if len(area.track) > 1 or area.track[0].time else _placed(area.track[0])
    )
    return written_keys(area, AREA_KEYS, **shape, avoids=area.avoids and area.avoids._asdict())


def _placed(circle: Circle) -> dict[str, Any]:
    quadrants = {key: list(radii) for key, radii in zip(QUADRANT_KEYS, circle.quadrants or (), strict=False) if radii}
    return those_set(
        **circle.position._asdict(),
        radius=circle.radius,
        radius_50kt=circle.radius_50kt,
        radius_64kt=circle.radius_64kt,
        peak_wind=circle.peak_wind,
        quadrants=quadrants or None,
    )


def _track_entries(track: Sequence[Circle]) -> list[dict[str, Any]]:
    return [{"time": circle.time, **_placed(circle)} for circle in track]
