"""Several sorties, climb and descent, waits, and stations on ships."""

import random

import pytest
from rescue_oracle import random_rescue_case
from support import ALGORITHMS, planar, solved

from deap_msr import InputError, build_algorithm, load_front, load_scenario, save, solve
from deap_msr.files.documents import Fields
from deap_msr.model.audit import audit, stranded
from deap_msr.model.objectives import OBJECTIVES
from deap_msr.model.triage import fullest
from deap_msr.store.front_file import claimed_plans


def one_uav(*points, **settings):
    return planar(*points, **{"uavs": 1, "speed": 100} | settings)


def times(plan):
    return [
        pytest.approx((route.launch, *(stop.arrival for stop in route.stops), route.landing)) for route in plan.routes
    ]


def storm(*entries, radius=30):
    return {"name": "storm", "track": [{"time": time, "x": x, "y": y, "radius": radius} for time, x, y in entries]}


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_second_sortie_follows_the_turnaround(algorithm):
    document = one_uav((100, 0, {"urgent": True}), (-50, 0), endurance=2.4, climb=0.1, descent=0.2, turnaround=0.25)
    plan = solved(document | {"sorties": 3}, algorithm).plan()
    assert times(plan) == [(0, 1.1, 2.3), (2.55, 3.15, 3.85)]
    assert [route.sortie for route in plan.routes] == [1, 2]
    assert plan.objectives == pytest.approx({"total_distance": 300, "mission_time": 3.85, "urgent_time": 1.1})


def test_no_return_is_made_that_does_not_pay():
    assert len(solved(one_uav((100, 0), (100, 10), (90, 20), sorties=5)).plan().routes) == 1


def test_climb_and_descent_use_endurance():
    (left,) = solved(one_uav((100, 0), endurance=2.2, climb=0.1, descent=0.2)).plan().unserved
    assert left.reason == "no UAV can reach it: it needs 2.3 h aloft; the longest endurance is 2.2 h"


def test_a_deadline_in_a_later_sortie_is_held():
    document = one_uav((100, 0, {"deadline": 1}), (-100, 0, {"deadline": 3.4}), endurance=2, sorties=2)
    assert len(solved(document).plan().unserved) == 1
    assert times(solved(document | {"turnaround": 0.4}).plan()) == [(0, 1, 2), (2.4, 3.4, 4.4)]


def test_an_airborne_uav_has_its_full_endurance_again():
    fleet = [{"id": "U", "airborne": {"x": 40, "y": 0}, "endurance": 0.5, "full_endurance": 3, "turnaround": 0.1}]
    plan = solved(one_uav((0, 120), uavs=None, fleet=fleet, sorties=2, climb=0.05, descent=0.1)).plan()
    assert times(plan) == [(0, 0.5), (0.6, 1.85, 3.15)]


def test_the_reason_says_that_another_sortie_would_serve():
    document = one_uav((100, 0, {"urgent": True}), (-100, 0), (0, 100, {"deadline": 2}), endurance=2)
    reasons = dict(solved(document).plan().unserved)
    assert reasons["V2"].endswith("Another sortie would serve it, at 3 h 30 min: give --sorties 2")
    assert "sortie" not in reasons["V3"]


COVERED = one_uav((100, 0), endurance=2.5, no_fly=[storm((0, 100, 0), (4, 100, 0), (5, 100, 100))])
"""The storm's edge leaves the vessel at 4.3 h. A straight way in is clear for an arrival from 4.3 + 0.3 (√2 - 1) h."""


@pytest.mark.parametrize("algorithm", ["memetic", "nsga2"])
def test_a_uav_takes_off_later_so_that_a_storm_can_pass(algorithm):
    (route,) = solved(COVERED | {"allow_wait": True}, algorithm).plan().routes
    assert 4.3 <= route.stops[0].arrival <= 4.44 and 3.2 < route.launch < 3.44 and not route.holds


