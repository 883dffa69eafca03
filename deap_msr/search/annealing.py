"""Simulated annealing over exchanges and ruin-and-recreate."""

import math

import numpy as np

from deap_msr.search.acceptance import abandon_step, conclude_step, draw_inbound_weight, open_step
from deap_msr.search.compiled import entry, inlined, kernel
from deap_msr.search.contact import check_riders
from deap_msr.search.exchange import exchange_near
from deap_msr.search.insertion import repair
from deap_msr.search.ruin import remove_strings, retry_unserved, shuffle_pool, some_unserved
from deap_msr.search.tables import wide
from deap_msr.search.workspace import ANCHOR, JOURNAL, LIVELY, Workspace, below, pop, push, uniform

LIVELY_SHARE, CRITICAL_SHARE = 0.3, 0.4


@entry
def anneal(w: Workspace, steps: int, heat: float, final_heat: float, tolerance: float, best: np.ndarray) -> None:
    """Complete the loaded plan, then cool it geometrically. `best` gets the best nodes met."""
    cooling = (final_heat / heat) ** (1 / max(1, steps))
    for step in range(steps + 1):
        if step > 0:
            open_step(w, heat)
            w.state[0].inbound_weight = draw_inbound_weight(w)
            _disturb(w)
        before = w.state[0].cost
        if not repair(w, tolerance if step > 0 else math.inf, step == 0):
            abandon_step(w)
        elif conclude_step(w, heat, step == 0, best) and step > 0:
            _note_change(w, before - w.state[0].cost, heat)
        heat *= cooling


@inlined
def _note_change(w: Workspace, gain: float, heat: float) -> None:
    """Where a step has gained much, more is to be had nearby."""
    journal, lively = w.stacks[JOURNAL], w.stacks[LIVELY]
    for _ in range(3 if gain > heat and journal[0] else 0):
        node = journal[1 + below(w.generator, journal[0])]
        if node < len(w.vessels) and lively[0] < len(w.vessels):
            push(lively, node)


@inlined
def _draw_centre(w: Workspace) -> int:
    """Where the last gains were, or on a route that sets a time, or anywhere."""
    state = w.state[0]
    if w.stacks[LIVELY, 0] and uniform(w.generator) < LIVELY_SHARE:
        return wide(pop(w.stacks[LIVELY]))
    centre, slight = below(w.generator, len(w.vessels)), 0.01 * state.distance_weight * w.uavs[0].speed
    for _ in range(8 if uniform(w.generator) < CRITICAL_SHARE else 0):
        record = w.nodes[centre]
        route = w.routes[record.route]
        slow = route.duration > (0.97 * state.longest if state.time_weight > slight else state.time_bound)
        late = route.urgent_time > (0.9 * state.latest_urgent if state.urgent_weight > slight else state.urgent_bound)
        if record.status == ANCHOR and (slow or (late and record.rank <= route.last_urgent_rank)):
            break
        centre = below(w.generator, len(w.vessels))
    return centre


@kernel
def _disturb(w: Workspace) -> None:
    centre = _draw_centre(w)
    if w.state[0].shortfall and uniform(w.generator) < 0.5:
        centre = some_unserved(w)
    if uniform(w.generator) < w.state[0].exchange_share:
        centre = exchange_near(w, centre)
        while uniform(w.generator) < 0.25:  # A chain of exchanges can move a whole stretch.
            centre = exchange_near(w, centre)
    remove_strings(w, centre)
    check_riders(w)
    if w.state[0].shortfall:
        retry_unserved(w, centre)
    shuffle_pool(w, centre)
