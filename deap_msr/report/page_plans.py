"""What the page is told of each plan.

Every figure that it shows is worded here. Were it sent as a short number, the page would round it a second time.
"""

import math
from typing import Any

import numpy as np

from deap_msr.model.action_plan import area_of
from deap_msr.model.clock import moment, spoken
from deap_msr.model.geometry import as_positions
from deap_msr.model.notices import notices
from deap_msr.model.plan import Front, Plan
from deap_msr.model.scenario import Vessel
from deap_msr.model.wind_words import show_speed, show_wind
from deap_msr.model.winds_met import ground_speeds
from deap_msr.report import flight_wording, wording
from deap_msr.report.action_wording import area_facts, show_course, show_place, situation, task_cells
from deap_msr.report.page_map import TIME_DECIMALS, PageMap
from deap_msr.report.phases import CLIMB, DESCENT, ON_SCENE, Sortie, Task, sorties_of, tasks_by_vessel, timeline_end
from deap_msr.report.search_wording import chance_lines, show_earlier, show_task, show_time_filled
from deap_msr.report.time_axis import time_ticks
from deap_msr.report.waits import show_waits
from deap_msr.report.weather_wording import show_strongest_wind, wind_margin_note

MOST_STOPS_ON_LAND = 10_000
"""Of all plans together. With more, only the short list is held against the shoreline, which is slow."""
LAND_LEFT_OUT = "Legs over land are not listed for this plan. Exporting it names them."


