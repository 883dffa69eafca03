"""A planned route, moved so that a real aircraft holds it: well inside each range, and well clear of each area."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from deap_msr.export.clearing import MOVING_MARGIN, Clearance, cleared, grazed
from deap_msr.export.marks import WELL_INSIDE, Mark, Turning, marks_of, pulled_in, route_through
from deap_msr.export.runway import Runway, gliding, has_wind_turned, runway_for
from deap_msr.model.flight import TimedPath, timed_path, uav_on
from deap_msr.model.geometry import as_positions, circle, step
from deap_msr.model.limits import breaches, exceeds, wind_breaches
from deap_msr.model.pattern_limits import turn_radius
from deap_msr.model.plan import Plan, Route
from deap_msr.model.scenario import Scenario, Uav
from deap_msr.model.track import Trail
from deap_msr.model.triage import lateness

AIRFRAMES = ("multicopter", "fixed-wing", "vtol")
# Lengths are km.
EARLY_TURN, TIGHTEST_LOITER = 0.1, 0.08
OVERFLIGHT = 1.5
"""Early turns by which a point lies beyond a vessel that must be flown over."""
USUAL_AIRSPEED = 90.0
"""km/h, for a scenario without a speed."""
LOITER_CORNERS, MOST_LAPS = 24, 200
MOST_SLIDES, MOST_SLIDING = 8, 40
SLIDES = [(share, course) for share in (0.01, 0.05, 0.2) for course in range(0, 360, 45)]
"""Each is a share of the stop's range, and a course."""
LEAST_GAIN = 1e-6
"""Hours."""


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


def flights_of(scenario: Scenario, plan: Plan, airframe: str, height: float) -> Iterator[Flight]:
    """One for each route. A mission that lands later than planned puts off the next, so the turnaround is whole."""
    ready: dict[str, float] = {}
    for planned in plan.routes:
        launch = max(uav_on(scenario, planned).ready, ready.get(planned.uav, 0.0))
        flight = _flyable(scenario, planned, launch, airframe, runway_for(scenario, planned, airframe, height))
        if airframe != "multicopter" and has_wind_turned(scenario, planned, flight.route):
            flight = _flyable(scenario, planned, launch, airframe, runway_for(scenario, flight.route, airframe, height))
        ready[planned.uav] = flight.route.landing + scenario.turnaround_of(flight.uav)
        yield flight


def _flyable(scenario: Scenario, planned: Route, launch: float, airframe: str, runway: Runway) -> Flight:
    uav = scenario.uav_by_id[planned.uav]
    marks, turning = marks_of(scenario, planned), _turning(scenario, uav, airframe)
    if airframe == "fixed-wing":
        uav = gliding(scenario, uav, runway, planned)
    scenario = replace(scenario, fleet=(uav,), vessels=tuple(mark.vessel for mark in marks if mark.vessel))
    uav, marks = cleared(scenario, uav.for_sortie(planned.sortie, launch), marks, turning, runway)
    marks = _fitted(scenario, uav, runway.added_to(marks, uav), turning)
    marks = _with_holds_on_time(scenario, uav, marks, turning)
    route = route_through(scenario, uav, _in_time(scenario, uav, marks, turning, planned))
    path, faults = timed_path(scenario, route), list(_faults(scenario, planned, route, turning))
    return Flight(planned, route, uav, path, runway, turning.loiter_radius, faults)


def _turning(scenario: Scenario, uav: Uav, airframe: str) -> Turning:
    if airframe == "multicopter":
        return Turning(0.0, 0.0)
    airspeed = uav.speed if scenario.has_speed else USUAL_AIRSPEED
    tens_of_metres = math.ceil(100 * turn_radius(airspeed))
    return Turning(EARLY_TURN, max(TIGHTEST_LOITER, tens_of_metres / 100))


def _fitted(scenario: Scenario, uav: Uav, marks: list[Mark], turning: Turning) -> list[Mark]:
    """With stops inside the narrowed ranges. Where a range is too small for that, the aircraft flies on over it."""
    marks = pulled_in(scenario, uav, marks, turning)
    if not turning.cut:
        return marks
    courses = timed_path(scenario, route_through(scenario, uav, marks)).courses[1:-1].tolist()
    fitted = []
    for mark, course in zip(marks, courses, strict=True):
        if not mark.vessel or turning.narrowed(mark.vessel, bool(mark.stay)).contact_range:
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


def _in_time(scenario: Scenario, uav: Uav, marks: list[Mark], turning: Turning, planned: Route) -> list[Mark]:
    """A plan may meet a deadline to the second. Stops then slide in their ranges to win back what the margins cost."""
    met = [
        math.inf if lateness(scenario, stop) else scenario.vessel_by_id[stop.vessel].deadline for stop in planned.stops
    ]
    stop_marks = [index for index, mark in enumerate(marks) if mark.vessel]

    def overrun(route: Route) -> float:
        late = sum(max(0.0, stop.arrival - deadline) for stop, deadline in zip(route.stops, met, strict=True))
        return late + max(0.0, route.landing - uav.latest_landing)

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
    room = turning.narrowed(mark.vessel, bool(mark.stay)).contact_range if mark.vessel else 0.0
    for share, course in SLIDES if room else ():
        moved = mark._replace(position=step(mark.position, course, share * room))
        yield pulled_in(scenario, uav, [*marks[:index], moved, *marks[index + 1 :]], turning)


def _faults(scenario: Scenario, planned: Route, route: Route, turning: Turning) -> Iterator[str]:
    found, radius = [breach.message for breach in breaches(scenario, route)], turning.loiter_radius
    yield from found
    for before, stop in zip(planned.stops, route.stops, strict=True):
        vessel = scenario.vessel_by_id[stop.vessel]
        if scenario.allow_late and lateness(scenario, stop) and not lateness(scenario, before):
            yield f"{route.name} reaches {vessel.id} {3600 * lateness(scenario, stop):.0f} s after its deadline"
        if vessel.on_scene and exceeds(radius, vessel.contact_range):
            yield f"{route.name} flies over {vessel.id}, but circles outside its range, {1000 * radius:.0f} m away"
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
