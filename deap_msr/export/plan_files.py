"""One plan of a front, as files for other programs."""

import logging
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from deap_msr.errors import InputError, located, shown, suggestion
from deap_msr.export.advice import checklist, meeting_notices, timetable
from deap_msr.export.boards import BOARDS, FEWEST_ITEMS, FEWEST_POINTS, Board
from deap_msr.export.chances import chance_lines, loss_notices, mission_chances
from deap_msr.export.faults import fault_notices, origin_line, refuse_if_any, tailwind_notices
from deap_msr.export.fence_advice import fence_notices
from deap_msr.export.flight_sheet import flight_sheet_text, sortie_sheet_text
from deap_msr.export.flyable import flights_of
from deap_msr.export.heights import Heights, ceiling_notices, floor_faults, heights_of
from deap_msr.export.layers import geojson_text, kml_text
from deap_msr.export.mission_items import Aircraft
from deap_msr.export.missions import AUTOPILOTS, Mission, missions_of, plan_text, waypoints_text
from deap_msr.export.parameters import parameter_lines, parameter_text
from deap_msr.export.sortie_files import SortieFiles
from deap_msr.files.atomic import write_files
from deap_msr.model.choice import plan_number
from deap_msr.model.notices import notices, stranded_notices
from deap_msr.model.plan import Front, Plan
from deap_msr.model.scenario import Scenario
from deap_msr.model.units import units_named, whole_number
from deap_msr.store.values import airframe_named, height

MISSIONS = {"plan": plan_text, "waypoints": waypoints_text}
WHOLE_PLAN = {"geojson": geojson_text, "kml": kml_text, "csv": flight_sheet_text}
FASTEST_COPTER = 72
"""km/h. With no airframe given, a faster fleet is taken to have wings."""

log = logging.getLogger(__name__)


class Options(NamedTuple):
    """As `export_plan` describes them, and not yet checked."""

    altitude: float | str | None
    autopilot: str
    airframe: str | None
    units: str | None
    strict: bool
    max_items: int | None
    max_fence_points: int | None


class Exported(NamedTuple):
    paths: list[Path]
    parameter_files: list[Path]
    stranded: list[str]
    """A notice for each UAV that cannot get home."""
    advice: list[str]
    """What the operator must check and do."""


class Draft(NamedTuple):
    """What is to be written, by the name of each file."""

    files: Mapping[str, str]
    stale: Sequence[str]
    parameter_files: Mapping[str, str] = {}
    advice: Sequence[str] = ()


def export_plan(
    front: Front,
    folder: str | os.PathLike[str],
    format: str,
    *,
    plan: int | str | None = None,
    altitude: float | str | None = None,
    autopilot: str = "ardupilot",
    airframe: str | None = None,
    units: str | None = None,
    strict: bool = False,
    max_items: int | None = None,
    max_fence_points: int | None = None,
) -> list[Path]:
    """Write one plan for other programs, and return the files. A mission's `.param` file is beside it, and not listed.

    Args:
        front: What `solve` or `load_front` returns.
        folder: Where the files go.
        format: plan, waypoints, geojson, kml or csv.
        plan: The plan's number, or a name such as "balanced"; by default the recommended one.
        altitude: Metres above the station, or text such as "400 ft"; by default the scenario's, which is 100 m unless
            it says otherwise. UAVs that share a search fly from there up.
        autopilot: ardupilot or px4.
        airframe: multicopter, fixed-wing or vtol. By default the scenario's, or else a guess, with a warning.
        units: metric or nautical, for the flight sheet; by default the scenario's.
        strict: Refuse, instead of warning, if a mission breaks a limit or a UAV cannot get home.
        max_items: The mission items that the board holds; by default 650 for ArduPilot and 500 for PX4.
        max_fence_points: The fence points that it holds; by default 70 for ArduPilot and 64 for PX4.
    """
    options = Options(altitude, autopilot, airframe, units, strict, max_items, max_fence_points)
    exported = write_plan(front, Path(folder), format, plan_number(front, plan), options)
    if exported.advice:
        log.info("%s", "\n  ".join(exported.advice))
    return exported.paths


def write_plan(front: Front, folder: Path, format: str, number: int, options: Options) -> Exported:
    """A UAV that cannot get home is the first warning. Its files are still written: it has to fly somewhere."""
    scenario, chosen = front.scenario, front.plan(number)
    _check_choice("format", format, (*MISSIONS, *WHOLE_PLAN))
    _check_choice("autopilot", options.autopilot, AUTOPILOTS)
    with located("--airframe"):
        airframe = scenario.airframe if options.airframe is None else airframe_named(options.airframe)
    board = _board(options)
    with located("--altitude"):
        altitude = scenario.altitude if options.altitude is None else height(options.altitude)
    with located("--units"):
        scenario = scenario if options.units is None else replace(scenario, units=units_named(options.units))
    if format != "csv" and not scenario.geographic:
        raise InputError(f"the {format} format needs lat/lon, but {scenario.name!r} has x/y; only csv can hold that")
    stranded = stranded_notices(scenario, chosen)
    if options.strict:
        refuse_if_any(stranded)
    _warn(stranded)
    heights = heights_of(scenario, chosen, altitude)
    if format in MISSIONS:
        aircraft = Aircraft(options.autopilot, airframe or _assumed_airframe(scenario))
        draft = _missions(scenario, chosen, heights, folder, format, aircraft, board, options.strict)
    else:
        draft = _whole_plan(scenario, chosen, heights, folder, format, number, options.strict)
    for name in draft.stale:
        why = "needs no such parameters" if name.endswith(".param") else "has no such sortie"
        log.warning("Removing %s: this plan %s, and an older one must not be flown.", folder / name, why)
    write_files(folder, {**draft.files, **draft.parameter_files, **dict.fromkeys(draft.stale)})
    _warn(ceiling_notices(chosen, heights))
    _warn_of_plan(scenario, chosen, told=stranded)
    paths, beside = ([folder / name for name in names] for names in (draft.files, draft.parameter_files))
    return Exported(paths, beside, stranded, list(draft.advice))


