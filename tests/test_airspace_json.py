"""GeoJSON, ED-269, ED-318, Esri JSON and QGroundControl's fences."""

import copy
import json
import math
import random
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely

from deap_msr.errors import InputError
from deap_msr.inputs.airspace.formats.json_zones import zones_in_json

DATA = Path(__file__).parent / "data" / "airspace"
BOX = [[-90.3, 28.8], [-89.9, 28.8], [-89.9, 29.0], [-90.3, 29.0], [-90.3, 28.8]]
POLYGON = {"type": "Polygon", "coordinates": [BOX]}
POINT = {"type": "Point", "coordinates": [-90.1, 28.9]}
CIRCLE = {"type": "Circle", "center": [-90.1, 28.9], "radius": 5000}
MERCATOR_RADIUS = 6378137


def feature(geometry=POLYGON, /, **properties):
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features, **members):
    return {"type": "FeatureCollection", "features": list(features), **members}


def named(crs):
    return {"type": "name", "properties": {"name": crs}}


def read(document):
    return zones_in_json(document if isinstance(document, str) else json.dumps(document))


def only_zone(document):
    findings = read(document)
    assert (findings.errors, len(findings.zones)) == ([], 1)
    return findings.zones[0]


def is_box(rings):
    area = shapely.union_all([shapely.Polygon(ring) for ring in rings])
    return area.bounds == pytest.approx((-90.3, 28.8, -89.9, 29.0), abs=3e-5) and area.area > 0.0799


def mercator(lon, lat):
    return [MERCATOR_RADIUS * math.radians(lon), MERCATOR_RADIUS * math.asinh(math.tan(math.radians(lat)))]


def on_mercator(rows):
    return np.array([mercator(*row) for row in rows])


@pytest.mark.parametrize(
    "file, name",
    [
        ("ed269.json", "Test range"),
        ("ed318-name.json", "Test range"),
        ("esri.json", "W-1"),
        ("fence.plan", ""),
        ("nad83.geojson", "Area 1"),
        ("null-geometry.geojson", "Area 1"),
        ("hole-first.geojson", "Area 1"),
    ],
)
def test_box_a_in_each_format(file, name):
    zone = only_zone((DATA / file).read_text())
    assert is_box(zone.rings)
    assert (zone.name, zone.floor, zone.periods, zone.keeps_in) == (name, 0, (), False)


def test_a_second_outer_ring_is_kept():
    assert len(only_zone((DATA / "second-ring-outside.geojson").read_text()).rings) == 2


def test_a_high_floor():
    assert only_zone((DATA / "high-floor.geojson").read_text()).floor == pytest.approx(1066.8)


SHAPES_OF_BOX = [
    POLYGON,
    feature(),
    [feature()],
    [collection(feature())],
    feature({"type": "MultiPolygon", "coordinates": [[BOX]]}),
    feature({"type": "MultiPolygon", "coordinates": [[], [BOX]]}),
    feature({"type": "polygon", "coordinates": BOX}),
    feature({"type": "GeometryCollection", "geometries": [POLYGON]}),
    feature({"type": "Polygon", "coordinates": [[[*corner, 120] for corner in BOX]]}),
    feature({"type": "Polygon", "coordinates": [[[*BOX[0], 120], *BOX[1:]]]}),
    feature({"type": "Polygon", "coordinates": [[["090-18.0W", "28-48.0N"], *BOX[1:]]]}),
    collection(feature(), crs=named("urn:ogc:def:crs:OGC:1.3:CRS84")),
    collection(feature(), crs=named("urn:ogc:def:crs:EPSG:6.6:4326")),
    collection(feature(), crs={"type": "EPSG", "properties": {"code": 4269}}),
    collection(feature(), crs=named("http://www.opengis.net/def/crs/EPSG/0/4979")),
    {"UASZoneList": [{"geometry": [{"horizontalProjection": POLYGON}]}]},
    [{"identifier": "A", "geometry": {"horizontalProjection": POLYGON}}],
    {"items": [{"name": "A", "type": 1, "geometry": POLYGON}], "totalCount": 1},
    {"rings": [[[*corner, None] for corner in BOX]], "hasM": True},
    {"xmin": -90.3, "ymin": 28.8, "xmax": -89.9, "ymax": 29.0},
    {"rings": [on_mercator(BOX).tolist()], "spatialReference": {"wkid": 102100}},
    {"rings": [on_mercator(BOX).tolist()], "spatialReference": {"wkid": 1, "latestWkid": 3857}},
    {"rings": [on_mercator(BOX).tolist()], "spatialReference": {"wkt": pyproj.CRS(3857).to_wkt("WKT1_ESRI")}},
    {"layers": [{"featureSet": {"features": [{"attributes": {}, "geometry": {"rings": [BOX]}}]}}]},
]


