"""Independent answers for a moving world, by sampling and bisection. Nothing here uses the product."""

import cmath
import heapq
import itertools
import math
import random

import moocore
import numpy as np
import pytest
import shapely
from oracle import NAMES, WGS84, Case, combined, displacement, hours, random_case
from scipy.optimize import brentq


def towards(place, course, km):
    if "x" in place:
        step = cmath.rect(km, math.radians(90 - course))
        return {"x": place["x"] + step.real, "y": place["y"] + step.imag}
    lon, lat, _ = WGS84.fwd(place["lon"], place["lat"], course, 1000 * km)
    return {"lat": lat, "lon": lon}


def datum(vessel, time):
    """Of a vessel, or of a station."""
    if track := vessel.get("track"):
        times, (east, north) = [entry["time"] for entry in track], np.transpose(list(map(east_north, track)))
        names, east = (("x", "y"), east) if "x" in track[0] else (("lon", "lat"), np.unwrap(east, period=360))
        return {name: float(np.interp(time, times, values)) for name, values in zip(names, (east, north), strict=True)}
    motion = vessel.get("motion", {"course": 0, "speed": 0})
    return towards(vessel, motion["course"], motion["speed"] * (time - vessel.get("seen", 0)))


def error(vessel, time):
    if (track := vessel.get("track")) and "error" in track[0]:
        return float(np.interp(time, *zip(*((entry["time"], entry["error"]) for entry in track), strict=True)))
    return vessel.get("position_error", 0) + vessel.get("error_growth", 0) * (time - vessel.get("seen", 0))


def reach(vessel, time):
    return max(0, vessel["contact_range"] - error(vessel, time))


def first_stops(plan):
    stops = sorted((stop for route in plan["routes"] for stop in route["stops"]), key=lambda stop: -stop["arrival"])
    return {stop["vessel"]: stop for stop in stops}


def east_north(place):
    return (place["x"], place["y"]) if "x" in place else (place["lon"], place["lat"])


def depths(area, times, points):
    """How many km inside the area each sample is; 0 or less outside."""
    places = area.get("corners") or area.get("track") or [area | {"time": 0}]
    rows, flat = np.array(list(map(east_north, places)), float), "x" in places[0]
    if not flat:
        rows[:, 0] = (rows[:, 0] - points[0, 0] + 180) % 360 - 180 + points[0, 0]
        points = np.column_stack([np.unwrap(points[:, 0], period=360), points[:, 1]])
    if "corners" in area:
        shape, depth = shapely.Polygon(rows), np.zeros(len(points))
        inside = shapely.contains_xy(shape, *points.T)
        depth[inside] = shapely.distance(shape.exterior, shapely.points(points[inside])) * (1 if flat else 111)
        return depth
    x, y, radius = (np.interp(times, [p["time"] for p in places], c) for c in (*rows.T, [p["radius"] for p in places]))
    return radius - (np.hypot(*(points - np.column_stack([x, y])).T) if flat else WGS84.inv(x, y, *points.T)[2] / 1000)


