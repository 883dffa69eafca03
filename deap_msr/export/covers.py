"""The fences that could stand for an area, or for several: from the exact one to the smallest to store."""

import math
from collections.abc import Iterator
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import shapely

from deap_msr.export.boards import MOST_CORNERS, Storage
from deap_msr.export.corridors import Berth, Corridor, Plane
from deap_msr.export.outlines import simpler_outlines
from deap_msr.model.areas import Area, Round
from deap_msr.model.geometry import LatLon, as_array, circle, distances

CIRCLE_CORNERS = 360
SPHERE_ERROR = 0.007
"""ArduPilot measures on a sphere, where a length is up to this share more than on the ellipsoid, or half of it less."""
PADDING, LONGEST_MITRE = 2e-5, 20.0
"""km round a simplified outline, since positions are stored to a centimetre; and how many times that at a corner."""
ARC_PIECES = 64
"""An outline is measured in pieces of at most this share of its length, since its edges are no geodesics."""


class Disc(NamedTuple):
    centre: LatLon
    radius: float
    """km."""


class Fence(NamedTuple):
    """For one cover. It has several polygons only where it had to be cut."""

    polygons: tuple[np.ndarray, ...] = ()
    """Rows of (lat, lon)."""
    discs: tuple[Disc, ...] = ()
    excess: float = 0.0
    """The km² by which it is larger than what it stands for."""

    def size(self, storage: Storage) -> int:
        polygons = sum(storage.polygon + storage.corner * len(corners) for corners in self.polygons)
        return polygons + storage.circle * len(self.discs)


class Cover:
    """A shape in the corridor's plane that is to be fenced. What is slow to find is found only when it is asked for."""

    def __init__(
        self, corridor: Corridor, titles: list[str], shape: shapely.Polygon, exact: Fence | None, berth: Berth | None
    ) -> None:
        self.titles, self.shape, self.exact = titles, shape, exact
        self._corridor, self._berth = corridor, berth

    @cached_property
    def berth(self) -> Berth:
        return self._berth or self._corridor.berth(self.shape)

    @cached_property
    def hull(self) -> shapely.Polygon:
        return self.shape.convex_hull

    def smallest(self, storage: Storage) -> Fence:
        """No polygon is smaller to store than a circle."""
        return self._circle or min(self.choices, key=lambda fence: fence.size(storage))

    def smallest_within(self, share: float, storage: Storage) -> Fence:
        """Of those that are larger than the shape by no more than that share; or else the most exact."""
        most = share * self.shape.area
        if self._circle and self._circle.excess <= most:
            return self._circle
        close = [fence for fence in self.choices if fence.excess <= most] or self.choices[:1]
        return min(close, key=lambda fence: fence.size(storage))

    @cached_property
    def choices(self) -> list[Fence]:
        """One of over `MOST_CORNERS` has to be cut, so it is a choice only where there is no other."""
        if self.exact and self.exact.discs:
            return [self.exact]
        own = shapely.get_coordinates(self.shape)[:-1]
        outlines = [own, *simpler_outlines(self.shape, partial(self._corridor.is_clear, self.berth))]
        storable = [corners for corners in outlines if len(corners) <= MOST_CORNERS] or outlines[-1:]
        fences = [self.exact if self.exact and corners is own else self._polygon(corners) for corners in storable]
        return [*fences, self._circle] if self._circle else fences

    def merged_with(self, other: "Cover") -> "Cover | None":
        """Their hull, or else their union if they overlap. None if the aircraft needs the room between them."""
        berth = self.berth.shared_with(other.berth)
        shape = shapely.GeometryCollection([self.hull, other.hull]).convex_hull
        if not self._is_clear(berth, shape):
            if not self.shape.intersects(other.shape):
                return None
            union = self.shape.union(other.shape)
            if not isinstance(union, shapely.Polygon):  # They only touch.
                return None
            shape = shapely.Polygon(union.exterior)
            if not all(self._is_clear(berth, shapely.Polygon(hole)) for hole in union.interiors):
                return None
        return Cover(self._corridor, [*self.titles, *other.titles], shape, None, berth)

    @cached_property
    def _circle(self) -> Fence | None:
        if self.exact and self.exact.discs:
            return self.exact
        plane = self._corridor.plane
        middle = shapely.minimum_bounding_circle(self.hull).centroid
        (centre,) = _positions(plane.degrees(shapely.get_coordinates(middle)))
        rim = shapely.get_coordinates(self.hull.segmentize(self.hull.length / ARC_PIECES))
        reach = float(distances(centre[None], _positions(plane.degrees(rim)), geographic=True).max())
        disc = Disc(LatLon(*centre.tolist()), reach * (1 + SPHERE_ERROR) + PADDING)
        outline = _outline(plane, disc._replace(radius=disc.radius * (1 + SPHERE_ERROR / 2)))
        if not outline.is_valid or not self._is_clear(self.berth, outline):
            return None
        return Fence(discs=(disc,), excess=outline.area - self.shape.area)

    def _polygon(self, corners: np.ndarray) -> Fence:
        padded = shapely.polygons(corners).buffer(PADDING, join_style="mitre", mitre_limit=LONGEST_MITRE)
        degrees = self._corridor.plane.degrees(shapely.get_coordinates(padded.exterior))
        return Fence(tuple(_stored(shapely.polygons(degrees))), excess=padded.area - self.shape.area)

    def _is_clear(self, berth: Berth, shape: shapely.Polygon) -> bool:
        return bool(self._corridor.is_clear(berth, np.array([shape]))[0])


