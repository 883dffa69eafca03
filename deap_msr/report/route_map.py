"""A plan drawn on the map."""

from collections.abc import Container, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patches import Patch
from matplotlib.path import Path as Outline

from deap_msr.model.plan import Plan, Route
from deap_msr.model.scenario import Vessel
from deap_msr.model.searches import searches_of
from deap_msr.model.triage import late_stops
from deap_msr.report.chart import Chart
from deap_msr.report.graticule import polar_lines, ticks
from deap_msr.report.labels import MOST_LABELLED, drawable, on_paper, place_labels
from deap_msr.report.moving_parts import draw_hazards, draw_ships, draw_wakes, draw_wind
from deap_msr.report.search_map import Sought, draw_likely_areas
from deap_msr.report.wording import URGENT, sortie_dashes, uav_colours

SEA, LAND, SHORE = "#f2f8fc", "#ece6d6", "#b9b09a"
MOST_POINTERS = 12
BADGE_WIDTH = 13
"""Points."""
PATTERN_WIDTH, CLOSE_PATTERN_WIDTH = 0.45, 0.7
"""Points. Thicker tracks would run together."""


def draw_map(axes: Axes, chart: Chart, plan: Plan | None, detailed: bool = True, sought: Sequence[Sought] = ()) -> list:
    """Draw the scenario and, if given, a plan. Returns the legend's handles."""
    scenario = chart.scenario
    labelled = detailed and len(scenario.vessels) <= MOST_LABELLED
    _draw_sea(axes, chart, detailed)
    unserved = {entry.vessel for entry in plan.unserved} if plan else set()
    # Whoever else goes to an unserved vessel needs its datum, and not its old fix.
    points = chart.points(
        [one.track.position_at(0.0) if one.id in unserved else one.position for one in scenario.vessels]
    )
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
        handles += draw_hazards(axes, chart, plan.last_landing, detailed)
        handles += draw_ships(axes, chart, plan, detailed)
        handles += draw_wakes(axes, chart, plan) + draw_wind(axes, chart, plan) if detailed else []
    handles += draw_likely_areas(axes, chart, sought)
    stops = _draw_routes(axes, chart, plan, labelled) if plan else []
    if detailed:
        labels = _pointers(axes, chart, [vessel for vessel in scenario.vessels if vessel.id in unserved])
        if labelled:
            labels += _names(chart, points, stations, unserved, late_stops(scenario, plan) if plan else {})
        if left_out := place_labels(axes, chart, labels, np.vstack([points, stations, *stops])):
            handles.append(Line2D([], [], ls="", label=f"{left_out} names without room: zoom in on the page"))
        _draw_scale_bar(axes, chart)
    return handles


def draw_close_up(axes: Axes, chart: Chart, plan: Plan, sought: Sought) -> None:
    """The search for one vessel, with a dot where each pattern starts."""
    colours = uav_colours(chart.scenario)
    _draw_sea(axes, chart, detailed=False)
    draw_hazards(axes, chart, plan.last_landing, detailed=False)
    draw_likely_areas(axes, chart, [sought])
    for search in sought.searches:
        points, colour = chart.points(search.points), colours[search.route.uav]
        axes.plot(*points.T, color=colour, lw=CLOSE_PATTERN_WIDTH, zorder=3)
        axes.plot(*points[0], "o", color=colour, ms=5, mec="white", mew=0.6, zorder=4)
    _draw_scale_bar(axes, chart)


def _names(chart: Chart, points: np.ndarray, stations: np.ndarray, unserved: set[str], late: Container[str]) -> list:
    """The most important first, since the last may find no room."""
    scenario, labels = chart.scenario, []
    for vessel, point in zip(scenario.vessels, points, strict=True):
        flag = " UNSERVED" if vessel.id in unserved else " LATE" if vessel.id in late else ""
        if not (vessel.id in unserved and chart.pointer(vessel)):
            text = drawable(vessel.id, scenario.vessel_by_id) + flag
            labels.append((not flag, vessel.id not in scenario.urgent_ids, (text, point, "red" if flag else "#222222")))
    ids = [station.id for station in scenario.stations]
    named = [(drawable(name, ids), point, "#222222") for name, point in zip(ids, stations, strict=True) if len(ids) > 1]
    return named + [label for *_, label in sorted(labels, key=lambda entry: entry[:2])]


