"""Time 0, from `--at` or from the fixes."""

import logging
from collections.abc import Iterable
from datetime import datetime

from deap_msr.errors import located, shown
from deap_msr.files.times import parse_time, show_span, show_time
from deap_msr.files.undated_times import DAY, HOUR, JUST_WRONG, dated, is_undated, now
from deap_msr.model.scenario import Scenario

LIVE_FIXES = 6 * HOUR
"""Fixes no older than this are of a case that is still going on, and not of an exercise or a study."""
TIME_TO_TYPE = 5 * 60
"""Seconds by which any plan may start in the past."""

log = logging.getLogger(__name__)


def stated_time(at: str | datetime, earlier: float | None) -> float:
    """A time without a date is the next after an `earlier` one, or else the nearest to now."""
    with located("--at"):
        if str(at).strip().lower() == "now":
            return now()
        if not is_undated(at):
            return parse_time(at)
        start = dated(at, now() + DAY / 2 if earlier is None else earlier + DAY - JUST_WRONG)
    log.info("--at %s is taken as %s.", shown(at), show_time(start))
    return start


def newest(times: Iterable[float | None]) -> float | None:
    return max((time for time in times if time is not None), default=None)


def warn_of_past_start(scenario: Scenario) -> None:
    if scenario.start is None or not scenario.vessels:
        return
    newest_fix = scenario.start + HOUR * max(vessel.seen for vessel in scenario.vessels)
    if (behind := now() - scenario.start) > TIME_TO_TYPE and now() - newest_fix < LIVE_FIXES:
        log.warning(
            "The plan starts %s ago, at %s, so its times and positions are out of date. To fly it, give --at now.",
            *(show_span(behind), show_time(scenario.start)),
        )
