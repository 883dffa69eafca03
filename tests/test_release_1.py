"""What release 1.0.0 (commit 912af24) stored in data/release-1.0.0 opens and resumes. Never write those files again.

Each run's folder has the checkpoint of a search that was stopped early, and a few plans of its front at that moment.
"""

import csv
import random
import shutil
import sys

import moocore
import numpy as np
import pytest
from deap import tools
from moving_oracle import MovingCase
from support import ROOT, read

from deap_msr import InputError, build_algorithm, load_front, load_scenario, replan, run_study, save, solve

STORED = ROOT / "tests" / "data" / "release-1.0.0"
RUNS = {
    "at-rest": {"algorithm": "memetic", "evaluations": 1200},  # With unfinished annealing jobs.
    "one-objective": {"algorithm": "memetic", "evaluations": 600, "optimize": "mission_time"},
    "moving": {"algorithm": "memetic", "evaluations": 600},
    "outline": {"algorithm": "memetic", "evaluations": 1200},  # The assistant task still holds clusters of vessels.
    "triage": {"algorithm": "memetic", "evaluations": 600},
    "paper": {"algorithm": "insga2-mto", "evaluations": 4000},
    "customised": {"algorithm": "memetic", "evaluations": 3000},
}


# The checkpoint holds a digest of the names and bytecode of these three functions, so they must stay as they are.
def total_wait(plan):
    return sum(stop.arrival for route in plan.routes for stop in route.stops)


def past_four(plan):
    return sum(max(0, len(route.stops) - 4) for route in plan.routes)


def new_dial():
    return [random.random(), random.random()]


def search(name, folder, **options):
    scenario, options = load_scenario(folder / "scenario.json"), RUNS[name] | options
    if name == "customised":
        algorithm = options["algorithm"] = build_algorithm(scenario, options["algorithm"])
        algorithm.add_objective("total_wait", total_wait)
        algorithm.add_constraint("at most 4", past_four)
        algorithm.add_segment("dial", new_dial, mate=tools.cxOnePoint)
        algorithm.main.register("mutate_dial", tools.mutGaussian, mu=0, sigma=0.1, indpb=0.5)
    return solve(scenario, checkpoint=folder / "checkpoint.npz", **options)


def ordered_crossover(scenario):
    algorithm = build_algorithm(scenario, "nsga2")
    algorithm.main.register("mate_order", tools.cxOrdered)
    return algorithm


def study(folder, **options):
    algorithms = {"insga2-mto": "insga2-mto", "mine": ordered_crossover, "memetic": "memetic"}
    return run_study(folder, [folder / "runs/four/scenario.json"], algorithms, evaluations=400, **options)


def nearly(value):
    """A JSON value whose numbers may differ by rounding."""
    if isinstance(value, dict):
        return {key: nearly(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(nearly, value))
    return pytest.approx(value, rel=1e-9, abs=1e-9) if isinstance(value, float) else value


def valid_plans(front, folder):
    save(front, folder, plots=False)
    MovingCase(read(folder / "scenario.json")).assert_valid(read(folder / "front.json"))
    return read(folder / "front.json")["plans"]


def let_down(plan):
    late = [stop for route in plan["routes"] for stop in route["stops"] if stop.get("late")]
    return {entry["vessel"] for entry in plan["unserved"]}, {stop["vessel"] for stop in late}


def assert_no_worse(plans, stored):
    """In each stored run it is plain who must be left out or late, so the same vessels must be."""
    assert all(let_down(plan) == let_down(stored[0]) for plan in plans)
    names = list(stored[0]["objectives"])
    new, old = (np.array([[plan["objectives"][name] for name in names] for plan in side]) for side in (plans, stored))
    new, corner = new * (1 - 1e-5), 1.1 * old.max(axis=0) + 1e-9
    assert (new.min(axis=0) <= old.min(axis=0)).all()
    assert moocore.hypervolume(new, ref=corner) >= moocore.hypervolume(old, ref=corner)


@pytest.mark.parametrize("name", [*RUNS, "replanned"])
def test_a_scenario_and_its_front_open_whole(name, cli, tmp_path):
    front = load_front(STORED / name)
    assert front.scenario == load_scenario(STORED / name / "scenario.json")
    save(front, tmp_path, plots=False)
    for file in ("scenario.json", "front.json"):
        assert read(tmp_path / file) == nearly(read(STORED / name / file))
    assert cli("check", STORED / name / "scenario.json", STORED / name).status == 0


@pytest.mark.parametrize("name", RUNS)
def test_a_checkpoint_resumes_from_its_population(name, tmp_path):
    stored = read(STORED / name / "front.json")
    brief, whole = (shutil.copytree(STORED / name, tmp_path / copy) for copy in ("brief", "whole"))
    if name == "customised" and sys.version_info[:2] != (3, 11):  # Bytecode differs between versions of Python.
        with pytest.raises(InputError, match="with other code or data"):
            search(name, whole, resume=True)
        return
    # In all runs but "outline" and "triage", one generation from nothing is worse than the stored front.
    first = search(name, brief, resume=True, callback=lambda generation: True)
    last = search(name, whole, resume=True)
    assert stored["evaluations"] < first.evaluations <= last.evaluations == RUNS[name]["evaluations"]
    assert stored["evaluations"] in last.logbook.select("evaluations") and not last.interrupted
    for front, folder in ((first, brief), (last, whole)):
        plans = valid_plans(front, folder)
        if objective := RUNS[name].get("optimize"):
            assert not plans[0]["unserved"]
            assert plans[0]["objectives"][objective] <= stored["plans"][0]["objectives"][objective] * (1 + 1e-5)
        else:
            assert_no_worse(plans, stored["plans"])
        if name == "customised":
            assert all(not past_four(plan) and len(plan.genes["dial"]) == 2 for plan in front)


def test_a_run_from_before_swimmers_were_urgent_opens_and_resumes(cli, tmp_path):
    folder = shutil.copytree(STORED / "person", tmp_path / "person")
    assert load_front(folder).scenario.urgent_ids == {"B"}
    assert cli("check", folder / "scenario.json", folder).status == 0
    scenario = load_scenario(folder / "scenario.json")
    front = solve(scenario, evaluations=600, checkpoint=folder / "checkpoint.npz", resume=True)
    assert read(folder / "front.json")["evaluations"] in front.logbook.select("evaluations")
    assert scenario.urgent_ids == {"B", "P"} and valid_plans(front, folder)


def test_a_replanned_result_can_be_replanned_again(tmp_path):
    before, front = read(STORED / "replanned/scenario.json"), replan(STORED / "replanned", after=0.5, evaluations=100)
    valid_plans(front, tmp_path)
    done = [{vessel["id"] for vessel in document["done"]} for document in (before, read(tmp_path / "scenario.json"))]
    assert done[0] <= done[1]


def test_a_study_keeps_its_runs_and_scores_and_takes_more(tmp_path):
    folder = shutil.copytree(STORED / "study", tmp_path / "study")
    runs = {path: path.read_bytes() for path in folder.glob("runs/*/*-seed-*.json")}
    stored = list(csv.DictReader((folder / "runs.csv").read_text("utf-8").splitlines()))
    for old, new in zip(stored, study(folder, runs=1, resume=True), strict=True):
        for column, value in old.items():
            assert new[column] == (value if isinstance(new[column], str) else pytest.approx(float(value))), column
    assert len(study(folder, runs=2, resume=True)) == 6
    assert len(runs) == 3 and runs == {path: path.read_bytes() for path in runs}
