"""Whether a grid that was made earlier, or by hand, covers the flight."""

import logging
from dataclasses import replace

import numpy as np

from deap_msr.errors import InputError, listed
from deap_msr.files.times import show_span, show_time
from deap_msr.files.undated_times import HOUR
from deap_msr.inputs.weather.forecasts.quantities import QUANTITIES, Kind
from deap_msr.inputs.weather.reach import drifters, needed_extent
from deap_msr.inputs.weather.storm_wind import is_only_storms, is_storm
from deap_msr.inputs.weather.window import Extent
from deap_msr.model.geometry import LatLon, Point
from deap_msr.model.grid import Grid
from deap_msr.model.scenario import Scenario

A_MINUTE = 1 / 60

log = logging.getLogger(__name__)


def check_coverage(grid: Grid, kind: Kind, scenario: Scenario) -> None:
    if grid.geographic != scenario.geographic:
        raise InputError("its grid has other coordinates than the station; they cannot be mixed")
    if needed := needed_extent(scenario, kind):
        _check_area(grid, kind, scenario, needed)
        if not is_only_storms(grid):
            _check_span(grid, kind, scenario, needed)


def warn_of_old_fixes(grid: Grid, kind: Kind, scenario: Scenario) -> None:
    begin, end = _span(grid)
    if is_only_storms(grid) or begin == end:
        return
    if old := [vessel for vessel in drifters(scenario) if vessel.seen < min(0.0, begin) - A_MINUTE]:
        log.warning(
            "The %s begins up to %s after the fix of %s. The drift until then is that of its first step.",
            *(kind, show_span(HOUR * (begin - min(one.seen for one in old))), listed(one.id for one in old)),
        )


def covers_area(grid: Grid, needed: Extent) -> bool:
    """As when it was read, a forecast's edge stands for half a cell beyond it."""
    if grid.sources and not is_only_storms(grid):
        grid = replace(grid, y=_with_rim(grid.y), x=_with_rim(grid.x))
    return bool(grid.covers(_corners(grid, needed)).all())


def _with_rim(axis: np.ndarray) -> np.ndarray:
    cells, wider = np.diff(axis), axis.copy()
    wider[:1] -= cells[:1].sum() / 2
    wider[-1:] += cells[-1:].sum() / 2
    return wider


def _must_cover_all(grid: Grid, kind: Kind) -> bool:
    """A user's own grid may be meant to lean on its edges, so it need only meet the flight."""
    return bool(grid.sources) and not QUANTITIES[kind].may_cover_part


def _corners(grid: Grid, extent: Extent) -> np.ndarray:
    rows = np.array([[extent.south, extent.west], [extent.north, extent.east]])
    return rows if grid.geographic else rows[:, ::-1]


def _check_area(grid: Grid, kind: Kind, scenario: Scenario, needed: Extent) -> None:
    if covers_area(grid, needed):
        return
    own = Extent(grid.y[0], grid.y[-1], grid.x[0], grid.x[-1], 0.0, 0.0)
    problem = f"its grid covers {_area(scenario, own)}, but {_area(scenario, needed)} is needed"
    if _must_cover_all(grid, kind) or not _meets(grid, needed):
        advice = "Give --storm-wind" if is_only_storms(grid) else f"Give a wider one with --{kind}"
        raise InputError(f"{problem}. {advice}")
    log.warning("The %s: %s. Beyond its edges it is taken to be as on them.", kind, problem)


def _meets(grid: Grid, needed: Extent) -> bool:
    (corner, _), width = grid.places(_corners(grid, needed)), needed.east - needed.west
    wests = corner.real + np.array([0, -360] if grid.geographic else [0])
    meets_x = ((wests <= grid.x[-1]) & (wests + width >= grid.x[0])).any()
    meets_y = needed.south <= grid.y[-1] and needed.north >= grid.y[0]
    return bool((meets_x or len(grid.x) == 1) and (meets_y or len(grid.y) == 1))


def _check_span(grid: Grid, kind: Kind, scenario: Scenario, needed: Extent) -> None:
    from deap_msr.inputs.weather.forecasts.coverage import A_DAY, SHORT_OVERRUN  # It imports pyproj.

    begin, end = _span(grid)
    if begin == end:
        if len(grid.time) == 1 and grid.sources:
            log.warning("The %s has one step, at %s, which is held constant.", kind, _moment(scenario, begin))
        return
    if (overrun := max(begin - needed.begin, needed.end - end)) < A_MINUTE:
        return
    own, wanted = _hours(scenario, begin, end), _hours(scenario, needed.begin, needed.end)
    problem = f"its grid runs from {own}, but {wanted} is needed"
    missed_by = overrun if _must_cover_all(grid, kind) else max(begin - needed.end, needed.begin - end)
    if missed_by > np.clip(np.diff(grid.time).max(), SHORT_OVERRUN, A_DAY):
        raise InputError(f"{problem}. Give a file of that time with --{kind}, or a uniform {kind}")
    log.warning("The %s: %s. Its nearest step is held constant.", kind, problem)


def _span(grid: Grid) -> tuple[float, float]:
    """A storm may have lengthened the grid, but not the forecast in it."""
    begin, end = grid.time[[0, -1]].tolist()
    for source in grid.sources:
        if not is_storm(source):
            begin, end = max(begin, source.begin), min(end, source.end)
    return min(begin, end), end


def _hours(scenario: Scenario, begin: float, end: float) -> str:
    return f"{_moment(scenario, begin)} to {_moment(scenario, end)}"


def _moment(scenario: Scenario, hours: float) -> str:
    return f"{hours:.3g} h" if scenario.start is None else show_time(scenario.start + HOUR * hours)


def _area(scenario: Scenario, extent: Extent) -> str:
    corners = ((extent.south, extent.west), (extent.north, extent.east))
    return " to ".join(
        scenario.units.position(LatLon(y, (x + 180) % 360 - 180) if scenario.geographic else Point(x, y))
        for y, x in corners
    )
