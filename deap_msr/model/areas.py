"""Storms and closed airspace, and when something that moves is inside them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from deap_msr.model.boxes import Boxes
from deap_msr.model.geometry import (
    EARTH_RADIUS,
    ROUGH_SHARE,
    LatLon,
    Position,
    as_array,
    as_positions,
    circle,
    line,
    offsets,
    rough_distances,
)
from deap_msr.model.pieces import Pieces
from deap_msr.model.track import Trail

if TYPE_CHECKING:
    import shapely

    from deap_msr.model.environment import Wind

GRAZE = 5e-4
"""km. Touching an area is allowed, and this little past its edge counts as touching."""
KM_PER_DEGREE = 111.0
GALE = 34
WINDS = (GALE, 50, 64)
"""The wind speeds, in knots, whose radii storm reports give."""
OUTLINE_CORNERS = 120
OUTLINE_SPACING = 25.0
"""km between the points of a polygon's outline, so that its edges keep their shape on any map."""

Spell = tuple[float, float]
"""From one time to another."""
Quadrants = tuple[float, ...]
"""The radius of one wind speed to the north-east, south-east, south-west and north-west."""


class Circle(NamedTuple):
    time: float
    position: Position
    radius: float
    radius_50kt: float | None = None
    radius_64kt: float | None = None
    """A storm's stronger winds, where they are known."""
    peak_wind: float | None = None
    quadrants: tuple[Quadrants | None, ...] | None = None
    """For each of `WINDS`. Only a storm's own wind needs these two."""

    def radius_of(self, knots: int) -> float | None:
        return (self.radius, self.radius_50kt, self.radius_64kt)[WINDS.index(knots)]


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
    source: str = ""
    """If it was chosen from a file that is too large, the name under which `Scenario.kept_airspace` has that."""

    @cached_property
    def moves(self) -> bool:
        """Whether its centre or its radius ever changes."""
        return len({(entry.position, entry.radius) for entry in self.track}) > 1

    @cached_property
    def trail(self) -> Trail:
        return _trail_through(self.track, GALE)

    @property
    def geographic(self) -> bool:
        return self.trail.geographic

    def outline_at(self, time: float) -> np.ndarray:
        """A closed ring of positions."""
        then = circle_at(self.track, time)
        return circle(then.position, then.radius, OUTLINE_CORNERS)

    @cached_property
    def box(self) -> Boxes:
        """Holds it at any time."""
        return self.box_during(-math.inf, math.inf)

    def depth_of(self, position: Position) -> float:
        """km for which all round a place is surely inside, at any time. At most 0 if the place itself may not be."""
        return 0.0 if self.moves else self.track[0].radius - line(self.track[0].position, position)[0]

    def box_during(self, begin: float, end: float) -> Boxes:
        known = self.trail.times
        times = np.clip([begin, *self.trail.bends_between(begin, end), end], known[0], known[-1])
        centres = self.trail.positions_at(times)
        return (
            Boxes.of_ways(centres[:-1], centres[1:], self.geographic).merged().grown(self.trail.radii_at(times).max())
        )

    def spells(self, trail: Trail) -> list[Spell]:
        """When the trail is inside."""
        _, spans = self.spans(Pieces.of([trail]))
        return joined_spells(spans)

    def spans(self, pieces: Pieces) -> tuple[np.ndarray, np.ndarray]:
        """For each stretch of a piece that is inside: its owner, and a row of the times at which it begins and ends."""
        pieces = pieces.cut_at(self.trail.times)
        centres = self.trail.positions_at(pieces.times.ravel()).reshape(pieces.positions.shape)
        radii = self.trail.radii_at(pieces.times.ravel()).reshape(pieces.times.shape)
        near = np.flatnonzero(self._may_close_the_gap(pieces.positions, centres, radii))
        if not len(near):
            return near, np.empty((0, 2))
        pieces, inner = pieces.only(near), np.maximum(0, radii[:, near] - GRAZE)
        starts, ends = map(partial(offsets, geographic=self.geographic), centres[:, near], pieces.positions)
        shares = shares_within(starts, ends - starts, inner[0], inner[1] - inner[0])
        spans = pieces.times[0, :, None] + shares * (pieces.times[1] - pieces.times[0])[:, None]
        is_inside = shares[:, 1] > shares[:, 0]
        return pieces.owners[is_inside], spans[is_inside]

    def _may_close_the_gap(self, points: np.ndarray, centres: np.ndarray, radii: np.ndarray) -> np.ndarray:
        """For each piece. Each argument has a row for the starts, and one for the ends."""
        apart = partial(rough_distances, geographic=self.geographic)
        gaps = np.array(list(map(apart, centres, points))) * ROUGH_SHARE - radii
        travelled = apart(*points) + apart(*centres)
        return gaps.min(axis=0) < travelled + np.abs(radii[1] - radii[0])


