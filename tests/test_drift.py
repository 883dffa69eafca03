"""Objects that drift through grids, and strand."""

import json
import math

import numpy as np
import pytest

from deap_msr.inputs.plausibility import doubts
from deap_msr.model.environment import Environment, Wind
from deap_msr.model.flight import fly, plan_of
from deap_msr.model.geometry import LatLon, distances, line
from deap_msr.model.grid import Grid
from deap_msr.model.land import LANDS
from deap_msr.model.overland import land_notices, strandings
from deap_msr.model.swarm import Swarm, drift_steps
from deap_msr.store.grid_file import GridEntry
from deap_msr.store.scenario_document import scenario_document
from deap_msr.store.scenario_file import parse_scenario

GALE = {"from": 290, "speed": 55}
LEE_SHORE = {"lat": 50.5, "lon": -5.25, "object": "life-raft-no-ballast"}
ORIGIN = {"x": 0, "y": 0}
HOURS = np.linspace(0, 48, 481)


def field(name, velocity, time=(0,), y=(0,), x=(0,), geographic=False):
    """`velocity` takes a time and a place."""
    hours, north, east = np.meshgrid(time, y, x, indexing="ij")
    nodes = velocity(hours, east + 1j * north) + np.zeros(hours.shape)
    return GridEntry(name, Grid(np.array(time), np.array(y), np.array(x), nodes, geographic))


def adrift(*vessels, **settings):
    station = ORIGIN if "x" in vessels[0] else {"lat": vessels[0]["lat"], "lon": vessels[0]["lon"]}
    entries = [{"id": f"V{number}", "object": "buoy", **one} for number, one in enumerate(vessels, 1)]
    return parse_scenario({"station": station, "uavs": 1, "speed": 100, "vessels": entries, **settings}, "drift")


def places(vessel, times):
    return vessel.track.positions_at(times) @ (1, 1j)


def test_a_buoy_goes_round_an_eddy_whatever_the_wind():
    eddy = field("current", lambda _, place: 0.2j * place, y=(-50, 50), x=(-50, 50))
    (buoy,) = adrift({"x": 10, "y": 0, "seen": -3}, current=eddy, wind=GALE).vessels
    assert abs(places(buoy, HOURS) - 10 * np.exp(0.2j * (HOURS + 3))).max() < 0.08
    assert buoy.motion is None and len(buoy.waypoints) < 100
    assert buoy.error(10) == pytest.approx(13 * 2, abs=0.001)


def test_each_object_goes_with_the_tide_from_its_own_fix():
    tide = field("current", lambda time, _: 3 * np.cos(time / 2), time=np.arange(-10, 50, 0.05))
    for buoy in adrift(ORIGIN, ORIGIN | {"seen": -7.1}, current=tide).vessels:
        assert abs(places(buoy, HOURS) - 6 * (np.sin(HOURS / 2) - math.sin(buoy.seen / 2))).max() < 0.05


@pytest.mark.parametrize("kind", ["person", "life-raft", "sailboat"])
@pytest.mark.parametrize("place", [ORIGIN, {"lat": 0.0, "lon": 179.95}])
def test_an_even_grid_drifts_as_a_uniform_wind(kind, place):
    vessel = place | {"object": kind, "seen": -1, "position_error": 0.5}
    even = field("wind", lambda *_: Wind(290, 55).velocity, geographic="lat" in place)
    (tracked,), (steady,) = adrift(vessel, wind=even).vessels, adrift(vessel, wind=GALE).vessels
    assert steady.motion and not steady.waypoints and len(tracked.waypoints) == 2
    assert line(tracked.track.position_at(20), steady.track.position_at(20))[0] < 0.03
    assert tracked.error(20) == pytest.approx(steady.error(20), rel=0.002)


def test_the_error_grows_with_the_wind_on_the_way_unless_it_is_stated():
    rising = field("wind", lambda time, _: np.where(time > 10, 70, 10), time=(10, 10.001))
    person = ORIGIN | {"object": "person"}
    derived, stated = adrift(person, person | {"error_growth": 0.1}, wind=rising).vessels
    light, strong = (adrift(person, wind={"from": 270, "speed": speed}).vessels[0].error_growth for speed in (10, 70))
    assert derived.error(15) == pytest.approx(10 * light + 5 * strong, abs=0.05)
    assert stated.error(15) == pytest.approx(1.5)


def test_a_track_lasts_as_long_as_the_fleet_can_fly_in_500_entries():
    tide = field("current", lambda time, _: 3 * np.exp(0.5j * time), time=np.arange(400.0))
    (buoy,) = adrift(ORIGIN, current=tide, endurance=30, sorties=10, turnaround=1).vessels
    assert buoy.waypoints[-1].time == 309 and 400 < len(buoy.waypoints) <= 500


