"""Where land is, asked for many positions or short steps at once. Positions are rows of (lat, lon); lakes are water."""

from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from deap_msr.model.shorelines import rivers

if TYPE_CHECKING:
    from deap_msr.model.land_tile import Tile

SHORE_ERROR = 1.0
"""km. GSHHG's source holds nine in ten shores to 500 m, and tides and harbour works move them further."""
RIVER_ERROR = 0.05
"""Degrees, or about 5 km."""
FAR_INLAND = 10.0
"""km. A tile knows no shore that is much further off."""
STEPS_AT_ONCE = 2_000
"""Among skerries, each is held against hundreds of edges."""
MOST_TILES = 16
"""A world that takes more of them gets a coarser shoreline, so that reading stays quick and small."""


class Stretches(NamedTuple):
    """The parts of steps that are over land, in order."""

    rows: np.ndarray
    begins: np.ndarray
    ends: np.ndarray
    """Shares of the step."""


class Land(NamedTuple):
    """One of GSHHG's shorelines. It answers anywhere, and reads each tile when it is first asked about."""

    resolution: str
    tolerance: float
    """km by which it may differ from the survey."""
    tile_side: int
    """Degrees."""

    @property
    def shore_error(self) -> float:
        """km inland within which a position may really be afloat, or on the beach."""
        return SHORE_ERROR + self.tolerance

    @property
    def longest_step(self) -> float:
        """km. A longer one may reach past what its tile knows."""
        return 10.0 * self.tile_side

    @staticmethod
    def around(positions: np.ndarray, step: float = 0.0) -> "Land":
        """The finest that is quick to read for these, and that takes steps of so many km."""
        for land in LANDS:
            if step <= land.longest_step and len(np.unique(land._tile_numbers(positions))) <= MOST_TILES:
                return land
        return LANDS[-1]

    def covers(self, positions: np.ndarray) -> np.ndarray:
        is_land = np.zeros(len(positions), bool)
        for tile, rows in self._tiles(positions):
            is_land[rows] = tile.covers(positions[rows])
        return is_land

    def shore_distances(self, positions: np.ndarray, most: float = FAR_INLAND) -> np.ndarray:
        """km to the nearest shore, from either side, or infinity if it is more than `most`."""
        lengths = np.empty(len(positions))
        for tile, rows in self._tiles(positions):
            lengths[rows] = tile.shore_distances(positions[rows], most)
        return lengths

    def km_inland(self, positions: np.ndarray) -> np.ndarray:
        """0 on the water, and infinity beyond `FAR_INLAND`."""
        lengths, is_land = np.zeros(len(positions)), self.covers(positions)
        lengths[is_land] = self.shore_distances(positions[is_land])
        return lengths

    def stretches(self, starts: np.ndarray, ends: np.ndarray) -> Stretches:
        """Those of steps that are straight in latitude and longitude."""
        every = np.arange(len(starts))
        rows, shares = self._crossings(starts, ends)
        rows, begins = np.append(every, rows), np.append(np.zeros(len(every)), shares)
        order = np.lexsort((begins, rows))
        rows, begins = rows[order], begins[order]
        finishes = np.where(np.roll(rows, -1) > rows, 1.0, np.roll(begins, -1))
        finishes[-1:] = 1.0
        is_land = self.covers(part_way(starts[rows], ends[rows], (begins + finishes) / 2)) & (finishes > begins)
        return Stretches(rows[is_land], begins[is_land], finishes[is_land])

    def landfalls(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """The share of each step at which it first comes from water onto land, or infinity."""
        shares = np.full(len(starts), np.inf)
        crossing = np.unique(self._crossings(starts, ends)[0])
        if len(crossing):
            rows, begins, _ = self.stretches(starts[crossing], ends[crossing])
            np.minimum.at(shares, crossing[rows[begins > 0]], begins[begins > 0])
        return shares

    def _crossings(self, starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rows, shares = [np.empty(0, int)], [np.empty(0)]
        for tile, own in self._tiles(part_way(starts, ends, 0.5)):
            for batch in np.split(own, range(STEPS_AT_ONCE, len(own), STEPS_AT_ONCE)):
                crossing, at = tile.crossings(starts[batch], ends[batch])
                rows.append(batch[crossing])
                shares.append(at)
        return np.concatenate(rows), np.concatenate(shares)

    def _tile_numbers(self, positions: np.ndarray) -> np.ndarray:
        side, columns = self.tile_side, 360 // self.tile_side
        row = ((positions[:, 0] + 90) / side).astype(int).clip(0, 180 // side - 1)
        return row * columns + np.floor((positions[:, 1] + 180) / side).astype(int) % columns

    def _tiles(self, positions: np.ndarray) -> Iterator[tuple["Tile", np.ndarray]]:
        """Each with the rows that lie in it."""
        numbers = self._tile_numbers(positions)
        for number in np.flatnonzero(np.bincount(numbers)).tolist():
            yield _tile(self, number), np.flatnonzero(numbers == number)


LANDS = (Land("f", 0.04, 2), Land("h", 0.2, 6), Land("i", 1.0, 20), Land("l", 5.0, 60))
"""From fine to coarse."""


@lru_cache(maxsize=9 * MOST_TILES)  # Things drift into the tiles all round.
def _tile(land: Land, number: int) -> "Tile":
    from deap_msr.model.land_tile import Tile  # Planar runs start faster without shapely.

    row, column = divmod(number, 360 // land.tile_side)
    return Tile(land.resolution, row * land.tile_side - 90, column * land.tile_side - 180, land.tile_side)


def on_rivers(positions: np.ndarray) -> np.ndarray:
    """Whether each is by a large river. Shorelines end at the mouths of most, far below their ports."""
    import shapely

    points, lines = rivers()
    tree = shapely.STRtree(shapely.linestrings(points, indices=lines))
    found, _ = tree.query(shapely.points(positions[:, ::-1]), "dwithin", RIVER_ERROR)
    return np.isin(np.arange(len(positions)), found)


def part_way(starts: np.ndarray, ends: np.ndarray, shares: np.ndarray | float) -> np.ndarray:
    """Along steps, the short way round the globe. Longitudes go on from those of the starts."""
    return starts + within_180(ends - starts) * np.reshape(shares, (-1, 1))


def within_180(rows: np.ndarray) -> np.ndarray:
    """Positions, or differences between them, with longitudes from -180 to 180."""
    return np.column_stack([rows[:, 0], rows[:, 1] - 360 * np.round(rows[:, 1] / 360)])
