"""What the annealer predicts and keeps count of, against measuring the plan from scratch."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from moving_oracle import random_moving_case
from oracle import Case, random_case
from support import planar

from deap_msr import load_scenario
from deap_msr.jit.compiled import entry
from deap_msr.jit.references import by_reference
from deap_msr.model.objectives import ROUTE_OBJECTIVES
from deap_msr.model.triage import Triage
from deap_msr.search.annealing.annealer import anneal
from deap_msr.search.annealing.cost import RouteValues, added_cost, plan_cost
from deap_msr.search.annealing.flying import fly_changed_routes
from deap_msr.search.annealing.journal import begin_step, undo
from deap_msr.search.annealing.setting_up import new_workspace
from deap_msr.search.annealing.tour import flown_visit, link, unlink
from deap_msr.search.annealing.workspace import NOW, RIDER, STOP, UNSERVED
from deap_msr.search.decoding import Genes
from deap_msr.search.direction import SHORTEST, Direction, Stage
from deap_msr.search.improvement import improve, waypoints
from deap_msr.search.space import SearchSpace
from deap_msr.search.tables import YES, wide

DIRECTIONS = [
    SHORTEST,
    Direction({"total_distance": 0.1, "mission_time": 1.0, "urgent_time": 2.0}),
    Direction(
        {"total_distance": 1.0, "mission_time": 1e-4, "urgent_time": 1e-4},
        {"mission_time": 3.0, "urgent_time": 1.0},
        penalty=20.0,
    ),
]


class Annealer:
    """A workspace with a first plan, at a heat that keeps many steps."""

    def __init__(self, document, seed, leniency=0.0, direction=None):
        self.space = SearchSpace(load_scenario(document))
        self.problem, count = replace(self.space.problem, lingers=True), len(self.space.vessels)
        unbuilt = [[-1] * count, random.Random(seed).sample(range(count), count), [0.0] * count]
        self.genes = Genes(*(matrix[0] for matrix in self.problem.gene_arrays([unbuilt])))
        stage = Stage(direction or DIRECTIONS[seed % 3], 0, 1.0, 1.0, seed, flying_weight=0.05, leniency=leniency)
        self.w = new_workspace(self.problem, stage)
        self.step(0)

    def step(self, steps):
        self.w.state["heat"], self.w.state["steps_left"] = 50.0, steps
        assert anneal(self.w, self.genes, self.problem.decoding_room(), 10**9)

    def routes(self):
        """For each sortie: its vessels, and the places of their stops."""
        path = waypoints(self.w, self.w.nodes)
        for uav, rows in zip(self.space.sorties, np.split(path, np.flatnonzero(path["vessel"] < 0) + 1), strict=False):
            yield uav, [self.space.vessels[number] for number in rows["vessel"][:-1]], rows["place"][:-1]

    def stops_without_riders(self):
        return np.flatnonzero((self.w.nodes["status"] == STOP) & (self.w.nodes["first_rider"] < 0))


def test_the_annealer_has_a_value_for_each_objective():
    assert RouteValues._fields == tuple(ROUTE_OBJECTIVES)


@pytest.mark.parametrize("limits", [False, True])
@pytest.mark.parametrize("seed", range(9))
def test_running_totals_match_the_plan_after_every_move(seed, limits):
    document = random_case(seed, 25, limits=limits)
    case, annealer = Case(document), Annealer(document, seed)
    w, space = annealer.w, annealer.space
    for _ in range(150):
        annealer.step(1)  # One exchange or ruin-and-recreate, kept or undone.
        served = []
        for route, (uav, vessels, points) in zip(w.routes, annealer.routes(), strict=True):
            for vessel, point in zip(vessels, points, strict=True):
                assert abs(complex(*vessel.position) - point) <= vessel.contact_range + 1e-6
            names, places = [one.id for one in vessels], [{"x": point.real, "y": point.imag} for point in points]
            (length, landing, urgent), _, spare = case.fly(case.uavs[uav.id], names, places)
            assert (route["total_distance"], route["mission_time"]) == pytest.approx((length, landing), abs=1e-6)
            assert route["urgent_time"] == pytest.approx(urgent if w.state["tracks_urgency"] else 0, abs=1e-6)
            assert min(spare) > -1e-6
            served += names
        unserved = [space.vessels[number].id for number in np.flatnonzero(w.nodes["status"] == UNSERVED)]
        assert sorted(served + unserved) == sorted(vessel.id for vessel in space.vessels)
        assert tuple(w.losses[NOW]) == Triage(space.scenario, space.vessels).losses(unserved)


def ships(seed, count=20, **settings):
    """Points that move at up to a fifth of the UAVs' speed, in a wind."""
    rng = random.Random(seed)
    points = [(rng.uniform(-300, 300), rng.uniform(-300, 300), {"urgent": number % 4 == 0}) for number in range(count)]
    for _, _, keys in points:
        keys["motion"] = {"course": rng.uniform(0, 360), "speed": rng.uniform(0, 20)}
    return planar(*points, speed=100, wind={"from": rng.uniform(0, 360), "speed": 25}, **settings)


