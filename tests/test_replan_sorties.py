"""Replans through sorties, climbs, holds and ships, against timetables worked by hand."""

import random

import pytest
from oracle import WGS84
from support import planar

from deap_msr import load_front, load_scenario, replan, save, solve
from deap_msr.inputs.news.flying_on import News, flown_on
from deap_msr.model.flight import fly, next_sortie, plan_of
from deap_msr.model.geometry import Point
from deap_msr.model.plan import Front
from deap_msr.planner.rest_of_plan import rest_of

# Sortie 1: up until 0.1, on scene at V1 from 1.1 to 1.3, and down from 2.3 to 2.5.
# Sortie 2: off at 3, at V2 at 4.1, and down at 5.5.
TWICE = planar((0, 100, {"deadline": 1.2}), (0, -100), uavs=1, speed=100, endurance=3, sorties=3, on_scene=0.2)
TWICE |= {"climb": 0.1, "descent": 0.2}


@pytest.fixture(scope="module")
def twice():
    return solve(load_scenario(TWICE), evaluations=200)


def again(front, **news):
    return replan(front, evaluations=200, **news)


def arrivals(plan):
    return {stop.vessel: round(stop.arrival, 6) for route in plan.routes for stop in route.stops}


@pytest.mark.parametrize(
    "after, place, ready, endurance, sorties, ahead",
    [
        pytest.param(0, None, 0, 3, 3, {"V1": 1.1, "V2": 4.1}, id="not yet off"),
        pytest.param(0.04, (0, 0), 0.06, 2.9, 3, {"V1": 1.06, "V2": 4.06}, id="climbing"),
        pytest.param(0.6, (0, 50), 0, 2.4, 3, {"V1": 0.5, "V2": 3.5}, id="on its way"),
        pytest.param(1.25, (0, 100), 0, 1.75, 3, {"V1": 0, "V2": 2.85}, id="on scene"),
        pytest.param(1.3, (0, 100), 0, 1.7, 3, {"V2": 2.8}, id="leaving"),
        pytest.param(2.4, None, 0.6, 3, 2, {"V2": 1.7}, id="descending"),
        pytest.param(2.9, None, 0.1, 3, 2, {"V2": 1.2}, id="between sorties"),
        pytest.param(3.6, (0, -50), 0, 2.4, 2, {"V2": 0.5}, id="second sortie"),
        pytest.param(5.7, None, 0.3, 3, 1, {}, id="all over"),
    ],
)
def test_the_state_of_a_uav_at_any_time(twice, after, place, ready, endurance, sorties, ahead):
    front = again(twice, after=after)
    (uav,) = front.scenario.fleet
    assert uav.airborne == (place and pytest.approx(place, abs=1e-6))
    assert (uav.ready, uav.endurance, uav.sorties) == pytest.approx((ready, endurance, sorties))
    assert arrivals(front.plan()) == ahead and not front.plan().unserved
    assert front.plan().last_landing == pytest.approx(5.5 - after if ahead else 0)
    assert arrivals(rest_of(twice.scenario, twice.plan(), front.scenario, after)) == ahead


def test_a_climb_goes_on_through_two_replans(twice):
    assert arrivals(again(again(twice, after=0.02), after=0.03).plan()) == {"V1": 1.05, "V2": 4.05}


def test_a_lost_uavs_time_on_scene_counts_for_nothing(twice):
    front = again(twice, after=1.15, lost="UAV1", fleet=[{"id": "Spare", "ready": 0}])
    vessel = front.scenario.vessel_by_id["V1"]
    assert (vessel.on_scene, vessel.deadline) == pytest.approx((0.2, 0.05))


def test_a_visit_to_a_moving_vessel_is_finished_in_place_and_then_forgotten(tmp_path):
    """It is met at (0, 100) after 1 h, and the landing at 2.5 h leaves no time to follow it."""
    runner = {"motion": {"course": 0, "speed": 20}, "on_scene": 0.5}
    first = solve(load_scenario(planar((0, 80, runner), uavs=1, speed=100, endurance=2.501)), evaluations=50)
    save(second := again(first, after=1.3), tmp_path, plots=False)
    assert arrivals(second.plan()) == {"V1": 0} and second.plan().last_landing == pytest.approx(1.2)
    (vessel,) = again(tmp_path, after=0.3, missed="V1").scenario.vessels
    assert (vessel.on_scene, vessel.contact_range) == (0.5, 0)


