"""The memetic step: anneal one genome in one direction, then place its contact points exactly."""

import math
from typing import NamedTuple

import numpy as np

from deap_msr.search.annealing import anneal
from deap_msr.search.chains import shorten
from deap_msr.search.newton import STOP
from deap_msr.search.placement import place_stops
from deap_msr.search.problem import Genes, Problem
from deap_msr.search.tables import UNASSIGNED
from deap_msr.search.timed.annealing import anneal_timed
from deap_msr.search.transcription import encode, list_stops, load
from deap_msr.search.workspace import NODE, NONE, STATE, TIMED_NODE, Workspace, new_workspace

EXCHANGE_SHARE, TIMED_EXCHANGE_SHARE = 0.5, 0.15
LONG_EXCHANGE = 3.3
"""In vessel spacings. One that adds more seldom pays, so it is seldom made."""
MOST_EXCHANGING_FREELY = 150
"""A plan of up to so many vessels needs long exchanges to get out of its traps."""
TIMED_NEIGHBOURS = 16
NUDGES, MOST_NUDGED = 12, 30
"""For each contact angle of a plan in a moving world, where the plan is small enough."""
TIGHTENING = 0.3
"""Gains below this share of the vessel spacing are left to the exact placement."""
ALLOWANCE, TIMED_ALLOWANCE = 2.4, 0.4
"""What moving its contact points may yet win back for a half-done step, in mean contact ranges."""
FEWEST_CHAINED, CHAINING_HEAT, CHAINING_SHARE = 60, 0.15, 0.7
"""With so many stops on a route, and below that heat, this share of the steps goes to Lin-Kernighan chains."""
STEPS_PER_KICK = 10


class Direction(NamedTuple):
    """A weighted sum with optional bounds on the two times. Weights count hours as km at the fleet's mean speed."""

    distance: float
    mission_time: float = 0.0
    urgent_time: float = 0.0
    mission_bound: float = math.inf
    urgent_bound: float = math.inf
    penalty: float = 0.0
    """The weight of time past a bound."""

    @property
    def tracks_urgency(self) -> bool:
        return self.urgent_time > 0 or self.urgent_bound < math.inf


class Stint(NamedTuple):
    """The stretch of an annealing run that one generation pays for."""

    direction: Direction
    steps: int
    heat: float
    final_heat: float
    """Temperatures are in vessel spacings."""
    flying_weight: float
    """Weight on total flying time while annealing only: a maximum alone says nothing about most routes."""
    leniency: float
    """How far a route may break a limit on the way, as a share of the time to cross the area."""
    last: bool
    seed: int
    most_stops: tuple[int, ...] = ()
    """For each UAV, if the routes are to keep their sizes."""
    rough: bool = False
    """Whether the last metres of the contact points are not worth their time."""


def improve(problem: Problem, genes: Genes, stint: Stint) -> list[list]:
    """New genes, with as many segments as `genes`."""
    segments = [matrix[0] for matrix in problem.gene_arrays([genes])]
    improve_in_place(problem, segments, stint)
    return [segment.tolist() for segment in segments[: len(genes)]]


