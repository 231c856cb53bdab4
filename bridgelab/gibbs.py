"""The sampler behind ``posterior``, written to be read beside ``lqa.py``.

The columns of X and y have mean 0 and variance 1, and y = X(θ + δ) + ε with ε ~ N(0, σ²I).

- Each θⱼ has the bridge prior, ∝ exp(−(nλ/2)|θⱼ|^q), whose standard deviation is τ. For q ≤ 2
  that is a mixture of normals N(0, τ²sⱼ) over a scale sⱼ (Polson, Scott and Windle, 2014).
- δ ~ N(0, ωK), with K ∝ (XᵀX)^a, is the shared part. It is this project's addition, and lets
  correlated columns have like effects.

Given the scales, β = θ + δ is a ridge regression with a weight for each coefficient. LQA computes
those weights from β, and the sampler draws them. Every array has a first axis of chains, which
advance together.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import gammaln, ndtri

from .lqa import LEAST_BETA, LEAST_SIGMA2, ROUNDING, Array

__all__ = ["draw_precision"]

# The priors. τ and σ are half-Cauchy, and q and a are uniform on these values. ω is 0 with
# probability NO_SHARED, and otherwise uniform on its values.
QS = np.array([0.15, 0.25, 0.4, 0.55, 0.7, 1, 1.3, 1.7, 2])
POWERS = np.array([-1, -0.5, 0, 0.5, 1, 1.5])
OMEGAS, NO_SHARED = 2 ** np.arange(-6, 3.1, 0.5), 0.5

_FLAT = 1e8  # a larger prior variance would change nothing but the rounding error
_MOST_PIECES = 1000
_APART = 1000  # keeps the tables of different q apart when they are laid end to end


class State(NamedTuple):
    """All that is unknown apart from β and the scales. ``shared`` numbers the pairs (ω, a)."""

    q: Array
    tau2: Array
    sigma2: Array
    shared: np.ndarray


def _half_cauchy(variance: Array) -> Array:
    """The log density of log(variance), when its square root is half-Cauchy."""
    return np.log(variance) / 2 - np.log1p(variance)


def unit_variance(q: Array | float) -> Array:
    """The variance of the density ∝ exp(−|x|^q). So τ² is this times (nλ/2)^(−2/q)."""
    return np.exp(gammaln(3 / q) - gammaln(1 / q))


def _tau2(weight: Array, q: Array) -> Array:
    return unit_variance(q) * np.exp(np.clip(-2 / q * np.log(weight), -300, 300))


def _kanter(alpha: Array | float, angle: Array, wait: Array | float) -> Array:
    """With a uniform angle on (0, π) and an exponential wait, a positive α-stable variable."""
    sine = np.sin(angle)
    base = np.sin((1 - alpha) * angle) / (sine * wait)
    return np.sin(alpha * angle) / sine * base ** (1 / alpha - 1)


def draw_precision(x: Array, q: Array | float, random: Generator) -> Array:
    """Draw the precision of the normal that each x came from, under the prior ∝ exp(−|x|^q).

    The mean of the draw is q·|x|^(q−2), which is LQA's weight.

    A positive (q/2)-stable S has E exp(−x²S) = exp(−|x|^q). So the precision is 2S, for a stable
    S that is accepted with probability exp(−x²S). That is rare for large x, and so S is built
    from about |x|^q stable pieces, each accepted by itself. That is exact (Hofert, 2011). Only a
    held λ can call for over 1,000 pieces; their sum then hardly varies, and is drawn as a lognormal
    with the same mean and variance.
    """
    alpha, square = np.broadcast_to(q / 2, x.shape).ravel(), x.ravel() ** 2
    depth, total = square**alpha, np.zeros(x.size)
    pieces = 1 + np.minimum(depth, _MOST_PIECES).astype(int)
    size = pieces ** (-1 / alpha)
    if (far := depth > _MOST_PIECES).any():
        spread = np.log1p((1 / alpha[far] - 1) / depth[far])
        mean = alpha[far] * depth[far] / square[far]
        total[far], pieces[far] = mean * random.lognormal(-spread / 2, np.sqrt(spread)), 0
    waiting = np.repeat(np.arange(x.size), pieces)
    while len(waiting):
        shape = min(1 + 500 // len(waiting), 12), len(waiting)  # the last few get several tries
        angle, (wait, luck) = np.pi * random.random(shape), random.standard_exponential((2, *shape))
        tries = size[waiting] * _kanter(alpha[waiting], angle, wait)
        accepted = square[waiting] * tries < luck
        done, first = accepted.any(axis=0), tries[accepted.argmax(axis=0), np.arange(shape[1])]
        total += np.bincount(waiting[done], first[done], x.size)
        waiting = waiting[~done]
    return 2 * total.reshape(x.shape)


def _scale_table(q: float) -> tuple[Array, Array]:
    """Values of log s, and the normal scores of their prior quantiles, by quadrature."""
    if q == 2:
        return np.zeros(2), np.array([-50.0, 50.0])
    k, step = 2 / q - 1, 0.02
    # log s = k·(log wait + shift) − log(2·unit variance), where the two parts are independent.
    stable = _kanter(q / 2, np.pi * (np.arange(20_000) + 0.5) / 20_000, 1.0)
    shift, log_wait = np.rint(-np.log(stable) / k / step).astype(int), np.arange(-20, 6, step)
    mass = np.convolve(
        np.bincount(shift - shift.min(), stable**-0.5),
        np.exp((1 + k / 2) * log_wait - np.exp(log_wait)),
    )
    log_s = k * (log_wait[0] + step * (shift.min() + np.arange(len(mass) - 1) + 0.5))
    below, above = np.cumsum(mass)[:-1], np.cumsum(mass[::-1])[-2::-1]
    score = np.sign(above - below) * ndtri(np.minimum(below, above) / mass.sum())
    return (log_s - np.log(2 * unit_variance(q)))[score > -6], score[score > -6]


@cache
def _scale_tables() -> Array:
    return np.hstack([np.add(_scale_table(q), _APART * k) for k, q in enumerate(QS)])


def _same_quantiles(
    scales: Array, q: Array, new_q: Array, random: Generator
) -> tuple[Array, Array]:
    """The scales that are as unusual under ``new_q`` as these are under q.

    Also the factor by which that changes the scale at one high quantile, picked at random.
    """
    log_s, score = _scale_tables()
    old, new = _APART * np.searchsorted(QS, [q, new_q])[:, :, None]
    scores = np.interp(np.log(scales) + old, log_s, score) - old
    scores[q == 2] = random.standard_normal(scores[q == 2].shape)  # every scale is 1 there

    def scale_at(scores: Array, table: Array) -> Array:
        return np.exp(np.interp(scores + table, score, log_s) - table)

    pivot = random.uniform(0.5, 2.5, old.shape)
    return scale_at(scores.clip(-5.9, 20), new), (scale_at(pivot, new) / scale_at(pivot, old))[:, 0]


class Sampler:
    """Chains for the data whose RSS(β) is ``rest`` + ‖y − Xβ‖², on ``dof`` degrees of freedom.

    Plain data has ``rest`` 0 and ``dof`` n − 1; the R of a QR decomposition may stand in for X.
    ``qs`` is QS or one value. ``weights`` holds nλ/2 at a value for each q, and ``sigma2`` σ².
    """

    def __init__(
        self, X: Array, y: Array, rest: float, n: int, dof: int, *, qs: Array,
        weights: Array | None, sigma2: float | None, shared: bool, chains: int, random: Generator,
    ) -> None:  # fmt: skip
        # In the coordinates of the SVD, y is z = Bθ + noise, and δ only adds to the noise.
        U, d, Vt = np.linalg.svd(X, full_matrices=False)
        rank = min(int(np.sum(d**2 > ROUNDING / 10 * np.sum(d**2))), dof)
        U, self.d, self.Vt = U[:, :rank], d[:rank], Vt[:rank]
        self.B, self.z = self.d[:, None] * self.Vt, y @ U
        self.dof, self.spare = dof, dof - rank
        self.rest = rest + np.sum((y - U @ self.z) ** 2) + n * LEAST_SIGMA2 if self.spare else 0.0
        # A row for each (ω, a), the first for ω = 0: the variances that δ gives to z.
        shapes = (self.d**2) ** (1 + POWERS[:, None])
        spreads = np.kron(OMEGAS[:, None], n * shapes / shapes.sum(axis=1, keepdims=True))
        self.spreads = np.vstack([np.zeros(rank), spreads if shared else spreads[:0]])
        self.log_odds = np.zeros(len(self.spreads))
        self.log_odds[0] = np.log(len(spreads) * NO_SHARED / (1 - NO_SHARED))

        self.qs, self.held_sigma2, self.random = qs, sigma2 is not None, random
        self.held_tau2 = None if weights is None else _tau2(weights, qs)
        # The chains start far apart, so that R-hat can tell if they never meet.
        at = np.linspace(0, len(qs) - 1, chains).round().astype(int)
        tau2, noise = np.exp(random.uniform(-2, 0, (2, chains)))
        self.state = State(
            qs[at],
            tau2 / X.shape[1] if self.held_tau2 is None else self.held_tau2[at],
            noise if sigma2 is None else np.full(chains, sigma2),
            random.integers(len(self.spreads), size=chains),
        )
        # Like LQA, begin from a ridge fit even if λ is large, or the spike at 0 could trap a chain.
        self.scales = np.outer(tau2 / X.shape[1] / self.state.tau2, np.ones(X.shape[1]))

    def sweeps(self) -> Iterator[tuple[Array, Array, State]]:
        """Without end: a draw of β, the mean of the normal that it came from, and the state."""
        while True:
            theta, beta, mean, state = *self.draw_coefficients(), self.state
            yield beta, mean, state
            self.draw_noise(beta)
            self.draw_prior(theta)
            self.draw_shared(theta)
            self.draw_scales(theta)
            self.move_without_coefficients()

    def _signal(self, variances: Array) -> Array:
        """The covariance of Bθ."""
        root = self.B * np.sqrt(np.minimum(variances, _FLAT))[:, None, :]
        return root @ root.mT

    def _add_noise(self, signal: Array, state: State) -> Array:
        """Turn that into the covariance of z, adding at least enough to outweigh rounding error."""
        entries = np.einsum("kii->ki", signal)
        entries *= 1 + 1e-15 * len(self.z)
        entries += self.spreads[state.shared] + state.sigma2[:, None]
        return signal

    def draw_coefficients(self) -> tuple[Array, Array, Array]:
        """θ, β and the mean of β, given all else. This is LQA's Step 3, with noise.

        Draw θ, δ and ε from the prior, and correct them by the ridge regression of what they
        leave of z (Bhattacharya, Chakraborty and Mallick, 2016).
        """
        normal, shared = self.random.standard_normal, self.spreads[self.state.shared]
        variances = np.minimum(self.state.tau2[:, None] * self.scales, _FLAT)
        theta = np.sqrt(variances) * normal(variances.shape)
        delta = np.sqrt(shared) * normal(shared.shape)
        epsilon = np.sqrt(self.state.sigma2)[:, None] * normal(shared.shape)
        left = self.z - theta @ self.B.T - delta - epsilon
        targets = np.stack([left, np.broadcast_to(self.z, left.shape)], axis=-1)
        covariance = self._add_noise(self._signal(variances), self.state)
        pull = np.linalg.solve(covariance, targets).transpose(2, 0, 1)
        on_theta, on_delta = variances * (pull @ self.B), shared * pull
        theta += on_theta[0]
        beta = theta + (delta + on_delta[0]) / self.d @ self.Vt
        return theta, beta, on_theta[1] + on_delta[1] / self.d @ self.Vt

    def draw_noise(self, beta: Array) -> None:
        """σ² given β. This is LQA's Step 4, with noise, and Metropolis puts the prior in."""
        if not self.held_sigma2:
            rss, old = self.rest + np.sum((self.z - beta @ self.B.T) ** 2, axis=1), self.state
            new = old._replace(sigma2=rss / self.random.chisquare(self.dof, len(rss)))
            self._accept(new, _half_cauchy(new.sigma2) - _half_cauchy(old.sigma2))

    def draw_prior(self, theta: Array) -> None:
        """q and τ given θ, with the scales integrated out."""
        (chains, p), qs, old = theta.shape, self.qs, self.state
        sums = np.sum(np.maximum(np.abs(theta), LEAST_BETA)[:, None, :] ** qs[:, None], axis=2)
        constant = -p * gammaln(1 + 1 / qs)
        if self.held_tau2 is not None:
            weights = (unit_variance(qs) / self.held_tau2) ** (qs / 2)
            at = self._choose(constant + p / qs * np.log(weights) - weights * sums)
            self.state = old._replace(q=qs[at], tau2=self.held_tau2[at])
            return
        # Were log τ flat, q would have these odds and nλ/2 would be gamma. Propose that, and let
        # Metropolis put the half-Cauchy back.
        at = self._choose(constant + gammaln(p / qs) - p / qs * np.log(sums) - np.log(qs))
        weight = self.random.gamma(p / qs[at]) / sums[np.arange(chains), at]
        new = old._replace(q=qs[at], tau2=_tau2(weight, qs[at]))
        self._accept(new, _half_cauchy(new.tau2) - _half_cauchy(old.tau2))

    def draw_shared(self, theta: Array) -> None:
        """ω and a given θ, with δ integrated out: Bayes' rule on a table."""
        variances = self.spreads + self.state.sigma2[:, None, None]
        misfit = (self.z - theta @ self.B.T)[:, None, :] ** 2 / variances + np.log(variances)
        self.state = self.state._replace(shared=self._choose(self.log_odds - misfit.sum(2) / 2))

    def draw_scales(self, theta: Array) -> None:
        """The scales given θ. These are LQA's weights, with noise."""
        q, tau2 = self.state.q[:, None], self.state.tau2[:, None]
        unit = unit_variance(q)
        self.scales = 1 / (unit * draw_precision(theta * np.sqrt(unit / tau2), q, self.random))

    def log_density(self, state: State, signal: Array) -> Array:
        """The log posterior of a state with β integrated out, given the covariance of Bθ."""
        rank = len(self.z)
        # With z as a last row, the Cholesky factor L ends in L⁻¹z.
        bordered = np.full((len(signal), rank + 1, rank + 1), 1e300)
        bordered[:, :rank, :rank], bordered[:, rank, :rank] = signal, self.z
        self._add_noise(bordered[:, :rank, :rank], state)
        factor = np.linalg.cholesky(bordered)
        misfit = np.sum(factor[:, rank, :rank] ** 2, axis=1) + self.rest / state.sigma2
        log_root = np.sum(np.log(factor.diagonal(axis1=1, axis2=2)[:, :rank]), axis=1)
        prior = _half_cauchy(state.sigma2) + (self.held_tau2 is None) * _half_cauchy(state.tau2)
        return prior - log_root - (self.spare * np.log(state.sigma2) + misfit) / 2

    def move_without_coefficients(self) -> None:
        """Metropolis steps with β integrated out, which would otherwise hold the state in place."""
        signal = self._signal(self.state.tau2[:, None] * self.scales)
        density = self.log_density(self.state, signal)
        for new, scales in self._proposals():
            if scales is self.scales:
                new_signal = signal * (new.tau2 / self.state.tau2)[:, None, None]
            else:
                new_signal = self._signal(new.tau2[:, None] * scales)
            new_density = self.log_density(new, new_signal)
            taken = self._accept(new, new_density - density)
            density[taken], signal[taken] = new_density[taken], new_signal[taken]
            self.scales[taken] = scales[taken]

    def _proposals(self) -> Iterator[tuple[State, Array]]:
        """Steps that are as likely as their reverse, of random sizes so that none needs tuning."""
        random, chains = self.random, len(self.scales)
        steps = random.standard_normal((3, chains)) * np.exp(random.uniform(-1, 1, (3, chains)))
        if not self.held_sigma2:
            factor = np.exp(3 * steps[0] / np.sqrt(self.spare + 4))
            yield self.state._replace(sigma2=self.state.sigma2 * factor), self.scales
        if self.held_tau2 is None:
            yield self.state._replace(tau2=self.state.tau2 * np.exp(2 * steps[1])), self.scales
        if len(self.qs) > 1:
            old, jump = self.state, np.copysign(np.ceil(np.abs(1.5 * steps[2])), steps[2])
            at = (np.searchsorted(QS, old.q) + jump.astype(int)) % len(QS)
            scales, growth = _same_quantiles(self.scales, old.q, QS[at], random)
            tau2 = old.tau2 / growth if self.held_tau2 is None else self.held_tau2[at]
            yield old._replace(q=QS[at], tau2=tau2), scales

    def _choose(self, log_odds: Array) -> np.ndarray:
        """For each chain, a position drawn with these odds."""
        return np.argmax(log_odds + self.random.gumbel(size=log_odds.shape), axis=1)

    def _accept(self, new: State, log_ratio: Array) -> np.ndarray:
        """Metropolis: each chain moves with probability min(1, exp(``log_ratio``))."""
        taken = log_ratio > -self.random.standard_exponential(len(log_ratio))
        pairs = zip(new, self.state, strict=True)
        self.state = State(*(a if a is b else np.where(taken, a, b) for a, b in pairs))
        return taken
