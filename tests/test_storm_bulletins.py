"""Invented storms in JSON, in ATCF forecasts and in JTWC's short form; and the bulletins that are refused by name."""

import gzip
import html
import io
import json
import logging
import zipfile
from pathlib import Path

import pytest

from deap_msr import InputError, load_scenario
from deap_msr.files.times import parse_time, show_time
from deap_msr.inputs.storms.storm_files import read_storms

DATA = Path(__file__).parent / "data/storms"
PRODUCT = json.loads((DATA / "nws-api.json").read_text())
ADVISORY = PRODUCT["productText"]
FORECAST = (DATA / "forecast.fst").read_text()
SHORT = (DATA / "jmv-head-only.tcw").read_text()
IN_WORDS = """SUBJ: TROPICAL CYCLONE 07P (TESTA) WARNING NR 004
WARNING POSITION:
311800Z --- NEAR 17.0S 179.0E
MAX SUSTAINED WINDS - 060 KT, GUSTS 075 KT
RADIUS OF 034 KT WINDS - 090 NM NORTHEAST QUADRANT
120 NM SOUTHEAST QUADRANT
REMARKS:
NEXT WARNING AT 010300Z.//
0725123112 165S1785E  55
NNNN
"""
DEPRESSION = "\n".join(line for line in ADVISORY.split("\n") if "KT......." not in line).replace(
    "  55 KT W", " 30 KT W"
)
NM = 1.852


def row(cycle, technique, lead, lat, miles=100, name=""):
    fields = f"AL, 09, 20250901{cycle:02}, 03, {technique}, {lead}, {lat}N, 900W, 45, 0, TS, 34, AAA, {miles}, 0, 0, 0"
    return fields + ", 0" * 10 + f", {name},\n"


def cycle_of(hour, lat):
    return (
        row(hour, "CARQ", -6, 10, 0)
        + row(hour, "CARQ", 0, lat - 1, 70, "TESTB")
        + row(hour, "AVNO", 0, 400, 300)
        + row(hour, "AVNO", 6, 410, 300)
        + "".join(row(hour, "OFCL", lead, lat + lead) for lead in (0, 3, 12))
        + row(hour, "OFCI", 24, 420, 300)
    )


DECK = cycle_of(0, 200) + cycle_of(6, 250) + row(12, "CARQ", 0, 290) + row(12, "HWRF", 0, 430)


def without(text, *marks):
    return "".join(line for line in text.splitlines(keepends=True) if not any(mark in line for mark in marks))


def zipped(*names):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name in names:
            archive.writestr(name, "x")
    return content.getvalue()


def read(path, at=None, may_move=True):
    (storm,), start = read_storms([path], at and parse_time(at), may_move, with_winds=True)
    return storm, show_time(start)


def track(storm):
    return [
        (one.time, *one.position, round(one.radius / NM), round((one.radius_50kt or 0) / NM)) for one in storm.track
    ]


@pytest.mark.parametrize(
    "file, name, start, wanted, quadrants, peak",
    [
        (
            "nws-api.json",
            "Testc",
            "2025-12-31 21:00 UTC",
            [(0, 18, -179, 100, 20), (9, 18.6, 180, 110, 25), (21, 19.5, 178, 120, 0)],
            (100, 80, 60, 90),
            55,
        ),
        (
            "forecast.fst",
            "AL092025",
            "2025-09-01 06:00 UTC",
            [(0, 26.5, -91.5, 100, 40), (12, 27.5, -92.5, 110, 45), (24, 29, -93, 120, 50)],
            (100, 90, 80, 90),
            60,
        ),
        (
            "jmv-head-only.tcw",
            "Testa",
            "2025-12-31 18:00 UTC",
            [(0, -17, 179, 120, 40), (12, -17.8, -180, 130, 45), (24, -18.9, -178.6, 140, 40), (48, -21, -175, 0, 0)],
            (90, 120, 80, 70),
            60,
        ),
    ],
)
def test_each_format_gives_its_forecast_quadrants_and_peak(file, name, start, wanted, quadrants, peak):
    storm, time = read(DATA / file)
    assert (storm.name, time, track(storm)) == (name, start, wanted)
    assert (*storm.position, storm.radius / NM) == pytest.approx(wanted[0][1:4])
    assert [km / NM for km in storm.track[0].quadrants[0]] == pytest.approx(quadrants)
    assert storm.track[0].peak_wind / NM == pytest.approx(peak)


