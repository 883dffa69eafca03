"""Hypervolume, non-dominance ratio and significance."""

from collections.abc import Sequence

import moocore
import numpy as np

from deap_msr.model.objectives import OBJECTIVES
from deap_msr.model.pareto import extremes
from deap_msr.study.store import Result

MARGIN = 1.1
SIGNIFICANCE = 0.05


def hypervolume(points: np.ndarray, reference: np.ndarray) -> float:
    """With objectives divided by 1.1 times `reference`, and the corner at 1 on each, as PlatEMO has it.

    >>> round(hypervolume(np.array([[1.1, 2.2, 0.0]]), np.array([2.0, 4.0, 0.0])), 6)
    0.25
    """
    scaled = points / (MARGIN * np.where(reference > 0, reference, 1))
    return float(moocore.hypervolume(scaled, ref=np.ones(len(reference))))


def typical_plans(result: Result) -> dict[str, int]:
    """The best plan for each of the first two aims, as the paper shows them: its index, by its label."""
    aims = [OBJECTIVES[name] for name in result.scenario.objectives]
    return {
        f"({letter}) {aim.best_plan or aim.title.lower()}": index
        for letter, aim, index in zip("ab", aims, extremes(result.points), strict=False)
    }


def non_dominance_ratio(result: Result, rivals: Sequence[Result]) -> float:
    """The share of the joint front of `result` and `rivals` that `result` found (Goh and Tan)."""
    least = min(one.unserved_counts for one in (result, *rivals))
    if result.unserved_counts > least:
        return 0.0
    joint = np.unique(np.vstack([one.points for one in (result, *rivals) if one.unserved_counts == least]), axis=0)
    front = set(map(tuple, joint[moocore.is_nondominated(joint)].tolist()))
    return len(front & set(map(tuple, result.points.tolist()))) / len(front)


def verdict(values: Sequence[float], baseline: Sequence[float]) -> str:
    """+ if `values` are higher than `baseline` by Wilcoxon's rank-sum test, - if lower, else =."""
    from scipy.stats import ranksums

    statistic, p_value = ranksums(values, baseline)
    return "=" if not p_value < SIGNIFICANCE else "+" if statistic > 0 else "-"


class Comparison:
    """All runs on one scenario. Runs on equal time affect the others' figures only by serving more vessels."""

    def __init__(self, results: Sequence[Result]) -> None:
        self.scenario = results[0].scenario
        self.runs: dict[str, list[Result]] = {}
        for result in results:
            self.runs.setdefault(result.algorithm, []).append(result)
        self._repeatable = [result for result in results if not result.equal_time]
        self._least = min(result.unserved_counts for result in results)
        fullest = [result for result in results if result.unserved_counts == self._least]
        repeatable = [result for result in fullest if not result.equal_time]
        self.reference = np.vstack([result.points for result in repeatable or fullest]).max(axis=0)
        """The worst value of each objective on any final front that serves the most vessels."""

    @property
    def reference_by_aim(self) -> dict[str, float]:
        return dict(zip(self.scenario.objectives, self.reference.tolist(), strict=True))

    def hypervolume(self, result: Result) -> float:
        """0 for a run that left more vessels unserved than it had to."""
        return hypervolume(result.points, self.reference) if result.unserved_counts <= self._least else 0.0

    def hypervolumes(self, algorithm: str) -> list[float]:
        return list(map(self.hypervolume, self.runs[algorithm]))

    def ratio(self, result: Result, among: Sequence[str] | None = None) -> float:
        """Against the runs with the same seed and an evaluation budget."""
        rivals = [
            one for one in self._repeatable if one.seed == result.seed and (among is None or one.algorithm in among)
        ]
        return non_dominance_ratio(result, rivals) if result.unserved_counts <= self._least else 0.0

    def label(self, algorithm: str) -> str:
        return algorithm + (" (equal time)" if self.runs[algorithm][0].equal_time else "")

    def median_run(self, algorithm: str) -> Result:
        return sorted(self.runs[algorithm], key=self.hypervolume)[len(self.runs[algorithm]) // 2]