def cover_of(corridor: Corridor, title: str, area: Area) -> Cover:
    """Of an area that does not move."""
    if isinstance(area, Round):
        disc = Disc(LatLon(*area.track[0].position), area.track[0].radius)
        return Cover(corridor, [title], _outline(corridor.plane, disc), Fence(discs=(disc,)), None)
    rows = as_array(area.corners)
    crosses_180 = np.abs(np.diff(rows[:, 1])).max() > 180
    exact = Fence(tuple(_stored(area.shape)) if crosses_180 else (rows,)) if len(rows) <= MOST_CORNERS else None
    return Cover(corridor, [title], shapely.polygons(corridor.plane.points(rows)), exact, None)


def _outline(plane: Plane, disc: Disc) -> shapely.Polygon:
    """Its sides touch the circle from outside."""
    rim = circle(disc.centre, disc.radius / math.cos(math.pi / CIRCLE_CORNERS), CIRCLE_CORNERS)
    return shapely.polygons(plane.points(rim))


def _stored(shape: shapely.Polygon) -> Iterator[np.ndarray]:
    """A shape in degrees, as polygons that a board can hold.

    ArduPilot compares longitudes as plain numbers: uncut, a polygon over the 180th meridian closes the rest of the way.
    """
    west, south, east, north = shape.bounds
    degrees = shapely.get_coordinates(shape.exterior)[:-1]
    seam = 360 * math.floor((west + 180) / 360) + 180
    if east <= seam and len(degrees) <= MOST_CORNERS:
        yield np.column_stack([degrees[:, 1].clip(-90, 90), degrees[:, 0] - (seam - 180)])
        return
    if east <= seam and east - west < north - south:
        sides = [(west, south, east, (south + north) / 2), (west, (south + north) / 2, east, north)]
    else:
        cut = seam if east > seam else (west + east) / 2
        sides = [(west, south, cut, north), (cut, south, east, north)]
    for part in shapely.get_parts([shape.intersection(shapely.box(*side)) for side in sides]):
        if part.area:
            yield from _stored(part)


def _positions(degrees: np.ndarray) -> np.ndarray:
    return np.column_stack([degrees[:, 1], (degrees[:, 0] + 180) % 360 - 180])
