"""A fresh workspace for one stage."""

import math

import numpy as np

from deap_msr.model.objectives import MISSION_TIME, ROUTE_OBJECTIVES, URGENT_TIME, WAITING
from deap_msr.search.annealing.workspace import (
    AT_BEST,
    EAST,
    GAP,
    GOAL,
    NODE,
    NOWHERE,
    OFFER,
    ROUTE,
    STACK_COUNT,
    STATE,
    Workspace,
)
from deap_msr.search.direction import Stage
from deap_msr.search.problem import Problem
from deap_msr.search.tables import NONE
from deap_msr.search.tuning import Tuning, as_record, for_drift, haphazard

_BLANK_STATE = dict.fromkeys(STATE.names or (), 0)


def new_workspace(problem: Problem, stage: Stage, turns: int = 0) -> Workspace:
    """With `turns` of single contact points, its maxima are not softened."""
    node_count = len(problem.vessels) + len(problem.uavs)
    tuning = for_drift(problem.tuning) if problem.is_drifting else problem.tuning
    tuning = haphazard(tuning) if stage.is_haphazard else tuning
    routes = np.zeros(len(problem.uavs), ROUTE)
    routes["most_stops"] = stage.most_stops or node_count
    state = _BLANK_STATE | _world(problem, stage) | _weights(problem, stage, tuning) | _moves(problem, tuning)
    state |= _cooling(problem, stage) | {"turns": turns}
    state["norm_doublings"] = 0 if turns else _norm_doublings(problem, stage)
    return Workspace(
        problem.vessels,
        problem.uavs,
        problem.sky,
        neighbours=_neighbours(problem),
        whereabouts=_no_whereabouts(problem),
        tuning=as_record(tuning),
        goals=_goals(problem, stage),
        state=np.array([tuple(state.values())], STATE)[0],
        nodes=np.zeros(node_count, NODE),
        routes=routes,
        days=np.zeros(problem.fleet_size, ROUTE) if problem.has_sorties else routes,
        losses=np.zeros((AT_BEST + 1, problem.loss_count), np.int64),
        saved_nodes=np.empty(node_count, NODE),
        saved_routes=np.empty(len(routes), ROUTE),
        best_nodes=np.empty(node_count, NODE),
        offers=np.empty(node_count, OFFER),
        keys=np.empty(node_count),
        stacks=np.zeros((STACK_COUNT, node_count + 1), np.int32),
        generator=np.array([stage.seed], np.uint64),
    )


def _cooling(problem: Problem, stage: Stage) -> dict[str, float]:
    """Its heat is in units of the cost."""
    if stage.accepts_all:
        return {"heat": math.inf, "cooling": 1.0, "steps_left": stage.steps}
    direction = stage.direction
    per_km = direction.total_weight + stage.flying_weight - direction.time_weight * (1 - 1 / problem.fleet_size)
    cooling = min(1.0, stage.final_heat / stage.heat) ** (1 / max(1, stage.steps))
    return {"heat": stage.heat * per_km * problem.spacing, "cooling": cooling, "steps_left": stage.steps}


def _neighbours(problem: Problem) -> np.ndarray:
    if not problem.is_drifting:
        return problem.neighbours
    width = min(problem.tuning.drifting_neighbours, len(problem.vessels) + 1)
    return np.full((len(problem.vessels), width), NONE, np.int32)


def _no_whereabouts(problem: Problem) -> np.ndarray:
    table = np.zeros((GAP + 1, len(problem.vessels) if problem.is_drifting else 0), np.float32)
    table[EAST] = NOWHERE
    return table


def _goals(problem: Problem, stage: Stage) -> np.ndarray:
    direction = stage.direction
    rows = [
        (direction.weight(objective) * problem.km_per_unit(objective), direction.bound(objective), 0.0, 0.0)
        for objective in ROUTE_OBJECTIVES.values()
    ]
    return np.array(rows, GOAL)


