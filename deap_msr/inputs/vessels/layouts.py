"""What a table lists: the usual titles of its columns, and which of them make a header."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from deap_msr.inputs.vessels.motion_units import MOTION_ROLES, is_unit_of
from deap_msr.model.units import DURATION, LENGTH, SPEED, Dimension
from deap_msr.store import key_values
from deap_msr.store.key import Keys
from deap_msr.store.scenario_keys import COLUMN_KEYS

IDENTITIES = ("id", "name", "mmsi")
ONLY_IN_LOGS = ("kind", "status", "text", "track", "heading")
LONGEST_TITLE = 80
MOST_WORDS = 4
"""In a title before its unit, as in 'navigation.speedOverGround'."""
_DEGREES = {"", "deg", "degrees", "dd", "decimal", "decimaldegrees", "wgs84", "ddm", "dms"}
_KNOWN_UNITS = {*_DEGREES, *LENGTH.factors, *DURATION.factors, *SPEED.factors, "utc", "t", "true", "n", "s", "e", "w"}
_KNOWN_UNITS |= {"north", "south", "east", "west", "ddmm", "ddmmss", "rad", "radians", "mag", "magnetic"}

PLACE_AND_TIME = {
    "lat": "lat latitude lati latitud breite shiplat vessellat lkplat lkplatitude navigationpositionlatitude",
    "lon": "lon long lng longitude longitud shiplon vessellon lkplon lkplong lkplongitude navigationpositionlongitude",
    "x": "x",
    "y": "y",
    "position": "position pos location coordinates latlon latlong latlng lastknownposition lastknownpos lastposition"
    " lkp lkpposition",
    "time": "basedatetime timestamp time datetime seen lastseen fixtime timeoffix positiontime reported utc"
    " timeseen timelastseen lkptime timeoflkp lastknowntime dtg lkpdtg datetimegroup",
}
_VESSEL_SPELLINGS = {
    "id": "id vesselid shipid identifier",
    "name": "name vessel ship vesselname shipname",
    "mmsi": "mmsi mmsinumber mmsino ssvid userid sourcemmsi vesselmmsi shipmmsi",
    **PLACE_AND_TIME,
    "kind": "typeofmobile messagetype msgtype messageid messagenr msgid type",
    "status": "status navstatus navstat navigationalstatus navigationstatus",
    "text": "text safetytext",
    "track": "segid trackid",
    "speed": "sog speed speedoverground groundspeed spd velocity vesselspeed shipspeed navigationspeedoverground",
    "course": "cog course courseoverground cse truecourse vesselcourse shipcourse navigationcourseoverground",
    "heading": "heading hdg trueheading navigationheading",
    **{key.name: " ".join(key.titles) for key in COLUMN_KEYS.values()},
}


@dataclass(frozen=True, eq=False)
class Layout:
    noun: str
    """What a row stands for."""
    roles: Mapping[str, str]
    """By title, in lower case and without spaces."""
    dimensions: Mapping[str, Dimension]
    limits: Collection[str]
    """The roles that a plan must not go without for a misspelt title."""
    needs: str
    """The columns that a header must name, in words."""
    formats: str
    is_news: bool = False
    """Whether a row may give only an id and what has changed."""

    def role_of(self, title: str) -> tuple[str | None, str]:
        """A column's role, and the unit in its title.

        >>> [VESSELS.role_of(title) for title in ("Contact range (nm)", "on_scene_min", "# Timestamp")]
        [('contact_range', 'nm'), ('on_scene', 'min'), ('time', '')]
        """
        return _role_of(self, title)

    def gives_positions(self, cells: Sequence[str]) -> bool:
        roles = self._roles_in(cells)
        alone = sum(bool(cell.strip()) for cell in cells) == 1
        named = alone or bool(roles & set(IDENTITIES))
        return {"lat", "lon"} <= roles or {"x", "y"} <= roles or ("position" in roles and named)

    def is_header(self, cells: Sequence[str]) -> bool:
        if self.gives_positions(cells):
            return True
        roles = self._roles_in(cells) if self.is_news else set()
        return bool(roles & set(IDENTITIES) and roles - set(IDENTITIES))

    def _roles_in(self, cells: Sequence[str]) -> set[str]:
        return {role for cell in cells if len(cell) < LONGEST_TITLE and (role := self.role_of(cell)[0])}


@lru_cache(maxsize=1024)
def _role_of(layout: Layout, title: str) -> tuple[str | None, str]:
    name, _, bracketed = title.lower().replace("[", "(").partition("(")
    words, unit = re.findall(r"[^\W_]+", name), "".join(re.findall(r"[^\W_]+", bracketed))
    if "".join(words) not in layout.roles and (found := _motion_with_unit(layout, title)):
        return found[0], found[1] + unit
    if "".join(words) not in layout.roles and len(words) > 1 and words[-1] in _KNOWN_UNITS:
        unit = words.pop()
        words = words[:-1] if words[-1] == "in" else words
    return layout.roles.get("".join(words)), unit


def _motion_with_unit(layout: Layout, title: str) -> tuple[str, str] | None:
    """Their units run to several words, as in 'Speed m/s', 'SOG 0.1 kn' and 'courseOverGroundTrue'."""
    name = re.split(r"[(\[]", title.removesuffix(".value"))[0]
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    if words[:1] in (["magnetic"], ["mag"]):
        words = [*words[1:], words[0]]
    for count in range(min(len(words), MOST_WORDS), 0, -1):
        role, unit = layout.roles.get("".join(words[:count]), ""), "".join(words[count:]).removeprefix("in")
        if role in MOTION_ROLES and (not unit or is_unit_of(role, unit)):
            return role, unit
    return None


def is_unit(text: str) -> bool:
    return "".join(re.findall(r"[^\W_]+", text.lower())).removeprefix("degrees") in _KNOWN_UNITS


def roles_by_title(spellings: Mapping[str, str]) -> dict[str, str]:
    return {title: role for role, titles in spellings.items() for title in titles.split()}


def dimensions_of(keys: Keys) -> dict[str, Dimension]:
    """Of the columns of a table that has these keys."""
    own = {name: key_values.DIMENSIONS[key.kind] for name, key in keys.items() if key.kind in key_values.DIMENSIONS}
    return {"x": LENGTH, "y": LENGTH, "speed": SPEED} | own


VESSELS = Layout(
    "vessel",
    roles_by_title(_VESSEL_SPELLINGS),
    dimensions_of(COLUMN_KEYS),
    limits=COLUMN_KEYS.keys() - {"weight"},  # "Weight class" and the like are no misspellings.
    needs="lat and lon, x and y, or id and position",
    formats="Vessels can be CSV, TSV, xlsx, JSON, GeoJSON, GPX, KML or NMEA",
)
VESSEL_NEWS = replace(VESSELS, needs="lat and lon, or id and what has changed, such as urgent", is_news=True)