@pytest.mark.parametrize(
    "file, lat, lon, miles",
    [("nws-api.json", 20, -179, 20), ("forecast.fst", 28.5, -91, 40), ("jmv-head-only.tcw", -15, 179, 40)],
)
def test_avoid_and_storm_wind_work_with_each_format(file, lat, lon, miles, caplog):
    vessels = [{"id": "A", "lat": lat, "lon": lon + 0.5}]
    sea = {"station": {"lat": lat, "lon": lon}, "uavs": 1, "speed": 200, "endurance": 3, "vessels": vessels}
    scenario = load_scenario(sea, storm=DATA / file, avoid="50 kt", avoid_margin="10 nm", storm_wind=True)
    assert scenario.no_fly[0].track[0].radius / NM == pytest.approx(miles + 10)
    assert "has no peak" not in caplog.text and "has no quadrants" not in caplog.text


OLDER = PRODUCT | {"productText": ADVISORY.replace("2100", "1500").replace("18.0N", "17.0N")}


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"@graph": [PRODUCT, OLDER]}),
        json.dumps([OLDER, {"data": {"body": ADVISORY.replace("\n", "\r\n")}}]),
        json.dumps(OLDER) + "\n" + json.dumps(PRODUCT) + "\n",
        json.dumps({"lines": ADVISORY.split("\n")}),
        json.dumps(PRODUCT).replace("/", "\\/"),
        json.dumps(ADVISORY).replace("/", "\\/"),
        "[Forwarded]" + ADVISORY,
        f"<rss><item><description><![CDATA[<pre>{ADVISORY}</pre>]]></description></item></rss>",
        "<rss><description>" + html.escape(ADVISORY.replace("\n", "<br />")) + "</description></rss>",
        ADVISORY.replace("...", "\u2026"),
        ADVISORY.replace("KT.......", "KT ").replace("KT...1", " KTS: 1"),
        ADVISORY.replace("18.0N", "18,0N", 1),
        gzip.compress(json.dumps(PRODUCT).encode(), mtime=0),
    ],
    ids=lambda text: repr(text[:20]),
)
def test_an_advisory_is_the_same_however_it_is_wrapped(text, write):
    assert read(write("wrapped", text)) == read(write("plain", ADVISORY))


@pytest.mark.parametrize("text", [FORECAST, SHORT.replace("AMP", "")], ids=["ATCF", "JMV"])
def test_json_may_hold_any_format(text, write):
    assert read(write("wrapped", {"text": text, "source": "kept by us"})) == read(write("plain", text))


def test_a_longitude_may_lack_its_zero(write):
    assert track(read(write("a", ADVISORY.replace("178.0E", ".5W")))[0])[-1][2] == -0.5


@pytest.mark.parametrize(
    "at, cycle, lats",
    [
        (None, "06:00", [25.3, 26.2]),
        ("2025-09-01T01:00", "00:00", [20, 20.3, 21.2]),
        ("2025-09-01T08:59", "00:00", [20.3, 21.2]),
        ("2025-09-01T09:00", "06:00", [25.3, 26.2]),
        ("2025-09-01T13:00", "06:00", [25.3, 26.2]),
    ],
)
def test_an_a_deck_gives_the_official_forecast_that_was_out(at, cycle, lats, write, caplog):
    caplog.set_level(logging.INFO, "deap_msr")
    storm, _ = read(write("a.dat", DECK), at)
    assert (storm.name, storm.radius) == ("Testb", 185.2)
    assert [one.position.lat for one in storm.track] == lats
    assert f"official forecast (OFCL) of the cycle of 2025-09-01 {cycle}" in caplog.text


def test_the_analysis_stands_in_only_for_what_is_missing(write, caplog):
    caplog.set_level(logging.INFO, "deap_msr")
    late = without(cycle_of(6, 250), "OFCL, 0,", "OFCL, 3,") + row(6, "OFCL", 0, 0).replace("900W", "0W")
    assert track(read(write("a", late))[0]) == [(0, 24.9, -90, 70, 0), (12, 26.2, -90, 100, 0)]
    storm, start = read(write("a", without(DECK, "OFCL")))
    assert (storm.position.lat, start) == (29, "2025-09-01 12:00 UTC")
    assert "from its analysis (CARQ)" in caplog.text and "has no official forecast" in caplog.text


def test_two_agencies_forecasts_are_not_mixed(write):
    theirs = row(6, "JTWC", 0, 300) + row(6, "JTWC", 6, 310)
    assert [lat for _, lat, *_ in track(read(write("a", theirs))[0])] == [30, 31]
    assert read(write("a", theirs + FORECAST)) == read(DATA / "forecast.fst")


