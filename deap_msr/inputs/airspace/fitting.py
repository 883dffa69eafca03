"""As much of a large file as the limits allow: first all of it, else what lies round the flights, else that roughly."""

from collections.abc import Sequence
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


class Part(NamedTuple):
    """Of a file."""

    patches: list[Patch]
    region: shapely.Polygon | None
    """None if it is all of it."""
    left_out: int
    """How many patches lie outside the region."""


class Fit(NamedTuple):
    part: Part
    growth: float
    """km by which its areas may have grown."""


def fitted(patches: list[Patch], theatre: Theatre, room: Room) -> Fit:
    whole = Part(patches, None, 0)
    if _hold(patches, room) and (fit := _fit(whole, theatre, room, FINE)):
        return fit
    tree, widest = shapely.STRtree(shapes_of(patches)), None
    for region in (*theatre.regions(MARGINS, tree), None):
        part = _part(patches, tree, region) if region else whole
        is_too_large = _count(part.patches, circle=1).corners > MOST_MERGED
        if is_too_large and not widest:
            raise InputError(_too_many(part, f"more than {MOST_MERGED:,} corners cannot be merged"))
        if is_too_large or not (fit := _fit(part, theatre, room, FINE)):
            break
        if not part.region:
            return fit
        widest = fit
    if widest:
        return widest
    region = next(theatre.regions([NARROWEST_MARGIN], tree), None)
    part = _part(patches, tree, region) if region else whole
    if fit := _fit(part, theatre, room, FINE) or _fit(part, theatre, room, ROUGH):
        return fit
    raise InputError(_too_many(part, _limit_of(part, room)))


def _part(patches: list[Patch], tree: shapely.STRtree, region: shapely.Polygon) -> Part:
    near = [patches[row] for row in sorted(tree.query(region, predicate="intersects").tolist())]
    left_out, frame = len(patches) - len(near), grown(region, PAST_THE_EDGE)
    shapely.prepare(frame)
    are_inside = shapely.covers(frame, shapes_of(near))
    if are_inside.all() or _count(near).corners <= MAX_CORNERS:
        return Part(near, region if left_out else None, left_out)
    pieces = []
    for patch, is_inside in zip(near, are_inside.tolist(), strict=True):
        shapes = [patch.shape] if is_inside or patch.disc else simple_pieces(patch.shape & frame)
        pieces += [patch._replace(shape=shape) for shape in shapes]
    return Part(pieces, region, left_out)


def _fit(part: Part, theatre: Theatre, room: Room, growths: Sequence[float]) -> Fit | None:
    for growth in growths:
        groups = touching_groups(list(coarsened(part.patches, growth, theatre.places)) if growth else part.patches)
        if _hold([group[0] for group in groups], room, areas_only=True):
            result = [patch for group in groups for patch in merged(group, theatre.starts)]
            if _hold(result, room):
                return Fit(part._replace(patches=result), growth)
        elif growths == FINE and (growth or not any(patch.disc for patch in part.patches)):
            break  # So little growth will not join enough of them, once circles can merge too.
    return None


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


def _limit_of(part: Part, room: Room) -> str:
    closed = _count([patch for patch in part.patches if patch.terms == CLOSED])
    limit = room.open if closed.is_within(room.closed) else room.closed
    return f"even merged and simplified they exceed the room for {limit.areas:,} with {limit.corners:,} corners"


def _too_many(part: Part, why: str) -> str:
    count = _count(part.patches)
    return (
        f"{counted(count.areas, 'area')} with {count.corners:,} corners lie among the stations and vessels, and {why}."
        " Plan for fewer vessels at a time, with --only or --within, or leave areas out of the file"
    )
