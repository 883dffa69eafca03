"""The manual's examples work, and its links lead somewhere."""

import json
import re
import shlex
import shutil
import sys

import pytest
from support import ROOT

from deap_msr import load_scenario

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)


def commands_of(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    return [shlex.split(line, comments=True) for line in lines]


def test_the_scenario_loads():
    scenario = load_scenario(json.loads(blocks("scenario.md", "json")[0]))
    assert [uav.speed for uav in scenario.fleet] == pytest.approx([129.64, 110])
    assert scenario.urgent_ids == {"V2"}


def test_the_list_of_vessels_loads(write):
    ships = write("ships.csv", blocks("inputs.md", "csv")[0])
    scenario = load_scenario(vessels=ships, station="29N 90W", uavs=1, speed=100)
    assert [tuple(vessel.position) for vessel in scenario.vessels] == [(28.5, -90.25), (28.75, -89.5)]
    assert scenario.vessels[0].contact_range == pytest.approx(9.26)
    assert scenario.urgent_ids == {"Sea Star"}


def test_the_own_plan_passes_check(cli, write):
    vessels = [{"id": f"V{number}", "lat": 28.6, "lon": -94.5} for number in (1, 2, 3)]
    scenario = write("scenario.json", {"station": {"lat": 29, "lon": -90}, "uavs": 1, "vessels": vessels})
    plan = write("plan.json", blocks("planning.md", "json")[0])
    assert cli("check", scenario, plan).status == 0


@pytest.mark.parametrize("code", blocks("python.md", "python"), ids=["plan", "toolbox", "deap"])
def test_the_python_examples_run(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(code, names)
    assert names["front"].evaluations == (100 if "eaMuPlusLambda" in code else 2000)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in headings]


def test_every_command_in_the_readme_runs_as_written(cli, tmp_path):
    shutil.copytree(ROOT / "docs" / "examples", tmp_path / "docs" / "examples")
    commands, makefile = commands_of("../README.md"), (ROOT / "Makefile").read_text()
    assert len(commands) > 4
    for program, *arguments in commands:
        if [program, *arguments] == ["make", "test"]:  # That is this very run.
            assert re.search(r"^test:.*\n(\t.*\n)*\t\$\(BIN\)/python -m pytest", makefile, re.MULTILINE)
            continue
        if program == "make":
            recipe = re.search(rf"^{arguments[0]}:.*\n\t\$\(BIN\)/(.*)", makefile, re.MULTILINE)[1]
            program, *arguments = shlex.split(recipe)
        assert program == "deap-msr" and cli(*arguments).status == 0, arguments
    assert (ROOT / "docs/examples/ships.csv").read_text().startswith(blocks("../README.md", "csv")[0])


def run_briefly(cli, page):
    """Each command as written, but a search with no pictures and a small budget. Returns what they printed."""
    printed = []
    for program, command, *arguments in commands_of(page):
        brief = ["--no-plots", "--evaluations", 300] if command in ("solve", "replan") else []
        outcome = cli(command, *arguments, *brief)
        assert (program, outcome.status) == ("deap-msr", 0), outcome.err
        printed.append(outcome.out)
    return printed


def test_the_duty_officers_page_leads_to_missions_and_a_replan(cli, tmp_path):
    examples = shutil.copytree(ROOT / "docs" / "examples", tmp_path / "docs" / "examples")
    assert blocks("duty.md", "csv") == [(examples / name).read_text() for name in ("call.csv", "sighting.csv")]
    plan, missions, replan, later_missions = run_briefly(cli, "duty.md")
    assert all(re.search(r"Deckhand: .* chance of being found", text) for text in (plan, replan))
    assert "UAV1.param" in missions and "Changes:" in replan and "is airborne" in later_missions


def test_the_researchers_page_compares_an_operator_of_ones_own(cli, write, tmp_path, monkeypatch, no_study_figures):
    operator, trial = blocks("research.md", "python")
    write("mine.py", operator)
    monkeypatch.syspath_prepend(tmp_path)
    exec(trial, {})
    del sys.modules["mine"]
    _, table = run_briefly(cli, "research.md")
    paper, own = (re.search(rf"\| {name} \| \**([\d.]+)", table)[1] for name in ("insga2-mto", "reversing"))
    assert paper != own
