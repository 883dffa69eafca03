"""Times and words as a watch writes them."""

import time

import pytest
from support import planar, solved

from deap_msr import InputError, load_scenario, replan
from deap_msr.files.times import iso_time

FLEET = {"station": "50N 4W", "uavs": 1, "speed": 60, "wind": "250/12 kt"}
TEN = "2025-03-01T10:00:00Z"
EIGHT = [
    *("08:00", "8:00", "0800", "0800Z", "08:00 UTC", "0800 hrs", "8:00 am", "08:00:00", "10:00+02:00"),
    *("010800Z MAR 25", "010800ZMAR2025", "010800 UTC Mar 25", "01 0900A MAR 25", "282300V FEB 25"),
    *("010800Z", "010800Z MAR", "1 Mar 2025 0800Z", "0800 UTC 1 MAR 2025", "08:00 2025-03-01"),
]


@pytest.fixture
def person(write):
    def load(titles="Name,Position,Time,Object", cells="08:00,person", at=TEN, **options):
        path = write("list.csv", f"{titles}\n366000001,49-50.0N 004-10.0W,{cells}\n")
        return load_scenario(vessels=path, at=at, **FLEET | options)

    return load


@pytest.mark.parametrize("text", EIGHT)
def test_a_time_in_a_list_and_after_at(person, text):
    assert person(cells=f"{text},person").vessels[0].seen == -2
    assert iso_time(person(cells="2025-03-01 07:30,person", at=text).start) == "2025-03-01T08:00:00Z"


@pytest.mark.parametrize(
    "titles, cells",
    [
        ("Name,LKP,LKP time,Object", "0800,PIW"),
        ("Name,Last known position,DTG,Search object", "010800Z MAR 25,Person in the water"),
        ("Name,Position,Last seen,Type", "08:00,person"),
        ("MMSI,Position,Time of sighting,Type", "08:00,MOB"),
        ("Name,LKP,LKP date,LKP time,Object", "1.3.2025,0800,man overboard"),
    ],
)
def test_a_person_in_the_water(person, titles, cells):
    (vessel,) = person(titles, cells).vessels
    assert (vessel.seen, vessel.drifter, vessel.urgent) == (-2, "person", True) and vessel.motion


def test_other_types_do_not_drift(person):
    assert not person("Name,Position,Type", "sailboat").vessels[0].drifter


def test_a_time_of_day_is_the_last_one_but_a_slip_is_refused(person):
    assert person(cells="22:00,person").vessels[0].seen == -12
    assert person(cells="282200Z,person").vessels[0].seen == -12
    assert person("Name,Position,Deadline", "011130Z MAR 25").vessels[0].deadline == 1.5
    with pytest.raises(InputError, match="a fix from the future"):
        person(cells="11:00,person")
    for text in ("25:00", "320800Z", "300800Z FEB 25", "010800J MAR 25"):
        with pytest.raises(InputError, match=f"row 2: column 'Time': '{text}' is not a time"):
            person(cells=f"{text},person")


def test_now_and_the_warning_that_asks_for_it(person, caplog):
    fix = time.strftime("%H:%M", time.gmtime(time.time() - 7200))
    assert person(cells=f"{fix},person", at="now").vessels[0].seen == pytest.approx(-2, abs=0.02)
    person()
    assert "--at now" not in caplog.text
    person(cells=f"{fix},person", at=None)
    assert "The plan starts 2 h ago" in caplog.text


def test_a_replan_at_now_or_a_time_of_day():
    live = solved(planar((0, 100), speed=100, start=iso_time(time.time() - 1800)), evaluations=20)
    asked = time.time()
    assert asked <= replan(live, at="now", evaluations=9).scenario.start <= time.time() + 1
    late = solved(planar((0, 100), speed=100, start="2024-12-31T23:45"), evaluations=20)
    for news in ({"at": "00:15"}, {"vessels": [{"id": "N", "x": 1, "y": 1, "time": "0015"}]}):
        assert iso_time(replan(late, evaluations=9, **news).scenario.start) == "2025-01-01T00:15:00Z"


@pytest.mark.parametrize(
    "title, cell, weight, warning",
    [
        ("Weight", "2.5", 2.5, ""),
        ("Weight", "12000", 12000, "look like tonnage"),
        ("Weight (t)", "12", None, "columns not used"),
        ("Weight", "12 tonnes", None, "columns not used"),
        ("Weight class", "B", None, "columns not used"),
    ],
)
def test_a_weight_is_read_but_tonnage_is_not(person, caplog, title, cell, weight, warning):
    assert person(f"Name,Position,{title}", cell).vessels[0].weight == weight
    assert warning in caplog.text if warning else not caplog.text


def test_a_list_that_needed_no_speed_still_needs_none(person):
    (vessel,) = person("Name,Position,Type,Weight", "person,80", speed=None, wind=None).vessels
    assert (vessel.urgent, vessel.drifter, vessel.weight) == (True, "", None)
