"""A scenario from a file, an example, options, or any mix of them."""

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from deap_msr.errors import InputError, listed, located, shown
from deap_msr.files.documents import Fields, read_json
from deap_msr.files.positions import parse_position
from deap_msr.files.text import LONGEST_LABEL, label, printable
from deap_msr.files.times import parse_time
from deap_msr.inputs.plausibility import doubts, report_ages
from deap_msr.inputs.storms.storm_files import read_storms
from deap_msr.inputs.vessels.choosing import chosen
from deap_msr.inputs.vessels.sightings import Sighting
from deap_msr.inputs.vessels.vessel_files import read_vessels
from deap_msr.model.geometry import Point
from deap_msr.model.scenario import MAX_VESSELS, Scenario
from deap_msr.model.units import number
from deap_msr.store.scenario_file import SETTINGS, parse_scenario, parse_stations
from deap_msr.store.values import length

EXAMPLES = Path(__file__).parent.parent / "examples"

FilePath = str | os.PathLike[str]

log = logging.getLogger(__name__)


def load_scenario(
    source: FilePath | Mapping[str, Any] | None = None,
    *,
    station: str | None = None,
    uavs: int | None = None,
    contact_range: float | str | None = None,
    speed: float | str | None = None,
    endurance: float | str | None = None,
    vessels: FilePath | None = None,
    storm: FilePath | Sequence[FilePath] | None = None,
    at: str | datetime | None = None,
    within: float | str | None = None,
    only: str | Sequence[str] | None = None,
) -> Scenario:
    """Read a scenario file, a bundled example, or a dict laid out like the file.

    The keywords are the options of `deap-msr solve`: they override `source`, and can stand in for it.

    >>> load_scenario("gulf", uavs=2, speed="60 kt").fleet[1].speed
    111.12
    """
    origin, name, document = _read_source(source)
    for key, value in (("contact_range", contact_range), ("speed", speed), ("endurance", endurance), ("uavs", uavs)):
        if value is not None:
            with located(f"--{key.replace('_', '-')}"):
                _override(document, key, SETTINGS[key](value))
    with located("--at"):
        moment = None if at is None else parse_time(at)
    with located("--within"):
        radius = None if within is None else length(within)
    with located("--only"):
        names = None if only is None else _names(only)
    if storm:
        paths = [storm] if isinstance(storm, str | os.PathLike) else storm
        reports = [report for path in paths for report in read_storms(Path(path), moment)]
        document["storms"] = [{"name": r.name or None, **r.position._asdict(), "radius": r.radius} for r in reports]
    if vessels is None:
        if station is not None:
            _set_station(document, station, _is_planar(document))
        with located(origin):
            scenario = parse_scenario(document, name)
        kept = {
            one.id for one in chosen(_as_sightings(scenario), [s.position for s in scenario.stations], names, radius)
        }
        scenario = replace(scenario, vessels=tuple(vessel for vessel in scenario.vessels if vessel.id in kept))
    else:
        _add_vessels(document, origin, Path(vessels), station, moment, names, radius)
        with located(origin):
            scenario = parse_scenario(document, name if source is not None else _name_of(Path(vessels)))
    if at is not None and vessels is None and not storm:
        log.warning("--at has no effect without an AIS log or a storm file.")
    for doubt in doubts(scenario):
        log.warning("%s", doubt)
    return scenario


def _read_source(source: FilePath | Mapping[str, Any] | None) -> tuple[str, str, dict[str, Any]]:
    """How errors name the source, the scenario's default name, and its document."""
    if source is None or isinstance(source, Mapping):
        return "scenario", "scenario", dict(source or {})
    path, examples = Path(source), sorted(example.stem for example in EXAMPLES.glob("*.json"))
    with located(path):
        if not os.path.isfile(path) and str(source) in examples:  # noqa: PTH113 - Path.is_file raises on long names.
            path = EXAMPLES / f"{source}.json"
        elif not os.path.lexists(path):
            raise InputError(f"there is no such file, nor such an example ({', '.join(examples)})")
        try:
            return str(source), _name_of(path), dict(Fields(read_json(path)).values)
        except InputError as error:
            is_list = path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".nmea")
            raise InputError(f"{error}. A list of vessels goes after --vessels" if is_list else error) from None


def _name_of(path: Path) -> str:
    return printable(path.stem)[:LONGEST_LABEL] or "scenario"


def _names(only: str | Sequence[str]) -> list[str]:
    names = [label(name) for name in (only.split(",") if isinstance(only, str) else only) if str(name).strip()]
    if not names:
        raise InputError(f"{shown(only)} must name at least one vessel")
    return names


def _entries(document: Mapping[str, Any], key: str) -> list[Mapping[str, Any]]:
    """A list of objects; empty if it is anything else, which parsing reports."""
    items = document.get(key)
    return list(items) if isinstance(items, list | tuple) and all(isinstance(item, Mapping) for item in items) else []


def _without(document: dict[str, Any], group: str, key: str) -> list[str]:
    """Remove `key` from every entry of a group, and return the ids of those that had it."""
    entries = _entries(document, group)
    if entries:
        document[group] = [{name: value for name, value in entry.items() if name != key} for entry in entries]
    return [str(entry.get("id")) for entry in entries if entry.get(key) is not None]


def _override(document: dict[str, Any], key: str, value: float) -> None:
    document[key] = value
    if key != "uavs":
        if own := _without(document, "vessels" if key == "contact_range" else "fleet", key):
            log.warning("--%s also replaces the own value of %s.", key.replace("_", "-"), listed(own))
        return
    for own_key in ("speed", "endurance"):
        if own := _without(document, "fleet", own_key):
            raise InputError(f"replaces the fleet, in which {own[0]} has its own {own_key}; give --{own_key} too")
    if document.pop("fleet", None):
        log.warning("--uavs replaces the scenario's fleet.")


def _is_planar(document: Mapping[str, Any]) -> bool:
    return any(entry.get("x") is not None for entry in _entries(document, "vessels")[:1])


def _set_station(document: dict[str, Any], text: str, planar: bool) -> None:
    with located("--station"):
        parts = str(text).replace(",", " ").split()
        if planar and len(parts) != 2:
            raise InputError(f"{shown(text)} must be x,y, as the vessels have x and y")
        document["station"] = (Point(*map(number, parts)) if planar else parse_position(str(text)))._asdict()
    if len(_entries(document, "stations")) > 1:
        log.warning("--station replaces the scenario's stations; every UAV starts there.")
    document.pop("stations", None)
    _without(document, "fleet", "station")


def _as_sightings(scenario: Scenario) -> list[Sighting]:
    return [Sighting(vessel.id, vessel.position, vessel.name) for vessel in scenario.vessels]


def _add_vessels(
    document: dict[str, Any],
    origin: str,
    path: Path,
    station: str | None,
    at: float | None,
    only: list[str] | None,
    within: float | None,
) -> None:
    sightings = read_vessels(path, at)
    kind = type(sightings[0].position)
    if station is not None:
        _set_station(document, station, planar=kind is Point)
    with located(origin):
        stations = [station.position for station in parse_stations(Fields(document))]
    if not isinstance(stations[0], kind):
        raise InputError(
            f"{path}: its vessels have {'/'.join(kind._fields)} but the station has not; coordinates cannot be mixed"
        )
    sightings = chosen(sightings, stations, only, within)
    if len(sightings) > MAX_VESSELS:
        raise InputError(
            f"{path}: has {len(sightings):,} vessels; the limit is {MAX_VESSELS:,}. Choose with --within or --only"
        )
    report_ages(sightings, at)
    document["vessels"] = [sighting.entry() for sighting in sightings]
