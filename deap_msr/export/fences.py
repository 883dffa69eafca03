"""Which closed areas are a mission's fences, and how exact each can be on the board."""

import heapq
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from deap_msr.errors import InputError, counted, listed
from deap_msr.export.boards import Board, Storage
from deap_msr.export.corridors import Corridor
from deap_msr.export.covers import Cover, Fence, cover_of
from deap_msr.model.areas import Area, Round, area_title

NEEDED_WITHIN = 2.0
"""km from the route, or from a straight return home: as far as an aircraft gets before its operator can act."""
FARTHEST = 50.0
"""km from the route. Beyond it, a fence would only take the room of a nearer one."""
NEIGHBOURS = 6
"""How many of the nearest an area may be merged with."""
FAIR_EXCESS = 0.1
"""The share by which a needed area's fence may grow, to make room for the fence of one that is not needed."""
FEW = 3
"""Areas that a message names."""


class Fencing(NamedTuple):
    """A mission's fences, and the titles of the areas that are not among them as they are."""

    fences: Sequence[Fence] = ()
    simplified: Sequence[str] = ()
    far: Sequence[str] = ()
    crowded_out: Sequence[str] = ()
    """Nearest first."""
    around_start: Sequence[str] = ()
    """As fences they would be breached at once."""
    points: int = 0


def fencing_for(areas: Sequence[Area], corridor: Corridor, board: Board) -> Fencing:
    """Room goes to a fair fence for each needed area, then to the others, and then to making each more exact."""
    needed, others, far, around_start = _by_need(areas, corridor)
    storage, room = board.storage, board.fence_room
    needed = _merged_to_fit(needed, board)
    taken = _while_there_is_room(others, room - _fair_size(needed, storage), storage) if others else []
    chosen = _as_exact_as_fits(needed, room - _least_size(taken, storage), storage)
    chosen |= _as_exact_as_fits(taken, room - _size(list(chosen.values()), storage), storage)
    fences = list(chosen.values())
    return Fencing(
        fences=fences,
        simplified=[title for cover, fence in chosen.items() if fence is not cover.exact for title in cover.titles],
        far=_titles(far),
        crowded_out=_titles(others[len(taken) :]),
        around_start=_titles(around_start),
        points=board.points_for(_size(fences, storage)) if fences else 0,
    )


def _by_need(areas: Sequence[Area], corridor: Corridor) -> tuple[list[Cover], list[Cover], list[Cover], list[Cover]]:
    """The needed; the others, nearest first; the far; and those that the aircraft starts inside."""
    needed, far, around_start = [], [], []
    others: dict[Cover, float] = {}
    for number, area in enumerate(areas, 1):
        if area.moves or (isinstance(area, Round) and not area.track[0].radius):
            continue
        cover = cover_of(corridor, area_title(area, number), area)
        if cover.shape.contains(corridor.start):
            around_start.append(cover)
        elif corridor.is_within(NEEDED_WITHIN, cover.shape):
            needed.append(cover)
        elif (km := corridor.distance(cover.shape)) <= FARTHEST:
            others[cover] = km
        else:
            far.append(cover)
    return needed, sorted(others, key=others.__getitem__), far, around_start


def _merged_to_fit(needed: list[Cover], board: Board) -> list[Cover]:
    if _exact(needed, board.fence_room, board.storage):
        return needed
    sizes = []
    for covers in _ever_fewer(needed):
        sizes.append(_least_size(covers, board.storage))
        if sizes[-1] <= board.fence_room:
            return covers
    raise InputError(
        f"the fences of the {counted(len(needed), 'area')} near its route ({listed(_titles(needed), FEW)}) need"
        f" {board.points_for(min(sizes)):,} points even when simplified, and the board holds {board.fence_points:,}."
        " Give --max-fence-points if yours holds more, or export --format waypoints, which has no fences"
    )


