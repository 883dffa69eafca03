"""How much search is left."""

import math
import time


class Budget:
    """Evaluations, seconds or both, whichever runs out first. Only a time limit makes a run depend on the clock."""

    def __init__(self, evaluations: int | None, time_limit: float | None, spent: int = 0, seconds: float = 0.0) -> None:
        self.evaluations = evaluations or math.inf
        self.time_limit = time_limit or math.inf
        self.spent = spent
        self.opening = spent == 0
        """True until the first generation ends."""
        self._started = time.perf_counter() - seconds
        self._lap = (self.spent, seconds)
        self._rate = spent / seconds if seconds else math.inf

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def progress(self) -> float:
        return min(1.0, max(self.spent / self.evaluations, self.seconds / self.time_limit))

    @property
    def exhausted(self) -> bool:
        return self.progress >= 1

    @property
    def overdue(self) -> bool:
        return self.seconds >= self.time_limit

    @property
    def left(self) -> float:
        """Evaluations that may still be spent."""
        return self.evaluations - self.spent

    def expected_until(self, progress: float) -> float:
        """Evaluations that fit before that share of the budget is gone, at the recent rate."""
        by_count = self.evaluations * progress - self.spent
        return max(0.0, min(by_count, max(1e-9, self.time_limit * progress - self.seconds) * self._rate))

    def end_generation(self) -> None:
        self.opening = False
        (spent, seconds), self._lap = self._lap, (self.spent, self.seconds)
        self._rate = max(1, self.spent - spent) / max(1e-9, self._lap[1] - seconds)
