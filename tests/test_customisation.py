"""What the search judged is what the user gets."""

import copy
import multiprocessing
import pickle
import random
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from deap import algorithms, tools
from oracle import reference_front, share
from support import assert_valid, planar

from deap_msr import InputError, build_algorithm, load_front, load_scenario, run_study, save, solve

SCENARIO, PAPER_15, FLEET = map(load_scenario, ("paper-10", "paper-15", "gulf-fleet"))
both = pytest.mark.parametrize("name", ["memetic", "insga2-mto"])


def uses_uav1(plan):
    return float(any(route.uav == "UAV1" for route in plan.routes))


def past_four(plan):
    return sum(max(0, len(route.stops) - 4) for route in plan.routes)


def mean_wait(plan):
    return np.mean([stop.arrival for route in plan.routes for stop in route.stops])


def imbalance(plan):
    lengths = [route.distance for route in plan.routes] + [0] * (4 - len(plan.routes))
    return max(lengths) - min(lengths)


def penalised(algorithm, amount):
    for toolbox in algorithm.toolboxes:

        def evaluate(individual, usual=toolbox.evaluate, decode=toolbox.decode):
            return [value + 1e6 * bool(amount(decode(individual))) for value in usual(individual)]

        toolbox.register("evaluate", evaluate)
    return algorithm


@both
def test_a_penalised_uav_stays_home(name):
    front = solve(SCENARIO, penalised(build_algorithm(SCENARIO, name), uses_uav1), evaluations=1500)
    assert len(front) > 3 and not any(map(uses_uav1, front))
    assert_valid(front)


@both
def test_an_objective_that_names_a_uav_is_minimised(name):
    algorithm = build_algorithm(SCENARIO, name)
    algorithm.add_objective("uav1", uses_uav1)
    assert solve(SCENARIO, algorithm, evaluations=1000).plan(1).objectives["uav1"] == 0


def test_memetic_obeys_a_penalty():
    front = solve(PAPER_15, penalised(build_algorithm(PAPER_15), past_four), evaluations=2500)
    assert len(front) > 3 and not any(map(past_four, front))


@both
def test_a_replaced_value_keeps_its_best_plan(name, tmp_path):
    algorithm, met = build_algorithm(SCENARIO, name), []

    def evaluate(individual, usual=algorithm.main.evaluate):
        return (*usual(individual)[:2], mean_wait(algorithm.main.decode(individual)))

    def keep(front, population, newcomers, usual=algorithm.main.keep):
        met[:] = usual(front, population, newcomers)
        return met[:]

    algorithm.main.register("evaluate", evaluate)
    algorithm.main.register("keep", keep)
    front = solve(SCENARIO, algorithm, evaluations=3000, max_plans=4)
    assert min(map(mean_wait, front)) == pytest.approx(min(one.fitness.values[2] for one in met))
    assert [plan.fitness[2] for plan in front] == pytest.approx(list(map(mean_wait, front)))
    save(front, tmp_path, plots=False)
    assert load_front(tmp_path) == front


@pytest.mark.parametrize("function", [imbalance, mean_wait])
def test_memetic_aims_at_an_added_objective(function):
    least = []
    for name, evaluations in (("memetic", 4000), ("insga2-mto", 6000)):
        algorithm = build_algorithm(PAPER_15, name)
        algorithm.add_objective("own", function)
        least.append(solve(PAPER_15, algorithm, evaluations=evaluations).objectives[:, 3].min())
    assert least[0] < least[1]
    assert least[0] < min(map(function, solve(PAPER_15, evaluations=4000)))


