"""Every number that tunes the memetic search. A wrong one makes the search slower, but never a plan invalid.

A *spacing* is the usual distance between neighbouring vessels. A *share* is a chance, or a part of a whole.
`Problem.tuning` carries the values to the kernels and the workers, and the `ablation` benchmark varies them.
"""

from dataclasses import astuple, dataclass, fields, replace
from functools import lru_cache

import numpy as np


@dataclass(frozen=True)
class Tuning:
    # ---- Sizes of problem
    most_small: int = 50
    """Up to so many vessels, a front needs many plans with exact contact points. With more, it needs better routes."""
    fewest_large: int = 400
    """From so many, an outline repays its time."""
    fewest_large_drifting: int = 150
    """It does sooner among moving vessels, where a plan is harder to change."""
    least_drift: float = 0.2
    """Vessels that move so many spacings while a UAV crosses the area have neighbours that change."""

    # ---- Populations
    population: int = 24
    offspring_small: int = 32
    offspring_middling: int = 24
    offspring_large: int = 12
    """Fewer children get longer runs each."""
    families: int = 12
    contenders: int = 2
    """The population and the offspring for one objective."""
    family_likeness: float = 0.1
    """Plans that differ in no more than this share of their legs are of one family."""
    archive: int = 300
    assistant_population: int = 12
    assistant_effort: float = 1 / 8
    """Of a main child's stage. Without an outline the assistant task gains little, so it gets little."""
    assistant_waking: float = 0.05
    """The share of later generations in which it breeds."""
    most_clusters: int = 100
    fewest_in_cluster: int = 4

    # ---- Shares of the budget by which things end
    outline_due: float = 0.12
    restarts_due: float = 0.2
    """Until then, a search for one objective starts new families of plans."""
    opening_due: float = 0.3
    shortest_due: float = 0.7
    """For the shortest plan, where deadlines or many full sorties make it hard to find."""
    shortest_portion: int = 4
    """How many children's shares of each generation that plan gets."""
    last_due: float = 0.99

    # ---- Children
    crossover_small: float = 0.3
    crossover_large: float = 0.1
    whole_route_share: float = 0.7
    """Of grafts. The others take a stretch of a route."""
    best_parent_small: float = 0.5
    best_parent_large: float = 0.9
    """The share of children that start from the front's best plan for their direction."""
    polish_only_share: float = 0.25
    """Of a small front's children. They trace its continuous parts."""
    lenient_share: float = 0.6
    least_leniency: float = 0.003
    most_leniency: float = 0.3
    """Of the time to cross the area. Rough contact points can put a plan past a limit that exact ones hold."""

    # ---- Directions
    tie_break: float = 1e-4
    """The weight of an objective that only breaks ties."""
    time_first_share: float = 0.2
    """Of directions, which minimise a maximum and not the distance."""
    extreme_share: float = 0.25
    """Of those, which have no bounds."""
    anywhere_share: float = 0.35
    """Of bounds, which ignore their parent's place on the front."""
    corner_share: float = 0.5
    """Of those, which lie just below known plans' values. Every plan still missing is in such a corner."""
    unbounded_share: float = 0.15
    least_bound_shift: float = 0.01
    most_bound_shift: float = 0.5
    """From the parent's value, in spans of the front."""
    least_span: float = 0.05
    """Of an objective's best value. A narrower front is taken as so wide."""
    bound_overreach: float = 0.02
    """The share by which a bound may ask for better than the best known."""
    least_time_penalty: float = 3.0
    most_time_penalty: float = 100.0
    least_distance_penalty: float = 30.0
    most_distance_penalty: float = 1000.0
    """The weight of time past a bound, by what is minimised. Steep parts of a small front need it stiff,"""
    most_stiffly_bounded: int = 15
    penalty_decay: float = 0.85
    """but with more vessels it falls by this power, as a large plan anneals better under a soft one."""
    most_opening_waiting: float = 10.0
    """The weight of waiting among the first plans, at most, over that of mission time."""
    opening_haste: float = 0.3
    """The least weight on mission time among the first plans. The most grows with the square of the fleet."""
    opening_urgency_spread: float = 3.0
    opening_urgency_slight: float = 0.03
    """Every other first plan weighs urgent time within that factor of the rest; the others only so much."""

    # ---- Lengths and temperatures of annealing runs
    hot: float = 2.0
    filling_heat: float = 1.0
    """For an outline that is being filled in."""
    cold: float = 0.01
    """In spacings."""
    least_cooling: float = 10.0
    least_reheat: float = 0.03
    least_single_reheat: float = 0.05
    most_fully_reheated: int = 20
    reheat_decay: float = 0.7
    """With more vessels a child's heat falls by this power, as its few steps could not cool it away."""
    fewest_steps: int = 40
    most_stage_steps: int = 2000
    base_stage_steps: int = 60
    stage_steps_per_vessel: int = 3
    """A generation gives a child a step for each vessel and the base, but no more than this for each."""
    single_stage_steps: int = 2500
    single_steps_per_vessel: int = 5
    """The more of the two, for one objective."""
    stages_in_other_loops: int = 10
    """The most that `evaluate` anneals an individual for, in one of DEAP's own loops."""
    first_stage_steps: int = 100
    """Before the speed of the search is known."""
    first_slice: int = 250
    first_slice_with_waits: int = 10
    """Insertions or steps before the clock is read, under a time limit. A step that tries waits can be very slow."""
    slice_share: float = 0.03
    """A slice is doubled while it takes less than this share of the time that is left."""
    polish_seconds: float = 1e-4
    most_always_polished: int = 1000
    """For each vessel beyond so many, so much time must be left for exact contact points."""
    overrun: float = 0.03
    """The share of a time limit after which a stage is cut short."""
    opening_steps: float = 2.0
    single_opening_steps: float = 0.5
    single_reheat_steps: float = 0.2
    """For each pair of vessels."""
    fewest_fully_opened: int = 80
    """With fewer vessels, opening runs are shorter in proportion."""
    flying_share: float = 0.5
    single_flying_share: float = 0.1
    """The weight of total flying time while annealing, over that which the maxima have for each route."""
    softening_doublings: float = 3.8
    """The maxima's p-norm has p = 2 ** this at a heat of 1 spacing, and p doubles when the heat falls to a quarter."""
    fewest_doublings: int = 2
    most_doublings: int = 8
    limit_stiffness: float = 0.5
    """A route that uses all of its leniency costs this share of crossing the area."""

    # ---- Exchanges
    exchange_share: float = 0.5
    """Of steps."""
    further_exchange_share: float = 0.25
    """A chain of exchanges can move a whole stretch."""
    bare_exchange_share: float = 0.0
    bare_share_when_short: float = 0.5
    """Of exchanges, which no ruin follows. Where more than the cost decides, cheap insertions could undo them."""
    reversal_share: float = 0.03
    route_trade_share: float = 0.03
    station_exchange_share: float = 0.15
    most_exchanges_tried: int = 12
    long_exchange: float = 3.3
    """Spacings. One that adds more seldom pays, so it is seldom made,"""
    most_exchanging_freely: int = 150
    """but a plan of up to so many vessels needs it to get out of its traps."""

    # ---- Ruin
    most_strings: int = 4
    longest_string: int = 10
    """And no more than two stops and a quarter of the vessels."""
    unserved_share: float = 0.5
    """Of steps, which are centred on an unserved vessel while there is one."""
    most_retried: int = 6
    """Unserved vessels in a step."""
    triage_first_share: float = 0.8
    urgent_first_share: float = 0.3
    """Of steps that insert by rank: where some vessel loses, and where only urgent time counts."""
    random_order_share: float = 0.5
    centre_first_share: float = 0.3
    farthest_first_share: float = 0.7
    """Each of the steps that those above it leave."""

    # ---- Recreate
    neighbours: int = 48
    neighbour_renewal: float = 0.15
    """The chance that a moving vessel's neighbours are sought again when it is inserted."""
    legs_tried: int = 15
    stations_tried: int = 2
    stations_tried_when_short: int = 4
    """Routes that offer their first and last legs: at most, and while a vessel is late or unserved."""
    pricing_effort: int = 120
    detour_effort: int = 10
    """An insertion prices so many straight offers at most, and one round closed areas counts as so many."""
    least_delay: float = 0.5
    """Of the time that a detour takes in a calm. In no wind that a UAV flies in does it delay the landing by less."""
    blink: float = 0.02
    """The chance of overlooking a leg, which keeps greedy insertion from always rebuilding the same routes."""
    open_side_swing: float = 2.0
    """Radians."""
    lateness_weight: float = 1e3
    """For a stop that must be late, an hour counts so many times as much as anything else."""
    longest_estimated_shift: float = 1.0
    """Hours by which a later sortie's take-off may move, in motion, before it is flown again."""
    most_stops_built_with_waits: int = 10
    """While a plan is built, a longer route tries no later take-off for a new first stop."""
    repair_rounds: int = 4
    building_pause: int = 8
    most_building_pauses: int = 64
    """While a plan is built, it is flown after so many insertions, or after one in so many of those made."""

    # ---- Contact points
    tightening_tolerance: float = 0.3
    """Spacings. Smaller gains do not spread to the neighbours."""
    tightening_spread: int = 8
    """Moves for each queued stop, at most."""
    tightening_allowance: float = 2.4
    """What better contact points may yet win back for a half-done step, in mean ranges,"""
    point_allowance: float = 0.25
    """each widened by so many spacings."""
    estimate_allowance: float = 0.05
    """Spacings by which flying a step's routes may beat their estimate."""
    wide_inbound_share: float = 0.7
    least_inbound_weight: float = 0.1
    most_inbound_weight: float = 20.0
    late_inbound_weight: float = 100.0
    most_turned: int = 30
    turns_per_vessel: int = 6
    """Where legs depend on their hour or bend, a plan of up to so many vessels is polished by so many turns."""
    first_turn: float = 0.2
    """Radians."""
    turn_growth: float = 1.3
    turn_shrinkage: float = 0.6

    # ---- Among vessels that drift far, in place of the values above; see `for_drift`
    drifting_exchange_share: float = 0.15
    """An exchange then shifts many stops, so it costs more and succeeds less."""
    drifting_most_strings: int = 3
    drifting_allowance: float = 1.2
    """No moving vessel becomes a rider, so there is less to win back."""
    drifting_neighbours: int = 16
    most_exchanged_stops: int = 60
    """On a longer route exchanges are rarer in proportion, as all of it must be flown again."""
    flying_allowance: float = 0.3
    """Spacings by which the rest of a half-flown route may beat its estimate."""
    drifting_hot: float = 0.1
    drifting_cold: float = 0.005
    """Of the extent, for a large front's first runs. Whole routes must be able to move, and children do the rest."""
    steps_for_heat: float = 1.0
    """For each vessel and each spacing of heat. A run that cannot afford so many starts cooler, down to `hot`."""
    drifting_offspring: int = 8
    drifting_opening_due: float = 0.5
    """From `fewest_large` vessels, a few long first runs beat many short ones; see `for_many_drifting`."""

    # ---- Under a user's own objectives and constraints
    steered_share: float = 0.85
    """Of children, while a constraint is being broken. The others show whether it still is."""
    tries: int = 12
    extreme_tries: int = 36
    """Moves of one child that the user's functions judge."""
    extreme_reference_share: float = 0.3
    added_objective_preference: int = 4
    """An extreme reference point is so many times as likely to be that of an added objective."""
    least_reference_shift: float = 0.02
    reference_augmentation: float = 0.05
    """The weight of the sum of all gaps to a reference point, beside the largest."""
    nearest_parent_share: float = 0.7
    annealed_share: float = 0.7
    """Of steered children, whose first move is a whole annealing run."""
    steered_steps_per_vessel: int = 2
    kept_sizes_share: float = 0.9
    """Of those runs, which keep within their parent's route sizes."""
    cut_sizes_share: float = 0.5
    more_uavs_share: float = 0.5
    """Of those, which cut the sizes of a parent that breaks a rule; and which may send its idle UAVs."""
    steering_heat: float = 0.01
    """In spans of the front."""
    turning_share: float = 0.25
    widest_turn: float = 100.0
    narrowest_turn: float = 0.3
    """Degrees, for moves that turn one contact point."""
    elsewhere_share: float = 0.2
    polished_share: float = 0.7
    """Of the other moves, which send one vessel to another UAV; and which end in exact contact points."""
    haphazard_blink: float = 0.4
    haphazard_string: int = 2
    haphazard_whole_route_share: float = 0.15
    """In a single step that is kept whatever it costs, for the user's functions to judge; see `haphazard`."""
    added_segment_children: int = 4
    """For each steered child. Only their own operators can move added segments."""

    # ---- Searches
    eager_share: float = 0.35
    """Of children, which seek the best chance whatever it costs."""
    eager_worth: float = 1e3
    least_worth: float = 0.005
    most_worth: float = 1.0
    """The weight of `missed` for those, and its range for the others."""
    eager_mix: float = 30.0
    """Their routes mix distance, waiting and the last landing, by weights that differ by up to this factor."""
    least_kept_effort: float = 0.2
    """The share of its searches' hours that a child keeps while it is annealed, at least."""
    allotted_share: float = 0.8
    """Of children, whose hours are shared out anew. The others keep what variation gave them."""


