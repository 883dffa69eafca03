"""The geometries of Esri JSON."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from deap_msr.files.documents import Fields
from deap_msr.inputs.airspace.formats.esri_curves import flattened
from deap_msr.inputs.airspace.formats.json_coordinates import paths_in, points_in
from deap_msr.inputs.airspace.formats.json_records import Record, datum_of
from deap_msr.model.units import number

_SHAPES = frozenset(("rings", "curveRings", "paths", "curvePaths", "points", "x", "xmin"))


def is_esri_geometry(value: object) -> bool:
    return isinstance(value, Mapping) and "coordinates" not in value and not _SHAPES.isdisjoint(value)


def read_esri_geometry(record: Record, geometry: Mapping[str, Any]) -> None:
    fields = Fields(geometry)
    record = record._replace(datum=datum_of(geometry, record.datum))
    if "points" in fields:
        record.add_points(points_in(geometry["points"], record.datum), {})
    elif "x" in fields and geometry["x"] != "NaN":  # So an empty point is written.
        record.add_points(points_in([geometry["x"], geometry.get("y")], record.datum), {})
    elif "xmin" in fields and geometry["xmin"] != "NaN":
        record.add(rings=paths_in(_envelope(fields), record.datum, closed=True))
    else:
        rings = _paths(record, fields, "rings", "curveRings", closed=True)
        lines = _paths(record, fields, "paths", "curvePaths", closed=False)
        record.add(rings, lines)


def _paths(record: Record, fields: Fields, straight: str, curved: str, closed: bool) -> list[np.ndarray]:
    paths = paths_in(fields.values[straight], record.datum, closed) if straight in fields else []
    if curved in fields:
        curves = fields.each(curved, partial(flattened, metres_a_unit=record.datum.metres_a_unit))
        paths += paths_in(curves, record.datum, closed)
    return paths


def _envelope(fields: Fields) -> np.ndarray:
    west, south, east, north = (fields.required(key, number) for key in ("xmin", "ymin", "xmax", "ymax"))
    return np.array([[west, south], [east, south], [east, north], [west, north]])
