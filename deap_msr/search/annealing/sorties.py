"""One UAV's sorties in a row. Each is a route of its own, and an empty one is not flown.

So the moves between routes add, move and remove returns to the station. A sortie takes off when the one before it has
been turned round. A new take-off changes only its first leg, whose shares carry the delay on; see `schedule.py`.
"""

import math

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.annealing.journal import edit, edit_route
from deap_msr.search.annealing.tour import flies, take_shares
from deap_msr.search.annealing.workspace import Workspace
from deap_msr.search.tables import NONE, Record, wide

SAME_TIME = 1e-10
"""Hours. A smaller change of a landing is rounding."""


@inlined
def follow_earlier_sortie(w: Workspace, index: int) -> None:
    if w.uavs[index].is_later:
        earlier = w.routes[index - 1]
        has_flown = flies(w.uavs[index - 1], earlier)
        landing = max(earlier.launch, earlier.mission_time)  # In motion it is an estimate.
        launch = landing + w.uavs[index].turnaround if has_flown else earlier.launch
        if abs(launch - w.routes[index].launch) > SAME_TIME:
            _relaunch(w, index, launch)


@kernel
def _relaunch(w: Workspace, index: int, launch: float) -> None:
    route = edit_route(w, index)
    delay, route.launch = launch - route.launch, launch
    if route.stops:
        station = edit(w, wide(route.station))
        waited = min(delay, station.wait) if station.wait > 0 else 0.0  # One that waits anyway only waits less.
        station.wait -= waited
        station.meeting += station.gain * (delay - waited)
        station.length += station.stretch * (delay - waited)
        station.unflown = True
        take_shares(w, wide(route.station))


@kernel
def add_up_days(w: Workspace) -> None:
    """Give each UAV's day the values of all its sorties, and tell each sortie of those after it."""
    for index in range(len(w.routes) - 1, -1, -1):
        route, day = w.routes[index], w.days[w.uavs[index].day]
        if index + 1 == len(w.routes) or not w.uavs[index + 1].is_later:
            _begin_day(day)
        route.has_later, route.has_later_urgent = day.has_later, day.has_later_urgent
        route.later_weight, route.later_slack = day.later_weight, day.later_slack
        if flies(w.uavs[index], route):
            _add_sortie(day, route, w.nodes[route.station], w.nodes[w.nodes[route.station].next])


@inlined
def _begin_day(day: Record) -> None:
    day.total_distance = day.mission_time = day.urgent_time = day.waiting = day.later_weight = 0.0
    day.has_later = day.has_later_urgent = False
    day.later_slack = math.inf


@inlined
def _add_sortie(day: Record, route: Record, station: Record, first_stop: Record) -> None:
    day.total_distance += route.total_distance
    day.mission_time = max(day.mission_time, route.mission_time)
    day.urgent_time = max(day.urgent_time, route.urgent_time)
    day.waiting += route.waiting
    day.has_later = True
    day.has_later_urgent |= route.last_urgent != NONE
    day.later_weight += first_stop.waiting_slope
    day.later_slack = station.wait + min(day.later_slack, station.slack)
