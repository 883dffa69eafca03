"""The short form of a JTWC warning: the head of a JMV 3.0 (.tcw) file."""

import re
from collections.abc import Iterator

from deap_msr.errors import InputError, located, shown
from deap_msr.files.times import parse_time
from deap_msr.inputs.storms.reports import (
    COMPASS_STEP,
    HALF,
    HOUR,
    QUARTER,
    THRESHOLDS,
    Sector,
    Sounding,
    StormReport,
    by_quadrant,
    circles,
    in_tenths,
    position_of,
    storm_id,
)
from deap_msr.model.areas import Quadrants

_HEAD = re.compile(r"\b(\d{10}) (\d\d)([A-Z]) ([A-Z][A-Z-]{0,39})?.{0,80}? (?=T\d{3} )")
_END = re.compile(r"\b(?:AMP|NNNN|SUBJ|WT[A-Z]{2}\d\d|WARNING)\b|//|\$\$|$")
_SIDES = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
_WIDTHS = {"QD": QUARTER, "SC": HALF}
_SECTOR = rf" (\d{{3}})(?: ({'|'.join(_SIDES)}) (QD|SC))?"
_RADII = rf" R(\d{{3}})((?:{_SECTOR})+)"
_ROW = re.compile(rf"T(\d{{3}}) (\S+) (\S+) (\d{{3}})((?:{_RADII})*)")


def short_warnings(plain: str) -> Iterator[StormReport]:
    """`plain` is in capitals, with single spaces."""
    _, *parts = _HEAD.split(plain)
    for index in range(0, len(parts), _HEAD.groups + 1):
        stamp, serial, basin, name, body = parts[index : index + _HEAD.groups + 1]
        issued = parse_time(stamp + "00")
        soundings = _soundings(_END.split(body, maxsplit=1)[0].strip(), issued)
        # The head cuts a name to ten letters; the text after it has them all.
        in_full = re.search(rf"\b{serial}{basin} \(({name or ''}[A-Z-]{{0,30}})\)", body)
        title = (in_full[1] if in_full else name or "").title() or serial + basin
        yield StormReport(storm_id(basin, serial, issued), title, issued, circles(soundings))


def _soundings(rows: str, issued: float) -> list[Sounding]:
    soundings: list[Sounding] = []
    for text in re.split(r" (?=T\d{3}\b)", rows):
        with located(f"row {text[:4]}"):
            sounding = _sounding(text, issued)
            if soundings and sounding.time <= soundings[-1].time:
                raise InputError("is out of order; the hours must rise from row to row")
        soundings.append(sounding)
    return soundings


def _sounding(text: str, issued: float) -> Sounding:
    row = _ROW.match(text)
    if not row or row.end() < len(text):
        fault = text[row.end() if row else 0 :].strip()
        raise InputError(f"{shown(fault)} does not fit a row like T012 178S 1795W 060 R034 090 NE QD 120 SE QD ...")
    given = {int(knots): _quadrants(sectors) for knots, sectors, *_ in re.findall(_RADII, row[5])}
    radii = {THRESHOLDS[knots]: quadrants for knots, quadrants in given.items() if knots in THRESHOLDS}
    return Sounding(issued + int(row[1]) * HOUR, position_of(*in_tenths(row[2], row[3])), float(row[4]), radii)


def _quadrants(text: str) -> Quadrants:
    sectors = [
        Sector(miles, COMPASS_STEP * _SIDES.index(side), _WIDTHS[shape]) if side else Sector(miles)
        for miles, side, shape in re.findall(_SECTOR, text)
    ]
    widths = {sector.toward: sector.width for sector in sectors}
    if None not in widths and sum(widths.values()) < 2 * HALF:
        raise InputError(f"{shown(text.strip())} must give four radii, NE, SE, SW and NW")
    return by_quadrant(sectors)
