"""Each UAV's flight along the clock."""

import math

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from deap_msr.files.times import show_time
from deap_msr.model.plan import Plan
from deap_msr.model.scenario import Scenario
from deap_msr.report.labels import drawable
from deap_msr.report.route_map import MOST_LABELLED
from deap_msr.report.wording import URGENT, show_landing, time_scale, uav_colours


def draw_timeline(axes: Axes, scenario: Scenario, plan: Plan) -> None:
    colours, labelled = uav_colours(scenario), len(scenario.vessels) <= MOST_LABELLED
    limits = [scenario.uav_by_id[route.uav].latest_landing for route in plan.routes]
    limits += [scenario.vessel_by_id[stop.vessel].deadline for route in plan.routes for stop in route.stops]
    last = plan.last_landing or 1.0
    end = 1.03 * max([last, *(limit for limit in limits if limit < 2.5 * last)])
    for row, route in enumerate(plan.routes):
        colour, uav = colours[route.uav], scenario.uav_by_id[route.uav]
        if uav.endurance < math.inf:
            axes.plot([uav.ready, uav.latest_landing], [row, row], color="#dddddd", lw=7, solid_capstyle="butt")
        axes.plot([uav.ready, route.landing], [row, row], color=colour, lw=3, solid_capstyle="butt")
        for urgent, marker, fill in ((False, "o", colour), (True, "^", URGENT)):
            times = [stop.arrival for stop in route.stops if (stop.vessel in scenario.urgent_ids) == urgent]
            axes.plot(
                times, [row] * len(times), marker, color=fill, ms=7 if labelled else 4, mec="white", mew=0.5, zorder=4
            )
        free = [-math.inf, -math.inf]  # Where the last name above and below the line ends.
        for stop in route.stops:
            vessel = scenario.vessel_by_id[stop.vessel]
            if vessel.on_scene:
                axes.plot(
                    [stop.arrival, stop.arrival + vessel.on_scene],
                    [row, row],
                    color=colour,
                    lw=7,
                    solid_capstyle="butt",
                )
            if vessel.deadline < math.inf:
                axes.plot(
                    [stop.arrival, stop.arrival, vessel.deadline],
                    [row, row + 0.4, row + 0.4],
                    ":",
                    color=URGENT,
                    lw=0.9,
                )
                axes.plot(vessel.deadline, row + 0.4, "|", color=URGENT, ms=8, mew=1.5)
            name = drawable(vessel.id, scenario.vessel_by_id, 10)
            side = next((side for side in (0, 1) if free[side] < stop.arrival), None)
            if labelled and side is not None:
                free[side] = stop.arrival + end * 0.0085 * (len(name) + 0.5)
                axes.annotate(name, (stop.arrival, row), (-4, (6, -12)[side]), textcoords="offset points", size=7)
        if len(plan.routes) <= 40:
            axes.text(
                1.005,
                row,
                show_landing(scenario, route).replace(", ", "\n" if len(plan.routes) < 9 else ", "),
                transform=axes.get_yaxis_transform(),
                va="center",
                size=8,
            )
    named = range(0, len(plan.routes), 1 + len(plan.routes) // 41)
    axes.set_yticks(named, [drawable(plan.routes[row].uav, scenario.uav_by_id, 16) for row in named])
    key = "; grey: usable endurance; dotted: time to a deadline" if any(limit < math.inf for limit in limits) else ""
    axes.set(xlim=(0, end), ylim=(max(1, len(plan.routes)) - 0.4, -0.6))
    factor, unit = time_scale(scenario, end)
    ticks = [
        tick for tick in MaxNLocator(9, steps=[1, 2, 5, 10]).tick_values(0, end * factor) if 0 <= tick <= end * factor
    ]
    axes.set_xticks([tick / factor for tick in ticks], [f"{tick:,.10g}" for tick in ticks])
    start = "the start" if scenario.start is None else show_time(scenario.start)
    axes.set_xlabel(f"Time from {start} ({unit}){key}")
    axes.grid(axis="x", color="#eeeeee")
