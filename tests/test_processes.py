"""Pools, SCOOP, signals and killed workers, with real processes."""

import os
import signal
import sys
from functools import cache
from types import SimpleNamespace

import pytest
from oracle import Case
from processes import COMMAND, finish, has_namespaces, run, scoop, session_of, started, wait_for
from support import ROOT, example, read

from deap_msr import load_scenario, solve
from deap_msr.store.front_file import front_document
from deap_msr.workers.cluster import Cluster
from deap_msr.workers.dispatch import ordered_map

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and sessions")

LONG = 5000
"""Evaluations enough for a run to be still searching when a test has seen its first checkpoint."""
LAUNCHERS = {"serial": [*COMMAND, "solve"], "pool": [*COMMAND, "solve", "--workers", "2"]}


def launcher(name):
    return scoop("solve") if name == "scoop" else LAUNCHERS[name]


def options(folder, algorithm="memetic", evaluations=LONG):
    return ["paper-15", "--out", folder, "--no-plots", "--algorithm", algorithm, "--evaluations", evaluations]


@cache
def plans_of(algorithm, evaluations):
    return front_document(solve(load_scenario("paper-15"), algorithm, evaluations=evaluations))["plans"]


@pytest.fixture(scope="module")
def unbroken():
    return plans_of("memetic", LONG)


def searching(folder):
    wait_for(lambda: (folder / "checkpoint.npz").exists())


@pytest.mark.parametrize("algorithm", ["memetic", "insga2-mto"])
@pytest.mark.parametrize("how", ["pool", "scoop"])
def test_workers_give_the_plans_of_a_serial_run(how, algorithm, tmp_path):
    expected = plans_of(algorithm, 2000)
    status, output = run([*launcher(how), *options(tmp_path, algorithm, 2000)])
    assert status == 0 and "Traceback" not in output
    assert read(tmp_path / "front.json")["plans"] == expected
    assert read(tmp_path / "status.json")["state"] == "done"


def test_kill_9_leaves_no_worker_and_resumes_exactly(cli, tmp_path, unbroken):
    with started([*launcher("pool"), *options(tmp_path)]) as process:
        searching(tmp_path)
        process.kill()
        wait_for(lambda: not session_of(process))
    assert not (tmp_path / "front.json").exists()
    assert cli("solve", *options(tmp_path), "--resume").status == 0
    assert read(tmp_path / "front.json")["plans"] == unbroken


@pytest.mark.parametrize("how", ["serial", "pool", "scoop"])
def test_ctrl_c_writes_the_best_front_and_leaves_no_process(how, tmp_path):
    with started([*launcher(how), *options(tmp_path, evaluations=10**9)]) as process:
        searching(tmp_path)
        os.killpg(process.pid, signal.SIGINT)
        output = finish(process)
        wait_for(lambda: not session_of(process))
    assert how == "scoop" or (process.returncode == 130 and "Traceback" not in output)
    assert read(tmp_path / "status.json")["exit_status"] == 130
    Case(example("paper-15")).assert_valid(read(tmp_path / "front.json"))


def test_a_killed_pool_worker_is_replaced(tmp_path, unbroken):
    with started([*launcher("pool"), *options(tmp_path)]) as process:
        searching(tmp_path)
        next(member for member in session_of(process) if member.pid != process.pid).kill()
        assert "A worker died" in finish(process)
    assert process.returncode == 0 and read(tmp_path / "front.json")["plans"] == unbroken


def test_a_killed_scoop_worker_ends_in_a_result_or_a_resumable_state(cli, tmp_path, unbroken):
    with started([*scoop("solve"), *options(tmp_path)], DEAP_MSR_SCOOP_PATIENCE="3") as process:
        searching(tmp_path)
        commands = {member: member.cmdline() for member in session_of(process)}
        next(
            one for one, words in commands.items() if "scoop.bootstrap.__main__" in words and "--origin" not in words
        ).kill()
        output = finish(process)
        wait_for(lambda: not session_of(process))
    if read(tmp_path / "status.json")["state"] != "done":
        assert read(tmp_path / "status.json")["exit_status"] == 4 and "--resume" in output
        assert cli("solve", *options(tmp_path), "--resume").status == 0
    assert read(tmp_path / "front.json")["plans"] == unbroken


SHARING = """
import os, sys, time
from pathlib import Path
from deap_msr.workers.dispatch import open_workers, ordered_map

def meet_another_worker(folder):
    folder.mkdir(exist_ok=True)
    (folder / str(os.getpid())).touch()
    give_up = time.monotonic() + 20
    while len(list(folder.iterdir())) < 2:
        assert time.monotonic() < give_up, "left alone"
        time.sleep(0.001)

if __name__ == "__main__":
    with open_workers(None) as workers:
        for generation in range(30):
            ordered_map(workers, meet_another_worker, [Path(sys.argv[1], f"generation-{generation}")] * 2)
"""


def test_scoop_gives_each_worker_a_task_in_every_generation(write, tmp_path):
    script = write("sharing.py", SHARING)
    run([*scoop(script.stem, script.parent), tmp_path])
    assert [len(list(folder.iterdir())) for folder in tmp_path.glob("generation-*")] == [2] * 30


def test_a_task_that_scoop_answers_twice_does_not_displace_another(monkeypatch):
    def submit(function, *arguments):
        return SimpleNamespace(resultValue=function(*arguments))

    monkeypatch.setattr("scoop.futures.submit", submit)
    monkeypatch.setattr("scoop.futures.as_completed", lambda futures: iter([futures[0], *futures][: len(futures)]))
    monkeypatch.setattr("scoop.SIZE", 1, raising=False)
    assert ordered_map(Cluster(), abs, [-1, -2, -3]) == [1, 2, 3]


