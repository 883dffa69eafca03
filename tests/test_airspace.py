"""From an airspace file to what is closed: repair, merging, large files, floors and times."""

import json
import math
import random

import numpy as np
import pytest
import shapely
from pyproj import Geod
from support import ROOT, assert_valid, read

from deap_msr import InputError, export_plan, load_scenario, replan, solve
from deap_msr.model.limits import breaches
from deap_msr.model.periods import Period
from deap_msr.store.scenario_document import scenario_document

FILES = ROOT / "tests" / "data" / "airspace"
BOX_A, BOX_B = shapely.box(-90.3, 28.8, -89.9, 29.0), shapely.box(-89.4, 28.8, -89.2, 29.0)
ROUND_BOX_A, STRAIGHT = 103.57 * 1.852, 94.41 * 1.852
STATION = {"lat": 29.26, "lon": -89.96}
SEA = {"station": STATION, "uavs": 1, "speed": "60 kt", "vessels": [{"id": "A", "lat": 28.5, "lon": -90.2}]}
NOON = "2025-09-01T12:00Z"  # A Monday.


def feature(shape, name="", **properties):
    geometry = shape if isinstance(shape, dict) else shapely.geometry.mapping(shape)
    return {"type": "Feature", "properties": {"name": name, **properties}, "geometry": geometry}


def ring(*corners):
    return {"type": "Polygon", "coordinates": [list(corners)]}


@pytest.fixture
def zones(write):
    def written(*features, name="zones.geojson"):
        features = [one if isinstance(one, dict) and "geometry" in one else feature(one) for one in features]
        return write(name, json.dumps({"type": "FeatureCollection", "features": features}))

    return written


def closed(scenario):
    return shapely.union_all([area.shape for area in scenario.no_fly])


def is_about(shape, other, degrees=3e-4):
    return shape.buffer(degrees).covers(other) and other.buffer(degrees).covers(shape)


def shortest(scenario):
    front = solve(scenario, evaluations=150, optimize="total_distance")
    assert_valid(front)
    return front


def distance(scenario):
    return shortest(scenario).plans[0].objectives["total_distance"]


def scattered(count, seed=1, size=0.01, span=6.0):
    """Small squares all over the gulf, but for the station's and the vessel's own places."""
    chance, places = random.Random(seed), shapely.multipoints([(-89.96, 29.26), (-90.2, 28.5)])
    corners = [(-90 + chance.uniform(-span, span), 29 + chance.uniform(-span, span)) for _ in range(count)]
    squares = [shapely.box(lon, lat, lon + size, lat + size) for lon, lat in corners]
    return [square for square in squares if square.distance(places) > 0.01]


@pytest.mark.parametrize(
    "name",
    [
        "hole-first.geojson",
        "walls-3d.kml",
        "spike.geojson",
        "keyhole.geojson",
        "ed269.json",
        "esri.json",
        "fence.plan",
        "nad83.geojson",
        "null-geometry.geojson",
        "with-xsl.kmz",
        "xsi.kml",
        "commas.kml",
        "ed318-name.json",
    ],
)
def test_box_a_is_closed(name):
    (area,) = load_scenario(SEA, no_fly=FILES / name).no_fly
    assert is_about(area.shape, BOX_A) and area.shape.buffer(3e-5).covers(BOX_A)


@pytest.mark.parametrize(
    "name", ["second-ring-outside.geojson", "second-ring-outside.kml", "polygon-and-ring.kml", "bare-ring.kml"]
)
def test_both_boxes_are_closed(name, caplog):
    assert closed(load_scenario(SEA, no_fly=FILES / name)).equals(BOX_A | BOX_B)
    assert not caplog.text


def test_the_way_round_box_a():
    assert distance(load_scenario(SEA, no_fly=FILES / "bare-ring.kml")) == pytest.approx(ROUND_BOX_A, abs=0.05)


def test_a_closed_line_a_circle_and_the_180th_meridian():
    (line,) = load_scenario(SEA, no_fly=FILES / "closed-line.kml").no_fly
    assert len(line.corners) == 12 and line.shape.centroid.coords[0] == pytest.approx((-90.1, 28.9))
    (circle,) = load_scenario(SEA, no_fly=FILES / "ed318-circle.json").no_fly
    assert (circle.name, circle.track[0].position, circle.track[0].radius) == ("Test range", (28.9, -90.1), 5)
    (swath,) = load_scenario(SEA, no_fly=FILES / "past-180.kml").no_fly
    assert set(swath.corners) == {(-17, 179.5), (-17, -179), (-15, -179), (-15, 179.5)}


