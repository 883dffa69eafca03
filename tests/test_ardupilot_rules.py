"""What ArduPilot's simulator taught. The missions of release 912af24 break each rule, and today's keep them all."""

import shutil
from functools import cache

import numpy as np
import pytest
from autopilot import ArduPilot, Refusal, mavsdk_loader
from moving_oracle import datum, depths
from oracle import WGS84
from support import ROOT, read

from deap_msr import InputError, export_plan, load_scenario, replan, solve
from deap_msr.store.scenario_document import scenario_document

OLD = ROOT / "tests" / "data" / "release-912af24-missions"
"""Each scenario, for a copter's speed and a wing's, and the missions that the release solved and exported for it."""
OLD_LANDINGS = {"multicopter": 1157, "vtol": 1079}
"""The seconds at which its plans for `calls` land."""
AIRFRAMES = ["multicopter", "fixed-wing", "vtol"]
WINGS = AIRFRAMES[1:]
CASES = [*((name, airframe) for name in ("calls", "harbour") for airframe in AIRFRAMES), ("island", "multicopter")]


@pytest.fixture(scope="module")
def load():
    with mavsdk_loader() as loader:
        yield loader


def document_of(name, airframe):
    return read(OLD / f"{name}.{'wing' if airframe in WINGS else 'copter'}.json")


def old(name, airframe):
    return OLD / f"{name}.{airframe}.plan"


@cache
def planned(name, airframe):
    return solve(load_scenario(document_of(name, airframe), airframe=airframe), evaluations=300)


def wind_of(front):
    return front.scenario.wind.direction, front.scenario.wind.speed / 3.6


def metres_from(place, rows):
    return WGS84.inv(*np.broadcast_arrays(place["lon"], place["lat"], *rows[:, 1:].T))[2]


def each_second(rows):
    hours = np.arange(0, rows[-1, 0], 1 / 3600)
    return np.column_stack([hours, *(np.interp(hours, rows[:, 0], column) for column in rows[:, 1:].T)])


def missed(front, rows):
    """The vessels whose range is not entered by their deadline."""
    rows, names = each_second(rows), []
    for entry in scenario_document(front.scenario)["vessels"]:
        vessel, places = front.scenario.vessel_by_id[entry["id"]], [datum(entry, time) for time in rows[:, 0]]
        metres = metres_from({key: np.array([place[key] for place in places]) for key in ("lon", "lat")}, rows)
        if not ((metres < 1000 * vessel.contact_range) & (rows[:, 0] <= vessel.deadline)).any():
            names.append(vessel.id)
    return names


def seconds_in_areas(front, rows):
    rows, areas = each_second(rows), scenario_document(front.scenario).get("no_fly", [])
    return sum(int((depths(area, rows[:, 0], rows[:, 1:]) > 0).sum()) for area in areas)


def old_flight(name, airframe, load, folder):
    """With the least changes that get it off the ground."""
    path = folder / "old.plan"
    if airframe in WINGS:
        shutil.copy(old(name, airframe), path)
        path.with_suffix(".param").write_text("RTL_AUTOLAND,1\n")
    else:
        path.write_text(old(name, airframe).read_text().replace("null", "0"))
    return ArduPilot(airframe, load).take(path).fly(wind_of(planned(name, airframe)))


@pytest.mark.parametrize("airframe", WINGS)
def test_an_old_winged_mission_does_not_arm(airframe, load):
    pilot = ArduPilot(airframe, load).take(old("calls", airframe))
    with pytest.raises(Refusal, match="RTL_AUTOLAND is 0"):
        pilot.arm()


def test_an_old_copters_loiter_is_rejected(load):
    with pytest.raises(Refusal, match="null fourth parameter"):
        ArduPilot("multicopter", load).take(old("calls", "multicopter"))


@pytest.mark.parametrize("changed, cause", [({}, "ceiling"), ({"FENCE_ALT_MAX": 150}, "circle")])
def test_the_old_advice_on_fences_aborts_a_copter(changed, cause, load):
    pilot = ArduPilot("multicopter", load).take(old("harbour", "multicopter"))
    pilot.parameters |= {"FENCE_ENABLE": 1, **changed}
    with pytest.raises(Refusal, match=f"aborted at the {cause}"):
        pilot.fly((90, 3))


def test_an_old_fence_of_many_corners_is_refused(load):
    pilot = ArduPilot("multicopter", load)
    with pytest.raises(Refusal, match="a fence of 96 points"):
        pilot.take(old("island", "multicopter"))
    with pytest.raises(Refusal, match="a polygon of 256 corners"):
        pilot.upload_fences({"circles": [], "polygons": [{"polygon": [[29, -90]] * 256}]})


