"""Whatever follows from the declarations of scenario keys. A new key is tested here without further work."""

import dataclasses
import inspect
import json
import math
import re

import pytest
from support import ROOT, planar, read

from deap_msr import InputError, load_scenario
from deap_msr.cli.arguments import SCENARIO_OPTIONS, parse_arguments
from deap_msr.model.areas import Polygon, Round, Storm
from deap_msr.model.scenario import Scenario, Station, Uav, Vessel
from deap_msr.store import kinds
from deap_msr.store.key import REQUIRED
from deap_msr.store.scenario_document import scenario_document
from deap_msr.store.scenario_keys import (
    AREA_KEYS,
    COLUMN_KEYS,
    OPTION_KEYS,
    POSITION_KEYS,
    SCENARIO_KEYS,
    STATION_KEYS,
    STORM_KEYS,
    TERM_KEYS,
    TOP_KEYS,
    UAV_KEYS,
    VESSEL_KEYS,
)

DOCUMENTED = {
    "At the top": SCENARIO_KEYS,
    "A station": STATION_KEYS,
    "A UAV": UAV_KEYS,
    "A vessel": VESSEL_KEYS,
    "A storm": STORM_KEYS,
    "A no-fly area": AREA_KEYS,
    "An open area": TERM_KEYS,
}
MODELS = {
    Scenario: SCENARIO_KEYS,
    Station: STATION_KEYS,
    Uav: UAV_KEYS,
    Vessel: VESSEL_KEYS,
    Storm: STORM_KEYS,
    Round: AREA_KEYS,
    Polygon: AREA_KEYS,
}
SAMPLES = {
    kinds.LENGTH: ("5 nm", 9.26),
    kinds.POSITIVE_LENGTH: ("5 nm", 9.26),
    kinds.PATTERN: ("Parallel track", "ladder"),
    kinds.AIRFRAME: ("Fixed wing", "fixed-wing"),
    kinds.HEIGHT: ("400 ft", 121.92),
    kinds.DURATION: ("45 min", 0.75),
    kinds.POSITIVE_DURATION: ("90 min", 1.5),
    kinds.MOMENT: ("-90 min", -1.5),
    kinds.PAST_MOMENT: ("-30 min", -0.5),
    kinds.DEADLINE: ("90 min", 1.5),
    kinds.TIME: ("2020-08-26T14:00+02:00", "2020-08-26T12:00:00Z"),
    kinds.SPEED: ("2 kt", 3.704),
    kinds.POSITIVE_SPEED: ("60 kt", 111.12),
    kinds.BOOLEAN: (True, True),
    kinds.LABEL: (" Sea  Star", "Sea Star"),
    kinds.UAV_COUNT: (3, 3),
    kinds.SORTIE_COUNT: (4, 4),
    kinds.WEIGHT: ("2.5", 2.5),
    kinds.FACTOR: ("1.2", 1.2),
    kinds.OBJECTIVE_NAMES: ("Waiting, total-distance", ["waiting", "total_distance"]),
    kinds.PRIORITY: ("low", 3),
    kinds.PERSONS: ("0", 0),
    kinds.DRIFTER: ("Life raft", "life-raft"),
    kinds.POSITION: ({"x": "1", "y": 2}, {"x": 1, "y": 2}),
    kinds.MOTION: ({"course": "090", "speed": "2 kt"}, {"course": 90, "speed": 3.704}),
    kinds.WIND: ({"from": "090", "speed": "2 kt"}, {"from": 90, "speed": 3.704}),
    kinds.CURRENT: ({"toward": "090", "speed": "2 kt"}, {"toward": 90, "speed": 3.704}),
}
"""For each kind, a value as a person types it and as it is written."""

PLAIN_KEYS = [
    pytest.param(group, key, id=f"{group or 'top'}-{key.name}")
    for group in (None, "stations", "fleet", "vessels", "storms")
    for key in (TOP_KEYS[group].entries if group else TOP_KEYS).values()
    if not key.by_hand
]


