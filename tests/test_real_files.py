"""Files in the layouts that people and receivers really use, each with its right reading."""

import bz2
import gzip
import io
import json
import logging
import lzma
import random
import subprocess
import sys
import zipfile
from functools import reduce
from operator import xor

import openpyxl
import pytest
from pyais import encode_dict
from support import CASES, ROOT, read

from deap_msr import InputError, load_scenario
from deap_msr.files import archives

P, Q = {"366999001": (28.5, -90.25)}, {"366999002": (28.7, -90.0)}
BEACON, ALPHA = {"970990002": (28.2, -90.5)}, {"Alpha": (28.5, -90.25)}
AT, NOON = "2024-06-01T13:00", 1717243200
FUZZ_ROUNDS = 60
READINGS = {
    "logs/beacon_test.nmea": (P | BEACON, "under test are left out: 972990001"),
    "logs/beacon_no_fix.nmea": (P, "BEACON 972990003 was heard without a position"),
    "logs/digitraffic.geojson": (P | BEACON, ""),
    "logs/own_ship_vdo.nmea": (P, "1 from the receiver's own ship"),
    "logs/aton_as_class_b.nmea": (P, "2 from aircraft (first: line 3); 1 from aids"),
    "logs/null_island.nmea": (P | Q, "1 at 0, 0"),
    "logs/position_jump.nmea": ({"366999001": (28.501, -90.25)}, "jump faster than a ship can go"),
    "logs/type27_over_precise.nmea": ({"366999001": (28.50079, -90.25079)}, "1 coarser"),
    "logs/rtl_ais_counter.txt": ({"366999001": (28.9, -90.25)}, "age of 1 position is unknown"),
    "logs/marinetraffic_snapshot.csv": (P, "12 days old"),
    "logs/gfw_track.csv": ({"366999001": (28.8, -90.25)}, "read as a log"),
    "lists/deg-min-columns.csv": ({"Alpha": (28.5, -90.75)}, ""),
    "lists/merged-deg-min.xlsx": ({"Alpha": (28.5, -90.75)}, ""),
    "lists/hemisphere-columns.csv": ({"Alpha": (50.2, -1.5)}, ""),
    "lists/lon-W-header.csv": (ALPHA, ""),
    "lists/compact-position.csv": (ALPHA, ""),
    "lists/gis-xy.csv": ({"Alpha": (-90.25, 28.5)}, "x and y look like degrees"),
    "lists/on-scene-15.csv": (ALPHA, "Implausible time on scene: Alpha (15 h)"),
    "lists/two-row-header.xlsx": (ALPHA | {"Bravo": (28.1, -90.2)}, ""),
    "lists/two-sheets.xlsx": ({"New": (27.5, -90.25)}, ""),
    "lists/waypoints.gpx": ({"Petrel": (28.5, -90.25), "Tern": (28.7, -90)}, ""),
    "lists/placemarks.kml": ({"Petrel": (28.5, -90.25)}, ""),
}
TIMED = "aiscatcher_screen.txt vdr_rmc_clock.nmea vdr_csv.csv portapack.txt lead_dmy.txt kystverket.csv exactearth.csv"
BOTH = "gofree_extra_field.nmea aishub_same_names.csv gpsd.jsonl aisstream.jsonl json_array.json"
READINGS |= {f"logs/{name}": (P, "passed over 1") for name in (*TIMED.split(), "epoch_timestamp.csv")}
READINGS |= {f"logs/{name}": (P | Q, "") for name in BOTH.split()}


def load(path, **options):
    return load_scenario(**{"station": "29.26,-89.96", "uavs": 2, "speed": "60kt", "vessels": path, "at": AT} | options)


def positions(path, **options):
    return {vessel.id: vessel.position for vessel in load(path, **options).vessels}


@pytest.mark.parametrize("name", READINGS)
def test_the_right_vessels_at_the_right_places(name, caplog):
    caplog.set_level(logging.INFO)
    assert positions(CASES / name) == READINGS[name][0] and READINGS[name][1] in caplog.text


def test_limits_and_names_that_hide_in_formats_and_code_pages():
    assert load(CASES / "lists/merged-urgent.xlsx").urgent_ids == {"Alpha", "Bravo"}
    assert load(CASES / "logs/digitraffic.geojson").urgent_ids == set(BEACON)
    (vessel,) = load(CASES / "lists/unit-in-format.xlsx").vessels
    assert (vessel.contact_range, vessel.deadline) == (9.26, 1.5)
    assert positions(CASES / "lists/cp1251.csv", encoding="cp1251") == {"Чайка": (28.5, -90.25)}
    assert list(positions(CASES / "lists/gbk-position.csv", encoding="gbk").values()) == [(28.5, -90.25)]


