"""Writing a file whole or not at all, and never over a log."""

import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from simulator.errors import InputError

_SQLITE_HEADER = b"SQLite format 3\0"
_LOG_SUFFIXES = ("", "-wal", "-shm", "-journal")


def check_output(output: Path, db: Path | None = None) -> None:
    """Refuse a path that cannot be written, or that would harm a log. `db` need not exist yet."""
    target = Path(os.path.realpath(output))
    if db and any(str(target) == os.path.realpath(db) + suffix for suffix in _LOG_SUFFIXES):
        raise InputError(f"{output}: this is the log itself, or a part of it. Choose another name for the output.")
    try:
        if target.is_dir():
            raise InputError(f"{output}: this is a folder. Name a file in it.")
        if not _is_stream(output) and not target.parent.is_dir():
            raise InputError(f"{output}: the folder {output.parent} does not exist. Create it first.")
        if target.is_file() and _is_database(target):
            raise InputError(f"{output}: this is a log or another database. Choose another name for the output.")
        changed = [output] if _is_stream(output) else [target.parent, target]
        if any(path.exists() and not os.access(path, os.W_OK) for path in changed):
            raise InputError(f"{output}: cannot be written: permission denied.")
    except OSError as error:
        raise InputError(f"{output}: cannot be written: {error.strerror}.") from None


def write_whole(output: Path, parts: Iterable[str]) -> None:
    """A failure on the way leaves what was at `output` as it was."""
    if _is_stream(output):
        _write(output, parts, "w")
        return
    target = Path(os.path.realpath(output))
    draft = target.with_name(f".satops-{secrets.token_hex(6)}.part")
    try:
        _write(draft, parts, "x")
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise OSError(f"{output} was not written: {error.strerror or error}") from error
    finally:
        draft.unlink(missing_ok=True)


def _write(path: Path, parts: Iterable[str], mode: str) -> None:
    with path.open(mode, encoding="utf-8", errors="replace", newline="") as file:
        file.writelines(parts)


def _is_stream(path: Path) -> bool:
    """A pipe or a device, which cannot be replaced."""
    return path.exists() and not path.is_file()


def _is_database(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_SQLITE_HEADER)) == _SQLITE_HEADER
