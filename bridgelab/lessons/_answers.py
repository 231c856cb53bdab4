"""The code exercises: test inputs, right answers, and the mistakes that readers tend to make."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .._inputs.checks import Array
from .._inputs.design import standardize
from ..datasets import simulate
from ..lqa import lqa


@dataclass(frozen=True)
class Exercise:
    cases: list[tuple[Any, ...]]
    answer: Callable[..., Any]
    hint: str
    mistakes: dict[str, Callable[..., Any]] = field(default_factory=dict)


def _ridge(X: Array, y: Array, diagonal: Any) -> Array:
    return np.linalg.solve(X.T @ X + diagonal * np.eye(X.shape[1]), X.T @ y)


def _leave_one_out(X: Array, y: Array, alpha: float) -> float:
    fits = (_ridge(np.delete(X, i, 0), np.delete(y, i), alpha) for i in range(len(y)))
    return float(np.mean([(y[i] - X[i] @ beta) ** 2 for i, beta in enumerate(fits)]))


def _log_prior(beta: Array, n: int, lam: float, q: float) -> float:
    return float(stats.gennorm.logpdf(beta, q, scale=(2 / (n * lam)) ** (1 / q)).sum())


def _laplace(peak: float, curvature: Array) -> float:
    centre = np.zeros(len(curvature))
    return peak - stats.multivariate_normal.logpdf(centre, cov=np.linalg.inv(curvature))


@cache
def exercises() -> dict[str, Exercise]:
    X, y = standardize(*simulate(1, seed=1)[:2])
    start, (a, b) = _ridge(X, y, 1), (y + X[:, 0], y - X[:, 1])
    table = pd.DataFrame({"GBIC": [612, 601.5, 600, 604, 601], "n_active": [2, 6, 9, 4, 11]})
    draws = np.array([[0, -2, 1], [0, -1, 0], [3, -2, 0], [0, 0, 2.0]])
    return {
        "smallest_within": Exercise(
            [(table, 2), (table, 5), (table, 0.5)],
            lambda t, margin: t["n_active"][t["GBIC"] <= t["GBIC"].min() + margin].min(),
            "Keep the rows whose GBIC is at most the minimum plus the margin.",
            {"That is the size of the best model. Look at all the close ones.": lambda t, m: 9},
        ),
        "soft_threshold": Exercise(
            [(np.array([-3, -0.5, 0, 0.8, 2]), 1.0), (np.array([-3, 0.2, 4]), 2.5)],
            lambda z, t: z - np.clip(z, -t, t),
            "Move each z towards 0 by t, but never past 0.",
            {
                "That is hard thresholding. The survivors shrink too.": lambda z, t: (
                    z * (abs(z) > t)
                ),
                "Negative values of z should survive too.": lambda z, t: np.maximum(z - t, 0),
            },
        ),
        "ridge_estimate": Exercise(
            [(X, y, 0.1, 9.0), (X, y, 2.0, 0.5)],
            lambda X, y, lam, sigma2: _ridge(X, y, len(y) * lam * sigma2),
            "The derivative of tβ² is 2tβ, and t = λσ²/2.",
            {
                "The penalty needs its factor n.": lambda X, y, lam, s: _ridge(X, y, lam * s),
                "The penalty needs its factor σ².": lambda X, y, lam, s: _ridge(X, y, len(y) * lam),
            },
        ),
        "lqa_held": Exercise(
            [(X, y, 0.05, 1.5, 9.0), (X, y, 0.1, 0.5, 4.0)],
            lambda X, y, lam, q, sigma2: lqa(X, y, lam, q, sigma2=sigma2).beta[-1],
            "Start from the ridge estimate, solve on the active set only, and take 500 steps.",
            {
                "You solved the problem at λ/2. Divide Σ by 2, not by 4.": (
                    lambda X, y, lam, q, s: lqa(X, y, lam / 2, q, sigma2=s).beta[-1]
                ),
                "You solved the problem at 2λ. Σ needs its division by 2.": (
                    lambda X, y, lam, q, s: lqa(X, y, 2 * lam, q, sigma2=s).beta[-1]
                ),
                "σ² is held here, so leave out its update.": (
                    lambda X, y, lam, q, s: lqa(X, y, lam, q).beta[-1]
                ),
            },
        ),
        "newton_step": Exercise(
            [(1.5, 2.0, 1.0, 4.0), (-0.5, 2.0, 3.0, 3.0)],
            lambda b, z, t, q: (
                (z + (q - 2) * t * q * abs(b) ** (q - 2) * b)
                / (1 + (q - 1) * t * q * abs(b) ** (q - 2))
            ),
            "Return β − c′(β)/c″(β), where c′(β) = β − z + tq|β|^(q−2)·β.",
            {
                "That is LQA's step. Use the cost's own second derivative.": (
                    lambda b, z, t, q: z / (1 + t * q * abs(b) ** (q - 2))
                )
            },
        ),
        "log_prior": Exercise(
            [(start, 20, 0.1, 0.7), (start[:3], 50, 0.01, 2.0)],
            _log_prior,
            "Each coefficient adds log C − (nλ/2)|β|^q. Use the n that is passed in.",
            {
                "The normalising constant is missing.": (
                    lambda beta, n, lam, q: -n * lam / 2 * np.sum(np.abs(beta) ** q)
                ),
                "Every coefficient brings its own log C.": lambda beta, n, lam, q: (
                    _log_prior(beta, n, lam, q) - _log_prior(0 * beta[1:], n, lam, q)
                ),
            },
        ),
        "laplace_log_integral": Exercise(
            [(-3.0, np.array([[4.0, 1], [1, 2]])), (1.5, X.T @ X)],
            _laplace,
            "The integral is exp(peak)·(2π)^(d/2) / √|H|.",
            {
                "The determinant enters under a square root.": (
                    lambda peak, H: _laplace(peak, H) - np.linalg.slogdet(H)[1] / 2
                )
            },
        ),
        "degrees_of_freedom": Exercise(
            [(X, np.arange(1.0, 11)), (X[:, :3], np.array([0, 50, 1e6]))],
            lambda X, diagonal: np.trace(X @ _ridge(X, np.eye(len(X)), diagonal)),
            "Take the trace of X(XᵀX + Σ)⁻¹Xᵀ; np.diag turns a vector into Σ.",
            {"That counts the columns. Shrinking makes each cost less.": lambda X, d: X.shape[1]},
        ),
        "ridge_leave_one_out": Exercise(
            [(X, y, 2.0), (X[:, :4], y, 30.0)],
            _leave_one_out,
            "Divide each residual by 1 − sᵢᵢ before squaring.",
            {
                "That is the sum. Return the mean.": lambda X, y, a: (
                    len(y) * _leave_one_out(X, y, a)
                ),
                "That is the training error. Each row must be predicted without itself.": (
                    lambda X, y, alpha: np.mean((y - X @ _ridge(X, y, alpha)) ** 2)
                ),
            },
        ),
        "paired_standard_error": Exercise(
            [(a, b), (a[:5], b[:5])],
            lambda a, b: stats.sem(a - b),
            "Take the standard deviation of the differences, over the root of their number.",
            {
                "That treats the two as independent. Subtract first.": (
                    lambda a, b: np.hypot(stats.sem(a), stats.sem(b))
                ),
                "Nearly: use ddof=1.": lambda a, b: stats.sem(a - b, ddof=0),
            },
        ),
        "variance_inflation": Exercise(
            [(X,), (X[:, :3],)],
            lambda X: np.diag(np.linalg.inv(np.corrcoef(X.T))),
            "Regress each column on the others, and return 1/(1 − R²) for each.",
            {
                "Those are the R² values. Return 1/(1 − R²).": (
                    lambda X: 1 - 1 / np.diag(np.linalg.inv(np.corrcoef(X.T)))
                )
            },
        ),
        "selection_frequency": Exercise(
            [(draws,)],
            lambda draws: np.count_nonzero(draws, axis=0) / len(draws),
            "Average over resamples (axis 0) whether each coefficient differs from 0.",
            {"A negative coefficient is selected too.": lambda draws: (draws > 0).mean(axis=0)},
        ),
        "flip_error": Exercise(
            [
                (lambda X, y: np.maximum(_ridge(X, y, 1), 0), X, y, 1),
                (lambda X, y: _ridge(X, y, 1), X, y, 2),
            ],
            lambda solver, X, y, j: np.abs(
                X @ solver(X, y) - (Z := X * np.where(np.arange(10) == j, -1, 1)) @ solver(Z, y)
            ).max(),
            "Negate column j in a copy of X, refit, and predict from that same copy.",
        ),
    }
