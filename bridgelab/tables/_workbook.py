"""From an xlsx workbook to rows of cells."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from typing import Any

from .._inputs.cells import Cell, Row, is_number, listed, quoted, tidy
from ._limits import check_bytes, check_cells

# What zipfile, the XML parsers (SyntaxError) and openpyxl raise on a broken workbook.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, LookupError, SyntaxError, TypeError)


def read_sheet(data: bytes, sheet: str | int | None, notes: list[str]) -> list[Row]:
    """Return the rows of one sheet that are not empty, all of one length."""
    try:
        _inspect(data, notes)
        with closing(_open(data)) as book:
            chosen = _choose(book.worksheets, sheet)
            rows = list(_rows(chosen))
    except _DAMAGE as error:
        raise ValueError("The workbook is damaged: save it again as .xlsx or CSV.") from error
    notes.append(f"Read sheet {quoted(chosen.title)}.")
    width = max((len(cells) for _, cells in rows), default=0)
    check_cells(width * len(rows))
    return [(line, cells + [""] * (width - len(cells))) for line, cells in rows]


def _open(data: bytes) -> Any:
    from openpyxl import load_workbook

    try:
        return load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except ValueError as error:  # its message runs to several lines and names no remedy
        raise zipfile.BadZipFile from error


def _inspect(data: bytes, notes: list[str]) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(sum(part.file_size for part in archive.infolist()), "The unpacked workbook")
        if "xl/workbook.xml" not in archive.namelist():
            raise ValueError(
                "This is an .ods, .xlsb or other zipped file, not an .xlsx workbook: "
                "save the table as .xlsx or CSV."
            )
        sheets = (archive.read(name) for name in archive.namelist() if "xl/worksheets/" in name)
        if any(re.search(rb"</f>(<v ?/>|<v></v>|</c>)", xml) for xml in sheets):
            notes.append(
                "Formulas with no saved result are read as missing; "
                "saving the workbook in a spreadsheet program works them out."
            )


def _choose(sheets: list[Any], wanted: str | int | None) -> Any:
    titles = [sheet.title for sheet in sheets]
    if wanted is None:
        tables = [s for s in sheets if s.sheet_state == "visible" and _holds_table(s)]
        if len(tables) > 1:
            raise ValueError(
                f"Sheets {listed(s.title for s in tables)} each hold a table: "
                f'choose one, such as sheet="{tables[0].title}".'
            )
        return (tables or sheets)[0]
    for keys in (titles, [str(position + 1) for position in range(len(sheets))]):
        if str(wanted) in keys:
            return sheets[keys.index(str(wanted))]
    raise ValueError(f"There is no sheet {quoted(wanted)}: set sheet= to one of {listed(titles)}.")


def _holds_table(sheet: Any) -> bool:
    filled = ([cell for cell in cells if cell != ""] for _, cells in islice(_rows(sheet), 50))
    return sum(len(cells) > 1 and any(map(is_number, cells)) for cells in filled) > 1


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs store a wrong size, which would cut the table short
    seen = 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        check_cells(seen := seen + len(values) + 1)
        cells = [_cell(value) for value in values]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield line, cells


def _cell(value: Any) -> Cell:
    if value is None or type(value) in (int, float):
        return "" if value is None else float(value)
    text = tidy(str(value)).strip()
    return text if isinstance(value, str) else text.removesuffix(" 00:00:00")
