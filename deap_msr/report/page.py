"""report.html. The page gets its facts as JSON and shows them only as text nodes."""

import html
import json
import math
import re
import time
from importlib.resources import files
from typing import Any

import numpy as np

from deap_msr.files.times import show_time
from deap_msr.model.areas import Area, Round
from deap_msr.model.flight import timed_path
from deap_msr.model.notices import notices
from deap_msr.model.objectives import MISSION_TIME, TOTAL_DISTANCE, URGENT_TIME
from deap_msr.model.plan import Front, Plan, Route
from deap_msr.model.scenario import Vessel
from deap_msr.report import wording
from deap_msr.report.chart import SHAPE, Chart
from deap_msr.report.understanding import understood

WIDTH = 1000
SCRIPTS = ("common.js", "choice.js", "map.js", "motion.js", "timelines.js", "page.js")


def page_text(front: Front) -> str:
    folder = files(__package__) / "assets"
    data = json.dumps(_Facts(front).everything(), separators=(",", ":"), allow_nan=False)
    parts = {
        "title": html.escape(front.scenario.name),
        "style": (folder / "page.css").read_text("utf-8"),
        "script": "\n".join((folder / name).read_text("utf-8") for name in SCRIPTS),
        "data": data.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026"),
    }
    return re.sub(r"{{(\w+)}}", lambda match: parts[match[1]], (folder / "page.html").read_text("utf-8"))


