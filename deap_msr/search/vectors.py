"""Geometry on the search's plane. A point or a vector is a complex number: east plus i times north."""

import math

from deap_msr.jit.compiled import inlined

TINY = 1e-300
"""Added to a divisor that may be 0."""


@inlined
def dot(one: complex, two: complex) -> float:
    return one.real * two.real + one.imag * two.imag


@inlined
def cross(one: complex, two: complex) -> float:
    """Positive if `two` points to the left of `one`."""
    return one.real * two.imag - one.imag * two.real


@inlined
def squared(vector: complex) -> float:
    return dot(vector, vector)


@inlined
def norm(vector: complex) -> float:
    """As `abs`, which guards against overflow and is several times slower."""
    return math.sqrt(dot(vector, vector))


@inlined
def scaled(vector: complex, factor: float) -> complex:
    """As `vector * factor`, which would make the factor complex first and so take twice the work."""
    return complex(vector.real * factor, vector.imag * factor)


@inlined
def unit(vector: complex) -> complex:
    return scaled(vector, 1 / (norm(vector) + TINY))


@inlined
def turned(radians: float) -> complex:
    """The unit vector so far anticlockwise from east."""
    return complex(math.cos(radians), math.sin(radians))


@inlined
def nearest_to_origin(start: complex, end: complex) -> complex:
    """The point of a segment that is nearest to 0."""
    step = end - start
    share = -dot(start, step) / (squared(step) + TINY)
    return start + scaled(step, min(1.0, max(0.0, share)))


@inlined
def is_within(point: complex, radius: float) -> bool:
    """Whether it is in the disc round 0. A point that was put on the circle is, whatever its rounding."""
    return squared(point) <= radius * radius * (1 + 1e-9)


@inlined
def first_within(start: complex, end: complex, radius: float) -> complex:
    """Where a segment enters the disc round 0, given that its end is inside."""
    if is_within(start, radius):
        return start
    heading = unit(end - start)
    half_chord = math.sqrt(max(0.0, radius * radius - cross(heading, start) ** 2))
    along = -dot(start, heading) - half_chord
    return start + scaled(heading, min(norm(end - start), along))
