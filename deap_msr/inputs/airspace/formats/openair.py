"""Zones in OpenAir, classic and extended.

The reader of `aerofiles` 1.5.6 is not used. It drops a zone without AC in silence, joins one with an empty AC to the
next, takes 99 minutes, and forgets an airway's width. It also refuses AX, and spellings in several national files.
"""

import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from deap_msr.errors import InputError, listed, shown
from deap_msr.files.text import LONGEST_LABEL, printable
from deap_msr.inputs.airspace.formats.floors import floor_of
from deap_msr.inputs.airspace.formats.iso_spans import period_between
from deap_msr.inputs.airspace.formats.openair_outline import GEOMETRY_KEYS, Outline
from deap_msr.inputs.airspace.formats.openair_values import may_hold_position
from deap_msr.inputs.airspace.zones import Findings, Zone, titled
from deap_msr.model.periods import Period

MOST_CORNERS = 5_000_000
"""A short record can draw thousands. France's whole file has under 100,000."""
_SIGNS = re.compile(
    r"(?:^|\r)[ \t]*(?:AC[ \t]+\w+[ \t]*(?:[*\r]|$)|DP[ \t]*[NS]?[0-9]+[:.]|V[ \t]+X[ \t]*=)",
    re.MULTILINE | re.IGNORECASE,
)
_RECORD = re.compile(r"(V(?= ?[A-Z] ?=)|[A-Z]{1,2}(?![A-Z]))?[ :]?(.*)", re.IGNORECASE)
_OPENING_KEYS = ("AC", "TO", "TC")
_SINGLE_KEYS = ("AN", "AL", "AH")
_OTHER_TIMES_KEYS = ("AP", "AW", "TW")
"""The Netherlands' own, partly in local time."""
_STYLE_KEYS = ("SP", "SB")
_ONLY_STYLES = ({"SP"}, {"SB"}, {"SP", "SB"})


class Record(NamedTuple):
    line: int
    key: str
    value: str

    @property
    def is_known(self) -> bool:
        """Makers add attributes of their own, all beginning with A."""
        is_attribute = len(self.key) == 2 and self.key[0] == "A"
        return is_attribute or self.key in (*GEOMETRY_KEYS, *_OPENING_KEYS, *_STYLE_KEYS)


def is_openair(head: str) -> bool:
    return bool(_SIGNS.search(head))


def zones_in_openair(text: str) -> Findings:
    reader = _Reader()
    for block in _blocks(_records(text)):
        reader.read(block)
    return reader.finish()


def _records(text: str) -> Iterator[Record]:
    for number, line in enumerate(io.StringIO(text), 1):
        content = " ".join(line.partition("*")[0].replace("\ufeff", "").split())
        if content and not content.startswith((";", "#", "//")) and (found := _RECORD.fullmatch(content)):
            key = (found[1] or "").upper()
            value = found[2] if key == "AN" else found[2].partition(";")[0]
            yield Record(number, key, value.strip())


def _blocks(records: Iterator[Record]) -> Iterator[list[Record]]:
    """A zone begins with AC. Where that is late or missing, a second name or limit shows the next zone."""
    block: list[Record] = []
    keys: set[str] = set()
    is_drawn = False
    for record in records:
        opens = record.key in _OPENING_KEYS and (is_drawn or not keys.isdisjoint(_OPENING_KEYS))
        repeats = record.key in _SINGLE_KEYS and record.key in keys and is_drawn
        if opens or repeats:
            yield block
            block, keys, is_drawn = [], set(), False
        block.append(record)
        keys.add(record.key)
        is_drawn |= record.key in GEOMETRY_KEYS and record.key != "V"
    if block:
        yield block


class _Reader:
    def __init__(self) -> None:
        self._findings = Findings()
        self._last = Outline()
        self._corners = 0
        self._doubted: dict[str, list[str]] = {}

    def read(self, block: list[Record]) -> None:
        place = f"line {next((record for record in block if record.is_known), block[0]).line}"
        names = _values(block, "AN") + _values(block, "TO") + _values(block, "TC")
        name = printable(names[0][:LONGEST_LABEL]) if names else ""
        if any(record.key in ("TO", "TC") for record in block):
            self._findings.leave_out(place, name, "terrain is no airspace")
            return
        if {record.key for record in block} - {"AC"} in _ONLY_STYLES:
            return  # It colours a class of zones.
        errors_before = len(self._findings.errors)
        outline = self._drawn(block, name)
        if len(self._findings.errors) > errors_before:
            return
        rings, discs = outline.rings(), outline.discs()
        self._corners += sum(map(len, rings))
        if not rings and not discs:
            self._findings.leave_out(place, name, "it has no coordinates")
            return
        title = titled(place, name)
        if outline.borrows_centre:
            self._doubt("The centre of the zone before was used, for lack of V X=, in {}.", title)
        if outline.has_uneven_arc:
            self._doubt("An arc's ends are not equally far from its centre in {}; it was drawn as a spiral.", title)
        floor = min(map(floor_of, _values(block, "AL")), default=0.0)
        periods = self._periods(block, title)
        self._findings.zones.append(Zone(place, name, rings, discs=discs, floor=floor, periods=periods))

    def finish(self) -> Findings:
        self._findings.doubts += [doubt.format(listed(titles, 4)) for doubt, titles in self._doubted.items()]
        return self._findings

    def _drawn(self, block: list[Record], name: str) -> Outline:
        outline = self._last = Outline(self._last.centre, self._last.width)
        for record in block:
            if record.key in GEOMETRY_KEYS:
                with self._findings.noting_errors(f"line {record.line}", name):
                    _draw(outline, record)
            elif not record.is_known:
                self._note_unknown(record, name)
            if self._corners + len(outline.corners) > MOST_CORNERS:
                raise InputError(f"draws more than {MOST_CORNERS:,} corners; cut out the region of the flight")
        return outline

    def _note_unknown(self, record: Record, name: str) -> None:
        """One that may be a part of the outline is an error."""
        text = f"{record.key} {record.value}".strip()
        if record.key.startswith(("D", "V")) or may_hold_position(text):
            with self._findings.noting_errors(f"line {record.line}", name):
                raise InputError(f"{shown(text)} must begin with one of {', '.join(GEOMETRY_KEYS)}, or * for a comment")
        else:
            self._findings.leave_out(f"line {record.line}", text, "it is no OpenAir record")

    def _periods(self, block: list[Record], title: str) -> tuple[Period, ...]:
        """AA NONE is announced by NOTAM, and a record that is not read may add times. Either may mean now."""
        spans = [value.upper() for value in _values(block, "AA")]
        has_unread = any(record.key in _OTHER_TIMES_KEYS or not record.is_known for record in block)
        if has_unread or "NONE" in spans:
            return ()
        periods = list(map(_period, spans))
        if None in periods:
            self._doubt("The AA of {} is not like 2025-09-01T08:00Z/2025-09-01T16:00Z, so it is always active.", title)
            return ()
        return () if Period() in periods else tuple(filter(None, periods))

    def _doubt(self, doubt: str, title: str) -> None:
        self._doubted.setdefault(doubt, []).append(title)


def _draw(outline: Outline, record: Record) -> None:
    try:
        outline.draw(record.key, record.value)
    except InputError as error:
        raise InputError(f"{record.key} {error}") from None


def _values(block: list[Record], key: str) -> list[str]:
    return [record.value for record in block if record.key == key]


def _period(span: str) -> Period | None:
    ends = [end.strip() for end in span.split("/")]
    if len(ends) != 2 or not all(ends):
        return None
    return period_between(*("" if end == "NONE" else end for end in ends))
