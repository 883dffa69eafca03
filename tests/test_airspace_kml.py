"""Airspace in KML and KMZ, and how a file's kind is told."""

import gzip
import io
import math
import zipfile
from datetime import datetime
from pathlib import Path

import pytest

from deap_msr.errors import InputError
from deap_msr.files.geodata import parse_xml
from deap_msr.files.xml_stream import branches
from deap_msr.inputs.airspace.formats import airspace_files
from deap_msr.inputs.airspace.formats.airspace_files import read_zones

CASES = Path(__file__).parent / "data" / "airspace"
BOX = [[-90.3, 28.8], [-89.9, 28.8], [-89.9, 29.0], [-90.3, 29.0], [-90.3, 28.8]]


@pytest.fixture
def read(tmp_path):
    def reading(content):
        path = tmp_path / "zones"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_zones(path)

    return reading


def coordinates(corners=BOX, height=0):
    return " ".join(f"{lon},{lat},{height}" for lon, lat in corners)


def polygon(text=None, options=""):
    ring = f"<LinearRing><coordinates>{coordinates() if text is None else text}</coordinates></LinearRing>"
    return f"<Polygon>{options}<outerBoundaryIs>{ring}</outerBoundaryIs></Polygon>"


def placemark(*parts, name="A"):
    return f"<Placemark><name>{name}</name>{''.join(parts or [polygon()])}</Placemark>"


def kml(*parts):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(parts or [placemark()])}</Document></kml>'


def zipped(members):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return saved.getvalue()


def outlines(findings):
    assert not findings.errors
    return [corners.tolist() for zone in findings.zones for corners in (*zone.rings, *zone.lines)]


@pytest.mark.parametrize(
    "name, count",
    [
        ("bare-ring.kml", 2),
        ("commas.kml", 1),
        ("polygon-and-ring.kml", 2),
        ("second-ring-outside.kml", 2),
        ("walls-3d.kml", 6),
        ("with-xsl.kmz", 1),
        ("xsi.kml", 1),
    ],
)
def test_every_outline_is_handed_over(name, count):
    findings = read_zones(CASES / name)
    assert BOX in outlines(findings) and len(outlines(findings)) == count
    assert not findings.left_out and {zone.floor for zone in findings.zones} == {0}


def test_lines_and_longitudes_are_kept_as_they_are():
    (circle,) = read_zones(CASES / "closed-line.kml").zones
    assert (len(circle.rings), len(circle.lines[0])) == (0, 13)
    assert outlines(read_zones(CASES / "past-180.kml"))[0][:3] == [[179.5, -17], [181, -17], [181, -15]]


@pytest.mark.parametrize("corners", [BOX, BOX[:4], [*BOX[:3], [-90.1, 29.1], *BOX[3:]], BOX[:3]])
@pytest.mark.parametrize("corner", ["{},{}", "{},{},0", "{}, {}, 120.5", "{} , {}", "{} {} 0", "{} {}"])
@pytest.mark.parametrize("between", [" ", "\n\t\t"])
def test_coordinates_are_read_however_spaced(corners, corner, between, read):
    text = between.join(corner.format(*position) for position in corners)
    assert outlines(read(kml(placemark(polygon(text))))) == [corners]
    assert outlines(read(kml(placemark(polygon(",".join(text.replace(",", " ").split()) + ","))))) == [corners]


@pytest.mark.parametrize("text", ["-90.3,28.8 -89.9,28.8,5 -89.9,29", "-90.3,28.8,0,-89.9,28.8,0 -89.9,29,0"])
def test_corners_need_not_be_alike(text, read):
    assert outlines(read(kml(placemark(polygon(text))))) == [BOX[:3]]


