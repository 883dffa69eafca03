"""`--storm-wind`, held against the radii of the reports and against the published formulas."""

import json
import math

import numpy as np
import pytest
from pyproj import Geod
from support import planar

from deap_msr import InputError, load_scenario
from deap_msr.inputs.weather.storm_axes import USUAL_NODES
from deap_msr.model.grid import Grid, Source
from deap_msr.planner.checkpoint import digest
from deap_msr.store.grid_file import GridEntry
from deap_msr.store.scenario_document import scenario_document

KNOT = 1.852
RADII = {34: (150, 120, 80, 100), 50: (90, 70, 50, 60), 64: (50, 40, 30, 35)}
QUADRANTS = {f"{knots}kt": [KNOT * miles for miles in radii] for knots, radii in RADII.items()}
SLACK = {34: 1.0, 50: 1.0, 64: 3.5}
"""Knots. At high latitudes the peak lies a cell or two inside the 64-knot radius, and the grid rounds that cliff."""
SIDES = ("NORTHEAST", "SOUTHEAST", "SOUTHWEST", "NORTHWEST")
ADVISORY_RADII = "".join(f"{kt} KT... {a}NE {b}SE {c}SW {d}NW.\n" for kt, (a, b, c, d) in reversed(RADII.items()))
WARNING_RADII = "".join(
    f"RADIUS OF 0{knots} KT WINDS - "
    + " ".join(f"{r:03} NM {side} QUADRANT\n" for r, side in zip(radii, SIDES, strict=True))
    for knots, radii in reversed(RADII.items())
)
REPORTS = {
    "advisory": "HURRICANE TEST FORECAST/ADVISORY NUMBER 1 AL012020\n1200 UTC WED AUG 26 2020\n"
    f"CENTER LOCATED NEAR 25.0N 90.0W AT 26/1200Z\nMAX SUSTAINED WINDS 100 KT\n{ADVISORY_RADII}",
    "warning": "TYPHOON 01W (TEST) WARNING NR 001\nWARNING POSITION:\n261200Z --- NEAR 25.0N 90.0W\n"
    f"MAX SUSTAINED WINDS - 100 KT\n{WARNING_RADII}REMARKS: 26AUG20",
    "atcf": "".join(
        f"AL, 01, 2020082612, , BEST, 0, 250N, 900W, 100, 950, HU, {knots}, NEQ, {', '.join(map(str, radii))},\n"
        for knots, radii in RADII.items()
    ),
    "hurdat": "AL012020, TEST, 1,\n20200826, 1200, , HU, 25.0N, 90.0W, 100, 950, "
    + ", ".join(str(miles) for radii in RADII.values() for miles in radii),
}


def mission(lat=25, lon=-90, **more):
    place = {"lat": lat + 4, "lon": lon}
    return {"station": place, "uavs": 1, "speed": 200, "endurance": 8, "vessels": [{"id": "V", **place}], **more}


def storm(lat=25, lon=-90, **more):
    return {"lat": lat, "lon": lon, "radius": 150 * KNOT, "peak_wind": "100 kt", "quadrants": QUADRANTS, **more}


def seen_from(lat, lon, bearing, km):
    """A place, and the course there of the line from the centre."""
    lon, lat, back = Geod(ellps="WGS84").fwd(lon, lat, bearing, 1000 * km)
    return (lat, lon), back + 180


def knots_at(scenario, place, time=0.0):
    return complex(scenario.wind.at(time, np.array([place], float))[0]) / KNOT


def assert_goes_through_the_radii(scenario, lat, lon, time=0.0):
    for knots, radii in RADII.items():
        for bearing, miles in zip((45, 135, 225, 315), radii, strict=True):
            place, _ = seen_from(lat, lon, bearing, 0.85 * KNOT * miles)
            assert abs(knots_at(scenario, place, time)) == pytest.approx(knots, abs=SLACK[knots]), bearing


@pytest.mark.parametrize("kind", REPORTS)
def test_each_kind_of_report_gives_a_wind_through_its_radii(kind, write):
    scenario = load_scenario(mission(), storm=write("storm.txt", REPORTS[kind]), storm_wind=True)
    assert_goes_through_the_radii(scenario, 25, -90)
    assert scenario.wind.top_speed / KNOT == pytest.approx(100, abs=3)
    assert scenario.wind_aloft == 1.2
    assert load_scenario(scenario_document(scenario)) == scenario


