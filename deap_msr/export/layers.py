"""A plan as a map layer: GeoJSON and KML."""

import json
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np

from deap_msr.model.areas import OUTLINE_CORNERS, area_title
from deap_msr.model.flight import timed_path, trail, uav_on
from deap_msr.model.geometry import as_array, as_positions, circle
from deap_msr.model.plan import Plan, Route
from deap_msr.model.scenario import Scenario
from deap_msr.model.triage import lateness
from deap_msr.store.values import those_set

SPACING = 25.0
"""km between points of a line, so that it follows the geodesic on any map."""
AREA_SNAPSHOTS = 5
"""Outlines of a moving area, from time 0 to the last landing."""
_KML_COLOURS = {
    "route": "ffb27200",
    "storm": "ff2b39c0",
    "storm_track": "ff2b39c0",
    "no_fly": "ff862a5b",
    "vessel_track": "ff999999",
    "unserved": "ff0000ff",
    "stop": "ffb27200",
    "hold": "ff009fe6",
    "station": "ff00d7ff",
    "station_track": "ff00d7ff",
    "take_off": "ff00d7ff",
    "rendezvous": "ff00d7ff",
}

Line = list[list[float]]


class Feature(NamedTuple):
    name: str
    properties: dict[str, Any]
    lines: list[Line]
    """In (lon, lat). A point is one line of one position."""

    @property
    def is_point(self) -> bool:
        return len(self.lines[0]) == 1


def features(scenario: Scenario, plan: Plan) -> Iterator[Feature]:
    yield from _stations(scenario, plan.last_landing)
    yield from _storms(scenario)
    yield from _closed_areas(scenario, plan.last_landing)
    yield from _vessels(scenario, plan)
    for route in plan.routes:
        yield from _flight(scenario, route)


def _stations(scenario: Scenario, until: float) -> Iterator[Feature]:
    for station in scenario.stations:
        yield _point(station.id, station.position, kind="station")
        if station.moves and (voyage := station.track.during(0, until, SPACING)).moves:
            yield _line(
                f"{station.id} track", voyage.positions, kind="station_track", station=station.id, until_h=until
            )


def _storms(scenario: Scenario) -> Iterator[Feature]:
    for storm in scenario.storms:
        name = storm.name or "storm"
        yield _line(name, circle(storm.position, storm.radius, OUTLINE_CORNERS), kind="storm", radius_km=storm.radius)
        if len(storm.track) > 1:
            yield _line(f"{name} track", as_array([entry.position for entry in storm.track]), kind="storm_track")


def _closed_areas(scenario: Scenario, until: float) -> Iterator[Feature]:
    for number, area in enumerate(scenario.environment.closed_areas, 1):
        title = area_title(area, number)
        if area.moves:
            for time in np.linspace(0, until, AREA_SNAPSHOTS).tolist():
                yield _line(title, area.outline_at(time), kind="no_fly", time_h=time)
        else:
            yield _line(title, area.outline_at(0), kind="no_fly")


def _vessels(scenario: Scenario, plan: Plan) -> Iterator[Feature]:
    reasons = dict(plan.unserved)
    arrivals = {stop.vessel: stop.arrival for route in plan.routes for stop in route.stops}
    for vessel in scenario.vessels:
        until = arrivals.get(vessel.id, plan.last_landing)
        if vessel.track.moves and (wake := vessel.track.during(vessel.seen, until, SPACING)).moves:
            facts = {"vessel": vessel.id, "error_km": vessel.error(until), "until_h": until}
            yield _line(f"{vessel.id} track", wake.positions, kind="vessel_track", **facts)
        fate = {"kind": "unserved", "reason": reasons[vessel.id]} if vessel.id in reasons else {"kind": "vessel"}
        fate |= those_set(priority=vessel.priority, persons=vessel.persons)
        urgent = vessel.id in scenario.urgent_ids
        position = vessel.track.position_at(0.0) if vessel.id in reasons else vessel.position
        yield _point(vessel.id, position, **fate, urgent=urgent, contact_range_km=vessel.contact_range)


