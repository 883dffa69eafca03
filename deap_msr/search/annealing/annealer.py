"""Simulated annealing over exchanges and ruin-and-recreate, in every kind of world."""

import math

import numpy as np

from deap_msr.jit.compiled import entry, inlined, kernel
from deap_msr.jit.references import by_reference
from deap_msr.search.annealing.acceptance import conclude_step, open_step, room_left
from deap_msr.search.annealing.chance import below, happens, uniform
from deap_msr.search.annealing.contact import forgo_tightening, tighten
from deap_msr.search.annealing.exchange import exchange_near
from deap_msr.search.annealing.flying import fly_changed_routes, shed_stops_past_limits
from deap_msr.search.annealing.insertion import insert
from deap_msr.search.annealing.journal import undo
from deap_msr.search.annealing.neighbours import note_all_whereabouts, note_whereabouts, refresh_neighbours
from deap_msr.search.annealing.riders import check_riders
from deap_msr.search.annealing.ruin import order_removed, remove_strings, retry_unserved, some_unserved
from deap_msr.search.annealing.tour import flown_visit, move_stop, queue_for_insertion
from deap_msr.search.annealing.transcription import load
from deap_msr.search.annealing.workspace import BEFORE_STEP, NOW, STOP, TO_INSERT, UNSERVED, Workspace
from deap_msr.search.decoding import Decoded, Genes
from deap_msr.search.legs.way import exists
from deap_msr.search.losses import has_losses, has_unserved
from deap_msr.search.stacks import height, pop
from deap_msr.search.tables import NO, YES, wide
from deap_msr.search.vectors import turned, unit


@entry
def anneal(workspace: Workspace, genes: Genes, scratch: Decoded, work: int) -> bool:
    """Go on with a stage for so many insertions or steps, and say whether it is over.

    A fresh workspace gets the plan of `genes`, with every vessel that can be added to it. Then the plan is cooled
    geometrically, and last its contact points are turned one by one, if the stage has any turns.
    """
    w = by_reference(workspace)
    state = w.state
    if state.step == 0:
        load(w, by_reference(genes), by_reference(scratch))
        _begin_completion(w)
    if state.building:
        work = _complete(w, genes.order, work)
    for _ in range(min(work, state.steps_left)):
        state.heat *= state.cooling
        state.steps_left -= 1
        _step(w, state.heat)
    if state.building or state.steps_left:
        return False
    _turn_contact_points(w, wide(state.turns))
    return True


@inlined
def _step(w: Workspace, heat: float) -> None:
    open_step(w, heat)
    w.state.inbound_weight = _draw_inbound_weight(w)
    _disturb(w)
    if _repair(w):
        conclude_step(w)
    else:
        undo(w)


@kernel
def _disturb(w: Workspace) -> None:
    tuning, some_are_unserved = w.tuning, has_unserved(w.losses[NOW])
    if some_are_unserved and happens(w.generator, tuning.unserved_share):
        centre = some_unserved(w)
    else:
        centre = below(w.generator, len(w.vessels))
    refresh_neighbours(w, centre, 1.0)
    exchange_chance, has_exchanged = tuning.exchange_share, False
    while happens(w.generator, exchange_chance):
        centre = exchange_near(w, centre)
        refresh_neighbours(w, centre, 0.0)
        exchange_chance, has_exchanged = tuning.further_exchange_share, True
    bare_share = tuning.bare_share_when_short if has_losses(w.losses[BEFORE_STEP]) else tuning.bare_exchange_share
    if not (has_exchanged and bare_share > 0 and happens(w.generator, bare_share)):
        remove_strings(w, centre)
    check_riders(w)
    if some_are_unserved:
        retry_unserved(w, centre)
    order_removed(w, centre)


