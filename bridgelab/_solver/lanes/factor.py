"""Symmetric linear systems, a different one in each lane.

The lower triangle of ``system`` holds the matrix. The work goes in blocks of four rows by two
columns, so three spare rows and one spare column follow.
"""

from .vector import Table, inner, larger, row, spread, where

SPARE_ROWS = 3


@inner
def factor(system: Table, size: int, inverse: Table, scratch: Table, singular: float) -> None:
    """Overwrite the matrix LDLᵀ with LD.

    ``inverse`` comes in as 1 for the variables that a lane uses and 0 for the others. It goes
    out as 1/D, with 0 also where the pivot was not above ``singular`` times its diagonal entry.
    """
    for j in range(size + 1):
        system[j, size] = spread(0.0)
        for i in range(size, size + SPARE_ROWS):
            system[i, j] = spread(0.0)
    for j in range(0, size, 2):  # two columns at a time, so that each load serves two sums
        for m in range(j):
            scratch[2 * m] = system[j, m] * inverse[m]
            scratch[2 * m + 1] = system[j + 1, m] * inverse[m]
        least, next_least = system[j, j] * singular, system[j + 1, j + 1] * singular
        link = spread(0.0)
        for i in range(j, size, 4):
            rows = row(system, i)
            a, b, c, d = rows[0, j], rows[1, j], rows[2, j], rows[3, j]
            e, f, g, h = rows[0, j + 1], rows[1, j + 1], rows[2, j + 1], rows[3, j + 1]
            for m in range(j):
                left, right = scratch[2 * m], scratch[2 * m + 1]
                w, x, y, z = rows[0, m], rows[1, m], rows[2, m], rows[3, m]
                a, b, c, d = a - w * left, b - x * left, c - y * left, d - z * left
                e, f, g, h = e - w * right, f - x * right, g - y * right, h - z * right
            if i == j:
                inverse[j] = where(a > larger(least, 0.0), inverse[j] / a, 0.0)
                link = b * inverse[j]
            rows[0, j], rows[1, j], rows[2, j], rows[3, j] = a, b, c, d
            rows[0, j + 1], rows[1, j + 1] = e - a * link, f - b * link
            rows[2, j + 1], rows[3, j + 1] = g - c * link, h - d * link
        pivot = system[j + 1, j + 1]
        inverse[j + 1] = where(pivot > larger(next_least, 0.0), inverse[j + 1] / pivot, 0.0)


@inner
def forward_substitute(system: Table, size: int, inverse: Table, vector: Table) -> None:
    """Overwrite b with L⁻¹b."""
    for j in range(size):
        value = vector[j] * inverse[j]
        for i in range(j + 1, size):
            vector[i] -= system[i, j] * value


@inner
def substitute(system: Table, size: int, inverse: Table, vector: Table) -> None:
    """Overwrite b with (LDLᵀ)⁻¹b."""
    forward_substitute(system, size, inverse, vector)
    for j in range(size - 1, -1, -1):
        vector[j] = value = vector[j] * inverse[j]
        for m in range(j):
            vector[m] -= system[j, m] * value
