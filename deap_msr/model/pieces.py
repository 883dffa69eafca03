"""The straight pieces of trails, so that an area can be held against many trails at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from deap_msr.model.boxes import Boxes
from deap_msr.model.geometry import shortest_steps
from deap_msr.model.track import Trail


class Pieces(NamedTuple):
    """In the order of their trails, and then of time."""

    owners: np.ndarray
    """The index of each one's trail."""
    times: np.ndarray
    positions: np.ndarray
    """Both have a row for the starts, and one for the ends."""
    geographic: bool

    @classmethod
    def of(cls, trails: Sequence[Trail]) -> "Pieces":
        """There is at least one trail."""
        owners = np.arange(len(trails)).repeat([len(trail.times) for trail in trails])
        times = np.concatenate([trail.times for trail in trails])
        positions = np.concatenate([trail.positions for trail in trails])
        starts = np.flatnonzero(owners[:-1] == owners[1:])
        both_ends = np.array([starts, starts + 1])
        return cls(owners[starts], times[both_ends], positions[both_ends], trails[0].geographic)

    def boxes(self) -> Boxes:
        starts, ends = self.positions
        return Boxes.of_ways(starts, ends, self.geographic)

    def only(self, indices: np.ndarray) -> "Pieces":
        return Pieces(self.owners[indices], self.times[:, indices], self.positions[:, indices], self.geographic)

    def cut_at(self, cuts: np.ndarray) -> "Pieces":
        """So that none of these rising times falls within a piece."""
        first_cuts = np.searchsorted(cuts, self.times[0], side="right")
        counts = np.maximum(0, np.searchsorted(cuts, self.times[1], side="left") - first_cuts)
        if not counts.any():
            return self
        sources = np.arange(len(counts)).repeat(counts + 1)
        before_a_cut = np.flatnonzero(sources[:-1] == sources[1:])
        cut = sources[before_a_cut]
        earlier_cuts = np.cumsum(counts) - counts
        times = cuts[first_cuts[cut] + np.arange(len(cut)) - earlier_cuts[cut]]
        parts = self.only(sources)
        parts.times[1, before_a_cut] = parts.times[0, before_a_cut + 1] = times
        parts.positions[1, before_a_cut] = parts.positions[0, before_a_cut + 1] = self.only(cut)._positions_at(times)
        return parts

    def _positions_at(self, times: np.ndarray) -> np.ndarray:
        """One time for each piece. A longitude may come out past 180."""
        (begins, ends), (starts, finishes) = self.times, self.positions
        velocities = shortest_steps(starts, finishes, self.geographic) / (ends - begins)[:, None]
        return starts + velocities * (times - begins)[:, None]
