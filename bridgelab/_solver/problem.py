"""What both solvers take and give. Everything is in the units of ``Design``, where var(y) = 1."""

from typing import NamedTuple

import numpy as np

from ..lqa import LEAST_BETA, ROUNDING, Array

# Nearly collinear columns can need huge coefficients, whose rounding errors then blur the
# gradient by about n·Σ|βⱼ| times this.
EPSILON = 2.2e-16


class Rule(NamedTuple):
    """How one variant iterates at one q."""

    q: float
    estimate_sigma2: bool
    vanished: float  # for q ≤ 1, a coefficient below this becomes 0
    signed: bool  # ... and so does a negative one
    paper_delta: float  # stop when β moves less than this; 0 to stop at a stationary point

    @property
    def curvature(self) -> float:
        """Newton's steps replace LQA's above q = 2, except in the paper's variants."""
        return self.q - 1 if self.q > 2 and not self.paper_delta else 1.0


class Row(NamedTuple):
    """Fits, a row for each."""

    beta: Array
    sigma2: Array
    rss: Array
    converged: np.ndarray


def diagonal(beta: Array, strength: float, q: float, n: int) -> Array:
    """The diagonal of Σ, where ``strength`` is nλσ²q over the variant's divisor."""
    return np.maximum(strength * np.maximum(np.abs(beta), LEAST_BETA) ** (q - 2), ROUNDING * n)
