"""When a zone of airspace is active."""

import math
from typing import NamedTuple

HOUR = 3600.0
HOURS_A_WEEK = 7 * 24
FIRST_MONDAY = 4 * 24 * HOUR
"""1970 began on a Thursday."""


class Period(NamedTuple):
    """Its ends are in seconds since 1970 UTC."""

    begin: float = -math.inf
    end: float = math.inf
    weekly: tuple[tuple[float, float], ...] = ()
    """If it has any, only from and to these hours after Monday 00:00 UTC. An end may lie in the next week."""

    def overlaps(self, start: float, first_hour: float, last_hour: float) -> bool:
        """Whether it is active at any time between these hours after `start`."""
        begin, end = max(start + HOUR * first_hour, self.begin), min(start + HOUR * last_hour, self.end)
        if begin > end or not self.weekly:
            return begin <= end
        hour = (begin - FIRST_MONDAY) / HOUR
        hours = (end - begin) / HOUR
        return any(
            (hour - opens) % HOURS_A_WEEK <= closes - opens or (opens - hour) % HOURS_A_WEEK <= hours
            for opens, closes in self.weekly
        )