def test_without_leave_to_wait_the_reason_says_that_a_wait_would_serve():
    ((_, reason),) = solved(COVERED).plan().unserved
    assert reason.startswith("no flight to it was found: no-fly area 'storm' covers it")
    assert "A wait would serve it, at 4 h" in reason and reason.endswith("give --allow-wait")


def test_a_uav_holds_until_its_station_is_clear():
    """The storm covers the station from 1.2 h to 3.3 h, and the deadline rules out a later take-off."""
    area = storm((0.5, 0, -100), (1.5, 0, 0), (3, 0, 0), (4, 0, 100))
    document = one_uav((100, 0, {"deadline": 1}), endurance=4, no_fly=[area])
    assert solved(document).plan().unserved
    (route,) = solved(document | {"allow_wait": True}).plan().routes
    assert route.launch == 0 and 1.2 < route.holds[0] < 1.6 and 3.3 <= route.landing < 3.6


def test_a_covered_station_grounds_only_a_uav_that_may_not_wait():
    document = one_uav((0, -100), no_fly=[storm((2, 0, 0), (3, 0, 100))])
    assert solved(document).plan().unserved[0].reason.endswith("give --allow-wait")
    (route,) = solved(document | {"allow_wait": True}).plan().routes
    assert 2.3 <= route.launch < 2.35


@pytest.mark.parametrize("settings", [{"allow_wait": True}, {"sorties": 2, "turnaround": 3}])
def test_a_vessel_that_comes_into_range_is_served_later(settings):
    """It is within the 100 km that the UAV can fly out from 5 h on."""
    document = one_uav((200, 0, {"motion": {"course": 270, "speed": 20}}), (0, 60), endurance=2)
    assert "A wait would serve it, at 5 h" in solved(document).plan().unserved[0].reason
    plan = solved(document | settings | {"uavs": 2 - ("sorties" in settings)}).plan()
    assert not plan.unserved and 5 - 1e-6 <= max(route.stops[0].arrival for route in plan.routes) < 5.2


SHIPS = [
    {"x": 0, "y": 0, "motion": {"course": 90, "speed": 20}},
    {"track": [{"time": -1, "x": -20, "y": 0}, {"time": 9, "x": 180, "y": 0}]},
]


@pytest.mark.parametrize("algorithm", ["memetic", "insga2-mto"])
@pytest.mark.parametrize("ship", SHIPS, ids=["motion", "track"])
def test_a_uav_lands_where_its_ship_is_and_takes_off_from_there(ship, algorithm):
    """First 120 km out, and back to x = 45 at 2.25 h. Then 40 km astern from x = 55, and on to x = 87.5."""
    document = one_uav(
        (120, 0, {"deadline": 1.3}), (15, 0), station=ship, endurance=2.3, climb=0.1, descent=0.2, sorties=2
    )
    document["vessels"][1]["on_scene"] = 0.2
    plan = solved(document, algorithm).plan()
    assert times(plan) == [(0, 1.3, 2.25), (2.75, 3.25, 4.375)]
    assert [route.lands for route in plan.routes] == [pytest.approx((45, 0)), pytest.approx((87.5, 0))]


@pytest.mark.parametrize("seed", range(16))
def test_the_kernels_measure_random_genes_as_the_model_of_flight_does(seed):
    random.seed(seed)
    scenario = load_scenario(random_rescue_case(seed, 9, areas=seed % 4 > 1) | {"objectives": list(OBJECTIVES)})
    toolbox = build_algorithm(scenario, "nsga2").main
    for individual in toolbox.population(5 if len(toolbox.problem.vessels) else 0):
        measured = toolbox.decode(individual).objectives
        assert toolbox.evaluate(individual) == pytest.approx([measured[name] for name in toolbox.objectives], rel=2e-4)


def test_an_airborne_uav_works_on_while_its_station_is_closed():
    fleet = [{"id": "U", "airborne": {"x": 100, "y": 0}, "endurance": 7}]
    document = one_uav(
        (150, 0), (250, 0), uavs=None, fleet=fleet, no_fly=[storm((-1, 0, -100), (3, 0, 100), radius=40)]
    )
    assert times(solved(document).plan()) == [(0, 0.5, 1.5, 4)]


