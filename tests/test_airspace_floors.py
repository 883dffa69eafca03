"""Floors and times of activity, as publishers spell them."""

from datetime import datetime

import pytest

from deap_msr.inputs.airspace.formats.activity import periods_among
from deap_msr.inputs.airspace.formats.floors import floor_among, floor_of

FT_3500 = 1066.8
FL_65_IN_A_LOW = 1981.2 - 550


@pytest.mark.parametrize(
    "metres, texts",
    [
        (FT_3500, ["3500", "3500 ft AMSL", "3500FT", "3,500 ft", "3 500 ft", "3500'", "3500F MSL", "3500MSL"]),
        (FT_3500, ["3500 ALT", "3500 ft (AMSL)", "3500 ASFC", "3500 feet above sea level", "3500 ft - FL65"]),
        (300, ["300 m", "300M AGL", "300 metres", "300 m ü. M.", "300m GND", "1500 ft AMSL / 300 m AGL"]),
        (FL_65_IN_A_LOW, ["FL65", "FL 065", "F065", "65 FL", "6500 ft STD", "flight level 65"]),
        (214, ["300 m WGS84"]),
        (1.0668, ["3.500 ft"]),
        (0, ["", "SFC", "GND", "SFC-3500", "GND to 3500 ft", "UNL", "by NOTAM", "3500 ft or by NOTAM", "-9998"]),
        (0, ["below 3500 ft", "up to 3500 ft", "3500 cubits", "FL10", "FL6500", "99999", "nan", "9" * 500]),
    ],
)
def test_a_limit_in_words(metres, texts):
    assert {text: floor_of(text) for text in texts} == pytest.approx(dict.fromkeys(texts, metres))


@pytest.mark.parametrize(
    "properties, metres",
    [
        ({"lower": 3500}, FT_3500),
        ({"floor_m": 300}, 300),
        ({"floor_ft": 3500, "unit": "m"}, FT_3500),
        ({"lower_fl": 65}, FL_65_IN_A_LOW),
        ({"lowerLimit": "300", "uomDimensions": "M", "lowerVerticalReference": "AGL"}, 300),
        ({"lowerLimit": 300, "uomDimensions": "M", "lowerVerticalReference": "WGS84"}, 214),
        ({"lower": "3500 ft", "uom": "m"}, FT_3500),
        ({"lower": 3500, "upperUnit": "m"}, FT_3500),
        ({"lowerCeiling": {"value": 3500, "unit": "FT", "referenceDatum": "MSL"}}, FT_3500),
        ({"lowerLimit": {"value": 3500, "unit": 1, "referenceDatum": 1}}, FT_3500),
        ({"lowerLimit": {"value": 300, "unit": 0, "referenceDatum": 0}}, 300),
        ({"lowerLimit": '{"value": 65, "unit": 6, "referenceDatum": 2}'}, FL_65_IN_A_LOW),
        ({"LOWER_VAL": "3500", "LOWER_UOM": "FT", "LOWER_CODE": "MSL", "LOWER_DESC": "AA"}, FT_3500),
        ({"LOWER_VAL": 700, "LOWER_UOM": "FT", "LOWER_CODE": "SFC"}, 213.36),
        ({"LOWER_VAL": 65, "LOWER_UOM": "FL", "LOWER_CODE": "STD"}, FL_65_IN_A_LOW),
        ({"valDistVerLower": 300, "uomDistVerLower": "M", "codeDistVerLower": "HEI"}, 300),
        ({"Plancher": "3500 ft ASFC"}, FT_3500),
        ({"Limite inférieure (m)": 300}, 300),
        ({"Untergrenze": "300 m"}, 300),
        ({"ondergrens": "3500 voet"}, FT_3500),
        ({"BASE": "FL65", "TOPS": "FL195"}, FL_65_IN_A_LOW),
        ({"min_altitude": 3500, "max_altitude": 9000}, FT_3500),
        ({"layer": {"lower": 300, "upper": 900}}, 300),
        ({"lowerLimit": "3500 ft", "lowerLimitMin": "300 m", "floor": None}, 300),
    ],
)
def test_a_floor_among_attributes(properties, metres):
    assert floor_among(properties) == pytest.approx(metres)


@pytest.mark.parametrize(
    "properties",
    [
        {},
        {"CEILING": 400, "UNIT": "Feet"},
        {"upperLimit": 3500, "altitude": 3500, "height": 3500, "elevation": 3500},
        {"min_altitude": 2000},
        {"min": 2000, "max": 3000},
        {"base_id": 3500, "lowerLeft": 3500},
        {"LOWER_VAL": -9998, "LOWER_UOM": "FT"},
        {"LOWER_VAL": 3500, "LOWER_UOM": "FT", "LOWER_CODE": "BYNOTAM"},
        {"lower": 3500, "floor": "see remarks"},
        {"lower": [3500]},
        {"lower": True},
        {"lower": {"value": None}},
        {"lower": "{3500"},
    ],
)
def test_an_unknown_floor_is_the_surface(properties):
    assert floor_among(properties) == 0


