"""The scenario that is left when a plan has been flown for a while."""

import logging
import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from statistics import mode
from typing import Any, NamedTuple

from deap_msr.errors import InputError, listed, located, shown, suggestion
from deap_msr.files.times import iso_time, parse_time, show_span, show_time
from deap_msr.inputs import overrides
from deap_msr.inputs.hazards import FilePaths, set_storms, with_areas
from deap_msr.inputs.loading import id_list, newest_fix
from deap_msr.inputs.plausibility import doubts, report_ages
from deap_msr.inputs.vessels.choosing import chosen
from deap_msr.inputs.vessels.reckoning import vessel_entries
from deap_msr.inputs.vessels.sightings import Sighting
from deap_msr.inputs.vessels.vessel_files import Vessels, read_vessels, source_name
from deap_msr.model.flight import position_at
from deap_msr.model.plan import Plan, Route
from deap_msr.model.scenario import Scenario, Uav
from deap_msr.model.units import units_named
from deap_msr.store.key import hoisted
from deap_msr.store.key_values import RULES
from deap_msr.store.scenario_document import scenario_document
from deap_msr.store.scenario_file import parse_scenario
from deap_msr.store.scenario_keys import POSITION_KEYS, TOP_KEYS, VESSEL_KEYS
from deap_msr.store.values import SMALLEST, duration, length

FIX_KEYS = (*POSITION_KEYS, "seen")

log = logging.getLogger(__name__)


class News(NamedTuple):
    """What has happened since the plan was made. `replan` describes each."""

    at: str | datetime | None = None
    after: float | str | None = None
    vessels: Vessels | None = None
    storm: FilePaths = None
    served: str | Sequence[str] | None = None
    missed: str | Sequence[str] | None = None
    lost: str | Sequence[str] | None = None
    turnaround: float | str | None = None
    within: float | str | None = None
    wind: str | None = None
    current: str | None = None
    avoid: str | int | None = None
    avoid_margin: float | str | None = None
    no_fly: FilePaths = None
    at_rest: bool = False
    allow_late: bool = False
    units: str | None = None
    encoding: str | None = None


def flown_on(scenario: Scenario, plan: Plan, news: News) -> tuple[Scenario, float]:
    """The scenario with its new time 0, and how many hours after the old one that is."""
    if not scenario.has_speed:
        raise InputError("replanning needs a speed, and this scenario has none; solve it with --speed")
    hours, start = _stated_time(scenario, news)
    sightings = [] if news.vessels is None else read_vessels(news.vessels, start, news.encoding)
    start = newest_fix(sightings) if start is None else start
    storms: dict[str, Any] = {"speed": 1}
    start = set_storms(storms, news.storm, start)
    hours = _elapsed(scenario, start) if hours is None else hours
    left = _remaining(_with_turnaround(scenario, news.turnaround), plan, hours, news)
    document = scenario_document(left, with_derived_weights=False)
    overrides.advance_clock(document, hours)
    document |= {"start": None if start is None else iso_time(start)} | (
        {"storms": storms["storms"]} if news.storm else {}
    )
    if sightings:
        _add_fixes(document, left, sightings, start, news)
    overrides.set_weather(document, news.wind, news.current)
    if news.at_rest:
        overrides.bring_to_rest(document)
    document["allow_late"] = scenario.allow_late or bool(news.allow_late)
    with located("--units"):
        units = scenario.units if news.units is None else units_named(news.units)
    with located("the new scenario"):
        result = replace(parse_scenario(document, scenario.name), units=units)
    result = with_areas(result, news.no_fly, news.avoid, news.avoid_margin, new_storms=bool(news.storm))
    for doubt in doubts(result):
        log.warning("%s", doubt)
    return result, hours


def _with_turnaround(scenario: Scenario, turnaround: float | str | None) -> Scenario:
    if turnaround is None:
        return scenario
    key = TOP_KEYS["turnaround"]
    with located(key.flag):
        return replace(scenario, turnaround=RULES[key.kind](turnaround))


def _stated_time(scenario: Scenario, news: News) -> tuple[float | None, float | None]:
    if news.at is not None and news.after is not None:
        raise InputError("--at and --after both give the new time 0; keep one")
    if news.after is not None:
        with located("--after"):
            hours = duration(news.after)
        return hours, None if scenario.start is None else scenario.start + 3600 * hours
    with located("--at"):
        start = None if news.at is None else parse_time(news.at)
        return None if start is None else _elapsed(scenario, start), start


def _elapsed(scenario: Scenario, start: float | None) -> float:
    if scenario.start is None:
        raise InputError("the plan has no start time; say how long it has been flown with --after, like '90 min'")
    if start is None:
        raise InputError("say how far the plan has been flown, with --at TIME or --after T")
    if start < scenario.start:
        raise InputError(
            f"{show_time(start)} is {show_span(scenario.start - start)} before the plan's start,"
            f" {show_time(scenario.start)}; give a later --at"
        )
    return (start - scenario.start) / 3600


