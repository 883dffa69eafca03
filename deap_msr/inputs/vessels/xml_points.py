"""The points of GPX and KML files, as records."""

import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from deap_msr.errors import InputError, counted, shown
from deap_msr.files.geodata import parse_xml, placemarks, text_of
from deap_msr.inputs.vessels.gpx_points import gpx_points

log = logging.getLogger(__name__)


def xml_records(path: Path, text: str) -> list[dict[str, Any]]:
    if "<html" in text[:2000].lower():
        raise InputError("is a web page; copy its table into a spreadsheet, and save that as .xlsx or CSV")
    root = parse_xml(text)
    if root.tag not in ("gpx", "kml", "Document", "Folder"):
        raise InputError(f"is XML with the root {shown(root.tag)}, neither GPX nor KML; export its vessels as CSV")
    found = list(gpx_points(path, root) if root.tag == "gpx" else _kml(root))
    if others := found.count(None):
        log.warning("%s: passed over %s, as a vessel is a point.", path, counted(others, "route or shape"))
    if others == len(found):
        raise InputError("holds no points")
    records = [{key: value for key, value in record.items() if value} for record in found if record]
    return [{"name": f"point-{number}"} | record for number, record in enumerate(records, 1)]


def _kml(root: Element) -> Iterator[dict[str, Any] | None]:
    for place, name, placemark in placemarks(root):
        points = [text_of(point.find("coordinates")).split(",") for point in placemark.iter("Point")]
        if len(points) > 1 or (points and len(points[0]) not in (2, 3)):
            raise InputError(f"{place}: {shown(name)} must be one point, as lon,lat; a vessel is at one place")
        data = {entry.get("name", ""): text_of(entry.find("value")) for entry in placemark.iter("Data")}
        data |= {entry.get("name", ""): text_of(entry) for entry in placemark.iter("SimpleData")}
        own = {"name": name, "time": text_of(placemark.find("TimeStamp/when")), "data": data}
        yield {"lon": points[0][0], "lat": points[0][1], **own} if points else None
