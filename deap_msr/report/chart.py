"""The geometry of the map, shared by the picture and the page."""

import copy
import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from deap_msr.model.areas import KM_PER_DEGREE, OUTLINE_CORNERS, Area
from deap_msr.model.flight import trail
from deap_msr.model.geometry import Position, as_array, circle, distances
from deap_msr.model.plan import Plan, Route, first_stops
from deap_msr.model.scenario import Scenario, Vessel
from deap_msr.model.track import Track, Trail
from deap_msr.report.coast import Box, shores

SHAPE = 1.35
"""Width over height."""
POLAR = 78
"""Degrees of latitude past which a map is drawn round the pole, if it spans `POLAR_LONGITUDES` or passes `AT_POLE`."""
AT_POLE = 85
POLAR_LONGITUDES, POLAR_LATITUDES = 30, 60
"""The least and the most degrees that such a map spans."""
HALF_WITH_MARGIN = 0.56
LEAST_DEGREES, LEAST_KM = 0.002, 0.001
"""The size of the map of a single point."""
MOST_WIDENING = 1.3
"""By a storm or an unserved vessel; more would shrink the routes."""
LARGEST_ERROR = 5000
"""km. A wider ring would wrap round the globe."""
ROUTE_SPACING, TRACK_SPACING = 100.0, 25.0
"""km between the points of a line, so that it bends with the map. A page holds very many routes."""
RING_CORNERS, CROWDED_RING_CORNERS, CROWD = 48, 12, 300
"""From so many vessels on, their rings are tiny and would swell the page."""
NARROWEST_LONGITUDE = 0.01
"""A degree of it, over one of latitude. That keeps the stretch finite at a pole."""
POINTER_REACH = 0.96
"""Of the way from the middle to the edge, so that the arrow is whole."""
SHORTEST_SCALE_BAR = 0.1
"""Of the map's width."""
SHORE_MARGIN = 0.02
"""Of the map's width. The edges that clipping gives the land lie so far outside it."""


