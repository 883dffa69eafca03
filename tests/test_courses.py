"""Courses and speeds mean the same in every source of vessels."""

import json
import logging

import openpyxl
import pandas as pd
import pytest
from pyais import encode_dict
from support import ROOT

from deap_msr import InputError, load_scenario
from deap_msr.inputs.vessels.vessel_files import read_vessels

DATA = ROOT / "tests" / "data" / "motion"
KNOT = 1.852
NOON = "2024-01-01T12:00:00Z"


def stated(source, **options):
    """Each vessel's course, and its speed in knots."""
    return [(one.course, one.speed and round(one.speed / KNOT, 2)) for one in read_vessels(source, None, **options)]


def loaded(source, **options):
    return load_scenario(vessels=source, station="29N 90W", uavs=1, speed="60 kt", **options).vessels


def motions(source):
    return [one.motion and (one.motion.course, pytest.approx(one.motion.speed)) for one in loaded(source)]


def warnings(caplog):
    return "\n".join(record.getMessage() for record in caplog.records if record.levelno >= logging.WARNING)


def table(titles, rows, is_list, time="Time"):
    """A column of limits makes a list of it."""
    lines = [f"{366000000 + n},{NOON},28.{n},-90,{row}" + ",yes" * is_list for n, row in enumerate(rows, 1)]
    return "\n".join([f"MMSI,{time},Lat,Lon,{titles}" + ",Urgent" * is_list, *lines])


@pytest.fixture(params=[False, True], ids=["log", "list"])
def either(request, write):
    return lambda titles, *rows, **options: write("v.csv", table(titles, rows, request.param, **options))


@pytest.fixture
def typed(write):
    return lambda titles, row: write("typed.csv", f"Name,Lat,Lon,{titles}\nAlpha,28.5,-90,{row}")


def test_noaas_signed_courses(caplog):
    assert motions(DATA / "noaa-negative-cog.csv") == [(270, 12 * KNOT), (90, 12 * KNOT), None]
    assert stated(DATA / "noaa-negative-cog.csv")[2] == (None, None) and "409.6 is added" in warnings(caplog)


def test_not_available_in_a_list(caplog):
    assert motions(DATA / "list-sentinels.csv") == [None, None]
    assert [one.error_growth for one in loaded(DATA / "list-sentinels.csv")] == [0, pytest.approx(8 * KNOT)]
    assert "1 vessel with a speed but no course" in warnings(caplog) and "Bravo" in warnings(caplog)


def test_radians_and_gpx():
    assert motions(DATA / "cog-radians.csv") == [(268.85, 18)]
    assert motions(DATA / "track.gpx") == [(90, 18)] and loaded(DATA / "track.gpx")[0].position == (28.5, -90.19079)


def test_tenths_are_not_flown_after(caplog):
    assert motions(DATA / "tenths.csv") == [None] * 3 and "look like tenths" in warnings(caplog)


@pytest.mark.parametrize(
    "titles, row",
    [
        ("COG (°T),SOG (kn)", "270,10"),
        ("COG (rad),SOG (m/s)", "4.71239,5.1444"),
        ("cog_radians,speed_m_s", "-1.5708,5.1444"),
        ("Course deg true,Speed km/h", "270,18.52"),
        ("True course,Speed [mph]", "270°,11.508"),
        ("COG (0.1°),SOG (0.1 kn)", "2700,100"),
        ("COG (1/10 deg),SOG (1/10 knot)", "2700,100"),
        ("cog_x10,SOG (tenths of a knot)", "2700,100"),
        ("COG (cdeg),Speed (cm/s)", "27000,514.4"),
        ("courseDeg,speedKnots", "270,10"),
        ("Course (0-360),Speed (m s-1)", "W,5.1444"),
        ("Course,Velocity", "270.00 ° True,18.52 km/h"),
        ("Course,Speed", "270,10"),
        ("Heading,SOG", "270,10"),
        ("COG (°M),COG (°T),Heading (M),SOG", "265,270,264,10"),
        ("navigation.courseOverGroundTrue,navigation.speedOverGround", "4.71239,5.1444"),
        ("courseOverGroundMagnetic,courseOverGroundTrue,speedOverGround", "4.6,4.71239,5.1444"),
        ("courseOverGround,speedOverGround", "270,10"),
        ("COURSE,SPEED,SHIP_ID,STATUS", "270,100,7,0"),
    ],
)
def test_units(either, titles, row):
    assert stated(either(titles, row)) == [(270, 10)]


@pytest.mark.parametrize("title", ["COG (°M)", "Course mag", "Magnetic course", "navigation.courseOverGroundMagnetic"])
def test_magnetic_courses_are_refused(either, title):
    with pytest.raises(InputError, match="must be in degrees true"):
        stated(either(f"{title},SOG", "3,10"))


