"""Flying to a place that moves. The arrival depends on the place, and the place on the arrival."""

from collections.abc import Callable
from typing import NamedTuple

from deap_msr.model.environment import Environment
from deap_msr.model.geometry import Position

MOST_ROUNDS = 40
PRECISION = 1e-11
"""Hours between a guessed arrival and the true one."""
LATEST = 1e6
"""Hours. Guesses stop here for a vessel that outruns the UAV."""


class Departure(NamedTuple):
    """A UAV that is about to fly a leg."""

    environment: Environment
    speed: float
    place: Position
    time: float

    def arrival(self, end: Position) -> float:
        return self.environment.arrival(self.speed, self.place, end, self.time)

    def onward(self, end: Position, stay: float) -> "Departure":
        """After the leg to `end`, and so many hours there."""
        return self._replace(place=end, time=self.arrival(end) + stay)

    def meeting(self, place_at: Callable[[float], Position], guess: float) -> Position:
        """The place that `place_at` gives for the UAV's own arrival there. By the secant method."""
        last_guess, last_miss = guess, 0.0
        for _ in range(MOST_ROUNDS):
            place = place_at(guess)
            miss = self.arrival(place) - guess
            if abs(miss) < PRECISION:
                break
            has_slope = guess != last_guess and miss != last_miss
            slope = (miss - last_miss) / (guess - last_guess) if has_slope else -1.0  # That of a place at rest.
            last_guess, last_miss = guess, miss
            guess = min(LATEST, max(self.time, guess - miss / slope))
        return place
