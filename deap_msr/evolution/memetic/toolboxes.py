"""The toolboxes of the memetic search."""

import math
import random
from dataclasses import replace
from functools import partial
from types import MethodType

from deap_msr.evolution.common import common_toolbox
from deap_msr.evolution.genome import Genome
from deap_msr.evolution.memetic.breeding import breed, breed_to_assist
from deap_msr.evolution.memetic.crossover import graft_route
from deap_msr.evolution.memetic.directions import opening_directions
from deap_msr.evolution.memetic.initial import constructed_population, send_outlines
from deap_msr.evolution.memetic.keeping import archive, best_distinct
from deap_msr.evolution.memetic.runs import next_stage
from deap_msr.evolution.memetic.schedule import is_small, polishing, ration_stages, reheating, stage_evaluations
from deap_msr.evolution.toolbox import Toolbox, register_method
from deap_msr.evolution.variation import mutate_segments
from deap_msr.search.direction import SHORTEST
from deap_msr.search.improvement import improve
from deap_msr.search.outline import Outline, is_large
from deap_msr.search.space import SearchSpace


def memetic_toolboxes(space: SearchSpace, optimize: str | None) -> tuple[Toolbox, Toolbox | None]:
    main = _toolbox("main", space, optimize)
    is_outlined = is_large(space.problem) and not optimize and not space.casualties
    if not (is_outlined or space.problem.vessels["radius"].any()):  # The two tasks would be the same.
        return main, None
    assistant, tuning = _toolbox("assistant", space, optimize), space.problem.tuning
    register_method(assistant, "breed", breed_to_assist)
    if is_outlined:
        assistant.outline = Outline(main.problem)
        assistant.stage_evaluations = stage_evaluations(assistant.outline.problem, optimize)
        assistant.register("send", MethodType(partial(send_outlines, main), assistant))
    else:
        assistant.population_size, assistant.offspring_size = tuning.assistant_population, 1
        assistant.stage_evaluations = max(1, int(main.stage_evaluations * tuning.assistant_effort))
    return main, assistant


def _toolbox(role: str, space: SearchSpace, optimize: str | None) -> Toolbox:
    problem, tuning = space.problem, space.problem.tuning
    toolbox = common_toolbox(role, space, replace(problem, lingers=True), optimize)
    if optimize:
        toolbox.population_size, toolbox.offspring_size = tuning.families, tuning.contenders
        toolbox.register("select", best_distinct, likeness=tuning.family_likeness)
    elif is_small(problem):
        toolbox.population_size, toolbox.offspring_size = tuning.population, tuning.offspring_small
    else:
        offspring = tuning.offspring_large if is_large(problem) else tuning.offspring_middling
        toolbox.population_size, toolbox.offspring_size = tuning.population, offspring
    toolbox.crossover_rate = tuning.crossover_small if is_small(problem) or optimize else tuning.crossover_large
    toolbox.stage_evaluations = stage_evaluations(problem, optimize)
    register_method(toolbox, "population", constructed_population)
    register_method(toolbox, "breed", breed)
    register_method(toolbox, "ration", ration_stages)
    register_method(toolbox, "mutate", mutate_and_reheat)
    toolbox.register("graft", graft_route, whole_share=tuning.whole_route_share)
    toolbox.register("keep", archive, size=tuning.archive)
    toolbox.judge.finish = partial(_finish, toolbox)
    return toolbox


def mutate_and_reheat(toolbox: Toolbox, individual: Genome) -> tuple[Genome]:
    """The annealing is `memetic`'s mutation. Our loop replaces this run; in any other, `evaluate` does."""
    individual.annealing_run = polishing(toolbox.problem.tuning, SHORTEST)
    return mutate_segments(toolbox, individual)


def _finish(toolbox: Toolbox, individual: Genome) -> None:
    """In one of DEAP's own loops: all of an individual's annealing, at once."""
    problem, run = toolbox.problem, individual.annealing_run
    if run.steps == 0:
        run = reheating(toolbox, random.choice(opening_directions(problem, problem.tuning.offspring_middling)))
    most = problem.tuning.stages_in_other_loops * toolbox.stage_evaluations
    stage = next_stage(run, math.inf, most, polishes=True)[0].stage._replace(is_last=True)
    individual[: toolbox.segments] = improve(problem, individual[: toolbox.segments], stage)
    individual.annealing_run = None
