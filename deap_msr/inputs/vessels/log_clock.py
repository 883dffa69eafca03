"""The times in one log."""

import logging
import re
import time
from collections.abc import Iterable
from functools import lru_cache

from deap_msr.errors import InputError
from deap_msr.files.times import AmbiguousDate, parse_logged_time, show_time

EARLIEST = 631152000
"""1990. An unset clock gives 1970."""
DAY = 86400
_DAY_AND_MONTH = re.compile(r"(?<![\d/-])(\d\d?)([/-])(\d\d?)\2\d{4}")

log = logging.getLogger(__name__)


class LogClock:
    """`read(text)` is None for what is no plausible time. A date that can be read only one way settles all others."""

    def __init__(self, at: float | None, sample: Iterable[str] = (), day_first: bool = False) -> None:
        self._at, self._latest = at, max(time.time(), at or 0) + 365 * DAY
        dates = [(int(found[1]), int(found[3])) for text in sample if (found := _DAY_AND_MONTH.search(text))]
        orders = {0} if day_first else {int(second > 12) for first, second in dates if max(first, second) > 12}
        self._order = orders.pop() if len(orders) == 1 else None
        self.read = lru_cache(maxsize=4096)(self._read)

    def _read(self, text: str) -> float | None:
        try:
            seconds = parse_logged_time(text, day_first=False)
        except AmbiguousDate as doubt:
            seconds = doubt.readings[self._settled(doubt)]
        except InputError:
            return None
        return seconds if EARLIEST < seconds < self._latest else None

    def _settled(self, doubt: AmbiguousDate) -> int:
        if self._order is None:
            near = [order for order, one in enumerate(doubt.readings) if self._at and abs(one - self._at) < 7 * DAY]
            if len(near) != 1:
                raise AmbiguousDate(f"{doubt}, or settle this ambiguous date with an --at that is near it") from None
            self._order = near[0]
            first, when = ("day", "month")[self._order], show_time(doubt.readings[self._order])
            log.info("Dates are read with the %s first, as in %s, since that is near the start.", first, when)
        return self._order


def is_time(text: str) -> bool:
    try:
        return parse_logged_time(text, day_first=False) > EARLIEST
    except InputError as error:
        return isinstance(error, AmbiguousDate)