@pytest.mark.parametrize("seed", range(6))
def test_in_motion_every_kept_step_has_the_decoders_totals(seed):
    annealer = Annealer(ships(seed, endurance=12), seed, direction=DIRECTIONS[1])
    for _ in range(100):
        annealer.step(1)
        allocation, order = [-1] * 20, []
        for index, (_, vessels, _) in enumerate(annealer.routes()):
            for vessel in vessels:
                order.append(annealer.space.vessels.index(vessel))
                allocation[order[-1]] = index
        order += [number for number in range(20) if allocation[number] < 0]
        (values,), (losses,) = annealer.problem.measure([[allocation, order]])
        routes = annealer.w.routes
        totals = [routes["total_distance"].sum(), routes["mission_time"].max(), routes["urgent_time"].max()]
        assert totals == pytest.approx(values, abs=1e-6) and (losses == annealer.w.losses[NOW]).all()


@entry
def relocation_costs(workspace, node, host):
    """What moving a stop adds to the cost: as priced, as the totals have it, and once flown."""
    w = by_reference(workspace)
    begin_step(w)
    unlink(w, node)
    fly_changed_routes(w, math.inf)
    before = plan_cost(w)[1]
    visit = flown_visit(w, host, node, w.nodes[node].offset, wide(w.nodes[host].next), YES)
    priced = added_cost(w, node, host, visit)
    link(w, node, host, visit)
    counted = plan_cost(w)[1] - before
    fly_changed_routes(w, math.inf)
    flown = plan_cost(w)[1] - before
    undo(w)
    return priced, counted, flown


def all_relocations(annealer):
    annealer.step(30)
    annealer.w.state["norm_doublings"] = 0  # The exact maxima; the softened ones are predicted only to first order.
    stops = annealer.stops_without_riders()
    pairs = [(node, host) for node in stops[stops < len(annealer.w.vessels)] for host in stops[stops != node]]
    return np.array([relocation_costs(annealer.w, node, host) for node, host in pairs])


@pytest.mark.parametrize("limits", [False, True])
@pytest.mark.parametrize("seed", range(9))
def test_at_rest_an_insertion_costs_exactly_its_price(seed, limits):
    priced, counted, flown = all_relocations(Annealer(random_case(seed, 25, limits=limits), seed, 0.2 * (seed % 2))).T
    assert np.isfinite(priced).any()
    assert priced == pytest.approx(counted, abs=1e-6) and priced == pytest.approx(flown, abs=1e-6)


EVERYTHING = Direction({"total_distance": 0.1, "mission_time": 1.0, "urgent_time": 2.0, "waiting": 3.0})


def with_sorties(document):
    for number, vessel in enumerate(document["vessels"]):
        vessel["weight"] = 1 + number % 7
    return document | {"sorties": 3, "climb": 0.02, "descent": 0.03, "objectives": list(ROUTE_OBJECTIVES)}