class Chart:
    """Map coordinates are x and y; longitude, unbroken at the 180th meridian, and latitude; or km from a pole."""

    def __init__(self, scenario: Scenario, plans: Sequence[Plan] = ()) -> None:
        self.scenario = scenario
        served = {stop.vessel for plan in plans for route in plan.routes for stop in route.stops}
        framed = served or set(scenario.vessel_by_id)
        places = as_array(
            [station.position for station in scenario.stations]
            + [vessel.position for vessel in scenario.vessels if vessel.id in framed]
            + [vessel.track.position_at(0.0) for vessel in scenario.vessels if not served]
        )
        self.middle, longitudes = _span_of_longitudes(places)
        """`middle` is the longitude that runs straight up the map."""
        self.pole = _pole_to_draw_round(places, longitudes) if scenario.geographic else 0.0
        """The latitude of the pole that the map is drawn round, or 0."""
        self.corners = RING_CORNERS if len(scenario.vessels) < CROWD else CROWDED_RING_CORNERS
        ranges = {
            vessel.id: self.ring(vessel.position, vessel.contact_range, self.corners)
            for vessel in scenario.vessels
            if vessel.contact_range and not vessel.track.moves
        }
        self.ranges = list(ranges.values())
        self.storms = [self.ring(storm.position, storm.radius, OUTLINE_CORNERS) for storm in scenario.storms]
        routes = [route for plan in (plans if _routes_may_stray(scenario) else plans[:1]) for route in plan.routes]
        horizon = max((plan.last_landing for plan in plans), default=0.0)
        shown = [
            self.mapped(places),
            *(self.trace(station.track, 0, horizon).positions for station in scenario.stations if station.moves),
            *(ring for name, ring in ranges.items() if name in framed),
            *(self.flown(route).positions for route in routes),
            *(ring for plan in plans[:1] if plan.success for ring in self._errors_searched(plan)),
        ]
        others = self.points([vessel.track.position_at(0.0) for vessel in scenario.vessels if vessel.id not in framed])
        self._frame(self._widened(np.vstack(shown), others))

    def _errors_searched(self, plan: Plan) -> list[np.ndarray]:
        stops = [stop for name, stop in first_stops(plan.routes).items() if name in plan.success]
        return [self.error_ring(self.scenario.vessel_by_id[stop.vessel], stop.arrival) for stop in stops]

    def error_ring(self, vessel: Vessel, time: float) -> np.ndarray:
        return self.ring(vessel.track.position_at(time), min(LARGEST_ERROR, vessel.error(time)), self.corners)

    def framing(self, points: np.ndarray) -> "Chart":
        """A part of it, in the same coordinates."""
        part = copy.copy(self)
        vars(part).pop("shores", None)
        part._frame(points)
        return part

    def _widened(self, shown: np.ndarray, others: np.ndarray) -> np.ndarray:
        """Points that also span those of `others`, nearest first, and of the storms for which there is room."""

        def size(points: np.ndarray) -> float:
            return (np.ptp(points, axis=0) * (1, SHAPE)).max()

        largest = MOST_WIDENING * size(shown)
        nearest_first = others[np.argsort(np.hypot(*(others - shown.mean(axis=0)).T))]
        for more in (*nearest_first, *self.storms):
            both = np.vstack([shown.min(axis=0), shown.max(axis=0), more])
            if size(both) < largest:
                shown = both
        return shown

    def _frame(self, shown: np.ndarray) -> None:
        x, y = (shown.min(axis=0) + shown.max(axis=0)) / 2
        in_degrees = self.scenario.geographic and not self.pole
        self.stretch = 1 / max(NARROWEST_LONGITUDE, math.cos(math.radians(y))) if in_degrees else 1.0
        """How much taller than wide one unit is drawn."""
        self._km_per_unit = KM_PER_DEGREE / self.stretch if in_degrees else 1.0
        least_size = LEAST_DEGREES if in_degrees else LEAST_KM
        across, up = np.maximum(np.ptp(shown, axis=0), least_size) * HALF_WITH_MARGIN
        half_width = max(across, up * self.stretch * SHAPE)
        half_height = max(up, across / self.stretch / SHAPE)
        self.box: Box = (x - half_width, x + half_width, y - half_height, y + half_height)

    def points(self, positions: Sequence[Position]) -> np.ndarray:
        return self.mapped(as_array(positions))

    def positions(self, points: np.ndarray) -> np.ndarray:
        """Rows of (x, y) or (lat, lon), from map coordinates."""
        if not self.scenario.geographic:
            return points
        x, y = points.T
        if not self.pole:
            return np.column_stack([y.clip(-90, 90), x])
        side = self.pole / 90
        lat = self.pole - side * np.hypot(x, y) / KM_PER_DEGREE
        return np.column_stack([lat, self.middle + np.degrees(np.arctan2(x, -side * y))])

    @property
    def is_polar(self) -> bool:
        return bool(self.pole)

    def turns(self, positions: np.ndarray) -> np.ndarray:
        """Factors that turn east plus i times north, at each position, into right plus i times up."""
        return np.exp(1j * self.pole / 90 * np.radians(positions[:, 1] - self.middle))

    def ring(self, centre: Position, radius: float, corners: int) -> np.ndarray:
        return self.mapped(circle(centre, radius, corners))

    def flown(self, route: Route) -> Trail:
        """In map coordinates."""
        return self._mapped_trail(trail(self.scenario, route, ROUTE_SPACING))

    def trace(self, track: Track, begin: float, end: float) -> Trail:
        """In map coordinates, with its radii in km."""
        return self._mapped_trail(track.during(begin, end, TRACK_SPACING))

    def outline(self, area: Area, time: float) -> np.ndarray:
        return self.mapped(area.outline_at(time))

    def pointer(self, vessel: Vessel) -> tuple[np.ndarray, float, str] | None:
        """For a vessel off the map: a point at the edge, the degrees anticlockwise from right, and its distance."""
        corners, datum = np.reshape(self.box, (2, 2)), vessel.track.position_at(0.0)
        middle, offset = corners.mean(axis=1), self.points([datum])[0] - corners.mean(axis=1)
        if (beyond := np.abs(offset / np.ptp(corners, axis=1)).max() * 2) <= 1:
            return None
        stations = as_array([station.position for station in self.scenario.stations])
        away = distances(stations, as_array([datum]), self.scenario.geographic).min()
        angle = math.degrees(math.atan2(offset[1] * self.stretch, offset[0]))
        return middle + offset / beyond * POINTER_REACH, angle, f"{self.scenario.units.length(away, 0)} out"

    @property
    def km_across(self) -> float:
        """Through the middle of the map."""
        return (self.box[1] - self.box[0]) * self._km_per_unit

    def scale_bar(self) -> tuple[float, str]:
        """Its share of the map's width, and its length."""
        units = self.scenario.units
        size = round_step(SHORTEST_SCALE_BAR * self.km_across / units.km)
        return size * units.km / self.km_across, f"{size:,g} {units.length_name}"

    @cached_property
    def shores(self) -> list[tuple[bool, np.ndarray]]:
        west, east, south, north = self.box
        if self.pole:
            lowest = self.pole - math.copysign(self.farthest_from_pole / KM_PER_DEGREE + 1, self.pole)
            found = shores((-180, 180, min(lowest, self.pole), max(lowest, self.pole)))
            return [(land, self.mapped(_in_steps(outline)[:, ::-1])) for land, outline in found if len(outline) > 2]
        margin = SHORE_MARGIN * (east - west)
        box = (west - margin, east + margin, south - margin, north + margin)
        return [
            (land, outline) for land, outline in (shores(box) if self.scenario.geographic else ()) if len(outline) > 2
        ]

    @property
    def farthest_from_pole(self) -> float:
        """In km, on a polar map."""
        return math.hypot(max(map(abs, self.box[:2])), max(map(abs, self.box[2:])))

    def _mapped_trail(self, original: Trail) -> Trail:
        return Trail(original.times, self.mapped(original.positions), geographic=False, radii=original.radii)

    def mapped(self, rows: np.ndarray) -> np.ndarray:
        if not self.scenario.geographic:
            return rows
        lon = (rows[:, 1] - self.middle + 180) % 360 - 180
        if not self.pole:
            return np.column_stack([lon + self.middle, rows[:, 0]])
        away = np.abs(self.pole - rows[:, 0]) * KM_PER_DEGREE
        return np.column_stack([away * np.sin(np.radians(lon)), -self.pole / 90 * away * np.cos(np.radians(lon))])