@pytest.mark.parametrize("name, size, generations", [("nsga2", 80, 40), ("memetic", 16, 3)])
@pytest.mark.parametrize("selector", [None, tools.selNSGA2, tools.selSPEA2])
def test_deaps_own_loop_serves_everyone_it_can(name, size, generations, selector):
    random.seed(1)
    algorithm = build_algorithm(FLEET, name)
    toolbox = algorithm.main
    if selector:
        toolbox.register("select", selector)
        toolbox.decorate("evaluate", lambda usual: lambda individual: tuple(usual(individual)))
    population, _ = algorithms.eaMuPlusLambda(
        toolbox.population(size), toolbox, size, size, 0.6, 0.4, generations, verbose=False
    )
    assert max(len(toolbox.decode(individual).unserved) for individual in population) <= 4
    assert_valid(algorithm.front(population))


@both
def test_delta_penalty_decorates_evaluate(name):
    algorithm = build_algorithm(SCENARIO, name)
    algorithm.main.decorate("evaluate", tools.DeltaPenalty(lambda individual: 0 not in individual.allocation, 1e6))
    algorithm.add_objective("wait", mean_wait)
    assert not any(map(uses_uav1, solve(SCENARIO, algorithm, evaluations=1500, workers=2)))


def test_a_decorator_between_two_added_objectives_sees_the_first():
    algorithm = build_algorithm(SCENARIO, "nsga2")
    algorithm.add_objective("wait", mean_wait)
    algorithm.main.decorate("evaluate", lambda usual: lambda individual: [-value for value in usual(individual)])
    algorithm.add_objective("imbalance", imbalance)
    (individual,) = algorithm.main.population(1)
    plan = algorithm.main.decode(individual)
    expected = [*(-value for value in plan.objectives.values()), -mean_wait(plan), imbalance(plan)]
    assert list(algorithm.main.evaluate(individual)) == pytest.approx(expected)
    assert len(solve(SCENARIO, algorithm, evaluations=300).plan().objectives) == 5


def test_mate_and_mutate_can_be_decorated():
    algorithm, seen = build_algorithm(SCENARIO, "nsga2"), set()
    for alias in ("mate", "mutate"):
        algorithm.main.decorate(alias, lambda usual: lambda *given: seen.update(map(len, given)) or usual(*given))
    solve(SCENARIO, algorithm, evaluations=200)
    assert seen == {3}


@both
@pytest.mark.parametrize("optimize", [None, "mission_time"])
def test_the_crowded_tournament_picks_parents(name, optimize):
    algorithm = build_algorithm(SCENARIO, name, optimize=optimize)
    for toolbox in algorithm.toolboxes:
        toolbox.register("select_parents", tools.selTournamentDCD)
    assert solve(SCENARIO, algorithm, evaluations=900).evaluations == 900


@both
def test_point_operators_pass_over_one_vessel(name):
    scenario = load_scenario(planar((3, 4), contact_range=1))
    algorithm = build_algorithm(scenario, name)
    algorithm.main.register("mate_order", tools.cxOrdered)
    algorithm.main.register("mate_allocation", tools.cxTwoPoint)
    algorithm.main.register("mutate_order", tools.mutShuffleIndexes, indpb=1)
    assert solve(scenario, algorithm, evaluations=900).plan().objectives["total_distance"] == pytest.approx(8, rel=0.01)


@pytest.mark.parametrize(
    "entry, meant", [("mutate_angles", "mutate_angle"), ("selct", "select"), ("evalute", "evaluate")]
)
def test_a_misspelt_entry_is_refused_and_a_helper_is_not(entry, meant):
    algorithm = build_algorithm(SCENARIO, "nsga2")
    algorithm.main.register("attr_float", random.random)
    solve(SCENARIO, algorithm, evaluations=9)
    algorithm.main.register(entry, tools.selBest)
    with pytest.raises(InputError, match=f"{entry!r} that nothing calls; did you mean {meant!r}"):
        solve(SCENARIO, algorithm, evaluations=9)


@both
def test_an_undeclared_fourth_segment_is_carried_along(name):
    algorithm, lengths = build_algorithm(SCENARIO, name), set()

    def population(n, usual=algorithm.main.population):
        return [type(one)([*one, [1, 2]]) for one in usual(n)]

    algorithm.main.register("population", population)
    algorithm.main.decorate("evaluate", lambda usual: lambda one: lengths.add(len(one)) or usual(one))
    solve(SCENARIO, algorithm, evaluations=600)
    assert lengths == {4}


