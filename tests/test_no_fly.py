"""Closed airspace, fixed and moving."""

import csv
import math
import random

import numpy as np
import pytest
import shapely
from moving_oracle import east_north, random_moving_case, shortest_way, star, towards
from pyproj import Proj
from support import ALGORITHMS, planar, read, solved

from deap_msr import InputError, export_plan, load_front, load_scenario, save


def polygon(*corners, **more):
    return {"corners": [{"x": x, "y": y} for x, y in corners], **more}


def track(*entries, **more):
    return {"track": [dict(zip(("time", "x", "y", "radius"), entry, strict=True)) for entry in entries], **more}


def shortest(document, algorithm="memetic"):
    return solved(document, algorithm, evaluations=120).plan(1)


BOX = polygon((-30, 40), (30, 40), (30, 60), (-30, 60), name="box")


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_round_a_box_and_a_circle_by_hand(algorithm):
    assert shortest(planar((0, 100), no_fly=[BOX]), algorithm).objectives["total_distance"] == pytest.approx(240)
    exact = 2 * (2 * 40 + 30 * (math.pi - 2 * math.acos(30 / 50)))
    found = shortest(planar((0, 100), no_fly=[{"x": 0, "y": 50, "radius": 30}]), algorithm).objectives["total_distance"]
    assert exact <= found < exact * 1.001


@pytest.mark.parametrize("seed", range(24))
def test_ways_are_within_a_thousandth_of_the_shortest(seed):
    """Among overlapping, concave polygons. On the globe the answer comes from a gnomonic map."""
    rng, globe = random.Random(seed), seed % 3 == 0
    origin = {"lat": 50, "lon": 179.9} if globe else {"x": 0, "y": 0}
    flat = Proj(proj="gnom", lat_0=50, lon_0=179.9, ellps="WGS84", units="km") if globe else lambda x, y: (x, y)

    def somewhere(km):
        return towards(origin, rng.uniform(0, 360), km * math.sqrt(rng.random()))

    areas = [{"corners": star(rng, somewhere(110), rng.uniform(15, 50), rng.randint(4, 14))} for _ in range(12)]
    shapes = [shapely.Polygon([flat(*east_north(corner)) for corner in area["corners"]]) for area in areas]
    widened = shapely.union_all(shapes).buffer(0.5)
    free = (
        place
        for place in iter(lambda: somewhere(130), 0)
        if not widened.contains(shapely.Point(flat(*east_north(place))))
    )
    station = next(free)
    for vessel in (next(free) for _ in range(4)):
        plan = shortest({"station": station, "uavs": 1, "vessels": [vessel | {"id": "V"}], "no_fly": areas})
        expected = 2 * shortest_way(shapes, *(flat(*east_north(place)) for place in (station, vessel)))
        assert (math.inf if plan.unserved else plan.objectives["total_distance"]) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("globe", [False, True])
@pytest.mark.parametrize("round_area", [False, True])
def test_touching_is_allowed(globe, round_area):
    def place(east, north):
        return {"lat": 60 + north / 100, "lon": east / 50} if globe else {"x": east, "y": north}

    area = {"corners": [place(-90, 0), place(90, 0), place(90, 50), place(-90, 50)]}
    station, vessel = place(10, 0), place(-20, 50)
    if round_area:
        area, station, vessel = place(0, 0) | {"radius": 80}, *(towards(place(0, 0), course, 80) for course in (1, 170))
    assert not shortest({"station": station, "uavs": 1, "vessels": [vessel | {"id": "V"}], "no_fly": [area]}).unserved


def test_the_search_knows_what_a_detour_costs():
    """Straight, one UAV would take both northern vessels, which round the wall is 400 km."""
    wall = polygon((-1, 2), (1, 2), (1, 900), (-1, 900))
    front = solved(planar((-5, 100), (5, 100), (0, -50), no_fly=[wall]))
    assert front.objectives[:, 1].min() == pytest.approx(300, abs=1)


def test_the_open_part_of_a_range_is_used():
    plan = shortest(planar((0, 45), contact_range=16, no_fly=[polygon((-80, 10), (80, 10), (80, 60), (-80, 60))]))
    assert plan.routes[0].stops[0].position.y >= 60 - 1e-3


def test_a_moving_circle_is_avoided_only_where_it_will_be():
    crossing, gone = track((0, -50, 100, 30), (4, 150, 100, 30)), track((0, 0, 100, 30), (2, 200, 100, 30))
    detoured, straight = (shortest(planar((0, 200), speed=100, no_fly=[area])) for area in (crossing, gone))
    assert straight.objectives["total_distance"] == pytest.approx(400) and not straight.routes[0].vias
    # Seen from the circle, the UAV goes round 30 km at a closing speed of over 100 km/h.
    assert 405 < detoured.objectives["total_distance"] < 420 and not detoured.routes[0].vias[1]


