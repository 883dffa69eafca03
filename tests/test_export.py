import csv
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pytest
from pymavlink import mavwp
from shapely.geometry import shape
from support import HOSTILE_NAMES, hostile_document, planar, read, solved

from deap_msr import InputError, export_plan
from deap_msr.export.map_features import split_at_antimeridian

KML = "{http://www.opengis.net/kml/2.2}"


def with_parameters(paths):
    return {*paths, *(path.with_suffix(".param") for path in paths)}


def test_plan_files_hold_the_loaders_rules_and_the_route(fleet_front, tmp_path):
    paths = export_plan(fleet_front, tmp_path, "plan", altitude="400 ft", autopilot="px4")
    for path, route in zip(paths, fleet_front.plan().routes, strict=True):
        document, uav = read(path), fleet_front.scenario.uav_by_id[route.uav]
        mission, items = document["mission"], document["mission"]["items"]
        assert (
            path.stem == uav.id
            and (document["fileType"], document["version"]) == ("Plan", 1)
            and document["groundStation"]
        )
        assert document["geoFence"] == {"version": 2, "circles": [], "polygons": []}
        assert document["rallyPoints"] == {"version": 2, "points": []}
        assert (mission["version"], mission["firmwareType"], mission["plannedHomePosition"]) == (
            2,
            12,
            [*uav.station.position, 0],
        )
        assert all(
            item["type"] == "SimpleItem" and item["autoContinue"] is True and len(item["params"]) == 7 for item in items
        )
        assert [item["params"][6] for item in items if item["command"] == 19] == [121.92] * len(route.stops)


def test_pymavlink_reads_waypoints_back(cli, fleet_folder, fleet_front, tmp_path):
    outcome = cli("export", fleet_folder, "--plan", 1, "--format", "waypoints", "--out", "m")
    assert outcome.status == 0 and "V18 is UNSERVED" in outcome.err
    for route in fleet_front.plan(1).routes:
        path, loader = tmp_path / "m" / f"{route.uav}.waypoints", mavwp.MAVWPLoader()
        header, *rows = path.read_text().splitlines()
        assert header == "QGC WPL 110" and {len(row.split("\t")) for row in rows} == {12}
        assert loader.load(str(path)) == len(rows)
        assert (loader.wp(0).x, loader.wp(0).y) == fleet_front.scenario.uav_by_id[route.uav].station.position
        for index, stop in enumerate(route.stops, 4):  # After home, the take-off, the speed and the climb-out.
            place = (loader.wp(index).x, loader.wp(index).y, loader.wp(index).z)
            assert place == pytest.approx((*stop.position, 100), abs=0.03)  # Moved well inside the range.


def test_an_older_mission_of_a_uav_that_stays_home_is_removed(fleet_front, tmp_path):
    numbers = sorted(range(1, len(fleet_front) + 1), key=lambda number: len(fleet_front.plan(number).routes))
    more = export_plan(fleet_front, tmp_path, "plan", plan=numbers[-1])
    fewer = export_plan(fleet_front, tmp_path, "plan", plan=numbers[0])
    assert len(fewer) < len(more) and set(tmp_path.iterdir()) == with_parameters(fewer)


def test_geojson_is_lon_lat_and_cut_at_the_antimeridian(tmp_path):
    front = solved({"station": {"lat": 50, "lon": 178}, "uavs": 1, "vessels": [{"id": "A", "lat": 51, "lon": -177}]})
    features = {
        f["properties"]["kind"]: f["geometry"] for f in read(*export_plan(front, tmp_path, "geojson"))["features"]
    }
    lines = features["route"]["coordinates"]
    assert features["vessel"]["coordinates"] == [-177, 51] and lines[0][0] == lines[-1][-1] == [178, 50]
    assert len(lines) == 3 and all(abs(a[0] - b[0]) < 0.5 for line in lines for a, b in pairwise(line))