def test_a_map_of_ones_own_gets_one_item_for_each_individual():
    algorithm, sizes = build_algorithm(SCENARIO, "nsga2"), []
    with multiprocessing.get_context("fork").Pool(2) as pool:
        algorithm.main.register("map", lambda function, items: sizes.append(len(items)) or pool.map(function, items))
        front = solve(SCENARIO, algorithm, evaluations=300)
    assert sizes == [100] * 3 and front.plans == solve(SCENARIO, "nsga2", evaluations=300).plans


def shuffling(rate):
    return lambda order: tools.mutShuffleIndexes(order, rate)


@pytest.mark.parametrize(
    "change",
    [
        lambda algorithm, n: algorithm.main.register("mutate_order", shuffling(0.1 * n)),
        lambda algorithm, n: algorithm.main.register("mutate_order", [lambda x: (x,), lambda x: (x[::-1],)][n - 1]),
        lambda algorithm, n: algorithm.main.register(
            "select", tools.selNSGA3, ref_points=tools.uniform_reference_points(3, n)
        ),
        lambda algorithm, n: algorithm.add_objective("own", lambda plan: n * len(plan.routes)),
        lambda algorithm, n: algorithm.main.decorate("evaluate", tools.DeltaPenalty(bool, 1e6 * n)),
    ],
)
def test_resuming_after_any_change_is_refused(change, tmp_path):
    def run(n, resume):
        algorithm = build_algorithm(SCENARIO, "nsga2")
        change(algorithm, n)
        return solve(SCENARIO, algorithm, evaluations=200, checkpoint=tmp_path / "c.npz", resume=resume)

    assert run(1, False).plans == run(1, True).plans
    with pytest.raises(InputError, match="belongs to a run with other settings"):
        run(2, True)


def test_a_run_that_serves_fewer_than_memetic_scores_nothing(tmp_path):
    rng = random.Random(1)
    tight = planar(*[(rng.uniform(-99, 99), rng.uniform(-99, 99)) for _ in range(30)], speed=100, endurance=6, name="t")
    paper, memetic = run_study(tmp_path, [load_scenario(tight)], ["nsga2", "memetic"], runs=1, evaluations=1500)
    assert paper["unserved"] > memetic["unserved"] and paper["hypervolume"] == 0 < memetic["hypervolume"]


@both
def test_two_threads_give_the_plans_of_their_seed(name):
    barrier = threading.Barrier(2, timeout=60)
    with ThreadPoolExecutor(2) as threads:
        runs = [threads.submit(solve, SCENARIO, name, evaluations=900, progress=lambda _: barrier.wait()) for _ in "ab"]
    assert runs[0].result().plans == runs[1].result().plans == solve(SCENARIO, name, evaluations=900).plans


def test_memetic_nears_the_exhaustive_front_under_a_constraint():
    algorithm = build_algorithm(PAPER_15)
    algorithm.add_constraint("at most 4", past_four)
    front = solve(PAPER_15, algorithm, evaluations=12_000)
    assert (
        not any(map(past_four, front)) and 0.97 < share(front.objectives, reference_front("paper-15.at-most-4")) < 1.01
    )


@both
@pytest.mark.parametrize("scenario", [SCENARIO, load_scenario("gulf-moving")], ids=["still", "moving"])
def test_a_constraint_holds_in_every_plan(name, scenario):
    first, second = (vessel.id for vessel in scenario.vessels[:2])

    def together(plan):
        return sum({first, second} <= {stop.vessel for stop in route.stops} for route in plan.routes)

    algorithm = build_algorithm(scenario, name)
    algorithm.add_constraint("apart", together)
    assert not any(map(together, solve(scenario, algorithm, evaluations=700)))
    assert any(map(together, solve(scenario, name, evaluations=700)))


