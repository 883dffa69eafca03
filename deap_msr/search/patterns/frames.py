"""A cloud's middle, size and shape as time passes. A pattern is drawn in this frame, and so drifts with the cloud."""

import math
from typing import NamedTuple

import numpy as np

from deap_msr.model.cloud import Cloud

MEDIAN_RADIUS = math.sqrt(2 * math.log(2))
"""Of a circular normal spread, in standard deviations."""
CORE = 0.9
"""The share of the particles that gives the middle and the shape. The others are a heavy tail."""
LEAST_SIGMA = 0.01
"""km."""
LEAST_STRETCH, MOST_STRETCH = 0.02, 0.45
"""Less is noise. More, an ellipse of over 2.6 to 1, would space the tracks too unevenly."""


class Frame(NamedTuple):
    """A value for each time. Its unit is the *sigma*: the deviation of a normal spread with the same median radius."""

    times: np.ndarray
    middles: np.ndarray
    """km from the datum."""
    sigmas: np.ndarray
    stretches: np.ndarray
    """A point q of a circle goes to q + s * conj(q) of an ellipse."""

    def sigmas_at(self, times: np.ndarray) -> np.ndarray:
        return np.interp(times, self.times, self.sigmas)

    def strays(self, points: np.ndarray, times: np.ndarray) -> np.ndarray:
        """The km from the datum of points of the frame, each at its time."""
        middles, sigmas, stretches = (np.interp(times, self.times, values) for values in self[1:])
        return middles + sigmas * (points + stretches * points.conj()) / np.sqrt(1 - abs(stretches) ** 2)

    def points(self, strays: np.ndarray, time: float) -> np.ndarray:
        """The inverse of `strays`."""
        middle, sigma, stretch = (np.interp(time, self.times, values) for values in self[1:])
        stretched = (strays - middle) / sigma
        return (stretched - stretch * stretched.conj()) / math.sqrt(1 - abs(stretch) ** 2)

    def rigid(self, time: float) -> "Frame":
        """It still drifts, but is round and keeps its size at that time, as the manuals' patterns do."""
        sigma = np.interp(time, self.times, self.sigmas)
        return self._replace(sigmas=np.full(len(self.times), sigma), stretches=np.zeros(len(self.times), complex))


def frame_of(cloud: Cloud, weights: np.ndarray) -> Frame:
    middles, sigmas, stretches = zip(*(_shape(strays, weights) for strays in cloud.strays), strict=True)
    return Frame(cloud.times, np.array(middles, complex), np.array(sigmas), np.array(stretches, complex))


def _shape(strays: np.ndarray, weights: np.ndarray) -> tuple[complex, float, complex]:
    weights = weights + np.finfo(float).tiny  # Earlier searches may have left none.
    radii = abs(strays - np.average(strays, weights=weights))
    is_core = radii <= _quantile(radii, weights, CORE)
    middle = complex(np.average(strays[is_core], weights=weights[is_core]))
    sigma = max(LEAST_SIGMA, _quantile(abs(strays - middle), weights, 0.5) / MEDIAN_RADIUS)
    core = strays[is_core] - middle
    spread = np.average(abs(core) ** 2, weights=weights[is_core]) + LEAST_SIGMA**2
    oblong = complex(np.average(core**2, weights=weights[is_core]) / spread)
    stretch = oblong / (1 + math.sqrt(1 - abs(oblong) ** 2))
    if abs(stretch) < LEAST_STRETCH:
        return middle, sigma, 0j
    return middle, sigma, stretch * min(1.0, MOST_STRETCH / abs(stretch))


def _quantile(values: np.ndarray, weights: np.ndarray, share: float) -> float:
    order = values.argsort()
    totals = weights[order].cumsum()
    return float(values[order[np.searchsorted(totals, share * totals[-1])]])
