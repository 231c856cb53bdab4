"""What ``posterior`` is good for, on seeds that played no part in choosing its priors.

Name the parts to run: time, settings, coverage, noise, tables, sparse. All but the first save
their results in data/study/posterior, and resume from there. Together they take an hour.
"""

import sys
import time
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn import datasets
from sklearn.preprocessing import PolynomialFeatures
from threadpoolctl import threadpool_limits

import bridgelab as bl
from bridgelab.datasets import bundled

SEED, FOLDER = 2026, bundled("data") / "study" / "posterior"
RIVALS = ["ridge", "lasso", "ENet"]


def alternating(number: int) -> bl.Setting:
    """The true coefficients get alternate signs, and X stays as it is."""
    setting = bl.SETTINGS[number]
    signs = (-1) ** np.arange(len(setting.beta))
    return replace(setting, beta=signs * setting.beta, name=f"{number} alt")


def over_the_best_rival(mse: pd.DataFrame) -> pd.DataFrame:
    return mse.div(mse[RIVALS].min(axis=1), axis=0).round(3)


def stored(name: str, keys: Iterable[Any], row: Callable[[Any], dict[str, Any]]) -> pd.DataFrame:
    """A row for each key, each saved as it is made."""
    path = FOLDER / f"{name}.csv"
    rows = pd.read_csv(path).to_dict("records") if path.exists() else []
    for key in list(keys)[len(rows) :]:
        rows.append(row(key))
        pd.DataFrame(rows).to_csv(path, index=False, float_format="%.6g", lineterminator="\n")
    return pd.DataFrame(rows)


def timing() -> None:
    def large(n: int, p: int) -> Any:
        return bl.simulate(bl.Setting(n, [1] * 10 + [0] * (p - 10), 0.5, 2, n_test=1))[:2]

    bl.posterior(*bl.load_pollution(), draws=80)  # imports
    cases = [(bl.load_pollution(), 1), (bl.simulate(4)[:2], 3), (large(100_000, 40), 3)]
    for (X, y), target in [*cases, (large(1000, 200), 30), (large(100, 2000), 60)]:
        start = time.perf_counter()
        found = bl.posterior(X, y)
        print(f"{X.shape}: {time.perf_counter() - start:.2f} s (target {target}).", end=" ")
        print(found.summary().lines[-1])


def settings() -> None:
    problems, methods = [1, 2, 3, 4, 5, alternating(2), alternating(4)], ["posterior", "GBIC"]
    runs = bl.run_study(
        problems, 100, methods + RIVALS, seed=SEED, lams=None, qs=bl.PAPER_QS[:7], folder=FOLDER
    )
    print(over_the_best_rival(runs.pivot_table("mse", "setting", "method", sort=False)))


def coverage() -> None:
    """How often 90% intervals hold new values of y, and the coefficients that are not 0."""

    def covers(ends: pd.DataFrame, truth: np.ndarray) -> pd.Series:
        return (ends["lower"] <= truth) & (truth <= ends["upper"])

    def row(key: tuple[int, int]) -> dict[str, Any]:
        X, y, X_test, y_test = bl.study.trial_data(*key, SEED)
        found, beta = bl.posterior(X, y, seed=key[1]), np.array(bl.SETTINGS[key[0]].beta)
        new, own = found.predict_interval(X_test, 0.9), found.intervals(0.9)
        resampled = bl.select(X, y).summary(bootstrap=100, level=0.9).table
        result = {"setting": key[0], "trial": key[1], "predictions": covers(new, y_test).mean()}
        for name, ends in {"posterior": own, "bootstrap": resampled}.items():
            result[name] = covers(ends, beta)[beta != 0].mean()
            result[f"{name} width"] = (ends["upper"] - ends["lower"])[beta != 0].mean()
        return result

    keys = [(k, trial) for k in range(1, 6) for trial in range(100 if k < 4 else 25)]
    table = stored("coverage", keys, row).drop(columns="trial")
    print(table.groupby("setting").agg(["mean", "sem"]).round(3))


def noise() -> None:
    def row(trial: int) -> dict[str, Any]:
        X, y, *_ = bl.study.trial_data(bl.Setting(100, [0] * 20), trial, SEED)
        ends = bl.posterior(X, y, seed=trial).intervals()
        kept = len(bl.select(X, y).best.active)
        return {"trial": trial, "exclude_0": np.sum(ends.prod(axis=1) > 0), "gbic_keeps": kept}

    print(stored("noise", range(50), row).drop(columns="trial").mean() / 20)


def tables() -> None:
    def split(load: Callable[..., Any], response: str) -> tuple[pd.DataFrame, pd.Series]:
        frame = load(as_frame=True).data
        return frame.drop(columns=response), frame[response]

    X, y = datasets.load_diabetes(return_X_y=True)
    quadratic = PolynomialFeatures(include_bias=False).fit_transform(X)
    real = {
        "pollution": bl.load_pollution(),
        "diabetes": (X, y),
        "diabetes, quadratic": (quadratic, y),
        "breast cancer, mean texture": split(datasets.load_breast_cancer, "mean texture"),
        "wine, alcohol": split(datasets.load_wine, "alcohol"),
        "wine, proline": split(datasets.load_wine, "proline"),
        "iris, petal width": split(datasets.load_iris, "petal width (cm)"),
        "Linnerud, sit-ups": (lambda d: (d.target, d.data[:, 1]))(datasets.load_linnerud()),
    }

    def row(name: str) -> dict[str, Any]:
        table = bl.compare_held_out(*real[name], seed=SEED, methods=["posterior", *RIVALS])
        return {"table": name, **table["mse"].rename({"bridge": "select"})}

    ratios = over_the_best_rival(stored("tables", real, row).set_index("table"))
    print(ratios, ratios.mean().round(3), sep="\n")


def sparse() -> None:
    """Five effects of 2 among many columns, where one sparse fit is hard to beat."""

    def row(key: tuple[int, int]) -> dict[str, Any]:
        p, trial = key
        setting = bl.Setting(100, [2] * 5 + [0] * (p - 5), 0.5, n_test=1000)
        X, y, X_test, y_test = bl.study.trial_data(setting, trial, SEED)
        models = {"posterior": bl.posterior(X, y), "KFold": bl.select(X, y, "KFold").best}
        errors = {name: np.mean((m.predict(X_test) - y_test) ** 2) for name, m in models.items()}
        return {"p": p, "trial": trial, **errors}

    table = stored("sparse", [(p, k) for p in (74, 500) for k in range(8)], row)
    print(table.drop(columns="trial").groupby("p").mean().round(3))


if __name__ == "__main__":
    warnings.simplefilter("ignore", bl.BridgeWarning)  # the results record poor mixing
    FOLDER.mkdir(exist_ok=True)
    parts = {part.__name__: part for part in (settings, coverage, noise, tables, sparse)}
    with threadpool_limits(1):
        for name in sys.argv[1:] or ["time", *parts]:
            (parts | {"time": timing})[name]()
