"""Choosing among levels, members and variables, and pairing their fields into steps."""

import logging
import math
from collections import defaultdict
from collections.abc import Iterator

from deap_msr.errors import InputError, counted, listed
from deap_msr.inputs.weather.forecasts.fields import STANDARD_HEIGHT, Contents, Field, Forecast, Role, Step
from deap_msr.inputs.weather.forecasts.quantities import Kind
from deap_msr.inputs.weather.forecasts.vectors import Vectors

PAIRS = ((Role.U, Role.V), (Role.SPEED, Role.FROM), (Role.SPEED, Role.TOWARD))
GAIN_PER_DECADE = 0.2
"""The logarithmic profile in which the wind at 100 m is 1.2 times that at 10 m."""
NEAR_SURFACE = 5.0
"""Metres of depth down to which a current passes for that at the surface."""
SOUGHT = {"wind": "the wind near 10 m", "current": "the current near the surface"}

log = logging.getLogger(__name__)


def paired(contents: Contents, kind: Kind) -> Forecast:
    for firsts, seconds in _candidates(contents.fields, kind):
        if pairs := _pairs(firsts, seconds):
            break
    else:
        raise InputError(_lack(contents, kind))
    first, second = pairs[0]
    if lone := {one.time for one in (*firsts, *seconds)} - {one.time for one, _ in pairs}:
        log.warning("left out %s with only one of %s and %s", counted(len(lone), "step"), first.name, second.name)
    _warn_of_choice(first, kind)
    gain = 1 + GAIN_PER_DECADE * math.log10(first.level / STANDARD_HEIGHT) if kind == "wind" else 1.0
    vectors = Vectors(1 / gain, masks_land=kind == "current")
    steps = [Step(one.time, one.run, *vectors.of(one, two)) for one, two in pairs]
    return Forecast((first.name, second.name), steps)


def remoteness(level: float, kind: Kind) -> float:
    """The less, the better the level serves."""
    return abs(math.log(level / STANDARD_HEIGHT)) if kind == "wind" else level


def _candidates(fields: list[Field], kind: Kind) -> Iterator[tuple[list[Field], list[Field]]]:
    """The fields of two variables that might make a vector, best first."""
    groups: dict[tuple, list[Field]] = defaultdict(list)
    for one in fields:
        member = -1 if one.member is None else one.member
        depth_counts = kind == "wind" or one.level > NEAR_SURFACE
        distance = remoteness(one.level, kind)
        groups[distance * depth_counts, one.rank, distance, one.level, member].append(one)
    for _, group in sorted(groups.items()):
        for roles in PAIRS:
            firsts, seconds = (_plainest([one for one in group if one.role is role]) for role in roles)
            yield firsts, seconds


def _plainest(fields: list[Field]) -> list[Field]:
    """Those of the variable with the shortest name, as u10 beside u10_neutral."""
    name = min((one.name for one in fields), key=lambda name: (len(name), name), default=None)
    return [one for one in fields if one.name == name]


def _pairs(firsts: list[Field], seconds: list[Field]) -> list[tuple[Field, Field]]:
    """Of one run and time. They lie on one mesh, unless the grid is staggered."""
    is_staggered = not {one.mesh for one in firsts} & {one.mesh for one in seconds}

    def key(one: Field) -> tuple:
        return one.time, one.run, None if is_staggered else one.mesh

    partners = {key(one): one for one in seconds}
    return [(one, partners[key(one)]) for one in firsts if key(one) in partners]


def _warn_of_choice(chosen: Field, kind: Kind) -> None:
    if chosen.is_guessed:
        log.warning("does not say what %s is, so it is taken for the %s", chosen.name, kind)
    if chosen.member is not None:
        log.warning("is an ensemble, and only its %s is used", "control" if chosen.member == 0 else "first member")
    if kind == "wind" and chosen.level != STANDARD_HEIGHT:
        log.warning("has no wind at 10 m, so that at %g m is scaled to 10 m by a logarithmic profile", chosen.level)
    if kind == "current" and chosen.level > NEAR_SURFACE:
        log.warning("has no current at the surface, so that at a depth of %g m is used", chosen.level)
    if chosen.along_grid is None and not chosen.mesh.is_lat_lon:
        log.warning("does not say whether %s points east or along its grid; the latter is assumed", chosen.name)


def _lack(contents: Contents, kind: Kind) -> str:
    halves = (f"{one.name} has no partner at its level and time" for one in contents.fields)
    reasons = dict.fromkeys([*contents.unfit, *halves])
    needed = f"It needs {SOUGHT[kind]}, as u and v or as speed and direction"
    if reasons:
        return f"has no {kind} that can be used: {'; '.join(list(reasons)[:4])}. {needed}"
    return f"has no {kind}; it holds {listed(dict.fromkeys(contents.others), 12) or 'nothing'}. {needed}"