def test_all_bad_coordinates_are_listed(read):
    bad = {
        "1,2 3,98.6 5,6": "latitude '98.6' must be from -90 to 90",
        "1,2 400,4 5,6": "longitude '400'",
        "1,2 3,nan 5,6": "coordinate 'nan' must be a number",
        "1,2 3,4N 5,6": "coordinate '4N' must be a number",
        "-90,3,28,8 -89,9,28,8 -89,9,29,0": "corner '-90,3,28,8' is not a position",
        "1,2,0 3,,0 5,6,0": "lack a number",
        "1,2 3,4 5,6.7.8": "coordinate '6.7.8' must be a number",
        "1,2 3,4-5 6,": "coordinate '4-5' must be a number",
        "1,2,0 3,,0 7 5,6,0": "lack a number",
        "1,2 3 5,6": "corner '3' is not a position",
        "1,2,3,4,5,6": "do not show where a corner ends",
        coordinates(BOX[:3]).replace(" ", ",")[:-2]: "do not show where a corner ends",
    }
    findings = read(kml(*(placemark(polygon(text)) for text in bad), placemark()))
    assert len(findings.zones) == 1
    for number, (error, message) in enumerate(zip(findings.errors, bad.values(), strict=True), 1):
        assert error.startswith(f"placemark {number} ('A'): ") and message in error


TRACK = f"<gx:Track>{''.join(f'<gx:coord>{lon} {lat} 0</gx:coord>' for lon, lat in BOX)}</gx:Track>"


@pytest.mark.parametrize(
    "content",
    [
        kml(placemark(f"<MultiGeometry><MultiGeometry>{polygon()}</MultiGeometry></MultiGeometry>")),
        kml(placemark(TRACK)),
        kml(placemark("<visibility>0</visibility>", polygon())),
        kml(polygon()),
        kml(f"<Wrapper>{placemark()}</Wrapper>"),
        kml(f"<Wrapper>{placemark('<Point/>')}{polygon()}</Wrapper>"),
        kml().lower(),
        placemark(),
        f"<Response>{placemark()}</Response>",
        f'HTTP/1.1 200 OK\n\n<?xml version="1.0" encoding="UTF-16"?>{kml()}\0\0',
        f'<!-- Saved -->\n<?xml version="1.0"?>{kml()}',
        kml().encode("utf-16"),
        kml().encode("utf-8-sig"),
        gzip.compress(kml().encode()),
        gzip.compress(zipped({"doc.kml": kml()})),
        zipped({"zones.xml": kml()}),
        zipped({"edition/zones.kmz": zipped({"doc.kml": kml()}), "__MACOSX/._zones.kmz": "\0"}),
    ],
    ids=lambda content: "",
)
def test_the_box_is_found(content, read):
    assert outlines(read(content)) == [BOX]


def test_stray_characters_are_forgiven_wherever_a_piece_ends():
    text = "<a k='x&y'><b>R & D &amp; &#233;\x0b&nbsp;<![CDATA[ Q&A &amp;]]></b></a>\0\0"
    for cut in range(len("<a"), len(text)):
        ((root, _),) = branches([text[:cut], text[cut:]])
        assert (root.get("k"), root[0].text) == ("x&y", "R & D & é?&nbsp; Q&A &amp;")
    assert parse_xml("<kml><gx:Track xsi:a='1'/></kml>")[0].tag == "Track"


def test_names_come_from_attributes_or_folders(read):
    data = '<ExtendedData><SchemaData><SimpleData name="NAME">Range</SimpleData></SchemaData></ExtendedData>'
    folder = f"<Folder><name>Danger</name>{placemark(data, polygon(), name='')}{placemark(name='')}</Folder>"
    assert [zone.name for zone in read(kml(folder, placemark(name=""))).zones] == ["Range", "Danger", ""]


def test_what_has_no_area_is_named(read):
    point = "<Point><coordinates>1,2</coordinates></Point>"
    overlay = f"<GroundOverlay><name>Chart</name><gx:LatLonQuad><coordinates>{coordinates()}</coordinates>"
    findings = read(
        kml(
            placemark(point),
            placemark(point, polygon()),
            placemark("<Model/>"),
            placemark("<Polygon/>"),
            placemark("<Snippet/>"),
            f"{overlay}</gx:LatLonQuad></GroundOverlay>",
        )
    )
    assert outlines(findings) == [BOX]
    assert findings.left_out == {
        "a point has no area": ["placemark 1 ('A')", "a part of placemark 2 ('A')"],
        "a 3D model has no outline": ["placemark 3 ('A')"],
        "it has no coordinates": ["placemark 4 ('A')", "placemark 5 ('A')"],
        "a picture has no outline": ["overlay 1 ('Chart')"],
    }


