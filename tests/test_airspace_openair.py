"""Airspace in OpenAir."""

import math
from datetime import UTC, datetime

import numpy as np
import pyproj
import pytest
import shapely

from deap_msr.errors import InputError
from deap_msr.inputs.airspace.formats import openair
from deap_msr.inputs.airspace.formats.airspace_files import read_zones
from deap_msr.inputs.airspace.formats.openair import zones_in_openair

GEOD = pyproj.Geod(ellps="WGS84")
HEAD = "AC R\nAN Range\n"
CENTRE = "V X=60:00:00 N 005:00:00 E\n"
TRIANGLE = "DP 28:48:00 N 090:18:00 W\nDP 28:48:00 N 089:54:00 W\nDP 29:00:00 N 089:54:00 W\n"


def only_zone(text):
    findings = zones_in_openair(text)
    assert (findings.errors, findings.doubts, findings.left_out) == ([], [], {})
    (zone,) = findings.zones
    return zone


def from_centre(points):
    """Bearings, and metres."""
    bearings, _, metres = GEOD.inv(np.full(len(points), 5.0), np.full(len(points), 60.0), *points.T)
    return bearings, metres


@pytest.mark.parametrize(
    "record",
    [
        "DP 28:48:36 N 090:18:00 W",
        "DP 28:48:36N 90:18:00W * the pier, 28:00:00 N",
        "dp\t28:48:36.00 n,090:18:00.W ; along the river",
        "DP28:48.6N090:18.000W",
        "DP 28:48,6 N 090:17:60 W c12",
        "DP 284836.00N 0901800.00W",
        "DP 28°48'36\"N 090°18'00\"W",
        "DP 28.81N 90.3W",
        "DP N28:48:36 W090:18:00",
        "DP 28.81, -90.3",
    ],
)
def test_positions_in_every_spelling(record):
    assert only_zone(f"{HEAD}{record}\n{TRIANGLE}").rings[0][0].tolist() == pytest.approx([-90.3, 28.81])


def test_a_circle_is_a_disc():
    zone = only_zone(f"{HEAD}AY R\nAX 7000\nAF 123.3\nAL 1000ft AMSL\nAH FL95\nSP 0,1,0,0,255\n{CENTRE}DC 2.5")
    assert (zone.place, zone.name, zone.rings, zone.floor) == ("line 1", "Range", [], pytest.approx(304.8))
    assert zone.discs == [((60, 5), pytest.approx(4.63))]


@pytest.mark.parametrize("direction, quarters", [("", 1), ("V D=+\n", 1), ("V D=-\n", 3), ("v d = -5\n", 3)])
@pytest.mark.parametrize("kind", ["DA", "DB"])
def test_an_arc_keeps_within_metres_of_its_circle(direction, quarters, kind):
    ends = [GEOD.fwd(5, 60, bearing, 18520) for bearing in (315, 45)]
    arc = "10,315,45" if kind == "DA" else ", ".join(f"{lat:.7f}N {lon:.7f}E" for lon, lat, _ in ends)
    (ring,) = only_zone(f"{HEAD}{CENTRE}{direction}DP 60:00:00N 5:00:00E\n{kind} {arc}").rings
    assert abs(GEOD.polygon_area_perimeter(*ring.T)[0]) == pytest.approx(quarters * math.pi * 18520**2 / 4, rel=1e-3)
    is_on_arc = np.abs(from_centre(ring)[1] - 18520) < 0.1
    middles = ((ring[:-1] + ring[1:]) / 2)[is_on_arc[:-1] & is_on_arc[1:]]
    assert len(middles) > 30 and from_centre(middles)[1].min() > 18520 - 4


def test_the_direction_is_reset_and_a_borrowed_centre_is_named():
    findings = zones_in_openair(f"{HEAD}{CENTRE}V D=-\nDA 5,0,360\n{HEAD}DA 5,0,90\n")
    whole, quarter = (from_centre(zone.rings[0])[0] for zone in findings.zones)
    assert np.ptp(whole) > 350 and np.ptp(quarter) == pytest.approx(90)
    assert "lack of V X=, in line 6 ('Range')" in findings.doubts[0]


def test_an_arc_round_the_wrong_centre_is_doubted():
    assert "not equally far" in zones_in_openair(f"{HEAD}{CENTRE}DB 60:10N 5:00E, 59:55N 5:00E").doubts[0]


def test_long_edges_are_geodesics():
    (ring,) = only_zone(f"{HEAD}DP 60:00N 0:00E\nDP 62:00N 10:00E\nDP 55:00N 10:00E").rings
    along = shapely.points(GEOD.npts(0, 60, 10, 62, 500))
    assert shapely.distance(shapely.LinearRing(ring), along).max() < 4 / 111_000


