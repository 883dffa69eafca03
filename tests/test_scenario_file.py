import json
import math

import pytest
from oracle import random_case
from support import example, planar

from deap_msr import InputError, load_scenario
from deap_msr.store.scenario_document import scenario_document
from deap_msr.store.scenario_keys import NEWEST_FORMAT

GOOD = planar((3, 4), (6, 8))
ON_EARTH = {"station": {"lat": 0, "lon": 0}, "uavs": 1}

BAD = {
    "near key": (GOOD | {"contact_rnage": 5}, "unknown key 'contact_rnage'; did you mean 'contact_range'?"),
    "vessel key": (
        planar((1, 1, {"dedline": 1})),
        "vessels[0] ('V1'): unknown key 'dedline'; did you mean 'deadline'?",
    ),
    "repeated id": (planar((1, 1), (2, 2, {"id": "V1"})), "vessels[1]: duplicate id 'V1', as in vessels[0]"),
    "nan": (planar((math.nan, 1)), "x: nan must be a finite number"),
    "huge": (planar((10**400, 1)), "must be a finite number"),
    "boolean": (planar((True, 1)), "x: True is not a number"),
    "latitude": (ON_EARTH | {"vessels": [{"id": 1, "lat": 91, "lon": 0}]}, "latitude 91 must be from -90 to 90"),
    "mixed": (ON_EARTH | {"vessels": GOOD["vessels"]}, "coordinates cannot be mixed"),
    "half a position": (GOOD | {"station": {"x": 1}}, "station: 'y' is missing"),
    "no vessels": (planar(), "there are no vessels"),
    "no uavs": (GOOD | {"uavs": 0}, "uavs: 0 must be a whole number from 1 to 500"),
    "too many uavs": (GOOD | {"uavs": 10**9}, "from 1 to 500"),
    "too many vessels": (planar(*[(1, 1)] * 10_001), "there are 10,001; the limit is 10,000"),
    "wrong unit": (GOOD | {"contact_range": "5 kt"}, "contact_range: '5 kt' is not a length"),
    "thousands": (GOOD | {"contact_range": "1,500 m"}, "'1,500' is ambiguous"),
    "negative": (GOOD | {"contact_range": -1}, "-1 must be 0 or more"),
    "zero speed": (GOOD | {"speed": 0}, "speed: 0 must be more than 0"),
    "no speed": (GOOD | {"endurance": 3}, "the endurance of 'UAV1' needs a speed"),
    "wind without speed": (GOOD | {"wind": {"from": 0, "speed": 1}}, "wind needs a speed"),
    "some speeds": (GOOD | {"uavs": None, "fleet": [{"id": "a", "speed": 9}, {"id": "b"}]}, "'b' has no speed"),
    "both": (GOOD | {"fleet": [{"id": "a"}]}, "'uavs' and 'fleet' are both set"),
    "station": (GOOD | {"uavs": None, "fleet": [{"id": "a", "station": "x"}]}, "there is no station 'x'"),
    "urgent": (planar((1, 1, {"urgent": "no"})), "urgent: 'no' must be true or false"),
    "control": (planar((1, 1, {"id": "a\x1b[2J"})), "must not hold control characters"),
    "later format": (GOOD | {"format": NEWEST_FORMAT + 1, "new": 1}, f"format: {NEWEST_FORMAT + 1} is unknown"),
    "format as text": (GOOD | {"format": "1"}, "format: '1' must be a number, without quotes"),
    "broken": ('{"uavs": 1,\n}', "line 2, column 1: invalid JSON"),
    "nested": ("[" * 200_000, "nested too deeply"),
    "repeated key": ('{"uavs": 1, "uavs": 2}', "'uavs' appears twice"),
    "list": ("[1]", "must be an object"),
    "empty": ("", "is empty"),
}


