"""One plan of a front, as files for other programs."""

import logging
import os
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from deap_msr.errors import InputError, located, shown, suggestion
from deap_msr.export.advice import checklist, meeting_notices, timetable
from deap_msr.export.chances import chance_lines, loss_notices, mission_chances
from deap_msr.export.flight_sheet import flight_sheet_text, sortie_sheet_text
from deap_msr.export.flyable import Flight, flights_of
from deap_msr.export.heights import ceiling_notices, heights_of
from deap_msr.export.layers import geojson_text, kml_text
from deap_msr.export.mission_items import Aircraft, mission_items
from deap_msr.export.missions import AUTOPILOTS, plan_text, waypoints_text
from deap_msr.export.parameters import parameter_lines, parameter_text, parameters_for
from deap_msr.export.sortie_files import SortieFiles
from deap_msr.files.atomic import write_files
from deap_msr.model.airframes import AIRFRAMES, MULTICOPTER
from deap_msr.model.choice import plan_number
from deap_msr.model.notices import notices, stranded_notices
from deap_msr.model.plan import Front, Plan
from deap_msr.model.scenario import Scenario
from deap_msr.model.units import LENGTH, quantity, units_named

MISSIONS = {"plan": plan_text, "waypoints": waypoints_text}
WHOLE_PLAN = {"geojson": geojson_text, "kml": kml_text, "csv": flight_sheet_text}
HIGHEST = 20_000
FASTEST_COPTER = 72

log = logging.getLogger(__name__)


class Exported(NamedTuple):
    paths: list[Path]
    parameter_files: list[Path]
    stranded: list[str]
    """A notice for each UAV that cannot get home."""
    advice: list[str]
    """What the operator must check and do."""


def export_plan(
    front: Front,
    folder: str | os.PathLike[str],
    format: str,
    *,
    plan: int | str | None = None,
    altitude: float | str = 100,
    autopilot: str = "ardupilot",
    airframe: str | None = None,
    units: str | None = None,
) -> list[Path]:
    """Write one plan for other programs, and return the files.

    Args:
        front: What `solve` or `load_front` returns.
        folder: Where the files go.
        format: plan, waypoints, geojson, kml or csv.
        plan: The plan's number, or a name such as "balanced"; by default the recommended one.
        altitude: Metres above the station, or text such as "400 ft". UAVs that share a search fly from there up.
        autopilot: ardupilot or px4.
        airframe: multicopter, fixed-wing or vtol. By default a guess from the airspeed, with a warning.
        units: metric or nautical, for the flight sheet; by default the scenario's.
    """
    paths, _, _, advice = write_plan(
        front, Path(folder), format, plan_number(front, plan), altitude, autopilot, airframe, units
    )
    if advice:
        log.info("%s", "\n  ".join(advice))
    return paths


