"""The flags that the commands which read a table have in common."""

from argparse import ArgumentParser, Namespace
from typing import Any

SEVERAL: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
READING = (
    "sep", "decimal", "thousands", "encoding", "header", "sheet", "na_values", "text", "skip_rows",
)  # fmt: skip


def _line_or_none(text: str) -> Any:
    return None if text.lower() in ("none", "no") else int(text) if text.isdecimal() else text


def add_table(parser: ArgumentParser) -> None:
    parser.add_argument("file", help="CSV or other text, xlsx, xls, ods, Stata, SPSS or R data")
    add = parser.add_argument_group("reading (each is detected if left out)").add_argument
    add("--sep", help=r"separator, such as ; or \t")
    add("--decimal", help="decimal mark")
    add("--thousands", help="thousands separator")
    add("--encoding", help="such as utf-8 or cp1252")
    add("--header", type=_line_or_none, default="auto", help="the header's line number, or none")
    add("--sheet", help="the workbook's sheet")
    add("--na-values", **SEVERAL, metavar="CODE", help="extra codes for a missing value")
    add("--text", **SEVERAL, metavar="NAME", help="columns to keep as they are spelled")
    add("--skip-rows", **SEVERAL, metavar="LINE", help="lines to leave out, such as 2 17-40")


def given(arguments: Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in names}