def test_one_storm_in_two_formats_is_one_storm(write):
    earlier = FORECAST.replace("AL, 09, 2025090106", "CP, 01, 2025123112")
    storms, _ = read_storms([write("a", ADVISORY), write("b", earlier)], None, True)
    assert [storm.name for storm in storms] == ["Testc"]
    earlier = FORECAST.replace("AL, 09, 2025090106", "SH, 07, 2025123112").replace("OFCL", "JTWC")
    storms, _ = read_storms([write("a", SHORT), write("b", earlier)], None, True)
    assert [storm.name for storm in storms] == ["Testa"]


@pytest.mark.parametrize(
    "text", [SHORT + IN_WORDS, SHORT.replace(" R034", "\n R034"), SHORT.partition("195000")[2].replace("AMP", "")]
)
def test_the_short_form_is_the_same_with_its_text_or_rewrapped(text, write):
    assert read(write("a.tcw", text)) == read(DATA / "jmv-head-only.tcw")


def test_short_forms_of_several_storms_and_long_names(write):
    north = SHORT.replace("07P TESTA     ", "23W TWENTYTHRE").replace("0S ", "0N ").replace("8S ", "8N ")
    text = north + "SUBJ: TROPICAL STORM 23W (TWENTYTHREE) WARNING NR 004\n" + SHORT + IN_WORDS
    storms, _ = read_storms([write("a", text)], None, True)
    assert [(storm.name, *storm.position) for storm in storms] == [("Twentythree", 17, 179), ("Testa", -17, 179)]


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "is empty"),
        (" \r\n", "is empty"),
        (json.dumps(PRODUCT)[:500], "line 1, column .* invalid JSON"),
        (without(DECK, "OFCL", "CARQ"), "guidance for storm AL09 .'AVNO', 'OFCI', 'HWRF' in field 5"),
        (without(FORECAST, "OFCL,   0"), "line 1: the forecast has no row for hour 0"),
        (FORECAST.replace("  12,", " 1x,"), "line 3: field 6 is '1X'"),
        (FORECAST.replace("OFCL", "*OFCL*", 1), "line 1: field 5 is"),
        ("?" + FORECAST, "line 1: .* is not a row"),
        (FORECAST.replace("275N", "275"), "line 3: .* tenths of a degree"),
        (row(0, "BEST", 0, 200) + row(6, "BSET", 0, 210), "line 2: field 5 is 'BSET'"),
        (SHORT.replace("130 SE", "13O SE"), "row T012: '13O SE .* does not fit"),
        (SHORT.replace("T024", "TO24"), "row T012: 'TO24 .* does not fit"),
        (SHORT.replace("T024", "T006"), "row T006: is out of order"),
        (SHORT.replace("178S", "178"), "row T012: .* tenths of a degree"),
        (SHORT.partition(" 120 SE")[0], "row T000: '090 NE QD' must give four radii"),
        (SHORT.partition("T000")[0], "short form without"),
        (ADVISORY.replace("18.0N", "18,0N"), "forecast advisory without a line like"),
        (IN_WORDS, "names no month or year; give"),
    ],
    ids=lambda text: repr(text[:20]),
)
def test_damage_is_explained(text, message, write):
    with pytest.raises(InputError, match=f"storm.txt: .*{message}"):
        read(write("storm.txt", text))


@pytest.mark.parametrize(
    "text, at, may_move, message",
    [
        (DEPRESSION, None, False, "no gales then, only from 2026-01-01 06:00 .* --speed"),
        (DEPRESSION, "2025-12-30", True, "no gales then, only from .* another time with --at"),
        (without(DEPRESSION, "2100 UTC"), None, True, "names no date, which its forecast of gales needs"),
        (row(0, "BEST", 0, 200) + row(6, "BEST", 0, 210, 0).replace(" 45,", " 25,"), None, True, "no gales then"),
        ("A low, center located near 20.0N 60.0W, has gales out to 100 nm.", None, True, "speaks of a storm's centre"),
    ],
    ids=range(5),
)
def test_a_report_with_gales_is_never_said_to_have_no_radii(text, at, may_move, message, write):
    with pytest.raises(InputError, match=message) as refusal:
        read(write("a", text), at, may_move)
    assert "has no gale (34 kt) radii" not in str(refusal.value)


