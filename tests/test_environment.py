"""Tracks and the environment, against answers worked out by hand."""

import numpy as np
import pytest
from support import planar

from deap_msr import load_scenario
from deap_msr.model.areas import Circle, Polygon, Round
from deap_msr.model.drift import drift
from deap_msr.model.environment import Environment, Wind
from deap_msr.model.flight import fly, trail
from deap_msr.model.geometry import LatLon, Point, legs
from deap_msr.model.scenario import Vessel
from deap_msr.model.track import Motion, Trail

ORIGIN = Point(0, 0)
EASTERLY = Environment(Wind(direction=90, speed=30))
KM_PER_DEGREE_OF_EQUATOR = 111.319490793


def test_a_vessels_track_runs_from_when_it_was_seen():
    track = Vessel("V", Point(1, 2), motion=Motion(90, 10), seen=-0.5, position_error=1, error_growth=2).track
    assert track.position_at(1.5) == pytest.approx((21, 2))
    assert track.positions_at(np.array([-0.5, 0])) == pytest.approx(np.array([[1, 2], [6, 2]]))
    assert (track.radius_at(1.5), track.top_speed, track.moves) == (5, 10, True)
    part = track.during(1, 3, spacing=15)
    assert part.times.tolist() == [1, 2, 3]
    assert part.position_at(2.5) == pytest.approx((31, 2))
    assert part.radius_at(2.5) == pytest.approx(7)


def test_a_track_on_the_globe_follows_its_geodesic():
    track = Vessel("V", LatLon(0, 179.5), motion=Motion(90, KM_PER_DEGREE_OF_EQUATOR)).track
    assert track.position_at(1) == pytest.approx((0, -179.5), abs=1e-8)
    assert track.during(0, 1, spacing=500).position_at(0.75) == pytest.approx((0, -179.75), abs=1e-8)


def test_a_circles_track_is_linear_between_its_entries_and_constant_outside():
    track = Round((Circle(1, ORIGIN, 10), Circle(3, Point(6, 8), 20), Circle(4, Point(6, 9), 20))).trail
    assert [track.position_at(time) for time in (0, 2, 9)] == [(0, 0), (3, 4), (6, 9)]
    assert [track.radius_at(time) for time in (0, 2, 9)] == [10, 15, 20]
    assert (track.top_speed, track.moves) == (5, True)
    assert track.during(2, 3.5).times.tolist() == [2, 3, 3.5]


def test_a_uavs_track_rests_while_it_is_on_scene():
    scenario = load_scenario(planar((100, 0), speed=50, on_scene=1))
    route = fly(scenario, scenario.fleet[0], scenario.vessels, [Point(100, 0)])
    track = trail(scenario, route, spacing=10)
    assert [track.position_at(time).x for time in (1, 2.5, 4, 9)] == [50, 100, 50, 0]


def test_every_way_to_time_a_leg_follows_the_wind_triangle():
    corners = np.array([[0.0, 0], [0, 40], [40, 40], [0, 40]])  # Across the wind, into it, and with it.
    flown = legs(corners[:-1], corners[1:], geographic=False)
    assert EASTERLY.ground_speeds(50, flown, 0) == pytest.approx([40, 20, 80])
    assert EASTERLY.arrivals(50, flown, 1, stays=np.array([0, 0.25, 0])) == pytest.approx([1, 2, 4.25, 4.75])
    assert EASTERLY.arrival(50, ORIGIN, Point(40, 0), departure=1) == pytest.approx(3)
    assert Environment().ground_speeds(50, flown, 0).tolist() == [50, 50, 50]


def test_drift_takes_the_wind_and_the_current_from_the_environment():
    environment = Environment(Wind(direction=270, speed=50), Motion(course=90, speed=2))
    motion, _ = drift("person", environment, ORIGIN, 0)
    assert motion == pytest.approx((90, 2 + 0.0096 * 50))


def test_closed_areas_are_asked_at_a_place_and_a_time():
    passing = Round((Circle(0, Point(-20, 0), 5), Circle(4, Point(20, 0), 5)), "Squall")
    square = Polygon((Point(10, -1), Point(30, -1), Point(30, 1), Point(10, 1)))
    environment = Environment(closed_areas=(passing, square))
    assert [environment.closed_at(ORIGIN, time) for time in (1, 2, 3)] == [[], ["no-fly area 'Squall'"], []]
    assert environment.closed_at(Point(12, 0), 0) == ["no-fly area 2"]
    ((title, spells),) = environment.closures(Trail.at_rest(ORIGIN, 0, 4))
    assert title == "no-fly area 'Squall'"
    assert spells == [pytest.approx((1.5, 2.5), abs=1e-3)]
