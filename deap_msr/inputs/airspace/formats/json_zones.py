"""Airspace in JSON. Publishers mix the dialects, so each object is known by its own members."""

from collections.abc import Mapping
from typing import Any

from deap_msr.errors import InputError, shown
from deap_msr.files.datums import WGS84, Datum
from deap_msr.files.documents import Fields, parse_json_sequence
from deap_msr.inputs.airspace.formats.attributes import is_unrestricted, name_among, name_in
from deap_msr.inputs.airspace.formats.ed269 import is_volume, read_volume
from deap_msr.inputs.airspace.formats.esri import is_esri_geometry, read_esri_geometry
from deap_msr.inputs.airspace.formats.floors import floor_among
from deap_msr.inputs.airspace.formats.geojson import geometry_type, read_geometry
from deap_msr.inputs.airspace.formats.json_coordinates import packed
from deap_msr.inputs.airspace.formats.json_records import Record, datum_of
from deap_msr.inputs.airspace.formats.json_services import refusal, shortfall
from deap_msr.inputs.airspace.formats.plan_fences import has_fences, read_fences
from deap_msr.inputs.airspace.zones import Findings

_LISTS = ("features", "UASZoneList", "items", "results", "layers", "operationalLayers")
"""Of GeoJSON and Esri, ED-269, openAIP, and ArcGIS's searches and web maps."""
_WRAPPERS = ("featureSet", "featureCollection")
"""Of a layer in a web map."""


def zones_in_json(text: str) -> Findings:
    """A bad zone is among its errors. A file that is wrong as a whole raises InputError."""
    findings = Findings()
    documents = parse_json_sequence(text, packed)
    try:
        if len(documents) > 1:
            _read_each(findings, documents, "records", WGS84)
        elif isinstance(documents[0], list):
            _check_list(documents[0])
            _read_each(findings, documents[0], "features", WGS84)
        else:
            _read(findings, documents[0], "", WGS84)
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    return findings


def _check_list(items: list) -> None:
    """A list of something else draws one error, not one for each item."""
    objects = [item for item in items if isinstance(item, Mapping)]
    if items and not objects:
        raise InputError(f"is a list of values like {shown(items[0])}; expected features or zones, each in {{...}}")
    if objects and not any(_is_record(item) or _is_shape(item) or _is_collection(item) for item in objects):
        raise refusal(objects[0])


def _read_each(findings: Findings, items: list, place: str, datum: Datum) -> None:
    for index, item in enumerate(items):
        inner = f"{place}[{index}]"
        with findings.noting_errors(inner):
            _read(findings, item, inner, datum)
        items[index] = None  # Its attributes need no more memory.


def _read(findings: Findings, value: object, place: str, datum: Datum) -> None:
    if isinstance(value, list):
        _read_each(findings, value, place, datum)
        return
    members = Fields(value).values
    datum = datum_of(members, datum)
    if _is_record(members):
        _read_record(findings, members, place or "the feature", datum)
    elif _is_shape(members):
        _read_record(findings, {"geometry": members, "properties": _properties(members)}, place or "the shape", datum)
    elif has_fences(members):
        read_fences(findings, members)
    elif _is_collection(members) and "currentVersion" not in members:
        _read_collection(findings, members, place, datum)
    elif place and (members.get("url") or members.get("itemId")):
        findings.leave_out(place, name_among(members), "it is only a link to a layer, which must be downloaded")
    elif place and members.keys() & {"identifier", "properties", "attributes"}:
        _read_record(findings, members, place, datum)
    else:
        raise refusal(members)


def _is_record(members: Mapping[str, Any]) -> bool:
    if "features" in members:
        return False
    return "geometry" in members or members.get("type") == "Feature" or members.keys() == {"attributes"}


def _is_shape(members: Mapping[str, Any]) -> bool:
    if "features" in members or "openapi" in members:
        return False
    return bool(geometry_type(members)) or "coordinates" in members or is_esri_geometry(members) or is_volume(members)


def _is_collection(members: Mapping[str, Any]) -> bool:
    return members.get("type") == "FeatureCollection" or any(key in members for key in (*_LISTS, *_WRAPPERS))


def _read_collection(findings: Findings, members: Mapping[str, Any], place: str, datum: Datum) -> None:
    fields = Fields(members)
    if not any(key in fields for key in (*_LISTS, *_WRAPPERS)):
        raise InputError("its list of 'features' is missing")
    count = 0
    for key in _LISTS:
        items = members[key] if key in fields else []
        if not isinstance(items, list):
            raise InputError(f"{key}: {shown(items)} must be a list, in [...]")
        count += len(items)
        _read_each(findings, items, f"{place} {key}".strip(), datum)
    for key in _WRAPPERS:
        if key in fields:
            _read(findings, members[key], f"{place} {key}".strip(), datum)
    if (doubt := shortfall(members, count)) and doubt not in findings.doubts:
        findings.doubts.append(doubt)


def _properties(members: Mapping[str, Any]) -> Mapping[str, Any]:
    """ED-269 and openAIP have them beside the geometry."""
    properties = members.get("properties") or members.get("attributes")
    return properties if isinstance(properties, Mapping) else members


def _read_record(findings: Findings, members: Mapping[str, Any], place: str, datum: Datum) -> None:
    properties = _properties(members)
    name = name_among(properties) or name_in(members.get("name")) or name_in(members.get("id"))
    record = Record(findings, place, name, properties, datum)
    geometry = members.get("geometry")
    volume: Any = properties.get("geometry")
    if is_volume(volume):  # Estonia keeps ED-269's volume among a feature's properties.
        record = record._replace(floors=(floor_among(volume),))
        geometry = volume if _lacks_area(geometry) and "horizontalProjection" in volume else geometry
    if is_unrestricted(properties):
        record.leave_out("it is published as having no restriction")
    elif not geometry:
        record.leave_out("it has no geometry")
    elif isinstance(geometry, list) and len(geometry) > 1:
        for index, part in enumerate(geometry):
            _read_shape(record.part(f"geometry[{index}]"), part)
    else:
        _read_shape(record, geometry[0] if isinstance(geometry, list) else geometry)


def _lacks_area(geometry: object) -> bool:
    return not geometry or (isinstance(geometry, Mapping) and geometry_type(geometry) == "Point")


def _read_shape(record: Record, shape: Any) -> None:
    with record.findings.noting_errors(record.place, record.name):
        if is_volume(shape):
            read_volume(record, shape)
        elif is_esri_geometry(shape):
            read_esri_geometry(record, shape)
        else:
            read_geometry(record, shape)