DEFAULT_TUNING = Tuning()


@lru_cache(maxsize=8)
def for_drift(tuning: Tuning) -> Tuning:
    return replace(
        tuning,
        exchange_share=tuning.drifting_exchange_share,
        most_strings=tuning.drifting_most_strings,
        tightening_allowance=tuning.drifting_allowance,
    )


def for_many_drifting(tuning: Tuning) -> Tuning:
    return replace(tuning, offspring_large=tuning.drifting_offspring, opening_due=tuning.drifting_opening_due)


@lru_cache(maxsize=8)
def haphazard(tuning: Tuning) -> Tuning:
    """For small, haphazard steps, which the built-in objectives hardly guide."""
    return replace(
        tuning,
        blink=tuning.haphazard_blink,
        bare_exchange_share=tuning.bare_share_when_short,
        most_retried=1,
        most_strings=tuning.haphazard_string,
        longest_string=tuning.haphazard_string,
        reversal_share=tuning.haphazard_whole_route_share,
        route_trade_share=tuning.haphazard_whole_route_share,
    )


@lru_cache(maxsize=8)
def as_record(tuning: Tuning) -> np.void:
    """For the kernels."""
    return np.array([astuple(tuning)], _RECORD)[0]


_RECORD = np.dtype([(field.name, np.int64 if field.type is int else np.float64) for field in fields(Tuning)])
