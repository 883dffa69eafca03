"""The one decoder: from genes to stops, turns and objectives.

A stop that would break a limit is skipped, so every genome is a flyable plan.
"""

import math
from typing import NamedTuple

import numpy as np

from deap_msr.jit.compiled import entry, inlined, kernel
from deap_msr.jit.references import by_reference
from deap_msr.model.objectives import ROUTE_OBJECTIVES
from deap_msr.search.legs.sky_tables import Sky
from deap_msr.search.legs.sortie import Origin, home, is_in_range, leg, leg_to_vessel, take_off
from deap_msr.search.legs.way import Way, exists
from deap_msr.search.losses import count_late, count_unserved, minutes_late
from deap_msr.search.tables import FLAG, INDEX, NO, NONE, NUMBER, POINT, UNASSIGNED, YES, Record, record_type, wide
from deap_msr.search.vectors import scaled, turned

# One for each vessel, then one for each sortie's start.
VISIT = record_type(
    place=POINT,
    arrival=NUMBER,
    departure=NUMBER,  # For a start, the earliest take-off.
    wait=NUMBER,  # Before the leg into it. For a start, before the way home.
    launch=NUMBER,  # Its sortie's.
    flown=NUMBER,
    urgent_time=NUMBER,  # The last urgent arrival so far,
    waiting=NUMBER,  # and the weighted sum of all.
    served_weight=NUMBER,
    before=INDEX,  # The visit before it.
    after=INDEX,  # The next vessel that the genes give to its sortie, or NONE.
    served=FLAG,
    on_ground=FLAG,
)
# What one route adds to each objective.
FLIGHT = record_type(**dict.fromkeys(ROUTE_OBJECTIVES, NUMBER), served_weight=NUMBER, flies=FLAG)
TURN = record_type(
    place=POINT,
    owner=INDEX,  # The vessel that it leads to or, counting on from there, the sortie that it leads home.
)


class Genes(NamedTuple):
    """One genome's segments, or matrices with a row for each of many."""

    allocation: np.ndarray
    order: np.ndarray
    angle: np.ndarray

    def row(self, index: int) -> "Genes":
        return Genes(*(matrix[index] for matrix in self))

    def as_matrices(self) -> "Genes":
        return Genes(self.allocation[None], self.order[None], self.angle[None])


class Decoded(NamedTuple):
    visits: np.ndarray
    flights: np.ndarray
    turns: np.ndarray


@entry
def decode_all(
    vessels: np.ndarray,
    uavs: np.ndarray,
    sky: Sky | None,
    genomes: Genes,
    lingers: bool,
    decoded: Decoded,
    losses: np.ndarray,
) -> int:
    """Fill a row of flights and of `losses` for each genome. The visits, turns and result are those of the last."""
    turn_count = 0
    for row in range(len(losses)):
        genes = Genes(genomes.allocation[row], genomes.order[row], genomes.angle[row])
        own = Decoded(decoded.visits, decoded.flights[row], decoded.turns)
        turn_count = decode(vessels, uavs, by_reference(sky), by_reference(genes), lingers, 0.0, by_reference(own))
        for number in range(len(vessels)):
            vessel, visit = vessels[number], decoded.visits[number]
            if visit.served:
                count_late(losses[row], vessel, minutes_late(vessel, visit.arrival), wide(1))
            else:
                count_unserved(losses[row], vessel, wide(1))
    return turn_count


@kernel
def decode(
    vessels: np.ndarray, uavs: np.ndarray, sky: Sky | None, genes: Genes, lingers: bool, leniency: float, out: Decoded
) -> int:
    """Returns the number of turns, which may be more than fit. Limits may be broken by `leniency` hours.

    With `lingers`, a UAV that is in range of its next vessel stays put. In the paper, only one at its station does.
    """
    count, turn_count, earliest = len(vessels), wide(0), 0.0
    _chain_by_sortie(genes, out.visits)
    for index in range(len(uavs)):
        uav, last = uavs[index], count + index
        earliest = earliest if uav.is_later else uav.start_time
        _begin(out.visits[last], uav, take_off(sky, uav, earliest))
        number = wide(out.visits[last].after)
        while number != NONE:
            visit, vessel = out.visits[number], vessels[number]
            way = _way_to_stop(sky, uav, out.visits[last], vessel, genes.angle[number], lingers)
            _arrive(visit, out.visits[last], vessel, way)
            if exists(way) and _is_allowed(sky, uav, vessel, visit, leniency):
                visit.served, visit.before, last = True, last, number
                turn_count = _note_turns(sky, way, number, out.turns, turn_count)
            number = wide(visit.after)
        turn_count = _land(uav, sky, out, count, index, last, leniency, turn_count)
        if out.flights[index].flies:
            earliest = out.flights[index].mission_time + uav.turnaround
    return turn_count


