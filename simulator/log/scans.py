"""Passes, eclipses and contacts as arrays, a block at a time, for when there may be millions."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from simulator.astro.arrays import Floats, stable_order
from simulator.astro.time import UNIX_EPOCH_JD_US
from simulator.astro.utc import UtcClock
from simulator.log.filters import long_spans
from simulator.log.question import Question
from simulator.log.topic import LONG_SPAN_S

SPANS = {"_passes": ("aos_s", "los_s"), "_eclipses": ("start_s", "end_s"), "_contacts": ("start_s", "end_s")}
CLOCK = f"SELECT from_us, offset_us - {UNIX_EPOCH_JD_US}, is_leap FROM _clock WHERE run_id = :run ORDER BY from_us"

_BLOCK_ROWS = 50_000


def clock_of(question: Question) -> UtcClock:
    return UtcClock(*np.array(question.reader.all(CLOCK, question.values)).T)


def scan(
    question: Question, table: str, columns: Sequence[str], span: tuple[float, float], rows: int = _BLOCK_ROWS
) -> Iterator[Floats]:
    """The rows that overlap `span`, of the spacecraft and stations asked about. No block is empty.

    A block has an array for when the rows begin, one for each of `columns`, and one for when they end. Rows come in
    that order, but if the question is about a few spacecraft, each has a block of its own.
    """
    begins, ends = SPANS[table]
    is_about_few = question.is_about_few()
    chosen, values = question.by_number("station", *([] if is_about_few else ["spacecraft"]))
    values["start"], values["end"] = span
    if is_about_few:
        own = f"{table} INDEXED BY {table}_by_spacecraft WHERE {begins} <= :end AND spacecraft ="
        sources = ((f"{own} {number}", values) for number in question.numbers("spacecraft"))
    else:
        sources = ((f"{table} WHERE {part}", values | more) for part, more in _parts(question, table, span, rows))
    for source, parameters in sources:
        source += f" AND {chosen} AND {ends} >= :start"
        if packed := question.reader.doubles([begins, *columns, ends], source, parameters):
            block = np.frombuffer(packed).reshape(-1, len(columns) + 2).T
            yield block.take(stable_order(*block), axis=1)


def _parts(
    question: Question, table: str, span: tuple[float, float], rows: int
) -> Iterator[tuple[str, dict[str, float]]]:
    """Conditions that follow one another in time, each good for about so many rows, and their parameters."""
    begins, ends = SPANS[table]
    low, end = -math.inf, span[1]
    if table != "_contacts" and span[0] > LONG_SPAN_S:  # contacts are too few to have the long ones indexed
        yield long_spans(table, begins, ends), {}
        low = span[0] - LONG_SPAN_S
    ahead = f"SELECT {begins} FROM {table} WHERE run_id = ? AND {begins} >= ? ORDER BY {begins} LIMIT 1 OFFSET {rows}"
    while True:
        [(high,)] = question.reader.all(ahead, [question.run.id, low]) or [(end,)]
        yield f"{begins} BETWEEN :low AND :high", {"low": low, "high": min(high, end)}
        if high >= end:
            return
        low = math.nextafter(high, math.inf)
