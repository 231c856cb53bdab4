"""Which (λ, q) to try: the paper's grids, and a default that follows the data."""

from typing import Any

import numpy as np

from .._inputs.checks import Array
from .._inputs.design import Design
from ..lqa import LEAST_SIGMA2

__all__ = ["PAPER_LAMS", "PAPER_QS", "POLLUTION_QS"]


def _read_only(values: Any) -> Array:
    array = np.array(values, dtype=float)
    array.flags.writeable = False
    return array


PAPER_LAMS = _read_only(10 ** ((30 - np.arange(1, 101)) / 10))
PAPER_QS = _read_only([0.1, 0.4, 0.7, 1, 1.3, 1.7, 2, 2.3, 2.7])
POLLUTION_QS = _read_only([0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 1, 1.3, 1.7, 2])

# Above q = 2, GBIC falls without limit as λ grows, and can prefer a nearly empty fit to real
# effects. So the default stops at 2, as the paper does for real data.
DEFAULT_QS = PAPER_QS[PAPER_QS <= 2]
# Wide data costs far more a point and is refitted in every fold, so it gets a coarser grid.
WIDE_QS = _read_only([0.4, 0.7, 1, 1.3, 1.7, 2])
LAM_COUNT, WIDE_LAM_COUNT = 100, 48
_NEARLY_NOTHING = 0.005  # the share of y's variance that a nearly empty fit explains


def default_lams(design: Design, q: float, sigma2: float | None, wide: bool) -> Array:
    """Evenly spaced log λ from nearly least squares to nearly empty, in the user's units.

    The ends are worked out where y has variance 1 and then multiplied by sd(y)^−q, so the fits
    on the grid do not depend on units. ``sigma2`` is the held σ² on that scale, if any.
    """
    problem, n = design.reduced(q), design.n
    correlations = np.abs(problem.Xty) / n
    if not correlations.size or correlations.max() < 1e-12:
        return np.geomspace(1e-3, 1e3, LAM_COUNT) / design.y_scale**q

    # With t = λσ²q/2, a stationary point has t·Σ|βⱼ|^q ≤ βᵀXᵀy/n. Hölder's inequality turns
    # that into a t beyond which (nearly) nothing is explained.
    largest = correlations.max()
    if q > 1:
        dual = q / (q - 1)
        norm = largest * np.sum((correlations / largest) ** dual) ** (1 / dual)
        top = norm**q / _NEARLY_NOTHING ** (q - 1)
    else:
        top = largest if q == 1 and sigma2 else 1.0
    # An estimated σ² is small near least squares, which weakens the penalty there.
    noise = max(problem.rest / n, LEAST_SIGMA2)
    high = 1.05 * 2 * top / (q * (sigma2 or np.sqrt(noise)))
    if wide and sigma2:  # stop short of least squares where that would interpolate
        depth = 1e-4 if design.size >= n - 1 else 1e-6
        low = high * depth * min(1.0, np.sqrt(sigma2)) * 0.05 ** max(q - 1, 0)
    else:
        # GBIC is least near nλq·mean|βⱼ|^q = 2. Start with a prior 1,000 times weaker.
        low = 1e-3 * 2 / (n * q * max(np.abs(problem.start).max(), 1.0) ** q * max(sigma2 or 1, 1))
    count = WIDE_LAM_COUNT if wide else LAM_COUNT
    return np.geomspace(min(low, high * 1e-3), high, count) / design.y_scale**q
