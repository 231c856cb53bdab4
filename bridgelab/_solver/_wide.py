"""What ``_score`` computes, for data with more columns than rows, in n × n matrices."""

import numpy as np

from .. import criteria
from .._inputs.checks import Array
from .._inputs.design import Design
from ..lqa import LEAST_BETA, ROUNDING


def score_wide(
    design: Design, beta: Array, strength: float, q: float, hat_share: float
) -> tuple[float, float, float, float]:
    """tr S, CV and log|H|. σ² is held for such data, so J needs no coupling term."""
    active = beta != 0
    X_A, n = design.X[:, active], design.n
    weights = np.maximum(np.abs(beta[active]), LEAST_BETA) ** (q - 2)
    diagonal = np.maximum(strength * weights, ROUNDING * n)
    if X_A.shape[1] < n:
        leverage = criteria.hat_diagonal(X_A, hat_share * diagonal)
        log_det = criteria.log_det(X_A.T @ X_A + (q - 1) * np.diag(diagonal))
    else:
        # With M = X Σ⁻¹ Xᵀ: S = M(I + M)⁻¹, and |XᵀX + cΣ| = |cΣ|·|I + M/c|.
        whitened = X_A / np.sqrt(diagonal)
        values, vectors = np.linalg.eigh(whitened @ whitened.T)
        values = np.maximum(values, 0)
        leverage = vectors**2 @ (values / (values + hat_share))
        log_det = np.inf  # for q ≤ 1, H is at best singular
        if q > 1:
            log_det = np.log((q - 1) * diagonal).sum() + np.log1p(values / (q - 1)).sum()
    leverage += design.leverage
    return leverage.sum(), criteria.cv(design.y - X_A @ beta[active], leverage), log_det, 0.0
