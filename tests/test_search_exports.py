"""Searches in every format, and the likely areas that the map layers draw."""

import csv
import json
import math
import re
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from autopilot import ArduPilot, banked, flown, mavsdk_loader, over_station
from moving_oracle import datum, depths, towards
from oracle import WGS84
from scipy.stats import norm, qmc
from shapely.geometry import shape as shape_of
from support import read

from deap_msr import export_plan, load_front, load_scenario, solve
from deap_msr.export.advice import meeting_notices
from deap_msr.export.flyable import flights_of
from deap_msr.export.heights import Heights
from deap_msr.model import likely_areas as areas_module
from deap_msr.model.cloud import Cloud
from deap_msr.model.likely_areas import likely_areas
from deap_msr.store.scenario_document import scenario_document

AIRFRAMES = ["multicopter", "fixed-wing", "vtol"]
HOME, CALM = {"lat": 0.0, "lon": 0.0}, (0, 0)
KML = "{http://www.opengis.net/kml/2.2}"
NINE_IN_TEN = 2.146
PARTICLES = 4096


def normal(random):
    return random.normal(size=(PARTICLES, 2)) @ [1, 1j]


CLOUDS = {
    "normal": normal,
    "heavy tails": lambda random: normal(random) * random.lognormal(0, 1, PARTICLES),
    "two lobes": lambda random: normal(random) + random.choice([-8, 8], PARTICLES),
    "ashore": lambda random: (lambda all: np.minimum(all.real, 0.3) + 1j * all.imag)(normal(random)),
    "on a rock": lambda random: np.where(random.random(PARTICLES) < 0.6, 3 + 1j, normal(random)),
    "one point": lambda random: np.zeros(PARTICLES, complex),
}


@pytest.fixture
def areas_of(monkeypatch):
    """The 50% and 90% areas of some particles, round the origin of a plane."""
    scenario = load_scenario({"station": {"x": 9, "y": 9}, "uavs": 1, "vessels": [{"id": "A", "x": 0, "y": 0}]})

    def areas(strays, weights):
        monkeypatch.setattr(areas_module, "cloud_of", lambda *_: Cloud(np.zeros(1), strays[None]))
        found = likely_areas(scenario, scenario.vessels[0], 0.0, weights=weights)
        assert all((ring[0] == ring[-1]).all() for area in found for rings in area for ring in rings)
        return [shapely.MultiPolygon([(outer, holes) for outer, *holes in area]) for area in found]

    return areas


@pytest.mark.parametrize("shape", CLOUDS)
def test_an_area_holds_its_share_of_the_particles_and_of_fresh_ones(shape, areas_of):
    strays, fresh = (CLOUDS[shape](np.random.default_rng(seed)) for seed in (1, 2))
    for share, area in zip((0.5, 0.9), areas_of(strays, np.ones(PARTICLES)), strict=True):
        held, held_afresh = (shapely.contains_xy(area, one.real, one.imag).mean() for one in (strays, fresh))
        at_one_point = {"on a rock": 0.62, "one point": 1}.get(shape, 0)
        assert area.is_valid and share <= held <= max(share + 0.015, at_one_point)
        assert held_afresh == pytest.approx(held, abs=0.03)


def test_the_areas_of_normal_lobes_are_their_circles(areas_of):
    areas = areas_of(CLOUDS["two lobes"](np.random.default_rng(1)), np.ones(PARTICLES))
    for share, area in zip((0.5, 0.9), areas, strict=True):
        assert [lobe.area for lobe in area.geoms] == pytest.approx([-2 * math.pi * math.log(1 - share)] * 2, rel=0.1)


def test_water_that_was_searched_is_a_hole(areas_of):
    strays = normal(np.random.default_rng(1))
    weights = np.where(abs(strays) < 1.2, 0.01, 1)
    half, most = areas_of(strays, weights)
    assert not half.contains(shapely.Point(0, 0)) and len(most.geoms[0].interiors) == 1
    assert np.average(shapely.contains_xy(most, strays.real, strays.imag), weights=weights) == pytest.approx(0.9, 0.01)
    assert all(area.is_empty for area in areas_of(strays, np.zeros(PARTICLES)))


