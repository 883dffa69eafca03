"""The algorithm of a replan, with what was added to the earlier one. Nothing that was added is dropped unasked."""

import logging
from collections.abc import Callable
from functools import partial

from deap_msr.errors import InputError, listed
from deap_msr.evolution.additions import Additions
from deap_msr.evolution.algorithm import Algorithm, build_algorithm
from deap_msr.model.plan import Front
from deap_msr.model.scenario import Scenario

Builder = Callable[[Scenario], Algorithm]

log = logging.getLogger(__name__)


def builder_for(earlier: Front, algorithm: str | Algorithm | Builder, optimize: str | None) -> Builder:
    """Raises `InputError` if the earlier front's additions are not at hand."""
    if isinstance(algorithm, Algorithm):
        return lambda _: algorithm
    if callable(algorithm):
        return partial(_built_by, algorithm)
    names, additions = _added_to(earlier), earlier.additions
    if names and (additions is None or additions.has_own_evaluate):
        why = "a saved front holds no functions" if additions is None else "an evaluate fits only its own scenario"
        raise InputError(
            f"the plan was made with {listed(names)}, which a replan would lose: {why}. In Python, give"
            " algorithm=FUNCTION, which takes the new scenario and returns the customised algorithm. To go on without,"
            " give --drop-added, or algorithm=build_algorithm"
        )
    return partial(_with_additions, algorithm, optimize, additions or Additions())


def _added_to(front: Front) -> list[str]:
    """The first release did not name them, but its plans show that there were some."""
    plan = front.plans[0]
    shown = [f"the objective {name!r}" for name in plan.objectives if name not in front.scenario.measures]
    shown += [f"the segment {name!r}" for name in plan.genes]
    return list(front.added) or shown or (["constraints or an evaluate of its own"] if plan.fitness else [])


def _built_by(builder: Builder, scenario: Scenario) -> Algorithm:
    if not isinstance(algorithm := builder(scenario), Algorithm):
        raise InputError("algorithm: the function must return what build_algorithm returns for its scenario")
    return algorithm


def _with_additions(name: str, optimize: str | None, additions: Additions, scenario: Scenario) -> Algorithm:
    algorithm = build_algorithm(scenario, name, optimize=optimize)
    additions.add_to(algorithm)
    if additions.names:
        log.info("The replan keeps %s.", listed(additions.names))
    return algorithm