@pytest.mark.parametrize("name", BAD)
def test_bad_scenarios_exit_2_and_name_the_cause(name, cli, write, tmp_path):
    content, message = BAD[name]
    outcome = cli("solve", write("bad.json", content), "--out", "out")
    assert outcome.status == 2
    assert "bad.json" in outcome.err and message.replace("line 2, column 1: ", "") in outcome.err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "arguments, message",
    [
        (["nowhere.json"], "no such file"),
        ([], "give a scenario file"),
        (["gulf", "--algorithm", "nsga"], "did you mean 'nsga2'"),
        (["gulf", "--optimize", "time"], "cannot optimize 'time'"),
        (["gulf", "--evaluations", "0"], "evaluations: 0 must be"),
        (["gulf", "--time-limit", "nan"], "time limit: nan"),
        (["gulf", "--seed", "-1"], "seed: -1"),
        (["gulf", "--workers", "0"], "workers: 0"),
        (["gulf", "--speed", "fast"], "--speed: 'fast' is not a speed"),
        (["gulf", "--only", "V1,V99"], "there is no vessel 'V99'"),
        (["gulf", "--within", "1"], "no vessel is within 1 km"),
        (["gulf-fleet", "--uavs", "2"], "give --speed too"),
    ],
)
def test_bad_options_exit_2(arguments, message, cli):
    outcome = cli("solve", *arguments, "--out", "out")
    assert outcome.status == 2 and message in outcome.err


def test_units_are_converted():
    scenario = load_scenario(GOOD | {"speed": "30 m/s", "endurance": "20 min", "contact_range": "25 nm"})
    assert (scenario.fleet[0].speed, scenario.vessels[0].contact_range) == (108, 46.3)
    assert scenario.fleet[0].endurance == pytest.approx(1 / 3)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_a_file_from_a_windows_editor_reads_like_a_clean_one(encoding, write):
    document = GOOD | {"name": "Skagerrak Æ"}
    text = json.dumps(document, indent=2, ensure_ascii=False).replace("\n", "\r\n")
    assert load_scenario(write("s.json", text.encode(encoding))) == load_scenario(document)


@pytest.mark.parametrize(
    "document", [example("gulf-fleet"), example("paper-5"), *(random_case(n, 4) for n in range(8))]
)
def test_a_written_scenario_reads_back_equal(document):
    scenario = load_scenario(document)
    assert load_scenario(json.loads(json.dumps(scenario_document(scenario)))) == scenario


def test_urgency_is_strictly_inside_a_storm_unless_overridden():
    points = [(3, 4), (3, 3.9), (1, 1, {"urgent": False}), (50, 0, {"urgent": True})]
    assert load_scenario(planar(*points, storms=[{"x": 0, "y": 0, "radius": 5}])).urgent_ids == {"V2", "V4"}


def test_options_override_the_file_and_say_so(caplog):
    scenario = load_scenario("gulf-fleet", endurance="4 h", station="29N 90W", only="v2, V5")
    assert {(uav.endurance, uav.station.position) for uav in scenario.fleet} == {(4, (29, -90))}
    assert [vessel.id for vessel in scenario.vessels] == ["V2", "V5"]
    assert "--endurance also replaces" in caplog.text
    assert load_scenario("paper-5", station="500,-20").stations[0].position == (500, -20)


def test_the_largest_stated_size_loads():
    scenario = load_scenario(planar(*[(n, 1) for n in range(10_000)], uavs=500))
    assert (len(scenario.vessels), len(scenario.fleet)) == (10_000, 500)


def test_any_value_anywhere_is_accepted_or_refused_clearly():
    def mutants(value):
        yield from (None, True, -1, 1e308, "x", "", [], [[]], {}, {"id": {}})
        if isinstance(value, dict):
            yield from (value | {key: mutant} for key in value for mutant in mutants(value[key]))
        elif isinstance(value, list):
            yield from ([mutant, *value[1:]] for mutant in mutants(value[0]))

    refused = 0
    for document in mutants(example("gulf-fleet")):
        for options in ({}, {"speed": 90, "endurance": 3, "uavs": 2, "station": "29N 90W", "contact_range": 1}):
            try:
                load_scenario(document if isinstance(document, dict) else {}, **options)
            except InputError:
                refused += 1
    assert refused > 300
