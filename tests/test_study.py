import csv
from types import SimpleNamespace

import numpy as np
import pytest
from deap import tools
from oracle import Case
from support import ALGORITHMS, PAPER_ALGORITHMS, example, planar, read

from deap_msr import InputError, build_algorithm, load_scenario, run_study
from deap_msr.search.space import SearchSpace
from deap_msr.search.warm_up import needs_of
from deap_msr.study import figures
from deap_msr.study.kernels import kernels_needed
from deap_msr.study.scores import hypervolume, non_dominance_ratio, verdict

SMALL = {"runs": 2, "evaluations": 600}


def test_scores_by_hand():
    points = np.array([[0.0, 5.5, 5.5], [5.5, 0.0, 5.5], [12.0, 0.0, 0.0]])
    assert hypervolume(points, np.full(3, 10.0)) == pytest.approx(0.25 + 0.25 - 0.125)
    one, two = (
        SimpleNamespace(points=np.array(rows), unserved_counts=(0, 0))
        for rows in ([[1, 5, 1], [4, 4, 1]], [[1, 5, 1], [3, 3, 1], [5, 1, 1]])
    )
    assert (non_dominance_ratio(one, [two]), non_dominance_ratio(two, [one])) == (1 / 3, 1)
    assert [verdict(values, range(10)) for values in (range(10, 20), range(-10, 0), range(1, 11))] == ["+", "-", "="]


def test_the_command_writes_runs_tables_and_figures(cli, tmp_path):
    outcome = cli("study", "--out", "s", "--runs", 2, "--evaluations", 600)
    rows = list(csv.DictReader((tmp_path / "s/runs.csv").read_text().splitlines()))
    assert outcome.status == 0 and "memetic (equal time)" in outcome.out
    assert len(rows) == 36 and {row["algorithm"] for row in rows} == set(ALGORITHMS)
    assert {row["evaluations"] for row in rows if row["budget"] == "evaluations"} == {"600"}
    expected = [f"table{n}.{kind}" for n in range(2, 6) for kind in ("md", "tex")] + [
        f"figure{n}.png" for n in range(8, 13)
    ]
    assert all((tmp_path / "s" / name).stat().st_size for name in [*expected, "convergence.png"])
    memetic, pacer = (read(tmp_path / f"s/runs/paper-10/{name}-seed-2.json") for name in ("memetic", "insga2-mto"))
    assert memetic["time_limit"] == pacer["seconds"]
    Case(example("paper-10")).assert_valid(memetic)


def test_own_toolboxes_and_workers_give_the_same_scores(tmp_path):
    def mine(scenario):
        algorithm = build_algorithm(scenario, "insga2-mto")
        algorithm.main.register("mutate_order", tools.mutShuffleIndexes, indpb=0.2)
        return algorithm

    algorithms = {"insga2-mto": "insga2-mto", "mine_&_$": mine, "memetic": "memetic"}
    studies = [run_study(tmp_path / str(n), ["gulf"], algorithms, workers=n, **SMALL) for n in (1, 2)]
    alone, spread = ([(row["hypervolume"], row["non_dominance_ratio"]) for row in rows[:4]] for rows in studies)
    assert alone == spread and alone[:2] != alone[2:]
    assert r"mine\_\&\_\$" in (tmp_path / "1/table2.tex").read_text()


@pytest.mark.parametrize("name", ["paper-15", "gulf-fleet", "gulf-moving", "overboard"])
def test_a_miniature_needs_the_kernels_of_its_scenario(name):
    scenario = load_scenario(name)
    assert kernels_needed(scenario, anneals=True) == needs_of(SearchSpace(scenario).problem, anneals=True)


def test_resume_adds_runs_and_refuses_other_settings(tmp_path, no_study_figures):
    first = run_study(tmp_path, ["paper-5"], ["nsga2"], **SMALL)
    more = run_study(tmp_path, ["paper-5"], ["nsga2", "insga2-mto"], runs=3, evaluations=600, resume=True)
    assert len(more) == 6 and [row["seconds"] for row in more[:2]] == [row["seconds"] for row in first]
    for scenario, options, message in [
        ("paper-5", SMALL, "holds a study already"),
        ("paper-5", {"evaluations": 700, "resume": True}, "evaluations was 600, and is now 700"),
        (load_scenario("paper-5", uavs=2), SMALL | {"resume": True}, "its content differs"),
    ]:
        with pytest.raises(InputError, match=message):
            run_study(tmp_path, [scenario], ["nsga2"], **options)
    (tmp_path / "runs/paper-5/nsga2-seed-1.json").write_text("{")
    with pytest.raises(InputError, match="nsga2-seed-1.json: the run's file is damaged"):
        run_study(tmp_path, ["paper-5"], ["nsga2"], **SMALL, resume=True)


def test_the_scenarios_legend_explains_everything_drawn():
    comparison = SimpleNamespace(scenario=load_scenario("paper-5"))
    legend = figures._panels("", [comparison], figures._scenario).legends[0]
    labels = [text.get_text() for text in legend.get_texts()]
    assert labels == ["Station", "Vessel", "Urgent vessel", "Contact range", "Storm"]


def rescue(name, **keys):
    """From a ship, with two sorties, and a storm to wait for."""
    storm = {"track": [{"time": hours, "x": 0, "y": 30 * hours, "radius": 10} for hours in (0, 9)]}
    ship = {"x": 0, "y": 0, "motion": {"course": 90, "speed": 5}}
    document = planar((40, 0), (-30, 5), (5, -35, {"weight": 9}), speed=100, endurance=1, sorties=3, allow_wait=True)
    return load_scenario(document | {"name": name, "station": ship, "uavs": 1, "no_fly": [storm], **keys})


def test_a_scenario_is_scored_by_its_own_aims(tmp_path):
    cases = [rescue("one", objectives=["waiting"]), rescue("two", objectives=["waiting", "total_distance"])]
    rows = run_study(tmp_path, cases, PAPER_ALGORITHMS, runs=1, evaluations=400)
    assert [column for column in rows[0] if "reference" in column] == ["reference_waiting", "reference_total_distance"]
    assert len(rows) == 10 and not any(row["unserved"] for row in rows)
    waits = [
        read(tmp_path / f"runs/one/{name}-seed-1.json")["plans"][0]["objectives"]["waiting"]
        for name in PAPER_ALGORITHMS
    ]
    for row, wait in zip(rows, waits, strict=False):
        assert (row["reference_waiting"], row["reference_total_distance"]) == (max(waits), None)
        assert row["hypervolume"] == pytest.approx(1 - wait / (1.1 * max(waits)))
    header, _, *plans = (tmp_path / "table5.md").read_text().splitlines()[2:]
    assert header == "| Plan | Mean wait (h) | Total distance (km) | UAVs |"
    assert [plan.split(" | ")[::3] for plan in plans] == [["| (a) shortest wait", "1 |"], ["| (b) shortest", "1 |"]]