def _pointers(axes: Axes, chart: Chart, unserved: list[Vessel]) -> list:
    labels: list[tuple[str, np.ndarray, str]] = []
    for vessel in unserved:
        if (pointer := chart.pointer(vessel)) and len(labels) < MOST_POINTERS:
            point, angle, away = pointer
            arrow = MarkerStyle(Outline([(-1, -0.7), (1.2, 0), (-1, 0.7), (-0.5, 0), (-1, -0.7)], closed=True)).rotated(
                deg=angle
            )
            axes.plot(*point, marker=arrow, color="red", mec="black", ms=16, zorder=8)
            labels.append((f"{drawable(vessel.id, chart.scenario.vessel_by_id)} UNSERVED, {away}", point, "red"))
    return labels


def _draw_scale_bar(axes: Axes, chart: Chart) -> None:
    share, length = chart.scale_bar()
    axes.plot([0.03, 0.03 + share], [0.03] * 2, "|-", color="black", lw=1.5, ms=6, transform=axes.transAxes, zorder=8)
    axes.text(0.03 + share / 2, 0.04, length, transform=axes.transAxes, ha="center", va="bottom", size=8, zorder=8)


def _draw_sea(axes: Axes, chart: Chart, detailed: bool) -> None:
    axes.set(facecolor=SEA, aspect=chart.stretch)
    fills = [LAND if land else SEA for land, _ in chart.shores]
    outlines = [outline for _, outline in chart.shores]
    axes.add_collection(PolyCollection(outlines, facecolors=fills, edgecolors=SHORE, linewidths=0.4))
    axes.add_collection(PolyCollection(chart.storms, facecolors=URGENT + "14", edgecolors=URGENT, linestyles="--"))
    if detailed:
        axes.add_collection(PolyCollection(chart.ranges, facecolors="none", edgecolors="#8899aa", linewidths=0.5))
    for line, text in polar_lines(chart) if detailed else ():
        axes.plot(*line.T, color="#ccd5dd", lw=0.6, zorder=1)
        axes.text(line[0, 0], line[0, 1], text, color="#667788", size=7, ha="center", va="center")
    for index, axis in enumerate((axes.xaxis, axes.yaxis)):
        marks = ticks(chart, index) if detailed else []
        axis.set_ticks([value for value, _ in marks], [text for _, text in marks])
        if detailed and not chart.scenario.geographic:
            axis.set_label_text(f"{'xy'[index]} (km)")
    axes.set(xlim=chart.box[:2], ylim=chart.box[2:])
    axes.spines[:].set_visible(True)
    axes.spines[:].set_color("#aaaaaa")


def sortie_style(sortie: int) -> Any:
    """As matplotlib takes it."""
    return (0, dashes) if (dashes := sortie_dashes(sortie)) else "-"


def _draw_flight(axes: Axes, chart: Chart, route: Route, colour: str, width: float) -> None:
    flown = chart.flown(route)
    legs = flown.positions.copy()
    for search in searches_of(chart.scenario, [route]):
        axes.plot(*chart.points(search.points).T, color=colour, lw=PATTERN_WIDTH, zorder=3)
        legs[(flown.times > search.begins) & (flown.times < search.ends)] = np.nan  # That breaks the line.
    axes.plot(*legs.T, color=colour, ls=sortie_style(route.sortie), lw=width, zorder=3)


def _draw_routes(axes: Axes, chart: Chart, plan: Plan, numbered: bool) -> list[np.ndarray]:
    colours, sorties, all_stops = uav_colours(chart.scenario), plan.routes_by_uav, []
    for route in plan.routes:
        colour = colours[route.uav]
        _draw_flight(axes, chart, route, colour, 1.6 if numbered else 1.0)
        prefix = f"{route.sortie}." if len(sorties[route.uav]) > 1 else ""
        stops = chart.points([stop.position for stop in route.stops])
        all_stops.append(stops)
        badges: list[tuple[np.ndarray, list[int]]] = []
        for number, point in enumerate(stops if numbered else (), 1):
            # Stops that would hide each other share a badge.
            if badges and np.hypot(*(on_paper(chart, point) - on_paper(chart, badges[-1][0]))) < BADGE_WIDTH:
                badges[-1][1].append(number)
            else:
                badges.append((point, [number]))
        for point, numbers in badges:
            text = prefix + "–".join(map(str, dict.fromkeys((numbers[0], numbers[-1]))))
            box = {"boxstyle": "round,pad=0.2,rounding_size=0.6", "fc": colour, "ec": "white", "lw": 0.5}
            axes.text(point[0], point[1], text, color="white", size=7, ha="center", va="center", bbox=box, zorder=6)
    return all_stops
