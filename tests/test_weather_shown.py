"""Grids of wind and vessels' tracks in the summary, the pictures, the page and the exports."""

import csv
import json
import re

import numpy as np
import pytest
from autopilot import airspeeds, flown, gap, mavsdk_loader
from by_hand import sortie, stated
from matplotlib.quiver import Quiver
from support import planar, read
from test_report import browser, centre_of, open_report  # noqa: F401

from deap_msr import export_plan, load_scenario, plot_routes, save
from deap_msr.model.notices import notices
from deap_msr.report.page import page_text
from deap_msr.report.summary import summary
from deap_msr.report.understanding import understood

STATION = {"lat": 27.0, "lon": -90.0}
LATITUDES, JET = [26.0, 26.5, 26.7, 26.9, 27.5], np.array([0.0, 0.0, 30.0, 5.0, 5.0])
ALOFT = 1.2
BEND = [{"time": time, "x": x, "y": y} for time, x, y in ((0, 30, 100), (0.5, 30, 110), (0.75, 40, 110))]


def jet(hours, lat):
    """km/h at the surface: a southerly along 26.7N, and a westerly that grows by the hour."""
    return 6 * hours + 1j * np.interp(lat, LATITUDES, JET)


def jet_aloft(hours, lon, lat):
    velocity = ALOFT * jet(hours, lat)
    return 270 - np.degrees(np.angle(velocity)), abs(velocity) / 3.6


@pytest.fixture
def grid(tmp_path):
    def entry(time, y, x, velocity, **more):
        nodes = np.broadcast_to(velocity, (len(time), len(y), len(x))) + 0j
        np.savez(tmp_path / "g.npz", time=time, y=y, x=x, east=nodes.real, north=nodes.imag, **more)
        return {"file": str(tmp_path / "g.npz")}

    return entry


@pytest.fixture
def through_jet(grid):
    def front(*routes, **settings):
        wind = grid([0, 5], LATITUDES, [-90], jet(np.array([0, 5])[:, None], LATITUDES)[..., None])
        vessels = [{"id": "A", "lat": 26.3, "lon": -90.0}, {"id": "B", "lat": 26.95, "lon": -90.0}]
        document = {"station": STATION, "uavs": 1, "speed": 70, "vessels": vessels, "wind": wind, "wind_aloft": ALOFT}
        return stated(document | settings, list(routes or [sortie("UAV1", "A")]))

    return front


@pytest.fixture(scope="module")
def load():
    with mavsdk_loader() as loader:
        yield loader


@pytest.mark.parametrize("airframe", ["multicopter", "fixed-wing"])
def test_a_mission_through_a_jet_is_on_time_within_its_airspeed(airframe, through_jet, load, tmp_path):
    front = through_jet()
    items = load(*export_plan(front, tmp_path, "plan", autopilot="px4", airframe=airframe))
    rows = flown(items, STATION, jet_aloft, airframe != "multicopter")
    route = front.plan().routes[0]
    assert rows[rows[:, 2].argmin(), 0] == pytest.approx(route.stops[0].arrival, abs=0.01)
    assert rows[-1, 0] == pytest.approx(route.landing, abs=0.001 if airframe == "multicopter" else 0.05)
    assert 3.6 * airspeeds(rows, jet_aloft) == pytest.approx(70, rel=0.04)
    # The ground speed changes by about 130 km/h in all, and each 2.8 km/h of that costs two items.
    assert len(items) < (110 if airframe == "multicopter" else 10)


def test_a_steady_grid_adds_no_items(grid, load, tmp_path):
    document = {"station": STATION, "uavs": 1, "speed": 70, "vessels": [{"id": "A", "lat": 26.3, "lon": -90.0}]}
    speeds = []
    for wind in (grid([0], [27], [-90], 20j), {"from": 180, "speed": 20}):
        front = stated(document | {"wind": wind}, [sortie("UAV1", "A")])
        items = load(*export_plan(front, tmp_path, "plan", autopilot="px4", airframe="multicopter"))
        speeds.append([item.parameters[1] for item in items if item.command == 178])
    assert speeds == [pytest.approx([50 / 3.6, 90 / 3.6], abs=0.001)] * 2


def test_runways_face_the_wind_at_the_missions_own_times(grid, load, tmp_path):
    """The second take-off is planned for 0.66 h, and the first mission's approach puts it off past the wind's turn."""
    wind = grid([0.665, 0.666], [27], [-90], np.array([2, -2j])[:, None, None])
    vessels = [{"id": name, "lat": 26.95, "lon": -90.0} for name in "AB"]
    document = {"station": STATION, "uavs": 1, "speed": 70, "sorties": 2, "vessels": vessels, "wind": wind}
    front = stated(document, [sortie("UAV1", "A"), sortie("UAV1", "B")])
    assert front.plan().routes[1].launch < 0.665
    paths = export_plan(front, tmp_path, "plan", autopilot="px4", airframe="fixed-wing")
    for items, blows_from in zip(map(load, paths), (270, 0), strict=True):
        for course in (gap(items[-1], items[0])[0], gap(items[-2], items[-1])[0]):
            assert (course - blows_from + 180) % 360 == pytest.approx(180, abs=0.1)


