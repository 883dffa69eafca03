"""A scenario with the airspace of files: what is closed to its fleet, and apart from that what is open to it."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import chain, count
from pathlib import Path

import numpy as np
import shapely

from deap_msr.errors import InputError, counted, listed, located
from deap_msr.files.text import LONGEST_LABEL, printable
from deap_msr.inputs.airspace.editions import Edition
from deap_msr.inputs.airspace.fitting import Count, Fit, Part, Room, fitted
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

ROUNDING = 1e-8
"""Degrees by which a stored corner may differ from its file's."""

log = logging.getLogger(__name__)


def with_airspace(scenario: Scenario, paths: Sequence[Path]) -> Scenario:
    """With the zones of these files, and with the open areas closed that its height and its time require."""
    if paths and not scenario.geographic:
        raise InputError(
            f"{paths[0]}: its areas have lat/lon but the station has x/y; list them under 'no_fly' instead"
        )
    if paths or scenario.kept_airspace:
        theatre = Theatre(scenario)
        scenario = _with_files(scenario, paths, theatre)
        for kept in scenario.kept_airspace:
            _check_is_within(kept, theatre)
    return _with_newly_closed(scenario)


def _with_newly_closed(scenario: Scenario) -> Scenario:
    hours = hours_of_flight(scenario)
    still_open = tuple(one for one in scenario.open_areas if is_open(scenario, one.terms, hours))
    if not (closed := [one for one in scenario.open_areas if not is_open(scenario, one.terms, hours)]):
        return scenario
    no_fly = (*scenario.no_fly, *(one.area for one in closed))
    if len(no_fly) > MAX_AREAS or corners_in(no_fly) > MAX_CORNERS:
        raise InputError(
            f"at this height and time {counted(len(closed), 'more area')} must be closed, which exceeds the limit of"
            f" {MAX_AREAS} with {MAX_CORNERS:,} corners; give their file again with --no-fly, to have it fitted anew"
        )
    log.warning("Closed at this height and time: %s.", listed(one.title for one in closed))
    return replace(scenario, no_fly=no_fly, open_areas=still_open)


def _with_files(scenario: Scenario, paths: Sequence[Path], theatre: Theatre) -> Scenario:
    """Each gets an equal share of the room that is left. The smallest come first, and pass on what they don't need."""
    files = sorted(((path, _read(path, theatre)) for path in paths), key=lambda file: len(file[1]))
    for path, patches in files:
        scenario = Edition(_label(path), patches, theatre.station.lon).making_way(scenario)
    for done, (path, patches) in enumerate(files):
        with located(path):
            fit = fitted(_not_closed_yet(patches, scenario), theatre, _room_in(scenario, shares=len(files) - done))
            scenario = _with_part(scenario, fit.part, _label(path), theatre)
        _tell_of(fit, path)
    return scenario


def _with_part(scenario: Scenario, part: Part, name: str, theatre: Theatre) -> Scenario:
    source = _unique(name, {kept.source for kept in scenario.kept_airspace}) if part.region else ""
    nearest_first = sorted(part.patches, key=lambda patch: patch.shape.distance(theatre.flights))
    closed = [_area(patch, source) for patch in nearest_first if patch.terms == CLOSED]
    others = [OpenArea(_area(patch, source), patch.terms) for patch in nearest_first if patch.terms != CLOSED]
    kept = [Polygon(tuple(corners_of(part.region)), source=source)] if part.region else []
    return replace(
        scenario,
        no_fly=(*scenario.no_fly, *dict.fromkeys(closed)),
        open_areas=(*scenario.open_areas, *others),
        kept_airspace=(*scenario.kept_airspace, *kept),
    )


def _label(path: Path) -> str:
    return printable(path.name)[: LONGEST_LABEL // 2].strip()


def _unique(name: str, taken: set[str]) -> str:
    numbered = (f"{name} ({number})" for number in count(2))
    return next(one for one in chain([name], numbered) if one not in taken)


def _read(path: Path, theatre: Theatre) -> list[Patch]:
    scenario = theatre.scenario
    with located(path):
        findings = read_zones(path)
        refuse_errors(findings)
        patches = patches_of(findings, theatre.station, theatre.starts)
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


def _not_closed_yet(patches: list[Patch], scenario: Scenario) -> list[Patch]:
    """What was chosen from a large file is no cover, since a later choice may leave it out."""
    fixed = [area for area in scenario.no_fly if not (area.moves or area.source)]
    circles = {(area.track[0].position, area.track[0].radius) for area in fixed if isinstance(area, Round)}
    polygons = np.array([area.shape for area in fixed if isinstance(area, Polygon)], object)
    covers = shapely.buffer(beside(polygons, scenario.stations[0].position[1]), ROUNDING)
    covered = set(shapely.STRtree(shapes_of(patches)).query(covers, predicate="covers")[1].tolist())
    return [patch for row, patch in enumerate(patches) if row not in covered and patch.disc not in circles]


def _room_in(scenario: Scenario, shares: int) -> Room:
    def share(areas: Sequence[Area], most: int, most_corners: int) -> Count:
        return Count((most - len(areas)) // shares, (most_corners - corners_in(areas)) // shares)

    others = [one.area for one in scenario.open_areas]
    return Room(share(scenario.no_fly, MAX_AREAS, MAX_CORNERS), share(others, MAX_OPEN_AREAS, MAX_OPEN_CORNERS))


def _area(patch: Patch, source: str) -> Area:
    if patch.disc:
        return Round((Circle(0.0, patch.disc.centre, patch.disc.radius),), patch.name, source=source)
    return checked_polygon(corners_of(patch.shape), patch.name, source)


def _tell_of(fit: Fit, path: Path) -> None:
    if fit.part.region:
        log.warning(
            "%s: only the airspace round the flights is kept, and routes stay in it. %s further away, and left out.",
            path,
            counted(fit.part.left_out, "area") + (" is" if fit.part.left_out == 1 else " are"),
        )
    if fit.growth:
        log.warning("%s: to stay within the limits, its areas have grown by up to %g m.", path, 1000 * fit.growth)


def _check_is_within(kept: Polygon, theatre: Theatre) -> None:
    (region,) = beside(np.array([kept.shape], object), theatre.station.lon)
    is_inside = shapely.covers(region, shapely.get_parts(theatre.places))
    if outside := [name for name, inside in zip(theatre.names, is_inside, strict=True) if not inside]:
        raise InputError(
            f"the airspace of {kept.source} was not kept as far as {listed(dict.fromkeys(outside))},"
            " so what is closed there is unknown; give it again with --no-fly, or plan afresh"
        )
