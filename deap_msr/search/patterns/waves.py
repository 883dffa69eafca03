"""A *wave* is the searches for one casualty that are under way together. They share one figure, and so keep apart."""

import cmath
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from deap_msr.model.limits import SEARCH_BEGINS_WITHIN
from deap_msr.model.pattern_limits import SECTOR, SPIRAL, turn_radius
from deap_msr.model.sighting import sightings
from deap_msr.search.effort.casualties import Casualty
from deap_msr.search.patterns.figures import FIGURES, INNERMOST, Brief, Figure
from deap_msr.search.patterns.slots import Flight, Slot
from deap_msr.search.plane import FlatPlane, as_points

ROUNDS = 3
"""A flight shows how much effort it really spends, in the wind and with its way in and out. Then it is drawn again."""
SAMPLES = 9
"""Times in each search at which the cloud's size is read."""
DATUM_STEP, MOST_DATUMS = 0.1, 400
"""Hours between the places of the datum on the plane."""
WIDEST_HOLE = 0.6
"""Sigmas. If a spiral cannot turn nearer the middle than this, a sector search takes its place."""
SAFELY_WITHIN = 0.95
BRIEFEST = 1e-3
"""Hours."""


class Stretch(NamedTuple):
    """One search's part of the figure."""

    begins: float
    ends: float
    effort: float


class Drawing(NamedTuple):
    """For each search of the wave."""

    points: list[np.ndarray]
    """On the plane."""
    flights: list[Flight | None]


def waves_of(slots: Sequence[Slot]) -> list[list[Slot]]:
    waves: list[list[Slot]] = []
    for slot in sorted(slots, key=lambda slot: slot.begins):
        if not waves or slot.begins >= max(other.ends for other in waves[-1]):
            waves.append([])
        waves[-1].append(slot)
    return waves


