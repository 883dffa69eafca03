"""The wind that a route meets."""

from typing import NamedTuple

import numpy as np

from deap_msr.model.flight import trail
from deap_msr.model.plan import Route
from deap_msr.model.scenario import Scenario

TRAIL_SPACING = 2.0
"""km. So short a piece counts as straight and steady,"""
SAMPLES_PER_PIECE = 8
"""and has so many samples, since the wind peaks at the lines of its grid."""


class WindsMet(NamedTuple):
    times: np.ndarray
    speeds: np.ndarray
    """Aloft."""


def winds_met(scenario: Scenario, route: Route) -> WindsMet:
    """From the take-off to the landing, time on scene included."""
    environment = scenario.environment
    if not (grid := environment.wind_grid):
        return WindsMet(np.array([route.launch]), np.array([environment.strongest_wind]))
    flown = trail(scenario, route, TRAIL_SPACING)
    rows = np.arange(len(flown.times))
    times = np.interp(np.linspace(0, rows[-1], SAMPLES_PER_PIECE * rows[-1] + 1), rows, flown.times)
    times = np.union1d(times, grid.time.clip(times[0], times[-1]))
    return WindsMet(times, abs(environment.winds_aloft(times, flown.positions_at(times))))
