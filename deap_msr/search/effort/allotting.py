"""Sharing out the hours that routes leave. Each sortie in turn does the best that it can, given the others.

Its spare time is cut into slices. Each goes to the search that gains most by it, while that is worth its price.
"""

import math
import random
from typing import NamedTuple

import numpy as np

from deap_msr.model.objectives import MISSED, MISSION_TIME, TOTAL_DISTANCE, URGENT_TIME, WAITING
from deap_msr.model.pattern_limits import LONGEST_SEARCH
from deap_msr.search.direction import Direction
from deap_msr.search.effort.searching import SearchProblem
from deap_msr.search.effort.timetable import Timetable
from deap_msr.search.problem import Problem
from deap_msr.search.tables import NONE, UNASSIGNED

SLICES = 128
LEAST_GAIN = 0.003
"""Of a casualty's chance, in an hour. For less, a UAV without an endurance goes home however little its time costs."""
MOST_FORGONE = 0.005
"""Of a casualty's chance, by all the others together. Many hours of small gains add up, so they stop only for less."""
MOST_CANDIDATES = 12
"""Casualties that a sortie thinks of supporting: those of which most is still missed."""
ROUNDS = 2
"""In the second, each sortie knows what all the others do."""
EVALUATIONS_PER_TURN = 2
MOST_TURNS = 48
"""Of one child. A large fleet's other sorties keep the hours that they have inherited."""
OVERREACH = 1.2
"""Spare time is only estimated. A sortie that would use all of it asks for more, and the timetable cuts that."""


class _Choice(NamedTuple):
    slices: np.ndarray
    """For each of its own searches, and then for its support."""
    casualty: int
    """Whom it supports, or NONE."""


def allotting_cost(problem: Problem) -> int:
    """In evaluations, for one child."""
    return (
        EVALUATIONS_PER_TURN * min(MOST_TURNS, ROUNDS * len(problem.uavs)) if isinstance(problem, SearchProblem) else 0
    )


