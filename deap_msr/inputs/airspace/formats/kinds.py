"""What kind of text a file begins as, and the names of the kinds of airspace that are not read."""

import re

from deap_msr.errors import InputError, shown

READ = "GeoJSON, KML, KMZ, OpenAir, ED-269, ED-318, Esri JSON or a .plan"
_BY_GIS = "export its zones as GeoJSON, as with QGIS or ogr2ogr"
_BY_PUBLISHER = "fetch the same zones as GeoJSON, KML or OpenAir, which most publishers offer too"
_FETCH_AGAIN = "the download failed, so fetch the file itself again"
_ADVICE = {"a shapefile": _BY_GIS, "a GeoPackage or SQLite database": _BY_GIS, "a Parquet file": _BY_GIS}

_KML_ROOTS = ("kml", "document", "folder", "placemark")
_FOREIGN_ROOTS = {
    "aixmbasicmessage": f"AIXM 5; {_BY_PUBLISHER}",
    "aixm-snapshot": f"AIXM 4.5; {_BY_PUBLISHER}",
    "aixm-update": f"AIXM 4.5; {_BY_PUBLISHER}",
    "ofmx-snapshot": f"OFMX, of open flightmaps; {_BY_PUBLISHER}",
    "openaip": "openAIP's old .aip XML; fetch its GeoJSON or OpenAir export",
    "xnotam-update": "an FAA XNOTAM; export the shapefile of that restriction as GeoJSON",
    "featurecollection": f"GML; {_BY_GIS}",
    "gpx": "GPX, which has no areas; draw them as polygons, and save those as KML or GeoJSON",
    "osm": f"OpenStreetMap XML; {_BY_GIS}",
    "html": f"a web page; {_FETCH_AGAIN}",
    "error": f"a server's error message; {_FETCH_AGAIN}",
    "exceptionreport": f"a server's error message; {_FETCH_AGAIN}",
    "serviceexceptionreport": f"a server's error message; {_FETCH_AGAIN}",
}
_FOREIGN_NAMESPACES = {"www.aixm.aero": f"AIXM; {_BY_PUBLISHER}", "www.opengis.net/gml": f"GML; {_BY_GIS}"}
_FOREIGN_TEXTS = {
    r"^(TITLE|TOPS|BASE) ?=": "Tim Newport-Peace's .sua format; fetch the same zones as OpenAir",
    r"^(airspace|rat|loa):\s*$": "YAIXM; make OpenAir of it, as with ASSelect",
    r"\Aversion https://git-lfs": f"a Git LFS pointer; {_FETCH_AGAIN}",
    r"\AQGC WPL": "a mission of waypoints; save its fences as a .plan",
    r"\Afgb\x03": f"FlatGeobuf; {_BY_GIS}",
    r"\b(MULTI)?POLYGON ?Z? ?\(\(": f"WKT; {_BY_GIS}",
    r"^ ?Q\) ?[A-Z]{4}/Q": "a NOTAM; draw its area, and save that as KML or GeoJSON",
}
_LONGEST_PREAMBLE = 1000
"""Characters before the XML, such as the headers that a server sent."""


def refusal(kind: str) -> InputError:
    return InputError(f"is {kind}; {_ADVICE.get(kind, f'bring the zones as {READ}')}")


def refusal_of_text(head: str) -> InputError:
    if _is_blank(head):
        return InputError("is empty")
    for pattern, foreign in _FOREIGN_TEXTS.items():
        if re.search(pattern, head, re.MULTILINE):
            return InputError(f"is {foreign}")
    if all(line.lstrip().startswith("*") for line in head.splitlines() if line.strip()):
        return InputError("is empty but for comments")
    return InputError(f"is neither GeoJSON nor KML nor OpenAir; bring the zones as {READ}")


def is_json(head: str) -> bool:
    return head.lstrip().startswith(("{", "["))


def is_xml(head: str) -> bool:
    preamble, bracket, rest = head.lstrip().partition("<")
    if not preamble:
        return bool(bracket)
    if is_json(preamble) or preamble.startswith("*") or len(preamble) > _LONGEST_PREAMBLE:
        return False
    return rest.startswith(("?xml", "kml"))


def check_kml(head: str) -> None:
    """Where no root can be made out, the parser will say what is wrong."""
    if _is_blank(head):
        raise InputError("is empty")
    markup = re.sub(r"<!--.*?(-->|\Z)", "", head, flags=re.DOTALL)
    found = re.search(r"<(?:!doctype (?=html)|[\w.-]+:)?([\w.-]+)", markup, re.IGNORECASE)
    if not found or found[1].lower() in _KML_ROOTS:
        return
    foreign = _FOREIGN_ROOTS.get(found[1].lower())
    if not foreign and re.search(r"<(\w+:)?(Placemark|coordinates)\b", markup) and "opengis.net/gml" not in markup:
        return
    by_namespace = (named for namespace, named in _FOREIGN_NAMESPACES.items() if namespace in markup)
    unknown = f"XML with the root {shown(found[1])}, not KML; bring the zones as {READ}"
    raise InputError(f"is {foreign or next(by_namespace, unknown)}")


def _is_blank(head: str) -> bool:
    return not head.strip("\0\x1a \t\r\n")
