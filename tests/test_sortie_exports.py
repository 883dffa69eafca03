"""Sorties, holds, climbs and ships in every format. Plans are made by hand, at 60 km/h: a km is a minute."""

import csv
import json
import re
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest
from autopilot import flown, gap, mavsdk_loader
from moving_oracle import depths
from oracle import WGS84
from support import read

from deap_msr import export_plan, load_front, load_scenario, solve
from deap_msr.store.scenario_document import scenario_document

AIRFRAMES = ["multicopter", "fixed-wing", "vtol"]
CALM = (0, 0)
START = "2025-09-01T10:00Z"
COUNTED = {"multicopter": (54, 91), "fixed-wing": (6, 16), "vtol": (49, 97)}
"""The seconds that an export counts for the climb to 100 m and for the descent: those measured, and some more."""


def clock(minutes):
    return "{}:{:02} UTC".format(*divmod(600 + round(minutes), 60))


def at(east, north):
    """So many km from the station, which lies on the equator."""
    lon, lat, _ = WGS84.fwd(0, 0, np.degrees(np.arctan2(east, north)), 1000 * np.hypot(east, north))
    return {"lat": lat, "lon": lon}


def km_from(place, lon, lat):
    return WGS84.inv(*np.broadcast_arrays(place["lon"], place["lat"], lon, lat))[2] / 1000


def vessel(name, east, north, **keys):
    return {"id": name, **at(east, north), **keys}


def sortie(*stops, **keys):
    return {"uav": "UAV1", "stops": [{"vessel": stop} if isinstance(stop, str) else stop for stop in stops], **keys}


@pytest.fixture(scope="module")
def load():
    with mavsdk_loader() as loader:
        yield loader


@pytest.fixture
def result(tmp_path):
    """The folder of a result with one plan."""

    def written(vessels, routes, unserved=(), **keys):
        fleet = {} if "fleet" in keys else {"uavs": 1}
        station = {} if "stations" in keys else {"station": at(0, 0)}
        usual = {**station, **fleet, "speed": 60, "contact_range": 1, "start": START, "vessels": vessels}
        plan = {"routes": routes, "unserved": [{"vessel": name, "reason": "too far"} for name in unserved]}
        folder = tmp_path / "result"
        folder.mkdir(exist_ok=True)
        (folder / "scenario.json").write_text(json.dumps(scenario_document(load_scenario(usual | keys))))
        (folder / "front.json").write_text(json.dumps({"format": 3, "plans": [plan]}))
        return folder

    return written


@pytest.fixture
def export(cli):
    def run(folder, format="plan", airframe="multicopter", autopilot="px4"):
        outcome = cli(
            "export", folder, "--format", format, "--airframe", airframe, "--autopilot", autopilot, "--out", "m"
        )
        assert outcome.status == 0, outcome.err
        return outcome._replace(err=re.sub("Compiling the search.*\n", "", outcome.err))

    return run


def sheet(path, *columns):
    rows = csv.DictReader(path.read_text().splitlines())
    return [tuple(row[column] for column in columns) for row in rows]


def layers(path):
    kinds = {}
    for feature in read(path)["features"]:
        entry = feature["properties"] | {"coordinates": feature["geometry"]["coordinates"]}
        kinds.setdefault(entry["kind"], []).append(entry)
    return kinds


def two_sorties(result):
    """Aloft from 0 to 60 min, and from 90 to 120."""
    vessels = [vessel("A", 30, 0), vessel("B", 0, 15)]
    return result(vessels, [sortie("A"), sortie("B")], sorties=2, endurance=1.1)


@pytest.mark.parametrize("airframe", AIRFRAMES)
@pytest.mark.parametrize("format, autopilot", [("plan", "ardupilot"), ("plan", "px4"), ("waypoints", "px4")])
def test_each_sortie_is_a_whole_mission(format, autopilot, airframe, result, export, load, tmp_path):
    outcome = export(two_sorties(result), format, airframe, autopilot)
    assert "BREAKS" not in outcome.err
    for name, place, minutes in (("UAV1", at(30, 0), 60), ("UAV1.sortie-2", at(0, 15), 30)):
        items = load(tmp_path / "m" / f"{name}.{format}")
        rows = flown(items, at(0, 0), CALM, airframe != "multicopter")
        assert items[0].command in (22, 84) and items[-1].command in (21, 85)
        assert km_from(place, *rows[:, 1:].T).min() < 0.2 and 60 * rows[-1, 0] == pytest.approx(minutes, abs=0.4)
    start = "11:30 UTC (1 h 30 min)" if airframe == "fixed-wing" else "11:32 UTC (1 h 32 min)"
    assert f"UAV1 (sortie 2), UAV1.sortie-2.{format}:\n    Start it at {start}" in outcome.out
    assert (
        "{} min {} s after the plan's".format(*divmod(sum(COUNTED[airframe]), 60)).removeprefix("0 min ") in outcome.out
    )


