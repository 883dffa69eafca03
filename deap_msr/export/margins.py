"""A planned route, moved so that a real aircraft holds it: well inside each range, and well clear of each area."""

from collections.abc import Iterator

from deap_msr.export.clearing import cleared, grazed
from deap_msr.export.deadlines import LEAST_GAIN, Limits
from deap_msr.export.marks import Mark, pulled_in, route_through
from deap_msr.export.runway import Runway
from deap_msr.export.shortening import Attempt
from deap_msr.model.clearances import EARLY_TURN, MOVING_MARGIN, WELL_INSIDE, Clearance, Turning
from deap_msr.model.flight import timed_path
from deap_msr.model.geometry import step
from deap_msr.model.limits import wind_breaches
from deap_msr.model.plan import Route
from deap_msr.model.scenario import Scenario, Uav

OVERFLIGHT = 1.5
"""Early turns by which a point lies beyond a vessel that must be flown over."""
MOST_SLIDES, MOST_STOPS, STOPS_THAT_SLIDE = 8, 40, 3
"""Each trial flies the whole route, so only the last stops before a delay slide, and none in a long route."""
SLIDES = [(share, course) for share in (0.01, 0.05, 0.2) for course in range(0, 360, 45)]
"""Each is a share of the stop's range, and a course."""


def as_it_is(
    scenario: Scenario, uav: Uav, turning: Turning, runway: Runway, limits: Limits, marks: list[Mark]
) -> Attempt:
    """Only a search at a greater height changes its times, and with them where a moving vessel is met."""
    marks = pulled_in(scenario, uav, runway.added_to(marks, uav), turning)
    return Attempt(uav, route_through(scenario, uav, marks), limits.landing_by(uav.latest_landing))


def with_margins(
    scenario: Scenario, uav: Uav, turning: Turning, runway: Runway, limits: Limits, marks: list[Mark]
) -> Attempt:
    uav, marks = cleared(scenario, uav, marks, turning, runway)
    limits = limits.landing_by(uav.latest_landing)
    marks = _fitted(scenario, uav, runway.added_to(marks, uav), turning)
    marks = _with_holds_on_time(scenario, uav, marks, turning)
    marks = _in_time(scenario, uav, marks, turning, limits.before_searches(marks))
    return Attempt(uav, route_through(scenario, uav, marks), limits)


def _fitted(scenario: Scenario, uav: Uav, marks: list[Mark], turning: Turning) -> list[Mark]:
    """With stops inside the narrowed ranges. Where a range is too small for that, the aircraft flies on over it."""
    marks = pulled_in(scenario, uav, marks, turning)
    if not turning.cut:
        return marks
    courses = timed_path(scenario, route_through(scenario, uav, marks)).courses[1:-1].tolist()
    fitted = []
    for mark, course in zip(marks, courses, strict=True):
        if not mark.contact or turning.narrowed(mark.contact, bool(mark.stay)).contact_range:
            fitted.append(mark)
            continue
        beyond = Mark(step(mark.position, course, OVERFLIGHT * turning.cut))
        fitted += [beyond, mark] if mark.stay else [mark, beyond]
    return pulled_in(scenario, uav, fitted, turning)


def _with_holds_on_time(scenario: Scenario, uav: Uav, marks: list[Mark], turning: Turning) -> list[Mark]:
    """A hold gives back what the margins have cost, and so ends when the plan's does, unless a limit forbids that."""
    clearance = Clearance(WELL_INSIDE + turning.cut, MOVING_MARGIN)
    for index, mark in enumerate(marks):
        if mark.hold_ends is None:
            continue
        leaves = float(timed_path(scenario, route_through(scenario, uav, marks)).departures[index + 1])
        on_time = marks[index]._replace(hold=max(0.0, mark.hold - (leaves - mark.hold_ends)))
        trial = pulled_in(scenario, uav, [*marks[:index], on_time, *marks[index + 1 :]], turning)
        if _is_clear(scenario, route_through(scenario, uav, trial), clearance):
            marks = trial
    return marks


def _is_clear(scenario: Scenario, route: Route, clearance: Clearance) -> bool:
    """Of closed areas, and of winds that are too strong."""
    return not (grazed(scenario, route, clearance) or any(wind_breaches(scenario, route)))


def _in_time(scenario: Scenario, uav: Uav, marks: list[Mark], turning: Turning, limits: Limits) -> list[Mark]:
    """A plan may meet a deadline to the second. Stops then slide in their ranges to win back what the margins cost."""
    met, overrun = limits.deadlines, limits.overrun
    stop_marks = [index for index, mark in enumerate(marks) if mark.vessel]

    def is_clear(route: Route) -> bool:
        return _is_clear(scenario, route, Clearance(WELL_INSIDE + EARLY_TURN))

    route = route_through(scenario, uav, marks)
    for _ in range(MOST_SLIDES):
        if not overrun(route) or len(stop_marks) > MOST_STOPS:
            break
        late = [number for number, stop in enumerate(route.stops) if stop.arrival > met[number]]
        leading_up = stop_marks[: late[0] + 1] if late else stop_marks
        trials = [
            trial for index in leading_up[-STOPS_THAT_SLIDE:] for trial in _slid(scenario, uav, marks, index, turning)
        ]
        routes = [route_through(scenario, uav, trial) for trial in trials]
        better = sorted((one for one in routes if overrun(one) < overrun(route) - LEAST_GAIN), key=overrun)
        if not (best := next(filter(is_clear, better), None)):
            break
        marks, route = trials[routes.index(best)], best
    return marks


def _slid(scenario: Scenario, uav: Uav, marks: list[Mark], index: int, turning: Turning) -> Iterator[list[Mark]]:
    """`marks`, with one stop at each of some other places in its range."""
    mark = marks[index]
    room = turning.narrowed(mark.contact, bool(mark.stay)).contact_range if mark.contact else 0.0
    for share, course in SLIDES if room else ():
        moved = mark._replace(position=step(mark.position, course, share * room))
        yield pulled_in(scenario, uav, [*marks[:index], moved, *marks[index + 1 :]], turning)
