"""Vessels that a leg serves in passing."""

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.annealing.tour import queue_for_insertion, ride
from deap_msr.search.annealing.workspace import TO_CHECK, Workspace
from deap_msr.search.stacks import height, pop
from deap_msr.search.tables import NONE, Record, wide
from deap_msr.search.vectors import is_within, nearest_to_origin


@inlined
def _passes(leg: Record, vessel: Record) -> bool:
    """Whether the leg that leaves a stop crosses the range of a vessel at rest."""
    nearest = nearest_to_origin(leg.place - vessel.place, leg.end - vessel.place)
    return is_within(nearest, vessel.radius) and not leg.has_turns


@kernel
def carries(w: Workspace, host: int, node: int) -> bool:
    leg = w.nodes[host]
    is_flown = leg.next != host or w.uavs[leg.route].is_instant  # Else the rider would make a UAV fly.
    return _passes(leg, w.vessels[node]) and is_flown


@kernel
def check_riders(w: Workspace) -> None:
    """Pass the riders that a changed leg now misses to an adjoining leg, or else queue them for insertion."""
    while height(w.stacks[TO_CHECK]):
        host = pop(w.stacks[TO_CHECK])
        record = w.nodes[host]
        rider = wide(record.first_rider)
        record.first_rider, record.to_check = NONE, False
        while rider != NONE:
            following = wide(w.nodes[rider].next_rider)
            for candidate in (host, wide(record.next), wide(record.prev)):
                if carries(w, candidate, rider):
                    ride(w, rider, candidate)
                    break
            else:
                queue_for_insertion(w, rider)
            rider = following
