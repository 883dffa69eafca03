"""A planned route, moved so that a real aircraft holds it: well inside each range, and well clear of each area."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from deap_msr.model.aiming import aimed
from deap_msr.model.areas import KM_PER_DEGREE, Area, Polygon, Round
from deap_msr.model.environment import INSTANT, Wind
from deap_msr.model.flight import fly, plan_of, timed_path, trail
from deap_msr.model.geometry import LatLon, Position, as_array, azimuths, circle, step
from deap_msr.model.limits import TRAIL_SPACING, breaches, exceeds, incursions
from deap_msr.model.plan import Route
from deap_msr.model.scenario import Scenario, Uav, Vessel
from deap_msr.model.track import Trail
from deap_msr.model.triage import lateness

AIRFRAMES = ("multicopter", "fixed-wing", "vtol")
# Lengths are km.
WELL_INSIDE = 0.06
EARLY_TURN = 0.1
CLIMB_OUT, VTOL_APPROACH = 0.3, 0.4
FINAL_HEIGHT, GLIDE_SLOPE, DESCENT_SLOPE = 0.04, math.radians(4), math.radians(6)
BANK = math.radians(30)
LOITER_CORNERS = 24
MOST_SLIDES, MOST_SLIDING = 8, 40
TIMING = 1 / 60
"""Hours by which an arrival may be off, during which a vessel moves on."""


class Flight(NamedTuple):
    route: Route
    """With the climb-out and the approach among its turns."""
    heights: dict[Position, float]
    """Of the approach's points, in km above home."""
    climb_out: Position | None
    loiter_radius: float
    faults: list[str]


def flyable(scenario: Scenario, planned: Route, airframe: str, height: float) -> Flight:
    uav, winged = scenario.uav_by_id[planned.uav], airframe != "multicopter"
    airspeed = uav.speed / 3.6 if scenario.has_speed else 25.0
    radius = max(0.08, math.ceil(airspeed**2 / (9.81 * math.tan(BANK)) / 10) / 100) * winged
    cut = EARLY_TURN * winged
    vessels = [_narrowed(scenario.vessel_by_id[stop.vessel], cut, radius) for stop in planned.stops]
    climb_out, heights = _ends(scenario, planned, airframe, height)
    route = _cleared(scenario, planned, vessels, cut, radius, climb_out, next(iter(heights), None))
    vias = [list(turns) for turns in route.vias or [()] * (len(vessels) + 1)]
    vias[0][:0] = [climb_out] if climb_out else []
    vias[-1] += heights
    route = _in_time(scenario, uav, vessels, _fitted(scenario, uav, vessels, route, vias, cut), planned)
    return Flight(route, heights, climb_out, radius, list(_faults(scenario, planned, route, cut, radius)))


def station_winds(scenario: Scenario, route: Route) -> tuple[Wind | None, Wind | None]:
    """At the take-off, and at the landing."""
    uav = scenario.uav_by_id[route.uav]
    return scenario.environment.wind_at(uav.home, uav.ready), scenario.environment.wind_at(uav.home, route.landing)


def _narrowed(vessel: Vessel, cut: float, radius: float) -> Vessel:
    moving = vessel.track.top_speed * TIMING
    inset = WELL_INSIDE + max(cut, radius * bool(vessel.on_scene)) + moving
    return replace(vessel, contact_range=max(0.0, vessel.contact_range - inset), deadline=math.inf)


