"""Whether a file has the area and the hours that are needed, and which of its steps serve."""

import logging

import numpy as np

from deap_msr.errors import InputError
from deap_msr.files.times import show_span, show_time
from deap_msr.inputs.weather.forecasts.fields import Step
from deap_msr.inputs.weather.forecasts.meshes import Mesh, Pair, wrapped
from deap_msr.inputs.weather.forecasts.quantities import QUANTITIES, Kind
from deap_msr.inputs.weather.window import Extent, Window

PROBES = 41
"""Along each side of an area."""
SHORT_OVERRUN = 3.0
"""Hours for which the first or last step is held, or else for as long as the steps are apart."""
A_DAY = 24.0
A_MINUTE = 1 / 60

log = logging.getLogger(__name__)


def probes(extent: Extent, count: int = PROBES) -> Pair:
    lat, lon = np.meshgrid(np.linspace(extent.south, extent.north, count), np.linspace(extent.west, extent.east, count))
    return lat.ravel(), lon.ravel()


def middle(extent: Extent) -> tuple[float, float]:
    return (extent.south + extent.north) / 2, (extent.west + extent.east) / 2


def outline_within(mesh: Mesh, extent: Extent) -> Pair:
    lat, lon = mesh.outline()
    lon = wrapped(lon, middle(extent)[1])
    inside = (extent.south <= lat) & (lat <= extent.north) & (extent.west <= lon) & (lon <= extent.east)
    return lat[inside], lon[inside]


def steps_over(steps: list[Step], kind: Kind, needed: Extent) -> list[Step]:
    """One for each time, in order: on the mesh that covers most, then of the latest run, then the finest."""
    shares = {mesh: _share_covered(mesh, needed) for mesh in dict.fromkeys(step.mesh for step in steps)}
    best = max(shares, key=shares.__getitem__)
    if shares[best] < 1:
        areas = f"covers {_show_mesh(best)}, but the {kind} is needed in {show_area(*needed[:4])}"
        if not (shares[best] and QUANTITIES[kind].may_cover_part):
            raise InputError(f"{areas}; bring a file that covers it")
        log.warning("%s. Beyond the file's edge, the values at the edge are used", areas)
    cells = {mesh: min(mesh.cell_at(*middle(needed))) for mesh in shares if shares[mesh] == shares[best]}
    ranked = sorted((step for step in steps if step.mesh in cells), key=lambda step: (step.run, -cells[step.mesh]))
    return sorted({step.time: step for step in ranked}.values(), key=lambda step: step.time or 0.0)


def _share_covered(mesh: Mesh, needed: Extent) -> float:
    share = float(mesh.covers(*probes(needed)).mean())
    return share or bool(outline_within(mesh, needed)[0].size) / PROBES**2


def hours_of(steps: list[Step], start: float | None) -> np.ndarray:
    times = [step.time for step in steps if step.time is not None]
    if len(steps) == 1 and (start is None or not times):
        return np.zeros(1)
    if len(times) < len(steps):
        raise InputError("has steps with a time and steps without one; bring one kind")
    if start is None:
        raise InputError(
            f"runs from {show_time(times[0])} to {show_time(times[-1])}, but the scenario has no time of day; say when"
            " it starts with --at"
        )
    return (np.array(times) - start) / 3600


def check_span(hours: np.ndarray, kind: Kind, window: Window) -> list[str]:
    """The warnings for a file of several steps that is not refused."""
    begin, end, start = window.needed.begin, window.needed.end, window.start or 0.0

    def span(first: float, last: float) -> str:
        return f"from {show_time(start + 3600 * first)} to {show_time(start + 3600 * last)}"

    spans = f"runs {span(hours[0], hours[-1])}, but the {kind} is needed {span(begin, end)}"
    apart = np.diff(hours) if len(hours) > 1 else np.zeros(1)
    early, late = np.clip(apart[[0, -1]], SHORT_OVERRUN, A_DAY)
    first, last = hours[0] - early, hours[-1] + late
    if (end < first or last < begin) if QUANTITIES[kind].may_cover_part else (begin < first or last < end):
        raise InputError(f"{spans}; bring a file of that time, or set the start with --at")
    overruns = {"first": hours[0] - begin, "last": end - hours[-1]}
    held = [f"its {side} step is held for {show_span(3600 * by)}" for side, by in overruns.items() if by > A_MINUTE]
    holes = np.flatnonzero((np.diff(hours) > A_DAY) & (hours[:-1] < end) & (begin < hours[1:]))
    warnings = [f"has no step {span(*hours[hole : hole + 2])}, so the {kind} between is a guess" for hole in holes[:1]]
    return [f"{spans}, so {' and '.join(held)}", *warnings] if held else warnings


def single_step_warning(time: float | None, kind: Kind, start: float | None) -> str:
    held = f"has a single step{'' if time is None else f', of {show_time(time)}'}, so the {kind} is held constant"
    if time is None or start is None or abs(time - start) <= 3600 * A_DAY:
        return held
    side = "BEFORE" if time < start else "AFTER"
    return f"{held}. THAT IS {show_span(abs(time - start)).upper()} {side} THE START, and no guide to the day's {kind}"


def _show_mesh(mesh: Mesh) -> str:
    lat, lon = mesh.outline()
    if mesh.is_round:
        return show_area(lat.min(), lat.max(), -180, 180)
    centre = mesh.nodes(*(np.array([count // 2]) for count in mesh.shape))[1].item()
    lon = wrapped(lon, centre if np.isfinite(centre) else lon[0])
    return ("" if mesh.is_lat_lon else "a slanted part of ") + show_area(lat.min(), lat.max(), lon.min(), lon.max())


def show_area(south: float, north: float, west: float, east: float) -> str:
    """
    >>> show_area(-1, 2.5, 170, 190.25)
    '1.00S to 2.50N and 170.00E to 169.75W'
    """
    lat = (f"{abs(angle):.2f}{'NS'[int(angle < 0)]}" for angle in (south, north))
    lon = (f"{abs(angle):.2f}{'EW'[int(angle < 0)]}" for angle in wrapped(np.array([west, east], float)))
    return f"{' to '.join(lat)} and {' to '.join(lon)}"