@pytest.mark.parametrize("text", ["", "N/A", "NaN", "null", "-", "unknown", "#N/A", "-1", "-999", "9999"])
def test_words_for_not_available(either, text):
    rows = f"{text},{text}", f"{text},8", f"90,{text}"
    assert stated(either("COG,SOG", *rows)) == [(None, None), (None, 8), (90, None)]


@pytest.mark.parametrize(
    "titles, row",
    [
        *(("COG,SOG", row) for row in ("360,102.3", "360.0,102.2", "3600,1023", "511,63", "409.5,102.4", "360,95")),
        ("COG (0.1 deg),SOG (0.1 kn)", "3600,1023"),
        ("COG (rad),SOG (m/s)", "6.2832,52.63"),
        ("COG,SOG,Message type", ",63,27"),
        ("Heading,Speed (kt)", "511,102.3"),
    ],
)
def test_numbers_for_not_available(either, titles, row):
    assert stated(either(titles, row)) == [(None, None)]


def test_those_numbers_are_real_in_other_units(either):
    assert stated(either("COG (0.1 deg),Speed (cm/s)", "511,1023", "999,999")) == [(51.1, 19.89), (99.9, 19.42)]
    assert stated(either("COG,SOG", "90,63")) == [(90, 63)]


@pytest.mark.parametrize("kind, speed, course", [(1, 102.3, 360), (18, 102.2, 360), (27, 63, 511)])
def test_not_available_in_nmea(write, kind, speed, course):
    report = {"type": kind, "mmsi": 366000001, "lat": 28.5, "lon": -90, "speed": speed, "course": course}
    assert stated(write("log", "\n".join(encode_dict(report, sentence_type="VDM")))) == [(None, None)]


def test_a_typed_course(typed, caplog):
    assert stated(typed("Course,Speed (kt)", "360,8")) == [(360, 8)] and not warnings(caplog)
    assert stated(typed("Course,Speed (kt)", "-90,8")) == [(270, 8)] and "-90 is 270" in warnings(caplog)
    assert stated(typed("Course,Speed (kt),Heading", "-90,8,320")) == [(270, 8)] and "ambiguous" not in caplog.text
    for row, words in (("400,8", "400 must be from 0 to 360"), ("up,8", "'up' is not a course"), ("90,", "give both")):
        with pytest.raises(InputError, match=f"typed.csv: row 2: column 'Course'.*{words}"):
            stated(typed("Course,Speed (kt)", row))


@pytest.mark.parametrize(
    "time, rows, course, words",
    [
        ("BaseDateTime", ["-90,10,511"], 319.6, "409.6 is added"),
        ("BaseDateTime", ["-90,10,271"], 270, "360 is added"),
        ("Time", ["-90,10,318"], 319.6, "409.6 is added"),
        ("Time", ["-90,10,", "-49.6,0,"], 319.6, "409.6 is added"),
        ("Time", ["-90,10,", "-200.1,9,"], 319.6, "409.6 is added"),
        ("Time", ["-90,10,", "-20,9,", "-49.6,9,"], 270, "360 is added"),
        ("Time", ["-90,10,", "300,9,"], 270, "360 is added"),
        ("Time", ["-90,10,"], 270, "ambiguous: in NOAA's files of 2017 it would be 319.6"),
    ],
)
def test_which_kind_of_signed_course(either, caplog, time, rows, course, words):
    assert stated(either("COG,SOG,Heading", *rows, time=time))[0] == (course, 10) and words in warnings(caplog)
    assert ("ambiguous" in caplog.text) == ("ambiguous" in words)


def test_noaas_signed_speeds(either):
    rows = "90,-50.4", "90,-0.1", "90,-0.2"
    assert stated(either("COG,SOG", *rows, time="BaseDateTime")) == [(90, 52), (90, None), (90, None)]


def test_half_a_motion_is_told(either, caplog):
    path = either("COG,SOG", "360,8", "90,102.3")
    assert loaded(path, at_rest=True) and "but no" not in caplog.text
    assert motions(path) == [None, None]
    assert "at that speed: 366000001" in warnings(caplog) and "known already: 366000002" in warnings(caplog)


@pytest.mark.parametrize(
    "titles, rows, words",
    [
        ("COG,SOG", ["2705,62", "310,45"], "look like tenths"),
        ("COG,SOG", ["12.1,270.5", "8,45", "10,181"], "look swapped"),
        ("COG,SOG", [*(f"{n}.5,2{n}0" for n in range(9)), "102.3,360"], "look swapped"),
        ("COG (rad),SOG", ["270,10"], "looks like degrees"),
    ],
)
def test_impossible_columns(write, caplog, titles, rows, words):
    with pytest.raises(InputError, match=words):
        stated(write("list.csv", table(titles, rows, is_list=True)))
    assert set(stated(write("log.csv", table(titles, rows, is_list=False)))) == {(None, None)}
    assert words in warnings(caplog)