def at(east, north, home=HOME):
    return towards(home, math.degrees(math.atan2(east, north)), math.hypot(east, north))


def lost(home=HOME, **keys):
    """10 km north, with an error of 3 km."""
    return {"id": "MOB", **at(0, 10, home), "position_error": 3, **keys}


def ladder(rungs=6, spacing=0.5, home=HOME):
    """A search with rungs of 4 km, from the south-west of the datum northward."""
    norths = 10 + spacing * (np.arange(rungs) - (rungs - 1) / 2)
    first, *rest = (at(east * (-1) ** n, north, home) for n, north in enumerate(norths) for east in (-2, 2))
    return {"vessel": "MOB", **first, "pattern": rest}


def sortie(*stops, uav="UAV1", **keys):
    return {"uav": uav, "stops": list(stops), **keys}


def apart(one, other):
    return WGS84.inv(one["lon"], one["lat"], other["lon"], other["lat"])[2] / 1000


def length(*places):
    return sum(map(apart, places, places[1:]))


def points_of(search):
    return [search, *search["pattern"]]


def places_of(items):
    return [item._asdict() for item in items if item.command == 16]


@pytest.fixture(scope="module")
def load():
    with mavsdk_loader() as loader:
        yield loader


@pytest.fixture
def by_hand(tmp_path):
    """A front of one plan, at 60 km/h: a km is a minute."""

    def front(vessels, routes, **keys):
        usual = {"station": HOME, "uavs": len({one["uav"] for one in routes}), "speed": 60, "sweep_width": 0.5}
        scenario = load_scenario(usual | {"contact_range": 1, "vessels": vessels} | keys)
        (tmp_path / "scenario.json").write_text(json.dumps(scenario_document(scenario)))
        (tmp_path / "front.json").write_text(json.dumps({"format": 3, "plans": [{"routes": routes}]}))
        return load_front(tmp_path)

    return front


@pytest.fixture
def missions(load, tmp_path, caplog):
    """The items of each. What is said goes to `caplog`."""

    def export(front, airframe="fixed-wing", format="plan", autopilot="px4", altitude=60, **limits):
        caplog.set_level("INFO", "deap_msr")
        options = {"airframe": airframe, "autopilot": autopilot, "altitude": altitude, **limits}
        has_home_row = (format, autopilot) == ("waypoints", "ardupilot")
        return [load(path)[has_home_row:] for path in export_plan(front, tmp_path / "m", format, **options)]

    return export


def layers(front, folder, kind, **options):
    (path,) = export_plan(front, folder, "geojson", **options)
    found = [one["properties"] | {"shape": shape_of(one["geometry"])} for one in read(path)["features"]]
    return [one for one in found if one["kind"] == kind]


def chance(tracks, vessel, sweep_width):
    """The inverse-cube law, summed in short steps over rows of hours, longitude and latitude."""
    spread = norm.ppf(qmc.Sobol(2, seed=1).random(1024)) @ [1, 1j] * vessel["position_error"] / NINE_IN_TEN
    expected = np.zeros(len(spread))
    for rows in tracks:
        ends = [datum(vessel, time) for time in rows[[0, -1], 0]]
        lon, lat = (np.interp(rows[:, 0], rows[[0, -1], 0], [end[key] for end in ends]) for key in ("lon", "lat"))
        courses, _, metres = WGS84.inv(lon, lat, *rows[:, 1:].T)
        places = metres / 1000 * np.exp(1j * np.radians(courses))
        for step, middle in zip(abs(np.diff(places)), (places[:-1] + places[1:]) / 2, strict=True):
            expected += step / abs(middle - spread) ** 3
    return np.mean(1 - np.exp(-(sweep_width**2) / (8 * math.pi) * expected))


def test_a_pattern_is_a_feature_with_its_times_height_and_chance(by_hand, tmp_path):
    search = ladder()
    front = by_hand([lost()], [sortie(search), sortie(search, uav="UAV2")])
    patterns = layers(front, tmp_path, "pattern", altitude=50)
    begins, km = apart(HOME, search) / 60, length(*points_of(search))
    assert [(one["uav"], one["vessel"], one["height_m"]) for one in patterns] == [
        ("UAV1", "MOB", 50),
        ("UAV2", "MOB", 80),
    ]
    for one in patterns:
        assert (one["begins_h"], one["ends_h"], one["distance_km"]) == pytest.approx((begins, begins + km / 60, km))
        assert one["success"] == front.plan().success["MOB"]
        assert np.allclose(one["shape"].coords, [(point["lon"], point["lat"]) for point in points_of(search)])


