"""The legs that a removed vessel might go into."""

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.annealing.chance import below
from deap_msr.search.annealing.neighbours import refresh_neighbours
from deap_msr.search.annealing.riders import carries
from deap_msr.search.annealing.tour import stop_serving
from deap_msr.search.annealing.workspace import BEFORE_STEP, HOSTS, JOURNAL, STOP, Workspace
from deap_msr.search.losses import has_losses
from deap_msr.search.stacks import clear, height, items, push
from deap_msr.search.tables import NONE, wide


@kernel
def gather_hosts(w: Workspace, node: int, may_ride: bool) -> int:
    """Stack in HOSTS the stops whose legs are worth trying. Returns at once one that the vessel can ride on, if any."""
    hosts, wanted = w.stacks[HOSTS], w.tuning.legs_tried
    clear(hosts)
    w.state.insertion += 1
    refresh_neighbours(w, node, 1.0 if w.state.building else w.tuning.neighbour_renewal)
    for neighbour in w.neighbours[node]:
        stop = stop_serving(w, wide(neighbour))
        if stop != NONE:
            for host in (stop, wide(w.nodes[stop].prev)):
                if _add_host(w, host) and may_ride and carries(w, host, node):
                    return host
            if height(hosts) >= wanted:
                break
    first_unchecked = height(hosts)
    if height(hosts) < wanted:  # The neighbourhood has been cleared: try the legs that this step has changed.
        for edited in items(w.stacks[JOURNAL]):
            _add_host(w, wide(edited))
    _add_host(w, wide(w.nodes[node].host))
    _add_stations(w)
    for stop in items(hosts)[first_unchecked:]:
        if may_ride and carries(w, wide(stop), node):
            return wide(stop)
    return wide(NONE)


@inlined
def _add_stations(w: Workspace) -> None:
    """The first and the last leg of a few routes."""
    count = len(w.routes)
    first = below(w.generator, count)
    is_short = has_losses(w.losses[BEFORE_STEP])
    tried = w.tuning.stations_tried_when_short if is_short else 1 + below(w.generator, w.tuning.stations_tried)
    for index in range(first, first + min(count, tried)):
        station = wide(w.routes[index - count if index >= count else index].station)
        _add_host(w, station)
        _add_host(w, wide(w.nodes[station].prev))


@inlined
def _add_host(w: Workspace, host: int) -> bool:
    """Whether it is a new one."""
    record = w.nodes[host]
    if record.status != STOP or record.offered_in == w.state.insertion:
        return False
    record.offered_in = w.state.insertion
    push(w.stacks[HOSTS], host)
    return True