@pytest.mark.parametrize(
    "name, told",
    [
        ("networklink.kml", "range-a.kml"),
        ("swapped.geojson", "With latitude and longitude swapped"),
        ("null-geometry.geojson", "Area 2"),
        ("hole-first.geojson", "the holes in 1 zone are closed too"),
    ],
)
def test_what_is_left_out_or_doubtful_is_named(name, told, caplog):
    load_scenario(SEA, no_fly=FILES / name)
    assert told in caplog.text


@pytest.mark.parametrize("seed", range(40))
def test_all_that_a_tangled_ring_goes_round_is_closed(seed, zones):
    chance = np.random.default_rng(seed)
    corners = (-90.1, 28.9) + chance.integers(-4, 5, (chance.integers(4, 12), 2)) / 50
    points = (-90.1, 28.9) + chance.uniform(-0.1, 0.1, (400, 2))
    to_corners = (corners @ (1, 1j))[None] - (points @ (1, 1j))[:, None]
    windings = np.angle(np.roll(to_corners, -1, axis=1) / to_corners).sum(axis=1) / math.tau
    scenario = load_scenario(SEA, no_fly=zones(ring(*corners.tolist()), BOX_B))
    assert shapely.covers(closed(scenario), shapely.points(points[np.abs(windings) > 0.5])).all()
    assert (shapely.multipoints(corners).convex_hull | BOX_B).buffer(1e-4).covers(closed(scenario))
    assert load_scenario(scenario_document(scenario)) == scenario


def test_walls_and_stretches_of_a_border_close_what_they_enclose_together(zones, caplog):
    corners = BOX_A.exterior.coords[:]
    edges = list(zip(corners, corners[1:], strict=False))
    walls = [feature(ring([*a, 0], [*b, 0], [*b, 90], [*a, 90]), f"Wall {n}") for n, (a, b) in enumerate(edges)]
    stretches = [feature(shapely.LineString(edge), "Border") for edge in edges]
    for features in (walls, stretches, [feature(shapely.LineString(corners[:-1]))]):
        assert closed(load_scenario(SEA, no_fly=zones(*features))).equals(BOX_A)
    assert not caplog.text
    load_scenario(SEA, no_fly=zones(BOX_B, walls[0], stretches[1]))
    assert "2 LEFT OUT" in caplog.text and "'Wall 0'" in caplog.text and "'Border'" in caplog.text
    with pytest.raises(InputError, match=r"holds no area that can be closed.*'Border'"):
        load_scenario(SEA, no_fly=zones(stretches[0]))


def test_a_wall_is_closed_though_a_higher_zone_lies_over_it(zones):
    bow_tie = ring([-90.2, 28.85], [-90.0, 28.95], [-90.0, 28.85], [-90.2, 28.95])
    scenario = load_scenario(SEA, no_fly=zones(feature(BOX_A, lower="FL100"), bow_tie))
    assert closed(scenario).area == pytest.approx(0.01) and len(scenario.open_areas) == 1


def test_a_belt_and_a_polar_cap_are_cut_into_pieces(zones):
    belt, cap = ring([-180, 40], [180, 40], [180, 41], [-180, 41]), ring(*([lon, 80] for lon in range(-180, 180, 30)))
    shape = closed(load_scenario(SEA, no_fly=zones(belt, cap)))
    for lon in range(-175, 180, 10):
        for lat, is_closed in ((40.5, True), (85, True), (60, False)):
            assert shape.intersects(shapely.multipoints([(lon + turn, lat) for turn in (-360, 0, 360)])) == is_closed


def test_all_errors_are_listed_at_once(zones):
    bad = [feature(ring([0, 0], [1, 95], [1, 1]), "High"), feature(ring([0, 0], ["x", 1], [1, 1]), "Text")]
    with pytest.raises(InputError, match=r"(?s)zones.geojson: has 2 errors:.*'High'.*'Text'"):
        load_scenario(SEA, no_fly=zones(bad[0], BOX_A, bad[1]))


