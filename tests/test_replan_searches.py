"""`replan` after an empty search. Chances are held against a plain sum over the flights, on the plane and in a calm."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from support import planar

from deap_msr import InputError, load_front, load_scenario, replan, save, solve
from deap_msr.inputs.news.flying_on import News, flown_on
from deap_msr.model.flight import fly, plan_of
from deap_msr.model.geometry import Point, line
from deap_msr.model.limits import breaches
from deap_msr.model.sighting import success
from deap_msr.planner.rest_of_plan import rest_of
from deap_msr.store.scenario_document import scenario_document

SPEED, WIDTH, ERROR, GROWTH = 100, 0.4, 7.0, 0.8
LOST = {"position_error": ERROR, "error_growth": GROWTH, "seen": -1, "motion": {"course": 90, "speed": 2}}
ADRIFT = planar((0, 30, LOST | {"deadline": 0.5}), speed=SPEED, endurance=2, uavs=1, sweep_width=WIDTH)
ADRIFT["start"] = "2026-08-01T10:00"
AT_SEA = {
    "station": {"lat": 28.9, "lon": -89.4},
    "start": "2026-08-01T10:00",
    "uavs": 2,
    "speed": 110,
    "endurance": 2,
    "sweep_width": 0.3,
    "contact_range": 1,
    "wind": {"from": 110, "speed": 30},
    "current": {"toward": 200, "speed": 1},
    "vessels": [
        {"id": "MOB", "lat": 28.5, "lon": -89.35, "object": "person", "seen": -3, "position_error": 3},
        {"id": "Ship", "lat": 28.6, "lon": -89.6},
    ],
}
NOISE = 0.01
"""Of a chance that is measured on other particles."""


@pytest.fixture(scope="module")
def first():
    return solve(load_scenario(ADRIFT), evaluations=200)


@pytest.fixture(scope="module")
def at_sea():
    return solve(load_scenario(AT_SEA), evaluations=200)


def again(front, **news):
    return replan(front, evaluations=200, **news)


def flying_on(front, **news):
    """A front of just the rest of the plan."""
    now = flown_on(front, front.plan(), News(**news))
    rest = rest_of(front.scenario, front.plan(), now.scenario, now.hours)
    return replace(front, scenario=now.scenario, plans=(rest,), recommended=1, originals=now.originals)


def flights(front, begins=0.0, until=math.inf):
    """For each sortie, its times and places at every 50 m or so, on the first plan's clock."""
    for route in front.plan().routes:
        uav = front.scenario.uav_by_id[route.uav]
        points = [point for stop, pattern in route.stops_and_patterns for point in (stop.position, *pattern)]
        start = uav.airborne if uav.airborne and route.sortie == 1 else (0, 0)
        places = np.array([complex(*point) for point in (start, *points, (0, 0))])
        times = begins + route.launch + np.append(0, abs(np.diff(places)).cumsum()) / SPEED
        if times[0] < until:
            fine = np.append(np.arange(times[0], min(until, times[-1]), 0.05 / SPEED), min(until, times[-1]))
            yield fine, np.interp(fine, times, places)


def eastward(times):
    return 30j + 2 * (times + 1)


def chance(*searches, datum=eastward):
    """Each search is some flights and their sweep width. The targets stand on a grid of equally likely places."""
    rings, bearings = np.meshgrid((np.arange(40) + 0.5) / 40, np.arange(37) / 37)
    targets = (np.sqrt(np.log10(1 / (1 - rings))) * np.exp(2j * np.pi * (bearings + 7.3 * rings))).ravel()
    sightings = np.zeros(len(targets))
    for own, width in searches:
        for times, places in own:
            beside = (places - datum(times))[:, None] - (ERROR + GROWTH * (times[:, None] + 1)) * targets
            middles = np.maximum(0.01, abs(beside[1:] + beside[:-1]) / 2)
            sightings += width**2 / (8 * np.pi) * (abs(np.diff(beside, axis=0)) / middles**3).sum(axis=0)
    return 1 - np.exp(-sightings).mean()


def earned(front, name="V1"):
    return success(front.scenario, front.scenario.vessel_by_id[name], ())


@pytest.mark.parametrize("hours", [0.9, 2.1], ids=["in mid-pattern", "after the landing"])
def test_the_claim_is_that_of_both_searches(first, hours, tmp_path):
    second = again(first, after=hours)
    assert earned(second) == pytest.approx(chance((flights(first, until=hours), WIDTH)), abs=NOISE)
    both = chance((flights(first, until=hours), WIDTH), (flights(second, hours), WIDTH))
    assert second.plan().success["V1"] == pytest.approx(both, abs=NOISE)
    assert second.plan().success["V1"] >= max(plan.success["V1"] for plan in second) - 0.01
    save(second, tmp_path, plots=False)
    assert load_front(tmp_path) == second


