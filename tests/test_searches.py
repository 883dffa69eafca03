"""Searches: their chance, their patterns, their limits and their genes."""

import json
import math
import random

import numpy as np
import pytest
from search_oracle import (
    NINE_IN_TEN,
    best_square,
    chance,
    ideal_spacing,
    one_casualty,
    random_search_case,
    square_chance,
)
from support import ALGORITHMS, assert_valid, planar, read, solved
from weather_oracle import shifting_jet

from deap_msr import InputError, build_algorithm, load_front, load_scenario, save, solve
from deap_msr.model.choice import recommended
from deap_msr.model.cloud import Cloud, normal_spread
from deap_msr.model.limits import breaches
from deap_msr.model.pattern_limits import MOST_WAYPOINTS, PATTERNS, turn_radius
from deap_msr.model.plan import Plan, first_stops
from deap_msr.model.searches import levels, searches_of
from deap_msr.model.sighting import sightings
from deap_msr.search.patterns.coverage import Profile
from deap_msr.store.front_file import front_document
from deap_msr.store.scenario_document import scenario_document

PROBABLE_ERROR = math.sqrt(2 * math.log(2))
DRIFTING = {"motion": {"course": 70, "speed": 3}}


def measured(front, name="A"):
    return chance(scenario_document(front.scenario), front_document(front)["plans"][front.recommended - 1], name)


def points_of(search):
    return np.array(search.points) @ [1, 1j]


def searches(front):
    return searches_of(front.scenario, front.plan().routes)


def test_the_oracle_has_the_published_values():
    assert square_chance(1.1 * PROBABLE_ERROR, (2.2 * PROBABLE_ERROR) ** 2) == pytest.approx(0.5116, abs=0.001)
    assert best_square(4 * PROBABLE_ERROR**2) == pytest.approx(0.4578, abs=0.001)


def test_tracks_a_sweep_width_apart_find_79_in_100():
    cloud = Cloud(np.zeros(1), np.linspace(0, 1, 500, dtype=np.complex64)[None])
    lanes = np.array([lane + 1j * end * (-1) ** lane for lane in range(-300, 301) for end in (-1000, 1000)])
    found = 1 - np.exp(-sightings(cloud, 1.0, np.zeros(len(lanes)), lanes))
    assert found.mean() == pytest.approx(0.79, abs=0.002)


@pytest.mark.parametrize("effort", [0.5, 3, 10, 30])
def test_the_best_coverage_is_that_of_theory(effort):
    profile = Profile(abs(normal_spread()), np.ones(len(normal_spread())))
    assert profile.chances(np.array(effort)) == pytest.approx(ideal_spacing(effort), abs=0.005)


@pytest.mark.parametrize("ideal, uavs, vessel", [(0.3, 1, {}), (0.55, 3, DRIFTING), (0.8, 1, DRIFTING), (0.8, 2, {})])
def test_a_spiral_beats_the_best_square_and_claims_what_it_finds(ideal, uavs, vessel):
    document, effort = one_casualty(ideal, uavs, **vessel)
    front = solved(document, evaluations=200)
    assert measured(front) > max(0.98 * ideal, 1.02 * best_square(effort))
    assert front.plan().success["A"] == pytest.approx(measured(front), abs=0.01)
    assert len(front.plan().routes) == uavs


def test_sorties_share_one_search_as_well_as_uavs_do():
    document, _ = one_casualty(0.7, 3, **DRIFTING)
    front = solved(document | {"uavs": 1, "sorties": 3, "station": {"x": 5, "y": -25}}, evaluations=200)
    assert len(searches(front)) == 3
    assert measured(front) > 0.98 * 0.7


def test_the_front_trades_the_chance_against_distance_and_recommends_the_best():
    front = solved(one_casualty(0.6, 2)[0], evaluations=600)
    chances = [plan.success["A"] for plan in front]
    assert front.scenario.objectives == ("missed", "waiting", "total_distance")
    assert chances[0] < 0.15 and len(front) > 8
    assert front.plan().success["A"] > max(chances) - 0.01


