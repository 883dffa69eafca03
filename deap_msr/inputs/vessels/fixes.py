"""The latest good fix of each ship in a log."""

import logging
import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from deap_msr.errors import InputError, counted, listed
from deap_msr.files.text import LONGEST_LABEL, printable
from deap_msr.files.times import show_time
from deap_msr.inputs.vessels.beacons import Beacon, is_beacon
from deap_msr.inputs.vessels.motion_columns import MotionColumns, Stated
from deap_msr.inputs.vessels.motions import Motion, read_motions
from deap_msr.inputs.vessels.sightings import Sighting
from deap_msr.model.areas import KM_PER_DEGREE
from deap_msr.model.geometry import LatLon
from deap_msr.model.units import NAUTICAL_MILE

FASTEST, SCATTER = 100 * NAUTICAL_MILE / 3600, 2.0
"""km/s and km. A fix that is farther from the one before is a jump."""
CONFIRMING, MOST_TRACKS = 3, 3
COARSE_HANDICAP, COARSE_ROUNDING = 180, 0.3
"""Seconds by which a coarse fix must be newer than a precise one, and the km that its rounding may explain."""
UNTRUSTED = -math.inf
"""The time of a fix whose own is damaged. It counts only if its ship has no other."""

Ship = int | str

log = logging.getLogger(__name__)


class Report(NamedTuple):
    line: int
    time: float | None
    lat: float
    lon: float
    motion: tuple[object, ...] = ("", "")
    """Its course, speed and perhaps heading as they came. Only those of a latest fix are ever read."""
    status: int | None = None
    coarse: bool = False


Track = tuple[int, float, Report]
"""Fixes that agree with each other: how many, and the rank in time of the newest, and that one."""


