"""Reading the scenario file: how its parts fit together. `scenario_keys.py` declares the keys."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from deap_msr.errors import InputError, located, shown, suggestion
from deap_msr.files.documents import Fields
from deap_msr.files.text import label
from deap_msr.model.adrift import set_adrift
from deap_msr.model.airframes import AIRFRAMES
from deap_msr.model.environment import Environment
from deap_msr.model.geometry import LatLon
from deap_msr.model.objectives import SEARCH_OBJECTIVES
from deap_msr.model.scenario import MAX_STORMS, MAX_UAVS, MAX_VESSELS, Scenario, Station, Uav, Vessel, Wind
from deap_msr.model.weights import derived_weight
from deap_msr.store import kinds
from deap_msr.store.area_entries import MAX_AREAS, WIDEST_ON_EARTH, check_area_limits, parse_area, parse_storm
from deap_msr.store.deadlines import deadline
from deap_msr.store.key import Keys, also_at_top
from deap_msr.store.key_values import RULES, Rules, is_set, read_key, read_keys
from deap_msr.store.open_area_entries import MAX_KEPT, MAX_OPEN_AREAS, check_open_limits, parse_kept, parse_open_area
from deap_msr.store.scenario_keys import NEWEST_FORMAT, SCENARIO_KEYS, STATION_KEYS, TOP_KEYS, UAV_KEYS, VESSEL_KEYS
from deap_msr.store.search_entries import check_sweep_widths, parse_sweeps
from deap_msr.store.station_entries import check_can_catch, parse_station
from deap_msr.store.track_entries import own_position, parse_waypoints
from deap_msr.store.values import place
from deap_msr.store.weather_entries import parse_current, parse_wind

DEFAULT_STATION = "station"
MAX_DONE = 10 * MAX_VESSELS
"""Each replanning may add as many as one scenario holds."""
SPEED_NOT_GIVEN = math.nan
PAPERS_SPEED = 1.0
"""That of a fleet without a speed. Its times are then distances flown."""


def parse_scenario(document: object, default_name: str, folder: Path = Path()) -> Scenario:
    """`folder` holds the grids that it names."""
    Fields(document).check_format(NEWEST_FORMAT)  # First, as a later format may have keys that are unknown here.
    top = Fields(document, TOP_KEYS)
    stations = parse_stations(top)
    position_type = type(stations[0].position)
    grid_rules: Rules = {
        **RULES,
        kinds.WIND: partial(parse_wind, folder=folder, geographic=position_type is LatLon),
        kinds.CURRENT: partial(parse_current, folder=folder, geographic=position_type is LatLon),
    }
    settings = read_keys(top, SCENARIO_KEYS, grid_rules, usual={"name": default_name})
    weather = Environment(settings["wind"], settings["current"], wind_aloft=settings["wind_aloft"])
    is_replanned = "done" in top  # Only then has time passed, which may put a deadline in the past.
    rules: Rules = {
        **RULES,
        kinds.POSITION: partial(place, position_type),
        kinds.DEADLINE: partial(deadline, settings["start"], is_replanned),
    }
    vessels, done, with_own_growth = _vessels(top, rules, position_type)
    times = airframe_times(settings["airframe"], settings["altitude"])
    fleet, has_speed = _fleet(top, rules, stations, weather.uniform_wind, times)
    scenario = Scenario(
        **settings,
        stations=tuple(stations),
        fleet=tuple(fleet),
        has_speed=has_speed,
        vessels=tuple(vessels),
        done=tuple(done) if is_replanned else None,
        storms=tuple(top.each("storms", partial(parse_storm, position_type), MAX_STORMS)),
        no_fly=tuple(top.each("no_fly", partial(parse_area, position_type), MAX_AREAS)),
        open_areas=tuple(top.each("open_areas", partial(parse_open_area, position_type), MAX_OPEN_AREAS)),
        kept_airspace=tuple(top.each("kept_airspace", partial(parse_kept, position_type), MAX_KEPT)),
    )
    check_area_limits(scenario.no_fly)
    check_open_limits(scenario.open_areas)
    if not has_speed and (timed := next(_what_needs_a_speed(scenario), None)):
        raise InputError(f"{timed} needs a speed; set 'speed', or give --speed")
    if scenario.has_sweep_width and "objectives" not in top:
        scenario = replace(scenario, objectives=SEARCH_OBJECTIVES)
    scenario = set_adrift(scenario, with_own_growth)
    check_sweep_widths(scenario)
    return _without_derived_weights(_with_threatened_vessels_urgent(scenario))


def parse_stations(top: Fields) -> list[Station]:
    _check_one_of(top, "station", "stations")
    usual = {} if "stations" in top else {"id": DEFAULT_STATION}
    position_type = None

    def parse_next(value: object) -> Station:
        nonlocal position_type
        station = parse_station(value, position_type, usual)
        position_type = type(station.position)
        return station

    stations = top.each("stations", parse_next, MAX_UAVS) or [top.required("station", parse_next)]
    _check_unique("stations", stations)
    return stations


def _fleet(
    top: Fields, rules: Rules, stations: list[Station], wind: Wind | None, times: Mapping[str, float]
) -> tuple[list[Uav], bool]:
    """The UAVs, and whether they have a speed."""
    _check_one_of(top, "uavs", "fleet")
    usual = read_keys(top, also_at_top(UAV_KEYS), rules, usual={"speed": SPEED_NOT_GIVEN, **times})
    station_named = partial(_station_named, {station.id: station for station in stations})

    def parse_uav(value: object) -> Uav:
        fields = Fields(value, UAV_KEYS)
        own = read_keys(fields, UAV_KEYS, rules, usual)
        uav = Uav(**own, station=fields.optional("station", station_named, stations[0]))
        _check_uav(uav, wind)
        return uav

    if "fleet" in top:
        fleet = top.each("fleet", parse_uav, MAX_UAVS)
    else:
        fleet = [parse_uav({"id": name}) for name in numbered_uavs(read_key(top, TOP_KEYS["uavs"]))]
    _check_unique("fleet", fleet)
    without_speed = [uav.id for uav in fleet if math.isnan(uav.speed)]
    if 0 < len(without_speed) < len(fleet):
        raise InputError(f"fleet: {without_speed[0]!r} has no speed, while others have; give it one, or set 'speed'")
    if without_speed:
        return [replace(uav, speed=PAPERS_SPEED) for uav in fleet], False
    return fleet, True


def airframe_times(name: str, altitude: float) -> dict[str, float]:
    """For the UAVs that state none."""
    if not (airframe := AIRFRAMES.get(name)):
        return {}
    return {"climb": airframe.climb(altitude), "descent": airframe.descent(altitude)}


def numbered_uavs(count: int) -> list[str]:
    return [f"UAV{index + 1}" for index in range(count)]


def _station_named(stations: Mapping[str, Station], value: object) -> Station:
    if label(value) not in stations:
        raise InputError(f"there is no station {shown(value)}; {suggestion(value, stations)}")
    return stations[label(value)]


def _check_uav(uav: Uav, wind: Wind | None) -> None:
    if uav.reserve >= uav.endurance and not uav.airborne:
        raise InputError(f"reserve: {uav.reserve:g} h must be less than the endurance of {uav.endurance:g} h")
    ground_start = uav.for_sortie(2, 0.0) if uav.airborne else uav
    if (not uav.airborne or uav.sorties > 1) and 0 < uav.climb + uav.descent >= ground_start.endurance - uav.reserve:
        raise InputError(
            f"climb and descent: {uav.climb + uav.descent:g} h together leave nothing of the endurance of"
            f" {ground_start.endurance:g} h" + f", with its reserve of {uav.reserve:g} h" * bool(uav.reserve)
        )
    check_can_catch(uav, wind)
    if uav.airborne and wind and uav.speed <= wind.speed:
        raise InputError(
            f"is airborne at {uav.speed:g} km/h in a wind of {wind.speed:g} km/h, so no route home can be planned;"
            " leave it out of the fleet"
        )


def _vessels(top: Fields, rules: Rules, position_type: type) -> tuple[list[Vessel], list[Vessel], set[str]]:
    """Those to reach, those that earlier plans have reached, and the ids of those that state their error growth."""
    with_own_growth = set()
    usual = read_keys(top, also_at_top(VESSEL_KEYS), rules)

    def parse_vessel(value: object) -> Vessel:
        fields = Fields(value, VESSEL_KEYS)
        own = read_keys(fields, VESSEL_KEYS, rules, usual)
        waypoints = parse_waypoints(fields, position_type, with_errors=True) if "track" in fields else ()
        position = own_position(fields, position_type, waypoints, own["seen"])
        vessel = Vessel(**own, position=position, waypoints=waypoints, searched=parse_sweeps(fields, position_type))
        if position_type is LatLon and vessel.contact_range > WIDEST_ON_EARTH:
            raise InputError(f"contact_range: {vessel.contact_range:g} km is past the limit of {WIDEST_ON_EARTH:,} km")
        if "error_growth" in fields:
            with_own_growth.add(vessel.id)
        return vessel

    vessels = top.each("vessels", parse_vessel, MAX_VESSELS)
    done = top.each("done", parse_vessel, MAX_DONE)
    if not vessels and not done:
        raise InputError("there are no vessels; list at least one under 'vessels', or give --vessels")
    _check_unique("vessels", vessels + done)
    return vessels, done, with_own_growth


def _with_threatened_vessels_urgent(scenario: Scenario) -> Scenario:
    if not (threatened := scenario.gale_arrivals):
        return scenario
    vessels = (
        replace(vessel, urgent=True) if vessel.id in threatened and vessel.urgent is None else vessel
        for vessel in scenario.vessels
    )
    return replace(scenario, vessels=tuple(vessels))


def _without_derived_weights(scenario: Scenario) -> Scenario:
    """A run's file holds every weight. One that the rule would give must follow the rule when there is news."""
    if not any(vessel.weight for vessel in scenario.vessels):
        return scenario
    vessels = (
        replace(one, weight=None) if one.weight == derived_weight(one, one.id in scenario.urgent_ids) else one
        for one in scenario.vessels
    )
    return replace(scenario, vessels=tuple(vessels))