def test_a_spiral_takes_the_likeliest_water_first_and_widens():
    (search,) = searches(solved(one_casualty(0.7)[0], evaluations=100))
    radii = abs(points_of(search))[:-1]
    spacings = radii[8:] - radii[:-8]
    assert radii[0] < 0.5 and spacings.min() > 0
    assert spacings[-1] > 1.3 * spacings[8]


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("sigma, sweep_width", [(3.0, 0.5), (1.0, 0.1), (0.25, 0.05)])
def test_a_fixed_wing_can_make_every_turn(pattern, sigma, sweep_width):
    document, _ = one_casualty(0.8, sigma=sigma, sweep_width=sweep_width, pattern=pattern)
    (search,) = searches(solved(document, evaluations=50))
    legs = np.diff(points_of(search))
    # Each turn begins before its point, and ends after it.
    cuts = turn_radius(110) * np.tan(abs(np.angle(legs[1:] / legs[:-1])) / 2)
    assert (cuts[1:] + cuts[:-1] <= 1.01 * abs(legs[1:-1])).all()
    assert 3 < len(legs) <= MOST_WAYPOINTS


def named(pattern, **vessel):
    document, effort = one_casualty(0.6, pattern=pattern, **vessel)
    front = solved(document, evaluations=50)
    return np.diff(points_of(searches(front)[0])), measured(front) / best_square(effort)


def test_an_expanding_square_begins_down_drift_and_turns_right():
    legs, share = named("expanding-square", motion={"course": 90, "speed": 0.01})
    assert legs[:6] / abs(legs[0]) == pytest.approx([1, -1j, -2, 2j, 3, -3j], abs=0.01)
    assert share > 0.97


def test_a_ladder_has_parallel_lanes_evenly_apart():
    legs, share = named("ladder")
    assert legs[:8] == pytest.approx([legs[0], legs[1], -legs[0], legs[1]] * 2)
    assert np.angle(legs[1] / legs[0], deg=True) == pytest.approx(-90)
    assert share > 0.97


def test_a_sector_search_is_three_triangles_of_nine_radii():
    legs, _ = named("sector")
    assert abs(legs[:7] / legs[0]) == pytest.approx([1, 1, 2, 1, 2, 1, 1])
    assert np.angle(legs[1:7] / legs[:6], deg=True) == pytest.approx([-120] * 6)


def test_uavs_on_one_search_have_rings_and_heights_of_their_own():
    own = searches(solved(one_casualty(0.8, 3)[0], evaluations=200))
    rings = sorted(np.quantile(abs(points_of(search)), [0.1, 0.9]).tolist() for search in own)
    assert len(own) == 3 and rings[0][1] < rings[1][0] and rings[1][1] < rings[2][0]
    assert sorted(levels(own).values()) == [0, 1, 2]


def test_a_search_leaves_time_for_a_deadline_after_it():
    uncertain = {"position_error": 10, "deadline": 0.25}
    document = planar((20, 0, uncertain), (60, 0, {"deadline": 1.5}), uavs=1, speed=100, endurance=2.1, sweep_width=0.3)
    (route,) = solved(document, evaluations=300).plan().routes
    assert [stop.vessel for stop in route.stops] == ["V1", "V2"]
    assert route.stops[1].arrival == pytest.approx(1.5, abs=0.005)


def test_a_vessel_that_is_reached_before_its_error_has_grown_needs_no_search():
    growing = {"error_growth": 2, "contact_range": 1}
    plan = solved(planar((30, 0, growing), (-80, 0, growing), speed=100, endurance=3, sweep_width=1)).plan()
    assert list(plan.success) == ["V2"]


def test_the_heavier_casualty_gets_more_of_the_time():
    vessels = [(20, side, {"position_error": 8, "weight": weight}) for side, weight in ((-15, 1), (15, 3))]
    plan = solved(planar(*vessels, uavs=1, speed=100, endurance=4, sweep_width=0.5), evaluations=400).plan()
    assert plan.success["V2"] > plan.success["V1"] + 0.2 > 0.3


def test_many_hours_of_small_gains_are_not_given_up():
    """No hour adds 0.3 points, and together they add about nine."""
    vessel = {"id": "A", "x": 0, "y": 0, "position_error": 100, "sweep_width": 0.3}
    document = one_casualty(0.5, 1)[0] | {"uavs": 6, "speed": 100, "endurance": 8, "vessels": [vessel]}
    front = solved(document, evaluations=200)
    assert len(front.plan().routes) == 6 and measured(front) > 0.07


def test_a_ship_that_a_pass_finds_takes_no_time_from_a_person():
    document = one_casualty(0.5, 1)[0]
    ship = {"id": "Ship", "x": 8, "y": -10, "position_error": 2.5, "sweep_width": 22}
    front = solved(document | {"vessels": [*document["vessels"], ship]}, evaluations=400)
    hours = {search.vessel: search.ends - search.begins for search in searches(front)}
    assert hours["Ship"] < 0.05 and measured(front, "Ship") > 0.99


