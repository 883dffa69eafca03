"""Where a plan flies in weather that its times do not know."""

from collections.abc import Iterator

from deap_msr.errors import listed
from deap_msr.model.areas import GALE
from deap_msr.model.clock import at_least_a_minute, moment
from deap_msr.model.flight import timed_path, trail
from deap_msr.model.gales import hours_inside
from deap_msr.model.geometry import densified
from deap_msr.model.grid import Grid
from deap_msr.model.limits import exceeds
from deap_msr.model.plan import Plan, Route
from deap_msr.model.remembering import remembering_the_last
from deap_msr.model.scenario import Scenario

DANGEROUS_WIND = 50
TRAIL_SPACING = 5.0
EDGE_SPACING = 50.0
"""km between the points that are held against a grid's edge. A geodesic bulges by some metres between them."""
MOST_NAMED = 40
NO_STORM_WIND = (
    "The times leave out the storm's own wind: add it with --storm-wind, or give a forecast with --wind FILE."
)


@remembering_the_last
def storm_notices(scenario: Scenario, plan: Plan) -> Iterator[str]:
    """At most one. A grid of wind is taken to hold the storm's, so gales are then no news."""
    strengths = (DANGEROUS_WIND,) if scenario.environment.wind_grid else (DANGEROUS_WIND, GALE)
    hours = _hours_in_storms(scenario, plan, strengths)
    in_core, in_gales = hours[DANGEROUS_WIND], hours.get(GALE, {})
    only_in_gales = {name: time for name, time in in_gales.items() if name not in in_core}
    sentences = []
    if in_core:
        inside = f"Inside {DANGEROUS_WIND}-knot winds: {_stays(in_core)}."
        sentences.append(f"ROUTES CROSS THE STORM. {inside} --avoid '50 kt' goes round.")
    if only_in_gales:
        sentences.append(f"Inside the storm's gale radius{' too' * bool(in_core)}: {_stays(only_in_gales)}.")
    if in_gales:
        sentences.append(NO_STORM_WIND)
    if sentences:
        yield " ".join(sentences)


def _stays(hours: dict[str, float]) -> str:
    return listed((f"{name} for {at_least_a_minute(time)}" for name, time in hours.items()), MOST_NAMED)


def _hours_in_storms(scenario: Scenario, plan: Plan, strengths: tuple[int, ...]) -> dict[int, dict[str, float]]:
    """By the knots, for each route that meets such winds, as forecast and without a margin."""
    areas = {knots: [area for storm in scenario.storms if (area := storm.winds(knots))] for knots in strengths}
    if not (scenario.has_speed and plan.routes and any(areas.values())):
        return {knots: {} for knots in strengths}
    flown = [trail(scenario, route, TRAIL_SPACING) for route in plan.routes]
    return {
        knots: {plan.routes[index].name: hours for index, hours in hours_inside(areas[knots], flown).items()}
        for knots in strengths
    }


def held_wind_notices(scenario: Scenario, plan: Plan) -> Iterator[str]:
    """Outside its grid the wind is merely held. A grid of one step is steady by design."""
    if not (grid := scenario.environment.wind_grid):
        return
    first, last = float(grid.time[0]), float(grid.time[-1])
    timed = plan.routes if last > first else ()
    if early := {
        route.name: min(first, route.landing) - route.launch for route in timed if exceeds(first, route.launch)
    }:
        begins = f"The wind's first step is at {moment(scenario, first)}"
        yield f"{begins}, and is merely held before that: {_stays(early)}."
    if late := {route.name: route.landing - max(last, route.launch) for route in timed if exceeds(route.landing, last)}:
        yield f"The wind's last step is at {moment(scenario, last)}, and is merely held after that: {_stays(late)}."
    if outside := [route.name for route in plan.routes if not _is_covered(scenario, grid, route)]:
        yield f"Beyond the edge of the wind's grid, where the wind is merely held: {listed(outside, MOST_NAMED)}."


def _is_covered(scenario: Scenario, grid: Grid, route: Route) -> bool:
    points, _ = densified(timed_path(scenario, route).positions, EDGE_SPACING, scenario.geographic)
    return bool(grid.covers(points).all())
