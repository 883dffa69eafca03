"""Independent answers. Nothing here uses the product's geometry, flight model or search."""

import cmath
import itertools
import math
import random
from pathlib import Path

import moocore
import numpy as np
import pyproj
import pytest
from scipy.optimize import minimize

WGS84 = pyproj.Geod(ellps="WGS84")
NAMES = ("total_distance", "mission_time", "urgent_time")


def displacement(a, b):
    """East + i north, in km, along the course at mid-leg."""
    if "x" in a:
        return complex(b["x"] - a["x"], b["y"] - a["y"])
    course, _, metres = WGS84.inv(a["lon"], a["lat"], b["lon"], b["lat"])
    back = WGS84.fwd(a["lon"], a["lat"], course, metres / 2)[2]
    return cmath.rect(metres / 1000, math.radians(270 - back))


def hours(step, speed, wind):
    """Solves |step - drift * t| = speed * t."""
    drift = cmath.rect(wind["speed"], math.radians(270 - wind["from"])) if wind else 0j
    a, b = speed**2 - abs(drift) ** 2, (step * drift.conjugate()).real
    return (math.sqrt(b * b + a * abs(step) ** 2) - b) / a


class Case:
    """A scenario document with plain numbers."""

    def __init__(self, document):
        self.wind = document.get("wind")
        stations = document.get("stations") or [document["station"]]
        homes = {station.get("id"): station for station in stations}
        fleet = document.get("fleet") or [{"id": f"UAV{n}"} for n in range(1, document["uavs"] + 1)]
        usual = {"speed": 1, "endurance": math.inf, "contact_range": 0, "on_scene": 0, "deadline": math.inf}
        usual |= {key: document[key] for key in usual if key in document}
        self.uavs = {uav["id"]: usual | uav | {"home": homes.get(uav.get("station"), stations[0])} for uav in fleet}
        self.vessels = {}
        for vessel in document["vessels"]:
            inside = any(abs(displacement(storm, vessel)) < storm["radius"] for storm in document.get("storms", []))
            self.vessels[vessel["id"]] = usual | {"urgent": inside} | vessel

    def fly(self, uav, names, places):
        """(distance, landing, last urgent arrival), the arrivals, and the hours to spare at each limit."""
        here, clock, distance, urgent, arrivals, spare = uav["home"], 0.0, 0.0, 0.0, [], []
        for name, place in zip([*names, None], [*places, uav["home"]], strict=True):
            step = displacement(here, place)
            here, clock, distance = place, clock + hours(step, uav["speed"], self.wind), distance + abs(step)
            if name is not None:
                vessel = self.vessels[name]
                arrivals.append(clock)
                spare.append(min(1e6, vessel["deadline"] - clock))
                urgent = clock if vessel["urgent"] else urgent
                clock += vessel["on_scene"]
        return (distance, clock, urgent), arrivals, [*spare, min(1e6, uav["endurance"] - clock)]

    def assert_valid(self, front):
        for plan in front["plans"]:
            seen, totals = [entry["vessel"] for entry in plan["unserved"] if entry["reason"]], [(0, 0, 0)]
            assert len({route["uav"] for route in plan["routes"]}) == len(plan["routes"])
            for route in plan["routes"]:
                names = [stop["vessel"] for stop in route["stops"]]
                values, arrivals, spare = self.fly(self.uavs[route["uav"]], names, route["stops"])
                assert names and min(spare) > -1e-6
                assert arrivals == pytest.approx([stop["arrival"] for stop in route["stops"]], rel=1e-7, abs=1e-7)
                for name, stop in zip(names, route["stops"], strict=True):
                    assert abs(displacement(self.vessels[name], stop)) <= self.vessels[name]["contact_range"] + 1e-6
                seen += names
                totals.append(values)
            assert sorted(seen) == sorted(self.vessels)
            assert [plan["objectives"][name] for name in NAMES] == pytest.approx(combined(totals), rel=1e-7, abs=1e-7)
        assert moocore.is_nondominated([list(plan["objectives"].values()) for plan in front["plans"]]).all()

    def best_placement(self, uav, names, score):
        """The route's values at the stops that minimise `score(values)`, by SLSQP; None if none hold the limits."""
        vessels = [self.vessels[name] for name in names]
        at_home = [abs(displacement(vessel, uav["home"])) <= vessel["contact_range"] for vessel in vessels]

        def flown(offsets):
            places = [
                uav["home"] if home else {"x": v["x"] + v["contact_range"] * dx, "y": v["y"] + v["contact_range"] * dy}
                for v, home, (dx, dy) in zip(vessels, at_home, offsets.reshape(-1, 2), strict=True)
            ]
            return self.fly(uav, names, places)

        def room(offsets):
            return np.append(1 - (offsets.reshape(-1, 2) ** 2).sum(axis=1), flown(offsets)[2])

        scale = score(flown(np.zeros(2 * len(names)))[0]) or 1
        found = []
        for start in (0.0, 0.5):
            offsets = minimize(
                lambda offsets: 10 * score(flown(offsets)[0]) / scale,
                np.full(2 * len(names), start),
                method="SLSQP",
                constraints={"type": "ineq", "fun": room},
                options={"ftol": 1e-12, "maxiter": 150},
            ).x
            found += [flown(offsets)[0]] if room(offsets).min() > -1e-7 else []
        return min(found, key=score, default=None)

    def brute_force(self):
        """The least shortfall and the values of every plan that has it; with ranges, of each route's three bests."""
        options = {}
        for uav in self.uavs.values():
            options[uav["id"]] = routes = {frozenset(): [(0.0, 0.0, 0.0)]}
            for size in range(1, len(self.vessels) + 1 if not self.wind or uav["speed"] > self.wind["speed"] else 0):
                for names in itertools.permutations(self.vessels, size):
                    if all(frozenset(names) - {name} in routes for name in names) and (
                        found := self._routes(uav, names)
                    ):
                        routes.setdefault(frozenset(names), []).extend(found)
        plans = {frozenset(): [(0.0, 0.0, 0.0)]}
        for routes in options.values():
            grown = {}
            for (served, sofar), (names, values) in itertools.product(plans.items(), routes.items()):
                if not served & names:
                    grown.setdefault(served | names, []).extend(map(combined, itertools.product(sofar, values)))
            plans = {served: moocore.filter_dominated(np.array(rows)).tolist() for served, rows in grown.items()}
        least = min(self.shortfall(self.vessels.keys() - served) for served in plans)
        best = [
            row for served in plans if self.shortfall(self.vessels.keys() - served) == least for row in plans[served]
        ]
        return least, moocore.filter_dominated(np.round(best, 8))  # A route flown backwards differs by rounding.

    def shortfall(self, unserved):
        urgent = sum(self.vessels[name]["urgent"] for name in unserved)
        return urgent, len(unserved) - urgent

    def _routes(self, uav, names):
        if not any(self.vessels[name]["contact_range"] for name in names):
            values, _, spare = self.fly(uav, names, [self.vessels[name] for name in names])
            return [values] if min(spare) >= 0 else []
        found = [self.best_placement(uav, names, lambda values, axis=axis: values[axis]) for axis in range(3)]
        return [values for values in found if values]


