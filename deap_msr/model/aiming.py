"""Stops that lie exactly in range of moving vessels. Each arrival depends on the stop, and each stop on the arrival."""

from collections.abc import Iterator, Sequence

from deap_msr.model.flight import Vias
from deap_msr.model.geometry import Position, line, step
from deap_msr.model.scenario import Scenario, Uav, Vessel

MOST_ROUNDS = 40
PRECISION = 1e-11
"""Hours between a guessed arrival and the true one."""
RANGE_SLACK = 1e-8
"""km. A stop this little out of range stays where it is."""
LATEST = 1e6
"""Hours. Guesses stop here for a vessel that outruns the UAV."""


def aimed(
    scenario: Scenario,
    uav: Uav,
    vessels: Sequence[Vessel],
    positions: Sequence[Position | None],
    vias: Vias,
    pull_in: bool = True,
) -> Iterator[Position]:
    """`positions`, with the datum on arrival for each None. With `pull_in`, one out of range moves to its edge."""
    pilot = _Pilot(scenario, uav)
    for vessel, position, turns in zip(vessels, positions, vias or [()] * len(vessels), strict=False):
        for turn in turns:
            pilot.move_to(turn, departure=pilot.arrival(turn))
        arrival = pilot.arrival(position or vessel.position)
        gap, bearing = line(vessel.track.position_at(arrival), position) if position else (0.0, 0.0)
        if position is None or (pull_in and gap > vessel.reach(arrival) + RANGE_SLACK):
            position, arrival = pilot.intercept(vessel, gap, bearing, arrival)
        pilot.move_to(position, departure=arrival + vessel.on_scene)
        yield position


class _Pilot:
    """Flies one leg at a time."""

    def __init__(self, scenario: Scenario, uav: Uav) -> None:
        self.environment = scenario.environment
        self.speed = uav.speed
        self.move_to(uav.start, departure=uav.ready)

    def move_to(self, place: Position, departure: float) -> None:
        self.here = place
        self.departure = departure

    def arrival(self, place: Position) -> float:
        return self.environment.arrival(self.speed, self.here, place, self.departure)

    def intercept(self, vessel: Vessel, gap: float, bearing: float, guess: float) -> tuple[Position, float]:
        """The stop up to `gap` from the datum on `bearing`, and the arrival there. By the secant method."""
        last_guess, last_miss = guess, 0.0
        for _ in range(MOST_ROUNDS):
            place = step(vessel.track.position_at(guess), bearing, min(gap, vessel.reach(guess)))
            arrival = self.arrival(place)
            miss = arrival - guess
            if abs(miss) < PRECISION:
                break
            has_slope = guess != last_guess and miss != last_miss
            slope = (miss - last_miss) / (guess - last_guess) if has_slope else -1.0  # That of a vessel at rest.
            last_guess, last_miss = guess, miss
            guess = min(LATEST, max(self.departure, guess - miss / slope))
        return place, arrival