def test_a_station_closed_for_good_leaves_the_other_areas_closed():
    areas = [{"name": "base", "x": 0, "y": 0, "radius": 3}, storm((0, 100, 0), (9, 100, 5))]
    scenario = load_scenario(
        one_uav((200, 9), uavs=None, fleet=[{"id": "U", "airborne": {"x": 200, "y": 0}}], no_fly=areas)
    )
    plan = solve(scenario, evaluations=50).plan()
    (breach,) = stranded(scenario, plan)
    assert "enters no-fly area 'base'" in breach and plan.routes[0].distance > 208


@pytest.mark.parametrize("seed", range(24))
def test_random_worlds_give_valid_plans_that_are_stored_whole(seed, tmp_path):
    document = random_rescue_case(seed, 9, areas=seed % 4 > 1)
    front = solved(document, ALGORITHMS[seed // 2 % 6] if seed % 3 == 0 else "memetic", 250, max_plans=4)
    save(front, tmp_path, plots=False)
    assert load_front(tmp_path).plans == front.plans
    again = solve(front.scenario, evaluations=20, initial=front, seed=2)
    assert fullest(front.scenario, [again.plan(), front.plan()])[0]


@pytest.mark.parametrize(
    "first, second, fault",
    [
        ({}, {}, None),
        ({}, {"launch": 2.4}, "UAV1 (sortie 2) takes off at 2.4 h, but is not ready until 2.5 h"),
        ({"launch": 1}, {}, "UAV1 takes off at 1 h, but is ready at 0 h; a later take-off needs allow_wait"),
        ({"via_home": [{"x": 50, "y": 0, "hold": 0.1}]}, {}, "UAV1 holds in the air, which needs allow_wait"),
        ({}, {"via_home": [{"x": -100, "y": 100}]}, "UAV1 (sortie 2) is aloft for 3.414214 h; its endurance is 3 h"),
        ({"lands": {"x": 2, "y": 0}}, {}, "UAV1 lands 2 km from where its station is then"),
    ],
)
def test_check_finds_each_fault_of_a_sortie(first, second, fault):
    scenario = load_scenario(one_uav((100, 0), (-100, 0), endurance=3, sorties=2))
    routes = [{"uav": "UAV1", "stops": [{"vessel": name}]} | more for name, more in (("V1", first), ("V2", second))]
    (claimed,) = claimed_plans(Fields({"routes": routes}), scenario)
    assert audit(scenario, claimed)[1] == ([fault] if fault else [])


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"station": SHIPS[0], "speed": 20}, "a ship that makes 20 km/h, and it flies at only 20 km/h"),
        ({"station": SHIPS[1], "wind": {"from": 90, "speed": 85}}, "makes 105 km/h through the air on a course of 90"),
        ({"station": SHIPS[0] | SHIPS[1]}, "'motion' and 'track' both say where it goes"),
        ({"station": {"track": SHIPS[1]["track"][::-1]}}, "-1 h must be later than the 9 h before it"),
        ({"station": SHIPS[1], "speed": None}, "a track needs a speed"),
        ({"endurance": 1, "climb": 0.5, "descent": 0.5}, "1 h together leave nothing of the endurance of 1 h"),
        ({"sorties": 0}, "sorties: 0 must be"),
    ],
)
def test_keys_that_contradict_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        load_scenario(one_uav((1, 1)) | settings)


def test_a_uav_waits_until_its_ship_has_left_a_closed_area():
    ship, area = {"x": 0, "y": 0, "motion": {"course": 90, "speed": 20}}, {"x": 0, "y": 0, "radius": 10}
    document = one_uav((-5, 0, {"motion": {"course": 270, "speed": 20}}), station=ship, no_fly=[area], allow_wait=True)
    (route,) = solved(document).plan().routes
    assert route.launch == pytest.approx(0.5, abs=0.04)
