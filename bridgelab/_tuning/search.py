"""The work behind ``select``, without its warnings, so that studies and widgets can repeat it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._inputs import checks
from .._inputs.checks import Array
from .._inputs.design import Design
from ..criteria import CRITERIA
from ..lqa import MAX_Q, VARIANTS
from . import eic, grids
from .fits import Fits, Grid, fit_grid, noise_variance
from .kfold import fold_scores, make_splits

ALL_CRITERIA = (*CRITERIA, "EIC", "KFold")

# As shares of the n − 1 degrees of freedom that centring leaves; see docs/performance.md.
CROWDED = 0.75  # with more columns than this, an estimated σ² is too apt to collapse
SATURATED, SATURATED_HELD_OUT = 0.9, 0.95  # a fit that uses more is treated as interpolating


@dataclass(frozen=True)
class Options:
    """The arguments of ``select``."""

    criterion: str = "auto"
    lams: Any = None
    qs: Any = None
    variant: str = "corrected"
    also: Any = ()
    sigma2: float | None = None
    folds: Any = None
    one_se: bool = False
    resamples: int = 100
    eic: str = "fixed"
    seed: Any = 0

    def checked(self) -> "Options":
        also = (self.also,) if isinstance(self.also, str) else tuple(self.also or ())
        checks.one_of(self.criterion, ("auto", *ALL_CRITERIA), "criterion")
        for name in also:
            checks.one_of(name, ALL_CRITERIA, "criterion")
        checks.one_of(self.variant, VARIANTS, "variant")
        checks.one_of(self.eic, eic.EIC_FORMS, "form of EIC")
        checks.whole_number(self.resamples, "resamples", 1)
        if np.isscalar(self.seed):
            checks.whole_number(self.seed, "seed", 0)
        return replace(
            self,
            also=also,
            lams=None if self.lams is None else checks.positive_values(self.lams, "lam"),
            qs=None if self.qs is None else checks.positive_values(self.qs, "q", MAX_Q),
            sigma2=None if self.sigma2 is None else checks.positive_number(self.sigma2, "sigma2"),
        )


@dataclass(frozen=True)
class Search:
    """A scored grid. ``scores`` is +∞ at fits that may not be chosen."""

    fits: Fits
    options: Options
    criterion: str
    scores: dict[str, Array]
    standard_error: Array | None
    degenerate: int | None
    unconverged: int
    wide: bool

    def index(self, criterion: str) -> int:
        """Where on the grid a criterion's choice lies."""
        if checks.one_of(criterion, ALL_CRITERIA, "criterion") not in self.scores:
            raise ValueError(
                f"{criterion} needs refits and was not computed. "
                f'Pass also=["{criterion}"] or criterion="{criterion}" to select.'
            )
        values = self.scores[criterion]
        best = int(np.argmin(values))
        if not np.isfinite(values[best]):
            raise ValueError(
                f"{criterion} is infinite at every grid point: each fit interpolates the data or "
                "is no maximum. Add larger values to lams, or use the default grid."
            )
        if criterion == "KFold" and self.options.one_se and self.standard_error is not None:
            close = values <= values[best] + self.standard_error[best]
            best = int(np.flatnonzero(close & (self.fits.q == self.fits.q[best]))[-1])
        return best

    def edge(self, index: int) -> str | None:
        """Which end of the λ grid the choice lies on, if going further could change the fit."""
        fits, design = self.fits, self.fits.design
        row = np.flatnonzero(fits.q == fits.q[index])
        if len(row) == 1 or not design.y.any():
            return None
        if index == row[0] and fits.df[index] < 0.995 * min(design.size, design.n - 1):
            exact = fits.sigma2[index] < 1e-12 * design.y_scale**2
            # The default grid starts at nearly least squares, unless the data are wide.
            return None if exact or (self.options.lams is None and not self.wide) else "smallest"
        if index == row[-1] and np.mean((design.X @ fits.beta[index]) ** 2) > 1e-3:
            return "largest"
        return None


def is_wide(design: Design, rows: float) -> bool:
    return design.size > CROWDED * (rows - 1)


def search(design: Design, options: Options, distinct_rows: int | None = None) -> Search:
    """``options`` must have been checked. ``distinct_rows`` matters for bootstrap resamples."""
    rows = distinct_rows or design.n
    wide = is_wide(design, rows)
    criterion = options.criterion
    if criterion == "auto":
        criterion = "KFold" if wide else "GBIC"
    wanted = {criterion, *options.also}
    splits = make_splits(options.folds, design.data, options.seed) if "KFold" in wanted else []
    sigma2 = options.sigma2 or (noise_variance(design) if wide else None)

    qs = options.qs if options.qs is not None else grids.WIDE_QS if wide else grids.DEFAULT_QS
    points = len(qs) * (grids.LAM_COUNT if options.lams is None else len(options.lams))
    what = f"{points:,} fits of {design.p:,} coefficients"
    numbers = points * (4 * design.p + 60)  # working copies of β, the criteria and their terms
    checks.within_memory(numbers, what, "Use fewer values in lams or qs.")
    unit_sigma2 = sigma2 and sigma2 / design.y_scale**2
    lams = [
        grids.default_lams(design, q, unit_sigma2, wide) if options.lams is None else options.lams
        for q in qs
    ]
    fits = fit_grid(design, Grid(qs, lams, options.variant, sigma2))

    scores, unconverged = dict(fits.criteria), int(np.sum(~fits.converged))
    standard_error = degenerate = None
    if "EIC" in wanted:
        scores["EIC"], degenerate, failed = eic.eic(
            fits, options.eic, options.resamples, options.seed
        )
        unconverged += failed
    if splits:
        scores["KFold"], standard_error, failed = fold_scores(fits, splits)
        unconverged += failed
    for name, values in scores.items():
        scores[name] = np.where(_interpolating(fits, rows, name == "KFold"), np.inf, values)
    return Search(fits, options, criterion, scores, standard_error, degenerate, unconverged, wide)


def _interpolating(fits: Fits, rows: int, held_out: bool) -> np.ndarray:
    """Held-out rows expose overfitting, so K-fold CV may go closer than the other criteria."""
    design, used = fits.design, np.where(fits.q <= 1, fits.n_active, fits.df)
    barred = used > (SATURATED_HELD_OUT if held_out else SATURATED) * (rows - 1)
    if design.size >= rows - 1:
        # Given a choice of many columns, far fewer than n − 1 of them can absorb all the noise.
        absorbed = (used > (rows - 1) / 2) & (fits.rss / design.n < 0.01 * fits.sigma2)
        barred |= absorbed & (fits.q <= 1) if held_out else absorbed
    return barred & (used > design.free_rank + 0.5)
