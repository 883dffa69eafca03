"""As much of a large file as the limits allow: first all of it, else what lies round the flights, else that roughly."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import shapely

from deap_msr.errors import InputError, counted
from deap_msr.inputs.airspace.merging import coarsened, merged, touching_groups
from deap_msr.inputs.airspace.patches import CLOSED, Patch, shapes_of
from deap_msr.inputs.airspace.theatre import Theatre
from deap_msr.model.shapes import grown, simple_pieces
from deap_msr.store.area_entries import CORNERS_OF_A_CIRCLE, MAX_CORNERS

MARGINS = (10.0, 20.0, 50.0, 100.0, 200.0, 500.0)
"""km round the flights. The wider, the more room there is for detours and for a replan's news."""
NARROWEST_MARGIN = 2.0
FINE = (0.0, 0.02, 0.06)
"""km by which areas may grow to save corners, before less of the file is kept."""
ROUGH = (0.2, 0.6, 2.0)
"""The same as a last resort."""
MOST_MERGED = 400_000
"""Corners. Merging more takes many seconds."""
PAST_THE_EDGE = 5.0
"""km beyond the part that is kept at which a long area may be cut off."""


class Count(NamedTuple):
    areas: int
    corners: int

    def is_within(self, room: "Count") -> bool:
        return self.areas <= room.areas and self.corners <= room.corners


class Room(NamedTuple):
    """What the limits leave."""

    closed: Count
    open: Count


class Fit(NamedTuple):
    patches: list[Patch]
    region: shapely.Polygon | None
    """What is kept of the file; None for all of it."""
    left_out: int
    """The patches outside the region."""
    growth: float
    """km by which the areas may have grown."""


def fitted(patches: Sequence[Patch], theatre: Theatre, room: Room) -> Fit:
    fitter = _Fitter(patches, theatre, room)
    if _hold(patches, room) and (whole := fitter.within(None, FINE)):
        return whole
    widest = None
    for region in (*theatre.regions(MARGINS, fitter.tree), None):
        if not (fit := fitter.within(region, FINE)):
            break
        if not fit.region:
            return fit
        widest = fit
    narrowest = next(theatre.regions([NARROWEST_MARGIN], fitter.tree), None)
    if fit := widest or fitter.within(narrowest, (*FINE, *ROUGH)):
        return fit
    raise InputError(_too_many(fitter.near(narrowest), room))


class _Fitter:
    def __init__(self, patches: Sequence[Patch], theatre: Theatre, room: Room) -> None:
        self._patches, self._theatre, self._room = patches, theatre, room
        self.tree = shapely.STRtree(shapes_of(patches))

    def near(self, region: shapely.Polygon | None) -> list[Patch]:
        if region is None:
            return list(self._patches)
        return [self._patches[row] for row in sorted(self.tree.query(region, predicate="intersects"))]

    def within(self, region: shapely.Polygon | None, growths: Sequence[float]) -> Fit | None:
        near = self.near(region)
        left_out = len(self._patches) - len(near)
        if region and _count(near).corners > MAX_CORNERS:
            near = list(_cut_to(near, grown(region, PAST_THE_EDGE)))
        elif not left_out:
            region = None
        if _count(near, circle=1).corners > MOST_MERGED:
            return None
        for growth in growths:
            groups = touching_groups(list(coarsened(near, growth, self._theatre.places)) if growth else near)
            if not _hold([group[0] for group in groups], self._room, areas_only=True):
                if growth and growths == FINE:  # So little more will not join enough of them.
                    return None
                continue
            result = [patch for group in groups for patch in merged(group, self._theatre.starts)]
            if _hold(result, self._room):
                return Fit(result, region, left_out, growth)
        return None


def _cut_to(patches: Sequence[Patch], region: shapely.Polygon) -> Iterator[Patch]:
    shapely.prepare(region)
    for patch, is_inside in zip(patches, shapely.covers(region, shapes_of(patches)), strict=True):
        if is_inside or patch.disc:
            yield patch
        else:
            yield from (patch._replace(shape=piece) for piece in simple_pieces(patch.shape & region))


def _count(patches: Sequence[Patch], circle: int = CORNERS_OF_A_CIRCLE) -> Count:
    polygons = [patch for patch in patches if not patch.disc]
    corners = int(shapely.get_num_coordinates(shapes_of(polygons)).sum()) - len(polygons)
    return Count(len(patches), corners + circle * (len(patches) - len(polygons)))


def _hold(patches: Sequence[Patch], room: Room, areas_only: bool = False) -> bool:
    closed = _count([patch for patch in patches if patch.terms == CLOSED])
    others = _count([patch for patch in patches if patch.terms != CLOSED])
    if areas_only:
        return closed.areas <= room.closed.areas and others.areas <= room.open.areas
    return closed.is_within(room.closed) and others.is_within(room.open)


def _too_many(near: Sequence[Patch], room: Room) -> str:
    closed = [patch for patch in near if patch.terms == CLOSED]
    is_closed_at_fault = not _count(closed).is_within(room.closed)
    count, limit = (_count(closed), room.closed) if is_closed_at_fault else (_count(near), room.open)
    return (
        f"{counted(count.areas, 'area')} with {count.corners:,} corners lie among the stations and vessels. Even merged"
        f" and simplified they exceed the limit, which leaves room for {limit.areas:,} with {limit.corners:,} corners."
        " Plan for fewer vessels at a time, with --only or --within, or leave areas out of the file"
    )