def test_a_late_landing_puts_off_the_next_sortie_and_a_deadline_that_this_costs_is_named(result, export):
    """In a breeze from the west, the approach begins 1.144 km past the station, which takes 137 s there and back.

    The take-off and the landing add 18 s. A copter has no approach, so only its climb and descent could make it late.
    """
    vessels = [vessel("A", -30, 0), vessel("B", -15, 0, deadline="106 min", contact_range=0.3)]
    routes, keys = [sortie("A"), sortie("B")], {"sorties": 2, "endurance": 1.1, "wind": {"from": 270, "speed": 0.01}}
    outcome = export(result(vessels, routes, **keys), airframe="fixed-wing")
    assert "Start it at 11:33 UTC (1 h 33 min), 2 min 39 s after the plan's take-off" in outcome.out
    (fault,) = re.findall("BREAKS A LIMIT: (.*)", outcome.err)
    assert fault.startswith("UAV1 (sortie 2) reaches B at 1.79")
    assert not export(result(vessels, routes, **keys, climb="1 s", descent="1 s")).err


def test_after_an_airborne_sortie_the_next_takes_off_with_the_full_endurance(result, export, load, tmp_path):
    fleet = [{"id": "UAV1", "airborne": at(10, 0), "endurance": 0.2, "full_endurance": 1.1, "sorties": 2}]
    outcome = export(result([vessel("A", 30, 0)], [sortie(), sortie("A")], fleet=fleet), airframe="vtol")
    first, second = (load(tmp_path / "m" / name) for name in ("UAV1.plan", "UAV1.sortie-2.plan"))
    assert (first[0].command, second[0].command) == (178, 84) and not outcome.err
    assert gap(second[0], SimpleNamespace(**at(0, 0)))[1] == pytest.approx(300, abs=1)
    assert outcome.out.count("is airborne") == 1 and "Start it at 10:42 UTC (42 min), 1 min 37 s after" in outcome.out


def test_names_never_collide_and_older_sorties_are_removed(result, export, tmp_path):
    names = ["UAV1", "UAV1.sortie-2", "UAV1-2"]
    vessels = [vessel(name, 5, north) for north, name in enumerate("ABCD")]
    routes = [sortie("A"), sortie("B"), sortie("C", uav=names[1]), sortie("D", uav=names[2])]
    fleet = [{"id": name} for name in names]
    for format in ("plan", "csv"):
        export(result(vessels, routes, fleet=fleet, sorties=2), format)
    assert len(list(tmp_path.glob("m/*.plan"))) == 4 and len(list(tmp_path.glob("m/*.csv"))) == 5
    (tmp_path / "m" / "mine.sortie-2.plan").write_text("{}")
    folder = result(vessels, [sortie(*"ABCD")], fleet=fleet)
    assert "Removing m/UAV1.sortie-2.plan" in export(folder).err
    export(folder, "csv")
    assert {path.name for path in tmp_path.glob("m/*")} == {"UAV1.plan", "mine.sortie-2.plan", "plan-1.csv"}


def test_the_sheets_of_sorties_with_a_climb_a_hold_and_a_descent(result, export, tmp_path):
    turn = {**at(15, 0), "hold": 0.25}
    routes = [sortie({"vessel": "A", "via": [turn], "hold": 0.1}), sortie("B", launch=3)]
    keys = {"sorties": 2, "endurance": 2, "climb": 0.05, "descent": 0.1, "allow_wait": True, "on_scene": 0.2}
    export(result([vessel("A", 30, 0), vessel("B", 0, 15, deadline=3.5)], routes, **keys), "csv")
    columns = ("sortie", "event", "leg_km", "arrival_h", "departure_h", "endurance_left_h", "utc")
    rows = [(*row[:-1], row[-1][11:16]) for row in sheet(tmp_path / "m/plan-1.csv", *columns)]
    assert rows == [
        ("1", "take-off", "", "", "0", "2.0", "10:00"),
        ("1", "climb", "", "0.0", "0.05", "1.95", "10:00"),
        ("1", "hold", "15.0", "0.3", "0.55", "1.45", "10:18"),
        ("1", "stop", "15.0", "0.8", "1.1", "0.9", "10:48"),
        ("1", "descent", "30.0", "1.6", "1.7", "0.3", "11:36"),
        ("1", "landing", "", "1.7", "", "0.3", "11:42"),
        ("2", "take-off", "", "", "3.0", "2.0", "13:00"),
        ("2", "climb", "", "3.0", "3.05", "1.95", "13:00"),
        ("2", "stop", "15.0", "3.3", "3.5", "1.5", "13:18"),
        ("2", "descent", "15.0", "3.75", "3.85", "1.15", "13:45"),
        ("2", "landing", "", "3.85", "", "1.15", "13:51"),
    ]
    first, second = (tmp_path / f"m/plan-1.{name}.csv" for name in ("UAV1", "UAV1.sortie-2"))
    assert [hold for (hold,) in sheet(first, "hold_h")] == ["", "", "0.25", "0.1", "", ""]
    assert sheet(first, "margin_min", "margin_to")[-1] == ("18.0", "endurance")
    assert sheet(second, "step", "margin_min", "margin_to")[-1] == ("4", "12.0", "the deadline of B")


