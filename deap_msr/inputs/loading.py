"""A scenario from a file, an example, options, or any mix of them."""

import logging
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import compress
from pathlib import Path
from typing import Any

from deap_msr.errors import InputError, listed, located, shown
from deap_msr.files.documents import Fields, plain, read_json
from deap_msr.files.text import LONGEST_LABEL, label, printable
from deap_msr.files.times import iso_time, parse_time, show_time
from deap_msr.files.undated_times import is_undated
from deap_msr.inputs import overrides
from deap_msr.inputs.hazards import FilePath, FilePaths, set_storms, with_areas
from deap_msr.inputs.keywords import naming_its_settings, refuse_unknown_settings
from deap_msr.inputs.overrides import Document
from deap_msr.inputs.plausibility import doubts, looks_like_degrees, report_ages
from deap_msr.inputs.time_zero import newest, stated_time, warn_of_past_start
from deap_msr.inputs.vessels.choosing import chosen
from deap_msr.inputs.vessels.reckoning import vessel_entries
from deap_msr.inputs.vessels.sightings import Sighting
from deap_msr.inputs.vessels.vessel_files import Vessels, read_vessels, source_name
from deap_msr.inputs.weather.drifting_on import drifted_on, with_own_datums
from deap_msr.inputs.weather.grids import load_stored_grids
from deap_msr.inputs.weather.options import Flow, NewWeather, grid_in, read_forecasts, set_weather, without_weather
from deap_msr.model.geometry import Point
from deap_msr.model.scenario import MAX_VESSELS, Scenario
from deap_msr.model.units import Units, is_nautical, units_named
from deap_msr.store.grid_file import GridEntry
from deap_msr.store.scenario_file import parse_scenario, parse_stations
from deap_msr.store.values import length

EXAMPLES = Path(__file__).parent.parent / "examples"

log = logging.getLogger(__name__)


