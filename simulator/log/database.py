"""Opening a log to write to it: creating it, or bringing it up to date, in one transaction."""

import sqlite3
import time
from contextlib import closing
from pathlib import Path

from sqlalchemy import Connection, Engine, NullPool, create_engine, event
from sqlalchemy.exc import DBAPIError

from simulator.errors import InputError
from simulator.log.identity import holds_a_log, revision_of, revisions
from simulator.log.reader import connect_read_only
from simulator.resources import shipped_folder

_BUSY_TIMEOUT_S = 120.0
_PAGE_CACHE_KIB = 64_000


def check_writable(path: Path) -> str | None:
    """Refuse what a run could not write to. Gives the log's format, or None if there is no log yet."""
    if not holds_a_log(path):
        if not path.parent.is_dir():
            raise InputError(f"{path}: the folder {path.parent} does not exist. Create it first.")
        return None
    with closing(connect_read_only(path)) as connection:
        return revision_of(connection, path)


def open_for_writing(path: Path) -> Connection:
    revision = check_writable(path)
    try:
        connection = _engine(path).connect()
        if revision != revisions()[-1]:
            with connection.begin():
                migrate(connection)
        _enter_wal_mode(connection)
    except (DBAPIError, sqlite3.Error) as error:
        raise InputError(f"{path}: cannot be written: {getattr(error, 'orig', error)}.") from None
    return connection


def migrate(connection: Connection, revision: str = "head") -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(shipped_folder("migrations")).replace("%", "%%"))
    command.upgrade(config, revision)


def _engine(path: Path) -> Engine:
    def connect() -> sqlite3.Connection:
        connection = sqlite3.connect(path.absolute(), timeout=_BUSY_TIMEOUT_S, isolation_level=None)
        connection.execute(f"PRAGMA cache_size = -{_PAGE_CACHE_KIB}")
        connection.execute("PRAGMA synchronous = NORMAL")
        return connection

    engine = create_engine("sqlite://", creator=connect, poolclass=NullPool)
    # Taking the write lock at once makes a second writer wait its turn, and keeps DDL in the transaction.
    event.listen(engine, "begin", lambda connection: connection.exec_driver_sql("BEGIN IMMEDIATE"))
    return engine


def _enter_wal_mode(connection: Connection) -> None:
    """Only after the first migration, so that the header in the main file says whose log it is."""
    driver = connection.connection.driver_connection
    assert driver is not None
    deadline = time.monotonic() + _BUSY_TIMEOUT_S
    while True:
        try:
            driver.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:  # SQLite's own waiting does not cover this switch
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.05)
