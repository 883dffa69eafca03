"""Vessels' tracks, storms' tracks and no-fly areas on a still picture. Both functions return legend handles."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from deap_msr.model.areas import Round
from deap_msr.model.geometry import as_positions
from deap_msr.model.plan import Plan
from deap_msr.model.scenario import datums
from deap_msr.report.chart import Chart
from deap_msr.report.wording import CLOSED, ERROR, URGENT

MOST_CIRCLED = 300
SNAPSHOTS = 3


def draw_wakes(axes: Axes, chart: Chart, plan: Plan) -> list:
    scenario, end = chart.scenario, max((route.landing for route in plan.routes), default=0.0)
    arrivals = {stop.vessel: stop.arrival for route in plan.routes for stop in route.stops}
    wakes, met, ranges, errors = [], [], [], []
    for vessel in scenario.vessels:
        time = arrivals.get(vessel.id, end)
        if vessel.motion:
            wakes.append(chart.wake(vessel, vessel.seen, time))
        if vessel.id in arrivals and len(scenario.vessels) <= MOST_CIRCLED:
            (place,) = as_positions(datums([vessel], time), scenario.geographic)
            if vessel.motion:
                met.append(wakes[-1][-1])
                ranges.append(chart.ring(place, vessel.contact_range, chart.corners))
            if vessel.error(time):
                errors.append(chart.ring(place, min(5000, vessel.error(time)), chart.corners))
    few = len(scenario.vessels) <= 60
    axes.add_collection(
        LineCollection(wakes, colors="#333333", linewidths=0.9 if few else 0.3, linestyles=":", zorder=2)
    )
    axes.add_collection(PolyCollection(ranges, facecolors="none", edgecolors="#8899aa", linewidths=0.5))
    axes.add_collection(PolyCollection(errors, facecolors="none", edgecolors=ERROR, linewidths=0.7, linestyles="--"))
    axes.plot(*np.reshape(met, (-1, 2)).T, "o", ms=3.5 if few else 1.5, mfc="white", mec="#333333", mew=0.7, zorder=4)
    handles = [Line2D([], [], color="#333333", ls=":", marker="o", ms=3.5, mfc="white", label="Track to where met")]
    return handles * bool(wakes) + [Patch(fc="none", ec=ERROR, ls="--", label="Position error")] * bool(errors)


def draw_hazards(axes: Axes, chart: Chart, until: float, detailed: bool) -> list:
    scenario = chart.scenario
    handles: list = []
    step = math.ceil(until / SNAPSHOTS) if until > 1.5 else round(until / 2, 2) or 1
    times = np.arange(0, until + 1e-9, step).tolist()
    closed = [chart.outline(area, 0) for area in scenario.no_fly]
    axes.add_collection(PolyCollection(closed, facecolors=CLOSED + "26", edgecolors=CLOSED, linewidths=0.9))
    moving = [area for area in scenario.no_fly if isinstance(area, Round) and area.moves]
    later = [chart.outline(area, time) for area in moving for time in times[1:] if detailed]
    axes.add_collection(
        PolyCollection(later, facecolors="none", edgecolors=CLOSED + "99", linewidths=0.7, linestyles=":")
    )
    gales = [winds for storm in scenario.storms if storm.track and (winds := storm.winds())]
    for area in gales + [area for area in moving if not area.avoids]:
        axes.plot(*chart.course(area, max(until, 1))[1].T, color=URGENT, lw=1.2, zorder=2)
        for time in times if detailed else ():
            point = chart.course(area, time)[1][-1]
            axes.plot(*point, "o", color=URGENT, ms=4, zorder=2)
            label = f"+{time:g} h" if time else area.name or "now"
            axes.annotate(label, tuple(point), (5, 3), textcoords="offset points", color=URGENT, size=8).set_in_layout(
                False
            )
    if gales or moving:
        handles.append(
            Line2D([], [], color=URGENT, marker="o", ms=4, label="Storm's track" if gales else "Area's track")
        )
    if closed:
        handles.append(Patch(fc=CLOSED + "26", ec=CLOSED, label="No-fly area" + " at time 0" * bool(moving)))
    return handles + [Patch(fc="none", ec=CLOSED, ls=":", label="The same, later")] * bool(later)