@pytest.mark.parametrize(
    "name, options, message",
    [
        ("lists/two-positions.csv", {}, "row 2: column 'position': '27N 91W' is 181.9 km from"),
        ("lists/range-M.csv", {}, "could be nautical miles"),
        ("lists/gbk-position.csv", {}, "--encoding"),
        ("lists/cp1251.csv", {"encoding": "utf-8"}, "is not valid utf-8"),
        ("lists/cp1251.csv", {"encoding": "rot13"}, "--encoding: 'rot13' is not a text encoding"),
        ("logs/lead_dmy.txt", {"at": None}, "line 1: .* day or the month first"),
        ("lists/docs-example.csv", {"storm": CASES / "storms/ibtracs.csv"}, "is an IBTrACS table. Bring"),
        ("storms/sp_title.txt", {}, "goes after --storm"),
    ],
)
def test_refusals(name, options, message):
    with pytest.raises(InputError, match=message):
        load(CASES / name, **options)


@pytest.mark.parametrize(
    "name, at, wanted",
    [
        ("landfall_row.dat", "2024-06-01T11:30", ("", 29.38, -90.6, 333.36)),
        ("renamed_storm.txt", None, ("Tester", 27, -92, 185.2)),
        ("sp_title.txt", None, ("Twenty-Two", 24, -88, 370.4)),
        ("bdeck_35kt.dat", None, ("", 11.3, 132.5, 277.8)),
    ],
)
def test_storms(name, at, wanted):
    (storm,) = load(CASES / "lists/docs-example.csv", storm=CASES / "storms" / name, at=at).storms
    assert (storm.name, *storm.position, storm.radius) == pytest.approx(wanted)


@pytest.mark.parametrize(
    "text",
    [
        "name,lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec\nAlpha,28,30,0,-90,15,0",
        "name,N/S,Lat,Min,E/W,Lon,Min\nAlpha,N,28,30,W,90,15",
        "name,lat,,lon,,note\nAlpha,28.5,north,90.25,west,",
        "name,lat,lon,lat_hemisphere,lon_hemisphere\nAlpha,28.5,-90.25,N,W",
        "Name,Latitude,,Longitude,\n,deg,min,deg,min\nAlpha,28N,30,90W,15",
        "name,latitude,longitude\n,degrees_north,degrees_east\nAlpha,28.5,-90.25",
        "name,lat,lon\nAlpha,283000N,0901500W",
        "name,lat,lon\nAlpha,2830.0N,9015.0W",
        "name,lat,lon,location\nAlpha,28.5,-90.25,28-30N 090-15W",
        '{"result": {"count": 1, "data": [{"name": "Alpha", "place": {"lat": 28.5, "lon": -90.25}}]}}',
    ],
)
def test_a_position_spread_over_cells(text, write):
    assert positions(write("ships", text)) == ALPHA


@pytest.mark.parametrize(
    "text, message",
    [
        ("name,lat,,lon,\nA,28,30,-90,15", "an untitled column after 'lat' holds '30'"),
        ("name,lat,Bogenmin,lon\nA,28,30,-90", "'Bogenmin' after 'lat'"),
        ("name,lat,lon,E/W\nA,28,-90,E", "row 2: column 'lon'"),
        ("name,lat,lon,E/W\nA,28,90,W\nB,28,91,", "row 3: column 'lon'"),
        ("name,lat,min,lon,min\nA,28.5,30,-90,0", "row 2: column 'lat'"),
        ("name,lat,Lon (W)\nA,28,-90", "counts west"),
        ("name,Lat (DD.MM),lon\nA,28.30,-90", "packs minutes"),
        ("name,lat,lon,Time (local)\nA,28,-90,2024-06-01 07:00", "is in local time"),
        ("name,lat,lon,range\nA,28,-90,5 M", "could be nautical miles"),
        ("name,lat,lon,deadline\nA,28,-90,14h30", "could be a time of day"),
        ("name,lat,lon,deadline\nA,28,-90,1:30", "could be a time of day"),
        ("name,lat,lon\nA,unknown,unknown\nB,28,-90", "row 2: column 'lat'"),
        ('[{"name": "A", "lat": 28, "lon": -90, "port": {"lat": 29, "lon": -90}}]', "both give lat"),
        ('<!DOCTYPE gpx [<!ENTITY a "aa">]><gpx>&a;</gpx>', "XML entities"),
        ("<html><table></table></html>", "is a web page"),
        (b"PAR1\x15\x04", "Parquet file; export it as CSV"),
        (b"\x00\x00\x27\x0a\x00", "shapefile"),
    ],
)
def test_doubt_is_refused(text, message, write):
    with pytest.raises(InputError, match=message):
        load(write("ships", text))


