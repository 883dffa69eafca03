"""Thinning many tracks at once, while their points come in."""

import numpy as np


class Thinner:
    """Keeps only points such that the lines between them pass within `tolerances` of the others, at their times.

    A point is a time and some values. From the last point kept, each later one narrows the slopes that a line may have;
    a point is kept when the line to the next has none of those slopes.
    """

    def __init__(self, firsts: np.ndarray, tolerances: np.ndarray) -> None:
        """Both have a row for each track."""
        self._tolerances = tolerances
        self._anchors, self.latest = firsts.copy(), firsts.copy()
        self._least, self._most = np.full(tolerances.shape, -np.inf), np.full(tolerances.shape, np.inf)
        self._kept = [(np.arange(len(firsts)), firsts)]

    def add(self, rows: np.ndarray, points: np.ndarray) -> None:
        """The next point of each of some tracks. It must be later than the `latest`."""
        slopes, _ = self._slopes(rows, points)
        bending = rows[((slopes < self._least[rows]) | (slopes > self._most[rows])).any(axis=1)]
        self._kept.append((bending, self.latest[bending]))
        self._anchors[bending] = self.latest[bending]
        self._least[bending], self._most[bending] = -np.inf, np.inf
        slopes, spans = self._slopes(rows, points)
        play = self._tolerances[rows] / spans
        self._least[rows] = np.maximum(self._least[rows], slopes - play)
        self._most[rows] = np.minimum(self._most[rows], slopes + play)
        self.latest[rows] = points

    def tracks(self) -> list[np.ndarray]:
        """The points that are kept of each."""
        unfinished = np.flatnonzero(self.latest[:, 0] > self._anchors[:, 0])
        rows, points = map(np.concatenate, zip(*self._kept, (unfinished, self.latest[unfinished]), strict=True))
        return np.split(points[np.argsort(rows, kind="stable")], np.bincount(rows).cumsum()[:-1])

    def _slopes(self, rows: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        changes = points - self._anchors[rows]
        return changes[:, 1:] / changes[:, :1], changes[:, :1]