class _Facts:
    def __init__(self, front: Front) -> None:
        self.front, self.scenario, self.chart = front, front.scenario, Chart(front.scenario, front.plans)
        self.horizon = max(plan.last_landing for plan in front.plans) or 1.0
        self.vessel_index = {vessel.id: index for index, vessel in enumerate(self.scenario.vessels)}
        self.uav_index = {uav.id: index for index, uav in enumerate(self.scenario.fleet)}
        self.ever_unserved = {entry.vessel for plan in front.plans for entry in plan.unserved}
        self.reasons: dict[str, int] = {}

    def everything(self) -> dict[str, Any]:
        front, scenario, chart = self.front, self.scenario, self.chart
        roles, colours = wording.roles_by_plan(front), wording.uav_colours(scenario)
        plans = [self._plan(plan) | {"role": roles.get(number, "")} for number, plan in enumerate(front.plans, 1)]
        west, _, south, _ = chart.box
        return {
            "name": scenario.name,
            "understood": understood(scenario),
            "notes": [wording.HOW_CHOSEN, wording.CAUTION],
            "run": f"{front.algorithm}, seed {front.seed}, {front.evaluations:,} evaluations"
            + (", interrupted before its end" if front.interrupted else ""),
            "hasSpeed": scenario.has_speed,
            "objectives": list(map(self._objective, front.plans[0].objectives)),
            "tradeoff": {"across": TOTAL_DISTANCE.name, "up": MISSION_TIME.name, "shade": URGENT_TIME.name},
            "made": show_time(time.time()),
            "start": scenario.start if scenario.has_speed else None,
            "units": scenario.units._asdict(),
            "geographic": scenario.geographic,
            "kmAcross": chart.km_across,
            "graticule": [[self._pixels(line), text] for line, text in chart.graticule()],
            "shortList": [
                [number, "" if number == front.recommended else wording.compared(front, number)] for number in roles
            ],
            "recommended": front.recommended,
            "size": [WIDTH, round(WIDTH / SHAPE)],
            "meridians": [[self._pixels(np.array([[x, south]]))[0], text] for x, text in chart.ticks(0)],
            "parallels": [[self._pixels(np.array([[west, y]]))[1], text] for y, text in chart.ticks(1)],
            "shores": [[land, self._pixels(outline)] for land, outline in chart.shores],
            "horizon": self.horizon,
            "changes": front.changes,
            "storms": [self._area(winds) for storm in scenario.storms if (winds := storm.winds())],
            "areas": list(map(self._area, scenario.environment.closed_areas)),
            "ranges": list(map(self._pixels, chart.ranges)),
            "stations": [{"id": one.id, "at": self._pixels(chart.points([one.position]))} for one in scenario.stations],
            "fleet": [
                {
                    "id": uav.id,
                    "station": uav.station.id,
                    "ready": uav.ready,
                    "latest": _limit(uav.latest_landing),
                    "colour": colours[uav.id],
                }
                for uav in scenario.fleet
            ],
            "vessels": [
                {
                    "id": vessel.id,
                    "name": vessel.name,
                    "at": self._pixels(chart.points([vessel.position])),
                    "position": scenario.units.position(vessel.position),
                    "notes": wording.vessel_notes(scenario, vessel),
                    "urgent": vessel.id in scenario.urgent_ids,
                    "deadline": _limit(vessel.deadline),
                    "onScene": vessel.on_scene,
                }
                | self._motion(vessel)
                | self._pointer(vessel)
                for vessel in scenario.vessels
            ],
            "plans": plans,
            "reasons": list(self.reasons),
        }

    def _objective(self, name: str) -> dict[str, Any]:
        factor, axis_title = wording.axis(self.front, name)
        return {"name": name, "title": wording.title(name), "factor": factor, "axisTitle": axis_title}

    def _plan(self, plan: Plan) -> dict[str, Any]:
        routes = [
            {
                "uav": self.uav_index[route.uav],
                "vessels": [self.vessel_index[stop.vessel] for stop in route.stops],
                "stops": self._pixels(self.chart.points([stop.position for stop in route.stops])),
                **self._track(route),
                "notes": {
                    n: ", ".join(notes)
                    for n, stop in enumerate(route.stops)
                    if (notes := wording.arrival_notes(self.scenario, stop))
                },
                "landing": route.landing,
                "summary": wording.show_flight(self.scenario, route),
                **self._sheet(route),
            }
            for route in plan.routes
        ]
        return {
            "values": {name: plan.objectives[name] for name in self.scenario.measures},
            "shown": [wording.show_objective(self.scenario, plan, name) for name in self.front.plans[0].objectives],
            "routes": routes,
            "notices": notices(self.scenario, plan),
            "unserved": [
                [self.vessel_index[vessel], self.reasons.setdefault(reason, len(self.reasons))]
                for vessel, reason in plan.unserved
            ],
        }

    def _track(self, route: Route) -> dict[str, Any]:
        flown = self.chart.flown(route)
        return {"times": flown.times.round(4).tolist(), "track": self._pixels(flown.positions)}

    def _sheet(self, route: Route) -> dict[str, Any]:
        """For each row of the timed path: its two coordinates, time, length and course."""
        path = timed_path(self.scenario, route)
        figures = np.column_stack(
            [path.positions.round(5), path.arrivals.round(4), path.lengths.round(2), path.courses.round()]
        )
        return {"legs": figures.ravel().tolist(), "stopRows": path.stop_rows.tolist()}

    def _pointer(self, vessel: Vessel) -> dict[str, Any]:
        pointer = self.chart.pointer(vessel) if vessel.id in self.ever_unserved else None
        return {"pointer": [*self._pixels(pointer[0][None]), *pointer[1:]]} if pointer else {}

    def _motion(self, vessel: Vessel) -> dict[str, Any]:
        """`km` is the size of one in pixels, across and up."""
        if not (vessel.track.moves or vessel.error(self.horizon)):
            return {}
        ring = np.reshape(self._pixels(self.chart.ring(vessel.position, 1, 4), 6), (-1, 2))
        wake = self.chart.trace(vessel.track, 0, self.horizon)
        return {
            "times": wake.times.round(4).tolist(),
            "wake": self._pixels(wake.positions),
            "errors": wake.radii_at(wake.times).round(4).tolist(),
            "range": vessel.contact_range if vessel.track.moves else 0,
            "km": (np.ptp(ring, axis=0) / 2).tolist(),
        }

    def _area(self, area: Area) -> dict[str, Any]:
        times, course = [0.0], []
        if isinstance(area, Round) and area.moves:
            centres = self.chart.trace(area.trail, 0, self.horizon)
            times, course = centres.times.tolist(), self._pixels(centres.positions)
        outlines = [self._pixels(self.chart.outline(area, hour)) for hour in times]
        return {"name": area.name, "times": times, "outlines": outlines, "course": course}

    def _pixels(self, points: np.ndarray, decimals: int = 1) -> list[float]:
        west, east, _, north = self.chart.box
        return (
            ((points - (west, north)) * (1, -self.chart.stretch) * WIDTH / (east - west))
            .round(decimals)
            .ravel()
            .tolist()
        )


def _limit(value: float) -> float | None:
    return value if value < math.inf else None
