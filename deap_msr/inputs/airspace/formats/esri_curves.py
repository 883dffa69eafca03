"""Esri's true curves as corners. A point is a complex number, in the plane of the file's own coordinates."""

import cmath
import math
from collections.abc import Mapping

import numpy as np

from deap_msr.errors import InputError, shown
from deap_msr.files.datums import STRAYING
from deap_msr.model.units import number

FEWEST_PIECES = 4
"""So that the smallest circle keeps an area."""
MOST_PIECES = 720
"""Of one curve. A circle of 200 km radius needs about as many."""
FLATTEST = 1e-9
"""The sine of a bend under which three points lie on a line."""


def flattened(path: object, metres_a_unit: float) -> np.ndarray | list:
    """A ring or path of positions and curves, as rows of x and y."""
    if not isinstance(path, list):
        raise InputError(f"{shown(path)} must be a list of positions and curves")
    if not path:
        return []
    points = [_point(path[0])]
    for step in path[1:]:
        points += _curve(points[-1], step, STRAYING / metres_a_unit) if isinstance(step, Mapping) else [_point(step)]
    return np.column_stack([np.real(points), np.imag(points)])


def _curve(start: complex, curve: Mapping[str, object], straying: float) -> list[complex]:
    """Its points after the start."""
    match curve:
        case {"c": [end, through]}:
            between = _arc_through(start, _point(through), _point(end), straying)
        case {"a": [end, centre, _, clockwise]}:
            between = _arc_round(start, _point(end), _point(centre), bool(clockwise), straying)
        case {"a": [end, centre, _, clockwise, rotation, _, ratio]} if number(ratio) > FLATTEST:
            axis = cmath.rect(1, number(rotation))
            between = _elliptic_arc(start, _point(end), _point(centre), bool(clockwise), axis, number(ratio), straying)
        case {"b": [end, first, second]}:
            between = _bezier(start, _point(first), _point(second), _point(end), straying)
        case _:
            raise InputError(f"{shown(curve)} must be an arc ('c' or 'a') or a Bézier curve ('b')")
    return [*between.tolist(), _point(end)]


def _point(value: object) -> complex:
    if not isinstance(value, list) or len(value) < 2:
        raise InputError(f"position {shown(value)} must be [x, y]")
    return complex(number(value[0]), number(value[1]))


def _arc_through(start: complex, through: complex, end: complex, straying: float) -> np.ndarray:
    if start == end:
        return _arc_round(start, end, (start + through) / 2, False, straying)
    near, far = through - start, end - start
    bend = (near.conjugate() * far).imag
    if abs(bend) <= FLATTEST * abs(near) * abs(far):
        return np.array([through])
    centre = start + (abs(near) ** 2 * far - abs(far) ** 2 * near) / (2j * bend)
    return _arc_round(start, end, centre, bend < 0, straying)


def _arc_round(start: complex, end: complex, centre: complex, clockwise: bool, straying: float) -> np.ndarray:
    """The points between its ends. If those are the same, it is a whole circle."""
    sense = -1 if clockwise else 1
    sweep = (sense * (cmath.phase(end - centre) - cmath.phase(start - centre))) % math.tau or math.tau
    shares = _shares(abs(start - centre) * sweep**2, straying)
    return centre + (start - centre) * np.exp(1j * sense * sweep * shares)


def _elliptic_arc(
    start: complex, end: complex, centre: complex, clockwise: bool, axis: complex, ratio: float, straying: float
) -> np.ndarray:
    """It is a circle's arc, squeezed across the major axis."""
    turned = [(point - centre) / axis for point in (start, end)]
    first, last = (complex(point.real, point.imag / ratio) for point in turned)
    arc = _arc_round(first, last, 0, clockwise, straying)
    return centre + axis * (arc.real + 1j * ratio * arc.imag)


def _bezier(start: complex, first: complex, second: complex, end: complex, straying: float) -> np.ndarray:
    bending = 6 * max(abs(start - 2 * first + second), abs(first - 2 * second + end))
    done = _shares(bending, straying)
    left = 1 - done
    return left**3 * start + 3 * left**2 * done * first + 3 * left * done**2 * second + done**3 * end


def _shares(bending: float, straying: float) -> np.ndarray:
    """Where to cut a curve with this second derivative. Each of n chords strays by bending / (8 n²)."""
    pieces = math.ceil(min(math.sqrt(bending / (8 * straying)), MOST_PIECES))
    return np.linspace(0, 1, max(pieces, FEWEST_PIECES) + 1)[1:-1]
