"""Where the files that satops ships, caches and writes by default are."""

import os
import tempfile
from functools import cache
from pathlib import Path

import platformdirs

DEFAULT_LOG = "satops.db"

_PACKAGE = Path(__file__).parent


def shipped_folder(name: str) -> Path:
    """`migrations` or `scenarios`: inside an installed wheel, or beside the package in a checkout."""
    installed = _PACKAGE / "shipped" / name
    return installed if installed.is_dir() else _PACKAGE.parent / name


@cache
def cache_folder() -> Path:
    """The user's cache, or `SATOPS_CACHE`. It is never the install folder, which may be read-only."""
    folder = Path(os.environ.get("SATOPS_CACHE") or platformdirs.user_cache_dir("satops"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        # Compiled code is loaded from here, so a shared name in the temporary folder would not be safe.
        return Path(tempfile.mkdtemp(prefix="satops-"))
    return folder