@pytest.mark.parametrize("document", SHAPES_OF_BOX)
def test_every_shape_of_file(document):
    assert is_box(only_zone(document).rings)


@pytest.mark.parametrize("start", ["", "\x1e"])
def test_a_sequence(start):
    text = "".join(f"{start}{json.dumps(feature(name=name))}\n" for name in "AB")
    assert [zone.title for zone in read(text).zones] == ["records[0] ('A')", "records[1] ('B')"]


HALVES = [BOX[:3], BOX[2:]]


@pytest.mark.parametrize(
    "geometry",
    [
        {"type": "MultiLineString", "coordinates": HALVES},
        {"type": "GeometryCollection", "geometries": [{"type": "LineString", "coordinates": half} for half in HALVES]},
        {"paths": HALVES},
    ],
)
def test_lines_stay_together(geometry):
    zone = only_zone(feature(geometry))
    assert ([line.tolist() for line in zone.lines], list(zone.rings)) == (HALVES, [])


@pytest.mark.parametrize(
    "document, km, doubts",
    [
        ((DATA / "ed318-circle.json").read_text(), 5, 0),
        (feature(POINT | {"extent": {"radius": 30}, "layer": {"uom": "ft"}}), 0.03, 0),
        (feature(POINT, radius_m=30), 0.03, 0),
        (feature(POINT, RADIUS_NM="3"), 5.556, 0),
        (feature(POINT, radius="2 km"), 2, 0),
        (feature(POINT, radius=2, radius_uom="KM"), 2, 0),
        (feature(POINT, radius=30, subType="Circle"), 0.03, 0),
        (feature(POINT, radius=3), 5.556, 1),
        (feature(POINT, radius=5000), 5, 1),
        ({"attributes": {"radius_km": 2}, "geometry": {"x": 269.9, "y": 28.9}}, 2, 0),
        ({"geometry": [{"uomDimensions": "M", "horizontalProjection": CIRCLE}]}, 5, 0),
        ({"geometry": [{"uomDimensions": "FT", "horizontalProjection": CIRCLE}]}, 1.524, 1),
        (feature(POINT, geometry={"uomDimensions": "M", "horizontalProjection": CIRCLE}), 5, 0),
        ({"geoFence": {"circles": [{"inclusion": False, "circle": {"center": [28.9, -90.1], "radius": 30}}]}}, 0.03, 0),
    ],
)
def test_circles(document, km, doubts):
    ((centre, radius),) = only_zone(document).discs
    assert (centre.lat, centre.lon, radius) == pytest.approx((28.9, -90.1, km))
    assert len(read(document).doubts) == doubts


def test_each_volume_and_layer_has_its_own_floor():
    limits = [{"lowerLimit": 500, "uomDimensions": "FT"}, {"lowerLimit": 150, "uomDimensions": "M"}, {}]
    volumes = [limit | {"horizontalProjection": POLYGON} for limit in limits]
    layers = [POLYGON | {"layer": layer} for layer in ({"lower": 500, "uom": "ft"}, {"lower": 150}, {"upper": 900})]
    for document in ({"geometry": volumes}, feature({"type": "GeometryCollection", "geometries": layers})):
        assert [zone.floor for zone in read(document).zones] == pytest.approx([152.4, 150, 0])
    assert only_zone(feature(layers[1], lower="SFC")).floor == 0


def test_a_zone_has_its_times():
    times = [{"startDateTime": "2020-09-13T12:26:40Z"}]
    assert only_zone(feature(limitedApplicability=times)).periods[0].begin == 1_600_000_000


@pytest.mark.parametrize(
    "properties, name",
    [
        ({"id": 7, "NAME": "Range"}, "Range"),
        ({"name": "", "identifier": "EHR8"}, "EHR8"),
        ({"name": [{"text": "Zone", "lang": "fr"}, {"lang": "en-GB", "text": "Area"}]}, "Area"),
        ({"name": {"de": "Gebiet", "en": "Area"}}, "Area"),
        ({"name": {"a": {"b": 1}}, "id": 7}, "7"),
        ({"name": "A\x1b\nB"}, "A B"),
        ({"name": "x" * 999}, "x" * 200),
    ],
)
def test_names(properties, name):
    assert only_zone(feature(**properties)).name == name


