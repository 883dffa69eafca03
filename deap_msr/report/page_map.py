"""What the page is told of the map, in pixels."""

import math
from typing import Any

import numpy as np

from deap_msr.model.areas import Area, Round
from deap_msr.model.geometry import Position, step
from deap_msr.model.plan import Front
from deap_msr.model.scenario import Station, Vessel
from deap_msr.report.chart import SHAPE, Chart
from deap_msr.report.graticule import polar_lines, ticks
from deap_msr.report.page_clouds import page_cloud
from deap_msr.report.phases import Sortie
from deap_msr.report.thinning import needed_rows
from deap_msr.report.wind_field import page_wind

WIDTH = 1000
TIME_DECIMALS = 4
"""Of the hours by which marks are placed. None of them is shown as a figure."""
SCALE_DECIMALS, ERROR_DECIMALS = 6, 4
"""Of the pixels in a km, which the page multiplies by large radii; and of an error in km."""
MISPLACEMENT = 0.15
"""Pixels by which thinning may move a mark. That is about one at the closest zoom."""
USUAL_ZOOM, SEARCH_ZOOM, MOST_ZOOM = 8, 2, 10_000
"""The closest zoom; or so many times that at which the smallest search's error fills the map, up to the last."""


class PageMap:
    def __init__(self, front: Front) -> None:
        self._chart = Chart(front.scenario, front.plans)
        self._horizon = max(plan.last_landing for plan in front.plans) or 1.0
        self._ever_unserved = {entry.vessel for plan in front.plans for entry in plan.unserved}
        searched = {name for plan in front.plans for name in plan.success}
        self._searched = {index: one for index, one in enumerate(front.scenario.vessels) if one.id in searched}
        sizes = [2 * max(one.error(0.0), one.sweep_width) for one in self._searched.values()]
        wanted = SEARCH_ZOOM * self._chart.km_across / min(sizes, default=math.inf)
        self._closest_zoom = min(MOST_ZOOM, max(USUAL_ZOOM, wanted))
        self._decimals = 1 + math.ceil(math.log10(self._closest_zoom / USUAL_ZOOM))
        self._misplacement = MISPLACEMENT * USUAL_ZOOM / self._closest_zoom

    def backdrop(self) -> dict[str, Any]:
        chart, scenario = self._chart, self._chart.scenario
        west, _, south, _ = chart.box
        return {
            "size": [WIDTH, round(WIDTH / SHAPE)],
            "kmAcross": chart.km_across,
            "graticule": [[self._pixels(line), text] for line, text in polar_lines(chart)],
            "meridians": [[self._pixels(np.array([[x, south]]))[0], text] for x, text in ticks(chart, 0)],
            "parallels": [[self._pixels(np.array([[west, y]]))[1], text] for y, text in ticks(chart, 1)],
            "shores": [[land, self._pixels(outline)] for land, outline in chart.shores],
            "storms": [self._area(winds) for storm in scenario.storms if (winds := storm.winds())],
            "areas": list(map(self._area, (*scenario.no_fly, *scenario.edges_of_airspace))),
            "ranges": list(map(self._pixels, chart.ranges)),
            "stations": list(map(self._station, scenario.stations)),
            "wind": page_wind(chart, self._horizon),
            "closestZoom": self._closest_zoom,
            "clouds": [[index, self._cloud(vessel)] for index, vessel in self._searched.items()],
        }

    def _cloud(self, vessel: Vessel) -> dict[str, Any]:
        """`axes` has the pixels of a km east, and of a km north."""
        datum = vessel.track.position_at(self._horizon / 2)
        middle, *ends = self._scaled(self._chart.points([datum, step(datum, 90, 1), step(datum, 0, 1)]))
        cloud = page_cloud(self._chart.scenario, vessel, self._horizon, len(self._searched))
        return cloud | {"axes": (ends - middle).ravel().tolist()}

    def route(self, sortie: Sortie) -> dict[str, Any]:
        times, points = self._timed_points(sortie)
        return {
            "stops": self.places([stop.position for stop in sortie.route.stops]),
            "times": times.round(TIME_DECIMALS).tolist(),
            "track": self._pixels(points),
        }

    def _timed_points(self, sortie: Sortie) -> tuple[np.ndarray, np.ndarray]:
        """The page moves a UAV steadily between them. In a grid they lie wherever its ground speed changes."""
        if not self._chart.scenario.environment.wind_grid or sortie.tasks:  # A pattern needs every corner.
            flown = self._chart.flown(sortie.route)
            return flown.times, flown.positions
        times, points = sortie.winds.times, self._chart.mapped(sortie.winds.positions)
        rows = needed_rows(times, self._scaled(points), self._misplacement)
        return times[rows], points[rows]

    def vessel(self, vessel: Vessel) -> dict[str, Any]:
        return {"at": self.places([vessel.position])} | self._motion(vessel) | self._pointer(vessel)

    def _station(self, station: Station) -> dict[str, Any]:
        facts = {"id": station.id, "at": self.places([station.position])}
        if not station.moves:
            return facts
        wake = self._chart.trace(station.track, 0, self._horizon)
        return facts | {"times": wake.times.round(TIME_DECIMALS).tolist(), "wake": self._pixels(wake.positions)}

    def _pointer(self, vessel: Vessel) -> dict[str, Any]:
        pointer = self._chart.pointer(vessel) if vessel.id in self._ever_unserved else None
        return {"pointer": [*self._pixels(pointer[0][None]), *pointer[1:]]} if pointer else {}

    def _motion(self, vessel: Vessel) -> dict[str, Any]:
        """`km` is the size of one in pixels, across and up."""
        if not (vessel.track.moves or vessel.error(self._horizon)):
            return {}
        one_km_away = self._chart.ring(vessel.position, radius=1, corners=4)
        ring = np.reshape(self._pixels(one_km_away, SCALE_DECIMALS), (-1, 2))
        # A track may have bent since the fix.
        wake = self._chart.trace(vessel.track, vessel.seen if vessel.waypoints else 0, self._horizon)
        errors = np.array([vessel.error(time) for time in wake.times.tolist()])
        in_pixels = np.column_stack([self._scaled(wake.positions), errors * WIDTH / self._chart.km_across])
        rows = needed_rows(wake.times, in_pixels, self._misplacement)
        return {
            "times": wake.times[rows].round(TIME_DECIMALS).tolist(),
            "wake": self._pixels(wake.positions[rows]),
            "errors": errors[rows].round(ERROR_DECIMALS).tolist(),
            "range": vessel.contact_range if vessel.track.moves else 0,
            "km": (np.ptp(ring, axis=0) / 2).tolist(),
        }

    def _area(self, area: Area) -> dict[str, Any]:
        times, course = [0.0], []
        if isinstance(area, Round) and area.moves:
            centres = self._chart.trace(area.trail, 0, self._horizon)
            times, course = centres.times.tolist(), self._pixels(centres.positions)
        outlines = [self._pixels(self._chart.outline(area, hour)) for hour in times]
        return {"name": area.name, "times": times, "outlines": outlines, "course": course}

    def places(self, positions: list[Position]) -> list[float]:
        return self._pixels(self._chart.points(positions))

    def _pixels(self, points: np.ndarray, decimals: int | None = None) -> list[float]:
        return self._scaled(points).round(decimals or self._decimals).ravel().tolist()

    def _scaled(self, points: np.ndarray) -> np.ndarray:
        west, east, _, north = self._chart.box
        return (points - (west, north)) * (1, -self._chart.stretch) * WIDTH / (east - west)
