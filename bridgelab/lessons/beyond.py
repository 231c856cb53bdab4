"""For "Beyond the mode": the mode beside the mean, and the stored results of the posterior."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..datasets import bundled
from ..plots import BLUE, GREEN, GREY, INK, PALE, RED
from ..study import load_study
from ..widgets._drawing import caption, dot
from ..widgets._live import LiveFigure, slider
from . import _one_coefficient as one

__all__ = ["ModeAndMean", "stored"]

_N, _OLS, _SHOWN = 10, np.linspace(0, 2, 101), 40  # the left panel is for _OLS[40], which is 0.8


def stored(name: str = "trials") -> pd.DataFrame:
    """Results of benchmarks/posterior.py: trials, coverage, noise, tables or sparse."""
    folder = bundled("data") / "study" / "posterior"
    return load_study(folder) if name == "trials" else pd.read_csv(folder / f"{name}.csv")


class ModeAndMean(LiveFigure):
    """Prior, likelihood and posterior of one coefficient, and what its mode and mean do."""

    def __init__(self) -> None:
        super().__init__(
            "Mode and mean",
            (10, 3.9),
            log_lam=slider("log₁₀ λ", -0.2, -1.0, 0.6, 0.1),
            q=slider("q", 0.5, 0.25, 2.0, 0.25),
        )

    def backdrop(self) -> None:
        self._left, self._right = left, right = self.figure.subplots(1, 2, width_ratios=[3, 2])
        likelihood = np.sqrt(_N / 2 / np.pi) * np.exp(-_N / 2 * (one.BETAS - _OLS[_SHOWN]) ** 2)
        left.plot([], [], ":", color=GREEN, label="prior")
        left.plot(one.BETAS, likelihood, "--", color=GREY, label="likelihood")
        left.plot([], [], color=INK, label="posterior")
        left.set(xlim=(-0.8, 1.8), ylim=(0, 3), xlabel="β", ylabel="density", title=" ")
        left.legend(loc="upper right")
        right.plot(_OLS, _OLS, color=PALE, linewidth=1)
        right.plot([], [], "--", color=RED, label="mode")
        right.plot([], [], color=BLUE, label="mean")
        right.set(xlabel="least-squares value", ylabel="estimate", title="For other data")
        right.legend(loc="upper left")

    def frame(self) -> None:
        lam, q = 10 ** self["log_lam"], self["q"]
        densities = one.integrand(_OLS, _N, lam, q)
        densities /= np.asarray(np.trapezoid(densities, one.BETAS))[:, None]
        modes = one.mode(_OLS, lam, q)
        means = np.asarray(np.trapezoid(densities * one.BETAS, one.BETAS))
        prior = np.exp(one.log_prior(one.BETAS, _N, lam, q))
        self._left.plot(one.BETAS, np.minimum(prior, 9), ":", color=GREEN)
        self._left.plot(one.BETAS, np.minimum(densities[_SHOWN], 9), color=INK)
        for values, colour, dashes in (modes, RED, "--"), (means, BLUE, "-"):
            self._left.axvline(values[_SHOWN], color=colour, linestyle=dashes)
            self._right.plot(_OLS, values, dashes, color=colour)
            dot(self._right, _OLS[_SHOWN], values[_SHOWN], colour)
        self.mode, self.mean = modes[_SHOWN], means[_SHOWN]
        caption(self._left, f"Least squares 0.80, mode {self.mode:.2f}, mean {self.mean:.2f}")

    def describe(self) -> str:
        return (
            f"Prior, likelihood and posterior of one coefficient at log₁₀ λ = {self['log_lam']:g} "
            f"and q = {self['q']:g}: least squares 0.80, mode {self.mode:.2f}, mean "
            f"{self.mean:.2f}. Beside them, the mode and the mean against the least-squares value."
        )

    def sweep(self) -> dict[str, Sequence[Any]]:
        return {"log_lam": [k / 5 for k in range(-5, 4)], "q": [0.25, 0.5, 0.75, 1, 1.5, 2]}
