"""Grids of wind. Each benchmark yields the rows of one table, header first."""

import sys
from argparse import Namespace

import numpy as np
from cases import ROOT, shares_of_union, with_error
from moving import under_way
from quality import Rows

from deap_msr import load_scenario, solve

sys.path.append(str(ROOT / "tests"))
from weather_oracle import Weather, shifting_jet  # noqa: E402

JETS, RUNS, SECONDS = 10, 5, 4


def jet(options: Namespace) -> Rows:
    """The earliest landing after 2 s over the quickest of all 720 orders, in ten jets that shift by the hour."""
    yield ["Plan", "Mean excess", "Worst excess"]
    excesses = []
    for seed in range(100, 100 + JETS):
        weather, document = shifting_jet(seed)
        scenario = load_scenario(document | weather.keys(options.scratch))
        front, alone = solve(scenario, time_limit=2), solve(scenario, time_limit=2, optimize="mission_time")
        landings = [min(plan.objectives["mission_time"] for plan in plans) for plans in (front, alone, front.plans[:1])]
        excesses.append(np.divide(landings, weather.quickest(100, document["station"], document["vessels"])) - 1)
    titles = ("The front's quickest", "With --optimize mission_time", "The shortest, for comparison")
    for title, own in zip(titles, np.transpose(excesses), strict=True):
        yield [title, f"{own.mean():z.3%}", f"{own.max():z.3%}"]


def grid_cost(options: Namespace) -> Rows:
    """200 moving vessels. A share is a short run's hypervolume over that of a run of 24 s in the same wind."""
    yield ["Wind", "Seconds", "Evaluations a second", "Share"]
    for title, keys, seconds in (
        ("Uniform", {}, [SECONDS]),
        ("A grid of 0.25 degrees", _passing_low().keys(options.scratch), [SECONDS, 2 * SECONDS]),
    ):
        rates, shares = [], []
        for seed in range(100, 100 + RUNS):
            scenario = load_scenario(under_way(200, 10, seed) | keys)
            fronts = [solve(scenario, seed=seed + limit, time_limit=limit) for limit in (*seconds, 6 * SECONDS)]
            *short, long = shares_of_union([front.objectives for front in fronts])
            rates.append([front.evaluations / front.seconds for front in fronts[:-1]])
            shares.append(np.divide(short, long))
        for limit, rate, share in zip(seconds, np.transpose(rates), np.transpose(shares), strict=True):
            yield [title, limit, f"{rate.mean():,.0f}", with_error(share, ".3f")]


def _passing_low() -> Weather:
    """The uniform wind of `under_way`, and a low with winds of up to 35 km/h that crosses its sea in a day."""

    def velocity(time: np.ndarray, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
        away = (lon + 86 + time / 3 + 1j * (lat - 25)) / 1.5
        return 30 * np.exp(1j * np.radians(160)) + 70j * away / (1 + abs(away) ** 2)

    return Weather.of(velocity, np.arange(49.0), np.arange(15, 35, 0.25), np.arange(-101, -79, 0.25))