class PagePlans:
    def __init__(self, front: Front, page_map: PageMap) -> None:
        self._front, self._scenario, self._map = front, front.scenario, page_map
        self._vessel_index = {vessel.id: index for index, vessel in enumerate(front.scenario.vessels)}
        self._uav_index = {uav.id: index for index, uav in enumerate(front.scenario.fleet)}
        self._earlier: dict[str, str] = {}
        self.texts: dict[str, int] = {}
        """Plans share most of their words, so each text is sent once, and named by its number."""

    def facts(self, plan: Plan, is_short_listed: bool) -> dict[str, Any]:
        scenario, end = self._scenario, timeline_end(self._scenario, plan)
        sorties = sorties_of(scenario, plan)
        tasks, lines = tasks_by_vessel(sorties), chance_lines(scenario, plan, sorties)
        return {
            "values": dict(plan.objectives),
            "shown": [wording.show_objective(scenario, plan, name) for name in wording.aims_first(scenario, plan)],
            "counts": list(wording.fleet_counts(self._front, plan).values()),
            "waits": show_waits(scenario, plan),
            "strongestWind": show_strongest_wind(scenario, sorties),
            "routes": [self._route(plan, sortie) for sortie in sorties],
            "searches": [self._search(plan, line, tasks[name]) for name, line in lines.items()],
            "timeFilled": show_time_filled(scenario, plan),
            "timelineEnd": end,
            "ticks": time_ticks(scenario, end),
            "notices": self._notices(plan, is_short_listed),
            "unserved": [[self._vessel_index[vessel], self._text(reason)] for vessel, reason in plan.unserved],
        }

    def _notices(self, plan: Plan, is_short_listed: bool) -> list[str]:
        scenario = self._scenario
        is_large = len(self._front) * len(scenario.vessels) > MOST_STOPS_ON_LAND
        if scenario.geographic and is_large and not is_short_listed:
            return [*notices(scenario, plan, with_land=False), LAND_LEFT_OUT]
        return notices(scenario, plan)

    def _route(self, plan: Plan, sortie: Sortie) -> dict[str, Any]:
        scenario, route, uav = self._scenario, sortie.route, sortie.uav
        rows = _sheet_rows(sortie)
        margin, is_slim = flight_wording.margin_note(scenario, plan, route)
        wind_margin, is_wind_slim = wind_margin_note(scenario, sortie)
        # The page knows each vessel's time on scene, and there may be very many.
        phases = [phase for phase in sortie.phases if phase.kind != ON_SCENE]
        return {
            "uav": self._uav_index[route.uav],
            "title": sortie.title,
            "sortie": route.sortie if sortie.is_one_of_several else None,
            "dashes": wording.sortie_dashes(route.sortie),
            "summary": ", ".join(
                [flight_wording.show_flight(scenario, sortie), *flight_wording.flight_notes(scenario, sortie)]
            ),
            "margin": margin,
            "isSlim": is_slim,
            "windMargin": wind_margin,
            "isWindSlim": is_wind_slim,
            "launch": uav.ready,
            "landing": route.landing,
            "latest": uav.latest_landing if uav.latest_landing < math.inf else None,
            "phases": [[kind, begin, end, spoken(end - begin)] for kind, begin, end in phases],
            "vessels": [self._vessel_index[stop.vessel] for stop in route.stops],
            "arrivals": [round(stop.arrival, TIME_DECIMALS) for stop in route.stops],
            "stopRows": rows.searchsorted(sortie.path.stop_rows).tolist(),
            "patterns": [_pattern(task, rows) for task in sortie.tasks.values()],
            "returns": sorted(sortie.returns),
            "isAirborne": bool(uav.airborne),
            "sheet": self._sheet(sortie, rows),
            "winds": self._winds(sortie, rows) if scenario.wind else [],
            "notes": self._notes(sortie, rows),
            **self._map.route(sortie),
        }

    def _search(self, plan: Plan, line: str, tasks: list[tuple[Sortie, Task]]) -> dict[str, Any]:
        """All that is flown for one vessel."""
        scenario, searches = self._scenario, [task.search for _, task in tasks]
        vessel, area = scenario.vessel_by_id[searches[0].vessel], area_of(scenario, searches)
        begins, ends = searches[0].begins, max(search.ends for search in searches)
        facts = [*situation(scenario, vessel, begins, ends), *self._so_far(vessel), *area_facts(scenario, area)]
        return {
            "vessel": self._vessel_index[vessel.id],
            "chance": plan.success[vessel.id],
            "line": line,
            "begins": begins,
            "corners": self._map.places(area.corners),
            "situation": [list(map(self._text, fact)) for fact in facts],
            "tasks": [
                [self._uav_index[sortie.route.uav], list(map(self._text, task_cells(scenario, sortie, task)))]
                for sortie, task in tasks
            ],
        }

    def _so_far(self, vessel: Vessel) -> list[tuple[str, str]]:
        """It is slow to measure, and the same for every plan."""
        if vessel.searched and vessel.id not in self._earlier:
            self._earlier[vessel.id] = show_earlier(self._scenario, vessel)
        return [("So far", self._earlier[vessel.id])] if vessel.searched else []

    def _sheet(self, sortie: Sortie, rows: np.ndarray) -> list[int]:
        """For each row: the texts of its position, course, length and time."""
        scenario, path = self._scenario, sortie.path
        places = as_positions(path.positions[rows], scenario.geographic)
        times = [*path.arrivals[rows[:-1]].tolist(), sortie.route.landing]
        courses, lengths = list(map(show_course, path.courses[rows].tolist())), path.lengths[rows].tolist()
        for task in sortie.tasks.values():
            end = int(rows.searchsorted(task.rows[-1]))
            courses[end], lengths[end] = "", task.search.length
        cells = []
        for place, course, km, time in zip(places, courses, lengths, times, strict=True):
            leg = (course, scenario.units.length(km)) if km else ("", "")
            cells += [show_place(scenario, place), *leg, moment(scenario, time)]
        return list(map(self._text, cells))

    def _winds(self, sortie: Sortie, rows: np.ndarray) -> list[int]:
        """For each row: the texts of the wind and the ground speed on the leg into it."""
        units, cells, legs = self._scenario.units, ["", ""], rows[1:] - 1
        winds, speeds = sortie.winds.on_legs(sortie.path), ground_speeds(sortie.path)
        speeds[[task.rows[-1] - 1 for task in sortie.tasks.values()]] = 0  # A pattern has every course.
        for wind, speed in zip(winds[legs].tolist(), speeds[legs].tolist(), strict=True):
            cells += (show_wind(units, wind), show_speed(units, speed)) if speed else ("", "")
        return list(map(self._text, cells))

    def _notes(self, sortie: Sortie, rows: np.ndarray) -> dict[int, str]:
        """By the row of the sheet."""
        scenario, path = self._scenario, sortie.path
        stops = enumerate(path.stop_rows.tolist())
        notes = {row: flight_wording.arrival_notes(scenario, sortie, index) for index, row in stops}
        notes |= {task.rows[-1]: [show_task(scenario, task)] for task in sortie.tasks.values()}
        for row in path.holds.nonzero()[0].tolist():
            notes[row] = [*notes.get(row, ()), *flight_wording.hold_notes(scenario, sortie, row)]
        climb, descent = sortie.hours_of(CLIMB), sortie.hours_of(DESCENT)
        notes[0] = [f"climbs for {spoken(climb)}"] if climb else []
        landing = ["on its ship"] if sortie.route.lands else []
        notes[len(path.arrivals) - 1] = [*landing, f"after a descent of {spoken(descent)}"] if descent else landing
        return {place: ", ".join(notes[row]) for place, row in enumerate(rows.tolist()) if notes.get(row)}

    def _text(self, text: str) -> int:
        return self.texts.setdefault(text, len(self.texts))


def _pattern(task: Task, rows: np.ndarray) -> list[float]:
    """Its stop, its times, and the row of its end in the sheet."""
    times = (round(time, TIME_DECIMALS) for time in (task.search.begins, task.search.ends))
    return [task.search.stop, *times, int(rows.searchsorted(task.rows[-1]))]


def _sheet_rows(sortie: Sortie) -> np.ndarray:
    """Those of the timed path that its sheet shows. Of a pattern, that is its end and wherever it holds."""
    is_shown = np.ones(len(sortie.path.arrivals), bool)
    for task in sortie.tasks.values():
        is_shown[task.rows[:-1]] = False
    return np.flatnonzero(is_shown | (sortie.path.holds > 0))
