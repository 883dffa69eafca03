"""Where the nodes of a file lie. A mesh has rows and columns, and finds a position's place among them."""

from abc import ABC, abstractmethod

import numpy as np
import pyproj

from deap_msr.errors import InputError

KM_PER_DEGREE = 111.2
SEAM = 1.5
"""A grid goes round the world if its widest gap is less than so many of its usual cells."""
DECIMALS = 6
"""Of a degree, to which two nodes count as one."""

Pair = tuple[np.ndarray, np.ndarray]


def wrapped(degrees: np.ndarray, middle: float = 0.0) -> np.ndarray:
    """The same angles, within half a turn of `middle`."""
    return degrees - 360 * np.round((degrees - middle) / 360)


class Mesh(ABC):
    shape: tuple[int, int]
    is_round = False
    """If so, its columns go on for ever in both directions."""
    rim = 0.01
    """Cells beyond the last node that count as covered. Corners are stored with few digits."""
    is_lat_lon = False
    """Whether its rows are parallels and its columns meridians."""
    angles: np.ndarray | None = None
    """Radians from east to the way of u, if the file states them. Like `land`, by the file's rows and columns."""
    land: np.ndarray | None = None

    @abstractmethod
    def nodes(self, rows: np.ndarray, columns: np.ndarray) -> Pair:
        """The latitudes and longitudes where they cross."""

    @abstractmethod
    def locate(self, lat: np.ndarray, lon: np.ndarray) -> Pair:
        """Rows and columns with their fractions. They run past the ends for a position outside."""

    def stored(self, rows: np.ndarray, columns: np.ndarray) -> Pair:
        """As the file numbers them."""
        return rows, columns

    def covers(self, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
        rows, columns = self.locate(lat, lon)
        last_row, last_column = (count - 1 + self.rim for count in self.shape)
        between_sides = self.is_round | ((-self.rim <= columns) & (columns <= last_column))
        return between_sides & (-self.rim <= rows) & (rows <= last_row)

    def outline(self) -> Pair:
        rows, columns = (np.arange(count) for count in self.shape)
        sides = self.nodes(rows[[0, -1]], columns), self.nodes(rows, columns[[0, -1]])
        lat, lon = (np.concatenate([side[part].ravel() for side in sides]) for part in (0, 1))
        known = np.isfinite(lat + lon)
        return lat[known], lon[known]

    def around(self, rows: np.ndarray, columns: np.ndarray, margin: int) -> Pair:
        """The rows and columns that enclose these fractional ones, and `margin` more on each side."""
        spans = []
        for places, count, is_endless in ((rows, self.shape[0], False), (columns, self.shape[1], self.is_round)):
            ends = np.array([np.floor(places.min()) - margin, np.ceil(places.max()) + margin])
            first, last = ends if is_endless else ends.clip(0, count - 1)
            spans.append(np.arange(int(first), int(last) + 1))
        return spans[0], spans[1]

    def strides(self, rows: np.ndarray, columns: np.ndarray) -> Pair:
        """From each node to the next row and to the next column, in km east plus i times north."""
        shrink = np.cos(np.radians(self.nodes(rows, columns)[0]))

        def between(behind: Pair, ahead: Pair) -> np.ndarray:
            return KM_PER_DEGREE * (wrapped(ahead[1] - behind[1]) * shrink + 1j * (ahead[0] - behind[0]))

        below, above = ((rows + side).clip(0, self.shape[0] - 1) for side in (-1, 1))
        left, right = ((columns % self.shape[1] + side).clip(0, self.shape[1] - 1) for side in (-1, 1))
        up = between(self.nodes(below, columns), self.nodes(above, columns))
        across = between(self.nodes(rows, left), self.nodes(rows, right))
        return up / np.maximum(above - below, 1)[:, None], across / np.maximum(right - left, 1)

    def cell_at(self, lat: float, lon: float) -> tuple[float, float]:
        """The km between rows and between columns, near a position."""
        near = self.around(*self.locate(np.array([lat]), np.array([lon])), margin=2)
        up, across = (float(np.nanmedian(abs(stride))) for stride in self.strides(*near))
        return up if up > 0 else 1.0, across if across > 0 else 1.0


class _AxesMesh(Mesh):
    """Its axes rise, whatever their order in the file."""

    def __init__(self, y: np.ndarray, x: np.ndarray, x_is_angle: bool) -> None:
        if not (np.isfinite(y).all() and np.isfinite(x).all()):
            raise InputError("has gaps in its coordinates")
        self.y, self._rows = np.unique(y, return_index=True)
        self.x, self._columns = _eastward(x) if x_is_angle else np.unique(x, return_index=True)
        self.shape, self._x_is_angle = (len(self.y), len(self.x)), x_is_angle

    def stored(self, rows: np.ndarray, columns: np.ndarray) -> Pair:
        return self._rows[rows], self._columns[columns % len(self.x)]

    def _places(self, y: np.ndarray, x: np.ndarray) -> Pair:
        if self._x_is_angle:
            x = wrapped(x, (self.x[0] + self.x[-1]) / 2)
        return place_on(self.y, y), place_on(self.x, x)


class LatLonMesh(_AxesMesh):
    is_lat_lon = True

    def __init__(self, lat: np.ndarray, lon: np.ndarray) -> None:
        super().__init__(lat, lon, x_is_angle=True)
        if (most := abs(self.y).max()) > 90.01:
            raise InputError(f"has a latitude of {most:g}; the limit is 90")
        self.y = self.y.clip(-90, 90)
        self.is_round = len(self.x) > 2 and self.x[0] + 360 - self.x[-1] < SEAM * np.median(np.diff(self.x))

    def longitudes(self, columns: np.ndarray) -> np.ndarray:
        turns, within = np.divmod(columns, len(self.x))
        return self.x[within] + 360 * turns

    def nodes(self, rows: np.ndarray, columns: np.ndarray) -> Pair:
        lat, lon = np.broadcast_arrays(self.y[rows, None], self.longitudes(columns))
        return lat, lon

    def locate(self, lat: np.ndarray, lon: np.ndarray) -> Pair:
        if not self.is_round:
            return self._places(lat, lon)
        turns, within = np.divmod(lon - self.x[0], 360)
        closed = np.append(self.x - self.x[0], 360)
        return place_on(self.y, lat), place_on(closed, within) + turns * len(self.x)


class ProjectedMesh(_AxesMesh):
    """On a map projection, or about a rotated pole."""

    def __init__(self, y: np.ndarray, x: np.ndarray, system: pyproj.CRS) -> None:
        super().__init__(y, x, x_is_angle=system.is_geographic)
        self._projection = projection_onto(system)

    def nodes(self, rows: np.ndarray, columns: np.ndarray) -> Pair:
        lon, lat = self._projection.transform(*np.meshgrid(self.x[columns], self.y[rows]), direction="INVERSE")
        return lat, lon

    def locate(self, lat: np.ndarray, lon: np.ndarray) -> Pair:
        x, y = self._projection.transform(wrapped(lon), lat)
        far = 1e12  # For what the projection cannot show.
        return self._places(*(np.nan_to_num(part, nan=far, posinf=far, neginf=-far) for part in (y, x)))


def projection_onto(system: pyproj.CRS) -> pyproj.Transformer:
    """From longitude and latitude on the system's own earth, as weather models mean them."""
    return pyproj.Transformer.from_crs(system.source_crs, system, always_xy=True)


def place_on(axis: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The index with its fraction, continued beyond the ends of a rising axis."""
    if len(axis) == 1:
        return values - axis[0]
    cell = (np.searchsorted(axis, values) - 1).clip(0, len(axis) - 2)
    return cell + (values - axis[cell]) / (axis[cell + 1] - axis[cell])


def _eastward(longitudes: np.ndarray) -> Pair:
    """Rising from the far side of their widest gap, and where each was.

    >>> _eastward(np.array([0.0, 5, 350, 355, 360]))
    (array([350., 355., 360., 365.]), array([2, 3, 0, 1]))
    """
    rising, places = np.unique(np.round(longitudes % 360, DECIMALS) % 360, return_index=True)
    first = (np.diff(rising, append=rising[0] + 360).argmax() + 1) % len(rising)
    return np.concatenate([rising[first:], rising[:first] + 360]), np.roll(places, -first)
