"""Raw AIS logs. Finding sentences and their positions is done here; pyais unpacks the texts."""

import re
from binascii import a2b_base64
from collections.abc import Iterable
from string import ascii_lowercase, ascii_uppercase, digits
from typing import NamedTuple

from pyais import bit_vector

from deap_msr.errors import InputError
from deap_msr.inputs.vessels.beacons import is_beacon
from deap_msr.inputs.vessels.fixes import UNTRUSTED, LatestFixes, Report
from deap_msr.inputs.vessels.nmea_times import SentenceTimes, checksum

SENTENCE = re.compile(
    r"[!$]([A-Z]{2}VD([MO]),(\d),(\d),(\w?),(\w?),([0-W`-w]*),\d[\w,]{0,20})\*([0-9A-Fa-f]{2})", re.ASCII
)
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
_OTHERS = {"4": "from coast stations", "9": "from aircraft", "E": "from aids to navigation"}
SAFETY_TEXT, TEXT_AT = ">", 40
HEAD_BITS = 144
_AS_BASE64 = bytes.maketrans(
    bytes([*range(48, 88), *range(96, 120)]), f"{ascii_uppercase}{ascii_lowercase}{digits}+/".encode()
)


def read_nmea(lines: Iterable[str], head: list[str], at: float | None, fixes: LatestFixes) -> None:
    pending: dict[tuple[str, ...], tuple[float | None, list[tuple[int, str]]]] = {}
    times = SentenceTimes(at, [SENTENCE.sub(" ", line) for line in head if SENTENCE.search(line)])

    def abandon(key: tuple[str, ...]) -> None:
        for number, _ in pending.pop(key, (None, []))[1]:
            fixes.skip(number, "from incomplete messages")

    for number, line in enumerate(lines, 1):
        match = SENTENCE.search(line)
        if not match:
            if not times.heard(line) and line.strip() and not line.startswith("#"):
                fixes.skip(number, "not AIS sentences")
            continue
        body, source, parts, part, sequence, channel, payload, stated = match.groups()
        try:
            time = times.of(f"{line[: match.start()]} {line[match.end() :]}")
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
        if checksum(body) != int(stated, 16):
            fixes.skip(number, "with a wrong checksum", _beacon_in(payload) if part == "1" else None)
        elif source == "O":
            fixes.skip(number, "from the receiver's own ship", _beacon_in(payload) if part == "1" else None)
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
        fixes.skip(number, "with an empty or cut message", _beacon_in(payload))
    elif kind == SAFETY_TEXT and (beacon := _beacon_in(payload)):
        fixes.text(beacon, time, bit_vector(payload.encode()).get_str(TEXT_AT, max(0, len(payload) - 7) * 6 + 2))
    elif not (layout or name_at):
        fixes.skip(number, _OTHERS.get(kind, "of other message types"), _beacon_in(payload))
    else:
        if layout:
            fixes.add(*_report(number, payload, time, layout))
            if time == UNTRUSTED:
                fixes.skip(number, "with a damaged tag block or time, used only for want of another fix")
        if name_at:
            bits = bit_vector(payload.encode())
            second_part = kind == "H" and bits.get(38, 2)  # It holds other things where the first has the name.
            if not second_part and (name := bits.get_str(name_at, NAME_BITS).partition("@")[0]):
                fixes.name(bits.get(8, 30), name)


def _report(number: int, payload: str, time: float | None, layout: Layout) -> tuple[int, Report]:
    """Nearly every line is one of these, and shifting one integer takes a third of pyais's time."""
    bits = int.from_bytes(a2b_base64(payload[:24].ljust(24, "0").encode().translate(_AS_BASE64)))
    at, speed_at, course_at, width, per_degree = layout
    half, coarse = 1 << width - 1, payload[0] == "K"
    lon = (bits >> HEAD_BITS - at - width & 2 * half - 1 ^ half) - half
    lat = (bits >> HEAD_BITS - at - 2 * width + 1 & half - 1 ^ half // 2) - half // 2
    motion: tuple[object, object] = "", ""
    if coarse and 6 * len(payload) >= course_at + 9:  # In whole degrees and knots.
        motion = bits >> HEAD_BITS - course_at - 9 & 511, bits >> HEAD_BITS - speed_at - 6 & 63
    elif 6 * len(payload) >= course_at + 12:
        motion = (bits >> HEAD_BITS - course_at - 12 & 4095) / 10, (bits >> HEAD_BITS - speed_at - 10 & 1023) / 10
    status = bits >> HEAD_BITS - 42 & 15 if payload[0] in "123" else None
    place = round(lat * 1e6 / per_degree) / 1e6, round(lon * 1e6 / per_degree) / 1e6
    return bits >> HEAD_BITS - 38 & 2**30 - 1, Report(number, time, *place, motion, status, coarse)


def _beacon_in(payload: str) -> int | None:
    mmsi = bit_vector(payload.encode()).get(8, 30) if len(payload) > 6 else 0
    return mmsi if is_beacon(mmsi) else None
