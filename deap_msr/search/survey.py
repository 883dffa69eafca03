"""Which vessels no UAV reaches even alone, and whether a wait or another sortie would."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from deap_msr.model.audit import is_lost_on_the_way
from deap_msr.model.clock import spoken
from deap_msr.model.flight import next_sortie
from deap_msr.model.limits import breaches
from deap_msr.model.plan import Plan, Unserved
from deap_msr.model.scenario import MAX_SORTIES, Scenario, Uav, Vessel
from deap_msr.search.reasons import (
    IMPOSSIBLE,
    NOT_FOUND,
    Solo,
    are_reachable,
    meets_strong_wind,
    why_barred,
    why_no_fleet,
    why_unreachable,
)
from deap_msr.search.tables import ROUNDING

MOST_HINTS = 200
"""Each takes many trial flights, and nobody reads more."""


class Conditions(NamedTuple):
    with_areas: bool
    """Winds that are too strong count among them."""
    may_wait: bool


SoloFlights = Callable[[Sequence[Vessel], Sequence[Uav], Conditions], np.ndarray]
"""Gives a `SOLO_FLIGHT` for each vessel and sortie."""


class Reach(NamedTuple):
    reasons: dict[str, str]
    hopeless: set[str]
    """The others stay in the search, since they may be clear by the time that other stops have been made."""
    open_sides: dict[str, complex]
    """The direction from each vessel's datum of a stop that works."""


def survey(scenario: Scenario, kinds: list[Uav], solo_flights: SoloFlights) -> Reach:
    """`kinds` has one sortie of each kind."""
    if kinds:
        reach = _at_once(scenario, kinds, solo_flights)
    else:
        reach = Reach(dict.fromkeys(scenario.vessel_by_id, why_no_fleet(scenario)), set(scenario.vessel_by_id), {})
    if reach.reasons and (not scenario.is_still or _sky_changes(scenario)):
        _try_waiting(scenario, kinds, solo_flights, reach)
    return reach


def _in_time_or_not(scenario: Scenario, vessels: Sequence[Vessel]) -> list[Vessel]:
    return [replace(vessel, deadline=math.inf) for vessel in vessels] if scenario.allow_late else list(vessels)


def _at_once(scenario: Scenario, kinds: list[Uav], solo_flights: SoloFlights) -> Reach:
    vessels, reach = _in_time_or_not(scenario, scenario.vessels), Reach({}, set(), {})
    areas = bool(scenario.no_fly) or meets_strong_wind(scenario, kinds)
    if not areas and all(uav.endurance == math.inf for uav in kinds):
        vessels = [vessel for vessel in vessels if vessel.deadline < math.inf or not vessel.is_still]
    for with_areas in (False, True) if areas else (False,):
        vessels = [vessel for vessel in vessels if vessel.id not in reach.hopeless]
        if not vessels:
            break
        flights = solo_flights(vessels, kinds, Conditions(with_areas, may_wait=False))
        solos = Solo(flights["arrival"] / (1 + ROUNDING), flights["aloft"] / (1 + ROUNDING))
        if not with_areas:
            open_sky, rows_under_it = solos, {vessel.id: row for row, vessel in enumerate(vessels)}
        reach.open_sides.update(zip((vessel.id for vessel in vessels), _last_open(flights["side"]), strict=True))
        for row in np.flatnonzero(~are_reachable(vessels, kinds, solos)).tolist():
            vessel, solo = vessels[row], solos.of_vessel(row)
            reason = why_unreachable(scenario.units, vessel, kinds, solo)
            if with_areas:
                reason = why_barred(scenario, vessel, kinds, solo, open_sky.of_vessel(rows_under_it[vessel.id]), reason)
            is_proven = not with_areas and _is_soonest_best(scenario, vessel, kinds, solo)
            reach.reasons[vessel.id] = f"{IMPOSSIBLE if is_proven else NOT_FOUND}: {reason}"
            if not (with_areas and _may_open(scenario, vessel)):
                reach.hopeless.add(vessel.id)
    return reach


def _last_open(sides: np.ndarray) -> list[complex]:
    """For each vessel, the side of the last kind of sortie that has one; or else east."""
    last = sides.shape[1] - 1 - (sides[:, ::-1] != 0).argmax(axis=1)
    found = sides[np.arange(len(sides)), last]
    return np.where(found != 0, found, 1).tolist()


def _may_open(scenario: Scenario, vessel: Vessel) -> bool:
    return not vessel.is_still or scenario.has_ships or _sky_changes(scenario)


