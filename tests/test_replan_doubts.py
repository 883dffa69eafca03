"""What a replan says where it takes something on trust, or cannot go on."""

import pytest
from support import planar, solved

from deap_msr import InputError, load_scenario, replan, summary

SWIMMER = [{"id": "N", "x": -150, "y": 0, "object": "person"}]
QUICK = {"evaluations": 100}


@pytest.fixture(scope="module")
def front():
    """UAV1 is over its vessel at 1.5 h, and lands at 3 h."""
    stations = [{"id": "base", "x": 0, "y": 0}, {"id": "rig", "x": 0, "y": 900}]
    return solved(planar((150, 0), station=None, stations=stations, uavs=1, speed=100, endurance=4, reserve=0.5))


def test_a_new_casualty_is_not_called_unreachable_while_the_uav_could_fly_again(front):
    ((_, reason),) = replan(front, after=2, vessels=SWIMMER, **QUICK).plan().unserved
    assert reason.startswith("no flight to it was found") and reason.endswith("at 3 h: give --sorties 2")
    assert not replan(front, after=2, vessels=SWIMMER, sorties=2, **QUICK).plan().unserved


@pytest.mark.parametrize("endurance, lands", [(1.4, True), (0.9, False)])
def test_a_uav_that_only_uses_its_reserve_is_expected_back(front, endurance, lands, caplog):
    short = replan(front, after=2, vessels=SWIMMER, sorties=2, fleet=[{"id": "UAV1", "endurance": endurance}], **QUICK)
    assert short.plan().unserved[0].reason.endswith("at 3 h: replan once UAV1 has landed") == lands
    assert ("find it another landing" in summary(short)) != lands
    assert not replan(short, after=1.2, **QUICK).plan().unserved
    assert ("UAV1 could not get home in the last plan" in caplog.text) != lands


def test_a_uav_that_cannot_have_got_there_draws_a_warning(front, caplog):
    replan(front, after=1, fleet=[{"id": "UAV1", "x": 120, "y": 30, "station": "rig"}], **QUICK)
    assert "cannot have flown" not in caplog.text and "already" not in caplog.text
    replan(front, after=1, fleet=[{"id": "UAV1", "x": -1200, "y": 0}], **QUICK)
    assert "UAV1 is reported 1200.0 km from where the last plan began" in caplog.text.replace(",", "")
    replan(front, after=5, vessels=SWIMMER, fleet=[{"id": "UAV1", "station": "rig"}], **QUICK)
    assert "UAV1 is on the ground, and is taken to be at rig already" in caplog.text


def test_a_wind_that_outruns_a_uav_names_it_and_the_way_on(front):
    with pytest.raises(InputError, match=r"^--wind: UAV1 cannot be planned home in a wind of 110 km/h.*--lost UAV1 "):
        replan(front, after=1, wind="090/110 km/h")


def test_a_ship_turns_where_it_is():
    ship = {"id": "cutter", "x": 0, "y": 0, "motion": {"course": 90, "speed": 20}}
    front = solved(planar((150, 0), station=None, stations=[ship], speed=100))
    news = {"stations": [{"id": "cutter", "motion": {"course": 0, "speed": 10}}]}
    (station,) = replan(front, after=1, fleet=news, **QUICK).scenario.stations
    assert station.position_at(2) == pytest.approx((20, 20))


def test_a_weight_left_over_from_before_a_capsize_draws_a_warning(caplog):
    load_scenario(planar((1, 0, {"object": "person", "weight": 2}), (2, 0, {"persons": 10}), speed=100))
    assert "The weight given for V1, in the water, is less than" in caplog.text


def test_the_summary_says_how_to_bring_a_vessel_forward_where_some_are_left_out():
    document = planar((100, 0), (-100, 0), uavs=1, speed=100, endurance=2, objectives=["waiting"])
    assert "give a vessel a deadline" in " ".join(summary(solved(document)).split())
    assert "deadline" not in summary(solved(document | {"uavs": 2}))
