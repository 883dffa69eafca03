"""runs.csv, and the counterparts of the paper's Tables 2 to 5 in Markdown and LaTeX."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from deap_msr.model.objectives import OBJECTIVES, Objective
from deap_msr.study import layout
from deap_msr.study.scores import MARGIN, SIGNIFICANCE, Comparison, typical_plans, verdict

_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
}


class Bold(str):
    """The best cell of its column."""


class Table(NamedTuple):
    caption: str
    rows: list[list[str]]

    def markdown(self) -> str:
        header, *body = (f"| {' | '.join(row)} |" for row in self._cells(_markdown, "**{}**"))
        return "\n".join([_markdown(self.caption), "", header, "|---" * len(self.rows[0]) + "|", *body, ""])

    def latex(self) -> str:
        header, *body = (" & ".join(row) + r" \\" for row in self._cells(_latex, r"\textbf{{{}}}"))
        opening = [r"\begin{table}", r"\centering", rf"\caption{{{_latex(self.caption)}}}"]
        grid = [rf"\begin{{tabular}}{{{'l' * len(self.rows[0])}}}", r"\hline", header, r"\hline", *body, r"\hline"]
        return "\n".join([*opening, *grid, r"\end{tabular}", r"\end{table}", ""])

    def _cells(self, escape: Callable[[str], str], bold: str) -> list[list[str]]:
        return [[(bold if isinstance(cell, Bold) else "{}").format(escape(cell)) for cell in row] for row in self.rows]


def _markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]|$~])", r"\\\1", text).replace("&", "&amp;").replace("<", "&lt;")


def _latex(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in text)


def run_rows(comparisons: Sequence[Comparison]) -> list[dict[str, Any]]:
    aims = _every_aim(comparisons)
    return [
        {
            "scenario": comparison.scenario.name,
            "algorithm": result.algorithm,
            "seed": result.seed,
            "hypervolume": comparison.hypervolume(result),
            "non_dominance_ratio": comparison.ratio(result),
            "evaluations": result.evaluations,
            "seconds": result.seconds,
            "budget": "equal time" if result.equal_time else "evaluations",
            "plans": len(result.points),
            "unserved": sum(result.unserved_counts),
            **{f"reference_{name}": comparison.reference_by_aim.get(name) for name in aims},
        }
        for comparison in comparisons
        for results in comparison.runs.values()
        for result in results
    ]


def _every_aim(comparisons: Sequence[Comparison]) -> list[str]:
    return list(dict.fromkeys(name for comparison in comparisons for name in comparison.scenario.objectives))


def paper_tables(comparisons: Sequence[Comparison], example: Comparison) -> dict[str, Table]:
    names = comparisons[0].runs
    tables = {"table2": _hypervolumes(comparisons, layout.main_comparison(names), "Table 2. All algorithms")}
    for number, other, subject in (
        (3, layout.WITHOUT_TWO_STAGE, "With and without two-stage initialisation"),
        (4, layout.WITHOUT_ASSISTANT, "With and without the assistant task"),
    ):
        if other in names:
            pair = layout.against_baseline(names, other)
            tables[f"table{number}"] = _hypervolumes(comparisons, pair, f"Table {number}. {subject}")
    return tables | {"table5": _typical_plans(example), "reference_points": _reference_points(comparisons)}


def _hypervolumes(comparisons: Sequence[Comparison], algorithms: list[str], title: str) -> Table:
    columns = [["Algorithm", *map(comparisons[0].label, algorithms)]]
    for comparison in comparisons:
        samples = list(map(comparison.hypervolumes, algorithms))
        best = max(np.mean(sample) for sample in samples)
        columns.append([comparison.scenario.name])
        for sample in samples:
            spread = f" ({np.std(sample, ddof=1):.1e})" if len(sample) > 1 else ""
            sign = "" if sample is samples[0] else f" {verdict(sample, samples[0])}"
            columns[-1].append((Bold if np.mean(sample) == best else str)(f"{np.mean(sample):.4f}{spread}{sign}"))
    caption = (
        f"{title}: mean hypervolume (standard deviation) of {len(samples[0])} runs. +, - and = mean better than, worse"
        f" than and not told apart from {algorithms[0]} by Wilcoxon's rank-sum test at {SIGNIFICANCE}."
    )
    return Table(caption, [list(row) for row in zip(*columns, strict=True)])


def _typical_plans(comparison: Comparison) -> Table:
    run = comparison.median_run(layout.baseline(comparison.runs))
    time_unit = "h" if run.scenario.has_speed else "km flown"
    aims = [OBJECTIVES[name] for name in run.scenario.objectives]
    titles = [f"{aim.title} ({'%' if aim.is_share else time_unit if aim.is_time else 'km'})" for aim in aims]
    rows = [["Plan", *titles, "UAVs"]]
    for role, index in typical_plans(run).items():
        rows.append([role, *map(_show_value, aims, run.points[index]), str(run.uavs_sent[index])])
    plans = "Two plans" if len(aims) > 1 else "The best plan"
    return Table(
        f"Table 5. {plans} of the median run (seed {run.seed}) of {run.algorithm} on {run.scenario.name}.", rows
    )


def _show_value(aim: Objective, value: float) -> str:
    return f"{100 * value if aim.is_share else value:.2f}"


def _reference_points(comparisons: Sequence[Comparison]) -> Table:
    aims = [OBJECTIVES[name] for name in _every_aim(comparisons)]
    rows = [["Scenario", *(aim.title + " (%)" * aim.is_share for aim in aims)]]
    for comparison in comparisons:
        point = comparison.reference_by_aim
        values = [_show_value(aim, point[aim.name]) if aim.name in point else "" for aim in aims]
        rows.append([comparison.scenario.name, *values])
    caption = (
        "Reference points: the worst value of each objective on the final fronts of the runs with an evaluation budget."
        f" Hypervolume divides the objectives by {MARGIN} times the point, and has its corner at 1 on each."
    )
    return Table(caption, rows)
