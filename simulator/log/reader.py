"""Read-only access to a log, also while a run is writing to it."""

import json
import os
import sqlite3
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from simulator.errors import InputError, suggest
from simulator.log.identity import holds_a_log, revision_of

if TYPE_CHECKING:
    from simulator.scenario.model import Scenario

Parameters = Sequence[object] | Mapping[str, object]

_READING = {sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE}
_READING_PRAGMAS = {"table_info", "table_xinfo", "table_list", "index_list", "integrity_check", "quick_check"}
_INSTRUCTIONS_BETWEEN_SIGNALS = 200_000  # so that Ctrl-C can stop a long query


class Result(NamedTuple):
    """Rows as they are read, so that a large result takes little memory."""

    columns: tuple[str, ...]
    rows: Iterator[tuple[Any, ...]]


@dataclass(frozen=True)
class RunInfo:
    id: int
    name: str
    status: str
    start_utc: str
    end_utc: str
    start_tai_us: int
    duration_s: float
    reached_s: float


def connect_read_only(path: Path) -> sqlite3.Connection:
    # WAL needs a helper file beside the log. Where none can be made, nobody is writing either.
    sealed = not os.access(path.resolve().parent, os.W_OK) and not Path(f"{path.resolve()}-wal").exists()
    mode = "immutable=1" if sealed else "mode=rw" if os.access(path, os.W_OK) else "mode=ro"
    connection = sqlite3.connect(f"{path.absolute().as_uri()}?{mode}", uri=True, timeout=60, isolation_level=None)
    connection.execute("PRAGMA query_only = ON")  # unlike mode=ro, this tidies the helper files on closing
    return connection


class Reader:
    def __init__(self, path: Path) -> None:
        if not holds_a_log(path):
            raise InputError(f"{path}: there is no log here. `satops run SCENARIO --db {path}` makes one.")
        self.path = path
        self._connection = connect_read_only(path)
        try:
            self.revision = revision_of(self._connection, path)
        except InputError:
            self.close()
            raise
        self._connection.set_authorizer(_only_reading)
        self._connection.set_progress_handler(lambda: None, _INSTRUCTIONS_BETWEEN_SIGNALS)

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> "Reader":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def query(self, sql: str, parameters: Parameters = ()) -> Result:
        try:
            cursor = self._connection.execute(sql, parameters)
        except (sqlite3.Error, UnicodeError, OverflowError) as error:
            raise self._explain(error) from None
        if cursor.description is None:
            raise InputError("this is not a query. Write one like: select * from passes limit 10")
        return Result(tuple(column[0] for column in cursor.description), self._rows(cursor))

    def all(self, sql: str, parameters: Parameters = ()) -> list[tuple[Any, ...]]:
        return list(self.query(sql, parameters).rows)

    def _rows(self, cursor: sqlite3.Cursor) -> Iterator[tuple[Any, ...]]:
        try:
            while rows := cursor.fetchmany(1000):
                yield from rows
        except sqlite3.Error as error:
            raise self._explain(error) from None

    def _explain(self, error: Exception) -> BaseException:
        message = str(error)
        if message == "interrupted":
            return KeyboardInterrupt()
        if any(words in message for words in ("authoriz", "cannot modify", "readonly", "may not be")):
            return InputError("the log is read-only here: only queries are allowed.")
        kind, _, name = message.partition(": ")
        if kind in ("no such table", "no such column"):
            views = [view for (view,) in self.all("SELECT name FROM sqlite_master WHERE type = 'view'")]
            columns = [row[1] for view in views for row in self.all(f"PRAGMA table_info({view})")]
            message += ". " + suggest(name.split(".")[-1], views if kind == "no such table" else columns)
        return InputError(f"{self.path}: the query failed: {message}")

    def run(self, run_id: int | None = None) -> RunInfo:
        """One run; by default the latest."""
        found = self.all(
            "SELECT id, name, status, start_utc, end_utc, start_tai_us, duration_s, reached_s FROM _runs "
            "WHERE id = coalesce(?, (SELECT max(id) FROM _runs))",
            [run_id],
        )
        if not found:
            count = self.all("SELECT count(*) FROM _runs")[0][0]
            which = "no run" if run_id is None else f"no run {run_id}: its runs are 1 to {count}"
            raise InputError(f"{self.path}: the log has {which}.")
        return RunInfo(*found[0])

    def scenario(self, run_id: int) -> "Scenario":
        """The run's scenario, loaded from the log's copies of its files."""
        from simulator.scenario.loading import reload
        from simulator.scenario.model import Source

        [(name, text, overrides)] = self.all("SELECT file_name, scenario, overrides FROM _runs WHERE id = ?", [run_id])
        stored = self.all("SELECT name, content FROM _inputs JOIN _files USING (sha256) WHERE run_id = ?", [run_id])
        files = {file: zlib.decompress(content) for file, content in stored}
        return reload(Source(name, text, json.loads(overrides), files))


def _only_reading(action: int, subject: str | None, *_: str | None) -> int:
    allowed = action in _READING or (action == sqlite3.SQLITE_PRAGMA and str(subject).lower() in _READING_PRAGMAS)
    # Opening a table-valued function such as json_each asks this; query_only still stops any real change.
    allowed = allowed or (action == sqlite3.SQLITE_UPDATE and subject == "sqlite_master")
    return sqlite3.SQLITE_OK if allowed else sqlite3.SQLITE_DENY