@naming_its_settings
def load_scenario(
    source: FilePath | Mapping[str, Any] | None = None,
    *,
    station: str | None = None,
    vessels: Vessels | None = None,
    storm: FilePaths = None,
    at: str | datetime | None = None,
    within: float | str | None = None,
    only: str | Sequence[str] | None = None,
    wind: Flow = None,
    current: Flow = None,
    storm_wind: bool = False,
    at_rest: bool = False,
    avoid: str | int | None = None,
    avoid_margin: float | str | None = None,
    no_fly: FilePaths = None,
    units: str | None = None,
    encoding: str | None = None,
    **settings: float | str | Sequence[str] | None,
) -> Scenario:
    """Read a scenario file, a bundled example, or a dict laid out like the file.

    The keywords are the options of `deap-msr solve`: they override `source`, and can stand in for it. Plain numbers
    are km, hours and km/h, and text may carry a unit.

    Args:
        source: A path, an example's name or a dict.
        station: The one station's position, like "29-15.6N 089-57.6W".
        vessels: A file, a pandas DataFrame or a list of records, in place of the scenario's vessels.
        storm: One or more advisories or tracks, in place of the scenario's storms.
        at: Time 0, in UTC, or "now". By default the scenario's, else the newest fix's, else the storm report's.
        within: Keep only vessels this near a station.
        only: Keep only these vessels, by id, MMSI or name.
        wind: Where it blows from and how fast, like "110/20 kt"; or a GRIB, NetCDF or .npz file.
        current: Where it sets toward and how fast, like "045/1 kt"; or such a file.
        storm_wind: Add the storms' own wind.
        at_rest: Take every vessel to stay where it was seen.
        avoid: Keep out of a storm's winds of "34 kt", "50 kt" or "64 kt".
        avoid_margin: The margin round them, like "30 nm", or "20 nm + 2 kt" to grow with lead time.
        no_fly: One or more files of airspace to keep out of, such as GeoJSON, KML or OpenAir.
        units: How results are shown, "metric" or "nautical". By default nautical if any input is.
        encoding: That of the file of `vessels`, like "cp1251", if it is not Unicode.
        **settings: The scenario keys that are options.

    >>> load_scenario("gulf", uavs=2, speed="60 kt").fleet[1].speed
    111.12
    """
    refuse_unknown_settings(load_scenario, settings)
    origin, name, document = _read_source(source)
    nautical = is_nautical([document, settings, station, within, wind, current, avoid_margin])
    with located("--units"):
        shown_in = units_named(units) if units else None
    overrides.set_keys(document, settings)
    load_stored_grids(document, _folder_of(source), geographic=not _is_planar(document))
    own_start = document.get("start")
    fixes_give_the_date = vessels is not None and is_undated(at) and document.get("start") is None
    start = None if fixes_give_the_date else _stated_start(document, origin, at)
    with located("--within"):
        radius = None if within is None else length(within)
    with located("--only"):
        names = None if only is None else id_list(only)
    if vessels is not None:
        sightings, path = read_vessels(vessels, start, encoding), source_name(vessels)
        start = _dated_by_fixes(str(at), sightings) if fixes_give_the_date else start
        start = _set_vessels(document, origin, path, sightings, station, start, names, radius, at_rest)
        nautical = nautical or any(sighting.nautical for sighting in sightings)
        origin = origin if source is not None else f"{origin} from {path}"
        name = name if source is not None else _name_of(path)
    elif station is not None:
        overrides.set_station(document, station, _is_planar(document))
    weather = NewWeather(wind, current, storm_wind, bool(storm), settings.get("wind_aloft") is not None)
    weather, earlier_storms = weather.after(grid_in(document, "wind")), document.get("storms")
    start = set_storms(document, storm, start, with_winds=weather.storm_wind)
    document["start"] = None if start is None else iso_time(start)
    overrides.make_people_urgent(document)
    if at_rest:
        overrides.bring_to_rest(document)
    parse = partial(_parsed, origin, name, shown_in or units_named("nautical" if nautical else "metric"))
    if vessels is None and (names, radius) != (None, None):
        _choose_vessels(document, parse(without_weather(document)), names, radius)
    if weather.moves_objects:
        overrides.drift_anew(document)
    set_weather(document, weather, parse, earlier_storms, _folder_of(source))
    if settings.get("current_error") is not None and not weather.moves_objects:
        _grow_anew(document, parse(document))
    if settings.get("error_growth") is not None and not at_rest:
        overrides.set_growth_of_objects(document)
    scenario = drifted_on(parse(document)) if at is not None and own_start is not None else parse(document)
    scenario = with_areas(scenario, no_fly, avoid, avoid_margin, new_storms=bool(storm))
    for doubt in doubts(scenario):
        log.warning("%s", doubt)
    warn_of_past_start(scenario)
    return scenario


def _grow_anew(document: Document, scenario: Scenario) -> None:
    """A stored scenario holds the errors that its old `current_error` gave."""
    kept = with_own_datums(scenario)
    overrides.drift_anew(document, kept)
    if named := [vessel.id for vessel in scenario.vessels if vessel.id in kept]:
        log.warning("--current-error leaves the error of %s, whose motion is not the weather's.", listed(named))


def readings_to_check(source: FilePath) -> list[Scenario]:
    """The scenario as it stands; then, if that differs, as `solve` reads it, with its people in the water urgent."""
    origin, name, document = _read_source(source)
    parse = partial(_parsed, origin, name, units_named("nautical" if is_nautical(document) else "metric"))
    read_forecasts(document, parse, _folder_of(source))
    as_solved = dict(document)
    overrides.make_people_urgent(as_solved)
    readings = list(map(parse, [document] if as_solved == document else [document, as_solved]))
    for doubt in doubts(readings[0]):
        log.warning("%s", doubt)
    return readings


def _parsed(origin: str, name: str, units: Units, document: Document) -> Scenario:
    with located(origin):
        return replace(parse_scenario(document, name), units=units)


def _read_source(source: FilePath | Mapping[str, Any] | None) -> tuple[str, str, dict[str, Any]]:
    """How errors name the source, the scenario's default name, and its document."""
    if source is None or isinstance(source, Mapping):
        grids = {key: entry for key, entry in (source or {}).items() if isinstance(entry, GridEntry)}
        return "scenario", "scenario", plain(source or {}) | grids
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


