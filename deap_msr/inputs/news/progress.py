"""How far a plan has got: where its UAVs are, and whom they have served."""

import logging
import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from deap_msr.errors import listed
from deap_msr.inputs.news.originals import OF_A_VISIT, Originals
from deap_msr.model.airframes import FIXED_WING, VTOL
from deap_msr.model.flight import position_at, timed_path, uav_on
from deap_msr.model.geometry import line
from deap_msr.model.limits import exceeds
from deap_msr.model.plan import Plan, Route, Stop
from deap_msr.model.runways import approach_heights
from deap_msr.model.scenario import Scenario, Uav, Vessel
from deap_msr.store.values import SMALLEST

log = logging.getLogger(__name__)


def fleet_after(scenario: Scenario, plan: Plan, hours: float) -> tuple[Uav, ...]:
    """With its times counted from `hours`."""
    sorties = plan.routes_by_uav
    return tuple(_uav_after(scenario, uav, sorties.get(uav.id, []), hours) for uav in scenario.fleet)


def is_over(scenario: Scenario, route: Route, hours: float) -> bool:
    """A UAV on its approach or in its descent is as good as down: it takes on nothing before its turnaround."""
    uav = scenario.uav_by_id[route.uav]
    if scenario.airframe in (FIXED_WING, VTOL) and route.vias and not uav.station.moves:
        points = min(len(route.vias[-1]), len(approach_heights(scenario.airframe, scenario.altitude / 1000)))
        return bool(hours >= timed_path(scenario, route).arrivals[-1 - points])
    return hours >= route.landing - uav.descent


def on_the_ground(uav: Uav, ready: float) -> Uav:
    return replace(uav, ready=ready, airborne=None, endurance=uav.full_endurance or uav.endurance, full_endurance=None)


def in_the_air(uav: Uav, left: float) -> Uav:
    """With so much endurance `left`."""
    full = uav.full_endurance or uav.endurance
    return replace(uav, endurance=max(SMALLEST, left), full_endurance=full if full < math.inf else None)


def _uav_after(scenario: Scenario, uav: Uav, sorties: Sequence[Route], hours: float) -> Uav:
    flown = [route for route in sorties if is_over(scenario, route, hours)]
    # The count limits a plan, and not the aircraft: one that has landed can always be sent again.
    later = replace(uav, sorties=max(1, uav.sorties - len(flown)))
    for route in sorties[len(flown) :][:1]:
        own = uav_on(scenario, route)
        if own.airborne or hours > own.ready:
            free_from = max(hours, own.sets_out)  # A climb that has begun is finished first.
            later = in_the_air(later, own.endurance - (free_from - own.ready))
            return replace(later, ready=free_from - hours, airborne=position_at(scenario, route, hours))
    if not flown:
        return replace(later, ready=max(0.0, uav.ready - hours))
    return on_the_ground(later, max(0.0, flown[-1].landing + scenario.turnaround_of(uav) - hours))


def with_vessels_after(
    scenario: Scenario,
    plan: Plan,
    hours: float,
    served: Collection[str],
    missed: Collection[str],
    lost: Collection[str],
    originals: Originals,
) -> Scenario:
    """With those that are done set apart, and deadlines counted from `hours`."""
    begun = [(route.uav, *one) for route in plan.routes for one in route.stops_and_patterns if one[0].arrival <= hours]
    searched = {stop.vessel for _, stop, pattern in begun if pattern}  # No time closes a search.
    reached = [(uav, stop) for uav, stop, _ in begun if stop.vessel not in searched]
    done, on_scene, unsure = {*served, *(vessel.id for vessel in scenario.done or ())}, {}, []
    for uav, stop in reached:
        if stop.vessel in served or stop.vessel in missed:
            continue
        if stop.arrival + scenario.vessel_by_id[stop.vessel].on_scene - hours < SMALLEST:
            done.add(stop.vessel)
            unsure += [stop.vessel] if uav in lost else []
        elif uav not in lost:
            on_scene[stop.vessel] = stop
    if unsure:
        log.warning(
            "%s counted as reached before their UAV was lost; name any that were not in --missed.", listed(unsure)
        )
    done -= set(missed)
    taken_as_seen = (done | on_scene.keys()) - set(served)
    _warn_of_blind_visits(scenario, [stop for _, stop in reached if stop.vessel in taken_as_seen])
    later = []
    for vessel in (*scenario.vessels, *(scenario.done or ())):
        # A vessel that a storm has made urgent stays so when the storm has moved on.
        urgent = vessel.id in scenario.urgent_ids or vessel.urgent
        vessel = replace(vessel, deadline=vessel.deadline - hours, urgent=urgent)
        if vessel.id in searched and vessel.deadline < math.inf:
            originals.take(vessel.id, ["deadline"])  # An earlier one is outdated.
            originals.keep(vessel.id, deadline=vessel.deadline)
            vessel = replace(vessel, deadline=math.inf)
        if vessel.id in on_scene:
            originals.keep(vessel.id, on_scene=vessel.on_scene, contact_range=vessel.contact_range)
            later.append(_partly_served(vessel, on_scene[vessel.id], hours))
        else:
            whole: dict[str, Any] = originals.take(vessel.id, OF_A_VISIT)
            later.append(replace(vessel, **whole))
    return replace(
        scenario,
        vessels=tuple(vessel for vessel in later if vessel.id not in done),
        done=tuple(vessel for vessel in later if vessel.id in done),
    )


def _warn_of_blind_visits(scenario: Scenario, stops: Sequence[Stop]) -> None:
    visits = ((scenario.vessel_by_id[stop.vessel], stop.arrival) for stop in stops)
    if blind := [vessel.id for vessel, arrival in visits if exceeds(vessel.error(arrival), vessel.contact_range)]:
        log.warning(
            "%s counted as reached, but may well not have been seen: on arrival, the error of the position exceeded"
            " the contact range. Name any that were not seen in --missed, and give --sweep-width to search for them.",
            listed(blind),
        )


def _partly_served(vessel: Vessel, stop: Stop, hours: float) -> Vessel:
    """A range and a deadline are for the arrival, which is over. So its UAV may finish where it is."""
    gap = line(vessel.track.position_at(hours), stop.position)[0]
    ends = stop.arrival + vessel.on_scene
    if vessel.sweep_width and vessel.may_need_search(ends):  # It has been found, however its error grows.
        vessel = replace(vessel, contact_range=gap + vessel.error(ends) + SMALLEST)
    elif gap > vessel.reach(hours) + SMALLEST:
        vessel = replace(vessel, contact_range=gap + vessel.error(hours) + SMALLEST)
    return replace(vessel, on_scene=ends - hours, deadline=math.inf)
