"""CSV and JSON for millions of rows, put together from arrays with no Python for each row.

A piece of text is an array of fixed-width bytes with one entry a row. Zero bytes pad it, and are dropped last.
"""

import csv
import io
import json
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.astro.arrays import Floats
from simulator.astro.time import MICRO, Instant
from simulator.cli.options import RowFormat
from simulator.cli.rows import csv_cell

Piece = NDArray[np.bytes_] | bytes
Column = list[Piece]

_DAY_MS = 86_400_000


def print_blocks(names: Sequence[str], blocks: Iterable[Sequence[Column]], form: RowFormat) -> None:
    """Each block has a column for each name."""
    is_json = form is RowFormat.json
    before = [f', "{name}": '.encode() if is_json else b"," for name in names]
    before[0] = b",\n  {" + before[0][2:] if is_json else b""
    sys.stdout.flush()
    out, is_empty = sys.stdout.buffer, True
    out.write(b"[" if is_json else ",".join(names).encode() + b"\n")
    for block in blocks:
        pieces = [piece for lead, column in zip(before, block, strict=True) for piece in (lead, *column)]
        text = _joined([*pieces, b"}" if is_json else b"\n"])
        out.write(text[1:] if is_json and is_empty else text)
        is_empty = False
    if is_json:
        out.write(b"]\n" if is_empty else b"\n]\n")
    out.flush()


def _joined(pieces: list[Piece]) -> bytes:
    arrays = [np.asarray(piece) for piece in pieces if len(piece)]
    rows = np.empty(max(each.size for each in arrays), [("", each.dtype) for each in arrays])
    for name, each in zip(rows.dtype.names or (), arrays, strict=True):
        rows[name] = each
    return rows.tobytes().translate(None, b"\0")


def cells(values: Iterable[Any], form: RowFormat) -> NDArray[np.bytes_]:
    """Any values, one at a time. Names are written once like this, and then looked up for each row."""
    write: Callable[[Any], str] = json.dumps if form is RowFormat.json else _csv_text
    return np.array([write(value).encode(errors="replace") for value in values], np.bytes_)


def _csv_text(value: object) -> str:
    line = io.StringIO()
    csv.writer(line).writerow([csv_cell(value), ""])
    return line.getvalue().removesuffix(",\r\n")


def decimals(values: Floats) -> Column:
    """To three places."""
    whole, thousandths = np.divmod(np.rint(np.abs(values) * 1000).astype(np.int64), 1000)
    sign: Piece = np.where((values < 0) & (whole + thousandths > 0), b"-", b"") if values.min() < 0 else b""
    return [sign, _counting()[whole] if whole.max() < len(_counting()) else whole.astype("S"), _places()[thousandths]]


def flags(values: NDArray[np.bool_]) -> Column:
    """0 and 1, as in the log."""
    return [(values.view(np.uint8) + ord("0")).astype(np.uint8).view("S1")]


def utc_times(start: Instant, t_s: Floats, form: RowFormat) -> Column:
    """As `Instant.utc_after` writes them, which is asked itself when a leap second is near."""
    mark = b'"' if form is RowFormat.json else b""
    before, after = start.after(t_s.min() - 2), start.after(t_s.max() + 2)
    offset_us = before.tai_us - before.unix_us
    if offset_us != after.tai_us - after.unix_us:
        return [mark, np.array(start.utc_after(t_s), np.bytes_), mark]
    days, ms = np.divmod((np.rint(t_s * MICRO).astype(np.int64) + (start.tai_us - offset_us + 500)) // 1000, _DAY_MS)
    dates = np.arange(days.min(), days.max() + 1).astype("datetime64[D]").astype("S10")
    minutes, ms = np.divmod(ms, 60_000)
    seconds, ms = np.divmod(ms, 1000)
    return [mark, dates[days - days.min()], _minutes()[minutes], _seconds()[seconds], _places()[ms], b"Z" + mark]


@cache
def _counting() -> NDArray[np.bytes_]:
    return np.arange(10_000).astype("S4")


@cache
def _places() -> NDArray[np.bytes_]:
    return np.array([b".%03d" % k for k in range(1000)])


@cache
def _minutes() -> NDArray[np.bytes_]:
    return np.array([b"T%02d:%02d:" % divmod(k, 60) for k in range(1440)])


@cache
def _seconds() -> NDArray[np.bytes_]:
    return np.array([b"%02d" % k for k in range(60)])
