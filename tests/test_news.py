"""News of UAVs, vessels and weather, and what a replan keeps of a customised front."""

import copy
import pickle
import sys
from dataclasses import replace

import openpyxl
import pandas
import pytest
from support import ROOT, assert_valid, planar, read, solved

from deap_msr import InputError, build_algorithm, load_front, load_scenario, replan, save, solve

# After 1.5 h, UAV1 is at (0, 150) with 3.5 h left, and V2 lies 50 km on.
LINE = planar((0, 100, {"deadline": 1.5}), (0, 200, {"name": "Sea Star"}), speed=100, endurance=5, uavs=1)
LINE["start"] = "2024-06-01T12:00"


@pytest.fixture(scope="module")
def line():
    return solved(LINE)


def again(front, **news):
    return replan(front, evaluations=100, **news)


def timetable(front):
    return {
        route.uav: [round(time, 6) for time in (*(stop.arrival for stop in route.stops), route.landing)]
        for route in front.plan().routes
    }


@pytest.mark.parametrize(
    "content",
    [
        [{"id": "UAV1", "airborne": {"x": 0, "y": 120}, "endurance": 3}],
        {"fleet": [{"id": "UAV1", "x": 0, "y": 120, "endurance": "180 min"}]},
        {"id": "UAV1", "position": "0, 120", "endurance": 3.25, "time": "13:15"},
        [{"UAV": "1", "X": 0, "Y": 120, "Endurance left (min)": 180}],
        "UAV,x,y,Endurance (min)\n,km,km,min\nUAV1,0,120,180\n",
        "Name,x,y,Endurance\nuav 1,0,120,3:00\n",
        "Fleet at 13:30\n\nDrone;X (m);Y (m);Time left;Time\nUAV1;0;120000;3,5;1300Z\n",
    ],
)
def test_a_real_position_and_the_endurance_left(line, write, content):
    front = again(line, after=1.5, fleet=write("fleet", content))
    assert_valid(front)
    (uav,) = front.scenario.fleet
    assert (*uav.airborne, uav.endurance, uav.full_endurance) == (0, 120, 3, 5)
    assert timetable(front) == {"UAV1": [0.8, 2.8]}


def test_a_workbook_and_a_data_frame(line, tmp_path):
    rows, book = [["UAV", "Endurance (min)", "Speed (km/h)"], ["UAV1", 120, 200]], openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "fleet.xlsx")
    for fleet in (tmp_path / "fleet.xlsx", pandas.DataFrame(rows[1:], columns=rows[0])):
        assert timetable(again(line, after=1.5, fleet=fleet)) == {"UAV1": [0.25, 1.25]}


@pytest.mark.parametrize(
    "fleet",
    [
        {"stations": [{"id": "Rig", "x": 0, "y": 230}], "fleet": [{"id": "UAV1", "station": "rig"}]},
        [{"id": "UAV1", "station": {"id": "Rig", "x": 0, "y": 230}}],
        [{"UAV": "UAV1", "Land at": "0, 230"}],
        {"stations": [{"id": "station", "x": 0, "y": 230}]},
    ],
)
def test_another_station_to_land_at(line, fleet):
    assert timetable(again(line, after=1.5, fleet=fleet)) == {"UAV1": [0.5, 0.8]}


def test_a_new_uav_takes_after_the_fleet_and_one_that_is_ready_has_landed(line, caplog):
    front = again(line, after=1.5, fleet=[{"id": "Kite", "x": 0, "y": 0.1}, {"id": "UAV1", "ready": "14:30"}])
    assert [(uav.airborne, uav.ready, uav.endurance) for uav in front.scenario.fleet] == [(None, 1, 5), (None, 0, 5)]
    assert timetable(front) == {"Kite": [2, 4]} and "joins the fleet" in caplog.text
    assert front.changes == (
        "UAV1 (ready in 60 min): gives up V2; stays",
        "Kite (new, on the ground): takes on V2; flies to V2",
    )


