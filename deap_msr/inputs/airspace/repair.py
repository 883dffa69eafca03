"""From zones as they are published to valid patches. Whatever a ring, a wall or a line encloses is closed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
import shapely

from deap_msr.errors import counted, listed
from deap_msr.inputs.airspace.patches import Patch, shapes_of
from deap_msr.inputs.airspace.rings import WITHIN_A_DISC, outlines, rings_round, unbroken
from deap_msr.inputs.airspace.zones import Findings, Zone
from deap_msr.model.geometry import LatLon
from deap_msr.model.open_areas import Terms
from deap_msr.model.shapes import WIDEST_PIECE, band_round, beside, polygons_in, simple_pieces

NO_AREA = 1e-12
"""Square degrees, about a hand's palm. A ring that encloses less is a wall, or a line drawn there and back."""
ON_THE_EDGE = 1e-5
"""Degrees, about a metre."""
THICKEST_WALL = 1.6e-4
"""Degrees. Some writers lean their walls out by this much, which is less than routes keep from an area."""
WIDEST_GAP = 0.5
"""Of a line's length. If its ends are nearer together, it is an outline that lacks its last edge."""
ENCLOSES_NOTHING = "an open line or a lone wall encloses nothing"
STATION_OUTSIDE = "a fence that keeps UAVs in holds no station"


class Stroke(NamedTuple):
    """A wall or a line that its own zone does not cover."""

    line: shapely.Geometry
    zone: Zone
    is_wall: bool


def patches_of(findings: Findings, station: LatLon, starts: shapely.Geometry) -> list[Patch]:
    """Their longitudes lie about the station's. What they leave out or change is noted in `findings`."""
    zones = findings.zones
    rings = beside(outlines([ring for zone in zones for ring in zone.rings]), station.lon)
    circles = iter(beside(outlines(rings_round([disc for zone in zones for disc in zone.discs])), station.lon))
    is_sound = shapely.is_valid(rings) & (shapely.area(rings) > NO_AREA)
    needs_repair = ~is_sound & ~_walls_of_sound_rings(rings, is_sound, [zone for zone in zones for _ in zone.rings])
    judged = iter(zip(rings, is_sound.tolist(), needs_repair.tolist(), strict=True))
    patches: list[Patch] = []
    strokes: list[Stroke] = []
    with_holes = []
    for zone in zones:
        own = [next(judged) for _ in zone.rings]
        shapes = [shape for shape, is_sound, _ in own if is_sound]
        faulty = [shape for shape, _, needs_repair in own if needs_repair]
        with_holes += [zone.title] * (len(shapes) > 1 and _has_hole(shapes))
        if faulty or zone.lines:
            shapes, loose = _repaired(zone, shapes, faulty, station)
            strokes += loose
        terms = _terms_of([zone])
        found = [Patch(shape, zone.name, terms) for shape in shapes]
        found += [Patch(next(circles), zone.name, terms, disc) for disc in zone.discs]
        patches += _outside(zone, found, starts, findings) if zone.keeps_in else found
    if with_holes:
        findings.doubts.append(f"the holes in {counted(len(with_holes), 'zone')} are closed too: {listed(with_holes)}")
    patches += _enclosed_together(strokes, findings)
    return _narrow(patches, station)


def _walls_of_sound_rings(rings: np.ndarray, is_sound: np.ndarray, zones: Sequence[Zone]) -> np.ndarray:
    """Which faulty rings add nothing to a sound one. In a 3D file nearly all do, and repairing each would be slow."""
    is_wall, faulty, sound = np.zeros(len(rings), bool), np.flatnonzero(~is_sound), np.flatnonzero(is_sound)
    tree = shapely.STRtree(shapely.get_exterior_ring(rings[faulty]))
    sound = sound[np.unique(tree.query(rings[sound])[0])]
    covers, walls = tree.query(shapely.buffer(rings[sound], THICKEST_WALL, quad_segs=2), predicate="covers")
    for cover, wall in zip(sound[covers].tolist(), faulty[walls].tolist(), strict=True):
        outer, inner = zones[cover], zones[wall]
        if outer is inner or not (outer.floor > inner.floor or outer.periods or outer.keeps_in or inner.keeps_in):
            is_wall[wall] = True
    return is_wall


def _has_hole(shapes: Sequence[shapely.Polygon]) -> bool:
    """The lid and the base of a solid are equal, and no holes in each other."""
    return bool(shapely.STRtree(shapes).query(shapes, predicate="contains_properly").size)


