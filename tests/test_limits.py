import numpy as np
import pytest
from oracle import Case, random_case, reference_front, share
from support import ALGORITHMS, example, planar, read, solved

from deap_msr import load_scenario
from deap_msr.model.flight import fly
from deap_msr.search.space import SearchSpace

HEADWIND = {"speed": 100, "wind": {"from": 0, "speed": 60}}


def unserved(front):
    return dict(front.plan().unserved)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_wind_by_hand(algorithm):
    upwind = solved(planar((0, 200, {"urgent": True}), **HEADWIND), algorithm)
    assert upwind.objectives.tolist() == [pytest.approx([400, 6.25, 5])]
    assert solved(planar((200, 0), **HEADWIND), algorithm).objectives[0, 1] == pytest.approx(5)


def test_a_limit_that_is_met_exactly_is_held():
    assert not unserved(solved(planar((0, 200, {"deadline": 5}), endurance=6.25, **HEADWIND)))
    assert not unserved(solved(planar((0, 210, {"deadline": 2}), speed=100, endurance=4, contact_range=10)))


@pytest.mark.parametrize(
    "document, reason",
    [
        (planar((0, 200), endurance=6, **HEADWIND), "it needs 6.2 h aloft; the longest endurance is 6 h"),
        (planar((0, 200), speed=100, endurance=3.999), "it needs 4.0 h aloft; the longest endurance is 3.999 h"),
        (planar((0, 200, {"deadline": 1.5}), speed=100), "the earliest arrival is at 2.0 h; its deadline is 1.5 h"),
        (planar((0, 200), speed=60, wind={"from": 0, "speed": 60}), "every UAV is grounded"),
    ],
)
def test_nobody_served_is_still_a_plan_with_reasons(document, reason, cli, write, tmp_path):
    outcome = cli("solve", write("s.json", document), "--out", "out")
    (plan,) = read(tmp_path / "out/front.json")["plans"]
    assert outcome.status == 3 and "UNSERVED" in outcome.out and reason in outcome.out
    assert plan["routes"] == [] and set(plan["objectives"].values()) == {0} and reason in plan["unserved"][0]["reason"]


@pytest.mark.parametrize("algorithm", ["memetic", "insga2-mto", "nsga2"])
def test_one_urgent_vessel_outweighs_many_others(algorithm):
    document = planar((0, 100, {"urgent": True}), (0, -90), (1, -90), (2, -90), uavs=1, speed=100, endurance=2.1)
    left = unserved(solved(document, algorithm, 2000))
    assert sorted(left) == ["V2", "V3", "V4"] and "found no room" in left["V2"]


def test_a_uav_no_faster_than_the_wind_is_grounded_with_a_warning(caplog):
    document = planar((0, 50), uavs=None, fleet=[{"id": "slow", "speed": 60}, {"id": "quick"}], **HEADWIND)
    assert {route.uav for plan in solved(document) for route in plan.routes} == {"quick"}
    assert "slow is grounded" in caplog.text


def test_gulf_fleet_serves_all_but_v18(fleet_folder):
    front = read(fleet_folder / "front.json")
    Case(example("gulf-fleet")).assert_valid(front)
    assert {entry["vessel"] for plan in front["plans"] for entry in plan["unserved"]} == {"V18"}


@pytest.mark.parametrize(
    "seed, vessels, ranges, geographic",
    [*((seed, 5, False, seed % 2) for seed in range(24)), *((seed, 3, True, False) for seed in range(4))],
)
def test_tiny_cases_with_every_limit_agree_with_brute_force(seed, vessels, ranges, geographic):
    document = random_case(seed, vessels, ranges=ranges, geographic=geographic)
    case, front = Case(document), solved(document, evaluations=2500)
    least, rows = case.brute_force()
    assert case.shortfall(unserved(front)) == least
    assert front.objectives.min(axis=0) == pytest.approx(rows.min(axis=0), rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("seed", range(36))
def test_no_plan_breaks_a_limit(seed):
    front = solved(random_case(seed, 5 + seed, geographic=seed % 4 > 1), ALGORITHMS[seed % 12 % 7 % 6], 500, seed=seed)
    assert len({len(plan.unserved) for plan in front}) == 1


@pytest.mark.parametrize("axis, tightness", [(1, 0.1), (1, 0.4), (2, 0.01), (2, 0.3)])
def test_a_limit_only_cuts_the_reference_front(axis, tightness):
    reference, document = reference_front("paper-10"), example("paper-10") | {"speed": 1}
    limit = reference[:, axis].min() + tightness * np.ptp(reference[:, axis])
    if axis == 1:
        document["endurance"] = limit
    for vessel in document["vessels"]:
        if axis == 2 and vessel["id"] in load_scenario("paper-10").urgent_ids:
            vessel["deadline"] = limit
    front = solved(document, evaluations=6000)
    assert not unserved(front) and share(front.objectives, reference[reference[:, axis] <= limit]) > 0.98


def test_the_last_check_takes_out_a_stop_that_breaks_a_limit():
    scenario = load_scenario(planar((0, 100), (0, -100), uavs=1, speed=100, endurance=3))
    mission = SearchSpace(scenario)
    too_long = fly(scenario, scenario.fleet[0], scenario.vessels, [vessel.position for vessel in scenario.vessels])
    plan = mission.verified(mission.plan_of([too_long]))
    assert [entry.vessel for entry in plan.unserved] == ["V2"] and plan.objectives["mission_time"] == 2
