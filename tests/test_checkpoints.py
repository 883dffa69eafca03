import shutil

import numpy as np
import pytest
from deap import tools
from support import ROOT, read

from deap_msr import InputError, build_algorithm, load_front, load_scenario, run_study, solve
from deap_msr.planner import solve as solve_module
from deap_msr.store.front_file import front_document
from deap_msr.store.scenario_document import scenario_document

SCENARIO = load_scenario("gulf-fleet")
STORED = ROOT / "tests" / "data" / "format-1"


def interrupt_at(share):
    def progress(done):
        if done > share:
            raise KeyboardInterrupt

    return progress


@pytest.mark.parametrize(
    "name, optimize", [("memetic", None), ("memetic", "mission_time"), ("insga2-mto", None), ("nsga2-gls", None)]
)
def test_a_resumed_run_equals_an_unbroken_one(name, optimize, tmp_path, monkeypatch):
    monkeypatch.setattr(solve_module, "CHECKPOINT_SECONDS", 0)
    options = {"evaluations": 2000, "optimize": optimize, "checkpoint": tmp_path / "c.npz"}
    whole = solve(SCENARIO, name, **options)
    # One run, broken early and then again late.
    early = solve(SCENARIO, name, **options, progress=interrupt_at(0.1))
    late = solve(SCENARIO, name, **options, resume=True, progress=interrupt_at(0.6))
    resumed = solve(SCENARIO, name, **options, resume=True)
    assert early.interrupted and late.interrupted and not resumed.interrupted
    assert early.evaluations < late.evaluations < 2000
    assert resumed.plans == whole.plans == solve(SCENARIO, name, **options, resume=True).plans
    assert resumed.logbook.select("from_main") == whole.logbook.select("from_main")


@pytest.fixture
def saved(tmp_path):
    solve(SCENARIO, evaluations=200, checkpoint=tmp_path / "c.npz")
    return tmp_path / "c.npz"


def test_another_scenario_or_other_settings_are_refused(saved):
    changed = build_algorithm(SCENARIO)
    changed.main.register("select", tools.selSPEA2)
    for scenario, options, message in [
        (load_scenario("gulf"), {}, "another scenario"),
        (SCENARIO, {"seed": 2}, "seed 1, not 2"),
        (SCENARIO, {"evaluations": 300}, "evaluations 200, not 300"),
        (SCENARIO, {"algorithm": "nsga2"}, "algorithm memetic, not nsga2"),
        (SCENARIO, {"algorithm": changed}, "selSPEA2"),
    ]:
        with pytest.raises(InputError, match=message):
            solve(scenario, **({"evaluations": 200} | options), checkpoint=saved, resume=True)


def test_damage_is_refused(saved):
    whole = saved.read_bytes()
    flipped = [whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] for at in (300, len(whole) // 2)]
    for content in (b"", whole[: len(whole) // 2], b"text", *flipped):
        saved.write_bytes(content)
        with pytest.raises(InputError, match="c.npz: the checkpoint is damaged"):
            solve(SCENARIO, evaluations=200, checkpoint=saved, resume=True)


def test_a_checkpoint_holds_no_pickle(saved):
    with np.load(saved, allow_pickle=False) as arrays:
        assert {arrays[name].dtype.kind for name in arrays} <= set("uif")


def test_files_of_format_1_still_open(cli, tmp_path):
    """The files in data/format-1 are what users have stored. Never write them again."""
    shutil.copytree(STORED, tmp_path / "stored")
    front = load_front(tmp_path / "stored/result")
    assert front.scenario == SCENARIO and len(front) == len(read(STORED / "result/front.json")["plans"])
    resumed = cli("solve", "gulf-fleet", "--evaluations", 400, "--out", "stored/result", "--resume", "--no-plots")
    assert resumed.status == 3 and "no checkpoint" not in resumed.err
    (row,) = run_study(tmp_path / "stored/study", ["paper-5"], ["nsga2"], runs=1, evaluations=200, resume=True)
    assert row["seconds"] == read(STORED / "study/runs/paper-5/nsga2-seed-1.json")["seconds"]


@pytest.mark.parametrize("name", ["result", "replanned"])
def test_files_of_format_2_still_open(name, cli, tmp_path):
    """Never write the files in data/format-2 again either."""
    folder = shutil.copytree(STORED.with_name("format-2") / name, tmp_path / name)
    front = load_front(folder)
    assert scenario_document(front.scenario) == read(folder / "scenario.json")
    for plan, stored in zip(front_document(front)["plans"], read(folder / "front.json")["plans"], strict=True):
        assert plan["objectives"] == pytest.approx(stored["objectives"]) and plan["unserved"] == stored["unserved"]
    assert cli("replan", folder, "--after", 1, "--evaluations", 50, "--out", "next", "--no-plots").status == 0
    if name == "result":
        resumed = cli(
            "solve", folder / "scenario.json", "--evaluations", 300, "--out", folder, "--resume", "--no-plots"
        )
        assert resumed.status == 0 and "no checkpoint" not in resumed.err
