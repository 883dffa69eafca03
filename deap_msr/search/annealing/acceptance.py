"""Whether a step is kept: by its losses first, and then by Metropolis's rule on its cost."""

import math

from deap_msr.jit.compiled import kernel
from deap_msr.search.annealing.chance import uniform
from deap_msr.search.annealing.cost import IS_MAXIMUM, norm_over_days, plan_cost
from deap_msr.search.annealing.journal import begin_step, keep_as_best, note_kept_step, undo
from deap_msr.search.annealing.workspace import AT_BEST, BEFORE_STEP, NOW, Workspace
from deap_msr.search.losses import excess_loss, has_late

LEAST_GAIN = 1e-9
"""Of the cost. Less may be rounding, and makes no plan the best."""


@kernel
def open_step(w: Workspace, heat: float) -> None:
    """Draws at once how much worse the step may end, so that a hopeless one is known early."""
    begin_step(w)
    w.state.ceiling = w.state.cost - heat * math.log(1 - uniform(w.generator))


@kernel
def room_left(w: Workspace) -> float:
    """How much more a half-done step may cost. Insertions only add to it, so below 0 the rest is not worth its time."""
    if has_late(w.losses[BEFORE_STEP]):  # Only the flown routes tell how late their stops are.
        return math.inf
    excess = excess_loss(w.losses[NOW], w.losses[BEFORE_STEP])
    if excess > 0:
        return -math.inf
    if excess < 0 or w.state.ceiling == math.inf:
        return math.inf
    return w.state.ceiling - plan_cost(w)[1]


@kernel
def conclude_step(w: Workspace) -> bool:
    """Keep the step or undo it, and say which."""
    state = w.state
    true_cost, softened_cost = plan_cost(w)
    excess = excess_loss(w.losses[NOW], w.losses[BEFORE_STEP])
    is_better = softened_cost < (state.ceiling if excess == 0 else math.inf)
    if excess > 0 or not is_better:
        undo(w)
        return False
    keep_step(w, true_cost, softened_cost)
    return True


@kernel
def keep_step(w: Workspace, true_cost: float, softened_cost: float) -> None:
    state = w.state
    state.cost = softened_cost
    for objective in range(len(IS_MAXIMUM)):
        if IS_MAXIMUM[objective] and w.goals[objective].weight:
            w.goals[objective].norm = norm_over_days(w, objective)
    note_kept_step(w)
    excess = excess_loss(w.losses[NOW], w.losses[AT_BEST])
    if excess < 0 or (excess == 0 and true_cost < state.lowest_cost * (1 - LEAST_GAIN)):
        state.lowest_cost = true_cost
        keep_as_best(w)
