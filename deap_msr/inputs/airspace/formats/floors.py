"""Where a zone begins, however its file spells that. What is not fully understood is the surface."""

import json
import re
import unicodedata
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from deap_msr.inputs.airspace.formats.spellings import REMEMBERED, is_blank, plain_key

FOOT = 0.3048
FLIGHT_LEVEL = 100 * FOOT
DEEP_LOW = 550.0
"""Metres by which a flight level sinks when the pressure at the sea is 950 hPa in place of 1013."""
HIGHEST_GEOID = 86.0
"""Metres. Nowhere does the sea stand higher above the ellipsoid of WGS 84."""
HIGHEST_FLOOR = 30_000.0
"""Metres. No airspace begins so high, so such a number is a code for "unknown", or has the wrong unit."""
LONGEST_LIMIT = 200
"""Characters. A longer text is a remark."""

_METRES = "m|mtrs?|met(?:er|re)s?"
_FEET = "ft|f|feet|foot|fuss|pieds?|voet|'"
_UNITS = {_METRES: 1.0, _FEET: FOOT, "fl|flightlevel": FLIGHT_LEVEL}
_SEA_OR_GROUND = (
    "a?msl|asl|alt|qnh|a?gl|a?gnd|a?sfc|aal|hei|hgt|qfe|nap|u\\.?m\\.?"
    "|(?:above)?(?:ground|surface|(?:mean)?sea)(?:level)?"
)
_REFERENCES = {_SEA_OR_GROUND: 0.0, "std|qne|standard": DEEP_LOW, "wgs-?84|w84|ellipsoid|hae": HIGHEST_GEOID}
"""With how far below its number such a limit may lie."""
_MEASURE = re.compile(rf"(?P<unit>{'|'.join(_UNITS)})??\.?(?P<reference>{'|'.join(_REFERENCES)})?\.?")
_HEIGHT = re.compile(r"(?P<level>fl?|flight level)? ?(?P<number>\d+(?:[.,]\d+)?)(?P<measure>\D.*)?")
_THOUSANDS = re.compile(r"(?<=\d)[, '’](?=\d{3}(?!\d))")
_BRACKETED_WORDS = re.compile(r"\(([a-z ]+)\)")
_ALTERNATIVES = re.compile(r"[/();]| or | to |(?<!wgs)-")

_OPENAIP_UNITS = {"0": "m", "1": "ft", "6": "fl"}
_OPENAIP_REFERENCES = {"0": "gnd", "1": "msl", "2": "std"}

_FILLER = "(?:limite?|lim|ceiling|altitude|alt|height|level|bound(?:ary)?|vertical|distver|value|val|text|txt|min)*"
_FLOOR_WORDS = "lower|low|floor|base|bottom|plancher|inferieure?|inferior|untere?grenze|ondergrens|min(?:imum)?"
_UNIT_WORDS = "uom|units?|unite|einheit|eenheid"
_REFERENCE_WORDS = "code|ref|reference(?:datum)?|datum"
_FLOOR_KEY = re.compile(
    rf"(?:(?P<unit_before>{_UNIT_WORDS})|(?P<reference_before>{_REFERENCE_WORDS}))?"
    rf"{_FILLER}(?P<word>{_FLOOR_WORDS}){_FILLER}"
    rf"(?:(?P<unit_after>{_UNIT_WORDS})|(?P<reference_after>{_REFERENCE_WORDS})|(?P<measure>[a-z]*))"
)
_SHARED_UNIT_KEY = re.compile(rf"(?:alt|altitude|height|vertical)?(?:{_UNIT_WORDS})(?:dimensions)?")
_SHARED_REFERENCE_KEY = re.compile(r"(?:alt|altitude|height|vertical)(?:ref|reference|datum)|referencedatum")


class _Keys(NamedTuple):
    """Those of a record that bear on its floor."""

    values: dict[str, str]
    """Each with the unit and reference in its own name, as in floor_m."""
    units: list[str]
    references: list[str]
    shared_units: list[str]
    """Of both the floor and the ceiling."""


def floor_among(properties: Mapping[str, object]) -> float:
    """The lowest that a zone with these attributes may begin, in metres."""
    return min(floors_among(properties), default=0.0)


def floor_of(text: str) -> float:
    """The same for a limit in words, like "3500 ft AMSL" or "FL65".

    >>> [round(floor_of(text)) for text in ("3500 ft AMSL", "300 m", "FL65", "SFC", "by NOTAM")]
    [1067, 300, 1431, 0, 0]
    """
    return _floor(text, (), ())


