"""Which kernels a study's scenario needs, without the cost of making it ready for a search."""

from dataclasses import replace

from deap_msr.model.scenario import Scenario
from deap_msr.search.space import SearchSpace
from deap_msr.search.warm_up import Needs, needs_of


def kernels_needed(scenario: Scenario, anneals: bool) -> Needs:
    """Judged by one vessel and one area of each kind. A miss only costs time, as each run compiles what it lacks."""
    vessels = {(one.is_still, bool(one.waypoints), bool(one.sweep_width)): one for one in scenario.vessels}
    areas = {area.moves: area for area in scenario.no_fly}
    miniature = replace(scenario, vessels=tuple(vessels.values()), no_fly=tuple(areas.values()))
    return needs_of(SearchSpace(miniature).problem, anneals)
