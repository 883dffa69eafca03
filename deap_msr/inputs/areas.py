"""No-fly polygons in GeoJSON and KML."""

import logging
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from deap_msr.errors import InputError, counted, located, shown
from deap_msr.files.documents import Fields, parse_json
from deap_msr.files.geodata import check_wgs84, lon_lat, parse_xml, placemarks, text_of
from deap_msr.files.text import LONGEST_LABEL, printable, read_text
from deap_msr.model.areas import Polygon
from deap_msr.store.area_entries import MAX_AREAS, checked_polygon

Outline = tuple[str, str, list]
"""Its place in the file, its name, and its rings of [lon, lat], the outer one first."""

log = logging.getLogger(__name__)


def read_areas(path: Path) -> list[Polygon]:
    with located(path):
        text = read_text(path).lstrip()
        if not text.startswith(("{", "<")):
            raise InputError("is neither GeoJSON nor KML; no-fly areas are polygons in one of those")
        outlines = list(_from_kml(text) if text[0] == "<" else _from_geojson(parse_json(text), "", ""))
        if not outlines:
            raise InputError("holds no polygon")
        if len(outlines) > MAX_AREAS:
            raise InputError(f"has {len(outlines):,} polygons; the limit is {MAX_AREAS}. Leave out those far away")
        areas = []
        for place, name, rings in outlines:
            with located(f"{place} ({shown(name)})" if name else place):
                if not isinstance(rings, list) or not rings or not isinstance(rings[0], list):
                    raise InputError(f"coordinates {shown(rings)} must be a list of rings of [lon, lat]")
                areas.append(checked_polygon(list(map(lon_lat, rings[0])), printable(name)[:LONGEST_LABEL]))
    if holes := sum(len(rings) - 1 for _, _, rings in outlines):
        log.warning("%s: %s in its polygons will be treated as closed too.", path, counted(holes, "hole"))
    return areas


def _from_geojson(value: object, place: str, name: str) -> Iterator[Outline]:
    with located(place or "top level"):
        fields = Fields(value)
        check_wgs84(fields)
        members: Mapping[str, Any] = fields.values
        kind = members.get("type")
        group = {"FeatureCollection": "features", "GeometryCollection": "geometries", "MultiPolygon": "coordinates"}
        parts = fields.each(group[kind], lambda part: part) if isinstance(kind, str) and kind in group else []
        if kind not in ("Feature", "Polygon", *group):
            raise InputError(f"type {shown(kind)} must be 'Polygon' or 'MultiPolygon'; only an area can be closed")
    if kind == "Feature":
        properties = members.get("properties") if isinstance(members.get("properties"), Mapping) else {}
        names = [text for key, text in (properties or {}).items() if key.lower() in ("name", "title", "id") and text]
        yield from _from_geojson(members.get("geometry"), f"{place} geometry".strip(), str(names[0]) if names else "")
    elif kind == "Polygon":
        yield place or "the polygon", name, members.get("coordinates") or []
    for index, part in enumerate(parts):
        inner = f"{place} {group[str(kind)]}[{index}]".strip()
        yield from [(inner, name, part)] if kind == "MultiPolygon" else _from_geojson(part, inner, name)


def _from_kml(text: str) -> Iterator[Outline]:
    for place, name, placemark in placemarks(parse_xml(text)):
        polygons = list(placemark.iter("Polygon"))
        if not polygons and any(placemark.iter("LineString")):
            raise InputError(f"{place} ({shown(name)}) is a line; only a polygon can be closed airspace")
        if not polygons:
            log.warning("%s (%s) is no polygon, so it closes nothing.", place, shown(name))
        for polygon in polygons:
            rings = [
                *polygon.iterfind("outerBoundaryIs//coordinates"),
                *polygon.iterfind("innerBoundaryIs//coordinates"),
            ]
            yield (
                place,
                name,
                [[corner.split(",") for corner in text_of(ring).replace(", ", ",").split()] for ring in rings],
            )