@pytest.mark.parametrize(
    "lons, parts",
    [
        ([180, -179, 180], [[-180, -179, -180]]),
        ([-180, 179, -180], [[180, 179, 180]]),
        ([179, -180, 179], [[179, 180, 179]]),
        ([179, 180, -179], [[179, 180], [-180, -179]]),
        ([179, -180, 180, -179], [[179, 180, 180], [-180, -179]]),
        ([180, -180, 180], [[180, 180, 180]]),
        ([180, 180, -179, -179, 180], [[-180, -180, -179, -179, -180]]),
        ([179.999999999, -179], [[-180, -179]]),
    ],
)
def test_a_point_on_the_antimeridian_cuts_off_no_empty_line(lons, parts):
    lines = split_at_antimeridian(np.array(list(enumerate(lons)), dtype=float))
    assert [[lon for lon, _ in line] for line in lines] == parts


@pytest.mark.parametrize("station, vessel", [(180, -179.5), (-180, 179.5)])
def test_a_station_on_the_antimeridian_gives_valid_lines(tmp_path, station, vessel):
    vessels = [{"id": "A", "lat": -17.2, "lon": vessel}, {"id": "B", "lat": -17.5, "lon": -station}]
    front = solved({"station": {"lat": -17, "lon": station}, "uavs": 1, "vessels": vessels})
    shapes = [shape(one["geometry"]) for one in read(*export_plan(front, tmp_path, "geojson"))["features"]]
    assert all(one.is_valid and one.length < 10 for one in shapes)
    lines = list(ElementTree.parse(*export_plan(front, tmp_path, "kml")).iter(f"{KML}LineString"))
    assert lines and all(len(set(line.find(f"{KML}coordinates").text.split())) > 1 for line in lines)


def test_the_flight_sheet_by_hand(tmp_path):
    front = solved(planar((30, 40, {"deadline": 1}), (900, 0), speed=100, endurance=2, on_scene=0.25))
    rows = list(csv.reader(export_plan(front, tmp_path, "csv")[0].read_text().splitlines()))
    assert rows[2][:12] == ["UAV1", "1", "stop", "V1", "30.0", "40.0", "50.0", "36.9", "0.5", "0.75", "1.0", "1.25"]
    assert (rows[3][2], rows[3][8], rows[3][11]) == ("landing", "1.25", "0.75") and rows[4][2:4] == ["UNSERVED", "V2"]
    with pytest.raises(InputError, match="needs lat/lon"):
        export_plan(front, tmp_path, "plan")


def test_hostile_names_stay_text(tmp_path):
    front = solved(hostile_document())
    fastest = int(front.objectives[:, 1].argmin()) + 1
    paths = export_plan(front, tmp_path / "m", "plan", plan=fastest)
    assert with_parameters(paths) == {path for path in tmp_path.rglob("*") if path.is_file()} and {
        path.parent for path in paths
    } == {tmp_path / "m"}
    kml = ElementTree.parse(*export_plan(front, tmp_path, "kml"))
    assert set(HOSTILE_NAMES) <= {name.text for name in kml.iter(f"{KML}name")} and not list(
        kml.iter(f"{KML}description")
    )
    cells = {
        cell for row in csv.reader(export_plan(front, tmp_path, "csv")[0].read_text().splitlines()) for cell in row
    }
    assert "'=HYPERLINK(1)" in cells and not any(cell.startswith("=") for cell in cells)


@pytest.mark.parametrize(
    "arguments, message",
    [
        (["--plan", 0], "no plan 0"),
        (["--plan", 999], "no plan 999"),
        (["--altitude", -5], "--altitude"),
        (["--airframe", ""], "--airframe"),
    ],
)
def test_bad_export_options(arguments, message, cli, fleet_folder):
    outcome = cli("export", fleet_folder, "--format", "plan", "--out", "m", *arguments)
    assert outcome.status == 2 and message in outcome.err
