"""The geometry of the map, shared by the picture and the page."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from deap_msr.model.areas import Area, Polygon, Round, circle_at
from deap_msr.model.flight import trail
from deap_msr.model.geometry import Position, as_array, circle
from deap_msr.model.plan import Plan, Route
from deap_msr.model.scenario import Scenario, Vessel, datums
from deap_msr.report.coast import Box, shores

SHAPE = 1.35
"""Width over height."""


class Chart:
    """Map coordinates are x and y, or longitude and latitude with the longitudes unbroken at the 180th meridian."""

    def __init__(self, scenario: Scenario, plans: Sequence[Plan] = ()) -> None:
        self.scenario = scenario
        places = scenario.positions
        longitudes = np.sort(places[:, 1])
        gaps = np.diff(longitudes, append=longitudes[0] + 360)
        self._middle = (longitudes[gaps.argmax()] + gaps.max() / 2) % 360 - 180
        self.corners = 48 if len(scenario.vessels) < 300 else 12
        still = [vessel for vessel in scenario.vessels if vessel.contact_range and not vessel.motion]
        self.ranges = [self.ring(vessel.position, vessel.contact_range, self.corners) for vessel in still]
        self.storms = [self.ring(storm.position, storm.radius, 120) for storm in scenario.storms]
        flown = [self.track(route)[1] for plan in plans if scenario.is_timed for route in plan.routes]
        shown = np.vstack([self._mapped(places), *self.ranges, *flown])
        for storm in self.storms:  # A distant or huge storm would shrink the routes to a dot.
            both = np.vstack([shown, storm])
            shown = both if np.ptp(both, axis=0).max() < 1.8 * np.ptp(shown, axis=0).max() else shown
        middle = (shown.min(axis=0) + shown.max(axis=0)) / 2
        self.stretch = 1 / max(0.1, math.cos(math.radians(middle[1]))) if scenario.geographic else 1.0
        """How much taller than wide one unit is drawn."""
        width, height = np.maximum(np.ptp(shown, axis=0), 0.02 if scenario.geographic else 1e-3) * 0.56
        width, height = max(width, height * self.stretch * SHAPE), max(height, width / self.stretch / SHAPE)
        self.box: Box = (middle[0] - width, middle[0] + width, middle[1] - height, middle[1] + height)

    def points(self, positions: Sequence[Position]) -> np.ndarray:
        return self._mapped(as_array(positions))

    def ring(self, centre: Position, radius: float, corners: int) -> np.ndarray:
        return self._mapped(circle(centre, radius, corners))

    def track(self, route: Route) -> tuple[np.ndarray, np.ndarray]:
        """Times and points."""
        times, positions = trail(self.scenario, route, 100)
        return times, self._mapped(positions)

    def wake(self, vessel: Vessel, begin: float, end: float) -> np.ndarray:
        """A vessel's datums at even steps of time."""
        return self._mapped(datums([vessel], np.linspace(begin, end, 7 if self.scenario.geographic else 2)))

    def outline(self, area: Area, time: float) -> np.ndarray:
        if isinstance(area, Polygon):
            return self._mapped(area.outline(25))
        _, centre, radius, *_ = circle_at(area.track, time)
        return self.ring(centre, radius, 120)

    def course(self, area: Round, until: float) -> tuple[np.ndarray, np.ndarray]:
        """The times at which a circle's track bends, with 0 and `until`; and its centres then."""
        times = np.unique([0, *area.times[(area.times > 0) & (area.times < until)], until])
        return times, self._mapped(area.at(times)[0])

    @cached_property
    def shores(self) -> list[tuple[bool, np.ndarray]]:
        west, east, south, north = self.box
        margin = 0.02 * (east - west)
        found = (
            shores((west - margin, east + margin, south - margin, north + margin)) if self.scenario.geographic else ()
        )
        return [(land, outline) for land, outline in found if len(outline) > 2]

    def ticks(self, axis: int) -> list[tuple[float, str]]:
        low, high = self.box[2 * axis : 2 * axis + 2]
        power = 10 ** math.floor(math.log10((high - low) / 8))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= (high - low) / 8)
        values = [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]
        if not self.scenario.geographic:
            return [(value, f"{value:.10g}") for value in values]
        signed = [(value, round((value + 180) % 360 - 180, 6)) for value in values if axis == 0 or abs(value) <= 90]
        sides = "EW" if axis == 0 else "NS"
        return [(value, f"{abs(angle):g}°{sides[angle < 0] if angle % 180 else ''}") for value, angle in signed]

    def _mapped(self, rows: np.ndarray) -> np.ndarray:
        if not self.scenario.geographic:
            return rows
        return np.column_stack([(rows[:, 1] - self._middle + 180) % 360 - 180 + self._middle, rows[:, 0]])
