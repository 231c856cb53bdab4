"""``posterior``: average over λ, q and σ² where ``select`` would choose them."""

import base64
import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from . import _solver, gibbs
from ._inputs import checks
from ._inputs.checks import Array, BridgeWarning
from ._inputs.design import Data, Design
from ._inputs.progress import share, task
from ._model import Model, training_facts
from ._tuning.search import is_wide
from .summary import Summary, json_number

__all__ = ["Posterior", "posterior"]

CHAINS = 8
_WARM_UP = 0.25  # each chain first makes this many draws again, and discards them
_LEAST_DRAWS, _LEAST_Q = 80, 0.1
_MOST_R_HAT, _LEAST_ESS = 1.05, 100
_BLOCK = 2**22  # numbers in memory at a time, while predicting


def posterior(
    X: Any,
    y: Any,
    lam: float | None = None,
    q: float | None = None,
    shared: bool = True,
    draws: int = 4000,
    seed: Any = 0,
    unpenalized: Sequence[Any] | None = None,
    *,
    sigma2: float | None = None,
    weights: Any = None,
) -> "Posterior":
    """Sample the posterior of a bridge regression, for predictions and intervals.

    Parameters
    ----------
    X, y, unpenalized, weights
        As for ``fit``.
    lam, q, sigma2 : float, optional
        Hold these at the given values, in place of averaging over them. q must be from 0.1 to 2.
        λ does not shrink the shared part, so to compare with ``fit`` pass ``shared=False``.
    shared : bool
        Whether correlated columns may share an effect. With False, ``lam`` and ``q``, the prior
        is the paper's own, and ``fit`` finds a mode of this posterior.
    draws : int
        How many to keep, over eight chains. A warning says when they are too few.
    seed : int
    """
    lam = None if lam is None else checks.positive_number(lam, "lam")
    sigma2 = None if sigma2 is None else checks.positive_number(sigma2, "sigma2")
    if q is not None and not _LEAST_Q <= (q := checks.positive_number(q, "q")) <= 2:
        raise ValueError(f"posterior needs q from {_LEAST_Q} to 2, not {q:g}. fit takes others.")
    if not isinstance(shared, bool | np.bool_):
        raise ValueError(f"shared must be True or False, not {shared!r}.")
    count = checks.whole_number(draws, "draws", _LEAST_DRAWS)
    if np.isscalar(seed):
        checks.whole_number(seed, "seed", 0)
    design = Design(Data.check(X, y, unpenalized, weights))
    remarks = design.remarks(copies="They share one effect, and each one's interval is wide.")
    if (rows := _counted_rows(design)) < design.n:
        remarks.append(
            f"Only {rows} of the {design.n} rows differ. With so many columns, the repeats would "
            "suggest that there is no noise, so they count as weights."
        )
    with task("posterior"):
        result = sample(design, count, seed, lam=lam, q=q, shared=bool(shared), sigma2=sigma2)
    for remark in [*remarks, *result._unmixed()]:
        warnings.warn(remark, BridgeWarning, stacklevel=2)
    return result


def _counted_rows(design: Design) -> int:
    """Wide data can fit a repeated row exactly, which would pass for evidence that σ is 0."""
    rows = design.distinct_rows
    return rows if is_wide(design, rows) and design.y.any() else design.n


