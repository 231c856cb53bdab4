"""The exact answer at q = 1, where LQA would only creep towards its zeros.

With t = nλσ²/2, the lasso's solution is piecewise linear in t (Osborne, Presnell and Turlach,
2000). On each piece β = a − t·d and RSS = r + w·t², so σ² = RSS/n is a quadratic equation in t.
Its smallest root over all pieces is the maximum that LQA climbs to from least squares.
"""

import math

from .._inputs.checks import Array, Positions
from ..criteria import SINGULAR
from ..lqa import LEAST_SIGMA2, VANISHED
from ._lanes import inner


@inner
def _dot(A: Array, i: int, B: Array, j: int, length: int) -> float:
    total = 0.0
    for k in range(length):
        total += A[i, k] * B[j, k]
    return total


@inner
def _extend(cholesky: Array, Rt: Array, active: Positions, last: int) -> bool:
    """Add row ``last`` to the Cholesky factor of the active columns, unless it is dependent."""
    product = left = 0.0
    for b in range(last + 1):
        product = _dot(Rt, active[last], Rt, active[b], Rt.shape[1])
        left = product - _dot(cholesky, last, cholesky, b, b)
        cholesky[last, b] = left / cholesky[b, b] if b < last else math.sqrt(max(left, 0.0))
    return left > SINGULAR * product


def lasso(
    Rt: Array, z: Array, rest: float, Xty: Array, n: int, lams: Array, estimate_sigma2: bool,
    sigma2: Array, rss: Array, betas: Array, cholesky: Array, work: Array, indices: Positions,
) -> bool:  # fmt: skip
    """Fill ``betas``, ``rss`` and, if it is estimated, ``sigma2``. False if the path stalled."""
    p, m = Rt.shape
    active, taken = indices[0], indices[1]
    A, D, SIGN, ERROR, SLOPE, BEST_T = 0, 1, 2, 3, 4, 5  # R_A·d is SLOPE, and z − R_A·a is ERROR
    lowest = math.inf
    for k in range(len(lams)):
        lowest = min(lowest, lams[k] / 2 * (rest if estimate_sigma2 else n * sigma2[k]))
        work[BEST_T, k] = math.inf
    size, upper = 0, math.inf
    for _ in range(100 + 50 * m):
        for a in range(size):
            work[A, a] = (Xty[active[a]] - _dot(cholesky, a, work, A, a)) / cholesky[a, a]
            work[D, a] = (work[SIGN, a] - _dot(cholesky, a, work, D, a)) / cholesky[a, a]
        for i in range(m):
            work[ERROR, i], work[SLOPE, i] = z[i], 0.0
        for a in range(size - 1, -1, -1):
            work[A, a] /= cholesky[a, a]
            work[D, a] /= cholesky[a, a]
            for b in range(a):
                work[A, b] -= cholesky[a, b] * work[A, a]
                work[D, b] -= cholesky[a, b] * work[D, a]
            for i in range(m):
                work[ERROR, i] -= Rt[active[a], i] * work[A, a]
                work[SLOPE, i] += Rt[active[a], i] * work[D, a]

        # The piece ends where a variable enters or leaves.
        lower, entering, leaving, sign = 0.0, -1, -1, 0.0
        for j in range(p if size < m else 0):
            level = 0.0 if taken[j] else _dot(Rt, j, work, ERROR, m)
            if abs(level) > SINGULAR * n:
                room = 1 - math.copysign(1.0, level) * _dot(Rt, j, work, SLOPE, m)
                if room > 0 and abs(level) / room > lower:
                    lower, entering, sign = abs(level) / room, j, math.copysign(1.0, level)
        for a in range(size):
            if work[SIGN, a] * work[D, a] < 0 and work[A, a] / work[D, a] > lower:
                lower, entering, leaving = work[A, a] / work[D, a], -1, a
        lower = min(lower, upper)

        r, w = rest + _dot(work, ERROR, work, ERROR, m), _dot(work, SLOPE, work, SLOPE, m)
        for k in range(len(lams)):
            t = lams[k] / 2 * n * sigma2[k]
            if estimate_sigma2:
                least = max(r, n * LEAST_SIGMA2)
                discriminant = 1 - lams[k] ** 2 * least * w
                t = lams[k] * least / (1 + math.sqrt(discriminant)) if discriminant >= 0 else -1.0
            if lower * (1 - SINGULAR) <= t <= upper and t <= work[BEST_T, k]:
                work[BEST_T, k], rss[k] = t, r + w * t * t if size else r
                for j in range(p):
                    betas[k, j] = 0.0
                for a in range(size):
                    value = work[A, a] - t * work[D, a]
                    betas[k, active[a]] = value if abs(value) >= VANISHED else 0.0
                if estimate_sigma2:
                    sigma2[k] = max(rss[k] / n, LEAST_SIGMA2)
        if lower <= lowest:
            return True

        upper, first_changed = lower, size
        if leaving >= 0:
            taken[active[leaving]] = 0
            size, first_changed = size - 1, leaving
            for a in range(leaving, size):
                active[a], work[SIGN, a] = active[a + 1], work[SIGN, a + 1]
        else:
            active[size], work[SIGN, size], taken[entering] = entering, sign, 1
            size += 1
        for a in range(first_changed, size):
            if not _extend(cholesky, Rt, active, a) and leaving < 0:
                size -= 1
    return False
