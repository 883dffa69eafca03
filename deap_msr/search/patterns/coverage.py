"""How closely to sweep each ring of a cloud, for a given effort.

Effort is sweep width times track length. Coverage is effort over area, or sweep width over the spacing of the tracks.
Parallel tracks find erf(coverage * sqrt(pi) / 2) of what is there. Lengths are in the sigmas of a `Frame`.
"""

import math
from functools import cached_property

import numpy as np

RING_SHARES = np.concatenate([np.linspace(0, 0.9, 28), [0.93, 0.96, 0.98, 0.993, 0.999]])
"""The share of the particles inside each circle between which the density is counted."""
STEPS_PER_RING = 4
THINNEST_RING = 0.01
"""Stranded particles may all be in one place."""
DEPTHS = np.geomspace(1e-4, 40.0, 64)
"""How far the log of the density falls from its peak to the edge of a search. Each is one size of search."""
FAINTEST = 1e-30
BEARINGS = np.radians([22.5, 67.5, 112.5, 157.5])
"""From a UAV's way in, at which a ring is sampled."""
_COVERAGES = np.linspace(0, 4, 201)
_DETECTIONS = np.array([math.erf(coverage * math.sqrt(math.pi) / 2) for coverage in _COVERAGES.tolist()])


def detection(coverages: np.ndarray) -> np.ndarray:
    return np.interp(coverages, _COVERAGES, _DETECTIONS)


class Profile:
    """The chance that the vessel is there and still unseen, by the distance from the middle."""

    def __init__(self, radii: np.ndarray, weights: np.ndarray) -> None:
        order = radii.argsort()
        counts = (RING_SHARES * len(radii)).astype(int)
        circles = np.append(0.0, np.maximum(THINNEST_RING, np.diff(radii[order[counts[1:]]], prepend=0.0)).cumsum())
        masses = np.diff(np.append(0.0, weights[order].cumsum())[counts]) / len(radii)
        log_densities = np.log(np.maximum(FAINTEST, masses / np.diff(math.pi * circles**2)))
        steps = np.arange(STEPS_PER_RING * len(masses) + 1) / STEPS_PER_RING
        self.edges = np.interp(steps, np.arange(len(circles)), circles)
        """The radii between its rings, from 0."""
        self.areas = np.diff(math.pi * self.edges**2)
        self._log_densities = np.interp(_halfway(self.edges), _halfway(circles), log_densities)
        parts = (np.exp(self._log_densities) * self.areas).reshape(len(masses), STEPS_PER_RING)
        self._masses = (parts * (masses / parts.sum(axis=1))[:, None]).ravel()

    def coverages(self, effort: float) -> np.ndarray:
        """Of each ring, so that one more km would gain as much in any."""
        depth = np.interp(effort, self._efforts, DEPTHS)
        coverages = self._down_to(np.array([depth]))[0]
        return coverages * effort / (coverages @ self.areas)

    def chances(self, efforts: np.ndarray) -> np.ndarray:
        """Of finding it with those coverages."""
        found = detection(self._down_to(DEPTHS)) @ self._masses
        return np.interp(efforts, np.append(0.0, self._efforts), np.append(0.0, found))

    def chances_in_passing(self, widths: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        """For each sweep width, of a flight that turns back at its gap from the middle. Flying on would see more."""
        radii = _halfway(self.edges) + gaps[:, None]
        sightings = (widths[:, None] / radii)[..., None] ** 2 / (4 * math.pi * (1 - np.cos(BEARINGS)))
        return (1 - np.exp(-sightings)).mean(axis=2) @ self._masses

    def best_even_radius(self, effort: float) -> float:
        """Of a circle that is swept evenly."""
        found = self._masses.cumsum() * detection(effort / self.areas.cumsum())
        return float(self.edges[1 + found.argmax()])

    @cached_property
    def _efforts(self) -> np.ndarray:
        return self._down_to(DEPTHS) @ self.areas

    def _down_to(self, depths: np.ndarray) -> np.ndarray:
        """A row for each. The slope of the detection is exp(-pi / 4 * coverage squared)."""
        heights = self._log_densities - self._log_densities.max() + depths[:, None]
        return np.sqrt(4 / math.pi * np.maximum(0.0, heights))


def _halfway(values: np.ndarray) -> np.ndarray:
    return (values[:-1] + values[1:]) / 2