def test_the_next_search_goes_elsewhere(first):
    second = again(first, after=2.5)
    vessel = replace(second.scenario.vessels[0], searched=())
    forgetful = solve(replace(second.scenario, vessels=(vessel,)), evaluations=200)
    learning, forgetting = (
        chance((flights(first), WIDTH), (flights(front, 2.5), WIDTH)) for front in (second, forgetful)
    )
    assert learning > forgetting


@pytest.mark.parametrize(("fixture", "name"), [("first", "V1"), ("at_sea", "MOB")])
def test_a_chain_of_replans_claims_what_flying_on_would(request, fixture, name):
    front = whole = request.getfixturevalue(fixture)
    for hours in (0, 0.15, 0.45, 0.3, 0.3):
        front = flying_on(front, after=hours)
        assert front.plan().success[name] == pytest.approx(whole.plan().success[name], abs=0.002)
        assert not [breach for route in front.plan().routes for breach in breaches(front.scenario, route)]
    assert front.plan().last_landing == pytest.approx(whole.plan().last_landing - 1.2, abs=1e-4)
    assert earned(flying_on(front, after=3), name) == pytest.approx(whole.plan().success[name], abs=0.002)


def test_a_uav_in_mid_pattern_goes_on_with_it(first):
    (route,), (rest,) = first.plan().routes, flying_on(first, after=1).plan().routes
    assert rest.stops[0].arrival == 0 and rest.patterns[0] == route.patterns[0][-len(rest.patterns[0]) :]
    (words,) = again(first, after=1).changes
    assert re.fullmatch(r"UAV1 \(airborne\): same vessels; .*(goes on searching for V1 for|V1 \(a search of).*", words)


def test_the_recommended_plan_has_the_best_chance_whichever_was_flown(first):
    assert first.plan(1).success["V1"] < first.plan().success["V1"] - 0.1
    second = again(first, plan=1, after=0.1)
    assert second.plan().success["V1"] >= max(plan.success["V1"] for plan in second) - 0.01


def test_only_served_closes_a_search(first):
    landed = flying_on(first, after=9).scenario
    assert not landed.done and flying_on(first, after=9, missed="V1").scenario == landed
    (found,) = flying_on(flying_on(first, after=0.7), after=0.3, served="V1").scenario.done
    assert not found.searched
    (way_home,) = flying_on(first, after=1, served="V1").plan().routes
    assert not (way_home.stops or way_home.vias)


def test_a_deadline_is_met_by_the_first_arrival(first, write):
    assert flying_on(first, after=0.1).scenario.vessels[0].deadline == pytest.approx(0.4)
    second = again(first, after=2.1)
    assert not second.plan().unserved
    for deadline, hours in (("2026-08-01T10:30", math.inf), ("2026-08-01T16:00", 3)):
        third = flying_on(second, after=0.9, vessels=write("news.csv", f"id,deadline\nV1,{deadline}\n"))
        assert third.scenario.vessels[0].deadline == pytest.approx(hours)


def test_a_sighting_starts_afresh(first, write):
    fix = write("fix.csv", "id,x,y,position error\nV1,9,33,5\n")
    (vessel,) = flying_on(flying_on(first, after=0.6), after=0.4, vessels=fix).scenario.vessels
    assert (vessel.position, vessel.seen, vessel.error(0), vessel.searched) == ((9, 33), 0, 5, ())


def test_a_good_fix_turns_a_search_into_a_visit(first, write):
    fix = write("fix.csv", "id,x,y,position error,contact range\nV1,9,33,0,2\n")
    second = again(first, after=1, vessels=fix)
    assert not second.plan().success and not second.plan().unserved
    assert [one.id for one in flying_on(second, after=1).scenario.done] == ["V1"]


@pytest.mark.parametrize(
    "rows",
    [
        "id,persons\nV1,4",
        "id,x,y,persons\nV1,0,30,4",
        "id,x,y,persons,time,position error\nV1,0,30,4,2026-08-01T09:00,7",
        "id,x,y,persons,time\nV1,5,5,4,2026-08-01T08:00",
    ],
    ids=["no position", "the same position", "the same fix", "an older fix"],
)
def test_other_news_is_no_sighting(first, write, rows):
    (plain,) = flying_on(first, after=1).scenario.vessels
    assert flying_on(first, after=1, vessels=write("news.csv", rows)).scenario.vessels == (replace(plain, persons=4),)