def document_with(group, key, value, **settings):
    """A scenario of format 1 but for one key: at the top, or in the first entry of a group."""
    document = planar(
        (3, 4),
        (6, 8),
        station=None,
        stations=[{"id": "east", "x": 0, "y": 0}],
        uavs=None,
        fleet=[{"id": "a"}, {"id": "b"}],
        storms=[{"x": 50, "y": 50, "radius": 1}],
        **settings,
    )
    owner = document[group][0] if group else document
    owner[key.name] = value
    return document


def written_value(document, group, key):
    """From the group's first entry, or else from the top."""
    if key.at_top:
        group = "fleet" if key.name in UAV_KEYS else "vessels"
    first = document[group][0] if group in document else {}
    return first.get(key.name, document.get(key.name))


@pytest.mark.parametrize("group, key", PLAIN_KEYS)
def test_a_key_is_read_and_written_in_its_format(group, key):
    typed, plain = SAMPLES[key.kind]
    scenario = load_scenario(document_with(group, key, typed, speed=100))
    written = json.loads(json.dumps(scenario_document(scenario)))
    assert written_value(written, group, key) == plain
    assert written["format"] == key.format
    assert load_scenario(written) == scenario


@pytest.mark.parametrize("group, key", PLAIN_KEYS)
def test_a_bad_value_is_refused_with_its_place(group, key):
    place = rf"{group}\[0\].*: " if group else ""
    with pytest.raises(InputError, match=rf"^scenario: {place}{key.name}: \['bad'\] "):
        load_scenario(document_with(group, key, ["bad"], speed=100))


def test_exactly_the_timed_keys_need_a_speed():
    refused, declared = set(), set()
    for group, key in (case.values for case in PLAIN_KEYS):
        if key.needs_speed:
            declared.add(key.name)
        try:
            load_scenario(document_with(group, key, SAMPLES[key.kind][0]))
        except InputError as error:
            if "needs a speed" in str(error):
                assert key.name in str(error)
                refused.add(key.name)
    assert refused == declared


@pytest.mark.parametrize("key", OPTION_KEYS.values(), ids=OPTION_KEYS)
def test_a_flag_sets_its_key(key):
    typed, plain = SAMPLES[key.kind]
    flag = [key.flag] if key.kind is kinds.BOOLEAN else [key.flag, str(typed)]
    options = parse_arguments(["solve", "--out", "out", *flag])
    scenario = load_scenario(planar((3, 4), speed=100), **{name: getattr(options, name) for name in SCENARIO_OPTIONS})
    assert written_value(scenario_document(scenario), None, key) == plain


def test_an_option_must_be_able_to_stand_at_the_top():
    for outer in TOP_KEYS.values():
        assert not [key.name for key in outer.entries.values() if key.option and not key.at_top]


def test_a_switch_that_is_off_leaves_the_files_value():
    assert load_scenario(planar((3, 4), allow_late=True), allow_late=False).allow_late


def test_help_describes_every_keyword_of_load_scenario():
    keywords = list(inspect.signature(load_scenario).parameters)
    assert set(keywords) == {"source", *SCENARIO_OPTIONS}
    assert re.findall(r"^    (\S+): ", inspect.getdoc(load_scenario), re.MULTILINE) == keywords


def test_a_misspelt_keyword_is_refused():
    with pytest.raises(TypeError, match="unexpected keyword argument 'endurence'; did you mean 'endurance'"):
        load_scenario("gulf", endurence=3)


@pytest.mark.parametrize("key", COLUMN_KEYS.values(), ids=COLUMN_KEYS)
def test_each_title_of_a_column_sets_its_key(key, write):
    typed, plain = SAMPLES[key.kind]
    for title in key.titles:
        vessels = write("vessels.csv", f"id,lat,lon,{title}\nV1,28,-90,{typed}\n")
        scenario = load_scenario(vessels=vessels, station="29N 90W", uavs=1, speed=100)
        assert written_value(scenario_document(scenario), "vessels", key) == plain


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.__name__)
def test_the_model_has_each_key_with_the_same_default(model):
    defaults = {field.name: field.default for field in dataclasses.fields(model)}
    for key in MODELS[model].values():
        # Without a speed in the file, the model has the paper's speed of 1.
        if not key.by_hand and key.name != "speed":
            assert defaults[key.attribute] in (key.default, dataclasses.MISSING), key.name


