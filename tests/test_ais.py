import logging
import random
import re
from functools import reduce
from operator import xor

import pytest
from pyais import decode, encode_dict

from deap_msr import InputError, load_scenario

NOON = 1598443200  # 2020-08-26 12:00 UTC
# MMSI, seconds after noon, lat, lon: out of order, with a fix that has no position, a beacon and a distant ship.
FIXES = [
    (366000001, 600, 28.5, -90.5),
    (366000001, 0, 28.25, -90.5),
    (366000001, 900, 91, 181),
    (972000002, 60, 28.75, -89.5),
    (366000003, 0, 40.0, -70.0),
]
LATEST = {"366000001": (28.5, -90.5), "972000002": (28.75, -89.5), "366000003": (40, -70)}


def sentence(mmsi, lat, lon, kind=1, talker="AI"):
    body = (
        talker
        + encode_dict({"type": kind, "mmsi": mmsi, "lat": lat, "lon": lon, "status": 14}, sentence_type="VDM")[0][3:-3]
    )
    return f"!{body}*{reduce(xor, body.encode()):02X}"


def table(header, row):
    return "\n".join(
        [header, *(row.format(m=m, t=f"12:{t // 60:02}:00", lat=lat, lon=lon) for m, t, lat, lon in FIXES)]
    )


