"""Vessels as GeoJSON points."""

from typing import Any

from deap_msr.errors import InputError, shown
from deap_msr.files.documents import Fields
from deap_msr.files.geodata import check_wgs84
from deap_msr.inputs.vessels.columns import LIMITS, Column, find_columns, refuse_misspelt_limits
from deap_msr.inputs.vessels.sightings import Sighting
from deap_msr.inputs.vessels.vessel_list import MOST_ROWS, sighting_of, without_repeats


def read_geojson_points(document: object) -> list[Sighting]:
    top = Fields(document)
    kind = top.values.get("type")
    if kind not in ("FeatureCollection", "Feature"):
        raise InputError(f"type: {shown(kind)} must be 'FeatureCollection' or 'Feature', for vessels in GeoJSON")
    check_wgs84(top)
    sightings = [_feature(document)] if kind == "Feature" else top.each("features", _feature, MOST_ROWS)
    return without_repeats(
        [(f"features[{n}]", one._replace(id=one.id or f"point-{n + 1}")) for n, one in enumerate(sightings)]
    )


def _feature(value: object) -> Sighting:
    feature = Fields(value)
    lon, lat = feature.required("geometry", _point)
    properties = feature.optional("properties", lambda value: Fields(value).values, None) or {}
    properties = {key: value for key, value in properties.items() if value not in (None, "")}
    found, others = find_columns(list(properties))
    refuse_misspelt_limits(found, others)
    columns = {
        role: column
        for role, column in found.items()
        if role in ("id", "name", "mmsi", "course", "speed", "time", *LIMITS)
    }
    values = {role: list(properties.values())[column.index_] for role, column in columns.items()}
    # GIS programs number their features, which should not outrank a name.
    if (
        "id" not in columns
        and "id" in feature
        and (isinstance(feature.values["id"], str) or not {"name", "mmsi"} & columns.keys())
    ):
        columns["id"], values["id"] = Column(0, "id", 1.0), feature.values["id"]
    columns |= {"lon": Column(0, "coordinates[0]", 1.0), "lat": Column(1, "coordinates[1]", 1.0)}
    return sighting_of(columns, values | {"lon": lon, "lat": lat}, ".", "")


def _point(value: object) -> list[Any]:
    geometry = Fields(value).values
    kind, coordinates = geometry.get("type"), geometry.get("coordinates")
    if kind == "MultiPoint" and isinstance(coordinates, list) and len(coordinates) == 1:
        kind, coordinates = "Point", coordinates[0]
    if kind != "Point":
        raise InputError(f"type {shown(kind)} must be 'Point'; a vessel is at one place")
    if not isinstance(coordinates, list) or len(coordinates) < 2:
        raise InputError(f"coordinates {shown(coordinates)} must be [lon, lat]")
    return coordinates[:2]
