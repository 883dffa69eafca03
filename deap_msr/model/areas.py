"""Storms and closed airspace, and when something that moves is inside them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from deap_msr.model.geometry import LatLon, Point, Position, as_array, between, offsets, rough_distances

if TYPE_CHECKING:
    import shapely

GRAZE = 5e-4
"""km. Touching an area is allowed, and this little past its edge counts as touching."""
KM_PER_DEGREE = 111.0
GALE = 34
WINDS = (GALE, 50, 64)
"""The wind speeds, in knots, whose radii storm reports give."""

Spell = tuple[float, float]
"""From one time to another."""


class Trail(NamedTuple):
    """Where something is at rising times, so close together that it moves evenly between them."""

    times: np.ndarray
    positions: np.ndarray


class Circle(NamedTuple):
    time: float
    position: Position
    radius: float
    radius_50kt: float | None = None
    radius_64kt: float | None = None
    """A storm's stronger winds, where they are known."""

    def radius_of(self, knots: int) -> float | None:
        return dict(zip(WINDS, self[2:], strict=True))[knots]


class Avoidance(NamedTuple):
    """Which of a storm's winds are closed, with a margin of km that grows by km/h of lead time."""

    knots: int
    margin: float
    margin_growth: float


@dataclass(frozen=True)
class Round:
    """A circle that is linear between the entries of its track, and constant outside them. One entry is at rest."""

    track: tuple[Circle, ...]
    name: str = ""
    avoids: Avoidance | None = None
    """Set if the area was made from a storm, so that a newer report can replace it."""

    @cached_property
    def moves(self) -> bool:
        return len({circle[1:3] for circle in self.track}) > 1

    @cached_property
    def times(self) -> np.ndarray:
        return np.array([circle.time for circle in self.track])

    @property
    def geographic(self) -> bool:
        return isinstance(self.track[0].position, LatLon)

    def at(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Centres and radii."""
        rows = as_array([circle.position for circle in self.track])
        radii = np.interp(times, self.times, [circle.radius for circle in self.track])
        return between(times, self.times, rows, self.geographic), radii

    def spells(self, trail: Trail) -> list[Spell]:
        """When the trail is inside."""
        knots = self.times[(self.times > trail.times[0]) & (self.times < trail.times[-1])]
        times = np.sort(np.append(trail.times, knots))
        points = between(times, *trail, self.geographic) if len(knots) else trail.positions
        centres, radii = self.at(times)
        room = rough_distances(centres, points, self.geographic) * 0.99 - radii
        steps = sum(rough_distances(rows[:-1], rows[1:], self.geographic) for rows in (points, centres))
        near = np.flatnonzero(np.minimum(room[:-1], room[1:]) < steps + np.abs(np.diff(radii)))
        if not len(near):
            return []
        first, second = (offsets(centres[rows], points[rows], self.geographic) for rows in (near, near + 1))
        inner = np.maximum(0, radii - GRAZE)
        shares = _shares_within(first, second - first, inner[near], inner[near + 1] - inner[near])
        return _joined(times[near, None] + shares * np.diff(times)[near, None], shares[:, 1] > shares[:, 0])


@dataclass(frozen=True)
class Polygon:
    """Its edges are straight in x and y, or in longitude and latitude."""

    corners: tuple[Position, ...]
    name: str = ""

    moves = False

    @property
    def geographic(self) -> bool:
        return isinstance(self.corners[0], LatLon)

    @cached_property
    def shape(self) -> "shapely.Polygon":
        """In x and y, or in longitude, unbroken at the 180th meridian, and latitude."""
        import shapely

        rows = as_array(self.corners)
        if self.geographic:
            rows = np.column_stack([np.unwrap(rows[:, 1], period=360), rows[:, 0]])
        return shapely.Polygon(rows)

    @cached_property
    def _inner(self) -> "shapely.Geometry":
        import shapely

        inner = self.shape.buffer(-GRAZE / (KM_PER_DEGREE if self.geographic else 1))
        shapely.prepare(inner)
        return inner

    def outline(self, spacing: float) -> np.ndarray:
        """A closed ring of positions; on the globe they are at most `spacing` km apart."""
        if not self.geographic:
            return np.array(self.shape.exterior.coords)
        lon, lat = np.array(self.shape.exterior.segmentize(spacing / KM_PER_DEGREE).coords).T
        return np.column_stack([lat, (lon + 180) % 360 - 180])

    def spells(self, trail: Trail) -> list[Spell]:
        """When the trail is inside."""
        import shapely

        west, south, east, north = self.shape.bounds
        starts, ends = trail.positions[:-1], trail.positions[1:]
        if self.geographic:
            middle = (west + east) / 2
            lon = (starts[:, 1] - middle + 180) % 360 - 180 + middle
            step = (ends[:, 1] - starts[:, 1] + 180) % 360 - 180
            starts, ends = np.column_stack([lon, starts[:, 0]]), np.column_stack([lon + step, ends[:, 0]])
        overlaps = (np.maximum(starts, ends) >= (west, south)) & (np.minimum(starts, ends) <= (east, north))
        near = np.flatnonzero(overlaps.all(axis=1))
        still = (starts[near] == ends[near]).all(axis=1)
        pieces = shapely.linestrings(np.stack([starts[near], ends[near]], axis=1))
        pieces[still] = shapely.points(starts[near][still])
        touching = shapely.intersects(self._inner, pieces)
        found = []
        for row, piece in zip(near[touching], pieces[touching], strict=True):
            shares = [np.array([0.0, 1.0])]
            if piece.length and not self._inner.contains(piece):
                parts = shapely.get_parts(piece.intersection(self._inner))
                gaps = [np.hypot(*(shapely.get_coordinates(part) - starts[row]).T) for part in parts if part.length]
                shares = [np.array([gap.min(), gap.max()]) / piece.length for gap in gaps]
            found += [trail.times[row] + share * (trail.times[row + 1] - trail.times[row]) for share in shares]
        return _joined(np.array(sorted(found, key=tuple)).reshape(-1, 2), np.ones(len(found), bool))


Area = Round | Polygon


@dataclass(frozen=True)
class Storm:
    position: Position
    radius: float
    """Of its gales, at time 0 like the position."""
    name: str = ""
    radius_50kt: float | None = None
    radius_64kt: float | None = None
    track: tuple[Circle, ...] = ()
    issued: float = 0.0
    """When its forecast was made, in hours after time 0."""
    reported: float | None = None
    """The time of the report that it comes from, in seconds since 1970."""

    def winds(self, knots: int = GALE) -> Round | None:
        """Where it blows at least that hard; None if the storm's report does not say."""
        track = self.track or (Circle(0.0, self.position, self.radius, self.radius_50kt, self.radius_64kt),)
        if all(circle.radius_of(knots) is None for circle in track):
            return None
        return Round(tuple(Circle(*circle[:2], circle.radius_of(knots) or 0.0) for circle in track), self.name)


def circle_at(track: Sequence[Circle], time: float) -> Circle:
    """The track's state at `time`, to the millimetre."""
    times, geographic = np.array([circle.time for circle in track]), isinstance(track[0].position, LatLon)
    row = between(np.array([time]), times, as_array([circle.position for circle in track]), geographic)[0]

    def radius(knots: int) -> float | None:
        radii = [circle.radius_of(knots) for circle in track]
        known = any(value is not None for value in radii)
        return round(float(np.interp(time, times, [value or 0 for value in radii])), 6) if known else None

    position = (LatLon if geographic else Point)(*row.round(9).tolist())
    return Circle(time, position, radius(GALE) or 0.0, radius(50), radius(64))


def area_title(area: Area, number: int) -> str:
    return f"no-fly area {area.name!r}" if area.name else f"no-fly area {number}"


def _shares_within(start: np.ndarray, step: np.ndarray, radius: np.ndarray, growth: np.ndarray) -> np.ndarray:
    """For each piece, the shares s from 0 to 1 between which |start + s step| < radius + s growth."""
    a, b = (step**2).sum(axis=1) - growth**2, (start * step).sum(axis=1) - radius * growth
    c = (start**2).sum(axis=1) - radius**2
    with np.errstate(all="ignore"):
        q = -(b + np.copysign(np.sqrt(b * b - a * c), b))
        roots = np.nan_to_num(np.column_stack([q / a, c / q]), nan=0.0).clip(0, 1)
    cuts = np.column_stack([np.zeros(len(a)), np.sort(roots, axis=1), np.ones(len(a))])
    middles = (cuts[:, :-1] + cuts[:, 1:]) / 2
    inside = (a[:, None] * middles**2 + 2 * b[:, None] * middles + c[:, None] < 0) & (np.diff(cuts) > 0)
    return np.column_stack(
        [np.where(inside, cuts[:, :-1], 1).min(axis=1), np.where(inside, cuts[:, 1:], 0).max(axis=1)]
    )


def _joined(spans: np.ndarray, kept: np.ndarray) -> list[Spell]:
    spells: list[Spell] = []
    for begin, end in spans[kept].tolist():
        if spells and begin <= spells[-1][1] + 1e-7:
            spells[-1] = (spells[-1][0], max(end, spells[-1][1]))
        else:
            spells.append((begin, end))
    return spells
