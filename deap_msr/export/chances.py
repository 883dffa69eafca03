"""The chance of success of the missions, which is not quite the plan's."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from deap_msr.export.flyable import Flight
from deap_msr.model import sighting
from deap_msr.model.flight import trail
from deap_msr.model.plan import Plan
from deap_msr.model.scenario import Scenario

LEAST_KEPT = 0.95
"""Of the plan's chance. Margins cost less than that, unless a search is short or is put off."""


def mission_chances(scenario: Scenario, plan: Plan, flights: Sequence[Flight]) -> dict[str, float]:
    if not plan.success:
        return {}
    trails = [trail(replace(scenario, fleet=(one.uav,)), one.route, sighting.TRAIL_SPACING) for one in flights]
    return {name: sighting.success(scenario, scenario.vessel_by_id[name], trails) for name in plan.success}


def chance_lines(plan: Plan, chances: dict[str, float]) -> Iterator[str]:
    for name, chance in chances.items():
        planned = plan.success[name]
        yield f"The chance of finding {name} is {chance:.1%} with these missions, and {planned:.1%} as planned."


def loss_notices(plan: Plan, chances: dict[str, float]) -> Iterator[str]:
    for name, chance in chances.items():
        planned = plan.success[name]
        if chance < LEAST_KEPT * planned:
            yield f"The missions' margins cut the chance of finding {name} from {planned:.1%} to {chance:.1%}."