@pytest.mark.parametrize(
    "rows, words",
    [
        (["4.6923,10,"], "looks like radians"),
        (["4.7,10,", "1.2,8,", "3.1,9,"], "looks like radians"),
        (["270.5,62,", "31,45,", "180,124,"], "look like tenths"),
        (["3600,1023,", "310,25,"], "may be tenths"),
        (["10,10,100", "20,10,200", "30,10,300"], "degrees from those in 'Heading'"),
    ],
)
def test_doubtful_columns(either, caplog, rows, words):
    stated(either("COG,SOG,Heading", *rows))
    assert words in warnings(caplog)


def test_a_bad_value_in_a_log_spoils_only_itself(write, caplog):
    assert stated(write("log.csv", table("COG,SOG", ["up,8", "90,7"], is_list=False))) == [(None, 8), (90, 7)]
    assert "row 2: column 'COG': 'up' is not a course" in warnings(caplog)


def test_other_formats(write, tmp_path):
    records = [
        {"Name": "A", "Lat": 28.5, "Lon": -90.0, "COG (rad)": 4.71239, "SOG": 10.0},
        {"Name": "B", "Lat": 28.6, "Lon": -90.0, "COG (rad)": float("nan"), "SOG": 102.3},
    ]
    book, frame = openpyxl.Workbook(), pd.DataFrame(records)
    for row in (list(records[0]), *(list(record.values()) for record in records)):
        book.active.append(row)
    book.save(tmp_path / "v.xlsx")
    point = {"type": "Point", "coordinates": [-90, 28.5]}
    facts = [{key: one[key] for key in ("Name", "COG (rad)", "SOG") if one[key] == one[key]} for one in records]
    features = [{"type": "Feature", "geometry": point, "properties": one} for one in facts]
    geojson = write("v.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    for source in (records, frame, tmp_path / "v.xlsx", geojson):
        assert stated(source) == [(270, 10), (None, None)]


def test_an_inreach_kml(write):
    data = '<Data name="Velocity"><value>18.52 km/h</value></Data>'
    data += '<Data name="Course"><value>270.00 ° True</value></Data>'
    mark = f"<name>A</name><ExtendedData>{data}</ExtendedData><Point><coordinates>-90,28</coordinates></Point>"
    assert stated(write("v.kml", f"<kml><Placemark>{mark}</Placemark></kml>")) == [(270, 10)]


def test_a_signal_k_vessel(write):
    navigation = {
        "position": {"value": {"latitude": 28.5, "longitude": -90}, "timestamp": NOON},
        "courseOverGroundTrue": {"value": 4.71239, "timestamp": NOON},
        "speedOverGround": {"value": 5.1444, "timestamp": NOON},
    }
    assert stated(write("v.json", json.dumps({"mmsi": "366000001", "navigation": navigation}))) == [(270, 10)]


@pytest.mark.parametrize(
    "fields, motion",
    [
        ("<course>360</course><speed>5.1444</speed>", (360, 10)),
        ("<g:TrackPointExtension><g:speed>5.1444</g:speed><g:course>80</g:course></g:TrackPointExtension>", (80, 10)),
        ("<g:speed>5.1444</g:speed><g:heading>80</g:heading>", (80, 10)),
        ("<sog>10</sog><cog>80</cog>", (80, 10)),
        ("<navionics_speed>5.1444</navionics_speed>", (90, 10)),
        ("<course>80</course>", (80, None)),
        ("<g:planned_speed>6</g:planned_speed>", (None, None)),
    ],
)
def test_gpx_extensions(write, fields, motion):
    points = [
        f'<trkpt lat="28" lon="-90.00{9 - n}"><time>2024-01-01T12:0{n}:00Z</time>'
        f"<extensions>{fields}</extensions></trkpt>"
        for n in range(3)
    ]
    track = f'<trk><trkseg>{"".join(points)}<trkpt lat="20" lon="-80"/></trkseg></trk>'
    (sighting,) = read_vessels(path := write("t.gpx", f'<gpx xmlns:g="urn:g">{track}</gpx>'), None)
    assert stated(path) == [motion] and sighting.position == (28, -90.007)


def test_news_without_a_position(typed, write):
    known = {one.id: one for one in loaded(typed("Course,SOG", "90,8"))}
    assert stated(write("news.csv", "Name,COG (rad),SOG\nAlpha,4.71239,10"), known=known) == [(270, 10)]
    assert stated(write("news.csv", "Name,COG,SOG\nAlpha,360,102.3"), known=known) == [(None, None)]