class MovingCase(Case):
    """A document in plain numbers, as a run's scenario.json is."""

    def __init__(self, document):
        super().__init__(document)
        self.areas, self.allow_late = document.get("no_fly", []), document.get("allow_late")
        self.allow_wait = document.get("allow_wait")
        usual = {"reserve": 0, "sorties": 1, "turnaround": 0.5, "climb": 0, "descent": 0}
        for uav in self.uavs.values():
            uav |= {key: uav.get(key, document.get(key, value)) for key, value in usual.items()}
        for given in document["vessels"]:
            inside = any(abs(displacement(s, datum(given, 0))) < s["radius"] for s in document.get("storms", []))
            self.vessels[given["id"]]["urgent"] = given.get("urgent", inside)
            self.vessels[given["id"]]["sweep_width"] = given.get("sweep_width", document.get("sweep_width"))

    def flown(self, route, first=True):
        """(time, place) pairs, the arrivals, and the distance. `first` tells whether it is the UAV's first sortie."""
        uav, arrivals, distance = self.uavs[route["uav"]], [], 0
        launch, airborne = route.get("launch", uav.get("ready", 0)), first and uav.get("airborne")
        path = [(launch, airborne or datum(uav["home"], launch))]

        def stay(hours):
            path.extend([(path[-1][0] + hours, path[-1][1])] if hours else [])

        stay(0 if airborne else uav["climb"])
        for stop in [*route["stops"], route.get("lands", uav["home"]) | {"via": route.get("via_home", [])}]:
            for place in [*stop.get("via", []), stop, *stop.get("pattern", [])]:
                step = displacement(path[-1][1], place)
                path.append((path[-1][0] + hours(step, uav["speed"], self.wind), place))
                distance += abs(step)
                if "vessel" in place:
                    arrivals.append(path[-1][0])
                    on_scene = 0 if "pattern" in place else self.vessels[place["vessel"]]["on_scene"]
                    path.append((path[-1][0] + on_scene, place))
                stay(place.get("hold"))
        stay(uav["descent"])
        return path, arrivals, distance

    def sampled(self, route, spacing=0.25, first=True):
        times, points = [], []
        for (begin, a), (end, b) in itertools.pairwise(self.flown(route, first)[0]):
            count = 2 + int(abs(displacement(a, b)) / spacing + (end - begin) * 60)
            times.append(np.linspace(begin, end, count))
            ends = (*east_north(a), *east_north(b))
            on_globe = "lat" in a and WGS84.npts(*ends, count, initial_idx=0, terminus_idx=0)
            points.append(on_globe or np.linspace(ends[:2], ends[2:], count))
        return np.concatenate(times), np.vstack(points)

    def assert_valid(self, front):
        for plan in front["plans"]:
            seen, totals = [entry["vessel"] for entry in plan["unserved"] if entry["reason"]], [(0, 0, 0)]
            landings, firsts = {name: [] for name in self.uavs}, first_stops(plan)
            seen += plan.get("success", {})
            for route in plan["routes"]:
                totals.append(self._valid_route(route, landings[route["uav"]], firsts))
                landings[route["uav"]].append(totals[-1][1])
                seen += [stop["vessel"] for stop in route["stops"] if "pattern" not in stop]
            assert all(("airborne" in uav) <= len(landings[name]) <= uav["sorties"] for name, uav in self.uavs.items())
            assert sorted(seen) == sorted(self.vessels)
            assert [plan["objectives"][name] for name in NAMES] == pytest.approx(combined(totals), rel=1e-7, abs=1e-7)
            if "waiting" in front.get("minimised", ()):
                assert plan["objectives"]["waiting"] == pytest.approx(self._waiting(plan), rel=1e-7, abs=1e-7)
            if "missed" in front.get("minimised", ()):
                found = [plan.get("success", {}).get(name, name in firsts) for name in self.vessels]
                weights = [vessel["weight"] for vessel in self.vessels.values()]
                assert plan["objectives"]["missed"] == pytest.approx(1 - np.average(found, weights=weights), abs=1e-9)
        aims = front.get("minimised") or front["plans"][0]["objectives"]
        rows = [[0, *(plan["objectives"][name] for name in aims)] for plan in front["plans"]]
        assert moocore.is_nondominated(rows).all()

    def _waiting(self, plan):
        stops = first_stops(plan).values()
        weights = [self.vessels[stop["vessel"]]["weight"] for stop in stops]
        return np.average([stop["arrival"] for stop in stops], weights=weights) if stops else 0

    def _valid_route(self, route, earlier_landings, firsts):
        uav, first, urgent = self.uavs[route["uav"]], not earlier_landings, 0
        (path, arrivals, distance), airborne = self.flown(route, first), first and "airborne" in uav
        for stop, time in zip(route["stops"], arrivals, strict=True):
            vessel = self.vessels[stop["vessel"]]
            assert stop["arrival"] == pytest.approx(time, rel=1e-7, abs=1e-7)
            if "pattern" in stop:
                assert abs(displacement(datum(vessel, time), stop)) <= 2 * error(vessel, time) + 1e-6
            else:
                assert abs(displacement(datum(vessel, time), stop)) <= reach(vessel, time) + 1e-6
                assert not vessel["sweep_width"] or error(vessel, time) <= vessel["contact_range"] + 1e-6
            if stop is firsts[stop["vessel"]]:
                assert time <= vessel["deadline"] + 1e-6 or (self.allow_late and stop["late"])
                urgent = time if vessel["urgent"] else urgent
        (launch, _), (landing, touchdown) = path[0], path[-1]
        wait = launch - (uav.get("ready", 0) if first else earlier_landings[-1] + uav["turnaround"])
        assert abs(wait) < 1e-6 or (wait > 0 and self.allow_wait and not airborne)
        assert self.allow_wait or not any("hold" in place for _, place in path)
        assert abs(displacement(datum(uav["home"], landing), touchdown)) < 1e-4
        endurance = uav["endurance"] if first else uav.get("full_endurance", uav["endurance"])
        assert landing - launch + uav["reserve"] <= endurance + 1e-6 if route["stops"] else airborne
        samples = self.sampled(route, first=first) if self.areas else ()
        for area in self.areas:
            inside = depths(area, *samples) > 0.002
            assert not inside[inside.argmin() if airborne else 0 :].any()
        return distance, landing, urgent

    def _routes(self, uav, names):
        """For `brute_force`, with contact ranges of 0, no areas, and vessels slower than the UAV."""
        here, clock, stops = uav.get("airborne") or uav["home"], uav.get("ready", 0), []
        for vessel in map(self.vessels.get, names):

            def miss(time, here=here, clock=clock, vessel=vessel):
                return clock + hours(displacement(here, datum(vessel, time)), uav["speed"], self.wind) - time

            clock = brentq(miss, clock, clock + 100, xtol=1e-13)
            if clock > vessel["deadline"]:
                return []
            here, clock = datum(vessel, clock), clock + vessel["on_scene"]
            stops.append(here | {"vessel": vessel["id"]})
        path, arrivals, distance = self.flown({"uav": uav["id"], "stops": stops})
        urgent = max([0, *(time for name, time in zip(names, arrivals, strict=True) if self.vessels[name]["urgent"])])
        in_time = path[-1][0] - path[0][0] + uav["reserve"] <= uav["endurance"]
        return [(distance, path[-1][0], urgent)] if in_time else []


