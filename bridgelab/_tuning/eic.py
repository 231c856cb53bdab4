"""EIC: the bias of the log-likelihood, estimated by refitting to bootstrap resamples."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._inputs.checks import Array, Positions
from .._inputs.design import Design
from .fits import Fits

EIC_FORMS = ("fixed", "paper")
_MOST_ERRORS = 2**22  # prediction errors held in memory at a time


class Eic(NamedTuple):
    values: Array
    degenerate: int
    unconverged: int


def resampled_rows(n: int, count: int, seed: Any) -> Iterator[Positions]:
    random = np.random.default_rng(seed)
    return (random.integers(n, size=n) for _ in range(count))


def squared_errors(design: Design, beta: Array, other: Design, weights: Array) -> Array:
    """Σ weightᵢ·errorᵢ² over the rows of ``other`` that have weight, for each row of ``beta``."""
    rows = np.flatnonzero(weights)
    total = np.zeros(len(beta))
    for block in np.array_split(rows, 1 + len(rows) * len(beta) // _MOST_ERRORS):
        total += weights[block] @ design.errors(beta, other.data.rows(block)) ** 2
    return total


def eic(fits: Fits, form: str, resamples: int, seed: Any) -> Eic:
    """−2ℓ + (2/B) Σ_b Σ_i {log f(resampled row i | θ_b) − log f(row i | θ_b)}.

    Every grid point sees the same resamples of (x, y) pairs, each scaled afresh. The "paper"
    form estimates σ² in each refit; the "fixed" form holds it at the original fit's value.

    A resample is degenerate if y is constant in it or it has so few distinct rows that least
    squares fits them exactly. An estimated σ² is then 0, so the "paper" form leaves it out.
    """
    design, n = fits.design, fits.design.n
    holding = form == "fixed" or fits.grid.sigma2 is not None
    bias, used, degenerate, unconverged = np.zeros(len(fits.lam)), 0, 0, 0
    for rows in resampled_rows(n, resamples, seed):
        counts, resample = np.bincount(rows, minlength=n), Design(design.data.rows(rows))
        if resample.constant_y or np.count_nonzero(counts) <= resample.size + 1:
            degenerate += 1
            if not holding:
                continue
        refits = fits.grid.solve(resample, fits.sigma2 if holding else None)
        beta, sigma2, _, converged = map(np.concatenate, zip(*refits, strict=True))
        # The log σ² terms cancel. A row drawn k times counts k times in one sum, once in the other.
        gap = squared_errors(resample, beta, design, (1 - counts).astype(float))
        bias += gap / (sigma2 * resample.y_scale**2)
        used, unconverged = used + 1, unconverged + int(np.sum(~converged))
    if not used:
        raise ValueError(
            f"All {resamples} resamples are degenerate: too few distinct rows to estimate σ². "
            'Use eic="fixed".'
        )
    return Eic(fits.misfit + bias / used, degenerate, unconverged)
