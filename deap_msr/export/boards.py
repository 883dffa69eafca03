"""How much an autopilot's board holds. The command's help reads this, so it imports nothing heavy."""

from typing import NamedTuple

MOST_CORNERS = 255
"""Of one polygon, as ArduPilot counts them in a byte."""
FEWEST_POINTS, FEWEST_ITEMS = 3, 1
"""That a board can be said to hold: a triangle, and anything at all."""


class Storage(NamedTuple):
    """What each part of a fence takes, in the autopilot's own unit."""

    corner: int
    polygon: int
    circle: int
    frame: int
    """Once, for all fences."""


class Board(NamedTuple):
    items: int
    fence_points: int
    storage: Storage
    home_rows: int
    """Items that it stores beside the mission's own."""

    @property
    def fence_room(self) -> int:
        return self.fence_points * self.storage.corner - self.storage.frame

    def points_for(self, size: int) -> int:
        """The fence points that a board needs for fences of that size."""
        return -(-(size + self.storage.frame) // self.storage.corner)


BOARDS = {
    # Bytes, as AC_PolyFence_loader writes them. A Pixhawk has 70 points as a copter, and 84 as a plane.
    "ardupilot": Board(
        items=650, fence_points=70, storage=Storage(corner=8, polygon=2, circle=13, frame=5), home_rows=1
    ),
    # Entries of its dataman, as it is built by default.
    "px4": Board(items=500, fence_points=64, storage=Storage(corner=1, polygon=0, circle=1, frame=0), home_rows=0),
}