def _flight(scenario: Scenario, route: Route) -> Iterator[Feature]:
    time_unit = "h" if scenario.has_speed else "km"
    whose = {"uav": route.uav, "sortie": route.sortie}
    figures = {
        "distance_km": route.distance,
        f"launch_{time_unit}": route.launch,
        f"landing_{time_unit}": route.landing,
    }
    yield _line(route.name, trail(scenario, route, SPACING).positions, kind="route", **whose, **figures)
    for number, stop in enumerate(route.stops, 1):
        details = {**whose, "stop": number, "vessel": stop.vessel, f"arrival_{time_unit}": stop.arrival}
        if lateness(scenario, stop):
            details["late"] = True
        yield _point(f"{route.name} stop {number}", stop.position, kind="stop", **details)
    yield from _holds(scenario, route, whose)
    if route.lands:
        uav = uav_on(scenario, route)
        aboard = {**whose, "station": uav.station.id}
        if not uav.airborne:
            yield _point(f"{route.name} take-off", uav.start, kind="take_off", **aboard, launch_h=route.launch)
        yield _point(f"{route.name} rendezvous", route.lands, kind="rendezvous", **aboard, landing_h=route.landing)


def _holds(scenario: Scenario, route: Route, whose: dict[str, Any]) -> Iterator[Feature]:
    path = timed_path(scenario, route)
    positions = as_positions(path.positions, geographic=True)
    for row in np.flatnonzero(path.holds):
        times = {"hold_h": float(path.holds[row]), "until_h": float(path.departures[row])}
        yield _point(f"{route.name} hold", positions[row], kind="hold", **whose, **times)


def _point(name: str, position: tuple[float, float], **properties: object) -> Feature:
    lat, lon = position
    return Feature(name, properties, [[[lon, lat]]])


def _line(name: str, path: np.ndarray, **properties: object) -> Feature:
    return Feature(name, properties, split_at_antimeridian(path))


def split_at_antimeridian(path: np.ndarray) -> list[Line]:
    """From (lat, lon) rows to (lon, lat) lines, as RFC 7946 asks.

    >>> split_at_antimeridian(np.array([[0.0, 179.0], [2.0, -179.0]]))
    [[[179.0, 0.0], [180.0, 1.0]], [[-180.0, 1.0], [-179.0, 2.0]]]
    """
    points = path[:, ::-1].tolist()
    lines = [[points[0]]]
    for (lon, lat), (next_lon, next_lat) in pairwise(points):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180.0, lon)
            width = next_lon + 2 * edge - lon
            crossing = lat + (next_lat - lat) * ((edge - lon) / width if width else 0)
            lines[-1].append([edge, crossing])
            lines.append([[-edge, crossing]])
        lines[-1].append([next_lon, next_lat])
    return lines


def geojson_text(scenario: Scenario, plan: Plan) -> str:
    def geometry(feature: Feature) -> dict[str, Any]:
        if feature.is_point:
            return {"type": "Point", "coordinates": feature.lines[0][0]}
        if len(feature.lines) == 1:
            return {"type": "LineString", "coordinates": feature.lines[0]}
        return {"type": "MultiLineString", "coordinates": feature.lines}

    items = [
        {"type": "Feature", "properties": {"name": feature.name, **feature.properties}, "geometry": geometry(feature)}
        for feature in features(scenario, plan)
    ]
    return json.dumps({"type": "FeatureCollection", "features": items}) + "\n"


def kml_text(scenario: Scenario, plan: Plan) -> str:
    """Facts go in ExtendedData, not in a description, which viewers would read as HTML."""

    def add(parent: ElementTree.Element, tag: str, text: object = None, **attributes: str) -> ElementTree.Element:
        element = ElementTree.SubElement(parent, tag, attributes)
        element.text = None if text is None else str(text)
        return element

    root = ElementTree.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = add(root, "Document")
    add(document, "name", scenario.name)
    for kind, colour in (_KML_COLOURS | {"vessel": "ffffffff"}).items():
        style = add(document, "Style", id=kind)
        add(add(style, "IconStyle"), "color", colour)
        line_style = add(style, "LineStyle")
        add(line_style, "color", colour)
        add(line_style, "width", 3)
    for feature in features(scenario, plan):
        placemark = add(document, "Placemark")
        add(placemark, "name", feature.name)
        add(placemark, "styleUrl", f"#{feature.properties['kind']}")
        data = add(placemark, "ExtendedData")
        for key, value in feature.properties.items():
            add(add(data, "Data", name=key), "value", value)
        holder = add(placemark, "MultiGeometry") if len(feature.lines) > 1 else placemark
        for line in feature.lines:
            shape = add(holder, "Point" if feature.is_point else "LineString")
            if not feature.is_point:
                add(shape, "tessellate", 1)
            add(shape, "coordinates", " ".join(f"{lon:.8f},{lat:.8f}" for lon, lat in line))
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, encoding="unicode") + "\n"