@pytest.mark.parametrize("on_scene, served", [(0.5, True), (1.5, False)])
def test_the_uav_is_clear_while_on_scene(on_scene, served):
    closing = track((0, 230, 100, 30), (2.6, -30, 100, 30), (9, -670, 100, 30), name="Squall")
    plan = shortest(planar((0, 100), speed=100, on_scene=on_scene, no_fly=[closing]))
    assert bool(plan.routes) == served
    assert served or "no-fly area 'Squall' covers it from 2 h, and clears at 2 h 36 min" in plan.unserved[0].reason


def test_a_storm_that_closes_over_the_station_sets_a_deadline():
    closing = track((0, 0, -200, 50), (4, 0, 0, 50), name="Eye")
    plan = shortest(planar((0, 100), (0, 200), speed=100, no_fly=[closing]))
    assert [name for name, _ in plan.unserved] == ["V2"]
    assert "'Eye' covers the station from 3 h, and does not clear" in plan.unserved[0].reason


def test_a_covered_vessel_is_served_once_it_has_cleared():
    passing = track((0, 0, 50, 20), (1, 0, 50, 20), (2, 300, 50, 20))
    (route,) = shortest(planar((0, 50), (-100, 0), speed=100, no_fly=[passing])).routes
    assert [stop.vessel for stop in route.stops] == ["V2", "V1"]


def test_reasons_for_fixed_areas():
    ring = [polygon((x, y), (x + w, y), (x + w, y + h), (x, y + h)) for x, y, w, h in
            [(190, -10, 20, 2), (190, 8, 20, 2), (190, -10, 2, 20), (208, -10, 2, 20)]]  # fmt: skip
    plan = shortest(planar((0, 50), (200, 0), (0, 100), speed=100, no_fly=[BOX, *ring]))
    assert "'box' covers it from the start, and does not clear" in plan.unserved[0].reason
    assert "no way to it leads round" in plan.unserved[1].reason
    reason = shortest(planar((0, 100), speed=100, endurance=2.2, no_fly=[BOX])).unserved[0].reason
    assert "round the no-fly areas, it needs 2.4 h aloft" in reason


def test_a_covered_station_grounds_only_those_that_would_take_off_then(caplog):
    fleet, passing = [{"id": "now"}, {"id": "later", "ready": 2}], track((0, 0, 0, 20), (2, 100, 0, 20), name="Eye")
    plan = shortest(planar((0, 50), speed=100, uavs=None, fleet=fleet, no_fly=[passing]))
    assert [route.uav for route in plan.routes] == ["later"]
    assert "now is grounded: no-fly area 'Eye' covers its station at take-off" in caplog.text


def test_a_uav_that_is_caught_flies_out_first_and_one_whose_station_is_covered_stays_out():
    fleet = [{"id": "U", "airborne": {"x": 0, "y": 58}}]
    (route,) = shortest(planar((0, 100), speed=100, uavs=None, fleet=fleet, no_fly=[BOX])).routes
    assert 60 <= route.vias[0][0].y < 61 and route.stops[0].arrival < 0.43
    lingering = track((0, 0, 0, 20), (2, 0, 0, 20), (3, 200, 0, 20))
    (route,) = shortest(planar((0, 100), speed=100, uavs=None, fleet=fleet, no_fly=[lingering])).routes
    assert 2.1 < route.landing < 2.5


