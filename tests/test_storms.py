"""An invented storm, in each of the National Hurricane Center's formats."""

import pytest
from support import read, solved

from deap_msr import InputError, load_scenario, replan
from deap_msr.store.scenario_document import scenario_document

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
WARNING = """SUBJ/TROPICAL CYCLONE 09P (TESTO) WARNING NR 004//
   WARNING POSITION:
   311800Z --- NEAR 17.0S 179.0E
   MAX SUSTAINED WINDS - 060 KT, GUSTS 075 KT
   RADIUS OF 050 KT WINDS - 030 NM NORTHEAST QUADRANT
                            040 NM SOUTHEAST QUADRANT
   RADIUS OF 034 KT WINDS - 090 NM NORTHEAST QUADRANT
                            100 NM SOUTHEAST QUADRANT
   REPEAT POSIT: 17.0S 179.0E
   12 HRS, VALID AT:
   010600Z --- 19.0S 178.0W
   MAX SUSTAINED WINDS - 040 KT, GUSTS 050 KT
   RADIUS OF 034 KT WINDS - 050 NM NORTHEAST QUADRANT
REMARKS:
31DEC31. LOCATED 300 NM EAST OF A PORT.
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
    is_track = isinstance(text, str) and "2031090" in text
    assert storms(write("storm", text), "2031-09-01 06:00" if is_track else "2031-09-01 09:00") == [(27.5, -91, 185.2)]


@pytest.mark.parametrize("text", [ATCF, HURDAT])
def test_a_track_without_a_time_gives_its_latest_report(text, write):
    assert storms(write("storm", text)) == storms(write("storm", text), "2031-09-01T09:30Z") == [(28, -91.5, 92.6)]


@pytest.mark.parametrize(
    "text, at, message",
    [
        (
            ADVISORY.replace(GALES, "").partition("FORECAST V")[0],
            None,
            "storm Testa as of 2031-09-01 09:00 UTC has no gale",
        ),
        (ADVISORY.replace("100SE", "1O0SE"), None, "must give four radii"),
        (ATCF.partition("\n")[0], "2031-09-01T03:00", "has no gale"),
        (HURDAT, "2031-08-31T00:00", "has no gale"),
        (ADVISORY.replace("01/1800Z", "01/0600Z"), None, "01/0600Z is out of order"),
        (ADVISORY.replace("28.5N", "28.5"), None, "must give a time and place"),
        (WARNING.partition("REMARKS")[0], None, "names no month or year"),
        (WARNING.replace("090 NM", "O9O NM"), None, "must give radii"),
        (EARLIER_STORM + HURDAT, "2031-09-05", "has no storm at 2031-09-05"),
        (EARLIER_STORM + HURDAT, None, "holds 2 storms; choose a time with --at"),
        (ATCF.replace("275N", "275"), None, "line 2: .* tenths of a degree"),
        (ATCF.replace("BEST", "AVNO"), None, "give the best track"),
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
    assert (
        outcome.status == 0
        and "2 urgent (In, Out)" in outcome.out
        and "within 6 h: Out at 13:27 UTC (4 h 27" in outcome.out
        and "Storm Testa" in outcome.out
    )
    assert read(tmp_path / "rescue/scenario.json")["station"] == {"lat": 29.26, "lon": -89.96}
    assert cli("export", "rescue", "--format", "plan", "--out", "missions").status == 0
    assert (tmp_path / "missions/UAV1.plan").exists()


def track_of(path, **options):
    (storm,) = load_scenario("gulf", storm=path, **options).storms
    return [(circle.time, *circle.position, *(round(km / 1.852, 3) for km in circle[2:4])) for circle in storm.track]


def test_forecasts_and_best_tracks_become_tracks(write):
    forecast = (
        ADVISORY
        + "FORECAST VALID 02/0600Z 30.0N 93.0W\nMAX WIND 34 KT...GUSTS 50 KT.\nFORECAST VALID 02/1800Z...DISSIPATED"
    )
    assert track_of(write("a", forecast)) == [(0, 27.5, -91, 100, 40), (9, 28.5, -92, 200, 0), (21, 30, -93, 200, 0)]
    assert track_of(write("w", WARNING)) == [(0, -17, 179, 100, 40), (12, -19, -178, 50, 0)]
    assert track_of(write("b", ATCF), at="2031-09-01T07:00") == [(-1, 27.5, -91, 100, 40), (2.5, 28, -91.5, 50, 40)]
    assert storms(write("w", WARNING.partition("REMARKS")[0]), "2032-01-01T00:00") == [(-18, -179.5, 138.9)]


def test_a_report_that_does_not_cover_the_start_leaves_the_storm_at_rest(write, caplog):
    for text, at in ((ADVISORY, "2031-09-01T02:00"), (ADVISORY, "2031-09-09")):
        caplog.clear()
        assert track_of(write("a", text), at=at) == [] and storms(write("a", text), at) == [(27.5, -91, 185.2)]
        assert "does not cover the start time" in caplog.text


def test_a_landfall_row_keeps_its_radii_and_a_storm_its_identity(write):
    landfall = ATCF + "AL, 21, 2031090107, 45, BEST,   0, 277N,  912W,  70,  980, HU,   0,    ,    0,    0,    0,    0,"
    assert storms(write("b", landfall), "2031-09-01T07:45") == [(27.7, -91.2, 138.9)]
    assert storms(write("b", ATCF.replace("  34, ", "  35, ")), "2031-09-01T06:00") == [(27.5, -91, 185.2)]
    named = ADVISORY.replace("   7\n", " 7\nAL212031\n")
    earlier = named.replace("TESTA", "TWENTY-ONE SP").replace("0900", "0300")
    assert [storm.name for storm in load_scenario("gulf", storm=write("a", named + earlier)).storms] == ["Testa"]
    assert load_scenario("gulf", storm=write("a", earlier)).storms[0].name == "Twenty-One"


def test_an_old_advisory_draws_a_warning(write, caplog):
    storms(write("a", ADVISORY), "2031-09-01T12:00")
    assert " old" not in caplog.text
    storms(write("a", ADVISORY), "2031-09-01T17:00")
    assert "the advisory is 8 h old" in caplog.text


def eastward(**more):
    """Gales of 50 km pass at 25 km/h. They reach A at 2 h, and B, which flees at 5 km/h, at 7.5 h."""
    track = [{"time": t, "x": 25 * t, "y": 200, "radius": 50, "radius_50kt": 25} for t in (0, 24)]
    fleeing = {"id": "B", "x": 200, "y": 200, "motion": {"course": 90, "speed": 5}}
    vessels = [{"id": "A", "x": 100, "y": 200}, fleeing]
    return {
        "station": {"x": 0, "y": 0},
        "uavs": 2,
        "speed": 100,
        "storms": [{"track": track}],
        "vessels": vessels,
    } | more


def test_a_vessel_in_the_storms_way_is_urgent_and_the_output_says_when(cli, write, tmp_path):
    assert [load_scenario(eastward(), urgent_within=hours).urgent_ids for hours in (1.9, None, 7.6)] == [
        set(),
        {"A"},
        {"A", "B"},
    ]
    outcome = cli("solve", write("s.json", eastward()), "--urgent-within", 8, "--out", "o", "--no-plots")
    assert "A at 2 h, B at 7 h 30 min" in outcome.out
    assert [vessel["urgent"] for vessel in read(tmp_path / "o/scenario.json")["vessels"]] == [True, True]
    assert cli("check", "o/scenario.json", "o").status == 0


def test_crossing_the_storm_draws_a_warning_and_avoid_goes_round(cli, write):
    still = {"x": 0, "y": 200, "radius": 80, "radius_50kt": 25}
    path = write("s.json", eastward(storms=[still], vessels=[{"id": "A", "x": 0, "y": 400}]))
    outcome = cli("solve", path, "--out", "o")
    assert all("Inside 50-knot winds: UAV1 for 1 h." in text for text in (outcome.out, outcome.err))
    assert "50-knot" not in cli("solve", path, "--avoid", "50 kt", "--out", "o", "--no-plots").err


def test_the_margin_grows_with_lead_time_and_can_be_changed(write):
    def radii(**options):
        (area,) = load_scenario("gulf", storm=write("a", ADVISORY), at="2031-09-01T12:00", **options).no_fly
        return [(circle.time, round(circle.radius / 1.852, 2)) for circle in area.track]

    assert radii(avoid="34 kt") == [(-3, 131), (6, 200 + 31 + 9 * 3.35)]
    assert radii(avoid=50) == [(-3, 61), (6, 42.15)]
    assert radii(avoid="50kt", avoid_margin="10 nm + 1 kt") == [(-3, 50), (6, 19)]


def test_a_newer_advisory_replaces_the_avoided_area_in_a_replan(write):
    sea = {"station": {"lat": 29, "lon": -86}, "uavs": 1, "speed": 99, "vessels": [{"id": "A", "lat": 26, "lon": -86}]}
    first = solved(scenario_document(load_scenario(sea, storm=write("a", ADVISORY), avoid=50)), evaluations=9)
    newer = write("b", ADVISORY.replace("0900", "1000").replace("27.5N", "27.9N"))
    (area,) = replan(first, storm=newer, evaluations=9).scenario.no_fly
    assert area.track[0][:2] == (0, (27.9, -91))


@pytest.mark.parametrize(
    "options, message",
    [
        ({"avoid": "40 kt"}, "must be '34 kt'"),
        ({"avoid": 50}, "radius of storm 1 is not known"),
        ({"avoid_margin": 5}, "needs --avoid"),
    ],
)
def test_bad_avoidance_is_explained(options, message):
    with pytest.raises(InputError, match=message):
        load_scenario("gulf", **options)
