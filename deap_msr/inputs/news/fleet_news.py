"""News of UAVs and stations, laid over what the plan says of them."""

import logging
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from statistics import mode
from typing import Any

from deap_msr.errors import InputError, located, shown, suggestion
from deap_msr.files.documents import Fields
from deap_msr.files.text import label
from deap_msr.files.times import show_time
from deap_msr.files.undated_times import DAY, HOUR, JUST_WRONG
from deap_msr.inputs.news.fleet_files import FleetNews, UavReport
from deap_msr.inputs.news.progress import in_the_air, on_the_ground
from deap_msr.inputs.overrides import typed_position
from deap_msr.inputs.vessels.list_rows import fix_time, refuse_repeats
from deap_msr.model.clock import spoken
from deap_msr.model.geometry import Point, Position, line
from deap_msr.model.scenario import MAX_UAVS, Scenario, Station, Uav
from deap_msr.store import kinds
from deap_msr.store.deadlines import is_on_the_clock
from deap_msr.store.key_values import RULES
from deap_msr.store.scenario_keys import POSITION_KEYS, UAV_KEYS
from deap_msr.store.station_entries import parse_station
from deap_msr.store.values import duration, place

AT_ITS_STATION = 0.5
"""km. A UAV that is not due to be flying, and is reported this near its station, stands there."""
SHARED_KEYS = ("speed", "endurance", "reserve", "sorties", "turnaround", "climb", "descent", "max_wind")
"""What a new UAV takes from the others, unless it has its own."""

log = logging.getLogger(__name__)


def with_fleet_news(scenario: Scenario, news: FleetNews, lost: set[str]) -> Scenario:
    """`scenario` is at the new time 0, and still has its `lost` UAVs."""
    stations = {station.id: station for station in scenario.stations}
    with located(news.path):
        stations |= _listed_stations(scenario, news)
        fleet = {uav.id: replace(uav, station=stations[uav.station.id]) for uav in scenario.fleet}
        names = [_known_as(report.id, scenario.uav_by_id) or report.id for report in news.reports]
        refuse_repeats((report.place, name) for report, name in zip(news.reports, names, strict=True))
        for name, report in zip(names, news.reports, strict=True):
            with located(report.place):
                if name in lost:
                    raise InputError(f"{name} is named in --lost too; keep one")
                values = _checked(scenario, report, stations)
                known = fleet.get(name) or _new_uav(name, values, scenario.fleet, stations)
                fleet[name] = _as_reported(known, values, _age(report, scenario.start), is_new=name not in fleet)
    return replace(scenario, stations=tuple(stations.values()), fleet=tuple(fleet.values()))


def _listed_stations(scenario: Scenario, news: FleetNews) -> dict[str, Station]:
    places = {station.id: station.position._asdict() for station in scenario.stations}

    def parse(value: object) -> Station:
        """A ship that reports only a new course turns where it is."""
        fields = Fields(value)
        is_placed = any(key in fields for key in (*POSITION_KEYS, "track"))
        known = {} if is_placed else places.get(fields.optional("id", label, ""), {})
        return parse_station({**fields.values, **known}, type(scenario.stations[0].position), usual={})

    stations = Fields({"stations": news.stations}).each("stations", parse, MAX_UAVS)
    refuse_repeats((f"stations[{index}]", station.id) for index, station in enumerate(stations))
    return {station.id: station for station in stations}


def _known_as(name: str, known: Mapping[str, object]) -> str | None:
    """So that "uav 1", or just "1", is UAV1 and no new aircraft."""

    def plain(text: str) -> str:
        return re.sub(r"^(uav)?0*(?=\d)", "", re.sub(r"[\W_]", "", text.casefold()))

    matches = [name] if name in known else [other for other in known if plain(other) == plain(name)]
    return matches[0] if len(matches) == 1 else None


def _checked(scenario: Scenario, report: UavReport, stations: dict[str, Station]) -> dict[str, Any]:
    """The report's values as fields of `Uav`. A new station joins `stations`."""
    kind = type(scenario.stations[0].position)
    rules: dict[str, Any] = {key.name: RULES[key.kind] for key in UAV_KEYS.values() if key.kind is not kinds.POSITION}
    rules |= {
        "airborne": partial(_position, kind),
        "ready": partial(_ready, scenario.start),
        "station": partial(_station, stations, kind, report.id),
    }
    fields = Fields(report.values)
    return {key: fields.required(key, rules[key]) for key in report.values}