@pytest.mark.parametrize(
    "home", [HOME, {"lat": 60, "lon": 179.99}, {"lat": -40, "lon": -180}, {"lat": 89.9, "lon": 20}], ids=str
)
def test_the_areas_are_the_circles_round_the_datum_at_the_first_search(home, by_hand, tmp_path):
    vessel, search = lost(home, motion={"course": 90, "speed": 2}, error_growth=1), ladder(home=home)
    front = by_hand([vessel], [sortie(search), sortie(search, launch=2)], station=home, sorties=2, allow_wait=True)
    time, areas = apart(home, search) / 60, layers(front, tmp_path, "likely_area")
    centre, sigma = datum(vessel, time), (3 + time) / NINE_IN_TEN
    assert [(one["share"], one["time_h"]) for one in areas] == [(share, pytest.approx(time)) for share in (0.9, 0.5)]
    for area in areas:
        radius, whole = sigma * math.sqrt(-2 * math.log(1 - area["share"])), area["shape"]
        assert whole.is_valid and -180 <= whole.bounds[0] < whole.bounds[2] <= 180
        assert all(part.exterior.is_ccw for part in shapely.get_parts(whole))
        for course in range(5, 360, 10):
            within, beyond = (towards(centre, course, scale * radius) for scale in (0.95, 1.05))
            assert shapely.intersects_xy(whole, within["lon"], within["lat"])
            assert not shapely.intersects_xy(whole, beyond["lon"], beyond["lat"])


def test_kml_has_the_same_areas_with_their_holes(by_hand, tmp_path, monkeypatch):
    random = np.random.default_rng(1)
    ring = np.exp(2j * np.pi * random.random(PARTICLES)) * 3 + 0.3 * normal(random)
    monkeypatch.setattr(areas_module, "cloud_of", lambda *_: Cloud(np.zeros(1), ring[None]))
    monkeypatch.setattr(areas_module, "unseen", lambda *_: np.ones(PARTICLES))
    front = by_hand([lost()], [sortie(ladder())])
    document = ElementTree.parse(*export_plan(front, tmp_path, "kml"))
    marks = {one.findtext(f"{KML}name"): one for one in document.iter(f"{KML}Placemark")}
    outer, hole = (
        [pair.split(",") for pair in marks["MOB 90% area"].findtext(f".//{KML}{tag}//{KML}coordinates").split()]
        for tag in ("outerBoundaryIs", "innerBoundaryIs")
    )
    drawn = shapely.Polygon(np.array(outer, float), [np.array(hole, float)])
    assert drawn.equals_exact(layers(front, tmp_path, "likely_area")[0]["shape"], 1e-8)
    assert marks["UAV1 search for MOB"].find(f"{KML}LineString") is not None
    styles = {f"#{style.get('id')}" for style in document.iter(f"{KML}Style")}
    assert {one.findtext(f"{KML}styleUrl") for one in marks.values()} <= styles


def test_the_sheet_lists_each_point_of_a_pattern(by_hand, tmp_path):
    search = ladder(rungs=2)
    front = by_hand([lost(on_scene=0.2)], [sortie(search)])
    (path,) = export_plan(front, tmp_path, "csv")
    _, *rows, _ = csv.DictReader(path.read_text().splitlines())
    notes = [("search", ""), *(("pattern", f"point {number} of 3") for number in (1, 2, 3))]
    assert [(row["event"], row["note"]) for row in rows] == notes
    assert float(rows[0]["success"]) == pytest.approx(front.plan().success["MOB"], abs=1e-4)
    for row, point in zip(rows, points_of(search), strict=True):
        assert (float(row["lat"]), float(row["lon"])) == pytest.approx((point["lat"], point["lon"]), abs=1e-8)
        assert (row["vessel"], float(row["height_m"]), row["arrival_h"]) == ("MOB", 100, row["departure_h"])


