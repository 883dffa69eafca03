"""front.png and routes.png."""

import math
import textwrap
from itertools import combinations

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D

from deap_msr.errors import counted, listed
from deap_msr.model.choice import plan_number
from deap_msr.model.notices import notices
from deap_msr.model.objectives import MISSION_TIME, TOTAL_DISTANCE, URGENT_TIME, WAITING
from deap_msr.model.plan import Front, Plan
from deap_msr.model.scenario import Scenario
from deap_msr.model.triage import late_stops
from deap_msr.report import wording
from deap_msr.report.chart import Chart
from deap_msr.report.drawing import Picture, new_picture
from deap_msr.report.labels import drawable
from deap_msr.report.route_map import draw_close_up, draw_map, sortie_style
from deap_msr.report.search_map import Sought, close_up, sought_in
from deap_msr.report.search_wording import show_chance
from deap_msr.report.time_axis import objective_ticks
from deap_msr.report.timeline import draw_timeline, timeline_height

MARKS = {
    "recommended": ("*", 17),
    "balanced": ("o", 13),
    TOTAL_DISTANCE.best_plan: ("s", 10),
    MISSION_TIME.best_plan: ("D", 10),
    URGENT_TIME.best_plan: ("^", 13),
    WAITING.best_plan: ("v", 13),
}
OTHER_MARK = ("P", 12)
"""Each is a marker and its size."""
MOST_COLUMNS = 3
MOST_COLOUR_TICKS = 12
MOST_IN_LEGEND, MOST_LEGEND_COLUMNS = 10, 7
MOST_DANGERS, MOST_FLAGGED = 3, 6
"""Warnings, and unserved or late vessels, above the map. The page has them all."""
TITLE_WIDTH, LETTERS_IN_A_LIST = 110, 14
"""Letters: in a line of the title, and of each name in it."""
TALL_TITLE_PAD = 0.08
"""Inches. With the usual padding, a title that has a line of chances touches the edge."""
CLOSE_UP_COLUMNS, MOST_CLOSE_UPS = 4, 12
CLOSE_UP_ROW, TALLEST_CLOSE_UP = 0.85, 4.2
"""A row's height: as a share of one close-up's width, and at most in inches."""