def test_scoop_records_bad_input_that_its_launcher_hides(tmp_path):
    run([*scoop("solve"), "no-such.json", "--out", tmp_path])
    status = read(tmp_path / "status.json")
    assert (status["state"], status["exit_status"]) == ("failed", 2) and "no-such.json" in status["message"]


OWN_ALGORITHMS = """
import os, time
from deap_msr import build_algorithm

def _with_mutation(scenario, mutation):
    algorithm = build_algorithm(scenario, "nsga2")
    algorithm.main.register("mutate_angle", mutation)
    return algorithm

def faulty(scenario):
    def my_mutation(genes):
        raise KeyError("my own fault")
    return _with_mutation(scenario, my_mutation)

def telltale(scenario):
    def note_the_network(genes):
        open(os.path.join(os.environ["NOTES"], os.readlink("/proc/self/ns/net")), "w").close()
        give_up = time.monotonic() + 60  # Or the first host could finish every run while the second starts.
        while len(os.listdir(os.environ["NOTES"])) < 2:
            assert time.monotonic() < give_up, "left alone"
            time.sleep(0.01)
    return _with_mutation(scenario, note_the_network)
"""


def test_scoop_shows_a_workers_real_traceback(tmp_path, write):
    mine = write("mine.py", OWN_ALGORITHMS)
    _, output = run(
        [*scoop("study"), "paper-5", "--algorithms", f"{mine}:faulty", "--runs", 4, "--out", tmp_path / "out"]
    )
    status = read(tmp_path / "out/status.json")
    assert status["state"] == "failed" and "in my_mutation" in status["message"] and "my own fault" in output


def test_an_interrupted_study_resumes_without_repeating_a_run(cli, tmp_path, no_study_figures):
    study = ["study", "paper-5", "--algorithms", "nsga2", "--runs", 8, "--evaluations", 6000]
    study += ["--workers", 2, "--out", tmp_path]
    with started([*COMMAND, *study]) as process:
        wait_for(lambda: list(tmp_path.glob("runs/*/nsga2*.json")))
        os.killpg(process.pid, signal.SIGINT)
        finish(process)
        assert process.returncode == 130 and not session_of(process)
    finished = {path: path.stat().st_mtime_ns for path in tmp_path.glob("runs/*/nsga2*.json")}
    assert cli(*study, "--resume").status == 0
    assert 0 < len(finished) < 8 == len(list(tmp_path.glob("runs/*/nsga2*.json")))
    assert finished == {path: path.stat().st_mtime_ns for path in finished}


TWO_HOSTS = """
set -e
mount -t tmpfs none /run
ip link add first-end type veth peer name second-end
for host in first:1 second:2; do
    name=${host%:*}
    ip netns add $name
    ip link set $name-end netns $name
    ip -n $name address add 10.77.0.${host#*:}/24 dev $name-end
    ip -n $name link set $name-end up
    ip -n $name link set lo up
done
exec ip netns exec first "$@"
"""
# Stands in for ssh, whose last two arguments are the host and the command.
ENTER_HOST = """#!/bin/bash
[ "${@: -2:1}" = 10.77.0.1 ] && name=first || name=second
exec ip netns exec $name bash -c "${@: -1}"
"""


@pytest.mark.skipif(not has_namespaces(), reason="needs root, unshare and iproute2 to make network namespaces")
def test_a_study_spreads_over_two_hosts_of_a_hostfile(cli, tmp_path, write, monkeypatch):
    (tmp_path / "notes").mkdir()
    monkeypatch.setenv("NOTES", str(tmp_path / "notes"))
    enter, hosts, mine = (
        write("enter", ENTER_HOST),
        write("hosts", "10.77.0.1 1\n10.77.0.2 1\n"),
        write("mine.py", OWN_ALGORITHMS),
    )
    enter.chmod(0o755)
    study = ["paper-5", "--algorithms", f"{mine}:telltale", "--runs", 4, "--evaluations", 600, "--out"]
    launch = [
        sys.executable,
        "-m",
        "scoop",
        "--hostfile",
        hosts,
        "--ssh-executable",
        enter,
        "--external-hostname",
        "10.77.0.1",
    ]
    command = [
        "unshare",
        "-nm",
        "sh",
        "-c",
        TWO_HOSTS,
        "sh",
        *launch,
        ROOT / "scripts/study.py",
        *study,
        tmp_path / "spread",
    ]
    with started(command) as process:
        wait_for(lambda: process.poll() is not None)
    assert read(tmp_path / "spread/status.json")["state"] == "done"
    assert len(list((tmp_path / "notes").iterdir())) == 2
    assert cli("study", *study, tmp_path / "alone").status == 0
    assert (tmp_path / "spread/table2.md").read_text() == (tmp_path / "alone/table2.md").read_text()


UNGUARDED = """
from deap_msr import load_scenario, solve
from deap_msr.workers import pool
pool._START = "spawn"
solve(load_scenario("paper-5"), evaluations=50, workers={workers})
"""


@pytest.mark.parametrize("launcher", ["spawn", "scoop"])
def test_a_script_without_a_main_guard_is_told_so(launcher, write):
    script = write("unguarded.py", UNGUARDED.format(workers=2 if launcher == "spawn" else None))
    command = [sys.executable, script] if launcher == "spawn" else scoop(script.stem, script.parent)
    with started(command) as process:
        assert 'if __name__ == "__main__":' in process.communicate(timeout=120)[0]
