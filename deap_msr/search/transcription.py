"""Between genes, the workspace and a flat list of stops."""

import math

import numpy as np

from deap_msr.search.compiled import entry
from deap_msr.search.contact import first_contact, nearest_on_leg
from deap_msr.search.decoding import decode
from deap_msr.search.legs import in_range, norm
from deap_msr.search.tables import UNASSIGNED, wide
from deap_msr.search.tour import begin_step, link, measure_leg, retime, ride, to_pool, unlink
from deap_msr.search.workspace import ANCHOR, NONE, POOLED, Workspace


@entry
def load(
    w: Workspace, allocation: np.ndarray, order: np.ndarray, angle: np.ndarray, flights: np.ndarray, stops: np.ndarray
) -> None:
    """Lay the genes out as routes. Vessels that they leave unserved go to the pool."""
    state, count = w.state[0], len(w.vessels)
    decode(w.vessels, w.uavs, allocation, order, angle, True, state.leniency, flights, stops)
    begin_step(w)
    for node in range(len(w.nodes)):
        record = w.nodes[node]
        record.status, record.first_rider, record.slack = POOLED, NONE, math.inf
        if node < count:
            vessel = w.vessels[node]
            timeless = vessel.on_scene == 0 and vessel.deadline == math.inf
            record.may_ride = state.riding and vessel.radius > 0 and timeless
            record.may_ride &= not (vessel.urgent and state.tracks_urgency)
        else:
            record.status, record.route, record.next, record.prev = ANCHOR, node - count, node, node
            record.x, record.y = w.uavs[node - count].x, w.uavs[node - count].y
            w.routes[node - count].station, w.routes[node - count].last_urgent = node, NONE
    for position in range(count):
        node = wide(order[count - 1 - position])
        if math.isnan(stops[node, 0]):
            to_pool(w, node)
        else:
            link(w, node, count + allocation[node], stops[node, 0], stops[node, 1])
    for position in range(count):
        node = wide(order[position])
        record = w.nodes[node]
        if record.status == ANCHOR and record.may_ride:
            start, end = w.nodes[record.prev], w.nodes[record.next]
            bent = norm(record.x - start.x, record.y - start.y) + norm(end.x - record.x, end.y - record.y)
            x, y = nearest_on_leg(w.vessels[node], start, end)
            at_station = in_range(w.vessels[node], w.uavs[record.route].x, w.uavs[record.route].y)
            straight = bent <= norm(end.x - start.x, end.y - start.y) * (1 + 1e-9)
            if straight and in_range(w.vessels[node], x, y) and (record.prev >= count or not at_station):
                unlink(w, node)
                ride(w, node, record.prev)
                measure_leg(w, record.prev)
    for route in w.routes:
        retime(w.vessels, w.nodes, route, state)


@entry
def list_stops(vessels: np.ndarray, nodes: np.ndarray, path: np.ndarray) -> int:
    """Write every route into `path`, riders included, each followed by its landing. Returns the rows used."""
    rows = 0
    for station in range(len(vessels), len(nodes)):
        node = station
        while True:
            start, end, first = nodes[node], nodes[nodes[node].next], rows
            rider = start.first_rider
            while rider != NONE:
                x, y = nearest_on_leg(vessels[rider], start, end)
                if node == station and in_range(vessels[rider], start.x, start.y):
                    x, y = start.x, start.y
                row, along = rows, norm(x - start.x, y - start.y)
                while row > first and norm(path[row - 1].x - start.x, path[row - 1].y - start.y) > along:
                    path[row] = path[row - 1]
                    row -= 1
                path[row].vessel, path[row].x, path[row].y = rider, x, y
                rider, rows = nodes[rider].next_rider, rows + 1
            node = start.next
            path[rows].vessel, path[rows].x, path[rows].y = NONE if node == station else node, end.x, end.y
            rows += 1
            if node == station:
                break
    return rows


@entry
def encode(
    vessels: np.ndarray,
    uavs: np.ndarray,
    path: np.ndarray,
    allocation: np.ndarray,
    order: np.ndarray,
    angle: np.ndarray,
) -> None:
    """Genes for `path`. Each stop moves back to where its leg first comes within range, which never loses anything."""
    for node in range(len(vessels)):
        allocation[node] = UNASSIGNED
    index = placed = 0
    x, y = uavs[0].x, uavs[0].y
    for row in path:
        if row.vessel == NONE:
            index = min(index + 1, len(uavs) - 1)
            x, y = uavs[index].x, uavs[index].y
            continue
        vessel = vessels[row.vessel]
        if in_range(vessel, uavs[index].x, uavs[index].y):
            x, y = uavs[index].x, uavs[index].y
        else:
            x, y = first_contact(vessel, x, y, row.x, row.y)
        allocation[row.vessel], order[placed] = index, row.vessel
        angle[row.vessel] = math.degrees(math.atan2(y - vessel.y, x - vessel.x)) % 360
        placed += 1
    for node in range(len(vessels)):
        if allocation[node] == UNASSIGNED:
            order[placed] = node
            placed += 1