def _check_one_of(top: Fields, single: str, many: str) -> None:
    if (single in top) == (many in top):
        problem = "are both set; keep one" if single in top else f"are both missing; set one, or give --{single}"
        raise InputError(f"{single!r} and {many!r} {problem}")
    if many in top and top.values[many] in ([], ()):
        raise InputError(f"{many}: the list is empty; it needs at least one entry")


def _check_unique(key: str, items: Sequence[Station | Uav | Vessel]) -> None:
    first: dict[str, int] = {}
    for index, item in enumerate(items):
        if first.setdefault(item.id, index) != index:
            with located(f"{key}[{index}]"):
                raise InputError(f"duplicate id {item.id!r}, as in {key}[{first[item.id]}]; ids must be unique")


def _what_needs_a_speed(scenario: Scenario) -> Iterator[str]:
    yield from _timed_keys(scenario, SCENARIO_KEYS)
    groups = ((scenario.stations, STATION_KEYS), (scenario.fleet, UAV_KEYS), (scenario.vessels, VESSEL_KEYS))
    for owners, keys in groups:
        for owner in owners:
            yield from (f"the {name} of {owner.id!r}" for name in _timed_keys(owner, keys))
    tracks: list[tuple] = [storm.track for storm in scenario.storms]
    tracks += [owner.waypoints for owners in (scenario.stations, scenario.vessels) for owner in owners]
    if any(tracks) or any(area.moves for area in scenario.no_fly):
        yield "a track"


def _timed_keys(owner: object, keys: Keys) -> list[str]:
    return [key.called or key.name for key in keys.values() if key.needs_speed and is_set(owner, key)]