@inlined
def _chain_by_sortie(genes: Genes, visits: np.ndarray) -> None:
    count = len(genes.order)
    for start in visits[count:]:
        start.after = NONE
    for place in range(count - 1, -1, -1):
        number = genes.order[place]
        visits[number].served = False
        if genes.allocation[number] != UNASSIGNED:
            start = visits[count + genes.allocation[number]]
            visits[number].after, start.after = start.after, number


@inlined
def _begin(start: Record, uav: Record, origin: Origin) -> None:
    start.place, start.departure, start.on_ground = origin.place, origin.clock, origin.on_ground
    start.launch, start.flown = origin.clock, uav.start_length
    start.urgent_time = start.waiting = start.served_weight = start.wait = 0.0


@inlined
def _origin(visit: Record) -> Origin:
    return Origin(visit.place, visit.departure, visit.on_ground)


@inlined
def _way_to_stop(sky: Sky | None, uav: Record, last: Record, vessel: Record, degrees: float, lingers: bool) -> Way:
    offset = turned(math.radians(degrees))
    if not lingers and vessel.still and not uav.airborne and uav.ship == NONE:  # noqa: SIM102
        if is_in_range(sky, vessel, uav, Origin(uav.start, 0.0, NO)):
            offset = scaled(uav.start - vessel.place, 1 / vessel.radius)
    has_not_left = last.flown == uav.start_length
    return leg_to_vessel(sky, uav, _origin(last), vessel, offset, lingers or has_not_left)


@inlined
def _arrive(visit: Record, last: Record, vessel: Record, way: Way) -> None:
    visit.place, visit.wait, visit.on_ground = way.end, way.wait, False
    visit.arrival, visit.departure = way.arrival, way.arrival + vessel.on_scene
    visit.launch = last.launch + way.wait if last.on_ground else last.launch
    visit.flown = last.flown + way.length
    visit.urgent_time = way.arrival if vessel.urgent else last.urgent_time
    visit.waiting = last.waiting + vessel.weight * way.arrival
    visit.served_weight = last.served_weight + vessel.weight


@inlined
def _is_allowed(sky: Sky | None, uav: Record, vessel: Record, visit: Record, leniency: float) -> bool:
    """In time, and with enough left to fly straight home."""
    if visit.arrival > vessel.deadline + leniency and not vessel.may_be_late:
        return False
    if uav.endurance == math.inf:
        return True
    return leg(sky, uav, _origin(visit), home(uav), NO).arrival - visit.launch <= uav.endurance + leniency


@inlined
def _land(
    uav: Record, sky: Sky | None, out: Decoded, count: int, index: int, number: int, leniency: float, turn_count: int
) -> int:
    """Give up the route's last stops, from vessel `number` back, until the way home holds. Measure what is left."""
    flight = out.flights[index]
    while number < count:
        last = out.visits[number]
        way = leg(sky, uav, _origin(last), home(uav), YES)
        if exists(way) and way.arrival - last.launch <= uav.endurance + leniency:
            flight.flies, out.visits[count + index].wait = True, way.wait
            flight.total_distance, flight.mission_time = last.flown + way.length, way.arrival
            flight.urgent_time = last.urgent_time
            flight.waiting, flight.served_weight = last.waiting, last.served_weight
            return _note_turns(sky, way, count + index, out.turns, turn_count)
        last.served, number = False, wide(last.before)
    flight.flies, flight.total_distance, flight.mission_time = uav.airborne, uav.idle_length, uav.idle_landing
    return turn_count


@inlined
def _note_turns(sky: Sky | None, way: Way, owner: int, turns: np.ndarray, turn_count: int) -> int:
    if sky is not None:
        for index in range(min(way.turns, len(turns) - turn_count)):
            turn = turns[turn_count + index]
            turn.place, turn.owner = sky.turns[index], owner
    return turn_count + way.turns