@pytest.mark.parametrize("allow_late", [False, True])
def test_only_the_first_search_has_the_deadline(allow_late, by_hand, missions, tmp_path, caplog):
    routes = [sortie(ladder(2), ladder(2)), sortie(ladder(2), launch=2)]
    front = by_hand([lost(deadline=0.25)], routes, sorties=2, allow_wait=True, allow_late=allow_late)
    text = export_plan(front, tmp_path, "csv")[0].read_text()
    searches = [row for row in csv.DictReader(text.splitlines()) if row["event"] == "search"]
    assert [row["deadline_h"] for row in searches] == ["0.25", "", ""] and "LATE" not in text
    assert not any("late" in stop for stop in layers(front, tmp_path, "stop"))
    missions(front)
    assert "BREAKS" not in caplog.text and "shortened" not in caplog.text


@pytest.mark.parametrize("format", ["plan", "waypoints"])
@pytest.mark.parametrize("autopilot", ["ardupilot", "px4"])
@pytest.mark.parametrize("airframe", AIRFRAMES)
def test_a_mission_has_the_very_points_and_no_loiter(airframe, autopilot, format, by_hand, missions):
    search = ladder(spacing=0.2)
    front = by_hand([lost(on_scene=0.2)], [sortie(search), sortie(search, uav="UAV2")])
    for height, items in zip((60, 90), missions(front, airframe, format, autopilot), strict=True):
        waypoints = places_of(items)[airframe != "multicopter" :][:12]  # A wing's first is its climb-out.
        assert max(map(apart, waypoints, points_of(search))) < 0.001
        assert {one["height"] for one in waypoints} == {height} == {items[0].height}
        assert all(0 < one["parameters"][1] <= 200 / 2 for one in waypoints)
        assert not any(item.command == 19 for item in items)


def test_heights_are_told_and_too_great_a_one_is_a_warning(by_hand, missions, caplog):
    front = by_hand([lost()], [sortie(ladder(), uav=f"UAV{number}") for number in (1, 2, 3)])
    missions(front, altitude=60)
    assert re.findall(r"MOB at a height of (\d+) m", caplog.text) == ["60", "90", "120"] and "ABOVE" not in caplog.text
    missions(front, altitude=61)
    assert "ABOVE 120 m: UAV3 at 121 m." in caplog.text and "--altitude of at most 60 m" in caplog.text


@pytest.mark.parametrize("airframe", ["fixed-wing", "vtol"])
def test_a_pattern_that_fills_the_endurance_ends_just_early_enough(airframe, by_hand, missions, caplog):
    search, vessel = ladder(), lost()
    endurance = length(HOME, *points_of(search), HOME) / 60 + 1e-5
    wind = {"from": 200, "speed": 0.001}  # The runway then points away from the search.
    (items,) = missions(by_hand([vessel], [sortie(search)], endurance=endurance, wind=wind), airframe)
    places = [item._asdict() for item in items if item.frame == 3]
    hours = (
        length(HOME, *places) / 60 + {"fixed-wing": 6 + 12, "vtol": 33 + 70}[airframe] / 3600
    )  # Up to 60 m and down.
    assert endurance - 15 / 3600 < hours <= endurance and "BREAKS" not in caplog.text
    kept = [one for one in places if one["parameters"][1]]
    assert max(map(apart, kept[:-1], points_of(search))) < 0.001
    told = re.search(r"shortened by ([\d.]+) km at its end, for its endurance", caplog.text)
    assert float(told[1]) == pytest.approx(length(*points_of(search)) - length(*kept), abs=0.05)
    as_exported = float(re.search(r"MOB is ([\d.]+)% with these missions", caplog.text)[1])
    assert as_exported == pytest.approx(100 * chance([banked(items, HOME, CALM)], vessel, 0.5), abs=1)


