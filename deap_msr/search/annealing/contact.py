"""Quick, local choices of contact points.

They are made as the vessel sees the flight: its range is then a disc round 0 that rests, and legs are still straight.
"""

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.annealing.schedule import deadline_of, departure
from deap_msr.search.annealing.tour import Visit, flown_visit, loosen, move_stop, ride, unlink, visit_shares
from deap_msr.search.annealing.workspace import STOP, TO_TIGHTEN, Workspace
from deap_msr.search.legs.targets import disc_at
from deap_msr.search.legs.way import exists
from deap_msr.search.stacks import height, pop
from deap_msr.search.tables import YES, wide
from deap_msr.search.vectors import TINY, cross, dot, first_within, is_within, nearest_to_origin, norm, scaled, unit

NEWTON_STEPS = 4
LARGEST_TURN, SETTLED_TURN = 0.5, 0.1
"""Radians, in one step."""
LEAST_GAIN = 0.01
"""Of the tolerance. A move that gains less is not worth measuring two legs."""


@inlined
def rough_contact(start: complex, end: complex, reach: float) -> complex:
    """Where a leg first comes in range, or else the point in range nearest to it. Good enough to choose a leg by."""
    nearest = nearest_to_origin(start, end)
    return first_within(start, nearest, reach) if is_within(nearest, reach) else scaled(unit(nearest), reach)


@kernel
def best_contact(start: complex, end: complex, reach: float, inbound_weight: float) -> complex:
    """Nearly the point in range that minimises (1 + inbound_weight) times the way in plus the way out."""
    point = rough_contact(start, end, reach)
    if is_within(start, reach) or (inbound_weight == 0 and is_within(nearest_to_origin(start, end), reach)):
        return point
    side = unit(point)
    for _ in range(NEWTON_STEPS):
        slope = bend = 0.0
        for other, weight in ((start, 1.0 + inbound_weight), (end, 1.0)):
            away = scaled(side, reach) - other
            per_length = 1 / (norm(away) + 1e-9 * reach)
            outward = dot(side, away) * per_length
            slope += weight * cross(side, away) * per_length
            bend += weight * (reach * outward * outward * per_length + max(0.0, -outward))
        turn = min(LARGEST_TURN, max(-LARGEST_TURN, -slope / (bend + 1e-9)))
        side = unit(side * complex(1.0, turn))
        if abs(turn) < SETTLED_TURN:
            break
    return scaled(side, reach)


@kernel
def forgo_tightening(w: Workspace) -> None:
    while height(w.stacks[TO_TIGHTEN]):
        w.nodes[pop(w.stacks[TO_TIGHTEN])].to_tighten = False


@kernel
def tighten(w: Workspace) -> None:
    """Move queued stops to better points, spreading to their neighbours while a move gains enough."""
    tolerance = w.tuning.tightening_tolerance * w.state.spacing
    moves_left = w.tuning.tightening_spread * height(w.stacks[TO_TIGHTEN])
    while height(w.stacks[TO_TIGHTEN]):
        node = pop(w.stacks[TO_TIGHTEN])
        record = w.nodes[node]
        record.to_tighten = False
        moves_left -= 1
        if record.status == STOP and moves_left >= 0:
            before, after = wide(record.prev), wide(record.next)
            if _tighten_stop(w, node, LEAST_GAIN * tolerance) > tolerance:
                loosen(w, before)
                loosen(w, after)


@inlined
def _tighten_stop(w: Workspace, node: int, least_gain: float) -> float:
    """Returns about the km gained."""
    record, vessel = w.nodes[node], w.vessels[node]
    host = wide(record.prev)
    start, here, end, reach = _seen_from_vessel(w, node)
    if reach == 0:
        return 0.0
    if record.may_ride and is_within(nearest_to_origin(start, end), reach) and _leaves_straight_leg(w, node):
        unlink(w, node)
        ride(w, node, host)
        return norm(here - start) + norm(end - here) - norm(end - start)
    weight = _inbound_weight(w, node)
    point = best_contact(start, end, reach, weight)
    gain = (1 + weight) * (norm(here - start) - norm(point - start)) + norm(end - here) - norm(end - point)
    if not gain > least_gain:
        return 0.0
    visit = flown_visit(w, host, node, scaled(point, 1 / reach), wide(record.next), YES)
    spare = max(0.0, deadline_of(vessel, record) - record.arrival)
    if visit.way_in.arrival - w.nodes[host].meeting > spare or not _is_shorter(w, node, visit, weight):
        return 0.0
    move_stop(w, node, visit)
    return gain


@inlined
def _seen_from_vessel(w: Workspace, node: int) -> tuple[complex, complex, complex, float]:
    """The point before a stop, the stop, the point after it, and its range."""
    record, vessel = w.nodes[node], w.vessels[node]
    before = w.nodes[record.prev]
    reach = disc_at(w.sky, vessel, w.uavs[record.route].curvature, record.clock)[1]
    here = scaled(record.offset, reach)
    way_in, way_out = before.end - before.approach, record.toward - record.place
    if not vessel.still:
        way_in -= scaled(vessel.velocity, norm(way_in) * _hours_per_km(w, wide(record.prev)))
        way_out -= scaled(vessel.velocity, norm(way_out) * _hours_per_km(w, node))
    return here - way_in, here, here + way_out, reach


@inlined
def _hours_per_km(w: Workspace, node: int) -> float:
    record = w.nodes[node]
    return (record.meeting - departure(w.vessels, w.routes, record, node)) / (record.length + TINY)


@inlined
def _leaves_straight_leg(w: Workspace, node: int) -> bool:
    record = w.nodes[node]
    return not (record.has_turns or w.nodes[record.prev].has_turns or record.prev == record.next)


@inlined
def _inbound_weight(w: Workspace, node: int) -> float:
    record = w.nodes[node]
    if record.minutes_late:
        return w.tuning.late_inbound_weight
    is_pressing = node == w.routes[record.route].last_urgent or record.arrival > w.vessels[node].deadline
    return w.state.inbound_weight * is_pressing + waiting_inbound_weight(w, node, wide(record.next))


@inlined
def waiting_inbound_weight(w: Workspace, node: int, following: int) -> float:
    """The way in keeps this vessel waiting too, and the way on only those after it."""
    per_weight = w.state.waiting_inbound_weight
    later_weight = w.nodes[following].waiting_slope + w.routes[w.nodes[following].route].later_weight
    return per_weight * w.vessels[node].weight / (1 + per_weight * later_weight)


@inlined
def _is_shorter(w: Workspace, node: int, visit: Visit, inbound_weight: float) -> bool:
    """Whether it is once flown: in motion, or round a closed area, the geometry was only a guess."""
    if w.state.is_convex:
        return True
    record = w.nodes[node]
    before = w.nodes[record.prev]
    time_share = visit_shares(w, wide(record.prev), wide(record.next), visit)[0]
    delay = time_share - before.time_share - record.time_share
    return exists(visit.way_out) and delay + inbound_weight * (visit.way_in.arrival - before.meeting) < 0
