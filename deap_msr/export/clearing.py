"""Ways and take-off times that keep a real aircraft well clear of closed areas."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from deap_msr.export.marks import Mark, marks_of, pattern_spans, pulled_in, route_through
from deap_msr.export.runway import Runway
from deap_msr.export.skirting import SLACK, skirted, with_room_to_turn
from deap_msr.model.areas import Area
from deap_msr.model.clearances import MOVING_MARGIN, WELL_INSIDE, Clearance, Turning
from deap_msr.model.environment import INSTANT
from deap_msr.model.flight import plan_of, timed_path, trail, uav_on
from deap_msr.model.limits import TRAIL_SPACING, incursions
from deap_msr.model.plan import Route
from deap_msr.model.scenario import Scenario, Station, Uav, Vessel
from deap_msr.model.track import Trail

if TYPE_CHECKING:
    from deap_msr.search.problem import Problem

TAKE_OFF_DELAYS = [minutes / 60 for minutes in (*range(10), *range(10, 61, 5))]
"""Hours. A storm draws clear of a ship on its own course slowly; after an hour it is left to the warnings."""
TURNS_ALONG_RANGE = (0, *(side * 0.2 * 1.5**power for power in range(17) for side in (1, -1)))
"""Degrees, out to the far side of the range."""
SHORT_WAIT = 5 / 60
"""Hours. A stop that would need a longer wait for its margin is better moved along its range."""
HOLD_LEEWAY = 2.0
"""A hold that is at no vessel may move by so many clearances."""


def grazed(scenario: Scenario, route: Route, clearance: Clearance) -> list[str]:
    """The areas that it passes nearer than that."""
    areas = tuple(map(clearance.around, scenario.environment.closed_areas))
    flown, airborne = trail(scenario, route, TRAIL_SPACING), bool(uav_on(scenario, route).airborne)
    return [title for _, title in incursions(replace(scenario, no_fly=areas), flown, airborne)]


def cleared(
    scenario: Scenario, uav: Uav, marks: list[Mark], turning: Turning, runway: Runway
) -> tuple[Uav, list[Mark]]:
    """The same stops and holds in the same order, by ways round wider areas; or `marks`, if they are clear or must do.

    Where the scenario allows waits, the take-off may be later and a hold longer.
    """
    if not scenario.environment.closed_areas:
        return uav, marks
    if any(mark.searches for mark in marks):  # Even where its legs are clear, a pattern's turns may not be.
        marks = _with_patterns_clear(scenario, uav, marks, turning, runway, _clearances(scenario, marks, turning)[0])
    climb_out = runway.climb_out_length * len(runway.climb_out(uav))
    as_planned = route_through(scenario, uav, pulled_in(scenario, uav, runway.added_to(marks, uav), turning))
    for clearance in _clearances(scenario, marks, turning):
        if not grazed(scenario, as_planned, clearance):
            break
        delayed = _after_moving_areas(scenario, uav, clearance._replace(km=clearance.km + climb_out))
        if (found := _around(scenario, delayed, marks, turning, runway, clearance)) is None:
            continue
        start = _between_runways(scenario, delayed, runway).start
        if found and not uav.airborne and not found[0].vessel and found[0].position == start:
            return replace(delayed, ready=delayed.ready + found[0].hold), found[1:]  # That wait is on the ground.
        return delayed, found
    return uav, marks


def _around(
    scenario: Scenario, uav: Uav, marks: list[Mark], turning: Turning, runway: Runway, clearance: Clearance
) -> list[Mark] | None:
    """With new ways before, between and after the patterns."""
    whole = _between_runways(scenario, uav, runway)
    if not any(mark.searches for mark in marks):
        return _rerouted(_wider(scenario, whole, clearance), marks, turning, clearance)
    found: list[Mark] = []
    probe, done = whole, 0
    for span in pattern_spans(marks).values():
        to_search = replace(probe, station=Station(uav.station.id, marks[span.start].position), descent=0.0)
        if (way := _transit(scenario, to_search, marks[done : span.start], turning, clearance)) is None:
            return None
        found += [*way, *marks[span.start : span.stop]]
        so_far = route_through(scenario, uav, [*map(Mark, runway.climb_out(uav)), *found])
        probe = replace(whole, airborne=found[-1].position, ready=float(timed_path(scenario, so_far).departures[-2]))
        done = span.stop
    if (way := _transit(scenario, probe, marks[done:], turning, clearance)) is None:
        return None
    # The new ways have changed the hours at which the patterns pass an area that moves.
    return _with_patterns_clear(scenario, uav, [*found, *way], turning, runway, clearance)


def _with_patterns_clear(
    scenario: Scenario, uav: Uav, marks: list[Mark], turning: Turning, runway: Runway, widest: Clearance
) -> list[Mark]:
    """By the widest clearance that there is room for; or `marks`, if there is none."""
    areas, flown = scenario.environment.closed_areas, runway.added_to(marks, uav)
    for clearance in dict.fromkeys((widest, *(one for one in _clearances(scenario, marks, turning) if one < widest))):
        margins = list(map(clearance.around, areas))
        beyond = list(map(clearance._replace(km=clearance.km + SLACK).around, areas))
        roomy = with_room_to_turn(scenario, uav, flown, turning.loiter_radius, margins, beyond)
        if bent := skirted(scenario, uav, roomy, margins, beyond):
            return bent[len(runway.climb_out(uav)) : len(bent) - len(runway.approach)]
    return marks


def _transit(
    scenario: Scenario, probe: Uav, marks: list[Mark], turning: Turning, clearance: Clearance
) -> list[Mark] | None:
    """A way to or from a search. One that is clear already is kept."""
    wider = _wider(scenario, probe, clearance)
    as_it_is = route_through(wider, probe, pulled_in(wider, probe, marks, turning))
    return _rerouted(wider, marks, turning, clearance) if grazed(wider, as_it_is, Clearance(0.0)) else marks


def _wider(scenario: Scenario, probe: Uav, clearance: Clearance) -> Scenario:
    return replace(scenario, stations=(probe.station,), fleet=(probe,), no_fly=_wider_areas(scenario, probe, clearance))


def _clearances(scenario: Scenario, marks: Sequence[Mark], turning: Turning) -> list[Clearance]:
    """Those to try, from the widest down to what an early turn needs."""
    swings_wide = any(mark.stay or mark.searches for mark in marks)  # A pattern's turns begin late, and so end wide.
    stray = max(turning.cut, turning.loiter_radius) if swings_wide else turning.cut
    for_timing = MOVING_MARGIN if any(area.moves for area in scenario.environment.closed_areas) else 0.0
    least = WELL_INSIDE + turning.cut
    wishes = (Clearance(WELL_INSIDE + stray, for_timing), Clearance(least, for_timing), Clearance(least))
    return list(dict.fromkeys(wishes))


def _after_moving_areas(scenario: Scenario, uav: Uav, clearance: Clearance) -> Uav:
    """A plan that waits for a storm takes off the moment that its edge leaves the station."""
    if uav.airborne or not scenario.allow_wait:
        return uav
    areas = [clearance.around(area) for area in scenario.environment.closed_areas if area.moves]
    for delay in TAKE_OFF_DELAYS:
        delayed = replace(uav, ready=uav.ready + delay)
        climb = Trail.at_rest(delayed.start, delayed.ready, delayed.sets_out + INSTANT)
        if not any(area.spells(climb) for area in areas):
            return delayed
    return uav


def _between_runways(scenario: Scenario, uav: Uav, runway: Runway) -> Uav:
    """A UAV with no limit but the wind's, that flies from the end of the climb-out to the start of the approach."""
    climb_out = runway.climb_out(uav)
    station = Station(uav.station.id, next(iter(runway.approach))) if runway.approach else uav.station
    start = climb_out[0] if climb_out else uav.start
    ready = scenario.environment.arrival(uav.speed, uav.start, start, uav.sets_out)
    return Uav(uav.id, station, uav.speed, ready=ready, airborne=start, descent=uav.descent, max_wind=uav.max_wind)


