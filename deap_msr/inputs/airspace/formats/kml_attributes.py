"""The attributes of a placemark: its ExtendedData, and those that exporters write into its description."""

import html
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from deap_msr.files.geodata import text_of

DISPUTED = "disputed"
"""The value of an attribute that is given in two ways. No reader of floors or times can make anything of it."""
_CELL = r"<t[dh]\b[^<>]*>(?:\s*<(?:b|strong)>)?([^<>]*)(?:</(?:b|strong)>\s*)?</t[dh]>\s*"
_ROW_OF_TWO = re.compile(rf"<tr\b[^<>]*>\s*{_CELL}{_CELL}</tr>", re.IGNORECASE)
_LOWER_LIMIT = re.compile(r"\blower limit ?:(?:</b>|</strong>)?([^<\n]*)", re.IGNORECASE)
_SURFACE = re.compile(r"\b(sfc|gnd|surface|ground level)\b", re.IGNORECASE)
_NAME_KEYS = ("name", "title", "designator", "ident", "identifier", "id")


def attributes_of(placemark: Element) -> dict[str, str]:
    attributes: dict[str, str] = {}
    for key, value in (*_extended(placemark), *_described(placemark)):
        if attributes.setdefault(key, value) != value:
            attributes[key] = DISPUTED
    return attributes


def name_among(attributes: dict[str, str]) -> str:
    by_key = {key.lower(): value for key, value in attributes.items() if value != DISPUTED}
    return next((by_key[key] for key in _NAME_KEYS if by_key.get(key)), "")


def _extended(placemark: Element) -> Iterator[tuple[str, str]]:
    for data in placemark.findall("extendeddata"):
        for entry in data.iter():
            if entry.tag == "data":
                yield entry.get("name", ""), text_of(entry.find("value"))
            elif entry.tag == "simpledata":
                yield entry.get("name", ""), text_of(entry)
            elif entry.tag not in ("value", "displayname") and text_of(entry):
                yield entry.tag, text_of(entry)


def _described(placemark: Element) -> Iterator[tuple[str, str]]:
    """Of free text, only "Lower limit: ..." is trusted, and only if nothing else in it speaks of the surface."""
    description = placemark.findtext("description", "")
    for key, value in _ROW_OF_TWO.findall(description):
        yield _plain(key).rstrip(": "), _plain(value)
    for value in _LOWER_LIMIT.findall(description):
        if value.strip():
            yield "Lower limit", DISPUTED if _SURFACE.search(description) else _plain(value)


def _plain(markup: str) -> str:
    return " ".join(html.unescape(markup).split())