def test_a_uav_that_cannot_get_home_is_the_first_thing_said(line, cli, write, tmp_path, monkeypatch):
    save(line, tmp_path / "one", plots=False)
    news = {"stations": [{"id": "Rig", "x": 0, "y": 230}], "fleet": [{"id": "UAV1", "endurance": 1}]}
    options = ["--fleet", write("f.json", news), "--wind", "0/0.001", "--out", "two", "--no-plots"]
    monkeypatch.setattr("sys.stderr", sys.stdout)
    first, *rest = cli("replan", "one", "--after", 1.5, *options).out.splitlines()
    assert first.startswith("UAV1 cannot get home") and "30 min" in first and "Rig" in first
    assert any("has no unit" in text for text in rest)


@pytest.mark.parametrize(
    "content, message",
    [
        ("", "fleet: is empty"),
        ("[]", "lists no UAVs"),
        ("UAV,Endurance\n", "lists no UAVs"),
        ("UAV,Colour\nUAV1,red\n", "no header .* id and what has changed"),
        ("UAV,Speed,Endurence\nUAV1,90,2\n", "row 1: unknown column 'Endurence'; did you mean 'endurance'"),
        ("UAV,Endurance\nUAV1,40%\n", "row 2: column 'Endurance': '40%' is not a time"),
        ("UAV,Endurance\nUAV1,45\n", "row 2: endurance: 45 h left is more than its full 5 h"),
        ("UAV,Endurance\nUAV1,2\nuav1,3\n", "row 3: duplicate id 'UAV1', as in row 2"),
        ("UAV,Station\nUAV1,stasion\n", "station: 'stasion' is neither .* did you mean 'station'"),
        ("UAV,Position\nUAV1,29N 90W\n", "coordinates cannot be mixed"),
        ("UAV,x\nUAV1,3\n", "row 2: has half a position"),
        ("UAV,Sorties\nUAV1,0\n", "row 2: sorties: 0 must be a whole number"),
        ("UAV,x,y,Ready\nUAV1,0,9,1\n", "9.0 km from its station, yet has a time to be ready"),
        ("UAV,x,y,Time\nUAV1,0,9,14:00\n", "is in the future"),
        ([{"id": "UAV1", "airborne": {"x": 0, "y": 1}, "endurence": 1}], r"fleet\[0\] .* did you mean 'endurance'"),
        ([{"id": "UAV1"}, 3], r"fleet\[1\]: 3 must be an object"),
        ({"flet": []}, "did you mean 'fleet'"),
    ],
)
def test_bad_news_of_the_fleet_is_explained(line, write, content, message):
    with pytest.raises(InputError, match=message):
        replan(line, after=1.5, fleet=write("fleet", content))


def test_one_changed_column_is_news_and_derived_weights_follow_it(write):
    ships = [(0, 100, {"persons": 3, "name": "Sea Star"}), (0, 200, {"weight": 4})]
    first = solve(load_scenario(planar(*ships, speed=100), objectives="waiting"), evaluations=50)
    save(first, folder := write("news.csv", "Name,Urgent\nSEA STAR,yes\nV2,yes\n").parent, plots=False)
    scenario = again(folder, after=0.1, vessels=folder / "news.csv").scenario
    assert scenario.weights == {"V1": 30, "V2": 4} and scenario.urgent_ids == {"V1", "V2"}
    assert [(vessel.position, vessel.seen) for vessel in scenario.vessels] == [((0, 100), -0.1), ((0, 200), -0.1)]
    with pytest.raises(InputError, match="row 2: there is no vessel 'V11' in the plan, and a new one needs a position"):
        replan(first, after=0.1, vessels=write("news.csv", "Name,Urgent\nV11,yes\n"))


def test_a_new_course_holds_from_now_on():
    first = solved(planar((0, 300, {"motion": {"course": 90, "speed": 10}}), speed=100), evaluations=50)
    (vessel,) = again(first, after=1, vessels=[{"id": "V1", "course": 0, "speed": "20 km/h"}]).scenario.vessels
    assert vessel.track.position_at(1) == pytest.approx((10, 320))