def random_moving_case(seed, vessels, *, areas=False, ranges=True, fastest=45, airborne=True):
    """`random_case` with every key of a moving world. Half are on the globe, often at the 180th meridian."""
    document, rng = random_case(seed, vessels, ranges=ranges, geographic=seed % 2), random.Random(-seed)

    def near(km):
        return towards(rng.choice(document["vessels"]), rng.uniform(0, 360), rng.uniform(0, km))

    def sometimes(chance, **values):
        return {key: value for key, value in values.items() if rng.random() < chance}

    for vessel in document["vessels"]:
        vessel |= sometimes(0.8, motion={"course": rng.uniform(0, 360), "speed": rng.uniform(0, fastest)})
        vessel |= sometimes(0.4, seen=-rng.random(), position_error=rng.uniform(0, 10), error_growth=rng.uniform(0, 20))
    for uav in document["fleet"]:
        uav |= sometimes(0.4, reserve=rng.uniform(0, 0.5), ready=rng.uniform(0, 1))
        if airborne and uav["speed"] > document.get("wind", {"speed": 0})["speed"]:
            uav |= sometimes(0.3, airborne=near(60))
    for _ in range(rng.randint(1, 5) * areas):
        centre, kind, radius = near(90), rng.random(), rng.uniform(8, 55)
        if kind < 0.25:
            area = centre | {"radius": radius}
        elif kind < 0.65:
            area = {"corners": star(rng, centre, radius, rng.randint(4, 12))}
        else:
            area, time = {"track": []}, rng.uniform(-1, 1)
            for _ in range(rng.randint(2, 4)):
                area["track"].append(centre | {"time": time, "radius": radius * rng.uniform(0.6, 1.3)})
                span = rng.uniform(0.5, 3)
                centre, time = towards(centre, rng.uniform(0, 360), span * rng.uniform(0, 40)), time + span
        fixed_over_a_station = "track" not in area and any(
            depths(area, np.zeros(1), np.array([east_north(station)]))[0] > 0 for station in document["stations"]
        )
        ends_over_a_station = "track" in area and any(
            depths(area, np.array([1e3]), np.array([east_north(station)]))[0] > 0 for station in document["stations"]
        )
        if not ((fixed_over_a_station or ends_over_a_station) and any("airborne" in u for u in document["fleet"])):
            document.setdefault("no_fly", []).append(area)
    return document


def star(rng, centre, radius, corners):
    """A polygon that is mostly concave."""
    return [
        towards(centre, 360 * (n + 0.8 * rng.random()) / corners, radius * rng.uniform(0.4, 1)) for n in range(corners)
    ]


def shortest_way(shapes, start, end):
    """Dijkstra's algorithm on the whole visibility graph of some shapely polygons; infinite if there is no way."""
    union = shapely.union_all(shapes)
    inner = union.buffer(-1e-6)
    shapely.prepare(inner)
    points = np.vstack([start, end, shapely.get_coordinates(union)])
    queue, settled = [(0.0, 0)], np.zeros(len(points), bool)
    while queue:
        length, node = heapq.heappop(queue)
        if node == 1:
            return length
        if not settled[node]:
            settled[node], others = True, np.flatnonzero(~settled)
            lines = shapely.linestrings(np.stack(np.broadcast_arrays(points[node], points[others]), axis=1))
            for other in others[~shapely.intersects(inner, lines)]:
                heapq.heappush(queue, (length + math.dist(points[node], points[other]), other))
    return math.inf