def test_what_is_no_zone_is_left_out_with_its_reason():
    findings = read(
        collection(
            feature(None, name="A"),
            feature(POINT),
            feature({"type": "Polygon", "coordinates": []}),
            feature(type="NO_RESTRICTION"),
            feature(type="NO_RESTRICTION", restriction="PROHIBITED"),
            {"title": "TFR", "url": "https://example.invalid/0"},
        )
    )
    assert [zone.place for zone in findings.zones] == ["features[4]"]
    assert findings.left_out == {
        "it has no geometry": ["features[0] ('A')"],
        "a point has no area": ["features[1]"],
        "its geometry is empty": ["features[2]"],
        "it is published as having no restriction": ["features[3]"],
        "it is only a link to a layer, which must be downloaded": ["features[5] ('TFR')"],
    }


@pytest.mark.parametrize(
    "members",
    [
        {"exceededTransferLimit": True},
        {"properties": {"exceededTransferLimit": True}},
        {"numberMatched": 2},
        {"links": [{"rel": "next"}]},
    ],
)
def test_a_part_of_a_layer_draws_a_doubt(members):
    (doubt,) = read(collection(feature(), **members)).doubts
    assert "Zones that it lacks are not closed" in doubt


def test_another_datum_is_shifted():
    """At Greenwich, the meridian of OSGB36 lies about 110 m west of that of WGS 84."""
    point = feature({"type": "Point", "coordinates": [0, 51.4773]}, radius_m=9)
    ((centre, _),) = only_zone(collection(point, crs=named("EPSG:4277"))).discs
    assert centre == pytest.approx((51.4778, -0.0016), abs=1e-4)


def test_east_comes_first_whatever_the_authority_says():
    """SWEREF 99 TM lists north first, and has 15 degrees east at 500 km."""
    point = feature({"type": "Point", "coordinates": [500_000, 6_651_411]}, radius_m=9)
    ((centre, _),) = only_zone(collection(point, crs=named("EPSG:3006"))).discs
    assert centre == pytest.approx((60, 15), abs=1e-4)


def test_an_edge_that_is_straight_on_its_map_keeps_its_course():
    corners = on_mercator([[0, 55], [4, 60], [4, 55]])
    (ring,) = only_zone({"rings": [np.roll(corners, -1, 0).tolist()], "spatialReference": {"wkid": 3857}}).rings
    drawn = on_mercator(shapely.get_coordinates(shapely.LinearRing(ring).segmentize(0.01)))
    assert shapely.distance(shapely.points(drawn), shapely.LinearRing(corners)).max() < 5
    assert len(ring) < 100


CURVES = [
    ([[9000, 0], {"c": [[-9000, 0], [0, 9000]]}], math.pi / 2, (-9, 0, 9, 9)),
    ([[9000, 0], {"c": [[-9000, 0], [0, -9000]]}], math.pi / 2, (-9, -9, 9, 0)),
    ([[9000, 0], {"c": [[9000, 0], [-9000, 0]]}], math.pi, (-9, -9, 9, 9)),
    ([[0, 0], [9000, 0], {"a": [[0, 9000], [0, 0], 0, 1]}], 3 * math.pi / 4, (-9, -9, 9, 9)),
    ([[0, 0], [9000, 0], {"a": [[0, 9000], [0, 0], 1, 0]}], math.pi / 4, (0, 0, 9, 9)),
    ([[0, 9000], {"a": [[0, 9000], [0, 0], 0, 1, math.pi / 2, 9000, 0.5]}], math.pi / 2, (-4.5, -9, 4.5, 9)),
    ([[0, 0], {"b": [[9000, 0], [0, 9000], [9000, 9000]]}], 0.6, (0, 0, 9, 6.75)),
]


@pytest.mark.parametrize("path, share_of_square, bounds", CURVES)
def test_true_curves(path, share_of_square, bounds):
    (ring,) = only_zone({"curveRings": [path], "spatialReference": {"wkid": 3857}}).rings
    area = shapely.Polygon(on_mercator(ring) / 1000)
    assert area.area == pytest.approx(81 * share_of_square, rel=1e-3)
    assert area.bounds == pytest.approx(bounds, abs=0.003)


def test_inclusion_fences_keep_in():
    corners = [corner[::-1] for corner in BOX]
    for fence in ({"version": 1, "polygon": corners}, {"polygons": [{"inclusion": True, "polygon": corners}]}):
        zone = only_zone({"fileType": "Plan", "geoFence": fence})
        assert zone.keeps_in
        assert is_box(zone.rings)


def with_corner(corner):
    return feature({"type": "Polygon", "coordinates": [[corner, *BOX[1:]]]})


