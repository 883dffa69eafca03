"""Searches on a still picture: their patterns, the likely areas, and which need a close-up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path as Outline

from deap_msr.model.likely_areas import likely_areas
from deap_msr.model.plan import Plan
from deap_msr.model.scenario import Scenario
from deap_msr.model.searches import Search, searches_of
from deap_msr.report.chart import Chart
from deap_msr.report.wording import LIKELY

AREA_STYLES: dict[float, dict] = {
    0.5: {"fc": LIKELY + "47", "ec": LIKELY, "lw": 1.0},
    0.9: {"fc": LIKELY + "1f", "ec": LIKELY, "lw": 1.0, "ls": "--"},
}
"""By the share of the probability that the area holds."""
SMALL_ON_MAP = 0.4
"""Of the map's width. A search that spans less gets a close-up."""


class Sought(NamedTuple):
    """A vessel that a plan searches for."""

    vessel: str
    searches: list[Search]
    areas: list[list[np.ndarray]]
    """The rings of each of `AREA_STYLES`, when the first search begins."""


def sought_in(scenario: Scenario, plan: Plan) -> list[Sought]:
    """Those that count most come first."""
    searches, found = searches_of(scenario, plan.routes), []
    for name in sorted(dict.fromkeys(one.vessel for one in searches), key=lambda name: -scenario.weights[name]):
        vessel, own = scenario.vessel_by_id[name], [one for one in searches if one.vessel == name]
        areas = likely_areas(scenario, vessel, own[0].begins, tuple(AREA_STYLES))
        found.append(Sought(name, own, [[ring for polygon in area for ring in polygon] for area in areas]))
    return found


def close_up(chart: Chart, sought: Sought) -> Chart | None:
    """None if the map shows it large enough."""
    patterns = [chart.points(search.points) for search in sought.searches]
    near = chart.framing(np.vstack([*patterns, *(chart.mapped(ring) for area in sought.areas for ring in area)]))
    return near if near.km_across < SMALL_ON_MAP * chart.km_across else None


def draw_likely_areas(axes: Axes, chart: Chart, all_sought: Sequence[Sought]) -> list:
    """Returns the legend's handles."""
    for sought in all_sought:
        for rings, style in zip(sought.areas, AREA_STYLES.values(), strict=True):
            outlines = [Outline(chart.mapped(ring), closed=True) for ring in rings]
            axes.add_artist(PathPatch(Outline.make_compound_path(*outlines), zorder=2.5, **style))
    handles = [Patch(label=f"{share:.0%} area, on arrival", **style) for share, style in AREA_STYLES.items()]
    return handles if all_sought else []
