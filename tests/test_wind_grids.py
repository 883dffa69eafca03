"""Flying in a grid of wind: the model, the search and the stored result."""

import json
import math

import numpy as np
import pytest
from moving_oracle import datum, depths, towards
from oracle import displacement
from support import ALGORITHMS, planar, read
from weather_oracle import Weather, shifting_jet

from deap_msr import InputError, load_front, load_scenario, save, solve
from deap_msr.model.audit import stranded
from deap_msr.model.flight import fly, position_at
from deap_msr.model.limits import breaches
from deap_msr.model.notices import notices
from deap_msr.store.front_file import front_document
from deap_msr.store.scenario_document import scenario_document

HOURS, AXIS = np.arange(13.0), np.arange(-200, 201, 10.0)
ORIGIN = {"x": 0, "y": 0}


def straight_to_each(scenario):
    return fly(scenario, scenario.fleet[0], scenario.vessels, [vessel.position for vessel in scenario.vessels])


def gusty(seed, centre):
    """Random winds round a place, at uneven hours."""
    random, times = np.random.default_rng(seed), [-1, 1, 2, 4, 9]
    y, x = (
        (AXIS[::5], AXIS[::5]) if "x" in centre else (centre["lat"] + AXIS[::5] / 100, centre["lon"] + AXIS[::5] / 60)
    )
    return Weather(times, y, x, *random.normal([[[[15]]], [[[-10]]]], 10, (2, len(times), len(y), len(x))), aloft=1.2)


def gale(centre=100, radius=30, until=math.inf):
    """A northerly of 80 km/h round a point east of the station, and a calm elsewhere."""
    return Weather.of(lambda time, y, x: -80j * (np.hypot(x - centre, y) < radius) * (time <= until), HOURS, AXIS, AXIS)


def test_a_tailwind_that_grows_with_the_distance_is_flown_as_by_hand(tmp_path):
    weather = Weather.of(lambda time, y, x: x / 2, [0, 1], [-1, 1], [0, 100])
    route = straight_to_each(load_scenario(planar((100, 0), speed=100, **weather.keys(tmp_path))))
    assert route.stops[0].arrival == pytest.approx(2 * math.log(1.5), rel=1e-5)
    assert route.landing == pytest.approx(2 * math.log(1.5) + 2 * math.log(2), rel=1e-5)


def test_a_tailwind_that_grows_with_the_hour_is_flown_as_by_hand(tmp_path):
    weather = Weather.of(lambda time, y, x: 20 * time, [0, 2], [-1, 1], [0, 100], aloft=1.5)
    scenario = load_scenario(planar((115, 0), speed=100, **weather.keys(tmp_path)))
    route = straight_to_each(scenario)
    assert route.stops[0].arrival == pytest.approx(1, rel=1e-5)  # 100 t + 15 t²
    assert position_at(scenario, route, 0.5) == pytest.approx((53.75, 0), abs=1e-3)


def test_a_grid_of_one_cell_is_a_uniform_wind(tmp_path):
    np.savez(tmp_path / "one.npz", time=[5], y=[0], x=[0], east=[[[-30]]], north=[[[0]]])
    document = planar((30, 40), (-80, 10), speed=100, wind_aloft=1.2)
    gridded = straight_to_each(load_scenario(document | {"wind": {"file": str(tmp_path / "one.npz")}}))
    uniform = straight_to_each(load_scenario(document | {"wind": {"from": 90, "speed": 30}}))
    stronger = straight_to_each(load_scenario(document | {"wind": {"from": 90, "speed": 36}, "wind_aloft": 1}))
    assert gridded.landing == pytest.approx(stronger.landing, rel=1e-9) == uniform.landing


