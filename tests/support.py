"""Small things that many tests share."""

import json
from pathlib import Path

from moving_oracle import MovingCase
from oracle import Case

from deap_msr import load_scenario, solve
from deap_msr.store.front_file import front_document
from deap_msr.store.scenario_document import scenario_document

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "data" / "cases"
PAPER_ALGORITHMS = ["insga2-mto", "insga2-mto-r", "insga2-mto-i", "nsga2", "nsga2-gls"]
ALGORITHMS = ["memetic", *PAPER_ALGORITHMS]
HOSTILE_NAMES = ["</script><script>alert(1)</script>", "=HYPERLINK(1)", r"$\frac{1$", "../../etc/x", "<b>&amp;{{data}}"]


def read(path):
    return json.loads(Path(path).read_text("utf-8"))


def example(name):
    return read(ROOT / "deap_msr" / "examples" / f"{name}.json")


def planar(*points, **settings):
    """A scenario document with its station at the origin. A point is (x, y), or (x, y, further keys)."""
    vessels = [{"id": f"V{n}", "x": x, "y": y, **dict(*more)} for n, (x, y, *more) in enumerate(points, 1)]
    return {"station": {"x": 0, "y": 0}, "uavs": 2, "vessels": vessels, **settings}


def assert_valid(front):
    MovingCase(scenario_document(front.scenario)).assert_valid(front_document(front))


def solved(document, algorithm="memetic", evaluations=600, **options):
    """A front that an oracle has accepted."""
    front = solve(load_scenario(document), algorithm, evaluations=evaluations, **options)
    if scenario_document(front.scenario)["format"] == 1:
        Case(document).assert_valid(front_document(front))
    else:
        assert_valid(front)
    return front


def hostile_document():
    vessels = [{"id": name, "lat": 28 + n / 5, "lon": -90 + n / 3} for n, name in enumerate(HOSTILE_NAMES)]
    return {
        "name": HOSTILE_NAMES[0],
        "stations": [{"id": name, "lat": 29, "lon": -90 + n / 3} for n, name in enumerate(HOSTILE_NAMES)],
        "fleet": [{"id": name, "station": name} for name in HOSTILE_NAMES],
        "speed": 100,
        "endurance": 2.3,
        "on_scene": 0.05,
        "vessels": [*vessels, {"id": "<img src=x onerror=alert(1)>", "lat": 20, "lon": -90}],
    }
