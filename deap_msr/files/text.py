"""The one place where input files become text, however they were saved."""

import codecs
import io
import logging
import re
import shutil
import sys
import tempfile
import unicodedata
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from deap_msr.errors import InputError, shown
from deap_msr.files.archives import ZIP, unpacked

LARGEST_DOCUMENT = 256 * 2**20
LONGEST_LINE = 2**20
LONGEST_LABEL = 200
GUESSED = "windows-1252"
OTHER_ENCODING = "save it as UTF-8, or name a vessel file's code page, like --encoding cp1251"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
STANDARD_INPUT = "-"
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")

log = logging.getLogger(__name__)


@contextmanager
def opened(path: Path, unpack: bool = True) -> Iterator[BinaryIO]:
    """Seekable, even from a pipe."""
    try:
        with ExitStack() as stack:
            piped = str(path) == STANDARD_INPUT
            file: Any = sys.stdin.buffer if piped else stack.enter_context(path.open("rb"))
            if piped or not file.seekable():
                source, file = file, stack.enter_context(tempfile.SpooledTemporaryFile(2**25))
                shutil.copyfileobj(source, file)
            yield unpacked(file) if unpack else file
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None


def read_text(path: Path) -> str:
    with opened(path) as file:
        return whole_text(file, path)


def whole_text(file: BinaryIO, path: Path, encoding: str | None = None) -> str:
    if file.seek(0, io.SEEK_END) > LARGEST_DOCUMENT:
        raise InputError(f"is larger than {LARGEST_DOCUMENT >> 20} MB, the most that this kind of file may be")
    encoding = encoding or detect_encoding(file)
    file.seek(0)
    if encoding == GUESSED:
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


def detect_encoding(file: BinaryIO, stated: str | None = None) -> str:
    """By a byte-order mark, else as stated, else by the zeros of UTF-16; else UTF-8 if it is valid, else a guess."""
    file.seek(0)
    head = file.read(4096)
    try:
        if head.startswith(ZIP):
            raise InputError("is a workbook or a zip archive, but text is needed here")
        if marked := next((encoding for mark, encoding in _MARKS if head.startswith(mark)), None):
            return marked
        if stated and not _is_valid(file, stated):
            raise InputError(f"is not valid {stated} text; try another --encoding")
        if stated:
            return stated
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) > len(head) / 4 > 10 * min(even, odd):
            return "utf-16-le" if odd > even else "utf-16-be"
        declared = [found[1].decode()] if (found := _XML_ENCODING.match(head)) else []
        return next((name for name in ("utf-8", *declared) if _is_valid(file, name)), GUESSED)
    finally:
        file.seek(0)


def encoding_named(name: str) -> str:
    try:
        "a".encode(name).decode(name, "replace")
    except (LookupError, ValueError, TypeError):
        raise InputError(f"{shown(name)} is not a text encoding; write it like cp1251, gbk or shift_jis") from None
    return codecs.lookup(name).name


def warn_of_code_page(path: Path) -> None:
    log.warning("%s is not Unicode, so it was read as Windows-1252. If names look wrong, %s.", path, OTHER_ENCODING)


def _is_valid(file: BinaryIO, encoding: str) -> bool:
    file.seek(0)
    try:
        decoder = codecs.getincrementaldecoder(encoding_named(encoding))()
        while block := file.read(2**20):
            decoder.decode(block)
        decoder.decode(b"", final=True)
    except ValueError:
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
