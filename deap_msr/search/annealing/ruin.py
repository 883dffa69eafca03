"""Ruin: take strings of stops out of the routes near one vessel (after Christiaens and Vanden Berghe's SISR)."""

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.annealing.chance import below, happens, uniform
from deap_msr.search.annealing.neighbours import insert_in_order
from deap_msr.search.annealing.tour import close_gap, detach, loosen, queue_for_insertion, stop_serving
from deap_msr.search.annealing.workspace import BEFORE_STEP, TO_INSERT, UNSERVED, Workspace
from deap_msr.search.losses import has_losses
from deap_msr.search.stacks import height
from deap_msr.search.tables import NONE, wide
from deap_msr.search.vectors import norm

AHEAD_OF_ALL = 1e7
"""More than any distance in km, so that a rank decides before it."""


@kernel
def remove_strings(w: Workspace, centre: int) -> None:
    strings_left = 1 + below(w.generator, w.tuning.most_strings)
    for neighbour in w.neighbours[centre]:
        if strings_left == 0:
            break
        node = stop_serving(w, wide(neighbour))
        if node != NONE and (neighbour == centre or w.nodes[node].edited_in != w.state.step):
            _remove_string(w, node if node < len(w.vessels) else wide(w.nodes[node].next))
            strings_left -= 1


@inlined
def _remove_string(w: Workspace, node: int) -> None:
    """Some stops in a row, with `node` among them."""
    count = len(w.vessels)
    size = 1 + below(w.generator, wide(w.state.longest_string))
    for _ in range(below(w.generator, size)):
        if w.nodes[node].prev < count:
            node = wide(w.nodes[node].prev)
    before = wide(w.nodes[node].prev)
    while size > 0 and node < count:
        detach(w, node)
        queue_for_insertion(w, node)
        node, size = wide(w.nodes[node].next), size - 1
    close_gap(w, before)
    loosen(w, before)
    loosen(w, node)


@kernel
def retry_unserved(w: Workspace, centre: int) -> None:
    """Queue some unserved vessels: any one, and those near `centre`."""
    left = w.tuning.most_retried
    for slot in range(-1, len(w.neighbours[centre])):
        node = some_unserved(w) if slot < 0 else wide(w.neighbours[centre, slot])
        if left and w.nodes[node].status == UNSERVED:
            queue_for_insertion(w, node)
            left -= 1


@kernel
def some_unserved(w: Workspace) -> int:
    """The next one after a random place; any vessel if there is none."""
    node = below(w.generator, len(w.vessels))
    for _ in range(len(w.vessels)):
        if w.nodes[node].status == UNSERVED:
            break
        node = node + 1 if node + 1 < len(w.vessels) else 0
    return node


@kernel
def order_removed(w: Workspace, centre: int) -> None:
    """At random, or by distance from the centre or a station; and often by triage first. The top is inserted first."""
    tuning, removed, losses = w.tuning, w.stacks[TO_INSERT], w.losses[BEFORE_STEP]
    if has_losses(losses):
        by_triage = happens(w.generator, tuning.triage_first_share)
    else:
        by_triage = w.state.tracks_urgency and happens(w.generator, tuning.urgent_first_share)
    at_random = happens(w.generator, tuning.random_order_share)
    if happens(w.generator, tuning.centre_first_share):
        origin, sign = w.vessels[centre].place, -1.0
    else:
        origin = w.uavs[below(w.generator, len(w.uavs))].home
        sign = 1.0 if happens(w.generator, tuning.farthest_first_share) else -1.0
    for slot in range(1, height(removed) + 1):
        node = wide(removed[slot])
        key = uniform(w.generator) if at_random else sign * norm(w.vessels[node].place - origin)
        w.keys[node] = key - by_triage * AHEAD_OF_ALL * w.vessels[node].rank
        insert_in_order(removed, slot, node, w.keys)
