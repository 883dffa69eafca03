"""The shorelines of a map."""

from collections.abc import Iterator

import numpy as np

from deap_msr.model.shorelines import Box, outlines

RESOLUTIONS = {2: "f", 6: "h", 25: "i"}
"""For a map whose side is less than so many degrees. A finer one would differ by about a pixel."""
COARSEST = "l"


def shores(box: Box) -> Iterator[tuple[bool, np.ndarray]]:
    """Whether it is land or a lake, and the outline in (lon, lat), flattened against the box where it leaves it."""
    west, east, south, north = box
    side = max(east - west, north - south)
    resolution = next((letter for below, letter in RESOLUTIONS.items() if side < below), COARSEST)
    for outline in outlines(box, resolution):
        yield outline.is_land, _without_repeats(np.clip(outline.points, (west, south), (east, north)))


def _without_repeats(outline: np.ndarray) -> np.ndarray:
    """Drop repeated points, then those in the middle of a run along one side of the box."""
    outline = outline[(outline != np.roll(outline, 1, axis=0)).any(axis=1)]
    before, after = outline == np.roll(outline, 1, axis=0), outline == np.roll(outline, -1, axis=0)
    return outline[~(before & after).any(axis=1)]