def _ends(
    scenario: Scenario, route: Route, airframe: str, height: float
) -> tuple[Position | None, dict[Position, float]]:
    """The point of the climb-out, and the approach's points with their heights. Both face the wind, if there is one."""
    uav = scenario.uav_by_id[route.uav]
    if airframe == "multicopter":
        return None, {}
    home, path = as_array([uav.home]), timed_path(scenario, route)
    away = path.positions[np.abs(path.positions - home).max(axis=1) > 1e-6]
    out, back = azimuths(home, away[[0, -1]]) if len(away) else (0.0, 180.0)
    take_off_wind, landing_wind = station_winds(scenario, route)
    if take_off_wind:
        out = take_off_wind.direction
    if landing_wind:
        back = landing_wind.direction + 180
    final = min(FINAL_HEIGHT, height)
    glide = final / math.tan(GLIDE_SLOPE)
    points = {glide + max(0.4, (height - final) / math.tan(DESCENT_SLOPE)): height, glide: final}
    points = points if airframe == "fixed-wing" else {VTOL_APPROACH: height}
    heights = {step(uav.home, back, km): above for km, above in points.items()}
    return None if uav.airborne else step(uav.home, out, CLIMB_OUT), heights


def _widened(area: Area, km: float) -> Area:
    if isinstance(area, Round):
        return replace(area, track=tuple(one._replace(radius=one.radius and one.radius + km) for one in area.track))
    from shapely import affinity

    across = math.cos(math.radians(max(abs(corner[0]) for corner in area.corners)))
    shape = affinity.scale(area.shape, across, origin=(0, 0)).buffer(
        km / KM_PER_DEGREE, join_style="mitre", mitre_limit=2
    )
    corners = [LatLon(lat, (x / across + 180) % 360 - 180) for x, lat in shape.exterior.coords[:-1]]
    return Polygon(tuple(corners), area.name)


def _cleared(
    scenario: Scenario,
    planned: Route,
    vessels: list[Vessel],
    cut: float,
    radius: float,
    first: Position | None,
    last: Position | None,
) -> Route:
    """The same stops in the same order, by ways round wider areas; or `planned`, if there are none such."""
    closed = scenario.environment.closed_areas
    if not closed:
        return planned
    from deap_msr.search.space import SearchSpace  # Only this needs the kernels.

    uav, loiter = scenario.uav_by_id[planned.uav], radius * any(vessel.on_scene for vessel in vessels)
    station = replace(uav.station, position=last or uav.home)
    ready = uav.ready + (CLIMB_OUT / uav.speed if first else 0.0)
    probe = Uav(uav.id, station, uav.speed, ready=ready, airborne=first or uav.start)
    at_start = Trail.at_rest(probe.start, ready, ready + INSTANT)
    at_home = Trail.at_rest(probe.home, 0, INSTANT)
    for clearance in (WELL_INSIDE + max(cut, loiter), WELL_INSIDE + cut):
        wider = [_widened(area, clearance + 0.3 * area.moves) for area in closed]
        areas = [
            own if wide.spells(at_start) or (not own.moves and wide.spells(at_home)) else wide
            for own, wide in zip(closed, wider, strict=True)
        ]
        space = SearchSpace(
            replace(scenario, stations=(station,), fleet=(probe,), vessels=tuple(vessels), no_fly=tuple(areas))
        )
        problem, genes = replace(space.problem, lingers=True), space.genes(plan_of(scenario, [planned], ()))
        if len(space.vessels) < len(vessels):
            continue
        for number in genes[1]:  # A stop at an area's edge turns along its range until it is clear.
            angle = genes[2][number]
            for turn in (0, *(side * 0.2 * 1.5**power for power in range(17) for side in (1, -1))):
                genes[2][number] = angle + turn
                if problem.visits_and_turns(genes)[0]["served"][number]:
                    break
        plan = space.plan(problem, genes) if vessels else space.plan_of([])
        if not plan.unserved:
            return plan.routes[0]
    return planned


def _fitted(
    scenario: Scenario, uav: Uav, vessels: list[Vessel], route: Route, vias: list[list[Position]], cut: float
) -> Route:
    """With stops inside the narrowed ranges. Where a range is too small for that, the aircraft flies on over it."""
    positions = [stop.position for stop in route.stops]
    for overflying in (bool(cut), False):
        positions = list(aimed(scenario, uav, vessels, positions, vias))
        route = fly(scenario, uav, vessels, positions, vias)
        path = timed_path(scenario, route)
        for index, stop in enumerate(route.stops if overflying else ()):
            if not vessels[index].contact_range:
                beyond = step(stop.position, path.courses[path.stop_rows[index]], 1.5 * cut)
                if vessels[index].on_scene:
                    vias[index].append(beyond)
                else:
                    vias[index + 1].insert(0, beyond)
    return route


