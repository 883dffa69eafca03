"""A planned route, moved so that a real aircraft holds it: well inside each range, and well clear of each area."""

import math
from collections.abc import Container, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from deap_msr.export.clearing import cleared, grazed
from deap_msr.export.deadlines import LEAST_GAIN, FirstStops, Limits, deadlines_met, is_late, own_vessels
from deap_msr.export.heights import Heights
from deap_msr.export.marks import Mark, marks_of, pulled_in, route_through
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
from deap_msr.model.clearances import EARLY_TURN, MOVING_MARGIN, WELL_INSIDE, Clearance, Turning, turning_of
from deap_msr.model.flight import TimedPath, timed_path, uav_on
from deap_msr.model.geometry import as_positions, circle, step
from deap_msr.model.limits import breaches, exceeds, range_breaches, wind_breaches
from deap_msr.model.plan import Plan, Route, first_stops
from deap_msr.model.scenario import Scenario, Uav
from deap_msr.model.searches import Search, searches_of
from deap_msr.model.track import Trail
from deap_msr.model.triage import lateness

OVERFLIGHT = 1.5
"""Early turns by which a point lies beyond a vessel that must be flown over."""
USUAL_AIRSPEED = 90.0
"""km/h, for a scenario without a speed."""
IN_HAND = 5 / 3600
"""Hours that an airframe's climb and descent each leave to spare."""
LANDING_SLACK = 15 / 3600
"""Hours by which a search at a greater height may put off a landing that was planned for its airframe."""
CIRCLES_OUTSIDE = "circles outside its range"
"""The fault that no other plan for the same scenario can mend."""
LOITER_CORNERS, MOST_LAPS = 24, 200
MOST_SLIDES, MOST_SLIDING = 8, 40
SLIDES = [(share, course) for share in (0.01, 0.05, 0.2) for course in range(0, 360, 45)]
"""Each is a share of the stop's range, and a course."""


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
        if (
            runway
            and (airframe, heights.altitude) == (scenario.airframe, scenario.altitude)
            and _suits(scenario, planned, runway)
        ):
            on_time = Limits(limits.deadlines, planned.landing + LANDING_SLACK, "the planned landing")
            flight = flyable(
                on_time if planned.patterns and planned not in punctual else limits, runway, is_as_planned=True
            )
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
    marks = (planned_runway(scenario, planned) or Runway(None, {})).taken_from(
        marks_of(scenario, planned), uav_on(scenario, planned)
    )
    uav = with_climb_and_descent(scenario, planned, airframe, height, runway)
    turning = turning_of(airframe, uav.speed if scenario.has_speed else USUAL_AIRSPEED)
    if not scenario.has_speed:  # Its times are distances.
        uav = scenario.uav_by_id[planned.uav]
    scenario, uav = replace(scenario, fleet=(uav,)), uav.for_sortie(planned.sortie, launch)
    fitted = partial(_as_it_is if is_as_planned else _with_margins, scenario, uav, turning, runway)
    timed = partial(_punctuality, scenario, airframe, height, runway, is_as_planned)
    attempt, cuts = cut_to_fit(scenario, uav, marks, partial(fitted, limits))
    path, punctuality = timed(attempt)
    if planned.patterns and punctuality.delays.max() > IN_HAND:  # The patterns pay for their turns too.
        delays = (punctuality.delays[[*path.stop_rows, -1]] - IN_HAND).clip(0).tolist()
        attempt, cuts = cut_to_fit(scenario, uav, marks, partial(fitted, attempt.limits.sooner_by(delays)))
        path, punctuality = timed(attempt)
    uav, route, _ = attempt
    faults = [*_faults(scenario, planned, route, turning), *_delay_faults(uav, route, path, punctuality, limits)]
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
    losses, approach_row = (
        losses_of(path, route, airframe, uav.speed, height),
        len(path.arrivals) - 1 - len(runway.approach),
    )
    return path, making_up(path, route, losses, approach_row)


def _as_it_is(
    scenario: Scenario, uav: Uav, turning: Turning, runway: Runway, limits: Limits, marks: list[Mark]
) -> Attempt:
    """Only a search at a greater height changes its times, and with them where a moving vessel is met."""
    if uav.latest_landing <= limits.landing:
        limits = Limits(limits.deadlines, uav.latest_landing)
    marks = pulled_in(scenario, uav, runway.added_to(marks, uav), turning)
    return Attempt(uav, route_through(scenario, uav, marks), limits)