def test_a_mission_that_its_approach_keeps_aloft_past_max_wind_is_named(grid, tmp_path, caplog):
    document = {"station": STATION, "uavs": 1, "speed": 70, "vessels": [{"id": "A", "lat": 26.95, "lon": -90.0}]}
    wind = grid([0.162, 0.163], [27], [-90], np.array([2, 40])[:, None, None])
    at_once = {"climb": "1 s", "descent": "1 s"}  # A stock copter's would keep it aloft as well.
    front = stated(document | at_once | {"wind": wind, "max_wind": 30}, [sortie("UAV1", "A")])
    export_plan(front, tmp_path, "plan", airframe="multicopter")
    assert "BREAKS" not in caplog.text
    export_plan(front, tmp_path, "plan", airframe="fixed-wing")
    assert "BREAKS A LIMIT: UAV1 meets winds aloft of up to 40 km/h" in caplog.text


def test_the_flight_sheet_has_each_legs_wind_and_ground_speed(grid, tmp_path):
    """A southerly grows by 20 km/h each hour. The leg out takes 1 h, in a mean of 10 km/h."""
    wind = grid([0, 1], [0], [0], np.array([0, 20j])[:, None, None])
    front = stated(planar((0, 110), speed=100, wind=wind), [sortie("UAV1", "V1")])
    rows = csv.DictReader(export_plan(front, tmp_path, "csv")[0].read_text("utf-8-sig").splitlines())
    assert [(row["wind_from_deg"], row["wind_kmh"], row["ground_speed_kmh"]) for row in rows] == [
        ("", "", ""),
        ("180", "10.0", "110.0"),
        ("180", "20.0", "80.0"),
    ]


def test_layers_carry_every_bend_of_served_and_unserved_tracks(tmp_path):
    track = [{"time": n / 10, "lat": 26.3 + n % 2 / 100, "lon": -90 + n / 100} for n in range(11)]
    document = {"station": STATION, "uavs": 1, "speed": 70, "vessels": [{"id": one, "track": track} for one in "AB"]}
    front = stated(document, [sortie("UAV1", "A")])
    features = read(*export_plan(front, tmp_path, "geojson"))["features"]
    lines = [one["geometry"]["coordinates"] for one in features if one["properties"]["kind"] == "vessel_track"]
    bends = [[entry["lon"], entry["lat"]] for entry in track]
    assert np.array(lines) == pytest.approx(np.array([[*bends, bends[-1]]] * 2))
    assert export_plan(front, tmp_path, "kml")[0].read_text().count("-89.95000000,26.31000000") == 2


def test_the_summary_names_the_sources_and_the_strongest_wind(grid):
    sources = json.dumps([{"name": "gfs.grb", "variables": ["10u", "10v"], "begin": -6, "end": 48}])
    wind = grid([0, 9], [0, 50, 100], [0], np.array([10, 25, 10])[:, None], sources=sources)
    settings = {"speed": 100, "wind": wind, "wind_aloft": 1.2, "start": "2025-01-01T06:00Z", "max_wind": 45}
    document = planar((0, 100), **settings)
    document["vessels"].append({"id": "R", "track": BEND})
    front = stated(document, [sortie("UAV1", "V1")])
    text = summary(front)
    assert "Wind from gfs.grb (10u, 10v), 2025-01-01 00:00 UTC to 2025-01-03 06:00 UTC" in text
    assert "UAVs fly in 1.2 times that wind" in text
    assert re.search(r"Strongest wind aloft on the routes: 30 km/h \(UAV1 at .*, \(0, 50\)\)", text)
    echo = "\n".join(understood(front.scenario))
    assert "max_wind 45 km/h" in echo and "1 under way on a track, at up to 40 km/h" in echo


def test_a_grid_of_ones_own_is_described(grid):
    scenario = load_scenario(planar((0, 100), speed=100, current=grid([2], [0, 1, 2], [0, 1], 3)))
    assert "Current on a grid of 2 by 3 points, one step at 2 h, held constant; up to 3 km/h" in understood(scenario)


def test_gales_draw_one_warning_unless_a_grid_holds_the_wind(grid):
    storm = {"x": 0, "y": 100, "radius": 50, "radius_50kt": 10}
    document = planar((0, 100), (0, 60), speed=100, storms=[storm])

    def told(*routes, **settings):
        front = stated(document | settings, list(routes))
        return notices(front.scenario, front.plan())

    core, edge = sortie("UAV1", "V1"), sortie("UAV2", "V2")
    (gales,), (both,) = told(edge), told(core, edge)
    assert gales.startswith("Inside the storm's gale radius: UAV2 for 12 min.")
    assert "50-knot winds: UAV1 for 12 min." in both and "gale radius too: UAV2 for 12 min." in both
    assert all(text.count("--storm-wind") == text.count("--wind FILE") == 1 for text in (gales, both))
    calm = grid([0], [0], [0], 0)
    assert told(edge, wind=calm) == [] and "--storm-wind" not in told(core, wind=calm)[0]
    del document["speed"]
    assert told(edge) == []