def test_a_uav_that_has_flown_all_its_sorties_keeps_one():
    front = solve(load_scenario(TWICE, sorties=2), evaluations=200)
    assert arrivals(again(front, after=6, vessels=[{"id": "N", "x": 50, "y": 0}]).plan()) == {"N": 0.6}


def test_changes_go_by_sortie(twice):
    assert again(twice, after=0.6).changes == (
        "UAV1 (airborne): same vessels; flies to V1; sortie 2, in 2 h 24 min, to V2",
    )
    assert again(twice, after=0.6, sorties=1).changes == ("UAV1 (airborne): gives up V2; flies to V1",)


def test_the_command_takes_the_new_keys(twice, cli, tmp_path):
    save(twice, tmp_path / "one", plots=False)
    options = ["--sorties", 5, "--allow-wait", "--objectives", "waiting,total_distance", "--climb", 0, "--descent", 0.3]
    assert cli("replan", "one", "--after", 3, *options, "--evaluations", 50, "--out", "two", "--no-plots").status == 0
    scenario = load_front(tmp_path / "two").scenario
    (uav,) = scenario.fleet
    assert (uav.sorties, uav.climb, uav.descent, scenario.allow_wait) == (5, 0, 0.3, True)
    assert scenario.objectives == ("waiting", "total_distance")


@pytest.mark.parametrize("after, place, ahead", [(0.5, None, 2.5), (1.2, (0, 20), 1.8), (2, (0, 50), 1)])
def test_a_later_take_off_and_a_hold_are_flown_as_written(after, place, ahead):
    """Off at 1, holding at (0, 50) from 1.5 to 2.5, and at V1 at 3."""
    scenario = load_scenario(planar((0, 100), uavs=1, speed=100, endurance=4, allow_wait=True))
    uav = next_sortie(scenario, scenario.fleet[0], None, launch=1)
    plan = plan_of(scenario, [fly(scenario, uav, scenario.vessels, [Point(0, 100)], [[Point(0, 50)], []], [1, 0])], ())
    later = flown_on(Front(scenario, (plan,), 1, "by hand", 0, 0, 0), plan, News(after=after)).scenario
    assert later.fleet[0].airborne == (place and pytest.approx(place))
    assert later.fleet[0].endurance == pytest.approx(min(4, 5 - after))
    assert arrivals(rest_of(scenario, plan, later, after)) == {"V1": ahead}


EASTWARD = [
    {"x": 0, "y": 0, "motion": {"course": 90, "speed": 20}},
    {"track": [{"time": 0, "x": 0, "y": 0}, {"time": 10, "x": 200, "y": 0}]},
]


@pytest.mark.parametrize("ship", EASTWARD)
def test_a_ship_sails_on(ship):
    """V1 at 1.2 h, when the ship is 96 km off. They close at 120 km/h, and so meet at 2 h."""
    document = planar((120, 0), uavs=1, speed=100, station=ship, start="2024-06-01T12:00")
    front = again(solve(load_scenario(document), evaluations=50), after=1.5, at_rest=True)
    (route,) = front.plan().routes
    assert (*front.scenario.stations[0].position, route.landing, *route.lands) == pytest.approx((30, 0, 0.5, 40, 0))
    assert load_scenario(document, at="13:30").stations[0].position_at(1) == pytest.approx((50, 0))


def test_a_ship_on_the_globe_keeps_to_its_geodesic(caplog):
    ship = {"id": "cutter", "lat": 70, "lon": 0, "motion": {"course": 90, "speed": 40}}
    document = {"stations": [ship], "uavs": 1, "speed": 100, "vessels": [{"id": "V", "lat": 70, "lon": 1}]}
    later = load_scenario(document | {"start": "2024-06-01T00:00"}, at="2024-06-01T05:00")
    lon, lat, _ = WGS84.fwd(0, 70, 90, 400_000)
    assert later.stations[0].position_at(5) == pytest.approx((lat, lon), abs=1e-7)
    assert not load_scenario(document, station="70N 0E").has_ships and "replaces the scenario's ship" in caplog.text


