"""The plan that annealing works on, and the memory it needs.

Each route is a ring of *anchors* through its station's node. A vessel whose timing does not matter, and whose range
a leg crosses anyway, only *rides* on that leg. Where ranges overlap much, that shrinks a route to its few corners.
"""

import math
from typing import NamedTuple

import numpy as np

from deap_msr.search.compiled import inlined
from deap_msr.search.tables import Record, record_type

NONE = -1
ANCHOR, RIDER, POOLED, WAITING = range(4)
JOURNAL, POOL, CHANGED, LOOSE, FIRST_ROUTE, SECOND_ROUTE, LIVELY, REBUILT = range(8)

# Nodes are the vessels, then one station for each UAV. `length`, `time` and `slack` are about the leg that leaves a
# node, and `time` includes the node's time on scene. `arrival`, `slack` and `rank` date from the last `retime`.
NODE = record_type(
    "x y length time arrival slack key",
    "status next prev route host first_rider next_rider rank stamp seen",
    "changed loose may_ride late",
)
# Where time matters, a stop keeps its direction from the datum. `from` and `to` are the nearest turns or stops.
# `tardiness` is what a `late` stop adds to the shortfall.
TIMED_NODE = record_type(
    "x y arrival cosine sine length time slack key from_x from_y to_x to_y offer_cosine offer_sine tardiness",
    "status next prev route host rank stamp seen placed",
    "changed late estimated",
)
ROUTE = record_type(
    "length duration urgent_time lateness",
    "station last_urgent last_urgent_rank stamp retimed stops most_stops",
    "stale",
)
# Weights and penalties are per km or per hour. Bounds are wishes; limits are the scenario's. `inbound_weight` is how
# much more the way to a pressing stop counts than the way on. Maxima are softened to p-norms, with
# p = 2 ** `norm_doublings`. A step is kept if it ends below the `ceiling`, and given up once it is more than the
# `allowance` above it.
STATE = record_type(
    "distance_weight time_weight urgent_weight time_bound urgent_bound bound_penalty limit_penalty leniency"
    " flying_weight longest latest_urgent time_norm urgent_norm inbound_weight exchange_share"
    " shortfall saved_shortfall cost lowest_cost lowest_shortfall long_exchange ceiling allowance",
    "norm_doublings step scan",
    "has_deadlines tracks_urgency riding capped",
)


class Workspace(NamedTuple):
    vessels: np.ndarray
    uavs: np.ndarray
    neighbours: np.ndarray
    nodes: np.ndarray
    routes: np.ndarray
    saved_nodes: np.ndarray
    saved_routes: np.ndarray
    stacks: np.ndarray
    """Rows JOURNAL to REBUILT; column 0 holds the height."""
    state: np.ndarray
    generator: np.ndarray


def new_workspace(
    vessels: np.ndarray, uavs: np.ndarray, neighbours: np.ndarray, node: np.dtype, seed: int
) -> Workspace:
    nodes, routes = np.zeros(len(vessels) + len(uavs), node), np.zeros(len(uavs), ROUTE)
    return Workspace(
        vessels,
        uavs,
        neighbours,
        nodes,
        routes,
        np.empty_like(nodes),
        np.empty_like(routes),
        np.zeros((REBUILT + 1, len(nodes) + 1), np.int32),
        np.zeros(1, STATE),
        np.array([seed], np.uint64),
    )


@inlined
def push(stack: np.ndarray, node: int) -> None:
    stack[0] += 1
    stack[stack[0]] = node


@inlined
def pop(stack: np.ndarray) -> int:
    stack[0] -= 1
    return stack[stack[0] + 1]


@inlined
def uniform(generator: np.ndarray) -> float:
    """SplitMix64. The state travels with the task, so results do not depend on which worker runs it."""
    generator[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = generator[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inlined
def below(generator: np.ndarray, count: int) -> int:
    return int(uniform(generator) * count)


@inlined
def due(vessel: Record, node: Record) -> float:
    """The deadline that a stop still has to meet."""
    return math.inf if node.late else vessel.deadline


@inlined
def is_early(route: Record, node: Record) -> bool:
    """Whether the leg that leaves `node` comes before the route's last urgent stop."""
    return node.rank < route.last_urgent_rank