@both
def test_solve_says_so_if_no_plan_holds_a_constraint(name):
    algorithm = build_algorithm(SCENARIO, name)
    algorithm.add_constraint("short", lambda plan: plan.objectives["total_distance"] - 10)
    with pytest.raises(InputError, match=r"no plan that holds every constraint: the nearest breaks 'short' by \d"):
        solve(SCENARIO, algorithm, evaluations=400)


@both
def test_built_in_objectives_can_be_removed_and_replaced(name):
    algorithm = build_algorithm(SCENARIO, name)
    for _ in range(2):
        algorithm.replace_objective("urgent_time", "wait", mean_wait)
        algorithm.remove_objective("mission_time")
    front = solve(SCENARIO, algorithm, evaluations=900)
    assert np.allclose(
        [plan.fitness for plan in front], [(p.objectives["total_distance"], mean_wait(p)) for p in front]
    )
    assert len(front) > 2 and (np.diff(list(map(mean_wait, front))) < 0).all()
    algorithm.remove_objective("total_distance")
    assert len(solve(SCENARIO, algorithm, evaluations=900)) == 1
    with pytest.raises(InputError, match="the last objective"):
        algorithm.remove_objective("wait")


def with_dial(name):
    """Two genes of its own, which `evaluate` wants at 7."""
    algorithm = build_algorithm(SCENARIO, name)
    mutate = lambda genes: tools.mutGaussian(genes, 0, 0.7, 0.5)  # noqa: E731
    algorithm.add_segment("dial", lambda: [random.random(), random.random()], mate=tools.cxOnePoint, mutate=mutate)
    for toolbox in algorithm.toolboxes:
        toolbox.decorate(
            "evaluate",
            lambda usual: lambda one: [x + 1e3 * sum(abs(gene - 7) for gene in one.dial) for x in usual(one)],
        )
    return algorithm


@both
def test_an_added_segment_evolves_and_survives_transfer_workers_and_checkpoints(name, tmp_path):
    options = {"evaluations": 5000, "checkpoint": tmp_path / "c.npz"}
    whole = solve(SCENARIO, with_dial(name), **options)
    assert whole.plan().genes["dial"] == pytest.approx((7, 7), abs=0.7)
    part = solve(SCENARIO, with_dial(name), **options, callback=lambda generation: generation.progress > 0.5)
    assert part.evaluations < 5000 and not part.interrupted
    assert solve(SCENARIO, with_dial(name), **options, resume=True, workers=2).plans == whole.plans
    save(whole, tmp_path, plots=False)
    assert load_front(tmp_path) == whole
    algorithm = with_dial(name)
    (elite,), (migrant,) = algorithm.main.population(1), algorithm.assistant.population(1)
    assert algorithm.main.receive([migrant], [elite])[0][2:] == [elite.angle, migrant.dial]
    assert algorithm.assistant.receive([elite], [migrant])[0][2:] == [elite.dial]


@both
def test_a_run_from_initial_plans_is_no_worse_than_they_are(name):
    good, first = solve(FLEET, evaluations=3000, max_plans=10), []
    front = solve(FLEET, name, evaluations=60, initial=good, callback=lambda generation: first.extend(generation.front))
    assert all((front.objectives <= row * (1 + 1e-6)).all(axis=1).any() for row in good.objectives)
    assert min(one.fitness.values[0] for one in first) < 1.01 * good.objectives[:, 0].min()
    fewer = load_scenario("gulf-fleet", only="V1,V2,V3")
    assert_valid(solve(fewer, name, evaluations=60, initial=good.plan()))


def test_encoding_a_plan_gives_its_individual():
    algorithm, front = build_algorithm(FLEET), solve(FLEET, evaluations=500)
    assert algorithm.front(map(algorithm.encode, front)).objectives == pytest.approx(front.objectives, rel=1e-4)