def test_a_raft_strands_on_the_north_coast_of_cornwall():
    scenario = adrift(LEE_SHORE | {"seen": -4}, wind=GALE)
    (raft,), (steady,) = scenario.vessels, adrift(ORIGIN | {"object": LEE_SHORE["object"]}, wind=GALE).vessels
    time, beach, error = raft.waypoints[-1]
    assert line(beach, LatLon(50.453, -5.045))[0] < 0.5  # Watergate Bay.
    assert line(raft.position, beach) == pytest.approx((steady.motion.speed * (time + 4), 110), abs=0.1)
    assert raft.error(40) == error == pytest.approx(steady.error(time + 4), rel=0.002)
    assert strandings(scenario) == {"V1": time}
    route = fly(scenario, scenario.fleet[0], [raft], [raft.position])
    assert "Ashore by the arrival, or soon after: V1 (at " in land_notices(scenario, plan_of(scenario, [route], []))[0]


def test_a_stranding_counts_only_within_the_time_that_matters():
    far_out = LEE_SHORE | {"lat": 50.8, "lon": -6.5}
    assert scenario_document(adrift(far_out, wind=GALE))["format"] == 2
    assert 24 < strandings(adrift(far_out, wind=GALE, endurance=40))["V1"] < 40


def test_a_vessel_under_way_keeps_its_motion():
    (vessel,) = adrift(LEE_SHORE | {"motion": {"course": 110, "speed": 9}}, wind=GALE).vessels
    assert vessel.motion == (110, 9) and not vessel.waypoints


def test_a_fix_on_the_beach_drifts_to_sea_but_not_over_the_land():
    beach = LEE_SHORE | {"lat": 50.453, "lon": -5.04}
    assert 0.2 < LANDS[0].km_inland(np.array([[50.453, -5.04]]))[0] < 1
    seaward, landward = adrift(beach, wind={"from": 110, "speed": 20}), adrift(beach, wind=GALE)
    assert seaward.vessels[0].motion.course == pytest.approx(290) and not strandings(seaward)
    assert not landward.vessels[0].track.moves and strandings(landward) == {"V1": 0}
    assert not [*doubts(seaward), *doubts(landward)]


@pytest.mark.parametrize("direction", [0, 90, 180, 270])
def test_a_fix_well_inland_stays_there_with_a_warning(direction):
    scenario = adrift(LEE_SHORE | {"lat": 50.21, "lon": -5.3}, wind={"from": direction, "speed": 50})
    assert scenario.vessels[0].track.position_at(10) == (50.21, -5.3)
    assert list(doubts(scenario)) == ["The fix of V1 is inland, where nothing drifts. Check the position."]


def test_no_track_crosses_land_and_all_read_back_the_same():
    rng, land = np.random.default_rng(3), LANDS[0]
    fixes = rng.uniform((56.8, -7), (57.6, -5.6), (150, 2))
    vessels = [
        {"lat": lat, "lon": lon, "object": "kayak", "seen": -rng.uniform(0, 5)}
        | ({"error_growth": 0} if lat > 57.4 else {})
        for lat, lon in fixes[~land.covers(fixes)].tolist()
    ]
    tide = field("current", lambda time, _: 2 * np.exp(0.5j * time), time=np.arange(-5.0, 50), geographic=True)
    scenario = adrift(*vessels, current=tide, wind={"from": 200, "speed": 20})
    assert max(land.km_inland(one.track.positions_at(HOURS)).max() for one in scenario.vessels) < 0.04
    ended = {one.id: one.waypoints[-1].time for one in scenario.vessels if one.waypoints[-1].time < 48}
    assert strandings(scenario) == ended and 10 < len(ended) < len(vessels)
    stored = json.loads(json.dumps(scenario_document(scenario) | {"current": None})) | {"current": tide}
    assert parse_scenario(stored, "drift") == scenario


def test_particles_have_their_own_leeway_and_current_error():
    slopes, errors = np.array([2, 2 + 1j, 0]), np.array([0, 0, 0.5j])
    swarm = Swarm(np.zeros((3, 2)), np.zeros(3), slopes, np.zeros(3, complex), errors)
    *_, last = drift_steps(swarm, Environment(Wind(270, 50)), None, until=10)
    assert last.positions == pytest.approx(np.array([[10, 0], [10, -5], [0, 5]]))


def test_a_drift_past_the_pole_keeps_its_speed():
    current = field("current", lambda *_: 2 + 1j, geographic=True)
    track = adrift({"lat": 89.5, "lon": 10}, current=current).vessels[0].track
    assert distances(track.positions[:-1], track.positions[1:], True).sum() == pytest.approx(48 * 5**0.5, rel=0.01)


def test_doubts_about_weather_know_grids_and_tracks():
    gentle, torrent = (field("current", lambda *_, speed=speed: speed, geographic=True) for speed in (1, 90))
    at_sea = {"lat": 40, "lon": -40}
    assert not list(doubts(adrift(at_sea, current=gentle)))
    assert "the current reaches 90 km/h" in next(doubts(adrift(at_sea, current=torrent)))
    assert "give --current" in next(doubts(adrift(at_sea, wind=GALE)))
    jump = [{"time": 0, **at_sea}, {"time": 1, "lat": 45, "lon": -40}]
    assert "Implausible speed: V1" in next(doubts(adrift(at_sea | {"track": jump})))
