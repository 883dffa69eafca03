"""Speeds that make up for what turns and loiters cost, so that a mission keeps the plan's times."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from deap_msr.model.airframes import MULTICOPTER
from deap_msr.model.flight import TimedPath
from deap_msr.model.plan import Route

MOST_HASTE = 0.04
"""The share by which a mission may fly faster or slower than planned."""
LEAST_HASTE = 0.002
"""Less is not worth an item."""
SHORTEST_LEG = 0.001
"""km. A shorter one has no course, and gets no item."""


class Punctuality(NamedTuple):
    """A value for each row of a path."""

    factors: np.ndarray
    """On the speed of the leg into it."""
    delays: np.ndarray
    """The hours by which it is still reached late."""


def as_planned(path: TimedPath) -> Punctuality:
    return Punctuality(np.ones(len(path.arrivals)), np.zeros(len(path.arrivals)))


def making_up(path: TimedPath, route: Route, losses: np.ndarray, approach_row: int) -> Punctuality:
    """One factor serves from stop to stop, or for a whole pattern. `losses` are the hours lost at each row."""
    pattern_ends = path.stop_rows + [len(pattern) for _, pattern in route.stops_and_patterns]
    factors, delays = as_planned(path)
    owed = 0.0
    for begin, end in pairwise(np.unique([0, *path.stop_rows, *pattern_ends, approach_row]).astype(int).tolist()):
        flying = float((path.arrivals[begin + 1 : end + 1] - path.departures[begin:end]).sum())
        owed += float(losses[begin:end].sum())
        share = float(np.clip(owed / flying, -MOST_HASTE, MOST_HASTE)) if flying else 0.0
        if abs(share) >= LEAST_HASTE:
            factors[begin + 1 : end + 1] = 1 / (1 - share)
            owed -= share * flying
        delays[end:] = owed
    delays[-1] += losses[approach_row:].sum()
    return Punctuality(factors, delays)


def turn_losses(path: TimedPath, airframe: str, airspeed: float, loiter_radius: float) -> np.ndarray:
    """The hours that each row costs beyond the model's, which turns at once. A wing that cuts a corner gains."""
    rows = np.flatnonzero(path.lengths >= SHORTEST_LEG)
    angles = np.zeros(len(path.arrivals))
    angles[rows[:-1]] = abs((np.diff(path.courses[rows]) + 180) % 360 - 180)
    loiters = path.departures > path.arrivals
    loiters[[0, -1]] = False
    metres_a_second = airspeed / 3.6
    if airframe == MULTICOPTER:
        return np.interp(np.where(loiters, 180, angles), ANGLES, COPTER_TURNS) * metres_a_second / 10 / 3600
    half_lap = math.pi * loiter_radius / airspeed
    return np.where(loiters, half_lap, np.interp(angles, ANGLES, WING_TURNS) * metres_a_second / 22 / 3600)


ANGLES = (0, 45, 90, 135, 180)
COPTER_TURNS = (0, 0, 0, 0, 0)
WING_TURNS = (0, 0, 0, 0, 0)
