"""The height of each sortie. UAVs that are on one search at the same time fly at different ones."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from deap_msr.errors import listed
from deap_msr.model.flight import trail
from deap_msr.model.limits import TRAIL_SPACING, open_area_incursions
from deap_msr.model.open_areas import HEADROOM
from deap_msr.model.plan import Plan, Route
from deap_msr.model.scenario import Scenario
from deap_msr.model.searches import LEVEL_SPACING, levels, searches_of

USUAL_CEILING = 120.0
"""Metres. Most countries' rules keep a small UAV below it, unless it has a permit."""


class Heights(NamedTuple):
    altitude: float
    """Metres above the station, at which the lowest fly."""
    levels: dict[tuple[str, int], int]
    """By UAV and sortie, for those that search."""

    def of(self, route: Route) -> float:
        return self.altitude + LEVEL_SPACING * self.levels.get((route.uav, route.sortie), 0)


def heights_of(scenario: Scenario, plan: Plan, altitude: float) -> Heights:
    return Heights(altitude, levels(searches_of(scenario, plan.routes)))


def floor_faults(scenario: Scenario, routes: Iterable[Route], heights: Heights) -> Iterator[str]:
    """Of areas that the plan passes under, but that a route at its height does not."""
    for route in routes if scenario.open_areas else ():
        height = heights.of(route)
        for _, one in open_area_incursions(scenario, trail(scenario, route, TRAIL_SPACING), height):
            if one.terms.is_above(scenario.altitude):
                how = "ENTERS" if height >= one.terms.floor else f"comes within {HEADROOM:g} m of"
                yield (
                    f"The flight BREAKS A LIMIT: {route.name} at {height:g} m {how} {one.title}, which begins at"
                    f" {one.terms.floor:,.0f} m. Fly at the planned {scenario.altitude:g} m, or plan again with"
                    f" `solve --altitude {heights.altitude:g}`."
                )


def ceiling_notices(plan: Plan, heights: Heights) -> Iterator[str]:
    searching = [route for route in plan.routes if route.patterns]
    if too_high := [f"{one.name} at {heights.of(one):g} m" for one in searching if heights.of(one) > USUAL_CEILING]:
        stack = LEVEL_SPACING * max(heights.levels.values())
        why = f" UAVs on one search fly {LEVEL_SPACING:g} m apart in height." if stack else ""
        room = USUAL_CEILING - stack
        remedy = f"give an --altitude of at most {room:g} m" if room > 0 else "plan with fewer UAVs"
        yield f"Searches fly ABOVE {USUAL_CEILING:g} m: {listed(too_high)}.{why} Without a permit for that, {remedy}."
