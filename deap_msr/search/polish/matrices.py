"""Two-by-two matrices on the plane's vectors."""

from typing import NamedTuple

from deap_msr.jit.compiled import inlined
from deap_msr.search.vectors import scaled

RIDGE = 1e-14
"""Of its trace, added to the diagonal of a matrix that may be singular."""


class Matrix(NamedTuple):
    """By its columns."""

    left: complex
    right: complex


@inlined
def diagonal(value: float) -> Matrix:
    return Matrix(complex(value, 0.0), complex(0.0, value))


@inlined
def plus(one: Matrix, two: Matrix) -> Matrix:
    return Matrix(one.left + two.left, one.right + two.right)


@inlined
def minus(one: Matrix, two: Matrix) -> Matrix:
    return Matrix(one.left - two.left, one.right - two.right)


@inlined
def plus_outer(matrix: Matrix, factor: float, column: complex, row: complex) -> Matrix:
    """The matrix, plus `factor` times the outer product of two vectors."""
    left, right = scaled(column, factor * row.real), scaled(column, factor * row.imag)
    return Matrix(matrix.left + left, matrix.right + right)


@inlined
def applied(matrix: Matrix, vector: complex) -> complex:
    return scaled(matrix.left, vector.real) + scaled(matrix.right, vector.imag)


@inlined
def product(one: Matrix, two: Matrix) -> Matrix:
    return Matrix(applied(one, two.left), applied(one, two.right))


@inlined
def transposed(matrix: Matrix) -> Matrix:
    return Matrix(complex(matrix.left.real, matrix.right.real), complex(matrix.left.imag, matrix.right.imag))


@inlined
def symmetric_inverse(matrix: Matrix) -> Matrix:
    ridge = RIDGE * (matrix.left.real + matrix.right.imag)
    first, between, last = matrix.left.real + ridge, matrix.right.real, matrix.right.imag + ridge
    factor = 1 / (first * last - between * between)
    return Matrix(scaled(complex(last, -between), factor), scaled(complex(-between, first), factor))
