"""The one way in for a file of airspace, whose kind is told by its content."""

import codecs
import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from deap_msr.errors import InputError
from deap_msr.files.archives import DAMAGE, ZIP, ForeignFormat, unpacked
from deap_msr.files.text import GUESSED, detect_encoding, opened, warn_of_code_page, whole_text
from deap_msr.inputs.airspace.formats import kinds
from deap_msr.inputs.airspace.formats.json_zones import zones_in_json
from deap_msr.inputs.airspace.formats.kml import KmlReader
from deap_msr.inputs.airspace.formats.kmz import Kmz, holds_kml
from deap_msr.inputs.airspace.formats.openair import is_openair, zones_in_openair
from deap_msr.inputs.airspace.zones import Findings

LARGEST_TEXT = 128 * 2**20
"""Bytes. 25,000 polygons of 100 corners fit, with a height and ten decimals."""
PIECE = 2**20
"""Bytes read at a time. The first piece tells the kind."""


def read_zones(path: Path) -> Findings:
    with opened(path, unpack=False) as packed:
        file = packed if _is_kmz(packed) else _unpacked(packed)
        return _in_kmz(file, path) if _is_kmz(file) else _in_text(file, path)


def _is_kmz(file: BinaryIO) -> bool:
    file.seek(0)
    if file.read(len(ZIP)) != ZIP:
        return False
    with _naming_damage():
        return holds_kml(zipfile.ZipFile(file))


def _unpacked(file: BinaryIO) -> BinaryIO:
    try:
        return unpacked(file)
    except ForeignFormat as error:
        if error.kind.endswith("archive"):
            raise
        raise kinds.refusal(error.kind) from None


def _in_kmz(file: BinaryIO, path: Path) -> Findings:
    findings = Findings()
    with _naming_damage():
        kmz = Kmz(zipfile.ZipFile(file), findings, _check_size)
        for member in kmz.members:
            with findings.noting_errors(member.name), member.open() as content:
                pieces = _pieces(content, path)
                head = next(pieces, "")
                kinds.check_kml(head)
                prefix = f"{member.name} " if len(kmz.members) > 1 else ""
                KmlReader(findings, prefix, partial(kmz.holds_target, member)).read(chain([head], pieces))
    return findings


def _in_text(file: BinaryIO, path: Path) -> Findings:
    _check_size(file.seek(0, io.SEEK_END))
    file.seek(0)
    if file.read(len(ZIP)) == ZIP:
        raise kinds.refusal("a workbook, or a zip archive without KML")
    encoding = detect_encoding(file)
    head = file.read(PIECE).decode(encoding, "replace").lstrip("\ufeff")
    if kinds.is_xml(head):
        kinds.check_kml(head)
        findings = Findings()
        KmlReader(findings).read(_pieces(file, path))
        return findings
    if kinds.is_json(head):
        return zones_in_json(whole_text(file, path, encoding).lstrip())
    if is_openair(head):
        return zones_in_openair(whole_text(file, path, encoding))
    raise kinds.refusal_of_text(head)


def _pieces(file: BinaryIO, path: Path) -> Iterator[str]:
    encoding = detect_encoding(file)
    if encoding == GUESSED:
        warn_of_code_page(path)
    blocks = iter(partial(file.read, PIECE), b"")
    return codecs.iterdecode(blocks, encoding, "replace")


def _check_size(size: int) -> None:
    if size > LARGEST_TEXT:
        raise InputError(
            f"holds {size >> 20:,} MB of text; the limit for airspace is {LARGEST_TEXT >> 20} MB. "
            "Cut out the region of the flight, as with QGIS or ogr2ogr -spat"
        )


@contextmanager
def _naming_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except DAMAGE as error:
        raise InputError(f"is a damaged KMZ or zip archive ({error}); fetch or save it again") from None