@kernel
def _repair(w: Workspace) -> bool:
    """Insert all that is removed, or give up on a hopeless step. Each later part may leave riders behind."""
    state, tuning, removed = w.state, w.tuning, w.stacks[TO_INSERT]
    room = room_left(w) + state.tightening_allowance
    for round_number in range(1, tuning.repair_rounds + 1):
        while height(removed) and room >= 0:
            added = insert(w, pop(removed), YES)
            has_lost = added == math.inf  # The losses then decide, and not the cost.
            room = room_left(w) + state.tightening_allowance if has_lost else room - added
            check_riders(w)
        if room < 0:
            return False
        if round_number < tuning.repair_rounds:
            tighten(w)
        else:
            forgo_tightening(w)
        check_riders(w)
        if height(removed) == 0 and state.needs_flying:
            spare = room_left(w) + state.estimate_allowance
            if spare < 0 or not fly_changed_routes(w, spare + state.flying_allowance):
                return False
            check_riders(w)
        if height(removed) == 0:
            return True
    return False


@inlined
def _begin_completion(w: Workspace) -> None:
    """It is a step like any other, as one vessel may cost another's place."""
    if w.state.completes and has_unserved(w.losses[NOW]):
        open_step(w, 0.0)
        w.state.building = True


@inlined
def _complete(w: Workspace, order: np.ndarray, work: int) -> int:
    """Insert the unserved vessels in that order. Returns the work that is left."""
    state, tuning = w.state, w.tuning
    while state.completes and state.next_in_order < len(order):
        if work == 0:
            return work
        node = wide(order[state.next_in_order])
        state.next_in_order += 1
        if w.nodes[node].status == UNSERVED:
            queue_for_insertion(w, node)
            _insert_all(w, YES)
            note_whereabouts(w, node)
            state.inserted, work = state.inserted + 1, work - 1
        if state.needs_flying and state.inserted > state.next_pause:  # Estimates drift as insertions pile up.
            state.next_pause = state.inserted + max(
                tuning.building_pause, state.inserted // tuning.most_building_pauses
            )
            _make_exact(w)
            note_all_whereabouts(w)
    _make_exact(w)
    conclude_step(w)
    state.building = False
    return work


@kernel
def _insert_all(w: Workspace, may_ride: bool) -> None:
    check_riders(w)
    while height(w.stacks[TO_INSERT]):
        insert(w, pop(w.stacks[TO_INSERT]), may_ride)
        check_riders(w)


@kernel
def _make_exact(w: Workspace) -> None:
    """Leaves a plan that holds every limit. Tightening may break one, so it is left out under limits."""
    if not w.state.has_limits:
        tighten(w)
    while True:
        shed_stops_past_limits(w)
        check_riders(w)
        if height(w.stacks[TO_INSERT]) == 0:
            break
        _insert_all(w, NO)  # With ever fewer riders, this ends.
    forgo_tightening(w)


@inlined
def _turn_contact_points(w: Workspace, turns: int) -> None:
    """A pattern search on each stop's angle in turn."""
    tuning, angles = w.tuning, w.keys
    for node in range(min(turns, len(w.vessels))):
        angles[node] = tuning.first_turn
    for turn in range(turns):
        node = turn % len(w.vessels)
        if w.nodes[node].status == STOP and w.vessels[node].radius > 0:
            angles[node] *= tuning.turn_growth if _try_turn(w, node, angles[node]) else -tuning.turn_shrinkage


@inlined
def _try_turn(w: Workspace, node: int, radians: float) -> bool:
    open_step(w, 0.0)
    record = w.nodes[node]
    visit = flown_visit(w, wide(record.prev), node, unit(record.offset) * turned(radians), wide(record.next), YES)
    if exists(visit.way_out):
        move_stop(w, node, visit)
        if fly_changed_routes(w, math.inf):
            return conclude_step(w)
    undo(w)
    return False


@inlined
def _draw_inbound_weight(w: Workspace) -> float:
    """Under a bound or a deadline it is unknown, and so drawn from a wide range. Else it follows from the weights."""
    state, tuning = w.state, w.tuning
    if state.bounds_arrivals and happens(w.generator, tuning.wide_inbound_share):
        low, high = tuning.least_inbound_weight, tuning.most_inbound_weight
        return low * (high / low) ** uniform(w.generator)
    return state.critical_inbound_weight if happens(w.generator, 0.5) else state.shared_inbound_weight
