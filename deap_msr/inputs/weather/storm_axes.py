"""The axes of a grid that holds storms: fine along their tracks, and ever coarser away from them."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from deap_msr.inputs.weather.vortex import Vortex
from deap_msr.model.areas import KM_PER_DEGREE
from deap_msr.model.grid import MOST_NODES

USUAL_NODES = 1_500_000
"""The search is quickest in a modest grid."""
FINEST = 0.1
"""A cell's size over its distance from the storm, or near the eye over the radius of the peak."""
COARSER = 1.1
"""The step by which cells grow until the grid is small enough."""
HOURS_IN_FULL = 12.0
"""Later cells grow with their time, as the error of the storm's forecast does."""
LONGEST_STEP = 3.0
"""Hours. A storm at rest still grows and wanes."""
SAMPLES = 2000
"""Along an axis, at which the size of its cells is worked out."""
MOMENTS = 200
"""At which a storm's place is held against the axes."""


class Axes(NamedTuple):
    time: np.ndarray
    y: np.ndarray
    x: np.ndarray

    @property
    def nodes(self) -> int:
        return math.prod(map(len, self))


def refined(coarse: Axes, vortices: Sequence[Vortex]) -> tuple[Axes, float]:
    """`coarse` with nodes added between its own; and the size of the cells, in the terms of `FINEST`."""
    samples = Axes(*(np.union1d(axis, np.linspace(axis[0], axis[-1], SAMPLES)) for axis in coarse))
    scales = [np.min(own, axis=0) for own in zip(*(_scales(samples, vortex) for vortex in vortices), strict=True)]
    most, share = min(MOST_NODES, max(USUAL_NODES, 2 * coarse.nodes)), FINEST
    while True:
        axes = Axes(*(_split(*own, share) for own in zip(coarse, samples, scales, strict=True)))
        if axes.nodes <= max(most, coarse.nodes):
            return axes, share
        share *= COARSER


def _scales(samples: Axes, vortex: Vortex) -> Axes:
    """At each sample, how far one goes along that axis for the storm's wind to change by about its own size."""
    times = np.linspace(samples.time[0], samples.time[-1], MOMENTS)
    first, second = vortex.trail.positions_at(times).T
    y, x, km_per_y, km_per_x = second, first, 1.0, np.ones(MOMENTS)
    if vortex.trail.geographic:
        middle = (samples.x[0] + samples.x[-1]) / 2
        y, x = first, (second - middle + 180) % 360 - 180 + middle
        km_per_y, km_per_x = KM_PER_DEGREE, KM_PER_DEGREE * np.cos(np.radians(first))
    north, east = abs(samples.y[:, None] - y) * km_per_y, abs(samples.x[:, None] - x) * km_per_x
    # A storm that stays outside the grid needs no finer cells than its distance calls for.
    least = np.maximum(vortex.peak_radii(times), np.hypot(north.min(axis=0), east.min(axis=0)))
    least *= np.maximum(1, abs(times) / HOURS_IN_FULL)
    hours = np.minimum(LONGEST_STEP / FINEST, least / np.maximum(1e-9, vortex.speeds_over_ground(times)))
    return Axes(
        np.interp(samples.time, times, hours),
        (np.maximum(north, least) / km_per_y).min(axis=1),
        (np.maximum(east, least) / km_per_x).min(axis=1),
    )


def _split(axis: np.ndarray, samples: np.ndarray, scales: np.ndarray, share: float) -> np.ndarray:
    """The axis with each cell cut into pieces of about `share` of the scale there."""
    cells = np.append(0, np.cumsum(np.diff(samples) / (share * np.minimum(scales[:-1], scales[1:]))))
    at_nodes = np.interp(axis, samples, cells)
    pieces = np.diff(at_nodes).round().clip(1, MOST_NODES).astype(int)
    cuts = [np.linspace(*ends, count + 1)[1:-1] for ends, count in zip(pairwise(at_nodes), pieces, strict=True)]
    return np.union1d(axis, np.interp(np.concatenate([[], *cuts]), cells, samples))
