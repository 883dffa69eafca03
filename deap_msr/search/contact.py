"""Quick, local choices of contact points during annealing. `placement` finds the exact ones afterwards."""

import math

from deap_msr.search.compiled import inlined, kernel
from deap_msr.search.legs import in_range, leg, norm
from deap_msr.search.tables import Record
from deap_msr.search.tour import edit, loosen, measure_leg, ride, to_pool, unlink
from deap_msr.search.workspace import ANCHOR, CHANGED, LOOSE, NONE, Workspace, pop


@inlined
def nearest_on_leg(vessel: Record, start: Record, end: Record) -> tuple[float, float]:
    east, north = end.x - start.x, end.y - start.y
    share = ((vessel.x - start.x) * east + (vessel.y - start.y) * north) / (east * east + north * north + 1e-300)
    share = min(1.0, max(0.0, share))
    return start.x + share * east, start.y + share * north


@inlined
def first_contact(vessel: Record, x1: float, y1: float, x2: float, y2: float) -> tuple[float, float]:
    """Where the leg first comes within range, given that its end is."""
    if in_range(vessel, x1, y1):
        return x1, y1
    length = norm(x2 - x1, y2 - y1) + 1e-300
    east, north = (x2 - x1) / length, (y2 - y1) / length
    along = (vessel.x - x1) * east + (vessel.y - y1) * north
    across = (vessel.x - x1) * north - (vessel.y - y1) * east
    along = min(length, along - math.sqrt(max(0.0, vessel.radius * vessel.radius - across * across)))
    return x1 + along * east, y1 + along * north


@kernel
def contact_point(vessel: Record, start: Record, end: Record, inbound_weight: float) -> tuple[float, float]:
    """Nearly the point in range that minimises (1 + inbound_weight) times the way in plus the way out."""
    x, y = nearest_on_leg(vessel, start, end)
    if in_range(vessel, x, y):
        if inbound_weight == 0:
            return x, y
        x, y = first_contact(vessel, start.x, start.y, x, y)
        if x == start.x and y == start.y:
            return x, y
    radius, size = vessel.radius, norm(x - vessel.x, y - vessel.y)
    cosine, sine = (x - vessel.x) / size, (y - vessel.y) / size
    for _ in range(2 if inbound_weight == 0 else 4):  # Newton steps round the circle
        x, y = vessel.x + radius * cosine, vessel.y + radius * sine
        slope = bend = 0.0
        for other, weight in ((start, 1.0 + inbound_weight), (end, 1.0)):
            inverse = 1 / (norm(x - other.x, y - other.y) + 1e-9 * radius)
            sideways = ((y - other.y) * cosine - (x - other.x) * sine) * inverse
            outward = ((x - other.x) * cosine + (y - other.y) * sine) * inverse
            slope += weight * sideways
            bend += weight * (radius * outward * outward * inverse + max(0.0, -outward))
        turn = min(0.5, max(-0.5, -slope / (bend + 1e-9)))
        shrink = 1 / math.sqrt(1 + turn * turn)
        cosine, sine = (cosine - turn * sine) * shrink, (sine + turn * cosine) * shrink
        if abs(turn) < 0.1:
            break
    return vessel.x + radius * cosine, vessel.y + radius * sine


@inlined
def carries(w: Workspace, host: int, node: int) -> bool:
    """Whether the leg that leaves `host` serves the vessel in passing."""
    vessel, start = w.vessels[node], w.nodes[host]
    x, y = nearest_on_leg(vessel, start, w.nodes[start.next])
    if not in_range(vessel, x, y):
        return False
    # A range that covers the station is served at the station.
    return host >= len(w.vessels) or not in_range(vessel, w.uavs[start.route].x, w.uavs[start.route].y)


@kernel
def check_riders(w: Workspace) -> None:
    """Pass the riders that a changed leg now misses to an adjoining leg, or else to the pool."""
    while w.stacks[CHANGED, 0]:
        host = pop(w.stacks[CHANGED])
        record = w.nodes[host]
        rider, record.first_rider, record.changed = record.first_rider, NONE, False
        while rider != NONE:
            following = w.nodes[rider].next_rider
            for candidate in (host, record.next, record.prev):
                if carries(w, candidate, rider):
                    ride(w, rider, candidate)
                    break
            else:
                to_pool(w, rider)
            rider = following


@kernel
def tighten(w: Workspace, tolerance: float) -> None:
    """Move loose anchors to better points, spreading to their neighbours while a move gains `tolerance` km."""
    state = w.state[0]
    allowance = 8 * w.stacks[LOOSE, 0] if tolerance < math.inf else 0
    while w.stacks[LOOSE, 0]:
        node = pop(w.stacks[LOOSE])
        record, vessel = w.nodes[node], w.vessels[node]
        record.loose = False
        allowance -= 1
        uav, route = w.uavs[record.route], w.routes[record.route]
        if record.status != ANCHOR or allowance < 0 or in_range(vessel, uav.x, uav.y):
            continue
        before, after = record.prev, record.next
        start, end = w.nodes[before], w.nodes[after]
        way_in = norm(record.x - start.x, record.y - start.y)
        way_out = norm(end.x - record.x, end.y - record.y)
        x, y = nearest_on_leg(vessel, start, end)
        if record.may_ride and in_range(vessel, x, y):
            gain = way_in + way_out - norm(end.x - start.x, end.y - start.y)
            unlink(w, node)
            ride(w, node, before)
        else:
            spare = vessel.deadline - record.arrival
            inbound_weight = state.inbound_weight if node == route.last_urgent or spare < 0 else 0.0
            x, y = contact_point(vessel, start, end, inbound_weight)
            gain = (
                (1 + inbound_weight) * (way_in - norm(x - start.x, y - start.y)) + way_out - norm(end.x - x, end.y - y)
            )
            if not gain > 0.01 * tolerance:
                continue
            if spare < math.inf:
                delay = leg(uav, start.x, start.y, x, y)[1] - leg(uav, start.x, start.y, record.x, record.y)[1]
                if delay > max(0.0, spare):
                    continue
            edit(w, node).x, record.y = x, y
            measure_leg(w, before)
            measure_leg(w, node)
        if gain > tolerance:
            loosen(w, before)
            loosen(w, after)
