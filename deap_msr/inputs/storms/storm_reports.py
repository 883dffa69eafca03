"""The US National Hurricane Center's forecast advisories, ATCF best tracks and HURDAT2."""

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

from deap_msr.errors import InputError, located, shown
from deap_msr.files.positions import latitude, longitude
from deap_msr.files.times import parse_time
from deap_msr.model.geometry import LatLon
from deap_msr.model.units import NAUTICAL_MILE, number

_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_TITLE = re.compile(r"([A-Z-]+) (?:SPECIAL )?FORECAST/ADVISORY NUMBER")
_ISSUED = re.compile(rf"(\d\d)(\d\d)(?: UTC|Z) [A-Z]{{3}} ({'|'.join(_MONTHS)}) (\d\d?) (\d{{4}})")
_CENTRE = re.compile(r"CENTER LOCATED(?: [A-Z]+)?? NEAR ([\d.]+ ?[NS]) ([\d.]+ ?[EW])")
_GALES = re.compile(r"\b34 KT ?\.+ ?(?:(\d+) ?NE (\d+) ?SE (\d+) ?SW (\d+) ?NW)?")
_ATCF_ROW = re.compile(r"[A-Z]{2},\d\d?,\d{10},")
_HURDAT_ROW = re.compile(r"\d{8},\d{1,4},")
_HURDAT_TITLE = re.compile(r"[A-Z]{2}\d{6},")


class StormReport(NamedTuple):
    storm: str
    """Equal for reports on one storm."""
    name: str
    time: float | None
    position: LatLon
    radius: float
    """The largest 34-knot radius in km; 0 if there is none."""


def advisories(text: str) -> list[StormReport]:
    plain = " ".join(html.unescape(re.sub(r"</?[A-Za-z][^<>]*>", " ", text)).upper().split())
    titles = list(_TITLE.finditer(plain))
    starts = [0, *(title.start() for title in titles), len(plain)]
    reports = []
    for name, start, end in zip(["", *(title[1] for title in titles)], starts[:-1], starts[1:], strict=True):
        present = re.split(r"FORECAST VALID|OUTLOOK VALID", plain[start:end])[0]
        if not (centre := _CENTRE.search(present)):
            continue
        gales, issued = _GALES.search(present, centre.end()), _ISSUED.search(present)
        if gales and not gales[1]:
            raise InputError(f"{shown(present[gales.start() :][:40])} must give four radii, NE, SE, SW and NW")
        time = None
        if issued:
            hour, minute, month, day, year = issued.groups()
            time = parse_time(f"{year}{_MONTHS.index(month) + 1:02}{day:0>2}{hour}{minute}")
        position = LatLon(latitude(centre[1]), longitude(centre[2]))
        reports.append(StormReport(name, name.title(), time, position, _radius(gales.groups() if gales else ())))
    return reports


def track_reports(text: str) -> Iterator[StormReport]:
    storm = name = ""
    started = False
    for row, line in enumerate(text.upper().split("\n"), 1):
        fields = [field.strip(' "\xa0') for field in re.split("[,;\t]", line)]
        joined = ",".join(fields)
        with located(f"line {row}"):
            if _HURDAT_TITLE.match(joined):
                storm, name = fields[0], fields[1].title()
            elif _HURDAT_ROW.match(joined):
                _require(fields, 12, "HURDAT2")
                time = parse_time(fields[0] + fields[1].zfill(4))
                yield StormReport(storm, name, time, _position(*fields[4:6]), _radius(fields[8:12]))
            elif _ATCF_ROW.match(joined):
                yield _atcf_report(fields)
            elif started and any(fields) and not line.startswith("#"):
                raise InputError(f"{shown(line.strip())} is not a row of an ATCF or HURDAT2 track")
            else:
                continue
        started = True


def _atcf_report(fields: list[str]) -> StormReport:
    _require(fields, 17 if fields[11:12] == ["34"] else 8, "ATCF")
    if fields[4] != "BEST":
        raise InputError(f"field 5 is {shown(fields[4])}, not 'BEST'; give the best track (b-deck), not forecasts")
    tenths = [re.fullmatch(r"(\d*)(\d)([NSEW])", field) for field in fields[6:8]]
    if not all(tenths):
        raise InputError(f"{shown(fields[6:8])} must be a position in tenths of a degree, like 265N, 915W")
    position = _position(*(f"{match[1] or 0}.{match[2]}{match[3]}" for match in tenths if match))
    gales = fields[13 : 14 if fields[12] == "AAA" else 17] if fields[11:12] == ["34"] else []
    name = fields[27].title() if len(fields) > 27 else ""
    time = parse_time(fields[2] + fields[3].zfill(2))
    return StormReport(fields[0] + fields[1], name, time, position, _radius(gales))


def _require(fields: list[str], count: int, kind: str) -> None:
    if len(fields) < count:
        raise InputError(f"has {len(fields)} fields; this row of {kind} needs at least {count}")


def _position(lat: str, lon: str) -> LatLon:
    past_dateline = re.fullmatch(r"(\d+\.\d)W", lon)  # HURDAT2 counts some longitudes on to 360 west.
    if past_dateline and 180 < float(past_dateline[1]) <= 360:
        lon = f"{360 - float(past_dateline[1]):.1f}E"
    return LatLon(latitude(lat), longitude(lon))


def _radius(nautical_miles: list[str] | tuple[str, ...]) -> float:
    return round(max([0.0, *(number(miles or 0) for miles in nautical_miles)]) * NAUTICAL_MILE, 6)
