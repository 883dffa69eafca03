"""Forecasts: the US National Hurricane Center's advisories and the Joint Typhoon Warning Center's warnings."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from deap_msr.errors import InputError, shown
from deap_msr.files.times import MONTHS, parse_time
from deap_msr.inputs.storms.reports import (
    COMPASS_STEP,
    HALF,
    QUARTER,
    THRESHOLDS,
    Sector,
    Sounding,
    StormReport,
    by_quadrant,
    circles,
    clockwise,
    position_of,
    storm_id,
)
from deap_msr.inputs.storms.short_warnings import short_warnings
from deap_msr.inputs.storms.wrappers import plain_words
from deap_msr.model.areas import Quadrants

_MONTH = "|".join(MONTHS)
_PLACE = r"([\d.]{1,6} ?[NS]) ([\d.]{1,6} ?[EW])"
_STRONGEST = re.compile(r"MAX (?:SUSTAINED WINDS|WIND) (?:- )?(\d{1,3}) KT")

_NHC_TITLE = re.compile(r"\b([A-Z-]{1,40}) (?:SPECIAL |SP )?(?:FORECAST/ADVISORY|MARINE ADVISORY) NUMBER")
_NHC_ID = re.compile(r"\b(?:AL|EP|CP)\d{4}(?:\d\d)?\b")
_NHC_ISSUED = re.compile(rf"(\d\d)(\d\d)(?: UTC|Z) [A-Z]{{3}} ({_MONTH}) (\d\d?) (\d{{4}})")
_NHC_CENTRE = re.compile(rf"CENTER LOCATED(?: [A-Z]+)?? NEAR {_PLACE}(?: AT (\d\d/\d{{4}})Z)?")
_NHC_EARLIER = re.compile(rf"AT (\d\d/\d{{4}})Z CENTER WAS LOCATED(?: [A-Z]+)?? NEAR {_PLACE}")
_NHC_VALID = re.compile(rf"(\d\d/\d{{4}})Z ?(?:{_PLACE})?")
_NHC_RADII = re.compile(
    r"\b(34|50|64)(?: KT ?\.{2,}+(?! ?GUSTS)| ?(?:KTS?|KNOTS)[ .:-]*(?=\d+ ?NE\b))"
    r" ?(?:(\d+) ?NE (\d+) ?SE (\d+) ?SW (\d+) ?NW)?"
)

_JTWC_START = "WARNING POSITION:"
_JTWC_TITLE = re.compile(r"\b(\d\d[WABSPEC]) (?:\(([A-Z -]{1,40})\) )?WARNING NR")
_JTWC_DATE = re.compile(rf"\b(\d\d)({_MONTH})(\d\d)\b")
_JTWC_FIX = re.compile(rf" ?(\d{{6}})Z -+ (?:NEAR )?{_PLACE}")
_JTWC_RADII = re.compile(r"RADIUS OF 0?(34|35|50|64|65) KTS? WINDS(?: ?[-:])?((?: \d+ NM(?: (?!RADIUS)[A-Z]+)*)*)")
_JTWC_SIDES = ("NORTH", "NORTHEAST", "EAST", "SOUTHEAST", "SOUTH", "SOUTHWEST", "WEST", "NORTHWEST")
_JTWC_SECTOR = re.compile(rf"(\d+) NM(?: ({'|'.join(_JTWC_SIDES)}) (QUAD|SEMI))?")


def advisories(text: str, near: float | None) -> list[StormReport]:
    """`near` is a time that settles the month of a report that names none."""
    plain = plain_words(text)
    short = list(short_warnings(plain))
    return [*_nhc_advisories(plain, near), *short, *_jtwc_warnings(plain, near, short)]


def _nhc_advisories(plain: str, near: float | None) -> Iterator[StormReport]:
    titles = list(_NHC_TITLE.finditer(plain))
    starts = [0, *(title.start() for title in titles), len(plain)]
    for name, start, end in zip(["", *(title[1] for title in titles)], starts[:-1], starts[1:], strict=True):
        present, *forecasts = re.split(r"(?:FORECAST|OUTLOOK) VALID ", plain[start:end])
        if not (centre := _NHC_CENTRE.search(present)):
            continue
        time = _dated(centre[3], near) if centre[3] and near is not None else math.nan
        if issued := _NHC_ISSUED.search(present):
            hour, minute, month, day, year = issued.groups()
            time = parse_time(f"{year}{MONTHS.index(month) + 1:02}{day:0>2}{hour}{minute}")
        # The radii follow the first centre, even if only its repeat can be read.
        soundings = [_nhc_sounding(time, centre[1], centre[2], present.partition("CENTER LOCATED")[2])]
        if math.isnan(time) and not soundings[0].radii and any(map(_NHC_RADII.search, forecasts)):
            raise InputError("the advisory names no date, which its forecast of gales needs; give the date with --at")
        if not math.isnan(time):
            if (earlier := _NHC_EARLIER.search(present)) and (then := _dated(earlier[1], time)) < time:
                soundings.insert(0, soundings[0]._replace(time=then, position=position_of(earlier[2], earlier[3])))
            for block in forecasts:
                valid = _NHC_VALID.match(block)
                if not valid or (not valid[2] and re.match(r" ?\d", block[valid.end() :])):
                    raise InputError(
                        f"{shown('VALID ' + block[:40])} must give a time and place, like 27/0000Z 28.5N 93.2W"
                    )
                if valid[2]:  # A storm that has dissipated has no place.
                    soundings.append(_nhc_sounding(_later(valid[1], soundings[-1].time), valid[2], valid[3], block))
        identity = _NHC_ID.search(present)
        yield StormReport(identity[0] if identity else name, name.title(), time, circles(soundings))


def _nhc_sounding(time: float, lat: str, lon: str, block: str) -> Sounding:
    radii: dict[int, Quadrants] = {}
    for line in _NHC_RADII.finditer(block):
        if not line[2]:
            raise InputError(f"{shown(block[line.start() :][:40])} must give four radii, NE, SE, SW and NW")
        radii.setdefault(int(line[1]), clockwise(line.groups()[1:]))
    return Sounding(time, position_of(lat, lon), _strongest(block), radii)


def _jtwc_warnings(plain: str, near: float | None, short: Sequence[StormReport]) -> Iterator[StormReport]:
    """Those that are not `short` warnings over again, in words."""
    parts = plain.split(_JTWC_START)
    for heading, body in zip(parts, parts[1:], strict=False):
        identity, name = (_JTWC_TITLE.findall(heading) or [("", "")])[-1]
        if any(_repeats(report, identity, body) for report in short):
            continue
        forecast, _, remarks = body.partition("REMARKS:")
        if date := _JTWC_DATE.search(remarks):
            moment = parse_time(f"20{date[3]}{MONTHS.index(date[2]) + 1:02}{date[1]}12")
        elif near is None:
            raise InputError("the warning names no month or year; give the date with --at")
        else:
            moment = near
        soundings: list[Sounding] = []
        for block in re.split(r"\b\d+ HRS, VALID AT:", forecast):
            if not (fix := _JTWC_FIX.match(block)):
                raise InputError(
                    f"{shown(block.strip()[:40])} must give a time and place, like 310600Z --- 22.8N 131.6E"
                )
            time = _later(fix[1], soundings[-1].time) if soundings else _dated(fix[1], moment)
            radii = {}
            for line in _JTWC_RADII.finditer(block):
                if not line[2] or re.match(r" \w*\d\w* NM", block[line.end() :]):
                    raise InputError(f"{shown(block[line.start() :][:60])} must give radii, like 070 NM")
                radii[THRESHOLDS[int(line[1])]] = by_quadrant(_jtwc_sectors(line[2]))
            soundings.append(Sounding(time, position_of(fix[2], fix[3]), _strongest(block), radii))
        issued = soundings[0].time
        yield StormReport(_jtwc_id(identity, issued), name.title() or identity, issued, circles(soundings))


def _jtwc_id(identity: str, issued: float) -> str:
    return identity and storm_id(identity[-1], identity[:-1], issued)


def _repeats(short: StormReport, identity: str, body: str) -> bool:
    fix, issued = _JTWC_FIX.match(body), short.issued or 0.0
    return bool(fix and _dated(fix[1], issued) == issued and _jtwc_id(identity, issued) in ("", short.storm))


def _jtwc_sectors(radii: str) -> Iterator[Sector]:
    """Older warnings have semicircles, and "ELSEWHERE"."""
    for miles, side, shape in _JTWC_SECTOR.findall(radii):
        yield Sector(
            miles, COMPASS_STEP * _JTWC_SIDES.index(side) if side else None, HALF if shape == "SEMI" else QUARTER
        )


def _strongest(block: str) -> float:
    return float(found[1]) if (found := _STRONGEST.search(block)) else 0.0


def _dated(stamp: str, near: float) -> float:
    """The time nearest to `near` with the day, hour and minute of DD/HHMM or DDHHMM."""
    day, hour, minute = map(int, re.findall(r"\d\d", stamp))
    times = []
    for shift in range(-31, 32):
        with suppress(ValueError, OverflowError):
            if (date := datetime(1970, 1, 1, tzinfo=UTC) + timedelta(days=shift, seconds=near)).day == day:
                times.append(date.replace(hour=hour, minute=minute, second=0, microsecond=0).timestamp())
    if not times:
        raise InputError(f"{shown(stamp + 'Z')} is not a day and a time")
    return min(times, key=lambda time: abs(time - near))


def _later(stamp: str, before: float) -> float:
    if not before < (time := _dated(stamp, before)) <= before + 3 * 86400:
        raise InputError(f"the forecast for {stamp}Z is out of order; each must follow the one before within 3 days")
    return time