def allot(problem: SearchProblem, timetable: Timetable, direction: Direction, rng: random.Random) -> None:
    sorties = range(len(problem.uavs))
    for _ in range(min(ROUNDS, len(sorties))):
        for sortie in sorted(rng.sample(sorties, min(len(sorties), MOST_TURNS // ROUNDS))):
            _Turn(problem, timetable, direction, sortie).take()
    timetable.settle(timetable.hours)


class _Turn:
    """One sortie, as it is without its searches."""

    def __init__(self, problem: SearchProblem, timetable: Timetable, direction: Direction, sortie: int) -> None:
        self._problem, self._timetable, self._direction, self._sortie = problem, timetable, direction, sortie
        self._uav, self._support = problem.uavs[sortie], problem.casualty_count + sortie
        own = np.flatnonzero(timetable.is_searched & (timetable.sorties[: problem.casualty_count] == sortie))
        timetable.hours[own] = timetable.hours[self._support] = 0.0
        timetable.fly()
        visits, allocation = timetable.decoded.visits, timetable.genes.allocation
        own = own[visits["served"][timetable.rows[own]]]  # Without its stay, a stop may meet a storm.
        self._own = own[visits["arrival"][timetable.rows[own]].argsort()]
        self._leaves = visits["departure"][timetable.rows[self._own]]
        days, is_served = problem.uavs["day"][allocation], visits["served"][: len(allocation)]
        self._rest_of_day = np.flatnonzero(is_served & (allocation >= sortie) & (days == self._uav["day"]))
        """The rows of its stops, and of its UAV's later ones."""
        stops = visits[np.flatnonzero(is_served & (allocation == sortie))]
        self._last = stops[stops["departure"].argmax()] if len(stops) else visits[len(allocation) + sortie]
        self._efforts, self._spare = timetable.efforts(), self._spare_endurance()
        self._slice = min(LONGEST_SEARCH, self._spare) / SLICES

    def take(self) -> None:
        timetable = self._timetable
        if self._slice <= 0 or not timetable.is_searched.any():
            return
        choice = self._best(may_support=True)
        self._grant(choice)
        if choice.casualty != NONE and timetable.genes.allocation[timetable.rows[self._support]] == UNASSIGNED:
            self._grant(self._best(may_support=False))  # It cannot get there after all.

    def _grant(self, choice: _Choice) -> None:
        timetable, hours = self._timetable, choice.slices * self._slice
        timetable.support(np.array([self._sortie]), np.array([choice.casualty]))
        timetable.hours[self._support] = 0.0
        if len(self._own):
            timetable.grant(self._own, hours[:-1] + timetable.least_hours[self._own])
        if choice.casualty != NONE:
            timetable.grant(np.array([self._support]), hours[-1:])

    def _best(self, may_support: bool) -> _Choice:
        gains, owners = self._own_slices()
        room = self._room_after(self._last["departure"])
        best, casualty = gains.sum(), NONE
        slices, is_full = np.bincount(owners, minlength=len(self._own) + 1), len(gains) >= room
        for candidate, detour, own_gains in self._supports() if may_support else ():
            left = max(0, room - math.ceil(detour / self._slice))
            merged = np.append(gains, own_gains[own_gains > 0])
            kept = np.argsort(-merged, kind="stable")[:left]
            value = merged[kept].sum() - detour * self._price(self._last["departure"])
            if value > best and (kept >= len(gains)).any():
                best, casualty, is_full = value, candidate, len(merged) >= left
                slices = np.bincount(np.append(owners, len(self._own))[kept.clip(max=len(gains))])
        if is_full and self._spare < LONGEST_SEARCH:
            return _Choice(self._asking_for_more(slices), casualty)
        return _Choice(slices, casualty)

    @staticmethod
    def _asking_for_more(slices: np.ndarray) -> np.ndarray:
        """A support is granted last, so it alone then asks."""
        return np.append(slices[:-1], OVERREACH * slices[-1] + 1) if slices[-1] else OVERREACH * slices

    def _own_slices(self) -> tuple[np.ndarray, np.ndarray]:
        """The gain of each slice that its own searches would take, and which of them takes it."""
        gains, owners = np.zeros(0), np.zeros(0, int)
        for place, own_gains in enumerate(self._gains(self._own, self._leaves)):
            worthwhile = own_gains[own_gains > 0]
            gains, owners = np.append(gains, worthwhile), np.append(owners, np.full(len(worthwhile), place))
            kept = np.argsort(-gains, kind="stable")[: self._room_after(self._leaves[place])]
            gains, owners = gains[kept], owners[kept]
        return gains, owners

    def _supports(self) -> list[tuple[int, float, np.ndarray]]:
        """Each candidate, the hours of the detour to it, and the gain of each slice there."""
        problem, uav, here, clock = self._problem, self._uav, self._last["place"], self._last["departure"]
        searched = np.setdiff1d(np.flatnonzero(self._timetable.is_searched), self._own)
        weights = problem.vessels["weight"][problem.prospects.rows[searched]]
        missed = weights * (1 - problem.prospects.chance(searched, self._efforts[searched]))
        candidates = searched[np.argsort(-missed)[:MOST_CANDIDATES]]
        places = self._timetable.decoded.visits["place"][problem.prospects.rows[candidates]]
        ways_there = abs(places - here) / uav["speed"]
        detours = ways_there + (abs(places - uav["home"]) - abs(here - uav["home"])) / uav["speed"]
        gains = self._gains(candidates, clock + ways_there, price_from=clock)
        return list(zip(candidates.tolist(), detours.tolist(), gains, strict=True))

    def _gains(self, casualties: np.ndarray, begins: np.ndarray, price_from: float | None = None) -> np.ndarray:
        """A row for each, of what one slice after another is worth, less its price. In km."""
        problem, column = self._problem, casualties[:, None]
        ends = begins[:, None] + self._slice * np.arange(SLICES + 1)
        efforts = self._efforts[column] + problem.prospects.effort(column, self._uav["speed"], begins[:, None], ends)
        chances = np.diff(problem.prospects.chance(column, efforts))
        weights = problem.vessels["weight"][problem.prospects.rows[column]] * problem.weight_in_play
        prices = np.array([self._price(begin if price_from is None else price_from) for begin in begins.tolist()])
        gains = self._direction.worth * problem.km_per_unit(MISSED) * weights * chances - self._slice * prices[:, None]
        is_worthwhile = chances >= self._least_gain() * self._slice
        return np.minimum.accumulate(np.where(is_worthwhile, gains, 0.0), axis=1)

    def _least_gain(self) -> float:
        if self._uav["endurance"] == math.inf:
            return LEAST_GAIN
        return min(LEAST_GAIN, MOST_FORGONE / self._problem.fleet_hours)

    def _price(self, time: float) -> float:
        """Of an hour's search that ends then, in km."""
        problem, weight = self._problem, self._direction.weight
        delayed = self._timetable.problem.vessels[self._stops_from(time)]
        delays = weight(WAITING) * delayed["weight"].sum() + weight(URGENT_TIME) * delayed["urgent"].any()
        delays += weight(MISSION_TIME) / problem.fleet_size
        return float(weight(TOTAL_DISTANCE) * self._uav["speed"] + delays * problem.speed)

    def _room_after(self, time: float) -> int:
        """The slices that all its searches up to then may take."""
        rows = self._stops_from(time)
        slack = (self._timetable.dues[rows] - self._timetable.decoded.visits["arrival"][rows]).min(initial=math.inf)
        return int(max(0.0, min(SLICES, slack / self._slice)))

    def _stops_from(self, time: float) -> np.ndarray:
        visits = self._timetable.decoded.visits[self._rest_of_day]
        return self._rest_of_day[(visits["arrival"] >= time) & (visits["departure"] > time)]

    def _spare_endurance(self) -> float:
        flight, uav = self._timetable.decoded.flights[0, self._sortie], self._uav
        aloft = flight["mission_time"] - self._last["launch"] if flight["flies"] else uav["climb"] + uav["descent"]
        return float(uav["endurance"] - aloft)
