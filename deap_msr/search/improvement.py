"""The memetic step: anneal one genome in one direction, polish its contact points, and allot its searches' hours."""

import math
import random
import sys

import numpy as np

from deap_msr.model.objectives import MISSION_TIME, URGENT_TIME, WAITING
from deap_msr.search.annealing.annealer import anneal
from deap_msr.search.annealing.setting_up import new_workspace
from deap_msr.search.annealing.transcription import WAYPOINT, encode, list_waypoints
from deap_msr.search.annealing.workspace import AT_BEST, Workspace
from deap_msr.search.deadline import Deadline
from deap_msr.search.decoding import Genes
from deap_msr.search.direction import Direction, Stage
from deap_msr.search.effort.allotting import allot
from deap_msr.search.effort.searching import SearchProblem
from deap_msr.search.polish.placement import Wishes, place_stops
from deap_msr.search.polish.route_cost import FREE_POINT
from deap_msr.search.problem import Problem, Segments
from deap_msr.search.tables import UNASSIGNED


def improve(problem: Problem, segments: Segments, stage: Stage) -> list[list]:
    """New genes, in as many segments as were given."""
    if isinstance(problem, SearchProblem):
        return _improved_with_searches(problem, segments, stage)
    genes = problem.gene_arrays([segments]).row(0)
    _improve_routes(problem, genes, stage)
    return [segment.tolist() for segment in genes[: len(segments)]]


def _improved_with_searches(problem: SearchProblem, segments: Segments, stage: Stage) -> list[list]:
    """The annealer takes searches for stays. It gets them shortened, or no full sortie could take another stop."""
    rng, genes, tuning = random.Random(stage.seed), problem.gene_arrays([segments]).row(0), problem.tuning
    is_new = UNASSIGNED in genes.allocation
    problem.fill_tables()
    vessels, rows, before = problem.vessels.copy(), problem.prospects.rows, problem.timetable(segments)
    is_searched = before.is_searched | (problem.prospects.uncertain_from == 0)
    hours = np.where(before.is_searched, before.hours[: len(rows)], segments[-2][: len(rows)]) * is_searched
    vessels["on_scene"][rows] = np.maximum(vessels["on_scene"][rows], hours * rng.uniform(tuning.least_kept_effort, 1))
    _improve_routes(problem.with_vessels(vessels), genes, stage)
    if problem.decode(genes)[1].any():  # Serving goes before any search.
        _improve_routes(problem.with_vessels(problem.vessels), genes, stage._replace(steps=stage.steps // 2))
    routes = [segment.tolist() for segment in genes[: len(problem.routing(segments))]]
    timetable = problem.timetable([*routes, *segments[len(routes) :]])
    if is_new or rng.random() < tuning.allotted_share:
        allot(problem, timetable, stage.direction, rng)
    return routes + timetable.segments()


def _improve_routes(problem: Problem, genes: Genes, stage: Stage) -> None:
    w = _annealed(problem, genes, stage)
    if stage.is_last and stage.leniency:
        losses = problem.decode(genes)[1]
        if losses.tolist() > w.losses[AT_BEST].tolist():  # Even its best contact points leave it past a limit.
            _annealed(problem, genes, stage._replace(leniency=0.0, steps=stage.steps // 2))
    if stage.is_last and stage.polishes and problem.is_polished_by_turns:
        turns = problem.tuning.turns_per_vessel * len(problem.vessels)
        _annealed(problem, genes, stage._replace(steps=0, flying_weight=0.0), turns)


def _annealed(problem: Problem, genes: Genes, stage: Stage, turns: int = 0) -> Workspace:
    """Changes `genes` in place."""
    w = new_workspace(problem, stage, turns)
    _anneal_until(stage.deadline, problem, w, genes)
    path = waypoints(w, w.best_nodes if stage.is_last and not stage.accepts_all else w.nodes)
    if stage.is_last and problem.is_convex and (stage.polishes or stage.leniency) and _can_polish(problem, stage):
        place_exactly(problem, path, stage.direction)
    encode(problem.vessels, problem.uavs, path, genes)
    return w


def _can_polish(problem: Problem, stage: Stage) -> bool:
    """It cannot be cut short, and takes long among thousands of vessels."""
    slow_part = problem.tuning.polish_seconds * (len(problem.vessels) - problem.tuning.most_always_polished)
    return stage.deadline is None or slow_part <= max(0.0, stage.deadline.seconds_left)


def _anneal_until(deadline: Deadline | None, problem: Problem, w: Workspace, genes: Genes) -> None:
    """Kernels cannot read the clock, so they are called for a slice of the work at a time."""
    scratch, tuning = problem.decoding_room(), problem.tuning
    if deadline is None:
        anneal(w, genes, scratch, sys.maxsize)
        return
    work, left = tuning.first_slice_with_waits if problem.may_wait else tuning.first_slice, deadline.seconds_left
    while left > 0:
        if anneal(w, genes, scratch, work):
            return
        left, before = deadline.seconds_left, left
        work *= 2 if before - left < tuning.slice_share * left or left == math.inf else 1
    w.state["completes"] = w.state["steps_left"] = w.state["turns"] = 0
    anneal(w, genes, scratch, 0)


def waypoints(w: Workspace, nodes: np.ndarray) -> np.ndarray:
    path = np.zeros(len(nodes), WAYPOINT)
    return path[: list_waypoints(w.vessels, nodes, path)]


def place_exactly(problem: Problem, path: np.ndarray, direction: Direction) -> None:
    per_km = 1 / direction.total_weight
    wishes = Wishes(
        distance_weight=(direction.total_weight - direction.time_weight) * per_km,
        landing_weight=direction.weight(MISSION_TIME) * per_km * problem.speed,
        urgent_weight=direction.weight(URGENT_TIME) * per_km * problem.speed,
        waiting_weight=direction.weight(WAITING) * per_km * problem.speed,
        landing_bound=float(direction.bound(MISSION_TIME)),
        urgent_bound=float(direction.bound(URGENT_TIME)),
    )
    place_stops(problem.vessels, problem.uavs.copy(), path, np.zeros(len(path), FREE_POINT), wishes)