def test_cells_that_touch_become_one_box(zones):
    edges = np.round(np.arange(16) / 120, 6)
    cells = [
        shapely.box(-90.3 + west, 28.8 + south, -90.3 + east, 28.8 + north)
        for west, east in zip(edges, edges[1:], strict=False)
        for south, north in zip(edges, edges[1:], strict=False)
    ]
    (area,) = load_scenario(SEA, no_fly=zones(*cells)).no_fly
    assert len(area.corners) == 4 and area.shape.bounds == pytest.approx((-90.3, 28.8, -90.175, 28.925))


@pytest.mark.parametrize("seed", range(30))
def test_merging_closes_all_that_its_parts_do(seed, zones):
    chance = np.random.default_rng(seed)
    corners, sizes = chance.integers(0, 6, (12, 2)), chance.integers(1, 2 + seed % 3, (12, 2))
    boxes = shapely.box(*((-90.3, 28.7) + corners / 32).T, *((-90.3, 28.7) + (corners + sizes) / 32).T)
    scenario = load_scenario(SEA, no_fly=zones(*boxes))
    assert shapely.covers(closed(scenario).buffer(1e-9), boxes).all()
    assert load_scenario(json.loads(json.dumps(scenario_document(scenario)))) == scenario


def test_merged_areas_keep_their_names_and_close_a_rounding_gap(zones):
    west, east = shapely.box(-90.3, 28.8, -90.1, 29), shapely.box(-90.099996, 28.8, -89.9, 29)
    (area,) = load_scenario(SEA, no_fly=zones(feature(west, "West"), feature(east, "East"))).no_fly
    assert area.name == "East + West" and is_about(area.shape, BOX_A, 1e-6)


def test_merging_leaves_the_sea_open_that_areas_surround(zones):
    sides = [(-91, 28, -89, 28.1), (-91, 29.9, -89, 30), (-91, 28, -90.9, 30), (-89.1, 28, -89, 30)]
    scenario = load_scenario(SEA, no_fly=zones(*(shapely.box(*side) for side in sides)))
    assert is_about(closed(scenario), shapely.union_all([shapely.box(*side) for side in sides]), 1e-6)
    assert distance(scenario) == pytest.approx(STRAIGHT, abs=0.02)


def fence(write, *corners):
    polygon = {"inclusion": True, "version": 1, "polygon": corners}
    return write("fence.plan", read(FILES / "fence.plan") | {"geoFence": {"version": 2, "polygons": [polygon]}})


def test_a_fence_that_keeps_uavs_in_closes_its_outside(write):
    document = SEA | {"vessels": [*SEA["vessels"], {"id": "Near", "lat": 29, "lon": -90}]}
    scenario = load_scenario(document, no_fly=fence(write, [28.8, -91], [28.8, -89], [30, -89], [30, -91]))
    assert [name for name, _ in shortest(scenario).plans[0].unserved] == ["A"]
    with pytest.raises(InputError, match="holds no station"):
        load_scenario(SEA, no_fly=fence(write, [27, -91], [27, -89], [28, -89]))


def test_far_areas_are_left_out_and_counted(zones, caplog):
    far = [shapely.box(-120 + n / 5, 40, -119.9 + n / 5, 40.1) for n in range(200)]
    scenario = load_scenario(SEA, no_fly=zones(BOX_A, *far))
    assert closed(scenario).equals(BOX_A) and "200 areas are further away" in caplog.text
    assert distance(scenario) == pytest.approx(ROUND_BOX_A, abs=0.05)
    assert load_scenario(json.loads(json.dumps(scenario_document(scenario)))) == scenario


def test_every_area_within_the_fleets_reach_is_kept_if_they_fit(zones):
    squares, sea = scattered(2000), Geod(ellps="WGS84")
    kept = closed(load_scenario(SEA, endurance=1.7, no_fly=zones(*squares)))
    near = [one for one in squares if sea.inv(-89.96, 29.26, *one.centroid.coords[0])[2] < 111_120 * 1.7 / 2]
    assert len(near) > 20 and shapely.covers(kept, near).all()