def _ever_fewer(covers: list[Cover]) -> Iterator[list[Cover]]:
    """As they are, and then with one more pair merged each time: the pair whose joint box adds least."""
    yield covers
    known, left = list(covers), set(range(len(covers)))
    pairs = [pair for index in left for pair in _neighbours(known, index, left)]
    heapq.heapify(pairs)
    tried = set()
    while pairs:
        _, first, second = heapq.heappop(pairs)
        if not {first, second} <= left or (first, second) in tried:
            continue
        tried.add((first, second))
        if merged := known[first].merged_with(known[second]):
            known.append(merged)
            left ^= {first, second, len(known) - 1}
            for pair in _neighbours(known, len(known) - 1, left):
                heapq.heappush(pairs, pair)
            yield [known[index] for index in sorted(left)]


def _neighbours(known: list[Cover], index: int, left: set[int]) -> list[tuple[float, int, int]]:
    """The nearest, each after the area that a box round both would add to their own boxes."""
    others = sorted(left - {index})
    own, boxes = shapely.bounds(known[index].shape), shapely.bounds([known[other].shape for other in others])
    lows, highs = boxes.reshape(-1, 4)[:, :2], boxes.reshape(-1, 4)[:, 2:]
    joint = (np.maximum(highs, own[2:]) - np.minimum(lows, own[:2])).prod(axis=1)
    added = joint - (highs - lows).prod(axis=1) - (own[2:] - own[:2]).prod()
    nearest = np.argsort(added, kind="stable")[:NEIGHBOURS].tolist()
    return [(float(added[row]), min(index, others[row]), max(index, others[row])) for row in nearest]


def _while_there_is_room(covers: list[Cover], room: int, storage: Storage) -> list[Cover]:
    for count, cover in enumerate(covers):
        room -= cover.smallest(storage).size(storage)
        if room < 0:
            return covers[:count]
    return covers


def _exact(covers: list[Cover], room: int, storage: Storage) -> dict[Cover, Fence] | None:
    exact = {cover: cover.exact for cover in covers if cover.exact}
    return exact if len(exact) == len(covers) and _size(list(exact.values()), storage) <= room else None


def _as_exact_as_fits(covers: list[Cover], room: int, storage: Storage) -> dict[Cover, Fence]:
    """Each starts at its smallest. The room that is left goes, bit by bit, where it gives back most area."""
    if exact := _exact(covers, room, storage):
        return exact
    chosen = {cover: cover.smallest(storage) for cover in covers}
    room -= _size(list(chosen.values()), storage)
    gains = {cover: _best_gain(cover, fence, room, storage) for cover, fence in chosen.items()}
    while gains:
        cover = max(gains, key=lambda one: gains[one][0])
        gain, fence = gains[cover]
        if not gain:
            break
        if (more := fence.size(storage) - chosen[cover].size(storage)) <= room:
            chosen[cover] = fence
            room -= more
        gains[cover] = _best_gain(cover, chosen[cover], room, storage)
    return chosen


def _best_gain(cover: Cover, now: Fence, room: int, storage: Storage) -> tuple[float, Fence]:
    """The km² that are given back for each unit of storage, and by which fence."""
    size, best = now.size(storage), (0.0, now)
    if now.discs and size + room < storage.polygon + 3 * storage.corner:  # Its outlines need not even be drawn.
        return best
    for fence in cover.choices:
        more = fence.size(storage) - size
        if 0 < more <= room and (gain := (now.excess - fence.excess) / more) > best[0]:
            best = gain, fence
    return best


def _fair_size(covers: list[Cover], storage: Storage) -> int:
    return _size([cover.smallest_within(FAIR_EXCESS, storage) for cover in covers], storage)


def _least_size(covers: list[Cover], storage: Storage) -> int:
    return _size([cover.smallest(storage) for cover in covers], storage)


def _size(fences: list[Fence], storage: Storage) -> int:
    return sum(fence.size(storage) for fence in fences)


def _titles(covers: list[Cover]) -> list[str]:
    return [title for cover in covers for title in cover.titles]
