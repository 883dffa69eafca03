"""Choosing among rows of objective values, all minimised."""

from collections.abc import Iterable

import moocore
import numpy as np

RESOLUTION = 2e-7
"""Relative differences below this are noise of the contact-point solver, and no reason to keep a plan."""
TWIN_DISTANCE, TWIN_GAIN = 2e-3, 1e-6


def distinct_front(rows: np.ndarray, settled: int = 0) -> list[int]:
    """Indices of the rows that no other beats or repeats. The first `settled` rows are such a set already.

    >>> distinct_front(np.array([[2.0, 2.0], [1.0, 3.0], [2.0, 2.0], [1.99999999999, 2.9]]))
    [0, 1]
    """
    noise = RESOLUTION * np.abs(rows).max(axis=0)
    totals = (rows / np.where(noise > 0, noise, 1)).sum(axis=1)
    kept = np.arange(len(rows)) < settled
    # Most newcomers are beaten outright by a settled row, which one comparison shows for all of them.
    beaten = np.ones((len(rows) - settled, settled), bool)
    for column in rows.T:
        beaten &= column[:settled] <= column[settled:, None]
    for index in (settled + np.flatnonzero(~beaten.any(axis=1))).tolist():
        gaps = rows - rows[index]
        if not (kept & (gaps <= noise).all(axis=1) & (totals <= totals[index])).any():
            kept &= ~(gaps >= -noise).all(axis=1)
            kept[index] = True
    return np.flatnonzero(kept).tolist()


def normalised(rows: np.ndarray) -> np.ndarray:
    """Each objective scaled to run from 0 (best) to 1 (worst)."""
    span = np.ptp(rows, axis=0)
    return (rows - rows.min(axis=0)) / np.where(span > 0, span, 1)


def extremes(rows: np.ndarray) -> list[int]:
    """The best row for each objective; ties go to the row that is best overall."""
    overall = normalised(rows).sum(axis=1)
    return [int(np.lexsort((overall, column))[0]) for column in rows.T]


def extremes_by_name(rows: np.ndarray, names: Iterable[str]) -> dict[str, int]:
    return dict(zip(names, extremes(rows), strict=True))


def compromise(rows: np.ndarray, spans: np.ndarray) -> int:
    """The row nearest to the best of every objective at once, each scaled by its span.

    >>> compromise(np.array([[0.0, 10.0], [4.0, 4.0], [10.0, 0.0]]), np.array([10, 10]))
    1
    """
    return int(np.linalg.norm((rows - rows.min(axis=0)) / np.where(spans > 0, spans, 1), axis=1).argmin())


def thinned(rows: np.ndarray, most: int, stride: int = 1) -> list[int]:
    """At most `most` indices: the extremes, and the rows that add most hypervolume. `stride` go at a time."""
    kept = np.arange(len(rows))
    if len(rows) <= most:
        return kept.tolist()
    scaled = normalised(rows)
    protected = np.isin(kept, extremes(rows))
    while len(kept) > most:
        kept = np.delete(kept, np.lexsort((_gains(scaled[kept]), protected[kept]))[:stride])
    return kept.tolist()


def without_twins(rows: np.ndarray) -> list[int]:
    """Indices, less the rows that look like another and add next to no hypervolume. The extremes stay."""
    scaled, kept = normalised(rows), np.arange(len(rows))
    if rows.shape[1] < 2:
        return kept.tolist()
    twins = np.abs(scaled[:, None] - scaled).max(axis=2) < TWIN_DISTANCE
    np.fill_diagonal(twins, False)
    twins[extremes(rows)] = False
    while (has_twin := twins[np.ix_(kept, kept)].any(axis=1)).any():
        gains = np.where(has_twin, _gains(scaled[kept]), np.inf)
        if gains.min() > TWIN_GAIN:
            break
        kept = np.delete(kept, gains.argmin())
    return kept.tolist()


def _gains(scaled: np.ndarray) -> np.ndarray:
    return moocore.hv_contributions(scaled, ref=np.full(scaled.shape[1], 1.1))