@pytest.mark.parametrize("seed", range(3))
def test_routes_clear_every_area_of_a_dense_file(seed, zones):
    squares = scattered(3000, seed, size=0.02, span=2)
    front = shortest(load_scenario(SEA, no_fly=zones(BOX_A, *squares)))
    (route,) = front.plans[0].routes
    places = [(29.26, -89.96), *route.vias[0], route.stops[0].position, *route.vias[1], (29.26, -89.96)]
    sea = Geod(ellps="WGS84")
    for start, end in zip(places, places[1:], strict=False):
        leg = shapely.LineString([start[::-1], *sea.npts(*start[::-1], *end[::-1], 50), end[::-1]])
        assert not shapely.intersects(leg, shapely.buffer([BOX_A, *squares], -1e-5)).any()


def test_no_route_leaves_the_part_that_was_kept():
    corners = [{"lat": lat, "lon": lon} for lon, lat in shapely.box(-90.25, 28.4, -89.92, 29.4).exterior.coords]
    wall = {"corners": [{"lat": lat, "lon": lon} for lon, lat in BOX_A.exterior.coords]}
    free = shortest(load_scenario(SEA | {"no_fly": [wall]}))
    scenario = load_scenario(SEA | {"no_fly": [wall], "kept_airspace": [{"source": "uk.kmz", "corners": corners}]})
    ((_, reason),) = solve(scenario, evaluations=100).plans[0].unserved
    assert "Only ways within the part kept of uk.kmz were tried" in reason
    (breach, *_) = breaches(scenario, free.plans[0].routes[0])
    assert "enters the airspace beyond what was kept of uk.kmz" in breach.message


def test_news_beyond_the_part_that_was_kept_needs_the_file_again(zones):
    beyond = shapely.box(-93.1, 28.9, -92.9, 29.6)
    path, news = zones(beyond, *scattered(3000)), [{"id": "Far", "lat": 29.2, "lon": -93.5}]
    front = shortest(load_scenario(SEA, no_fly=path))
    assert not closed(front.scenario).intersects(beyond)
    with pytest.raises(InputError, match=r"zones.geojson was not kept as far as Far.*--no-fly"):
        replan(front, after=0.1, vessels=news, evaluations=50)
    again = replan(front, after=0.1, vessels=news, no_fly=path, evaluations=50)
    assert closed(again.scenario).covers(beyond) and len(again.scenario.kept_airspace) == 1
    assert not again.plans[0].unserved


def test_a_large_file_is_known_by_its_content_and_nothing_is_reopened(zones):
    squares, own = scattered(3000), shapely.box(-90.2, 28.85, -90.1, 28.95)
    first = scenario_document(load_scenario(SEA, no_fly=zones(BOX_A, *squares)))
    other = load_scenario(first, no_fly=zones(BOX_B))  # Of the same name.
    assert closed(other).covers(BOX_A | BOX_B) and len(other.kept_airspace) == 1
    with_own = scenario_document(load_scenario(first, no_fly=zones(own, name="own.geojson")))
    newer = load_scenario(with_own, no_fly=zones(*squares, name="A + B.geojson"))
    assert closed(newer).covers(BOX_A) and [kept.source for kept in newer.kept_airspace] == ["A + B.geojson"]
    assert len(newer.no_fly) <= len(first["no_fly"]) + 10


def test_a_small_file_beside_a_large_one_is_kept_whole(zones):
    far = shapely.box(-80, 25, -79, 26)
    scenario = load_scenario(SEA, no_fly=[zones(*scattered(3000)), zones(far, name="own.geojson")])
    assert closed(scenario).covers(far) and [kept.source for kept in scenario.kept_airspace] == ["zones.geojson"]


def test_too_many_areas_that_a_greater_height_closes_are_fitted_from_their_file(zones):
    path = zones(*(feature(square, lower="700 ft") for square in scattered(450)))
    low = scenario_document(load_scenario(SEA, no_fly=path))
    with pytest.raises(InputError, match="give their file again with --no-fly"):
        load_scenario(low, altitude=300)
    assert load_scenario(low, altitude=300, no_fly=path).no_fly == load_scenario(SEA, altitude=300, no_fly=path).no_fly


@pytest.mark.parametrize(
    "properties",
    [
        {"minAltitude": 2000, "maxAltitude": ""},
        {"start": "2020-01-01T00:00Z", "end": "2020-02-01T00:00Z", "recurrence": "yearly"},
        {"start": "2020-01-01T00:00Z", "end": "2020-02-01T00:00Z", "status": "ACTIVE"},
    ],
)
def test_a_doubtful_floor_or_time_opens_nothing(properties, zones):
    assert load_scenario(SEA, at=NOON, no_fly=zones(feature(BOX_A, **properties))).no_fly


