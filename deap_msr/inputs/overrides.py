"""Options that change a scenario's document before it is parsed."""

import logging
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from deap_msr.errors import InputError, listed, located, shown
from deap_msr.files.documents import Fields, plain
from deap_msr.files.positions import parse_position
from deap_msr.model.geometry import Point, Position, line, step
from deap_msr.model.track import Motion, trail_through
from deap_msr.model.units import number
from deap_msr.store import kinds
from deap_msr.store.grid_file import GridEntry
from deap_msr.store.key import Key
from deap_msr.store.key_values import RULES, read_key
from deap_msr.store.scenario_file import airframe_times
from deap_msr.store.scenario_keys import OPTION_KEYS, TOP_KEYS, UAV_KEYS
from deap_msr.store.station_entries import parse_station, station_entry
from deap_msr.store.track_entries import has_position, parse_waypoints
from deap_msr.store.values import drifter_named, moment

Document = dict[str, Any]
DRIFT_KEYS = ("motion", "track", "error_growth")
MOTION_KEYS = (*DRIFT_KEYS, "seen", "object")
TIMELESS_KEYS = ("name", "avoids", "issued", "reported", "peak_wind", "quadrants", "ambient")
"""Those of a storm or an area that do not follow from its track."""
VESSEL_GROUPS = ("vessels", "done")

log = logging.getLogger(__name__)


def entries(document: Mapping[str, Any], key: str) -> list[Mapping[str, Any]]:
    """A list of objects; empty if it is anything else, which parsing reports."""
    items = document.get(key)
    return list(items) if isinstance(items, list | tuple) and all(isinstance(item, Mapping) for item in items) else []


def has_speed(document: Mapping[str, Any]) -> bool:
    return any(owner.get("speed") is not None for owner in (document, *entries(document, "fleet")))


def _without(document: Document, group: str, key: str) -> list[str]:
    """Remove `key` from every entry of a group, and return the ids of those that had it."""
    if items := entries(document, group):
        document[group] = [{name: value for name, value in entry.items() if name != key} for entry in items]
    return [str(entry.get("id")) for entry in items if entry.get(key) is not None]


def set_keys(document: Document, settings: Mapping[str, object]) -> None:
    """Apply the options that are keys. None, or a switch that is off, leaves the document's value."""
    if any(settings.get(name) is not None for name in ("airframe", "altitude")):
        _drop_times_of_airframe(document)
    # `uavs` comes last, as it refuses a fleet with own values that the other options have not replaced.
    for key in sorted(OPTION_KEYS.values(), key=lambda key: key.name == "uavs"):
        value = settings.get(key.name)
        if key.kind is kinds.BOOLEAN:
            value = True if value else None
        if value is not None:
            with located(key.flag):
                _set_key(document, key, value)


def _drop_times_of_airframe(document: Document) -> None:
    """Another airframe or altitude sets them anew. A climb or descent that the user stated stays."""
    try:
        top = Fields(document)
        times = airframe_times(*(read_key(top, TOP_KEYS[name]) for name in ("airframe", "altitude")))
    except InputError:  # An option replaces the value, or parsing reports it.
        return
    for name, hours in times.items():
        if document.get(name) == hours:
            del document[name]
        if name not in document and (fleet := entries(document, "fleet")):
            document["fleet"] = [
                {key: value for key, value in uav.items() if (key, value) != (name, hours)} for uav in fleet
            ]


def _set_key(document: Document, key: Key, value: object) -> None:
    document[key.name] = RULES[key.kind](value)
    if key.name == "uavs":
        _drop_fleet(document)
    elif key.at_top or key.name in UAV_KEYS:
        group = "fleet" if key.name in UAV_KEYS else "vessels"
        if own := _without(document, group, key.name):
            log.warning("%s also replaces the own value of %s.", key.flag, listed(own))


def _drop_fleet(document: Document) -> None:
    for key in UAV_KEYS.values():
        if key.option and (own := _without(document, "fleet", key.name)):
            raise InputError(f"replaces the fleet, in which {own[0]} has its own {key.name}; give {key.flag} too")
    if flying := _without(document, "fleet", "airborne"):
        raise InputError(f"replaces the fleet, in which {flying[0]} is airborne; change 'fleet' in the file instead")
    if document.pop("fleet", None):
        log.warning("--uavs replaces the scenario's fleet.")


def drift_anew(document: Document, kept: Collection[str] = ()) -> None:
    """Objects then drift from their positions as the document's weather has it, but for those in `kept`."""
    for group in VESSEL_GROUPS:
        if vessels := entries(document, group):
            document[group] = [
                _without_drift(entry) if entry.get("object") and str(entry.get("id")) not in kept else entry
                for entry in vessels
            ]


def set_growth_of_objects(document: Document) -> None:
    """Give each the growth that stands at the top, which would else yield to that of its kind."""
    growth = {"error_growth": document["error_growth"]}
    for group in VESSEL_GROUPS:
        if vessels := entries(document, group):
            document[group] = [{**growth, **entry} if entry.get("object") else entry for entry in vessels]


def _without_drift(entry: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in _with_own_position(entry).items() if key not in DRIFT_KEYS}


