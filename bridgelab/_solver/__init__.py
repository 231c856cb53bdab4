"""The compiled solver: lays out a row of the grid for it, and reads back the results.

Everything here is in the units of ``Design``, where y has mean square 1. Nothing in this
package is public, and numba is not imported until the first fit.
"""

from typing import Any, NamedTuple

import numpy as np

from .. import lqa
from .._inputs.checks import Array
from .._inputs.design import Design, Reduced

__all__: list[str] = []

_WIDTH = 8
_SPARE = 4  # the loops take rows and columns four at a time


class Row(NamedTuple):
    """The fits for one q, a row for each λ."""

    beta: Array
    sigma2: Array
    rss: Array
    converged: np.ndarray


def compiled() -> dict[str, Any]:
    from . import _compile

    return _compile.compiled()


def _memory(rows: int, columns: int) -> Array:
    """Zeroed lanes that start on a cache line, which halves the cost of loading them."""
    size = rows * columns * _WIDTH
    memory = np.zeros(size + _WIDTH)
    skip = -memory.ctypes.data % 64 // 8
    return memory[skip : skip + size].reshape(rows, columns, _WIDTH)


def _workspace(p: int, m: int) -> tuple[Array, Array, np.ndarray]:
    # An odd width keeps rows from competing for the same cache sets.
    length = (max(p, 2 * m) + _SPARE) | 1
    return (
        _memory(m + _SPARE, (m + 1) | 1),
        _memory(10, length),
        np.zeros((2, length), dtype=np.intp),
    )


def _to_lanes(values: Array) -> Array:
    """(fits, columns) to (batches, columns, 8), repeating the last fit to fill its batch."""
    batches = -(-len(values) // _WIDTH)
    padded = values.take(np.arange(batches * _WIDTH), axis=0, mode="clip")
    return padded.reshape(batches, _WIDTH, values.shape[1]).transpose(0, 2, 1).copy()


def _from_lanes(lanes: Array, count: int) -> Array:
    return lanes.transpose(0, 2, 1).reshape(len(lanes) * _WIDTH, lanes.shape[1])[:count]


def unit_lams(design: Design, lams: Array, q: Array | float) -> Array:
    # Beyond these bounds the fit no longer changes, and the weights would overflow.
    return np.exp(np.clip(np.log(lams) + q * np.log(design.y_scale), -200, 200))


def solve(
    design: Design, lams: Array, q: float, variant: str, sigma2: Array | float | None = None
) -> Row:
    """Fit every λ (in the user's units) at one q. ``sigma2`` holds σ² at the given values."""
    problem, n, scale = design.reduced(q), design.n, design.y_scale
    corrected = variant == "corrected"
    lams = unit_lams(design, lams, q)
    first = max(problem.start_rss / n, lqa.LEAST_SIGMA2) if corrected else 1 / scale**2
    state = np.zeros((len(lams), 4))
    state[:, 0] = n * lams * q / lqa.divisor(variant)
    state[:, 1] = first if sigma2 is None else sigma2
    if corrected and q == 1:
        row = _solve_lasso(problem, n, lams, state[:, 1].copy(), sigma2 is None)
    else:
        state = _to_lanes(state)
        betas = _memory(len(state), len(problem.columns))
        compiled()["iterate"](
            problem.Rt, problem.z, problem.rest, problem.gram, problem.Xty, problem.start, n,
            q, q - 1 if corrected and q > 2 else 1.0, sigma2 is None,
            lqa.VANISHED if corrected else lqa.PAPER_DELTA / scale, variant == "published",
            0.0 if corrected else lqa.PAPER_DELTA / scale, lqa.MAX_ITERATIONS,
            state, betas, *_workspace(*problem.Rt.shape),
        )  # fmt: skip
        _, variance, rss, converged = _from_lanes(state, len(lams)).T
        row = Row(_from_lanes(betas, len(lams)), variance, rss, converged > 0)
    if len(problem.columns) == len(design.penalized):
        return row
    beta = np.zeros((len(lams), len(design.penalized)))
    beta[:, problem.columns] = row.beta
    return row._replace(beta=beta)


def _solve_lasso(
    problem: Reduced, n: int, lams: Array, sigma2: Array, estimate_sigma2: bool
) -> Row:
    (p, m), count = problem.Rt.shape, len(lams)
    beta, rss = np.zeros((count, p)), np.full(count, problem.rest + problem.z @ problem.z)
    finished = compiled()["lasso"](
        problem.Rt, problem.z, problem.rest, problem.Xty, n, lams, estimate_sigma2, sigma2, rss,
        beta, np.zeros((m, m)), np.zeros((6, max(m, count))), np.zeros((2, p), dtype=np.intp),
    )  # fmt: skip
    return Row(beta, sigma2, rss, np.full(count, finished))


def score(design: Design, row: Row, lams: Array, q: float, variant: str) -> Array:
    """Columns tr S, CV, log|H| and rᵀX H⁻¹ Xᵀr, where H = X_AᵀX_A + (q − 1)Σ."""
    problem, (n, p) = design.reduced(2), design.X.shape
    state = np.zeros((len(lams), 4))
    state[:, 0] = n * unit_lams(design, lams, q) * row.sigma2 * q / 2
    hat_share = 2 / lqa.divisor(variant)
    if p >= n:
        from ._wide import score_wide

        pairs = zip(row.beta, state[:, 0], strict=True)
        return np.array([score_wide(design, *pair, q, hat_share) for pair in pairs])
    state = _to_lanes(state)
    compiled()["score"](
        design.X, design.y, design.leverage, problem.gram, problem.Xty, q, hat_share,
        state, _to_lanes(row.beta), *_workspace(p, p),
    )  # fmt: skip
    return _from_lanes(state, len(lams))
