"""Airspace that is closed only higher up or at other times, and the edge of what is known of a large file."""

from dataclasses import dataclass
from typing import NamedTuple

from deap_msr.model.areas import Area, Polygon
from deap_msr.model.periods import Period

HEADROOM = 50.0
"""Metres by which a floor must clear a UAV, for the errors of its barometer and a station above the sea."""


class Terms(NamedTuple):
    """From what height, and when, an area is closed."""

    floor: float = 0.0
    """Metres."""
    periods: tuple[Period, ...] = ()
    """Without any, it is always active."""

    def is_above(self, height: float) -> bool:
        return self.floor > height + HEADROOM

    def is_inactive(self, start: float | None, begin: float, end: float) -> bool:
        """Between these hours after `start`. Where the date is unknown, any period may be now."""
        if start is None or not self.periods:
            return False
        return not any(period.overlaps(start, begin, end) for period in self.periods)


@dataclass(frozen=True)
class OpenArea:
    area: Area
    terms: Terms

    @property
    def title(self) -> str:
        return repr(self.area.name) if self.area.name else "an area without a name"


def edge_of(kept: Polygon) -> list[Polygon]:
    """Closed areas that keep routes inside the part of a file that was kept. Beyond it anything may be closed."""
    from deap_msr.model.shapes import band_round, corners_of  # shapely is slow to import.

    name = f"beyond what was kept of {kept.source}"
    return [Polygon(tuple(corners_of(piece)), name) for piece in band_round(kept.shape)]
