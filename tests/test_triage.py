"""Ranks are compared in order, however many persons or priorities there are."""

import itertools
import random

import pytest
from support import planar, solved

from deap_msr import build_algorithm, load_scenario
from deap_msr.model.triage import Triage, late_stops

both = pytest.mark.parametrize("algorithm", ["memetic", "nsga2"])


def many_priorities(count):
    """Vessels at the station, which cost nothing, but whose ranks no float could keep apart."""
    return [(0, 0, {"priority": 2 + number, "persons": 900}) for number in range(count)]


@both
@pytest.mark.parametrize("others", [0, 12])
@pytest.mark.parametrize("aboard", [1, 40, 5000])
def test_where_only_one_can_be_on_time_it_is_the_urgent_one(aboard, others, algorithm):
    urgent, crowded = {"urgent": True, "persons": 1, "deadline": 1.1}, {"persons": aboard, "deadline": 1.1}
    vessels = [(0, 100, urgent), (0, -90, crowded | {"priority": 1}), *many_priorities(others)]
    front = solved(planar(*vessels, uavs=1, speed=100, allow_late=True), algorithm, 1500)
    assert all(late_stops(front.scenario, plan).keys() == {"V2"} and not plan.unserved for plan in front)


@both
def test_an_urgent_vessel_that_must_be_late_is_not_made_later_for_others(algorithm):
    barges = [(x, 0, {"deadline": x / 100, "persons": 2}) for x in (40, 80)]
    swimmer = (-60, 0, {"urgent": True, "deadline": 0.5, "persons": 1})
    front = solved(planar(swimmer, *barges, uavs=1, speed=100, allow_late=True), algorithm)
    assert late_stops(front.scenario, front.plan()) == pytest.approx({"V1": 0.1, "V2": 1.2, "V3": 1.2})


@both
@pytest.mark.parametrize(
    "north, south, left",
    [
        ({"urgent": True, "persons": 1}, {"priority": 1, "persons": 5000}, "V2"),
        ({"priority": 2, "persons": 5000}, {"priority": 1, "persons": 1}, "V1"),
        ({"persons": 3}, {"persons": 2}, "V2"),
        ({"persons": 0}, {}, "V1"),  # An unknown number counts as one.
    ],
)
def test_where_only_one_can_be_served_the_higher_rank_is(north, south, left, algorithm):
    document = planar((0, 100, north), (0, -90, south), uavs=1, speed=100, endurance=2.1)
    assert [entry.vessel for entry in solved(document, algorithm).plan().unserved] == [left]


@pytest.mark.parametrize("seed", range(8))
def test_losses_sort_sets_of_vessels_as_the_manual_says(seed):
    rng = random.Random(seed)
    keys = [
        {"urgent": rng.random() < 0.4, "priority": rng.choice([1, 2, None]), "persons": rng.choice([0, 1, 3, 900])}
        for _ in range(6)
    ]
    scenario = load_scenario(planar(*[(1, 1, own) for own in keys]))
    triage = Triage(scenario, scenario.vessels)

    def by_the_manual(left):
        classes = [
            [keys[n] for n in left if (keys[n]["urgent"], keys[n]["priority"]) == kind]
            for kind in itertools.product([True, False], [1, 2, None])
        ]
        return [(sum(own["persons"] for own in members), len(members)) for members in classes]

    sets = [left for size in range(7) for left in itertools.combinations(range(6), size)]
    assert sorted(sets, key=lambda left: triage.losses([f"V{n + 1}" for n in left])) == sorted(sets, key=by_the_manual)


def test_a_shortfall_counts_an_urgent_vessel_as_more_than_all_others():
    scenario = load_scenario(planar((0, 9, {"urgent": True}), (0, -9), (9, 0), (-9, 0)))
    toolbox = build_algorithm(scenario).main
    individual = toolbox.individual([[-1, -1, -1, 0], [0, 1, 2, 3], [0.0] * 4])
    individual.fitness.values = toolbox.evaluate(individual)
    assert individual.fitness.shortfall == 5 + 2