@pytest.mark.parametrize("airframe", AIRFRAMES)
def test_climb_and_descent_are_flown_once(airframe, result, export, load, tmp_path):
    """A fixed wing does both along its 0.3 and 1.14 km of runway, which are part of the 60 km."""
    outcome = export(result([vessel("A", 30, 0)], [sortie("A")], climb="2 min", descent="3 min"), airframe=airframe)
    items = load(tmp_path / "m/UAV1.plan")
    over_station = (120 - 18, 180 - 68.6) if airframe == "fixed-wing" else (120, 180)
    minutes = 60 * flown(items, at(0, 0), CALM, False, *over_station)[-1, 0]
    assert 19 not in [item.command for item in items]
    assert minutes == pytest.approx(63.56 if airframe == "fixed-wing" else 65, abs=0.01)
    assert float(re.search(r"(\S+) min on the plan", outcome.out)[1]) == pytest.approx(minutes - 65, abs=0.06)


@pytest.mark.parametrize("airframe", AIRFRAMES)
@pytest.mark.parametrize("no_fly", [[], [{**at(22, 1.01), "radius": 1}]], ids=["open", "grazed"])
def test_holds_are_loiters_that_end_when_planned(no_fly, airframe, result, export, load, tmp_path):
    """The plan leaves the turn at 30 min, and A at 57. The mission flies on to 60 m or more inside A's range."""
    stop = {"vessel": "A", **at(30, 0), "via": [{**at(15, 0), "hold": 0.25}], "hold": 0.1}
    vessels = [vessel("A", 30.999, 0, on_scene=0.1)]
    folder = result(vessels, [sortie(stop)], allow_wait=True, **({"no_fly": no_fly} if no_fly else {}))
    outcome = export(folder, airframe=airframe, autopilot="ardupilot")
    items = load(tmp_path / "m/UAV1.plan")
    loiters = [index for index, item in enumerate(items) if item.command == 19]
    ends = [60 * flown(items[: index + 1], at(0, 0), CALM, False, COUNTED[airframe][0])[-1, 0] for index in loiters]
    leeway = 0.01 if airframe == "multicopter" else 0.33  # Each of two circles is joined and left up to 80 m early.
    assert ends == pytest.approx([30, 57], abs=leeway) and not outcome.err
    assert all(np.isfinite(items[index].parameters).all() for index in loiters)
    assert km_from(vessels[0], items[loiters[1]].lon, items[loiters[1]].lat) < 0.941
    assert re.findall(r"It holds at .* until (\S+)", outcome.out) == ["10:30", "10:57"]
    rows = flown(items, at(0, 0), CALM, airframe != "multicopter")
    assert all(km_from(area, *rows[:, 1:].T).min() > 1.05 for area in no_fly)


def test_a_loiter_circle_is_moved_out_of_an_area_or_warned_of(result, export, load, tmp_path):
    """The hold is 30 m from the area, and the circle's radius is 80 m."""
    area = {**at(30, 2.03), "radius": 2}
    stop = {"vessel": "A", **at(30, 0), "hold": 0.2}
    folder = result([vessel("A", 30, 0)], [sortie(stop)], allow_wait=True, no_fly=[area])
    assert not export(folder, airframe="fixed-wing").err
    rows = flown(load(tmp_path / "m/UAV1.plan"), at(0, 0), CALM, True)
    assert km_from(area, *rows[:, 1:].T).min() > 2.05
    folder = result([vessel("A", 30, 0, contact_range=0)], [sortie(stop)], allow_wait=True, no_fly=[area])
    assert "the loiter circle of UAV1 at A enters no-fly area 1" in export(folder, airframe="fixed-wing").err


