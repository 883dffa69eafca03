import random
from collections import Counter

import numpy as np
import pytest
from deap import creator, tools
from oracle import Case, reference_front, share
from support import ALGORITHMS, PAPER_ALGORITHMS, example, planar, solved

from deap_msr import build_algorithm, load_scenario
from deap_msr.evolution.paper.operators import _sites
from deap_msr.evolution.selection import survivors


def toolboxes(document, name="insga2-mto"):
    algorithm = build_algorithm(load_scenario(document), name)
    return algorithm.main, algorithm.assistant


def test_objectives_by_hand():
    main, assistant = toolboxes(planar((0, 4), (4, 3, {"urgent": True}), (-7, 0), contact_range=1))
    allocation, order = [0, 0, 1], [2, 0, 1]
    # Stops at (0, 3), (4, 3) moved to (3, 3), and (-6, 0).
    assert main.evaluate([allocation, order, [270, 180, 0]]) == pytest.approx((6 + 18**0.5 + 12, 12, 6))
    assert assistant.evaluate([allocation, order]) == pytest.approx((4 + 17**0.5 + 5 + 14, 14, 4 + 17**0.5))


def test_individuals_are_creator_types_and_selection_is_deaps():
    main, assistant = toolboxes(example("paper-5"))
    assert type(main.population(1)[0]) is creator.MsrMain3 and len(main.population(1)[0]) == 3
    assert type(assistant.population(1)[0]) is creator.MsrAssistant3 and len(assistant.population(1)[0]) == 2
    assert (
        main.select.func
        is assistant.select.func
        is toolboxes(example("gulf"), "memetic")[0].select.func
        is tools.selNSGA2
    )


@pytest.mark.parametrize(
    "uavs, vessels, one, two", [(4, 15, 25, 25), (3, 15, 33, 33), (2, 9, 50, 50), (1, 5, 100, 0), (4, 1, 100, 0)]
)
def test_two_stage_initialisation(uavs, vessels, one, two):
    random.seed(1)
    main, _ = toolboxes(planar(*[(n, 5) for n in range(vessels)], uavs=uavs))
    sent = [len(set(individual.allocation)) for individual in main.population(100)]
    assert len(sent) == 100 and sent[: one + two] == [1] * one + [2] * two


@pytest.mark.parametrize("uavs, vessels", [(1, 1), (1, 4), (3, 1), (2, 2), (4, 9)])
def test_variation_keeps_every_segment_valid(uavs, vessels):
    random.seed(2)
    for toolbox in toolboxes(planar(*[(n, 5) for n in range(vessels)], uavs=uavs)):
        pair = toolbox.population(2)
        for _ in range(300):
            pair = [toolbox.mutate(child)[0] for child in toolbox.mate(pair[0], toolbox.population(1)[0])]
            for allocation, order, *angle in pair:
                assert sorted(order) == list(range(vessels)) and set(allocation) <= set(range(uavs))
                assert all(0 <= gene <= 360 for segment in angle for gene in segment)


def test_mutation_sites_have_the_stated_rate():
    random.seed(3)
    hits = Counter(site for _ in range(20_000) for site in _sites(5, 0.2))
    assert [hits[site] / 20_000 for site in range(5)] == pytest.approx([0.2] * 5, abs=0.012)


def test_transfer_keeps_two_segments_and_borrows_angles_from_the_pareto_set():
    main, assistant = toolboxes(example("paper-5"))
    elite, migrants = main.population(3), assistant.population(20)
    for genes, migrant in zip(main.receive(migrants, elite), migrants, strict=True):
        assert genes[:2] == migrant and genes[2] in [individual.angle for individual in elite]
    assert assistant.receive(elite, migrants) == [individual[:2] for individual in elite]


def test_survivors_are_those_that_selnsga2_alone_would_choose():
    random.seed(4)
    main, _ = toolboxes(example("paper-10"))
    candidates = main.population(200)
    for individual in candidates:
        individual.fitness.values = main.evaluate(individual)
    assert list(map(id, survivors(main, candidates))) == list(map(id, tools.selNSGA2(candidates, 100, nd="log")))


def test_the_logbook_counts_evaluations_and_surviving_transfers():
    log = solved(example("paper-10"), "insga2-mto", 2000).logbook
    assert log.select("evaluations") == list(range(200, 2001, 200))
    for column in ("from_assistant", "from_main"):
        assert log[0][column] == 0 and 0 < max(log.select(column)) <= 50
    assert set(solved(example("paper-10"), "insga2-mto-i", 1000).logbook.select("from_assistant")) == {0}


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("budget", [1, 7, 150, 777])
def test_a_budget_is_spent_exactly(algorithm, budget):
    assert solved(example("paper-5"), algorithm, budget).evaluations == budget


@pytest.mark.parametrize("algorithm", PAPER_ALGORITHMS)
def test_paper_algorithms_nearly_solve_five_vessels(algorithm):
    assert share(solved(example("paper-5"), algorithm, 20_000).objectives, reference_front("paper-5")) > 0.96


def test_insga2_mto_reaches_its_share_of_ten_vessels():
    fronts = [solved(example("paper-10"), "insga2-mto", 40_000, seed=seed) for seed in range(1, 6)]
    assert np.mean([share(front.objectives, reference_front("paper-10")) for front in fronts]) >= 0.9


@pytest.mark.parametrize("name", ["gulf", "gulf-fleet"])
def test_the_kernel_agrees_with_the_ellipsoid(name):
    random.seed(5)
    main, _ = toolboxes(example(name))
    case = Case(example(name))
    for individual in main.population(20):
        plan = main.decode(individual)
        assert main.evaluate(individual) == pytest.approx(list(plan.objectives.values()), rel=2e-5)
        assert len(plan.unserved) + sum(len(route.stops) for route in plan.routes) == len(case.vessels)
