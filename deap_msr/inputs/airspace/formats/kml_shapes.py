"""The rings and lines of one KML feature, and the floor that their heights show."""

from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from deap_msr.files.geodata import text_of
from deap_msr.inputs.airspace.formats.kml_coordinates import corners_in

_RING_HOLDERS = ("linearring", "polygon", "outerboundaryis", "innerboundaryis")
_GEOMETRIES = ("linearring", "linestring", "polygon", "track")
_TRUE_HEIGHTS = ("absolute", "relativeToGround")
FEWEST_WALLS = 3
OVERLAYS = ("groundoverlay", "photooverlay", "screenoverlay")
WITHOUT_AREA = {"point": "a point has no area", "model": "a 3D model has no outline"}
_NO_PART_OF_SHAPE = {"placemark", "extendeddata", "description", *OVERLAYS, *WITHOUT_AREA}


class Shape(NamedTuple):
    corners: np.ndarray
    """Rows of longitude, latitude and height."""
    is_ring: bool
    is_aloft: bool
    """Its heights count; otherwise it is drawn on the ground."""
    is_extruded: bool


def shapes_in(element: Element, is_aloft: bool = False, is_extruded: bool = False) -> list[Shape]:
    """A geometry without coordinates gives a shape without corners."""
    if (mode := element.findtext("altitudemode")) is not None:
        # A polygon's own mode rules its rings.
        is_aloft = mode.strip() in _TRUE_HEIGHTS and (is_aloft or element.tag != "linearring")
    if extrude := element.findtext("extrude"):
        is_extruded |= extrude.strip() in ("1", "true")
    shapes = []
    for child in element:
        if child.tag == "coordinates":
            corners = corners_in("".join(child.itertext()))
            shapes.append(Shape(corners, element.tag in _RING_HOLDERS, is_aloft, is_extruded))
        elif child.tag in _GEOMETRIES or (len(child) and child.tag not in _NO_PART_OF_SHAPE):
            shapes += shapes_in(child, is_aloft, is_extruded)
    if fixes := element.findall("coord"):
        track = corners_in(" ".join(text_of(fix).replace(" ", ",") for fix in fixes))
        shapes.append(Shape(track, False, is_aloft, is_extruded))
    if not shapes and element.tag in _GEOMETRIES:
        shapes.append(Shape(np.empty((0, 3)), False, False, False))
    return shapes


def lowest_drawn(shapes: list[Shape]) -> float | None:
    """The lowest height that is drawn, which no floor is above. None for a flat map."""
    aloft = [shape for shape in shapes if shape.is_aloft]
    if not aloft:
        return None
    heights = np.concatenate([shape.corners[:, 2] for shape in aloft])
    if not np.count_nonzero(heights):
        return None
    return 0.0 if any(shape.is_extruded for shape in aloft) else max(0.0, float(heights.min()))


def is_solid(shapes: list[Shape]) -> bool:
    """Whether a wall stands at every corner. Only then is the lowest height a floor: a lone lid may be a ceiling."""
    if len(shapes) < FEWEST_WALLS or not all(shape.is_aloft for shape in shapes):
        return False
    corners = np.concatenate([shape.corners for shape in shapes])
    following = np.concatenate([np.roll(shape.corners, -1, axis=0) for shape in shapes])
    places = corners[:, 0] + 1j * corners[:, 1]
    is_upright = (corners[:, :2] == following[:, :2]).all(axis=1) & (corners[:, 2] != following[:, 2])
    return bool(np.isin(places, places[is_upright]).all())