@pytest.mark.parametrize("airframe", AIRFRAMES)
def test_a_wait_for_a_storm_on_the_station_is_flown_clear_of_it(airframe, load, tmp_path, caplog):
    """The storm's edge leaves the station after an hour, going the way that the climb-out faces.

    At 100 m a minute, it takes 4 min to be 360 m clear, and 8 to be 460 m clear of the climb-out's 300.
    """
    storm = {"track": [{"time": hours, **at(0, 6 * hours), "radius": 6} for hours in (0, 10)]}
    document = {"station": at(0, 0), "uavs": 1, "speed": 60, "contact_range": 1, "wind": {"from": 0, "speed": 1}}
    scenario = load_scenario(document | {"vessels": [vessel("A", 0, -30)], "no_fly": [storm], "allow_wait": True})
    front = solve(scenario, evaluations=100)
    caplog.set_level("INFO", "deap_msr")
    (path,) = export_plan(front, tmp_path, "plan", airframe=airframe, autopilot="px4")
    minutes = 60 + int(re.search(r"Start it at 1 h (\d+) min", caplog.text)[1])
    rows = flown(load(path), at(0, 0), (0, 1 / 3.6), airframe != "multicopter")
    assert front.plan().routes[0].launch == pytest.approx(1, abs=0.02) and minutes == (
        64 if airframe == "multicopter" else 68
    )
    assert depths(storm, rows[:, 0] + minutes / 60, rows[:, 1:]).max() < -0.1 and "BREAKS" not in caplog.text


def test_a_moving_area_that_leaves_no_room_for_a_margin_is_warned_of(result, export):
    """A's very position must be flown over, and the area's edge is then 200 m from it."""
    storm = {"track": [{"time": hours, **at(29.5 + hours, 5.2), "radius": 5} for hours in (0, 10)]}
    folder = result([vessel("A", 30, 0, contact_range=0)], [sortie("A")], no_fly=[storm])
    assert "UAV1 passes within 300 m of no-fly area 1, which moves" in export(folder).err


def test_a_uav_that_a_storm_has_caught_keeps_its_planned_way_out(result, export):
    """The nearest edge is 5 km north. The plan flies 35 km south, through the storm's middle, and on to A."""
    storm = {"track": [{"time": hours, **at(hours, 45), "radius": 20} for hours in (0, 10)]}
    fleet = [{"id": "UAV1", "airborne": at(0, 60)}]
    folder = result([vessel("A", 0, 10)], [sortie("A")], fleet=fleet, no_fly=[storm], allow_wait=True)
    assert "It lands at 11:02 UTC (1 h 02 min), +1.5 min on the plan" in export(folder).out


def from_a_ship(result, **keys):
    """The ship makes 20 km/h east. Out 30 km east and 15 back meets it at 15 km, after 45 min.

    The second sortie leaves it at 25 km after 75 min, turns at 55, and meets it at 40 km after 120 min.
    """
    ship = {"id": "Cutter", **at(0, 0), "motion": {"course": 90, "speed": 20}}
    vessels = [vessel("A", 30, 0), vessel("B", 55, 0)]
    return result(vessels, [sortie("A"), sortie("B")], stations=[ship], sorties=2, endurance=1, **keys)


@pytest.mark.parametrize("airframe", AIRFRAMES)
def test_a_mission_from_a_ship_ends_at_the_rendezvous(airframe, result, export, load, tmp_path):
    """Each minute over the deck puts off the first landing by 45 s, in which the ship makes 250 m."""
    outcome = export(from_a_ship(result), airframe=airframe)
    further, descent = sum(COUNTED[airframe]) / 240, COUNTED[airframe][1] / 60
    sorties = (("UAV1", 0, 15 + further, 30), ("UAV1.sortie-2", 25 + further, 40 + 1.5 * further, 55))
    for name, leaves, meets, turns in sorties:
        path = tmp_path / "m" / f"{name}.plan"
        items, (lat, lon, _) = load(path), read(path)["mission"]["plannedHomePosition"]
        assert km_from(at(leaves, 0), lon, lat) < 0.001 and km_from(at(leaves, 0), items[0].lon, items[0].lat) < 0.301
        assert (items[-1].command, items[-1].height) == (17, 100)
        assert not {20, 21, 85, 189} & {item.command for item in items}
        assert km_from(at(meets, 0), items[-1].lon, items[-1].lat) < 0.001
        rows = flown(items, at(leaves, 0), CALM, airframe != "multicopter")
        assert 60 * rows[-1, 0] == pytest.approx(2 * turns - leaves - meets, abs=0.5)
    launch, (start, end) = 75 + 3 * further, (f"0.000N {at(km, 0)['lon']:.3f}E" for km in (leaves, meets))
    assert f"Start it at {clock(launch)} (1 h {launch - 60:.0f} min), with the ship at {start}" in outcome.out
    loiters = f"{meets - leaves:.1f} km from its home, and loiters there from {clock(3 * meets - descent)}"
    assert f"rendezvous, {end}, {loiters}" in outcome.out
    assert (
        f"Its endurance ends at {clock(launch + 60)}" in outcome.out and "IN THE SEA" in outcome.out and not outcome.err
    )
    assert ("MIS_TKO_LAND_REQ" in outcome.out) == (airframe != "multicopter")


