"""Telling a satops log from any other file, without changing it."""

import sqlite3
from pathlib import Path

from simulator.errors import InputError, quote
from simulator.resources import shipped_folder

_SQLITE_HEADER = b"SQLite format 3\0"
_APPLICATION_ID = b"SATO"  # at byte 68 of the header


def revisions() -> list[str]:
    """Every format, oldest first. A migration's file name begins with its revision."""
    return sorted(path.name[:4] for path in (shipped_folder("migrations") / "versions").glob("[0-9]*.py"))


def holds_a_log(path: Path) -> bool:
    """False for a missing or empty file. Anything else that is not ours is refused."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is not a file. Name a log, like satops.db.")
        with path.open("rb") as file:
            header = file.read(100)
    except FileNotFoundError:
        return False
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    if header and not (header.startswith(_SQLITE_HEADER) and header[68:72] == _APPLICATION_ID):
        kind = "another program's database" if header.startswith(_SQLITE_HEADER) else "not a database"
        raise InputError(f"{path}: this is not a satops log: it is {kind}. It is left untouched.")
    return bool(header)


def revision_of(connection: sqlite3.Connection, path: Path) -> str:
    try:
        row = connection.execute("SELECT version_num FROM alembic_version").fetchone()
    except sqlite3.DatabaseError as error:
        raise InputError(f"{path}: this log is damaged or in use: {error}.") from None
    if row is None or row[0] not in revisions():
        raise InputError(
            f"{path}: this log has format {quote(row and row[0])}, from a newer satops. "
            "It is left untouched. Upgrade satops to open it."
        )
    return str(row[0])
