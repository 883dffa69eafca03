"""Telling a file's format by its content, and getting it out of archives."""

import re
import zipfile
from collections.abc import Iterator
from enum import Enum
from pathlib import Path
from typing import IO, NamedTuple

from deap_msr.errors import InputError, listed, shown
from deap_msr.files.archives import DAMAGE, STREAMS, ZIP, check_size, unpacked_limit
from deap_msr.files.text import opened

HEAD = 2**16
"""Bytes in which the first GRIB message must begin. A bulletin's or a mail's header may come before it."""
GRIB_START = re.compile(rb"GRIB...[\x01\x02]", re.DOTALL)
CLASSIC_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
HDF5 = b"\x89HDF\r\n\x1a\n"
HDF5_OFFSETS = (0, 512, 1024, 2048)
DEEPEST_NESTING = 2
"""A zip of bzip2 files."""
BLOCK = 2**22


class Format(Enum):
    GRIB = "GRIB"
    NETCDF = "NetCDF"


class Part(NamedTuple):
    """A plain file on disk, which is what the libraries need."""

    path: Path
    format: Format


def is_numpy_archive(head: bytes) -> bool:
    """By the name of its first member, which a cut file still has."""
    name_length = int.from_bytes(head[26:28], "little")
    return head.startswith(ZIP) and head[30 : 30 + name_length].endswith(b".npy")


def is_recognised(head: bytes) -> bool:
    return _is_archive(head) or _format(head) is not None


def _is_archive(head: bytes) -> bool:
    return head.startswith((ZIP, *STREAMS))


def _format(head: bytes) -> Format | None:
    if _is_archive(head):
        return None
    if head.startswith(CLASSIC_NETCDF) or any(head.startswith(HDF5, offset) for offset in HDF5_OFFSETS):
        return Format.NETCDF
    if head[257:262] == b"ustar":
        raise InputError("is a tar archive; unpack it first")
    return Format.GRIB if GRIB_START.search(head) else None


def unpack(path: Path, folder: Path) -> list[Part]:
    """The file itself, or the forecasts within it, copied to `folder`."""
    with opened(path, unpack=False) as file:
        limit, head = unpacked_limit(file), _head(file)
        if path.is_file() and (found := _format(head)):
            return [Part(path, found)]
        unpacker = _Unpacker(folder, limit)
        try:
            parts = list(unpacker.parts(file))
        except InputError:
            raise
        except DAMAGE as error:
            raise InputError(f"could not be unpacked ({error}); if it is cut or damaged, fetch it again") from None
    if parts:
        return parts
    if unpacker.members:
        raise InputError(f"holds no GRIB or NetCDF file, only {listed(map(shown, unpacker.members), 4)}")
    raise InputError(f"is not a GRIB or NetCDF file; it {f'begins with {shown(head[:24])}' if head else 'is empty'}")


def _head(file: IO[bytes]) -> bytes:
    file.seek(0)
    head = file.read(HEAD)
    file.seek(0)
    return head


class _Unpacker:
    def __init__(self, folder: Path, limit: int) -> None:
        self.members: list[str] = []
        self._folder, self._limit, self._written, self._copies = folder, limit, 0, 0

    def parts(self, file: IO[bytes], depth: int = 0) -> Iterator[Part]:
        head = _head(file)
        if found := _format(head):
            yield Part(self._copy(file), found)
        elif _is_archive(head) and depth == DEEPEST_NESTING:
            raise InputError("is an archive within archives; unpack it first")
        elif head.startswith(ZIP):
            archive = zipfile.ZipFile(file)
            for member in archive.infolist():
                self.members.append(member.filename)
                with archive.open(member) as stream:
                    yield from self.parts(stream, depth + 1)
        elif opener := next((opener for magic, opener in STREAMS.items() if head.startswith(magic)), None):
            yield from self.parts(opener(file), depth + 1)

    def _copy(self, file: IO[bytes]) -> Path:
        self._copies += 1
        path = self._folder / f"part-{self._copies}"
        with path.open("wb") as copy:
            while block := file.read(BLOCK):
                self._written += copy.write(block)
                check_size(self._written, self._limit)
        return path
