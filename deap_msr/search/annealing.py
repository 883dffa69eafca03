"""Simulated annealing over exchanges and ruin-and-recreate."""

import math

import numpy as np

from deap_msr.search.compiled import entry, kernel
from deap_msr.search.contact import check_riders, tighten
from deap_msr.search.cost import plan_cost
from deap_msr.search.exchange import exchange_near
from deap_msr.search.insertion import repair
from deap_msr.search.ruin import remove_strings, retry_unserved, shuffle_pool, some_unserved
from deap_msr.search.tour import begin_step, undo
from deap_msr.search.workspace import Workspace, below, uniform


@entry
def anneal(w: Workspace, steps: int, heat: float, final_heat: float, tolerance: float, best: np.ndarray) -> float:
    """Complete the loaded plan, then cool it geometrically. Returns its cost; `best` gets the best nodes met."""
    state = w.state[0]
    cooling = (final_heat / heat) ** (1 / max(1, steps))
    cost, lowest = math.inf, (state.shortfall + 2**40, math.inf)
    for step in range(steps + 1):
        if step > 0:
            begin_step(w)
            state.inbound_weight = _draw_inbound_weight(w)
            _disturb(w, tolerance)
        repair(w, tolerance if step > 0 else math.inf)
        true_cost, new_cost, time_norm, urgent_norm = plan_cost(w)
        if state.shortfall == state.saved_shortfall:
            accepted = new_cost < cost - heat * math.log(1 - uniform(w.generator))
        else:
            accepted = state.shortfall < state.saved_shortfall and new_cost < math.inf
        if accepted or step == 0:
            cost, state.time_norm, state.urgent_norm = new_cost, time_norm, urgent_norm
            if (np.int64(state.shortfall), true_cost + 1e-6 * heat) < lowest:
                lowest = (np.int64(state.shortfall), true_cost)
                for node in range(len(best)):
                    best[node] = w.nodes[node]
        else:
            undo(w)
        heat *= cooling
    return cost


@kernel
def _disturb(w: Workspace, tolerance: float) -> None:
    centre = below(w.generator, len(w.vessels))
    if w.state[0].shortfall and uniform(w.generator) < 0.5:
        centre = some_unserved(w)
    ruins = True
    if uniform(w.generator) < w.state[0].exchange_share:
        centre = exchange_near(w, centre)
        while uniform(w.generator) < 0.4:  # A chain of exchanges can move a whole stretch.
            centre = exchange_near(w, centre)
        ruins = uniform(w.generator) < 0.6
    if ruins:
        remove_strings(w, centre)
    if uniform(w.generator) < 0.5:
        tighten(w, tolerance)
    check_riders(w)
    if w.state[0].shortfall:
        retry_unserved(w, centre)
    shuffle_pool(w, centre)


@kernel
def _draw_inbound_weight(w: Workspace) -> float:
    """How much more the way to a pressing stop counts than the way on. Under a bound that is unknown, so it varies."""
    state = w.state[0]
    if (state.has_deadlines or state.urgent_bound < math.inf) and uniform(w.generator) < 0.7:
        return 0.1 * 200 ** uniform(w.generator)
    share = 1.0 if uniform(w.generator) < 0.5 else 1 / len(w.routes)
    usual = state.distance_weight * w.uavs[0].speed + state.flying_weight + state.time_weight * share
    return state.urgent_weight * share / usual
