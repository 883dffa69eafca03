"""GeoJSON points, as records."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from deap_msr.errors import InputError, shown
from deap_msr.files.datums import WGS84, Datum, datum_named
from deap_msr.files.documents import Fields
from deap_msr.files.geodata import lon_lat
from deap_msr.inputs.vessels.layouts import VESSELS
from deap_msr.model.geometry import LatLon
from deap_msr.model.units import number

_SHAPES = ("Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon", "Topology")


def feature_records(document: object) -> list[dict[str, Any]] | None:
    """None if the document is other JSON."""
    kind = document.get("type") if isinstance(document, Mapping) else None
    if kind in _SHAPES:
        raise InputError(f"type: {shown(kind)} must be 'FeatureCollection' or 'Feature', for vessels in GeoJSON")
    if kind not in ("FeatureCollection", "Feature"):
        return None
    top = Fields(document)
    feature = partial(_feature, datum_named(top.values.get("crs")))
    if not (records := [feature(document)] if kind == "Feature" else top.each("features", feature)):
        raise InputError("lists no vessels")
    if (
        all("mmsi" in record for record in records)
        and len({frozenset(one.keys() & {"id", "name"}) for one in records}) == 1
    ):
        return records
    # Each feature stands alone, so one may have only a name where another has an id.
    for place, record in enumerate(records, 1):
        record["id"] = record.get("id") or record.pop("name", None) or record.get("mmsi") or f"point-{place}"
    return records


def _feature(datum: Datum, value: object) -> dict[str, Any]:
    feature = Fields(value)
    place = feature.required("geometry", partial(_point, datum))
    given = {key: item for key, item in feature.values.items() if key not in ("type", "id", "geometry", "properties")}
    given |= feature.optional("properties", lambda value: dict(Fields(value).values), dict[str, Any]())
    record = {}
    for key, item in given.items():
        role = VESSELS.role_of(key)[0]
        if item not in (None, "") and role not in ("x", "y"):
            record[role if role in ("id", "name", "mmsi") and role not in record else key] = item
    # GIS programs number their features, which should not outrank a name.
    if "id" in feature and (isinstance(feature.values["id"], str) or not record.keys() & {"name", "mmsi"}):
        record.setdefault("id", str(feature.values["id"]))
    return {"geometry": place._asdict(), **record}


def _point(datum: Datum, value: object) -> LatLon:
    geometry = Fields(value).values
    kind, coordinates = geometry.get("type"), geometry.get("coordinates")
    if kind == "MultiPoint" and isinstance(coordinates, list) and len(coordinates) == 1:
        kind, coordinates = "Point", coordinates[0]
    if kind != "Point":
        raise InputError(f"type {shown(kind)} must be 'Point'; a vessel is at one place")
    if datum != WGS84 and isinstance(coordinates, list) and len(coordinates) >= 2:
        (coordinates,) = datum.points(np.array([list(map(number, coordinates[:2]))])).tolist()
    return lon_lat(coordinates)