@dataclass(frozen=True)
class Polygon:
    """Its edges are straight in x and y, or in longitude and latitude."""

    corners: tuple[Position, ...]
    name: str = ""
    source: str = ""
    """As in a `Round`."""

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
    def box(self) -> Boxes:
        west, south, east, north = self.shape.bounds
        if not self.geographic:
            return Boxes.of_ways(np.array([[west, south]]), np.array([[east, north]]), geographic=False)
        middle = np.array([[south + north, west + east]]) / 2
        # No degree is longer than one of a great circle.
        to_a_corner = EARTH_RADIUS * math.radians(math.hypot(north - south, east - west)) / 2
        return Boxes.of_places(middle, geographic=True).grown(to_a_corner)

    def depth_of(self, position: Position) -> float:
        """As of a `Round`."""
        import shapely

        west, south, east, north = self.shape.bounds
        place, least_km = shapely.Point(position), 1.0
        if self.geographic:
            middle = (west + east) / 2
            place = shapely.Point(middle + math.remainder(position[1] - middle, 360), position[0])
            least_km = ROUGH_SHARE * KM_PER_DEGREE * math.cos(math.radians(max(-south, north)))
        return least_km * self.shape.exterior.distance(place) if self.shape.contains(place) else 0.0

    @cached_property
    def _inner(self) -> "shapely.Geometry":
        import shapely

        inner = self.shape.buffer(-GRAZE / (KM_PER_DEGREE if self.geographic else 1))
        shapely.prepare(inner)
        return inner

    def outline_at(self, time: float) -> np.ndarray:
        return self.outline(OUTLINE_SPACING)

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
        if not len(near):
            return []
        still = (starts[near] == ends[near]).all(axis=1)
        pieces = shapely.linestrings(np.stack([starts[near], ends[near]], axis=1))
        pieces[still] = shapely.points(starts[near][still])
        touching = shapely.intersects(self._inner, pieces)
        rows, pieces = near[touching], pieces[touching]
        is_within = (shapely.length(pieces) == 0) | shapely.contains(self._inner, pieces)
        shares = [(row, 0.0, 1.0) for row in rows[is_within]]
        for row, piece in zip(rows[~is_within], pieces[~is_within], strict=True):
            parts = shapely.get_parts(piece.intersection(self._inner))
            gaps = [np.hypot(*(shapely.get_coordinates(part) - starts[row]).T) for part in parts if part.length]
            shares += [(row, gap.min() / piece.length, gap.max() / piece.length) for gap in gaps]
        spans = []
        for row, *ends_inside in shares:
            begin, end = trail.times[row : row + 2].tolist()
            spans.append([begin + share * (end - begin) for share in ends_inside])
        return joined_spells(np.array(sorted(spans)).reshape(-1, 2))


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
    peak_wind: float | None = None
    quadrants: tuple[Quadrants | None, ...] | None = None
    """As in a `Circle`. They stand for the entries of its track that have none."""
    ambient: "Wind | None" = None
    """The uniform wind that its own was blended with, so that a newer report can replace it."""

    @property
    def now(self) -> Circle:
        return Circle(
            0.0, self.position, self.radius, self.radius_50kt, self.radius_64kt, self.peak_wind, self.quadrants
        )

    def winds(self, knots: int = GALE) -> Round | None:
        """Where it blows at least that hard; None if the storm's report does not say."""
        if knots not in self._winds:
            self._winds[knots] = self._round_of(knots)
        return self._winds[knots]

    @cached_property
    def _winds(self) -> dict[int, Round | None]:
        """Those that were asked for."""
        return {}

    def _round_of(self, knots: int) -> Round | None:
        track = self.track or (self.now,)
        if not _knows(track, knots):
            return None
        entries = (Circle(entry.time, entry.position, entry.radius_of(knots) or 0.0) for entry in track)
        return Round(tuple(entries), self.name)


def circle_at(track: Sequence[Circle], time: float) -> Circle:
    """The track's state at `time`, to the millimetre."""

    def radius(knots: int) -> float | None:
        return round(_trail_through(track, knots).radius_at(time), 6) if _knows(track, knots) else None

    trail = _trail_through(track, GALE)
    (position,) = as_positions(trail.positions_at(np.array([time])).round(9), trail.geographic)
    return Circle(time, position, radius(GALE) or 0.0, radius(50), radius(64))


def _knows(track: Sequence[Circle], knots: int) -> bool:
    return any(entry.radius_of(knots) is not None for entry in track)


def _trail_through(track: Sequence[Circle], knots: int) -> Trail:
    return Trail(
        times=np.array([entry.time for entry in track]),
        positions=as_array([entry.position for entry in track]),
        geographic=isinstance(track[0].position, LatLon),
        radii=np.array([entry.radius_of(knots) or 0.0 for entry in track]),
    )


def area_title(area: Area, number: int) -> str:
    return f"no-fly area {area.name!r}" if area.name else f"no-fly area {number}"


def shares_within(start: np.ndarray, step: np.ndarray, radius: np.ndarray, growth: np.ndarray) -> np.ndarray:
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


def joined_spells(spans: np.ndarray) -> list[Spell]:
    """`spans` are rows of a beginning and an end, earliest first."""
    spells: list[Spell] = []
    for begin, end in spans.tolist():
        if spells and begin <= spells[-1][1] + 1e-7:
            spells[-1] = (spells[-1][0], max(end, spells[-1][1]))
        else:
            spells.append((begin, end))
    return spells