def test_units_dates_and_zones_in_columns_of_their_own(write):
    text = (
        "name,lat,lon,range,unit,date,time,time zone,on scene,deadline\nA,28,-90,5,nm,2024-06-01,07:30,-05:00,1:30,1h30"
    )
    (vessel,) = load(write("ships", text)).vessels
    assert (vessel.contact_range, vessel.seen, vessel.on_scene, vessel.deadline) == (9.26, -0.5, 1.5, 1.5)


def test_a_workbook_with_hemispheres_in_formats_and_many_empty_rows(write):
    book, saved, padded = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in (["name", "lat", "lon"], ["Alpha", 2830, 90.25]):
        book.active.append(row)
    book.active["B2"].number_format, book.active["C2"].number_format = '00"°"00.0"\'N"', '0.00"°W"'
    book.save(saved)
    empty = "".join(f'<row r="{n}"><c r="A{n}" s="1"/></row>' for n in range(3, 50_000)) + "</sheetData>"
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(padded, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"</sheetData>", empty.encode()))
    assert positions(write("ships", padded.getvalue())) == ALPHA


def zipped(content, *more):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("logs/day.csv", "__MACOSX/._day.csv", *more):
            archive.writestr(name, content)
    return saved.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_archives(pack, write, monkeypatch):
    for name in ("kystverket.csv", "vdr_rmc_clock.nmea", "digitraffic.geojson"):
        packed = pack((CASES / "logs" / name).read_bytes())
        assert positions(write("log", packed)) == READINGS[f"logs/{name}"][0]
    with pytest.raises(InputError, match="archive"):
        load(write("log", packed[:-30]))
    monkeypatch.setattr(archives, "ALWAYS_UNPACKED", 2**20)
    with pytest.raises(InputError, match="unpacks to more than 1 MB"):
        load(write("log", pack(b"\n" * 2**22)))


def test_a_zip_of_two_logs_is_not_half_read(write):
    with pytest.raises(InputError, match="zip archive of 2 files"):
        load(write("log", zipped(b"x", "night.csv")))


def test_standard_input_and_the_echo(tmp_path):
    options = ["--station=29.5,-90.25", "--uavs=1", "--vessels", "-", "--no-plots", "--units=nautical", "--out"]
    packed = gzip.compress((CASES / "logs/json_array.json").read_bytes())
    done = subprocess.run(
        [sys.executable, "-m", "deap_msr", "solve", *options, tmp_path], input=packed, capture_output=True
    )
    assert "366999001 28-30.00N 090-15.00W 180° 59.8 nm from" in " ".join(done.stdout.decode().split())
    assert len(read(tmp_path / "scenario.json")["vessels"]) == 2


@pytest.mark.parametrize("seed", range(12))
def test_any_order_and_container_of_a_log_gives_the_latest_fixes(seed, write):
    rng = random.Random(seed)
    ship, time = rng.choice(["MMSI", "ssvid", "Vessel"]), rng.choice(["received_at", "TSTAMP", "Position time (UTC)"])
    rows = [
        {
            ship: 366000000 + n,
            time: NOON + 600 * step,
            "Lat": 28 + n / 10 + step / 100,
            "LONGITUDE": -90,
            "eta": "06-02",
        }
        for n in range(3)
        for step in range(9)
    ]
    keys, rows = rng.sample(list(rows[0]), 5), rng.sample(rows, len(rows))
    table = "\n".join(";".join(map(str, cells)) for cells in (keys, *([row[key] for key in keys] for row in rows)))
    text = [table, json.dumps(rows, indent=seed % 2 or None), "\n".join(map(json.dumps, rows))][seed % 3]
    assert positions(write("log", text)) == {str(366000000 + n): (28 + n / 10 + 0.06, -90) for n in range(3)}


def heard(seconds, **fields):
    tag = f"c:{NOON + seconds}"
    return f"\\{tag}*{reduce(xor, tag.encode()):02X}\\{encode_dict(fields, sentence_type='VDM')[0]}\n"


