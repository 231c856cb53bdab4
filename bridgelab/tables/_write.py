"""Exports in which text stays text."""

import csv
import io
import os
import re
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ._delimited import FORMULA

_NEGATIVE = r"-(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"


def write_table(
    frame: pd.DataFrame | pd.Series, path: str | os.PathLike[str], *, overwrite: bool = False
) -> None:
    """Write a table whose text a spreadsheet will not run as a formula.

    Parameters
    ----------
    frame : DataFrame or Series
        The table. Its index is written too, unless it is unnamed row numbers.
    path : path
        A name ending in .xlsx gives a workbook with text typed as text. Any other gives UTF-8
        CSV, with an apostrophe before text that starts with ``=``, ``+``, ``-`` or ``@``.
    overwrite : bool
        Whether an existing file may be replaced.

    Raises
    ------
    FileExistsError
        If the file exists and `overwrite` is false.
    """
    target = Path(path).expanduser()
    if target.suffix.lower() in (".xls", ".ods"):
        raise ValueError(f"{target.suffix} files are not written: end the name in .xlsx or .csv.")
    if target.suffix.lower() == ".xlsx":
        data = _as_workbook(_rows(frame))
    else:  # without the byte order mark, Excel assumes a code page
        data = csv_text(frame).encode("utf-8-sig")
    try:
        with target.open("wb" if overwrite else "xb") as file:
            file.write(data)
    except FileExistsError:
        raise FileExistsError(
            f"{str(path)!r} already exists: choose another name, or set overwrite=True."
        ) from None


def _rows(frame: pd.DataFrame | pd.Series) -> list[list[Any]]:
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("value" if frame.name is None else frame.name)
    if not isinstance(frame, pd.DataFrame):
        raise ValueError(f"Expected a DataFrame or a Series, not {type(frame).__name__}.")
    if frame.index.names != [None] or frame.index.dtype.kind not in "iu":
        names = ["" if name is None else name for name in frame.index.names]
        frame = frame.rename_axis(names).reset_index(allow_duplicates=True)
    rows = [[str(name) for name in frame.columns]]
    return rows + [
        [_plain(cell) for cell in row] for row in frame.itertuples(index=False, name=None)
    ]


def _plain(cell: Any) -> Any:
    if pd.isna(cell) is True:
        return None
    return cell if isinstance(cell, Real | np.bool_) else str(cell)


def csv_text(frame: pd.DataFrame | pd.Series) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(map(_defuse, row) for row in _rows(frame))
    return text.getvalue()


def _defuse(cell: Any) -> Any:
    formula = isinstance(cell, str) and re.match(FORMULA, cell)
    return "'" + cell if formula and not re.fullmatch(_NEGATIVE, cell) else cell


def _as_workbook(rows: list[list[Any]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book = Workbook()
    for i, row in enumerate(rows, start=1):
        for j, value in enumerate(row, start=1):
            if isinstance(value, str) or value in (np.inf, -np.inf):
                text = ILLEGAL_CHARACTERS_RE.sub("\ufffd", str(value))
                book.active.cell(i, j, text).data_type = "s"
            else:
                book.active.cell(i, j, value)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