def _delay_faults(uav: Uav, route: Route, path: TimedPath, punctuality: Punctuality, limits: Limits) -> Iterator[str]:
    """Of the time that turns cost, where the legs are too short to make up for it."""
    delays = punctuality.delays[[*path.stop_rows, -1]].tolist()
    titles = [*(f"the deadline of {stop.vessel}" for stop in route.stops), "its endurance"]
    for title, delay, spare in zip(
        titles, delays, Limits(limits.deadlines, uav.latest_landing).spare(route), strict=True
    ):
        if spare > -LEAST_GAIN and delay - spare > IN_HAND:
            yield f"{route.name} loses {3600 * delay:.0f} s in turns and loiters, and so misses {title}"


def _with_margins(
    scenario: Scenario, uav: Uav, turning: Turning, runway: Runway, limits: Limits, marks: list[Mark]
) -> Attempt:
    uav, marks = cleared(scenario, uav, marks, turning, runway)
    if uav.latest_landing <= limits.landing:
        limits = Limits(limits.deadlines, uav.latest_landing)
    marks = _fitted(scenario, uav, runway.added_to(marks, uav), turning)
    marks = _with_holds_on_time(scenario, uav, marks, turning)
    marks = _in_time(scenario, uav, marks, turning, limits.before_searches(marks))
    return Attempt(uav, route_through(scenario, uav, marks), limits)


def _fitted(scenario: Scenario, uav: Uav, marks: list[Mark], turning: Turning) -> list[Mark]:
    """With stops inside the narrowed ranges. Where a range is too small for that, the aircraft flies on over it."""
    marks = pulled_in(scenario, uav, marks, turning)
    if not turning.cut:
        return marks
    courses = timed_path(scenario, route_through(scenario, uav, marks)).courses[1:-1].tolist()
    fitted = []
    for mark, course in zip(marks, courses, strict=True):
        if not mark.contact or turning.narrowed(mark.contact, bool(mark.stay)).contact_range:
            fitted.append(mark)
            continue
        beyond = Mark(step(mark.position, course, OVERFLIGHT * turning.cut))
        fitted += [beyond, mark] if mark.stay else [mark, beyond]
    return pulled_in(scenario, uav, fitted, turning)


def _with_holds_on_time(scenario: Scenario, uav: Uav, marks: list[Mark], turning: Turning) -> list[Mark]:
    """A hold gives back what the margins have cost, and so ends when the plan's does, unless a limit forbids that."""
    clearance = Clearance(WELL_INSIDE + turning.cut, MOVING_MARGIN)
    for index, mark in enumerate(marks):
        if mark.hold_ends is None:
            continue
        leaves = float(timed_path(scenario, route_through(scenario, uav, marks)).departures[index + 1])
        on_time = marks[index]._replace(hold=max(0.0, mark.hold - (leaves - mark.hold_ends)))
        trial = pulled_in(scenario, uav, [*marks[:index], on_time, *marks[index + 1 :]], turning)
        if _is_clear(scenario, route_through(scenario, uav, trial), clearance):
            marks = trial
    return marks


def _is_clear(scenario: Scenario, route: Route, clearance: Clearance) -> bool:
    """Of closed areas, and of winds that are too strong."""
    return not (grazed(scenario, route, clearance) or any(wind_breaches(scenario, route)))


def _in_time(scenario: Scenario, uav: Uav, marks: list[Mark], turning: Turning, limits: Limits) -> list[Mark]:
    """A plan may meet a deadline to the second. Stops then slide in their ranges to win back what the margins cost."""
    met, overrun = limits.deadlines, limits.overrun
    stop_marks = [index for index, mark in enumerate(marks) if mark.vessel]

    def is_clear(route: Route) -> bool:
        return _is_clear(scenario, route, Clearance(WELL_INSIDE + EARLY_TURN))

    route = route_through(scenario, uav, marks)
    for _ in range(MOST_SLIDES):
        if not overrun(route) or len(stop_marks) > MOST_SLIDING:
            break
        late = [number for number, stop in enumerate(route.stops) if stop.arrival > met[number]]
        leading_up = stop_marks[: late[0] + 1] if late else stop_marks
        trials = [trial for index in leading_up[-3:] for trial in _slid(scenario, uav, marks, index, turning)]
        routes = [route_through(scenario, uav, trial) for trial in trials]
        better = sorted((one for one in routes if overrun(one) < overrun(route) - LEAST_GAIN), key=overrun)
        if not (best := next(filter(is_clear, better), None)):
            break
        marks, route = trials[routes.index(best)], best
    return marks


