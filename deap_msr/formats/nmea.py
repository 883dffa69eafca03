"""Raw AIS logs. pyais decodes the payloads; finding sentences and their times in a log is done here."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import reduce
from operator import xor
from typing import Any

from deap_msr.errors import InputError
from deap_msr.formats.sightings import LatestFixes
from deap_msr.formats.times import parse_time

SENTENCE = re.compile(r"!([A-Z]{2}VD[MO],(\d),(\d),(\w?),(\w?),([0-W`-w]*),\d)\*([0-9A-Fa-f]{2})")
_TAG_TIME = re.compile(r"[\\,]c:(\d{9,10})(\d{3})?\b")
_TRAILING_TIME = re.compile(r"[,; \t](\d{9,10})(\d{3})?(?:\.\d+)?(?=[,;\s]|$)")
_GATEHOUSE_TIME = re.compile(r"\$PGHP,1,(\d{4}),(\d\d?),(\d\d?),(\d\d?),(\d\d?),(\d\d?),")
# By a payload's first character, its message type: the characters that it needs to hold a whole position.
_POSITION_REPORTS = {"1": 20, "2": 20, "3": 20, "B": 19, "C": 19, "K": 14}
_NAME_REPORTS = ("5", "H")
MOST_PENDING = 1000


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
    if len(payload) < _POSITION_REPORTS.get(kind, 1):
        fixes.skip(number, "with an empty or cut message")
    elif kind in _POSITION_REPORTS or kind in _NAME_REPORTS:
        message = _message(payload)
        if message is None:
            fixes.skip(number, "unreadable")
            return
        if kind in _POSITION_REPORTS:
            fixes.add(number, message.mmsi, time, message.lat, message.lon)
        if getattr(message, "shipname", None):
            fixes.name(message.mmsi, message.shipname)
    else:
        fixes.skip(number, "of other message types")


def _message(payload: str) -> Any:
    from pyais import decode
    from pyais.exceptions import AISBaseException

    try:
        return decode(f"!AIVDM,1,1,,A,{payload},0*00")  # The real sentences' checksums are checked already.
    except (AISBaseException, ValueError, TypeError):
        return None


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
