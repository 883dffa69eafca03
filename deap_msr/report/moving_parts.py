"""Tracks, wind and no-fly areas on a still picture. Each public function returns legend handles."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from deap_msr.model.areas import Round
from deap_msr.model.clock import moment, spoken, time_of_day
from deap_msr.model.plan import Plan, first_stops
from deap_msr.report.chart import Chart
from deap_msr.report.labels import MOST_LABELLED
from deap_msr.report.wind_field import is_known, key_speed, lattice, winds_on
from deap_msr.report.wording import CLOSED, ERROR, URGENT, uav_colours

MOST_CIRCLED = 300
SNAPSHOTS = 3
SHORT_PLAN, ROUNDING = 1.5, 1e-9
"""Hours."""
ARROW_COLUMNS, ARROW_ROWS = 16, 12
LONGEST_ARROW = 0.85
"""Of the space between two."""
WIND = "#4a7fa8"


def draw_wakes(axes: Axes, chart: Chart, plan: Plan) -> list:
    scenario = chart.scenario
    arrivals = {name: stop.arrival for name, stop in first_stops(plan.routes).items()}
    wakes, met, ranges, errors = [], [], [], []
    for vessel in scenario.vessels:
        time = arrivals.get(vessel.id, plan.last_landing)
        if vessel.track.moves:
            wakes.append(chart.trace(vessel.track, vessel.seen, time).positions)
        # One that is searched for is met at no known place, and has its likely areas.
        if vessel.id in arrivals and vessel.id not in plan.success and len(scenario.vessels) <= MOST_CIRCLED:
            place = vessel.track.position_at(time)
            if vessel.track.moves:
                met.append(wakes[-1][-1])
                ranges.append(chart.ring(place, vessel.contact_range, chart.corners))
            if vessel.error(time):
                errors.append(chart.error_ring(vessel, time))
    few = len(scenario.vessels) <= MOST_LABELLED
    axes.add_collection(
        LineCollection(wakes, colors="#333333", linewidths=0.9 if few else 0.3, linestyles=":", zorder=2)
    )
    axes.add_collection(PolyCollection(ranges, facecolors="none", edgecolors="#8899aa", linewidths=0.5))
    axes.add_collection(
        PolyCollection(errors, facecolors="none", edgecolors=ERROR + "99", linewidths=0.6, linestyles="--")
    )
    axes.plot(*np.reshape(met, (-1, 2)).T, "o", ms=3.5 if few else 1.5, mfc="white", mec="#333333", mew=0.7, zorder=4)
    handles = [Line2D([], [], color="#333333", ls=":", marker="o", ms=3.5, mfc="white", label="Track to where met")]
    return handles * bool(wakes) + [Patch(fc="none", ec=ERROR, ls="--", label="Position error")] * bool(errors)


def draw_wind(axes: Axes, chart: Chart, plan: Plan) -> list:
    """Aloft, at the first take-off."""
    scenario, time = chart.scenario, min((route.launch for route in plan.routes), default=0.0)
    points = lattice(chart, *((np.arange(count) + 0.5) / count for count in (ARROW_COLUMNS, ARROW_ROWS)))
    points = points[is_known(chart, points)]
    winds = winds_on(chart, points, time)
    if not (strongest := float(abs(winds).max(initial=0.0))):
        return []
    size: dict = {"scale": strongest * ARROW_COLUMNS / LONGEST_ARROW, "scale_units": "width", "width": 0.0017}
    head: dict = {"headwidth": 5, "headlength": 6, "headaxislength": 5}
    arrows = axes.quiver(
        *points.T, winds.real, winds.imag, pivot="mid", color=WIND, alpha=0.5, zorder=1.5, **size, **head
    )
    speed, words = key_speed(chart, strongest)
    axes.add_patch(Rectangle((0.85, 0.01), 0.14, 0.065, transform=axes.transAxes, fc="white", ec="#dddddd", zorder=1.6))
    axes.quiverkey(arrows, 0.92, 0.027, speed, words, labelsep=0.05, fontproperties={"size": 8}, zorder=1.7)
    when = (
        f" at {moment(scenario, time) if time or scenario.start else 'time 0'}"
        if scenario.environment.wind_grid
        else ""
    )
    return [Line2D([], [], color=WIND, lw=0.8, marker="4", ms=8, label=f"Wind aloft{when}")]


def draw_ships(axes: Axes, chart: Chart, plan: Plan, detailed: bool) -> list:
    """Each ship's track up to the last landing, and where its UAVs meet it."""
    ships = [station for station in chart.scenario.stations if station.moves]
    track: dict = {"color": "black", "lw": 2 if detailed else 1, "alpha": 0.55, "zorder": 2}
    meeting: dict = {"marker": "s", "ls": "", "ms": 7 if detailed else 3, "mec": "black", "zorder": 7}
    for ship in ships:
        axes.plot(*chart.trace(ship.track, 0, plan.last_landing).positions.T, **track)
    colours = uav_colours(chart.scenario)
    for route in plan.routes:
        if route.lands:
            axes.plot(*chart.points([route.lands]).T, mfc=colours[route.uav], **meeting)
    handles = [Line2D([], [], label="Ship's track", **track), Line2D([], [], label="Landing", mfc="white", **meeting)]
    return handles if ships else []


def draw_hazards(axes: Axes, chart: Chart, until: float, detailed: bool) -> list:
    scenario = chart.scenario
    areas = (*scenario.no_fly, *scenario.edges_of_airspace)
    handles: list = []
    times = _snapshot_times(until)
    closed = [chart.outline(area, 0) for area in areas]
    axes.add_collection(PolyCollection(closed, facecolors=CLOSED + "26", edgecolors=CLOSED, linewidths=0.9))
    moving = [area for area in areas if isinstance(area, Round) and area.moves]
    later = [chart.outline(area, time) for area in moving for time in times[1:] if detailed]
    axes.add_collection(
        PolyCollection(later, facecolors="none", edgecolors=CLOSED + "99", linewidths=0.7, linestyles=":")
    )
    gales = scenario.moving_gales
    for area in gales + [area for area in moving if not area.avoids]:
        _draw_course(axes, chart, area, max(until, 1), marked=times if detailed else [])
    if gales or moving:
        handles.append(
            Line2D([], [], color=URGENT, marker="o", ms=4, label="Storm's track" if gales else "Area's track")
        )
    if closed:
        handles.append(Patch(fc=CLOSED + "26", ec=CLOSED, label="No-fly area" + " at time 0" * bool(moving)))
    return handles + [Patch(fc="none", ec=CLOSED, ls=":", label="The same, later")] * bool(later)


def _snapshot_times(until: float) -> list[float]:
    """Whole hours; or for a short plan, whole minutes near its middle and its end."""
    step = math.ceil(until / SNAPSHOTS) if until > SHORT_PLAN else round(60 * until / 2) / 60 or 1
    return np.arange(0, until + ROUNDING, step).tolist()


def _draw_course(axes: Axes, chart: Chart, area: Round, until: float, marked: list[float]) -> None:
    """The track of a circle's centre, with a labelled dot at each of the `marked` times."""
    axes.plot(*chart.trace(area.trail, 0, until).positions.T, color=URGENT, lw=1.2, zorder=2)
    for time in marked:
        (point,) = chart.points([area.trail.position_at(time)])
        axes.plot(*point, "o", color=URGENT, ms=4, zorder=2)
        text = (time_of_day(chart.scenario, time) or f"+{spoken(time)}") if time else area.name or "now"
        label = axes.annotate(text, tuple(point), (5, 3), textcoords="offset points", color=URGENT, size=8)
        label.set_in_layout(False)
