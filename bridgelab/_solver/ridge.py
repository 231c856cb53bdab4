"""Ridge regression with a weight for each coefficient, by LAPACK."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg.blas import dsyrk, dtrsm, dtrsv
from scipy.linalg.lapack import dpotrf, dtrtri

from ..lqa import ROUNDING, Array

_BLOCK = 2**14  # numbers scaled at a time, so that they stay in the cache
_MOST_DRIFT = 0.4  # of the weights; beyond it conjugate gradients seldom repay their cost
_GAIN = 1e-7  # they stop when the squared error has fallen to this share of the last answer's


class Columns:
    """The least-squares problem ‖z − Rβ‖², with a row of ``Rt`` for each coefficient."""

    def __init__(self, Rt: Array, z: Array) -> None:
        self.Rt, self.z, self.wide = Rt, z, len(Rt) > len(z)

    @cached_property
    def gram(self) -> Array:
        return self.Rt @ self.Rt.T

    @cached_property
    def Xty(self) -> Array:
        return self.Rt @ self.z

    def only(self, kept: np.ndarray) -> "Columns":
        """The problem in the coefficients at these positions alone."""
        if len(kept) == len(self.Rt):
            return self
        fewer = Columns(self.Rt.take(kept, axis=0), self.z)
        if "gram" in vars(self):  # by blocks, since a copy of whole rows would double the memory
            fewer.gram = np.empty((len(kept),) * 2)
            for first in range(0, len(kept), 64):
                block = self.gram[kept[first : first + 64]]
                block.take(kept, axis=1, out=fewer.gram[first : first + 64], mode="clip")
        return fewer

    def residuals(self, beta: Array) -> Array:
        return self.z - beta @ self.Rt


class Ridge:
    """RᵀR + W, factorised. With more columns than rows it works on I + RW⁻¹Rᵀ, the smaller.

    A matrix that only rounding makes indefinite is nudged until it factorises, unless ``strict``:
    then ``definite`` tells, and W may be negative if there are no more columns than rows.
    """

    def __init__(self, columns: Columns, weights: Array, strict: bool = False) -> None:
        self.columns, self.weights, nudge = columns, weights, 0.0
        while True:
            matrix = self._dual() if columns.wide else columns.gram.T.copy("F")
            entries = matrix.ravel("K")[:: len(matrix) + 1]
            entries += 1.0 if columns.wide else weights
            self.entries = entries.copy()
            if nudge:
                entries *= 1 + nudge
            self.factor, failed = dpotrf(matrix, lower=1, clean=0, overwrite_a=1)
            self.definite, nudge = not failed, max(10 * nudge, ROUNDING / 100)
            if self.definite or strict:
                return
            if nudge > 1:
                raise np.linalg.LinAlgError("The penalty overflowed. Use less extreme values of λ.")

    def _dual(self) -> Array:
        Rt, spread = self.columns.Rt, self.weights[:, None] ** -0.5
        matrix, step = np.zeros((Rt.shape[1],) * 2, order="F"), max(_BLOCK // Rt.shape[1], 200)
        for first in range(0, len(Rt), step):
            block = Rt[first : first + step] * spread[first : first + step]
            matrix = dsyrk(1.0, block.T, 1.0, matrix, lower=1, overwrite_c=1)
        return matrix

    def divide(self, vector: Array) -> Array:
        """The factorised matrix's inverse, times a vector."""
        if not len(vector):
            return vector
        return dtrsv(self.factor, dtrsv(self.factor, vector, lower=1), lower=1, trans=1)

    def log_det(self) -> float:
        """log|RᵀR + W|."""
        own = 2 * np.log(self.factor.diagonal()).sum()
        return float(own + np.log(self.weights).sum() if self.columns.wide else own)

    def inverse_diagonal(self) -> Array:
        """The diagonal of the factorised matrix's inverse. It uses up the factor."""
        inverse = self.factor
        if len(inverse):
            inverse = dtrtri(inverse, lower=1, overwrite_c=1)[0]
        inverse[~np.tri(len(inverse), dtype=bool)] = 0
        del self.factor
        return np.einsum("ij,ij->j", inverse, inverse)

    def leverage(self, rows: Array) -> Array:
        """xᵀ(RᵀR + W)⁻¹x for each row x, if there are no more columns than rows in R."""
        solved = dtrsm(1.0, self.factor, rows.T, lower=1) if rows.size else rows.T
        return np.einsum("ij,ij->j", solved, solved)


class Steps:
    """Ridge regressions whose weights change a little from each to the next.

    An old factorisation then makes conjugate gradients converge in a few cheap steps. Once they
    cost a good part of a new one, it is renewed.
    """

    def __init__(self, columns: Columns) -> None:
        self.columns = columns
        self.weights = self.answer = np.empty(0)
        self.ridge: Ridge | None = None
        # How many such steps a factorisation costs, by measurement.
        self.budget = len(columns.Rt) // (250 if columns.wide else 40)
        self.reusing = False
        self.residual = self.answer  # what conjugate gradients left of the equations

    def solve(self, weights: Array, centre: Array | None = None) -> Array:
        """The β that minimises ‖z − Rβ‖² + Σ wⱼ(βⱼ − centreⱼ)²."""
        columns = self.columns
        if columns.wide:
            target = columns.z if centre is None else columns.residuals(centre)
        else:
            target = columns.Xty if centre is None else columns.Xty + weights * centre
        old = self.ridge if self.budget > 2 else None
        self.reusing = old is not None and self._improve(old, weights, target)
        if not self.reusing:
            old = self.ridge = None  # frees its memory first
            self.ridge = Ridge(columns, weights)
            self.answer = self.ridge.divide(target)
        self.weights = weights
        if not columns.wide:
            return self.answer.copy()
        return columns.Rt @ self.answer / weights + (0.0 if centre is None else centre)

    def missed(self) -> Array | float:
        """Xᵀr − W(β − centre) at the last answer, which an exact step makes 0."""
        if not self.reusing:
            return 0.0
        return self.columns.Rt @ self.residual if self.columns.wide else self.residual

    def _improve(self, ridge: Ridge, weights: Array, target: Array) -> bool:
        """Move ``answer`` to the new one, unless a new factorisation would be quicker."""
        Rt, wide = self.columns.Rt, self.columns.wide
        if wide:
            scale: Any = 1.0
            old, new = 1 / ridge.weights, 1 / weights
            drift = np.abs(new / new.sum() - old / old.sum()).sum()
        else:  # scaling the old factors to the new diagonal takes care of vanishing coefficients
            lengths = self.columns.gram.diagonal()
            scale = np.sqrt(ridge.entries / (lengths + weights))
            shrunk = (lengths + self.weights) / (lengths + weights)
            drift = np.sum(np.abs(scale - 1) * (ridge.entries < 10 * ridge.entries.min())) / 50
        if drift > _MOST_DRIFT:
            return False

        def times(x: Array) -> Array:
            return x + (Rt @ x * new) @ Rt if wide else self.columns.gram @ x + weights * x

        x = self.answer if wide else self.answer * np.minimum(shrunk, 1)
        residual = target - times(x)
        direction = scale * ridge.divide(scale * residual)
        first = size = residual @ direction
        for step in range(self.budget):
            if size <= _GAIN * first:
                self.answer, self.residual = x, residual
                self.ridge = ridge if step <= self.budget // 2 else None
                return True
            image = times(direction)
            length = size / (direction @ image)
            x, residual = x + length * direction, residual - length * image
            smoothed = scale * ridge.divide(scale * residual)
            before, size = size, residual @ smoothed
            direction = smoothed + size / before * direction
        return False
