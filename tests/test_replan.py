import re

import pytest
from moving_oracle import random_moving_case
from support import assert_valid, planar, read, solved

from deap_msr import InputError, export_plan, load_front, load_scenario, replan, save, solve

# One UAV reaches V1 at 1 h and V2 at 2 h, and lands at 4 h.
LINE = planar((0, 100, {"deadline": 1.5}), (0, 200, {"deadline": 2.5}), speed=100, endurance=5, uavs=1)
LINE["start"] = "2024-06-01T12:00"


@pytest.fixture(scope="module")
def line():
    return solved(LINE)


def again(front, **news):
    result = replan(front, evaluations=300, **news)
    assert_valid(result)
    return result


def stops(front):
    return [(stop.vessel, round(stop.arrival, 6)) for route in front.plan().routes for stop in route.stops]


@pytest.mark.parametrize("when", [{"after": "90 min"}, {"at": "2024-06-01T13:30"}])
def test_the_plan_is_flown_up_to_the_new_time(line, when):
    front = again(line, **when)
    (uav,), (vessel,) = front.scenario.fleet, front.scenario.vessels
    assert (*uav.airborne, uav.endurance, vessel.deadline) == pytest.approx((0, 150, 3.5, 1))
    assert stops(front) == [("V2", 0.5)] and front.scenario.start == line.scenario.start + 5400
    assert front.changes == ("UAV1 (airborne): same vessels; flies to V2",)


def test_served_and_missed_overrule_the_plan(line):
    assert stops(again(line, after=0.5, served="V1", missed=["V2"])) == [("V2", 1.5)]
    assert stops(again(line, after=1.1, missed="V1")) == [("V1", 0.1), ("V2", 1.1)]
    assert re.search("deadline passed 15 min ago", again(line, after=1.75, missed="V1").plan().unserved[0].reason)


def test_with_everyone_reached_the_uavs_fly_home(line, tmp_path):
    front = again(line, after=3)
    save(front, tmp_path)
    assert load_front(tmp_path) == front and front.plan().objectives["mission_time"] == pytest.approx(1)
    assert again(front, after=2).plan().routes == ()


def test_a_landed_uav_flies_again_after_its_turnaround_with_its_full_endurance(line, write):
    casualty = write("new.csv", "id,x,y\nN,0,-240\n")
    for front in (again(line, after=4.1, vessels=casualty), again(again(line, after=3), after=1.1, vessels=casualty)):
        assert stops(front) == [("N", 2.8)] and front.scenario.fleet[0].endurance == 5
    assert stops(again(line, after=4.1, vessels=casualty, turnaround=0)) == [("N", 2.4)]


def test_fresh_fixes_move_known_vessels_and_leave_reached_ones_done(write):
    ships = [
        (0, 50),
        (0, 200, {"motion": {"course": 90, "speed": 10}}),
        (0, 300, {"motion": {"course": 0, "speed": 5}}),
    ]
    first = solved(planar(*ships, speed=100, uavs=1, contact_range=1, on_scene=0.01))
    second = again(
        first, after=1, served="V1", vessels=write("f.csv", "id,x,y,course,speed\nV2,5,190,180,7\nN,9,9,,\n")
    )
    known = second.scenario.vessel_by_id
    assert (known["V2"].position, known["V2"].motion, known["V2"].seen) == ((5, 190), (180, 7), 0)
    assert (known["V3"].motion, known["V3"].seen, known["N"].contact_range, known["N"].on_scene) == (
        (0, 5),
        -1,
        1,
        0.01,
    )
    third = again(second, after=0.01, vessels=write("f.csv", "id,x,y\nV1,0,50\n"))
    assert "V1" not in third.scenario.vessel_by_id
    assert "V1" in dict(stops(again(third, after=0, missed="V1")))