def combined(routes):
    distances, landings, urgent = zip(*routes, strict=True)
    return sum(distances), max(landings), max(urgent)


def random_case(seed, vessels, *, ranges=True, limits=True, geographic=False):
    """A document with mixed stations, speeds, wind and, often, too little endurance or time for everyone."""
    rng = random.Random(seed)
    lat, lon = rng.uniform(-70, 70), rng.choice([179.5, rng.uniform(-170, 170)])

    def place():
        if geographic:
            return {"lat": lat + rng.uniform(-1, 1), "lon": (lon + rng.uniform(-1.5, 1.5) + 180) % 360 - 180}
        return {"x": rng.uniform(-120, 120), "y": rng.uniform(-120, 120)}

    def sometimes(**values):
        return {key: value for key, value in values.items() if limits and rng.random() < 0.6}

    return {
        "stations": [{"id": name, **place()} for name in "AB"],
        "fleet": [
            {"id": f"U{n}", "station": "AB"[n % 2], "speed": rng.uniform(70, 140)}
            | sometimes(endurance=rng.uniform(1, 3 + vessels / 3))
            for n in range(rng.choice([2, 2, 3]))
        ],
        **sometimes(wind={"from": rng.uniform(0, 360), "speed": rng.uniform(10, 75)}),
        "storms": [{**place(), "radius": 110}],
        "vessels": [
            {"id": f"V{n}", **place(), "contact_range": rng.choice([0, 15, 30, 60]) * ranges}
            | sometimes(on_scene=rng.uniform(0, 0.5), deadline=rng.uniform(0.4, 2 + vessels / 6))
            | ({"urgent": rng.random() < 0.5} if rng.random() < 0.2 else {})
            for n in range(vessels)
        ],
    }


def reference_front(name):
    return np.loadtxt(Path(__file__).parent / "data" / f"{name}.front.csv", delimiter=",", skiprows=1)


def share(points, reference):
    """Hypervolume over the reference's, with the reference's range as the unit and the corner at 1.1."""
    low, span = reference.min(axis=0), np.ptp(reference, axis=0)
    ours, theirs = (
        moocore.hypervolume((rows - low) / np.where(span, span, 1), ref=[1.1] * 3) for rows in (points, reference)
    )
    return ours / theirs