@pytest.mark.parametrize(
    "bad, message",
    [
        (feature({"type": "Polygon", "coordinates": [[c[::-1] for c in BOX]]}), "-90.3 must be .* seem to be swapped"),
        (with_corner([-100, 98.6]), "latitude 98.6 must be from -90 to 90 degrees$"),
        (with_corner([500_000, 3_200_000]), r"\[500000, 3200000\] are no degrees.* crs"),
        (with_corner([None, 1]), "position 1 must be two finite numbers"),
        (with_corner([1]), r"\[1\] must be \[lon, lat\]"),
        (with_corner([1, "north"]), "'north' is not a latitude"),
        (feature() | {"crs": named("EPSG:3857")}, "look like degrees, but the crs is"),
        (with_corner([9e8, 9e8]) | {"crs": named("EPSG:32615")}, "lie outside"),
        (with_corner([1e308, 0]) | {"crs": named("EPSG:3857")}, "lie outside"),
        (feature({"type": "Polygone"}), "did you mean 'Polygon'"),
        (feature(POINT, radius="wide"), "radius: 'wide' is not a length"),
        (feature(POINT, radius_km=9999), "at most 5,000 km"),
        ({"geometry": [{"uomDimensions": "M"}]}, "'horizontalProjection' is missing"),
        ({"geometry": {"curveRings": [[[0, 0], {"z": 1}]]}}, "must be an arc"),
        (7, "must be an object"),
    ],
)
def test_all_errors_are_listed(bad, message):
    findings = read(collection(bad, feature(), bad))
    assert len(findings.zones) == 1
    assert [error.partition(":")[0] for error in findings.errors] == ["features[0]", "features[2]"]
    with pytest.raises(InputError, match=message):
        raise InputError(findings.errors[0])


@pytest.mark.parametrize(
    "document, message",
    [
        (" \n", "is empty"),
        ('{"type": "Feature",', "line 1, column 20: invalid JSON"),
        ('{"geometry": 1, "geometry": 2}', "appears twice"),
        ("[" * 100_000, "nested too deeply"),
        ({"type": "Topology", "objects": {}, "arcs": []}, "is TopoJSON"),
        ({"error": {"code": 499, "message": "Token Required"}}, "error reply, 'Token Required'"),
        ({"currentVersion": 11.1, "layers": [{"id": 0}]}, "describes an ArcGIS service"),
        ([{"id": "document", "version": "1.0"}], "is CZML"),
        ({"fileType": "Plan", "geoFence": {"polygons": []}}, "without fences"),
        ({"type": "FeatureCollection"}, "'features' is missing"),
        ({"zones": 1}, "has the keys 'zones'; expected GeoJSON"),
        (BOX, "is a list of values"),
        (collection(feature(), crs=named("EPSG:999999")), "no known map projection or datum"),
        (collection(feature(), crs=named("EPSG:4978")), "no known map projection or datum"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_file_that_is_wrong_as_a_whole(document, message):
    with pytest.raises(InputError, match=message):
        read(document)


JUNK = [None, True, 0, -1, 1e308, 10**400, math.nan, "", " ", "x", "{", [], {}, [[]], [1, 2], [[1, 2]], [None], POINT]


def damaged(document, chance):
    document = copy.deepcopy(document)
    holder = document
    while True:
        key = chance.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        if not isinstance(holder[key], dict | list) or not holder[key] or chance.random() < 0.25:
            holder[key] = chance.choice(JUNK)
            return document
        holder = holder[key]


def test_damage_draws_no_traceback(rounds=40):
    documents = [json.loads(path.read_text()) for path in sorted(DATA.glob("e*.json"))] + SHAPES_OF_BOX
    documents += [{"curveRings": [path], "spatialReference": {"wkid": 3857}} for path, _, _ in CURVES]
    documents.append(json.loads((DATA / "fence.plan").read_text()))
    day = {"day": ["MON"], "startTime": "08:00Z", "endTime": "09:00Z", "startEvent": "SR"}
    times = [{"startDateTime": "2025-01-01", "endDateTime": 1.8e12, "schedule": [day]}]
    documents.append(feature(POINT, radius=3, radius_uom="km", lower={"value": 1, "unit": 1}, applicability=times))
    chance = random.Random(1)
    for document in documents * rounds:
        try:
            findings = read(damaged(damaged(document, chance), chance))
        except InputError:
            continue
        for zone in findings.zones:
            assert all(np.isfinite(rows).all() and rows.shape[1] == 2 for rows in (*zone.rings, *zone.lines))
            assert 0 <= zone.floor < math.inf
