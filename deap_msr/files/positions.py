"""Latitudes and longitudes as mariners write them."""

import re

from deap_msr.errors import InputError, shown
from deap_msr.model.geometry import LatLon
from deap_msr.model.units import number

_LIMITS = {"latitude": 90, "longitude": 180}
_HEMISPHERES = {"latitude": ("N", "S"), "longitude": ("E", "W")}
# Russian warnings name the hemispheres in Cyrillic; the rest are the marks that word processors put in.
_SPELLINGS = str.maketrans("СЮВЗº˚’‘′´”“″−–—", "NSEW°°''''\"\"\"---")

_LAST = r"[0-9]{1,2}(?:[.,][0-9]+)?"
_AFTER_DEGREES, _AFTER_MINUTES = r"(?: ?(?:[-:°]|°-) ?| )", r"(?: ?[-:'] ?| )"
_ANGLE = re.compile(
    rf"(?P<degrees>[0-9]{{1,3}})(?:(?P<fraction>[.,][0-9]+)? ?°?"
    rf"|{_AFTER_DEGREES}(?P<minutes>{_LAST}) ?'?"
    rf"|{_AFTER_DEGREES}(?P<whole_minutes>[0-9]{{1,2}}){_AFTER_MINUTES}(?P<seconds>{_LAST}) ?(?:\"|'')?)"
)
_COMPACT = {
    axis: re.compile(rf"([0-9]{{{digits}}}?)([0-9]{{2}}(?:[.,][0-9]+$)?)([0-9]{{2}}(?:[.,][0-9]+)?)?")
    for axis, digits in (("latitude", "2"), ("longitude", "2,3"))
}
"""As in 2830N 09015W. Two or three digits of degrees, then pairs."""
_LETTERS_AFTER = re.compile(r"([^NSEW]+[NSEW])[-,;/ ]*([^NSEW]+[NSEW])")
_LETTERS_BEFORE = re.compile(r"([NSEW][^NSEW]+?)[-,;/ ]*([NSEW][^NSEW]+)")
_DECIMAL = r"[+-]?[0-9]+(?:\.[0-9]+)?°?"
_COMMA_DECIMAL = r"[+-]?[0-9]+,[0-9]+°?"
_SIGNED_PAIRS = (
    re.compile(rf"({_DECIMAL})(?: ?[,;/] ?| )({_DECIMAL})"),
    re.compile(rf"({_COMMA_DECIMAL}|{_DECIMAL})(?: ?[;/] ?|,? )({_COMMA_DECIMAL}|{_DECIMAL})"),
    re.compile(r"([^,;]*°[^,;]*?) ?[,;] ?([^,;]*°[^,;]*)"),
)


def parse_position(text: str) -> LatLon:
    """
    >>> parse_position("29-15.6N 089-57.6W"), parse_position("29.26,-89.96")
    (LatLon(lat=29.26, lon=-89.96), LatLon(lat=29.26, lon=-89.96))
    """
    plain = _plain(text).strip("() ")
    if len(plain) < 100:
        for pattern in (_LETTERS_AFTER, _LETTERS_BEFORE, *_SIGNED_PAIRS):
            if (match := pattern.fullmatch(plain)) and not re.fullmatch(r"[+-]?[0-9]+,[0-9]{3,}", plain):
                first, second = match.groups()
                if re.search("[EW]", first) and re.search("[NS]", second):
                    first, second = second, first
                if len({bool(re.match(r"\D*\d{4}", half)) for half in (first, second)}) > 1:
                    break  # One half has lost a separator.
                try:
                    return LatLon(latitude(first), longitude(second))
                except InputError as error:
                    raise InputError(f"{shown(text)} is not a position: {error}") from None
    raise InputError(f"{shown(text)} is not a position; write it like '29-15.6N 089-57.6W' or '29.26,-89.96'")


def latitude(value: object) -> float:
    return _coordinate(value, "latitude")


def longitude(value: object) -> float:
    return _coordinate(value, "longitude")


def _coordinate(value: object, axis: str) -> float:
    if isinstance(value, str) and not re.fullmatch(r"\s*[-+]?[0-9]*[.,]?[0-9]+([eE][-+]?[0-9]+)?\s*", value):
        degrees = _written_angle(value, axis)
    else:
        degrees = number(value, decimal_mark=None)
    if abs(degrees) > _LIMITS[axis]:
        raise InputError(f"{axis} {shown(value)} must be from -{_LIMITS[axis]} to {_LIMITS[axis]} degrees")
    return degrees


def _written_angle(text: str, axis: str) -> float:
    plain, (positive, negative) = _plain(text), _HEMISPHERES[axis]
    before = plain[:1] if plain.startswith(tuple("+-NSEW")) else ""
    after = plain[-1:] if plain.endswith(tuple("NSEW")) else ""
    body = plain[len(before) : len(plain) - len(after)].strip()
    compact = _COMPACT[axis].fullmatch(body) if (before + after).isalpha() else None
    match = _ANGLE.fullmatch(body := "-".join(filter(None, compact.groups())) if compact else body)
    if not match or (before and after):
        example = "'29-15.6N' or 29.26" if axis == "latitude" else "'089-57.6W' or -89.96"
        raise InputError(f"{shown(text)} is not a {axis}; write it like {example}")
    side = before + after
    if side not in ("", "+", "-", positive, negative):
        raise InputError(f"{axis} {shown(text)} must be {positive} or {negative}")
    if not side and (match["minutes"] or match["seconds"]):
        raise InputError(f"{axis} {shown(text)} needs its hemisphere, {positive} or {negative}")
    if match["seconds"] and len(match["seconds"]) == 1 and not re.search("['\"]", body):
        raise InputError(
            f"{axis} {shown(text)} could end in seconds or in tenths of a minute; write two digits or a point"
        )
    minutes, seconds = (
        number(part or 0, None) for part in (match["minutes"] or match["whole_minutes"], match["seconds"])
    )
    if max(minutes, seconds) >= 60:
        raise InputError(
            f"{axis} {shown(text)} has {max(minutes, seconds):g} minutes or seconds; they must be under 60"
        )
    degrees = round(number(match["degrees"] + (match["fraction"] or ""), None) + minutes / 60 + seconds / 3600, 12)
    return -degrees if side in ("-", negative) else degrees


def _plain(text: str) -> str:
    return " ".join(text.upper().translate(_SPELLINGS).split())
