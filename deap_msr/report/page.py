"""report.html. The page gets its facts as JSON and shows them only as text nodes."""

import html
import json
import math
import re
import time
from importlib.resources import files
from typing import Any

from deap_msr.files.times import show_time
from deap_msr.model.plan import Front
from deap_msr.model.scenario import Scenario, Vessel
from deap_msr.report import flight_wording, wording
from deap_msr.report.action_wording import TASK_TITLES
from deap_msr.report.page_map import PageMap
from deap_msr.report.page_plans import PagePlans
from deap_msr.report.time_axis import axis_title, objective_ticks
from deap_msr.report.understanding import understood
from deap_msr.report.waits import waiting_hint

SCRIPTS = ("common", "choice", "map", "motion", "wind", "timeline", "sheets", "clouds", "heat", "searches", "page")


def page_text(front: Front) -> str:
    folder = files(__package__) / "assets"
    data = json.dumps(_facts(front), separators=(",", ":"), allow_nan=False)
    parts = {
        "title": html.escape(front.scenario.name),
        "style": (folder / "page.css").read_text("utf-8"),
        "script": "\n".join((folder / f"{name}.js").read_text("utf-8") for name in SCRIPTS),
        "data": data.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026"),
    }
    return re.sub(r"{{(\w+)}}", lambda match: parts[match[1]], (folder / "page.html").read_text("utf-8"))


def _facts(front: Front) -> dict[str, Any]:
    scenario, page_map = front.scenario, PageMap(front)
    roles, colours, plans = wording.roles_by_plan(front), wording.uav_colours(scenario), PagePlans(front, page_map)
    stations = {station.id: index for index, station in enumerate(scenario.stations)}
    return {
        "name": scenario.name,
        "understood": understood(scenario),
        "hint": waiting_hint(scenario),
        "notes": [wording.how_chosen(front), wording.CAUTION],
        "run": f"{front.algorithm}, seed {front.seed}, {front.evaluations:,} evaluations"
        + (", interrupted before its end" if front.interrupted else ""),
        "made": show_time(time.time()),
        "hasSpeed": scenario.has_speed,
        "hasWind": scenario.wind is not None,
        "start": scenario.start if scenario.has_speed else None,
        "timeAxis": axis_title(scenario),
        "units": scenario.units._asdict(),
        "objectives": [_objective(front, name) for name in wording.aims_first(scenario, front.plan())],
        "plotted": wording.plotted(front),
        "countTitles": list(wording.fleet_counts(front, front.plan())),
        "shortList": [
            [number, "" if number == front.recommended else wording.compared(front, number)] for number in roles
        ],
        "recommended": front.recommended,
        "changes": front.changes,
        "fleet": [
            {"id": uav.id, "station": stations[uav.station.id], "colour": colours[uav.id]} for uav in scenario.fleet
        ],
        "vessels": [_vessel(scenario, vessel) | page_map.vessel(vessel) for vessel in scenario.vessels],
        "plans": [
            plans.facts(plan, number in roles) | {"role": roles.get(number, "")}
            for number, plan in enumerate(front.plans, 1)
        ],
        "taskTitles": TASK_TITLES,
        "texts": list(plans.texts),  # After the plans, which fill it.
        **page_map.backdrop(),
    }


def _objective(front: Front, name: str) -> dict[str, Any]:
    factor, title = wording.axis(front, name)
    return {
        "name": name,
        "title": wording.title(front.scenario, name),
        "factor": factor,
        "axisTitle": title,
        "marks": objective_ticks(front, name),
    }


def _vessel(scenario: Scenario, vessel: Vessel) -> dict[str, Any]:
    return {
        "id": vessel.id,
        "name": vessel.name,
        "whereabouts": flight_wording.show_whereabouts(scenario, vessel),
        "notes": [*flight_wording.vessel_notes(scenario, vessel), *flight_wording.deadline_notes(scenario, vessel)],
        "urgent": vessel.id in scenario.urgent_ids,
        "deadline": vessel.deadline if vessel.deadline < math.inf else None,
        "onScene": vessel.on_scene,
    }
