"""A plan as a map layer: GeoJSON and KML."""

import json
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

import numpy as np

from deap_msr.export.deadlines import FirstStops, is_late
from deap_msr.export.heights import Heights
from deap_msr.export.map_features import Feature, Line, line, point, region
from deap_msr.model.areas import OUTLINE_CORNERS, area_title
from deap_msr.model.flight import timed_path, trail, uav_on
from deap_msr.model.geometry import as_array, as_positions, circle, densified
from deap_msr.model.likely_areas import SHARES, likely_areas
from deap_msr.model.plan import Plan, Route, first_stops
from deap_msr.model.scenario import Scenario
from deap_msr.model.searches import Search, searches_of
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
    "vessel": "ffffffff",
}
_KML_SEARCH_COLOURS = {"pattern": "ff739e00", "likely_area": "ff005ed5"}
_KML_AREA_FILL = "40005ed5"
"""A quarter opaque, so that the 50% area shows darker on the 90%."""


def features(scenario: Scenario, plan: Plan, heights: Heights) -> Iterator[Feature]:
    first, searches = first_stops(plan.routes), searches_of(scenario, plan.routes)
    yield from _stations(scenario, plan.last_landing)
    yield from _storms(scenario)
    yield from _closed_areas(scenario, plan.last_landing)
    yield from _likely_areas(scenario, searches)
    yield from _vessels(scenario, plan, searches)
    for route in plan.routes:
        yield from _flight(scenario, route, first)
    for search in searches:
        yield _pattern(plan, search, heights)


def _stations(scenario: Scenario, until: float) -> Iterator[Feature]:
    for station in scenario.stations:
        yield point(station.id, station.position, kind="station")
        if station.moves and (voyage := station.track.during(0, until, SPACING)).moves:
            yield line(f"{station.id} track", voyage.positions, kind="station_track", station=station.id, until_h=until)


def _storms(scenario: Scenario) -> Iterator[Feature]:
    for storm in scenario.storms:
        name = storm.name or "storm"
        yield line(name, circle(storm.position, storm.radius, OUTLINE_CORNERS), kind="storm", radius_km=storm.radius)
        if len(storm.track) > 1:
            yield line(f"{name} track", as_array([entry.position for entry in storm.track]), kind="storm_track")


def _closed_areas(scenario: Scenario, until: float) -> Iterator[Feature]:
    for number, area in enumerate(scenario.environment.closed_areas, 1):
        title = area_title(area, number)
        if area.moves:
            for time in np.linspace(0, until, AREA_SNAPSHOTS).tolist():
                yield line(title, area.outline_at(time), kind="no_fly", time_h=time)
        else:
            yield line(title, area.outline_at(0), kind="no_fly")


def _likely_areas(scenario: Scenario, searches: list[Search]) -> Iterator[Feature]:
    """As each vessel's first search begins. The widest comes first, so that the others are drawn over it."""
    shares = sorted(SHARES, reverse=True)
    for name in dict.fromkeys(search.vessel for search in searches):
        time = min(search.begins for search in searches if search.vessel == name)
        facts = {"kind": "likely_area", "vessel": name, "time_h": time}
        for share, polygons in zip(
            shares, likely_areas(scenario, scenario.vessel_by_id[name], time, shares), strict=True
        ):
            if (area := region(f"{name} {share:.0%} area", polygons, **facts, share=share)).parts:
                yield area


def _pattern(plan: Plan, search: Search, heights: Heights) -> Feature:
    route = search.route
    whose = {"uav": route.uav, "sortie": route.sortie, "stop": search.stop + 1, "vessel": search.vessel}
    times = {"begins_h": search.begins, "ends_h": search.ends}
    figures = {"distance_km": search.length, "height_m": heights.of(route), "success": plan.success[search.vessel]}
    points, _ = densified(as_array(search.points), SPACING)
    return line(f"{route.name} search for {search.vessel}", points, kind="pattern", **whose, **times, **figures)


def _vessels(scenario: Scenario, plan: Plan, searches: list[Search]) -> Iterator[Feature]:
    reasons = dict(plan.unserved)
    arrivals = {stop.vessel: stop.arrival for route in plan.routes for stop in route.stops}
    arrivals |= {search.vessel: search.ends for search in sorted(searches, key=lambda search: search.ends)}
    for vessel in scenario.vessels:
        until = arrivals.get(vessel.id, plan.last_landing)
        if vessel.track.moves and (wake := vessel.track.during(vessel.seen, until, SPACING)).moves:
            facts = {"vessel": vessel.id, "error_km": vessel.error(until), "until_h": until}
            yield line(f"{vessel.id} track", wake.positions, kind="vessel_track", **facts)
        fate = {"kind": "unserved", "reason": reasons[vessel.id]} if vessel.id in reasons else {"kind": "vessel"}
        fate |= those_set(priority=vessel.priority, persons=vessel.persons)
        urgent = vessel.id in scenario.urgent_ids
        position = vessel.track.position_at(0.0) if vessel.id in reasons else vessel.position
        yield point(vessel.id, position, **fate, urgent=urgent, contact_range_km=vessel.contact_range)