@pytest.mark.parametrize("same_sortie", [True, False])
def test_a_pattern_ends_early_for_a_later_deadline(same_sortie, by_hand, missions, caplog):
    search, ship = ladder(), {"vessel": "Ship", **at(9, 0)}
    if same_sortie:
        routes, deadline = [sortie(search, ship)], length(HOME, *points_of(search), ship) / 60 + 1e-4
    else:
        routes, deadline = (
            [sortie(search), sortie(ship)],
            (length(HOME, *points_of(search), HOME, ship) + 0.6) / 60 + 0.5,
        )
    vessels = [lost(), {"id": "Ship", **at(9, 0), "deadline": deadline, "contact_range": 0.3}]
    front = by_hand(vessels, routes, sorties=2, wind={"from": 200, "speed": 0.001})
    tracks = [flown(items, HOME, CALM, True, *over_station("fixed-wing")) for items in missions(front)]
    launch = 0 if same_sortie else tracks[0][-1, 0] + 0.5
    in_range = WGS84.inv(*np.broadcast_arrays(ship["lon"], ship["lat"], *tracks[-1][:, 1:].T))[2] < 300
    assert launch + tracks[-1][in_range, 0].min() <= deadline and "BREAKS" not in caplog.text
    assert ("for the deadline of Ship" if same_sortie else "for a deadline of a later sortie") in caplog.text


def test_a_search_that_the_margins_eat_is_a_warning(by_hand, missions, caplog):
    search = {"vessel": "MOB", **at(0, 8), "pattern": [at(0, 10)]}
    (items,) = missions(by_hand([lost()], [sortie(search)], endurance=20.01 / 60, wind={"from": 0, "speed": 0.001}))
    told = re.search(r"margins cut the chance of finding MOB from [\d.]+% to ([\d.]+)%", caplog.text)
    assert float(told[1]) == pytest.approx(100 * chance([flown(items, HOME, CALM, False)], lost(), 0.5), abs=1)
    assert "BREAKS" not in caplog.text


BESIDE_A_RUNG = {
    "circle": {**at(0, 12), "radius": 0.74},
    "corner": {"corners": [at(0, 11.26), at(1, 13), at(-1, 13)]},
    "wall": {"corners": [at(2.01, 9), at(3, 9), at(3, 10.5), at(2.01, 10.5)]},
    "moving": {"track": [{"time": time, **at(time - 0.5, 14), "radius": 2.74} for time in (0, 1)]},
}


@pytest.mark.parametrize("airframe", AIRFRAMES[:2])
@pytest.mark.parametrize("name", BESIDE_A_RUNG)
def test_a_pattern_bends_away_from_a_closed_area_and_nowhere_else(name, airframe, by_hand, missions, caplog):
    search, area = ladder(), BESIDE_A_RUNG[name]
    on_the_way = {**at(-0.5, 5), "radius": 0.35}  # The straight ways there and back miss it by some metres.
    (items,) = missions(by_hand([lost()], [sortie(search)], no_fly=[area, on_the_way]), airframe)
    rows = flown(items, HOME, CALM, False) if airframe == "multicopter" else banked(items, HOME, CALM)
    for course in range(0, 360, 45):
        lons, lats, _ = WGS84.fwd(*np.broadcast_arrays(*rows[:, 1:].T, course, 50))
        assert all(depths(one, rows[:, 0], np.column_stack([lons, lats])).max() <= 0 for one in (area, on_the_way))
    kept = [one for one in places_of(items) if one["parameters"][1]]
    moves = sorted(min(apart(point, one) for one in kept) for point in points_of(search))
    assert moves[-5] < 0.001 and moves[-1] < 0.3 and len(kept) <= 12 + 8
    assert "BREAKS" not in caplog.text and not any(item.command == 19 for item in items)


def test_a_wing_has_room_to_turn_back_beside_a_closed_area(by_hand, missions):
    search = {"vessel": "MOB", **at(0, 9), "pattern": [at(0, 11), at(0.01, 9)]}
    area = {"corners": [at(0.33, 10.5), at(2, 10.5), at(2, 12), at(0.33, 12)]}
    (items,) = missions(by_hand([lost()], [sortie(search)], no_fly=[area], speed=130))
    rows = banked(items, HOME, CALM)
    assert depths(area, rows[:, 0], rows[:, 1:]).max() <= 0