def test_a_link_is_named_unless_its_target_is_in_the_archive(read):
    assert list(read_zones(CASES / "networklink.kml").left_out.values()) == [["link 1 to range-a.kml ('Range A')"]]
    links = [f"<NetworkLink><Link><href>{to}</href></Link></NetworkLink>" for to in ("./Files/a%20b.kml", "gone.kml")]
    findings = read(zipped({"doc.kml": kml(*links), "files/a b.kml": kml(), "icon.png": "", "more.geojson": "{}"}))
    assert [zone.place for zone in findings.zones] == ["files/a b.kml placemark 1"]
    assert list(findings.left_out.values()) == [
        ["a file in the archive ('more.geojson')"],
        ["doc.kml link 2 to gone.kml"],
    ]


ALOFT = "<altitudeMode>absolute</altitudeMode>"


def solid(low, high, options=ALOFT):
    walls = [
        f"{coordinates([start, end], low)} {coordinates([end, start], high)} {coordinates([start], low)}"
        for start, end in zip(BOX, BOX[1:], strict=False)
    ]
    return "".join(polygon(text, options) for text in (coordinates(height=high), *walls))


def stated(*floors):
    entries = "".join(f'<Data name="lowerLimit"><value>{floor}</value></Data>' for floor in floors)
    return f"<ExtendedData>{entries}</ExtendedData>"


def described(text):
    return f"<description><![CDATA[{text}]]></description>"


@pytest.mark.parametrize(
    "parts, floor",
    [
        ([solid(900, 2000)], 900),
        ([solid(900, 2000), solid(400, 900)], 400),
        ([solid(900, 2000, options="")], 0),
        ([solid(900, 2000, ALOFT + "<extrude>1</extrude>")], 0),
        ([solid(900, 2000), polygon(coordinates([[1, 1], [2, 1], [2, 2]], 2000), ALOFT)], 0),
        ([polygon(coordinates(height=900), ALOFT)], 0),
        ([stated("1000 ft"), polygon()], 304.8),
        ([stated("1000 ft"), polygon(options=ALOFT)], 304.8),
        ([stated("1000 ft"), solid(900, 2000)], 304.8),
        ([stated("1000 ft"), solid(200, 2000)], 200),
        ([stated("SFC"), solid(900, 2000)], 0),
        ([stated("1000 ft", "SFC"), polygon()], 0),
        ([stated("SFC", "1000 ft"), polygon()], 0),
        ([described("Upper limit: FL90<br/>Lower limit: 1000 FT MSL <br/>"), polygon()], 304.8),
        ([described("<table><tr><th>LOWER</th>\n<td>500 m</td></tr></table>"), polygon()], 500),
        ([described("Pass above a floor of 1000 ft"), polygon()], 0),
    ],
    ids=lambda value: "",
)
def test_a_floor_is_the_lowest_of_sure_evidence(parts, floor, read):
    assert read(kml(placemark(*parts))).zones[0].floor == pytest.approx(floor)


def span(begin, end):
    return f"<TimeSpan><begin>{begin}</begin><end>{end}</end></TimeSpan>"


def utc(text):
    return datetime.fromisoformat(text + "Z").timestamp()


