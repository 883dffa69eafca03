"""One record of a JSON file, and how its shapes become zones."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from deap_msr.errors import InputError
from deap_msr.files.datums import Datum, datum_named
from deap_msr.inputs.airspace.formats.activity import periods_among
from deap_msr.inputs.airspace.formats.attributes import MOST_MILES, radius_among
from deap_msr.inputs.airspace.formats.floors import floors_among
from deap_msr.inputs.airspace.zones import Disc, Findings, Zone
from deap_msr.model.geometry import LatLon
from deap_msr.store.area_entries import WIDEST_ON_EARTH


class Record(NamedTuple):
    findings: Findings
    place: str
    name: str
    properties: Mapping[str, object]
    datum: Datum
    floors: tuple[float, ...] = ()
    """Those that its geometry states, beside any in its properties."""

    def add(
        self, rings: Sequence[np.ndarray] = (), lines: Sequence[np.ndarray] = (), discs: Sequence[Disc] = ()
    ) -> None:
        if not (rings or lines or discs):
            self.leave_out("its geometry is empty")
            return
        floor = min((*self.floors, *floors_among(self.properties)), default=0.0)
        periods = periods_among(self.properties)
        self.findings.zones.append(Zone(self.place, self.name, rings, lines, discs, floor, periods))

    def add_circles(self, centres: Sequence[LatLon], radius: float) -> None:
        if radius:
            self.add(discs=[disc(centre, radius) for centre in centres])
        else:
            self.leave_out("a point has no area")

    def add_points(self, centres: Sequence[LatLon], geometry: Mapping[str, object]) -> None:
        """They are circles if the geometry or the properties give a radius."""
        radius = radius_among({**self.properties, **geometry})
        if radius and radius.km and radius.unit_is_assumed:
            self.doubt(
                f"A radius without a unit is taken as nautical miles up to {MOST_MILES}, and as metres above that."
                " To be exact, name the property radius_m, radius_km or radius_nm."
            )
        self.add_circles(centres, radius.km if radius else 0.0)

    def leave_out(self, reason: str) -> None:
        self.findings.leave_out(self.place, self.name, reason)

    def doubt(self, text: str) -> None:
        if text not in self.findings.doubts:
            self.findings.doubts.append(text)

    def part(self, place: str) -> "Record":
        return self._replace(place=f"{self.place} {place}")


def disc(centre: LatLon, radius: float) -> Disc:
    if not 0 < radius <= WIDEST_ON_EARTH:
        raise InputError(f"radius: {radius:g} km must be more than 0 and at most {WIDEST_ON_EARTH:,} km")
    return Disc(centre, radius)


def datum_of(members: Mapping[str, object], inherited: Datum) -> Datum:
    reference = members.get("crs") or members.get("spatialReference")
    return datum_named(reference) if reference else inherited
