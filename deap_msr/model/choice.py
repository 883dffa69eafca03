"""Which plan of a front to recommend."""

from collections.abc import Sequence

from deap_msr.model.pareto import compromise
from deap_msr.model.plan import Plan, judged_rows
from deap_msr.model.scenario import Scenario


def recommended(scenario: Scenario, plans: Sequence[Plan]) -> int:
    """Its index."""
    return compromise(judged_rows(plans))
