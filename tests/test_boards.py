"""What goes onto an autopilot's board: parameters, fences and missions that fit, and how to start one in flight."""

import logging
import math
import re

import numpy as np
import pyproj
import pytest
import shapely
from oracle import WGS84
from support import read

from deap_msr import InputError, export_plan, load_scenario, replan, save, solve
from deap_msr.export import plan_files
from deap_msr.export.boards import BOARDS
from deap_msr.export.corridors import Corridor
from deap_msr.export.fences import fencing_for
from deap_msr.export.outlines import simpler_outlines
from deap_msr.model.areas import Circle, Polygon, Round
from deap_msr.model.geometry import LatLon

HOME, DATE_LINE = (29.0, -90.0), (-17.0, 179.99)
STRAY = 0.13


def at(east, north, home=HOME):
    lon, lat, _ = WGS84.fwd(home[1], home[0], math.degrees(math.atan2(east, north)), 1000 * math.hypot(east, north))
    return LatLon(lat, lon)


def ring(east, north, radii, home=HOME):
    turns = np.linspace(0, 2 * math.pi, len(radii), endpoint=False)
    corners = zip(east + radii * np.cos(turns), north + radii * np.sin(turns), strict=True)
    return Polygon(tuple(at(x, y, home) for x, y in corners))


def box(west, south, east, north, home=HOME):
    return Polygon(tuple(at(x, y, home) for x, y in ((west, south), (east, south), (east, north), (west, north))))


def ragged(random, radius, corners):
    waves = np.linspace(0, 2 * math.pi, corners, endpoint=False) * random.integers(2, 7)
    return radius * (0.7 + 0.2 * np.sin(waves) + 0.1 * random.random(corners))


def entry(area, **more):
    return {"corners": [corner._asdict() for corner in area.corners], **more}


def planned(*places, vessel=None, **settings):
    vessels = [{"id": f"V{n}", **at(*place)._asdict(), **(vessel or {})} for n, place in enumerate(places, 1)]
    document = {"station": LatLon(*HOME)._asdict(), "uavs": 1, "speed": 72, "contact_range": 0.5, "vessels": vessels}
    return solve(load_scenario(document | settings), evaluations=60)


def fenced(areas, path, points=70, home=HOME):
    rows = np.array([at(*place, home) for place in path])
    corridor = Corridor(rows, np.zeros(len(rows)), np.array(home), STRAY)
    return fencing_for(areas, corridor, BOARDS["ardupilot"]._replace(fence_points=points))


class Map:
    """In metres, by another projection than the export's."""

    def __init__(self, home=HOME):
        self.project = pyproj.Proj(proj="aeqd", lat_0=home[0], lon_0=home[1], ellps="WGS84")

    def polygon(self, corners):
        lat, lon = np.array(corners).T
        edges = shapely.LinearRing(np.column_stack([np.unwrap(lon, period=360), lat])).segmentize(0.001)
        return shapely.Polygon(np.column_stack(self.project(*np.array(edges.coords).T)))

    def disc(self, centre, metres):
        return shapely.Point(self.project(centre[1], centre[0])).buffer(metres, quad_segs=128)

    def shapes(self, polygons, discs):
        return [*map(self.polygon, polygons), *(self.disc(*one) for one in discs)]


def parts(fencing):
    polygons = [corners for fence in fencing.fences for corners in fence.polygons]
    return polygons, [(disc.centre, 1000 * disc.radius) for fence in fencing.fences for disc in fence.discs]


def parts_in(path):
    fences = read(path)["geoFence"]
    circles = [(one["circle"]["center"], one["circle"]["radius"]) for one in fences["circles"]]
    return [one["polygon"] for one in fences["polygons"]], circles


def stored_bytes(polygons, discs):
    """AC_PolyFence_loader: a header, then a type and the numbers of each, then an end mark."""
    assert all(3 <= len(corners) <= 255 for corners in polygons)
    return 4 + sum(1 + 1 + 8 * len(corners) for corners in polygons) + (1 + 12) * len(discs) + 1


def covers(shapes, area):
    return shapely.union_all(shapes).buffer(0.01).covers(area)


def parameters(mission):
    path = mission.with_suffix(".param")
    return [tuple(line.split(",")) for line in path.read_text().splitlines()] if path.exists() else None


@pytest.fixture(scope="module")
def plain():
    return planned((0, -8), (5, -8))