def test_a_uav_works_on_while_a_storm_is_over_its_station():
    storm = {"track": [{"time": time, "x": 0, "y": y, "radius": 40} for time, y in ((0, -110), (4, 110))]}
    document = planar((160, 0), (240, 0), uavs=1, speed=100, endurance=8, no_fly=[storm])
    plan = again(solve(load_scenario(document), evaluations=200), after=1).plan()
    assert sorted(arrivals(plan).values())[0] >= 0.6 and not plan.unserved
    assert plan.last_landing == pytest.approx(3.8)


def random_world(seed):
    rng, on_globe = random.Random(seed), seed % 2

    def place(km=90):
        x, y = rng.uniform(-km, km), rng.uniform(-km, km)
        return {"lat": 55 + y / 111, "lon": x / 64} if on_globe else {"x": x, "y": y}

    def sometimes(**keys):
        return {key: value for key, value in keys.items() if rng.random() < 0.5}

    def motion():
        return {"course": rng.uniform(0, 360), "speed": rng.uniform(0, 15)}

    stations = [{"id": "S0", **place(30), **sometimes(motion=motion())}]
    stations += [{"id": "S1", "track": [{"time": time, **place(30)} for time in (-1, 3, 9)]}]
    fleet = [
        {"id": f"U{n}", "station": f"S{n}", **sometimes(ready=rng.random(), turnaround=rng.random())} for n in (0, 1)
    ]
    vessels = [
        {"id": f"V{n}", **place(), **sometimes(on_scene=0.4, persons=n, deadline=rng.uniform(1, 9))}
        | rng.choice([{}, {"motion": motion()}, {"object": "person"}, {"weight": 7.5}])
        for n in range(7)
    ]
    storm = {"track": [{"time": time, **place(), "radius": 25} for time in (0, 3, 7)]}
    keys = sometimes(climb=0.2, descent=0.15, reserve=0.2, allow_wait=True, allow_late=True, no_fly=[storm])
    keys |= sometimes(objectives=["waiting", "total_distance"], wind={"from": 200, "speed": 20})
    document = {"stations": stations, "fleet": fleet, "vessels": vessels, "speed": 100, "endurance": 3, "sorties": 3}
    return document | keys | {"contact_range": rng.choice([0, 10])}, place


def chain(seed, links=3):
    """Each front, with the one before it and the news."""
    (document, place), rng = random_world(seed), random.Random(seed)
    front = solve(load_scenario(document), evaluations=150, max_plans=3)
    for link in range(links):
        more = [
            {},
            {"wind": f"{rng.randrange(360)}/12 kt"},
            {"vessels": [{"id": f"N{link}", **place()}]},
            {"vessels": [{"id": "V3", "urgent": True, "course": 10, "speed": "3 kt"}]},
            {"fleet": [{"id": "U0", **place(), "endurance": rng.uniform(0.3, 2)}]},
            {"fleet": [{"id": "U1", "station": "S0"}, {"id": f"X{link}", "station": "S1"}]},
        ]
        news = {"after": rng.uniform(0, 2), **rng.choice(more)}
        earlier, front = front, replan(front, evaluations=100, max_plans=3, **news)
        yield earlier, news, front


@pytest.mark.parametrize("seed", range(8))
def test_chains_of_replans_lose_nobody_and_move_nothing(seed, tmp_path):
    for earlier, news, front in chain(seed):
        save(front, tmp_path, plots=False)
        assert load_front(tmp_path) == front  # Which measures every plan again.
        before, after, hours = earlier.scenario, front.scenario, news["after"]
        now = {vessel.id: vessel for vessel in (*after.vessels, *after.done)}
        left = {stop.vessel: stop.arrival for route in earlier.plan().routes for stop in route.stops}
        for vessel in before.vessels:
            assert now[vessel.id].track.position_at(0) == pytest.approx(vessel.track.position_at(hours), abs=1e-7)
            assert now[vessel.id].error(0) == pytest.approx(vessel.error(hours))
            assert (vessel.id in after.vessel_by_id) == (left.get(vessel.id, 1e9) + vessel.on_scene > hours)
        for old, new in zip(before.stations, after.stations, strict=True):
            assert new.position_at(1) == pytest.approx(old.position_at(hours + 1), abs=1e-7)
