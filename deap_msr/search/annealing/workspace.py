"""The plan that annealing works on, and the memory it needs.

Nodes are the vessels, then one station for each sortie. Each route is a ring of stops through its station's node. A
vessel whose timing does not matter, and whose range a leg crosses anyway, is only a *rider* on that leg. Where ranges
overlap much, that shrinks a route to its few corners.
"""

from typing import NamedTuple

import numpy as np

from deap_msr.search.legs.sky_tables import Sky
from deap_msr.search.tables import FLAG, INDEX, NUMBER, POINT, Record, record_type

STOP, RIDER, REMOVED, UNSERVED = range(4)
"""What a node is at present. A station counts as a stop, and a removed vessel is about to be inserted again."""

JOURNAL, TO_INSERT, TO_CHECK, TO_TIGHTEN, NOT_IN_BEST, HOSTS, ONE_ROUTE, OTHER_ROUTE, NEW_ROUTE = range(9)
"""The stacks: nodes that this step has edited; removed vessels; stops whose riders, or whose contact points, need a
look; nodes edited since the best plan; stops whose legs a removed vessel might go into; three lists for an exchange."""
STACK_COUNT = NEW_ROUTE + 1

NOW, BEFORE_STEP, AT_BEST = range(3)
"""The rows of losses."""

EAST, NORTH, HOURS, GAP = range(4)
"""The rows of whereabouts: each stop's place; its hour, times the plane's stretch there; and room for a distance."""
NOWHERE = 2.0**50
"""km east, for a vessel that has no stop. Single precision holds it exactly."""

