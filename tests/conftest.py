import json
from typing import NamedTuple

import pytest

from deap_msr import load_scenario, save, solve
from deap_msr.cli.main import main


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


@pytest.fixture(scope="session")
def fleet_front():
    return solve(load_scenario("gulf-fleet"), evaluations=2000)


@pytest.fixture(scope="session")
def fleet_folder(fleet_front, tmp_path_factory):
    folder = tmp_path_factory.mktemp("gulf-fleet")
    save(fleet_front, folder)
    return folder