@pytest.mark.parametrize("direction", [EVERYTHING, Direction({"total_distance": 1.0}, {"waiting": 2.0}, 5.0)])
@pytest.mark.parametrize("seed", range(6))
def test_at_rest_an_insertion_is_priced_with_the_sorties_after_it(seed, direction):
    annealer = Annealer(with_sorties(random_case(seed, 20)), seed, direction=direction)
    priced, counted, flown = all_relocations(annealer).T
    assert np.isfinite(priced).any() and annealer.problem.has_sorties
    assert priced == pytest.approx(counted, abs=1e-6) and priced == pytest.approx(flown, abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_with_sorties_from_a_ship_every_kept_step_has_the_decoders_totals(seed):
    ship = {"x": 0, "y": 0, "motion": {"course": 60 * seed, "speed": 15}}
    annealer = Annealer(with_sorties(ships(seed, endurance=9, station=ship)), seed, direction=EVERYTHING)
    for _ in range(60):
        annealer.step(1)
        numbers = [[annealer.space.vessels.index(one) for one in vessels] for _, vessels, _ in annealer.routes()]
        owners = {number: index for index, route in enumerate(numbers) for number in route}
        everyone = range(len(annealer.space.vessels))
        genes = [[owners.get(number, -1) for number in everyone], list(dict.fromkeys([*owners, *everyone]))]
        (values,), routes = annealer.problem.measure([genes]).values, annealer.w.routes
        waiting = routes["waiting"].sum() / annealer.problem.vessels["weight"][list(owners)].sum()
        totals = [routes["total_distance"].sum(), routes["mission_time"].max(), routes["urgent_time"].max(), waiting]
        assert totals == pytest.approx(values, abs=1e-5)
    assert np.count_nonzero(routes["stops"]) > 2


@pytest.mark.parametrize("seed", range(8))
def test_the_slopes_tell_what_a_later_take_off_does_to_a_route_among_moving_vessels(seed):
    annealer, delay = Annealer(ships(seed, uavs=1), seed, direction=DIRECTIONS[1]), 1e-6
    annealer.step(30)
    ((_, vessels, _),) = annealer.routes()
    genes = [[0] * 20, [annealer.space.vessels.index(vessel) for vessel in vessels]]
    later = replace(annealer.problem, uavs=annealer.problem.uavs.copy())
    later.uavs["start_time"] += delay
    measured = (later.measure([genes]).values[0] - annealer.problem.measure([genes]).values[0]) / delay

    station, route = annealer.w.nodes[20], annealer.w.routes[0]
    first = annealer.w.nodes[station["next"]]
    length = station["stretch"] + station["gain"] * first["length_slope"]
    landing = station["gain"] * first["time_slope"]
    assert [length, landing, landing * route["urgent_slope"]] == pytest.approx(measured, rel=1e-4)
    assert abs(landing - 1) > 1e-3


@pytest.mark.parametrize("seed", range(4))
def test_in_motion_an_insertion_adds_its_price_to_the_totals(seed):
    priced, counted, _ = all_relocations(Annealer(ships(seed, uavs=1), seed, direction=SHORTEST)).T
    assert priced == pytest.approx(counted, abs=1e-6)


def test_vessels_passed_on_the_way_ride_and_cost_nothing():
    annealer = Annealer(random_case(0, 25, limits=False), 0)
    annealer.step(200)
    assert (annealer.w.nodes["status"] == RIDER).sum() >= 5


@pytest.mark.parametrize(
    "document",
    [
        *(random_case(seed, 20) for seed in range(12)),
        *(random_moving_case(seed, 25, areas=seed % 4 > 1) for seed in range(16)),
    ],
)
def test_annealing_without_heat_never_loses_through_the_genes(document):
    problem = replace(SearchSpace(load_scenario(document)).problem, lingers=True)
    count = len(problem.vessels)
    genes, last = [[-1] * count, list(range(count)), [0.0] * count], ([math.inf], math.inf)
    for round_number in range(6 * bool(count)):
        genes = improve(problem, genes, Stage(SHORTEST, 40, 1e-9, 1e-9, seed=round_number))
        (values,), (losses,) = problem.measure([genes])
        assert (losses.tolist(), values[0] - 1e-3) <= last
        last = (losses.tolist(), values[0])
