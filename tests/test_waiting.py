"""The mean wait as an objective, its weights, and the choice of objectives."""

import itertools
import pickle

import pytest
from rescue_oracle import least_waiting, weighted_points
from support import ALGORITHMS, planar, read, solved

from deap_msr import InputError, build_algorithm, load_front, load_scenario, save, solve
from deap_msr.model.choice import recommended
from deap_msr.model.plan import Plan
from deap_msr.store.scenario_document import scenario_document

PAPERS = ["total_distance", "mission_time", "urgent_time"]


def crowd_and_dinghy(**settings):
    """The dinghy first: 0.1 h and 1.2 h. The crowd first: 1 h and 2.1 h."""
    return planar((-10, 0, {"weight": 1}), (100, 0, {"weight": 19}), uavs=1, speed=100, **settings)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_heavier_vessel_goes_first(algorithm):
    plan = solved(crowd_and_dinghy(), algorithm, optimize="waiting").plan()
    assert [stop.vessel for stop in plan.routes[0].stops] == ["V2", "V1"]
    assert list(plan.objectives) == [*PAPERS, "waiting"]
    assert plan.objectives["waiting"] == pytest.approx((19 * 1 + 2.1) / 20)


def test_the_mean_is_over_those_who_are_served():
    document = planar((50, 0, {"weight": 3}), (900, 0, {"weight": 99}), uavs=1, speed=100, endurance=2)
    scenario = load_scenario(document | {"objectives": ["waiting", "total_distance"]})
    assert solve(scenario, evaluations=50).plan().objectives["waiting"] == pytest.approx(0.5)
    toolbox = build_algorithm(load_scenario(crowd_and_dinghy(objectives=["waiting", "total_distance"]))).main
    assert toolbox.evaluate([[0, -1], [0, 1], [0.0, 0.0]]) == pytest.approx((0.1, 20))


@pytest.mark.parametrize("uavs, sorties", [(1, 1), (2, 1), (1, 6), (2, 3)])
@pytest.mark.parametrize("seed", range(3))
def test_the_least_waiting_is_that_of_brute_force(seed, uavs, sorties):
    document = weighted_points(seed, 6, uavs, sorties)
    front = solved(document | {"objectives": ["waiting", "total_distance"]}, evaluations=1500)
    least = least_waiting(document)
    assert not front.plan().unserved and front.objectives[:, 3].min() == pytest.approx(least, rel=1e-9)
    assert front.plan().objectives["waiting"] <= 1.05 * least


def test_a_stop_lies_where_it_shortens_the_waits():
    """The heavy vessel's range is entered at its nearest point, though that lengthens the way on."""
    document = planar((100, 0, {"weight": 1e6, "contact_range": 50}), (50, 200), uavs=1, speed=100)
    first, _ = solved(document, optimize="waiting").plan().routes[0].stops
    assert first.position == pytest.approx((50, 0), abs=0.05)


@pytest.mark.parametrize(
    "keys, weight",
    [
        ({}, 1),
        ({"persons": 0}, 1),
        ({"persons": 10}, 10),
        ({"persons": 10, "priority": 1}, 50),
        ({"persons": 5, "urgent": True, "priority": 2}, 150),
        ({"object": "person", "urgent": True}, 100),
        ({"persons": 10, "weight": 0.5}, 0.5),
    ],
)
def test_a_run_stores_each_weight(keys, weight):
    scenario = load_scenario(planar((1, 1, keys), speed=100, objectives=["waiting"]))
    written = scenario_document(scenario)
    assert written["vessels"][0]["weight"] == weight and load_scenario(written) == scenario


def test_a_run_without_a_key_of_format_3_stores_no_weight():
    written = scenario_document(
        load_scenario(planar((1, 1, {"persons": 4}), speed=100, sorties=1, objectives=PAPERS[::-1]))
    )
    assert written["format"] == 2 and "weight" not in written["vessels"][0]


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_any_objectives_give_a_front_that_is_stored_with_their_names(size, tmp_path):
    document = weighted_points(1, 6, 3, 1)
    document["vessels"][0]["urgent"] = True
    for names in itertools.combinations(["waiting", *PAPERS], size):
        front = solved(document | {"objectives": list(names)}, evaluations=300)
        save(front, tmp_path, plots=False)
        assert read(tmp_path / "front.json").get("minimised", PAPERS) == list(names)
        assert load_front(tmp_path).plans == front.plans and (size > 1 or len(front) == 1)


def test_a_front_can_be_pickled():
    front = solved(crowd_and_dinghy(objectives=["waiting", "total_distance"]), evaluations=20)
    assert pickle.loads(pickle.dumps(front)) == front


def test_the_recommended_plan_keeps_waits_short_whatever_that_costs():
    scenario = load_scenario(planar((1, 1), speed=100, objectives=["waiting", "total_distance"]))
    rows = [(100, 2.0), (150, 1.2), (900, 1.02), (2000, 1.0)]
    plans = [Plan(dict.fromkeys(PAPERS, 0.0) | {"total_distance": km, "waiting": hours}, ()) for km, hours in rows]
    assert recommended(scenario, plans) == 2


def test_a_users_own_objective_may_still_be_called_waiting(tmp_path):
    scenario = load_scenario(planar((10, 0), (0, 10), speed=100))
    algorithm = build_algorithm(scenario)
    algorithm.add_objective("waiting", lambda plan: 7.0 * len(plan.routes))
    save(solve(scenario, algorithm, evaluations=200), tmp_path, plots=False)
    assert {plan.objectives["waiting"] for plan in load_front(tmp_path)} == {7, 14}
    with pytest.raises(InputError, match="'waiting' is an objective already"):
        build_algorithm(load_scenario(crowd_and_dinghy(objectives=["waiting"]))).add_objective("waiting", len)


def test_check_takes_the_aims_from_the_front(cli, write, tmp_path):
    scenario = write("scenario.json", crowd_and_dinghy())
    assert (
        cli("solve", scenario, "--optimize", "waiting", "--evaluations", 50, "--no-plots", "--out", "out").status == 0
    )
    front = read(tmp_path / "out" / "front.json")
    front["plans"][0]["objectives"]["waiting"] = 1
    result = cli("check", scenario, write("front.json", front))
    assert result.status == 1 and "waiting is 1.055, not 1 as stated" in result.out


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"objectives": ["wating"]}, "unknown objective 'wating'; did you mean 'waiting'"),
        ({"objectives": []}, "must be a list of one or more"),
        ({"objectives": ["waiting", "Waiting"]}, "names waiting twice"),
        ({"objectives": ["waiting"], "speed": None}, "needs a speed"),
        ({"vessels": [{"id": "V", "x": 0, "y": 1, "weight": -1}]}, "weight: -1 must be more than 0"),
    ],
)
def test_bad_aims_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        load_scenario(planar((1, 1), speed=100) | settings)
