"""Search theory, and the chance of a written plan by small steps. Nothing here uses the product."""

import math
import random

import numpy as np
from moving_oracle import MovingCase, datum, error
from oracle import displacement
from rescue_oracle import random_rescue_case
from scipy.optimize import brentq, minimize_scalar
from scipy.special import erf
from scipy.stats import norm, qmc

NINE_IN_TEN = math.sqrt(2 * math.log(10))


def square_chance(half_side, effort):
    """Of an evenly swept square, in a normal spread with a deviation of 1."""
    return erf(half_side / math.sqrt(2)) ** 2 * erf(math.sqrt(math.pi) / 2 * effort / (2 * half_side) ** 2)


def best_square(effort):
    return -minimize_scalar(lambda half: -square_chance(half, effort), bounds=(0.1, 6)).fun


def ideal_spacing(effort):
    """With the best coverage at each distance, out to where the gain of a first track equals that of any other."""
    radii = (np.arange(6000) + 0.5) / 1000
    rings = 2 * math.pi * radii / 1000

    def coverages(edge):
        return np.sqrt(2 / math.pi * np.maximum(0, edge**2 - radii**2))

    edge = brentq(lambda edge: coverages(edge) @ rings - effort, 0, 6)
    return float(erf(math.sqrt(math.pi) / 2 * coverages(edge)) @ (rings * np.exp(-(radii**2) / 2) / math.tau))


def one_casualty(chance, uavs=1, *, sigma=3.0, sweep_width=0.5, distance=25.0, speed=110.0, **vessel):
    """A scenario whose UAVs have just the time at the datum for which ideal spacing gives `chance`; and that effort."""
    effort = brentq(lambda effort: ideal_spacing(effort) - chance, 0.01, 100)
    endurance = (2 * distance + effort * sigma**2 / sweep_width / uavs) / speed
    casualty = {"id": "A", "x": 0, "y": 0, "position_error": NINE_IN_TEN * sigma} | vessel
    fleet = {"station": {"x": 0, "y": -distance}, "uavs": uavs, "speed": speed, "endurance": endurance}
    return fleet | {"sweep_width": sweep_width, "vessels": [casualty]}, effort


def sightings(document, plan, name, until=math.inf, samples=4096):
    """Those expected of each of many places in a normal spread. A short leg is summed by the angle that it spans."""
    case = MovingCase(document)
    vessel, total, flown = case.vessels[name], np.zeros(samples), set()
    spread = norm.ppf(qmc.Halton(2, seed=5).random(samples)) @ [1, 1j] / NINE_IN_TEN
    for route in plan["routes"]:
        path = case.flown(route, route["uav"] not in flown)[0]
        flown.add(route["uav"])
        known = [time for time, _ in path]
        times = np.unique(np.minimum(np.union1d(known, np.arange(known[0], known[-1], 0.05)), until))
        places = np.interp(times, known, [displacement(datum(vessel, time), place) for time, place in path])
        start = places[0] - spread * error(vessel, times[0])
        for time, place in zip(times[1:], places[1:], strict=True):
            end = place - spread * error(vessel, time)
            along = np.sign(end - start + 1e-12)
            abeam = (start / along).imag
            total += ((end / along).real / abs(end) - (start / along).real / abs(start)) / np.maximum(abeam**2, 1e-12)
            start = end
    return vessel["sweep_width"] ** 2 / (8 * math.pi) * total


def chance(document, plan, name):
    return float(1 - np.exp(-sightings(document, plan, name)).mean())


def random_search_case(seed, vessels, *, areas=False):
    """`random_rescue_case` with a sweep width. Some vessels need a search at once, and some only if reached late."""
    document, rng = random_rescue_case(seed, vessels, areas=areas), random.Random(f"search {seed}")
    del document["objectives"]
    document |= {"sweep_width": rng.choice([0.3, 1, 4]), "allow_late": rng.random() < 0.25}
    for vessel in document["vessels"][::2]:
        vessel |= {"contact_range": rng.uniform(0, 2), "position_error": rng.uniform(1, 15)}
        vessel |= {
            "error_growth": rng.uniform(0, 3),
            "pattern": rng.choice(["spiral"] * 3 + ["square", "sector", "ladder"]),
        }
    return document
