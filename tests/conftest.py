import gc
import json
import os
from typing import NamedTuple

import pytest

from deap_msr import load_scenario, save, solve
from deap_msr.cli.main import main


def pytest_configure():
    """For the workers and every process of a test: idle BLAS threads spin, and take the other worker's core."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_finish():
    """As the command does: searches make many small lists, and each full collection walks all of numba's objects."""
    gc.freeze()
    gc.set_threshold(50_000)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def write(tmp_path):
    def save_as(name, content):
        if not isinstance(content, str | bytes):
            content = json.dumps(content)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save_as


@pytest.fixture
def no_study_figures(monkeypatch):
    """Drawing takes longer than the runs of a small study."""
    monkeypatch.setattr("deap_msr.study.figures.paper_figures", lambda *_: {})


@pytest.fixture(scope="session")
def fleet_front():
    return solve(load_scenario("gulf-fleet"), evaluations=2000)


@pytest.fixture(scope="session")
def fleet_folder(fleet_front, tmp_path_factory):
    folder = tmp_path_factory.mktemp("gulf-fleet")
    save(fleet_front, folder)
    return folder
