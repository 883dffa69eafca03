"""What every source of storms yields."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from deap_msr.errors import InputError, shown
from deap_msr.files.positions import latitude, longitude
from deap_msr.model.areas import WINDS, Circle, Quadrants
from deap_msr.model.geometry import LatLon
from deap_msr.model.units import NAUTICAL_MILE, number

HOUR = 3600
QUARTER, HALF = 90, 180
QUADRANT_CENTRES = (45, 135, 225, 315)
COMPASS_STEP = 45
"""Degrees between the eight sides that reports name."""
THRESHOLDS = {34: 34, 35: 34, 50: 50, 64: 64, 65: 64}
"""The winds that reports give radii for, and ours. Older ones round to 5 kt."""
_BASINS = {"W": "WP", "A": "IO", "B": "IO", "S": "SH", "P": "SH", "E": "EP", "C": "CP", "L": "AL"}
_NHC_BASINS = ("AL", "EP", "CP")


class Sounding(NamedTuple):
    """A storm at one moment, as a report gives it."""

    time: float
    """Seconds since 1970."""
    position: LatLon
    strongest: float
    """Sustained knots; 0 if not given."""
    radii: Mapping[int, Quadrants]
    """In km, for each wind speed."""


class StormReport(NamedTuple):
    storm: str
    """Equal for reports on one storm."""
    name: str
    issued: float | None
    """When a forecast was made; None for a best track."""
    track: Sequence[Circle]
    """In time order, with times in seconds since 1970. An advisory that names no date has one entry, at NaN."""
    taken: str = ""
    """Which part of its file this is, where that was a choice."""


class Sector(NamedTuple):
    """One radius of a report, and the side of the storm that it is for."""

    miles: str
    toward: float | None = None
    """Degrees true. None stands for all sides that have no radius of their own."""
    width: float = QUARTER


def storm_id(basin: str, serial: str, moment: float) -> str:
    """The same in every format. `basin` is ATCF's two letters, or JTWC's one.

    Only NHC's ids have a year: JTWC's southern season runs over New Year.

    >>> storm_id("E", "14", 0), storm_id("P", "07", 0), storm_id("SH", "7", 0)
    ('EP141970', 'SH07', 'SH07')
    """
    basin = _BASINS.get(basin, basin)
    year = np.datetime64(int(moment), "s").astype("datetime64[Y]") if basin in _NHC_BASINS else ""
    return f"{basin}{serial:0>2}{year}"


def in_tenths(lat: str, lon: str) -> list[str]:
    """
    >>> in_tenths("265N", "5W")
    ['26.5N', '0.5W']
    """
    tenths = [re.fullmatch(r"(\d*)(\d)([NSEW])", angle) for angle in (lat, lon)]
    if not all(tenths):
        raise InputError(f"{shown([lat, lon])} must be a position in tenths of a degree, like 265N, 915W")
    return [f"{match[1] or 0}.{match[2]}{match[3]}" for match in tenths if match]


def position_of(lat: str, lon: str) -> LatLon:
    """NHC writes half a degree as ".5W"."""
    return LatLon(latitude(re.sub(r"^\.", "0.", lat)), longitude(re.sub(r"^\.", "0.", lon)))


def by_quadrant(sectors: Iterable[Sector]) -> Quadrants:
    """
    >>> by_quadrant([Sector("100", toward=0, width=180), Sector("50")])
    (185.2, 92.6, 92.6, 185.2)
    """
    radii = [(sector, round(max(0.0, number(sector.miles or 0)) * NAUTICAL_MILE, 6)) for sector in sectors]
    elsewhere = max((radius for sector, radius in radii if sector.toward is None), default=0.0)
    return tuple(
        max((radius for sector, radius in radii if _takes_in(sector, centre)), default=elsewhere)
        for centre in QUADRANT_CENTRES
    )


def _takes_in(sector: Sector, bearing: float) -> bool:
    return sector.toward is not None and abs(math.remainder(bearing - sector.toward, 360)) <= sector.width / 2


def clockwise(miles: Iterable[str], first: float = QUADRANT_CENTRES[0], width: float = QUARTER) -> Quadrants:
    """From the radii of sectors that follow one another."""
    return by_quadrant(Sector(one, first + width * index, width) for index, one in enumerate(miles))


def circles(soundings: Sequence[Sounding]) -> list[Circle]:
    track = []
    for one, *quadrants in zip(soundings, *(_radii_of(knots, soundings) for knots in WINDS), strict=True):
        gales, strong, strongest = (radii and radii[0] for radii in quadrants)
        peak = round(one.strongest * NAUTICAL_MILE, 6) if one.strongest > 0 else None
        sides = tuple(radii[1:] if radii and radii[0] else None for radii in quadrants)
        track.append(
            Circle(one.time, one.position, gales or 0.0, strong, strongest, peak, sides if any(sides) else None)
        )
    return track


def _radii_of(knots: int, soundings: Sequence[Sounding]) -> Sequence[tuple[float, ...] | None]:
    """For each sounding, the largest radius of that wind and then its quadrants; None if the report never says.

    Where the wind is strong enough but has no radius, as in a landfall row, it takes one from the rows around.
    """
    times = np.array([one.time for one in soundings])
    quadrants = np.array([one.radii.get(knots, (0.0,) * 4) for one in soundings])
    radii = np.column_stack([quadrants.max(axis=1), quadrants])
    given = radii[:, 0] > 0
    missing = ~given & np.array([one.strongest >= knots for one in soundings])
    if missing.any() and not given.any():
        return [None] * len(soundings)
    for column in radii.T if missing.any() else ():
        column[missing] = np.interp(times[missing], times[given], column[given]).round(6)
    return list(map(tuple, radii.tolist()))