def test_an_old_vtol_enters_the_area_beside_its_station(load, tmp_path):
    assert seconds_in_areas(planned("harbour", "vtol"), old_flight("harbour", "vtol", load, tmp_path)) > 5


@pytest.mark.parametrize("airframe", ["multicopter", "vtol"])
def test_an_old_mission_misses_a_deadline_and_lands_minutes_late(airframe, load, tmp_path):
    rows = old_flight("calls", airframe, load, tmp_path)
    assert "Due" in missed(planned("calls", airframe), rows)
    assert 3600 * rows[-1, 0] - OLD_LANDINGS[airframe] > 120


@pytest.mark.parametrize("format", ["plan", "waypoints"])
@pytest.mark.parametrize("name, airframe", CASES)
def test_a_plan_for_its_airframe_is_flown_as_planned(name, airframe, format, load, tmp_path):
    front = planned(name, airframe)
    pilot = ArduPilot(airframe, load).take(*export_plan(front, tmp_path, format, strict=True))
    rows, (route,) = pilot.fly(wind_of(front)), front.plan().routes
    assert pilot.parameters["FENCE_ENABLE"] == (format == "plan" and name != "calls")
    assert missed(front, rows) == [] and seconds_in_areas(front, rows) == 0
    assert 3600 * rows[-1, 0] == pytest.approx(3600 * route.landing, abs=45)
    assert metres_from(pilot.home, rows)[-1] < 1


@pytest.mark.parametrize("name, airframe", CASES)
def test_the_export_has_nothing_to_move(name, airframe, load, tmp_path):
    front = planned(name, airframe)
    (route,), items = front.plan().routes, load(*export_plan(front, tmp_path, "plan"))
    vias, points = route.vias or [()] * (len(route.stops) + 1), []
    for turns, end in zip(vias, [*(stop.position for stop in route.stops), front.scenario.fleet[0].home], strict=True):
        points += [*turns, end]
    if airframe == "multicopter":  # It stops over the station, and then lands.
        points.append(points[-1])
    places = [(item.lat, item.lon) for item in items[1:] if item.frame == 3]
    assert np.array(places) == pytest.approx(np.array(points), abs=2e-7)


@pytest.mark.parametrize("airframe", ["multicopter", "vtol"])
def test_a_plan_without_an_airframe_is_warned_of_for_the_climb_and_descent(airframe, load, tmp_path, caplog):
    """Its endurance has 100 s to spare, which the margins and a VTOL's runway alone would leave room for."""
    document = document_of("harbour", airframe)
    del document["no_fly"]
    hours = solve(load_scenario(document), evaluations=100).plan().routes[0].landing + 100 / 3600
    front = solve(load_scenario(document | {"endurance": hours}), evaluations=100)
    with pytest.raises(InputError, match="--strict: nothing is written"):
        export_plan(front, tmp_path, "plan", airframe=airframe, strict=True)
    assert not list(tmp_path.iterdir())
    pilot = ArduPilot(airframe, load).take(*export_plan(front, tmp_path, "plan", airframe=airframe))
    assert "BREAKS A LIMIT: UAV1 is aloft for" in caplog.text and f"solve --airframe {airframe}" in caplog.text
    rows = pilot.fly(wind_of(front))
    aloft = rows[metres_from(pilot.home, rows) > 1, 0]
    assert np.ptp(aloft) < hours < rows[-1, 0]


@pytest.mark.parametrize("airframe", WINGS)
def test_a_plane_loiters_on_the_missions_radius_only_by_its_parameter(airframe, load, tmp_path):
    (path,) = export_plan(planned("calls", airframe), tmp_path, "plan")
    pilot = ArduPilot(airframe, load).take(path)
    (loiter,) = (item for item in pilot.items if item.command == 19)
    assert metres_from(loiter._asdict(), pilot.fly((0, 0))).min() == pytest.approx(loiter.parameters[2], abs=1)
    pilot.parameters["WP_LOITER_RAD"] = 60
    assert metres_from(loiter._asdict(), pilot.fly((0, 0))).min() == pytest.approx(60, abs=1)
    assert loiter.parameters[2] >= 80