def test_without_the_option_a_storm_is_stored_as_circles(write):
    scenario = load_scenario(mission(), storm=write("storm.txt", REPORTS["advisory"]))
    document = scenario_document(scenario)
    circles = {"name": "Test", "lat": 25.0, "lon": -90.0, "radius": 277.8, "radius_50kt": 166.68, "radius_64kt": 92.6}
    assert document["format"] == 2
    assert digest(scenario) == digest(load_scenario(mission(storms=[circles])))


@pytest.mark.parametrize(
    "text, miles",
    [
        (REPORTS["atcf"].replace("34, NEQ", "34, SWQ"), (80, 100, 150, 120)),
        (REPORTS["atcf"].replace("34, NEQ", "34, AAA"), (150, 150, 150, 150)),
        (REPORTS["atcf"].replace("34, NEQ, 150, 120, 80, 100", "34, EES, 150, 120, 0, 0"), (150, 150, 120, 120)),
        (
            REPORTS["warning"].replace(
                WARNING_RADII, "RADIUS OF 035 KT WINDS - 150 NM SOUTH SEMICIRCLE 090 NM ELSEWHERE "
            ),
            (90, 150, 150, 90),
        ),
    ],
)
def test_older_reports_name_their_sides_otherwise(text, miles, write):
    scenario = load_scenario(mission(), storm=write("storm.txt", text), storm_wind=True)
    assert scenario.storms[0].quadrants[0] == pytest.approx([KNOT * one for one in miles])


@pytest.mark.parametrize("lat, lon", [(25, -90), (-18, 179.5), (-18, -179.5), (40, 0), (60, 0)])
def test_it_turns_with_its_hemisphere_and_flows_in(lat, lon):
    scenario = load_scenario(mission(lat, lon, storms=[storm(lat, lon)]), storm_wind=True)
    assert_goes_through_the_radii(scenario, lat, lon)
    for bearing in range(0, 360, 50):
        place, outward = seen_from(lat, lon, bearing, 200)
        wind = knots_at(scenario, place)
        course = math.degrees(math.atan2(wind.real, wind.imag))
        assert math.remainder(course - outward, 360) == pytest.approx(-math.copysign(112.6, lat), abs=0.5)


def test_the_peak_lies_at_willoughbys_radius_and_the_outer_wind_falls_with_the_root():
    scenario = load_scenario(mission(storms=[storm()]), storm_wind=True)
    kms = np.arange(5.0, 60.0, 0.5)
    speeds = [abs(knots_at(scenario, seen_from(25, -90, 45, km)[0])) for km in kms]
    assert kms[np.argmax(speeds)] == pytest.approx(46.4 * math.exp(-0.0155 * 51.44 / 0.9 + 0.0169 * 25), abs=3)
    assert abs(knots_at(scenario, seen_from(25, -90, 45, 4 * 0.85 * 150 * KNOT)[0])) == pytest.approx(17, abs=0.3)


def test_a_moving_storm_keeps_its_radii_across_180_and_its_eye_has_a_share_of_its_motion():
    track = [{"time": time, **storm(-18, lon)} for time, lon in ((0, 179), (12, -178))]
    scenario = load_scenario(mission(-18, 179, storms=[{"track": track}]), storm_wind=True)
    assert scenario.wind.velocity.size <= USUAL_NODES
    for time in (0.0, 3.37, 9.9):
        assert_goes_through_the_radii(scenario, -18, 179 + time / 4, time)
    eastward = Geod(ellps="WGS84").inv(179, -18, -178, -18)[2] / 1000 / 12 / KNOT
    turned_clockwise = 0.55 * eastward * np.exp(-1j * math.radians(20))
    assert knots_at(scenario, (-18, 180.5), 6.0) == pytest.approx(turned_clockwise, abs=1.0)


def test_a_quadrant_without_a_radius_stays_below_that_wind():
    weak = storm(peak_wind="45 kt", quadrants={"34kt": [200, 200, 0, 200]})
    scenario = load_scenario(mission(storms=[weak]), storm_wind=True)
    assert 30 < max(abs(knots_at(scenario, seen_from(25, -90, 225, km)[0])) for km in range(5, 300, 5)) < 34.5


def test_each_of_two_storms_keeps_its_winds():
    scenario = load_scenario(mission(storms=[storm(25, -95), storm(25, -84)]), storm_wind=True)
    assert_goes_through_the_radii(scenario, 25, -95)
    assert_goes_through_the_radii(scenario, 25, -84)


