"""How sorties, stops and vessels are put to a person."""

import math

from deap_msr.errors import counted
from deap_msr.model.clock import at_least_a_minute, elapsed, moment, spoken
from deap_msr.model.limits import exceeds
from deap_msr.model.margins import SLIM_MARGIN, Margin, tightest_margin
from deap_msr.model.plan import Plan, Route
from deap_msr.model.scenario import Scenario, Vessel
from deap_msr.model.triage import lateness
from deap_msr.report.phases import CLIMB, DESCENT, GROUND_WAIT, HOLD, Sortie

MARGIN_PHRASES = {
    "endurance": "to its endurance",
    "deadline": "to the deadline of {}",
    "area": "until {} meets the route",
    "station": "from the landing until {} closes the station",
}


def show_flight(scenario: Scenario, sortie: Sortie) -> str:
    route = sortie.route
    parts = [counted(len(route.stops), "stop"), scenario.units.length(route.distance), show_landing(scenario, sortie)]
    if sortie.uav.airborne or sortie.uav.ready or sortie.is_one_of_several:
        parts.insert(0, _show_start(scenario, sortie))
    return ", ".join(parts)


def _show_start(scenario: Scenario, sortie: Sortie) -> str:
    if sortie.uav.airborne:
        return "airborne"
    waited = sortie.hours_of(GROUND_WAIT)
    takes_off = f"takes off at {moment(scenario, sortie.uav.ready)}"
    return f"{takes_off} after a wait of {spoken(waited)} on the ground" if waited else takes_off


def show_landing(scenario: Scenario, sortie: Sortie) -> str:
    route, uav = sortie.route, sortie.uav
    lands, left = f"lands at {moment(scenario, route.landing)}", uav.ready + uav.endurance - route.landing
    if exceeds(route.landing - uav.ready, uav.endurance):
        return f"{lands}, {at_least_a_minute(-left)} PAST ITS ENDURANCE"
    return f"{lands}, {elapsed(scenario, left)} of endurance left" if left < math.inf else lands


def flight_notes(scenario: Scenario, sortie: Sortie) -> list[str]:
    """What `show_flight` leaves out, but for the margin."""
    verbs = {CLIMB: "climbs", HOLD: "holds", DESCENT: "descends"}
    notes = [f"{verb} for {spoken(hours)}" for kind, verb in verbs.items() if (hours := sortie.hours_of(kind))]
    if lands := sortie.route.lands:
        notes.append(f"meets its ship at {scenario.units.position(lands)}")
    return notes


def _show_margin(scenario: Scenario, route: Route, margin: Margin) -> str:
    """Such as "7 min to its endurance"."""
    reserve = scenario.uav_by_id[route.uav].reserve
    limit = MARGIN_PHRASES[margin.limit].format(margin.subject)
    if margin.limit == "endurance" and reserve:
        limit = "to its reserve"
    if margin.minutes < 0:
        return f"none; it lacks {at_least_a_minute(-margin.minutes / 60)}"
    return f"{'under 1 min' if margin.minutes < 1 else at_least_a_minute(margin.minutes / 60)} {limit}"


def margin_note(scenario: Scenario, plan: Plan, route: Route) -> tuple[str, bool]:
    """The words, which are empty if nothing limits the route, and whether the margin is slim."""
    if margin := tightest_margin(scenario, route, plan.routes):
        return _show_margin(scenario, route, margin), margin.minutes < SLIM_MARGIN
    return "", False


def vessel_notes(scenario: Scenario, vessel: Vessel) -> list[str]:
    gales = scenario.gale_arrivals.get(vessel.id)
    notes = {
        vessel.drifter: vessel.drifter,
        "urgent": vessel.id in scenario.urgent_ids,
        f"priority {vessel.priority}": vessel.priority,
        f"{vessel.persons} on board": vessel.persons is not None,
        f"gales at {moment(scenario, gales) if gales is not None else ''}": gales is not None,
    }
    return [note for note, applies in notes.items() if applies]


def deadline_notes(scenario: Scenario, vessel: Vessel) -> list[str]:
    return [f"deadline {moment(scenario, vessel.deadline)}"] if vessel.deadline < math.inf else []


def arrival_notes(scenario: Scenario, sortie: Sortie, index: int) -> list[str]:
    """For one of its stops."""
    stop = sortie.route.stops[index]
    late = 0.0 if index in sortie.returns else lateness(scenario, stop)
    notes = [f"LATE by {at_least_a_minute(late)}"] if late else []
    is_vague = index not in sortie.tasks and scenario.vessel_by_id[stop.vessel].may_need_search(stop.arrival)
    return [*notes, "may need a search"] if is_vague else notes


def hold_notes(scenario: Scenario, sortie: Sortie, row: int) -> list[str]:
    """For a row of its timed path."""
    if not (hours := sortie.path.holds[row]):
        return []
    return [f"holds for {spoken(hours)}, until {moment(scenario, sortie.path.departures[row])}"]


def show_whereabouts(scenario: Scenario, vessel: Vessel) -> str:
    """Where it is at time 0, which may be far from its last fix."""
    place = scenario.units.position(vessel.track.position_at(0.0))
    return f"now at {place}" if vessel.track.moves else f"at {place}"
