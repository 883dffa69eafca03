import datetime
import math

import openpyxl
import pytest

from deap_msr import InputError, load_scenario

CLEAN = "id,lat,lon,contact range,urgent,deadline,on scene\nSjø,28.5,-90.25,9.26,yes,2.5,0.25\nB,28.75,-89.5,,,,\n"
EXPECTED = [("Sjø", (28.5, -90.25), 9.26, True, 2.5, 0.25), ("B", (28.75, -89.5), 3, None, math.inf, 0)]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")

SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "excel's unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": EUROPEAN.encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "title and empty rows": "sep=;\nVessels in distress, 26 August\n;;;\n" + EUROPEAN.replace("\nB", "\n\n;;;;\nB"),
    "spaces": CLEAN.replace(",", " ,\xa0"),
    "units in cells": "Name,Position,Range,Urgent,Deadline,On-scene time\n"
    'Sjø,28-30N 090-15W,5 nm,TRUE,150 min,15 min\nB,"28.75, -89.5"',
    "units in titles": "LONGITUDE|Latitude (deg)|Vessel|range_nm|urgent|Deadline [min]|on_scene_min|notes\n"
    "90 15W|28.5N|Sjø|5|x|150|15|\n-89.5|28.75|B",
    "geojson": {
        "type": "FeatureCollection",
        "features": [
            {
                "id": 0,
                "geometry": {"type": "Point", "coordinates": [-90.25, 28.5, 0]},
                "properties": {
                    "Name": "Sjø",
                    "contact_range": "5 nm",
                    "urgent": True,
                    "deadline": 2.5,
                    "on_scene": 0.25,
                },
            },
            {"id": "B", "geometry": {"type": "Point", "coordinates": [-89.5, 28.75]}, "properties": None},
        ],
    },
}


def vessels(path, **options):
    scenario = load_scenario(station="29N 90W", uavs=1, speed=100, contact_range=3, vessels=path, **options)
    return [(v.id, v.position, v.contact_range, v.urgent, v.deadline, v.on_scene) for v in scenario.vessels]


def workbook(path, *rows):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Ships")
    for row in rows:
        sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("name", SAVED)
def test_a_file_as_people_save_it_reads_like_a_clean_one(name, write):
    assert vessels(write("ships.dat", SAVED[name])) == EXPECTED


def test_a_workbook(tmp_path):
    header = CLEAN.split("\n")[0].split(",")
    first = ["Sjø", 28.5, "90-15W", "5 nm", True, 2.5, datetime.timedelta(minutes=15)]
    assert vessels(workbook(tmp_path / "ships", ["Title"], [], header, first, [], ["B", 28.75, -89.5])) == EXPECTED


def test_a_formula_without_a_value_is_not_an_empty_cell(tmp_path):
    with pytest.raises(InputError, match="row 2: column 'deadline': '=1\\+1'"):
        vessels(workbook(tmp_path / "s.xlsx", ["id", "lat", "lon", "deadline"], ["A", 28, -90, "=1+1"]))


@pytest.mark.parametrize(
    "content, message",
    [
        ("id,lat,lon\nA,28,-90\nB,,-90", "row 3: column 'lat': is empty"),
        ("id,lat,lon\nA,98,-90", "row 2: column 'lat': latitude '98' must be from -90 to 90"),
        ("id,lat,lon\nA,28,5,-90,25", "row 2: '-90' lies past the last column"),
        ("id,lat,lon\nA,28,-90\nA,27,-90", "row 3: duplicate id 'A', as in row 2"),
        ("id,lat,lon\n,28,-90", "row 2: column 'id' is empty"),
        ("id,position\nA,28-75N 090W", "row 2: column 'position': '28-75N 090W' is not a position"),
        ("id,lat,lon,deadline\nA,28,-90,14:30", "could be a time of day"),
        ("id,lat,lon,urgent\nA,28,-90,maybe", "'maybe' must be yes or no"),
        ("id;lat;lon;range\nA;28,5;-90;1.500", "row 2: column 'range': '1.500' is ambiguous"),
        ("id,lat,lon,dedline\nA,28,-90,2", "row 1: unknown column 'dedline'; did you mean 'deadline'?"),
        ("id,lat,lon,deadline (UTC)\nA,28,-90,2", "'2' must be a time in UTC"),
        ("id,lat,latitude,lon\nA,28,27,-90", "both give lat"),
        ('id,lat,lon,note\nA,28,-90,"lost\nB,27,-90,', "row 2: a quote"),
        ("id,lat,lon\n", "lists no vessels"),
        ("A,28,-90\n", "no header"),
        ("id,x,y\nA,1,2", "cannot be mixed|must be x,y|is not a number"),
        (b"PK\x03\x04 cut", "not a readable .xlsx"),
        (b"\x1f\x8b\x08", "damaged archive"),
        (
            {"type": "FeatureCollection", "features": [{"geometry": {"type": "LineString"}}]},
            "features\\[0\\]: geometry: type",
        ),
    ],
)
def test_doubt_is_an_error_that_names_the_row(content, message, write):
    with pytest.raises(InputError, match=message.replace("(UTC)", "")):
        vessels(write("ships.csv", content))


@pytest.mark.parametrize(
    "station, row, hint",
    [
        ("55N 12E", "12.5,55.5", "Latitude and longitude look swapped"),
        ("29N 90W", "28,91", "wrong sign"),
        ("29N 90W", "-60,150", "Check"),
    ],
)
def test_implausible_positions_get_a_warning(station, row, hint, write, caplog):
    load_scenario(station=station, uavs=1, vessels=write("s.csv", f"id,lat,lon\nA,{row}"))
    assert "far from every station" in caplog.text and hint in caplog.text
