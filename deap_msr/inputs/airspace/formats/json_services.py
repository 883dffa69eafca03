"""What map services send in place of zones, or with only some of them, and other JSON that is known by name."""

from collections.abc import Mapping
from typing import Any

from deap_msr.errors import InputError, listed, shown

_TOTALS = ("numberMatched", "totalFeatures", "totalCount")
"""Of WFS, GeoServer and openAIP."""
_ONLY_A_PART = "Zones that it lacks are not closed: ask the service for a smaller region, or for every page."


def shortfall(collection: Mapping[str, Any], count: int) -> str | None:
    """A warning, if a collection of so many says that there are more."""
    for members in (collection, collection.get("properties")):
        if isinstance(members, Mapping) and members.get("exceededTransferLimit"):
            return f"The service cut this file short (exceededTransferLimit). {_ONLY_A_PART}"
    for key in _TOTALS:
        if isinstance(total := collection.get(key), int) and total > count:
            return f"The file holds {count:,} of {total:,} zones ({key}). {_ONLY_A_PART}"
    links = collection.get("links")
    if isinstance(links, list) and any(isinstance(link, Mapping) and link.get("rel") == "next" for link in links):
        return f"The file links to a next page. {_ONLY_A_PART}"
    return None


def refusal(members: Mapping[str, Any]) -> InputError:
    """Of an object that is no zone, and lists none."""
    if error := members.get("error"):
        message = error.get("message", error) if isinstance(error, Mapping) else members.get("message", error)
        return InputError(f"is a service's error reply, {shown(message)}; download the zones again")
    if members.get("type") == "Topology":
        return InputError("is TopoJSON, which is not read; convert it to GeoJSON, for example with ogr2ogr")
    if "currentVersion" in members:
        return InputError("describes an ArcGIS service, and holds no zones; save a layer's /query?where=1=1&f=geojson")
    if "elements" in members and "osm3s" in members:
        return InputError("is OpenStreetMap's Overpass JSON, which is not read; export it as GeoJSON")
    if members.get("id") == "document" and "version" in members:
        return InputError("is CZML, which is not read; export the zones as GeoJSON or KML")
    if "station" in members or "scenario" in members:
        return InputError("is a scenario or a front, not a file of airspace")
    found = f"has the keys {listed(map(shown, members), 5)}" if members else "is an empty object"
    return InputError(f"{found}; expected GeoJSON, ED-269, ED-318, Esri JSON, openAIP's JSON or a .plan")