@pytest.mark.parametrize("seed", range(48))
def test_random_skies_give_valid_fronts_that_open_again(seed, tmp_path):
    front = solved(random_moving_case(seed, 1 + seed % 10, areas=True), ALGORITHMS[seed // 2 % 6], 200, max_plans=6)
    save(front, tmp_path, plots=False)
    assert load_front(tmp_path) == front


def test_check_finds_an_incursion_however_brief(cli, write):
    sliver = polygon((-5, 50), (5, 50), (5, 50.01), (-5, 50.01), name="sliver")
    for area, found in ((sliver, "'sliver' at 0.5 h"), (track((0, -500, 50, 1), (1, 500, 50, 1)), "area 1 at 0.499 h")):
        scenario = write("s.json", planar((0, 100), speed=100, no_fly=[area]))
        outcome = cli("check", scenario, write("p.json", {"routes": [{"uav": "UAV1", "stops": [{"vessel": "V1"}]}]}))
        assert outcome.status == 1 and found in outcome.out


SQUARE = [[-90.2, 28.4], [-89.8, 28.4], [-89.8, 28.6], [-90.2, 28.6], [-90.2, 28.4]]
GEOJSON = {"type": "Feature", "properties": {"NAME": "Range"}, "geometry": {"type": "Polygon", "coordinates": [SQUARE]}}
KML = f"""<?xml version="1.0" encoding="UTF-8"?><kml xmlns="http://www.opengis.net/kml/2.2"><Folder><Placemark>
<name>Range</name><MultiGeometry><Polygon><outerBoundaryIs><LinearRing><coordinates>
{" ".join(f"{lon},{lat},0" for lon, lat in SQUARE)}</coordinates></LinearRing></outerBoundaryIs></Polygon>
</MultiGeometry></Placemark></Folder></kml>"""
SEA = {"station": {"lat": 29, "lon": -90}, "uavs": 1, "speed": 100, "vessels": [{"id": "A", "lat": 28, "lon": -90}]}


@pytest.mark.parametrize(
    "content",
    [
        KML,
        KML.encode("utf-16"),
        GEOJSON,
        {
            "type": "FeatureCollection",
            "features": [GEOJSON | {"geometry": {"type": "MultiPolygon", "coordinates": [[SQUARE]]}}],
        },
    ],
)
def test_polygons_are_read(content, write):
    (area,) = load_scenario(SEA, no_fly=write("areas", content)).no_fly
    assert (area.name, area.corners) == ("Range", tuple((lat, lon) for lon, lat in SQUARE[:4]))


def test_a_detour_reaches_every_export(cli, write, tmp_path):
    document = SEA | {"no_fly": [{"lat": 27.8, "lon": -90, "radius": 5}]}  # A far one would be no fence.
    assert cli("solve", write("s.json", document), "--no-fly", write("a", GEOJSON), "--out", "o").status == 0
    front, inner = load_front(tmp_path / "o"), shapely.Polygon(SQUARE).buffer(-1e-4)
    plan = read(*export_plan(front, tmp_path, "plan"))
    layers = {
        f["properties"]["kind"]: f["geometry"] for f in read(*export_plan(front, tmp_path, "geojson"))["features"]
    }
    sheet = list(csv.DictReader(export_plan(front, tmp_path, "csv")[0].read_text().splitlines()))
    mission = [item["params"][5:3:-1] for item in plan["mission"]["items"] if item["frame"] == 3]
    for line in ([*mission, (-90, 29)], layers["route"]["coordinates"], [(row["lon"], row["lat"]) for row in sheet]):
        assert len(line) > 6 and not shapely.LineString(np.array(line, float)).intersects(inner)
    assert [row["event"] for row in sheet].count("turn") == 4 and "no_fly" in layers
    assert plan["geoFence"]["polygons"] == [
        {"version": 1, "inclusion": False, "polygon": [p[::-1] for p in SQUARE[:4]]}
    ]
    assert plan["geoFence"]["circles"] == [
        {"version": 1, "inclusion": False, "circle": {"center": [27.8, -90], "radius": 5000}}
    ]


@pytest.mark.parametrize(
    "areas, message",
    [
        ([polygon((0, 0), (2, 2), (2, 0), (0, 2))], r"no_fly\[0\]: corners: the polygon crosses .* near 1, 1"),
        ([polygon((0, 0), (2, 2), (0, 0))], "needs at least 3"),
        ([track((2, 0, 0, 1), (1, 0, 0, 1))], r"track\[1\]: time: 1 h must be later than the 2 h before"),
        ([BOX | {"radius": 3}], "must be one of"),
        ([BOX] * 201, "there are 201; the limit is 200"),
        ([{"x": 9, "y": 9, "radius": 1}] * 79, "5,056 corners"),
        ([track((0, 0, 0, 1), (1, 9, 9, 1))] * 21, "21 areas move; the limit is 20"),
    ],
)
def test_bad_areas_are_explained(areas, message):
    with pytest.raises(InputError, match=message):
        load_scenario(planar((1, 1), speed=9, no_fly=areas))


@pytest.mark.parametrize(
    "content, message",
    [
        ("name,lat,lon", "neither GeoJSON nor KML"),
        (GEOJSON | {"geometry": {"type": "Point", "coordinates": [0, 0]}}, "LEFT OUT, as a point has no area"),
        (KML.replace("28.6,", "98.6,"), r"placemark 1 \('Range'\): latitude '98.6'"),
        (KML[:-9], "not valid XML"),
        ('<!DOCTYPE k [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><kml>&b;</kml>', "declares XML entities"),
    ],
)
def test_bad_area_files_are_explained(content, message, write):
    with pytest.raises(InputError, match=f"areas: .*{message}"):
        load_scenario(SEA, no_fly=write("areas", content))
