"""The counterparts of the paper's Figures 8 to 12, and convergence curves."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from deap_msr.report.chart import Chart
from deap_msr.report.drawing import Picture, new_picture
from deap_msr.report.labels import drawable
from deap_msr.report.route_map import draw_map
from deap_msr.report.wording import COLOURS
from deap_msr.store.front_file import load_front
from deap_msr.study import layout
from deap_msr.study.scores import Comparison, hypervolume, typical_plans
from deap_msr.study.store import Result
from deap_msr.study.trial import SNAPSHOTS


def paper_figures(comparisons: Sequence[Comparison], example: Comparison) -> dict[str, Picture]:
    return {
        "figure8": _panels("Figure 8. The scenarios", comparisons, _scenario),
        "figure9": _panels("Figure 9. Non-dominance ratio in each run", comparisons, _ratios),
        "figure10": _panels("Figure 10. Plans by the number of UAVs sent", comparisons, _fleet_sizes),
        "figure11": _panels("Figure 11. Transferred individuals that survive selection", [example], _transfers),
        "figure12": _typical_plans(example),
        "convergence": _panels("Convergence", comparisons, _convergence),
    }


def _panels(title: str, comparisons: Sequence[Comparison], draw: Callable[[Axes, Comparison], list | None]) -> Picture:
    """`draw` may return the legend's handles, where the axes' own are not all."""
    columns, rows = min(3, len(comparisons)), -(-len(comparisons) // 3)
    with new_picture(max(7.5, 4.8 * columns), 3.8 * rows + 0.7) as figure:
        legend = {}
        for place, comparison in enumerate(comparisons, 1):
            axes = figure.add_subplot(rows, columns, place, title=drawable(comparison.scenario.name, (), 40))
            handles = draw(axes, comparison) or axes.get_legend_handles_labels()[0]
            legend.update({handle.get_label(): handle for handle in handles})
        figure.legend(handles=list(legend.values()), loc="outside lower center", ncols=max(3, 2 * columns))
        figure.suptitle(title)
    return figure


def _style(comparison: Comparison, algorithm: str) -> dict:
    colour = COLOURS[list(comparison.runs).index(algorithm) % len(COLOURS)]
    return {"color": colour, "label": f" {drawable(comparison.label(algorithm), (), 36)}"}


def _scenario(axes: Axes, comparison: Comparison) -> list:
    return draw_map(axes, Chart(comparison.scenario), None)


def _ratios(axes: Axes, comparison: Comparison) -> None:
    among = [name for name in layout.main_comparison(comparison.runs) if not comparison.runs[name][0].equal_time]
    for name in among:
        runs = comparison.runs[name]
        ratios = [comparison.ratio(run, among) for run in runs]
        axes.plot([run.seed for run in runs], ratios, "o-", ms=4, lw=1, **_style(comparison, name))
    axes.set(xlabel="Seed", ylabel="Share of their joint front", ylim=(-0.03, 1.03))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _fleet_sizes(axes: Axes, comparison: Comparison) -> None:
    names = layout.against_baseline(comparison.runs, layout.WITHOUT_TWO_STAGE)
    sizes = sorted({size for name in names for run in comparison.runs[name] for size in run.uavs_sent})
    for place, name in enumerate(names):
        counts = np.mean([[run.uavs_sent.count(size) for size in sizes] for run in comparison.runs[name]], axis=0)
        at = np.arange(len(sizes) + 1) + 0.4 * (place - (len(names) - 1) / 2)
        axes.bar_label(axes.bar(at, [*counts, counts.sum()], 0.4, **_style(comparison, name)), fmt="%.1f", size=7)
    axes.set_xticks(range(len(sizes) + 1), [*map(str, sizes), "All"])
    axes.set(xlabel="UAVs sent", ylabel="Mean number of plans")


def _transfers(axes: Axes, comparison: Comparison) -> None:
    runs = comparison.runs[layout.baseline(comparison.runs)]
    for column, label, colour in (
        ("from_assistant", "From the assistant task", 0),
        ("from_main", "From the main task", 3),
    ):
        counts = [np.mean(values) for values in zip(*(run.transfers[column][1:] for run in runs), strict=False)]
        axes.plot(range(1, len(counts) + 1), counts, label=label, color=COLOURS[colour])
    axes.set(
        xlabel="Generation", ylabel=f"Mean of {len(runs)} runs of {drawable(runs[0].algorithm, ())}", ylim=(0, None)
    )


def _convergence(axes: Axes, comparison: Comparison) -> None:
    grid = np.linspace(1 / SNAPSHOTS, 1, SNAPSHOTS)
    for name, runs in comparison.runs.items():
        curves = [_course_of(run, comparison, grid) for run in runs]
        axes.plot(100 * grid, np.mean(curves, axis=0), **_style(comparison, name))
    axes.set(xlabel="Budget used (%)", ylabel="Mean hypervolume")


def _course_of(run: Result, comparison: Comparison, grid: np.ndarray) -> np.ndarray:
    """The hypervolume at each share of the budget; 0 while the run serves fewer vessels than it must."""
    if not run.history or not comparison.hypervolume(run):
        return np.zeros(len(grid))
    _, final_shortfall, _ = run.history[-1]
    shares, volumes = [], []
    for share, shortfall, points in run.history:
        shares.append(share)
        volumes.append(hypervolume(points, comparison.reference) if shortfall <= final_shortfall else 0.0)
    return np.interp(grid, shares, volumes)


def _typical_plans(comparison: Comparison) -> Picture:
    run = comparison.median_run(layout.baseline(comparison.runs))
    front, chart = load_front(run.path), Chart(comparison.scenario)
    shown = typical_plans(run)
    with new_picture(13, 5.8) as figure:
        for place, (label, index) in enumerate(shown.items(), 1):
            axes = figure.add_subplot(1, len(shown), place)
            handles = draw_map(axes, chart, front.plans[index])
            letter, role = label.split(maxsplit=1)
            axes.set_title(f"{letter} {role.capitalize()}")
        figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))
        plans = "two plans" if len(shown) > 1 else "plan"
        figure.suptitle(f"Figure 12. The {plans} of Table 5, on {drawable(comparison.scenario.name, (), 40)}")
    return figure