@pytest.mark.parametrize(
    "begin, end, expected",
    [
        ("2025-09-01T10:00:00+02:00", "2025-09-01T24:00:00Z", (utc("2025-09-01T08:00"), utc("2025-09-02T00:00"))),
        ("2025-09-01", "2025-09-01", (utc("2025-08-31T10:00"), utc("2025-09-02T14:00"))),
        ("", "2025-12", (-math.inf, utc("2026-01-01T14:00"))),
        ("2025-09-01T08:00:00Z", "", (utc("2025-09-01T08:00"), math.inf)),
    ],
)
def test_a_time_span_is_inherited_from_folders(begin, end, expected, read):
    own = placemark("<TimeStamp><when>2020</when></TimeStamp>", polygon())
    folder = f"<Folder>{span(begin, end)}<Folder>{placemark()}</Folder>{own}</Folder>"
    assert [zone.periods for zone in read(kml(folder, placemark())).zones] == [((*expected, ()),), (), ()]


@pytest.mark.parametrize(
    "parts",
    [
        [span("2022-12-29T00:00:00Z", "2023-01-26T00:00:00Z"), placemark()],
        [placemark(span("2022-12-29T00:00:00Z", "2022-12-29T00:00:00Z"), polygon())],
        [placemark(span("2022-12-29", "2022-12-28"), polygon())],
        [placemark(span("Monday", ""), polygon())],
    ],
    ids=["edition", "instant", "backwards", "words"],
)
def test_a_doubtful_time_span_opens_nothing(parts, read):
    findings = read(kml(*parts))
    assert findings.zones[0].periods == () and "TimeSpan" in findings.doubts[0]


@pytest.mark.parametrize(
    "content, message",
    [
        ("", "^is empty"),
        ("\ufeff \r\n", "^is empty"),
        ("name,lat,lon", "neither GeoJSON nor KML"),
        (kml()[:-9], "not valid XML"),
        (kml() + kml(), "not valid XML"),
        (kml(placemark(), "\0" * 99, placemark()), "not valid XML"),
        ('<!DOCTYPE k [<!ENTITY a "aa">]><kml>&a;</kml>', "declares XML entities"),
        (kml("<Folder>" * 999), "more than 200 deep"),
        ('<?xml version="1.0"?><!-- <kml> --><message:AIXMBasicMessage/>', "^is AIXM 5"),
        ("<OFMX-Snapshot/>", "^is OFMX"),
        ('<OPENAIP VERSION="1"/>', r"\.aip XML"),
        ('<a:Zones xmlns:gml="http://www.opengis.net/gml"><gml:coordinates/></a:Zones>', "^is GML"),
        ("<gpx/>", "^is GPX"),
        ("<!DOCTYPE html><title>404", "^is a web page"),
        ("<svg/>", "root 'svg', not KML"),
        ("# UK\nTYPE=C\nTITLE=Range\n", r"\.sua"),
        ("airspace:\n- name: RANGE\n", "^is YAIXM"),
        (b"SQLite format 3\0", "^is a GeoPackage .*zones as GeoJSON"),
        (b"%PDF-1.4", "^is a PDF; bring the zones as GeoJSON"),
        (b"Rar!\x1a", "unpack it first"),
        (zipped({"a.shp": "", "a.dbf": ""}), "^is a shapefile; export its zones"),
        (zipped({"[Content_Types].xml": ""}), "^is a workbook"),
        (zipped({"doc.kml": kml()})[:-30], "^is a damaged KMZ"),
    ],
    ids=lambda value: "",
)
def test_other_files_are_refused_by_name(content, message, read):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_bad_member_does_not_hide_the_others(read):
    findings = read(zipped({"a.kml": kml()[:-9], "b.kml": kml(placemark(polygon("1,99")))}))
    assert [error.split()[0] for error in findings.errors] == ["a.kml:", "b.kml"]


def test_too_much_text_is_refused(read, monkeypatch):
    monkeypatch.setattr(airspace_files, "LARGEST_TEXT", len(kml()))
    assert outlines(read(kml())) == [BOX]
    for content in (kml() + " ", zipped({"a.kml": kml(), "b.kml": kml()})):
        with pytest.raises(InputError, match="Cut out the region"):
            read(content)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda content: zipped({"zones.geojson": content})])
def test_json_goes_to_its_own_reader(pack, read):
    assert outlines(read(pack(f'\n{{"type": "Polygon", "coordinates": [{BOX}]}}'.encode()))) == [BOX]