PUBLIC = "Hurricane Testa Advisory Number 7\nNWS National Hurricane Center Miami FL\nSee Discussion Number 7."
OTHERS = [
    ((DATA / "bom.txt").read_text(), "Bureau of Meteorology"),
    ((DATA / "mf.txt").read_text(), "Météo-France La Réunion"),
    (PUBLIC, "public advisory"),
    ({"productCode": "TCP", "productText": PUBLIC}, "public advisory"),
    (f"<a>Tropical Weather Outlook</a><a>High Seas Forecast</a><pre>{PUBLIC}</pre>", "public advisory"),
    ("Hurricane Testa Discussion Number 7\nSee the public advisory. A center located near 20.0N 60.0W", "discussion"),
    ("HURRICANE TESTA WIND SPEED PROBABILITIES NUMBER 7", "wind speed probabilities"),
    ("TCUAT1\nHurricane Testa Tropical Cyclone Update\nSUMMARY OF 1000 AM...INFORMATION", "cyclone update"),
    ("Tropical Weather Outlook\nSee the High Seas Forecast", "outlook"),
    ("HURRICANE TESTA ICAO ADVISORY NUMBER 7\nNWS NATIONAL HURRICANE CENTER\nTC ADVISORY", "aviation advisory"),
    ("HIGH SEAS FORECAST\nHURRICANE TESTA CENTER LOCATED NEAR 20.0N 60.0W. GALES WITHIN 90 NM", "high seas"),
    ({"activeStorms": []}, "CurrentStorms.json"),
    ({"@graph": [{"@id": "x", "productCode": "TCM"}]}, "list of products"),
    ({"type": "FeatureCollection", "features": []}, "GeoJSON"),
    ("<rss><title>Hurricane Testa Forecast Advisory Number 7</title></rss>", "news feed"),
    (zipped("cone.kml", "style.xsl"), "KMZ"),
    (zipped("radii.shp", "radii.dbf"), "shapefile"),
    ("WDPN31 PGTW 010300\nSUBJ/PROGNOSTIC REASONING FOR TYPHOON 01W (TESTA) WARNING NR 004//\nRJTD: T4.0", "reasoning"),
    ("WTPN21 PGTW 010300\nSUBJ/TROPICAL CYCLONE FORMATION ALERT (INVEST 90W)//", "formation alert"),
    ("ALERT    ATCG MIL 90X XXX 250901020000\n2025090100\n10.0 140.0", "formation alert"),
    ("SUBJ/SIGNIFICANT TROPICAL WEATHER ADVISORY\nREF A IS A FORMATION ALERT", "significant tropical weather"),
    ("WTPQ20 RJTD 010000\nRSMC TROPICAL CYCLONE ADVISORY", "Japan Meteorological"),
    ("66666 2501  020 0001 2501 0 6 TESTA      20251001\n25090100 002 2 100 1400", "Japan Meteorological"),
    ("66666 2501   20 0001 2501 0 6 TESTA      20251001\n2025090100 1 100 1400", "China Meteorological"),
    ("FROM: RSMC - TROPICAL CYCLONES, NEW DELHI", "India Meteorological"),
    ("WTPS11 NFFN 010000\nTROPICAL DISTURBANCE ADVISORY NUMBER A4 ISSUED FROM RSMC NADI", "Fiji"),
    ("TROPICAL CYCLONE BULLETIN NR. 4\nTyphoon TESTA", "PAGASA"),
    ("WTPQ20 BABJ 010000\nSUBJECTIVE FORECAST", "China Meteorological"),
    ("WTSS20 VHHH 010145\nTROPICAL CYCLONE WARNING", "Hong Kong"),
    ("FXCN31 CWHX 011200\nTropical cyclone technical information statement", "Canadian"),
    ('<cxml schema="http://www.bom.gov.au/cxml.xsd">', "CXML"),
    (b"BUFR\x00\x01\xdb\x04\x00", "BUFR"),
    (b"\x89HDF\r\n\x1a\n", "NetCDF"),
    ("AL, 09, 2025090106, TR, OFCL,  12, 275N,  925W,  68,", "e-deck"),
    ("AL, 09, 202509010600, 10, DVTS,  CI,  , 2650N,  9150W,", "f-deck"),
    ("NHC  09L TESTA     20250901 0600 265N 0915W 300 062", "TCVitals"),
]


@pytest.mark.parametrize("content, name", OTHERS, ids=[name for _, name in OTHERS])
def test_other_bulletins_are_refused_by_name_with_advice(content, name, write):
    with pytest.raises(InputError, match=f"bulletin: is [^.]*{name}.* Bring "):
        load_scenario("gulf", storm=write("bulletin", content))