@pytest.mark.parametrize("algorithm", ALGORITHMS[:2])
@pytest.mark.parametrize("station", [ORIGIN, {"lat": 62.0, "lon": 4.0}, {"lat": -35.0, "lon": 179.6}], ids=str)
def test_every_limit_holds_when_flown_again_through_the_grid(station, algorithm, tmp_path):
    random, weather = np.random.default_rng(3), gusty(3, station)

    def near(km):
        return towards(station, random.uniform(0, 360), km * random.random())

    vessels = [{"id": f"V{n}", **near(120), "contact_range": n % 3} for n in range(12)]
    for vessel in vessels[:4]:
        vessel["motion"] = {"course": random.uniform(0, 360), "speed": 20}
    for vessel in vessels[4:8]:
        vessel["track"] = [{"time": t, **towards(vessel, 200 * t, 9 * t), "error": t / 2} for t in range(5)]
    storm = {"track": [{"time": 0, **towards(station, 0, 80), "radius": 35}]}
    storm["track"].append({"time": 5, **towards(station, 90, 90), "radius": 30})
    document = {"station": station, "uavs": 3, "speed": 100, "endurance": 3.5, "on_scene": 0.1, "max_wind": 50}
    document |= {"vessels": vessels, "no_fly": [storm], **weather.keys(tmp_path)}
    front = solve(load_scenario(document), algorithm, evaluations=300, max_plans=3)
    assert len(front.plan().unserved) <= 6
    for route in (route for plan in front_document(front)["plans"] for route in plan["routes"]):
        rows, arrivals = weather.flown(100, station, route, on_scene=0.1)
        assert [stop["arrival"] for stop in route["stops"]] == pytest.approx(arrivals, rel=1e-4)
        assert rows[-1, 0] <= 3.5
        assert abs(weather.at(*rows.T)).max() <= 50
        assert depths(storm, rows[:, 0], rows[:, :0:-1]).max() <= 0.01
        for stop in route["stops"]:
            vessel = vessels[int(stop["vessel"][1:])]
            reach = max(0, vessel["contact_range"] - ("track" in vessel) * min(2, stop["arrival"] / 2))
            assert abs(displacement(datum(vessel, stop["arrival"]), stop)) <= reach + 1e-6


@pytest.mark.parametrize("seed", [1, 2])
def test_the_search_finds_the_quickest_order_in_a_shifting_jet(seed, tmp_path):
    weather, document = shifting_jet(seed)
    front = solve(load_scenario(document | weather.keys(tmp_path)), evaluations=1500)
    quickest = weather.quickest(100, ORIGIN, document["vessels"], step=5)
    assert min(plan.objectives["mission_time"] for plan in front) == pytest.approx(quickest, rel=2e-3)


def test_a_route_goes_round_a_wind_past_max_wind(tmp_path):
    weather = gale()
    document = planar((190, 0), speed=100, **weather.keys(tmp_path))
    through = solve(load_scenario(document), evaluations=100).plan().routes[0]
    limited = load_scenario(document, max_wind=50)
    (route,) = front_document(solve(limited, evaluations=100))["plans"][0]["routes"]
    assert through.distance == 380 and "its max_wind is 50 km/h" in next(breaches(limited, through)).message
    assert abs(weather.at(*weather.flown(100, ORIGIN, route)[0].T)).max() <= 50


def test_a_vessel_in_too_strong_a_wind_is_unserved_until_it_drops(tmp_path):
    document = planar((100, 0), speed=100, endurance=3, max_wind=50, **gale(until=4).keys(tmp_path))
    ((_, reason),) = solve(load_scenario(document), evaluations=100).plan().unserved
    assert "the wind aloft over it is 80 km/h" in reason and "--allow-wait" in reason
    (route,) = solve(load_scenario(document, allow_wait=True), evaluations=100).plan().routes
    assert 4.375 < route.stops[0].arrival < 5  # It has dropped to 50 km/h at 4.375 h.


def test_no_uav_flies_where_the_wind_outruns_it(tmp_path):
    plan = solve(load_scenario(planar((100, 0), speed=75, **gale().keys(tmp_path))), evaluations=100).plan()
    assert "the fleet's highest airspeed is 75 km/h" in plan.unserved[0].reason


def test_max_wind_grounds_a_uav_by_the_wind_aloft():
    document = planar((9, 0), speed=100, max_wind=50, wind={"from": 0, "speed": 45})
    assert not load_scenario(document).grounded
    assert "54 km/h is past its max_wind of 50 km/h" in load_scenario(document, wind_aloft=1.2).grounded["UAV1"]


