"""Times as people say them."""

from datetime import date, timedelta

from deap_msr.model.scenario import Scenario

SECONDS_UP_TO = 180
"""A span shorter than so many seconds is told to the second."""
DATE_FROM = 24.0
"""Hours from the start at which a time of day needs its date."""
A_DAY = 24 * 60
_EPOCH = date(1970, 1, 1)


def spoken(hours: float) -> str:
    """
    >>> [spoken(hours) for hours in (0, 0.01, 0.025, 0.7, 1.42, 2)]
    ['0 min', '36 s', '1 min 30 s', '42 min', '1 h 25 min', '2 h']
    """
    seconds = round(max(0.0, hours) * 3600)
    if seconds < SECONDS_UP_TO and seconds % 60:
        return f"{seconds} s" if seconds < 60 else f"{seconds // 60} min {seconds % 60:02} s"
    whole, minutes = divmod(max(0, _nearest_minute(hours)), 60)
    if not whole:
        return f"{minutes} min"
    return f"{whole} h {minutes:02} min" if minutes else f"{whole} h"


def at_least_a_minute(hours: float) -> str:
    """For a shortfall, which must never read as none."""
    return spoken(max(1, _nearest_minute(hours)) / 60)


def elapsed(scenario: Scenario, hours: float) -> str:
    """A distance if the scenario has no speed."""
    return spoken(hours) if scenario.has_speed else scenario.units.length(hours)


def time_of_day(scenario: Scenario, time: float) -> str | None:
    """In UTC. None if the scenario has no start."""
    if scenario.start is None or not scenario.has_speed:
        return None
    days, minutes = divmod(_nearest_minute(scenario.start / 3600 + time), A_DAY)
    clock = f"{minutes // 60:02}:{minutes % 60:02}"
    return clock if abs(time) < DATE_FROM else f"{_EPOCH + timedelta(days=days)} {clock}"


def moment(scenario: Scenario, time: float) -> str:
    """The time from the start, after the time of day where that is known."""
    from_start = ("-" if time < 0 else "") + elapsed(scenario, abs(time))
    clock = time_of_day(scenario, time)
    return f"{clock} UTC ({from_start})" if clock else from_start


def _nearest_minute(hours: float) -> int:
    """A half goes up, as it does in the page."""
    return int((60 * hours + 0.5) // 1)