@pytest.fixture(scope="module")
def busy():
    """With a loiter and a fence."""
    return planned((0, -8), vessel={"on_scene": 0.05}, no_fly=[entry(box(1, -5, 2, -4))], endurance=1)


@pytest.fixture
def told(caplog):
    caplog.set_level(logging.INFO, "deap_msr")
    return caplog


# At 20 m/s and 30 degrees of bank, the radius is 71 m, and the tightest loiter is 80 m.
WING = [("RTL_AUTOLAND", "1"), ("WP_LOITER_RAD", "80")]


@pytest.mark.parametrize(
    ("airframe", "format", "expected"),
    [
        ("multicopter", "plan", [("FENCE_TYPE", "4"), ("FENCE_ENABLE", "1")]),
        ("multicopter", "waypoints", None),
        ("fixed-wing", "plan", [*WING, ("FENCE_ENABLE", "1")]),
        ("vtol", "plan", [*WING, ("FENCE_ENABLE", "1")]),
        ("vtol", "waypoints", WING),
    ],
)
def test_a_mission_gets_just_the_parameters_that_it_needs(busy, airframe, format, expected, tmp_path, told):
    (path,) = export_plan(busy, tmp_path, format, airframe=airframe)
    assert parameters(path) == expected
    assert all(f"{name} {value}: " in told.text for name, value in expected or ())
    assert ("clear any that an earlier mission left" in told.text) == (format == "waypoints")


def test_parameters_that_are_no_longer_needed_go(plain, tmp_path, told):
    for other in ({"airframe": "multicopter"}, {"airframe": "vtol", "autopilot": "px4"}):
        (tmp_path / "UAV1.sortie-2.param").write_text("RTL_AUTOLAND,1\n")
        (path,) = export_plan(plain, tmp_path, "plan", airframe="vtol")
        assert parameters(path) == [("RTL_AUTOLAND", "1")]
        export_plan(plain, tmp_path, "geojson")
        assert parameters(path)
        export_plan(plain, tmp_path, "plan", **other)
        assert not list(tmp_path.glob("*.param"))
    assert "UAV1.param: this plan needs no such parameters" in told.text


def test_a_mission_that_loses_its_parameters_to_the_other_format_is_named(busy, tmp_path, told):
    export_plan(busy, tmp_path, "plan", airframe="vtol")
    export_plan(busy, tmp_path, "waypoints", airframe="vtol")
    assert "UAV1.plan loses its parameters to UAV1.waypoints" in told.text


def test_the_command_lists_the_parameters_and_takes_the_limits(busy, cli, tmp_path):
    save(busy, tmp_path / "run", plots=False)
    export = ("export", "run", "--format", "plan", "--airframe", "Fixed Wing", "--out")
    assert "UAV1.param" in cli(*export, "one", "--strict").out
    for option, value in (("--max-items", 5), ("--max-items", 0), ("--max-fence-points", 2)):
        refused = cli(*export, "two", option, value)
        assert refused.status == 2 and option in refused.err and not (tmp_path / "two").exists()


@pytest.mark.parametrize("seed", range(12))
def test_each_outline_is_valid_covers_the_one_before_and_spares_what_it_must(seed):
    random = np.random.default_rng(seed)
    walk = shapely.LineString(np.cumsum(random.normal(size=(40, 2)), axis=0))
    shape = shapely.Polygon(walk.buffer(0.3, quad_segs=3).exterior)
    spared = shapely.MultiPoint(random.uniform(shape.bounds[:2], shape.bounds[2:], (seed, 2))).difference(shape)
    before = shape
    for corners in simpler_outlines(shape, lambda triangles: ~shapely.intersects(spared, triangles)):
        outline = shapely.Polygon(corners)
        assert outline.is_valid and outline.buffer(1e-9).covers(before) and not outline.intersects(spared)
        assert len(corners) < len(before.exterior.coords) - 1
        before = outline
    assert len(before.exterior.coords) - 1 <= 4 + 4 * seed


def test_an_outline_of_a_circle_is_near_the_best_there_is():
    outlines = simpler_outlines(shapely.Point(0, 0).buffer(1, quad_segs=500), lambda some: np.full(len(some), True))
    corners = next(one for one in outlines if len(one) <= 32)
    regular = len(corners) * math.tan(math.pi / len(corners))
    assert shapely.Polygon(corners).area - math.pi < 1.5 * (regular - math.pi)