def test_a_description_that_also_names_the_surface_gives_no_floor(write):
    for note, is_closed in (("", False), ("&lt;br&gt;(SFC by NOTAM)", True)):
        text = (
            (FILES / "xsi.kml")
            .read_text()
            .replace("</name>", f"</name><description>Lower limit: 1500 ft{note}</description>")
        )
        assert bool(load_scenario(SEA, no_fly=write("zone.kml", text)).no_fly) == is_closed


def test_a_radius_takes_a_long_unit_from_beside_it(zones):
    (circle,) = load_scenario(SEA, no_fly=zones(feature(shapely.Point(-91, 28), radius=60, uom="NM"))).no_fly
    assert circle.track[0].radius == pytest.approx(111.12)


def test_a_fence_round_a_second_station_keeps_its_uavs_in(write):
    document = SEA | {"station": None, "stations": [{"id": "S", **STATION}, {"id": "T", "lat": 27.3, "lon": -89.5}]}
    document |= {"uavs": None, "fleet": [{"id": "one"}, {"id": "two", "station": "T"}]}
    scenario = load_scenario(document, no_fly=fence(write, [27, -91], [27, -89], [28, -89]))
    assert closed(scenario).intersects(shapely.LineString([(-89.5, 27.3), (-90.2, 28.5)]))


def test_a_file_that_is_given_again_adds_nothing(zones):
    path = zones(BOX_A, shapely.box(-90.4, 28.9, -90.2, 29.1), BOX_B)
    for files in (path, FILES / "ed318-circle.json", FILES / "high-floor.geojson"):
        scenario = load_scenario(SEA, no_fly=files)
        assert load_scenario(scenario_document(scenario), no_fly=files) == scenario


def test_detailed_areas_are_simplified_outwards(zones, caplog):
    discs = [shapely.Point(-90.6 + n / 10, 28.9).buffer(0.03, quad_segs=200) for n in range(10)]
    scenario = load_scenario(SEA, no_fly=zones(*discs))
    assert shapely.covers(closed(scenario), discs).all() and not scenario.kept_airspace
    assert is_about(closed(scenario), shapely.union_all(discs), 20 / 111_000) and "by up to 20 m" in caplog.text


def test_too_many_areas_among_the_vessels_are_refused(zones):
    vessels = [{"id": f"{lat} {lon}", "lat": lat, "lon": lon} for lat in (24, 34) for lon in (-95, -85)]
    with pytest.raises(InputError, match=r"zones.geojson: \d+ areas .* room for 200 .* --only or --within"):
        load_scenario(SEA | {"vessels": vessels}, no_fly=zones(*scattered(600)))


def test_a_high_floor_is_passed_under_and_named(cli, write, tmp_path):
    options = ("--no-fly", FILES / "high-floor.geojson", "--evaluations", 100, "--no-plots")
    result = cli("solve", write("s.json", SEA), *options, "--out", "low")
    assert result.status == 0 and "Passed under at 100 m: 'High TMA' from 1,067 m" in result.out + result.err
    assert read(tmp_path / "low/front.json")["plans"][0]["objectives"]["total_distance"] == pytest.approx(
        STRAIGHT, 1e-4
    )
    assert "no_fly" not in read(tmp_path / "low/scenario.json")
    higher = cli("solve", "low/scenario.json", "--altitude", "3400 ft", *options[2:], "--out", "high")
    assert higher.status == 3 and "'High TMA' covers its station" in higher.out + higher.err


@pytest.mark.parametrize("floor, settings, is_closed", [
    ("500 ft", {}, False),
    ("120 m", {}, True),
    ("500 ft", {"altitude": 120}, True),
    ("500 ft", {"uavs": 2, "sweep_width": 0.2}, True),
    ("see NOTAM", {}, True),
])  # fmt: skip
def test_a_floor_must_clear_the_highest_uav(floor, settings, is_closed, zones):
    scenario = load_scenario(SEA, no_fly=zones(feature(BOX_A, lower=floor)), **settings)
    assert (len(scenario.no_fly), len(scenario.open_areas)) == (is_closed, not is_closed)


