"""The segments of searches, and their variation. A segment operator has DEAP's signature."""

import math
import random
from functools import partial

from deap import tools

from deap_msr.evolution.toolbox import Toolbox
from deap_msr.model.pattern_limits import LONGEST_SEARCH
from deap_msr.search.effort.searching import SearchProblem
from deap_msr.search.tables import NONE

EFFORT_SIGMA = 0.5
"""Of the log of a mutated search's hours."""
FRESH_SHARE = 0.2
"""Of mutated searches, whose hours are drawn anew."""
SUPPORTING_SHARE = 0.5


def register_searches(toolbox: Toolbox, problem: SearchProblem) -> None:
    sorties, casualties = len(problem.uavs), problem.casualty_count
    longest = min(LONGEST_SEARCH, float(problem.uavs["endurance"].max()))
    fair_share = longest * min(1.0, sorties / casualties)
    toolbox.search_segments = {
        "effort": partial(random_effort, casualties + sorties, fair_share),
        "support": partial(random_support, sorties, casualties),
    }
    toolbox.register("mate_effort", tools.cxUniform, indpb=0.5)
    toolbox.register("mate_support", tools.cxUniform, indpb=0.5)
    toolbox.register("mutate_effort", scale_effort, longest=longest, indpb=1 / (casualties + sorties))
    toolbox.register("mutate_support", tools.mutUniformInt, low=NONE, up=casualties - 1, indpb=0.5 / sorties)


def random_effort(count: int, longest: float) -> list[float]:
    return [longest * random.random() for _ in range(count)]


def random_support(sorties: int, casualties: int) -> list[int]:
    return [random.randrange(casualties) if random.random() < SUPPORTING_SHARE else NONE for _ in range(sorties)]


def scale_effort(genes: list, longest: float, indpb: float) -> tuple[list]:
    for site, hours in enumerate(genes):
        if random.random() < indpb:
            is_fresh = not hours or random.random() < FRESH_SHARE
            genes[site] = (
                longest * random.random() if is_fresh else min(longest, hours * math.exp(random.gauss(0, EFFORT_SIGMA)))
            )
    return (genes,)
