"""What every reader of airspace gives: zones as they are published, and what it could not make a zone of."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from deap_msr.errors import InputError, shown
from deap_msr.model.geometry import LatLon
from deap_msr.model.periods import Period


class Disc(NamedTuple):
    centre: LatLon
    radius: float
    """km."""


class Zone(NamedTuple):
    """Rings and lines are rows of longitude and latitude on WGS 84. A longitude may run past 180, up to 360."""

    place: str
    """In its file, like "placemark 3"."""
    name: str = ""
    rings: Sequence[np.ndarray] = ()
    """Outer and inner ones alike, in any order. They need not end where they begin, and may be walls or cross."""
    lines: Sequence[np.ndarray] = ()
    """They close what they enclose, alone or together."""
    discs: Sequence[Disc] = ()
    floor: float = 0.0
    """The lowest that it may begin, in metres. An unknown floor is the surface."""
    periods: tuple[Period, ...] = ()
    """Without any, it is always active."""
    keeps_in: bool = False
    """An inclusion fence: what is closed is its outside."""

    @property
    def title(self) -> str:
        return titled(self.place, self.name)


@dataclass
class Findings:
    """Of one file."""

    zones: list[Zone] = field(default_factory=list)
    left_out: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """Titles by the reason, which completes "left out, as ...", like "a point has no area"."""
    doubts: list[str] = field(default_factory=list)
    """Warnings about the file as a whole."""
    errors: list[str] = field(default_factory=list)

    def leave_out(self, place: str, name: str, reason: str) -> None:
        self.left_out[reason].append(titled(place, name))

    @contextmanager
    def noting_errors(self, place: str, name: str = "") -> Iterator[None]:
        """Reading goes on after a bad zone, so that all of a file's errors are listed at once."""
        try:
            yield
        except InputError as error:
            self.errors.append(f"{titled(place, name)}: {error}")


def titled(place: str, name: str) -> str:
    return f"{place} ({shown(name)})" if name else place
