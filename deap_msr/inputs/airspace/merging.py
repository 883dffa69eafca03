"""Patches that touch become one, so that no route follows the border between them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from textwrap import shorten

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from deap_msr.inputs.airspace.patches import Patch, shapes_of
from deap_msr.model.areas import KM_PER_DEGREE
from deap_msr.model.open_areas import Terms
from deap_msr.model.shapes import polygons_in, simple_pieces

TOUCHING = 1e-5
"""Degrees, about a metre: what the rounding of a file's numbers leaves between neighbours."""
IN_LINE = 1e-10
"""Degrees from a straight edge within which a corner is none."""
MOST_NAMED, LONGEST_PART = 3, 55
"""Parts of a merged area, and letters of each. Together they fit into a label."""


def touching_groups(patches: Sequence[Patch]) -> list[list[Patch]]:
    """In the order of the file. Only equal terms merge, and a circle stays one."""
    if not patches:
        return []
    shapes, numbers = shapes_of(patches), dict[Terms, int]()
    kinds = np.array([numbers.setdefault(patch.terms, len(numbers)) for patch in patches])
    is_polygon = np.array([patch.disc is None for patch in patches])
    tree, labels = shapely.STRtree(shapes), np.arange(len(patches))
    west, south, east, north = shapely.bounds(shapes).T
    one, other = tree.query(shapely.box(west - TOUCHING, south - TOUCHING, east + TOUCHING, north + TOUCHING))
    may_merge = (one < other) & (kinds[one] == kinds[other]) & is_polygon[one] & is_polygon[other]
    one, other = one[may_merge], other[may_merge]
    shapely.prepare(shapes[one])
    for touch in (shapely.intersects, partial(shapely.dwithin, distance=TOUCHING)):  # The second is far slower.
        is_apart = labels[one] != labels[other]
        one, other = one[is_apart], other[is_apart]
        touches = touch(shapes[one], shapes[other])
        links = coo_array((touches[touches], (labels[one[touches]], labels[other[touches]])), shape=(len(shapes),) * 2)
        labels = connected_components(links, directed=False)[1][labels]
    groups = defaultdict(list)
    for label, patch in zip(labels.tolist(), patches, strict=True):
        groups[label].append(patch)
    return list(groups.values())


def merged(group: Sequence[Patch], starts: shapely.Geometry) -> list[Patch]:
    """What the group encloses is closed too, unless a UAV `starts` there."""
    if len(group) == 1:
        return list(group)
    whole = _union(shapes_of(group))
    if len(polygons_in(whole)) > 1 or any(part.interiors for part in polygons_in(whole)):
        whole = whole.buffer(TOUCHING, join_style="mitre").buffer(-TOUCHING, join_style="mitre") | whole
    filled = shapely.union_all([_filled(part, starts) for part in polygons_in(whole)])
    nearest_first = shapely.distance(shapes_of(group), starts).argsort(kind="stable")
    name = _joined_names([group[row] for row in nearest_first.tolist()])
    return [Patch(piece, name, group[0].terms) for piece in simple_pieces(filled.simplify(IN_LINE))]


def _union(shapes: np.ndarray) -> shapely.Geometry:
    """The cells of a grid share their edges exactly, and can be joined ten times as fast."""
    with suppress(shapely.errors.GEOSException):
        tiled = shapely.coverage_union_all(shapes)
        if tiled.is_valid and math.isclose(tiled.area, shapely.area(shapes).sum()):
            return tiled
    return shapely.union_all(shapes)


def coarsened(patches: Sequence[Patch], km: float, places: shapely.Geometry) -> Iterator[Patch]:
    """With fewer corners, and up to `km` larger. None grows over one of the `places`."""
    shapes, degrees = shapes_of(patches), km / KM_PER_DEGREE / 2
    rough = shapely.simplify(shapely.buffer(shapes, degrees, join_style="mitre", mitre_limit=1.2), 0.95 * degrees)
    are_sound = shapely.covers(rough, shapes) & ~shapely.intersects(shapely.difference(rough, shapes), places)
    for patch, shape, is_sound in zip(patches, rough, are_sound.tolist(), strict=True):
        pieces = simple_pieces(_filled(shape, places)) if is_sound else [patch.shape]
        yield from (Patch(piece, patch.name, patch.terms) for piece in pieces)


def _filled(polygon: shapely.Polygon, starts: shapely.Geometry) -> shapely.Polygon:
    holes = [ring for ring in polygon.interiors if shapely.Polygon(ring).intersects(starts)]
    return shapely.Polygon(polygon.exterior, holes)


def _joined_names(group: Sequence[Patch]) -> str:
    names = list(dict.fromkeys(name for patch in group for name in patch.name.split(" + ") if name))
    more = [f"{len(names) - MOST_NAMED:,} more"] * (len(names) > MOST_NAMED)
    return " + ".join([*(shorten(name, LONGEST_PART, placeholder="...") for name in names[:MOST_NAMED]), *more])