def test_a_datum_in_a_closed_area_is_searched_round():
    document, _ = one_casualty(0.7)
    front = solved(document | {"no_fly": [{"x": 0.5, "y": 0, "radius": 1.5}]}, evaluations=200)
    assert 0.45 < front.plan().success["A"] == pytest.approx(measured(front), abs=0.01)


def test_without_an_endurance_a_search_still_ends():
    document, _ = one_casualty(0.5, error_growth=1)
    front = solved(document | {"endurance": None}, evaluations=100)
    assert front.plan().success["A"] > 0.7 and front.plan().last_landing < 13


@pytest.mark.parametrize("seed", range(16))
def test_random_worlds_give_valid_plans_with_true_chances(seed):
    front = solved(random_search_case(seed, 6, areas=seed % 4 > 1), evaluations=250, max_plans=5)
    for name, claim in front.plan().success.items():
        assert claim == pytest.approx(measured(front, name), abs=0.015)


@pytest.mark.parametrize("seed", range(16))
def test_random_genes_are_plans_that_break_no_limit(seed):
    """So `verified` has nothing to cut, and the estimates that guide the search are near the truth."""
    random.seed(seed)
    scenario = load_scenario(random_search_case(seed, 6, areas=seed % 4 > 1))
    toolbox = build_algorithm(scenario, "nsga2").main
    for individual in toolbox.population(3 if len(toolbox.problem.vessels) else 0):
        plan = toolbox.decode(individual)
        first = first_stops(plan.routes)
        assert not [fault for route in plan.routes if route.stops for fault in breaches(scenario, route, first)]
        assert toolbox.evaluate(individual)[0] == pytest.approx(plan.objectives["missed"], abs=0.2)


def test_a_search_fills_its_endurance_in_a_grid_of_wind(tmp_path):
    weather, document = shifting_jet(3)
    casualty = document["vessels"][0] | {"position_error": 12}
    document |= weather.keys(tmp_path) | {"vessels": [casualty], "sweep_width": 0.5, "endurance": 6}
    (route,) = solve(load_scenario(document), evaluations=100).plan().routes
    assert 5.9 < route.landing <= 6


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_searches(algorithm):
    document, _ = one_casualty(0.5, 2)
    document["vessels"].append({"id": "ship", "x": 5, "y": -15, "contact_range": 2})
    assert solved(document, algorithm, evaluations=300, max_plans=4).plan().success["A"] > 0.45


def test_the_variation_of_searches_can_be_swapped():
    scenario = load_scenario(one_casualty(0.5, 2)[0])
    algorithm = build_algorithm(scenario, "nsga2")
    algorithm.main.search_segments["effort"] = lambda: [0.0] * 3
    algorithm.main.register("mutate_effort", lambda genes: ([0.1, 0.0, 0.0],))
    assert algorithm.main.population(1)[0].segment_names[3:] == ("effort", "support")
    (search,) = searches(solve(scenario, algorithm, evaluations=300))
    assert search.ends - search.begins == pytest.approx(0.1, abs=0.02)


@pytest.mark.parametrize("name, genes", [("effort", [math.nan] * 3), ("effort", [1.0]), ("support", [1, 0])])
def test_an_operator_that_breaks_a_segment_is_named(name, genes):
    scenario = load_scenario(one_casualty(0.5, 2)[0])
    algorithm = build_algorithm(scenario, "nsga2")
    algorithm.main.register(f"mutate_{name}", lambda _: (genes,))
    with pytest.raises(ValueError, match=f"broke the {name} segment"):
        solve(scenario, algorithm, evaluations=200)


def test_a_user_s_objective_and_segment_see_the_patterns():
    scenario = load_scenario(one_casualty(0.5, 2)[0])
    algorithm = build_algorithm(scenario)
    algorithm.add_segment("paint", lambda: ["red"])
    algorithm.add_constraint("one UAV", lambda plan: len(plan.routes) - 1)
    front = solve(scenario, algorithm, evaluations=150, max_plans=3)
    assert_valid(front)
    assert {(len(plan.routes), plan.genes["paint"]) for plan in front} == {(1, ("red",))}


def test_workers_and_a_resumed_run_give_the_same_plans(tmp_path):
    scenario, options = load_scenario(random_search_case(1, 5)), {"evaluations": 1200, "max_plans": 3}
    whole = solve(scenario, **options)
    assert whole.plan().success and len(whole.logbook) > 2
    assert solve(scenario, workers=2, **options).plans == whole.plans
    solve(scenario, checkpoint=tmp_path / "run", callback=lambda generation: generation.number >= 1, **options)
    assert solve(scenario, checkpoint=tmp_path / "run", resume=True, **options).plans == whole.plans


