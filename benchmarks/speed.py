"""``select`` beside its peers, and its peak memory. Needs the "bench" extra, and R for glmnet.

Name any of the parts "python", "glmnet" and "memory" to run only those. All take five minutes.
"""

import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import ElasticNetCV
from threadpoolctl import threadpool_limits

import bridgelab as bl

DATA_SETS, REPEATS = 5, 3
TARGETS = {(100_000, 50): 0.15, (1000, 200): 1.5, (1000, 500): 1.5, (100, 2000): 2}

# The best of several timings of five-fold cv.glmnet, run once for each of our values of q.
CV_GLMNET = """
suppressMessages(library(glmnet))
given <- commandArgs(TRUE)
size <- as.integer(given[-1])
table <- matrix(readBin(given[1], "double", size[1] * (size[2] + 1)), size[1], byrow = TRUE)
X <- table[, -1]
set.seed(0)
run <- function() for (k in seq_len(size[3])) cv.glmnet(X, table[, 1], nfolds = 5)
cat(min(replicate(size[4], system.time(run())[["elapsed"]])))
"""


def best_time(work: Callable[[], object]) -> float:
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)  # the first run may be cold


def ours(X: np.ndarray, y: np.ndarray) -> object:
    return bl.select(X, y, lams=bl.PAPER_LAMS, qs=bl.PAPER_QS).table


def elastic_net(X: np.ndarray, y: np.ndarray) -> object:
    # Stopping short of convergence only helps the peer's time.
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        return ElasticNetCV(l1_ratio=np.arange(1, 10) / 10, alphas=100, cv=5).fit(X, y)


def skglm_paths(X: np.ndarray, y: np.ndarray) -> object:
    from skglm.datafits import Quadratic
    from skglm.penalties import L0_5
    from skglm.solvers import AndersonCD

    alphas = np.abs(X.T @ y).max() / len(y) * np.geomspace(1, 1e-3, 100)
    solver, X = AndersonCD(ws_strategy="fixpoint", fit_intercept=False), np.asfortranarray(X)
    return [solver.path(X, y, Quadratic(), L0_5(alphas[0]), alphas) for _ in range(9)]


def against(setting: int, peer: Callable[..., object], target: int) -> None:
    samples = [bl.standardize(*bl.simulate(setting, seed)[:2]) for seed in range(DATA_SETS)]
    times = [[best_time(partial(work, *sample)) for work in (ours, peer)] for sample in samples]
    mine, theirs = 1000 * np.mean(times, axis=0)
    print(
        f"Setting {setting}: {mine:.1f} ms, {peer.__name__} {theirs:.0f} ms, "
        f"{theirs / mine:.0f}x (target {target}x)"
    )


def python_peers() -> None:
    with threadpool_limits(1):
        for case in [(4, elastic_net, 10), (5, elastic_net, 10), (1, elastic_net, 60)]:
            against(*case)
        against(4, skglm_paths, 10)


def large_data(n: int, p: int) -> tuple[np.ndarray, np.ndarray]:
    """Correlation 0.5^|i−j|, ten effects of 1 and σ = 2."""
    beta = np.random.default_rng(0).permutation(np.arange(p) < 10).astype(float)
    return bl.simulate(bl.Setting(n, beta, 0.5, 2, n_test=1))[:2]


def glmnet_time(X: np.ndarray, y: np.ndarray, runs: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        table, script = Path(folder, "table"), Path(folder, "time.R")
        np.column_stack([y, X]).tofile(table)
        script.write_text(CV_GLMNET)
        command = ["Rscript", script, table, *map(str, [*X.shape, runs, REPEATS])]
        return float(subprocess.run(command, capture_output=True, check=True).stdout)


def glmnet() -> None:
    probe = ["Rscript", "-e", "library(glmnet)"]
    if not shutil.which("Rscript") or subprocess.run(probe, capture_output=True).returncode:
        print("Skipped cv.glmnet: R or its package glmnet is not installed.")
        return
    cases = [(bl.simulate(4)[:2], 0.15), *((large_data(*size), x) for size, x in TARGETS.items())]
    for (X, y), target in cases:
        theirs = glmnet_time(X, y, bl.select(X, y).table["q"].nunique())
        report = f"{len(X):,} x {X.shape[1]:,}: cv.glmnet {theirs:.3g} s"
        for threads in 1, 2:
            with threadpool_limits(threads):
                mine = best_time(partial(bl.select, X, y))
            report += f"; {threads} thread(s) {mine:.3g} s, ratio {mine / theirs:.2f}"
        print(f"{report} (target {target})")


def memory() -> None:
    """What ``select`` allocates at its peak beyond the table of coefficients that it returns."""
    for size in TARGETS:
        X, y = large_data(*size)
        tracemalloc.start()
        selection = bl.select(X, y)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        results = selection.coefs.to_numpy().nbytes
        print(f"{size}: peak memory {(peak - results) / X.nbytes:.1f} times X (limit 4)")


if __name__ == "__main__":
    warnings.simplefilter("ignore", bl.BridgeWarning)  # that the data are wide
    bl.select(*bl.simulate(1)[:2], "KFold")  # imports and compiles
    parts = {"python": python_peers, "glmnet": glmnet, "memory": memory}
    for name in sys.argv[1:] or parts:
        parts[name]()
