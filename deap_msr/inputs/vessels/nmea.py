"""Raw AIS logs. pyais unpacks the payloads; finding sentences and their times in a log is done here."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import reduce
from operator import xor
from typing import NamedTuple

from pyais import bit_vector

from deap_msr.errors import InputError
from deap_msr.files.times import parse_time
from deap_msr.inputs.vessels.sightings import LatestFixes

SENTENCE = re.compile(r"!([A-Z]{2}VD[MO],(\d),(\d),(\w?),(\w?),([0-W`-w]*),\d)\*([0-9A-Fa-f]{2})")
_TAG_TIME = re.compile(r"[\\,]c:(\d{9,10})(\d{3})?\b")
_TRAILING_TIME = re.compile(r"[,; \t](\d{9,10})(\d{3})?(?:\.\d+)?(?=[,;\s]|$)")
_GATEHOUSE_TIME = re.compile(r"\$PGHP,1,(\d{4}),(\d\d?),(\d\d?),(\d\d?),(\d\d?),(\d\d?),")
MOST_PENDING = 1000


class Layout(NamedTuple):
    """Where a message holds its longitude. The latitude follows, and is one bit shorter."""

    lon_at: int
    speed_at: int
    course_at: int
    lon_bits: int = 28
    per_degree: int = 600_000


# By a payload's first character, which is its message type. Decoding whole messages takes four times as long.
_POSITIONS = dict.fromkeys("123", Layout(61, 50, 116)) | dict.fromkeys("BC", Layout(57, 46, 112))
_POSITIONS["K"] = Layout(44, 79, 85, 18, 600)
_NAMES, NAME_BITS = {"5": 112, "C": 143, "H": 40}, 120


def read_nmea(lines: Iterable[str], fixes: LatestFixes) -> None:
    pending: dict[tuple[str, ...], tuple[float | None, list[tuple[int, str]]]] = {}
    announced = None

    def abandon(key: tuple[str, ...]) -> None:
        for number, _ in pending.pop(key, (None, []))[1]:
            fixes.skip(number, "from incomplete messages")

    for number, line in enumerate(lines, 1):
        match = SENTENCE.search(line)
        if not match:
            announced = _gatehouse_time(line)
            if announced is None and line.strip() and not line.startswith("#"):
                fixes.skip(number, "not AIS sentences")
            continue
        body, parts, part, sequence, channel, payload, checksum = match.groups()
        time, announced = _line_time(line, match) or announced, None
        if reduce(xor, body.encode()) != int(checksum, 16):
            fixes.skip(number, "with a wrong checksum")
        elif parts == "1":
            _decode(number, payload, time, fixes)
        else:
            key = (parts, sequence, channel)
            if part == "1":
                abandon(key if len(pending) < MOST_PENDING else next(iter(pending)))
                pending[key] = (time, [])
            if key not in pending or len(pending[key][1]) + 1 != int(part):
                fixes.skip(number, "from incomplete messages")
                continue
            pending[key][1].append((number, payload))
            if part == parts:
                first_time, pieces = pending.pop(key)
                _decode(number, "".join(piece for _, piece in pieces), first_time or time, fixes)
    for unfinished in list(pending):
        abandon(unfinished)


def _decode(number: int, payload: str, time: float | None, fixes: LatestFixes) -> None:
    kind = payload[:1]
    layout, name_at = _POSITIONS.get(kind), _NAMES.get(kind)
    if not payload or (layout and 6 * len(payload) < layout.lon_at + 2 * layout.lon_bits - 1):
        fixes.skip(number, "with an empty or cut message")
    elif layout or name_at:
        bits = bit_vector(payload.encode())
        mmsi = bits.get(8, 30)
        if layout:
            at, speed_at, course_at, width, per_degree = layout
            lon, lat = bits.get_signed(at, width), bits.get_signed(at + width, width - 1)
            course: float | None = None
            knots: float | None = None
            if kind == "K" and 6 * len(payload) >= course_at + 9:  # In whole knots and degrees; 63 is no speed.
                course, knots = bits.get(course_at, 9), whole if (whole := bits.get(speed_at, 6)) < 63 else None
            elif 6 * len(payload) >= course_at + 12:
                course, knots = bits.get(course_at, 12) / 10, bits.get(speed_at, 10) / 10
            fixes.add(number, mmsi, time, round(lat / per_degree, 6), round(lon / per_degree, 6), course, knots)
        second_part = kind == "H" and bits.get(38, 2)  # It holds other things where the first has the name.
        if name_at and not second_part and (name := bits.get_str(name_at, NAME_BITS).partition("@")[0]):
            fixes.name(mmsi, name)
    else:
        fixes.skip(number, "of other message types")


def _line_time(line: str, sentence: re.Match[str]) -> float | None:
    found = _TAG_TIME.search(line, 0, sentence.start()) or _TRAILING_TIME.search(line, sentence.end())
    if found:
        return float(found[1])
    prefix = line[: sentence.start()].strip(' \t,;[]"')
    if prefix[:1].isdigit():
        with suppress(InputError):
            return float(prefix) if re.fullmatch(r"\d{9,10}(\.\d+)?", prefix) else parse_time(prefix)
    return None


def _gatehouse_time(line: str) -> float | None:
    if match := _GATEHOUSE_TIME.search(line):
        with suppress(InputError):
            return parse_time("{}-{:0>2}-{:0>2}T{:0>2}:{:0>2}:{:0>2}".format(*match.groups()))
    return None
