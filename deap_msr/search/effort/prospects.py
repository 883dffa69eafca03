"""The chance that so many hours of searching would give, before any pattern is drawn.

A search that begins later finds less, since the cloud has grown. So effort is counted in the square of its sigma.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from deap_msr.model.scenario import FAR_FUTURE
from deap_msr.search.effort.casualties import Casualty

HOURS = np.append(0.0, np.geomspace(0.02, FAR_FUTURE, 160))
EFFORTS = np.append(0.0, np.geomspace(0.02, 2000.0, 160))
"""At which the tables stand."""
USUAL_ARRIVAL = 1.0
"""Hours. A cloud's shape, unlike its size, changes slowly."""
NARROWEST = 0.25
"""Sweep widths. A smaller cloud is found no sooner than one of this sigma."""
EARLINESS = 1e-3
"""The share of its time by which a contact must beat the growing error, since the model's times differ a little."""


class Prospects(NamedTuple):
    """A value or a row for each casualty."""

    rows: np.ndarray
    """Its place among the vessels."""
    uncertain_from: np.ndarray
    """An arrival before then is a contact."""
    efforts: np.ndarray
    """What 1 km/h of track from time 0 has spent by each of `HOURS`."""
    chances: np.ndarray
    """For each of `EFFORTS`."""
    passes: np.ndarray
    """The effort that the way to the datum and back is worth, at each of `HOURS`. It alone finds a small cloud."""

    def effort(self, casualties: np.ndarray, speeds: np.ndarray, begins: np.ndarray, ends: np.ndarray) -> np.ndarray:
        return speeds * (_read(self.efforts, casualties, HOURS, ends) - _read(self.efforts, casualties, HOURS, begins))

    def passing(self, casualties: np.ndarray, times: np.ndarray) -> np.ndarray:
        return _read(self.passes, casualties, HOURS, times)

    def chance(self, casualties: np.ndarray, efforts: np.ndarray) -> np.ndarray:
        return _read(self.chances, casualties, EFFORTS, efforts)


def prospects_of(casualties: Sequence[Casualty], rows: Sequence[int]) -> Prospects:
    uncertain_from = np.array([one.vessel.uncertain_from for one in casualties]) * (1 - EARLINESS)
    efforts = np.array(list(map(_efforts, casualties)))
    chances, passes = zip(*map(_chances_and_passes, casualties), strict=True)
    return Prospects(np.array(rows), uncertain_from, efforts, np.array(chances), np.array(passes))


def _efforts(casualty: Casualty) -> np.ndarray:
    width = casualty.vessel.sweep_width
    sigmas = np.maximum(NARROWEST * width, casualty.frame.sigmas_at(HOURS))
    return np.append(0.0, (width * np.diff(HOURS) / (sigmas[:-1] * sigmas[1:])).cumsum())


def _chances_and_passes(casualty: Casualty) -> tuple[np.ndarray, np.ndarray]:
    frame, vessel = casualty.frame, casualty.vessel
    profile = casualty.profile(frame, vessel.uncertain_from + USUAL_ARRIVAL, casualty.unseen)
    sigmas, gaps = frame.sigmas_at(HOURS), np.interp(HOURS, frame.times, abs(frame.middles))
    chances, in_passing = (
        profile.chances(EFFORTS),
        profile.chances_in_passing(vessel.sweep_width / sigmas, gaps / sigmas),
    )
    return 1 - casualty.unseen.mean() + chances, np.interp(in_passing, chances, EFFORTS)


def _read(table: np.ndarray, rows: np.ndarray, axis: np.ndarray, values: np.ndarray) -> np.ndarray:
    places = np.interp(values, axis, np.arange(len(axis)))
    columns = np.minimum(places.astype(int), len(axis) - 2)
    before = table[rows, columns]
    return before + (places - columns) * (table[rows, columns + 1] - before)
