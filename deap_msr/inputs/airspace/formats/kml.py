"""Zones in KML. Tags are compared in lower case, as hand-written files spell them both ways."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from deap_msr.errors import listed
from deap_msr.files.geodata import text_of
from deap_msr.files.text import LONGEST_LABEL, printable
from deap_msr.files.xml_stream import branches
from deap_msr.inputs.airspace.formats.activity import periods_among
from deap_msr.inputs.airspace.formats.floors import floors_among
from deap_msr.inputs.airspace.formats.iso_spans import period_between
from deap_msr.inputs.airspace.formats.kml_attributes import attributes_of, name_among
from deap_msr.inputs.airspace.formats.kml_shapes import OVERLAYS, WITHOUT_AREA, Shape, is_solid, lowest_drawn, shapes_in
from deap_msr.inputs.airspace.zones import Findings, Zone, titled
from deap_msr.model.periods import Period

_CONTAINERS = ("kml", "document", "folder")
_TIMES = ("timespan", "timestamp")
_LONGEST_LINK = 300
"""Characters of a link's target that are shown. Some hold a whole query."""


@dataclass
class _Heritage:
    """What a folder hands down."""

    name: str = ""
    time: Element | None = None


class KmlReader:
    def __init__(self, findings: Findings, prefix: str = "", is_read: Callable[[str], bool] = lambda _: False) -> None:
        """`prefix` goes before each place, and `is_read` says whether a link's target is read anyway."""
        self._findings = findings
        self._prefix = prefix
        self._is_read = is_read
        self._counts: Counter[str] = Counter()
        self._heritages: dict[Element, _Heritage] = {}
        self._badly_timed: list[str] = []

    def read(self, pieces: Iterable[str]) -> None:
        for element, ancestors in branches(pieces, _CONTAINERS, str.lower):
            if element.tag in _CONTAINERS:
                self._heritages.pop(element, None)
            elif element.tag in ("name", *_TIMES) and ancestors:
                self._hand_down(element, ancestors[-1])
            else:
                self._read_branch(element, self._inherited(ancestors))
        if self._badly_timed:
            self._findings.doubts.append(
                f"The TimeSpan of {listed(self._badly_timed, 4)} is no span of time, so it counts as always active."
            )

    def _hand_down(self, element: Element, container: Element) -> None:
        heritage = self._heritages.setdefault(container, _Heritage())
        if element.tag == "name":
            heritage.name = text_of(element)
        elif container.tag == "folder":
            heritage.time = element
        elif element.tag == "timespan":
            # The UK's file gives the day of its edition here. To obey that would open the whole country.
            doubt = "the TimeSpan of a whole document may only date its edition, so it opens no zone"
            if doubt not in self._findings.doubts:
                self._findings.doubts.append(doubt)

    def _inherited(self, ancestors: tuple[Element, ...]) -> _Heritage:
        inherited = _Heritage()
        for heritage in filter(None, map(self._heritages.get, ancestors)):
            inherited.name = heritage.name or inherited.name
            inherited.time = inherited.time if heritage.time is None else heritage.time
        return inherited

    def _read_branch(self, branch: Element, heritage: _Heritage) -> None:
        for link in branch.iter("networklink"):
            self._note_link(link)
        if branch.tag != "placemark":
            self._read_loose(branch, heritage)
        for placemark in branch.iter("placemark"):
            self._read_feature(placemark, self._next_place("placemark"), heritage)

    def _note_link(self, link: Element) -> None:
        place = self._next_place("link")
        target = printable(text_of(link.find(".//href")))
        if not self._is_read(target):
            reason = "links are not fetched; download what they lead to, and give that file too"
            self._findings.leave_out(f"{place} to {target[:_LONGEST_LINK] or 'nowhere'}", _name(link), reason)

    def _read_loose(self, element: Element, heritage: _Heritage) -> None:
        """Overlays, and geometry outside any placemark."""
        for overlay in (inner for inner in element.iter() if inner.tag in OVERLAYS):
            self._findings.leave_out(self._next_place("overlay"), _name(overlay), "a picture has no outline")
        if _has_loose_geometry(element):
            wrapper = Element("wrapper")
            wrapper.extend([element, *element.findall("name")])
            self._read_feature(wrapper, self._next_place("loose shape"), heritage)

    def _read_feature(self, feature: Element, place: str, heritage: _Heritage) -> None:
        attributes = attributes_of(feature)
        name = _name(feature) or _label(name_among(attributes) or heritage.name)
        with self._findings.noting_errors(place, name):
            shapes = shapes_in(feature)
            drawn = [shape for shape in shapes if len(shape.corners)]
            reasons = [reason for tag, reason in WITHOUT_AREA.items() if list(feature.iter(tag))]
            if len(drawn) < len(shapes) or not (drawn or reasons):
                reasons.append("it has no coordinates")
            for reason in reasons:
                self._findings.leave_out(f"a part of {place}" if drawn else place, name, reason)
            if drawn:
                zone = Zone(
                    place,
                    name,
                    rings=[shape.corners[:, :2] for shape in drawn if shape.is_ring],
                    lines=[shape.corners[:, :2] for shape in drawn if not shape.is_ring],
                    floor=_floor(attributes, drawn),
                    periods=self._periods(feature, attributes, heritage, titled(place, name)),
                )
                self._findings.zones.append(zone)

    def _periods(
        self, feature: Element, attributes: dict[str, str], heritage: _Heritage, title: str
    ) -> tuple[Period, ...]:
        """It is closed whenever its TimeSpan or its attributes say so."""
        stated = periods_among(attributes) if attributes else ()
        time = next((child for child in feature if child.tag in _TIMES), heritage.time)
        if time is None or time.tag == "timestamp":
            return stated
        period = period_between(text_of(time.find("begin")), text_of(time.find("end")))
        if period is None:
            self._badly_timed.append(title)
        return () if period is None or period == Period() else (period, *stated)

    def _next_place(self, kind: str) -> str:
        self._counts[kind] += 1
        return f"{self._prefix}{kind} {self._counts[kind]}"


def _floor(attributes: dict[str, str], shapes: list[Shape]) -> float:
    """The lowest of all evidence. Heights that are drawn may lower a stated floor, but only a solid's stand alone."""
    stated = list(floors_among(attributes)) if attributes else []
    lowest = lowest_drawn(shapes)
    if lowest is None:
        return min(stated, default=0.0)
    return min([lowest, *stated]) if lowest and (stated or is_solid(shapes)) else 0.0


def _has_loose_geometry(element: Element) -> bool:
    if element.tag in ("placemark", *OVERLAYS):
        return False
    return element.tag in ("coordinates", "coord", "model") or any(map(_has_loose_geometry, element))


def _name(feature: Element) -> str:
    return _label(text_of(feature.find("name")))


def _label(text: str) -> str:
    text = text[:LONGEST_LABEL]
    return text if text.isprintable() else printable(text)