def _flight(scenario: Scenario, route: Route, first: FirstStops) -> Iterator[Feature]:
    time_unit = "h" if scenario.has_speed else "km"
    whose = {"uav": route.uav, "sortie": route.sortie}
    figures = {
        "distance_km": route.distance,
        f"launch_{time_unit}": route.launch,
        f"landing_{time_unit}": route.landing,
    }
    yield line(route.name, trail(scenario, route, SPACING).positions, kind="route", **whose, **figures)
    for number, stop in enumerate(route.stops, 1):
        details = {**whose, "stop": number, "vessel": stop.vessel, f"arrival_{time_unit}": stop.arrival}
        if is_late(scenario, stop, first):
            details["late"] = True
        yield point(f"{route.name} stop {number}", stop.position, kind="stop", **details)
    yield from _holds(scenario, route, whose)
    if route.lands:
        uav = uav_on(scenario, route)
        aboard = {**whose, "station": uav.station.id}
        if not uav.airborne:
            yield point(f"{route.name} take-off", uav.start, kind="take_off", **aboard, launch_h=route.launch)
        yield point(f"{route.name} rendezvous", route.lands, kind="rendezvous", **aboard, landing_h=route.landing)


def _holds(scenario: Scenario, route: Route, whose: dict[str, Any]) -> Iterator[Feature]:
    path = timed_path(scenario, route)
    positions = as_positions(path.positions, geographic=True)
    for row in np.flatnonzero(path.holds):
        times = {"hold_h": float(path.holds[row]), "until_h": float(path.departures[row])}
        yield point(f"{route.name} hold", positions[row], kind="hold", **whose, **times)


def geojson_text(scenario: Scenario, plan: Plan, heights: Heights) -> str:
    def geometry(feature: Feature) -> dict[str, Any]:
        if len(feature.parts) == 1:
            return {"type": feature.shape, "coordinates": feature.parts[0]}
        return {"type": f"Multi{feature.shape}", "coordinates": feature.parts}

    items = [
        {"type": "Feature", "properties": {"name": feature.name, **feature.properties}, "geometry": geometry(feature)}
        for feature in features(scenario, plan, heights)
    ]
    return json.dumps({"type": "FeatureCollection", "features": items}) + "\n"


def kml_text(scenario: Scenario, plan: Plan, heights: Heights) -> str:
    """Facts go in ExtendedData, not in a description, which viewers would read as HTML."""
    root = ElementTree.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _add(root, "Document")
    _add(document, "name", scenario.name)
    for kind, colour in (_KML_COLOURS | (_KML_SEARCH_COLOURS if plan.success else {})).items():
        _add_style(document, kind, colour)
    for feature in features(scenario, plan, heights):
        placemark = _add(document, "Placemark")
        _add(placemark, "name", feature.name)
        _add(placemark, "styleUrl", f"#{feature.properties['kind']}")
        data = _add(placemark, "ExtendedData")
        for key, value in feature.properties.items():
            _add(_add(data, "Data", name=key), "value", value)
        _add_geometry(placemark, feature)
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, encoding="unicode") + "\n"


def _add_style(document: ElementTree.Element, kind: str, colour: str) -> None:
    style = _add(document, "Style", id=kind)
    _add(_add(style, "IconStyle"), "color", colour)
    line_style = _add(style, "LineStyle")
    _add(line_style, "color", colour)
    _add(line_style, "width", 3)
    if kind == "likely_area":
        _add(_add(style, "PolyStyle"), "color", _KML_AREA_FILL)


def _add_geometry(placemark: ElementTree.Element, feature: Feature) -> None:
    holder = _add(placemark, "MultiGeometry") if len(feature.parts) > 1 else placemark
    for part in feature.parts:
        shape = _add(holder, feature.shape)
        if feature.shape == "Point":
            _add_coordinates(shape, [part])
            continue
        _add(shape, "tessellate", 1)
        if feature.shape == "LineString":
            _add_coordinates(shape, part)
            continue
        for number, ring in enumerate(part):
            boundary = _add(shape, "innerBoundaryIs" if number else "outerBoundaryIs")
            _add_coordinates(_add(boundary, "LinearRing"), ring)


def _add_coordinates(shape: ElementTree.Element, points: Line) -> None:
    _add(shape, "coordinates", " ".join(f"{lon:.8f},{lat:.8f}" for lon, lat in points))


def _add(parent: ElementTree.Element, tag: str, text: object = None, **attributes: str) -> ElementTree.Element:
    element = ElementTree.SubElement(parent, tag, attributes)
    element.text = None if text is None else str(text)
    return element