def _check_choice(kind: str, value: str, known: Iterable[str]) -> None:
    if value not in tuple(known):
        raise InputError(f"unknown {kind} {shown(value)}; {suggestion(value, known)}")


def _board(options: Options) -> Board:
    board = BOARDS[options.autopilot]
    if options.max_items is not None:
        with located("--max-items"):
            board = board._replace(items=whole_number(options.max_items, FEWEST_ITEMS))
    if options.max_fence_points is not None:
        with located("--max-fence-points"):
            board = board._replace(fence_points=whole_number(options.max_fence_points, FEWEST_POINTS))
    return board


def _assumed_airframe(scenario: Scenario) -> str:
    slow = scenario.has_speed and max(uav.speed for uav in scenario.fleet) <= FASTEST_COPTER
    airframe = "multicopter" if slow else "fixed-wing"
    log.warning(
        "Assumed a %s from the airspeed. Any other airframe would not fly these files: give --airframe.", airframe
    )
    return airframe


def _whole_plan(
    scenario: Scenario, plan: Plan, heights: Heights, folder: Path, format: str, number: int, is_strict: bool
) -> Draft:
    faults = list(floor_faults(scenario, plan.routes, heights))
    if is_strict:
        refuse_if_any(faults)
    _warn(faults)
    names = SortieFiles(scenario, format, prefix=f"plan-{number}.")
    files = {f"plan-{number}.{format}": WHOLE_PLAN[format](scenario, plan, heights)}
    if format == "csv" and any(uav.sorties > 1 for uav in scenario.fleet):
        files |= {names.name_of(route): sortie_sheet_text(scenario, plan, route, heights) for route in plan.routes}
    return Draft(files, names.stale(folder, files))


def _missions(
    scenario: Scenario,
    plan: Plan,
    heights: Heights,
    folder: Path,
    format: str,
    aircraft: Aircraft,
    board: Board,
    is_strict: bool,
) -> Draft:
    flights = flights_of(scenario, plan, aircraft.airframe, heights)
    faults = list(fault_notices(scenario, flights, aircraft.airframe, heights.altitude))
    faults += floor_faults(scenario, [flight.route for flight in flights], heights)
    if is_strict:
        refuse_if_any(faults)
    missions, beside = missions_of(scenario, flights, aircraft, board, format), SortieFiles(scenario, "param")
    files = {mission.name: MISSIONS[format](scenario, mission, aircraft) for mission in missions}
    parameters = {beside.name_of(one.flight.route): one.parameters for one in missions if one.parameters}
    texts = {name: parameter_text(needed) for name, needed in parameters.items()}
    chances = mission_chances(scenario, plan, flights)
    _warn(faults)
    _warn(_mission_notices(scenario, missions))
    _warn(loss_notices(plan, chances))
    _warn(_sharing_notices(folder, missions, texts))
    stale = [*SortieFiles(scenario, format).stale(folder, files), *beside.stale(folder, texts)]
    if not missions:
        return Draft(files, stale)
    advice = [
        f"Before these {aircraft.airframe} missions fly:",
        origin_line(scenario, flights, aircraft.airframe, heights.altitude),
        *parameter_lines(parameters),
        *checklist(scenario, missions, aircraft, format),
        *timetable(scenario, missions, aircraft),
        *chance_lines(plan, chances),
    ]
    return Draft(files, stale, texts, advice)


def _mission_notices(scenario: Scenario, missions: Sequence[Mission]) -> Iterator[str]:
    flights = [mission.flight for mission in missions]
    if not scenario.has_speed:
        yield "The scenario has no speed, so the missions set none."
    for mission in missions:
        yield from fence_notices(mission)
    yield from tailwind_notices(scenario, flights)
    yield from meeting_notices(scenario, flights)


def _sharing_notices(folder: Path, missions: Sequence[Mission], texts: Mapping[str, str]) -> Iterator[str]:
    """A sortie's .plan and its .waypoints have one name for their parameters, but only the first has fences."""
    for mission in missions:
        path = folder / mission.name
        beside = path.with_suffix(".param")
        (other,) = {path.with_suffix(f".{format}") for format in MISSIONS} - {path}
        if os.path.lexists(other) and _text_of(beside) != texts.get(beside.name, ""):
            yield f"{other} loses its parameters to {mission.name}. Export it again, to a folder of its own."


def _text_of(path: Path) -> str:
    try:
        return path.read_text("utf-8", "replace")
    except OSError:
        return ""


def _warn(lines: Iterable[str]) -> None:
    for line in lines:
        log.warning("%s", line)


def _warn_of_plan(scenario: Scenario, plan: Plan, told: list[str]) -> None:
    _warn(notice for notice in notices(scenario, plan) if notice not in told)
    for vessel, reason in plan.unserved:
        log.warning("%s is UNSERVED in this plan: %s.", vessel, reason)