def test_an_airborne_uav_flies_past_max_wind_only_to_get_home(tmp_path):
    fleet = [{"id": "A", "airborne": {"x": 100, "y": 0}}]
    document = planar((50, 5), speed=100, max_wind=50, uavs=None, fleet=fleet, **gale().keys(tmp_path))
    front = solve(load_scenario(document), evaluations=100)
    assert [route.stops for route in front.plan().routes] == [()]
    assert "max_wind" in stranded(front.scenario, front.plan())[0]
    assert "winds of up to 80 km/h, past its max_wind" in notices(front.scenario, front.plan())[0]


def test_a_vessel_is_met_on_its_track_as_by_hand():
    track = [{"time": 0, "x": 100, "y": -50}, {"time": 0.5, "x": 130, "y": -40}, {"time": 3, "x": 130, "y": 110}]
    errors = [{**entry, "error": 4 * entry["time"]} for entry in track]
    for entries, contact_range in ((track, 0), (errors, 3)):  # The error has used up that range by then.
        document = planar(speed=100) | {"vessels": [{"id": "A", "track": entries, "contact_range": contact_range}]}
        (stop,) = solve(load_scenario(document), evaluations=100).plan().routes[0].stops
        hours = max(np.roots([100**2 - 60**2, 2 * 70 * 60, -(130**2 + 70**2)]))
        assert (stop.arrival, *stop.position) == pytest.approx((hours, 130, 60 * hours - 70))


def test_a_result_holds_its_grid_and_drops_an_earlier_one(tmp_path):
    out = tmp_path / "out"
    for weather in (gale(), gale(centre=-100)):
        front = solve(load_scenario(planar((50, 60), speed=100, **weather.keys(tmp_path))), evaluations=50)
        save(front, out, plots=False)
    (tmp_path / "wind.npz").unlink()
    document = read(out / "scenario.json")
    assert document["format"] == 3 and [path.name for path in out.glob("*.npz")] == [document["wind"]["file"]]
    assert np.load(out / document["wind"]["file"])["north"] == pytest.approx(weather.arrays["north"])
    assert load_front(out).scenario == front.scenario and load_front(out).plans == front.plans


def test_a_track_is_written_as_it_was_read():
    track = [{"time": -1.0, "x": 1.0, "y": 2.0, "error": 0.0}, {"time": 2.0, "x": 3.0, "y": 2.0, "error": 1.5}]
    document = json.loads(json.dumps(scenario_document(load_scenario(planar((1, 2, {"track": track}), speed=50)))))
    assert (document["format"], document["vessels"][0]["track"]) == (3, track)


@pytest.mark.parametrize(
    "vessel, message",
    [
        ({"track": [{"time": 0, **ORIGIN}], "motion": {"course": 0, "speed": 1}}, "both say where it goes"),
        ({"track": [{"time": 0, **ORIGIN, "error": 1}, {"time": 1, **ORIGIN}]}, r"track\[1\]: 'error' is missing"),
        ({"track": [{"time": 0, "lat": 1, "lon": 1}]}, "coordinates cannot be mixed"),
    ],
)
def test_a_bad_track_is_refused(vessel, message):
    with pytest.raises(InputError, match=message):
        load_scenario(planar((1, 2, vessel), speed=50))


@pytest.mark.parametrize(
    "change, message",
    [
        ({"north": None}, "has no north"),
        ({"x": [5, 1]}, "x: 1 follows 5; an axis must rise"),
        ({"east": np.zeros((2, 2))}, r"east: has the shape \(2, 2\)"),
        ({"east": np.full((1, 2, 2), np.nan)}, "east: 4 of its values are missing"),
        ({"east": np.full((1, 2, 2), 9999)}, "east: holds 9999 km/h"),
        ({"time": ["noon"]}, "must be plain numbers"),
        ({"time": np.array([None])}, "damaged"),
        ({"format": 2}, "reads up to format 1"),
        ({"east": np.zeros(6_000_001, np.int8)}, "the limit is 6,000,000"),
    ],
)
def test_a_bad_grid_is_refused(change, message, tmp_path):
    arrays = {"time": [0], "y": [-9, 9], "x": [-9, 9], "east": np.zeros((1, 2, 2)), "north": np.zeros((1, 2, 2))}
    np.savez(tmp_path / "bad.npz", **{name: array for name, array in (arrays | change).items() if array is not None})
    with pytest.raises(InputError, match=rf"bad\.npz: .*{message}"):
        load_scenario(planar((1, 2), speed=50, wind={"file": str(tmp_path / "bad.npz")}))