class LatestFixes:
    """Memory grows with the ships, and not with the log."""

    def __init__(self, at: float | None) -> None:
        self._at = math.inf if at is None else at
        self._tracks: dict[Ship, tuple[Track, ...]] = {}
        self._names: dict[Ship, str] = {}
        self._beacons: defaultdict[Ship, Beacon] = defaultdict(Beacon)
        self._heard: dict[Ship, str] = {}
        self._skipped: Counter[str] = Counter()
        self._first_skipped: dict[str, int] = {}
        self._clock = -math.inf
        self._later = 0

    def skip(self, line: int, cause: str, ship: Ship | None = None) -> None:
        self._skipped[cause] += 1
        self._first_skipped.setdefault(cause, line)
        if ship is not None:
            self._heard.setdefault(ship, cause)

    def name(self, ship: Ship, name: str) -> None:
        self._names[ship] = name

    def text(self, ship: Ship, time: float | None, text: str) -> None:
        """A safety message."""
        if is_beacon(ship) and (rank := self._rank(ship, time)) is not None:
            self._beacons[ship].said(rank, text.upper())
            self._heard.setdefault(ship, "without a position")

    def add(self, ship: Ship, report: Report) -> None:
        line, time, lat, lon, _, status, coarse = report
        unusual = isinstance(ship, int) and not 200_000_000 <= ship < 970_000_000
        if unusual and (cause := _no_ship(int(ship))):
            return self.skip(line, cause)
        if (rank := self._rank(ship, time)) is None:
            return None
        if unusual and is_beacon(ship):
            self._beacons[ship].reported(rank, status)
        if not (-90 <= lat <= 90 and -180 <= lon <= 180):
            return self.skip(line, "without a position", ship)
        if abs(lat) + abs(lon) < 1e-3:
            return self.skip(line, "at 0, 0", ship)
        rank -= COARSE_HANDICAP * (coarse and time is not None)
        self._tracks[ship] = self._extended(self._tracks.get(ship, ()), rank, report)
        return None

    def _rank(self, ship: Ship, time: float | None) -> float | None:
        """A line without a time ranks with the one before it. None if it is later than the start."""
        if time == UNTRUSTED:
            return time
        self._clock = rank = self._clock if time is None else time
        if rank <= self._at:
            return rank
        self._later += 1
        self._heard.setdefault(ship, "only after the start")
        return None

    def _extended(self, tracks: tuple[Track, ...], rank: float, report: Report) -> tuple[Track, ...]:
        """The longest track stays first."""
        for index, (count, newest, last) in enumerate(tracks):
            east = ((report.lon - last.lon + 180) % 360 - 180) * math.cos(math.radians(last.lat))
            km = KM_PER_DEGREE * math.hypot(report.lat - last.lat, east)
            if report.time is None or last.time is None or not km > SCATTER + FASTEST * abs(report.time - last.time):
                no_news = rank < newest or (report.time is None and km < COARSE_ROUNDING)
                if report.coarse and not last.coarse and no_news:
                    self.skip(report.line, "coarser than a fix beside them")
                    return tracks
                track = (count + 1, rank, report) if rank >= newest else (count + 1, newest, last)
                if len(tracks) == 1:
                    return (track,)
                return tuple(sorted((track, *tracks[:index], *tracks[index + 1 :]), key=lambda one: -one[0]))
        return (*tracks[: MOST_TRACKS - 1], (1, rank, report))

    def sightings(self, path: Path, columns: MotionColumns, others: Iterable[Stated] = ()) -> list[Sighting]:
        """`others` are rows that show what the columns hold."""
        self._leave_out_tests(path)
        found, jumps = [], []
        for ship in [ship for ship in self._tracks if ship in self._heard]:
            del self._heard[ship]
        while self._tracks:
            ship, tracks = self._tracks.popitem()
            confirmed = [track for track in tracks if track[0] >= min(CONFIRMING, tracks[0][0])]
            best = max(reversed(confirmed), key=lambda track: track[1])
            found.append((ship, best[2]))
            for track in (track for track in tracks if track is not best):
                self.skip(track[2].line, "with a jump")
                if track[0] >= best[0] or track[1] >= best[1]:
                    jumps.append(f"{ship} (line {best[2].line} is used, not {track[2].line})")
        self._tell(path, bool(found))
        if jumps:
            log.warning("%s: positions jump faster than a ship can go; check %s.", path, listed(reversed(jumps)))
        found.reverse()
        motions = read_motions(path, columns, [_stated(report) for _, report in found], others)
        return [self._sighting(*fix, motion) for fix, motion in zip(found, motions, strict=True)]

    def _leave_out_tests(self, path: Path) -> None:
        if tested := [ship for ship, beacon in self._beacons.items() if beacon.under_test]:
            log.warning("%s: beacons under test are left out: %s.", path, listed(map(str, tested), len(tested)))
        for ship in tested:
            self._tracks.pop(ship, None)
            self._heard.pop(ship, None)

    def _tell(self, path: Path, any_found: bool) -> None:
        causes = [
            f"{n:,} {cause} (first: line {self._first_skipped[cause]})" for cause, n in self._skipped.most_common()
        ]
        skipped = f"skipped {counted(self._skipped.total(), 'line')}: {'; '.join(causes)}" if causes else ""
        later = f"passed over {self._later:,} of its fixes, later than {show_time(self._at)}" if self._later else ""
        for ship in filter(is_beacon, self._heard):
            log.warning("%s: DISTRESS BEACON %s was heard %s, so no UAV is sent to it.", path, ship, self._heard[ship])
        if not any_found:
            raise InputError("; ".join(filter(None, ("holds no usable ship position", later, skipped))))
        if skipped:
            log.warning("%s: %s.", path, skipped)
        if lost := [printable(str(ship))[:40] for ship in self._heard if not is_beacon(ship)]:
            log.warning("%s: no usable fix of %s: %s.", path, counted(len(lost), "ship"), listed(lost))
        if later:
            log.info("%s: %s.", path, later)

    def _sighting(self, ship: Ship, report: Report, motion: Motion) -> Sighting:
        _, time, lat, lon, *_ = report
        return Sighting(
            printable(str(ship))[:LONGEST_LABEL],
            LatLon(lat, lon),
            printable(self._names.get(ship, ""))[:LONGEST_LABEL],
            time=None if time == UNTRUSTED else time,
            course=motion.course,
            speed=motion.speed,
            logged=True,
        )


def _stated(report: Report) -> Stated:
    course, speed, *heading = (str(value).strip() for value in report.motion)
    return Stated(report.line, course, speed, "".join(heading), report.coarse)


def _no_ship(mmsi: int) -> str:
    if not 0 < mmsi < 10**9:
        return "without a valid MMSI"
    if mmsi // 10**6 == 111:
        return "from aircraft"
    return "from aids to navigation" if mmsi >= 990_000_000 else "from coast stations" * (2 * 10**6 <= mmsi < 10**7)
