"""A bulletin's words, out of the JSON, feed or page that they came in."""

import html
import re
from collections.abc import Iterator

from deap_msr.errors import InputError
from deap_msr.files.documents import parse_json

SHORTEST_BULLETIN = 80
"""Characters. Shorter texts in JSON are ids, times and titles."""
_JSON_START = re.compile(r'\s*(?:\{\s*["}]|\[\s*[{\["\]])')
_NEXT_JSON_LINE = re.compile(r"(?<=\})[ \t]*\n\s*(?=\{)")
_END_OF_BULLETIN = "\n# $$\n"
"""Ends a warning, and is a comment among a track's rows."""
_TAG = re.compile(r"</?[A-Za-z][^<>]*>")
_LEFT_FROM_JSON = {r"\n": " ", r"\r": " ", r"\t": " ", r"\/": "/"}
_FROM_WORD_PROCESSORS = {"\u2026": "...", "\u2013": "-", "\u2014": "-"}


def out_of_json(text: str) -> str:
    """The long texts of a JSON document, under whatever keys; any other text as it is."""
    if not _JSON_START.match(text):
        return text
    try:
        documents = [parse_json(text)]
    except InputError:
        if not _NEXT_JSON_LINE.search(text):
            raise
        documents = parse_json(f"[{_NEXT_JSON_LINE.sub(',', text)}]")
    return _END_OF_BULLETIN.join(one for one in _texts(documents) if len(one) >= SHORTEST_BULLETIN)


def _texts(document: object) -> Iterator[str]:
    waiting = [document]
    while waiting:
        value = waiting.pop()
        if isinstance(value, str):
            yield value
        elif isinstance(value, dict):
            waiting += reversed(value.values())
        elif isinstance(value, list) and all(isinstance(line, str) for line in value):
            yield "\n".join(value)
        elif isinstance(value, list):
            waiting += reversed(value)


def plain_words(text: str) -> str:
    """In capitals, with single spaces and no markup.

    >>> plain_words("<p>34 kt\u2026 80NE&lt;br/&gt;50 kt</p>")
    '34 KT... 80NE 50 KT'
    """
    text = html.unescape(_TAG.sub(" ", text))
    text = _TAG.sub(" ", text)  # A feed escapes the markup of its items.
    for written, meant in (_LEFT_FROM_JSON | _FROM_WORD_PROCESSORS).items():
        text = text.replace(written, meant)
    return " ".join(text.upper().split())