def test_a_uniform_wind_holds_far_off_and_is_not_added_to_the_storms():
    scenario = load_scenario(mission(storms=[storm()]), wind="270/20 kt", storm_wind=True)
    assert_goes_through_the_radii(scenario, 25, -90)
    assert knots_at(scenario, (31, -90)) == pytest.approx(20, abs=1e-3)
    assert load_scenario(scenario_document(scenario), storm_wind=True) == scenario


def forecast_with_a_storm():
    """Its storm is 50 km east of the reported one, in a westerly that grows northward."""
    y, x = np.arange(15, 40.1, 0.25), np.arange(-105, -74.9, 0.25)
    offset = (x + 89.5) * 101 + 1j * (y[:, None] - 25) * 111
    velocity = y[:, None] + 1j * offset / 60 * 250 * np.exp(-abs(offset) / 60)
    grid = Grid(np.array([0.0, 48]), y, x, np.array([velocity] * 2), True, (Source("gfs.grb", ("u", "v"), 0, 48),))
    return GridEntry("wind", grid)


def test_a_forecasts_storm_is_not_counted_twice():
    scenario = load_scenario(mission(storms=[storm()], wind=forecast_with_a_storm()), storm_wind=True)
    assert_goes_through_the_radii(scenario, 25, -90)
    assert KNOT * knots_at(scenario, (33.1, -90.1)) == pytest.approx(33.1, abs=0.01)
    assert [source.name for source in scenario.wind.sources] == ["gfs.grb", "storm 1"]


@pytest.mark.parametrize("other", [None, {"from": 270, "speed": 30}, forecast_with_a_storm()], ids=type)
def test_a_newer_report_leaves_no_ghost(other, write):
    first = load_scenario(mission(storms=[storm()], wind=other), storm_wind=True)
    newer = write("storm.txt", REPORTS["advisory"].replace("90.0W", "84.0W"))
    second = load_scenario(scenario_document(first), storm=newer)
    afresh = load_scenario(mission(wind=other), storm=newer, storm_wind=True)
    assert_goes_through_the_radii(second, 25, -84)
    ring = [seen_from(25, -90, bearing, 30)[0] for bearing in range(0, 360, 45)]
    assert max(abs(knots_at(second, place)) for place in ring) < 22
    if not isinstance(other, GridEntry):
        assert second.wind == afresh.wind
    assert knots_at(second, (31.5, -90)) == pytest.approx(knots_at(afresh, (31.5, -90)), abs=1.0)


def test_radii_alone_serve_with_a_warning(caplog):
    scenario = load_scenario("gulf-moving", storm_wind=True)
    assert "storm Laura has no peak wind" in caplog.text
    assert scenario.wind.top_speed / KNOT == pytest.approx(125, abs=10)  # As its advisory forecast.
    assert abs(knots_at(scenario, seen_from(27, -92, 135, 0.85 * 185.2)[0])) == pytest.approx(50, abs=1)


def test_a_storm_on_the_plane_turns_anticlockwise(caplog):
    document = planar((30, 0), speed=200, storms=[{"x": 100, "y": 0, "radius": 20}])
    wind = knots_at(load_scenario(document, storm_wind=True), (117, 0))
    assert wind == pytest.approx(34 * np.exp(1j * math.radians(112.6)), abs=0.5)
    assert "has x and y, so it turns anticlockwise" in caplog.text


@pytest.mark.parametrize(
    "document, message",
    [
        (mission(), "--storm-wind: there is no storm"),
        (mission(storms=[storm()], speed=None, endurance=None), "needs a speed"),
        (mission(storms=[storm()] * 21), "21 storms; the limit is 20"),
        (mission(storms=[storm(peak_wind=900)]), "peak_wind: 900 is past the limit"),
        (mission(storms=[storm(quadrants={"34kt": [1, 2]})]), "quadrants: 34kt: .* must give four radii"),
    ],
)
def test_bad_input(document, message):
    with pytest.raises(InputError, match=message):
        load_scenario(document, storm_wind=True)


def test_a_peak_on_a_track_is_of_format_3():
    scenario = load_scenario(mission(storms=[{"track": [{"time": 0, **storm()}]}]))
    assert json.loads(json.dumps(scenario_document(scenario)))["format"] == 3