def test_a_lost_uavs_vessels_go_to_another():
    first = solved(planar((0, 100, {"deadline": 9}), speed=100))
    second = again(first, after=0.5, lost="UAV1")
    assert second.changes == ("UAV1: lost", "UAV2 (on the ground): takes on V1; flies to V1")


@pytest.mark.parametrize("seed", range(24))
def test_never_worse_than_flying_on_even_without_a_search(seed):
    document = random_moving_case(seed, 14, areas=seed % 4 > 1, airborne=False)
    if seed % 2:  # On the globe, half a leg meets the wind on a course of its own.
        document.pop("wind", None)
    first = solved(document, evaluations=250, max_plans=10)
    old = first.plan()
    hours = 0.3 * min((route.landing for route in old.routes), default=0)
    second = replan(first, after=hours, evaluations=1, algorithm="nsga2", max_plans=1 + seed % 3)
    assert_valid(second)
    new = second.plan()
    assert len(new.unserved) <= len(old.unserved)
    if len(new.unserved) == len(old.unserved):
        urgent = second.scenario.urgent_ids  # A vessel may have sailed into the storm since.
        last = max((stop.arrival for route in old.routes for stop in route.stops if stop.vessel in urgent), default=0)
        for name, value in (("mission_time", old.objectives["mission_time"]), ("urgent_time", last)):
            assert new.objectives[name] <= max(0, value - hours) + 1e-5


def test_the_command_follows_a_log_and_exports_no_take_off(cli, write, tmp_path):
    rows = ["MMSI,BaseDateTime,LAT,LON,SOG,COG", "366000001,2024-06-01T12:00:00,27.5,-90,10,90"]
    fleet = ["--station", "29N 90W", "--uavs", 1, "--speed", "60 kt", "--reserve", "20 min", "--endurance", 8]
    assert cli("solve", *fleet, "--vessels", write("a.csv", "\n".join(rows)), "--out", "one", "--no-plots").status == 0
    log = write("b.csv", "\n".join([*rows, "366000001,2024-06-01T12:30:00,27.4,-90,10,180"]))
    outcome = cli("replan", "one", "--vessels", log, "--out", "two")
    document = read(tmp_path / "two/scenario.json")
    assert outcome.status == 0 and "UAV1 (airborne)" in outcome.out and (tmp_path / "two/report.html").exists()
    assert (document["start"], document["endurance"]) == ("2024-06-01T12:30:00Z", 7.5)
    assert document["vessels"][0]["motion"]["course"] == 180
    (mission,) = export_plan(load_front(tmp_path / "two"), tmp_path / "m", "plan")
    assert not {22, 84} & {item["command"] for item in read(mission)["mission"]["items"]}
    assert "holds the plan that is being flown" in cli("replan", "one", "--after", 1, "--out", "one").err


@pytest.mark.parametrize(
    "news, message",
    [
        ({}, "say how far the plan has been flown"),
        ({"after": 1, "at": "2024-06-01T13:00"}, "keep one"),
        ({"at": "2024-06-01T11:00"}, "60 min before the plan's start"),
        ({"after": -1}, "--after: -1 must be 0 or more"),
        ({"after": 1, "served": "V11"}, "--served: there is no vessel 'V11'.*did you mean 'V1'"),
        ({"after": 1, "served": "V1", "missed": "V1"}, "both name V1"),
        ({"after": 1, "lost": "UAV1"}, "no UAV is left"),
        ({"after": 1, "plan": 7}, "no plan 7"),
    ],
)
def test_bad_news_is_explained(line, news, message):
    with pytest.raises(InputError, match=message):
        replan(line, **news)


def test_replanning_needs_a_speed_and_at_needs_a_start():
    with pytest.raises(InputError, match="needs a speed"):
        replan(solve(load_scenario("paper-5"), evaluations=9), after=1)
    with pytest.raises(InputError, match="no start time"):
        replan(solve(load_scenario("gulf"), evaluations=9), at="2024-06-01T13:00")
