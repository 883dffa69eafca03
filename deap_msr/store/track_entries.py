"""The `track` of a ship or a vessel in the scenario file."""

from collections.abc import Sequence
from typing import Any

from deap_msr.errors import InputError
from deap_msr.files.documents import Fields
from deap_msr.model.geometry import Position
from deap_msr.model.track import Waypoint, trail_through
from deap_msr.store.area_entries import timed_entries
from deap_msr.store.scenario_keys import POSITION_KEYS
from deap_msr.store.values import length, moment, position_of, those_set


def parse_waypoints(fields: Fields, kind: type | None, with_errors: bool = False) -> tuple[Waypoint, ...]:
    """`kind` is the kind of position, if it is known by now."""
    if "track" in fields and "motion" in fields:
        raise InputError("'motion' and 'track' both say where it goes; keep one")

    def waypoint(entry: object) -> Waypoint:
        nonlocal kind
        own = Fields(entry, ("time", *POSITION_KEYS, *["error"] * with_errors))
        position = position_of(own, kind)
        kind = type(position)
        return Waypoint(own.required("time", moment), position, own.optional("error", length, None))

    waypoints = timed_entries(fields, waypoint)
    if len({point.error is None for point in waypoints}) > 1:
        index = next(index for index, point in enumerate(waypoints) if point.error is None)
        raise InputError(f"track[{index}]: 'error' is missing; give it in every entry, or in none")
    return waypoints


def has_position(fields: Fields) -> bool:
    return any(key in fields for key in POSITION_KEYS)


def own_position(fields: Fields, kind: type, waypoints: Sequence[Waypoint], time: float) -> Position:
    """The one that is given, or else the track's at `time`."""
    if waypoints and not has_position(fields):
        return trail_through(waypoints).position_at(time)
    return position_of(fields, kind)


def track_entries(waypoints: Sequence[Waypoint]) -> list[dict[str, Any]] | None:
    return [those_set(time=time, **position._asdict(), error=error) for time, position, error in waypoints] or None
