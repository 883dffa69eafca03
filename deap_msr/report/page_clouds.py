"""The particles of each vessel that is searched for, packed for the page.

All plans share them. The page works out how the chosen plan thins them, so its size does not grow with the plans.
"""

import base64
from typing import Any

import numpy as np

from deap_msr.model.cloud import cloud_of
from deap_msr.model.scenario import Scenario, Vessel
from deap_msr.model.sighting import sight_of, unseen
from deap_msr.report.thinning import needed_rows

MOST_PLACES = 450_000
"""Of particles, over all the clouds and their frames. That is 2.4 MB."""
MOST_FRAMES = 11
FEWEST_PARTICLES = 256
MISPLACEMENT = 0.01
"""Of a cloud's median radius: by how much leaving out a frame may move a particle."""
PARTICLES_WATCHED = 64
LARGEST_SHORT, LARGEST_BYTE = 2**15 - 1, 2**8 - 1


def page_cloud(scenario: Scenario, vessel: Vessel, horizon: float, clouds: int) -> dict[str, Any]:
    """One of so many `clouds`. A frame has each particle's east and north from the datum, in multiples of `unit` km."""
    cloud, times = cloud_of(scenario, vessel), np.linspace(0, horizon, MOST_FRAMES)
    # At random, since particles may be in an order: by their side of the wind, or from the middle out.
    order = np.random.default_rng(0).permutation(cloud.strays.shape[1])
    frames = np.array([cloud.at(time)[order] for time in times.tolist()], complex)
    watched = frames[:, :PARTICLES_WATCHED].copy().view(float)
    rows = needed_rows(times, watched, MISPLACEMENT * float(np.median(abs(frames[-1]))))
    count = max(FEWEST_PARTICLES, MOST_PLACES // (clouds * len(rows)))
    parts = frames[rows, :count].copy().view(float)
    unit = float(abs(parts).max()) / LARGEST_SHORT or 1.0
    weights = unseen(scenario, vessel)[order[:count]]
    heaviest = float(weights.max()) or 1.0
    return {
        "times": times[rows].tolist(),
        "unit": unit,
        "frames": [_packed(frame / unit, "<i2") for frame in parts],
        "weights": _packed(weights / heaviest * LARGEST_BYTE, "u1"),
        "weightUnit": heaviest / LARGEST_BYTE,
        "sweepWidth": vessel.sweep_width,
        "sight": sight_of(cloud, vessel.sweep_width, horizon),
    }


def _packed(values: np.ndarray, kind: str) -> str:
    return base64.b64encode(values.round().astype(kind).tobytes()).decode()
