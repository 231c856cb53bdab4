"""From a table to predictors and a response, with a report of every step."""

import difflib
import json
import re
import unicodedata
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._inputs import cells as _cells
from .._inputs import coding as _coding
from .._inputs.cells import listed, quoted

_MAX_LEVELS = 100
_MISSING_CODES = (-9, -99, -200, -999, -9999, -99999, 999, 9999, 99999)
_ID_NAME = re.compile(r"(?i:(^|[\W_])id$|^id[\W_])|[a-z](Id|ID)$")
_COUNTER_NAME = re.compile(r"(?i)unnamed: \d+|index|rownames|row|obs|no\.?|nr\.?|#")
_DATE_NAME = re.compile(r"(?i:(^|[\W_])date$|^date[\W_]|^(day|when|datum|fecha)$)|[a-z]Date$")


@dataclass(frozen=True, eq=False, repr=False)
class Prepared:
    """Predictors `X`, response `y` and a `report` of what was done; unpacks as ``X, y``."""

    X: pd.DataFrame
    y: pd.Series
    report: list[str]

    def __iter__(self) -> Iterator[Any]:
        return iter((self.X, self.y))

    def __repr__(self) -> str:
        return "\n".join(self.report)


def prepare(
    frame: pd.DataFrame,
    response: Hashable,
    *,
    drop: Iterable[Hashable] = (),
    categorical: Iterable[Hashable] = (),
    verbose: bool = True,
) -> Prepared:
    """Code categories, set aside identifiers and dates, and drop incomplete rows.

    Parameters
    ----------
    frame : DataFrame
        The table, which is left unchanged.
    response : str
        The column to predict.
    drop : list of str
        Columns to leave out.
    categorical : list of str
        Columns to code as categories, whatever they hold.
    verbose : bool
        Whether to print the report.

    Returns
    -------
    Prepared
        Unpacks as ``X, y``, both of floats and with the frame's index, and has the attributes
        ``X``, ``y`` and ``report``. ``X.attrs`` holds "report", and "coding" for `encode`.

    Raises
    ------
    ValueError
        If a name is unknown, a numeric column has a damaged cell, or too little is left.
    """
    given = _coding.named_columns(frame)
    (response,) = _find([response], given, "response")
    dropped, forced = _find(drop, given, "drop"), _find(categorical, given, "categorical")
    if response in dropped + forced:
        raise ValueError(
            f"{quoted(response)} is the response: remove it from drop= and categorical=."
        )
    _coding.check_unique(frame, [name for name in given if name not in dropped])
    report = [f"Left out {listed(dropped, len(dropped))}, as asked."] if dropped else []

    y = _coding.as_numbers(given[response])
    _coding.refuse(given[response], y.unreadable, "but the response must be a number")
    kept = {response: y.values}
    for name, column in given.items():
        if name != response and name not in dropped:
            values = _coding.as_labels(column) if name in forced else _interpret(column, report)
            if reason := _why_set_aside(name, column, values, name in forced):
                report.append(f"Set aside {quoted(name)}: {reason}.")
            else:
                kept[name] = values
    for name, values in kept.items():
        if values.dtype == float:
            remedy = (
                'which is infinite: correct it, or read the file with na_values=["inf", "-inf"]'
            )
            _coding.refuse(given[name], np.isinf(values), remedy)
            report.extend(_cautions(name, values[~np.isnan(values)], name == response))

    complete = _complete_rows(kept, response, report)
    index = frame.index[complete]
    target = pd.Series(kept.pop(response)[complete], index=index, name=response)
    columns, categories = _code({n: v[complete] for n, v in kept.items()}, set(given), report)
    if not columns:
        raise ValueError(f"No predictor is left. {' '.join(report[:5])}".strip())
    X = pd.DataFrame(columns, index=index)
    report.append(f"Ready: {len(X)} rows, {X.shape[1]} predictor(s), response {quoted(response)}.")
    written = {  # how numbers stored as text were spelled, which a few new rows may not show
        name: {"decimal": numbers.decimal, "unit": numbers.unit}
        for name in kept
        if name in columns and given[name].dtype.kind not in "biuf"
        for numbers in [_coding.as_numbers(given[name])]
    }
    X.attrs = {"report": list(report), "coding": {"categories": categories, "written": written}}
    if verbose:
        print("\n".join(report))
    return Prepared(X, target, report)


def _find(wanted: Iterable[Hashable], names: Iterable[str], option: str) -> list[str]:
    """Match names exactly or, failing that, whatever their case and padding."""
    found = []
    for name in map(str, [wanted] if isinstance(wanted, str) else wanted):
        folded = _fold(name)
        matches = [name] if name in names else [n for n in names if _fold(n) == folded]
        if len(matches) != 1:
            close = difflib.get_close_matches(folded, [_fold(n) for n in names])
            near = [n for n in names if _fold(n) in close or _fold(n).startswith(folded)]
            hint = f"did you mean {listed(near)}?" if near else f"choose from {listed(names, 20)}."
            raise ValueError(f"There is no column {quoted(name)} for {option}=: {hint}")
        found += matches
    return found


def _fold(name: str) -> str:
    return _cells.tidy(name).strip().casefold()


def _option(option: str, name: str) -> str:
    return f"{option}=[{json.dumps(name, ensure_ascii=False)}]"