def test_a_plan_is_a_start_for_the_next_run():
    scenario = load_scenario(one_casualty(0.6, 2)[0])
    plan = solve(scenario, evaluations=200).plan()
    algorithm = build_algorithm(scenario)
    assert algorithm.main.decode(algorithm.encode(plan)).success["A"] == pytest.approx(plan.success["A"], abs=0.03)
    assert solve(scenario, "nsga2", evaluations=1, initial=plan).plan().success["A"] >= plan.success["A"] - 0.002


def test_only_the_chance_can_be_the_aim():
    front = solved(one_casualty(0.6, 2)[0], evaluations=200, optimize="missed")
    assert len(front) == 1 and front.plan().success["A"] > 0.6


def test_without_a_sweep_width_missed_is_the_weight_of_the_unserved():
    document = planar((10, 0), (900, 0, {"weight": 3}), speed=100, endurance=1, objectives=["missed", "waiting"])
    assert solved(document).plan().objectives["missed"] == 0.75


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    front, folder = (
        solved(one_casualty(0.5, 2, deadline=0.3)[0], evaluations=100, max_plans=1),
        tmp_path_factory.mktemp("run"),
    )
    save(front, folder, plots=False)
    return front, folder


def test_a_stored_search_opens_as_it_was(stored):
    assert load_front(stored[1]) == stored[0]


@pytest.mark.parametrize(
    "change, message",
    [
        (lambda plan, stop: plan["success"].update(A=0.9), "the chance of finding A is 0.*, not 0.900 as stated"),
        (lambda plan, stop: stop.pop("pattern"), "A is visited 2 times|A needs a search"),
        (lambda plan, stop: stop.update(pattern=[]), "a search needs at least one position"),
        (lambda plan, stop: stop.update(y=-14, arrival=0.1), "more than twice its error|arrival at A"),
        (lambda plan, stop: stop["pattern"].append({"x": 50, "y": 0}), "its endurance is"),
    ],
)
def test_a_search_that_is_not_as_stated_is_refused(stored, tmp_path, change, message):
    document = read(stored[1] / "front.json")
    change(document["plans"][0], document["plans"][0]["routes"][0]["stops"][0])
    (tmp_path / "front.json").write_text(json.dumps(document))
    (tmp_path / "scenario.json").write_text((stored[1] / "scenario.json").read_text())
    with pytest.raises(InputError, match=message):
        load_front(tmp_path)


@pytest.mark.parametrize(
    "keys, message",
    [
        ({"sweep_width": 0}, "sweep_width: 0 must be more than 0"),
        ({"sweep_width": "1 m"}, f"would need about .* waypoints in one sortie; the limit is {MOST_WAYPOINTS}"),
        ({"pattern": "lader"}, "unknown pattern 'lader'; did you mean 'ladder'"),
        ({"speed": None, "endurance": None}, "sweep_width of 'A' needs a speed"),
    ],
)
def test_a_search_that_cannot_be_flown_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        load_scenario(one_casualty(0.8, sigma=5)[0] | keys)


def test_the_paper_s_aims_stay_chosen_beside_a_sweep_width():
    aims = ["total_distance", "mission_time", "urgent_time"]
    scenario = load_scenario(one_casualty(0.5)[0] | {"objectives": aims})
    assert load_scenario(scenario_document(scenario)).objectives == tuple(aims)


def test_nine_in_ten_of_a_normal_spread_lie_within_its_error():
    assert (abs(normal_spread()) < NINE_IN_TEN).mean() == pytest.approx(0.9, abs=0.001)


@pytest.mark.parametrize(
    "chance, wait, is_chosen", [(0.792, 1.0, True), (0.788, 1.0, False), (0.792, 1.95, False), (0.799, 2.0, True)]
)
def test_a_point_of_chance_is_given_up_only_for_a_shorter_wait(chance, wait, is_chosen):
    """A sound ship of nine times the weight does not widen that point."""
    document = planar((9, 0, {"position_error": 5}), (0, 9, {"weight": 9}), speed=100, sweep_width=1)
    plans = [
        Plan(
            {"missed": (1 - own) / 10, "waiting": hours, "total_distance": km, "urgent_time": 0},
            (),
            success={"V1": own},
        )
        for own, hours, km in ((0.8, 2.0, 300), (chance, wait, 200))
    ]
    assert recommended(load_scenario(document), plans) == is_chosen