@pytest.mark.parametrize("home", [HOME, DATE_LINE, (69.0, 18.0)])
@pytest.mark.parametrize("seed", range(4))
def test_fences_fit_cover_their_areas_and_keep_off_the_path(seed, home):
    random, chart = np.random.default_rng(seed), Map(home)
    path = np.array([(0, 0), *random.uniform(-12, 12, (3, 2)), (0, 0)])
    line, areas = shapely.LineString(1000 * path), []
    while len(areas) < 9:
        area = ring(*random.uniform(-12, 12, 2), ragged(random, random.uniform(0.3, 3), random.integers(5, 400)), home)
        if 20 < chart.polygon(area.corners).distance(line) < 1500:
            areas.append(area)
    fencing = fenced(areas, path, home=home)
    shapes, true = chart.shapes(*parts(fencing)), [chart.polygon(area.corners) for area in areas]
    assert stored_bytes(*parts(fencing)) <= 8 * fencing.points <= 560
    assert all(shape.is_valid for shape in shapes) and all(covers(shapes, area) for area in true)
    for shape in shapes:
        nearest = min(area.distance(line) for area in true if area.intersects(shape))
        assert shape.distance(line) >= 0.98 * min(1000 * STRAY, nearest)
    # ArduPilot compares longitudes as plain numbers.
    assert all(np.ptp(one[:, 1]) < 1 and np.abs(one[:, 1]).max() <= 180 for one in parts(fencing)[0])


def test_an_area_over_the_180th_meridian_is_cut_there():
    area, chart = box(-3, 1, 3, 2, DATE_LINE), Map(DATE_LINE)
    fencing = fenced([area], [(0, 0), (0, -5), (0, 0)], home=DATE_LINE)
    polygons, _ = parts(fencing)
    assert sorted(np.sign(corners[:, 1]).mean() for corners in polygons) == [-1, 1] and not fencing.simplified
    assert sum(shape.area for shape in chart.shapes(polygons, [])) == pytest.approx(6e6, rel=1e-3)


def test_far_areas_are_left_out_and_the_others_taken_nearest_first():
    distances = (30, 60, 10, 1, 40, 20)
    areas = [Round((Circle(0.0, at(km + 0.5, -2), 0.5),), f"{km} km") for km in distances]
    path = [(0, 0), (0, -5), (0, 0)]
    assert fenced(areas, path).far == ["no-fly area '60 km'"] and len(fenced(areas, path).fences) == 5
    tight = fenced(areas, path, points=6)  # 48 bytes hold three circles.
    assert tight.crowded_out == ["no-fly area '30 km'", "no-fly area '40 km'"] and not tight.simplified


def test_an_area_under_a_straight_return_is_needed_however_far_the_route_is():
    inside, outside = box(69, -71, 71, -69), box(-4, -11, -3, -10)
    fencing = fenced([outside, inside], [(0, 0), (0, -140), (140, -140), (140, 0), (0, 0)], points=3)
    assert fencing.crowded_out == ["no-fly area 1"] and not fencing.far


def test_a_fence_does_not_grow_over_a_straight_return_that_its_area_leaves_open():
    wall, path = box(10, -9.5, 16, -9.4), [(0, 0), (0, -20), (20, -20), (0, -20), (0, 0)]
    with pytest.raises(InputError, match="need [45] points"):  # A circle would fit, and lies far from every leg.
        fenced([wall], path, points=3)


def test_a_path_of_no_length_has_fences_too():
    assert len(fenced([box(1, 1, 2, 2), box(9, 9, 10, 10)], [(0, 0), (0, 0)]).fences) == 2


def test_many_needed_areas_are_merged():
    areas = [ring(0.5 + east, -north, np.full(12, 0.2)) for east in np.arange(4) / 2.2 for north in range(15)]
    fencing, chart = fenced(areas, [(0, 0), (0, -15), (0, 0)]), Map()
    shapes = chart.shapes(*parts(fencing))
    assert stored_bytes(*parts(fencing)) <= 560 and not fencing.crowded_out
    assert all(covers(shapes, chart.polygon(area.corners)) for area in areas)
    assert shapely.union_all(shapes).distance(shapely.LineString([(0, 0), (0, -15000)])) >= 990 * STRAY


