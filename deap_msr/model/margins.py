"""How much later a route could be flown before it breaks a limit."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from deap_msr.model.areas import GRAZE, Round, area_title, shares_within
from deap_msr.model.boxes import Boxes
from deap_msr.model.flight import trail, uav_on
from deap_msr.model.geometry import ROUGH_SHARE, distances, offsets, rough_distances
from deap_msr.model.limits import exceeds
from deap_msr.model.plan import Route, first_stops
from deap_msr.model.scenario import TRAIL_SPACING, Scenario
from deap_msr.model.searches import searches_of
from deap_msr.model.track import Trail

SLIM_MARGIN = 10.0
"""Minutes. A smaller margin is marked, as a slow take-off or a stronger wind uses it up."""
LOOK_AHEAD = 12.0
"""Hours. An area that would meet a route only after a longer delay sets no margin."""
AREA_STEP = 1.0
"""Hours for which an area's course counts as straight. A storm's bends by some metres in that time."""
POINTS_PER_RADIUS = 20
"""A route is held against a circle at points so close that the edge bulges between two by 0.03% of its radius."""
MOST_POINTS = 2000
COARSE_SPACING = 100.0
"""km between the points of a first look, which rules out the areas that stay far away."""


class Margin(NamedTuple):
    minutes: float
    """Below 0 only for a UAV that cannot get home within its endurance."""
    limit: Literal["endurance", "deadline", "area", "station"]
    """An "area" meets the route in flight. With "station", it closes the place of the landing."""
    subject: str = ""
    """The vessel that has the deadline, or the title of the area."""


def tightest_margin(scenario: Scenario, route: Route, among: Sequence[Route] = ()) -> Margin | None:
    """None if nothing limits the route. The endurance is that after the reserve, and a missed deadline is left out.

    So is an endurance that a search fills. A vessel's deadline is for its first arrival, `among` the plan's routes.
    """
    margins = list(_to_deadlines(scenario, route, among))
    if not is_filled_by_search(scenario, route):
        margins = [*_to_endurance(scenario, route), *margins]
    horizon = min([LOOK_AHEAD, *(margin.minutes / 60 for margin in margins)])
    if horizon > 0:
        margins += _to_closed_station(scenario, route, horizon)
        margins += _to_moving_areas(scenario, route, horizon)
    return min(margins, key=lambda margin: margin.minutes, default=None)


def is_filled_by_search(scenario: Scenario, route: Route) -> bool:
    """Whether its margin to the endurance is slim only because of searches, which can be cut short."""
    if not route.patterns:
        return False
    spare = uav_on(scenario, route).latest_landing - route.landing
    searching = sum(search.ends - search.begins for search in searches_of(scenario, [route]))
    return 60 * spare < SLIM_MARGIN <= 60 * (spare + searching)


def _to_endurance(scenario: Scenario, route: Route) -> Iterator[Margin]:
    latest = uav_on(scenario, route).latest_landing
    if latest < math.inf:
        spare = latest - route.landing
        yield Margin(60 * (spare if exceeds(route.landing, latest) else max(0.0, spare)), "endurance")


def _to_deadlines(scenario: Scenario, route: Route, among: Sequence[Route]) -> Iterator[Margin]:
    first = first_stops([route, *among]) if route.patterns else {}
    for stop in (stop for stop in route.stops if first.get(stop.vessel, stop) is stop):
        deadline = scenario.vessel_by_id[stop.vessel].deadline
        if deadline < math.inf and not exceeds(stop.arrival, deadline):
            yield Margin(60 * max(0.0, deadline - stop.arrival), "deadline", stop.vessel)


def _to_closed_station(scenario: Scenario, route: Route, horizon: float) -> Iterator[Margin]:
    """A ship may also sail into an area that is at rest."""
    station = scenario.uav_by_id[route.uav].station
    closing = scenario.environment.with_only(lambda area: area.moves or station.moves)
    if closing.closed_areas:
        after_landing = station.track.during(route.landing, route.landing + horizon, TRAIL_SPACING)
        for title, spells in closing.closures(after_landing):
            yield Margin(60 * (spells[0][0] - route.landing), "station", title)


def _to_moving_areas(scenario: Scenario, route: Route, horizon: float) -> Iterator[Margin]:
    areas = enumerate(scenario.environment.closed_areas, 1)
    moving = {number: area for number, area in areas if isinstance(area, Round) and area.moves}
    if not moving:
        return
    flown = trail(scenario, route, COARSE_SPACING)
    for number, area in moving.items():
        circles = _in_steps(area.trail, route.launch, route.landing + horizon)
        if not _may_meet(flown, circles):
            continue
        spacing = max(circles.radii_at(circles.times).max() / POINTS_PER_RADIUS, route.distance / MOST_POINTS, GRAZE)
        points = _with_points_every(trail(scenario, route, max(spacing, TRAIL_SPACING)), spacing)
        delays = _delays_until_covered(points, circles)
        if delays.min() <= horizon:
            is_at_landing = delays[-1] <= delays.min()
            yield Margin(60 * float(delays.min()), "station" if is_at_landing else "area", area_title(area, number))


def _in_steps(track: Trail, begin: float, end: float) -> Trail:
    times = np.union1d(track.during(begin, end).times, np.arange(begin, end, AREA_STEP))
    return Trail(times, track.positions_at(times), track.geographic, track.radii_at(times))


def _with_points_every(flown: Trail, spacing: float) -> Trail:
    along = np.append(0.0, _piece_lengths(flown).cumsum())
    times = np.union1d(flown.times, np.interp(np.arange(0, along[-1], spacing), along, flown.times))
    return Trail(times, flown.positions_at(times), flown.geographic)


def _piece_lengths(track: Trail) -> np.ndarray:
    return rough_distances(track.positions[:-1], track.positions[1:], track.geographic)


def _pairs_within(km: float, points: Trail, circles: Trail) -> tuple[np.ndarray, np.ndarray]:
    """The indices of each point and each step of the circle whose edge may come so near it."""
    centres, radii = circles.positions[:-1], circles.radii_at(circles.times)
    reaches = _piece_lengths(circles) / ROUGH_SHARE + np.maximum(radii[:-1], radii[1:]) + km
    steps = Boxes.of_places(centres, points.geographic).grown(reaches)
    point, step = np.nonzero(steps.overlaps(Boxes.of_places(points.positions, points.geographic)))
    is_near = ROUGH_SHARE * rough_distances(centres[step], points.positions[point], points.geographic) < reaches[step]
    return point[is_near], step[is_near]


def _may_meet(flown: Trail, circles: Trail) -> bool:
    longest_piece = distances(flown.positions[:-1], flown.positions[1:], flown.geographic).max()
    near_points, _ = _pairs_within(longest_piece / 2, flown, circles)
    return len(near_points) > 0


def _delays_until_covered(points: Trail, circles: Trail) -> np.ndarray:
    """For each point, the hours from its own time until the circle covers it; infinite if it never does."""
    point, step = _pairs_within(0.0, points, circles)
    is_to_come = circles.times[step + 1] > points.times[point]
    point, step = point[is_to_come], step[is_to_come]
    delays = np.full(len(points.times), math.inf)
    if not len(point):
        return delays
    inner = np.maximum(0, circles.radii_at(circles.times) - GRAZE)
    away = offsets(circles.positions[step], points.positions[point], points.geographic)
    moves = offsets(circles.positions[:-1], circles.positions[1:], points.geographic)
    shares = shares_within(away, -moves[step], inner[step], np.diff(inner)[step])
    begins, ends = (circles.times[step, None] + shares * np.diff(circles.times)[step, None]).T
    passed = points.times[point]
    covers = (ends > begins) & (ends > passed)
    np.minimum.at(delays, point[covers], np.maximum(0, begins - passed)[covers])
    return delays
