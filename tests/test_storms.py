"""An invented storm, in each of the National Hurricane Center's formats."""

import pytest
from support import read

from deap_msr import InputError, load_scenario

GALES = "34 KT....... 80NE 100SE  60SW   0NW.\n"
ADVISORY = f"""HURRICANE TESTA FORECAST/ADVISORY NUMBER   7
0900 UTC MON SEP 01 2031
HURRICANE CENTER LOCATED NEAR 27.5N  91.0W AT 01/0900Z
50 KT....... 40NE  40SE  20SW  20NW.
{GALES}12 FT SEAS..300NE 300SE 300SW 300NW.
REPEAT...CENTER LOCATED NEAR 27.5N  91.0W AT 01/0900Z
FORECAST VALID 01/1800Z 28.5N  92.0W
34 KT...200NE 200SE 200SW 200NW.
"""
ATCF = """AL, 21, 2031090100,   , BEST,   0, 260N,  900W,  30, 1000, TD,   0,    ,    0,    0,    0,    0,
AL, 21, 2031090106,   , BEST,   0, 275N,  910W,  70,  980, HU,  34, NEQ,   80,  100,   60,    0,
AL, 21, 2031090106,   , BEST,   0, 275N,  910W,  70,  980, HU,  50, NEQ,   40,   40,   20,   20,
AL, 21, 2031090109, 30, BEST,   0, 280N,  915W,  70,  980, HU,  34, AAA,   50,    0,    0,    0,
"""
HURDAT = """AL212031,  TESTA,  3,
20310901, 0000,  , TD, 26.0N,  90.0W,  30, 1000, -999, -999, -999, -999, -999
20310901, 0600,  , HU, 27.5N,  91.0W,  70,  980,   80,  100,   60,    0,  400
20310901, 0930, L, HU, 28.0N,  91.5W,  70,  980,   50,   50,   50,   50,    0
"""
EARLIER_STORM = HURDAT.replace("AL21", "AL20").replace("20310901", "20310801")


def storms(path, at=None):
    return [(*storm.position, storm.radius) for storm in load_scenario("gulf", storm=path, at=at).storms]


@pytest.mark.parametrize(
    "text",
    [
        ADVISORY,
        f"<title>Testa</title><pre>{ADVISORY.replace('  ', '&nbsp; ').lower()}</pre>",
        ADVISORY.encode("utf-16"),
        ATCF,
        HURDAT,
        EARLIER_STORM + HURDAT,
    ],
)
def test_centre_and_largest_gale_radius(text, write):
    assert storms(write("storm", text), "2031-09-01 09:00") == [(27.5, -91, 185.2)]


@pytest.mark.parametrize("text", [ATCF, HURDAT])
def test_a_track_without_a_time_gives_its_latest_report(text, write):
    assert storms(write("storm", text)) == storms(write("storm", text), "2031-09-01T09:30Z") == [(28, -91.5, 92.6)]


@pytest.mark.parametrize(
    "text, at, message",
    [
        (ADVISORY.replace(GALES, ""), None, "storm Testa as of 2031-09-01 09:00 UTC has no gale"),
        (ADVISORY.replace("100SE", "1O0SE"), None, "must give four radii"),
        (ATCF, "2031-09-01T03:00", "has no gale"),
        (HURDAT, "2031-09-01T00:00", "has no gale"),
        (HURDAT, "2031-09-05", "has no storm at 2031-09-05"),
        (EARLIER_STORM + HURDAT, None, "holds 2 storms; choose a time with --at"),
        (ATCF.replace("275N", "275"), None, "line 2: .* tenths of a degree"),
        (ATCF.replace("BEST", "OFCL"), None, "give the best track"),
        ("Fine weather today", None, "is not an NHC forecast advisory"),
        (ATCF, "noon", "--at: 'noon' is not a time"),
    ],
)
def test_unusable_storms_are_explained(text, at, message, write):
    with pytest.raises(InputError, match=message):
        storms(write("storm", text), at)


def test_from_planners_files_to_missions_without_a_scenario_file(cli, write, tmp_path):
    ships = write("ships.csv", "name,position\nIn,27-50N 090-30W\nOut,28-50N 088-50W\n")
    fleet = [
        "--station",
        "29-15.6N 089-57.6W",
        "--uavs",
        4,
        "--speed",
        "60 kt",
        "--endurance",
        "12 h",
        "--contact-range",
        "5 nm",
    ]
    outcome = cli("solve", *fleet, "--vessels", ships, "--storm", write("advisory.txt", ADVISORY), "--out", "rescue")
    assert outcome.status == 0 and "2 vessels, 1 urgent (In)" in outcome.out and "Storm Testa" in outcome.out
    assert read(tmp_path / "rescue/scenario.json")["station"] == {"lat": 29.26, "lon": -89.96}
    assert cli("export", "rescue", "--format", "plan", "--out", "missions").status == 0
    assert (tmp_path / "missions/UAV1.plan").exists()
