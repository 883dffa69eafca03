"""Shortest ways round the fixed closed areas.

Crossings are tested on the gnomonic plane, where geodesics are straight. An obstacle's edges lie a hair inside its
corners, so that a way from corner to corner never quite touches them.
"""

import math

import numpy as np

from deap_msr.jit.compiled import entry, inlined, kernel
from deap_msr.jit.references import by_reference
from deap_msr.search.legs.corner_ways import chart_ways_to
from deap_msr.search.legs.sky_tables import Sky
from deap_msr.search.stacks import clear, height, items, push
from deap_msr.search.tables import Record, wide
from deap_msr.search.vectors import cross, dot, norm, scaled, squared

NO_WAY = -1
ON_THE_EDGE = 1e-3
"""km from an edge's line within which a point counts as on it."""
FAR_AWAY = 1e8 + 0.3719e8j
"""km, to beyond every area, on a course that no edge is likely to have."""
HORIZON = 0.05
"""The gnomonic plane shows half the globe. Places beyond this cosine are drawn as if they were on it."""


@inlined
def _gnomonic(curvature: float, place: complex) -> complex:
    return scaled(place, 1 / max(HORIZON, 1 - curvature * squared(place)))


@inlined
def is_in_sight(sky: Sky, uav: Record, start: complex, end: complex) -> bool:
    return _crossings(sky, _gnomonic(uav.curvature, start), _gnomonic(uav.curvature, end)) == 0


@inlined
def is_inside(sky: Sky, uav: Record, place: complex) -> bool:
    flat = _gnomonic(uav.curvature, place)
    return _crossings(sky, flat, flat + FAR_AWAY) % 2 == 1


@kernel
def _crossings(sky: Sky, start: complex, end: complex) -> int:
    """How many edges a line crosses. The obstacles that it meets join `sky.involved`."""
    total, middle, step = 0, scaled(start + end, 0.5), end - start
    length = norm(step)
    for number in range(len(sky.obstacles)):
        obstacle = sky.obstacles[number]
        away = obstacle.centre - middle
        is_beside = abs(cross(step, away)) > obstacle.radius * length
        if is_beside | (abs(dot(step, away)) > (obstacle.radius + length / 2) * length):
            continue
        crossed = _edges_crossed(sky.edges, obstacle, start, step)
        total += crossed
        if crossed:
            _involve(sky.involved, number)
    return total


@inlined
def _edges_crossed(edges: np.ndarray, obstacle: Record, start: complex, step: complex) -> int:
    """With unsigned indices and no branch, so that it vectorises."""
    total = 0
    for index in range(np.uint64(obstacle.first_edge), np.uint64(obstacle.end_edge)):
        one = complex(edges[0, index], edges[1, index]) - start
        two = complex(edges[2, index], edges[3, index]) - start
        side_of_one, side_of_two = cross(step, one), cross(step, two)
        side_of_start = cross(one, two)
        side_of_end = side_of_start + side_of_one - side_of_two
        total += ((side_of_one > 0) != (side_of_two > 0)) & ((side_of_start > 0) != (side_of_end > 0))
    return total


@inlined
def _involve(involved: np.ndarray, number: int) -> None:
    for known in items(involved):
        if known == number:
            return
    push(involved, number)


@inlined
def _is_tangent(corner: Record, flat: complex) -> bool:
    before, after = cross(flat - corner.flat, corner.before), cross(flat - corner.flat, corner.after)
    return before * after >= 0 or min(abs(before), abs(after)) < ON_THE_EDGE


@inlined
def _chord(curvature: float, start: complex, end: complex) -> float:
    """Near enough to a leg's length to choose between ways."""
    stretch = (1 + curvature * squared(start)) * (1 + curvature * squared(end))
    return math.sqrt(squared(end - start) / stretch)