def _span_of_longitudes(places: np.ndarray) -> tuple[float, float]:
    """Its middle and its width, the short way round the globe."""
    longitudes = np.sort(places[:, 1])
    gaps = np.diff(longitudes, append=longitudes[0] + 360)
    middle_of_gap = longitudes[gaps.argmax()] + gaps.max() / 2
    return middle_of_gap % 360 - 180, 360 - gaps.max()


def _pole_to_draw_round(places: np.ndarray, longitudes: float) -> float:
    """Its latitude, or 0 for a map in longitude and latitude."""
    latitudes = places[:, 0]
    highest = latitudes[np.abs(latitudes).argmax()]
    is_polar = abs(highest) > POLAR and np.ptp(latitudes) < POLAR_LATITUDES
    is_distorted = longitudes > POLAR_LONGITUDES or abs(highest) > AT_POLE
    return math.copysign(90, highest) if is_polar and is_distorted else 0.0


def round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def _in_steps(outline: np.ndarray) -> np.ndarray:
    """With a point at least every degree, so that an edge along a parallel bends with it."""
    closed = np.vstack([outline, outline[:1]])
    along = np.append(0, np.cumsum(np.abs(np.diff(closed, axis=0)).max(axis=1)))
    places = np.union1d(along, np.arange(0, along[-1]))
    return np.column_stack([np.interp(places, along, column) for column in closed.T])


def _routes_may_stray(scenario: Scenario) -> bool:
    """Whether one plan's routes may lie far from another's, and from the stations and vessels."""
    has_airborne = any(uav.airborne for uav in scenario.fleet)
    return has_airborne or not scenario.is_still or bool(scenario.no_fly) or scenario.has_sweep_width