def floors_among(properties: Mapping[str, object]) -> Iterator[float]:
    """Every floor that they state."""
    keys = _keys_among(tuple(key for key, value in properties.items() if not is_blank(value)))
    for key, measure in keys.values.items():
        value = properties[key]
        units = _texts(properties, keys.units)
        references = _texts(properties, keys.references)
        if measure:
            units = (measure, *units)
        yield _floor_in(value, units or _texts(properties, keys.shared_units), references)
    if isinstance(layer := properties.get("layer"), Mapping):
        yield floor_of_layer(layer)


def floor_of_layer(layer: object) -> float:
    """Of ED-318, whose unit is metres unless it says otherwise."""
    if not isinstance(layer, Mapping):
        return 0.0
    has_unit = any(_SHARED_UNIT_KEY.fullmatch(plain_key(key)) for key in layer)
    return floor_among(layer if has_unit else {**layer, "uom": "m"})


@lru_cache(REMEMBERED)
def _keys_among(names: tuple[str, ...]) -> _Keys:
    keys = _Keys({}, [], [], [])
    plain_names = {name: plain_key(name) for name in names}
    for name, plain in plain_names.items():
        if _SHARED_UNIT_KEY.fullmatch(plain):
            keys.shared_units.append(name)
        elif _SHARED_REFERENCE_KEY.fullmatch(plain):
            keys.references.append(name)
        elif not (match := _FLOOR_KEY.fullmatch(plain)):
            continue
        elif match["unit_before"] or match["unit_after"]:
            keys.units.append(name)
        elif match["reference_before"] or match["reference_after"]:
            keys.references.append(name)
        elif _MEASURE.fullmatch(match["measure"]) and not _is_lone_minimum(match, plain_names):
            keys.values[name] = match["measure"]
    return keys


def _is_lone_minimum(key: re.Match[str], plain_names: Mapping[str, str]) -> bool:
    """Without its maximum, a minimum altitude may be the least at which to fly over, and so a ceiling."""
    if not key["word"].startswith("min"):
        return False
    names_height = re.search("alt|height|level|fl", key.string)
    return not names_height or key.string.replace("min", "max") not in plain_names.values()


def _texts(properties: Mapping[str, object], keys: list[str]) -> tuple[str, ...]:
    return tuple(str(properties[key]) for key in keys)


def _floor_in(value: object, units: tuple[str, ...], references: tuple[str, ...]) -> float:
    if isinstance(value, str) and value.startswith("{") and len(value) <= LONGEST_LIMIT:
        try:
            value = json.loads(value)  # GIS programs store an object as text.
        except ValueError:
            return 0.0
    if isinstance(value, Mapping):
        return floor_among({f"lower {key}": member for key, member in value.items()})
    return _floor(str(value), units, references)


@lru_cache(REMEMBERED)
def _floor(text: str, units: tuple[str, ...], references: tuple[str, ...]) -> float:
    if len(text) > LONGEST_LIMIT or text.lstrip().startswith("-"):
        return 0.0
    if references and all(reference in _OPENAIP_REFERENCES for reference in references):
        units = tuple(_OPENAIP_UNITS.get(unit, unit) for unit in units)
        references = tuple(_OPENAIP_REFERENCES[reference] for reference in references)
    measures = [_plain(word) for word in (*units, *references)]
    plain = _BRACKETED_WORDS.sub(r"\1", _plain(text))
    parts = _ALTERNATIVES.split(_THOUSANDS.sub("", plain))
    return min((_height(part.strip(), measures) for part in parts if part.strip()), default=0.0)


def _height(text: str, measures: list[str]) -> float:
    """Where units or references disagree, the lowest reading counts."""
    if not (height := _HEIGHT.fullmatch(text)):
        return 0.0
    own = ["fl" if height["level"] else "", height["measure"] or ""]
    matches = [match for match in map(_measure, own + measures) if match]
    if len(matches) < len(own + measures):
        return 0.0
    own_units = [match["unit"] for match in matches[: len(own)] if match["unit"]]
    units = own_units or [match["unit"] for match in matches if match["unit"]]
    factors = [_meaning(unit, _UNITS) for unit in units] or [FOOT]
    drops = [_meaning(match["reference"], _REFERENCES) for match in matches if match["reference"]]
    if FLIGHT_LEVEL in factors:
        drops.append(DEEP_LOW)
    metres = float(height["number"].replace(",", ".")) * min(factors)
    return max(0.0, metres - max(drops, default=0.0)) if metres < HIGHEST_FLOOR else 0.0


def _measure(text: str) -> re.Match[str] | None:
    return _MEASURE.fullmatch(re.sub("[ _]", "", text))


def _meaning(word: str, meanings: Mapping[str, float]) -> float:
    return next(meaning for pattern, meaning in meanings.items() if re.fullmatch(pattern, word))


def _plain(text: str) -> str:
    letters = (letter for letter in unicodedata.normalize("NFD", text) if not unicodedata.combining(letter))
    return " ".join("".join(letters).casefold().split())