def _sky_changes(scenario: Scenario) -> bool:
    grid = scenario.environment.wind_grid
    return any(area.moves for area in scenario.no_fly) or bool(grid and len(grid.time) > 1)


def _is_soonest_best(scenario: Scenario, vessel: Vessel, kinds: list[Uav], solo: Solo) -> bool:
    """Whether, under an open sky, no flight can do what the most direct one cannot."""
    if scenario.environment.wind_grid:  # A longer way may have a better wind.
        return False
    is_out_of_time = not (solo.arrivals < vessel.deadline).any()
    if any(uav.airborne and not (is_out_of_time and uav in kinds) for uav in scenario.fleet):
        return False  # Once it has landed, it may do what it cannot now.
    if is_out_of_time or (vessel.is_still and not scenario.has_ships):
        return True
    may_leave_later = scenario.allow_wait or any(uav.sorties > 1 for uav in kinds)
    is_slow = vessel.track.top_speed + scenario.environment.strongest_wind < min(uav.speed for uav in kinds)
    return is_slow and not may_leave_later


def _try_waiting(scenario: Scenario, kinds: list[Uav], solo_flights: SoloFlights, reach: Reach) -> None:
    """Take back into the search what a later take-off may serve, and else say that it would."""
    still_grounded = replace(scenario, allow_wait=True).grounded
    freed = [scenario.uav_by_id[name] for name in scenario.grounded if name not in still_grounded]
    has_sorties = any(uav.sorties > 1 for uav in kinds)
    names = list(reach.reasons)[: None if scenario.allow_wait or has_sorties else MOST_HINTS]
    vessels = _in_time_or_not(scenario, [scenario.vessel_by_id[name] for name in names])
    for name, (_, flight) in _served_alone(vessels, [*kinds, *freed], solo_flights, may_wait=True).items():
        if scenario.allow_wait or has_sorties:
            reach.hopeless.discard(name)
        if scenario.allow_wait:
            reach.open_sides[name] = complex(flight["side"])
            del reach.reasons[name]
        else:
            reason = reach.reasons[name].replace(IMPOSSIBLE, NOT_FOUND)
            reach.reasons[name] = f"{reason}. A wait would serve it, at {_arrival(flight)}: give --allow-wait"


def _arrival(flight: np.void) -> str:
    return spoken(float(flight["arrival"]))


def _served_alone(
    vessels: Sequence[Vessel], sorties: Sequence[Uav], solo_flights: SoloFlights, may_wait: bool
) -> dict[str, tuple[Uav, np.void]]:
    """The first sortie that can serve each, and its flight."""
    if not (vessels and sorties):
        return {}
    flights = solo_flights(vessels, sorties, Conditions(True, may_wait))
    firsts = flights["works"].argmax(axis=1).tolist()
    return {
        vessel.id: (sorties[first], own[first])
        for vessel, own, first in zip(vessels, flights, firsts, strict=True)
        if own["works"][first]
    }


def with_sortie_hints(scenario: Scenario, plan: Plan, solo_flights: SoloFlights) -> Plan:
    """Each UAV that has flown all that it may is tried for one more sortie, the first that is ready first."""
    if not (plan.unserved and scenario.has_speed):
        return plan
    last_sorties = [sorties[-1] for sorties in plan.routes_by_uav.values()]
    spent = [last for last in last_sorties if last.sortie == scenario.uav_by_id[last.uav].sorties < MAX_SORTIES]
    overdue = [last for last in last_sorties if not last.stops and any(breaches(scenario, last))]
    advice = {last.uav: f"give --sorties {last.sortie + 1}" for last in spent}
    advice |= {last.uav: f"replan once {last.uav} has landed" for last in overdue}
    able = [last for last in last_sorties if last.uav in advice and not is_lost_on_the_way(scenario, last)]
    further = [next_sortie(scenario, scenario.uav_by_id[last.uav], last) for last in able]
    further.sort(key=lambda uav: uav.ready)
    left = _in_time_or_not(scenario, [scenario.vessel_by_id[name] for name, _ in plan.unserved[:MOST_HINTS]])
    reasons = dict(plan.unserved)
    for name, (uav, flight) in _served_alone(left, further, solo_flights, scenario.allow_wait).items():
        hint = f"Another sortie would serve it, at {_arrival(flight)}: {advice[uav.id]}"
        reasons[name] = f"{reasons[name].replace(IMPOSSIBLE, NOT_FOUND)}. {hint}"
    return replace(plan, unserved=tuple(Unserved(*entry) for entry in reasons.items()))