def _wider_areas(scenario: Scenario, probe: Uav, clearance: Clearance) -> tuple[Area, ...]:
    """But for those whose margin would shut the UAV in at its start, or out of its home."""
    at_start = Trail.at_rest(probe.start, probe.ready, probe.ready + INSTANT)
    at_home = Trail.at_rest(probe.home, 0, INSTANT)
    areas = []
    for area in scenario.environment.closed_areas:
        wide = clearance.around(area)
        bars_home = not (area.moves or probe.station.moves) and wide.spells(at_home)
        areas.append(area if wide.spells(at_start) or bars_home else wide)
    return tuple(areas)


def _rerouted(scenario: Scenario, marks: Sequence[Mark], turning: Turning, clearance: Clearance) -> list[Mark] | None:
    """The search finds the ways. It is given each hold as time on scene, so that it keeps them all."""
    leeway = HOLD_LEEWAY * sum(clearance)
    kept = [mark for mark in marks if mark.vessel or mark.hold]
    targets = [
        Mark(mark.position, _as_vessel(mark, str(number), turning, leeway)) if mark.vessel or mark.hold else mark
        for number, mark in enumerate(marks)
    ]
    scenario = replace(scenario, vessels=tuple(mark.vessel for mark in targets if mark.vessel))
    route = _decoded(scenario, route_through(scenario, scenario.fleet[0], targets))
    if route is None:
        return None
    originals, found = iter(kept), []
    for mark in marks_of(scenario, route):
        original = next(originals) if mark.vessel else Mark(mark.position)
        found.append(original._replace(position=mark.position, hold=original.hold + mark.hold))
    return found


def _as_vessel(mark: Mark, name: str, turning: Turning, leeway: float) -> Vessel:
    if mark.vessel is None:
        return Vessel(name, mark.position, contact_range=leeway, on_scene=mark.hold)
    # With a sweep width, the narrowed range could turn a contact into a search.
    narrowed = turning.narrowed(mark.vessel, bool(mark.stay))
    return replace(narrowed, id=name, on_scene=mark.stay, deadline=math.inf, sweep_width=0.0, searched=())


def _decoded(scenario: Scenario, route: Route) -> Route | None:
    from deap_msr.search.space import SearchSpace  # Only this needs the kernels.

    space = SearchSpace(scenario)
    if len(space.vessels) < len(route.stops):
        return None
    if not route.stops:
        return next(iter(space.plan_of([]).routes), None)
    problem, genes = replace(space.problem, lingers=True), space.genes(plan_of(scenario, [route], ()))
    for number in genes[1]:
        _turn_until_clear(problem, genes, number)
    plan = space.plan(problem, genes)
    return None if plan.unserved else plan.routes[0]


def _turn_until_clear(problem: "Problem", genes: list[list], number: int) -> None:
    """A stop at an area's edge turns along its range. Where every place needs a long wait, it takes the shortest."""
    angles, waits = genes[2], {}
    for angle in [angles[number] + turn for turn in TURNS_ALONG_RANGE]:
        angles[number] = angle
        visit = problem.decode(problem.gene_arrays([genes]).row(0))[0].visits[number]
        waits[angle] = visit["wait"] if visit["served"] else math.inf
        if waits[angle] <= SHORT_WAIT:
            return
    angles[number] = min(waits, key=waits.__getitem__)
