"""The `kernel` decorator: compile with numba, and cache on disk.

numba builds the kernels that a kernel calls into it, but checks only the caller's file for changes.
Each module therefore caches in a folder named after its own source and that of all it imports.
"""

import hashlib
import logging
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from simulator.resources import cache_folder

_Function = TypeVar("_Function", bound=Callable[..., Any])
_IMPORT = re.compile(rb"^from (simulator[\w.]*) import", re.MULTILINE)
_ROOT = Path(__file__).parents[2]


def kernel(function: _Function) -> _Function:
    """Compile on first use. Division follows IEEE 754, so a failure shows as NaN."""
    configured = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder() / "kernels" / _fingerprint(function.__module__))
    try:
        return cast(_Function, numba.njit(cache=True, error_model="numpy", nogil=True)(function))
    finally:
        numba.config.CACHE_DIR = configured


@cache
def _fingerprint(module: str) -> str:
    path = _ROOT.joinpath(*module.split(".")).with_suffix(".py")
    source = path.read_bytes() if path.is_file() else b""
    imported = "".join(_fingerprint(name.decode()) for name in _IMPORT.findall(source))
    return hashlib.sha256(source + imported.encode()).hexdigest()[:16]


class _Notice(event.Listener):  # type: ignore[misc]
    """Says once, on a cache miss, why the run is slow to start."""

    said = False

    def on_start(self, compilation: Any) -> None:
        if not self.said and compilation.data["dispatcher"].py_func.__module__.startswith("simulator."):
            self.said = True
            logging.getLogger("satops").info("Compiling the numerical code. Later runs reuse the result.")

    def on_end(self, compilation: Any) -> None:
        """The end of a compilation needs no notice."""


event.register("numba:compile", _Notice())