def _with_own_position(entry: Mapping[str, Any]) -> Mapping[str, Any]:
    """A vessel that has only a track is where that has it when it was seen."""
    with suppress(InputError):  # Parsing reports a bad value, with its place.
        fields = Fields(entry)
        if "track" in fields and not has_position(fields):
            track = trail_through(parse_waypoints(fields, None, with_errors=True))
            return {**entry, **track.position_at(fields.optional("seen", moment, 0.0))._asdict()}
    return entry


def make_people_urgent(document: Document) -> None:
    """Those in the water, unless they say otherwise. A stored scenario is not read so: its plans were made without."""
    if vessels := entries(document, "vessels"):
        document["vessels"] = [{**one, "urgent": True} if _is_unranked_person(one) else one for one in vessels]


def _is_unranked_person(entry: Mapping[str, Any]) -> bool:
    if entry.get("object") and entry.get("urgent") is None:
        with suppress(InputError):  # Parsing reports a bad value, with its place.
            return drifter_named(entry["object"]).startswith("person")
    return False


def bring_to_rest(document: Document) -> None:
    """The vessels only. A ship that is a station sails on whatever is assumed, and its UAVs must find it."""
    document.pop("error_growth", None)
    if vessels := entries(document, "vessels"):
        document["vessels"] = list(map(_with_own_position, vessels))
    for key in (*DRIFT_KEYS, "object"):
        _without(document, "vessels", key)


def typed_position(text: str, planar: bool) -> Position:
    parts = text.replace(",", " ").split()
    if planar and len(parts) != 2:
        raise InputError(f"{shown(text)} must be x,y, as the vessels have x and y")
    return Point(*map(number, parts)) if planar else parse_position(text)


def set_station(document: Document, text: str, planar: bool) -> None:
    old = entries(document, "stations") or [document.get("station") or {}]
    with located("--station"):
        text = ", ".join(map(str, plain(text))) if isinstance(text, tuple | list | np.ndarray) else text
        document["station"] = typed_position(str(text), planar)._asdict()
    if len(old) > 1:
        log.warning("--station replaces the scenario's stations; every UAV starts there.")
    elif any(map(_is_ship, old)):
        log.warning("--station replaces the scenario's ship with a station at rest.")
    document.pop("stations", None)
    _without(document, "fleet", "station")


def _is_ship(station: object) -> bool:
    return isinstance(station, Mapping) and bool(station.get("motion") or station.get("track"))


def carried_on(position: Position, motion: Motion | None, hours: float) -> tuple[Position, Motion | None]:
    """Where a held course leads, and the course there, as a geodesic turns against the meridians."""
    if not (motion and motion.speed and hours):
        return position, motion
    there = step(position, motion.course, motion.speed * hours)
    if isinstance(position, Point):
        return there, motion
    an_hour_on = step(position, motion.course, motion.speed * (hours + 1))
    return there, motion._replace(course=line(there, an_hour_on)[1] % 360)


def _sailed_on(entry: Mapping[str, Any], hours: float) -> Mapping[str, Any]:
    if _is_ship(entry):
        with suppress(InputError):  # Parsing reports a bad value, with its place.
            ship = parse_station(entry, None, usual={"id": ""})
            position, motion = carried_on(ship.position, ship.motion, hours)
            waypoints = tuple(point._replace(time=point.time - hours) for point in ship.waypoints)
            return station_entry(replace(ship, position=position, motion=motion, waypoints=waypoints), bool(ship.id))
    return entry


def advance_clock(document: Document, hours: float) -> None:
    """Move time 0 on, and keep fixes, ships, tracks and grids at their hours of the day."""

    def earlier(entry: Mapping[str, Any], key: str) -> Mapping[str, Any]:
        with suppress(InputError):  # Parsing reports a bad value, with its place.
            return {**entry, key: moment(entry.get(key) or 0) - hours}
        return entry

    def with_earlier_track(entry: Mapping[str, Any]) -> Mapping[str, Any]:
        track = [earlier(waypoint, "time") for waypoint in entries(entry, "track")]
        return {**entry, "track": track} if track else entry

    def moved_on(group: str) -> Iterator[Mapping[str, Any]]:
        for entry in entries(document, group):
            if group == "stations":
                yield _sailed_on(entry, hours)
            elif group in VESSEL_GROUPS:
                sweeps = list(map(with_earlier_track, entries(entry, "searched")))
                yield earlier(with_earlier_track({**entry, "searched": sweeps} if sweeps else entry), "seen")
            elif track := entries(entry, "track"):
                kept = {key: value for key, value in entry.items() if key in TIMELESS_KEYS}
                kept["track"] = [earlier(circle, "time") for circle in track]
                yield earlier(kept, "issued") if group == "storms" else kept
            else:
                yield entry

    if hours and has_speed(document):
        document |= {
            group: list(moved_on(group))
            for group in ("stations", *VESSEL_GROUPS, "storms", "no_fly")
            if entries(document, group)
        }
        grids = {key: entry.grid for key, entry in document.items() if isinstance(entry, GridEntry)}
        document |= {key: GridEntry(key, grid.after(hours)) for key, grid in grids.items()}
        if _is_ship(document.get("station")):
            document["station"] = _sailed_on(document["station"], hours)
