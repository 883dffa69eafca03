"""A scenario as the plain numbers of its file: the inverse of `parse_scenario`."""

from typing import Any

from deap_msr.files.times import iso_time
from deap_msr.model.scenario import TURNAROUND, URGENT_WITHIN, Scenario, Uav, Vessel
from deap_msr.store.area_entries import area_entry, storm_entry
from deap_msr.store.scenario_file import DEFAULT_STATION, numbered_uavs
from deap_msr.store.values import those_set

FORMAT_1_KEYS = {
    *("format", "name", "station", "stations", "uavs", "fleet", "speed", "endurance", "contact_range", "on_scene"),
    *("storms", "wind", "vessels", "id", "lat", "lon", "x", "y", "deadline", "urgent", "radius"),
}


def scenario_document(scenario: Scenario) -> dict[str, Any]:
    """A value that all UAVs or vessels share stands once, at the top. The format is the oldest that can hold it."""
    document = those_set(
        format=1, name=scenario.name, start=None if scenario.start is None else iso_time(scenario.start)
    )
    several = [station.id for station in scenario.stations] != [DEFAULT_STATION]
    if several:
        document["stations"] = [{"id": station.id, **station.position._asdict()} for station in scenario.stations]
    else:
        document["station"] = scenario.stations[0].position._asdict()
    fleet = [_uav_entry(uav, several, scenario.has_speed) for uav in scenario.fleet]
    vessels, done = list(map(vessel_entry, scenario.vessels)), list(map(vessel_entry, scenario.done or ()))
    shared = _hoisted(fleet, "speed", "endurance", "reserve") | _hoisted(vessels + done, "contact_range", "on_scene")
    plain_fleet = fleet == [{"id": name} for name in numbered_uavs(len(fleet))]
    document |= ({"uavs": len(fleet)} if plain_fleet else {"fleet": fleet}) | shared
    document |= those_set(
        turnaround=None if scenario.turnaround == TURNAROUND else scenario.turnaround,
        wind=scenario.wind and {"from": scenario.wind.direction, "speed": scenario.wind.speed},
        current=scenario.current and {"toward": scenario.current.course, "speed": scenario.current.speed},
        urgent_within=None if scenario.urgent_within == URGENT_WITHIN else scenario.urgent_within,
        allow_late=scenario.allow_late or None,
        no_fly=list(map(area_entry, scenario.no_fly)),
    )
    document |= {"storms": list(map(storm_entry, scenario.storms)), "vessels": vessels}
    document |= {} if scenario.done is None else {"done": done}
    used = set(document).union(*fleet, *vessels, *document["storms"])
    return document | {"format": 1 if used <= FORMAT_1_KEYS else 2}


def _uav_entry(uav: Uav, with_station: bool, with_speed: bool) -> dict[str, Any]:
    return those_set(
        id=uav.id,
        station=uav.station.id if with_station else None,
        speed=uav.speed if with_speed else None,
        endurance=uav.endurance,
        reserve=uav.reserve or None,
        ready=uav.ready or None,
        airborne=uav.airborne and uav.airborne._asdict(),
        full_endurance=uav.full_endurance,
    )


def vessel_entry(vessel: Vessel) -> dict[str, Any]:
    return those_set(
        id=vessel.id,
        name=vessel.name,
        **vessel.position._asdict(),
        contact_range=vessel.contact_range,
        on_scene=vessel.on_scene or None,
        deadline=vessel.deadline,
        urgent=vessel.urgent,
        priority=vessel.priority,
        persons=vessel.persons,
        object=vessel.drifter,
        motion=vessel.motion and vessel.motion._asdict(),
        seen=vessel.seen or None,
        position_error=vessel.position_error or None,
        error_growth=vessel.error_growth or (0.0 if vessel.drifter else None),
    )


def _hoisted(items: list[dict[str, Any]], *keys: str) -> dict[str, Any]:
    shared = {key: items[0][key] for key in keys if key in items[0] and len({item.get(key) for item in items}) == 1}
    for item in items:
        for key in shared:
            del item[key]
    return shared
