"""Finding the fields of a GRIB file, and checking that each is whole before ecCodes sees it."""

from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

from deap_msr.errors import InputError
from deap_msr.inputs.weather.forecasts.unpacking import GRIB_START

END = b"7777"
LOOKAHEAD = 4096
START_LENGTH = 8
INDICATOR_LENGTH = 16
"""Of section 0 in edition 2."""
MAY_FOLLOW = {0: (1,), 1: (2, 3), 2: (3,), 3: (4,), 4: (5,), 5: (6,), 6: (7,), 7: (2, 3, 4)}
BITMAP, DATA = 6, 7
OWN_BITMAP, EARLIER_BITMAP = 0, 254
LONG_FLAG, LONG_UNIT = 0x800000, 120
"""ECMWF's way to state a length of more than 8 MB in edition 1."""


class Message(NamedTuple):
    """One field. A message of edition 2 may hold several, which share sections; each becomes a message of its own."""

    path: Path
    edition: int
    pieces: tuple[tuple[int, int], ...]
    """Offsets and lengths."""

    def content(self) -> bytes:
        with self.path.open("rb") as file:
            first, *rest = (_bytes_at(file, *piece) for piece in self.pieces)
        if self.edition == 1:
            return first
        length = INDICATOR_LENGTH + sum(map(len, rest)) + len(END)
        return b"".join([first[:START_LENGTH], length.to_bytes(8), *rest, END])


def messages(path: Path) -> Iterator[Message]:
    size = path.stat().st_size
    with path.open("rb") as file:
        end = 0
        while (start := _next_start(file, end)) is not None:
            edition = _number(file, start + 7, 1)
            end = start + (_first_edition_length(file, start) if edition == 1 else _number(file, start + 8, 8))
            if end > size:
                raise InputError(
                    f"is cut short: the message at byte {start:,} needs {end - start:,} bytes and has {size - start:,};"
                    " fetch it again"
                )
            if end < start + INDICATOR_LENGTH or _bytes_at(file, end - len(END), len(END)) != END:
                raise _damage(start, "does not end in 7777")
            if edition == 1:
                yield Message(path, edition, ((start, end - start),))
            else:
                yield from (Message(path, edition, pieces) for pieces in _fields(file, start, end - len(END)))


def _damage(start: int, fault: str) -> InputError:
    return InputError(f"is damaged: the message at byte {start:,} {fault}; fetch it again")


def _bytes_at(file: BinaryIO, offset: int, length: int) -> bytes:
    file.seek(offset)
    return file.read(length)


def _number(file: BinaryIO, offset: int, length: int) -> int:
    return int.from_bytes(_bytes_at(file, offset, length))


def _next_start(file: BinaryIO, after: int) -> int | None:
    """Padding and bulletins' headers lie between messages. The end of a message among them has lost its start."""
    offset, is_binary = after, False
    while block := _bytes_at(file, offset, LOOKAHEAD + START_LENGTH):
        found = GRIB_START.search(block)
        between = block[: found.start()] if found else block
        is_binary = is_binary or not between.isascii()
        if is_binary and END in between:
            raise _damage(after, "does not begin with GRIB and its edition")
        if found:
            return offset + found.start()
        if offset == after and len(block) < START_LENGTH and b"GRIB".startswith(block[:4]):
            raise InputError(f"is cut short in the message at byte {after:,}; fetch it again")
        offset += LOOKAHEAD
    return None


def _first_edition_length(file: BinaryIO, start: int) -> int:
    length = _number(file, start + 4, 3)
    if not length & LONG_FLAG:
        return length
    offset = start + START_LENGTH
    optional_sections = (_number(file, offset + 7, 1) >> 6).bit_count()
    for _ in range(1 + optional_sections):
        offset += _number(file, offset, 3)
    excess = _number(file, offset, 3)
    return (length - LONG_FLAG) * LONG_UNIT - excess + len(END) if excess < LONG_UNIT else length


def _fields(file: BinaryIO, start: int, end: int) -> Iterator[tuple[tuple[int, int], ...]]:
    sections, number, offset = {0: (start, INDICATOR_LENGTH)}, 0, start + INDICATOR_LENGTH
    last_bitmap = None
    while offset < end:
        length, following = _number(file, offset, 4), _number(file, offset + 4, 1)
        if following not in MAY_FOLLOW[number] or not 5 <= length <= end - offset:
            raise _damage(start, f"has no sound section after section {number}")
        number = following
        sections[number] = (offset, length)
        if number == BITMAP:
            indicator = _number(file, offset + 5, 1)
            if indicator == OWN_BITMAP:
                last_bitmap = sections[BITMAP]
            elif indicator == EARLIER_BITMAP and last_bitmap:
                sections[BITMAP] = last_bitmap
        if number == DATA:
            yield tuple(piece for _, piece in sorted(sections.items()))
        offset += length
    if number != DATA:
        raise _damage(start, "ends before its data")
