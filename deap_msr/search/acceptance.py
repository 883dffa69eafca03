"""What both annealers do around a step."""

import math

import numpy as np

from deap_msr.search.compiled import inlined, kernel
from deap_msr.search.cost import plan_cost
from deap_msr.search.tour import begin_step, undo
from deap_msr.search.workspace import CHANGED, LOOSE, POOL, Workspace, uniform


@kernel
def open_step(w: Workspace, heat: float) -> None:
    """Draws at once how much worse the step may end, so that a hopeless one is known early."""
    begin_step(w)
    w.state[0].ceiling = w.state[0].cost - heat * math.log(1 - uniform(w.generator))


@kernel
def room_left(w: Workspace) -> float:
    """How much more a half-done step may cost. Insertions only add to it, so below 0 the rest is not worth its time."""
    state = w.state[0]
    if state.shortfall != state.saved_shortfall:
        return math.inf if state.shortfall < state.saved_shortfall else -math.inf
    return state.ceiling + state.allowance - plan_cost(w)[1] if state.ceiling < math.inf else math.inf


@inlined
def abandon_step(w: Workspace) -> None:
    w.stacks[POOL, 0] = w.stacks[CHANGED, 0] = w.stacks[LOOSE, 0] = 0
    undo(w)


@kernel
def conclude_step(w: Workspace, heat: float, first: bool, best: np.ndarray) -> bool:
    """Keep the step or undo it, and say which. `best` gets the nodes of the best plan met since the `first`."""
    state = w.state[0]
    true_cost, new_cost, time_norm, urgent_norm = plan_cost(w)
    if state.shortfall == state.saved_shortfall:
        accepted = new_cost < state.ceiling
    else:
        accepted = state.shortfall < state.saved_shortfall and new_cost < math.inf
    if not (accepted or first):
        undo(w)
        return False
    state.cost, state.time_norm, state.urgent_norm = new_cost, time_norm, urgent_norm
    if first or (state.shortfall, true_cost + 1e-6 * heat) < (state.lowest_shortfall, state.lowest_cost):
        state.lowest_shortfall, state.lowest_cost = state.shortfall, true_cost
        for node in range(len(best)):
            best[node] = w.nodes[node]
    return True


@kernel
def draw_inbound_weight(w: Workspace) -> float:
    """How much more the way to a pressing stop counts than the way on. Under a bound that is unknown, so it varies."""
    state = w.state[0]
    if (state.has_deadlines or state.urgent_bound < math.inf) and uniform(w.generator) < 0.7:
        return 0.1 * 200 ** uniform(w.generator)
    share = 1.0 if uniform(w.generator) < 0.5 else 1 / len(w.routes)
    usual = state.distance_weight * w.uavs[0].speed + state.flying_weight + state.time_weight * share
    return state.urgent_weight * share / usual
