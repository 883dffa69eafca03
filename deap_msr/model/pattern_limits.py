"""The patterns that can be asked for, and what keeps one flyable."""

import math

SPIRAL, EXPANDING_SQUARE, SECTOR, LADDER = "spiral", "expanding-square", "sector", "ladder"
PATTERNS = (SPIRAL, EXPANDING_SQUARE, SECTOR, LADDER)
MOST_WAYPOINTS = 600
"""Of one pattern. A small autopilot holds about 700 items."""
LONGEST_SEARCH = 12.0
"""Hours of one sortie's searches, where no endurance ends them sooner."""
FEWEST_SIDES = 4
BANK, GRAVITY = math.radians(30), 9.81


def turn_radius(airspeed: float) -> float:
    """km, of a fixed wing at so many km/h."""
    return (airspeed / 3.6) ** 2 / (GRAVITY * math.tan(BANK)) / 1000


def waypoints_needed(sweep_width: float, track_length: float, error: float) -> int:
    """For a square spiral with tracks a sweep width apart, until the track is used up or the error's circle swept."""
    laps = min(math.sqrt(track_length / (math.pi * sweep_width)), error / sweep_width)
    return math.ceil(FEWEST_SIDES * laps)