def write_plan(
    front: Front,
    folder: Path,
    format: str,
    number: int,
    altitude: float | str,
    autopilot: str,
    airframe: str | None,
    units: str | None,
) -> Exported:
    """A UAV that cannot get home is the first warning. Its files are still written: it has to fly somewhere."""
    scenario, chosen = front.scenario, front.plan(number)
    choices: dict[str, tuple] = {"format": (format, (*MISSIONS, *WHOLE_PLAN)), "autopilot": (autopilot, AUTOPILOTS)}
    for kind, (value, known) in (choices | {"airframe": (airframe or MULTICOPTER, AIRFRAMES)}).items():
        if value not in known:
            raise InputError(f"unknown {kind} {shown(value)}; {suggestion(value, known)}")
    with located("--altitude"):
        metres = round(1000 * quantity(altitude, LENGTH, unit=0.001), 3)
        if not 0 < metres <= HIGHEST:
            raise InputError(f"{shown(altitude)} must be more than 0 and at most {HIGHEST:,} m")
    with located("--units"):
        scenario = scenario if units is None else replace(scenario, units=units_named(units))
    if format != "csv" and not scenario.geographic:
        raise InputError(f"the {format} format needs lat/lon, but {scenario.name!r} has x/y; only csv can hold that")
    stranded = stranded_notices(scenario, chosen)
    for notice in stranded:
        log.warning("%s", notice)
    heights = heights_of(scenario, chosen, metres)
    if format in MISSIONS:
        aircraft, names = (
            Aircraft(autopilot, airframe or scenario.airframe or _assumed_airframe(scenario)),
            SortieFiles(scenario, format),
        )
        flown = flights_of(scenario, chosen, aircraft.airframe, heights)
        flights = {names.name_of(flight.route): flight for flight in flown}
        files = {name: MISSIONS[format](scenario, flight, aircraft) for name, flight in flights.items()}
        is_fenced = format == "plan" and any(not area.moves for area in scenario.environment.closed_areas)
        beside = SortieFiles(scenario, "param")
        parameters = {
            beside.name_of(flight.route): needed
            for flight in flown
            if (needed := parameters_for(aircraft, mission_items(scenario, flight, aircraft), is_fenced))
        }
        stale = beside.stale(folder, parameters)
        chances = mission_chances(scenario, chosen, flown)
        advice = [
            *_advice(scenario, flights, aircraft, format),
            *chance_lines(chosen, chances),
            *parameter_lines(parameters),
        ]
        _warn_of_missions(scenario, flights)
        for notice in (*meeting_notices(scenario, flown), *loss_notices(chosen, chances)):
            log.warning("%s", notice)
    else:
        names = SortieFiles(scenario, format, prefix=f"plan-{number}.")
        files = {f"plan-{number}.{format}": WHOLE_PLAN[format](scenario, chosen, heights)}
        if format == "csv" and any(uav.sorties > 1 for uav in scenario.fleet):
            files |= {
                names.name_of(route): sortie_sheet_text(scenario, chosen, route, heights) for route in chosen.routes
            }
        advice, parameters, stale = [], {}, []
    stale += names.stale(folder, files)
    for name in stale:
        log.warning("Removing %s: this plan has no such sortie, and an older one must not be flown.", folder / name)
    texts = {name: parameter_text(needed) for name, needed in parameters.items()}
    write_files(folder, {**files, **texts, **dict.fromkeys(stale)})
    for notice in ceiling_notices(chosen, heights):
        log.warning("%s", notice)
    _warn_of_plan(scenario, chosen, told=stranded)
    return Exported([folder / name for name in files], [folder / name for name in parameters], stranded, advice)


def _assumed_airframe(scenario: Scenario) -> str:
    slow = scenario.has_speed and max(uav.speed for uav in scenario.fleet) <= FASTEST_COPTER
    airframe = "multicopter" if slow else "fixed-wing"
    log.warning(
        "Assumed a %s from the airspeed. Any other airframe would not fly these files: give --airframe.", airframe
    )
    return airframe


def _advice(scenario: Scenario, flights: dict[str, Flight], aircraft: Aircraft, format: str) -> list[str]:
    if not flights:
        return []
    checks = checklist(scenario, list(flights.values()), aircraft, format)
    times = timetable(scenario, flights) if scenario.has_speed else ()
    return [f"Before these {aircraft.airframe} missions fly:", *checks, *times]


def _warn_of_missions(scenario: Scenario, flights: dict[str, Flight]) -> None:
    for flight in flights.values():
        # A UAV that only flies home has no stop that another plan could give up.
        remedy = " Plan again with more reserve, or a tighter limit." if flight.route.stops else ""
        for fault in flight.faults:
            log.warning("The mission BREAKS A LIMIT: %s.%s", fault, remedy)
    if not scenario.has_speed:
        log.warning("The scenario has no speed, so the missions set none.")


def _warn_of_plan(scenario: Scenario, plan: Plan, told: list[str]) -> None:
    for notice in notices(scenario, plan):
        if notice not in told:
            log.warning("%s", notice)
    for vessel, reason in plan.unserved:
        log.warning("%s is UNSERVED in this plan: %s.", vessel, reason)
