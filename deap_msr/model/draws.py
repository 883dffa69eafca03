"""What makes each particle differ from the others. Nothing here is random, so every run has the same particles.

The draws are the axes of a lattice, which fills its space far more evenly than random points.
"""

import math
from functools import cache, lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

PARTICLES = 4096
"""A chance that is measured on so many is good to about half a point."""
HELD = 0.9
"""The share of them that an error holds."""
NINE_IN_TEN = math.sqrt(2 * math.log(10))
"""The radius that holds nine tenths of a circular normal spread, in standard deviations."""
STRIDES = (1, 1557, 1741, 1873, 1449, 1009, 595, 809, 1309, 371, 767)
"""Each in turn was chosen to make the lattice most even. The first axes are the best, and go to what matters most."""

WATERS_DIFFER = 0.65
"""The deviation of the logarithm of a particle's size of current error. docs/drift.md has this fit, and the next."""
TURNING_SHARE, TURNING_RATE = 0.25, 1.6
"""Of the variance of that error; and the radians by which that part turns, either way, while the age grows e times."""
WILDEST_WATER = 2.0
"""Deviations. Beyond, particles would outrun every real buoy."""


class Draws(NamedTuple):
    """A value for each particle. They are standard normal, and the complex ones are so on both axes."""

    steady: np.ndarray
    water: np.ndarray
    turning: np.ndarray
    turn: np.ndarray
    """Only a sign. Those four make the error of the current."""
    fix: np.ndarray
    downwind: np.ndarray
    across: np.ndarray
    goes_right: np.ndarray


@cache
def draws() -> Draws:
    ranks = np.outer(STRIDES, np.arange(PARTICLES)) % PARTICLES
    shares = (np.arange(PARTICLES) + 0.5) / PARTICLES
    normal = np.array(list(map(NormalDist().inv_cdf, shares.tolist())))[ranks]
    radii, directions = np.sqrt(-2 * np.log1p(-shares))[ranks], np.exp(2j * np.pi * shares)[ranks]
    return Draws(
        steady=radii[0] * directions[1],
        water=normal[2],
        turning=radii[3] * directions[4],
        fix=radii[5] * directions[6],
        turn=np.sign(normal[7]),
        downwind=normal[8],
        across=normal[9],
        goes_right=normal[10] > 0,
    )


@lru_cache(maxsize=128)
def current_errors(age: float) -> np.ndarray:
    """Each particle's mean error of the current since the fix, so many hours before. Nine in ten are within 1.

    It changes as much from 6 to 12 h as from 12 to 24 h, as that of real buoys does.
    """
    drawn = draws()
    turned = drawn.turning * np.exp(1j * TURNING_RATE * drawn.turn * math.log(age))
    normal = math.sqrt(1 - TURNING_SHARE) * drawn.steady + math.sqrt(TURNING_SHARE) * turned
    errors = normal * np.exp(WATERS_DIFFER * np.minimum(drawn.water, WILDEST_WATER))
    return errors / radius_holding(errors)


def radius_holding(strays: np.ndarray) -> float:
    """That which holds nine in ten."""
    return float(np.quantile(abs(strays), HELD))
