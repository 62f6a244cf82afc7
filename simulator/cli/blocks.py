"""Millions of rows on standard output, put together from arrays with no Python for each row."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.cli.cells import cells
from simulator.cli.options import RowFormat
from simulator.cli.pieces import Piece, decimals, in_full, joined
from simulator.cli.rows import Alignment, print_header, print_rows
from simulator.log.blocks import Blocks, Coded, Column, Dates, Exact, Fixed, Phrases

_TABLE_PLACES = 3


def print_blocks(names: Sequence[str], blocks: Blocks, form: RowFormat) -> None:
    """As `print_rows` would print them. No block is empty."""
    if (first := next(blocks, None)) is None:
        print_rows(names, [], form)
        return
    blocks, pens = chain([first], blocks), [_Pen(form) for _ in names]
    if form is RowFormat.table:
        pens = [_Pen(form, alignment) for alignment in print_header(names, list(map(_sample, first)))]
        print_bytes(_lines(blocks, pens, ["", *["  "] * len(names[1:])], "\n"))
    elif form is RowFormat.csv:
        print_bytes([",".join(names).encode() + b"\n"], _lines(blocks, pens, ["", *[","] * len(names[1:])], "\n"))
    else:
        keys = [(", " if k else ",\n  {") + json.dumps(name) + ": " for k, name in enumerate(names)]
        objects = _lines(blocks, pens, keys, "}")
        print_bytes([b"[", next(objects).removeprefix(b",")], objects, [b"\n]\n"])


def print_bytes(*parts: Iterable[bytes | bytearray]) -> None:
    sys.stdout.flush()
    sys.stdout.buffer.writelines(chain(*parts))
    sys.stdout.buffer.flush()


def _sample(column: Column) -> Sequence[Any]:
    """Values that are as wide as any of the column's."""
    if isinstance(column, Coded):
        return column.distinct
    if isinstance(column, Phrases):
        return ["".join(max(filter(None, part.distinct), key=len, default="") for part in column.parts)]
    if isinstance(column, Dates):
        return column.clock.texts(column.t_s[:1])
    return [column.values.min().item(), column.values.max().item()]


class _Pen:
    """Writes one column, block after block. The distinct values of a coded one are written once."""

    def __init__(self, form: RowFormat, alignment: Alignment | None = None) -> None:
        self._form, self._alignment = form, alignment
        self._known: dict[int, tuple[Sequence[Any], NDArray[np.bytes_]]] = {}

    def write(self, column: Column) -> list[Piece]:
        match column:
            case Coded():
                return [self._coded(0, column, self._whole)]
            case Phrases(parts):
                mark = b"" if self._alignment else b'"'
                return [mark, *(self._coded(k, part, self._unquoted) for k, part in enumerate(parts)), mark]
            case Dates(clock, t_s):
                mark = b'"' if self._form is RowFormat.json else b""
                return [mark, clock.encoded(t_s), mark]
            case Fixed(values) | Exact(values) if self._alignment:
                return decimals(values, _TABLE_PLACES * (values.dtype.kind == "f"), self._alignment.width)
            case Fixed(values, places):
                return decimals(values, places)
            case Exact(values):
                return [in_full(values)]

    def _coded(self, slot: int, column: Coded, write: Callable[[Sequence[Any]], Iterable[str]]) -> Piece:
        if slot not in self._known or self._known[slot][0] is not column.distinct:
            encoding = sys.stdout.encoding if self._alignment else "utf-8"
            written = [text.encode(encoding, "backslashreplace") for text in write(column.distinct)]
            self._known[slot] = column.distinct, np.array(written)
        return self._known[slot][1].take(column.codes)

    def _whole(self, values: Sequence[Any]) -> Iterable[str]:
        texts = cells(values, self._form)
        return self._alignment.pad(texts) if self._alignment else texts

    def _unquoted(self, values: Sequence[str | None]) -> Iterable[str]:
        texts = cells([value or "" for value in values], self._form)
        return texts if self._alignment else (text[1:-1] if text[:1] == '"' else text for text in texts)


def _lines(blocks: Blocks, pens: Sequence[_Pen], leads: Sequence[str], ending: str) -> Iterator[bytearray]:
    for block in blocks:
        columns = ([lead.encode(), *pen.write(column)] for lead, pen, column in zip(leads, pens, block, strict=True))
        yield joined([*chain.from_iterable(columns), ending.encode()])