def test_fences_that_cannot_fit_are_refused_with_a_limit_that_would_do():
    areas, path = [box(0.2, -9, 1, -1), box(-1, -9, -0.2, -1)], [(0, 0), (0, -10), (0, 0)]
    with pytest.raises(InputError, match=r"2 areas .* board holds 5\. Give --max-fence-points") as refusal:
        fenced(areas, path, points=5)
    enough = int(re.search(r"need (\d+) points", str(refusal.value))[1])
    assert fenced(areas, path, points=enough).points == enough
    with pytest.raises(InputError):
        fenced(areas, path, points=enough - 1)


def test_no_polygon_has_more_corners_than_a_board_can_count():
    area, chart = ring(0, -8, np.full(360, 5.0)), Map()
    polygons, discs = parts(fenced([area], [(0, 0), (0, -2.9), (0, 0)], points=1000))
    assert stored_bytes(polygons, discs) > 8 * 200 and covers(
        chart.shapes(polygons, discs), chart.polygon(area.corners)
    )


@pytest.mark.parametrize(("airframe", "stray"), [("multicopter", 29), ("fixed-wing", 125)])
@pytest.mark.parametrize("autopilot", ["ardupilot", "px4"])
def test_a_mission_round_a_large_area_keeps_clear_of_its_fence(airframe, stray, autopilot, tmp_path, told):
    area, chart = ring(0, -16, np.full(360, 11.0)), Map()
    front = planned((0, -30), no_fly=[entry(area, name="Range")], airframe=airframe)
    (path,) = export_plan(front, tmp_path, "plan", autopilot=autopilot)
    (corners,), discs = parts_in(path)
    items = [item["params"] for item in read(path)["mission"]["items"] if item["frame"] == 3]
    line = shapely.LineString([chart.project(item[5], item[4]) for item in items])
    assert not discs and len(corners) <= {"ardupilot": 69, "px4": 64}[autopilot]
    assert (
        covers([chart.polygon(corners)], chart.polygon(area.corners)) and chart.polygon(corners).distance(line) > stray
    )
    assert "Simplified outward, so that they fit: 1 area (no-fly area 'Range')" in told.text


def test_a_fence_keeps_off_a_loiter(tmp_path):
    """The circle round this wall would clear the legs by far, but not a loiter whose radius is 230 m."""
    wall = box(-1, -9.3, 1, -9.28)
    front = planned((0, -8.2), vessel={"on_scene": 0.05}, no_fly=[entry(wall)], speed=130)
    with pytest.raises(InputError, match="UAV1: the fences of the 1 area"):
        export_plan(front, tmp_path, "plan", airframe="vtol", max_fence_points=3)
    (path,) = export_plan(front, tmp_path, "plan", airframe="vtol", max_fence_points=5)
    (loiter,) = [item["params"] for item in read(path)["mission"]["items"] if item["command"] == 19]
    assert not shapely.intersects(Map().disc(loiter[4:6], 2 * loiter[2]), Map().shapes(*parts_in(path))).any()
    lat, lon = loiter[4:6]
    assert 150 < WGS84.inv(lon, lat, *at(0, -9.29)[::-1])[2] - 1010 < 2 * loiter[2]


@pytest.mark.parametrize(("autopilot", "format"), [("ardupilot", "plan"), ("ardupilot", "waypoints"), ("px4", "plan")])
def test_a_mission_is_refused_one_item_past_the_limit(plain, autopilot, format, tmp_path):
    choices = {"airframe": "vtol", "autopilot": autopilot}
    (path,) = export_plan(plain, tmp_path, "waypoints", **choices)
    rows = len(path.read_text().splitlines()) - 1
    export_plan(plain, tmp_path, format, max_items=rows, **choices)
    with pytest.raises(
        InputError, match=f"holds {rows - 1} items.*UAV1 has {rows} items.*--max-items.*--airframe.*--sorties"
    ):
        export_plan(plain, tmp_path / "no", format, max_items=rows - 1, **choices)
    assert not (tmp_path / "no").exists()


