"""Options that change a scenario's document before it is parsed."""

import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from deap_msr.errors import InputError, listed, located, shown
from deap_msr.files.documents import plain
from deap_msr.files.positions import parse_position
from deap_msr.model.geometry import Point
from deap_msr.model.units import number
from deap_msr.store import kinds
from deap_msr.store.key import Key
from deap_msr.store.key_values import RULES
from deap_msr.store.scenario_keys import OPTION_KEYS, UAV_KEYS
from deap_msr.store.values import bearing, moment, speed

Document = dict[str, Any]
MOTION_KEYS = ("motion", "seen", "error_growth", "object")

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
    # `uavs` comes last, as it refuses a fleet with own values that the other options have not replaced.
    for key in sorted(OPTION_KEYS.values(), key=lambda key: key.name == "uavs"):
        value = settings.get(key.name)
        if key.kind is kinds.BOOLEAN:
            value = True if value else None
        if value is not None:
            with located(key.flag):
                _set_key(document, key, value)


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


def set_weather(document: Document, wind: object, current: object) -> None:
    """Drifting objects then drift as the new weather has it."""
    for key, direction, value in (("wind", "from", wind), ("current", "toward", current)):
        if value is not None:
            with located(f"--{key}"):
                document[key] = value if isinstance(value, Mapping) else _flow(direction, value)
    if (wind, current) != (None, None) and (vessels := entries(document, "vessels")):
        document["vessels"] = [
            {key: value for key, value in entry.items() if key not in ("motion", "error_growth")}
            if entry.get("object")
            else entry
            for entry in vessels
        ]


def _flow(direction: str, text: object) -> dict[str, float]:
    if not (match := re.fullmatch(r"([^/]+)/(.+)", str(text))):
        raise InputError(f"{shown(text)} must be the degrees true it goes {direction}, then a speed, like '110/20 kt'")
    if re.fullmatch(r"[\s\d.,]+", match[2]) and speed(match[2]):
        log.warning("%s has no unit, so it is taken as km/h. For knots, write %s.", shown(text), shown(f"{text} kt"))
    return {direction: bearing(match[1]), "speed": speed(match[2])}


def bring_to_rest(document: Document) -> None:
    document.pop("error_growth", None)
    for key in ("motion", "error_growth", "object"):
        _without(document, "vessels", key)


def set_station(document: Document, text: str, planar: bool) -> None:
    with located("--station"):
        text = ", ".join(map(str, plain(text))) if isinstance(text, tuple | list | np.ndarray) else text
        parts = str(text).replace(",", " ").split()
        if planar and len(parts) != 2:
            raise InputError(f"{shown(text)} must be x,y, as the vessels have x and y")
        document["station"] = (Point(*map(number, parts)) if planar else parse_position(str(text)))._asdict()
    if len(entries(document, "stations")) > 1:
        log.warning("--station replaces the scenario's stations; every UAV starts there.")
    document.pop("stations", None)
    _without(document, "fleet", "station")


def advance_clock(document: Document, hours: float) -> None:
    """Move time 0 on, and keep fixes and tracks at their hours of the day."""

    def earlier(entry: Mapping[str, Any], key: str) -> Mapping[str, Any]:
        with suppress(InputError):  # Parsing reports a bad value, with its place.
            return {**entry, key: moment(entry.get(key) or 0) - hours}
        return entry

    def moved_on(group: str) -> Iterator[Mapping[str, Any]]:
        for entry in entries(document, group):
            if group in ("vessels", "done"):
                yield earlier(entry, "seen")
            elif track := entries(entry, "track"):
                kept = {key: value for key, value in entry.items() if key in ("name", "avoids", "issued", "reported")}
                kept["track"] = [earlier(circle, "time") for circle in track]
                yield earlier(kept, "issued") if group == "storms" else kept
            else:
                yield entry

    if hours and has_speed(document):
        document |= {
            group: list(moved_on(group))
            for group in ("vessels", "done", "storms", "no_fly")
            if entries(document, group)
        }
