"""Speeds that make up for what turns and loiters cost, so that a mission keeps the plan's times."""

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
THINNING = 4.8e-5
"""For each metre of height, the share by which a wing flies faster than its airspeed sensor says."""
ANGLES = (0, 45, 90, 135, 180)


class Costs(NamedTuple):
    """Seconds, as measured in ArduPilot's simulator. They grow in step with the speed."""

    airspeed: float
    turns: tuple[float, ...]
    """For each of `ANGLES`. A wing that cuts a corner gains."""
    loiter: float
    """To enter and leave it. A wing's varies by half a lap."""


COPTER = Costs(airspeed=36.0, turns=(0.0, 2.0, 3.3, 4.2, 5.0), loiter=8.0)
SEARCHING_COPTER = COPTER._replace(turns=(0.0, 1.0, 2.5, 3.5, 4.0))
"""It is let round its corners; see `parameters.py`."""
WING = Costs(airspeed=79.2, turns=(0.0, 0.0, -0.5, 0.0, 7.0), loiter=6.0)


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


def losses_of(path: TimedPath, route: Route, airframe: str, airspeed: float, height: float) -> np.ndarray:
    """The hours that each row, and the leg after it, cost beyond the model's. `height` is in metres."""
    rows = np.flatnonzero(path.lengths >= SHORTEST_LEG)
    angles = np.zeros(len(path.arrivals))
    angles[rows[:-1]] = abs((np.diff(path.courses[rows]) + 180) % 360 - 180)
    loiters = path.departures > path.arrivals
    loiters[[0, -1]] = False
    costs = WING if airframe != MULTICOPTER else SEARCHING_COPTER if route.patterns else COPTER
    seconds = np.where(loiters, costs.loiter, np.interp(angles, ANGLES, costs.turns)) * airspeed / costs.airspeed
    flying = np.append(path.arrivals[1:] - path.departures[:-1], 0.0)
    return seconds / 3600 - flying * THINNING * height * (airframe != MULTICOPTER)