def test_a_detour_moves_the_rendezvous_with_the_ship(result, export, load, tmp_path):
    no_fly = [{**at(20, 1.01), "radius": 1}]
    assert not export(from_a_ship(result, no_fly=no_fly, descent="3 min"), "waypoints", "vtol", "ardupilot").err
    home, *items = load(tmp_path / "m/UAV1.waypoints")
    rows = flown(items[:-1] + [items[-1]._replace(command=16)], at(0, 0), CALM, False, COUNTED["vtol"][0])
    assert km_from(at(20 * (rows[-1, 0] + 0.05), 0), items[-1].lon, items[-1].lat) < 0.005
    assert km_from(no_fly[0], *rows[:, 1:].T).min() > 1.15 and (home.lat, home.lon) == (0, 0)


def test_layers_and_sheets_carry_sorties_and_the_ship(result, tmp_path):
    front = load_front(from_a_ship(result))
    kinds = layers(*export_plan(front, tmp_path, "geojson"))
    routes = [(one["uav"], one["sortie"], one["launch_h"], one["landing_h"]) for one in kinds["route"]]
    assert routes == [("UAV1", 1, 0, pytest.approx(0.75)), ("UAV1", 2, pytest.approx(1.25), pytest.approx(2))]
    for kind, expected in (("take_off", [0, 25]), ("rendezvous", [15, 40])):
        assert [km_from(at(0, 0), *one["coordinates"]) for one in kinds[kind]] == pytest.approx(expected)
    assert km_from(at(0, 0), *kinds["station_track"][0]["coordinates"][-1]) == pytest.approx(40)
    kml = ElementTree.parse(*export_plan(front, tmp_path, "kml"))
    styles = {f"#{style.get('id')}" for style in kml.iterfind(".//{*}Style")}
    assert {url.text for url in kml.iterfind(".//{*}styleUrl")} <= styles
    assert "UAV1 (sortie 2) rendezvous" in [name.text for name in kml.iterfind(".//{*}name")]
    note, lon = sheet(export_plan(front, tmp_path, "csv")[0], "note", "lon")[-1]
    assert note == "rendezvous with Cutter" and float(lon) == pytest.approx(at(40, 0)["lon"])


def test_holds_are_mapped_and_an_unserved_vessel_is_where_it_is_now(result, tmp_path):
    vessels = [vessel("A", 30, 0), vessel("B", 100, 0, seen=-2, motion={"course": 90, "speed": 10})]
    front = load_front(result(vessels, [sortie({"vessel": "A", "hold": 0.25})], unserved="B", allow_wait=True))
    kinds = layers(*export_plan(front, tmp_path, "geojson"))
    assert [(one["hold_h"], one["until_h"]) for one in kinds["hold"]] == [(0.25, pytest.approx(0.75))]
    assert km_from(at(0, 0), *kinds["unserved"][0]["coordinates"]) == pytest.approx(120)
    assert float(sheet(*export_plan(front, tmp_path, "csv"), "lon")[-1][0]) == pytest.approx(at(120, 0)["lon"])


@pytest.mark.parametrize("format", ["plan", "waypoints", "geojson", "kml", "csv"])
def test_a_uav_that_cannot_get_home_is_the_first_thing_said(format, result, cli, tmp_path):
    stations = [{"id": "Base", **at(0, 0)}, {"id": "Strip", **at(60, 0)}]
    fleet = [{"id": "UAV1", "station": "Base", "airborne": at(50, 0), "endurance": 0.5}]
    folder = result([vessel("A", 90, 0)], [sortie()], unserved="A", stations=stations, fleet=fleet)
    outcome = cli("export", folder, "--format", format, "--out", "m")
    for stream in (outcome.out, outcome.err):
        assert re.search(r"UAV1 cannot get home.* 20 min .*Strip in 10 min", stream.splitlines()[0])
        assert stream.count("cannot get home") == 1
    assert outcome.status == 0 and len(list(tmp_path.glob("m/*"))) == 1 and "Plan again" not in outcome.err
