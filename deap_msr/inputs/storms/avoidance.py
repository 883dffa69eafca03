"""`--avoid`: a storm's winds, with a margin for the forecast's error, as a moving no-fly circle."""

import logging
import re
from collections.abc import Iterator, Sequence

from deap_msr.errors import InputError, located, shown
from deap_msr.model.areas import WINDS, Avoidance, Circle, Round, Storm, circle_at
from deap_msr.model.units import NAUTICAL_MILE
from deap_msr.store.values import length, speed

MARGINS = {34: (31, 3.35), 50: (21, 2.35), 64: (14, 2.35)}
"""Nautical miles, and knots of growth with lead time, that covered the true winds 9 times in 10 in 12 storms."""

log = logging.getLogger(__name__)


def parse_avoidance(winds: object, margin: object) -> Avoidance:
    with located("--avoid"):
        match = re.fullmatch(r"(\d\d) ?(?:kt|kts|kn|knots?)?", str(winds).strip().lower())
        if not match or (knots := int(match[1])) not in WINDS:
            raise InputError(f"{shown(winds)} must be '34 kt', '50 kt' or '64 kt', the winds that storm reports give")
    if margin is None:
        return Avoidance(knots, *(round(NAUTICAL_MILE * miles, 6) for miles in MARGINS[knots]))
    with located("--avoid-margin"):
        fixed, plus, growth = margin.partition("+") if isinstance(margin, str) else (margin, "", "")
        return Avoidance(knots, length(fixed), speed(growth) if plus else 0.0)


def avoided(storms: Sequence[Storm], avoidance: Avoidance) -> Iterator[Round]:
    knots, margin, growth = avoidance
    if not storms:
        raise InputError("--avoid: there is no storm; give one with --storm")
    for number, storm in enumerate(storms, 1):
        name = storm.name or f"storm {number}"
        if (winds := storm.winds(knots)) is None:
            raise InputError(f"--avoid: the {knots}-knot radius of {name} is not known; give --storm, or avoid '34 kt'")
        track = list(winds.track)
        if track[0].time < storm.issued < track[-1].time and storm.issued not in winds.trail.times:
            track = sorted([*track, circle_at(track, storm.issued)], key=lambda circle: circle.time)
        widened = []
        for index, (time, position, radius, *_) in enumerate(track):
            # The winds may come early or last longer, so the margin also stands one entry before and after them.
            blows = any(circle.radius for circle in track[max(0, index - 1) : index + 2])
            widened.append(
                Circle(time, position, round(radius + margin + growth * max(0, time - storm.issued), 6) * blows)
            )
        if any(circle.radius for circle in widened):
            yield Round(tuple(widened), f"{name}, {knots} kt", avoidance)
        else:
            log.warning("--avoid: %s has no %s-knot winds, now or forecast, so it closes no area.", name, knots)
