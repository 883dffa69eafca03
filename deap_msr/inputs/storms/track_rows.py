"""The rows of ATCF decks and of HURDAT2."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from deap_msr.errors import InputError, located, shown
from deap_msr.files.times import parse_time
from deap_msr.inputs.storms.reports import (
    COMPASS_STEP,
    HALF,
    HOUR,
    THRESHOLDS,
    Sector,
    Sounding,
    by_quadrant,
    clockwise,
    in_tenths,
    position_of,
)
from deap_msr.model.areas import WINDS, Quadrants
from deap_msr.model.geometry import LatLon
from deap_msr.model.units import number

BEST, ANALYSIS = "BEST", "CARQ"
OFFICIAL = ("OFCL", "JTWC")
"""ATCF's names for the forecasts of NHC and of JTWC. The rest of an a-deck is guidance from models."""

_ATCF_ROW = re.compile(r"[A-Z]{2},\d\d?,\d{10},(?![A-Z]{2},)")  # An e-deck has letters in field 4.
_DAMAGED_ROW = re.compile(r"[^,]*,\d\d?,\d{10},\d*,(?:BEST|OFCL|JTWC),")
"""Not to be taken for a title above the first row."""
_ATCF_WINDS = {str(given): knots for given, knots in THRESHOLDS.items()}
_ATCF_SIDES = ("NN", "NE", "EE", "SE", "SS", "SW", "WW", "NW")
_ATCF_NOWHERE = LatLon(0, 0)
"""Stands in an a-deck for a position that is not given."""
_HURDAT_ROW = re.compile(r"\d{8},\d{1,4},")
_HURDAT_TITLE = re.compile(r"[A-Z]{2}\d{6},")


class Row(NamedTuple):
    line: int
    storm: str
    name: str
    technique: str
    """Whose track it is, such as BEST, OFCL or a model's name."""
    cycle: float = 0.0
    """The time that a forecast's hours count from, in seconds since 1970."""
    sounding: Sounding | None = None
    """None in a row that is of no use, such as a model's."""


def track_rows(text: str) -> Iterator[Row]:
    storm = name = ""
    started = False
    for line, content in enumerate(text.upper().split("\n"), 1):
        fields = [field.strip(' "\xa0') for field in re.split("[,;\t]", content)]
        joined = ",".join(fields)
        with located(f"line {line}"):
            if _HURDAT_TITLE.match(joined):
                storm, name = fields[0], fields[1].title()
            elif _HURDAT_ROW.match(joined):
                yield Row(line, storm, name, BEST, sounding=_hurdat_sounding(fields))
            elif _ATCF_ROW.match(joined):
                yield _atcf_row(line, fields)
            elif (started or _DAMAGED_ROW.match(joined)) and any(fields) and not content.startswith("#"):
                raise InputError(f"{shown(content.strip())} is not a row of an ATCF or HURDAT2 track")
            else:
                continue
        started = True


def soundings_of(rows: Iterable[Row]) -> list[Sounding]:
    """One for each time, in order. ATCF has a row for each wind speed."""
    by_time: dict[float, Sounding] = {}
    for sounding in (row.sounding for row in rows if row.sounding):
        known = by_time.get(sounding.time, sounding)
        by_time[sounding.time] = sounding._replace(radii={**known.radii, **sounding.radii})
    return [by_time[time] for time in sorted(by_time)]


def _hurdat_sounding(fields: list[str]) -> Sounding:
    _require(fields, 12, "HURDAT2")
    time = parse_time(fields[0] + fields[1].zfill(4))
    radii = {knots: clockwise(fields[8 + 4 * n : 12 + 4 * n]) for n, knots in enumerate(WINDS)}
    return Sounding(time, _position(*fields[4:6]), number(fields[6] or 0), radii)


def _atcf_row(line: int, fields: list[str]) -> Row:
    _require(fields, 8, "ATCF")
    technique, lead = fields[4:6]
    if not re.fullmatch(r"[A-Z0-9_+-]+", technique):  # Or a damaged official row would pass for a model's.
        raise InputError(f"field 5 is {shown(technique)}; it must name the track, like BEST or OFCL")
    row = Row(line, fields[0] + fields[1].zfill(2), "".join(fields[27:28]).title(), technique)
    if technique == BEST:  # Only here does field 4 hold minutes.
        return row._replace(sounding=_atcf_sounding(parse_time(fields[2] + fields[3].zfill(2)), fields))
    is_present_analysis = technique == ANALYSIS and not lead.strip("0")
    if technique not in OFFICIAL and not is_present_analysis:
        return row
    if not re.fullmatch(r"[0-9]{1,3}", lead):
        raise InputError(f"field 6 is {shown(lead)}; it must be the forecast's whole hours, like 12")
    cycle = parse_time(fields[2] + "00")
    sounding = _atcf_sounding(cycle + int(lead) * HOUR, fields)
    return row if sounding.position == _ATCF_NOWHERE else row._replace(cycle=cycle, sounding=sounding)


def _atcf_sounding(time: float, fields: list[str]) -> Sounding:
    if knots := _ATCF_WINDS.get("".join(fields[11:12])):
        _require(fields, 17, "ATCF")
    position = _position(*in_tenths(*fields[6:8]))
    radii = {knots: _atcf_quadrants(fields[12], fields[13:17])} if knots else {}
    return Sounding(time, position, number("".join(fields[8:9]) or 0), radii)


def _atcf_quadrants(code: str, miles: list[str]) -> Quadrants:
    """The code names the side of the first radius, and Q for quadrants or S for semicircles. AAA is a full circle."""
    if code == "AAA":
        return by_quadrant([Sector(miles[0])])
    if code[:2] not in _ATCF_SIDES:
        return clockwise(miles)
    first = COMPASS_STEP * _ATCF_SIDES.index(code[:2])
    return clockwise(miles, first, HALF) if code.endswith("S") else clockwise(miles, first)


def _require(fields: list[str], count: int, kind: str) -> None:
    if len(fields) < count:
        raise InputError(f"has {len(fields)} fields; this row of {kind} needs at least {count}")


def _position(lat: str, lon: str) -> LatLon:
    past_dateline = re.fullmatch(r"(\d+\.\d)W", lon)  # HURDAT2 counts some longitudes on to 360 west.
    if past_dateline and 180 < float(past_dateline[1]) <= 360:
        lon = f"{360 - float(past_dateline[1]):.1f}E"
    return position_of(lat, lon)
