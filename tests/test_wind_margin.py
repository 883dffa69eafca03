"""Out and back along the wind takes 2 L v / (v² - w²), which gives most of these answers."""

import csv
import math
import random

import numpy as np
import pytest
from by_hand import sortie, stated
from support import planar

from deap_msr import export_plan
from deap_msr.report.summary import summary

NORTHERLY = {"from": 0, "speed": 40}


def out_and_back(**settings):
    return stated(planar((0, 100), **{"speed": 100, **settings}), [sortie("UAV1", "V1")])


def words(front):
    return next((line.strip() for line in summary(front).splitlines() if "ind margin" in line), None)


def figures(front, folder):
    row = list(csv.DictReader(export_plan(front, folder, "csv")[0].read_text("utf-8-sig").splitlines()))[-1]
    return row["wind_margin_percent"] and int(row["wind_margin_percent"]), float(row["wind_margin_kmh"])


@pytest.mark.parametrize(
    "settings, expected",
    [
        (  # 4 h are used up at 70.7 km/h, and 3 h at 57.7.
            {"wind": NORTHERLY, "endurance": 4, "reserve": 1},
            "Wind margin: a wind 76% stronger (up to 70 km/h), limited by its endurance, with its reserve used up;"
            " that stays whole in a wind 44% stronger (up to 57 km/h)",
        ),
        (
            {"wind": {"from": 0, "speed": 20}, "wind_aloft": 2, "endurance": 2.4},
            "SLIM wind margin: a wind 2% stronger (up to 40 km/h), limited by its endurance",
        ),
        (
            {"wind": NORTHERLY, "endurance": 4, "reserve": 1, "max_wind": 50},
            "Wind margin: a wind 25% stronger (up to 50 km/h), limited by its max_wind; its reserve stays whole",
        ),
        (
            {"wind": NORTHERLY, "endurance": 4, "reserve": 1, "max_wind": 60},
            "Wind margin: a wind 50% stronger (up to 60 km/h), limited by its max_wind, using some of its reserve;"
            " that stays whole in a wind 44% stronger (up to 57 km/h)",
        ),
        ({"wind": NORTHERLY}, "Wind margin: a wind 149% stronger (up to 99 km/h), limited by its airspeed"),
        ({"endurance": 4}, "Wind margin: a steady wind of 70 km/h from any side, limited by its endurance"),
        (
            {"endurance": 4, "wind": {"from": 90, "speed": 0.01}},
            "Wind margin: a steady wind of 70 km/h from any side, limited by its endurance",
        ),
        ({"max_wind": 30}, "Wind margin: a steady wind of 30 km/h from any side, limited by its max_wind"),
        ({}, None),
    ],
)
def test_margins_worked_by_hand(settings, expected):
    assert words(out_and_back(**settings)) == expected


def test_a_ship_is_met_where_it_is_by_then(tmp_path):
    """It sails north at 20 km/h, and so is 160 km out when the 8 h end. The UAV flies north all the way."""
    ship = {"x": 0, "y": 0, "motion": {"course": 0, "speed": 20}}
    document = planar((0, 10), speed=100, wind={"from": 0, "speed": 30}, station=ship)
    front = stated(document | {"endurance": 8}, [sortie("UAV1", "V1")])
    assert figures(front, tmp_path) == (166, 79.8)  # 100 - w = 160 / 8
    assert "limited by the speed of its ship" in words(stated(document, [sortie("UAV1", "V1")]))


def test_an_airborne_uav_that_runs_dry_has_none():
    fleet = [{"id": "U", "airborne": {"x": 0, "y": -100}, "endurance": 1}]
    document = planar((0, 9), fleet=fleet, speed=100, wind=NORTHERLY)
    del document["uavs"]
    assert words(stated(document, [sortie("U")])) == "SLIM wind margin: none; it is past its endurance already"


def flown_in_steps(points, wind, factor):
    """The landing and the strongest wind, at 100 km/h with 0.1 h at each stop."""
    time, strongest = -0.1, 0.0
    for start, end in zip([0, *points], [*points, 0], strict=True):
        time += 0.1
        for share in (np.arange(400) + 0.5) / 400:
            along = factor * wind(time, start + share * (end - start)) * abs(end - start) / (end - start)
            time += abs(end - start) / 400 / (math.sqrt(100**2 - along.imag**2) + along.real)
            strongest = max(strongest, abs(along))
    return time, strongest


@pytest.mark.parametrize("seed", range(6))
def test_the_margin_in_a_grid_is_the_last_percent_that_holds(seed, tmp_path):
    rng = random.Random(seed)
    base, by_hour, by_km = (size * np.exp(2j * math.pi * rng.random()) for size in (25, 2, 0.1))

    def wind(time, place):
        return base + by_hour * time + by_km * place.real

    times, xs = np.array([0.0, 20.0]), np.array([-100.0, 100.0])
    nodes = wind(times[:, None, None], xs[None, None, :])
    np.savez(tmp_path / "g.npz", time=times, y=[0.0], x=xs, east=nodes.real, north=nodes.imag)
    points = [complex(rng.uniform(-80, 80), rng.uniform(-80, 80)) for _ in range(3)]
    endurance, max_wind = 1.2 * flown_in_steps(points, wind, 1)[0], (50, 90)[seed % 2]
    settings = {"speed": 100, "on_scene": 0.1, "endurance": endurance, "max_wind": max_wind}
    document = planar(*((one.real, one.imag) for one in points), wind={"file": str(tmp_path / "g.npz")}, **settings)
    percent, speed = figures(stated(document, [sortie("UAV1", "V1", "V2", "V3")]), tmp_path)

    def load(percent):
        landing, strongest = flown_in_steps(points, wind, 1 + percent / 100)
        return max(landing / endurance, strongest / max_wind)

    assert load(percent) < 1.001 and load(percent + 1) > 0.997
    assert speed == pytest.approx(flown_in_steps(points, wind, 1 + percent / 100)[1], rel=0.01)
