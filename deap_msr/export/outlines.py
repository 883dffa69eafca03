"""Ever simpler outlines of a polygon in a plane, each of which covers the one before."""

from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
import shapely

from deap_msr.export.boards import MOST_CORNERS

COARSE_STEP, FINE_STEP = 1 / 4, 1 / 16
"""The share of its corners that an outline loses at once: while no board could hold it, and after that."""
FEWEST_TRIED = 16
"""Moves that are checked at once, since each call of shapely has its price."""
FARTHEST_APEX = 2.0
"""Times the outline's extent. Two edges that are nearly parallel would meet in a long spike."""
EDGES_AT_A_NOTCH, EDGES_AT_A_CAP = 4, 3
"""Those that a move's triangle must touch. With any more it would cross the outline."""

IsClear = Callable[[np.ndarray], np.ndarray]
"""For each of some shapes, whether a fence may grow over it."""


class Moves(NamedTuple):
    """Each adds a triangle, and saves one corner.

    A notch is a reflex corner, which goes. A cap replaces an edge by the point where its two neighbours meet.
    """

    rows: np.ndarray
    """The notch's corner, or the first of the capped edge."""
    is_cap: np.ndarray
    triangles: np.ndarray
    """The middle point of each is the notch's corner, or the cap's apex."""


def simpler_outlines(shape: shapely.Polygon, is_clear: IsClear) -> Iterator[np.ndarray]:
    """The corners of each, anticlockwise, until no move is left. Each time, those that add least area are made."""
    ring = shapely.remove_repeated_points(shape.exterior)
    corners = shapely.get_coordinates(ring if ring.is_ccw else ring.reverse())[:-1]
    while len(corners) > 3 and (simpler := _simpler(corners, is_clear)) is not None:
        corners = simpler
        yield corners


def _simpler(corners: np.ndarray, is_clear: IsClear) -> np.ndarray | None:
    moves, count = _moves(corners), len(corners)
    wanted = max(1, int(count * (COARSE_STEP if count > MOST_CORNERS else FINE_STEP)))
    allowed = _allowed(corners, moves, is_clear, max(FEWEST_TRIED, 2 * wanted))
    batch = list(islice(_apart(allowed, moves, count), wanted))
    # Moves that are each valid may cross one another, so fewer are tried, and at last each alone.
    halves = (batch[: len(batch) >> times] for times in range(len(batch).bit_length()))
    for chosen in chain(halves, ([move] for move in chain(batch[1:], allowed))):
        simpler = _moved(corners, moves, chosen)
        if shapely.polygons(simpler).is_valid:
            return simpler
    return None


def _moves(corners: np.ndarray) -> Moves:
    """All that there are, by the area that they add."""
    before, after = np.roll(corners, 1, axis=0), np.roll(corners, -1, axis=0)
    into, along = corners - before, after - corners
    onward = np.roll(along, -1, axis=0)
    turns, closing = _cross(into, along), _cross(into, onward)
    notches = np.flatnonzero(turns <= 0)
    caps = np.flatnonzero((turns > 0) & (np.roll(turns, -1) > 0) & (closing > 0))
    reaches = into[caps] * (_cross(along, onward)[caps] / closing[caps])[:, None]
    is_near = np.hypot(*reaches.T) <= FARTHEST_APEX * np.ptp(corners, axis=0).max()
    caps, apexes = caps[is_near], (corners[caps] + reaches)[is_near]
    triangles = np.concatenate(
        [
            np.stack([before[notches], corners[notches], after[notches]], axis=1),
            np.stack([corners[caps], apexes, after[caps]], axis=1),
        ]
    )
    areas = np.abs(_cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]))
    order = np.argsort(areas, kind="stable")
    return Moves(np.append(notches, caps)[order], order >= len(notches), triangles[order])


def _allowed(corners: np.ndarray, moves: Moves, is_clear: IsClear, at_once: int) -> Iterator[int]:
    """The moves that neither cross the outline nor grow where they must not, checked only as far as they are wanted."""
    edges = shapely.STRtree(shapely.linestrings(np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)))
    for first in range(0, len(moves.rows), at_once):
        some = slice(first, first + at_once)
        triangles = shapely.polygons(moves.triangles[some])
        touched = np.bincount(edges.query(triangles, predicate="intersects")[0], minlength=len(triangles))
        is_simple = touched <= np.where(moves.is_cap[some], EDGES_AT_A_CAP, EDGES_AT_A_NOTCH)
        yield from (first + np.flatnonzero(is_simple & is_clear(triangles))).tolist()


def _apart(allowed: Iterator[int], moves: Moves, count: int) -> Iterator[int]:
    """Those that change no corner on which an earlier one rests."""
    rows, is_cap = moves.rows.tolist(), moves.is_cap.tolist()
    changed: set[int] = set()
    for move in allowed:
        span = [row % count for row in range(rows[move] - 1, rows[move] + 2 + is_cap[move])]
        if changed.isdisjoint(span):
            changed.update(span[1:-1])
            yield move


def _moved(corners: np.ndarray, moves: Moves, chosen: list[int]) -> np.ndarray:
    rows, is_cap = moves.rows[chosen], moves.is_cap[chosen]
    corners = corners.copy()
    corners[rows[is_cap]] = moves.triangles[chosen][is_cap, 1]
    return np.delete(corners, (rows + is_cap) % len(corners), axis=0)


def _cross(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
