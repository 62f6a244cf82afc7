"""Inserting many rows of one run, fast."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice
from typing import Any, Literal

from sqlalchemy import Connection, Table

from simulator.astro.arrays import Floats

_ROWS_PER_STATEMENT = 200  # many rows to a statement halve the cost of each
_ROWS_PER_CALL = 10_000  # bounds the Python objects that exist at once

# MATCH skips a row that is there already, and raises IntegrityError if that row differs.
Verb = Literal["INSERT", "REPLACE", "MATCH"]
# OR FAIL spares SQLite a journal for each statement; the caller's transaction rolls back as a whole.
_VERBS = {"INSERT": "INSERT OR FAIL", "REPLACE": "REPLACE", "MATCH": "INSERT"}


def value_columns(table: Table) -> list[str]:
    return [column.name for column in table.columns if column.name != "run_id"]


def insert(
    connection: Connection,
    run_id: int,
    table: Table,
    rows: Iterable[Sequence[object]],
    verb: Verb = "INSERT",
    bound_as: Mapping[str, str] | None = None,
) -> None:
    """Rows without their `run_id`. `bound_as` gives a column an expression of its `?`."""
    rows = iter(rows)
    while values := list(chain.from_iterable(islice(rows, _ROWS_PER_CALL))):
        _insert_flat(connection, run_id, table, values, verb, bound_as or {})


def insert_array(connection: Connection, run_id: int, table: Table, rows: Floats, verb: Verb) -> None:
    for first in range(0, len(rows), _ROWS_PER_CALL):
        _insert_flat(connection, run_id, table, rows[first : first + _ROWS_PER_CALL].ravel().tolist(), verb, {})


def _insert_flat(
    connection: Connection, run_id: int, table: Table, values: list[Any], verb: Verb, bound_as: Mapping[str, str]
) -> None:
    names = value_columns(table)
    head = f"{_VERBS[verb]} INTO {table.name} (run_id, {', '.join(names)}) VALUES "
    row = f"({run_id}, {', '.join(bound_as.get(name, '?') for name in names)})"
    tail = _unless_the_same(names) if verb == "MATCH" else ""
    done = 0
    for size in (_ROWS_PER_STATEMENT, 1):
        width = size * len(names)
        groups = [tuple(values[k : k + width]) for k in range(done, len(values) - width + 1, width)]
        if groups:
            connection.exec_driver_sql(head + ", ".join([row] * size) + tail, groups)
        done += len(groups) * width


def _unless_the_same(names: list[str]) -> str:
    """Breaks a NOT NULL constraint if the row that is there differs."""
    offered = ", ".join(f"excluded.{name}" for name in names)
    return f" ON CONFLICT DO UPDATE SET run_id = NULL WHERE ({', '.join(names)}) IS NOT ({offered})"
