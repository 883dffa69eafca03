"""Stops that lie exactly in range of moving vessels."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, repeat

from deap_msr.model.flight import Vias
from deap_msr.model.geometry import Position, line, step
from deap_msr.model.meeting import Departure
from deap_msr.model.scenario import Scenario, Uav, Vessel

RANGE_SLACK = 1e-8
"""km. A stop this little out of range stays where it is."""


def aimed(
    scenario: Scenario,
    uav: Uav,
    vessels: Sequence[Vessel],
    positions: Sequence[Position | None],
    vias: Vias,
    holds: Sequence[float] = (),
    pull_in: bool = True,
    patterns: Vias = (),
) -> Iterator[Position]:
    """`positions`, with the datum on arrival for each None. With `pull_in`, one out of range moves to its edge.

    The start of a search stays where it is.
    """
    here, stays = Departure(scenario.environment, uav.speed, uav.start, uav.sets_out), chain(holds, repeat(0.0))
    none = [()] * len(vessels)
    for vessel, position, turns, pattern in zip(vessels, positions, vias or none, patterns or none, strict=False):
        for turn in turns:
            here = here.onward(turn, next(stays))
        arrival = here.arrival(position or vessel.position)
        gap, bearing = line(vessel.track.position_at(arrival), position) if position else (0.0, 0.0)
        if position is None or (pull_in and not pattern and gap > vessel.reach(arrival) + RANGE_SLACK):
            position = here.meeting(partial(_in_range, vessel, gap, bearing), arrival)
        here = here.onward(position, (0.0 if pattern else vessel.on_scene) + next(stays))
        for point in pattern:
            here = here.onward(point, next(stays))
        yield position


def _in_range(vessel: Vessel, gap: float, bearing: float, time: float) -> Position:
    """Up to `gap` from the datum, on `bearing`."""
    return step(vessel.track.position_at(time), bearing, min(gap, vessel.reach(time)))
