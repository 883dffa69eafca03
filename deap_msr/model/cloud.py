"""Where a vessel may really be: seeded particles round its datum, each as likely as any other."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from deap_msr.model.scenario import FAR_FUTURE, Scenario, Vessel

PARTICLES = 4096
"""A chance that is measured on so many is good to about half a point."""
NINE_IN_TEN = math.sqrt(2 * math.log(10))
"""The radius that holds nine tenths of a circular normal spread, in standard deviations."""
GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


@dataclass(frozen=True, eq=False)
class Cloud:
    """Linear between its times, and constant outside them."""

    times: np.ndarray
    strays: np.ndarray
    """Each particle's km from the datum, as east plus i times north. A row for each time."""

    def at(self, time: float) -> np.ndarray:
        row, share = divmod(float(np.interp(time, self.times, np.arange(len(self.times)))), 1)
        before = self.strays[int(row)]
        return before + share * (self.strays[int(row) + 1] - before) if share else before


def cloud_of(scenario: Scenario, vessel: Vessel) -> Cloud:
    times = np.union1d([vessel.seen, FAR_FUTURE], [point.time for point in vessel.waypoints])
    errors = np.array([vessel.error(time) for time in times.tolist()])
    return Cloud(times, (errors[:, None] / NINE_IN_TEN * normal_spread()).astype(np.complex64))


@cache
def normal_spread() -> np.ndarray:
    """In standard deviations. The seeds of a sunflower fill a circle far more evenly than random points."""
    numbers = np.arange(PARTICLES)
    radii = np.sqrt(-2 * np.log1p(-(numbers + 0.5) / PARTICLES))
    return radii * np.exp(1j * GOLDEN_ANGLE * numbers)
