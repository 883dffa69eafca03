"""The one decoder: from genes to stops, turns and objectives.

A stop that would break a limit is skipped, so every genome is a flyable plan.
"""

import math
from typing import NamedTuple

import numpy as np

from deap_msr.model.objectives import OBJECTIVES
from deap_msr.search.compiled import entry, inlined, kernel
from deap_msr.search.legs.sky_tables import Sky
from deap_msr.search.legs.straight import straight_leg
from deap_msr.search.legs.way import Way, exists, is_in_range, way_home, way_to_vessel
from deap_msr.search.losses import count_late, count_unserved, minutes_late
from deap_msr.search.references import by_reference
from deap_msr.search.tables import FLAG, INDEX, NUMBER, POINT, UNASSIGNED, Record, record_type, wide
from deap_msr.search.vectors import scaled, turned

# One for each vessel, then one for each UAV's start.
VISIT = record_type(
    place=POINT,
    arrival=NUMBER,
    departure=NUMBER,
    flown=NUMBER,
    urgent_time=NUMBER,  # The last urgent arrival so far.
    before=INDEX,  # The visit before it. For a start, the last of its route so far.
    served=FLAG,
)
# What one route adds to each objective.
FLIGHT = record_type(**dict.fromkeys(OBJECTIVES, NUMBER))
TURN = record_type(
    place=POINT,
    owner=INDEX,  # The vessel that it leads to or, counting on from there, the UAV that it leads home.
)


class Genes(NamedTuple):
    """One genome's segments, or matrices with a row for each of many."""

    allocation: np.ndarray
    order: np.ndarray
    angle: np.ndarray

    def row(self, index: int) -> "Genes":
        return Genes(*(matrix[index] for matrix in self))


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
    count, turn_count = len(vessels), wide(0)
    for index in range(len(uavs)):
        _take_off(out.visits[count + index], uavs[index], count + index)
    for number in genes.order:
        visit, vessel, index = out.visits[number], vessels[number], genes.allocation[number]
        visit.served = False
        if index == UNASSIGNED:
            continue
        uav, start = uavs[index], out.visits[count + index]
        last = out.visits[start.before]
        offset = turned(math.radians(genes.angle[number]))
        if not lingers and vessel.still and not uav.airborne and is_in_range(vessel, uav, uav.home, 0.0):
            offset = scaled(uav.home - vessel.place, 1 / vessel.radius)
        has_not_left = last.flown == uav.start_length
        stays = lingers or has_not_left
        way = way_to_vessel(sky, uav, vessel, offset, last.place, last.departure, stays)
        if _is_allowed(uav, vessel, way, leniency):
            _arrive(visit, last, vessel, way)
            visit.before, start.before = start.before, number
            turn_count = _note_turns(sky, way, wide(number), out.turns, turn_count)
    for index in range(len(uavs)):
        turn_count = _land(uavs[index], sky, out, count, index, leniency, turn_count)
    return turn_count


@inlined
def _take_off(start: Record, uav: Record, own_number: int) -> None:
    start.place, start.departure, start.flown = uav.start, uav.start_time, uav.start_length
    start.urgent_time, start.before = 0.0, own_number


@inlined
def _is_allowed(uav: Record, vessel: Record, way: Way, leniency: float) -> bool:
    """In time, and with enough left to fly straight home."""
    if not exists(way) or (way.arrival > vessel.deadline + leniency and not vessel.may_be_late):
        return False
    if uav.latest_landing == math.inf:
        return True
    return way.arrival + vessel.on_scene + straight_leg(uav, way.end, uav.home)[1] <= uav.latest_landing + leniency


@inlined
def _arrive(visit: Record, last: Record, vessel: Record, way: Way) -> None:
    visit.served, visit.place = True, way.end
    visit.arrival, visit.departure = way.arrival, way.arrival + vessel.on_scene
    visit.flown = last.flown + way.length
    visit.urgent_time = way.arrival if vessel.urgent else last.urgent_time


@inlined
def _land(uav: Record, sky: Sky | None, out: Decoded, count: int, index: int, leniency: float, turn_count: int) -> int:
    """Give up the route's last stops until the way home holds, and measure what is left."""
    flight, number = out.flights[index], out.visits[count + index].before
    while number < count or uav.airborne:
        last = out.visits[number]
        way = way_home(sky, uav, last.place, last.departure)
        if number >= count or (exists(way) and way.arrival <= uav.latest_landing + leniency):
            flight.total_distance = last.flown + way.length
            flight.mission_time = way.arrival
            flight.urgent_time = last.urgent_time
            return _note_turns(sky, way, count + index, out.turns, turn_count)
        last.served, number = False, last.before
    return turn_count


@inlined
def _note_turns(sky: Sky | None, way: Way, owner: int, turns: np.ndarray, turn_count: int) -> int:
    if sky is not None:
        for index in range(min(way.turns, len(turns) - turn_count)):
            turn = turns[turn_count + index]
            turn.place, turn.owner = sky.turns[index], owner
    return turn_count + way.turns
