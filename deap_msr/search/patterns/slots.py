"""One search of one sortie: the time that the decoder has left for it, and the flight that fills that time."""

from typing import NamedTuple

import numpy as np

from deap_msr.model.pattern_limits import MOST_WAYPOINTS, turn_radius
from deap_msr.search.patterns.tracing import SLOT, TRACED, trace
from deap_msr.search.problem import Problem
from deap_msr.search.sorties import Sortie
from deap_msr.search.tables import NONE

EARLY, EARLY_IN_A_GRID = 1e-5, 1e-3
"""The share of its hours by which a search ends early, since the model times its many legs a little otherwise."""


class Flight(NamedTuple):
    turns_in: list[complex]
    pattern: np.ndarray
    """`TRACED` rows, from the stop on."""
    turns_out: list[complex]


class Slot:
    def __init__(self, problem: Problem, sortie: Sortie, stop: int) -> None:
        self._problem, self.sortie, self.stop = problem, sortie, stop
        self._uavs = problem.uavs[sortie.index : sortie.index + 1].copy()
        self._uavs["may_wait"] = False  # The waits are settled.
        self.speed = float(self._uavs["speed"][0])
        visit = sortie.visits[stop]
        self.place, self.begins, self.ends = complex(visit["place"]), float(visit["arrival"]), float(visit["departure"])
        """As decoded."""

    @property
    def is_last(self) -> bool:
        return self.stop + 1 == len(self.sortie.visits)

    @property
    def goal(self) -> complex:
        return complex(self._uavs["home"][0] if self.is_last else self.sortie.visits["place"][self.stop + 1])

    def fly(self, points: np.ndarray) -> Flight | None:
        """Through as many of the points as are open, and as there is time for."""
        sky = self._problem.sky
        out = np.empty(MOST_WAYPOINTS + 2 + (0 if sky is None else 2 * len(sky.turns)), TRACED)
        stop, last, count = trace(self._uavs, sky, self._record(), np.ascontiguousarray(points, complex), out)
        if stop == NONE:
            return None
        return Flight(out["place"][:stop].tolist(), out[stop : last + 1], out["place"][last + 1 : count].tolist())

    def with_ways_in_and_out(self, flight: Flight) -> tuple[np.ndarray, np.ndarray]:
        """Its times and places, from the point before the pattern to the point after it."""
        places, times = flight.pattern["place"], flight.pattern["arrival"]
        before, after = [self._record()["start"][0], *flight.turns_in][-1], [*flight.turns_out, self.goal][0]
        sets_out, arrives = (
            times[0] - abs(places[0] - before) / self.speed,
            times[-1] + abs(after - places[-1]) / self.speed,
        )
        return np.concatenate([[sets_out], times, [arrives]]), np.concatenate([[before], places, [after]])

    def fill(self, flight: Flight | None) -> None:
        """Make it part of its sortie. Without a flight, the search is a mere pass."""
        sortie, stop = self.sortie, self.stop
        if flight is None:
            sortie.patterns[stop] = [self.place]
            return
        places, arrivals = flight.pattern["place"].tolist(), flight.pattern["arrival"]
        sortie.turns[stop : stop + 2] = flight.turns_in, flight.turns_out
        sortie.patterns[stop], sortie.waits[stop + 1] = places[1:] or places, 0.0
        visit = sortie.visits[stop]
        visit["place"], visit["arrival"], visit["departure"] = places[0], arrivals[0], arrivals[-1]

    def _record(self) -> np.ndarray:
        sortie, stop, slot = self.sortie, self.stop, np.zeros(1, SLOT)
        before = sortie.visits[stop - 1] if stop else sortie.start
        slot["start"] = sortie.patterns[stop - 1][-1] if stop - 1 in sortie.patterns else before["place"]
        slot["leaves"], slot["on_ground"] = before["departure"] + sortie.waits[stop], before["on_ground"]
        due = sortie.landing if self.is_last else sortie.visits["arrival"][stop + 1]
        slot["due"] = due - (self.ends - self.begins) * (EARLY_IN_A_GRID if self._problem.has_wind_grid else EARLY)
        slot["end"], slot["ends_at_home"], slot["shortest_leg"] = self.goal, self.is_last, turn_radius(self.speed)
        if not self.is_last:
            slot["stay"] = sortie.visits["departure"][stop + 1] - due
        return slot
