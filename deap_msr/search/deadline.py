"""The moment by which a stage must end, wherever it runs."""

import platform
import time
from typing import NamedTuple


class Deadline(NamedTuple):
    machine: str
    moment: float
    """On a clock that all of that machine's processes share."""

    @classmethod
    def after(cls, seconds: float) -> "Deadline":
        return cls(platform.node(), time.monotonic() + seconds)

    @property
    def seconds_left(self) -> float:
        """Another machine's clock says nothing of it, so a stage that runs there is never cut short."""
        return self.moment - time.monotonic() if self.machine == platform.node() else float("inf")
