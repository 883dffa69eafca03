"""A plan drawn on the map."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from deap_msr.model.plan import Plan
from deap_msr.report.chart import Chart
from deap_msr.report.drawing import clipped
from deap_msr.report.moving_parts import draw_hazards, draw_wakes
from deap_msr.report.wording import URGENT, uav_colours

MOST_LABELLED = 60
SEA, LAND, SHORE = "#f2f8fc", "#ece6d6", "#b9b09a"
_OFFSETS = ((8, 6), (8, -13), (-8, 6), (-8, -13), (14, -3), (-14, -3), (8, 17), (8, -24), (-8, 17), (-8, -24))


def draw_map(axes: Axes, chart: Chart, plan: Plan | None, detailed: bool = True) -> list:
    """Draw the scenario and, if given, a plan. Returns the legend's handles."""
    scenario = chart.scenario
    labelled = detailed and len(scenario.vessels) <= MOST_LABELLED
    _draw_sea(axes, chart, detailed)
    points = chart.points([vessel.position for vessel in scenario.vessels])
    unserved = {entry.vessel for entry in plan.unserved} if plan else set()
    urgent = np.array([vessel.id in scenario.urgent_ids for vessel in scenario.vessels], bool)
    missed = np.array([vessel.id in unserved for vessel in scenario.vessels], bool)
    size = 5 if labelled else 2 if detailed or len(points) <= MOST_LABELLED else 0.7
    stations = chart.points([station.position for station in scenario.stations])
    markers = (
        (stations, "Station", {"marker": "*", "color": "black", "ms": 14 if detailed else 8, "zorder": 7}),
        (
            chart.points([uav.airborne for uav in scenario.fleet if uav.airborne]),
            "UAV now",
            {"marker": "P", "color": "black", "ms": 1.6 * size, "zorder": 7},
        ),
        (points[~urgent], "Vessel", {"marker": "o", "color": "#333333", "ms": 0.8 * size, "zorder": 4}),
        (points[urgent], "Urgent vessel", {"marker": "^", "color": URGENT, "ms": 1.4 * size, "zorder": 4}),
        (points[missed], "UNSERVED", {"marker": "X", "color": "red", "mec": "black", "ms": 2.4 * size, "zorder": 8}),
    )
    handles: list = [axes.plot(*at.T, ls="", label=name, **style)[0] for at, name, style in markers if len(at)]
    if any(vessel.contact_range for vessel in scenario.vessels):
        handles.append(Line2D([], [], ls="", marker="o", ms=11, mfc="none", mec="#8899aa", label="Contact range"))
    if chart.storms:
        handles.append(Patch(facecolor=URGENT + "14", edgecolor=URGENT, ls="--", label="Storm"))
    if plan:
        handles += draw_hazards(axes, chart, plan.objectives.get("mission_time", 0), detailed)
        handles += draw_wakes(axes, chart, plan) if detailed else []
    stops = _draw_routes(axes, chart, plan, labelled) if plan else []
    if labelled:
        names = [vessel.id + (" UNSERVED" if vessel.id in unserved else "") for vessel in scenario.vessels]
        if len(scenario.stations) > 1:
            names, points = names + [station.id for station in scenario.stations], np.vstack([points, stations])
        _label(axes, chart, names, points, np.vstack([points, stations, *stops]))
    return handles


def _draw_sea(axes: Axes, chart: Chart, detailed: bool) -> None:
    axes.set(facecolor=SEA, aspect=chart.stretch)
    fills = [LAND if land else SEA for land, _ in chart.shores]
    outlines = [outline for _, outline in chart.shores]
    axes.add_collection(PolyCollection(outlines, facecolors=fills, edgecolors=SHORE, linewidths=0.4))
    axes.add_collection(PolyCollection(chart.storms, facecolors=URGENT + "14", edgecolors=URGENT, linestyles="--"))
    if detailed:
        axes.add_collection(PolyCollection(chart.ranges, facecolors="none", edgecolors="#8899aa", linewidths=0.5))
    for index, axis in enumerate((axes.xaxis, axes.yaxis)):
        ticks = chart.ticks(index) if detailed else []
        axis.set_ticks([value for value, _ in ticks], [text for _, text in ticks])
        if detailed and not chart.scenario.geographic:
            axis.set_label_text(f"{'xy'[index]} (km)")
    axes.set(xlim=chart.box[:2], ylim=chart.box[2:])
    axes.spines[:].set_visible(True)
    axes.spines[:].set_color("#aaaaaa")


def _draw_routes(axes: Axes, chart: Chart, plan: Plan, numbered: bool) -> list[np.ndarray]:
    colours, all_stops = uav_colours(chart.scenario), []
    for route in plan.routes:
        colour = colours[route.uav]
        axes.plot(*chart.track(route)[1].T, color=colour, lw=1.6 if numbered else 1.0, zorder=3)
        stops = chart.points([stop.position for stop in route.stops])
        all_stops.append(stops)
        badges: list[tuple[np.ndarray, list[int]]] = []
        for number, point in enumerate(stops if numbered else (), 1):
            # Stops that would hide each other share a badge.
            if badges and np.hypot(*_on_paper(chart, point) - _on_paper(chart, badges[-1][0])) < 13:
                badges[-1][1].append(number)
            else:
                badges.append((point, [number]))
        for point, numbers in badges:
            text = "–".join(map(str, dict.fromkeys((numbers[0], numbers[-1]))))
            box = {"boxstyle": "round,pad=0.2,rounding_size=0.6", "fc": colour, "ec": "white", "lw": 0.5}
            axes.text(point[0], point[1], text, color="white", size=7, ha="center", va="center", bbox=box, zorder=6)
    return all_stops


def _on_paper(chart: Chart, points: np.ndarray) -> np.ndarray:
    """About where map points fall, in typographic points."""
    return points * (1, chart.stretch) * 560 / (chart.box[1] - chart.box[0])


def _label(axes: Axes, chart: Chart, names: list[str], points: np.ndarray, obstacles: np.ndarray) -> None:
    """Put each name on the side where it covers least."""
    taken = _on_paper(chart, obstacles)
    for name, point in zip(names, points, strict=True):
        text = name if name.endswith(" UNSERVED") and len(name) < 40 else clipped(name)
        along = np.arange(2, 5 * len(text), 4.0)
        letters = [
            _on_paper(chart, point) + np.column_stack([dx + np.sign(dx) * along, np.full_like(along, dy + 3)])
            for dx, dy in _OFFSETS
        ]
        crowding = [int((np.abs(spots[:, None] - taken).max(axis=2) < 8).sum()) for spots in letters]
        best = crowding.index(min(crowding))
        taken, offset = np.vstack([taken, letters[best]]), _OFFSETS[best]
        axes.annotate(
            text,
            tuple(point),
            offset,
            textcoords="offset points",
            ha="left" if offset[0] > 0 else "right",
            size=8,
            color="red" if name.endswith(" UNSERVED") else "#222222",
            arrowprops={"arrowstyle": "-", "lw": 0.4, "color": "#777777", "shrinkA": 0} if best > 3 else None,
            zorder=9,
        ).set_in_layout(False)
