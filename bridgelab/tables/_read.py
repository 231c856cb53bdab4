"""The reader: a file in, a typed frame and notes out."""

import json
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._inputs import cells as _cells
from .._inputs.cells import OTHER_MARK, Cell, among, label, listed, quoted
from . import _limits
from ._decode import decode
from ._delimited import split_text
from ._layout import Layout, find_table
from ._workbook import read_sheet

_Source = str | os.PathLike[str] | bytes | bytearray | memoryview | BinaryIO

_OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ": "a compressed file",
    rb"%PDF": "a PDF",
    rb"(?i)\s*<(!doctype|html|table|\?xml)": "an HTML or XML file",
    rb'\s*(\[\s*)?\{\s*"': "a JSON file",
}


def read_table(
    source: _Source,
    *,
    sep: str | None = None,
    decimal: str | None = None,
    thousands: str | None = None,
    encoding: str | None = None,
    header: int | Literal["auto"] | None = "auto",
    sheet: str | int | None = None,
    na_values: Iterable[str | float] | str | float | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, whitespace-separated or xlsx table, detecting how it was saved.

    Parameters
    ----------
    source : path, bytes or binary file
        Up to 500 MB and 30 million cells. The content, not the name, decides the format.
    sep : str, optional
        One character, "tab" or "whitespace".
    decimal : {".", ","}, optional
        The decimal mark.
    thousands : {",", ".", " ", "'"}, optional
        The thousands separator. A point or a comma makes the other one the decimal mark.
    encoding : str, optional
        A Python codec name, such as "cp1250".
    header : "auto", int or None
        The line that holds the names, counted from 1. With None or False there is no such
        line, and the columns are called col1, col2 and so on.
    sheet : str or int, optional
        A sheet's name, or its position counted from 1.
    na_values : list of str or float, optional
        Extra codes for a missing value, such as -200.

    Returns
    -------
    DataFrame
        Columns of numbers or of text. ``attrs["notes"]`` says what was detected and done.

    Raises
    ------
    ValueError
        If the file is damaged or ambiguous; the message names the cause and the remedy.
    """
    header = None if header is False else header
    if header not in ("auto", None) and not (type(header) is int and header >= 1):
        raise ValueError('header= takes "auto", None or a line number counted from 1.')
    decimal = _stated_decimal(decimal, thousands)
    if isinstance(na_values, str) or not isinstance(na_values, Iterable):
        na_values = [] if na_values is None else [na_values]
    codes: list[Cell] = [label(code).strip() for code in na_values]

    notes: list[str] = []
    data = _load(source)
    if data.startswith(b"PK\x03\x04"):
        rows, sep = read_sheet(data, sheet, notes), ""
    elif sheet is not None:
        raise ValueError("This is a text file, which has no sheets: leave out sheet=.")
    else:
        rows, sep = split_text(decode(data, encoding, notes), sep, notes)
    if not rows:
        raise ValueError("The file or sheet is empty: save the table again.")
    layout = find_table(rows, header, codes, notes)
    frame = _to_frame(layout, sep, decimal, codes, notes)
    frame.attrs["notes"] = [*notes, f"Read {len(frame)} rows and {frame.shape[1]} columns."]
    return frame


def _stated_decimal(decimal: str | None, thousands: str | None) -> str | None:
    if decimal not in (None, ".", ","):
        raise ValueError('The decimal mark is either decimal="." or decimal=",".')
    if thousands not in (None, ".", ",", " ", "'") or (thousands and thousands == decimal):
        raise ValueError('thousands= takes ",", ".", " " or "\'", and not the decimal mark.')
    return decimal or OTHER_MARK.get(thousands or "")


def _load(source: _Source) -> bytes:
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        try:
            _limits.check_bytes(path.stat().st_size)
            with path.open("rb") as file:
                return _load(file)
        except FileNotFoundError:
            raise FileNotFoundError(f"There is no file {str(source)!r}: check the path.") from None
        except OSError as error:
            raise ValueError(f"Cannot read {str(source)!r}: {error.strerror}.") from None
    if hasattr(source, "read"):
        source = source.read(_limits.MAX_BYTES + 1)
    if not isinstance(source, bytes | bytearray | memoryview):
        raise ValueError('Give a path, bytes or a file opened with mode "rb".')
    _limits.check_bytes(len(source))
    for opening, kind in _OTHER_FORMATS.items():
        if re.match(opening, bytes(source[:200])):
            raise ValueError(f"This is {kind}, which is not read: save it as plain .xlsx or CSV.")
    return bytes(source)


def _to_frame(
    layout: Layout, sep: str, decimal: str | None, codes: list[Cell], notes: list[str]
) -> pd.DataFrame:
    header = layout.header or [""] * layout.cells.shape[1]
    used = [j for j, name in enumerate(header) if name or np.any(layout.cells[:, j] != "")]
    names = _unique_names([header[j] for j in used], notes)
    raw = {name: layout.cells[:, j] for name, j in zip(names, used, strict=True)}
    if codes:
        raw = {name: np.where(among(cells, codes), "", cells) for name, cells in raw.items()}
    mark = decimal or _cells.detect_decimal(raw, sep)
    notes.append(f"The decimal mark is {mark!r}; any {OTHER_MARK[mark]!r} marks thousands.")

    index = None
    if layout.header and len(used) > 1 and header[used[0]] in ("", "Unnamed: 0"):
        cells = raw[names[0]]
        numbers = _cells.to_numbers(cells, mark)
        if not _cells.has_fractions(numbers.values):  # fractions are measurements, not names
            index = _text(cells) if numbers.unreadable.any() else _narrow(numbers.values)
            del raw[names[0]]
            notes.append("Moved the unnamed first column to the index, as row names.")
    if unnamed := [name for name in raw if name not in header and re.fullmatch(r"col\d+", name)]:
        notes.append(f"Columns with no header were named {listed(unnamed)}.")

    # Codes also match by value, so that -200 finds "-200,0".
    numeric_codes = pd.to_numeric([label(c).replace(",", ".") for c in codes], errors="coerce")
    columns: dict[str, ArrayLike] = {}
    for name, cells in raw.items():
        numbers = _cells.to_numbers(cells, mark)
        if numbers.unreadable.any() and not decimal:
            numbers = _with_own_mark(name, cells, numbers, mark, notes)
        if numbers.unreadable.any():
            _check_text(name, cells, numbers, layout.lines, notes)
            columns[name] = _text(cells)
            continue
        if numbers.unit:
            notes.append(f"Removed the unit {quoted(numbers.unit)} from {quoted(name)}.")
        coded = np.isin(numbers.values, numeric_codes)
        columns[name] = _narrow(np.where(coded, np.nan, numbers.values))
    frame = pd.DataFrame(columns, index=index)
    gaps = frame.isna().sum()
    if gaps.any():
        notes.append(f"Found {gaps.sum()} missing value(s), in {listed(gaps.index[gaps > 0])}.")
    if _ends_in_totals(frame):
        notes.append(f"Skipped line {layout.lines[-1]}, which holds the totals of the columns.")
        return frame.iloc[:-1].copy()
    return frame


def _unique_names(header: list[str], notes: list[str]) -> list[str]:
    names: list[str] = []
    taken, seen = set(header), set()
    for position, given in enumerate(header, start=1):
        name = given
        if not given or given in seen:
            name = _cells.unused(f"{given}_{position}" if given else f"col{position}", taken)
            if given:
                notes.append(f"Renamed a second column {quoted(given)} to {quoted(name)}.")
        seen.add(given)
        names.append(name)
    return names


def _with_own_mark(
    name: str, cells: np.ndarray, numbers: _cells.Numbers, mark: str, notes: list[str]
) -> _cells.Numbers:
    """Let a column use the other decimal mark, if none of its cells reads two ways."""
    if not _cells.is_number(cells[numbers.unreadable.argmax()]):
        return numbers
    other = _cells.to_numbers(cells, OTHER_MARK[mark])
    both = ~np.isnan(numbers.values)
    if other.unreadable.any() or np.any(other.values[both] != numbers.values[both]):
        return numbers
    notes.append(f"Column {quoted(name)} has its own decimal mark, {OTHER_MARK[mark]!r}.")
    return other


def _check_text(
    name: str, cells: np.ndarray, numbers: _cells.Numbers, lines: list[int], notes: list[str]
) -> None:
    """Refuse a numeric column with a few damaged cells; many may be codes, such as tickets."""
    if not _cells.mostly_numbers(cells, numbers):
        return
    first, odd = numbers.unreadable.argmax(), cells[numbers.unreadable]
    found = f"Line {lines[first]} has {quoted(odd[0])} in column {quoted(name)}"
    if len(odd) > max(2, len(cells) / 20) or len(set(odd)) > 5:
        notes.append(f"{found}, among numbers; with {len(odd)} such cells it is kept as text.")
        return
    remedy = f"na_values={json.dumps(list(dict.fromkeys(c[:60] for c in odd)), ensure_ascii=False)}"
    if _cells.is_number(odd[0]) and re.search("[.,]", odd[0]):
        remedy += " or check decimal="
    raise ValueError(f"{found}, which holds numbers: correct the line, or set {remedy}.")


def _text(cells: np.ndarray) -> list[str | float]:
    return [np.nan if cell in _cells.MISSING else label(cell) for cell in cells]


def _narrow(values: np.ndarray) -> np.ndarray:
    return values.astype(np.int64) if _cells.are_whole(values) else values


def _ends_in_totals(frame: pd.DataFrame) -> bool:
    """Find totals by their arithmetic, whatever the language of their label."""
    values = frame.select_dtypes("number").to_numpy(dtype=float)
    values = values[:, np.isfinite(values[-1]) & (values[-1] != 0)]
    if len(values) < 5 or values.shape[1] < 2:
        return False
    above = np.where(np.abs(values[:-1]) < 1e300, values[:-1], 0)
    summed = np.isclose(above.sum(axis=0), values[-1], rtol=1e-6, atol=0)
    return bool(np.all(summed & (np.count_nonzero(above, axis=0) > 2)))
