"""Fit a whole grid with the kernel, and score it with the formulas of ``criteria.py``."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri

from .. import _solver, criteria
from .._inputs.checks import Array
from .._inputs.design import Design
from ..lqa import LEAST_SIGMA2

# Beyond this λ, in the solver's units, the coefficients for q > 1 rest on the guards
# against underflow while the prior constant goes on falling, and GBIC would be far too low.
_MOST_UNIT_LAM = 1e50


@dataclass(frozen=True)
class Grid:
    """What to fit: ``lams[k]`` goes with ``qs[k]``. ``sigma2`` is held, in the user's units."""

    qs: Array
    lams: list[Array]
    variant: str
    sigma2: float | None

    def solve(self, design: Design, sigma2: Array | None = None) -> Iterator[_solver.Row]:
        """The fits for each q. ``sigma2`` holds σ² at a value of its own for each point."""
        first = 0
        for q, lams in zip(self.qs, self.lams, strict=True):
            held = self.sigma2 if sigma2 is None else sigma2[first : first + len(lams)]
            yield _solver.solve(
                design, lams, q, self.variant, None if held is None else held / design.y_scale**2
            )
            first += len(lams)


@dataclass(frozen=True)
class Fits:
    """An entry for each grid point. ``beta`` is in the solver's units, the rest in the user's."""

    design: Design
    grid: Grid
    lam: Array
    q: Array
    beta: Array
    sigma2: Array
    rss: Array
    converged: np.ndarray
    n_active: np.ndarray
    df: Array
    misfit: Array
    gbic_terms: dict[str, Array]
    criteria: dict[str, Array]


def fit_grid(design: Design, grid: Grid) -> Fits:
    rows = list(grid.solve(design))
    scores = [
        _solver.score(design, row, lams, q, grid.variant)
        for row, lams, q in zip(rows, grid.lams, grid.qs, strict=True)
    ]
    beta, unit_sigma2, unit_rss, converged = map(np.concatenate, zip(*rows, strict=True))
    df, unit_cv, log_det_h, coupling = np.concatenate(scores).T
    lam, q = np.concatenate(grid.lams), np.repeat(grid.qs, [len(lams) for lams in grid.lams])
    n, scale, size = design.n, design.y_scale, np.count_nonzero(beta, axis=1)
    sigma2, rss = unit_sigma2 * scale**2, unit_rss * scale**2

    # |J| by blocks: the unpenalised columns, H, and the Schur complement that σ² adds.
    n_active = dimension = size + design.free_rank
    log_det_j = design.free_log_det + log_det_h
    log_det_j[(size > 0) & (_solver.unit_lams(design, lam, q) > _MOST_UNIT_LAM)] = np.inf
    if grid.sigma2 is None:
        schur = (n / 2 - coupling / unit_sigma2) / sigma2
        log_det_j += np.log(schur, out=np.full(len(lam), np.inf), where=schur > 0)
        dimension = dimension + 1
    misfit = criteria.deviance(rss, sigma2, n)
    terms = criteria.gbic_terms(
        misfit=misfit,
        dimension=dimension,
        log_det_j=log_det_j - dimension * np.log(n * sigma2),
        size=size,
        power_sum=np.sum(np.abs(beta * scale) ** q[:, None], axis=1),
        lam=lam,
        q=q,
        n=n,
    )
    values = {
        "GBIC": np.sum(list(terms.values()), axis=0),
        "mAIC": criteria.maic(misfit, df),
        "mBIC": criteria.mbic(misfit, df, n),
        "AICc": criteria.aicc(misfit, df, n),
        "CV": unit_cv * scale**2,
        "GCV": criteria.gcv(rss, df, n),
    }
    return Fits(
        design, grid, lam, q, beta, sigma2, rss, converged, n_active, df, misfit, terms, values
    )


def noise_variance(design: Design) -> float:
    """σ² for data too wide to estimate it by likelihood: the smaller of two cautious estimates.

    The scaled lasso (Sun and Zhang, 2012) solves σ² = RSS/n for the lasso with threshold
    σ√(2n log p). It needs no random folds, but is far too large when many effects are real.
    Where least squares leaves residuals, their 90% upper confidence limit covers that case.
    """
    threshold = np.sqrt(2 * np.log(max(design.size, 2)) / design.n)
    sigma2 = 1.0
    for _ in range(200):
        lam = 2 * threshold / np.sqrt(sigma2) / design.y_scale
        rss = _solver.solve(design, np.array([lam]), 1.0, "corrected", sigma2).rss[0]
        previous, sigma2 = sigma2, max(float(rss) / design.n, LEAST_SIGMA2)
        if abs(sigma2 - previous) <= 1e-9 * previous:
            break
    if (spare := design.n - 1 - design.size) > 0:
        rss = design.reduced(1).rest
        sigma2 = min(sigma2, max(rss / chdtri(spare, 0.9), LEAST_SIGMA2))
    return sigma2 * design.y_scale**2
