"""One plan of a front, as files for other programs."""

import logging
import os
from pathlib import Path

from deap_msr.errors import InputError, located, shown, suggestion
from deap_msr.export.flight_sheet import flight_sheet_text
from deap_msr.export.layers import geojson_text, kml_text
from deap_msr.export.missions import AUTOPILOTS, plan_text, waypoints_text
from deap_msr.files.atomic import write_files
from deap_msr.files.file_names import file_stems
from deap_msr.model.notices import notices
from deap_msr.model.plan import Front
from deap_msr.model.units import LENGTH, quantity

PER_UAV = {"plan": plan_text, "waypoints": waypoints_text}
WHOLE_PLAN = {"geojson": geojson_text, "kml": kml_text, "csv": flight_sheet_text}
HIGHEST = 20_000

log = logging.getLogger(__name__)


def export_plan(
    front: Front,
    folder: str | os.PathLike[str],
    format: str,
    *,
    plan: int | None = None,
    altitude: float | str = 100,
    autopilot: str = "ardupilot",
) -> list[Path]:
    """Write one plan for other programs, and return the files.

    Args:
        front: What `solve` or `load_front` returns.
        folder: Where the files go.
        format: plan, waypoints, geojson, kml or csv.
        plan: The plan's number; by default the recommended one.
        altitude: Metres above the station, or text such as "400 ft".
        autopilot: ardupilot or px4.
    """
    scenario, chosen, folder = front.scenario, front.plan(plan), Path(folder)
    if format not in (*PER_UAV, *WHOLE_PLAN):
        raise InputError(f"unknown format {shown(format)}; {suggestion(format, (*PER_UAV, *WHOLE_PLAN))}")
    if autopilot not in AUTOPILOTS:
        raise InputError(f"unknown autopilot {shown(autopilot)}; {suggestion(autopilot, AUTOPILOTS)}")
    with located("--altitude"):
        metres = round(1000 * quantity(altitude, LENGTH, unit=0.001), 3)
        if not 0 < metres <= HIGHEST:
            raise InputError(f"{shown(altitude)} must be more than 0 and at most {HIGHEST:,} m")
    if format != "csv" and not scenario.geographic:
        raise InputError(f"the {format} format needs lat/lon, but {scenario.name!r} has x/y; only csv can hold that")
    files: dict[str, str | None]
    if format in WHOLE_PLAN:
        files = {f"plan-{plan or front.recommended}.{format}": WHOLE_PLAN[format](scenario, chosen)}
    else:
        names = {uav: f"{stem}.{format}" for uav, stem in file_stems(scenario.uav_by_id).items()}
        files = dict.fromkeys(names.values())
        files |= {names[route.uav]: PER_UAV[format](scenario, route, metres, autopilot) for route in chosen.routes}
        for name in [name for name, text in files.items() if text is None and os.path.lexists(folder / name)]:
            log.warning("Removing %s: that UAV stays home in this plan, and must not fly an older one.", folder / name)
        for uav in [scenario.uav_by_id[route.uav] for route in chosen.routes]:
            if uav.ready:
                log.warning(
                    "Start the mission of %s %.0f min after time 0: its stops are timed so.", uav.id, 60 * uav.ready
                )
        if not scenario.has_speed:
            log.warning("The scenario has no speed, so the missions set none.")
    write_files(folder, files)
    for notice in notices(scenario, chosen):
        log.warning("%s", notice)
    for vessel, reason in chosen.unserved:
        log.warning("%s is UNSERVED in this plan: %s.", vessel, reason)
    return [folder / name for name, text in files.items() if text is not None]
