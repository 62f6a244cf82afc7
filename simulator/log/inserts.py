"""Inserting many rows of one run, fast."""

from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any, Literal

from sqlalchemy import Connection, Table

_ROWS_PER_STATEMENT = 50  # many rows to a statement halve the cost of each

# MATCH skips a row that is there already, and raises IntegrityError if that row differs.
Verb = Literal["INSERT", "REPLACE", "MATCH"]


def value_columns(table: Table) -> list[str]:
    return [column.name for column in table.columns if column.name != "run_id"]


def insert(
    connection: Connection, run_id: int, table: Table, rows: Iterable[Sequence[object]], verb: Verb = "INSERT"
) -> None:
    insert_flat(connection, run_id, table, list(chain.from_iterable(rows)), verb)


def insert_flat(connection: Connection, run_id: int, table: Table, values: list[Any], verb: Verb) -> None:
    """Rows end to end, without their `run_id`."""
    names = value_columns(table)
    tail = _unless_the_same(names) if verb == "MATCH" else ""
    head = f"{'INSERT' if tail else verb} INTO {table.name} (run_id, {', '.join(names)}) VALUES "
    row = f"({run_id}{', ?' * len(names)})"
    stream, left = iter(values), len(values) // len(names)
    for size in (_ROWS_PER_STATEMENT, 1):
        statements, left = divmod(left, size)
        if statements:
            groups = list(islice(zip(*[stream] * (size * len(names)), strict=False), statements))
            connection.exec_driver_sql(head + ", ".join([row] * size) + tail, groups)


def _unless_the_same(names: list[str]) -> str:
    """Breaks a NOT NULL constraint if the row that is there differs."""
    offered = ", ".join(f"excluded.{name}" for name in names)
    return f" ON CONFLICT DO UPDATE SET run_id = NULL WHERE ({', '.join(names)}) IS NOT ({offered})"
