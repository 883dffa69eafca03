"""Stations in the scenario file: ashore, or on a ship under way."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from deap_msr.errors import InputError
from deap_msr.files.documents import Fields
from deap_msr.model.environment import Wind
from deap_msr.model.geometry import line
from deap_msr.model.scenario import Station, Uav
from deap_msr.model.track import Motion, trail_through
from deap_msr.store.key_values import read_keys, written_keys
from deap_msr.store.scenario_keys import STATION_KEYS
from deap_msr.store.track_entries import has_position, parse_waypoints, track_entries
from deap_msr.store.values import position_of


def parse_station(value: object, kind: type | None, usual: Mapping[str, Any]) -> Station:
    """`kind` is the first station's kind of position, if this is not the first."""
    fields = Fields(value, STATION_KEYS)
    declared = read_keys(fields, STATION_KEYS, usual=usual)
    if "track" not in fields:
        return Station(**declared, position=position_of(fields, kind))
    waypoints = parse_waypoints(fields, type(position_of(fields, kind)) if has_position(fields) else kind)
    return Station(**declared, position=trail_through(waypoints).position_at(0.0), waypoints=waypoints)


def station_entry(station: Station, with_id: bool) -> dict[str, Any]:
    return written_keys(
        station,
        STATION_KEYS,
        id=station.id if with_id else None,
        **station.position._asdict(),
        track=track_entries(station.waypoints),
    )


def check_can_catch(uav: Uav, wind: Wind | None) -> None:
    """Refuse a ship that its UAV could not get back to. One that the wind grounds never leaves it."""
    for course, speed in _motions(uav.station):
        if speed >= uav.speed:
            raise InputError(
                f"its station is a ship that makes {speed:.4g} km/h, and it flies at only {uav.speed:.4g} km/h,"
                " so it could not get back; slow the ship, or check the units"
            )
        if wind and wind.speed < uav.speed <= (through_air := _speed_through_air(course, speed, wind)):
            raise InputError(
                f"its station is a ship that makes {through_air:.4g} km/h through the air on a course of {course:.0f},"
                f" and it flies at only {uav.speed:.4g} km/h, so it could not get back; slow the ship, or turn it"
            )


def _motions(station: Station) -> list[Motion]:
    motions = [station.motion] if station.motion else []
    for before, after in pairwise(station.waypoints):
        length, course = line(before.position, after.position)
        if after.time > 0:
            motions.append(Motion(course % 360, length / (after.time - before.time)))
    return motions


def _speed_through_air(course: float, speed: float, wind: Wind) -> float:
    off_the_bow = math.radians(wind.direction - course)
    return math.hypot(speed + wind.speed * math.cos(off_the_bow), wind.speed * math.sin(off_the_bow))
