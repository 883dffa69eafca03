import math
from types import SimpleNamespace

import numpy as np
import pytest
from autopilot import flown, gap, mavsdk_loader, over_station
from moving_oracle import datum, depths
from oracle import WGS84
from support import read, solved

from deap_msr import export_plan, load_scenario, replan, solve
from deap_msr.store.scenario_document import scenario_document

AIRFRAMES = ["multicopter", "fixed-wing", "vtol"]
STATION = {"lat": 29.0, "lon": -90.0}


@pytest.fixture(scope="module")
def load():
    with mavsdk_loader() as loader:
        yield loader


def small(*vessels, **settings):
    entries = [{"id": f"V{n}", "lat": lat, "lon": lon, **dict(*more)} for n, (lat, lon, *more) in enumerate(vessels, 1)]
    return solved({"station": STATION, "uavs": 1, "speed": 90, "vessels": entries, **settings})


@pytest.fixture(scope="module")
def fronts(fleet_front):
    moving = solve(load_scenario("gulf-moving"), evaluations=400)
    wall = {"corners": [{"lat": lat, "lon": lon} for lat, lon in ((28.8, -90.2), (28.8, -89.8), (28.75, -89.9))]}
    return {
        "fleet": fleet_front,
        "edges": solve(load_scenario("gulf"), evaluations=1000),
        "moving": moving,
        "airborne": replan(moving, after=1, evaluations=300),
        "walled": small((28.6, -90), (28.65, -89.7, {"on_scene": 0.1}), contact_range=1, no_fly=[wall]),
        "narrow": small((28.9, -90), (28.9, -89.9), (28.95, -89.8), contact_range=0.07),
    }


@pytest.mark.parametrize("format", ["plan", "waypoints"])
@pytest.mark.parametrize("airframe", AIRFRAMES)
@pytest.mark.parametrize("autopilot", ["ardupilot", "px4"])
def test_every_combination_loads_and_holds_the_autopilots_rules(
    autopilot, airframe, format, fleet_front, load, tmp_path
):
    paths = export_plan(fleet_front, tmp_path, format, autopilot=autopilot, airframe=airframe, altitude=120)
    for path, route in zip(paths, fleet_front.plan().routes, strict=True):
        uav, items = fleet_front.scenario.uav_by_id[route.uav], load(path)
        home = SimpleNamespace(**uav.home._asdict())
        if (autopilot, format) == ("ardupilot", "waypoints"):
            assert gap(items.pop(0), home)[1] < 0.1
        commands, placed = [item.command for item in items], [item for item in items if item.frame == 3]
        assert 20 not in commands and (commands[0], commands[-1]) == ((84, 85) if airframe == "vtol" else (22, 21))
        assert gap(items[-1], home)[1] < 0.1 and items[-1].height == 0 and items[0].height == 120
        assert [item.parameters[0] for item in items if item.command == 19] == [360] * len(route.stops)
        assert autopilot != "px4" or all(math.isnan(item.parameters[3]) for item in placed if item.command != 19)
        speeds = [item.parameters[:2] for item in items if item.command == 178]
        assert commands[1] == 178
        if airframe == "multicopter":
            assert {kind for kind, _ in speeds} == {1} and len(set(speeds)) > 1
            continue
        assert speeds == [(0, pytest.approx(uav.speed / 3.6, abs=0.001))]
        (climb, run), (final, length) = gap(home, items[0]), gap(placed[-2], home)
        assert run > 100 and (climb, final) == pytest.approx((110, 110), abs=0.1)  # The wind is from 110.
        assert commands.count(189) == 1 and set(commands[commands.index(189) + 1 : -1]) == {16}
        assert all(item.parameters[2] >= 80 for item in items if item.command == 19)
        assert airframe == "vtol" or 2 < math.degrees(math.atan(placed[-2].height / length)) < 5


@pytest.mark.parametrize("airframe", AIRFRAMES)
@pytest.mark.parametrize("name", ["fleet", "edges", "moving", "airborne", "walled", "narrow"])
def test_flown_missions_contact_every_vessel_on_time(name, airframe, fronts, load, tmp_path):
    front = fronts[name]
    scenario, document = front.scenario, scenario_document(front.scenario)
    wind = (scenario.wind.direction, scenario.wind.speed / 3.6) if scenario.wind else (0, 0)
    entries = {entry["id"]: entry for entry in document["vessels"]}
    paths = export_plan(front, tmp_path, "plan", autopilot="px4", airframe=airframe)
    for path, route in zip(paths, front.plan().routes, strict=True):
        uav, items = scenario.uav_by_id[route.uav], load(path)
        assert (items[0].command in (22, 84)) == (not uav.airborne)
        rows = flown(items, uav.start._asdict(), wind, airframe != "multicopter")
        times = rows[:, 0] + uav.ready
        assert times[-1] == pytest.approx(route.landing, rel=0.02, abs=0.05)
        for stop in route.stops:
            vessel = scenario.vessel_by_id[stop.vessel]
            near = np.abs(times - stop.arrival) < max(0.05, 0.02 * stop.arrival)
            ends = [datum(entries[vessel.id], time) for time in times[near][[0, -1]]]
            lon, lat = (
                np.interp(times[near], times[near][[0, -1]], [end[key] for end in ends]) for key in ("lon", "lat")
            )
            metres = WGS84.inv(lon, lat, *rows[near, 1:].T)[2]
            reach = vessel.reach(stop.arrival)
            assert metres.min() < 1000 * (reach if reach > 0.05 else vessel.contact_range) - 50
        for area in document.get("no_fly", []):
            assert depths(area, times, rows[:, 1:])[times > 0.05 * bool(uav.airborne)].max() <= 0


def test_a_stop_slides_to_hold_a_deadline_that_the_plan_meets_to_the_second(load, tmp_path, caplog):
    front = small((28.5, -90, {"deadline": 0.53}), (28.6, -89), contact_range=10)
    assert front.plan(1).routes[0].stops[0].arrival == pytest.approx(0.53, abs=1e-3)
    items = load(*export_plan(front, tmp_path, "plan", plan=1, autopilot="px4", airframe="vtol"))
    rows = flown(items, STATION, (0, 0), True, *over_station("vtol"))
    inside = WGS84.inv(*np.broadcast_arrays(-90.0, 28.5, *rows[:, 1:].T))[2] < 9950
    assert rows[inside, 0].min() < 0.53 and "BREAKS" not in caplog.text


def test_a_limit_that_the_margins_break_is_named(tmp_path, caplog):
    """The UAV's own climb and descent replace the airframe's, so only the margins are at stake."""
    hours = 2 * WGS84.inv(-90, 29, -90, 28.5)[2] / 1000 / 90
    front = small((28.5, -90), endurance=hours + 0.001, climb="1 s", descent="1 s")
    export_plan(front, tmp_path, "plan", airframe="multicopter")
    assert "BREAKS" not in caplog.text
    export_plan(front, tmp_path, "plan", airframe="fixed-wing")
    assert "BREAKS A LIMIT: UAV1 is aloft for" in caplog.text


def test_without_an_airframe_the_command_says_what_it_assumed(cli, fleet_folder, tmp_path):
    outcome = cli("export", fleet_folder, "--format", "plan", "--out", "m")
    assert outcome.status == 0 and "Assumed a fixed-wing" in outcome.err and "AIRSPEED_MAX" in outcome.out
    assert read(tmp_path / "m" / "long-1.plan")["mission"]["vehicleType"] == 1