def test_strict_refuses_what_is_otherwise_a_warning(tmp_path, told):
    tight = {"endurance": 15.2 / 72, "contact_range": 0.5}  # The flight is 15 km, without a climb or a descent.
    front = planned((0, -8), **tight)
    with pytest.raises(InputError, match=r"(?s)--strict.*endurance.*`solve --airframe multicopter`"):
        export_plan(front, tmp_path / "no", "plan", airframe="multicopter", strict=True)
    assert not (tmp_path / "no").exists()
    assert export_plan(front, tmp_path, "plan", airframe="multicopter", altitude=50)
    assert re.search("BREAKS A LIMIT.*`solve --airframe multicopter --altitude 50`", told.text)


def test_the_airframe_and_the_altitude_are_the_plans(tmp_path, told):
    front = planned((0, -8), airframe="vtol", altitude=70)
    (path,) = export_plan(front, tmp_path, "plan", strict=True)
    take_off = read(path)["mission"]["items"][0]
    assert (take_off["command"], take_off["params"][6]) == (84, 70)
    assert "nothing had to be moved" in told.text and "Assumed" not in told.text
    export_plan(front, tmp_path, "plan", altitude=90)
    assert "made for a vtol at 70 m, so the export had to move" in told.text


def test_the_printed_times_include_what_cannot_be_made_up(tmp_path, told, monkeypatch):
    def late(*arguments):
        (flight,) = flights_of(*arguments)
        return [flight._replace(punctuality=flight.punctuality._replace(delays=flight.punctuality.delays + 0.5))]

    flights_of, front = plan_files.flights_of, planned((0, -8), airframe="multicopter")
    monkeypatch.setattr(plan_files, "flights_of", late)
    export_plan(front, tmp_path, "plan")
    assert float(re.search(r"([+-][\d.]+) min on the plan", told.text)[1]) == pytest.approx(30, abs=0.5)


def test_a_tailwind_that_an_area_forces_is_a_warning(tmp_path, told):
    corners = ((-0.1, -2), (-0.1, 0.1), (0.1, 0.1), (0.1, -2), (2, -2), (2, 2), (-2, 2), (-2, -2))
    slot = Polygon(tuple(at(*corner) for corner in corners))
    for areas in ([], [entry(slot)]):
        export_plan(planned((0, -8), wind={"from": 0, "speed": 20}, no_fly=areas), tmp_path, "plan", airframe="vtol")
        assert ("TAILWIND of 20" in told.text) == bool(areas)


def test_a_mission_in_flight_says_how_to_start_it(busy, tmp_path, told):
    front = replan(busy, after="3 min", evaluations=60)
    export_plan(front, tmp_path, "plan", airframe="multicopter")
    steps = ("Upload its fences", "FENCE_TYPE to 4, then FENCE_ENABLE to 1", "Upload the mission", "current item to 1")
    assert re.search("(?s)" + ".*".join([*steps, "AUTO", "Do that by 0 min"]), told.text)
    landing = int(re.search(r"It lands at (\d+) min", told.text)[1])
    spare = int(re.search(r"it has (\d+) min in hand before its endurance ends", told.text)[1])
    assert landing + spare == pytest.approx(60 - 3, abs=1)
    export_plan(front, tmp_path, "waypoints", airframe="multicopter", autopilot="px4")
    assert re.search("(?s)Clear any fences.*first item the current one.*Mission mode", told.text)


def test_an_area_that_a_uav_starts_inside_is_no_fence(plain, tmp_path, told):
    airborne = replan(plain, after="3 min", evaluations=60)
    lat, lon = airborne.scenario.fleet[0].airborne
    around = box(-1, -1, 1, 1, (lat, lon))
    (tmp_path / "new.geojson").write_text(
        shapely.to_geojson(shapely.Polygon([(corner.lon, corner.lat) for corner in around.corners]))
    )
    front = replan(plain, after="3 min", no_fly=[tmp_path / "new.geojson"], evaluations=60)
    (path,) = export_plan(front, tmp_path, "plan", airframe="multicopter")
    assert parts_in(path) == ([], []) and parameters(path) is None and "that is NO FENCE" in told.text


def test_strict_refuses_a_uav_that_cannot_get_home(busy, write, tmp_path):
    front = replan(busy, after="5 min", fleet=write("fleet.json", [{"id": "UAV1", "endurance": "1 min"}]))
    with pytest.raises(InputError, match=r"(?s)--strict.*cannot get home"):
        export_plan(front, tmp_path / "no", "plan", airframe="multicopter", strict=True)
    assert not (tmp_path / "no").exists() and export_plan(front, tmp_path, "plan", airframe="multicopter")