def _named(option: str, names: str | Sequence[str] | None, known: Sequence[str], kind: str) -> set[str]:
    with located(option):
        ids = [] if names is None or not len(names) else id_list(names)
        if unknown := [name for name in ids if name not in known]:
            raise InputError(f"there is no {kind} {shown(unknown[0])} in the plan; {suggestion(unknown[0], known)}")
    return set(ids)


def _remaining(scenario: Scenario, plan: Plan, hours: float, news: News) -> Scenario:
    """With the fleet and the deadlines as at `hours`."""
    everyone = [*scenario.vessels, *(scenario.done or ())]
    ids = [vessel.id for vessel in everyone]
    served, missed = _named("--served", news.served, ids, "vessel"), _named("--missed", news.missed, ids, "vessel")
    if both := sorted(served & missed):
        raise InputError(f"--served and --missed both name {listed(both)}; keep one")
    lost = _named("--lost", news.lost, list(scenario.uav_by_id), "UAV")
    if len(lost) == len(scenario.fleet):
        raise InputError("--lost: no UAV is left to plan for")
    reached = {stop.vessel: route.uav for route in plan.routes for stop in route.stops if stop.arrival <= hours}
    if unsure := [name for name, uav in reached.items() if uav in lost and name not in served | missed]:
        log.warning(
            "%s count as reached before their UAV was lost; name any that were not in --missed.", listed(unsure)
        )
    done = (reached.keys() | served | set(ids[len(scenario.vessels) :])) - missed
    # A vessel that a storm has made urgent stays so when the storm has moved on.
    later = [
        replace(vessel, deadline=vessel.deadline - hours, urgent=vessel.id in scenario.urgent_ids or vessel.urgent)
        for vessel in everyone
    ]
    routes = {route.uav: route for route in plan.routes}
    return replace(
        scenario,
        fleet=tuple(_uav_at(scenario, uav, routes.get(uav.id), hours) for uav in scenario.fleet if uav.id not in lost),
        vessels=tuple(vessel for vessel in later if vessel.id not in done),
        done=tuple(vessel for vessel in later if vessel.id in done),
    )


def _uav_at(scenario: Scenario, uav: Uav, route: Route | None, hours: float) -> Uav:
    if route is None or hours <= uav.ready:
        return replace(uav, ready=max(0.0, uav.ready - hours))
    full = uav.full_endurance or uav.endurance
    if hours >= route.landing:
        ready = max(0.0, route.landing + scenario.turnaround - hours)
        return replace(uav, ready=ready, airborne=None, endurance=full, full_endurance=None)
    left, place = max(SMALLEST, uav.endurance - (hours - uav.ready)), position_at(scenario, route, hours)
    return replace(uav, ready=0.0, airborne=place, endurance=left, full_endurance=full if full < math.inf else None)


def _usual_values(scenario: Scenario) -> dict[str, Any]:
    """What a new vessel takes from the others: the commonest value of each key that vessels tend to share."""
    everyone = (*scenario.vessels, *(scenario.done or ()))
    return {
        key.name: mode(getattr(vessel, key.attribute) for vessel in everyone) for key in hoisted(VESSEL_KEYS).values()
    }


def _add_fixes(
    document: overrides.Document, scenario: Scenario, sightings: list[Sighting], start: float | None, news: News
) -> None:
    path = source_name("" if news.vessels is None else news.vessels)
    known = {entry["id"]: entry for entry in (*document["vessels"], *document["done"])}
    if not isinstance(sightings[0].position, type(scenario.stations[0].position)):
        raise InputError(f"{path}: its vessels have other coordinates than the plan; they cannot be mixed")
    if news.within is not None and (new := [one for one in sightings if one.id not in known]):
        with located("--within"):
            radius, stations = length(news.within), [station.position for station in scenario.stations]
        near = chosen(new, stations, None, radius, may_be_none=True)
        sightings = [one for one in sightings if one.id in known] + near
    report_ages(sightings, start)
    usual = _usual_values(scenario)
    with located(path):
        fresh = vessel_entries(sightings, start, timed=True, own_growth=False)
    for sighting, entry in zip(sightings, fresh, strict=True):
        if (old := known.get(sighting.id)) is None:
            document["vessels"].append(usual | entry)
        elif entry.get("seen", 0) >= old.get("seen", 0) - 1e-6:
            says_how_it_moves = sighting.speed is not None or "object" in entry
            for key in (*FIX_KEYS, *(overrides.MOTION_KEYS if says_how_it_moves else ())):
                old.pop(key, None)
            old |= {key: value for key, value in entry.items() if value is not None}
    if again := [
        one.id for one in sightings if not one.logged and one.id not in scenario.vessel_by_id and one.id in known
    ]:
        log.warning("%s: %s count as reached already; name any that still need a UAV in --missed.", path, listed(again))