@pytest.mark.parametrize("airframe", AIRFRAMES)
def test_a_mission_uploaded_in_flight_needs_its_current_item_set(airframe, load, tmp_path, caplog):
    """The first mission is on its way to the second vessel."""
    before = planned("calls", airframe)
    first, second, _ = before.plan().routes[0].stops
    pilot = ArduPilot(airframe, load).take(*export_plan(before, tmp_path / "before", "plan"))
    pilot.current = 1 + int(np.argmin([np.hypot(*np.subtract(one[3:5], second.position)) for one in pilot.items]))
    front = replan(before, after=first.arrival + 10 / 3600, evaluations=300)
    caplog.set_level("INFO", "deap_msr")
    pilot.take(*export_plan(front, tmp_path / "after", "plan"))
    start = front.scenario.fleet[0].start._asdict()
    assert missed(front, pilot.fly(wind_of(front), start)) and "set the current item to 1" in caplog.text
    pilot.current = 1
    assert missed(front, pilot.fly(wind_of(front), start)) == []


@pytest.mark.parametrize("airframe", WINGS)
def test_a_wing_in_flight_first_gets_a_waypoint_where_it_is(airframe, load, tmp_path):
    """ArduPlane starts a leg at the waypoint that it last made for, even one of the mission before."""
    front = replan(planned("calls", airframe), after="2 min", evaluations=100)
    first = load(*export_plan(front, tmp_path, "plan"))[0]
    assert (first.command, first.parameters[1]) == (16, 255)
    assert (first.lat, first.lon) == pytest.approx(front.scenario.fleet[0].start, abs=2e-7)


def seconds_over_the_station(scenario):
    return [(round(3600 * uav.climb), round(3600 * uav.descent)) for uav in scenario.fleet]


def test_an_airframe_leaves_the_climb_and_descent_that_a_scenario_states():
    document = document_of("calls", "vtol") | {"uavs": None, "climb": "5 min"}
    document["fleet"] = [{"id": "usual"}, {"id": "slow", "descent": "4 min"}]
    assert seconds_over_the_station(load_scenario(document, airframe="vtol")) == [(300, 97), (300, 240)]


@pytest.mark.parametrize(
    ("change", "usual", "descent"), [({"airframe": "multicopter"}, 54, 91), ({"altitude": 60}, 33, 70)]
)
def test_another_airframe_or_altitude_renews_only_the_times_that_the_airframe_gave(change, usual, descent):
    document = document_of("calls", "vtol") | {
        "uavs": None,
        "fleet": [{"id": "usual"}, {"id": "slow", "climb": "5 min"}],
    }
    stored = scenario_document(load_scenario(document, airframe="vtol"))
    assert seconds_over_the_station(load_scenario(stored, **change)) == [(usual, descent), (300, descent)]


@pytest.mark.parametrize("airframe", WINGS)
@pytest.mark.parametrize("speed, contact_range", [("22 m/s", "40 m"), ("45 m/s", "200 m")])
def test_a_wing_flies_over_a_vessel_before_it_circles_outside_its_range(
    airframe, speed, contact_range, load, tmp_path, caplog
):
    vessel = {"id": "Near", "lat": 28.95, "lon": -90, "contact_range": contact_range, "on_scene": "1 min"}
    document = document_of("calls", airframe) | {"speed": speed, "vessels": [vessel]}
    front = solve(load_scenario(document, airframe=airframe), evaluations=50)
    (path,) = export_plan(front, tmp_path, "plan")
    items = read(path)["mission"]["items"]
    over, loiter = (item for item in items if item["params"][4:6] == pytest.approx([28.95, -90], abs=1e-5))
    assert (over["command"], over["params"][1], loiter["command"]) == (16, 5, 19)
    assert missed(front, ArduPilot(airframe, load).take(path).fly(wind_of(front))) == []
    assert "Plan again with a wider contact range" in caplog.text and "more reserve" not in caplog.text


@pytest.mark.parametrize("airframe", WINGS)
def test_a_replan_lets_a_wing_on_its_approach_land(airframe):
    before = planned("calls", airframe)
    (route,), (uav,) = before.plan().routes, before.scenario.fleet
    (later,) = replan(before, after=route.landing - uav.descent - 10 / 3600, evaluations=10).scenario.fleet
    assert later.airborne is None and later.ready == pytest.approx(0.5 + uav.descent + 10 / 3600)


def test_a_vessel_that_only_the_margin_shuts_in_is_said_to_be():
    area, vessel = {"x": 10, "y": 0, "radius": 1}, {"id": "V", "x": 8.9, "y": 0}
    document = {"station": {"x": 0, "y": 0}, "uavs": 1, "speed": 80, "no_fly": [area], "vessels": [vessel]}
    assert not solve(load_scenario(document), evaluations=10).plan().unserved
    (left,) = solve(load_scenario(document, airframe="fixed-wing"), evaluations=10).plan().unserved
    assert "its margins in ranges and round areas" in left.reason
