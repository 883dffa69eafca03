"""Chained Lin-Kernighan: shorten long routes by deep chains of reversals, with the contact points held."""

import math
from typing import NamedTuple

import numpy as np

from deap_msr.search.compiled import entry, inlined, kernel
from deap_msr.search.legs import norm
from deap_msr.search.tables import record_type, wide
from deap_msr.search.workspace import NONE, below, pop, push

BREADTH, DEPTH, NEAREST = 4, 12, 8
LONGEST_KICK = 30
LOG_SIZE = 4000
LEAST_GAIN = 1e-7
"""km. Less may be rounding, and so go round in circles."""
# A stop, a take-off or a landing. `used` is the last chain that gave it a new leg.
SPOT = record_type("x y", "vessel route place used", "queued")


class Tour(NamedTuple):
    """All routes in a row. A leg is known by the place that it leaves."""

    spots: np.ndarray
    order: np.ndarray
    near: np.ndarray
    """For each vessel, the spots of its nearest ones."""
    queue: np.ndarray
    log: np.ndarray
    """A stack with both ends of each reversal that may yet be undone."""
    generator: np.ndarray


def shorten(neighbours: np.ndarray, path: np.ndarray, kicks: int, everywhere: bool, seed: int) -> None:
    """Reorder the stops within each route of `path`. Chains start round so many kicks, and `everywhere` if asked."""
    landings = np.flatnonzero(path["vessel"] == NONE)
    rows = np.insert(np.arange(len(path)), np.append(0, landings[:-1] + 1), landings)
    spots, order = np.zeros(len(rows), SPOT), np.arange(len(rows), dtype=np.int32)
    for field in ("x", "y", "vessel"):
        spots[field] = path[field][rows]
    spots["place"], spots["route"] = order, landings.searchsorted(rows)
    spot_of, is_stop = np.full(len(neighbours), NONE, np.int32), spots["vessel"] != NONE
    spot_of[spots["vessel"][is_stop]] = order[is_stop]
    near = np.ascontiguousarray(spot_of[neighbours[:, 1 : NEAREST + 1]])
    stacks = np.zeros(len(rows) + 1, np.int32), np.zeros(LOG_SIZE, np.int32)
    tour = Tour(spots, order, near, *stacks, np.array([seed], np.uint64))
    run_chains(tour, kicks, everywhere)
    for field in ("x", "y", "vessel"):
        path[field][rows] = spots[field][order]


@entry
def run_chains(tour: Tour, kicks: int, everywhere: bool) -> None:
    for spot in range(len(tour.spots) if everywhere else 0):
        _wake(tour, spot)
    for kick in range(kicks + 1):
        gain = _kick(tour) if kick else 0.0
        while tour.queue[0]:
            spot = wide(pop(tour.queue))
            tour.spots[spot].queued = False
            if tour.log[0] < LOG_SIZE - 2 * DEPTH - 2:
                gain += _improve_from(tour, spot)
            if gain > 0:
                tour.log[0] = 0
        _undo(tour, wide(0))


@inlined
def _gap(tour: Tour, one: int, two: int) -> float:
    return norm(tour.spots[one].x - tour.spots[two].x, tour.spots[one].y - tour.spots[two].y)


@inlined
def _wake(tour: Tour, spot: int) -> None:
    if tour.spots[spot].vessel != NONE and not tour.spots[spot].queued:
        tour.spots[spot].queued = True
        push(tour.queue, spot)


@kernel
def _reverse(tour: Tour, low: int, high: int) -> None:
    while low < high:
        one, two = tour.order[low], tour.order[high]
        tour.order[low], tour.order[high], tour.spots[one].place, tour.spots[two].place = two, one, high, low
        low, high = low + 1, high - 1


@kernel
def _flip(tour: Tour, leg: int, other: int) -> None:
    """Reverse the stops between two legs."""
    push(tour.log, min(leg, other) + 1)
    push(tour.log, max(leg, other))
    _reverse(tour, min(leg, other) + 1, max(leg, other))


@kernel
def _undo(tour: Tour, height: int) -> None:
    while tour.log[0] > height:
        high = wide(pop(tour.log))
        _reverse(tour, wide(pop(tour.log)), high)


@inlined
def _kick(tour: Tour) -> float:
    """Swap two short runs of stops, which no chain can undo. Returns the gain."""
    first = below(tour.generator, len(tour.order))
    second = first + 1 + below(tour.generator, LONGEST_KICK)
    third = second + 1 + below(tour.generator, LONGEST_KICK)
    if third + 1 >= len(tour.order) or tour.spots[first].route != tour.spots[third + 1].route:
        return 0.0
    gain = 0.0
    for leg in (first, second, third):
        gain += _gap(tour, wide(tour.order[leg]), wide(tour.order[leg + 1]))
    _flip(tour, first, second)
    _flip(tour, second, third)
    _flip(tour, first, third)
    for leg in (first, first + third - second, third):
        gain -= _gap(tour, wide(tour.order[leg]), wide(tour.order[leg + 1]))
        _wake(tour, wide(tour.order[leg]))
        _wake(tour, wide(tour.order[leg + 1]))
    return gain


@inlined
def _improve_from(tour: Tour, start: int) -> float:
    """Try a chain from either leg at `start`, and through each of its nearest vessels, until one gains."""
    height = wide(tour.log[0])
    for attempt in range(2 * BREADTH):
        fixed = wide(tour.order[tour.spots[start].place + 1 - 2 * (attempt % 2)])
        gain = _chain(tour, fixed, start, attempt // 2)
        if tour.log[0] > height:
            for position in range(height + 1, tour.log[0] + 1):
                leg = tour.log[position] - position % 2
                _wake(tour, wide(tour.order[leg]))
                _wake(tour, wide(tour.order[leg + 1]))
            return gain
    return 0.0


@inlined
def _chain(tour: Tour, fixed: int, loose: int, rank: int) -> float:
    """Move a leg's `loose` end on while the legs taken out outweigh those put in. Stops where it gained most."""
    spots, credit, best, kept = tour.spots, _gap(tour, fixed, loose), LEAST_GAIN, wide(tour.log[0])
    spots[0].used += 1  # The first take-off is in no chain, so it counts them.
    for depth in range(DEPTH):
        ahead, place = spots[loose].place - spots[fixed].place, spots[loose].place
        nearest, promise, chosen = tour.near[spots[loose].vessel], -math.inf, wide(NONE)
        for choice in range(0 if depth else rank, min(len(nearest), NEAREST if depth else rank + 1)):
            target = wide(nearest[choice])
            if target == NONE or spots[target].route != spots[loose].route or spots[target].used == spots[0].used:
                continue
            cost, freed = _gap(tour, loose, target), wide(tour.order[spots[target].place - ahead])
            if cost < credit and abs(spots[target].place - place) > 1 and _gap(tour, target, freed) - cost > promise:
                promise, chosen = _gap(tour, target, freed) - cost, target
        if chosen == NONE:
            break
        other, spots[chosen].used = spots[chosen].place, spots[0].used
        loose, credit = wide(tour.order[other - ahead]), credit + promise
        _flip(tour, wide(min(place, place - ahead)), wide(min(other, other - ahead)))
        if credit - _gap(tour, loose, fixed) > best:
            best, kept = credit - _gap(tour, loose, fixed), wide(tour.log[0])
        if spots[loose].vessel == NONE:
            break
    _undo(tour, kept)
    return best
