"""Rows on standard output, as a table, CSV or JSON."""

import csv
import io
import json
import math
import sys
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any

from simulator.cli.messages import printable, say
from simulator.cli.options import RowFormat

Row = Sequence[Any]

_ROWS_MEASURED = 2000  # a table takes its widths from these, and then streams
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def print_rows(columns: Sequence[str], rows: Iterable[Row], form: RowFormat = RowFormat.table) -> None:
    if form is RowFormat.table:
        _print_table(columns, rows)
        return
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    (_print_csv if form is RowFormat.csv else _print_json)(columns, rows)


def csv_cell(value: object) -> object:
    """A spreadsheet would run text that begins like a formula; an apostrophe keeps it text."""
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        value = "'" + value
    if isinstance(value, str) and sys.stdout.isatty():
        return printable(value)
    return value.hex() if isinstance(value, bytes) else value


def _print_csv(columns: Sequence[str], rows: Iterable[Row]) -> None:
    csv.writer(sys.stdout, lineterminator="\n").writerows(map(csv_cell, row) for row in chain([columns], rows))


def _print_json(columns: Sequence[str], rows: Iterable[Row]) -> None:
    keys = [name if name not in columns[:k] else f"{name}_{k + 1}" for k, name in enumerate(columns)]
    opening = "["
    for row in rows:
        values = (None if isinstance(value, float) and not math.isfinite(value) else value for value in row)
        sys.stdout.write(f"{opening}\n  {json.dumps(dict(zip(keys, values, strict=True)), default=bytes.hex)}")
        opening = ","
    print("[]" if opening == "[" else "\n]")


def _print_table(columns: Sequence[str], rows: Iterable[Row]) -> None:
    from rich.cells import cell_len

    rows = iter(rows)
    first = list(islice(rows, _ROWS_MEASURED))
    header = [printable(name) for name in columns]
    numeric = [any(isinstance(row[k], int | float) for row in first) for k in range(len(columns))]
    measured = [header, *([_cell(value) for value in row] for row in first)]
    widths = [max(cell_len(row[k]) for row in measured) for k in range(len(columns))]
    measured.insert(1, ["-" * min(width, 60 if k == len(widths) - 1 else width) for k, width in enumerate(widths)])
    for cells in chain(measured, ([_cell(value) for value in row] for row in rows)):
        pads = (" " * (width - cell_len(cell)) for cell, width in zip(cells, widths, strict=True))
        aligned = (pad + cell if right else cell + pad for cell, pad, right in zip(cells, pads, numeric, strict=True))
        print("  ".join(aligned).rstrip())
    if not first:
        say("No rows.")


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.3f}" if value == 0 or 0.01 <= abs(value) < 1e15 else f"{value:.3g}"
    return "" if value is None else printable(str(value))