def improve_in_place(problem: Problem, segments: list[np.ndarray], stint: Stint) -> None:
    if problem.airspace is not None:
        _run_timed(problem, segments, stint)
    else:
        shortfall = _run(problem, segments, stint)
        rows = segments[0][None], segments[1][None], segments[2][None]
        if stint.last and stint.leniency and problem.measure_arrays(rows)[0, 3] > shortfall:
            # Even its best contact points leave the plan past a limit, so mend it without leniency.
            _run(problem, segments, stint._replace(leniency=0.0, steps=stint.steps // 2))


def _temperatures(problem: Problem, stint: Stint) -> tuple[float, float]:
    direction, count = stint.direction, len(problem.uavs)
    rate = direction.distance + stint.flying_weight + (direction.mission_time + direction.urgent_time) / count
    return stint.heat * (rate * problem.spacing), stint.final_heat * (rate * problem.spacing)


def _run_timed(problem: Problem, segments: list[np.ndarray], stint: Stint) -> None:
    count = len(problem.vessels)
    neighbours = np.full((count, min(TIMED_NEIGHBOURS, count + 1)), NONE, np.int32)
    w = new_workspace(problem.vessels, problem.uavs, neighbours, TIMED_NODE, stint.seed)
    _set_weights(w, problem, stint._replace(leniency=0.0))
    w.state["tracks_urgency"] = True  # It keeps the arrivals, on which every leg depends.
    best = np.empty(len(w.nodes) if stint.last else 0, TIMED_NODE)
    nudges = NUDGES * count if count <= MOST_NUDGED else 0
    allocation, order, angle = segments
    anneal_timed(w, problem.sky, (allocation, order, angle), stint.steps, *_temperatures(problem, stint), nudges, best)


def _run(problem: Problem, segments: list[np.ndarray], stint: Stint) -> float:
    """Change `segments` in place. Returns the shortfall, counting stops within the leniency as served."""
    w = prepared_workspace(problem, segments, stint)
    best = np.empty(len(w.nodes) if stint.last else 0, w.nodes.dtype)
    chained = int(CHAINING_SHARE * stint.steps) if _suits_chains(problem, segments[0], stint) else 0
    anneal(w, stint.steps - chained, *_temperatures(problem, stint), TIGHTENING * problem.spacing, best)
    path = np.zeros(len(w.nodes), STOP)
    path = path[: list_stops(problem.vessels, best if stint.last else w.nodes, path)]
    if chained:
        shorten(problem.neighbours, path, chained // STEPS_PER_KICK, stint.last, stint.seed)
    if stint.last and (stint.leniency or not stint.rough):
        place(problem, path, stint.direction)
    encode(problem.vessels, problem.uavs, path, *segments)
    return float(w.state["shortfall"][0])


def _suits_chains(problem: Problem, allocation: np.ndarray, stint: Stint) -> bool:
    """Chains see only lengths, so nothing else about a route's order may matter."""
    direction = stint.direction
    if problem.has_deadlines or direction.tracks_urgency or stint.final_heat > CHAINING_HEAT:
        return False
    if problem.has_wind and (direction.mission_time or problem.has_limits):
        return False
    if direction.mission_time and stint.rough:  # A large front gains more from sharing out the vessels.
        return False
    return np.bincount(allocation - UNASSIGNED, minlength=2)[1:].max() >= FEWEST_CHAINED


def prepared_workspace(problem: Problem, segments: list[np.ndarray], stint: Stint) -> Workspace:
    w = new_workspace(problem.vessels, problem.uavs, problem.neighbours, NODE, stint.seed)
    _set_weights(w, problem, stint)
    allocation, order, angle = segments
    load(w, allocation, order, angle, np.empty((len(problem.uavs), 3)), np.empty((len(problem.vessels), 2)))
    return w


def _set_weights(w: Workspace, problem: Problem, stint: Stint) -> None:
    direction, speed = stint.direction, problem.speed
    state: dict[str, float] = dict.fromkeys(STATE.names or (), 0)  # Setting a record's fields one by one is slow.
    state["distance_weight"], state["flying_weight"] = direction.distance, stint.flying_weight * speed
    state["time_weight"], state["urgent_weight"] = direction.mission_time * speed, direction.urgent_time * speed
    state["time_bound"], state["urgent_bound"] = direction.mission_bound, direction.urgent_bound
    state["bound_penalty"] = direction.penalty * speed
    if len(problem.uavs) > 1 and (direction.mission_time or direction.urgent_time):
        # The colder the search, the nearer the norm comes to the true maximum.
        state["norm_doublings"] = min(8, max(2, 3.8 - 0.25 * math.log2(stint.heat * stint.final_heat)))
    is_free = len(problem.vessels) <= MOST_EXCHANGING_FREELY
    state["long_exchange"] = math.inf if is_free else LONG_EXCHANGE * problem.spacing
    at_rest, reach = problem.airspace is None, problem.mean_range + problem.spacing / 4  # Points need some too.
    state["allowance"] = (
        (sum(direction[:3]) + stint.flying_weight) * reach * (ALLOWANCE if at_rest else TIMED_ALLOWANCE)
    )
    state["exchange_share"] = EXCHANGE_SHARE if at_rest else TIMED_EXCHANGE_SHARE
    if stint.leniency:
        state["leniency"] = stint.leniency * problem.extent / speed
        state["limit_penalty"] = (
            (sum(direction[:3]) + direction.penalty + stint.flying_weight) * speed * 0.5 / stint.leniency
        )
    state["has_deadlines"] = problem.has_deadlines
    state["tracks_urgency"] = direction.tracks_urgency
    # On the globe a leg is not quite straight, so a rider's stop adds a little time that a limit may not allow.
    state["riding"] = not (problem.has_limits and problem.is_curved)
    if stint.most_stops:  # Riders go uncounted, and only the pass that deadlines need counts the others.
        w.routes["most_stops"], state["capped"], state["riding"], state["has_deadlines"] = (
            stint.most_stops,
            True,
            False,
            True,
        )
    w.state[0] = tuple(state.values())


def place(problem: Problem, path: np.ndarray, direction: Direction) -> None:
    per_km = 1 / sum(direction[:3])
    per_hour = per_km * problem.speed
    place_stops(
        problem.vessels,
        problem.uavs,
        path,
        direction.distance * per_km,
        direction.mission_time * per_hour,
        direction.urgent_time * per_hour,
        float(direction.mission_bound),
        float(direction.urgent_bound),
        1e3 * problem.speed,
    )
