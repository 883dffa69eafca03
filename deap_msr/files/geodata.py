"""What GeoJSON, KML and GPX readers share."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from deap_msr.errors import InputError, shown
from deap_msr.files.positions import latitude, longitude
from deap_msr.files.xml_stream import branches
from deap_msr.model.geometry import LatLon


def lon_lat(coordinates: object) -> LatLon:
    if not isinstance(coordinates, list) or len(coordinates) < 2:
        raise InputError(f"coordinates {shown(coordinates)} must be [lon, lat]")
    lon = coordinates[0]
    if isinstance(lon, int | float) and 180 < abs(lon) <= 360:  # Some programs count on past the 180th meridian.
        lon = (lon + 180) % 360 - 180
    return LatLon(latitude(coordinates[1]), longitude(lon))


def parse_xml(text: str) -> Element:
    """With namespaces taken off the tags."""
    (root,) = branches([text])
    return root.element


def text_of(element: Element | None) -> str:
    return "" if element is None else " ".join((element.text or "").split())


def placemarks(root: Element) -> Iterator[tuple[str, str, Element]]:
    """Each with its place in the file and its name."""
    for number, placemark in enumerate(root.iter("Placemark"), 1):
        yield f"placemark {number}", text_of(placemark.find("name")), placemark
