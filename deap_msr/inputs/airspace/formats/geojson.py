"""GeoJSON's geometries, with the circles and layers that ED-318 adds."""

from collections.abc import Mapping

from deap_msr.errors import InputError, shown, suggestion
from deap_msr.files.documents import Fields
from deap_msr.inputs.airspace.formats.attributes import METRE
from deap_msr.inputs.airspace.formats.floors import floor_of_layer
from deap_msr.inputs.airspace.formats.json_coordinates import paths_in, points_in
from deap_msr.inputs.airspace.formats.json_records import Record, datum_of
from deap_msr.model.units import LENGTH, quantity

_AREAS = ("Polygon", "MultiPolygon")
_LINES = ("LineString", "MultiLineString")
_POINTS = ("Point", "MultiPoint", "Circle")
_TYPES = {name.lower(): name for name in (*_AREAS, *_LINES, *_POINTS, "GeometryCollection")}


def geometry_type(members: Mapping[str, object]) -> str | None:
    kind = members.get("type")
    return _TYPES.get(kind.lower()) if isinstance(kind, str) else None


def read_geometry(record: Record, value: object) -> None:
    fields = Fields(value)
    geometry = fields.values
    if not (kind := geometry_type(geometry)):
        given = fields.required("type", lambda name: name)
        raise InputError(f"unknown type of geometry {shown(given)}; {suggestion(given, _TYPES.values())}")
    if "crs" in geometry:
        record = record._replace(datum=datum_of(geometry, record.datum))
    if "layer" in fields:
        record = record._replace(floors=(*record.floors, floor_of_layer(geometry["layer"])))
    if kind == "GeometryCollection":
        _read_collection(record, fields)
    elif kind in _POINTS:
        _read_points(record, fields)
    elif "coordinates" not in fields:
        record.add()
    elif kind in _AREAS:
        record.add(rings=paths_in(geometry["coordinates"], record.datum, closed=True))
    else:
        record.add(lines=paths_in(geometry["coordinates"], record.datum, closed=False))


def radius_of(circle: Fields, unit: float) -> float:
    """In km. `unit` is that of a bare number."""
    return circle.required("radius", lambda value: quantity(value, LENGTH, unit=unit))


def _read_points(record: Record, fields: Fields) -> None:
    positions = fields.values.get("coordinates", fields.values.get("center"))
    centres = points_in([] if positions is None else positions, record.datum)
    if "extent" in fields:
        record.add_circles(centres, fields.required("extent", lambda extent: radius_of(Fields(extent), METRE)))
    else:
        record.add_points(centres, fields.values)


def _read_collection(record: Record, fields: Fields) -> None:
    members = fields.each("geometries", lambda member: member)
    if not members:
        record.add()
    zones = record.findings.zones
    first = len(zones)
    for index, member in enumerate(members):
        part = record.part(f"geometries[{index}]")
        with record.findings.noting_errors(part.place, part.name):
            read_geometry(part, member)
    # Lines may enclose an area only together.
    if len(with_lines := [zone for zone in zones[first:] if zone.lines]) > 1:
        lines = [line for zone in with_lines for line in zone.lines]
        lowest = min(with_lines, key=lambda zone: zone.floor)
        zones[first:] = [zone for zone in zones[first:] if not zone.lines]
        zones.append(lowest._replace(place=record.place, lines=lines))
