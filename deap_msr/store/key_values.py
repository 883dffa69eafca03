"""Declared keys, read from an object of the scenario file into fields of the model, and written back."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from deap_msr.files.documents import Fields
from deap_msr.files.text import label
from deap_msr.files.times import iso_time, parse_time
from deap_msr.model import units
from deap_msr.model.scenario import MAX_SORTIES, MAX_UAVS, Motion
from deap_msr.store import kinds, values
from deap_msr.store.key import REQUIRED, Key, Keys
from deap_msr.store.kinds import Kind
from deap_msr.store.weather_entries import current_entry, parse_current, parse_wind, wind_entry

Rules = Mapping[Kind, Callable[[Any], Any]]

RULES: Rules = {
    kinds.LENGTH: values.length,
    kinds.POSITIVE_LENGTH: partial(values.positive, units.LENGTH),
    kinds.DURATION: values.duration,
    kinds.POSITIVE_DURATION: partial(values.positive, units.DURATION),
    kinds.MOMENT: values.moment,
    kinds.PAST_MOMENT: values.past_moment,
    kinds.TIME: parse_time,
    kinds.SPEED: values.speed,
    kinds.POSITIVE_SPEED: partial(values.positive, units.SPEED),
    kinds.BOOLEAN: values.boolean,
    kinds.LABEL: label,
    kinds.UAV_COUNT: partial(units.whole_number, least=1, most=MAX_UAVS),
    kinds.SORTIE_COUNT: partial(units.whole_number, least=1, most=MAX_SORTIES),
    kinds.WEIGHT: values.weight,
    kinds.FACTOR: values.factor,
    kinds.OBJECTIVE_NAMES: values.objective_names,
    kinds.PRIORITY: values.priority,
    kinds.PERSONS: values.persons,
    kinds.DRIFTER: values.drifter_named,
    kinds.PATTERN: values.pattern_named,
    kinds.AIRFRAME: values.airframe_named,
    kinds.HEIGHT: values.height,
    kinds.MOTION: lambda value: Motion(*values.bearing_and_speed("course", value)),
    kinds.WIND: parse_wind,
    kinds.CURRENT: parse_current,
}
"""The rules of positions, deadlines and grids depend on the scenario, so its reader adds them."""

DIMENSIONS = {
    kinds.LENGTH: units.LENGTH,
    kinds.POSITIVE_LENGTH: units.LENGTH,
    kinds.DURATION: units.DURATION,
    kinds.POSITIVE_DURATION: units.DURATION,
    kinds.DEADLINE: units.DURATION,
    kinds.SPEED: units.SPEED,
    kinds.POSITIVE_SPEED: units.SPEED,
}
"""Of the kinds whose unit may stand apart from the number, as in the title of a column."""

_WRITERS: Mapping[Kind, Callable[[Any], Any]] = {
    kinds.TIME: iso_time,
    kinds.OBJECTIVE_NAMES: list,
    kinds.POSITION: lambda position: position._asdict(),
    kinds.MOTION: lambda motion: {"course": motion.course, "speed": motion.speed},
    kinds.WIND: wind_entry,
    kinds.CURRENT: current_entry,
}
"""Values of other kinds are written as they are."""


def read_key(fields: Fields, key: Key) -> Any:
    return _read(fields, key, RULES, key.default)


def read_keys(
    fields: Fields, keys: Keys, rules: Rules = RULES, usual: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """Arguments for the model's class, from all keys but those read by hand. `usual` ones replace the defaults."""
    usual = usual or {}
    return {
        key.attribute: _read(fields, key, rules, usual.get(key.attribute, key.default))
        for key in keys.values()
        if not key.by_hand
    }


def _read(fields: Fields, key: Key, rules: Rules, default: Any) -> Any:
    if key.name in fields or default is REQUIRED:
        return fields.required(key.name, rules[key.kind])
    return default


def is_set(owner: object, key: Key) -> bool:
    return not key.by_hand and getattr(owner, key.attribute) != key.default


def written_keys(owner: object, keys: Keys, /, **by_hand: object) -> dict[str, Any]:
    """The object that stands for `owner` in the file. `by_hand` gives or replaces values; None leaves a key out."""
    entry = {}
    for name, key in keys.items():
        if name in by_hand:
            value = by_hand[name]
        elif is_set(owner, key):
            value = _written(getattr(owner, key.attribute), key.kind)
        else:
            continue
        if value is not None:
            entry[name] = value
    return entry


def _written(value: object, kind: Kind) -> object:
    return _WRITERS[kind](value) if kind in _WRITERS else value
