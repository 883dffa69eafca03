"""Compile or load the kernels before any clock starts. A world with a sky has machine code of its own."""

from typing import NamedTuple

import numpy as np

from deap_msr.jit.compiled import announcing_compilation
from deap_msr.model.cloud import Cloud
from deap_msr.model.sighting import sightings
from deap_msr.model.triage import ALL_UNSERVED, COUNTS_PER_RANK
from deap_msr.search.direction import SHORTEST, Stage
from deap_msr.search.effort.searching import SearchProblem
from deap_msr.search.improvement import improve
from deap_msr.search.legs.airspace import Airspace
from deap_msr.search.patterns.slots import Slot
from deap_msr.search.problem import Problem
from deap_msr.search.sorties import decoded_sorties
from deap_msr.search.tables import NONE, UAV, VESSEL

_FAR_STORM = Airspace(tracks=(((0.0, 9.0, 9.0, 1.0),),))
_GENES: list[list] = [[0], [0], [0.0]]


class Needs(NamedTuple):
    annealing: bool
    areas: bool
    exact_polish: bool
    searches: bool


def needs_of(problem: Problem, anneals: bool) -> Needs:
    return Needs(anneals, problem.has_sky, anneals and problem.is_convex, isinstance(problem, SearchProblem))


def warm_up(needs: Needs) -> None:
    vessels, uavs = np.zeros(1, VESSEL), np.zeros(1, UAV)
    vessels["still"], vessels["track"] = needs.exact_polish, NONE
    uavs["speed"], uavs["endurance"], uavs["ship"], uavs["wind_limit"] = 1, 1, NONE, np.inf
    problem = Problem(
        vessels, uavs, np.ones(COUNTS_PER_RANK - ALL_UNSERVED), _FAR_STORM if needs.areas else Airspace(), lingers=True
    )
    with announcing_compilation():
        problem.measure([_GENES])
        if needs.annealing:
            improve(problem, _GENES, Stage(SHORTEST, steps=1, heat=1.0, final_heat=1.0, seed=1))
        if needs.searches:
            (sortie,) = decoded_sorties(problem, problem.gene_arrays([_GENES]).row(0))
            Slot(problem, sortie, 0).fly(np.zeros(1))
            sightings(Cloud(np.zeros(1), np.zeros((1, 1), np.complex64)), 1.0, np.zeros(1), np.zeros(1))
