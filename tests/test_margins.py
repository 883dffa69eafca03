"""Margins, and what is said of a UAV that cannot get home. UAVs fly at 100 km/h."""

import numpy as np
import pytest
from by_hand import sortie, stated
from support import planar

from deap_msr.model.flight import trail
from deap_msr.model.margins import tightest_margin
from deap_msr.model.notices import notices, stranded_notices
from deap_msr.model.track import Trail


def margin_of(vessel_keys=(), **settings):
    """Out to (0, 100) by 1 h, and back by 2 h."""
    front = stated(planar((0, 100, vessel_keys), speed=100, **settings), [sortie("UAV1", "V1")])
    return tightest_margin(front.scenario, front.plan().routes[0])


def eastward(x, y, radius=20):
    """At 20 km/h."""
    return {"name": "S", "track": [{"time": time, "x": x + 20 * time, "y": y, "radius": radius} for time in (0, 30)]}


@pytest.mark.parametrize(
    "vessel, settings, minutes, limit, subject",
    [
        ({}, {"endurance": 3, "reserve": 0.25}, 45, "endurance", ""),
        ({"deadline": 1.5}, {"endurance": 3}, 30, "deadline", "V1"),
        ({"deadline": 0.5}, {"endurance": 3, "allow_late": True}, 60, "endurance", ""),
        # The edge reaches the station at 2.5 h.
        ({}, {"endurance": 3, "no_fly": [eastward(-70, -0.01)]}, 30, "station", "no-fly area 'S'"),
        # The edge reaches (0, 50) at 2 h, and it is passed at 1.5 h. A little south, it is passed later: the least of
        # (60 - sqrt(400 - d * d)) / 20 - 1.5 - d / 100 is 1.5 - sqrt(1.04).
        ({}, {"no_fly": [eastward(-60, 50)]}, 60 * (1.5 - 1.04**0.5), "area", "no-fly area 'S'"),
        ({}, {"no_fly": [eastward(-41, 50, radius=1)]}, 60 * (0.55 - 1.04**0.5 / 20), "area", "no-fly area 'S'"),
        ({}, {"endurance": 3, "no_fly": [eastward(25, 50)]}, 60, "endurance", ""),  # It has passed.
    ],
)
def test_the_tightest_margin(vessel, settings, minutes, limit, subject):
    assert margin_of(vessel, **settings) == (pytest.approx(minutes, abs=0.05), limit, subject)


def test_a_route_without_limits_has_no_margin():
    assert margin_of(no_fly=[{"x": 50, "y": 50, "radius": 49}]) is None


def test_each_sortie_has_its_own_endurance():
    document = planar((0, 100), (0, 50), speed=100, endurance=2.5, sorties=2)
    front = stated(document, [sortie("UAV1", "V1"), sortie("UAV1", "V2")])
    assert [tightest_margin(front.scenario, route).minutes for route in front.plan().routes] == pytest.approx([30, 90])


def test_a_ship_sails_into_an_area_after_the_landing():
    ship = {"x": 0, "y": 0, "motion": {"course": 180, "speed": 20}}  # It is met at 2.5 h, and at the edge at 3 h.
    margin = margin_of(station=ship, no_fly=[{"x": 0, "y": -70, "radius": 10}])
    assert margin == (pytest.approx(30, abs=0.05), "station", "no-fly area 1")


def test_on_the_globe_a_route_that_is_flown_so_much_later_just_meets_the_area():
    track = [{"time": 0, "lat": 27, "lon": -92, "radius": 60}, {"time": 12, "lat": 30, "lon": -88, "radius": 110}]
    vessels = [{"id": "V1", "lat": 27.5, "lon": -90.2}]
    document = {"station": {"lat": 29.3, "lon": -90}, "uavs": 1, "speed": 100, "vessels": vessels}
    front = stated(document | {"no_fly": [{"track": track}]}, [sortie("UAV1", "V1")])
    scenario, (route,) = front.scenario, front.plan().routes
    minutes, flown = tightest_margin(scenario, route).minutes, trail(scenario, route, 1.0)
    delays = np.append(np.linspace(0, minutes - 0.2, 20), minutes + 0.2) / 60
    meets = [bool(scenario.no_fly[0].spells(Trail(flown.times + delay, flown.positions, True))) for delay in delays]
    assert meets == [False] * 20 + [True]


def stranded_notice(endurance, other=None, **settings):
    """Of a UAV that is 2 h from home."""
    stations = [{"id": "Home", "x": 0, "y": 0}, *([{"id": "Isle", "x": other, "y": 200}] if other else [])]
    fleet = [{"id": "U", "station": "Home", "airborne": {"x": 0, "y": 200}, "endurance": endurance, "reserve": 0.5}]
    document = planar((9, 9), speed=100, uavs=None, station=None, stations=stations, fleet=fleet, **settings)
    front = stated(document, [sortie("U")])
    found = stranded_notices(front.scenario, front.plan())
    assert notices(front.scenario, front.plan()) == found
    return " ".join(found)


def test_the_reserve_is_told_from_running_dry():
    assert stranded_notice(2.5) == ""
    assert "uses 12 min of its reserve of 30 min (it needs 2 h and has 2 h 18 min)" in stranded_notice(2.3)
    assert "RUNS DRY 15 min before the landing" in stranded_notice(1.75)
    assert "There is no other station that it can reach" in stranded_notice(1.75)


def test_another_station_is_named_only_if_it_can_be_reached():
    assert stranded_notice(1.75, other=100).endswith("It can still reach Isle in 1 h, with 15 min to spare.")
    assert stranded_notice(1.75, other=150).endswith("Isle in 1 h 30 min, using 15 min of its reserve.")
    assert "There is no other station" in stranded_notice(1.75, other=180)


def test_the_way_to_another_station_keeps_out_of_closed_areas():
    small, large = ([{"x": 50, "y": 200, "radius": radius}] for radius in (15, 49))
    assert "Isle in 1 h 05 min by a turn at (50, " in stranded_notice(1.75, other=100, no_fly=small)
    assert "closed areas bar Isle" in stranded_notice(1.75, other=100, no_fly=large)


def test_the_area_that_must_be_entered_is_named():
    notice = stranded_notice(9, no_fly=[eastward(-40, 0, radius=20)], start="2025-01-01T06:00Z")
    assert "it must enter no-fly area 'S' at 07:48 UTC (1 h 48 min)" in notice
