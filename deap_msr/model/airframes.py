"""What each kind of aircraft needs, as ArduPilot's simulator flies its stock ones.

The command's help reads this, so it imports nothing heavy.
"""

from typing import NamedTuple

MULTICOPTER, FIXED_WING, VTOL = "multicopter", "fixed-wing", "vtol"
USUAL_ALTITUDE, HIGHEST = 100.0, 20_000.0
"""Metres above the station."""


class Airframe(NamedTuple):
    """The time that it spends over the station. What it flies along its runway is in the route.

    Each figure leaves about five seconds in hand.
    """

    take_off: float
    landing: float
    """Seconds, whatever the height: to spin up and gather speed; and to slow down and settle."""
    climb_pace: float
    descent_pace: float
    """Seconds more for each metre."""

    def climb(self, altitude: float) -> float:
        """In hours."""
        return round(self.take_off + self.climb_pace * altitude) / 3600

    def descent(self, altitude: float) -> float:
        return round(self.landing + self.descent_pace * altitude) / 3600


AIRFRAMES = {
    MULTICOPTER: Airframe(take_off=14, landing=24, climb_pace=1 / 2.5, descent_pace=1 / 1.5),
    FIXED_WING: Airframe(take_off=6, landing=16, climb_pace=0, descent_pace=0),
    VTOL: Airframe(take_off=9, landing=30, climb_pace=1 / 2.5, descent_pace=1 / 1.5),
}
