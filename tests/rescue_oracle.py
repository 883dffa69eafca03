"""Random worlds with sorties, waits and ships, and the least waiting of small ones. Nothing here uses the product."""

import math
import random
from functools import cache

from moving_oracle import MovingCase, random_moving_case, towards
from oracle import NAMES, displacement, hours


def random_rescue_case(seed, vessels, *, areas=False):
    """`random_moving_case` with every key of aims and sorties."""
    document, rng = random_moving_case(seed, vessels, areas=areas, fastest=25), random.Random(f"rescue {seed}")
    document |= {"sorties": rng.choice([1, 2, 4]), "turnaround": rng.uniform(0, 0.7), "allow_wait": rng.random() < 0.6}
    document["objectives"] = rng.sample([*NAMES, "waiting"], rng.randint(1, 4))
    if rng.random() < 0.6:
        document |= {"climb": rng.uniform(0, 0.1), "descent": rng.uniform(0, 0.1)}
    for vessel in document["vessels"][::2]:
        vessel["weight"] = rng.uniform(0.1, 30)
    for uav in document["fleet"]:
        uav |= {"sorties": 3, "turnaround": rng.uniform(0, 1)} if rng.random() < 0.3 else {}
        uav |= {"full_endurance": rng.uniform(3, 6)} if "airborne" in uav else {}
    wind = document.get("wind", {"speed": 0})["speed"]
    fastest = min([25, *(0.8 * (uav["speed"] - wind) for uav in document["fleet"] if uav["speed"] > wind)])
    # A ship might end under an area for good, and then an airborne UAV has no valid route.
    for station in () if areas and any("airborne" in uav for uav in document["fleet"]) else document["stations"]:
        kind, course, speed = rng.random(), rng.uniform(0, 360), rng.uniform(0, fastest)
        if kind < 0.35:
            station["motion"] = {"course": course, "speed": speed}
        elif kind < 0.7:
            turn = towards(station, course, 2 * speed)
            places = [towards(station, 0, 0), turn, towards(turn, course + 100, 3 * speed)]
            station["track"] = [place | {"time": time} for place, time in zip(places, (0, 2, 5), strict=True)]
    return document


def weighted_points(seed, vessels, uavs, sorties):
    """At rest, in a wind. With several sorties, the endurance makes them necessary."""
    rng = random.Random(seed)
    points = [
        {"id": f"V{number}", "x": rng.uniform(-100, 100), "y": rng.uniform(-100, 100)}
        | {"weight": rng.choice([1, 1, 2, 5, 10, 100]), "on_scene": rng.choice([0, 0.1, 0.25])}
        for number in range(vessels)
    ]
    document = {"station": {"x": 0, "y": 0}, "uavs": uavs, "speed": 100, "vessels": points, "sorties": sorties}
    document["wind"] = {"from": rng.uniform(0, 360), "speed": rng.uniform(0, 25)}
    return document | ({"endurance": 3.6, "climb": 0.03, "descent": 0.05} if sorties > 1 else {})


def least_waiting(document):
    """Of all plans that serve every vessel, for equal UAVs and points at rest. Sets of vessels are bit masks."""
    case = MovingCase(document)
    uav, vessels = next(iter(case.uavs.values())), list(case.vessels.values())
    sorties = _all_sorties(case, uav, vessels)

    @cache
    def weight(chosen):
        return sum(vessel["weight"] for bit, vessel in enumerate(vessels) if chosen >> bit & 1)

    @cache
    def day(chosen, sorties_left):
        if not (chosen and sorties_left):
            return math.inf if chosen else 0
        costs = [
            waits + (aloft + uav["turnaround"]) * weight(chosen - first) + day(chosen - first, sorties_left - 1)
            for first in _subsets(chosen)
            for aloft, waits in sorties.get(first, ())
        ]
        return min(costs, default=math.inf)

    @cache
    def fleet(chosen, uavs_left):
        if not (chosen and uavs_left):
            return math.inf if chosen else 0
        return min(day(own, uav["sorties"]) + fleet(chosen - own, uavs_left - 1) for own in _subsets(chosen))

    everyone = 2 ** len(vessels) - 1
    return fleet(everyone, len(case.uavs)) / weight(everyone)


def _subsets(chosen):
    subset = chosen
    while subset:
        yield subset
        subset = (subset - 1) & chosen


def _all_sorties(case, uav, vessels):
    """For each set, the hours aloft and weighted arrivals of those of its orders that no other beats on both."""
    places, found = [*vessels, uav["home"]], {}
    flying = [[hours(displacement(start, end), uav["speed"], case.wind) for end in places] for start in places]

    def extend(chosen, last, clock, waits):
        for bit, vessel in enumerate(vessels):
            arrival = clock + flying[last][bit]
            aloft = arrival + vessel["on_scene"] + flying[bit][-1] + uav["descent"]
            if not chosen >> bit & 1 and aloft <= uav["endurance"]:
                longer, total = chosen | 1 << bit, waits + vessel["weight"] * arrival
                found.setdefault(longer, []).append((aloft, total))
                extend(longer, bit, arrival + vessel["on_scene"], total)

    extend(0, -1, uav["climb"], 0)
    return {chosen: _undominated(pairs) for chosen, pairs in found.items()}


def _undominated(pairs):
    kept = []
    for pair in sorted(pairs):
        if not kept or pair[1] < kept[-1][1]:
            kept.append(pair)
    return kept
