"""The scenario file: what its keys mean, and their validation."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from deap_msr.errors import InputError, located, shown, suggestion
from deap_msr.files.documents import Fields
from deap_msr.files.text import label
from deap_msr.files.times import parse_time
from deap_msr.model.drift import DRIFTERS, drift
from deap_msr.model.geometry import LatLon
from deap_msr.model.scenario import (
    MAX_STORMS,
    MAX_UAVS,
    MAX_VESSELS,
    TURNAROUND,
    URGENT_WITHIN,
    Motion,
    Scenario,
    Station,
    Uav,
    Vessel,
    Wind,
)
from deap_msr.model.units import DURATION, SPEED, number, whole_number
from deap_msr.store.area_entries import MAX_AREAS, WIDEST_ON_EARTH, check_area_limits, parse_area, parse_storm
from deap_msr.store.deadlines import deadline
from deap_msr.store.values import (
    PLACE_KEYS,
    bearing_and_speed,
    boolean,
    duration,
    length,
    moment,
    place,
    position_of,
    positive,
    speed,
)

FORMAT = 2
TOP_KEYS = (
    *("format", "name", "start", "station", "stations", "uavs", "fleet", "speed", "endurance", "reserve", "turnaround"),
    *("contact_range", "on_scene", "position_error", "error_growth", "storms", "urgent_within", "no_fly"),
    *("wind", "current", "vessels", "done", "allow_late"),
)
UAV_KEYS = ("id", "station", "speed", "endurance", "reserve", "ready", "airborne", "full_endurance")
VESSEL_KEYS = (
    *("id", "name", *PLACE_KEYS, "contact_range", "on_scene", "deadline", "urgent"),
    *("motion", "seen", "position_error", "error_growth", "object", "priority", "persons"),
)
VESSEL_DEFAULTS = ("contact_range", "on_scene", "position_error", "error_growth")
DEFAULT_STATION = "station"
PRIORITY_WORDS = {"high": 1, "medium": 2, "normal": 2, "low": 3}

SETTINGS: dict[str, Callable[[Any], float]] = {
    "uavs": partial(whole_number, least=1, most=MAX_UAVS),
    "speed": partial(positive, SPEED),
    "endurance": partial(positive, DURATION),
    "reserve": duration,
    "turnaround": duration,
    "urgent_within": duration,
    "contact_range": length,
    "on_scene": duration,
    "position_error": length,
    "error_growth": speed,
}


def parse_scenario(document: object, default_name: str) -> Scenario:
    top = Fields(document)
    top.check_format(FORMAT)  # First, as a later format may have keys that are unknown here.
    top = Fields(document, TOP_KEYS)
    stations = parse_stations(top)
    kind = type(stations[0].position)
    wind = top.optional("wind", lambda value: Wind(*bearing_and_speed("from", value)), None)
    current = top.optional("current", lambda value: Motion(*bearing_and_speed("toward", value)), None)
    defaults = {key: top.optional(key, SETTINGS[key], 0.0) for key in VESSEL_DEFAULTS}
    start = top.optional("start", parse_time, None)
    # Only the passing of time, in a replanned scenario, puts a deadline in the past.
    vessel = partial(_vessel, kind, defaults, wind, current, partial(deadline, start, "done" in top))
    vessels, done = top.each("vessels", vessel, MAX_VESSELS), top.each("done", vessel, 10 * MAX_VESSELS)
    if not vessels and not done:
        raise InputError("there are no vessels; list at least one under 'vessels', or give --vessels")
    _check_unique("vessels", vessels + done)
    fleet, has_speed = _fleet(top, stations, wind)
    scenario = Scenario(
        top.optional("name", label, default_name),
        tuple(stations),
        tuple(fleet),
        tuple(vessels),
        tuple(top.each("storms", partial(parse_storm, kind), MAX_STORMS)),
        wind,
        has_speed,
        start,
        current,
        tuple(top.each("no_fly", partial(parse_area, kind), MAX_AREAS)),
        top.optional("urgent_within", duration, URGENT_WITHIN),
        top.optional("turnaround", duration, TURNAROUND),
        tuple(done) if "done" in top else None,
        top.optional("allow_late", boolean, False),
    )
    check_area_limits(scenario.no_fly)
    if not has_speed and (timed := next(_timed_settings(scenario), None)):
        raise InputError(f"{timed} needs a speed; set 'speed', or give --speed")
    if threatened := scenario.gale_arrivals:
        marked = (replace(one, urgent=True) if one.id in threatened and one.urgent is None else one for one in vessels)
        return replace(scenario, vessels=tuple(marked))
    return scenario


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


def _fleet(top: Fields, stations: list[Station], wind: Wind | None) -> tuple[list[Uav], bool]:
    _one_of(top, "uavs", "fleet")
    usual = {"speed": math.nan, "endurance": math.inf, "reserve": 0.0}
    usual = {key: top.optional(key, SETTINGS[key], value) for key, value in usual.items()}
    by_id = {station.id: station for station in stations}

    def station_named(value: object) -> Station:
        if label(value) not in by_id:
            raise InputError(f"there is no station {shown(value)}; {suggestion(value, by_id)}")
        return by_id[label(value)]

    def uav(value: object) -> Uav:
        fields = Fields(value, UAV_KEYS)
        own = {key: fields.optional(key, SETTINGS[key], default) for key, default in usual.items()}
        result = Uav(
            fields.required("id", label),
            fields.optional("station", station_named, stations[0]),
            own["speed"],
            own["endurance"],
            fields.optional("ready", duration, 0.0),
            fields.optional("airborne", partial(place, type(stations[0].position)), None),
            own["reserve"],
            fields.optional("full_endurance", SETTINGS["endurance"], None),
        )
        if result.reserve >= result.endurance and not result.airborne:
            raise InputError(f"reserve: {result.reserve:g} h must be less than the endurance of {result.endurance:g} h")
        if result.airborne and wind and result.speed <= wind.speed:
            raise InputError(
                f"is airborne at {result.speed:g} km/h in a wind of {wind.speed:g} km/h, so no route can bring it home;"
                " leave it out of the fleet"
            )
        return result

    fleet = top.each("fleet", uav, MAX_UAVS) or [
        uav({"id": name}) for name in numbered_uavs(int(top.required("uavs", SETTINGS["uavs"])))
    ]
    _check_unique("fleet", fleet)
    without_speed = [uav.id for uav in fleet if math.isnan(uav.speed)]
    if 0 < len(without_speed) < len(fleet):
        raise InputError(f"fleet: {without_speed[0]!r} has no speed, while others have; give it one, or set 'speed'")
    if without_speed:
        return [replace(uav, speed=1.0) for uav in fleet], False
    return fleet, True


def numbered_uavs(count: int) -> list[str]:
    return [f"UAV{index + 1}" for index in range(count)]


def _vessel(
    kind: type,
    defaults: Mapping[str, float],
    wind: Wind | None,
    current: Motion | None,
    parse_deadline: Callable[[Any], float],
    value: object,
) -> Vessel:
    fields = Fields(value, VESSEL_KEYS)
    drifter = fields.optional("object", drifter_named, "")
    motion, usual = fields.optional("motion", lambda value: Motion(*bearing_and_speed("course", value)), None), defaults
    if drifter and not motion:
        drifting, growth = drift(drifter, wind, current)
        motion, usual = drifting if drifting.speed else None, {**defaults, "error_growth": growth}
    own = {key: fields.optional(key, SETTINGS[key], default) for key, default in usual.items()}
    vessel = Vessel(
        fields.required("id", label),
        position_of(fields, kind),
        own["contact_range"],
        own["on_scene"],
        fields.optional("deadline", parse_deadline, math.inf),
        fields.optional("urgent", boolean, None),
        fields.optional("name", label, ""),
        motion,
        fields.optional("seen", _past, 0.0),
        own["position_error"],
        own["error_growth"],
        drifter,
        fields.optional("priority", priority, None),
        fields.optional("persons", persons, None),
    )
    if kind is LatLon and vessel.contact_range > WIDEST_ON_EARTH:
        raise InputError(f"contact_range: {vessel.contact_range:g} km is past the limit of {WIDEST_ON_EARTH:,} km")
    return vessel


def drifter_named(value: object) -> str:
    name = "-".join(label(value).lower().replace("_", " ").replace("liferaft", "life raft").split())
    if name not in DRIFTERS:
        raise InputError(f"unknown object {shown(value)}; {suggestion(name, DRIFTERS)}")
    return name


def priority(value: object) -> int:
    word = str(value).strip().lower()
    if rank := PRIORITY_WORDS.get(word):
        return rank
    if not re.fullmatch(r"p?0*[1-9]\d?([.,]0+)?", word):
        raise InputError(
            f"{shown(value)} must be a whole number from 1, which goes first, to 99; or high, medium or low"
        )
    return int(number(word.removeprefix("p"), None))


def persons(value: object) -> int:
    return whole_number(number(value), 0, 100_000)


def _past(value: object) -> float:
    if (hours := moment(value)) > 0:
        raise InputError(
            f"{shown(value)} is a fix from the future; it must be 0 or less, like -0.5 for half an hour ago"
        )
    return hours


def _check_unique(key: str, items: Sequence[Station | Uav | Vessel]) -> None:
    first: dict[str, int] = {}
    for index, item in enumerate(items):
        if first.setdefault(item.id, index) != index:
            with located(f"{key}[{index}]"):
                raise InputError(f"duplicate id {item.id!r}, as in {key}[{first[item.id]}]; ids must be unique")


def _timed_settings(scenario: Scenario) -> Iterator[str]:
    yield from (key for key in ("wind", "current") if getattr(scenario, key))
    for uav in scenario.fleet:
        used = {"endurance": uav.endurance < math.inf, "reserve": uav.reserve, "ready time": uav.ready}
        yield from (
            f"the {key} of {uav.id!r}" for key, value in (used | {"airborne start": uav.airborne}).items() if value
        )
    for vessel in scenario.vessels:
        used = {"deadline": vessel.deadline < math.inf, "on_scene time": vessel.on_scene, "seen time": vessel.seen}
        moves = {"object": vessel.drifter, "motion": vessel.motion, "error_growth": vessel.error_growth}
        yield from (f"the {key} of {vessel.id!r}" for key, value in (used | moves).items() if value)
    if any(storm.track for storm in scenario.storms) or any(area.moves for area in scenario.no_fly):
        yield "a track"