def sample(
    design: Design, draws: int = 4000, seed: Any = 0, *, lam: float | None = None,
    q: float | None = None, shared: bool = True, sigma2: float | None = None,
) -> "Posterior":  # fmt: skip
    """The work behind ``posterior``, without its checks and warnings."""
    (n, p), scale, length = design.X.shape, design.y_scale, -(-draws // CHAINS)
    # The draws and their copies in other units; each chain's matrices and mixture pieces.
    numbers = 4 * draws * (design.p + 8) + 4 * CHAINS * p * (min(n, p) + 30)
    what = f"{draws:,} draws of {design.p:,} coefficients"
    checks.within_memory(numbers, what, "Use fewer draws or fewer columns.")
    random, qs = np.random.default_rng(seed), gibbs.QS if q is None else np.array([q])
    rows = _counted_rows(design)
    root = np.sqrt(rows / n)  # brings the weights of repeated rows back to a mean of 1
    dof, held = max(rows - 1 - design.free_rank, 1), sigma2 and sigma2 / scale**2
    beta, mean = np.zeros((length, CHAINS, p)), np.zeros(p)
    states = np.zeros((length, 4, CHAINS))  # q, τ², σ² and whether there is a shared part
    if p and design.y.any():
        weights = None if lam is None else n * _solver.unit_lams(design, np.array([lam]), qs) / 2
        with _solver.threads_for(design):
            data = design.reduced(2)
            sweeps = gibbs.Sampler(
                root * data.Rt.T, root * data.z, root**2 * data.rest, rows, dof, qs=qs,
                weights=weights, sigma2=held, shared=shared, chains=CHAINS, random=random,
            ).sweeps()  # fmt: skip
            for k in share(range(-max(int(_WARM_UP * length), 50), length)):
                drawn, centre, state = next(sweeps)
                if k >= 0:  # the centres average to the same mean as the draws, with less noise
                    beta[k], states[k], mean = drawn, state, mean + centre.mean(axis=0) / length
    else:  # nothing to shrink: least squares, with the prior 1/σ²
        states[:, 0], states[:, 1] = random.choice(qs, (length, CHAINS)), np.nan
        states[:, 2] = held or design.y @ design.y / random.chisquare(dof, (length, CHAINS))

    drawn_q, tau2, variance, has_shared = states.transpose(1, 0, 2).reshape(4, -1)[:, :draws]
    variance = variance * scale**2 if sigma2 is None else np.full(draws, sigma2)
    coef = design.coef(beta.reshape(length * CHAINS, p)[:draws])
    # Given the rest, the unpenalised coefficients and the mean of y are normal.
    spread = np.sqrt(variance)
    coef[:, design.free] += spread[:, None] / root * design.free_errors(draws, random)
    drawn_lam = 2 / n * (tau2 * scale**2 / gibbs.unit_variance(drawn_q)) ** (-drawn_q / 2)
    level, noise = ndtri((random.permuted([range(draws)] * 2, axis=1) + 0.5) / draws) * spread
    others = [drawn_lam if lam is None else np.full(draws, lam), drawn_q, variance]
    others += [has_shared > 0, level / np.sqrt(rows), noise]
    facts = training_facts(design) | {"qs": qs.tolist(), "shared": shared}
    return Posterior(design.coef(mean[None])[0], facts, np.column_stack([coef, *others]))


class Posterior(Model):
    """Draws from the posterior, in the user's units. Made by ``posterior``.

    Attributes
    ----------
    coef, scaled_coef, intercept, sigma2, names
        Posterior means, laid out as in ``Fit``.
    draws : DataFrame
        A row for each draw, and a column for each coefficient. Row k is from chain k mod 8.
    parameter_draws : DataFrame
        Row for row: ``intercept``, ``lam``, ``q``, ``sigma2``, and whether the ``shared`` part
        was in use.
    q_probabilities : Series
        The posterior probability of each q. Before the data they were equal.
    diagnostics : DataFrame
        ``r_hat`` and effective sample size ``ess``: a row for each coefficient, then σ² and q.
    """

    def __init__(self, coef: Array, facts: dict[str, Any], table: Array) -> None:
        super().__init__(coef, facts)
        self._table, betas = table, table[:, : len(coef)]
        lam, q, sigma2, shared, self._level, self._noise = table[:, len(coef) :].T
        self.sigma2, self.draws = float(sigma2.mean()), pd.DataFrame(betas, columns=self.names)
        intercept = facts["y_mean"] + self._level - betas @ facts["x_mean"]
        self.parameter_draws = pd.DataFrame(
            {"intercept": intercept, "lam": lam, "q": q, "sigma2": sigma2, "shared": shared > 0}
        )
        chances = {value: np.mean(q == value) for value in facts["qs"]}
        self.q_probabilities = pd.Series(chances, name="probability").rename_axis("q")

    @cached_property
    def diagnostics(self) -> pd.DataFrame:
        from arviz_stats.base import array_stats

        p, length = len(self.names), len(self._table) // CHAINS
        values = self._table[: length * CHAINS].T[[*range(p), p + 2, p + 1]]
        found = np.full((p + 2, 2), np.nan)
        for j in np.flatnonzero(np.ptp(values, axis=1)):
            chains = values[j].reshape(length, CHAINS).T
            with np.errstate(divide="ignore", invalid="ignore"):  # a chain may never leave one q
                found[j] = array_stats.rhat(chains), array_stats.ess(chains)
        return pd.DataFrame(found, index=[*self.names, "σ²", "q"], columns=["r_hat", "ess"])

    def _worst(self) -> tuple[float, float]:
        """The largest R-hat and least effective sample size, of the coefficients and σ²."""
        if "worst" not in self._facts:
            found = self.diagnostics.iloc[:-1].fillna({"r_hat": 1, "ess": len(self._table)})
            self._facts["worst"] = [min(found["r_hat"].max(), 999), found["ess"].min()]
            self._facts["q_mixed"] = not self.diagnostics["r_hat"].iloc[-1] > 1.1
        return self._facts["worst"]

    def _unmixed(self) -> list[str]:
        r_hat, ess = self._worst()
        if r_hat <= _MOST_R_HAT and ess >= _LEAST_ESS:
            return []
        # R-hat² − 1 falls in proportion to the length of the chains. Aim well inside the limits.
        times = 2 * max((r_hat**2 - 1) / (_MOST_R_HAT**2 - 1), _LEAST_ESS / ess)
        return [
            f"The chains have not mixed well (R-hat up to {r_hat:.2f}, effective sample size down "
            f"to {ess:.0f}), so the intervals are rough. "
            f"Pass draws={int(np.ceil(min(times, 20))) * len(self._table)} or more."
        ]

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Equal-tailed intervals, ``lower`` and ``upper``, with a row for each predictor."""
        ends = np.quantile(self.draws, _tails(level), axis=0)
        return pd.DataFrame(ends.T, index=self.draws.columns, columns=["lower", "upper"])

    def predict_interval(
        self, X: Any, level: float = 0.95, *, incomplete: str = "error"
    ) -> pd.DataFrame:
        """Where each new row's y should fall, noise included: ``lower`` and ``upper``.

        X and ``incomplete`` are as for ``predict``. After a fit with ``weights``, the noise is
        that of a row of average weight.
        """
        tails, (centred, used) = _tails(level), self._new_rows(X, incomplete)
        betas, offsets = self._table.T[used], self._facts["y_mean"] + self._level + self._noise
        blocks = np.array_split(centred, 1 + len(centred) * len(offsets) // _BLOCK)
        with task("predict_interval"):
            ends = [np.quantile(rows @ betas + offsets, tails, axis=1).T for rows in share(blocks)]
        index = X.index if isinstance(X, pd.DataFrame) else None
        return pd.DataFrame(np.vstack(ends), index=index, columns=["lower", "upper"])

    def summary(self, level: float = 0.95) -> Summary:
        """Each coefficient's mean, interval and probability of being positive, and q."""
        (r_hat, ess), chances, facts = self._worst(), self.q_probabilities, self._facts
        odds = ", ".join(f"{q:g}: {chance:.0%}" for q, chance in chances.items())
        lines = [
            f"Bayesian bridge regression, {facts['n']} rows and {len(self.names)} predictors",
            f"intercept = {self.intercept:.6g}, σ² = {self.sigma2:.5g} (posterior means)",
            f"probability of q = {odds}" if len(chances) > 1 else f"q = {chances.index[0]:g}, held",
            f"{len(self._table)} draws from {CHAINS} chains: R-hat at most {r_hat:.2f}, "
            f"effective sample size at least {ess:.0f}",
        ]
        notes = [
            f"mean, lower, upper: the posterior mean and the middle {100 * level:g}%. per SD: the "
            "mean change in y for one standard deviation of that predictor. Nothing is selected: "
            "look at the interval, and at the probability that the effect is positive.",
            *facts["notes"],
            *self._unmixed(),
        ]
        if facts["shared"]:
            lines.insert(3, f"probability of a shared part = {self._shared_probability:.0%}")
        if not facts["q_mixed"]:
            notes.append("The chains disagree about q, so its probabilities are rough.")
        elif len(chances) > 1 and chances.max() < 10 * chances.min():
            notes.append("The data hardly tell one q from another: no odds between two reach 10.")
        table = self.intervals(level)
        table.insert(0, "mean", np.asarray(self.coef))
        table["per SD"] = np.asarray(self.scaled_coef)
        table["P(positive)"] = (self.draws.to_numpy() > 0).mean(axis=0)
        return Summary(lines, table, notes)

    @property
    def _shared_probability(self) -> float:
        return float(self.parameter_draws["shared"].mean())

    def to_dict(self) -> dict[str, Any]:
        """The means, 95% intervals and diagnostics, as data that ``json.dumps`` accepts."""
        names, table = [str(name) for name in self.names], self.summary().table
        columns = {"coef": "mean", "lower": "lower", "upper": "upper", "positive": "P(positive)"}
        r_hat, ess = map(json_number, self._worst())
        return {
            "n": self._facts["n"], "intercept": self.intercept, "sigma2": self.sigma2,
            **{key: dict(zip(names, table[x].tolist(), strict=True)) for key, x in columns.items()},
            "q_probabilities": {f"{q:g}": x for q, x in self.q_probabilities.items()},
            "shared_probability": self._shared_probability,
            "draws": len(self._table), "r_hat": r_hat, "ess": ess,
        }  # fmt: skip

    def _record(self) -> dict[str, Any]:
        packed = base64.b64encode(self._table.astype("<f8").tobytes()).decode()
        return super()._record() | {"packed_draws": packed}

    def _restore(self, coef: Array, facts: dict[str, Any], record: dict[str, Any]) -> None:
        table = np.frombuffer(base64.b64decode(record["packed_draws"], validate=True), "<f8")
        Posterior.__init__(self, coef, facts, table.reshape(record["draws"], len(coef) + 6))

    def __repr__(self) -> str:
        return f"Posterior({len(self._table)} draws of {len(self.names)} coefficients)"


def _tails(level: float) -> list[float]:
    if checks.positive_number(level, "level", 1) == 1:
        raise ValueError("level must be below 1, such as 0.95.")
    return [(1 - level) / 2, (1 + level) / 2]
