import configparser
import random
import subprocess
import sys

import moocore
import numpy as np
import pytest
from deap import tools
from support import ALGORITHMS, ROOT, example, read

import deap_msr
from deap_msr import InputError, RunError, build_algorithm, load_front, load_scenario, save, solve
from deap_msr.cli import arguments
from deap_msr.cli.help_layout import UNGROUPED
from deap_msr.evolution.algorithm import BUILDERS
from deap_msr.files import atomic

SCENARIO = load_scenario("paper-10")


def test_every_public_name_exists():
    assert all(getattr(deap_msr, name).__name__ == name for name in deap_msr.__all__)
    assert list(arguments.ALGORITHMS) == list(BUILDERS) == ALGORITHMS


def test_the_version_is_that_of_setup_cfg(cli):
    """If not, install the package again: the command reads the installed metadata."""
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    assert cli("--version")[:2] == (0, f"deap-msr {setup['metadata']['version']}\n")


@pytest.mark.parametrize("command", ["solve", "replan", "export"])
def test_help_fits_a_terminal_and_has_every_option_in_a_group(command, cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    text = cli(command, "--help").out
    usage, after_usage, *rest = text.splitlines()
    assert max(map(len, [usage, *rest])) <= 80 and not after_usage
    assert f"{UNGROUPED}:" not in rest, "give the new option a group in cli/arguments.py"
    assert "options:\n  -h, --help            show this help message and exit\n\n" in text


def test_the_weather_is_told_once(cli):
    weather = ("--wind", "110/20 kt", "--wind-aloft", 1.2)
    outcome = cli("solve", "gulf", *weather, "--evaluations", 100, "--no-plots", "--out", "out")
    assert outcome.out.count("Wind from 110 degrees") == outcome.out.count("1.2 times that wind") == 1


def test_help_imports_nothing_heavy():
    code = "import sys, deap_msr.cli.main; print({'numpy', 'numba', 'matplotlib'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.parametrize("name", ["memetic", "insga2-mto"])
def test_a_seed_decides_the_plans_and_the_callers_random_state_stays(name):
    states = random.getstate(), np.random.get_state()[1].tolist()
    first, again, other = (solve(SCENARIO, name, seed=seed, evaluations=800).plans for seed in (1, 1, 2))
    assert first == again != other
    assert states == (random.getstate(), np.random.get_state()[1].tolist())


@pytest.mark.parametrize("name", ["memetic", "insga2-mto"])
@pytest.mark.parametrize(
    "alias, function, keywords",
    [
        ("select", tools.selSPEA2, {}),
        ("select_parents", tools.selRandom, {}),
        ("receive", lambda migrants, pareto_set: pareto_set[:8], {}),
    ],
)
def test_a_registered_operator_changes_the_run(name, alias, function, keywords):
    """Against one that draws the same random numbers, but whose result is the usual one's."""

    def run(heeded):
        algorithm = build_algorithm(SCENARIO, name)
        usual = getattr(algorithm.main, alias)
        algorithm.main.register(alias, lambda *given: [function(*given, **keywords), usual(*given)][not heeded])
        return solve(SCENARIO, algorithm, evaluations=700).plans

    assert run(True) != run(False)


@pytest.mark.parametrize("name", ["memetic", "insga2-mto"])
@pytest.mark.parametrize("verb", ["mate", "mutate"])
@pytest.mark.parametrize("segment, genes", [("allocation", [2] * 10), ("order", [*range(10)]), ("angle", [45.0] * 10)])
def test_a_segment_operators_result_becomes_the_childs_segment(name, verb, segment, genes):
    algorithm, children = build_algorithm(SCENARIO, name), []
    toolbox = algorithm.main
    toolbox.crossover_rate = 1
    toolbox.register(f"mutate_{segment}", lambda own: (own,))
    toolbox.register(f"{verb}_{segment}", lambda *given: [genes[:] for _ in given])
    toolbox.decorate(
        "breed", lambda breed: lambda *given: [children.append(toolbox.clone(c)) or c for c in breed(*given)]
    )
    solve(SCENARIO, algorithm, evaluations=700)
    assert all(getattr(child, segment) == genes for child in children[-4:]) and len(children) > 4


@pytest.mark.parametrize("workers", [1, 2])
def test_a_python_evaluator_gives_the_same_plans(workers):
    algorithm = build_algorithm(SCENARIO, "insga2-mto")
    compiled = algorithm.main.evaluate
    algorithm.main.register("evaluate", lambda genome: compiled([genome.allocation, genome.order, genome.angle]))
    own = solve(SCENARIO, algorithm, evaluations=800, workers=workers)
    assert own.objectives == pytest.approx(solve(SCENARIO, "insga2-mto", evaluations=800).objectives, rel=1e-12)
    assert all(plan.fitness for plan in own)


@pytest.mark.parametrize("name", ["memetic", "insga2-mto"])
def test_a_fourth_objective_is_searched_saved_and_drawn(name, tmp_path):
    algorithm = build_algorithm(SCENARIO, name)
    for _ in range(2):  # as when a notebook cell runs again
        algorithm.add_objective("most_stops", lambda plan: max(len(route.stops) for route in plan.routes))
    front = solve(SCENARIO, algorithm, evaluations=2400, workers=2)
    assert all(plan.objectives["most_stops"] == max(len(route.stops) for route in plan.routes) for plan in front)
    assert all(plan.fitness[3] == plan.objectives["most_stops"] for plan in front)
    assert front.objectives[:, 3].min() == 3 and not moocore.is_nondominated(front.objectives[:, :3]).all()
    save(front, tmp_path)
    assert load_front(tmp_path) == front


@pytest.mark.parametrize(
    "alias, function, message",
    [
        ("mutate_order", lambda genes: ([0] * len(genes),), "broke the order segment"),
        ("mutate_allocation", lambda genes: ([9] * len(genes),), "broke the allocation segment"),
        ("mutate_angle", lambda genes: (genes[1:],), "changed the length"),
        ("evaluate", lambda genome: (1.0, float("nan"), 1.0), "must return finite values"),
    ],
)
def test_a_faulty_operator_is_named(alias, function, message):
    algorithm = build_algorithm(SCENARIO, "nsga2")
    algorithm.main.register(alias, function)
    with pytest.raises(ValueError, match=message):
        solve(SCENARIO, algorithm, evaluations=300)


def test_a_workers_traceback_reaches_the_caller():
    def faulty(genome):
        raise ZeroDivisionError("in my evaluator")

    algorithm = build_algorithm(SCENARIO, "nsga2")
    algorithm.main.register("evaluate", faulty)
    with pytest.raises(RunError, match=r"(?s)in faulty.*ZeroDivisionError: in my evaluator"):
        solve(SCENARIO, algorithm, workers=2)


def test_an_algorithm_belongs_to_its_scenario():
    with pytest.raises(InputError, match="another scenario"):
        solve(load_scenario("paper-5"), build_algorithm(SCENARIO))


def test_solve_writes_the_folder_and_a_table(cli, tmp_path):
    outcome = cli("solve", "gulf", "--out", "out", "--evaluations", 500)
    names = {path.name for path in (tmp_path / "out").iterdir()}
    assert outcome.status == 0 and all(
        role in outcome.out for role in ("Recommended", "Shortest", "Fastest", "Urgent first")
    )
    assert names == {
        "scenario.json",
        "front.json",
        "front.csv",
        "front.png",
        "routes.png",
        "report.html",
        "checkpoint.npz",
        "status.json",
    }
    assert read(tmp_path / "out/scenario.json") == example("gulf")
    cli("solve", "paper-5", "--out", "out", "--evaluations", 50, "--no-plots")
    assert not list((tmp_path / "out").glob("*.png"))


def test_a_failed_write_leaves_the_earlier_result(fleet_front, tmp_path, monkeypatch):
    save(solve(SCENARIO, evaluations=50), tmp_path, plots=False)
    before, synced = {path: path.read_bytes() for path in tmp_path.iterdir()}, []

    def full_disk(descriptor):
        synced.append(descriptor)
        if len(synced) == 2:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(atomic.os, "fsync", full_disk)
    with pytest.raises(InputError, match="front.json: cannot be written: No space"):
        save(fleet_front, tmp_path, plots=False)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
