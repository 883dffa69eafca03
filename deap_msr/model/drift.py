"""How things drift: the current, plus a leeway that the wind gives each kind of object.

The coefficients are the US Coast Guard's field measurements (Allen and Plourde 1999; Allen 2005).
"""

import math
from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from deap_msr.model.environment import Environment
from deap_msr.model.geometry import Position, as_array
from deap_msr.model.track import Motion
from deap_msr.model.units import NAUTICAL_MILE

CURRENT_ERROR = 0.3 * NAUTICAL_MILE
"""km/h that search manuals allow for the error of a current."""
KMH_PER_CMS = 0.036
KMH_PER_MS = 3.6
TABLED_WINDS = np.arange(0.0, 101.0, 2.0)
"""m/s. Between them an error growth is as good as linear."""


class Leeway(NamedTuple):
    """One component: percent of the wind speed, plus cm/s; and the standard deviation in cm/s."""

    slope: float
    offset: float
    deviation: float

    def mean(self, wind: float) -> float:
        return self.slope * wind + self.offset

    def spread(self, wind: float) -> float:
        return self.deviation * (wind / 20 + 0.5)


class Drifter(NamedTuple):
    downwind: Leeway
    right: Leeway
    left: Leeway
    """Half of all objects go to each side of downwind. Both count positive to the right."""

    @property
    def mean_leeway(self) -> tuple[complex, complex]:
        """Its slope and offset: downwind, plus i times that to the right."""
        downwind, right, left = self
        return (
            complex(downwind.slope, (right.slope + left.slope) / 2),
            complex(downwind.offset, (right.offset + left.offset) / 2),
        )


def _even(slope: float, deviation: float, across: float, across_deviation: float) -> Drifter:
    return Drifter(
        Leeway(slope, 0, deviation), Leeway(across, 0, across_deviation), Leeway(-across, 0, across_deviation)
    )


DRIFTERS = {
    "person": _even(0.96, 12.0, 0.54, 9.4),  # PIW-1
    "person-survival-suit": Drifter(Leeway(1.71, 1.12, 3.93), Leeway(1.36, -3.3, 1.71), Leeway(-0.13, -2.65, 1.62)),
    "life-raft": Drifter(Leeway(3.52, -2.5, 6.1), Leeway(0.62, -3.0, 3.5), Leeway(-0.45, -0.2, 3.6)),  # DB-10
    "life-raft-shallow": _even(2.68, 12.0, 1.1, 9.4),  # SB-6
    "life-raft-no-ballast": Drifter(Leeway(5.34, 9.91, 9.82), Leeway(2.26, 1.04, 9.08), Leeway(-2.26, -1.04, 9.08)),
    "life-capsule": _even(3.52, 1.9, 1.44, 2.0),
    "kayak": Drifter(Leeway(1.16, 11.12, 4.12), Leeway(0.41, 0, 4.39), Leeway(-0.41, 0, 4.39)),
    "skiff": _even(3.15, 2.2, 1.29, 2.2),
    "sport-boat": _even(6.54, 3.0, 2.19, 2.8),
    "sailboat": Drifter(Leeway(4.5, 0, 19.4), Leeway(4.95, 0, 18.42), Leeway(-2.82, 0, 24.95)),
    "fishing-vessel": _even(2.47, 12.0, 2.76, 9.4),
    "freighter": _even(1.87, 8.3, 2.09, 6.7),
    "buoy": _even(0, 0, 0, 0),  # It has a drogue, and goes with the current.
}


@cache
def _scatter(kind: str, wind: float) -> float:
    """cm/s from the mean within which nine in ten stay, from a grid of equally likely deviations."""
    downwind, *sides = DRIFTERS[kind]
    deviations = np.array([NormalDist().inv_cdf((step + 0.5) / 60) for step in range(60)])
    across = np.concatenate([side.mean(wind) + side.spread(wind) * deviations for side in sides])
    return float(np.percentile(np.hypot(downwind.spread(wind) * deviations[:, None], across - across.mean()), 90))


def _error_growth(kind: str, wind: float) -> float:
    return math.hypot(_scatter(kind, wind) * KMH_PER_CMS, CURRENT_ERROR)


def error_growths(kinds: np.ndarray, winds: np.ndarray) -> np.ndarray:
    """As `drift` gives, for kinds by their place in `DRIFTERS`, in winds of so many km/h."""
    growths, names = np.empty(len(kinds)), list(DRIFTERS)
    for kind in np.flatnonzero(np.bincount(kinds)).tolist():
        growths[kinds == kind] = np.interp(winds[kinds == kind] / KMH_PER_MS, TABLED_WINDS, _growth_table(names[kind]))
    return growths


@cache
def _growth_table(kind: str) -> np.ndarray:
    return np.array([_error_growth(kind, wind) for wind in TABLED_WINDS.tolist()])


def leeway_velocities(slopes: np.ndarray | complex, offsets: np.ndarray | complex, winds: np.ndarray) -> np.ndarray:
    """For leeways as `Drifter.mean_leeway` has them. Nothing goes upwind, and a calm gives no leeway."""
    speeds = abs(winds)
    leeways = slopes * (speeds / KMH_PER_MS) + offsets
    downwind = winds / np.where(speeds > 0, speeds, 1.0)
    return KMH_PER_CMS * (np.maximum(0.0, leeways.real) - 1j * leeways.imag) * downwind


def drift(kind: str, environment: Environment, position: Position, time: float) -> tuple[Motion, float]:
    """The object's mean motion, and the error growth in km/h within which nine in ten of its kind stay."""
    here = as_array([position])
    winds, currents = environment.surface_winds(time, here), environment.currents(time, here)
    velocity = complex((currents + leeway_velocities(*DRIFTERS[kind].mean_leeway, winds))[0])
    course = math.degrees(math.atan2(velocity.real, velocity.imag))
    motion = Motion(round(course % 360, 4), round(abs(velocity), 6))
    return motion, round(_error_growth(kind, float(abs(winds[0])) / KMH_PER_MS), 4)