def _folder_of(source: FilePath | Mapping[str, Any] | None) -> Path:
    """Where the files are that it names."""
    return Path() if source is None or isinstance(source, Mapping) else Path(source).parent


def _name_of(path: Path) -> str:
    return printable(path.stem)[:LONGEST_LABEL] or "scenario"


def id_list(only: str | Sequence[str]) -> list[str]:
    names = [
        label(name) for name in (only.split(",") if isinstance(only, str) else plain(list(only))) if str(name).strip()
    ]
    if not names:
        raise InputError(f"{shown(only)} must name at least one")
    return names


def _stated_start(document: Document, origin: str, at: str | datetime | None) -> float | None:
    with located(origin):
        own = Fields(document).optional("start", parse_time, None)
    if at is None:
        return own
    start = stated_time(at, own)
    overrides.advance_clock(document, 0.0 if own is None else (start - own) / 3600)
    return start


def _dated_by_fixes(at: str, sightings: Sequence[Sighting]) -> float:
    last = newest(sighting.time for sighting in sightings)
    start = stated_time(at, last)
    if last is not None and last > start and sightings[0].logged:  # Its earlier fixes have been passed over.
        raise InputError(f"--at: the log goes on past {shown(at)}, to {show_time(last)}; give the date too")
    return start


def _is_planar(document: Mapping[str, Any]) -> bool:
    for vessel in [*overrides.entries(document, "vessels"), *overrides.entries(document, "done")][:1]:
        return any(entry.get("x") is not None for entry in (vessel, *overrides.entries(vessel, "track")))
    with suppress(InputError):  # Parsing reports a bad value, with its place.
        return isinstance(parse_stations(Fields(document))[0].position, Point)
    return False


def _choose_vessels(document: Document, outline: Scenario, only: list[str] | None, within: float | None) -> None:
    if sightings := [Sighting(vessel.id, vessel.position, vessel.name) for vessel in outline.vessels]:
        kept = {one.id for one in chosen(sightings, [station.position for station in outline.stations], only, within)}
        document["vessels"] = list(compress(document["vessels"], (one.id in kept for one in sightings)))


def _set_vessels(
    document: Document,
    origin: str,
    path: Path,
    sightings: list[Sighting],
    station: str | None,
    at: float | None,
    only: list[str] | None,
    within: float | None,
    at_rest: bool,
) -> float | None:
    """Returns the start time, which the fixes give if there was none."""
    start = newest(sighting.time for sighting in sightings) if at is None else at
    kind = type(sightings[0].position)
    if station is not None:
        overrides.set_station(document, station, planar=kind is Point)
    with located(origin):
        stations = [station.position for station in parse_stations(Fields(document))]
    if not isinstance(stations[0], kind):
        raise InputError(
            f"{path}: its vessels have {'/'.join(kind._fields)} but the station has not; coordinates cannot be mixed"
        )
    if kind is Point and looks_like_degrees(stations, [sighting.position for sighting in sightings]):
        log.warning("%s: x and y look like degrees, but are read as km. If so, title them lon and lat.", path)
    sightings = chosen(sightings, stations, only, within)
    if len(sightings) > MAX_VESSELS:
        raise InputError(
            f"{path}: has {len(sightings):,} vessels; the limit is {MAX_VESSELS:,}. Choose with --within or --only"
        )
    report_ages(sightings, at)
    if at_rest:
        sightings = [sighting._replace(course=None, speed=None) for sighting in sightings]
    if not overrides.has_speed(document) and any(sighting.speed and not sighting.logged for sighting in sightings):
        log.warning("%s: its vessels are taken to be at rest, as the UAVs have no speed; give --speed.", path)
    with located(path):
        document["vessels"] = vessel_entries(
            sightings, start, overrides.has_speed(document), document.get("error_growth") is not None
        )
    document.pop("done", None)
    return start
