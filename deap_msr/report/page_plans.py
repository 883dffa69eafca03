"""What the page is told of each plan.

Every figure that it shows is worded here. Were it sent as a short number, the page would round it a second time.
"""

import math
from typing import Any

from deap_msr.model.clock import moment, spoken
from deap_msr.model.geometry import LatLon, Position, as_positions
from deap_msr.model.notices import notices
from deap_msr.model.plan import Front, Plan
from deap_msr.model.wind_words import show_speed, show_wind
from deap_msr.model.winds_met import ground_speeds
from deap_msr.report import flight_wording, wording
from deap_msr.report.page_map import TIME_DECIMALS, PageMap
from deap_msr.report.phases import CLIMB, DESCENT, ON_SCENE, Sortie, sorties_of, timeline_end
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
        self.texts: dict[str, int] = {}
        """Plans share most of their words, so each text is sent once, and named by its number."""

    def facts(self, plan: Plan, is_short_listed: bool) -> dict[str, Any]:
        scenario, end = self._scenario, timeline_end(self._scenario, plan)
        sorties = sorties_of(scenario, plan)
        return {
            "values": dict(plan.objectives),
            "shown": [wording.show_objective(scenario, plan, name) for name in wording.aims_first(scenario, plan)],
            "counts": list(wording.fleet_counts(self._front, plan).values()),
            "waits": show_waits(scenario, plan),
            "strongestWind": show_strongest_wind(scenario, sorties),
            "routes": list(map(self._route, sorties)),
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

    def _route(self, sortie: Sortie) -> dict[str, Any]:
        scenario, route, uav = self._scenario, sortie.route, sortie.uav
        margin, is_slim = flight_wording.margin_note(scenario, route)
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
            "stopRows": sortie.path.stop_rows.tolist(),
            "isAirborne": bool(uav.airborne),
            "sheet": self._sheet(sortie),
            "winds": self._winds(sortie) if scenario.wind else [],
            "notes": self._notes(sortie),
            **self._map.route(sortie),
        }

    def _sheet(self, sortie: Sortie) -> list[int]:
        """For each row of the timed path: the texts of its position, course, length and time."""
        scenario, path = self._scenario, sortie.path
        places = as_positions(path.positions, scenario.geographic)
        times = [*path.arrivals[:-1].tolist(), sortie.route.landing]
        cells = []
        for place, course, km, time in zip(places, path.courses.tolist(), path.lengths.tolist(), times, strict=True):
            leg = (f"{round(course) % 360:03}°", scenario.units.length(km)) if km else ("", "")
            cells += [self._show_place(place), *leg, moment(scenario, time)]
        return list(map(self._text, cells))

    def _winds(self, sortie: Sortie) -> list[int]:
        """For each row of the timed path: the texts of the wind and the ground speed on the leg into it."""
        units, cells = self._scenario.units, ["", ""]
        for wind, speed in zip(
            sortie.winds.on_legs(sortie.path).tolist(), ground_speeds(sortie.path).tolist(), strict=True
        ):
            cells += (show_wind(units, wind), show_speed(units, speed)) if speed else ("", "")
        return list(map(self._text, cells))

    def _notes(self, sortie: Sortie) -> dict[int, str]:
        """By the row of the timed path."""
        scenario, path = self._scenario, sortie.path
        stops = zip(path.stop_rows.tolist(), sortie.route.stops, strict=True)
        notes = {row: flight_wording.arrival_notes(scenario, stop) for row, stop in stops}
        for row in path.holds.nonzero()[0].tolist():
            notes[row] = [*notes.get(row, ()), *flight_wording.hold_notes(scenario, sortie, row)]
        climb, descent = sortie.hours_of(CLIMB), sortie.hours_of(DESCENT)
        notes[0] = [f"climbs for {spoken(climb)}"] if climb else []
        landing = ["on its ship"] if sortie.route.lands else []
        notes[len(path.arrivals) - 1] = [*landing, f"after a descent of {spoken(descent)}"] if descent else landing
        return {row: ", ".join(words) for row, words in notes.items() if words}

    def _show_place(self, place: Position) -> str:
        """To about 10 m, as it may be flown to."""
        if not isinstance(place, LatLon):
            return f"({place.x:.2f}, {place.y:.2f})"
        if self._scenario.units.nautical:
            return self._scenario.units.position(place)
        return f"{abs(place.lat):.4f}{'NS'[place.lat < 0]} {abs(place.lon):.4f}{'EW'[place.lon < 0]}"

    def _text(self, text: str) -> int:
        return self.texts.setdefault(text, len(self.texts))