def plot_front(front: Front) -> Picture:
    """Every pair of `front`'s objectives, coloured by the number of UAVs sent. Returns a matplotlib figure."""
    pairs = list(combinations(wording.plotted(front), 2))
    columns = min(MOST_COLUMNS, len(pairs))
    lines = math.ceil(len(pairs) / MOST_COLUMNS)
    roles = wording.roles_by_plan(front)
    with new_picture(max(7.5, 4 * columns + 0.6), 3.7 * lines + 0.7, [front.scenario.name]) as figure:
        for place, (across, up) in enumerate(pairs, 1):
            dots = _draw_trade_off(figure.add_subplot(lines, columns, place), front, across, up, roles)
        counts = np.unique([len(plan.routes_by_uav) for plan in front.plans])
        figure.colorbar(dots, ax=figure.axes, label="UAVs sent", ticks=counts[:: 1 + len(counts) // MOST_COLOUR_TICKS])
        marks, _ = figure.axes[0].get_legend_handles_labels()
        figure.legend(handles=marks, loc="outside lower center", ncols=3)
        name = drawable(front.scenario.name, (), 50)
        figure.suptitle(f"{name}: {counted(len(front), 'plan')}; lower is better on every axis")
    return figure


def _draw_trade_off(axes: Axes, front: Front, across: str, up: str, roles: dict[int, str]) -> PathCollection:
    """A dot for each plan on two objectives, and a mark round those of the short list. Returns the dots."""
    x_factor, x_title = wording.axis(front, across)
    y_factor, y_title = wording.axis(front, up)
    xs = [plan.objectives[across] * x_factor for plan in front.plans]
    ys = [plan.objectives[up] * y_factor for plan in front.plans]
    sent = [len(plan.routes_by_uav) for plan in front.plans]
    bands = _colour_bands(max(sent) - min(sent) + 1)
    dots = axes.scatter(xs, ys, s=20, c=sent, cmap=bands, vmin=min(sent) - 0.5, vmax=max(sent) + 0.5, zorder=2)
    for number, role in roles.items():
        marker, size = MARKS.get(role.partition(",")[0], OTHER_MARK)
        label = f"{role.capitalize()}: plan {number}"
        axes.plot(xs[number - 1], ys[number - 1], marker, ms=size, mfc="none", mec=wording.URGENT, label=label)
    for axis, objective in ((axes.xaxis, across), (axes.yaxis, up)):
        if ticks := objective_ticks(front, objective):
            axis.set_ticks([hours for hours, _ in ticks], [text for _, text in ticks])
    axes.set(xlabel=x_title, ylabel=y_title)
    axes.grid(color="#eeeeee")
    return dots


def _colour_bands(count: int) -> ListedColormap:
    """UAVs come in whole numbers, so the key has one flat band for each."""
    return ListedColormap(colormaps["viridis"]((np.arange(count) + 0.5) / count))


def plot_routes(front: Front, plan: int | str | None = None) -> Picture:
    """A figure of `front`'s `plan`, by number or name, or of the recommended one beside the short list."""
    scenario, number, roles = front.scenario, plan_number(front, plan), wording.roles_by_plan(front)
    chosen = front.plan(number)
    names = [scenario.name, *scenario.vessel_by_id, *scenario.uav_by_id, *(one.id for one in scenario.stations)]
    others = [other for other in roles if other != number] if plan is None else []
    chart = Chart(scenario, [chosen, *map(front.plan, others)])
    sought, width = sought_in(scenario, chosen), 12 if others else 10
    close_ups = [(one, near) for one in sought if (near := close_up(chart, one))][:MOST_CLOSE_UPS]
    lower_heights = [*_close_up_heights(len(close_ups), width), timeline_height(chosen)]
    with new_picture(width, 7.2 + sum(lower_heights), names) as figure:
        if sought:
            figure.set_layout_engine("constrained", h_pad=TALL_TITLE_PAD)
        bands = figure.add_gridspec(1 + len(lower_heights), height_ratios=(7, *lower_heights))
        upper, *middle, lower = (figure.add_subfigure(bands[row]) for row in range(bands.nrows))
        _draw_close_ups(middle, chosen, close_ups)
        grid = upper.add_gridspec(max(3, len(others)), 2 if others else 1, width_ratios=(3, 1) if others else None)
        axes = upper.add_subplot(grid[:, 0])
        handles = draw_map(axes, chart, chosen, sought=sought) + _fleet_handles(scenario, chosen)
        legend_rows = math.ceil(len(handles) / MOST_LEGEND_COLUMNS)
        upper.legend(handles=handles, loc="outside lower center", ncols=math.ceil(len(handles) / legend_rows))
        role = f" ({roles[number]})" if number in roles and len(front) > 1 else ""
        figures = wording.show_objectives(scenario, chosen, named=True)
        title = [f"{drawable(scenario.name, (), 40)}, plan {number}{role}", *textwrap.wrap(figures, TITLE_WIDTH)]
        axes.set_title("\n".join([*title, *textwrap.wrap(_show_chances(scenario, chosen, sought), TITLE_WIDTH)]))
        for row, other in enumerate(others):
            small = upper.add_subplot(grid[row, 1])
            draw_map(small, chart, front.plan(other), detailed=False)
            figures = wording.show_objectives(scenario, front.plan(other), named=False)
            small.set_title(f"Plan {other} ({roles[other]})\n{figures}", size=8)
        draw_timeline(lower.add_subplot(), scenario, chosen)
        _warn(figure, scenario, chosen)
    return figure


def _show_chances(scenario: Scenario, plan: Plan, sought: list[Sought]) -> str:
    names = [one.vessel for one in sought]
    chances = [
        f"{drawable(name, scenario.vessel_by_id, LETTERS_IN_A_LIST)} {show_chance(plan.success[name])}"
        for name in names
    ]
    return f"Chance of being found: {listed(chances, MOST_CLOSE_UPS)}" if chances else ""


def _close_up_heights(count: int, width: float) -> list[float]:
    """Of each row, in inches."""
    rows = math.ceil(count / CLOSE_UP_COLUMNS)
    return [min(TALLEST_CLOSE_UP, CLOSE_UP_ROW * width / math.ceil(count / rows)) for _ in range(rows)]


def _draw_close_ups(rows: list[SubFigure], plan: Plan, close_ups: list[tuple[Sought, Chart]]) -> None:
    for place, (sought, chart) in enumerate(close_ups):
        columns = math.ceil(len(close_ups) / len(rows))
        axes = rows[place // columns].add_subplot(1, columns, 1 + place % columns)
        draw_close_up(axes, chart, plan, sought)
        name = drawable(sought.vessel, chart.scenario.vessel_by_id, 16)
        axes.set_title(f"Search for {name}: {show_chance(plan.success[sought.vessel])}", size=9)


def _fleet_handles(scenario: Scenario, plan: Plan) -> list[Line2D]:
    colours, sorties = wording.uav_colours(scenario), plan.routes_by_uav
    named = list(sorties) if len(sorties) <= MOST_IN_LEGEND else []
    # The space keeps a name that begins with an underscore in the legend.
    handles = [
        Line2D([], [], color=colours[name], label=f" {drawable(name, scenario.uav_by_id, 16)}") for name in named
    ]
    most, styles = max(map(len, sorties.values()), default=0), len(wording.SORTIE_DASHES)
    for number in range(1, min(most, styles) + 1) if most > 1 else ():
        numbers = listed(map(str, range(number, most + 1, styles)), 2)
        handles.append(Line2D([], [], color="#555555", ls=sortie_style(number), label=f"Sortie {numbers}"))
    return handles


def _warn(figure: Figure, scenario: Scenario, plan: Plan) -> None:
    dangers = notices(scenario, plan, dangers_only=True)[:MOST_DANGERS]
    lines = [textwrap.fill(notice, TITLE_WIDTH) for notice in dangers]
    flagged = {"UNSERVED": [entry.vessel for entry in plan.unserved], "LATE": list(late_stops(scenario, plan))}
    for flag, vessels in flagged.items():
        if names := [drawable(name, scenario.vessel_by_id, LETTERS_IN_A_LIST) for name in vessels]:
            lines.append(f"{flag}: {listed(names, MOST_FLAGGED)}")
    if lines:
        figure.suptitle("\n".join(lines), color="red", weight="bold", size=11)