@pytest.mark.parametrize("folder", ["format-1/result", "format-2/result", "format-2/replanned"])
def test_a_stored_scenario_is_written_again_to_the_byte(folder):
    """Checkpoints hash this text, so the order of its keys counts too."""
    path = ROOT / "tests" / "data" / folder / "scenario.json"
    assert json.dumps(scenario_document(load_scenario(path))) == json.dumps(read(path))


EVERY_KEY_AS_WRITTEN = """
{"format": 2, "name": "all", "start": "2020-08-26T12:00:00Z", "stations": [{"id": "east", "x": 0.0, "y": 0.0}],
 "fleet": [{"id": "a", "station": "east", "speed": 99.0, "endurance": 4.0, "reserve": 0.1, "ready": 0.2,
            "airborne": {"x": 1.0, "y": 1.0}, "full_endurance": 6.0},
           {"id": "b", "station": "east", "speed": 1.0}],
 "contact_range": 0.0, "turnaround": 1.0, "wind": {"from": 10.0, "speed": 20.0},
 "current": {"toward": 3.0, "speed": 1.0}, "urgent_within": 0.0, "allow_late": true,
 "no_fly": [{"name": "zone", "x": 70.0, "y": 0.0, "radius": 3.0,
             "avoids": {"knots": 34, "margin": 1.0, "margin_growth": 0.0}}],
 "storms": [{"name": "Laura", "x": 90.0, "y": 0.0, "radius": 9.0, "radius_50kt": 4.0, "radius_64kt": 0.0,
             "reported": "2020-08-26T09:00:00Z", "issued": -1.0,
             "track": [{"time": 0.0, "x": 90.0, "y": 0.0, "radius": 9.0}]}],
 "vessels": [{"id": "V1", "name": "Sea Star", "x": 3.0, "y": 4.0, "on_scene": 0.2, "deadline": 0.0, "urgent": false,
              "priority": 1, "persons": 0, "object": "person", "motion": {"course": 1.0, "speed": 2.0}, "seen": -1.0,
              "position_error": 3.0, "error_growth": 0.0}],
 "done": [{"id": "V2", "x": 6.0, "y": 8.0, "position_error": 3.0}]}
"""


def test_the_keys_of_format_2_keep_their_order_and_place():
    document = json.loads(EVERY_KEY_AS_WRITTEN)
    assert json.dumps(scenario_document(load_scenario(document))) == json.dumps(document)


def shown_default(key):
    if isinstance(key.default, str):
        return key.default
    if key.default is REQUIRED:
        return "required"
    if key.default in (None, ""):
        return ""
    if isinstance(key.default, bool):
        return json.dumps(key.default)
    if isinstance(key.default, tuple):
        return "the paper's"
    return "unlimited" if key.default == math.inf else f"{key.default:g}"


def row_start(key):
    """A key's row in the manual, as far as its declaration gives it. The meaning may go on."""
    ways = {"top": key.at_top, f"`{key.flag}`": key.option, "column": key.titles}
    also = ", ".join(way for way, applies in ways.items() if applies)
    needs_speed = "yes" if key.needs_speed else ""
    meaning = key.help[0].upper() + key.help[1:]
    cells = [f"`{key.name}`", key.kind.rule, shown_default(key), also, str(key.format), needs_speed, meaning]
    return "| " + " | ".join(cells)


@pytest.mark.parametrize("heading", DOCUMENTED)
def test_the_manual_lists_each_key_as_it_is_declared(heading):
    page = (ROOT / "docs" / "scenario.md").read_text("utf-8")
    section = page.partition(f"### {heading}\n")[2].partition("\n#")[0]
    without_links = re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", section)
    rows = [line for line in without_links.splitlines() if line.startswith("| `")]
    starts = [row_start(key) for key in DOCUMENTED[heading].values() if key.name not in POSITION_KEYS]
    missing = [start for start in starts if not any(row.startswith(start) for row in rows)]
    assert not missing, "docs/scenario.md needs:\n" + "\n".join(f"{start} |" for start in missing)
    assert len(rows) == len(starts)
