"""What a duty officer is told: the plan to fly, who is late or left out, and in which units."""

import re

import pytest
from moving_oracle import random_moving_case
from support import CASES, planar, read, solved

from deap_msr import InputError, load_front, load_scenario, summary
from deap_msr.model.choice import named_plans, recommended, short_list
from deap_msr.model.objectives import PAPERS_OBJECTIVES
from deap_msr.model.plan import Plan
from deap_msr.model.triage import late_stops

FLEET = ("--station", "29.26,-89.96", "--speed", "60kt", "--evaluations", 1500, "--no-plots", "--out", "out")
TIMED = load_scenario(planar((1, 1, {"urgent": True}), speed=100))


def plans(*rows):
    return [Plan(dict(zip(PAPERS_OBJECTIVES, row, strict=True)), (), ()) for row in rows]


def served(front):
    return sorted(stop.vessel for route in front.plan().routes for stop in route.stops)


def test_lives_come_before_fuel():
    front = plans((900, 8, 7), (1000, 6, 5), (1200, 6, 3.29), (1500, 6, 3), (1190, 6, 3.31))
    assert recommended(TIMED, front) == 2 and named_plans(TIMED, front)["balanced"] == 4
    assert recommended(TIMED, plans((100, 2, 0.28), (200, 2, 0.2), (99, 2, 0.29))) == 0  # 5 minutes are more than 10%.


def test_seconds_never_decide():
    front = plans((100, 2, 1), (100.5, 2 - 27 / 3600, 1 - 27 / 3600))
    assert recommended(TIMED, front) == 0 and list(short_list(TIMED, front, 0)) == [0]


def test_the_recommended_plan_of_gulf_fleet_is_soon_at_the_urgent_vessels(fleet_front):
    assert fleet_front.plan().objectives["urgent_time"] <= 1.1 * fleet_front.objectives[:, 2].min() < 3.2
    assert re.search(r"Plan \d+ flies [\d.]+ km less.* but", summary(fleet_front))


def test_two_routings_make_a_list_of_two(cli):
    out = cli("solve", "--vessels", CASES / "lists/docs-example.csv", "--uavs", 4, "--contact-range", "5nm", *FLEET).out
    assert len(re.findall(r"^[A-Z][\w, ]+? +\d+ +[\d.]+ nm", out, re.MULTILINE)) == 2


def test_a_vessel_a_minute_late(cli, tmp_path):
    arguments = ("solve", "--vessels", CASES / "lists/late-by-a-minute.csv", "--uavs", 2, *FLEET)
    strict = cli(*arguments)
    assert strict.status == 3 and "--allow-late" in strict.out and "not reached" in strict.out
    late = cli(*arguments, "--allow-late")
    assert late.status == 3 and "LATE by" in late.out and "UNSERVED" not in late.out
    for plan in read(tmp_path / "out/front.json")["plans"]:
        assert [stop["vessel"] for route in plan["routes"] for stop in route["stops"] if stop.get("late")] == ["Alpha"]
    assert cli("check", "out/scenario.json", "out").status == 0
    for format in ("csv", "geojson", "kml"):
        assert cli("export", "out", "--format", format, "--out", format).status == 0
        assert "late" in next((tmp_path / format).iterdir()).read_text().lower()


def test_as_many_as_possible_are_on_time_and_then_the_rest_least_late():
    east = [(x, 0, {"deadline": x / 100}) for x in (100, 110)]
    front = solved(planar((-10, 0, {"deadline": 0.1}), *east, uavs=1, speed=100, allow_late=True))
    assert all(late_stops(front.scenario, plan) == pytest.approx({"V1": 2.2}, abs=0.02) for plan in front.plans)


@pytest.mark.parametrize("seed", range(12))
def test_allowing_lateness_costs_a_vessel_its_time_only_for_an_urgent_one(seed):
    document = random_moving_case(seed, 6)
    strict, lenient = (solved(document | {"allow_late": allow}) for allow in (False, True))
    urgent, late = strict.scenario.urgent_ids, late_stops(lenient.scenario, lenient.plan())

    def worth(names):
        """Others may have to wait for an urgent vessel that is late."""
        return len(urgent & set(names)), 0 if urgent & late.keys() else len(names)

    assert worth([name for name in served(lenient) if name not in late]) >= worth(served(strict))


@pytest.mark.parametrize("algorithm", ["memetic", "insga2-mto"])
@pytest.mark.parametrize(
    "west, east, kept",
    [
        ({"priority": 2, "persons": 30}, {"priority": 1, "persons": 1}, "V2"),
        ({"persons": 3}, {"persons": 12}, "V2"),
        ({"priority": 3, "urgent": True}, {"priority": 1}, "V1"),
        ({}, {"priority": 5}, "V2"),
    ],
)
def test_priority_and_persons_decide_who_is_left_out(west, east, kept, algorithm):
    front = solved(planar((-50, 0, west), (90, 0, east), uavs=1, speed=100, endurance=2), algorithm)
    assert served(front) == [kept]


def test_priority_and_persons_are_read_and_shown(cli, write):
    ships = write("ships.csv", "Name,Lat,Lon,Priority,POB\nAlpha,28.5,-90.25,1,12\n")
    assert "priority 1, 12 on board" in cli("solve", "--vessels", ships, "--uavs", 1, *FLEET).out


@pytest.mark.parametrize("options, nautical", [([], True), (["--units", "metric"], False)])
def test_units_follow_what_was_typed(options, nautical, cli, write, tmp_path):
    ships = write("ships.csv", "name,lat,lon\nAlpha,28.26,-89.96\n")
    out = cli("solve", "--vessels", ships, "--uavs", 1, *FLEET, *options).out
    words = (
        ("119.7 nm", "60 kt", "29-15.60N 089-57.60W") if nautical else ("221.7 km", "111.12 km/h", "29.260N 89.960W")
    )
    assert all(word in out for word in words) and (" km" in out) != nautical
    assert load_front(tmp_path / "out").scenario.units.nautical == nautical
    cli("export", "out", "--format", "csv", "--out", "sheet")
    assert ("28-15.60N" in (tmp_path / "sheet/plan-1.csv").read_text()) == nautical


def test_clock_deadlines_need_a_start_and_arrivals_are_shown_in_utc():
    options = {"vessels": CASES / "lists/clock-deadlines.csv", "station": "29.26,-89.96", "uavs": 2, "speed": "60kt"}
    with pytest.raises(InputError, match="could be a time of day or a span"):
        load_scenario(**options)
    assert [one.deadline for one in load_scenario(**options, at="2024-06-01T13:00").vessels] == [1.5, 17, 13.5]
    front = solved(planar((50, 0, {"deadline": "14:30"}), speed=100, start="2024-06-01T13:00Z"))
    assert re.search(r"13:30 UTC .* deadline 14:30 UTC", summary(front))
