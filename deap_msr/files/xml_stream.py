"""XML read piece by piece, forgiving the slips that Google Earth forgives."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple, NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from deap_msr.errors import InputError

DEEPEST = 200
"""Real files nest about 15 deep, and readers recurse."""
_PREAMBLE = re.compile(r"[^<]*(?:<!--(?:(?!-->).)*-->\s*)?<\?xml\s[^>]*>|[^<]*(?=<)", re.DOTALL)
_STRAY_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#[0-9]{1,8}|#x[0-9a-fA-F]{1,8});)")
_LONGEST_REFERENCE = len("&#x0010FFFF;")
_STAND_IN = "\ufdd0"
"""Unicode keeps it for a program's own use. Unlike `&amp;`, it can be put back even inside CDATA."""
_CONTROLS = bytes(code for code in range(1, 32) if code not in b"\t\n\r")
"""Not NUL: a run of those is damage, and may hide anything."""
_WITHOUT_CONTROLS = bytes.maketrans(_CONTROLS, b"?" * len(_CONTROLS))
_PADDING = "\0\x1a"


class Branch(NamedTuple):
    element: Element
    ancestors: tuple[Element, ...]
    """The outermost first."""


def branches(
    pieces: Iterable[str], containers: Collection[str] = (), spelled: Callable[[str], str] = str
) -> Iterator[Branch]:
    """Each child of a container as it ends, cut off so that memory stays small; last, the root.

    Tags lose their prefix, which need not be declared, and are then `spelled`.
    """
    builder = _Builder(containers, spelled)
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = _refuse_entities
    try:
        for piece in _mended(pieces):
            parser.Parse(piece, False)
            yield from builder.take_ended()
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        cut_short = error.code == expat.errors.codes[expat.errors.XML_ERROR_NO_ELEMENTS]
        raise InputError(f"is not valid XML: {error}" + ("; it seems cut short" if cut_short else "")) from None
    yield from builder.take_ended()


class _Builder:
    def __init__(self, containers: Collection[str], spelled: Callable[[str], str]) -> None:
        self._containers = containers
        self._plain = lru_cache(lambda tag: spelled(tag.rpartition(":")[2]))
        self._tree = TreeBuilder()
        self._open: list[Element] = []
        self._ended: list[Branch] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self._open) == DEEPEST:
            raise InputError(f"nests its XML more than {DEEPEST} deep")
        if attributes:
            attributes = {key: value.replace(_STAND_IN, "&") for key, value in attributes.items()}
        self._open.append(self._tree.start(self._plain(tag), attributes))

    def data(self, text: str) -> None:
        self._tree.data(text.replace(_STAND_IN, "&"))

    def end(self, _: str) -> None:
        element = self._tree.end(self._open.pop().tag)
        if not self._open:
            self._ended.append(Branch(element, ()))
        elif self._open[-1].tag in self._containers:
            del self._open[-1][-1]
            self._ended.append(Branch(element, tuple(self._open)))

    def take_ended(self) -> list[Branch]:
        ended, self._ended = self._ended, []
        return ended


def _refuse_entities(*_: object) -> NoReturn:
    raise InputError("declares XML entities, which can expand without limit; save it without them")


def _mended(pieces: Iterable[str]) -> Iterator[bytes]:
    held = ""
    for number, piece in enumerate(pieces):
        text = held + piece if number else _without_preamble(piece)
        end = _end_of_settled(text)
        held = text[end : end + _LONGEST_REFERENCE]
        yield _escaped(text[:end])
    yield _escaped(held.rstrip(_PADDING))


def _without_preamble(text: str) -> str:
    """The declaration goes too, as the text is decoded already. Lines keep their numbers."""
    preamble = _PREAMBLE.match(text)
    return "\n" * preamble[0].count("\n") + text[preamble.end() :] if preamble else text


def _end_of_settled(text: str) -> int:
    """A reference may go on in the next piece, and padding is harmless only at the very end."""
    end = len(text.rstrip(_PADDING))
    ampersand = text.rfind("&", max(0, end - _LONGEST_REFERENCE + 1))
    return ampersand if ampersand >= 0 else end


def _escaped(text: str) -> bytes:
    return _STRAY_AMPERSAND.sub(_STAND_IN, text).encode(errors="replace").translate(_WITHOUT_CONTROLS)
