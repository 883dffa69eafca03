"""The scenario that is left when a plan has been flown for a while."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

from deap_msr.errors import InputError, listed, located, shown, suggestion
from deap_msr.files.documents import Fields
from deap_msr.files.times import iso_time, show_span, show_time
from deap_msr.files.undated_times import DAY, HOUR, JUST_WRONG, now
from deap_msr.inputs import overrides
from deap_msr.inputs.hazards import FilePaths, set_storms, with_areas
from deap_msr.inputs.loading import id_list
from deap_msr.inputs.news import vessel_news
from deap_msr.inputs.news.doubts import fleet_doubts, refuse_overpowered
from deap_msr.inputs.news.fleet_files import Fleet, FleetNews, read_fleet
from deap_msr.inputs.news.fleet_news import with_fleet_news
from deap_msr.inputs.news.originals import Originals
from deap_msr.inputs.news.pasts import with_pasts, without_pasts
from deap_msr.inputs.news.progress import fleet_after, with_vessels_after
from deap_msr.inputs.news.sweeps import with_sweeps, without_sweeps
from deap_msr.inputs.plausibility import doubts
from deap_msr.inputs.time_zero import newest, stated_time, warn_of_past_start
from deap_msr.inputs.vessels.sightings import Sighting
from deap_msr.inputs.vessels.vessel_files import Vessels, read_vessels, source_name
from deap_msr.inputs.weather.drifting_on import ashore, drifted_on
from deap_msr.inputs.weather.grid_limits import covers_area
from deap_msr.inputs.weather.options import Flow, NewWeather, set_weather
from deap_msr.inputs.weather.reach import flight_extent
from deap_msr.inputs.weather.storm_wind import holds_storms, is_only_storms
from deap_msr.model.plan import Front, Plan
from deap_msr.model.scenario import Scenario
from deap_msr.model.units import METRIC, Units, units_named
from deap_msr.store.key_values import read_key
from deap_msr.store.scenario_document import scenario_document
from deap_msr.store.scenario_file import parse_scenario
from deap_msr.store.scenario_keys import TOP_KEYS
from deap_msr.store.values import duration

HAZARD_KEYS = ("storms", "no_fly")
WEATHER_KEYS = ("wind_aloft", "current_error")
"""Options that come with the new weather, so that they change nothing in the past."""

log = logging.getLogger(__name__)


class News(NamedTuple):
    """What has happened since the plan was made. `replan` describes each."""

    at: str | datetime | None = None
    after: float | str | None = None
    vessels: Vessels | None = None
    fleet: Fleet | None = None
    storm: FilePaths = None
    served: str | Sequence[str] | None = None
    missed: str | Sequence[str] | None = None
    lost: str | Sequence[str] | None = None
    turnaround: float | str | None = None
    sorties: int | None = None
    climb: float | str | None = None
    descent: float | str | None = None
    objectives: str | Sequence[str] | None = None
    within: float | str | None = None
    wind: Flow = None
    current: Flow = None
    storm_wind: bool = False
    wind_aloft: float | None = None
    max_wind: float | str | None = None
    avoid: str | int | None = None
    avoid_margin: float | str | None = None
    no_fly: FilePaths = None
    at_rest: bool = False
    allow_late: bool = False
    allow_wait: bool = False
    units: str | None = None
    encoding: str | None = None
    sweep_width: float | str | None = None
    pattern: str | None = None
    current_error: float | str | None = None
    airframe: str | None = None
    altitude: float | str | None = None


class Situation(NamedTuple):
    scenario: Scenario
    hours: float
    """From the old time 0 to the new."""
    originals: Mapping[str, Mapping[str, float]]


class _Reports(NamedTuple):
    """The files of the news, and the time that it is of."""

    hours: float
    start: float | None
    sightings: list[Sighting]
    fleet: FleetNews | None
    storms: list[dict[str, Any]] | None


def flown_on(front: Front, plan: Plan, news: News) -> Situation:
    """First the past, in the old weather; then what holds from the new time 0 on."""
    before = front.scenario
    if not before.has_speed:
        raise InputError("replanning needs a speed, and this scenario has none; solve it with --speed")
    reports, lost = _read(before, news), _named("--lost", news.lost, list(before.uav_by_id), "UAV")
    originals = Originals(front.originals, reports.hours)
    document, sighted = _document_at_new_time(before, plan, news, reports, lost, originals)
    hazards = {key: document.pop(key, None) for key in HAZARD_KEYS}  # Or old storms would make vessels urgent.
    scenario = drifted_on(_parsed(document))
    if reports.fleet:
        scenario = with_fleet_news(scenario, reports.fleet, lost)
    scenario = replace(scenario, fleet=tuple(uav for uav in scenario.fleet if uav.id not in lost))
    if not scenario.fleet:
        raise InputError("--lost: no UAV is left to plan for")
    weather, stranded = _new_weather(scenario, news), ashore(scenario)
    drifts_anew = weather.moves_objects or news.current_error is not None
    if drifts_anew and not news.at_rest:
        scenario = vessel_news.reckoned_up_to(scenario, _drifted_so_far(scenario, reports) - stranded, 0.0, originals)
    with located("--units"):
        units = before.units if news.units is None else units_named(news.units)
    document = scenario_document(scenario, with_derived_weights=False) | hazards
    document |= {"storms": reports.storms} if news.storm else {}
    if drifts_anew:
        overrides.drift_anew(document, stranded)
    scenario = _from_now_on(replace(scenario, units=units), document, hazards["storms"], weather, news)
    scenario = scenario if news.at_rest else with_pasts(scenario, originals)
    scenario = with_sweeps(scenario, before, plan, reports.hours, sighted, lost)
    scenario = vessel_news.without_met_deadlines(scenario, originals)
    for doubt in (*fleet_doubts(before, plan, reports.hours, scenario), *doubts(scenario)):
        log.warning("%s", doubt)
    warn_of_past_start(scenario)
    return Situation(scenario, reports.hours, originals.to_store())


def _read(before: Scenario, news: News) -> _Reports:
    hours, start = _stated_time(before, news)
    latest = _latest_report(before, start)
    sightings = []
    if news.vessels is not None:
        sightings = read_vessels(news.vessels, start, news.encoding, vessel_news.everyone(before), latest)
    fleet = None if news.fleet is None else read_fleet(news.fleet, latest, news.encoding)
    if start is None:
        start = newest([*(one.time for one in sightings), *(one.time for one in (fleet.reports if fleet else ()))])
    storms: dict[str, Any] = {"speed": 1}
    start = set_storms(storms, news.storm, start, with_winds=news.storm_wind or holds_storms(before.wind))
    return _Reports(_elapsed(before, start) if hours is None else hours, start, sightings, fleet, storms.get("storms"))


def _latest_report(before: Scenario, start: float | None) -> float:
    """What places a report's time of day. Until time 0 is known, it may lie either side of the plan's start."""
    if start is not None:
        return start + JUST_WRONG
    return now() if before.start is None else before.start + DAY / 2


def _stated_time(scenario: Scenario, news: News) -> tuple[float | None, float | None]:
    if news.at is not None and news.after is not None:
        raise InputError("--at and --after both give the new time 0; keep one")
    if news.after is not None:
        with located("--after"):
            hours = duration(news.after)
        return hours, None if scenario.start is None else scenario.start + HOUR * hours
    if news.at is None:
        return None, None
    start = stated_time(news.at, scenario.start)
    with located("--at"):
        return _elapsed(scenario, start), start


def _elapsed(scenario: Scenario, start: float | None) -> float:
    if scenario.start is None:
        raise InputError("the plan has no start time; say how long it has been flown with --after, like '90 min'")
    if start is None:
        raise InputError("say how far the plan has been flown, with --at TIME, --at now or --after T")
    if start < scenario.start:
        raise InputError(
            f"{show_time(start)} is {show_span(scenario.start - start)} before the plan's start,"
            f" {show_time(scenario.start)}; give a later --at"
        )
    return (start - scenario.start) / HOUR


def _named(option: str, names: str | Sequence[str] | None, known: Sequence[str], kind: str) -> set[str]:
    with located(option):
        ids = [] if names is None or not len(names) else id_list(names)
        if unknown := [name for name in ids if name not in known]:
            raise InputError(f"there is no {kind} {shown(unknown[0])} in the plan; {suggestion(unknown[0], known)}")
    return set(ids)


def _document_at_new_time(
    before: Scenario, plan: Plan, news: News, reports: _Reports, lost: set[str], originals: Originals
) -> tuple[overrides.Document, set[str]]:
    """With the plan flown, and with the options and the news of vessels; and the ids of those that were sighted."""
    ids = list(vessel_news.everyone(before))
    served, missed = _named("--served", news.served, ids, "vessel"), _named("--missed", news.missed, ids, "vessel")
    if both := sorted(served & missed):
        raise InputError(f"--served and --missed both name {listed(both)}; keep one")
    left = with_vessels_after(before, plan, reports.hours, served, missed, lost, originals)
    left = replace(left, fleet=fleet_after(_with_turnaround(before, news.turnaround), plan, reports.hours))
    left = without_pasts(without_sweeps(left), reports.hours, originals)
    turning = {one.id for one in reports.sightings if vessel_news.changes_track_without_fix(one)}
    left = vessel_news.reckoned_up_to(left, turning, reports.hours, originals)
    document = scenario_document(left, with_derived_weights=False)
    overrides.advance_clock(document, reports.hours)
    overrides.set_keys(document, news._asdict() | dict.fromkeys(WEATHER_KEYS))
    document["start"] = None if reports.start is None else iso_time(reports.start)
    sighted: set[str] = set()
    if news.vessels is not None:
        path = source_name(news.vessels)
        sightings = vessel_news.joining(reports.sightings, before, news.within, path)
        sighted = vessel_news.add_news(document, before, sightings, reports.start, originals, path)
    overrides.make_people_urgent(document)
    return document, sighted


def _with_turnaround(scenario: Scenario, turnaround: float | str | None) -> Scenario:
    """It holds for the UAVs that have landed already, too."""
    if turnaround is None:
        return scenario
    with located("--turnaround"):
        hours = duration(turnaround)
    return replace(scenario, turnaround=hours, fleet=tuple(replace(uav, turnaround=None) for uav in scenario.fleet))


def _drifted_so_far(scenario: Scenario, reports: _Reports) -> set[str]:
    """Where there was no weather before, the new is the best guess for the time since a fresh fix."""
    had_weather = scenario.wind or scenario.current
    fresh = set() if had_weather else {one.id for one in reports.sightings if one.is_fix}
    return {name for name, vessel in vessel_news.everyone(scenario).items() if vessel.drifter} - fresh


def _new_weather(scenario: Scenario, news: News) -> NewWeather:
    """A grid of storms alone is made again if the news has led the fleet out of it."""
    new = NewWeather(news.wind, news.current, news.storm_wind, bool(news.storm), news.wind_aloft is not None)
    grid = scenario.environment.wind_grid
    is_too_small = grid and is_only_storms(grid) and not covers_area(grid, flight_extent(scenario))
    return new._replace(storm_wind=True) if is_too_small else new.after(grid)


def _from_now_on(
    scenario: Scenario, document: overrides.Document, earlier_storms: object, weather: NewWeather, news: News
) -> Scenario:
    parse = partial(_parsed, units=scenario.units)
    overrides.set_keys(document, {key: getattr(news, key) for key in WEATHER_KEYS})
    if news.at_rest:
        overrides.bring_to_rest(document)
    set_weather(document, weather, parse, earlier_storms)
    with located("--wind" if news.wind is not None else "wind"):
        wind, aloft = (read_key(Fields(document), TOP_KEYS[key]) for key in ("wind", "wind_aloft"))
        refuse_overpowered(replace(scenario, wind=wind, wind_aloft=aloft))
    return with_areas(parse(document), news.no_fly, news.avoid, news.avoid_margin, new_storms=bool(news.storm))


def _parsed(document: overrides.Document, units: Units = METRIC) -> Scenario:
    with located("the new scenario"):
        return replace(parse_scenario(document, "scenario"), units=units)
