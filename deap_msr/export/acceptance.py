"""How near an aircraft must come to a point before it turns to the next."""

import math

import numpy as np

from deap_msr.export.flyable import Flight
from deap_msr.model.clearances import EARLY_TURN, WELL_INSIDE
from deap_msr.model.geometry import as_array, offsets
from deap_msr.model.scenario import Scenario
from deap_msr.model.searches import Search

SHARE_OF_SPACING = 1 / 3
"""A turn that begins so early is still nearer to its own track than to the next. A later one swings wider."""
SHARE_OF_LEG = 1 / 3
"""Of the legs at a point, so that two circles never overlap and no point is skipped."""
LEAST = 5.0
"""Metres, which a satellite fix can still tell."""
MOST_WINGED, MOST_COPTER = 90.0, 10.0
"""Metres. The margins allow for no earlier turn."""


def acceptance_radii(scenario: Scenario, flight: Flight, is_copter: bool) -> dict[int, int]:
    """By row of the path, in whole metres, as ArduPilot stores them. Other rows keep the autopilot's own radius."""
    radii: dict[int, int] = {}
    path = flight.path
    if flight.is_as_planned and not is_copter:  # It flies over a stop whose range has no room to turn or circle.
        for row, stop in zip(path.stop_rows.tolist(), flight.route.stops, strict=True):
            stray = max(EARLY_TURN, flight.loiter_radius * (path.departures[row] > path.arrivals[row]))
            if scenario.vessel_by_id[stop.vessel].reach(stop.arrival) < WELL_INSIDE + stray:
                radii[row] = int(LEAST)
    for search in flight.searches:
        rows = path.stop_rows[search.stop] + np.arange(len(search.points))
        shorter_legs = np.minimum(path.lengths[rows], path.lengths[rows + 1])
        km = np.minimum(SHARE_OF_SPACING * _spacing(search), SHARE_OF_LEG * shorter_legs)
        metres = np.clip(1000 * km, LEAST, MOST_COPTER if is_copter else MOST_WINGED)
        radii |= dict(zip(rows.tolist(), metres.astype(int).tolist(), strict=True))
    return radii


def _spacing(search: Search) -> float:
    """The manuals' track spacing: the area over the track's length. One straight track has no neighbour."""
    import shapely

    points = as_array(search.points)
    area = shapely.MultiPoint(offsets(points[:1], points, geographic=True)).convex_hull.area
    return area / search.length if area else math.inf
