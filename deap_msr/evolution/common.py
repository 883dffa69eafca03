"""What the toolboxes of every algorithm have in common."""

from collections.abc import Sequence
from dataclasses import replace

from deap import base, tools

from deap_msr.evolution.evaluation import ration
from deap_msr.evolution.genome import clone, individual_type
from deap_msr.evolution.judge import Judge
from deap_msr.evolution.searches import register_searches
from deap_msr.evolution.selection import binary_tournament
from deap_msr.evolution.toolbox import Toolbox, own_segments, register_method
from deap_msr.evolution.transfer import add_angles, drop_angles, send_offspring
from deap_msr.evolution.variation import mate_segments, mutate_segments
from deap_msr.model.objectives import OBJECTIVES
from deap_msr.search.effort.searching import SearchProblem
from deap_msr.search.problem import Problem
from deap_msr.search.space import SearchSpace

TIE_BREAK = 1e-6
"""The weight of the other objectives, where one is minimised alone."""


def common_toolbox(role: str, space: SearchSpace, problem: Problem, optimize: str | None) -> Toolbox:
    toolbox: Toolbox = base.Toolbox()
    if optimize:  # The others break its ties.
        problem = replace(problem, objectives=tuple(space.scenario.measures))
    toolbox.role, toolbox.search_segments, toolbox.added_segments = role, {}, {}
    if isinstance(problem, SearchProblem):
        register_searches(toolbox, problem)
    toolbox.segments = len(own_segments(toolbox))
    toolbox.problem = problem if role == "main" else problem.as_points()
    toolbox.judge = Judge(space, toolbox.problem, toolbox.segments)
    toolbox.objectives, toolbox.optimize, toolbox.chunks = problem.objectives, optimize, None
    toolbox.outline, toolbox.guided = None, False
    toolbox.individual = individual_type(1 if optimize else len(problem.objectives), own_segments(toolbox))
    toolbox.register("clone", clone)
    toolbox.register("select_parents", binary_tournament)
    register_method(toolbox, "mate", mate_segments)
    register_method(toolbox, "mutate", mutate_segments)
    toolbox.register("send", send_offspring)
    toolbox.register("receive", add_angles if role == "main" else drop_angles)
    toolbox.register("ration", ration)
    toolbox.register("evaluate", toolbox.judge.objectives)
    toolbox.register("decode", toolbox.judge.decode)
    if optimize:
        toolbox.register("score", _single_score, _single_weights(problem, optimize))
        toolbox.register("select", tools.selBest)
    else:
        toolbox.register("score", tuple)
        toolbox.register("select", tools.selNSGA2, nd="log")
    return toolbox


def _single_weights(problem: Problem, chosen: str) -> tuple[float, ...]:
    per_km = TIE_BREAK / problem.km_per_unit(OBJECTIVES[chosen])
    return tuple((aim.name == chosen) + per_km * problem.km_per_unit(aim) for aim in problem.aims)


def _single_score(weights: Sequence[float], values: Sequence[float]) -> tuple[float]:
    return (sum(weight * value for weight, value in zip(weights, values, strict=True)),)
