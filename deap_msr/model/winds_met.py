"""The wind that a route meets."""

from typing import NamedTuple

import numpy as np

from deap_msr.model.flight import TimedPath, trail, uav_on
from deap_msr.model.geometry import as_array
from deap_msr.model.plan import Route
from deap_msr.model.scenario import Scenario

TRAIL_SPACING = 2.0
"""km. So short a piece counts as straight and steady,"""
SAMPLES_PER_PIECE = 8
"""and has so many samples, since the wind peaks at the lines of its grid."""
PIECES_SHOWN, LONGEST_SHOWN = 100, 10.0
"""Of a route whose winds are only shown, and the km of one. A page has very many routes."""


class WindsMet(NamedTuple):
    times: np.ndarray
    speeds: np.ndarray
    """Aloft."""


class RouteWinds(NamedTuple):
    """The same, with the way that each goes and its place."""

    times: np.ndarray
    speeds: np.ndarray
    velocities: np.ndarray
    positions: np.ndarray

    def on_legs(self, path: TimedPath) -> np.ndarray:
        """The mean velocity over the time of each leg."""
        steps = np.diff(self.times) * (self.velocities[:-1] + self.velocities[1:]) / 2
        blown = np.append(0, steps.cumsum())
        begins, ends = path.departures[:-1], path.arrivals[1:]
        on_the_way = np.interp(ends, self.times, blown) - np.interp(begins, self.times, blown)
        at_the_start = np.interp(begins, self.times, self.velocities)
        is_sampled = (ends > begins) & (len(self.times) > 1)
        return np.divide(on_the_way, ends - begins, out=at_the_start, where=is_sampled)


def winds_met(scenario: Scenario, route: Route) -> WindsMet:
    """From the take-off to the landing, time on scene included."""
    winds = _sampled(scenario, route, TRAIL_SPACING)
    return WindsMet(winds.times, winds.speeds)


def winds_shown(scenario: Scenario, route: Route) -> RouteWinds:
    return _sampled(scenario, route, min(LONGEST_SHOWN, route.distance / PIECES_SHOWN) or LONGEST_SHOWN)


def _sampled(scenario: Scenario, route: Route, spacing: float) -> RouteWinds:
    environment = scenario.environment
    if not (grid := environment.wind_grid):
        times, positions = np.array([route.launch]), as_array([uav_on(scenario, route).start])
        speeds = np.array([environment.strongest_wind])
        return RouteWinds(times, speeds, environment.winds_aloft(times, positions), positions)
    flown = trail(scenario, route, spacing)
    rows = np.arange(len(flown.times))
    times = np.interp(np.linspace(0, rows[-1], SAMPLES_PER_PIECE * rows[-1] + 1), rows, flown.times)
    times = np.union1d(times, grid.time.clip(times[0], times[-1]))
    positions = flown.positions_at(times)
    velocities = environment.winds_aloft(times, positions)
    return RouteWinds(times, abs(velocities), velocities, positions)


def ground_speeds(path: TimedPath) -> np.ndarray:
    """The mean of each leg; 0 for one of no length."""
    hours = path.arrivals[1:] - path.departures[:-1]
    return np.divide(path.lengths[1:], hours, out=np.zeros(len(hours)), where=hours > 0)
