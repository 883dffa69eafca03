"""A file that is given again, in a replan, takes the place of what was chosen from it before.

Its content tells, as its name may have changed or be that of another file. An area is taken out only if the file
brings it back, so none is ever reopened.
"""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from deap_msr.inputs.airspace.patches import CLOSED, Patch, shapes_of
from deap_msr.inputs.airspace.rings import outlines, rings_round
from deap_msr.inputs.airspace.zones import Disc
from deap_msr.model.areas import Area, Polygon
from deap_msr.model.geometry import LatLon
from deap_msr.model.open_areas import OpenArea, Terms
from deap_msr.model.scenario import Scenario
from deap_msr.model.shapes import beside

SAME_CORNER = 1.5e-3
"""Degrees, about 150 m: further than an area's corners move when it is simplified to fit."""

log = logging.getLogger(__name__)


class Edition:
    def __init__(self, name: str, patches: Sequence[Patch], longitude: float) -> None:
        self._name, self._patches, self._longitude = name, patches, longitude
        self._tree = shapely.STRtree(shapes_of(patches))

    def making_way(self, scenario: Scenario) -> Scenario:
        """The scenario without what this file brings back."""
        for kept in scenario.kept_airspace:
            if self._succeeds(scenario, kept):
                log.warning("%s is chosen from anew, in place of the part kept of %s.", self._name, kept.source)
                scenario = self._without(scenario, kept)
        return replace(
            scenario, open_areas=tuple(one for one in scenario.open_areas if not self._is_in_small_file(one))
        )

    def _succeeds(self, scenario: Scenario, kept: Polygon) -> bool:
        """Whether it reaches past the part that was kept, and has most of the areas in that."""
        if len(self._tree.query(self._shape(kept), predicate="covers")) == len(self._patches):
            return False
        areas = [*scenario.no_fly, *(one.area for one in scenario.open_areas)]
        found = [self._has(area, None) for area in areas if area.source == kept.source]
        return 2 * sum(found) > len(found) if found else kept.source == self._name

    def _without(self, scenario: Scenario, kept: Polygon) -> Scenario:
        def stays(area: Area, terms: Terms) -> bool:
            return area.source != kept.source or not (self._has(area, terms) or self._has(area, CLOSED))

        def unbound(area: Area) -> Area:
            return replace(area, source="") if area.source == kept.source else area

        return replace(
            scenario,
            no_fly=tuple(unbound(area) for area in scenario.no_fly if stays(area, CLOSED)),
            open_areas=tuple(
                replace(one, area=unbound(one.area)) for one in scenario.open_areas if stays(one.area, one.terms)
            ),
            kept_airspace=tuple(other for other in scenario.kept_airspace if other is not kept),
        )

    def _is_in_small_file(self, one: OpenArea) -> bool:
        """Open on the same terms, or closed by now."""
        return not one.area.source and (self._has(one.area, one.terms) or self._has(one.area, CLOSED))

    def _has(self, area: Area, terms: Terms | None) -> bool:
        """Whether each of its corners is at a patch with these terms, or with any."""
        corners = shapely.points(shapely.get_coordinates(self._shape(area)))
        rows, near = self._tree.query(corners, predicate="dwithin", distance=SAME_CORNER).tolist()
        found = {row for row, index in zip(rows, near, strict=True) if terms in (None, self._patches[index].terms)}
        return len(found) == len(corners)

    def _shape(self, area: Area) -> shapely.Polygon:
        if isinstance(area, Polygon):
            return beside(np.array([area.shape], object), self._longitude)[0]
        disc = Disc(LatLon(*area.track[0].position), area.track[0].radius)
        return beside(outlines(rings_round([disc])), self._longitude)[0]