def _world(problem: Problem, stage: Stage) -> dict[str, float]:
    # On the globe a leg is not quite straight, so a rider's stop bends it a little, which a limit may not allow.
    # In a grid of wind, it changes the steps in which the leg is timed.
    riders_are_safe = not ((problem.is_curved or problem.has_wind_grid) and (problem.has_limits or problem.has_areas))
    riders_are_safe &= not (problem.has_ships or problem.may_wait)  # A leg's start may then move.
    tracks_waiting = stage.direction.tracks(WAITING)
    return {
        "spacing": problem.spacing,
        "has_deadlines": problem.has_deadlines,
        "has_limits": problem.has_limits,
        "needs_detours": problem.has_areas or problem.may_wait,
        "bounds_arrivals": problem.has_deadlines or stage.direction.bound(URGENT_TIME) < math.inf,
        "tracks_urgency": stage.direction.tracks(URGENT_TIME),
        "tracks_waiting": tracks_waiting,
        "keeps_arrivals": tracks_waiting or problem.has_deadlines,
        "has_sorties": problem.has_sorties,
        "allows_riders": riders_are_safe and not (stage.most_stops or tracks_waiting),  # They go uncounted.
        "is_convex": problem.is_convex,
        "completes": stage.completes,
        "timed": problem.is_timed,
        "drifting": problem.is_drifting,
        "may_be_late": problem.may_be_late,
        "needs_flying": problem.is_timed or problem.has_areas or problem.may_be_late,
    }


def _weights(problem: Problem, stage: Stage, tuning: Tuning) -> dict[str, float]:
    direction, speed = stage.direction, problem.speed
    any_km = direction.total_weight - direction.time_weight + stage.flying_weight
    critical_km = direction.total_weight + stage.flying_weight
    urgent, landing, fleet = direction.weight(URGENT_TIME), direction.weight(MISSION_TIME), problem.fleet_size
    usual_km = any_km + direction.time_weight / fleet
    reach = problem.mean_range + tuning.point_allowance * problem.spacing
    weights = {
        "flying_weight": stage.flying_weight * speed,
        "bound_penalty": direction.penalty * speed,
        "lateness_weight": tuning.lateness_weight * (critical_km + direction.penalty) * speed,
        "least_cost_per_km": any_km,
        "usual_cost_per_km": usual_km,
        "flying_allowance": tuning.flying_allowance * problem.spacing * usual_km if problem.is_drifting else math.inf,
        "critical_inbound_weight": urgent / (any_km + landing),
        "shared_inbound_weight": urgent / (any_km * fleet + landing),
        "waiting_inbound_weight": direction.weight(WAITING) / (any_km + (landing + urgent) / fleet + tuning.tie_break),
        "tightening_allowance": tuning.tightening_allowance * reach * critical_km,
        "estimate_allowance": tuning.estimate_allowance * problem.spacing * critical_km,
    }
    if stage.leniency:
        weights["leniency"] = stage.leniency * problem.extent / speed
        weights["limit_penalty"] = tuning.limit_stiffness * (critical_km + direction.penalty) * speed / stage.leniency
    return weights


def _moves(problem: Problem, tuning: Tuning) -> dict[str, float]:
    count = len(problem.vessels)
    exchanges_freely = count <= tuning.most_exchanging_freely
    return {
        "long_exchange": math.inf if exchanges_freely else tuning.long_exchange * problem.spacing,
        "longest_string": min(tuning.longest_string, 2 + count // 4),
    }


def _norm_doublings(problem: Problem, stage: Stage) -> int:
    """The colder the search, the nearer the norm comes to the true maximum."""
    tuning = problem.tuning
    if problem.fleet_size == 1:
        return 0
    doublings = tuning.softening_doublings - math.log(math.sqrt(stage.heat * stage.final_heat), 4)
    return int(min(tuning.most_doublings, max(tuning.fewest_doublings, doublings)))