def test_routes_outside_the_grid_are_named(grid, tmp_path, caplog):
    wind = grid([0, 1.5], [-1, 70], [-1, 1], 0)
    front = stated(planar((0, 100), (0, 60), speed=100, wind=wind), [sortie("UAV1", "V1"), sortie("UAV2", "V2")])
    export_plan(front, tmp_path, "csv")
    for text in (summary(front), caplog.text):
        assert "last step is at 1 h 30 min, and is merely held after that: UAV1 for 30 min." in text
        assert "edge of the wind's grid, where the wind is merely held: UAV1." in text


def test_the_summary_and_the_export_name_a_leg_over_land(tmp_path, caplog):
    vessels = [{"id": "A", "lat": 50.6, "lon": -5.2}]  # Across Cornwall.
    front = stated({"station": {"lat": 50.0, "lon": -4.6}, "uavs": 1, "vessels": vessels}, [sortie("UAV1", "A")])
    export_plan(front, tmp_path, "geojson")
    assert all("2 legs over land: UAV1 from " in text for text in (summary(front), caplog.text, page_text(front)))


@pytest.mark.parametrize("pole", [1, -1])
def test_round_a_pole_a_wind_from_it_points_away_from_it(pole):
    vessels = [{"id": str(lon), "lat": 87 * pole, "lon": lon} for lon in (60, 170, -80)]
    document = {"station": {"lat": 87 * pole, "lon": 0}, "uavs": 1, "speed": 100, "vessels": vessels}
    front = stated(document | {"wind": {"from": 90 - 90 * pole, "speed": 20}}, [sortie("UAV1", "60", "170", "-80")])
    arrows = plot_routes(front).findobj(Quiver)[0]
    outward = arrows.X + 1j * arrows.Y
    assert np.asarray(arrows.U + 1j * arrows.V) == pytest.approx(20 * outward / abs(outward))


def test_the_picture_shows_the_wind_aloft_where_it_is_known(grid):
    wind = grid([0], [0, 60], [-200, 200], np.array([0, 30j])[:, None])
    front = stated(planar((0, 100), speed=100, wind=wind, wind_aloft=2), [sortie("UAV1", "V1")])
    (arrows,) = plot_routes(front).findobj(Quiver)
    assert 50 < arrows.Y.max() <= 60 and np.asarray(arrows.V) == pytest.approx(arrows.Y, abs=1e-4)


def test_the_slider_turns_the_wind_and_moves_the_uav_at_its_ground_speed(open_report, grid, tmp_path):  # noqa: F811
    """The wind turns round at 1 h. So the UAV makes 150 km/h and then 50, reaches 200 km at 2 h, and lands at 3⅓."""
    wind = grid([0.999, 1.001], [0], [0], np.array([50j, -50j])[:, None, None])
    document = planar((0, 200), speed=100, wind=wind, endurance=5)
    document["vessels"].append({"id": "R", "track": BEND})
    save(stated(document, [sortie("UAV1", "V1")]), tmp_path / "out")
    page = open_report(tmp_path / "out")

    def arrows():
        turns = page.eval_on_selector_all("#map .wind", "all => all.map((one) => one.getAttribute('transform'))")
        return {round(float(re.search(r"rotate\((.*)\)", turn)[1])) for turn in turns}

    home, before = centre_of(page, "#map .uav"), arrows()
    page.fill("#time", "600")
    per_km = abs(centre_of(page, "#map .uav") - home) / 200
    assert (before, arrows()) == ({-90}, {90})
    page.fill("#time", "150")
    assert abs(centre_of(page, "#map .uav") - home) / per_km == pytest.approx(75, abs=0.5)
    wake = np.array(page.get_attribute("#map .wake", "points").split(","), float).view(complex)
    assert np.unique(((wake - home) / per_km).conj().round()).tolist() == [30 + 100j, 30 + 110j, 40 + 110j]
    assert "Wind aloft, 20 km/h" in page.text_content("#map") and "% stronger" in page.inner_text(".bears")
    assert page.locator(".stops tbody tr").last.inner_text().split()[-5:] == ["000°", "50", "km/h", "150", "km/h"]


def test_a_fine_grid_adds_little_to_the_page(grid):
    rng, axis = np.random.default_rng(1), np.linspace(-200, 200, 100)
    wind = grid(np.linspace(0, 3, 60), axis, axis, rng.uniform(-20, 20, (60, 100, 200)).view(complex))
    calm, windy = (stated(planar((0, 100), speed=100, **more), [sortie("UAV1", "V1")]) for more in ({}, {"wind": wind}))
    assert len(page_text(windy)) - len(page_text(calm)) < 100_000