def test_a_new_course_leaves_the_past_as_it_was(first, write):
    def turning(times):
        return np.where(times < 1, eastward(times), eastward(1) + 5j * (times - 1))

    second = again(first, after=1, vessels=write("news.csv", f"id,course,speed (km/h),error growth\nV1,0,5,{GROWTH}"))
    (vessel,) = second.scenario.vessels
    assert (vessel.position, vessel.seen, vessel.position_error) == ((0, 30), -2, ERROR)
    both = chance((flights(first, until=1), WIDTH), (flights(second, 1), WIDTH), datum=turning)
    assert second.plan().success["V1"] == pytest.approx(both, abs=NOISE)
    (later,) = flying_on(flying_on(second, after=40), after=40).scenario.vessels
    for time in (-81, -80.5, 0, 9):
        assert complex(*later.track.position_at(time)) == pytest.approx(complex(turning(np.array(time + 81))), abs=0.01)
        assert later.error(time) == pytest.approx(ERROR + GROWTH * (time + 82), abs=0.01)
    (sighted,) = flying_on(second, after=1, vessels=write("fix.csv", "id,x,y\nV1,1,40")).scenario.vessels
    assert (*sighted.track.position_at(1), sighted.error(0)) == pytest.approx((1, 45, ERROR))


@pytest.mark.parametrize("news", [{"wind": "290/5 km/h"}, {"current": "150/2 kt"}, {"current_error": "0.05 kt"}])
def test_new_weather_keeps_the_fix_and_the_past_and_flatters_no_search(at_sea, news):
    plain, changed = flying_on(at_sea, after=1.2), flying_on(at_sea, after=1.2, **news)
    old, new = (front.scenario.vessel_by_id["MOB"] for front in (plain, changed))
    assert (new.position, new.seen, new.position_error) == (old.position, old.seen, old.position_error)
    for time in (-4, -2, -0.5, 0):
        assert line(old.track.position_at(time), new.track.position_at(time))[0] < 0.03
        assert new.error(time) == pytest.approx(old.error(time), abs=0.03)
    assert earned(plain, "MOB") / 2 < earned(changed, "MOB") <= earned(plain, "MOB") + 0.003
    assert load_scenario(scenario_document(changed.scenario)) == changed.scenario


def test_an_object_drifts_on_for_days_after_new_weather(at_sea):
    front = flying_on(at_sea, after=1, wind="0/0", current="180/1 km/h")
    start = front.scenario.vessel_by_id["MOB"].track.position_at(0)
    vessel = flying_on(flying_on(front, after=30), after=30).scenario.vessel_by_id["MOB"]
    assert line(start, vessel.track.position_at(2))[0] == pytest.approx(62, abs=0.2)
    assert vessel.seen == -64 and vessel.error(2) > vessel.error(0)


def test_current_error_is_kept_and_replaces_the_growth_of_objects():
    document = AT_SEA | {"vessels": [AT_SEA["vessels"][0] | {"error_growth": 0}]}
    scenario = flying_on(solve(load_scenario(document), evaluations=50), after=1, current_error=2).scenario
    (vessel,) = scenario.vessels
    assert scenario.current_error == 2 and vessel.error(0) == pytest.approx(3) and vessel.error(2) > 3.5


def test_news_that_narrows_the_past_earns_no_chance(first, write, caplog):
    second = flying_on(first, after=2, vessels=write("news.csv", "id,x,y,position error\nV1,0,30,2"))
    assert second.scenario.vessels[0].error(-3) == 2 and "is not counted" in caplog.text
    assert first.plan().success["V1"] - 0.05 < earned(second) <= first.plan().success["V1"] + 0.003


def test_a_lost_uavs_part_counts_with_a_warning(at_sea, caplog):
    name = next(route.uav for route in at_sea.plan().routes if route.patterns)
    kept, lost = (flying_on(at_sea, after=1.3, lost=names).scenario.vessel_by_id["MOB"] for names in (None, name))
    assert lost.searched == kept.searched and f"The search by {name} counts as flown" in caplog.text