@pytest.mark.parametrize(
    "corners, inside, outside",
    [
        (["15:00S 179:00E", "15:00S 179:00W", "17:00S 179:00W", "17:00S 179:00E"], (180, -16), (0, -16)),
        (["80:00N 0:00E", "80:00N 120:00E", "80:00N 120:00W"], (50, 89), (50, 79)),
    ],
)
def test_the_180th_meridian_and_the_pole(corners, inside, outside):
    area = shapely.Polygon(only_zone(HEAD + "".join(f"DP {corner}\n" for corner in corners)).rings[0])
    for (lon, lat), is_inside in ((inside, True), (outside, False)):
        assert shapely.contains_xy(area, [lon, lon - 360], lat).any() == is_inside


def test_an_airway_has_its_width():
    zone = only_zone(f"{HEAD}V W=4\nDY 60:00N 5:00E\nDY 60:30N 5:00E\nDY 60:30N 6:00E")
    assert len(zone.rings) == 2 and [disc.radius for disc in zone.discs] == pytest.approx([3.704] * 3)
    for side in (90, 270):
        near, far = (GEOD.fwd(5, 60.25, side, metres)[:2] for metres in (3690, 3720))
        assert shapely.contains_xy(shapely.Polygon(zone.rings[0]), [near, far]).tolist() == [True, False]


@pytest.mark.parametrize(
    "head", ["AC R\nAN {}\nAL {}\n", "AN {}\nAC R\nAL {}\n", "AN {}\nAL {}\n", "AC\nAN {}\nAL {}\n"]
)
def test_zones_are_told_apart_without_blank_lines(head):
    zones = zones_in_openair(head.format("A", "GND") + TRIANGLE + head.format("B", "900 m") + TRIANGLE).zones
    assert [(zone.name, zone.floor) for zone in zones] == [("A", 0), ("B", 900)]
    assert zones[0].rings[0].tolist() == zones[1].rings[0].tolist()


EIGHT = datetime(2025, 9, 1, 8, tzinfo=UTC).timestamp()
MORNING = "AA 2025-09-01T08:00Z/2025-09-01T12:00Z\n"


@pytest.mark.parametrize(
    "records, periods",
    [
        (MORNING + "AA NONE/2025-08-31T24:00Z\n", [(EIGHT, EIGHT + 4 * 3600), (-math.inf, EIGHT - 8 * 3600)]),
        ("AA 2025-09-01T08:00Z/NONE ; until further notice\n", [(EIGHT, math.inf)]),
        (MORNING + "AA NONE\n", []),
        (MORNING + "AA weekends\n", []),
        (MORNING + "AW MON.08:00L-17:00L\n", []),
    ],
)
def test_times_of_activity(records, periods):
    assert [period[:2] for period in zones_in_openair(HEAD + records + TRIANGLE).zones[0].periods] == periods


def test_every_bad_record_is_listed():
    bad = {
        "DC 5": "DC needs a centre",
        "DY 60:00N 5:00E": "DY needs the airway's width",
        "DP 28:99:00 N 090:18:00 W": "more than 60 minutes",
        "DP 98:00:00 N 090:18:00 W": "at most 90 degrees",
        "DP 28:48:00 N 090:18:": "must be one position",
        "DP 28:48N 90:18W 28:49N 90:18W": "must be one position",
        "DB 28:48N 90:18W": "must be two positions",
        "DA 5,10": "a radius and two bearings",
        "V W=5 km": "nautical miles",
        "V D=left": "D=+, D=-",
        "PD 28:48N 90:18W": "must begin with one of",
    }
    findings = zones_in_openair(HEAD + "\n".join(bad) + "\n" + HEAD + TRIANGLE)
    assert len(findings.zones) == 1
    for number, (error, message) in enumerate(zip(findings.errors, bad.values(), strict=True), 3):
        assert error.startswith(f"line {number} ('Range'): ") and message in error


def test_what_is_no_zone_is_named():
    findings = zones_in_openair(f"Edition of May\n{HEAD}{HEAD}{TRIANGLE}TC Lake\n{TRIANGLE}")
    assert [zone.place for zone in findings.zones] == ["line 4"]
    assert findings.left_out == {
        "it is no OpenAir record": ["line 1 ('Edition of May')"],
        "it has no coordinates": ["line 2 ('Range')"],
        "terrain is no airspace": ["line 9 ('Lake')"],
    }


@pytest.mark.parametrize("encoding, newline", [("utf-8", "\n"), ("cp1252", "\r\n"), ("utf-16", "\r")])
def test_a_file_is_told_by_its_content(encoding, newline, tmp_path):
    path = tmp_path / "zones.kml"
    path.write_text(f"* See <kml>\nAC R\nAN Île d'Yeu\n{TRIANGLE}", encoding, newline=newline)
    assert [zone.name for zone in read_zones(path).zones] == ["Île d'Yeu"]


def test_endless_arcs_are_refused(monkeypatch):
    monkeypatch.setattr(openair, "MOST_CORNERS", 1000)
    with pytest.raises(InputError, match="more than 1,000 corners"):
        zones_in_openair(HEAD + CENTRE + "DA 100,0,360\n" * 5)