def _position(kind: type, value: object) -> Position:
    return typed_position(value, planar=kind is Point) if isinstance(value, str) else place(kind, value)


def _ready(start: float | None, value: object) -> float:
    if not is_on_the_clock(value):
        return duration(value)
    if start is None or re.match(r"\d:", str(value)):
        raise InputError(
            f"{shown(value)} could be a time of day or a span; write a span like '90 min'"
            + ("" if start is None else ", or a time in UTC like 09:30")
        )
    return max(0.0, (fix_time(start + DAY - JUST_WRONG, value) - start) / HOUR)


def _station(stations: dict[str, Station], kind: type, uav: str, value: object) -> Station:
    """By its id, or a new one as an object or a position."""
    if isinstance(value, Mapping):
        station = parse_station(value, kind, usual={"id": f"landing of {uav}"})
        if "id" in value and stations.get(station.id, station) != station:
            raise InputError(f"{station.id!r} is a station already; give only its id, or move it under 'stations'")
    elif name := _known_as(label(value), stations):
        return stations[name]
    else:
        try:
            station = Station(label(value), _position(kind, value))
        except InputError as error:
            advice = error if re.search(r"\d\W+\d", str(value)) else suggestion(value, stations)
            raise InputError(f"{shown(value)} is neither a station nor the position of a new one; {advice}") from None
    stations[station.id] = station
    return station


def _age(report: UavReport, start: float | None) -> float:
    """In hours."""
    if report.time is None or start is None:
        return 0.0
    if report.time > start:
        raise InputError(
            f"its time, {show_time(report.time)}, is in the future: the plan starts at {show_time(start)}."
            " Mend the time, or give a later --at"
        )
    return (start - report.time) / HOUR


def _new_uav(name: str, values: Mapping[str, Any], others: Sequence[Uav], stations: Mapping[str, Station]) -> Uav:
    homes = {uav.station.id for uav in others}
    if "station" not in values and len(homes) > 1:
        raise InputError(
            f"there is no UAV {shown(name)} in the plan, and a new one needs a station;"
            f" {suggestion(name, [uav.id for uav in others])}"
        )
    log.warning("%s is not in the plan, so it joins the fleet as a new UAV.", name)
    rested = [on_the_ground(uav, 0.0) for uav in others]
    usual = {key: mode(getattr(uav, key) for uav in rested) for key in SHARED_KEYS}
    return Uav(name, stations[homes.pop()], **usual)


def _as_reported(planned: Uav, values: Mapping[str, Any], age: float, is_new: bool) -> Uav:
    uav = replace(planned, station=values.get("station", planned.station))
    own = {key: value for key, value in values.items() if key != "airborne"}
    if not _is_flying(uav, values):
        if uav.airborne:  # Its sortie has ended early.
            uav = replace(on_the_ground(uav, 0.0), sorties=max(1, uav.sorties - 1))
        return replace(uav, **own)
    if "airborne" in values:  # Any climb is over.
        uav = replace(uav, airborne=values["airborne"], ready=0.0)
    if "endurance" in own:
        own["endurance"] -= age + uav.ready
    elif not planned.airborne and uav.endurance < math.inf:
        log.warning("%s is reported in the air, and is taken to have its whole endurance; give what is left.", uav.id)
    uav = in_the_air(uav, own.pop("endurance", uav.endurance))
    uav = replace(uav, **own)
    if uav.full_endurance and uav.endurance > uav.full_endurance:
        if is_new:
            return replace(uav, full_endurance=uav.endurance)
        raise InputError(
            f"endurance: {uav.endurance:g} h left is more than its full {spoken(uav.full_endurance)}."
            " A plain number is in hours; if it is right, give full_endurance too"
        )
    return uav


def _is_flying(uav: Uav, values: Mapping[str, Any]) -> bool:
    """A time at which it is ready puts it on the ground; a position away from its station, in the air."""
    if "airborne" not in values:
        return bool(uav.airborne) and "ready" not in values
    gap = line(values["airborne"], uav.station.position)[0]
    if gap <= AT_ITS_STATION:
        return bool(uav.airborne) and "ready" not in values
    if values.get("ready"):
        raise InputError(
            f"it is {gap:,.1f} km from its station, yet has a time to be ready. If it is in the air, leave that out;"
            " if it has landed there, give that position as its station"
        )
    return True
