"""How things drift: the current, plus a leeway that the wind gives each kind of object.

The coefficients are the US Coast Guard's field measurements (Allen and Plourde 1999; Allen 2005).
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from deap_msr.model.draws import current_errors, draws, radius_holding
from deap_msr.model.environment import Environment
from deap_msr.model.geometry import Position, as_array
from deap_msr.model.track import Motion

CURRENT_ERROR = 2.0
"""km/h that hold nine in ten real buoys, 6 to 24 h after their fix. docs/drift.md has the calibration."""
USUAL_AGE = 6.0
"""Hours. Particles spread as fast at every age, so any would do to measure that."""
KMH_PER_CMS = 0.036
KMH_PER_MS = 3.6
TABLED_WINDS = np.append([0.0, 0.01], np.arange(2.0, 101.0, 2.0))
"""m/s. Between them an error growth is as good as linear. It jumps from a calm, which scatters nothing."""


class Leeway(NamedTuple):
    """One component: percent of the wind speed, plus cm/s; and the standard deviation in cm/s."""

    slope: float
    offset: float
    deviation: float

    def scattered(self, draws: np.ndarray) -> np.ndarray:
        """A row of slopes and a row of offsets, for standard normal draws. At 10 m/s each has half the scatter."""
        return np.array([self.slope + self.deviation * draws / 20, self.offset + self.deviation * draws / 2])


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
def leeways_of_particles(kind: str) -> tuple[np.ndarray, np.ndarray]:
    """Their slopes and offsets, laid out as in `Drifter.mean_leeway`."""
    (downwind, right, left), drawn = DRIFTERS[kind], draws()
    across = np.where(drawn.goes_right, right.scattered(drawn.across), left.scattered(drawn.across))
    slopes, offsets = downwind.scattered(drawn.downwind) + 1j * across
    return slopes, offsets


def leeway_strays(kind: str, wind: complex) -> np.ndarray:
    """Each particle's leeway less the datum's, in km/h."""
    winds = np.array([wind])
    return leeway_velocities(*leeways_of_particles(kind), winds) - leeway_velocities(*DRIFTERS[kind].mean_leeway, winds)


def stated_or_usual(current_error: float | None) -> float:
    return CURRENT_ERROR if current_error is None else current_error


def error_growths(kinds: np.ndarray, winds: np.ndarray, current_error: float) -> np.ndarray:
    """For kinds by their place in `DRIFTERS`."""
    growths, names = np.empty(len(kinds)), list(DRIFTERS)
    for kind in np.flatnonzero(np.bincount(kinds)).tolist():
        growths[kinds == kind] = error_growths_of(names[kind], winds[kinds == kind], current_error)
    return growths


def error_growths_of(kind: str, winds: np.ndarray, current_error: float) -> np.ndarray:
    """km/h within which nine in ten of its particles stay, in winds of so many km/h."""
    speeds = winds / KMH_PER_MS
    lowest = int(np.searchsorted(TABLED_WINDS, speeds.min(), "right")) - 1
    tabled = TABLED_WINDS[lowest : np.searchsorted(TABLED_WINDS, speeds.max()) + 1]
    return np.interp(speeds, tabled, [_error_growth(kind, wind, current_error) for wind in tabled.tolist()])


@lru_cache(maxsize=4 * len(DRIFTERS) * len(TABLED_WINDS))
def _error_growth(kind: str, wind: float, current_error: float) -> float:
    return radius_holding(leeway_strays(kind, KMH_PER_MS * wind) + current_error * current_errors(USUAL_AGE))


def leeway_velocities(slopes: np.ndarray | complex, offsets: np.ndarray | complex, winds: np.ndarray) -> np.ndarray:
    """For leeways as `Drifter.mean_leeway` has them. Nothing goes upwind, and a calm gives no leeway."""
    speeds = abs(winds)
    leeways = slopes * (speeds / KMH_PER_MS) + offsets
    downwind = winds / np.where(speeds > 0, speeds, 1.0)
    return KMH_PER_CMS * (np.maximum(0.0, leeways.real) - 1j * leeways.imag) * downwind


def drift(
    kind: str, environment: Environment, position: Position, time: float, current_error: float | None = None
) -> tuple[Motion, float]:
    """The object's mean motion, and the error growth in km/h within which nine in ten of its kind stay."""
    here = as_array([position])
    winds, currents = environment.surface_winds(time, here), environment.currents(time, here)
    velocity = complex((currents + leeway_velocities(*DRIFTERS[kind].mean_leeway, winds))[0])
    course = math.degrees(math.atan2(velocity.real, velocity.imag))
    motion = Motion(round(course % 360, 4), round(abs(velocity), 6))
    return motion, round(float(error_growths_of(kind, abs(winds), stated_or_usual(current_error))[0]), 4)
