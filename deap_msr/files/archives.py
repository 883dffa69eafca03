"""Compressed input files, and the binary formats that we can name but not read."""

import bz2
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any, BinaryIO, cast

from deap_msr.errors import InputError, listed

ALWAYS_UNPACKED, MOST_UNPACKED, HIGHEST_RATIO = 100 * 2**20, 4096 * 2**20, 100
DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError, ValueError)
ZIP = b"PK\x03\x04"
STREAMS: dict[bytes, Callable[[Any], Any]] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ": lzma.open}
STREAMS |= {b"BZh%d1AY" % level: bz2.open for level in range(1, 10)}
_SHAPEFILE = "a shapefile; export the layer as GeoJSON in EPSG:4326"
_FOREIGN = {
    b"\x28\xb5\x2f\xfd": "a zstd archive; unpack it first",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it first",
    b"Rar!\x1a": "a RAR archive; unpack it first",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Office file; save it as .xlsx or CSV",
    b"PAR1\x15": "a Parquet file; export it as CSV",
    b"ARROW1": "an Arrow file; export it as CSV",
    b"SQLite format 3": "a GeoPackage or SQLite database; export the table as CSV or GeoJSON",
    b"\x00\x00\x27\x0a": _SHAPEFILE,
    b"%PDF-": "a PDF; bring the table as CSV, or the advisory as text",
    b"{\\rtf": "an RTF document; save it as plain text",
    b"\x89PNG": "a PNG picture; bring the positions as CSV",
    b"\xff\xd8\xff": "a JPEG picture; bring the positions as CSV",
    b"\x89HDF": "a NetCDF or HDF5 file; export the positions as CSV",
    b"CDF\x01": "a NetCDF file; export the positions as CSV",
    b"\xd4\xc3\xb2\xa1": "a pcap capture; extract its NMEA sentences as text",
    b"\x0a\x0d\x0d\x0a": "a pcapng capture; extract its NMEA sentences as text",
}
_FOREIGN_MEMBERS = {
    "content.xml": "an OpenDocument file; save it as .xlsx or CSV",
    "document.xml": "a Word document; bring the table as .xlsx or CSV",
    "workbook.bin": "a binary .xlsb workbook; save it as .xlsx or CSV",
    "document.iwa": "an Apple Numbers file; export it as .xlsx or CSV",
    ".shp": _SHAPEFILE,
}
_BESIDE_DATA = (".md", ".pdf", ".xml", ".html", ".png", ".jpg")


class ForeignFormat(InputError):
    """Its advice is for a table. A reader of something else gives its own, with `kind`."""

    def __init__(self, kind_and_advice: str) -> None:
        super().__init__(f"is {kind_and_advice}")
        self.kind = kind_and_advice.partition(";")[0]


def unpacked(file: BinaryIO) -> BinaryIO:
    """The content of a gzip, bzip2 or xz file, or of a zip's one file; anything else, and a workbook, as it is."""
    limit = unpacked_limit(file)
    head = _head(file)
    try:
        if head.startswith(ZIP):
            file = _member(zipfile.ZipFile(file), limit) or file
        elif opener := next((opener for magic, opener in STREAMS.items() if head.startswith(magic)), None):
            file = _measured(opener(file), limit)
    except InputError:
        raise
    except DAMAGE as error:
        kind = "not a readable .xlsx workbook or zip archive" if head.startswith(ZIP) else "a damaged archive"
        raise InputError(f"is {kind} ({error}); fetch or save it again") from None
    head = _head(file)
    if head.startswith(tuple(STREAMS)) or head[257:262] == b"ustar":
        raise InputError("is a tar archive, or an archive within an archive; unpack it first")
    if foreign := next((advice for magic, advice in _FOREIGN.items() if head.startswith(magic)), None):
        raise ForeignFormat(foreign)
    return file


def unpacked_limit(file: BinaryIO) -> int:
    return min(MOST_UNPACKED, max(ALWAYS_UNPACKED, HIGHEST_RATIO * file.seek(0, 2)))


def _head(file: BinaryIO) -> bytes:
    file.seek(0)
    head = file.read(512)
    file.seek(0)
    return head


def check_size(size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"unpacks to more than {limit >> 20:,} MB, the limit for an archive of its size; if it is sound, unpack it"
        )


def check_unpacked_size(archive: zipfile.ZipFile, limit: int) -> None:
    """`zipfile` never yields more than a member declares."""
    check_size(sum(member.file_size for member in archive.infolist()), limit)


def _measured(stream: BinaryIO, limit: int) -> BinaryIO:
    """Reading it once also finds damage before any of it is used."""
    while stream.read(2**22):
        check_size(stream.tell(), limit)
    return stream


def _member(archive: zipfile.ZipFile, limit: int) -> BinaryIO | None:
    check_unpacked_size(archive, limit)
    paths = {name: PurePosixPath(name.lower()) for name in archive.namelist() if not name.endswith("/")}
    for path in paths.values():
        if foreign := _FOREIGN_MEMBERS.get(path.name) or _FOREIGN_MEMBERS.get(path.suffix):
            raise ForeignFormat(foreign)
    if "[Content_Types].xml" in paths:
        return None
    names = [name for name, path in paths.items() if not path.name.startswith((".", "readme", "licen"))]
    names = [name for name in names if paths[name].suffix not in _BESIDE_DATA] or names
    if len(names) != 1:
        raise InputError(f"is a zip archive of {len(names)} files ({listed(map(repr, names), 4)}); bring just one")
    return _measured(cast(BinaryIO, archive.open(names[0])), limit)
