"""The limits that a mission breaks, though its plan holds them."""

import math
from collections.abc import Iterator

import numpy as np

from deap_msr.export.clearing import grazed
from deap_msr.export.deadlines import LEAST_GAIN, Limits, is_late
from deap_msr.export.punctuality import Punctuality
from deap_msr.model.clearances import MOVING_MARGIN, Clearance, Turning
from deap_msr.model.flight import TimedPath, timed_path
from deap_msr.model.geometry import as_positions, circle
from deap_msr.model.limits import breaches, exceeds, range_breaches
from deap_msr.model.plan import Route, first_stops
from deap_msr.model.scenario import Scenario, Uav
from deap_msr.model.track import Trail
from deap_msr.model.triage import lateness

IN_HAND = 5 / 3600
"""Hours that an airframe's climb and descent each leave to spare."""
CIRCLES_OUTSIDE = "circles outside its range"
"""The fault that no other plan for the same scenario can mend."""
LOITER_CORNERS, MOST_LAPS = 24, 200


def faults_of(scenario: Scenario, planned: Route, route: Route, turning: Turning) -> Iterator[str]:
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


def delay_faults(uav: Uav, route: Route, path: TimedPath, punctuality: Punctuality, limits: Limits) -> Iterator[str]:
    """Of the time that turns cost, where the legs are too short to make up for it."""
    delays = punctuality.delays[[*path.stop_rows, -1]].tolist()
    titles = [*(f"the deadline of {stop.vessel}" for stop in route.stops), "its endurance"]
    spares = Limits(limits.deadlines, uav.latest_landing).spare(route)
    for title, delay, spare in zip(titles, delays, spares, strict=True):
        if spare > -LEAST_GAIN and delay - spare > IN_HAND:
            yield f"{route.name} loses {3600 * delay:.0f} s in turns and loiters, and so misses {title}"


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
