"""One plan of a front, as files for other programs."""

import logging
import os
from dataclasses import replace
from pathlib import Path

from deap_msr.errors import InputError, located, shown, suggestion
from deap_msr.export.flight_sheet import flight_sheet_text
from deap_msr.export.flyable import AIRFRAMES, flyable
from deap_msr.export.layers import geojson_text, kml_text
from deap_msr.export.mission_items import Aircraft, checklist
from deap_msr.export.missions import AUTOPILOTS, plan_text, waypoints_text
from deap_msr.files.atomic import write_files
from deap_msr.files.file_names import file_stems
from deap_msr.model.choice import plan_number
from deap_msr.model.notices import notices
from deap_msr.model.plan import Front, Plan
from deap_msr.model.scenario import Scenario
from deap_msr.model.units import LENGTH, quantity, show_duration, units_named

PER_UAV = {"plan": plan_text, "waypoints": waypoints_text}
WHOLE_PLAN = {"geojson": geojson_text, "kml": kml_text, "csv": flight_sheet_text}
HIGHEST = 20_000
FASTEST_COPTER = 72

log = logging.getLogger(__name__)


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
        altitude: Metres above the station, or text such as "400 ft".
        autopilot: ardupilot or px4.
        airframe: multicopter, fixed-wing or vtol. By default a guess from the airspeed, with a warning.
        units: metric or nautical, for the flight sheet; by default the scenario's.
    """
    paths, advice = write_plan(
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
) -> tuple[list[Path], list[str]]:
    """The files, and what their operator must check."""
    scenario, chosen = front.scenario, front.plan(number)
    advice: list[str] = []
    choices: dict[str, tuple] = {"format": (format, (*PER_UAV, *WHOLE_PLAN)), "autopilot": (autopilot, AUTOPILOTS)}
    for kind, (value, known) in (choices | {"airframe": (airframe or AIRFRAMES[0], AIRFRAMES)}).items():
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
    files: dict[str, str | None]
    if format in WHOLE_PLAN:
        files = {f"plan-{number}.{format}": WHOLE_PLAN[format](scenario, chosen)}
    else:
        aircraft = Aircraft(autopilot, airframe or _assumed_airframe(scenario), metres)
        files, advice = _missions(scenario, chosen, format, aircraft)
        for name in [name for name, text in files.items() if text is None and os.path.lexists(folder / name)]:
            log.warning("Removing %s: that UAV stays home in this plan, and must not fly an older one.", folder / name)
    write_files(folder, files)
    for notice in notices(scenario, chosen):
        log.warning("%s", notice)
    for vessel, reason in chosen.unserved:
        log.warning("%s is UNSERVED in this plan: %s.", vessel, reason)
    return [folder / name for name, text in files.items() if text is not None], advice


def _assumed_airframe(scenario: Scenario) -> str:
    slow = scenario.has_speed and max(uav.speed for uav in scenario.fleet) <= FASTEST_COPTER
    airframe = "multicopter" if slow else "fixed-wing"
    log.warning(
        "Assumed a %s from the airspeed. Any other airframe would not fly these files: give --airframe.", airframe
    )
    return airframe


def _missions(
    scenario: Scenario, plan: Plan, format: str, aircraft: Aircraft
) -> tuple[dict[str, str | None], list[str]]:
    names = {uav: f"{stem}.{format}" for uav, stem in file_stems(scenario.uav_by_id).items()}
    files: dict[str, str | None] = dict.fromkeys(names.values())
    flights = [flyable(scenario, route, aircraft.airframe, aircraft.altitude / 1000) for route in plan.routes]
    advice = [f"Before these {aircraft.airframe} missions fly:", *checklist(scenario, flights, aircraft, format)]
    for route, flight in zip(plan.routes, flights, strict=True):
        files[names[route.uav]] = PER_UAV[format](scenario, flight, aircraft)
        if scenario.has_speed:
            extra = 60 * (flight.route.landing - route.landing)
            advice.append(f"{route.uav} lands at {show_duration(flight.route.landing)}, {extra:+.1f} min on the plan.")
        for fault in flight.faults:
            log.warning("The mission BREAKS A LIMIT: %s. Plan again with more reserve, or a tighter limit.", fault)
    if not scenario.has_speed:
        log.warning("The scenario has no speed, so the missions set none.")
    return files, advice if flights else []
