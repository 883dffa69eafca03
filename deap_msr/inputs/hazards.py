"""Storms and closed airspace from files and options, added to a scenario's document."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from deap_msr.errors import InputError
from deap_msr.inputs.overrides import Document, has_speed
from deap_msr.inputs.storms.avoidance import avoided, parse_avoidance
from deap_msr.inputs.storms.storm_files import read_storms
from deap_msr.model.areas import Round
from deap_msr.model.scenario import Scenario
from deap_msr.store.area_entries import check_area_limits, storm_entry

FilePath = str | os.PathLike[str]
FilePaths = FilePath | Sequence[FilePath] | None


def _paths(files: FilePaths) -> list[Path]:
    return [Path(files)] if isinstance(files, str | os.PathLike) else list(map(Path, files or ()))


def set_storms(document: Document, files: FilePaths, start: float | None, with_winds: bool) -> float | None:
    """Replaces the scenario's. Returns the start time, which they give if there was none."""
    if paths := _paths(files):
        storms, start = read_storms(paths, start, has_speed(document), with_winds)
        document["storms"] = list(map(storm_entry, storms))
    return start


def with_areas(scenario: Scenario, files: FilePaths, avoid: object, margin: object, new_storms: bool) -> Scenario:
    """Areas that were made from storms are made again if the storms or the choice have changed."""
    areas = list(scenario.no_fly)
    avoidance = next((area.avoids for area in areas if isinstance(area, Round) and area.avoids), None)
    if avoid is not None or margin is not None:
        if avoid is None and avoidance is None:
            raise InputError("--avoid-margin needs --avoid, such as --avoid '50 kt'")
        avoidance = parse_avoidance(avoidance.knots if avoid is None and avoidance else avoid, margin)
    if avoidance and (new_storms or avoid is not None or margin is not None):
        areas = [area for area in areas if not (isinstance(area, Round) and area.avoids)]
        areas += avoided(scenario.storms, avoidance)
    scenario = replace(scenario, no_fly=tuple(areas))
    if _paths(files) or scenario.open_areas or scenario.kept_airspace:
        from deap_msr.inputs.airspace.closing import with_airspace  # shapely and scipy are slow to import.

        scenario = with_airspace(scenario, _paths(files))
    check_area_limits(scenario.no_fly)
    return scenario