def test_every_near_leg_counts_and_a_long_one_is_split():
    scenario = load_scenario(
        planar((0, 30, LOST), (3, 90), (0, -400), speed=SPEED, uavs=3, sweep_width=WIDTH, contact_range=0.1)
    )
    zigzag = [Point(-8 + step / 75, 29 + step % 2 / 10) for step in range(1200)]
    (sought, beyond, far), fleet = scenario.vessels, scenario.fleet
    routes = [
        fly(scenario, fleet[0], [sought], [Point(-8, 29)], patterns=[zigzag]),
        fly(scenario, fleet[1], [beyond], [beyond.position]),
        fly(scenario, fleet[2], [far], [far.position]),
    ]
    front = replace(solve(scenario, evaluations=20), plans=(plan_of(scenario, routes, ()),), recommended=1)
    later = flying_on(front, after=9)
    assert earned(later) == pytest.approx(chance((list(flights(front))[:2], WIDTH)), abs=NOISE)
    assert earned(later) == pytest.approx(front.plan().success["V1"], abs=1e-4)
    (vessel,) = load_scenario(scenario_document(later.scenario)).vessels
    assert all(point.position.y > -100 for sweep in vessel.searched for point in sweep.waypoints)


def test_earlier_sweeps_keep_their_width(first):
    second = again(first, after=2.1, sweep_width="800 m")
    both = chance((flights(first), WIDTH), (flights(second, 2.1), 0.8))
    assert second.plan().success["V1"] == pytest.approx(both, abs=NOISE)


def test_another_pattern_replaces_the_one_under_way(first):
    second, (rest,) = again(first, after=0.6, pattern="ladder"), flying_on(first, after=0.6).plan().routes
    assert second.scenario.vessels[0].pattern == "ladder" and "new pattern for V1" in second.changes[0]
    assert all(route.patterns != rest.patterns for plan in second for route in plan.routes)


@pytest.mark.parametrize(
    ("chosen", "aims"), [(None, ("missed", "waiting", "total_distance")), ("mission_time", ("mission_time",))]
)
def test_a_blind_visit_draws_a_warning_and_a_first_width_brings_a_search(chosen, aims, caplog):
    blind = solve(load_scenario(planar((0, 30, LOST), speed=SPEED, endurance=2), objectives=chosen), evaluations=50)
    assert flying_on(blind, after=1).scenario.done
    assert re.search("V1 .* may well not have been seen.*--missed.*--sweep-width", caplog.text)
    caplog.clear()
    second = again(blind, after=1, missed="V1", sweep_width=WIDTH)
    assert second.scenario.objectives == aims and second.plan().success and "not have been seen" not in caplog.text


def test_a_vessel_that_was_found_needs_no_search_while_its_uav_is_on_scene():
    found = {"error_growth": 4, "contact_range": 2, "on_scene": 1}
    front = solve(load_scenario(planar((0, 30, found), speed=SPEED, uavs=1, sweep_width=WIDTH)), evaluations=50)
    second = again(front, after=0.8)
    assert not (front.plan().success or second.plan().success or second.plan().unserved)
    assert flying_on(second, after=0.6).scenario.done


@pytest.mark.parametrize(("option", "width"), [(None, WIDTH), (0.9, 0.9)])
def test_a_new_vessel_takes_the_sweep_width(first, write, option, width):
    news = write("new.csv", "id,x,y,position error\nNew,20,0,4")
    assert flying_on(first, after=1, vessels=news, sweep_width=option).scenario.vessel_by_id["New"].sweep_width == width


def test_the_command_takes_the_options_of_searches(first, cli, tmp_path):
    save(first, tmp_path / "first", plots=False)
    options = ["--after", "1 h", "--evaluations", "50", "--no-plots", "--out", tmp_path / "second"]
    search = ["--sweep-width", "0.5 km", "--pattern", "sector", "--current-error", "1 km/h"]
    assert cli("replan", tmp_path / "first", *options, *search).status == 0
    scenario = load_front(tmp_path / "second").scenario
    assert (scenario.vessels[0].sweep_width, scenario.vessels[0].pattern, scenario.current_error) == (0.5, "sector", 1)
    assert cli("check", tmp_path / "second" / "scenario.json", tmp_path / "second").status == 0
    assert cli("replan", tmp_path / "first", *options, "--sweep-width", "0").status == 2


def test_a_search_in_the_future_has_not_been_flown():
    track = [{"time": time, "x": time, "y": 30} for time in (-1, 1)]
    with pytest.raises(InputError, match=r"searched\[0\]: track: it ends at 1 h"):
        load_scenario(planar((0, 30, {"searched": [{"sweep_width": 1, "track": track}]}), speed=SPEED))
