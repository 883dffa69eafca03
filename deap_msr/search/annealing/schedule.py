"""What each stop knows of the rest of its route, so that a move is priced without flying the route again.

While a step edits a route, every stop keeps its place and its clock. A changed leg then meets the next stop earlier
or later than that stop's clock. The stop's slopes turn this difference into a change of the landing and of the
route's length: the leg's *shares*, which add up to the route's totals. At rest the slopes are 1 and 0, and the shares
are exact. Elsewhere they are right to first order, and only a step that still looks good is flown.
"""

import math

import numpy as np

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.legs.way import Way
from deap_msr.search.tables import NONE, Record
from deap_msr.search.vectors import dot, scaled, unit

SHORTEST_LEG = 1e-6
"""km. A shorter one has no direction: the UAV stays put."""
LEAST_CLOSING = 0.05
"""Of the UAV's speed. It keeps the slopes finite for a vessel that can hardly be caught."""


@inlined
def shares(following: Record, meeting: float, length: float) -> tuple[float, float]:
    """What a leg into `following` adds to the landing and to the route's length."""
    delay = meeting - following.clock
    return delay * following.time_slope, length + delay * following.length_slope


@inlined
def departure(vessels: np.ndarray, routes: np.ndarray, record: Record, node: int) -> float:
    """A station's own clock is 0, so that the share of the last leg holds the hour of the landing."""
    return record.clock + vessels[node].on_scene if node < len(vessels) else routes[record.route].launch


@inlined
def deadline_of(vessel: Record, record: Record) -> float:
    """The deadline that a stop still has to meet."""
    return math.inf if record.minutes_late else vessel.deadline


@inlined
def delays_urgent(route: Record, record: Record) -> bool:
    """Whether the leg that leaves a stop comes before the route's last urgent stop."""
    return record.position < route.last_urgent_position


@kernel
def leg_derivatives(
    uav: Record, wind: complex, start: complex, way: Way, hours: float, velocities: tuple[complex, complex]
) -> tuple[float, float]:
    """Of a leg's arrival and length, by the hour of the stop that it leaves. Both ends move with their vessels."""
    if way.length < SHORTEST_LEG:
        return 1.0, 0.0
    setting_out, coming_in = unit(way.toward - start), unit(way.end - way.approach)
    ground_speed, (start_velocity, end_velocity) = way.length / hours, velocities
    head_start = _hours_per_km(uav, wind, setting_out, ground_speed, start_velocity)
    escape = _hours_per_km(uav, wind, coming_in, ground_speed, end_velocity)
    gain = max(LEAST_CLOSING, 1 - head_start) / max(LEAST_CLOSING, 1 - escape)
    return gain, gain * dot(coming_in, end_velocity) - dot(setting_out, start_velocity)


@inlined
def _hours_per_km(uav: Record, wind: complex, course: complex, ground_speed: float, shift: complex) -> float:
    """What moving a leg's end by `shift` adds to its time. In a wind, that goes by the heading, not the course."""
    ground_velocity = scaled(course, ground_speed)
    heading = ground_velocity - wind
    return dot(heading, shift) / max(LEAST_CLOSING * uav.speed**2, dot(heading, ground_velocity))


@inlined
def take_slopes(vessel: Record, record: Record, following: Record) -> None:
    record.time_slope = record.gain * following.time_slope
    record.length_slope = record.stretch + record.gain * following.length_slope
    record.waiting_slope = vessel.weight + record.gain * following.waiting_slope


@kernel
def reschedule(vessels: np.ndarray, nodes: np.ndarray, route: Record, state: Record) -> None:
    """Bring a route's arrivals, last urgent stop, slopes and slack up to date, without flying any leg."""
    route.stale, route.scheduled_in = False, state.step
    if state.tracks_urgency or state.keeps_arrivals:
        _pass_forward(vessels, nodes, route, state)
    if state.timed or state.keeps_arrivals:
        _pass_backward(vessels, nodes, route)


@inlined
def _pass_forward(vessels: np.ndarray, nodes: np.ndarray, route: Record, state: Record) -> None:
    route.urgent_time, route.last_urgent, route.last_urgent_position = 0.0, NONE, 0
    record, position, route.waiting = nodes[route.station], 0, 0.0
    while record.next != route.station:
        node, position = record.next, position + 1
        arrival = arrival_after(record, record.meeting)
        record = nodes[node]
        record.arrival, record.position = arrival, position
        route.waiting += vessels[node].weight * arrival
        if state.tracks_urgency and vessels[node].urgent:
            route.urgent_time, route.last_urgent, route.last_urgent_position = arrival, node, position


@inlined
def arrival_after(record: Record, meeting: float) -> float:
    """A meeting that was reckoned from a stop's clock, corrected for when the UAV really gets to that stop."""
    return meeting + record.gain * (record.arrival - record.clock)


@inlined
def _pass_backward(vessels: np.ndarray, nodes: np.ndarray, route: Record) -> None:
    following, slack = nodes[route.station], math.inf
    route.mission_time = route.total_distance = 0.0
    while True:
        node = following.prev
        record = nodes[node]
        record.time_share, record.length_share = shares(following, record.meeting, record.length)
        route.mission_time += record.time_share
        route.total_distance += record.length_share
        record.slack = slack
        if node == route.station:
            break
        take_slopes(vessels[node], record, following)
        slack = min(slack, (deadline_of(vessels[node], record) - record.arrival) * record.time_slope)
        following = record
    route.lateness = max(0.0, -slack)
    route.urgent_slope = 1.0 if route.last_urgent == NONE else 1 / nodes[route.last_urgent].time_slope