def is_active(properties, moment):
    """2025-09-01 was a Monday."""
    seconds = datetime.fromisoformat(f"2025-{moment}Z").timestamp()
    periods = periods_among(properties)
    return not periods or any(period.overlaps(seconds, 0, 0) for period in periods)


def daily(**entry):
    return {"applicability": [{"permanent": "NO", "dailyPeriod": [entry]}]}


MORNING = {"startDateTime": "2025-09-01T08:00:00.00Z", "endDateTime": "2025-09-01T14:00:00+02:00"}


@pytest.mark.parametrize(
    "properties, active, inactive",
    [
        ({"applicability": [MORNING]}, ["09-01T08:00", "09-01T12:00"], ["09-01T07:59", "09-01T12:01"]),
        ({"limitedApplicability": [MORNING, {"startDateTime": "2025-10-01T00:00Z"}]}, ["12-01T00:00"], ["09-15T00:00"]),
        ({"activeFrom": "2025-09-01T08:00Z", "activeUntil": "PERM"}, ["12-01T00:00"], ["09-01T07:59"]),
        ({"FROM": "2025-09-01T08:00Z", "TO": "2025-09-01T12:00Z", "EST": "EST"}, ["12-01T00:00"], ["09-01T07:59"]),
        (
            {"begin": "2025-09-02T08:00", "end": "2025-09-02T12:00"},
            ["09-01T18:00", "09-03T00:00"],
            ["09-01T17:59", "09-03T00:01"],
        ),
        ({"end_date": "2025-09-02"}, ["01-01T00:00", "09-03T12:00"], ["09-03T12:01"]),
        ({"END_DATE": 1756771200000}, ["09-03T12:00"], ["09-03T12:01"]),
        (
            daily(day=["MON", "WED"], startTime="08:00Z", endTime="12:00:00.00Z"),
            ["09-01T08:00", "09-10T12:00"],
            ["09-01T12:01", "09-02T09:00"],
        ),
        (
            daily(day=["MON"], startTime="01:00+02:00", endTime="03:00+02:00"),
            ["08-31T23:00", "09-01T01:00"],
            ["08-31T22:59", "09-01T01:01"],
        ),
        (daily(day=["SUN"], startTime="22:00Z", endTime="06:00Z"), ["09-01T05:59"], ["09-01T06:01"]),
        (daily(day=["SAT"], startTime="00:00Z", endTime="00:00Z"), ["09-06T23:00"], ["09-07T00:01"]),
        (daily(day=["ANY"], startTime="16:00Z", endTime="17:00Z"), ["09-04T16:30"], ["09-04T17:30"]),
        (daily(day=["MON", "HOL"], startTime="16:00Z", endTime="17:00Z"), ["09-04T16:30"], ["09-04T17:30"]),
        (daily(day=["TUE"], startTime="08:00", endTime="12:00"), ["09-01T18:00", "09-03T00:00"], ["09-03T00:01"]),
        (daily(day=["TUE"], startEvent="SR", endEvent="SS"), ["09-01T10:00", "09-03T12:00"], ["09-03T12:01"]),
        (daily(day=["TUE"], startEvent="SS", endEvent="SR"), ["09-03T20:00"], ["09-05T00:00"]),
    ],
)
def test_times_of_activity(properties, active, inactive):
    assert [moment for moment in active + inactive if is_active(properties, moment)] == active


@pytest.mark.parametrize(
    "properties",
    [
        {"applicability": [MORNING | {"permanent": "YES"}]},
        {"applicability": [MORNING, {"permanent": "NO"}]},
        {"applicability": [MORNING, "on demand"]},
        {"applicability": []},
        {"applicability": [{"dailyPeriod": [{"days": "weekdays"}]}]},
        MORNING | {"byNotam": True},
        MORNING | {"TIMESOFUSE": "OTHER TIMES BY NOTAM"},
        {"TIMESOFUSE": "0800 - 2200, MON-FRI"},
        {
            "validFrom": "2020-01-01T00:00Z",
            "validTo": "2020-01-28T00:00Z",
            "created": "2020-01-01",
            "WEF": "2099-01-01",
        },
        {"start": "2025-09-02T00:00Z", "end": "2025-09-01T00:00Z"},
        {"end": "01/02/2025"},
        {"end": "1899-12-30T00:00Z", "start": "9999-12-31T00:00Z"},
        {"end": 0, "from": 120, "to": 3500},
        {"end": "2025-02-30T00:00Z"},
    ],
)
def test_doubtful_times_are_always(properties):
    assert periods_among(properties) == ()
