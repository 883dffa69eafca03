"""Other datums and projections, brought to longitude and latitude on WGS 84."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from deap_msr.errors import InputError, shown
from deap_msr.model.units import LARGEST

if TYPE_CHECKING:
    import pyproj

METRES_A_DEGREE = 111_320.0
STRAYING = 2.0
"""Metres by which an edge may miss the curve that it stands for: about the error of a change of datum."""
SHORT_EDGE = 3_000.0
"""Metres. Up to 80 degrees of latitude, no projection bends so short an edge by STRAYING."""
LONGEST_EDGE = 500_000.0
"""Metres. A longer one is cut first, as its middle tells too little of its bend."""
MOST_PIECES = 100
"""Of an edge, in one cutting. LONGEST_EDGE goes round the globe in fewer."""

_WKT = re.compile(r"\s*[A-Z_]+\[")
_OGC_NAME = re.compile(r"CRS:?(84|83|27)H?\b")
_CODE = re.compile(r"(?:\b(EPSG|ESRI)(?:\.XML)?[:/#]+(?:[\d.]+[:/])?|^)(\d{4,6})\b")
_WEB_MERCATOR = ("102100", "102113", "900913")


class Datum(NamedTuple):
    """Rows go in as x and y, east before north whatever the authority's order: GeoJSON and Esri both write so."""

    name: str = "WGS 84"
    transformer: "pyproj.Transformer | None" = None
    projected: bool = False
    metres_a_unit: float = METRES_A_DEGREE

    def points(self, rows: np.ndarray) -> np.ndarray:
        """As rows of longitude and latitude."""
        if self.transformer is None:
            return rows
        if self.projected and (np.abs(rows) <= 180).all():
            raise InputError(f"coordinates {shown(rows[0].tolist())} look like degrees, but the crs is {self.name}")
        moved = np.column_stack(self.transformer.transform(rows[:, 0], rows[:, 1]))
        on_the_map = np.isfinite(moved) & (np.abs(rows) < LARGEST)  # Mercator wraps any number round the globe.
        if not on_the_map.all():
            outside = rows[on_the_map.all(axis=1).argmin()]
            raise InputError(f"coordinates {shown(outside.tolist())} lie outside {self.name}")
        return moved

    def path(self, rows: np.ndarray, closed: bool) -> np.ndarray:
        """The same, with more corners where an edge that is straight on the map bends in longitude and latitude."""
        corners = self.points(rows)
        if not self.projected or np.ptp(rows, axis=0).max() * self.metres_a_unit < SHORT_EDGE:
            return corners
        if closed and (rows[0] != rows[-1]).any():
            rows = np.vstack([rows, rows[:1]])
        lengths = np.hypot(*np.diff(rows, axis=0).T) * self.metres_a_unit
        if lengths.max() < SHORT_EDGE:
            return corners
        rows = _cut(rows, lengths / LONGEST_EDGE)
        gaps = _gaps(self.points(rows), self.points((rows[:-1] + rows[1:]) / 2))
        return self.points(_cut(rows, np.sqrt(gaps / STRAYING)))  # A chord half as long strays a quarter as far.


WGS84 = Datum()


def datum_named(reference: object) -> Datum:
    """Of GeoJSON's `crs` or Esri's `spatialReference`. None is WGS 84.

    >>> datum_named({"wkid": 102100}).points(np.array([[1113194.9, 0.0]])).round(5).tolist()
    [[10.0, 0.0]]
    """
    if reference is None:
        return WGS84
    for name in _names_in(reference):
        if datum := _datum(name):
            return datum
    raise InputError(f"crs: {shown(reference)} is no known map projection or datum; export the layer as EPSG:4326")


def _names_in(reference: object) -> list[str]:
    if not isinstance(reference, Mapping):
        return [str(reference)]
    properties = reference.get("properties")
    members = properties if isinstance(properties, Mapping) else reference
    keys = ("latestWkid", "wkid", "wkt2", "wkt", "name", "code", "urn", "href")
    return [str(members[key]) for key in keys if members.get(key)]


@lru_cache
def _datum(name: str) -> Datum | None:
    definitions = _definitions(name)
    if definitions[:1] in (["OGC:CRS84"], ["EPSG:4326"]):
        return WGS84
    import pyproj

    for definition in definitions:
        try:
            crs = pyproj.CRS(definition).to_2d()
            transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
        except (pyproj.exceptions.ProjError, UnicodeError):
            continue
        if crs.is_projected:
            return Datum(shown(crs.name), transformer, True, crs.axis_info[0].unit_conversion_factor)
        if crs.is_geographic:
            return Datum(shown(crs.name), transformer)
    return None


def _definitions(name: str) -> list[str]:
    """Only codes and WKT reach PROJ, which would guess at any other name."""
    if _WKT.match(name):
        return [name]
    if ogc := _OGC_NAME.search(name.upper()):
        return [f"OGC:CRS{ogc[1]}"]
    if re.fullmatch(r"WGS[ _-]?(19)?84", name.upper()):
        return ["EPSG:4326"]
    if not (code := _CODE.search(name.upper())):
        return []
    return ["EPSG:3857"] if code[2] in _WEB_MERCATOR else [f"EPSG:{code[2]}", f"ESRI:{code[2]}"]


def _cut(rows: np.ndarray, pieces: np.ndarray) -> np.ndarray:
    """With each edge in at least so many equal pieces."""
    counts = np.clip(np.ceil(pieces), 1, MOST_PIECES).astype(int)
    steps = np.concatenate([[0], np.cumsum(counts)])
    return np.column_stack([np.interp(np.arange(steps[-1] + 1), steps, axis) for axis in rows.T])


def _gaps(corners: np.ndarray, middles: np.ndarray) -> np.ndarray:
    """The metres from each edge's true middle to the line between its ends."""
    narrowing = np.cos(np.radians(middles[:, 1]))

    def from_start(points: np.ndarray) -> np.ndarray:
        east, north = (points - corners[:-1]).T
        return (((east + 180) % 360 - 180) * narrowing + 1j * north) * METRES_A_DEGREE

    along = np.exp(1j * np.angle(from_start(corners[1:])))
    return np.abs((from_start(middles) / along).imag)
