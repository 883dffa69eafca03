"""Simulated annealing over exchanges and ruin-and-recreate."""

import math

import numpy as np

from deap_msr.search.acceptance import conclude_step, draw_inbound_weight
from deap_msr.search.compiled import entry, kernel
from deap_msr.search.contact import check_riders, tighten
from deap_msr.search.exchange import exchange_near
from deap_msr.search.insertion import repair
from deap_msr.search.ruin import remove_strings, retry_unserved, shuffle_pool, some_unserved
from deap_msr.search.tour import begin_step
from deap_msr.search.workspace import Workspace, below, uniform


@entry
def anneal(w: Workspace, steps: int, heat: float, final_heat: float, tolerance: float, best: np.ndarray) -> None:
    """Complete the loaded plan, then cool it geometrically. `best` gets the best nodes met."""
    cooling = (final_heat / heat) ** (1 / max(1, steps))
    for step in range(steps + 1):
        if step > 0:
            begin_step(w)
            w.state[0].inbound_weight = draw_inbound_weight(w)
            _disturb(w, tolerance)
        repair(w, tolerance if step > 0 else math.inf)
        conclude_step(w, heat, step == 0, best)
        heat *= cooling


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