def test_new_weather_never_moves_the_past(tmp_path):
    """Without wind a raft goes with the current: east for 3 h, and then north."""
    raft = {"object": "life-raft", "seen": -2, "position_error": 1}
    document = planar((0, 400, raft), speed=100, start="2024-06-01T12:00", current={"toward": 90, "speed": 2})
    first = solved(document, evaluations=50)
    save(second := again(first, after=1, current="0/3 km/h"), tmp_path, plots=False)
    (old,), (new,) = first.scenario.vessels, second.scenario.vessels
    assert new.track.position_at(2) == pytest.approx((6, 406)) and new.error(0) == pytest.approx(old.error(1))

    def after_a_fix(time):
        fix = {"id": "V1", "x": 0, "y": 400, "time": time, "persons": 4}
        (vessel,) = again(tmp_path, after=0, vessels=[fix]).scenario.vessels
        return (*vessel.track.position_at(0), vessel.position_error, vessel.persons)

    assert after_a_fix("10:00") == pytest.approx((6, 400, old.error(1), 4))  # The old one again.
    assert after_a_fix("12:40") == pytest.approx((0, 401, 1, 4))  # Reported late.


def stops_past_one(plan):
    return max((len(route.stops) for route in plan.routes), default=0) - 1


def customised(scenario, everything=True):
    algorithm = build_algorithm(scenario)
    algorithm.add_constraint("one each", lambda plan: stops_past_one(plan))
    if everything:
        algorithm.replace_objective("urgent_time", "sent", lambda plan: len(plan.routes))
        algorithm.add_segment("dial", lambda: [0.5])
    return algorithm


@pytest.fixture(scope="module")
def pair():
    return load_scenario(planar((0, 100), (1, 100), speed=100))


def test_what_was_added_carries_through_replans(pair):
    front = copy.deepcopy(solve(pair, customised(pair), evaluations=100))
    for _ in range(2):
        front = again(front, after=0.1)
        for plan in front:
            assert not stops_past_one(plan) and not plan.unserved and plan.genes == {"dial": (0.5,)}
            assert plan.fitness[2:] == (plan.objectives["sent"],)


def test_a_front_without_its_functions_is_refused_with_the_ways_on(pair, cli, tmp_path):
    front = solve(pair, customised(pair, everything=False), evaluations=100)
    save(front, tmp_path / "one", plots=False)
    for lost in (tmp_path / "one", replace(front, additions=pickle.loads(pickle.dumps(front.additions)))):
        with pytest.raises(InputError, match=r"the constraint 'one each'.*algorithm=FUNCTION.*--drop-added"):
            replan(lost, after=0.1)
    assert not any(map(stops_past_one, again(tmp_path / "one", after=0.1, algorithm=customised)))
    command = ["replan", "one", "--after", 0.1, "--evaluations", 100, "--out", "two", "--no-plots"]
    assert (cli(*command).status, cli(*command, "--drop-added").status) == (2, 0)
    assert any(map(stops_past_one, load_front(tmp_path / "two")))


def test_the_first_releases_additions_and_an_own_evaluate_are_refused(pair):
    with pytest.raises(InputError, match="the objective 'total_wait'"):
        replan(ROOT / "tests/data/release-1.0.0/customised", after=0.1)
    unnamed = replace(solve(pair, customised(pair, everything=False), evaluations=50), added=(), additions=None)
    with pytest.raises(InputError, match="constraints or an evaluate"):
        replan(unnamed, after=0.1)
    algorithm = build_algorithm(pair, "nsga2")
    algorithm.main.decorate("evaluate", lambda evaluate: lambda genes: evaluate(genes))
    with pytest.raises(InputError, match="its own evaluate"):
        replan(solve(pair, algorithm, evaluations=50), after=0.1)


def test_a_person_is_urgent_in_new_plans_while_stored_ones_stand(cli, write, tmp_path):
    document = planar((0, 100, {"object": "person"}), (0, 50, {"object": "PIW", "urgent": False}), speed=100)
    scenario = load_scenario(document)
    assert scenario.urgent_ids == load_scenario(document, at_rest=True).urgent_ids == {"V1"}
    as_released = replace(scenario, vessels=tuple(replace(one, urgent=one.urgent and None) for one in scenario.vessels))
    for name, own in (("new", scenario), ("old", as_released)):
        save(solve(own, evaluations=50), tmp_path / name, plots=False)
        assert read(tmp_path / name / "scenario.json")["vessels"][0].get("urgent") == (name == "new" or None)
        for source in (f"{name}/scenario.json", write("mine.json", document)):
            assert cli("check", source, name).status == 0
    assert cli("check", "new/scenario.json", "old").status == 1
    assert again(tmp_path / "old", after=0.1).scenario.urgent_ids == {"V1"}
