"""The KML files in a KMZ, or in a zip of them."""

import io
import posixpath
import zipfile
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import BinaryIO, NamedTuple, cast
from urllib.parse import unquote

from deap_msr.errors import InputError
from deap_msr.files.text import printable
from deap_msr.inputs.airspace.zones import Findings

DEEPEST = 3
"""Archives within archives. Authorities publish a zip that holds a KMZ."""
_DECORATION = (".png", ".jpg", ".jpeg", ".gif", ".bmp", ".ico", ".svg", ".tif", ".tiff")
_DECORATION_TEXT = (".xsl", ".xslt", ".xsd", ".css", ".js", ".htm", ".html", ".dae")


class Member(NamedTuple):
    name: str
    archive: zipfile.ZipFile
    entry: zipfile.ZipInfo

    def open(self) -> BinaryIO:
        return cast(BinaryIO, self.archive.open(self.entry))


def holds_kml(archive: zipfile.ZipFile) -> bool:
    return any(_suffix(entry) in (".kml", ".kmz") for entry in _files(archive))


class Kmz:
    def __init__(self, archive: zipfile.ZipFile, findings: Findings, check_size: Callable[[int], None]) -> None:
        self.members: list[Member] = []
        self._findings = findings
        self._check_size = check_size
        self._size = 0
        self._read_names: set[str] = set()
        self._gather(archive, "", 1)

    def holds_target(self, member: Member, link: str) -> bool:
        """Whether a link leads to a file that is read anyway."""
        target = _plain(unquote(link.partition("#")[0]))
        beside = posixpath.join(posixpath.dirname(_plain(member.name)), target)
        return posixpath.normpath(beside) in self._read_names

    def _gather(self, archive: zipfile.ZipFile, folder: str, depth: int) -> None:
        if depth > DEEPEST:
            raise InputError(f"nests archives more than {DEEPEST} deep; unpack it first")
        for entry in _files(archive):
            name = folder + printable(entry.filename)
            suffix = _suffix(entry)
            if suffix in (".kml", ".kmz"):
                self._take(Member(name, archive, entry), depth)
            elif suffix not in (*_DECORATION, *_DECORATION_TEXT):
                self._findings.leave_out("a file in the archive", name, "only KML is read from a KMZ")

    def _take(self, member: Member, depth: int) -> None:
        self._size += member.entry.file_size  # `zipfile` never yields more than a member declares.
        self._check_size(self._size)
        self._read_names.add(posixpath.normpath(_plain(member.name)))
        with member.open() as content:
            if content.read(2) != b"PK":
                self.members.append(member)
                return
        inner = zipfile.ZipFile(io.BytesIO(member.archive.read(member.entry)))
        self._gather(inner, f"{member.name}/", depth + 1)


def _files(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """Without folders, and what macOS adds."""
    files = [entry for entry in archive.infolist() if not entry.filename.endswith("/")]
    return [entry for entry in files if not PurePosixPath(entry.filename).name.startswith(("._", ".DS_Store"))]


def _suffix(entry: zipfile.ZipInfo) -> str:
    return PurePosixPath(entry.filename).suffix.lower()


def _plain(name: str) -> str:
    return name.replace("\\", "/").lower()
