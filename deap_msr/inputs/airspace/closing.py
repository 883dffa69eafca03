"""A scenario with the airspace of files: what is closed to its fleet, and apart from that what is open to it."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import shapely

from deap_msr.errors import InputError, counted, listed, located
from deap_msr.files.text import LONGEST_LABEL, printable
from deap_msr.inputs.airspace.fitting import Count, Fit, Room, fitted
from deap_msr.inputs.airspace.formats.airspace_files import read_zones
from deap_msr.inputs.airspace.patches import CLOSED, Patch, shapes_of
from deap_msr.inputs.airspace.remarks import distance_doubts, refuse_errors, remarks_on
from deap_msr.inputs.airspace.repair import patches_of
from deap_msr.inputs.airspace.theatre import Theatre, hours_of_flight, is_open
from deap_msr.model.areas import Area, Circle, Polygon, Round
from deap_msr.model.open_areas import OpenArea
from deap_msr.model.scenario import Scenario
from deap_msr.model.shapes import beside, corners_of
from deap_msr.store.area_entries import MAX_AREAS, MAX_CORNERS, checked_polygon, corners_in
from deap_msr.store.open_area_entries import MAX_OPEN_AREAS, MAX_OPEN_CORNERS

AND = " + "
"""Between the names of files that were read together."""
ROUNDING = 1e-8
"""Degrees by which a stored corner may differ from its file's."""

log = logging.getLogger(__name__)


def with_airspace(scenario: Scenario, paths: Sequence[Path]) -> Scenario:
    """Open areas that a greater height or a later hour has closed join the closed ones."""
    names = list(dict.fromkeys(printable(path.name) for path in paths))
    scenario = _with_newly_closed(_without_files(scenario, names))
    if paths:
        scenario = _with_files(scenario, paths, AND.join(names)[:LONGEST_LABEL].strip())
    for kept in scenario.kept_airspace:
        _check_is_within(scenario, kept)
    return scenario


def _without_files(scenario: Scenario, names: Sequence[str]) -> Scenario:
    """What was chosen from a file is chosen anew when that file is given again."""

    def stays(area: Area) -> bool:
        return not set(area.source.split(AND)) <= set(names)

    no_fly = tuple(filter(stays, scenario.no_fly))
    if gone := [area.source for area in scenario.no_fly if not stays(area)]:
        log.warning("%s is read anew, in place of the %s kept of it before.", gone[0], counted(len(gone), "area"))
    open_areas = tuple(one for one in scenario.open_areas if stays(one.area))
    kept = tuple(filter(stays, scenario.kept_airspace))
    return replace(scenario, no_fly=no_fly, open_areas=open_areas, kept_airspace=kept)


def _with_newly_closed(scenario: Scenario) -> Scenario:
    hours = hours_of_flight(scenario)
    still_open = tuple(one for one in scenario.open_areas if is_open(scenario, one.terms, hours))
    closed = [one for one in scenario.open_areas if not is_open(scenario, one.terms, hours)]
    if closed:
        log.warning("Closed at this height and time: %s.", listed(one.title for one in closed))
    return replace(scenario, no_fly=(*scenario.no_fly, *(one.area for one in closed)), open_areas=still_open)


def _with_files(scenario: Scenario, paths: Sequence[Path], source: str) -> Scenario:
    if not scenario.geographic:
        raise InputError(
            f"{paths[0]}: its areas have lat/lon but the station has x/y; list them under 'no_fly' instead"
        )
    theatre = Theatre(scenario)
    patches = [patch for path in paths for patch in _read(path, theatre)]
    with located(listed(map(str, paths))):
        fit = fitted(_not_closed_yet(patches, theatre), theatre, _room_in(scenario))
        closed = [_area(one, source if fit.part.region else "") for one in fit.part.patches if one.terms == CLOSED]
        others = sorted(
            (one for one in fit.part.patches if one.terms != CLOSED),
            key=lambda one: one.shape.distance(theatre.flights),
        )
        open_areas = [OpenArea(_area(one, source), one.terms) for one in others]
    _tell_of(fit, source)
    kept = [Polygon(tuple(corners_of(fit.part.region)), source=source)] if fit.part.region else []
    return replace(
        scenario,
        no_fly=(*scenario.no_fly, *dict.fromkeys(closed)),
        open_areas=(*scenario.open_areas, *open_areas),
        kept_airspace=(*scenario.kept_airspace, *kept),
    )


def _read(path: Path, theatre: Theatre) -> list[Patch]:
    scenario = theatre.scenario
    with located(path):
        findings = read_zones(path)
        refuse_errors(findings)
        patches = patches_of(findings, theatre.station)
        remarks = list(remarks_on(findings))
        if not patches:
            raise InputError("; ".join(["holds no area that can be closed", *remarks]))
    if scenario.start is None and (timed := sum(bool(zone.periods) for zone in findings.zones)):
        remarks.append(f"the times of activity of {counted(timed, 'zone')} are not heeded, as --at is not given")
    for remark in (*remarks, *distance_doubts(patches, theatre)):
        log.warning("%s: %s.", path, remark.removesuffix("."))
    hours = hours_of_flight(scenario)
    stays_open = cache(lambda terms: is_open(scenario, terms, hours))
    return [patch if stays_open(patch.terms) else patch._replace(terms=CLOSED) for patch in patches]


def _not_closed_yet(patches: list[Patch], theatre: Theatre) -> list[Patch]:
    """A file that is given again, in a replan, adds only what is new in it."""
    closed = theatre.scenario.no_fly
    circles = {
        (one.track[0].position, one.track[0].radius) for one in closed if isinstance(one, Round) and not one.moves
    }
    polygons = np.array([area.shape for area in closed if isinstance(area, Polygon)], object)
    covers = shapely.buffer(beside(polygons, theatre.station.lon), ROUNDING)
    covered = set(shapely.STRtree(shapes_of(patches)).query(covers, predicate="covers")[1].tolist())
    return [patch for row, patch in enumerate(patches) if row not in covered and patch.disc not in circles]


def _room_in(scenario: Scenario) -> Room:
    closed, others = scenario.no_fly, [one.area for one in scenario.open_areas]
    return Room(
        Count(MAX_AREAS - len(closed), MAX_CORNERS - corners_in(closed)),
        Count(MAX_OPEN_AREAS - len(others), MAX_OPEN_CORNERS - corners_in(others)),
    )


def _area(patch: Patch, source: str) -> Area:
    if patch.disc:
        return Round((Circle(0.0, patch.disc.centre, patch.disc.radius),), patch.name, source=source)
    return checked_polygon(corners_of(patch.shape), patch.name, source)


def _tell_of(fit: Fit, source: str) -> None:
    if fit.part.region:
        log.warning(
            "%s: only the airspace round the flights is kept, and routes stay in it. %s further away, and left out.",
            source,
            counted(fit.part.left_out, "area") + (" is" if fit.part.left_out == 1 else " are"),
        )
    if fit.growth:
        log.warning("%s: to stay within the limits, its areas have grown by up to %g m.", source, 1000 * fit.growth)


def _check_is_within(scenario: Scenario, kept: Polygon) -> None:
    theatre = Theatre(scenario)
    (region,) = beside(np.array([kept.shape], object), theatre.station.lon)
    is_inside = shapely.covers(region, shapely.get_parts(theatre.places))
    if outside := [name for name, inside in zip(theatre.names, is_inside, strict=True) if not inside]:
        raise InputError(
            f"the airspace of {kept.source} was not kept as far as {listed(dict.fromkeys(outside))},"
            " so what is closed there is unknown; give it again with --no-fly"
        )
