"""One genome's routes, with its searches cut to what the limits allow.

A casualty's own stop is its first search. Besides, each sortie may *support* one casualty, as its last stop. The
decoder sees every search as a stay, and the supports as further vessels. No search costs a vessel its place: each that
is served without them still is, no later than it may be.
"""

import math
from typing import NamedTuple

import numpy as np

from deap_msr.search.decoding import Genes
from deap_msr.search.effort.casualties import SHORTEST_SEARCH
from deap_msr.search.effort.prospects import Prospects
from deap_msr.search.problem import Problem
from deap_msr.search.tables import NONE, UNASSIGNED

HALVINGS = 11
"""They cut a search to within a two-thousandth of its length."""


class Searches(NamedTuple):
    """A value for each that is flown."""

    rows: np.ndarray
    casualties: np.ndarray
    sorties: np.ndarray
    begins: np.ndarray
    ends: np.ndarray


class Timetable:
    """`hours` has a value for each casualty, and then for each sortie's support."""

    def __init__(self, problem: Problem, prospects: Prospects, genes: Genes) -> None:
        self.prospects, self.count = prospects, len(problem.vessels)
        plain, self.losses = problem.decode(genes)
        self.served, arrivals = plain.visits["served"][: self.count], plain.visits["arrival"][: self.count]
        self.is_searched = self.served[prospects.rows] & (arrivals[prospects.rows] >= prospects.uncertain_from)
        sorties = np.arange(len(problem.uavs), dtype=np.int32)
        self.dues = np.append(self._dues(problem.vessels, arrivals), np.full(len(sorties), math.inf))
        self.problem = problem.with_vessels(np.append(problem.vessels, np.zeros(len(sorties), problem.vessels.dtype)))
        self.genes = Genes(
            np.append(np.where(self.served, genes.allocation, UNASSIGNED), sorties).astype(np.int32),
            np.append(genes.order, self.count + sorties),
            np.append(genes.angle, np.zeros(len(sorties))),
        )
        self.rows = np.append(prospects.rows, self.count + sorties)
        self.sorties = self.genes.allocation[self.rows]
        self.hours, self.supports = np.zeros(len(self.rows)), np.full(len(sorties), NONE)
        self.least_hours = self.problem.vessels["on_scene"][self.rows]
        self._day_of_sortie = problem.uavs["day"]

    def _dues(self, vessels: np.ndarray, arrivals: np.ndarray) -> np.ndarray:
        """One that is late anyway gets no later, and one that is reached before its error has grown stays so."""
        dues = np.where(self.served, np.maximum(vessels["deadline"], arrivals), math.inf)
        contacts = self.prospects.rows[~self.is_searched]
        dues[contacts] = np.minimum(dues[contacts], self.prospects.uncertain_from[~self.is_searched])
        return dues

    def support(self, sorties: np.ndarray, casualties: np.ndarray) -> None:
        """Only a casualty that another sortie searches for can be supported."""
        is_possible = (casualties != NONE) & self.is_searched[casualties] & (self.sorties[casualties] != sorties)
        self.supports[sorties] = np.where(is_possible, casualties, NONE)
        originals, vessels = self.prospects.rows[casualties], self.problem.vessels
        rows = vessels[originals]
        rows["deadline"], rows["may_be_late"], rows["urgent"], rows["weight"] = math.inf, False, False, 0.0
        rows["radius"] *= self.prospects.uncertain_from[casualties] == 0
        vessels[self.count + sorties], self.genes.angle[self.count + sorties] = rows, self.genes.angle[originals]

    def settle(self, wished: np.ndarray) -> None:
        """Earlier sorties go first, and within one its own searches."""
        self.hours = wished * np.append(self.is_searched, self.supports != NONE)
        if not self.fly().any():
            return
        wished, self.hours = self.hours, np.zeros(len(wished))
        days = self._day_of_sortie
        ranks = (np.arange(len(days)) - np.searchsorted(days, days))[self.sorties]
        turns = 2 * ranks + (self.rows >= self.count)
        for turn in np.unique(turns[wished > 0]).tolist():
            places = np.flatnonzero((turns == turn) & (wished > 0))
            self.grant(places, wished[places])

    def grant(self, places: np.ndarray, wished: np.ndarray) -> None:
        """Give those places of `hours` the largest share of their wishes that each UAV's day can bear."""
        days = self._day_of_sortie[self.sorties[places]]
        self.hours[places] = wished
        breaks = self.fly()[days]
        if not breaks.any():
            return
        low, high = np.where(breaks, 0.0, 1.0), np.ones(len(places))
        for _ in range(HALVINGS):
            shares = (low + high) / 2
            self.hours[places] = shares * wished
            breaks = self.fly()[days]
            low, high = np.where(breaks, low, shares), np.where(breaks, shares, high)
        self.hours[places] = low * wished
        self.fly()

    def fly(self) -> np.ndarray:
        """Decode it as it stands. Returns whether each UAV's day breaks a limit."""
        allocation, supporting = self.genes.allocation, self.hours[-len(self.supports) :] >= SHORTEST_SEARCH
        allocation[self.count :] = np.where(supporting, self.sorties[-len(self.supports) :], UNASSIGNED)
        self.problem.vessels["on_scene"][self.rows] = np.maximum(self.least_hours, self.hours)
        self.decoded = self.problem.decode(self.genes)[0]
        visits = self.decoded.visits[: len(allocation)]
        is_lost = (allocation != UNASSIGNED) & ~(visits["served"] & (visits["arrival"] <= self.dues))
        return np.bincount(self._day_of_sortie[allocation[is_lost]], minlength=self._day_of_sortie[-1] + 1) > 0

    def searches(self) -> Searches:
        is_flown = self.decoded.visits["served"][self.rows] & np.append(self.is_searched, self.supports != NONE)
        casualties = np.append(np.arange(len(self.is_searched)), self.supports)[is_flown]
        visits = self.decoded.visits[self.rows[is_flown]]
        return Searches(self.rows[is_flown], casualties, self.sorties[is_flown], visits["arrival"], visits["departure"])

    def efforts(self) -> np.ndarray:
        """What is spent on each casualty, with the way to its own stop and back."""
        rows, casualties, sorties, begins, ends = self.searches()
        spent = self.prospects.effort(casualties, self.problem.uavs["speed"][sorties], begins, ends)
        spent += self.prospects.passing(casualties, begins) * (rows < self.count)
        return np.bincount(casualties, spent, len(self.is_searched))

    def segments(self) -> list[list]:
        """The genes of the searches as they are flown."""
        is_flown = self.genes.allocation[self.count :] != UNASSIGNED
        return [self.hours.tolist(), np.where(is_flown, self.supports, NONE).tolist()]
