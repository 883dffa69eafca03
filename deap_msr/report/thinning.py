"""Fewer points for something that moves, such that it still is in the right place at the right time."""

import numpy as np


def needed_rows(times: np.ndarray, values: np.ndarray, tolerance: float) -> np.ndarray:
    """Rows between which each column, taken as linear in time, is off by no more than `tolerance`.

    >>> needed_rows(np.arange(5.0), np.array([[0.0], [1.0], [2.0], [2.0], [2.0]]), 0.1).tolist()
    [0, 2, 4]
    """
    is_kept = np.zeros(len(times), bool)
    is_kept[[0, -1]] = True
    while True:
        kept = np.flatnonzero(is_kept)
        errors = np.max([abs(np.interp(times, times[kept], column[kept]) - column) for column in values.T], axis=0)
        errors[kept] = 0.0
        if errors.max() <= tolerance:
            return kept
        worst_of_its_gap = np.maximum.reduceat(errors, kept)[is_kept.cumsum() - 1]
        is_kept |= (errors == worst_of_its_gap) & (errors > tolerance)