def fix(seconds, lat=28.5, mmsi=366999001, status=0):
    return heard(seconds, type=1, mmsi=mmsi, lat=lat, lon=-90.25, status=status)


@pytest.mark.parametrize(
    "log, lat",
    [
        (fix(0, 25) + fix(10) + fix(20) + fix(30, 28.501), 28.501),
        (fix(0) + fix(10) + fix(20) + fix(30, 25) + fix(40, 25), 28.5),
        (fix(0) + fix(10, 25) + fix(20, 25) + fix(30, 25.001), 25.001),
        (fix(60) + fix(0, 28.501).replace("c:1717243200", "c:1717243290"), 28.5),
        (fix(0) + heard(900, type=27, mmsi=366999001, lat=28.55, lon=-90.25), 28.55),
    ],
    ids=["first is wild", "two wild", "three agree", "damaged tag block", "coarse but newer"],
)
def test_which_fix_counts(log, lat, write):
    assert positions(write("log", log)) == {"366999001": (lat, -90.25)}


def test_a_beacon_is_what_it_last_said(write, caplog):
    def said(seconds, text):
        return heard(seconds, type=14, mmsi=972000001, text=text)

    def active(*lines):
        return "972000001" in load(write("log", fix(0) + "".join(lines))).urgent_ids

    signal = {seconds: fix(seconds, mmsi=972000001, status=14) for seconds in (0, 5, 1800)}
    assert not active(said(0, "MOB TEST"), signal[5]) and not active(fix(0, mmsi=972000001, status=15))
    assert active(said(0, "MOB TEST"), signal[1800]) and active(said(0, "MOB TEST"), signal[5], said(9, "MOB ACTIVE"))
    assert not active(signal[0][:-3] + "00\n") and "BEACON 972000001 was heard with a wrong checksum" in caplog.text


@pytest.mark.parametrize(
    "layout",
    [
        "[2024-06-01 12:00:00.5] {}",
        "{},2024-06-01T14:00:00+02:00",
        "1717243200123\t{}",
        "{},s28320,d-098,970000001,1717243200",
        "01 Jun 2024 12:00:00 {}",
        "$GPZDA,120000.00,01,06,2024,00,00*66\n{}",
    ],
)
def test_the_time_beside_a_sentence(layout, write):
    (vessel,) = load(write("log", layout.format(fix(0).split("\\")[2].strip()))).vessels
    assert vessel.seen == pytest.approx(-1, abs=1e-3)


def test_a_counter_that_passes_for_a_time_is_none(write):
    log = "".join(f"{fix(0).split(chr(92))[2].strip()},{1_200_000_000 + 480_000 * n}\n" for n in range(30))
    assert load(write("log", log), at=None).start is None


def mangled(content, rng):
    content = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 6])):
        at, length = rng.randrange(len(content) + 1), rng.choice([0, 1, 1, 3, 30])
        piece = rng.choice(
            [rng.randbytes(2), content[rng.randrange(at + 1) : at][:80], b"", b"9" * 30, b"nan", b"1e999"]
        )
        content[at : at + length] = rng.choice([piece, bytes([rng.choice(b'0189,;-."\n[]{}<>NW*:/')]), b"null"])
    return bytes(content)


@pytest.mark.parametrize(
    "path", [*sorted(CASES.glob("[ls]*/*")), *sorted(ROOT.glob("docs/examples/*"))], ids=lambda p: p.name
)
def test_any_bytes_give_a_scenario_or_an_input_error(path, write):
    rng, is_storm = random.Random(path.name), "storms" in path.parts or "advisory" in path.name
    for _ in range(FUZZ_ROUNDS):
        file = write("fuzzed", mangled(path.read_bytes(), rng))
        options = {"storm": file} if is_storm else {}
        try:
            assert load(
                CASES / "lists/docs-example.csv" if is_storm else file, at=rng.choice([AT, None]), **options
            ).vessels
        except InputError as error:
            assert "fuzzed" in str(error)


def test_vessels_in_another_datum_are_brought_to_wgs84(write):
    point = {"type": "Point", "coordinates": [-10018754.17, 3248973.79]}  # Web Mercator, by its formula.
    layer = {"type": "Feature", "crs": {"type": "name", "properties": {"name": "EPSG:3857"}}, "geometry": point}
    (vessel,) = load_scenario(vessels=write("layer.geojson", layer), station="29N 90W", uavs=1).vessels
    assert vessel.position == pytest.approx((28, -90))