def test_the_callback_sees_both_populations_and_deaps_records_are_kept(tmp_path):
    seen, best = [], tools.HallOfFame(1)
    stats = tools.MultiStatistics(distance=tools.Statistics(lambda one: one.fitness.values[0]))
    stats.register("least", np.min)
    options = {"evaluations": 1000, "stats": stats, "checkpoint": tmp_path / "c.npz"}
    front = solve(FLEET, "insga2-mto", **options, halloffame=best, callback=lambda g: seen.append(g) or g.number == 2)
    assert [(g.number, len(g.main), len(g.assistant), g.evaluations) for g in seen] == [
        (number, 100, 100, 200 * number + 200) for number in range(3)
    ]
    least = [min(one.fitness.values[0] for one in generation.main) for generation in seen]
    assert front.logbook.chapters["distance"].select("least") == least and "least" in str(front.logbook)
    assert best[0].fitness.shortfall == seen[-1].front[0].fitness.shortfall < seen[0].main[-1].fitness.shortfall
    assert solve(FLEET, "insga2-mto", **options, resume=True).logbook.chapters["distance"].select("least")[:3] == least


def test_clone_and_pickle_keep_all_and_share_nothing():
    toolbox = build_algorithm(FLEET, "nsga2").main
    (individual,) = toolbox.population(1)
    individual.fitness.values, individual.notes = toolbox.evaluate(individual), ["mine"]
    for twin in (toolbox.clone(individual), copy.deepcopy(individual), pickle.loads(pickle.dumps(individual))):
        assert (type(twin), twin, twin.fitness, twin.notes) == (
            type(individual),
            individual,
            individual.fitness,
            ["mine"],
        )
        twin.notes.clear(), twin.angle.clear()
        del twin.fitness.values
        assert individual.notes and individual.angle and individual.fitness.valid and individual.fitness.shortfall


def test_dataframes_and_numpy_go_in_and_tables_come_out():
    frame = pd.DataFrame({"MMSI": [366000001, 366000002], "Lat": np.float32([28.1, 28.2]), "Lon": [-90, -80]})
    frame["Deadline"], frame["urgent"] = [np.nan, 1.5], [True, False]
    options = {"station": np.array([29, -90.0]), "uavs": np.int64(2), "speed": np.float32(100)}
    scenario = load_scenario(vessels=frame, **options)
    assert scenario == load_scenario(vessels=frame.set_index("MMSI"), **options)
    assert [(one.id, one.deadline, one.urgent) for one in scenario.vessels] == [
        ("366000001", np.inf, True),
        ("366000002", 1.5, False),
    ]
    assert load_scenario(vessels=frame.to_dict("records"), **options).urgent_ids == {"366000001"}
    assert load_scenario(planar((np.int32(1), 2, {"id": np.int64(7), "urgent": np.True_}))).urgent_ids == {"7"}
    front = solve(scenario, seed=np.int64(3), evaluations=np.int32(50))
    stops = pd.DataFrame(front.stop_table())
    assert stops.vessel.tolist() == ["366000001", "366000002"] and stops.arrival.isna().tolist() == [False, True]
    assert pd.DataFrame(front.plan_table()).total_distance.tolist() == front.objectives[:, 0].tolist()
    with pytest.raises(InputError, match="vessels: row 2: column 'Lat'"):
        load_scenario(vessels=frame.assign(Lat=[28, None]), **options)


@pytest.mark.parametrize("endurance", [None, 6])
@pytest.mark.parametrize("seed", [1, 2])
def test_a_constraint_that_leaves_vessels_out_serves_as_many_as_it_allows(seed, endurance):
    rng = random.Random(seed)
    points = [(rng.uniform(-100, 100), rng.uniform(-100, 100)) for _ in range(10)]
    scenario = load_scenario(planar(*points, speed=100, endurance=endurance))
    algorithm = build_algorithm(scenario)
    algorithm.add_constraint("at most 3", lambda plan: sum(max(0, len(route.stops) - 3) for route in plan.routes))
    front = solve(scenario, algorithm, seed=seed, evaluations=1000)
    assert {tuple(len(route.stops) for route in plan.routes) for plan in front} == {(3, 3)}
