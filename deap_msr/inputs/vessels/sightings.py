"""What every source of vessels yields, and the latest-fix rule that AIS logs share."""

import logging
import math
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from deap_msr.errors import InputError, counted
from deap_msr.files.text import LONGEST_LABEL, printable
from deap_msr.files.times import show_time
from deap_msr.model.geometry import LatLon, Position
from deap_msr.model.units import NAUTICAL_MILE

BEACON_PREFIXES = ("970", "972", "974")
UNKNOWN_COURSE, UNKNOWN_SPEED = 360, 102.25

log = logging.getLogger(__name__)


class Sighting(NamedTuple):
    id: str
    position: Position
    name: str = ""
    mmsi: str = ""
    time: float | None = None
    details: Mapping[str, Any] | None = None
    """Further keys of a vessel in the scenario file."""
    course: float | None = None
    speed: float | None = None
    logged: bool = False
    """Whether it comes from a log, not from a person's list."""
    nautical: bool = False
    """Whether that person wrote nautical units."""

    @property
    def is_beacon(self) -> bool:
        digits = self.mmsi or self.id
        return len(digits) == 9 and digits.isdigit() and digits.startswith(BEACON_PREFIXES)

    def entry(self) -> dict[str, Any]:
        urgency = {"urgent": True} if self.is_beacon else {}
        return {"id": self.id, "name": self.name or None, **self.position._asdict(), **urgency, **(self.details or {})}


class LatestFixes:
    """Keeps one fix for each ship, so memory does not grow with the log."""

    def __init__(self, at: float | None) -> None:
        self._at = math.inf if at is None else at
        self._fixes: dict[int, tuple[float, float, float, bool, float | None, float | None]] = {}
        self._names: dict[int, str] = {}
        self._skipped: Counter[str] = Counter()
        self._first_skipped: dict[str, int] = {}
        self._clock = -math.inf
        self._later = 0

    def skip(self, line: int, cause: str) -> None:
        self._skipped[cause] += 1
        self._first_skipped.setdefault(cause, line)

    def name(self, mmsi: int, name: str) -> None:
        self._names[mmsi] = name

    def add(
        self,
        line: int,
        mmsi: int,
        time: float | None,
        lat: float,
        lon: float,
        course: float | None = None,
        knots: float | None = None,
    ) -> None:
        if not (-90 <= lat <= 90 and -180 <= lon <= 180):
            self.skip(line, "without a position")
        elif not 0 < mmsi < 10**9:
            self.skip(line, "without a valid MMSI")
        elif time is None and self._at < math.inf:
            self.skip(line, "without a time to compare with --at")
        elif time is not None and time > self._at:
            self._later += 1
        else:
            # A fix without a time ranks with the line before it.
            self._clock = rank = self._clock if time is None else time
            known = self._fixes.get(mmsi)
            if known is None or rank >= known[0]:
                self._fixes[mmsi] = (rank, lat, lon, time is not None, course, knots)

    def sightings(self, path: Path) -> list[Sighting]:
        causes = [
            f"{n:,} {cause} (first: line {self._first_skipped[cause]})" for cause, n in self._skipped.most_common()
        ]
        skipped = f"skipped {counted(self._skipped.total(), 'line')}: {'; '.join(causes)}" if causes else ""
        later = f"passed over {self._later:,} of its fixes, later than {show_time(self._at)}" if self._later else ""
        if not self._fixes:
            raise InputError("; ".join(filter(None, ("holds no usable ship position", later, skipped))))
        if skipped:
            log.warning("%s: %s.", path, skipped)
        if later:
            log.info("%s: %s.", path, later)
        found = []
        while self._fixes:
            mmsi, (time, lat, lon, timed, course, knots) = self._fixes.popitem()
            name = printable(self._names.get(mmsi, ""))[:LONGEST_LABEL]
            course = course if course is not None and 0 <= course < UNKNOWN_COURSE else None
            speed = knots * NAUTICAL_MILE if knots is not None and 0 <= knots < UNKNOWN_SPEED else None
            found.append(
                Sighting(str(mmsi), LatLon(lat, lon), name, "", time if timed else None, None, course, speed, True)
            )
        return found[::-1]