def _interpret(column: pd.Series, report: list[str]) -> np.ndarray:
    """Return a column as floats if it holds numbers, and as labels if not."""
    name = str(column.name)
    if isinstance(column.dtype, pd.CategoricalDtype):
        return _coding.as_labels(column)
    numbers = _coding.as_numbers(column)
    if not numbers.unreadable.any():
        if column.dtype.kind not in "iuf" and not np.isnan(numbers.values).all():
            report.append(f"Converted {quoted(name)} to numbers.")
        return numbers.values
    if _cells.mostly_numbers(_coding.as_cells(column), numbers):
        why = (
            "which mostly holds numbers: correct it, read the file with na_values=, "
            f"or set {_option('categorical', name)} or {_option('drop', name)}"
        )
        _coding.refuse(column, numbers.unreadable, why)
    return _coding.as_labels(column)


def _why_set_aside(name: str, column: pd.Series, values: np.ndarray, forced: bool) -> str | None:
    present = values[pd.notna(values)]
    distinct = pd.unique(present)
    if len(distinct) < 2:
        return "it has only one value" if len(distinct) else "it is empty"
    if forced:
        return None
    if values.dtype == float:
        return _why_not_a_quantity(name, present) if _cells.are_whole(present) else None
    dates = sum(_cells.DATE.fullmatch(value) is not None for value in distinct)
    if column.dtype.kind in "mM" or 2 * dates > len(distinct):
        return "it holds dates or times"
    count = len(distinct)
    if count == len(present) or count > min(max(10, len(present) / 2), _MAX_LEVELS):
        return (
            f"with {count} different values in {len(present)} rows it looks like an identifier "
            f"({_option('categorical', name)} keeps it)"
        )
    return None


def _why_not_a_quantity(name: str, whole: np.ndarray) -> str | None:
    # Values alone cannot tell a row number from a year or a dose, so the name must agree.
    distinct = len(set(whole)) == len(whole)
    if distinct and (_ID_NAME.search(name) or (_COUNTER_NAME.fullmatch(name) and _counts(whole))):
        return "its name and values are those of an identifier (rename it to keep it)"
    spans = [(10_000, 80_000), (18_000_101, 22_001_231)]  # spreadsheet serials and yyyymmdd
    if _DATE_NAME.search(name) and any(a <= whole.min() and whole.max() <= b for a, b in spans):
        return "it holds dates written as numbers (rename it to keep it)"
    return None


def _counts(values: np.ndarray) -> bool:
    """Whether the values, in any order, count the rows from 0 or from 1."""
    return values.min() in (0, 1) and bool(np.all(np.diff(np.sort(values)) == 1))


def _cautions(name: str, values: np.ndarray, is_response: bool) -> Iterator[str]:
    """Point out what looks wrong but could be real, and so is left as it is."""
    if len(values) < 3:
        return
    if not is_response and (
        _counts(values) or (_ID_NAME.search(name) and _cells.are_whole(values))
    ):
        yield f"Kept {quoted(name)}; if it only names rows, set {_option('drop', name)}."
    for code in sorted({values.min(), values.max()}.intersection(_MISSING_CODES)):
        rest = values[values != code]
        if len(rest) and (code < 0 <= rest.min() or np.abs(rest - code).min() > np.ptp(rest)):
            yield (
                f"{quoted(name)} has {code:g} in {len(values) - len(rest)} row(s), apart from its "
                f"other values; if that means missing, read the file with na_values=[{code:g}]."
            )


def _complete_rows(kept: dict[str, np.ndarray], response: str, report: list[str]) -> np.ndarray:
    missing = pd.DataFrame({name: pd.isna(values) for name, values in kept.items()})
    gaps = missing.sum(axis=1).to_numpy()
    lost, said = np.count_nonzero(gaps), []
    if lost:
        where = listed(missing.columns[missing.any()])
        said.append(f"Dropped {lost} of {len(gaps)} rows for missing values in {where}.")
        regained = missing[gaps == 1].sum()
        worst = max(sorted(kept), key=lambda name: (regained[name], missing[name].sum()))
        if worst != response and lost > 1 and 2 * missing[worst].sum() > lost:
            said.append(
                f"{quoted(worst)} is missing in {missing[worst].sum()} of them; "
                f"{_option('drop', worst)} would bring back {regained[worst]}."
            )
    if len(gaps) - lost < 2:
        raise ValueError(" ".join(["Fewer than two complete rows are left.", *said]))
    report.extend(said)
    return gaps == 0


def _code(
    kept: dict[str, np.ndarray], taken: set[str], report: list[str]
) -> tuple[dict[str, np.ndarray], dict[str, Any]]:
    """Return the columns of X, and the levels and coded names of each category."""
    categories: dict[str, Any] = {}
    for name in sorted(n for n in kept if kept[n].dtype == object):  # names must not hang on order
        levels = sorted(set(kept[name]), key=_natural_order)
        coded = {_cells.unused(f"{name}={level}", taken): level for level in levels[1:]}
        if coded:
            categories[name] = {"levels": levels, "columns": coded}
    columns = {}
    for name, values in kept.items():
        if np.all(values == values[0]):
            report.append(f"Set aside {quoted(name)}: it has only one value in the complete rows.")
        elif name in categories:
            levels, coded = categories[name]["levels"], categories[name]["columns"]
            columns.update(_coding.indicators(values, coded))
            report.append(
                f"Coded {quoted(name)} as 0/1 columns for {listed(levels[1:])}, "
                f"against {quoted(levels[0])}."
            )
            plain = {_fold(unicodedata.normalize("NFKC", level)).rstrip(".") for level in levels}
            if len(plain) < len(levels):
                report.append(
                    f"Some categories of {quoted(name)} differ only in case, width or a full stop."
                )
        else:
            columns[name] = values
    return columns, categories


def _natural_order(level: str) -> tuple[str, str]:
    return re.sub(r"\d+", lambda digits: digits.group().zfill(20), level.casefold()), level
