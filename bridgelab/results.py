"""What ``fit`` and ``select`` return."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from . import _solver
from ._inputs import checks
from ._inputs.checks import Array, listing
from ._inputs.coding import encode
from ._inputs.design import Design
from ._inputs.progress import task
from ._tuning.bootstrap import retuned_coefficients
from ._tuning.fits import Fits, Grid, fit_grid
from ._tuning.noise import like_noise
from ._tuning.search import Search, is_wide
from .criteria import CRITERIA
from .lqa import MAX_Q
from .summary import Summary, json_number

__all__ = ["Fit", "Selection"]

_BOOTSTRAP_LIMITS = (
    "The intervals are percentiles of shrunken estimates. They show how much the fit varies, "
    "lean towards 0, and need not cover the true coefficient at the stated rate. A selection "
    "frequency is no p-value, and it counts q > 1 fits, which keep every column."
)
_LIKE_NOISE = (
    "The penalised predictors explain no more of y than noise would, singly or together. Any that "
    "were kept may well be there by chance."
)
_TOO_FEW_ROWS = (
    "A resample holds only about 63% of the rows, which is too few for this many predictors. The "
    "resamples are shrunk more than the fit is, so treat these columns as a rough guide only."
)


class Fit:
    """One bridge regression, in the user's units. Made by ``fit`` and ``select``.

    Attributes
    ----------
    coef : Series if X had column names, else ndarray; shape (p,)
    scaled_coef : same type
        The change in y for one standard deviation of each column: the β of the formulas.
    intercept, sigma2, lam, q : float
    active : ndarray of int
        Positions, from 0, of the non-zero coefficients.
    names : list
        Column names, or x1, x2, ... for an array.
    df : float
        Effective degrees of freedom, tr S. The intercept is not counted.
    criteria, gbic_terms : dict of str to float
    fitted, residuals : ndarray of shape (n,)
    converged : bool
    variant : str
    """

    def __init__(self, fits: Fits, scores: dict[str, Array]) -> None:
        design, beta, index = fits.design, fits.beta, 0
        self._columns, self._coding = design.data.names, design.data.coding
        self._x_mean, self._y_mean, self._held = design.x_mean, design.y_mean, fits.grid.sigma2
        self._unpenalized, self._like_noise = design.free, like_noise(design)
        self._y_variance = 0.0 if design.constant_y else design.data.y.var()
        self.names = self._columns or [f"x{j + 1}" for j in range(design.p)]
        coef = design.coef(beta)[0]
        self.coef = self._labelled(coef, "coef")
        self.scaled_coef = self._labelled(design.scaled_coef(beta)[0], "scaled_coef")
        self.intercept = float(design.y_mean - design.x_mean @ coef)
        self.active = np.flatnonzero(coef)
        self.lam, self.q = float(fits.lam[index]), float(fits.q[index])
        self.sigma2, self.df = self._held or float(fits.sigma2[index]), float(fits.df[index])
        self.converged, self.variant = bool(fits.converged[index]), fits.grid.variant
        self.criteria = {name: float(x[index]) for name, x in scores.items()}
        self.gbic_terms = {name: float(x[index]) for name, x in fits.gbic_terms.items()}
        self.residuals = (design.y - design.X @ beta[0]) * design.y_scale
        self.fitted = design.data.y - self.residuals

    def _labelled(self, values: Array, name: str) -> Any:
        return pd.Series(values, index=self._columns, name=name) if self._columns else values

    def predict(self, X: Any) -> Array:
        """Predictions for new rows.

        A DataFrame's columns are matched by name, in any order, and others are ignored. If the
        model was fitted to the output of ``prepare``, raw rows are coded the same way first.
        """
        p = len(self.names)
        X = pd.Series(X) if isinstance(X, dict) else X
        if self._columns and isinstance(X, pd.Series) and (p > 1 or self._columns[0] in X):
            X = X.to_frame().T.infer_objects()  # one row, with the columns' names as its labels
        if self._columns and isinstance(X, pd.DataFrame):
            missing = [name for name in self._columns if name not in X.columns]
            if self._coding:
                X = encode(X, self._coding, self._columns)
            elif missing:
                raise ValueError(f"X lacks the columns {listing(missing)}. Add or rename them.")
            X = X[self._columns]
        values, _ = checks.predictors(X)
        if np.ndim(X) == 1 and p > 1:
            values = values.T
        if values.shape[1] != p:
            raise ValueError(
                f"X has {values.shape[1]} columns and the model has {p}. Pass the same predictors."
            )
        return self._y_mean + (values - self._x_mean) @ np.asarray(self.coef)

    def summary(self) -> Summary:
        """The tuning values, the criteria and a table of the coefficients."""
        n, p = len(self.residuals), len(self.names)
        held = " (held fixed)" if self._held else ""
        total = self._y_variance
        explained = f", R² = {1 - np.mean(self.residuals**2) / total:.3f}" if total > 0 else ""
        lines = [
            f"Bridge regression, λ = {self.lam:.4g}, q = {self.q:g} ({self.variant})",
            f"{n} rows, {len(self.active)} of {p} predictors in use, "
            f"{self.df:.2f} degrees of freedom",
            f"intercept = {self.intercept:.6g}, σ² = {self.sigma2:.5g}{held}{explained}",
            ", ".join(f"{name} = {value:.5g}" for name, value in self.criteria.items()),
        ]
        notes = ["per SD: the change in y for one standard deviation of that predictor."]
        if self._unpenalized.size:
            notes.append(f"Not penalised: {listing([self.names[j] for j in self._unpenalized])}.")
        if self._like_noise:
            notes.append(_LIKE_NOISE)
        if not self.converged:
            notes.append("The iteration did not converge.")
        if self.variant != "corrected":
            notes.append("This variant is for reproducing the paper, not for analysis.")
        columns = {"coefficient": np.asarray(self.coef), "per SD": np.asarray(self.scaled_coef)}
        return Summary(lines, pd.DataFrame(columns, index=self.names), notes)

    def to_dict(self) -> dict[str, Any]:
        """The fit as data that ``json.dumps`` accepts. An infinite criterion becomes None."""
        names = [str(name) for name in self.names]
        return {
            "lam": self.lam,
            "q": self.q,
            "variant": self.variant,
            "n": len(self.residuals),
            "intercept": self.intercept,
            "coef": dict(zip(names, np.asarray(self.coef).tolist(), strict=True)),
            "active": [names[j] for j in self.active],
            "sigma2": self.sigma2,
            "df": self.df,
            "converged": self.converged,
            "criteria": {name: json_number(value) for name, value in self.criteria.items()},
        }

    def __repr__(self) -> str:
        size = f"{len(self.active)} of {len(self.names)} predictors"
        return f"Fit(lam={self.lam:.4g}, q={self.q:g}, {size})"

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()


class Selection:
    """A grid of fits and the choice among them. Made by ``select``.

    Attributes
    ----------
    best : Fit
    criterion : str
        The criterion that chose ``best``.
    criteria : list of str
        Every criterion that was computed, and so is open to ``by``.
    degenerate_resamples : int or None
        How many of EIC's resamples least squares could fit exactly; None without EIC.
    """

    def __init__(self, found: Search) -> None:
        self._found = found
        self.criterion, self.criteria = found.criterion, found.criteria
        self.degenerate_resamples = found.degenerate
        self.best = self.by(self.criterion)

    def by(self, criterion: str) -> Fit:
        """The fit that another criterion chooses from the same grid."""
        with task("select"):
            point = self._found.point(self._found.index(criterion))
        return Fit(point.fits, point.scores)

    def at(self, lam: float, q: float) -> Fit:
        """The fit at any (λ, q), on or off the grid, with the same data and options."""
        fits = self._found.fits
        return fit_point(fits.design, lam, q, fits.grid.variant, fits.grid.sigma2)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each (λ, q), sorted by q and then λ, and a column for each criterion."""
        found, fits = self._found, self._found.fits
        extra = {"KFold_se": fits.criteria["KFold_se"]} if "KFold" in self.criteria else {}
        with task("CV"):
            scores = found.scores
        facts = ("n_active", "df", "sigma2", "converged")
        return pd.DataFrame(
            {"lam": fits.lam, "q": fits.q, **scores, **extra}
            | {name: getattr(fits, name) for name in facts}
        )

    @cached_property
    def coefs(self) -> pd.DataFrame:
        """The coefficients of each row of ``table``, in the user's units."""
        fits = self._found.fits
        return pd.DataFrame(fits.design.coef(fits.beta), columns=self.best.names)

    @cached_property
    def scaled_coefs(self) -> pd.DataFrame:
        """The same, per standard deviation of each predictor."""
        fits = self._found.fits
        return pd.DataFrame(fits.design.scaled_coef(fits.beta), columns=self.best.names)

    @cached_property
    def gbic_terms(self) -> pd.DataFrame:
        """The five terms of GBIC for each row of ``table``."""
        return pd.DataFrame(self._found.fits.gbic_terms)

    def bootstrap(self, resamples: int = 200, *, seed: int = 0) -> pd.DataFrame:
        """Coefficients for each bootstrap resample, with λ and q chosen anew in each."""
        checks.whole_number(seed, "seed", 0)
        count = checks.whole_number(resamples, "The number of resamples", 2)
        checks.within_memory(count * len(self.best.names), "The resamples", "Use fewer.")
        with task("bootstrap"):
            draws = retuned_coefficients(self._found, count, seed)
        return pd.DataFrame(draws, columns=self.best.names)

    def summary(self, *, bootstrap: int = 0, level: float = 0.95, seed: int = 0) -> Summary:
        """The summary of ``best``.

        With ``bootstrap`` resamples it adds how often each predictor was selected, and
        percentile intervals at the given ``level``.
        """
        plain = self.best.summary()
        one_se = self._found.options.one_se and self.criterion == "KFold"
        rule = " with the one-standard-error rule" if one_se else ""
        chosen = f"Chosen by {self.criterion}{rule} from {len(self._found.fits.lam)} fits"
        lines, table, notes = [*plain.lines, chosen], plain.table, plain.notes
        if bootstrap:
            tail = (1 - checks.positive_number(level, "level", 1)) / 2
            draws = self.bootstrap(bootstrap, seed=seed)
            table = table.assign(
                selected=(draws != 0).mean(),
                lower=draws.quantile(tail),
                upper=draws.quantile(1 - tail),
            )
            notes = [
                *notes,
                f"selected, lower, upper: the share of {bootstrap} bootstrap resamples that kept "
                f"the predictor, and the middle {level:.0%} of its coefficients. λ and q were "
                "chosen anew in each.",
                _BOOTSTRAP_LIMITS,
            ]
            design = self._found.fits.design
            notes += [_TOO_FEW_ROWS] if is_wide(design, 0.63 * design.n) else []
        return Summary(lines, table, notes)

    def __repr__(self) -> str:
        return f"Selection({self.criterion} chose {self.best!r})"

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()


def fit_point(design: Design, lam: float, q: float, variant: str, sigma2: float | None) -> Fit:
    lam, q = checks.positive_number(lam, "lam"), checks.positive_number(q, "q", MAX_Q)
    with _solver.threads_for(design):
        fits = fit_grid(design, Grid(np.array([lam]), np.array([q]), variant, sigma2))
    return Fit(fits, {name: fits.criteria.get(name, fits.cv) for name in CRITERIA})
