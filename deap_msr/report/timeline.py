"""The fleet along the clock: a row for each UAV, with all its sorties."""

import math
from collections.abc import Sequence
from itertools import groupby

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from deap_msr.model.plan import Plan, Stop
from deap_msr.model.scenario import Scenario
from deap_msr.report import phases
from deap_msr.report.flight_wording import show_landing
from deap_msr.report.labels import MOST_LABELLED, drawable
from deap_msr.report.phases import Sortie, sorties_of, timeline_end
from deap_msr.report.time_axis import axis_title, time_ticks
from deap_msr.report.wording import ERROR, URGENT, uav_colours

ANY_UAV = "#555555"
"""Stands in the legend for each UAV's own colour."""
FLYING: dict = {"lw": 3, "zorder": 2}
ENDURANCE: dict = {"lw": 3, "color": "#cccccc", "label": "Usable endurance"}
DEADLINE: dict = {"lw": 0.9, "ls": ":", "color": URGENT, "label": "Time to a deadline"}
PHASE_STYLES: dict[str, dict] = {
    phases.ON_SCENE: {"lw": 7, "label": "On scene"},
    phases.SEARCH: {"lw": 9, "alpha": 0.5, "label": "Search"},
    phases.CLIMB: {"lw": 7, "alpha": 0.35, "label": "Climb or descent"},
    phases.DESCENT: {"lw": 7, "alpha": 0.35, "label": "Climb or descent"},
    phases.HOLD: {"lw": 7, "color": ERROR, "label": "Hold in the air"},
    phases.TURNAROUND: {"lw": 1, "color": "black", "label": "Turnaround"},
    phases.GROUND_WAIT: {"lw": 2, "ls": ":", "color": ERROR, "label": "Wait on the ground"},
}
ENDURANCE_LANES, DEADLINE_LANE = (0.3, 0.38), 0.46
"""How far below the UAV's line, in rows. Sorties take turns, as one's endurance may outlast the next take-off."""
FEW_ROWS, MOST_NAMED_ROWS = 8, 40
AXIS_HEIGHT, ROOMY_ROW, TIGHT_ROW, TALLEST = 0.9, 0.7, 0.24, 6.0
"""Inches. A roomy row holds names above and below its line."""
LETTER_SHARE = 0.0075
"""Of the axis, that one letter of a name takes."""
HEADROOM = 1.03


def timeline_height(plan: Plan) -> float:
    """In inches."""
    rows = len(plan.routes_by_uav)
    row_height = ROOMY_ROW if rows <= FEW_ROWS else TIGHT_ROW
    return min(TALLEST, AXIS_HEIGHT + row_height * rows)


def draw_timeline(axes: Axes, scenario: Scenario, plan: Plan) -> None:
    colours, end = uav_colours(scenario), HEADROOM * timeline_end(scenario, plan)
    rows = {name: list(own) for name, own in groupby(sorties_of(scenario, plan), lambda sortie: sortie.route.uav)}
    for row, (name, sorties) in enumerate(rows.items()):
        for sortie in sorties:
            _draw_sortie(axes, sortie, row, colours[name])
        stops = [stop for sortie in sorties for stop in sortie.route.stops]
        _draw_stops(axes, scenario, stops, row, colours[name])
        for sortie in sorties:
            _draw_deadlines(axes, scenario, sortie, row)
        if len(scenario.vessels) <= MOST_LABELLED:
            _name_stops(axes, scenario, stops, row, end)
        if len(rows) <= MOST_NAMED_ROWS:
            landing = show_landing(scenario, sorties[-1]).replace(", ", "\n" if len(rows) <= FEW_ROWS else ", ")
            axes.text(1.005, row, landing, transform=axes.get_yaxis_transform(), va="center", size=8)
    named = list(enumerate(rows))[:: 1 + len(rows) // (MOST_NAMED_ROWS + 1)]
    axes.set_yticks([row for row, _ in named], [drawable(name, scenario.uav_by_id, 16) for _, name in named])
    ticks = time_ticks(scenario, end)
    axes.set_xticks([time for time, _ in ticks], [text for _, text in ticks])
    axes.set(xlim=(0, end), ylim=(max(1, len(rows)) - 0.4, -0.6), xlabel=axis_title(scenario))
    axes.grid(axis="x", color="#eeeeee")
    _add_legend(axes)


def _draw_sortie(axes: Axes, sortie: Sortie, row: int, colour: str) -> None:
    def bar(begin: float, end: float, height: float, style: dict) -> None:
        axes.plot([begin, end], [height, height], solid_capstyle="butt", **{"color": colour, **style})

    uav, route = sortie.uav, sortie.route
    bar(uav.ready, route.landing, row, FLYING)
    if uav.endurance < math.inf:
        bar(uav.ready, uav.latest_landing, row + ENDURANCE_LANES[(route.sortie - 1) % len(ENDURANCE_LANES)], ENDURANCE)
    for kind, begin, end in sortie.phases:
        bar(begin, end, row, PHASE_STYLES[kind])
    if sortie.is_one_of_several:
        box = {"boxstyle": "square,pad=0.15", "fc": "white", "ec": colour, "lw": 0.8}
        axes.text(uav.ready, row, str(route.sortie), size=7, ha="center", va="center", bbox=box, zorder=5)


def _draw_stops(axes: Axes, scenario: Scenario, stops: Sequence[Stop], row: int, colour: str) -> None:
    size = 7 if len(scenario.vessels) <= MOST_LABELLED else 4
    for urgent, marker, fill in ((False, "o", colour), (True, "^", URGENT)):
        times = [stop.arrival for stop in stops if (stop.vessel in scenario.urgent_ids) == urgent]
        axes.plot(times, [row] * len(times), marker, color=fill, ms=size, mec="white", mew=0.5, zorder=4)


def _draw_deadlines(axes: Axes, scenario: Scenario, sortie: Sortie, row: int) -> None:
    lane = row + DEADLINE_LANE
    for index, stop in enumerate(sortie.route.stops):
        if (deadline := scenario.vessel_by_id[stop.vessel].deadline) < math.inf and index not in sortie.returns:
            axes.plot([stop.arrival, stop.arrival, deadline], [row, lane, lane], **DEADLINE)
            axes.plot(deadline, lane, "|", color=URGENT, ms=8, mew=1.5)


def _name_stops(axes: Axes, scenario: Scenario, stops: Sequence[Stop], row: int, end: float) -> None:
    """Above or below the line, wherever there is room."""
    free_from = {6: -math.inf, -11: -math.inf}  # By the height of a name, in points.
    for stop in stops:
        name = drawable(stop.vessel, scenario.vessel_by_id, 10)
        if height := next((height for height, time in free_from.items() if time < stop.arrival), None):
            free_from[height] = stop.arrival + end * LETTER_SHARE * (len(name) + 0.5)
            axes.annotate(name, (stop.arrival, row), (-4, height), textcoords="offset points", size=7)


def _add_legend(axes: Axes) -> None:
    drawn = {line.get_label() for line in axes.lines}
    styles = {style["label"]: style for style in (*PHASE_STYLES.values(), ENDURANCE, DEADLINE)}
    handles = [Line2D([], [], **{"color": ANY_UAV, **style}) for label, style in styles.items() if label in drawn]
    if handles:
        axes.legend(handles=handles, loc="lower left", bbox_to_anchor=(0, 0.97), ncols=len(handles), fontsize=8)
