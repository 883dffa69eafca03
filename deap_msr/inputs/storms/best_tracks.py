"""Best tracks: ATCF b-decks and HURDAT2."""

import re
from collections import defaultdict
from collections.abc import Iterator

from deap_msr.errors import InputError, located, shown
from deap_msr.files.positions import latitude, longitude
from deap_msr.files.times import parse_time
from deap_msr.inputs.storms.reports import HALF, Sector, Sounding, StormReport, by_quadrant, circles, clockwise
from deap_msr.model.areas import WINDS, Quadrants
from deap_msr.model.geometry import LatLon
from deap_msr.model.units import number

_ATCF_ROW = re.compile(r"[A-Z]{2},\d\d?,\d{10},")
_ATCF_WINDS = {"34": 34, "35": 34, "50": 50, "64": 64, "65": 64}
_ATCF_SIDES = ("NN", "NE", "EE", "SE", "SS", "SW", "WW", "NW")
_HURDAT_ROW = re.compile(r"\d{8},\d{1,4},")
_HURDAT_TITLE = re.compile(r"[A-Z]{2}\d{6},")
LONGEST_GAP = 30 * 86400
"""An ATCF row names no year of its storm, and numbers come round again each season."""


def best_tracks(text: str) -> list[StormReport]:
    rows: dict[str, dict[float, Sounding]] = defaultdict(dict)
    names = {}
    for storm, name, sounding in _rows(text):
        known = rows[storm].get(sounding.time, sounding)  # ATCF has a row for each wind speed.
        rows[storm][sounding.time] = sounding._replace(radii={**known.radii, **sounding.radii})
        names[storm, sounding.time] = name
    reports = []
    for storm, by_time in rows.items():
        times = sorted(by_time)
        cuts = [index for index in range(1, len(times)) if times[index] - times[index - 1] > LONGEST_GAP]
        for first, end in zip([0, *cuts], [*cuts, len(times)], strict=True):
            track = circles([by_time[time] for time in times[first:end]])
            strongest = max(times[first:end], key=lambda time: (by_time[time].strongest, time))
            reports.append(StormReport(f"{storm} {first}", names[storm, strongest], None, track))
    return reports


def _rows(text: str) -> Iterator[tuple[str, str, Sounding]]:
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
                radii = {knots: clockwise(fields[8 + 4 * n : 12 + 4 * n]) for n, knots in enumerate(WINDS)}
                yield storm, name, Sounding(time, _position(*fields[4:6]), number(fields[6] or 0), radii)
            elif _ATCF_ROW.match(joined):
                yield fields[0] + fields[1].zfill(2), "".join(fields[27:28]).title(), _atcf_sounding(fields)
            elif started and any(fields) and not line.startswith("#"):
                raise InputError(f"{shown(line.strip())} is not a row of an ATCF or HURDAT2 track")
            else:
                continue
        started = True


def _atcf_sounding(fields: list[str]) -> Sounding:
    knots = _ATCF_WINDS.get("".join(fields[11:12]))
    _require(fields, 17 if knots else 8, "ATCF")
    if fields[4] != "BEST":
        raise InputError(f"field 5 is {shown(fields[4])}, not 'BEST'; give the best track (b-deck), not forecasts")
    tenths = [re.fullmatch(r"(\d*)(\d)([NSEW])", field) for field in fields[6:8]]
    if not all(tenths):
        raise InputError(f"{shown(fields[6:8])} must be a position in tenths of a degree, like 265N, 915W")
    position = _position(*(f"{match[1] or 0}.{match[2]}{match[3]}" for match in tenths if match))
    radii = {knots: _atcf_quadrants(fields[12], fields[13:17])} if knots else {}
    return Sounding(parse_time(fields[2] + fields[3].zfill(2)), position, number("".join(fields[8:9]) or 0), radii)


def _atcf_quadrants(code: str, miles: list[str]) -> Quadrants:
    """The code names the side of the first radius, and Q for quadrants or S for semicircles. AAA is a full circle."""
    if code == "AAA":
        return by_quadrant([Sector(miles[0])])
    if code[:2] not in _ATCF_SIDES:
        return clockwise(miles)
    first = 45 * _ATCF_SIDES.index(code[:2])
    return clockwise(miles, first, HALF) if code.endswith("S") else clockwise(miles, first)


def _require(fields: list[str], count: int, kind: str) -> None:
    if len(fields) < count:
        raise InputError(f"has {len(fields)} fields; this row of {kind} needs at least {count}")


def _position(lat: str, lon: str) -> LatLon:
    past_dateline = re.fullmatch(r"(\d+\.\d)W", lon)  # HURDAT2 counts some longitudes on to 360 west.
    if past_dateline and 180 < float(past_dateline[1]) <= 360:
        lon = f"{360 - float(past_dateline[1]):.1f}E"
    return LatLon(latitude(lat), longitude(lon))