def log(line):
    return "\n".join(
        line.format(s=sentence(m, lat, lon, talker="BS"), epoch=NOON + t, minute=t // 60) for m, t, lat, lon in FIXES
    )


LOGS = {
    "old noaa": table("MMSI,BaseDateTime,LAT,LON,SOG,VesselName", '{m},2020-08-26T{t},{lat},{lon},0,"A, B"'),
    "new noaa": table("mmsi,base_date_time,longitude,latitude,sog", "{m},2020-08-26 {t},{lon},{lat},0"),
    "danish": table(
        "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,SOG", "26/08/2020 {t},Class A,{m},{lat},{lon},0"
    )
    + "\n26/08/2020 12:00:00,Base Station,2190001,29,-90,\n26/08/2020 12:00:00,AtoN,992190001,29,-90,",
    "coast guard": log("{s},r003669987,{epoch}"),
    "tag blocks": re.sub(
        r"(s:x,c:\d+)", lambda tag: f"{tag[1]}*{reduce(xor, tag[1].encode()):02X}", log("\\s:x,c:{epoch}\\{s}")
    ),
    "gatehouse": log("$PGHP,1,2020,8,26,12,{minute},0,0,219,,,1,00*00\n{s}"),
}


def load(path, **options):
    return load_scenario(station="29N 90W", uavs=1, vessels=path, **options)


def positions(scenario):
    return {vessel.id: vessel.position for vessel in scenario.vessels}


@pytest.mark.parametrize("name", LOGS)
def test_each_ships_latest_valid_fix_counts(name, write, caplog):
    path = write("log", LOGS[name])
    scenario = load(path)
    assert positions(scenario) == LATEST and scenario.urgent_ids == {"972000002"}
    assert "1 without a position" in caplog.text
    caplog.set_level(logging.INFO)
    earlier = load(path, at="2020-08-26T12:01Z", within="100 nm")
    assert positions(earlier) == {"366000001": (28.25, -90.5), "972000002": (28.75, -89.5)}
    assert "The fixes are 0 s to 60 s old" in caplog.text


def test_leaving_out_a_beacon_is_said(write, caplog):
    assert list(positions(load(write("log", LOGS["old noaa"]), only="366000001"))) == ["366000001"]
    assert "Distress beacons that the choice leaves out: 972000002" in caplog.text


def test_bad_log_rows_are_counted_and_spoil_no_other(write, caplog):
    header, *rows = LOGS["old noaa"].split("\n")
    bad = ['366000009,"open quote', "x,y,z,w,0,", "366000009,2020-08-26T12:00:00,28.5,-9"]
    assert positions(load(write("log", "\n".join([header, *bad, *rows])))) == LATEST
    assert "skipped 4 lines: 2 cut short (first: line 2); 1 with an unreadable MMSI (first: line 3)" in caplog.text


def test_nmea_with_interleaved_parts_and_damage(write, caplog):
    first, second = encode_dict({"type": 5, "mmsi": 366000001, "shipname": "SEA STAR"}, sentence_type="VDM")
    good = sentence(366000001, 28.5, -90.5, kind=18)
    lines = [second, first, good, second, good[:20] + "0" + good[21:], "noise", first]
    (vessel,) = load(write("log", "\n".join(lines))).vessels
    assert (vessel.id, vessel.name, vessel.position) == ("366000001", "SEA STAR", (28.5, -90.5))
    assert "skipped 4 lines" in caplog.text and "age of 1 position is unknown" in caplog.text


@pytest.mark.parametrize("kind", [1, 2, 3, 18, 19, 27])
def test_positions_are_those_of_a_whole_decoding(kind, write):
    rng = random.Random(kind)
    lines = [
        sentence(rng.randrange(2 * 10**8, 8 * 10**8), rng.uniform(-90, 90), rng.uniform(-180, 180), kind)
        for _ in range(50)
    ]
    wanted = {str(message.mmsi): (message.lat, message.lon) for message in map(decode, lines)}
    assert positions(load(write("log", "\n".join(lines)))) == wanted


@pytest.mark.parametrize("fields", [{"type": 5}, {"type": 19, "lat": 28, "lon": -90}, {"type": 24, "partno": 0}])
def test_names_come_from_every_message_that_has_one(fields, write):
    named = encode_dict(fields | {"mmsi": 366000001, "shipname": "TWENTY LETTERS LONG!"}, sentence_type="VDM")
    unnamed = encode_dict({"type": 24, "partno": 1, "mmsi": 366000001, "callsign": "WDX1234"}, sentence_type="VDM")
    (vessel,) = load(write("log", "\n".join([sentence(366000001, 28, -90), *named, *unnamed]))).vessels
    assert vessel.name == "TWENTY LETTERS LONG!"


def test_times_that_cannot_be_compared_are_errors(write):
    with pytest.raises(InputError, match="later than 2019-01-01"):
        load(write("log", LOGS["danish"]), at="2019-01-01")
    with pytest.raises(InputError, match="row 2: .* day or the month first"):
        load(write("log", "MMSI,BaseDateTime,LAT,LON\n366000001,1/11/2023 0:00,28,-90"))


def test_danish_dates_are_day_first(write):
    rows = ["02/03/2020 00:00:00,Class A,219000001,28,-90,", "03/02/2020 00:00:00,Class A,219000001,27,-90,"]
    path = write("log", "\n".join(["# Timestamp,Type of mobile,MMSI,Latitude,Longitude,SOG", *rows]))
    assert positions(load(path)) == {"219000001": (28, -90)}


@pytest.mark.parametrize("mmsi", ["972000003.0", "972,000,003", "972.000.003", "972\xa0000\xa0003", "9.72000003E+08"])
def test_a_beacon_stays_urgent_however_a_spreadsheet_writes_its_mmsi(mmsi, write):
    for text in (
        f"MMSI;BaseDateTime;LAT;LON;SOG\n{mmsi};2020-08-26T12:00:00;28.5;-90;0",
        f"MMSI;lat;lon\n{mmsi};28.5;-90",
    ):
        assert load(write("ships", text)).urgent_ids == {"972000003"}
    assert len(load(write("ships", f"id;lat;lon\n{mmsi};28.5;-90")).urgent_ids) == 1


def test_a_rounded_mmsi_is_never_guessed(write):
    with pytest.raises(
        InputError, match=r"row 2: column 'MMSI': '9.72E\+08' is an MMSI that a spreadsheet has rounded"
    ):
        load(write("ships", "MMSI,lat,lon\n9.72E+08,28.5,-90"))
    with pytest.raises(InputError, match="1 with an unreadable MMSI"):
        load(write("log", "MMSI,BaseDateTime,LAT,LON,SOG\n9.72E+08,2020-08-26T12:00:00,28.5,-90,0"))


@pytest.mark.parametrize("noon", ["26-Aug-2020 12:00:00", "August 26, 2020 12:00 PM", "44069.5", "26.08.2020\xa012:00"])
def test_a_log_resaved_by_a_spreadsheet_keeps_its_times_and_signs(noon, write):
    path = write(
        "log",
        f"# Timestamp;Type of mobile;MMSI;Latitude;Longitude\n{noon};Class A;366000001;28,5;\u221290,5\n"
        f"{noon};Base\xa0Station;2190001;29;-90",
    )
    assert positions(load(path, at="2020-08-26T12:00")) == {"366000001": (28.5, -90.5)}
    with pytest.raises(InputError, match="passed over 1 of its fixes"):
        load(path, at="2020-08-26T11:59:59")
