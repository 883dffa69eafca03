"""A further entry in the table of objectives needs no other edit to be measured, checked, shown and stored."""

import json
import re
import shutil
import subprocess
import sys

import pytest
from support import ROOT, planar, read

from deap_msr import Front, InputError, load_front, load_scenario, plot_front, save, summary
from deap_msr.model.choice import plan_number, recommended
from deap_msr.model.flight import fly, plan_of
from deap_msr.model.objectives import OBJECTIVES, PAPERS_OBJECTIVES, Objective
from deap_msr.study.figures import paper_figures
from deap_msr.study.scores import Comparison
from deap_msr.study.store import Store
from deap_msr.study.tables import paper_tables, run_rows

STORED = ROOT / "tests" / "data"
WAITS = Objective(
    name="waits",
    title="Summed waits",
    of_route=lambda _, route: sum(stop.arrival for stop in route.stops),
    is_maximum=False,
    is_time=True,
    best_plan="promptest",
)


@pytest.fixture(autouse=True)
def further_objective(monkeypatch):
    monkeypatch.setitem(OBJECTIVES, WAITS.name, WAITS)


@pytest.fixture
def front(further_objective):
    """One UAV flies round a triangle of 30, 40 and 50 km at 10 km/h, one way or the other."""
    scenario = load_scenario(planar((30, 0), (30, 40), speed=10, objectives=[*PAPERS_OBJECTIVES, "waits"]))
    plans = []
    for vessels in (scenario.vessels[::-1], scenario.vessels):
        route = fly(scenario, scenario.fleet[0], vessels, [vessel.position for vessel in vessels])
        plans.append(plan_of(scenario, [route], ()))
    return Front(scenario, tuple(plans), 1, "by hand", 0, 0, 0.0)


def test_it_is_measured_and_decides_the_choice(front):
    assert front.objectives.tolist() == [[120, 12, 0, 5 + 9], [120, 12, 0, 3 + 7]]
    assert plan_number(front, "promptest") == 2
    assert recommended(front.scenario, front.plans) == 1


def test_it_is_printed_and_plotted(front):
    text = summary(front)
    assert "Summed waits" in text and "10 h" in text
    assert "Plan 2 has 4 h less summed waits." in text
    panels = [(axes.get_xlabel(), axes.get_ylabel()) for axes in plot_front(front).axes]
    assert ("Mission time (h)", "Summed waits (h)") in panels


def test_it_is_stored_and_checked(front, tmp_path):
    save(front, tmp_path)
    assert load_front(tmp_path) == front
    assert (tmp_path / "front.csv").read_text("utf-8-sig").split(",")[4] == "waits"
    page = (tmp_path / "report.html").read_text("utf-8")
    facts = json.loads(re.search(r'type="application/json">(.*?)</script>', page)[1])
    assert facts["objectives"][3]["title"] == "Summed waits"
    assert facts["plans"][1]["shown"][3] == "10 h"
    document = read(tmp_path / "front.json")
    document["plans"][0]["objectives"]["waits"] = 13
    (tmp_path / "front.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="waits is 14, not 13 as stated"):
        load_front(tmp_path)


@pytest.mark.parametrize("folder", [STORED / "format-1" / "result", STORED / "format-2" / "result"])
def test_a_stored_front_that_lacks_it_opens_as_it_was(folder):
    stored = [plan["objectives"] for plan in read(folder / "front.json")["plans"]]
    assert [plan.objectives for plan in load_front(folder)] == list(map(pytest.approx, stored))


def test_a_stored_study_that_lacks_it_gets_tables_and_figures(tmp_path):
    shutil.copytree(STORED / "format-1" / "study", tmp_path, dirs_exist_ok=True)
    scenario, store = load_scenario("paper-5"), Store(tmp_path, resume=True)
    store.admit([scenario], {})
    comparison = Comparison([store.result(scenario, "nsga2", 1)])
    (row,) = run_rows([comparison])
    assert "reference_urgent_time" in row and "reference_waits" not in row
    assert paper_tables([comparison], comparison)["table5"].rows[0][-2:] == ["Urgent time (km flown)", "UAVs"]
    assert paper_figures([comparison], comparison)["convergence"].axes[0].lines[0].get_ydata()[-1] > 0


def test_the_table_loads_without_numpy():
    script = "import sys, deap_msr.model.objectives; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0