def test_a_contact_whose_error_nearly_fills_its_range_stays_a_contact(by_hand, missions, caplog):
    area = {**at(0.51, 5), "radius": 0.5}
    (items,) = missions(by_hand([lost(position_error=0.95)], [sortie({"vessel": "MOB"})], no_fly=[area], endurance=1))
    rows = flown(items, HOME, CALM, True)
    assert depths(area, rows[:, 0], rows[:, 1:]).max() < -0.05 and len(items) < 15 and "BREAKS" not in caplog.text


def test_a_long_pattern_is_flown_whole_and_its_ways_are_cleared(by_hand, missions, caplog):
    search, area = ladder(rungs=300, spacing=0.012), {**at(-1, 4), "radius": 0.02}
    front = by_hand([lost(error_growth=0.01)], [sortie(search)], no_fly=[area], sweep_width=0.05)
    (items,) = missions(front, max_items=650)
    kept = [one for one in places_of(items) if one["parameters"][1]]
    assert len(kept) == 600 and max(map(apart, kept, points_of(search))) < 0.001 and "BREAKS" not in caplog.text


def test_two_searches_that_meet_at_one_height_are_a_warning(by_hand):
    front = by_hand([lost()], [sortie(ladder()), sortie(ladder(), uav="UAV2")])
    flights = flights_of(front.scenario, front.plan(), "multicopter", Heights(60, levels={}))
    (notice,) = meeting_notices(front.scenario, flights)
    assert "UAV1 and UAV2 search for MOB AT THE SAME HEIGHT" in notice


@pytest.fixture(scope="module")
def solved():
    """Two UAVs on one drifting person, in a wind, round a rig, with a ship to call on.

    It is planned for no airframe, but with time for the climb and the descent of any.
    """
    vessels = [lost(motion={"course": 60, "speed": 2}), {"id": "Ship", **at(6, 4)}]
    limits = {"endurance": 1.2, "no_fly": [{**at(1.5, 11), "radius": 0.7}], "wind": {"from": 110, "speed": 18}}
    fleet = {"station": HOME, "uavs": 2, "speed": 80, "contact_range": 1, "sweep_width": 0.15}
    limits |= {"climb": "55 s", "descent": "100 s"}
    return solve(load_scenario(fleet | limits | {"vessels": vessels}), evaluations=200)


@pytest.mark.parametrize(("airframe", "banks"), [*((one, False) for one in AIRFRAMES), ("fixed-wing", True)])
def test_the_flown_missions_keep_the_planned_chance(airframe, banks, solved, missions, caplog):
    document, wind = scenario_document(solved.scenario), (110, 18 / 3.6)
    tracks = [
        banked(items, HOME, wind)
        if banks
        else flown(items, HOME, wind, airframe != "multicopter", *over_station(airframe, items[0].height))
        for items in missions(solved, airframe)
    ]
    planned = solved.plan().success["MOB"]
    assert 0.3 < planned < 0.9 and chance(tracks, document["vessels"][0], 0.15) >= 0.95 * planned
    assert "BREAKS" not in caplog.text
    for rows in tracks:
        assert depths(document["no_fly"][0], rows[:, 0], rows[:, 1:]).max() < 0
        assert rows[-1, 0] <= 1.2 * (1.02 if banks else 1)


@pytest.mark.parametrize("airframe", AIRFRAMES)
def test_ardupilot_keeps_the_chance_and_the_time_of_a_search_planned_for_its_airframe(airframe, load, tmp_path, caplog):
    """At the speeds at which turns were measured."""
    vessel, speed = {"id": "MOB", **at(0, 3), "position_error": 1.5}, 36 if airframe == "multicopter" else 79.2
    limits = {"endurance": 0.75, "reserve": 0.05, "wind": {"from": 110, "speed": 12}, "sweep_width": 0.15}
    document = {"station": HOME, "uavs": 1, "speed": speed, "contact_range": 0.2, "vessels": [vessel], **limits}
    front = solve(load_scenario(document, airframe=airframe), evaluations=200)
    rows = ArduPilot(airframe, load).take(*export_plan(front, tmp_path, "plan")).fly((110, 12 / 3.6))
    assert chance([rows], vessel, 0.15) >= 0.95 * front.plan().success["MOB"] > 0.3
    assert 3600 * rows[-1, 0] == pytest.approx(3600 * front.plan().routes[0].landing, abs=45)
    assert "BREAKS" not in caplog.text
