"""What every source of storms yields."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from deap_msr.model.areas import WINDS, Circle
from deap_msr.model.geometry import LatLon
from deap_msr.model.units import NAUTICAL_MILE, number


class Sounding(NamedTuple):
    """A storm at one moment, as a report gives it."""

    time: float
    """Seconds since 1970."""
    position: LatLon
    strongest: float
    """Sustained knots; 0 if not given."""
    radii: Mapping[int, float]
    """The largest radius in km of each wind speed."""


class StormReport(NamedTuple):
    storm: str
    """Equal for reports on one storm."""
    name: str
    issued: float | None
    """When a forecast was made; None for a best track."""
    track: Sequence[Circle]
    """In time order, with times in seconds since 1970. An advisory that names no date has one entry, at NaN."""


def largest_radius(nautical_miles: Iterable[str]) -> float:
    return round(max([0.0, *(number(miles or 0) for miles in nautical_miles)]) * NAUTICAL_MILE, 6)


def circles(soundings: Sequence[Sounding]) -> list[Circle]:
    """Where the wind is strong enough but has no radius, as in a landfall row, it takes one from the rows around."""
    times, columns = np.array([one.time for one in soundings]), []
    for knots in WINDS:
        radii = np.array([one.radii.get(knots, 0.0) for one in soundings])
        missing = (radii == 0) & np.array([one.strongest >= knots for one in soundings])
        if radii.any():
            radii[missing] = np.interp(times[missing], times[radii > 0], radii[radii > 0]).round(6)
        columns.append([None] * len(radii) if missing.any() and not radii.any() else radii.tolist())
    return [
        Circle(one.time, one.position, gales or 0.0, strong, strongest)
        for one, gales, strong, strongest in zip(soundings, *columns, strict=True)
    ]
