"""The ground speeds that a multicopter is given. It holds each, whatever airspeed the wind then asks of it."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from deap_msr.export.flyable import Flight
from deap_msr.model.geometry import Position, as_positions, densified, legs
from deap_msr.model.scenario import Scenario

WIDEST_SPREAD = 0.05
"""Of the airspeed: how far apart the true ground speeds along one stretch may lie. Its mean is off by about half."""
PIECE = 0.25
"""km. No stretch of a split leg is much shorter."""


class Stretch(NamedTuple):
    end: Position
    speed: float
    """Its mean, so that it ends when the plan's flight gets there."""


def stretches(scenario: Scenario, flight: Flight, row: int) -> list[Stretch]:
    """Of the leg into that row of the path: one, or in a changing wind as few as will do."""
    environment, airspeed, leaves = scenario.environment, flight.uav.speed, float(flight.path.departures[row - 1])
    points = flight.path.positions[row - 1 : row + 1]
    if environment.wind_grid:
        points, _ = densified(points, PIECE)
    pieces, places = legs(points[:-1], points[1:], geographic=True), as_positions(points, geographic=True)
    if len(places) == 2:
        return [Stretch(places[-1], float(environment.ground_speeds(airspeed, pieces, leaves)[0]))]
    hours = np.diff(environment.arrivals(airspeed, pieces, leaves, np.zeros(len(pieces.lengths))))
    cuts = _cuts((pieces.lengths / hours).tolist(), WIDEST_SPREAD * airspeed)
    return [
        Stretch(places[end], float(pieces.lengths[begin:end].sum() / hours[begin:end].sum()))
        for begin, end in pairwise(cuts)
    ]


def _cuts(speeds: list[float], spread: float) -> list[int]:
    """Where runs begin and end. Each goes on for as long as its speeds stay within `spread`.

    >>> _cuts([10, 11, 12, 13, 12, 9], spread=2)
    [0, 3, 5, 6]
    """
    cuts, least, most = [0], speeds[0], speeds[0]
    for index, speed in enumerate(speeds):
        least, most = min(least, speed), max(most, speed)
        if most - least > spread:
            cuts.append(index)
            least = most = speed
    return [*cuts, len(speeds)]
