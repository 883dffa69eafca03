"""Many vessels or routes against many storms."""

from collections.abc import Iterator, Sequence

import numpy as np

from deap_msr.model.areas import Round, Storm, joined_spells
from deap_msr.model.boxes import Boxes
from deap_msr.model.geometry import as_array, distances
from deap_msr.model.pieces import Pieces
from deap_msr.model.track import Trail


def are_in_storms(storms: Sequence[Storm], places: np.ndarray, geographic: bool) -> np.ndarray:
    """For each place, whether it is strictly inside a storm at time 0."""
    boxes, inside = Boxes.of_places(places, geographic), np.zeros(len(places), bool)
    for storm in storms:
        centre = as_array([storm.position])
        near = boxes.touching(Boxes.of_places(centre, geographic).grown(storm.radius))
        near = near[~inside[near]]
        if len(near):
            inside[near] = distances(centre, places[near], geographic) < storm.radius
    return inside


def first_entries(areas: Sequence[Round], trails: Sequence[Trail]) -> np.ndarray:
    """For each trail, when it is first inside any of the areas; infinite if it never is."""
    firsts, pieces = np.full(len(trails), np.inf), Pieces.of(trails)
    for area, near in _near_each(areas, pieces):
        sooner = near[pieces.times[0, near] < firsts[pieces.owners[near]]]
        owners, spans = area.spans(pieces.only(sooner))
        np.minimum.at(firsts, owners, spans[:, 0])
    return firsts


def hours_inside(areas: Sequence[Round], trails: Sequence[Trail]) -> dict[int, float]:
    """By the index of each trail that enters any, in order. Where areas overlap, each counts."""
    hours: dict[int, float] = {}
    pieces = Pieces.of(trails)
    for area, near in _near_each(areas, pieces):
        owners, spans = area.spans(pieces.only(near))
        for owner in set(owners.tolist()):
            inside = sum(end - begin for begin, end in joined_spells(spans[owners == owner]))
            hours[owner] = hours.get(owner, 0.0) + inside
    return dict(sorted(hours.items()))


def _near_each(areas: Sequence[Round], pieces: Pieces) -> Iterator[tuple[Round, np.ndarray]]:
    """Each area that may meet any of the pieces, with the indices of those."""
    if not len(pieces.owners):
        return
    boxes, begin, end = pieces.boxes(), pieces.times.min(), pieces.times.max()
    for area in areas:
        if len(near := boxes.touching(area.box_during(begin, end))):
            yield area, near
