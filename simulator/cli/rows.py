"""Rows on standard output, as a table, CSV or JSON.

They go a block at a time, and a column at a time within it: most columns need no look at each cell.
"""

import csv
import io
import json
import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, repeat
from types import NoneType
from typing import Any

from simulator.cli.messages import printable, say
from simulator.cli.options import RowFormat

Row = Sequence[Any]

_BLOCK_ROWS = 2000
_LONGEST_LAST_RULE = 60  # the last column may hold sentences wider than the terminal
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
    for block in chain([[columns]], _blocks(rows)):
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(zip(*map(_csv_column, zip(*block, strict=True)), strict=True))
        sys.stdout.write(text.getvalue())


def _csv_column(values: Sequence[Any]) -> Iterable[object]:
    kinds = set(map(type, values))
    if kinds == {str} and "".join(values).isprintable():
        is_safe = {value[:1] for value in values}.isdisjoint((" ", *_FORMULA_STARTS))
    else:
        is_safe = kinds <= {int, float, NoneType}
    return values if is_safe else map(csv_cell, values)


def _print_json(columns: Sequence[str], rows: Iterable[Row]) -> None:
    keys = [name if name not in columns[:k] else f"{name}_{k + 1}" for k, name in enumerate(columns)]
    encode, opening = json.JSONEncoder(default=bytes.hex, check_circular=False).encode, "["
    for block in _blocks(rows):
        finite = zip(*map(_finite, zip(*block, strict=True)), strict=True)
        objects = (encode(dict(zip(keys, row, strict=True))) for row in finite)
        sys.stdout.write(f"{opening}\n  " + ",\n  ".join(objects))
        opening = ","
    print("[]" if opening == "[" else "\n]")


def _finite(values: Sequence[Any]) -> list[Any]:
    return [None if isinstance(value, float) and not math.isfinite(value) else value for value in values]


def _print_table(columns: Sequence[str], rows: Iterable[Row]) -> None:
    """It takes its widths from the first block, and then streams."""
    blocks = (list(zip(*block, strict=True)) for block in _blocks(rows))
    first = next(blocks, [()] * len(columns))
    numeric = [any(isinstance(value, int | float) for value in values) for values in first]
    texts = [[printable(name), *_cells(values)] for name, values in zip(columns, first, strict=True)]
    widths = [max(map(_width, cells)) for cells in texts]
    for cells, width in zip(texts, widths, strict=True):
        cells.insert(1, "-" * (min(width, _LONGEST_LAST_RULE) if cells is texts[-1] else width))
    _print_aligned(texts, widths, numeric)
    for block in blocks:
        _print_aligned(map(_cells, block), widths, numeric)
    if not first[0]:
        say("No rows.")


def _blocks(rows: Iterable[Row]) -> Iterator[list[Row]]:
    rows = iter(rows)
    while block := list(islice(rows, _BLOCK_ROWS)):
        yield block


def _cells(values: Sequence[Any]) -> Sequence[str]:
    kinds = set(map(type, values))
    if kinds == {str} and "".join(values).isprintable():
        return values
    return list(map(str if kinds == {int} else _cell, values))


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.3f}" if 0.01 <= abs(value) < 1e15 or value == 0 else f"{value:.3g}"
    return "" if value is None else printable(str(value))


def _print_aligned(texts: Iterable[Sequence[str]], widths: Sequence[int], numeric: Sequence[bool]) -> None:
    lines = map("  ".join, zip(*map(_aligned, texts, widths, numeric), strict=True))
    print("\n".join(map(str.rstrip, lines)))


def _aligned(cells: Sequence[str], width: int, is_numeric: bool) -> Iterable[str]:
    lengths = repeat(width) if "".join(cells).isascii() else (width + len(cell) - _width(cell) for cell in cells)
    return map(str.rjust if is_numeric else str.ljust, cells, lengths)


def _width(text: str) -> int:
    """On a terminal, where a Chinese character takes two columns and an accent none."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