def _in_time(scenario: Scenario, uav: Uav, vessels: list[Vessel], route: Route, planned: Route) -> Route:
    """A plan may meet a deadline to the second. Stops then slide in their ranges to win back what the margins cost."""
    met = [
        math.inf if lateness(scenario, stop) else scenario.vessel_by_id[stop.vessel].deadline for stop in planned.stops
    ]

    def overrun(candidate: Route) -> float:
        late = sum(max(0.0, stop.arrival - deadline) for stop, deadline in zip(candidate.stops, met, strict=True))
        return late + max(0.0, candidate.landing - uav.ready + uav.reserve - uav.endurance)

    steps = [(share, course) for share in (0.01, 0.05, 0.2) for course in range(0, 360, 45)]
    for _ in range(MOST_SLIDES):
        late = [index for index, stop in enumerate(route.stops) if stop.arrival > met[index]]
        if not overrun(route) or len(vessels) > MOST_SLIDING:
            break
        positions, candidates = [stop.position for stop in route.stops], []
        for index in range(max(0, late[0] - 2), late[0] + 1) if late else range(len(vessels))[-3:]:
            for share, course in steps if vessels[index].contact_range else ():
                moved = step(positions[index], course, share * vessels[index].contact_range)
                trial = [*positions[:index], moved, *positions[index + 1 :]]
                trial = list(aimed(scenario, uav, vessels, trial, route.vias))
                candidates.append(fly(scenario, uav, vessels, trial, route.vias))
        better = sorted((one for one in candidates if overrun(one) < overrun(route) - 1e-6), key=overrun)
        if not (clear := next((one for one in better if not _grazed(scenario, one, WELL_INSIDE + EARLY_TURN)), None)):
            break
        route = clear
    return route


def _grazed(scenario: Scenario, route: Route, km: float) -> list[str]:
    """The areas that it passes within `km` of."""
    wider = replace(scenario, no_fly=tuple(_widened(area, km) for area in scenario.environment.closed_areas))
    airborne = bool(scenario.uav_by_id[route.uav].airborne)
    return [title for _, title in incursions(wider, trail(scenario, route, TRAIL_SPACING), airborne)]


def _faults(scenario: Scenario, planned: Route, route: Route, cut: float, radius: float) -> Iterator[str]:
    found = [breach.message for breach in breaches(scenario, route)]
    yield from found
    for before, stop in zip(planned.stops, route.stops, strict=True):
        vessel = scenario.vessel_by_id[stop.vessel]
        if scenario.allow_late and lateness(scenario, stop) and not lateness(scenario, before):
            yield f"{route.uav} reaches {vessel.id} {3600 * lateness(scenario, stop):.0f} s after its deadline"
        if vessel.on_scene and exceeds(radius, vessel.contact_range):
            yield f"{route.uav} flies over {vessel.id}, but circles outside its range, {1000 * radius:.0f} m away"
        if vessel.on_scene and radius:
            times = np.linspace(stop.arrival, stop.arrival + vessel.on_scene, LOITER_CORNERS + 1)
            ring = Trail(times, circle(stop.position, radius, LOITER_CORNERS), geographic=True)
            for closure in scenario.environment.closures(ring):
                yield f"the loiter circle of {route.uav} at {vessel.id} enters {closure.title}"
    if cut and scenario.environment.closed_areas and not any(" enters " in message for message in found):
        for title in _grazed(scenario, route, cut):
            yield f"{route.uav} passes within {1000 * cut:.0f} m of {title}, so an early turn may enter it"
