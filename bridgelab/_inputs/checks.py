"""Turn what a user passes into clean arrays, or say what is wrong with it."""

from collections import Counter
from collections.abc import Collection, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..lqa import Array

Positions = NDArray[np.intp]

MIN_ROWS = 3
MAX_RESULT_BYTES = 2 * 2**30


class BridgeWarning(UserWarning):
    """The result is usable, but something about it deserves a look."""


def listing(items: Sequence[Any], most: int = 8) -> str:
    """The first few items, quoted, for a message."""
    shown = ", ".join(repr(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"


def one_of(value: Any, options: Collection[str], what: str) -> str:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"Unknown {what} {value!r}. Choose from {listing(list(options), 20)}.")
    return value


def whole_number(value: Any, what: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{what} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def positive_values(values: Any, what: str, most: float = np.inf) -> Array:
    """The distinct values in ascending order, each finite and in (0, most]."""
    rule = f"{what} must be a finite number above 0" + (f" and at most {most:g}" * (most < np.inf))
    array = np.asarray(values)
    if array.dtype.kind not in "iuf" or array.ndim > 1 or array.size == 0:
        raise ValueError(f"{rule}; got {values!r}.")
    bad = array[~(np.isfinite(array) & (array > 0) & (array <= most))]
    if bad.size:
        raise ValueError(f"{rule}; got {bad[0]:g}.")
    return np.unique(array.astype(float))


def positive_number(value: Any, what: str, most: float = np.inf) -> float:
    if np.ndim(value):
        raise ValueError(f"{what} must be a single number here. To search a grid, use select.")
    return float(positive_values(value, what, most)[0])


def within_memory(numbers: float, what: str, remedy: str) -> None:
    """Refuse a request before any of its work is done."""
    if 8 * numbers > MAX_RESULT_BYTES:
        raise ValueError(
            f"{what} would take {8 * numbers / 2**30:,.1f} GiB, over the limit of "
            f"{MAX_RESULT_BYTES / 2**30:g} GiB. {remedy}"
        )


def _numbers(column: pd.Series, label: str) -> Array:
    """One column as floats. Text is refused even where it looks like a number."""
    if column.dtype.kind not in "biuf":
        for row, value in enumerate(column):
            is_number = isinstance(value, int | float | np.integer | np.floating | np.bool_)
            if not (is_number or value is None or value is pd.NA):
                kind = "text" if isinstance(value, str) else "something that is not a real number"
                raise ValueError(
                    f"{label} holds {kind}: {value!r} in row {row} (counting from 0). "
                    "Convert or drop it; bridgelab.prepare codes categories and sets dates aside."
                )
        column = column.astype(object)
    return column.to_numpy(dtype=float, na_value=np.nan)


def _refuse_gaps(values: Array, label: str) -> None:
    rows = np.flatnonzero(~np.isfinite(values))
    if rows.size:
        kind = "a missing value (NaN)" if np.isnan(values[rows[0]]) else "an infinite value"
        raise ValueError(
            f"{label} holds {kind} in row {rows[0]} (counting from 0; {rows.size} such in all). "
            "Fill or drop those rows; bridgelab.prepare drops incomplete ones."
        )


def _without_mask(values: Any) -> Any:
    """NumPy would drop the mask and use the hidden numbers."""
    return np.ma.filled(values.astype(float), np.nan) if np.ma.isMaskedArray(values) else values


def predictors(X: Any) -> tuple[Array, list[Any] | None]:
    """X as a finite 2-D float array (possibly the caller's own), and its column names if any."""
    if hasattr(X, "toarray"):
        raise ValueError("X is a sparse matrix, and centring would fill it. Pass X.toarray().")
    if isinstance(X, pd.Series):
        X = X.to_frame() if X.name is not None else X.to_numpy()
    names = None
    if isinstance(X, pd.DataFrame):
        names = list(X.columns)
        repeated = [name for name, count in Counter(names).items() if count > 1]
        if repeated:
            raise ValueError(f"X has several columns named {listing(repeated)}. Rename them.")
        plain = all(isinstance(kind, np.dtype) and kind.kind in "biuf" for kind in X.dtypes)
    else:
        given = _without_mask(X)
        try:
            X = np.asarray(given)
        except ValueError:
            raise ValueError("The rows of X have unequal lengths. Pass a full table.") from None
        plain = X.dtype.kind in "biuf"
        if X.dtype.kind == "U":  # one string made strings of all the numbers: find the real one
            X = np.asarray(given, dtype=object)
        if X.ndim not in (1, 2):
            raise ValueError(f"X must be a table of rows and columns; it has {X.ndim} dimensions.")
        X = X[:, None] if X.ndim == 1 else X
    if X.shape[1] == 0:
        raise ValueError("X has no columns. Pass at least one predictor.")

    def label(j: Any) -> str:
        return f"Column {(names[j] if names else int(j))!r} of X"

    if plain:
        values = np.asarray(X, dtype=float)
    else:
        columns = (column for _, column in pd.DataFrame(X).items())
        values = np.column_stack([_numbers(column, label(j)) for j, column in enumerate(columns)])
    for j in np.flatnonzero(~np.isfinite(values).all(axis=0)):
        _refuse_gaps(values[:, j], label(j))
    return values, names


def response(y: Any, X: Any) -> Array:
    """y as a finite 1-D float array whose rows are those of X."""
    array = np.asarray(_without_mask(y), dtype=object if isinstance(y, list | tuple) else None)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise ValueError(f"y must be one column of numbers; its shape is {array.shape}.")
    values = array.astype(float) if array.dtype.kind in "biuf" else _numbers(pd.Series(array), "y")
    _refuse_gaps(values, "y")
    if len(values) != len(X):
        raise ValueError(
            f"X and y have unequal lengths: {len(X)} rows and {len(values)} values. "
            "Pass one response for each row."
        )
    if len(values) < MIN_ROWS:
        raise ValueError(f"Too few rows: got {len(values)}, and a fit needs at least {MIN_ROWS}.")
    labelled = isinstance(X, pd.DataFrame) and isinstance(y, pd.Series | pd.DataFrame)
    if labelled and not X.index.equals(y.index) and set(X.index) == set(y.index):
        raise ValueError(
            "X and y have the same row labels in a different order. Pass y.loc[X.index] to match "
            "them by label, or y.to_numpy() to match them by position."
        )
    return values
