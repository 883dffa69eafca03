"""The scenario file: validation on the way in, plain numbers on the way out."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from deap_msr.errors import InputError, located, shown, suggestion
from deap_msr.files.documents import Fields
from deap_msr.files.positions import latitude, longitude
from deap_msr.files.text import label
from deap_msr.model.geometry import LatLon, Point, Position
from deap_msr.model.scenario import MAX_STORMS, MAX_UAVS, MAX_VESSELS, Scenario, Station, Storm, Uav, Vessel, Wind
from deap_msr.model.units import DURATION, LENGTH, SPEED, Dimension, number, quantity, whole_number

FORMAT = 1
PLACE_KEYS = ("lat", "lon", "x", "y")
TOP_KEYS = (
    *("format", "name", "station", "stations", "uavs", "fleet", "speed", "endurance"),
    *("contact_range", "on_scene", "storms", "wind", "vessels"),
)
VESSEL_KEYS = ("id", "name", *PLACE_KEYS, "contact_range", "on_scene", "deadline", "urgent")
SMALLEST = 1e-6
WIDEST_RANGE_ON_EARTH = 5_000
DEFAULT_STATION = "station"

length = partial(quantity, dimension=LENGTH)
duration = partial(quantity, dimension=DURATION)


def _positive(dimension: Dimension, value: object) -> float:
    amount = quantity(value, dimension)
    if amount < SMALLEST:
        raise InputError(f"{shown(value)} must be more than 0 (at least {SMALLEST:g})")
    return amount


SETTINGS: dict[str, Callable[[Any], float]] = {
    "uavs": partial(whole_number, least=1, most=MAX_UAVS),
    "speed": partial(_positive, SPEED),
    "endurance": partial(_positive, DURATION),
    "contact_range": length,
    "on_scene": duration,
}


def parse_scenario(document: object, default_name: str) -> Scenario:
    top = Fields(document)
    top.check_format(FORMAT)  # First, as a later format may have keys that are unknown here.
    top = Fields(document, TOP_KEYS)
    stations = parse_stations(top)
    kind = type(stations[0].position)
    defaults = {key: top.optional(key, SETTINGS[key], 0.0) for key in ("contact_range", "on_scene")}
    vessels = top.each("vessels", partial(_vessel, kind, defaults), MAX_VESSELS)
    if not vessels:
        raise InputError("there are no vessels; list at least one under 'vessels', or give --vessels")
    _check_unique("vessels", vessels)
    fleet, has_speed = _fleet(top, stations)
    scenario = Scenario(
        top.optional("name", label, default_name),
        tuple(stations),
        tuple(fleet),
        tuple(vessels),
        tuple(top.each("storms", partial(_storm, kind), MAX_STORMS)),
        top.optional("wind", _wind, None),
        has_speed,
    )
    if not has_speed and (timed := _first_timed_setting(scenario)):
        raise InputError(f"{timed} needs a speed; set 'speed', or give --speed")
    return scenario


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


def _one_of(top: Fields, single: str, many: str) -> None:
    if (single in top) == (many in top):
        problem = "are both set; keep one" if single in top else f"are both missing; set one, or give --{single}"
        raise InputError(f"{single!r} and {many!r} {problem}")
    if many in top and top.values[many] in ([], ()):
        raise InputError(f"{many}: the list is empty; it needs at least one entry")


def parse_stations(top: Fields) -> list[Station]:
    _one_of(top, "station", "stations")
    kind = None

    def station(value: object) -> Station:
        nonlocal kind
        fields = Fields(value, ("id", *PLACE_KEYS))
        name = fields.required("id", label) if "stations" in top else fields.optional("id", label, DEFAULT_STATION)
        position = position_of(fields, kind)
        kind = type(position)
        return Station(name, position)

    stations = top.each("stations", station, MAX_UAVS) or [top.required("station", station)]
    _check_unique("stations", stations)
    return stations


def _fleet(top: Fields, stations: list[Station]) -> tuple[list[Uav], bool]:
    _one_of(top, "uavs", "fleet")
    speed = top.optional("speed", SETTINGS["speed"], math.nan)
    endurance = top.optional("endurance", SETTINGS["endurance"], math.inf)
    by_id = {station.id: station for station in stations}

    def station_named(value: object) -> Station:
        if label(value) not in by_id:
            raise InputError(f"there is no station {shown(value)}; {suggestion(value, by_id)}")
        return by_id[label(value)]

    def uav(value: object) -> Uav:
        fields = Fields(value, ("id", "station", "speed", "endurance"))
        return Uav(
            fields.required("id", label),
            fields.optional("station", station_named, stations[0]),
            fields.optional("speed", SETTINGS["speed"], speed),
            fields.optional("endurance", SETTINGS["endurance"], endurance),
        )

    fleet = top.each("fleet", uav, MAX_UAVS) or [
        uav({"id": name}) for name in _numbered(int(top.required("uavs", SETTINGS["uavs"])))
    ]
    _check_unique("fleet", fleet)
    without_speed = [uav.id for uav in fleet if math.isnan(uav.speed)]
    if 0 < len(without_speed) < len(fleet):
        raise InputError(f"fleet: {without_speed[0]!r} has no speed, while others have; give it one, or set 'speed'")
    if without_speed:
        return [Uav(uav.id, uav.station, 1.0, uav.endurance) for uav in fleet], False
    return fleet, True


def _numbered(count: int) -> list[str]:
    return [f"UAV{index + 1}" for index in range(count)]


def _vessel(kind: type, defaults: Mapping[str, float], value: object) -> Vessel:
    fields = Fields(value, VESSEL_KEYS)
    vessel = Vessel(
        fields.required("id", label),
        position_of(fields, kind),
        fields.optional("contact_range", length, defaults["contact_range"]),
        fields.optional("on_scene", duration, defaults["on_scene"]),
        fields.optional("deadline", duration, math.inf),
        fields.optional("urgent", _boolean, None),
        fields.optional("name", label, ""),
    )
    if kind is LatLon and vessel.contact_range > WIDEST_RANGE_ON_EARTH:
        raise InputError(
            f"contact_range: {vessel.contact_range:g} km is past the limit of {WIDEST_RANGE_ON_EARTH:,} km"
        )
    return vessel


def _boolean(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{shown(value)} must be true or false")
    return value


def _storm(kind: type, value: object) -> Storm:
    fields = Fields(value, ("name", *PLACE_KEYS, "radius"))
    return Storm(position_of(fields, kind), fields.required("radius", length), fields.optional("name", label, ""))


def _wind(value: object) -> Wind:
    fields = Fields(value, ("from", "speed"))
    direction = fields.required("from", number)
    if not 0 <= direction <= 360:
        raise InputError(f"from: {direction:g} must be from 0 to 360 degrees")
    return Wind(direction, fields.required("speed", partial(quantity, dimension=SPEED)))


def _check_unique(key: str, items: Sequence[Station | Uav | Vessel]) -> None:
    first: dict[str, int] = {}
    for index, item in enumerate(items):
        if first.setdefault(item.id, index) != index:
            with located(f"{key}[{index}]"):
                raise InputError(f"duplicate id {item.id!r}, as in {key}[{first[item.id]}]; ids must be unique")


def _first_timed_setting(scenario: Scenario) -> str | None:
    settings = ["wind"] if scenario.wind else []
    settings += [f"the endurance of {uav.id!r}" for uav in scenario.fleet if uav.endurance < math.inf]
    settings += [f"the deadline of {vessel.id!r}" for vessel in scenario.vessels if vessel.deadline < math.inf]
    settings += [f"the on_scene time of {vessel.id!r}" for vessel in scenario.vessels if vessel.on_scene]
    return settings[0] if settings else None


def scenario_document(scenario: Scenario) -> dict[str, Any]:
    """The inverse of `parse_scenario`. A value that all UAVs or vessels share stands once, at the top."""
    document: dict[str, Any] = {"format": FORMAT, "name": scenario.name}
    several = [station.id for station in scenario.stations] != [DEFAULT_STATION]
    if several:
        document["stations"] = [{"id": station.id, **station.position._asdict()} for station in scenario.stations]
    else:
        document["station"] = scenario.stations[0].position._asdict()
    fleet = [
        _set(id=uav.id, station=uav.station.id if several else None, speed=uav.speed if scenario.has_speed else None)
        | _set(endurance=uav.endurance)
        for uav in scenario.fleet
    ]
    vessels = [
        _set(id=vessel.id, name=vessel.name, **vessel.position._asdict(), contact_range=vessel.contact_range)
        | _set(on_scene=vessel.on_scene or None, deadline=vessel.deadline, urgent=vessel.urgent)
        for vessel in scenario.vessels
    ]
    shared = _hoisted(fleet, "speed", "endurance") | _hoisted(vessels, "contact_range", "on_scene")
    plain_fleet = fleet == [{"id": name} for name in _numbered(len(fleet))]
    document |= ({"uavs": len(fleet)} if plain_fleet else {"fleet": fleet}) | shared
    if scenario.wind:
        document["wind"] = {"from": scenario.wind.direction, "speed": scenario.wind.speed}
    storms = [_set(name=storm.name, **storm.position._asdict(), radius=storm.radius) for storm in scenario.storms]
    return document | {"storms": storms, "vessels": vessels}


def _set(**values: object) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value not in (None, "", math.inf)}


def _hoisted(items: list[dict[str, Any]], *keys: str) -> dict[str, Any]:
    shared = {key: items[0][key] for key in keys if key in items[0] and len({item.get(key) for item in items}) == 1}
    for item in items:
        for key in shared:
            del item[key]
    return shared
