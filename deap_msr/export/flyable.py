"""Each sortie of a plan, as its mission flies it."""

import math
from collections.abc import Container, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from deap_msr.export.breaches import IN_HAND, delay_faults, faults_of
from deap_msr.export.deadlines import FirstStops, Limits, deadlines_met, own_vessels
from deap_msr.export.heights import Heights
from deap_msr.export.margins import as_it_is, with_margins
from deap_msr.export.marks import marks_of
from deap_msr.export.punctuality import Punctuality, as_planned, losses_of, making_up
from deap_msr.export.runway import (
    MOST_TAILWIND,
    Runway,
    has_wind_turned,
    planned_runway,
    runway_for,
    tailwind,
    with_climb_and_descent,
)
from deap_msr.export.shortening import Attempt, Cut, cut_to_fit
from deap_msr.model.airframes import MULTICOPTER
from deap_msr.model.clearances import turning_of
from deap_msr.model.flight import TimedPath, timed_path, uav_on
from deap_msr.model.plan import Plan, Route, first_stops
from deap_msr.model.scenario import Scenario, Uav
from deap_msr.model.searches import Search, searches_of

USUAL_AIRSPEED = 90.0
"""km/h, for a scenario without a speed."""
LANDING_SLACK = 15 / 3600
"""Hours by which a search at a greater height may put off a landing that was planned for its airframe."""


class Flight(NamedTuple):
    """One sortie, as its mission flies it."""

    planned: Route
    route: Route
    """With the climb-out and the approach among its turns."""
    uav: Uav
    """As it is for this sortie."""
    path: TimedPath
    runway: Runway
    loiter_radius: float
    faults: list[str]
    height: float
    """Metres above home."""
    searches: list[Search]
    cuts: list[Cut]
    is_as_planned: bool
    """Whether the plan was made for this airframe and altitude, so that nothing had to be moved."""
    punctuality: Punctuality


def flights_of(scenario: Scenario, plan: Plan, airframe: str, heights: Heights) -> list[Flight]:
    """One for each route. A search lands on time where its delay would make a later sortie miss a deadline."""
    first = first_stops(plan.routes)
    flights = list(_in_turn(scenario, plan, airframe, heights, first, punctual=()))
    put_off = [one.route for one in flights if _is_put_off_too_long(scenario, one, first)]
    punctual = [
        route
        for route in plan.routes
        if route.patterns and any(later.uav == route.uav and later.sortie > route.sortie for later in put_off)
    ]
    return list(_in_turn(scenario, plan, airframe, heights, first, punctual)) if punctual else flights


def _is_put_off_too_long(scenario: Scenario, flight: Flight, first: FirstStops) -> bool:
    limits = Limits(deadlines_met(scenario, flight.planned, first), math.inf)
    return flight.route.launch > flight.planned.launch and limits.overrun(flight.route) > 0


def _in_turn(
    scenario: Scenario, plan: Plan, airframe: str, heights: Heights, first: FirstStops, punctual: Container[Route]
) -> Iterator[Flight]:
    """A mission that lands later than planned puts off the next, so the turnaround is whole."""
    ready: dict[str, float] = {}
    for planned in plan.routes:
        launch = max(uav_on(scenario, planned).ready, ready.get(planned.uav, 0.0))
        limits = Limits(deadlines_met(scenario, planned, first), math.inf)
        if planned in punctual:
            limits = limits._replace(landing=planned.landing, landing_title="a deadline of a later sortie")
        own, height = replace(scenario, vessels=own_vessels(scenario, planned, first)), heights.of(planned)
        flyable, runway = partial(_flyable, own, planned, launch, airframe, height), planned_runway(scenario, planned)
        is_for_this_aircraft = (airframe, heights.altitude) == (scenario.airframe, scenario.altitude)
        if runway and is_for_this_aircraft and _suits(scenario, planned, runway):
            if planned.patterns and planned not in punctual:
                limits = Limits(limits.deadlines, planned.landing + LANDING_SLACK, "the planned landing")
            flight = flyable(limits, runway, is_as_planned=True)
        else:
            flight = flyable(limits, runway_for(scenario, planned, airframe, height / 1000))
            if airframe != MULTICOPTER and has_wind_turned(scenario, planned, flight.route):
                flight = flyable(limits, runway_for(scenario, flight.route, airframe, height / 1000))
        ready[planned.uav] = flight.route.landing + scenario.turnaround_of(flight.uav)
        yield flight


def _suits(scenario: Scenario, planned: Route, runway: Runway) -> bool:
    """In a uniform wind, only a closed area can have turned a plan's runway."""
    return not scenario.environment.wind_grid or tailwind(scenario, planned, runway) <= MOST_TAILWIND


def _flyable(
    scenario: Scenario,
    planned: Route,
    launch: float,
    airframe: str,
    height: float,
    limits: Limits,
    runway: Runway,
    is_as_planned: bool = False,
) -> Flight:
    marks = marks_of(scenario, planned)
    if earlier_runway := planned_runway(scenario, planned):
        marks = earlier_runway.taken_from(marks, uav_on(scenario, planned))
    uav = with_climb_and_descent(scenario, planned, airframe, height, runway)
    turning = turning_of(airframe, uav.speed if scenario.has_speed else USUAL_AIRSPEED)
    if not scenario.has_speed:  # Its times are distances.
        uav = scenario.uav_by_id[planned.uav]
    scenario, uav = replace(scenario, fleet=(uav,)), uav.for_sortie(planned.sortie, launch)
    fitted = partial(as_it_is if is_as_planned else with_margins, scenario, uav, turning, runway)
    timed = partial(_punctuality, scenario, airframe, height, runway, is_as_planned)
    attempt, cuts = cut_to_fit(scenario, uav, marks, partial(fitted, limits))
    path, punctuality = timed(attempt)
    if planned.patterns and punctuality.delays.max() > IN_HAND:  # The patterns pay for their turns too.
        delays = (punctuality.delays[[*path.stop_rows, -1]] - IN_HAND).clip(0).tolist()
        attempt, cuts = cut_to_fit(scenario, uav, marks, partial(fitted, attempt.limits.sooner_by(delays)))
        path, punctuality = timed(attempt)
    uav, route, _ = attempt
    faults = [*faults_of(scenario, planned, route, turning), *delay_faults(uav, route, path, punctuality, limits)]
    searches, radius = searches_of(scenario, [route]), turning.loiter_radius
    return Flight(planned, route, uav, path, runway, radius, faults, height, searches, cuts, is_as_planned, punctuality)


def _punctuality(
    scenario: Scenario, airframe: str, height: float, runway: Runway, is_as_planned: bool, attempt: Attempt
) -> tuple[TimedPath, Punctuality]:
    """Only a plan for this airframe has times worth keeping. In any other, only a pattern's turns add up to much."""
    uav, route, _ = attempt
    path = timed_path(scenario, route)
    if not (is_as_planned or (route.patterns and airframe == MULTICOPTER)):
        return path, as_planned(path)
    losses = losses_of(path, route, airframe, uav.speed, height)
    approach_row = len(path.arrivals) - 1 - len(runway.approach)
    return path, making_up(path, route, losses, approach_row)
