"""Positions and lengths as OpenAir files spell them."""

import re

from deap_msr.errors import InputError, shown
from deap_msr.files.positions import latitude, longitude, parse_position
from deap_msr.model.geometry import LatLon
from deap_msr.model.units import NAUTICAL_MILE

LONGEST_RADIUS = 2000
"""nm. The widest real arcs, of oceanic control areas, have a few hundred."""
LONGEST_POSITIONS = 200
"""Characters of a record that are searched for them. Two take about 70."""
_ANGLE = r"[0-9][0-9:.,°º'’′\"”″ -]*"
_POSITION = re.compile(rf"[ ,]*({_ANGLE})([NS])[ ,/]*({_ANGLE})([EW])")
_SEXAGESIMAL = re.compile(r"([0-9]{1,3}) ?: ?(?:([0-9]{1,2}) ?: ?)?([0-9]{1,2}(?:[.,][0-9]*)?) *")
_NUMBER = r"[+-]?(?:[0-9]{1,9}(?:\.[0-9]*)?|\.[0-9]+)"
_LIKE_A_POSITION = re.compile(r"[0-9] ?: ?[0-9.:]+ ?[NSEW]\b|[0-9]{4} ?[NS][ ,]*[0-9]", re.IGNORECASE)


def may_hold_position(text: str) -> bool:
    return bool(_LIKE_A_POSITION.search(text[:LONGEST_POSITIONS]))


def positions_in(text: str, count: int) -> list[LatLon]:
    """Words may follow them, as a remark."""
    rest = text[:LONGEST_POSITIONS].upper()
    positions: list[LatLon] = []
    while len(positions) < count and (found := _POSITION.match(rest)):
        positions.append(LatLon(_degrees(found[1], found[2]), _degrees(found[3], found[4])))
        rest = rest[found.end() :]
    if len(positions) == count and rest[:1] in ("", " ", ",") and not may_hold_position(rest):
        return positions
    parts = [text] if count == 1 else text.split(",")
    try:
        if len(parts) == count:
            return [parse_position(part) for part in parts]
    except InputError:
        pass
    wanted = "one position" if count == 1 else "two positions with a comma between, each"
    raise InputError(f"{shown(text)} must be {wanted} like 29:15:36 N 089:57:36 W")


def _degrees(angle: str, side: str) -> float:
    checked = latitude if side in "NS" else longitude
    found = _SEXAGESIMAL.fullmatch(angle)
    if not found:
        return checked(angle + side)
    last = float(found[3].replace(",", "."))
    minutes, seconds = (int(found[2]), last) if found[2] else (last, 0)
    if max(minutes, seconds) > 60:  # Writers round 59.6 up to 60.
        raise InputError(f"{shown(angle + side)} must not have more than 60 minutes or seconds")
    degrees = int(found[1]) + minutes / 60 + seconds / 3600
    if degrees > (limit := 90 if side in "NS" else 180):
        raise InputError(f"{shown(angle + side)} must be at most {limit} degrees")
    return -degrees if side in "SW" else degrees


def length_in(text: str) -> float:
    """km."""
    found = re.fullmatch(rf"({_NUMBER}) ?(?:NM)?", text.strip().upper().replace(",", "."))
    if not found or not 0 < float(found[1]) <= LONGEST_RADIUS:
        raise InputError(f"{shown(text)} must be a number of nautical miles, above 0 and at most {LONGEST_RADIUS:,}")
    return float(found[1]) * NAUTICAL_MILE


def radius_and_bearings_in(text: str) -> tuple[float, float, float]:
    found = re.fullmatch(rf"([^,]+), ?({_NUMBER}) ?, ?({_NUMBER})", text)
    if not found or max(abs(float(found[2])), abs(float(found[3]))) > 360:
        raise InputError(f"{shown(text)} must be a radius and two bearings of at most 360 degrees, like 10,270,290")
    return length_in(found[1]), float(found[2]), float(found[3])
