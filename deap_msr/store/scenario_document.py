"""A scenario as the plain numbers of its file: the inverse of `parse_scenario`."""

from typing import Any

from deap_msr.model.objectives import PAPERS_OBJECTIVES
from deap_msr.model.scenario import Scenario, Uav, Vessel
from deap_msr.store.area_entries import area_entry, storm_entry
from deap_msr.store.grid_file import GridEntry
from deap_msr.store.key import Keys, also_at_top, hoisted
from deap_msr.store.key_values import written_keys
from deap_msr.store.open_area_entries import open_area_entry
from deap_msr.store.scenario_file import DEFAULT_STATION, numbered_uavs
from deap_msr.store.scenario_keys import TOP_KEYS, UAV_KEYS, VESSEL_KEYS
from deap_msr.store.search_entries import sweep_entries
from deap_msr.store.station_entries import station_entry
from deap_msr.store.track_entries import track_entries

FIRST_WITH_GRIDS = 3

Entry = dict[str, Any]


def scenario_document(scenario: Scenario, with_derived_weights: bool = True) -> dict[str, Any]:
    """A value that all UAVs or vessels share stands once, at the top. The format is the oldest that can hold it.

    Derived weights are written if that format has the key. A document that is to be edited is better without them.
    """
    stations_have_ids = [station.id for station in scenario.stations] != [DEFAULT_STATION]
    stations = [station_entry(station, stations_have_ids) for station in scenario.stations]
    fleet = [_uav_entry(scenario, uav, stations_have_ids) for uav in scenario.fleet]
    vessels = [_vessel_entry(vessel) for vessel in scenario.vessels]
    done = [_vessel_entry(vessel) for vessel in scenario.done or ()]
    shared = _hoist(fleet, UAV_KEYS) | _hoist(vessels + done, VESSEL_KEYS)
    uavs_are_equal = fleet == [{"id": name} for name in numbered_uavs(len(fleet))]
    document = written_keys(
        scenario,
        TOP_KEYS,
        station=None if stations_have_ids else stations[0],
        stations=stations if stations_have_ids else None,
        uavs=len(fleet) if uavs_are_equal else None,
        fleet=None if uavs_are_equal else fleet,
        **shared,
        objectives=_stated_objectives(scenario),
        no_fly=[area_entry(area) for area in scenario.no_fly] or None,
        open_areas=[open_area_entry(one) for one in scenario.open_areas] or None,
        kept_airspace=[area_entry(kept) for kept in scenario.kept_airspace] or None,
        storms=[storm_entry(storm) for storm in scenario.storms],
        vessels=vessels,
        done=None if scenario.done is None else done,
    )
    oldest = _oldest_format([document], TOP_KEYS)
    if with_derived_weights and oldest >= VESSEL_KEYS["weight"].format:
        for entry in vessels:
            entry["weight"] = scenario.weights[entry["id"]]
    return {"format": oldest, **document}


def _stated_objectives(scenario: Scenario) -> list[str] | None:
    """With a sweep width, the paper's are no longer the default."""
    is_default = scenario.objectives == PAPERS_OBJECTIVES and not scenario.has_sweep_width
    return None if is_default else list(scenario.objectives)


def _uav_entry(scenario: Scenario, uav: Uav, with_station: bool) -> Entry:
    """Beside an airframe even a climb of 0 is written, or it would get the airframe's."""
    return written_keys(
        uav,
        UAV_KEYS,
        station=uav.station.id if with_station else None,
        speed=uav.speed if scenario.has_speed else None,
        **({"climb": uav.climb, "descent": uav.descent} if scenario.airframe else {}),
    )


def _vessel_entry(vessel: Vessel) -> Entry:
    return written_keys(
        vessel,
        VESSEL_KEYS,
        **vessel.position._asdict(),
        contact_range=vessel.contact_range,  # Even 0, as in the files that stored checkpoints have hashed.
        error_growth=_stated_growth(vessel),
        searched=sweep_entries(vessel.searched),
        track=track_entries(vessel.waypoints),
    )


def _stated_growth(vessel: Vessel) -> float | None:
    """An object's 0 is written, or it would get the growth of its kind. With a track that grows, it has just that."""
    errors = {point.error for point in vessel.waypoints}
    has_that_of_its_kind = len(errors) > 1 or len(vessel.waypoints) == 1
    return vessel.error_growth or (0.0 if vessel.drifter and not has_that_of_its_kind else None)


def _hoist(entries: list[Entry], keys: Keys) -> Entry:
    """Take out of the entries what they all share. Returns the value at the top of each key that may stand there."""
    top: Entry = dict.fromkeys(also_at_top(keys))
    for name in hoisted(keys):
        first = entries[0].get(name)
        if all(entry.get(name) == first for entry in entries):
            top[name] = first
            for entry in entries:
                entry.pop(name, None)
    return top


def _oldest_format(entries: list[Entry], keys: Keys) -> int:
    """Key by key, since thousands of entries share a few."""
    oldest = 1
    for name in set().union(*entries):
        key, values = keys[name], [entry[name] for entry in entries if name in entry]
        formats = {FIRST_WITH_GRIDS if issubclass(kind, GridEntry) else key.format for kind in set(map(type, values))}
        oldest = max(oldest, *formats)
        if key.entries:
            inner = [entry for value in values for entry in (value if isinstance(value, list) else [value])]
            oldest = max(oldest, _oldest_format(inner, key.entries))
    return oldest
