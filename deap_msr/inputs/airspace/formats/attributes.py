"""What a record's attributes say of its name, its restriction and its radius."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from deap_msr.errors import InputError, located, shown
from deap_msr.files.text import LONGEST_LABEL, printable
from deap_msr.inputs.airspace.formats.spellings import REMEMBERED, is_blank, plain_key
from deap_msr.model.units import LENGTH, NAUTICAL_MILE, number, quantity

METRE = LENGTH.factors["m"]
MOST_MILES = 50
"""A bare radius up to this may be in nautical miles, the longest unit in use. Few circles are wider."""

_NAME_KEYS = (
    "name",
    "title",
    "(?:zone|area|airspace|site|txt)name|name(?:ofarea|en)",
    "name(?:de|fr|it|nl)|nom|naam|nombre|nome|navn|namn|bezeichnung|sourcetxt",
    "label|facility|designator|designation",
    "identifier|ident",
    "id",
)
"""The best first."""
_RADIUS_KEY = re.compile("(?:circle)?(?:radius|rayon|straal)(?:in)?(?P<unit>[a-z]*)")
_UNIT_KEYS = ("unit", "units", "uom")
_RADIUS_UNIT_KEY = re.compile("radius(?:uom|units?)|(?:uom|units?)radius")


class Radius(NamedTuple):
    km: float
    unit_is_assumed: bool = False


def name_among(properties: Mapping[str, object]) -> str:
    for key in _name_keys(tuple(properties)):
        if name := name_in(properties[key]):
            return name
    return ""


def name_in(value: object) -> str:
    """Of texts in several languages, the English one, or else the first."""
    if isinstance(value, list):
        value = min(value, key=lambda entry: not _is_english(entry), default=None)
    if isinstance(value, Mapping):
        languages = sorted((key for key in value if key != "lang"), key=lambda key: not key.startswith(("text", "en")))
        value = value[languages[0]] if languages else None
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        return ""
    text = str(value).strip()[:LONGEST_LABEL]
    return " ".join(text.split()) if text.isprintable() else printable(text)


def _is_english(entry: object) -> bool:
    return isinstance(entry, Mapping) and str(entry.get("lang")).lower().startswith("en")


@lru_cache(REMEMBERED)
def _name_keys(keys: tuple[str, ...]) -> list[str]:
    return [key for pattern in _NAME_KEYS for key in keys if re.fullmatch(pattern, plain_key(key))]


def is_unrestricted(properties: Mapping[str, object]) -> bool:
    """ED-269 says so in `restriction`, and ED-318 in `type`."""
    restriction = properties.get("restriction") or properties.get("type")
    return isinstance(restriction, str) and plain_key(restriction) == "norestriction"


def radius_among(properties: Mapping[str, object]) -> Radius | None:
    """The widest that they state."""
    radii = []
    for key, value in properties.items():
        match = _RADIUS_KEY.fullmatch(plain_key(key))
        if match and match["unit"] in ("", *LENGTH.factors) and not is_blank(value):
            with located(key):
                radii.append(_radius(value, match["unit"] or _radius_unit(properties)))
    return max(radii, default=None)


def _radius_unit(properties: Mapping[str, object]) -> str:
    for key, value in properties.items():
        if _RADIUS_UNIT_KEY.fullmatch(plain_key(key)) and not is_blank(value):
            return plain_key(str(value))
    units = [plain_key(str(value)) for key, value in properties.items() if plain_key(key) in _UNIT_KEYS]
    if long_units := [unit for unit in units if LENGTH.factors.get(unit, 0) >= 1]:  # No height is given in these.
        return long_units[0]
    drawn_in_leaflet = "Circle" in (properties.get("subType"), properties.get("shape"))
    return "m" if drawn_in_leaflet else ""


def _radius(value: object, unit: str) -> Radius:
    if isinstance(value, str) and value.strip()[-1].isalpha():
        return Radius(quantity(value, LENGTH))
    if unit and unit not in LENGTH.factors:
        raise InputError(f"its unit {shown(unit)} must be {LENGTH.example}")
    if unit:
        return Radius(quantity(value, LENGTH, unit=LENGTH.factors[unit]))
    if number(value) <= MOST_MILES:
        return Radius(quantity(value, LENGTH, unit=NAUTICAL_MILE), unit_is_assumed=True)
    return Radius(quantity(value, LENGTH, unit=METRE), unit_is_assumed=True)
