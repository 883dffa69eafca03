"""Giving every search of a plan its pattern."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from deap_msr.search.effort.casualties import Casualty
from deap_msr.search.effort.timetable import Timetable
from deap_msr.search.patterns.slots import Slot
from deap_msr.search.patterns.waves import Drawing, Wave, waves_of
from deap_msr.search.plane import FlatPlane
from deap_msr.search.sorties import Sortie, decoded_sorties


def searching_sorties(
    timetable: Timetable, casualties: Sequence[Casualty], plane: FlatPlane, headings: int
) -> list[Sortie]:
    """With their patterns. Each spiral is tried on so many `headings`, and the best for the particles is kept."""
    sorties, searches = list(decoded_sorties(timetable.problem, timetable.genes)), timetable.searches()
    casualty_of = dict(zip(searches.rows.tolist(), searches.casualties.tolist(), strict=True))
    slots: dict[int, list[Slot]] = {}
    for sortie in sorties:
        for stop, row in enumerate(sortie.numbers.tolist()):
            if row in casualty_of:
                slots.setdefault(casualty_of[row], []).append(Slot(timetable.problem, sortie, stop))
                sortie.numbers[stop] = timetable.prospects.rows[casualty_of[row]]
    drawn = [one for number, own in slots.items() for one in _drawn(casualties[number], plane, own, headings)]
    # A search that follows another begins where that one really ends.
    for slot, wave, points in sorted(drawn, key=lambda one: one[0].stop):
        slot.fill(wave.fly(slot, points))
    return sorties


def _drawn(
    casualty: Casualty, plane: FlatPlane, slots: list[Slot], headings: int
) -> Iterator[tuple[Slot, Wave, np.ndarray]]:
    """Each wave looks where those before it have left most."""
    unseen, groups = casualty.unseen, waves_of(slots)
    for number, group in enumerate(groups, 1):
        wave, later = Wave(casualty, plane, group, unseen), [slot for group in groups[number:] for slot in group]
        later_effort = sum(wave.stretch(slot).effort for slot in later)
        turns = np.arange(headings if wave.can_be_turned else 1) * math.tau / headings
        drawings: list[Drawing] = [wave.draw(later_effort, turn) for turn in turns.tolist()]
        best = 0
        if later or len(drawings) > 1:
            outcomes = [unseen * np.exp(-wave.sightings(drawing)) for drawing in drawings]
            best = int(np.argmin([outcome.sum() for outcome in outcomes]))
            unseen = outcomes[best]
        yield from ((slot, wave, points) for slot, points in zip(group, drawings[best].points, strict=True))
