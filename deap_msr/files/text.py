"""The one place where input files become text, however they were saved."""

import codecs
import io
import logging
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from deap_msr.errors import InputError, shown

LARGEST_DOCUMENT = 256 * 2**20
LONGEST_LINE = 2**20
LONGEST_LABEL = 200
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ARCHIVES = {b"PK\x03\x04": "zip", b"\x1f\x8b": "gzip", b"\x28\xb5\x2f\xfd": "zstd"}

log = logging.getLogger(__name__)


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    try:
        with path.open("rb") as file:
            yield file if file.seekable() else io.BytesIO(file.read(LARGEST_DOCUMENT))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None


def read_text(path: Path) -> str:
    with opened(path) as file:
        return whole_text(file, path)


def whole_text(file: BinaryIO, path: Path) -> str:
    if file.seek(0, io.SEEK_END) > LARGEST_DOCUMENT:
        raise InputError(f"is larger than {LARGEST_DOCUMENT >> 20} MB, the most that this kind of file may be")
    encoding = detect_encoding(file)
    if encoding == "cp1252":
        warn_of_code_page(path)
    text = file.read().decode(encoding, "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def lines(file: BinaryIO, encoding: str) -> Iterator[str]:
    """Streams from the start, so that a log of any size takes little memory."""
    file.seek(0)
    stream = io.TextIOWrapper(file, encoding, errors="replace")
    try:
        while line := stream.readline(LONGEST_LINE):
            yield line.strip("\ufeff\x1a")
    finally:
        if not file.closed:
            stream.detach()


def detect_encoding(file: BinaryIO) -> str:
    """By byte-order mark, or by the zeros of UTF-16; else UTF-8 if the whole file is valid, else Windows-1252."""
    file.seek(0)
    head = file.read(4096)
    try:
        return _declared_encoding(head) or ("utf-8" if _is_utf8(file) else "cp1252")
    finally:
        file.seek(0)


def warn_of_code_page(path: Path) -> None:
    log.warning("%s is not Unicode, so it was read as Windows-1252. If names look wrong, save it as UTF-8.", path)


def _declared_encoding(head: bytes) -> str | None:
    for magic, kind in _ARCHIVES.items():
        if head.startswith(magic):
            raise InputError(f"is a {kind} archive, not text; unpack it first")
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old or encrypted Office file; save it as .xlsx or CSV")
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 10 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_utf8(file: BinaryIO) -> bool:
    file.seek(0)
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        while block := file.read(2**20):
            decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def label(value: object) -> str:
    """An id or a name, with its spacing tidied.

    >>> label("  Sea \\n Star "), label(367752440)
    ('Sea Star', '367752440')
    """
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise InputError(f"{shown(value)} must be text")
    text = " ".join(unicodedata.normalize("NFC", str(value)).split())
    if not 0 < len(text) <= LONGEST_LABEL:
        raise InputError(f"{shown(value)} must have 1 to {LONGEST_LABEL} characters")
    if not text.isprintable() and any(_is_control(character) for character in text):
        raise InputError(f"{shown(value)} must not hold control characters")
    return text


def printable(text: str) -> str:
    """Text without control characters, where damage is no reason to stop."""
    return " ".join("".join(" " if _is_control(character) else character for character in text).split())


def _is_control(character: str) -> bool:
    return unicodedata.category(character) in ("Cc", "Cs") or character in "\ufffe\uffff"
