"""Where a vessel may really be: seeded particles round its datum, each as likely as any other."""

import math
from collections import OrderedDict
from dataclasses import dataclass
from functools import cache

import numpy as np

from deap_msr.model.draws import NINE_IN_TEN, PARTICLES
from deap_msr.model.grid import Grid
from deap_msr.model.particles import ages_to_cover, drifted
from deap_msr.model.scenario import FAR_FUTURE, Scenario, Vessel

GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
MOST_BYTES = 128_000_000
"""Of the clouds that are kept: those of about 200 objects."""
OPEN_END = 24.0
"""Hours that a cloud looks ahead where no endurance ends the flying, and further ahead where UAVs may wait."""


@dataclass(frozen=True, eq=False)
class Cloud:
    """Linear between its times, and constant outside them. It is shared, so its arrays are never changed."""

    times: np.ndarray
    strays: np.ndarray
    """Each particle's km from the datum, as east plus i times north. A row for each time."""

    def at(self, time: float) -> np.ndarray:
        row, share = divmod(float(np.interp(time, self.times, np.arange(len(self.times)))), 1)
        before = self.strays[int(row)]
        return before + share * (self.strays[int(row) + 1] - before) if share else before


_kept: OrderedDict[tuple, Cloud] = OrderedDict()
"""The one that was asked for last is last."""


def cloud_of(scenario: Scenario, vessel: Vessel) -> Cloud:
    """An object's particles drift. Any other vessel is spread normally."""
    key: tuple = (vessel.seen, vessel.position_error, vessel.error_growth, vessel.waypoints)
    if vessel.drifter:
        ages = ages_to_cover(_horizon(scenario) - vessel.seen)
        key += (vessel.drifter, vessel.position, vessel.motion, len(ages), *_waters(scenario))
    if key not in _kept:
        _kept[key] = _carried_on(vessel, ages, drifted(scenario, vessel, ages)) if vessel.drifter else _normal(vessel)
        _forget_the_oldest()
    _kept.move_to_end(key)
    return _kept[key]


def _horizon(scenario: Scenario) -> float:
    is_endless = any(uav.endurance == math.inf for uav in scenario.fleet)
    return max(scenario.flying_time, OPEN_END * is_endless) + OPEN_END * scenario.allow_wait


def _waters(scenario: Scenario) -> tuple:
    """All that particles feel of a scenario. A digest stands for a grid, which would else be kept alive."""
    flows = (flow.digest if isinstance(flow, Grid) else flow for flow in (scenario.wind, scenario.current))
    return *flows, scenario.current_error, scenario.geographic


def _forget_the_oldest() -> None:
    size = sum(cloud.strays.nbytes for cloud in _kept.values())
    while size > MOST_BYTES and len(_kept) > 1:
        size -= _kept.popitem(last=False)[1].strays.nbytes


def _carried_on(vessel: Vessel, ages: np.ndarray, strays: np.ndarray) -> Cloud:
    """After the last age it keeps its shape, and goes on growing as its error last did."""
    times = vessel.seen + ages
    first, before, last = map(vessel.error, times[[0, -2, -1]].tolist())
    hourly_share = (last - before) / (ages[-1] - ages[-2]) / (last - first) if last > max(first, before) else 0.0
    far = strays[-1] + (strays[-1] - strays[0]) * hourly_share * FAR_FUTURE
    return Cloud(np.append(times, times[-1] + FAR_FUTURE), np.vstack([strays, far], dtype=np.complex64))


def _normal(vessel: Vessel) -> Cloud:
    times = np.union1d([vessel.seen, FAR_FUTURE], [point.time for point in vessel.waypoints])
    errors = np.array([vessel.error(time) for time in times.tolist()])
    return Cloud(times, (errors[:, None] / NINE_IN_TEN * normal_spread()).astype(np.complex64))


@cache
def normal_spread() -> np.ndarray:
    """In standard deviations. The seeds of a sunflower fill a circle far more evenly than random points."""
    numbers = np.arange(PARTICLES)
    radii = np.sqrt(-2 * np.log1p(-(numbers + 0.5) / PARTICLES))
    return radii * np.exp(1j * GOLDEN_ANGLE * numbers)
