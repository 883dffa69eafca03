"""Shortest ways round the fixed no-fly areas.

Crossings are tested on the gnomonic plane, where geodesics are straight. An obstacle's edges lie a hair inside its
corners, so that a way from corner to corner never quite touches them.
"""

import math

import numpy as np

from deap_msr.search.compiled import entry, inlined, kernel
from deap_msr.search.legs import norm
from deap_msr.search.tables import Record, Sky

NO_WAY = -1
ON_THE_EDGE = 1e-3
"""km from an edge's line within which a point counts as on it."""


@inlined
def gnomonic(curvature: float, x: float, y: float) -> tuple[float, float]:
    stretch = 1 / max(0.05, 1 - curvature * (x * x + y * y))
    return x * stretch, y * stretch


@kernel
def crossings(sky: Sky, x1: float, y1: float, x2: float, y2: float) -> int:
    """How many edges a line crosses. The obstacles that it meets join `sky.involved`."""
    east, north, total = x2 - x1, y2 - y1, 0
    inverse = 1 / (east * east + north * north + 1e-300)
    for number in range(len(sky.obstacles)):
        obstacle = sky.obstacles[number]
        share = min(1.0, max(0.0, ((obstacle.x - x1) * east + (obstacle.y - y1) * north) * inverse))
        if (x1 + share * east - obstacle.x) ** 2 + (y1 + share * north - obstacle.y) ** 2 > obstacle.radius**2:
            continue
        before = total
        for index in range(
            np.uint64(obstacle.first_edge), np.uint64(obstacle.end_edge)
        ):  # No branch, so it vectorises.
            from_x, from_y = sky.edges[0, index] - x1, sky.edges[1, index] - y1
            to_x, to_y = sky.edges[2, index] - x1, sky.edges[3, index] - y1
            first, second, turn = (
                east * from_y - north * from_x,
                east * to_y - north * to_x,
                from_x * to_y - from_y * to_x,
            )
            total += ((first > 0) != (second > 0)) & ((turn > 0) != (turn + first - second > 0))
        if total > before:
            place = 1
            while place <= sky.involved[0] and sky.involved[place] != number:
                place += 1
            sky.involved[place], sky.involved[0] = number, max(place, sky.involved[0])
    return total


@inlined
def _is_tangent(corner: Record, x: float, y: float) -> bool:
    east, north = x - corner.flat_x, y - corner.flat_y
    before, after = east * corner.before_y - north * corner.before_x, east * corner.after_y - north * corner.after_x
    return before * after >= 0 or min(abs(before), abs(after)) < ON_THE_EDGE


@inlined
def _chord(curvature: float, x1: float, y1: float, x2: float, y2: float) -> float:
    """Near enough to a leg's length to choose between ways."""
    shrink = (1 + curvature * (x1 * x1 + y1 * y1)) * (1 + curvature * (x2 * x2 + y2 * y2))
    return math.sqrt(((x2 - x1) ** 2 + (y2 - y1) ** 2) / shrink)


@entry
def link_corners(sky: Sky, curvature: float, lengths: np.ndarray) -> None:
    """Set the length of each clear leg between two corners that a taut string could follow."""
    for first in range(len(sky.corners)):
        for second in range(first):
            one, two = sky.corners[first], sky.corners[second]
            tangent = _is_tangent(one, two.flat_x, two.flat_y) and _is_tangent(two, one.flat_x, one.flat_y)
            if tangent and not crossings(sky, one.flat_x, one.flat_y, two.flat_x, two.flat_y):
                lengths[first, second] = _chord(curvature, one.x, one.y, two.x, two.y) + 1e-9


@kernel
def way_round(sky: Sky, uav: Record, x1: float, y1: float, x2: float, y2: float, count: int) -> int:
    """Add the corners of the shortest way to the `count` turns so far, and return the new count or NO_WAY.

    Only obstacles that have been in the way offer corners, and only the best pair of corners is tested for sight.
    """
    ends = (gnomonic(uav.curvature, x1, y1), gnomonic(uav.curvature, x2, y2))
    sky.involved[0] = 0
    crossed = crossings(sky, ends[0][0], ends[0][1], ends[1][0], ends[1][1])
    if crossed == 0 or crossed % 2:  # An odd number ends inside.
        return NO_WAY if crossed else count
    listed = exits = entries = 0
    while True:
        while listed < sky.involved[0]:
            listed += 1
            exits = _list_tangents(sky, uav, listed, sky.tangents[0], exits, x1, y1, x2, y2)
            entries = _list_tangents(sky, uav, listed, sky.tangents[1], entries, x2, y2, x1, y1)
        best, first, last = math.inf, 0, 0
        for one in range(exits):
            out = sky.tangents[0, one]
            for two in range(entries if out.least < best else 0):
                length = out.length + sky.gaps[out.corner, sky.tangents[1, two].corner] + sky.tangents[1, two].length
                if length < best:
                    best, first, last = length, one, two
        if best == math.inf:
            return NO_WAY
        for side in range(2):
            tangent = sky.tangents[side, last if side else first]
            corner = sky.corners[tangent.corner]
            if not tangent.clear and crossings(sky, ends[side][0], ends[side][1], corner.flat_x, corner.flat_y):
                tangent.length = tangent.least = best = math.inf
            tangent.clear = True
        if best < math.inf:
            break
    index, goal = np.int64(sky.tangents[0, first].corner), sky.tangents[1, last].corner
    while count < sky.turns.shape[1] - 1:
        sky.turns[0, count].x, sky.turns[0, count].y = sky.corners[index].x, sky.corners[index].y
        count += 1
        if index == goal:
            return count
        index = np.int64(sky.toward[goal, index])
    return NO_WAY


@kernel
def _list_tangents(
    sky: Sky, uav: Record, place: int, tangents: np.ndarray, count: int, x: float, y: float, far_x: float, far_y: float
) -> int:
    obstacle = sky.obstacles[sky.involved[place]]
    flat_x, flat_y = gnomonic(uav.curvature, x, y)
    other_x, other_y = gnomonic(uav.curvature, far_x, far_y)
    nearest = min(norm(flat_x - obstacle.x, flat_y - obstacle.y), norm(other_x - obstacle.x, other_y - obstacle.y))
    for index in range(
        obstacle.first_corner, obstacle.end_corner if nearest < obstacle.radius else obstacle.first_pocket
    ):
        corner = sky.corners[index]
        if _is_tangent(corner, flat_x, flat_y):
            tangent = tangents[count]
            tangent.corner, tangent.clear = index, False
            tangent.length = _chord(uav.curvature, x, y, corner.x, corner.y)
            tangent.least = tangent.length + _chord(uav.curvature, far_x, far_y, corner.x, corner.y)
            count += 1
    return count
