"""Every edit of the plan is noted, so that a step can be undone and the best plan kept at little cost."""

import numpy as np

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.annealing.neighbours import note_all_whereabouts
from deap_msr.search.annealing.schedule import reschedule
from deap_msr.search.annealing.workspace import (
    AT_BEST,
    BEFORE_STEP,
    JOURNAL,
    NOT_IN_BEST,
    NOW,
    TO_CHECK,
    TO_INSERT,
    TO_TIGHTEN,
    Workspace,
)
from deap_msr.search.stacks import clear, height, items, pop, push
from deap_msr.search.tables import Record, wide


@inlined
def begin_step(w: Workspace) -> None:
    w.state.step += 1
    _copy(w.losses[NOW], w.losses[BEFORE_STEP])
    clear(w.stacks[JOURNAL])


@inlined
def edit(w: Workspace, node: int) -> Record:
    """The node's record, saved first so that `undo` can restore it."""
    record = w.nodes[node]
    if record.edited_in != w.state.step:
        _save(w, node)
    return record


@kernel
def _save(w: Workspace, node: int) -> None:
    w.saved_nodes[node] = w.nodes[node]
    w.nodes[node].edited_in = w.state.step
    push(w.stacks[JOURNAL], node)


@inlined
def edit_route(w: Workspace, index: int) -> Record:
    route = w.routes[index]
    if route.edited_in != w.state.step:
        w.saved_routes[index] = route
        route.edited_in = w.state.step
    route.stale = True
    return route


@kernel
def undo(w: Workspace) -> None:
    state = w.state
    for node in items(w.stacks[JOURNAL]):
        w.nodes[node] = w.saved_nodes[node]
    for stack in (JOURNAL, TO_INSERT, TO_CHECK, TO_TIGHTEN):
        clear(w.stacks[stack])
    _copy(w.losses[BEFORE_STEP], w.losses[NOW])
    for index in range(len(w.routes)):
        if w.routes[index].edited_in == state.step:
            was_rescheduled = w.routes[index].scheduled_in == state.step  # That writes to nodes unnoted.
            w.routes[index] = w.saved_routes[index]
            if was_rescheduled:
                reschedule(w.vessels, w.nodes, w.routes[index], state)


@inlined
def note_kept_step(w: Workspace) -> None:
    note_all_whereabouts(w)
    for node in items(w.stacks[JOURNAL]):
        if not w.nodes[node].not_in_best:
            w.nodes[node].not_in_best = True
            push(w.stacks[NOT_IN_BEST], wide(node))


@inlined
def keep_as_best(w: Workspace) -> None:
    _copy(w.losses[NOW], w.losses[AT_BEST])
    while height(w.stacks[NOT_IN_BEST]):
        node = pop(w.stacks[NOT_IN_BEST])
        w.nodes[node].not_in_best = False
        w.best_nodes[node] = w.nodes[node]


@inlined
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for index in range(len(source)):
        target[index] = source[index]