NODE = record_type(
    # The stop. It keeps this place and clock while a step edits the route before it; see `schedule.py`.
    place=POINT,
    clock=NUMBER,
    offset=POINT,  # From the datum, in radii.
    # The leg that leaves it, as in `Way`.
    end=POINT,
    toward=POINT,
    approach=POINT,
    wait=NUMBER,
    meeting=NUMBER,  # The arrival at the next stop.
    length=NUMBER,
    gain=NUMBER,  # The derivatives of that arrival and that length by this stop's clock.
    stretch=NUMBER,
    time_share=NUMBER,  # What the leg adds to the landing and to the route's length, with its effect on later legs.
    length_share=NUMBER,
    # What it knows of the rest of its route.
    time_slope=NUMBER,  # The derivatives of the landing and of the route's length by this stop's clock.
    length_slope=NUMBER,
    waiting_slope=NUMBER,  # The same of the route's weighted arrivals, its own included.
    slack=NUMBER,  # The delay of the landing at which a later stop misses its deadline.
    arrival=NUMBER,  # When the UAV really gets here, to first order.
    minutes_late=np.int64,
    position=INDEX,  # Along the route.
    status=INDEX,
    route=INDEX,
    next=INDEX,
    prev=INDEX,
    host=INDEX,  # The stop whose leg it rides on, or that it followed before it was removed.
    first_rider=INDEX,
    next_rider=INDEX,
    edited_in=INDEX,  # A step.
    offered_in=INDEX,  # An insertion.
    has_turns=FLAG,
    blocked=FLAG,  # There is no way, and the leg's figures are those of a straight line.
    unflown=FLAG,
    may_ride=FLAG,
    to_check=FLAG,  # Whether it is on these stacks.
    to_tighten=FLAG,
    not_in_best=FLAG,
)
# A sortie. It serves too for a *day*: all the sorties of one UAV.
ROUTE = record_type(
    total_distance=NUMBER,
    mission_time=NUMBER,
    urgent_time=NUMBER,
    waiting=NUMBER,
    launch=NUMBER,  # The earliest take-off.
    flown_launch=NUMBER,  # As it was when the route was last flown.
    later_weight=NUMBER,  # What it knows of its UAV's later sorties: the weight of their vessels,
    later_slack=NUMBER,  # and the delay that their deadlines bear.
    urgent_slope=NUMBER,  # The delay of the last urgent stop for each hour that earlier legs add to the landing.
    lateness=NUMBER,  # The negative slack, if any.
    station=INDEX,
    last_urgent=INDEX,
    last_urgent_position=INDEX,
    stops=INDEX,
    most_stops=INDEX,
    edited_in=INDEX,  # Steps.
    scheduled_in=INDEX,
    has_later=FLAG,
    has_later_urgent=FLAG,
    stale=FLAG,  # Whether it has been edited since it was last scheduled.
)
# One for each objective. Weights are per km or per hour.
GOAL = record_type(
    weight=NUMBER,
    bound=NUMBER,  # A wish, where a limit is the scenario's.
    value=NUMBER,  # The highest of the days' values, or their sum.
    norm=NUMBER,  # Their p-norm when the step began.
)
# A leg that a removed vessel might go into.
OFFER = record_type(
    offset=POINT,
    price=NUMBER,
    host=INDEX,
    is_priced=FLAG,  # By flying straight. Until then its price is only a bound.
)
STATE = record_type(
    flying_weight=NUMBER,
    bound_penalty=NUMBER,
    limit_penalty=NUMBER,
    leniency=NUMBER,  # Hours by which a route may break a limit for now.
    inbound_weight=NUMBER,  # How much more the way to a pressing stop counts than the way on.
    critical_inbound_weight=NUMBER,  # That weight on a route that sets the maxima alone,
    shared_inbound_weight=NUMBER,  # and on one that shares them with all others.
    waiting_inbound_weight=NUMBER,  # For each share of weight, against the other costs of a km.
    lateness_weight=NUMBER,  # Per hour, in choosing a place for a stop that must be late.
    least_cost_per_km=NUMBER,
    usual_cost_per_km=NUMBER,
    cost=NUMBER,
    lowest_cost=NUMBER,
    ceiling=NUMBER,  # A step is kept if its cost ends below this.
    spacing=NUMBER,  # The usual km between neighbouring vessels.
    tightening_allowance=NUMBER,  # What better contact points may yet win back for a half-done step,
    estimate_allowance=NUMBER,  # and what flying its routes may,
    flying_allowance=NUMBER,  # and what the rest of a half-flown route may beyond that.
    long_exchange=NUMBER,
    longest_string=INDEX,
    norm_doublings=INDEX,  # Maxima are softened to p-norms, with p = 2 ** this; 0 leaves them as they are.
    step=INDEX,
    insertion=INDEX,
    # How far the stage has come.
    heat=NUMBER,
    cooling=NUMBER,  # The factor for each step.
    steps_left=INDEX,
    turns=INDEX,
    next_in_order=INDEX,  # While a plan is completed: the place in the genes' order,
    inserted=INDEX,  # the vessels tried,
    next_pause=INDEX,  # and after how many it is flown next.
    completes=FLAG,  # As in `Stage`.
    building=FLAG,  # Whether this step completes a plan, and so takes no chances.
    has_deadlines=FLAG,
    has_limits=FLAG,
    needs_detours=FLAG,  # Whether a leg may go round an area, or wait.
    bounds_arrivals=FLAG,  # Whether a deadline or a bound does.
    tracks_urgency=FLAG,
    tracks_waiting=FLAG,
    keeps_arrivals=FLAG,  # Whether every price needs them.
    has_sorties=FLAG,
    allows_riders=FLAG,
    is_convex=FLAG,  # Whether a stop may lie anywhere in its range; see `flying.py`.
    timed=FLAG,  # Whether a leg may depend on its hour.
    drifting=FLAG,  # Whether vessels move so far that their neighbours change.
    may_be_late=FLAG,
    needs_flying=FLAG,  # Whether only flying a changed route tells its true cost.
)


class Workspace(NamedTuple):
    vessels: np.ndarray
    uavs: np.ndarray
    sky: Sky | None
    neighbours: np.ndarray
    whereabouts: np.ndarray
    """A compact copy of the stops, to find neighbours in. Empty unless vessels drift."""
    tuning: Record
    goals: np.ndarray
    state: Record
    nodes: np.ndarray
    routes: np.ndarray
    days: np.ndarray
    """The same array, unless a UAV may fly more than once."""
    losses: np.ndarray
    saved_nodes: np.ndarray
    saved_routes: np.ndarray
    best_nodes: np.ndarray
    offers: np.ndarray
    keys: np.ndarray
    """A number for each node, for whatever sorts them."""
    stacks: np.ndarray
    generator: np.ndarray
