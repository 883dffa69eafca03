"""Between genes, the workspace and a flat list of stops."""

import math

import numpy as np

from deap_msr.jit.compiled import entry, inlined, kernel
from deap_msr.search.annealing.acceptance import keep_step
from deap_msr.search.annealing.cost import plan_cost
from deap_msr.search.annealing.flying import shed_stops_past_limits
from deap_msr.search.annealing.journal import begin_step, edit, edit_route, keep_as_best
from deap_msr.search.annealing.riders import check_riders
from deap_msr.search.annealing.schedule import reschedule
from deap_msr.search.annealing.tour import give_up, ride, unlink
from deap_msr.search.annealing.workspace import STOP, TO_INSERT, Workspace
from deap_msr.search.decoding import Decoded, Genes, decode
from deap_msr.search.stacks import height, pop
from deap_msr.search.tables import FLAG, INDEX, NONE, POINT, UNASSIGNED, YES, Record, record_type, wide
from deap_msr.search.vectors import first_within, nearest_to_origin, norm, scaled, turned

# A stop, or a landing if it has no vessel.
WAYPOINT = record_type(place=POINT, offset=POINT, vessel=INDEX, after_turn=FLAG, late=FLAG)
STRAIGHT = 1 + 1e-9
"""Two legs that are no more than so many times as long as the line between their ends have no turn."""


@kernel
def load(w: Workspace, genes: Genes, scratch: Decoded) -> None:
    """Make the plan of `genes` that of a fresh workspace, and its best."""
    decode(w.vessels, w.uavs, w.sky, genes, YES, w.state.leniency, scratch)
    begin_step(w)
    for node in range(len(w.nodes)):
        _reset(w, node, scratch)
    for node in genes.order:
        if scratch.visits[node].served:
            _append(w, wide(node), genes, scratch)
        else:
            give_up(w, wide(node))
    shed_stops_past_limits(w)
    for node in genes.order:
        _ride_if_passed(w, wide(node))
    check_riders(w)
    while height(w.stacks[TO_INSERT]):  # Lost by rounding, and inserted again with the unserved.
        give_up(w, pop(w.stacks[TO_INSERT]))
    for route in w.routes:
        reschedule(w.vessels, w.nodes, route, w.state)
    true_cost, softened_cost = plan_cost(w)
    keep_step(w, true_cost, softened_cost)
    w.state.lowest_cost = true_cost
    keep_as_best(w)


@inlined
def _reset(w: Workspace, node: int, decoded: Decoded) -> None:
    record, state = edit(w, node), w.state
    record.first_rider, record.unflown = NONE, True
    record.gain, record.time_slope, record.slack = 1.0, 1.0, math.inf
    if node < len(w.vessels):
        vessel = w.vessels[node]
        is_timeless = vessel.still and vessel.on_scene == 0 and vessel.deadline == math.inf
        is_tracked = vessel.urgent and state.tracks_urgency
        record.may_ride = state.allows_riders and vessel.radius > 0 and is_timeless and not is_tracked
        record.place = vessel.place
    else:
        index = node - len(w.vessels)
        record.status, record.route, record.next, record.prev = STOP, index, node, node
        record.place = decoded.visits[node].place
        route = edit_route(w, index)
        route.station, route.last_urgent, route.urgent_slope = node, NONE, 1.0
        route.launch, route.later_slack = decoded.visits[node].departure, math.inf


@inlined
def _append(w: Workspace, node: int, genes: Genes, decoded: Decoded) -> None:
    record, visit, index = w.nodes[node], decoded.visits[node], genes.allocation[node]
    station = len(w.vessels) + index
    record.status, record.route, record.place, record.clock = STOP, index, visit.place, visit.arrival
    record.offset = turned(math.radians(genes.angle[node]))
    if w.vessels[node].still and w.vessels[node].radius > 0:  # It may linger.
        record.offset = scaled(visit.place - w.vessels[node].place, 1 / w.vessels[node].radius)
    record.prev, record.next = w.nodes[station].prev, station
    w.nodes[record.prev].next = node
    w.nodes[station].prev = node
    w.routes[index].stops += 1


@inlined
def _ride_if_passed(w: Workspace, node: int) -> None:
    record = w.nodes[node]
    if record.status == STOP and record.may_ride and record.prev != record.next:
        host = w.nodes[record.prev]
        flown = norm(record.place - host.place) + norm(record.end - record.place)
        is_straight = flown <= STRAIGHT * norm(record.end - host.place)
        if is_straight and not (record.has_turns or host.has_turns):
            unlink(w, node)
            ride(w, node, wide(record.prev))


@entry
def list_waypoints(vessels: np.ndarray, nodes: np.ndarray, path: np.ndarray) -> int:
    """Write every route into `path`, riders included, each followed by its landing. Returns the rows used."""
    rows = 0
    for station in range(len(vessels), len(nodes)):
        node = station
        while True:
            leg = nodes[node]
            rows += _list_riders(vessels, nodes, leg, path[rows:])
            node, waypoint = wide(leg.next), path[rows]
            rows += 1
            waypoint.vessel = NONE if node == station else node
            waypoint.place, waypoint.after_turn = leg.end, leg.has_turns
            waypoint.offset = nodes[node].offset
            waypoint.late = nodes[node].minutes_late > 0
            if node == station:
                break
    return rows


@inlined
def _list_riders(vessels: np.ndarray, nodes: np.ndarray, leg: Record, path: np.ndarray) -> int:
    """In the order in which the leg passes them. Returns how many there are."""
    rider, count = leg.first_rider, 0
    while rider != NONE:
        vessel = vessels[rider]
        nearest = nearest_to_origin(leg.place - vessel.place, leg.end - vessel.place)
        row, along = count, norm(vessel.place + nearest - leg.place)
        while row > 0 and norm(path[row - 1].place - leg.place) > along:
            path[row] = path[row - 1]
            row -= 1
        waypoint = path[row]
        waypoint.vessel, waypoint.place = rider, vessel.place + nearest
        rider, count = nodes[rider].next_rider, count + 1
    return count


@entry
def encode(vessels: np.ndarray, uavs: np.ndarray, path: np.ndarray, genes: Genes) -> None:
    """Genes for `path`. A stop at rest moves back to where its leg first comes in range, which loses nothing."""
    for node in range(len(vessels)):
        genes.allocation[node] = UNASSIGNED
    index = placed = 0
    place, is_known = uavs[0].start, uavs[0].ship == NONE
    for waypoint in path:
        if waypoint.vessel == NONE:
            index = min(index + 1, len(uavs) - 1)
            place, is_known = uavs[index].start, uavs[index].ship == NONE
            continue
        vessel, offset = vessels[waypoint.vessel], waypoint.offset
        if vessel.still and is_known and not waypoint.after_turn:
            offset = first_within(place - vessel.place, waypoint.place - vessel.place, vessel.radius)
            place = vessel.place + offset
        else:
            place = waypoint.place
        genes.allocation[waypoint.vessel], genes.order[placed] = index, waypoint.vessel
        genes.angle[waypoint.vessel] = math.degrees(math.atan2(offset.imag, offset.real)) % 360
        placed, is_known = placed + 1, True
    for node in range(len(vessels)):
        if genes.allocation[node] == UNASSIGNED:
            genes.order[placed] = node
            placed += 1