def _repaired(
    zone: Zone, sound: list[shapely.Polygon], faulty: list[shapely.Polygon], station: LatLon
) -> tuple[list[shapely.Polygon], list[Stroke]]:
    edges = shapely.get_exterior_ring(faulty) if faulty else np.empty(0, object)
    lines = beside(np.array([_line(rows) for rows in zone.lines], object), station.lon)
    all_lines = np.concatenate([edges, lines])
    shapes = [*sound, *_enclosed(all_lines[~_are_covered(all_lines, sound)])]
    is_covered = _are_covered(all_lines, shapes)
    # What a ring has beyond its own faces is a spike, which has no area to close.
    is_spike = [row < len(faulty) and bool(_enclosed([all_lines[row]])) for row in np.flatnonzero(~is_covered)]
    loose = zip(np.flatnonzero(~is_covered).tolist(), is_spike, strict=True)
    return shapes, [Stroke(all_lines[row], zone, row < len(faulty)) for row, spike in loose if not spike]


def _line(rows: np.ndarray) -> shapely.LineString:
    line = shapely.LineString(unbroken(np.vstack([rows, rows[-1:]])))  # A line needs two rows.
    first, last = line.coords[0], line.coords[-1]
    lacks_last_edge = 0 < np.hypot(*np.subtract(first, last)) < WIDEST_GAP * line.length
    return shapely.LineString([*line.coords, first]) if lacks_last_edge else line


def _enclosed(lines: Sequence[shapely.Geometry] | np.ndarray) -> list[shapely.Polygon]:
    if not len(lines):
        return []
    crossed = shapely.get_parts(shapely.union_all(lines))
    faces = shapely.union_all(shapely.get_parts(shapely.polygonize(crossed)))
    return [shapely.Polygon(face.exterior) for face in polygons_in(faces) if face.area > NO_AREA]


def _are_covered(lines: np.ndarray, shapes: Sequence[shapely.Polygon]) -> np.ndarray:
    if not shapes:
        return np.zeros(len(lines), bool)
    cover = shapely.union_all(shapes).buffer(ON_THE_EDGE, join_style="mitre")
    shapely.prepare(cover)
    return shapely.covers(cover, lines)


def _enclosed_together(strokes: Sequence[Stroke], findings: Findings) -> Iterator[Patch]:
    """Some writers give each wall, or each stretch of a border, an entry of its own."""
    groups = defaultdict(list)
    for stroke in strokes:
        groups[None if stroke.is_wall else stroke.zone.name].append(stroke)
    for group in groups.values():
        lines = np.array([stroke.line for stroke in group], object)
        shapes, tree = _enclosed(lines), shapely.STRtree(lines)
        for shape in shapes:
            zones = [group[row].zone for row in sorted(tree.query(shape, predicate="intersects"))]
            yield Patch(shape, zones[0].name, _terms_of(zones))
        loose = (stroke.zone for stroke, used in zip(group, _are_covered(lines, shapes), strict=True) if not used)
        for place, name in dict.fromkeys((zone.place, zone.name) for zone in loose):
            findings.leave_out(place, name, ENCLOSES_NOTHING)


def _terms_of(zones: Sequence[Zone]) -> Terms:
    """The strictest of them."""
    periods = chain.from_iterable(zone.periods for zone in zones) if all(zone.periods for zone in zones) else ()
    return Terms(float(round(min(zone.floor for zone in zones))), tuple(dict.fromkeys(periods)))


def _outside(zone: Zone, insides: Sequence[Patch], starts: shapely.Geometry, findings: Findings) -> Iterator[Patch]:
    for inside in insides:
        if not inside.shape.intersects(starts):
            findings.leave_out(zone.place, zone.name, STATION_OUTSIDE)
            continue
        name = f"outside {zone.name or zone.place}"
        yield from (Patch(piece, name, inside.terms) for piece in band_round(_inscribed(inside)))


def _inscribed(patch: Patch) -> shapely.Polygon:
    if not patch.disc:
        return patch.shape
    (ring,) = rings_round([patch.disc._replace(radius=patch.disc.radius * WITHIN_A_DISC)])
    return beside(outlines([ring]), patch.shape.centroid.x)[0]


def _narrow(patches: list[Patch], station: LatLon) -> list[Patch]:
    west, _, east, _ = shapely.bounds(shapes_of(patches)).T
    for row in np.flatnonzero(east - west > WIDEST_PIECE)[::-1]:
        pieces = beside(np.array(list(simple_pieces(patches[row].shape)), object), station.lon)
        patches[row : row + 1] = [patches[row]._replace(shape=piece, disc=None) for piece in pieces]
    return patches