@pytest.mark.parametrize("format", ["plan", "waypoints", "kml", "csv"])
def test_an_export_at_a_greater_height_is_checked_against_floors(format, zones, tmp_path, caplog):
    path = zones(feature(BOX_A, "Over", lower="1000 ft"), feature(BOX_B, "Aside", lower="1000 ft"))
    front, options = shortest(load_scenario(SEA, no_fly=path)), {"airframe": "multicopter"}
    export_plan(front, tmp_path / "low", format, altitude=250, strict=True, **options)
    with pytest.raises(InputError, match="UAV1 at 400 m ENTERS 'Over', which begins at 305 m"):
        export_plan(front, tmp_path / "high", format, altitude=400, strict=True, **options)
    export_plan(front, tmp_path / "high", format, altitude=280, **options)
    assert "comes within 50 m of 'Over'" in caplog.text and "Aside" not in caplog.text


def timed(*periods):
    corners = [{"lat": lat, "lon": lon} for lon, lat in BOX_A.exterior.coords]
    return SEA | {"endurance": 3, "open_areas": [{"name": "Range", "corners": corners, "active": list(periods)}]}


@pytest.mark.parametrize(
    "period, start, is_closed",
    [
        ({"until": "2025-09-01T11:00Z"}, NOON, False),
        ({"until": "2025-09-01T11:00Z"}, None, True),
        ({"from": "2025-09-01T15:30Z"}, NOON, True),
        ({"from": "2025-09-01T17:00Z"}, NOON, False),
        ({"weekly": [[8, 11], [32, 40]]}, NOON, False),
        ({"weekly": [[14, 15]]}, NOON, True),
        ({"weekly": [[160, 181]]}, NOON, True),
        ({"weekly": [[8, 16]], "from": "2025-09-02T00:00Z"}, NOON, False),
    ],
)
def test_a_zone_is_closed_unless_plainly_inactive(period, start, is_closed):
    scenario = load_scenario(timed(period), at=start)
    assert (len(scenario.no_fly), len(scenario.open_areas)) == (is_closed, not is_closed)
    assert load_scenario(json.loads(json.dumps(scenario_document(scenario)))) == scenario


def test_periods_agree_with_a_walk_through_the_hours():
    chance, monday = random.Random(1), 1_756_684_800.0
    for _ in range(300):
        opens, lasts, first, hours = (chance.randrange(most) for most in (168, 60, 500, 40))
        is_met = any((hour - opens) % 168 <= lasts for hour in range(first, first + hours + 1))
        assert Period(weekly=((opens, opens + lasts),)).overlaps(monday, first, first + hours) == is_met


def test_a_replan_closes_a_zone_whose_time_has_come():
    front = shortest(load_scenario(timed({"from": "2025-09-01T17:00Z"}), at=NOON))
    assert front.plans[0].objectives["total_distance"] == pytest.approx(STRAIGHT, abs=0.02)
    later = replan(front, after=4, missed="A", evaluations=100)
    assert later.plans[0].objectives["total_distance"] == pytest.approx(ROUND_BOX_A, abs=0.05)


def test_check_finds_a_flight_through_an_open_area_that_is_active(cli, write):
    assert cli("solve", write("s.json", SEA), "--out", "o", "--evaluations", 50, "--no-plots").status == 0
    for begins, status in (("12:10", 1), ("13:25", 0)):
        scenario = write("timed.json", timed({"from": f"2025-09-01T{begins}Z"}) | {"start": NOON})
        assert cli("check", scenario, "o/front.json").status == status


@pytest.mark.parametrize(
    "keys, message",
    [
        ({"floor": -1}, "floor: -1 must be 0 or more"),
        ({"active": [{"weekly": [[9, 8]]}]}, r"active\[0\]: weekly\[0\]: \[9, 8\] must be two rising hours"),
        ({"active": [{"from": NOON, "until": "2025-01-01T00:00Z"}]}, "must not be before 'from'"),
    ],
)
def test_bad_open_areas_are_explained(keys, message):
    with pytest.raises(InputError, match=rf"open_areas\[0\]: .*{message}"):
        load_scenario(SEA | {"open_areas": [{"lat": 28, "lon": -90, "radius": 1, **keys}]})