class Wave:
    def __init__(self, casualty: Casualty, plane: FlatPlane, slots: Sequence[Slot], unseen: np.ndarray) -> None:
        self._casualty, self._plane, self._slots = casualty, plane, slots
        self._vessel, begins, ends = casualty.vessel, slots[0].begins, max(slot.ends for slot in slots)
        middle = (begins + ends) / 2
        self._turn_radius = turn_radius(max(slot.speed for slot in slots))
        is_tight = INNERMOST * self._turn_radius > WIDEST_HOLE * casualty.frame.sigmas_at(np.array(middle))
        self._kind = SECTOR if self._vessel.pattern == SPIRAL and is_tight else self._vessel.pattern
        self._frame = casualty.frame if self._kind == SPIRAL else casualty.frame.rigid(middle)
        self._profile = casualty.profile(self._frame, middle, unseen)
        self._times = np.linspace(
            max(0.0, begins - 1), ends + 1, min(MOST_DATUMS, int((ends - begins + 2) / DATUM_STEP))
        )
        self._datums = as_points(plane.project(self._vessel.track.positions_at(self._times)))

    @property
    def can_be_turned(self) -> bool:
        """The manuals' patterns begin down-drift."""
        return self._vessel.pattern == SPIRAL

    def stretch(self, slot: Slot) -> Stretch:
        """As it would be in a calm, from the datum and back."""
        begins, ends = slot.begins, max(slot.ends, slot.begins + BRIEFEST)
        return Stretch(begins, ends, self._vessel.sweep_width * slot.speed * float(self._pace(begins, ends)[1][-1]))

    def draw(self, later_effort: float, turn: float = 0.0) -> Drawing:
        """`turn` is in radians, from the figure's usual heading."""
        stretches = list(map(self.stretch, self._slots))
        for _ in range(ROUNDS):
            figure = FIGURES[self._kind](self._brief(stretches, later_effort))
            heading = self._heading(figure, stretches) * cmath.exp(1j * turn)
            figure, drawing, spent = figure._replace(points=figure.points * heading), Drawing([], []), 0.0
            for number, slot in enumerate(self._slots):
                own = figure.from_effort(spent)
                points = self._on_plane(own, stretches[number])
                drawing.points.append(points)
                drawing.flights.append(flight := self.fly(slot, points))
                if flight:
                    stretches[number] = _as_flown(own, flight, stretches[number])
                spent = own.efforts[0] + stretches[number].effort
        return drawing

    def fly(self, slot: Slot, points: np.ndarray) -> Flight | None:
        """Straight to its first point if that is allowed, and else by way of the decoder's stop."""
        flight = slot.fly(points)
        if flight and self._may_begin(slot, complex(flight.pattern["place"][0]), float(flight.pattern["arrival"][0])):
            return flight
        return slot.fly(np.append(slot.place, points))

    def sightings(self, drawing: Drawing) -> np.ndarray:
        """Those expected of each particle, with the ways in and out."""
        expected = np.zeros(len(self._casualty.unseen))
        for slot, flight in zip(self._slots, drawing.flights, strict=True):
            if flight:
                times, places = slot.with_ways_in_and_out(flight)
                datums = np.interp(times, self._times, self._datums)
                strays = (places - datums) / self._axes(datums)
                expected += sightings(self._casualty.cloud, self._vessel.sweep_width, times, strays)
        return expected

    def _may_begin(self, slot: Slot, place: complex, time: float) -> bool:
        datum = np.interp([time], self._times, self._datums)
        gap = float(abs((place - datum) / self._axes(datum))[0])
        is_near = gap <= SAFELY_WITHIN * SEARCH_BEGINS_WITHIN * self._vessel.error(time)
        return is_near and time <= max(slot.begins, SAFELY_WITHIN * self._vessel.deadline)

    def _brief(self, stretches: list[Stretch], later_effort: float) -> Brief:
        efforts, sigmas, spent = [], [], 0.0
        for begins, ends, effort in stretches:
            times, pace = self._pace(begins, ends)
            efforts.append(spent + effort * pace / pace[-1])
            sigmas.append(self._frame.sigmas_at(times))
            spent += effort
        all_sigmas = np.concatenate(sigmas)
        largest_share = (max(one.effort for one in stretches) / spent) ** 0.5  # Inner laps are short.
        load = largest_share * self._casualty.items_per_point
        widths, tightest = self._vessel.sweep_width / all_sigmas, self._turn_radius / sigmas[0].min()
        stretch = abs(np.interp(stretches[0].begins, self._frame.times, self._frame.stretches))
        tightest *= ((1 + stretch) / (1 - stretch)) ** 1.5  # An ellipse turns tightest at its ends.
        return Brief(self._profile, np.concatenate(efforts), widths, later_effort, float(tightest), load)

    def _heading(self, figure: Figure, stretches: list[Stretch]) -> complex:
        """Down-drift; or for a spiral, so that its last UAV ends on the side that it leaves by."""
        if self._kind != SPIRAL:
            drift = (self._datums[-1] - self._datums[0]) / self._axes(self._datums[0])
            return complex(drift / abs(drift)) if drift else 1j
        datum = np.interp(stretches[-1].ends, self._times, self._datums)
        way_out = (self._slots[-1].goal - datum) / self._axes(datum)
        end = figure.point_at(sum(one.effort for one in stretches))
        return cmath.exp(1j * (cmath.phase(way_out) - cmath.phase(end)))

    def _on_plane(self, figure: Figure, stretch: Stretch) -> np.ndarray:
        """Each point where the cloud has it when the UAV gets there."""
        samples, pace = self._pace(stretch.begins, stretch.ends)
        times = np.interp((figure.efforts - figure.efforts[0]) / stretch.effort, pace / pace[-1], samples)
        datums = np.interp(times, self._times, self._datums)
        return datums + self._axes(datums) * self._frame.strays(figure.points, times)

    def _pace(self, begins: float, ends: float) -> tuple[np.ndarray, np.ndarray]:
        """Some times, and the effort up to each of a sweep width and a speed of 1."""
        times = np.linspace(begins, ends, SAMPLES)
        sigmas = self._frame.sigmas_at(times)
        return times, np.append(0.0, (np.diff(times) / (sigmas[:-1] * sigmas[1:])).cumsum())

    def _axes(self, places: np.ndarray) -> np.ndarray:
        """A km east, on the plane."""
        return self._plane.east_at(places) * (1 + self._plane.curvature * abs(places) ** 2)


def _as_flown(figure: Figure, flight: Flight, drawn_for: Stretch) -> Stretch:
    begins, ends = flight.pattern["arrival"][[0, -1]].tolist()
    effort = (
        np.interp(flight.pattern["progress"][-1], np.arange(len(figure.efforts)), figure.efforts) - figure.efforts[0]
    )
    return Stretch(begins, ends, float(effort)) if effort > 0 and ends > begins + BRIEFEST else drawn_for