def _slid(scenario: Scenario, uav: Uav, marks: list[Mark], index: int, turning: Turning) -> Iterator[list[Mark]]:
    """`marks`, with one stop at each of some other places in its range."""
    mark = marks[index]
    room = turning.narrowed(mark.contact, bool(mark.stay)).contact_range if mark.contact else 0.0
    for share, course in SLIDES if room else ():
        moved = mark._replace(position=step(mark.position, course, share * room))
        yield pulled_in(scenario, uav, [*marks[:index], moved, *marks[index + 1 :]], turning)


def _faults(scenario: Scenario, planned: Route, route: Route, turning: Turning) -> Iterator[str]:
    # Where a search begins is a rule for plans, and no limit of a flight.
    harmless = [one for one in range_breaches(scenario, route) if route.stops_and_patterns[one.stop][1]]
    found = [breach.message for breach in breaches(scenario, route) if breach not in harmless]
    yield from found
    first, radius = first_stops([route]), turning.loiter_radius
    for before, (stop, pattern) in zip(planned.stops, route.stops_and_patterns, strict=True):
        vessel = scenario.vessel_by_id[stop.vessel]
        if scenario.allow_late and is_late(scenario, stop, first) and not lateness(scenario, before):
            yield f"{route.name} reaches {vessel.id} {3600 * lateness(scenario, stop):.0f} s after its deadline"
        if vessel.on_scene and not pattern and exceeds(radius, vessel.contact_range):
            yield f"{route.name} flies over {vessel.id}, but {CIRCLES_OUTSIDE}, {1000 * radius:.0f} m away"
    if not scenario.environment.closed_areas:
        return
    for place, laps in _loiters(scenario, route, radius) if radius else ():
        for closure in scenario.environment.closures(laps):
            yield f"the loiter circle of {route.name} at {place} enters {closure.title}"
    if not any(" enters " in message for message in found):
        yield from _near_misses(scenario, route, turning.cut)


def _near_misses(scenario: Scenario, route: Route, cut: float) -> Iterator[str]:
    within_a_turn = grazed(scenario, route, Clearance(cut)) if cut else []
    for title in within_a_turn:
        yield f"{route.name} passes within {1000 * cut:.0f} m of {title}, so an early turn may enter it"
    for title in grazed(scenario, route, Clearance(cut, MOVING_MARGIN)):
        if title not in within_a_turn:
            near = f"{route.name} passes within {1000 * (cut + MOVING_MARGIN):.0f} m of {title}"
            yield f"{near}, which moves, so it may enter it if it is a little early or late"


def _loiters(scenario: Scenario, route: Route, radius: float) -> Iterator[tuple[str, Trail]]:
    """Each place that the aircraft circles, in words, and its laps there."""
    path, speed = timed_path(scenario, route), scenario.uav_by_id[route.uav].speed
    centres = as_positions(path.positions, geographic=True)
    held = np.flatnonzero(path.holds).tolist()
    places = {row: f"its hold at {scenario.units.position(centres[row])}" for row in held}
    for row, stop in zip(path.stop_rows.tolist(), route.stops, strict=True):
        if path.departures[row] > path.arrivals[row]:
            places[row] = stop.vessel
    if route.lands:
        places[len(centres) - 1] = "the rendezvous"
    for row, place in sorted(places.items()):
        begin, end, lap_time = path.arrivals[row], path.departures[row], 2 * math.pi * radius / speed
        laps = min(MOST_LAPS, 1 + int((end - begin) / lap_time))
        points = np.tile(circle(centres[row], radius, LOITER_CORNERS)[:-1], (laps, 1))
        yield place, Trail(np.linspace(begin, max(end, begin + lap_time), len(points)), points, geographic=True)
