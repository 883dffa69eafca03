"""The fences of QGroundControl's .plan and .fence files, whose positions are [lat, lon]."""

from collections.abc import Mapping

import numpy as np

from deap_msr.errors import InputError, located, shown
from deap_msr.files.documents import Fields
from deap_msr.files.positions import latitude, longitude
from deap_msr.inputs.airspace.formats.attributes import METRE
from deap_msr.inputs.airspace.formats.geojson import radius_of
from deap_msr.inputs.airspace.formats.json_records import disc
from deap_msr.inputs.airspace.zones import Findings, Zone
from deap_msr.model.geometry import LatLon
from deap_msr.store.values import boolean


def has_fences(document: Mapping[str, object]) -> bool:
    return "geoFence" in document or document.get("fileType") in ("Plan", "GeoFence")


def read_fences(findings: Findings, document: Mapping[str, object]) -> None:
    with located("geoFence"):
        fences = Fields(document.get("geoFence") or document)
        polygons = fences.each("polygons", lambda polygon: polygon)
        circles = fences.each("circles", lambda circle: circle)
    if fences.values.get("polygon"):  # Version 1 has only this one, to stay inside.
        polygons.append({"polygon": fences.values["polygon"], "inclusion": True})
    if not polygons and not circles:
        raise InputError("is a QGroundControl plan without fences")
    for kind, entries, read in (("polygon", polygons, _polygon), ("circle", circles, _circle)):
        for number, entry in enumerate(entries, 1):
            place = f"fence {kind} {number}"
            with findings.noting_errors(place):
                fence = Fields(entry)
                keeps_in = fence.required("inclusion", boolean)
                findings.zones.append(read(place, fence)._replace(keeps_in=keeps_in))


def _polygon(place: str, fence: Fields) -> Zone:
    if not (corners := fence.each("polygon", _position)):
        raise InputError("has no corners; a polygon needs at least 3")
    return Zone(place, rings=[np.array([(corner.lon, corner.lat) for corner in corners])])


def _circle(place: str, fence: Fields) -> Zone:
    circle = fence.required("circle", Fields)
    return Zone(place, discs=[disc(circle.required("center", _position), radius_of(circle, METRE))])


def _position(value: object) -> LatLon:
    if not isinstance(value, list) or len(value) < 2:
        raise InputError(f"{shown(value)} must be [lat, lon]")
    return LatLon(latitude(value[0]), longitude(value[1]))