@entry
def link_corners(tables: Sky, curvature: float, lengths: np.ndarray) -> None:
    """Set the length of each clear leg between two corners that a taut string could follow. 0 means no leg."""
    sky = by_reference(tables)
    for first in range(len(sky.corners)):
        for second in range(first):
            one, two = sky.corners[first], sky.corners[second]
            if _is_tangent(one, two.flat) and _is_tangent(two, one.flat) and not _crossings(sky, one.flat, two.flat):
                lengths[first, second] = lengths[second, first] = _chord(curvature, one.place, two.place) + 1e-9


@kernel
def way_round(sky: Sky, uav: Record, start: complex, end: complex, turns: int) -> int:
    """Add the corners of the shortest way to the `turns` so far, and return their new number or NO_WAY.

    Only obstacles that have been in the way offer corners, and only the best pair of corners is tested for sight.
    """
    flat_start, flat_end = _gnomonic(uav.curvature, start), _gnomonic(uav.curvature, end)
    clear(sky.involved)
    crossed = _crossings(sky, flat_start, flat_end)
    if crossed == 0:
        return turns
    if crossed % 2:  # It ends inside.
        return NO_WAY
    exits, entries = sky.tangents[0], sky.tangents[1]
    listed = exit_count = entry_count = wide(0)
    while True:
        while listed < height(sky.involved):
            obstacle = sky.obstacles[items(sky.involved)[listed]]
            exit_count += _list_tangents(sky, uav, obstacle, start, end, exits[exit_count:])
            entry_count += _list_tangents(sky, uav, obstacle, end, start, entries[entry_count:])
            listed += 1
        first, last = _shortest_pair(sky, exits[:exit_count], entries[:entry_count])
        if first == NO_WAY:
            return NO_WAY
        # Both are tested, since each may bring in an obstacle.
        if _is_open(sky, exits[first], flat_start) & _is_open(sky, entries[last], flat_end):
            return _add_corners(sky, wide(exits[first].corner), wide(entries[last].corner), turns)


@kernel
def _list_tangents(sky: Sky, uav: Record, obstacle: Record, near: complex, far: complex, tangents: np.ndarray) -> int:
    """Fill `tangents` with those from `near`, and return how many there are."""
    flat_near, flat_far = _gnomonic(uav.curvature, near), _gnomonic(uav.curvature, far)
    may_be_in_pocket = min(norm(flat_near - obstacle.centre), norm(flat_far - obstacle.centre)) < obstacle.radius
    count = 0
    for index in range(obstacle.first_corner, obstacle.end_corner if may_be_in_pocket else obstacle.first_pocket):
        corner = sky.corners[index]
        if _is_tangent(corner, flat_near):
            tangent = tangents[count]
            tangent.corner, tangent.tested = index, False
            tangent.length = _chord(uav.curvature, near, corner.place)
            tangent.least = tangent.length + _chord(uav.curvature, far, corner.place)
            count += 1
    return count


@inlined
def _shortest_pair(sky: Sky, exits: np.ndarray, entries: np.ndarray) -> tuple[int, int]:
    best, first, last = math.inf, wide(NO_WAY), wide(NO_WAY)
    for two in range(len(entries)):
        goal = wide(entries[two].corner)
        if entries[two].least >= best:
            continue
        if not sky.corners[goal].is_charted:
            chart_ways_to(sky, goal)
        for one in range(len(exits)):
            length = exits[one].length + sky.gaps[goal, exits[one].corner] + entries[two].length
            if length < best:
                best, first, last = length, one, two
    return first, last


@inlined
def _is_open(sky: Sky, tangent: Record, flat: complex) -> bool:
    """A tangent that is not open gets an infinite length."""
    if not tangent.tested and _crossings(sky, flat, sky.corners[tangent.corner].flat):
        tangent.length = tangent.least = math.inf
    tangent.tested = True
    return tangent.length < math.inf


@inlined
def _add_corners(sky: Sky, corner: int, goal: int, turns: int) -> int:
    while turns < len(sky.turns) - 1:
        sky.turns[turns] = sky.corners[corner].place
        turns += 1
        if corner == goal:
            return turns
        corner = wide(sky.toward[goal, corner])
    return NO_WAY
