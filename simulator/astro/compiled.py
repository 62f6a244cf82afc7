"""The `kernel` decorator: compile with numba, and cache on disk.

numba builds the kernels that a kernel calls into it, but checks only the caller's file for changes.
Each module therefore caches in a folder named after its own source and that of all it imports.
"""

import hashlib
import logging
import re
from collections.abc import Callable, Iterator
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.runtime import rtsys

from simulator.resources import cache_folder

_Function = TypeVar("_Function", bound=Callable[..., Any])
_IMPORT = re.compile(r"^from (simulator[\w.]*) import (\([^)]*|.*)", re.MULTILINE)
# No fastmath flag: even fusing a multiply and an add makes freshly compiled code round unlike cached code.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_ROOT = Path(__file__).parents[2]


def kernel(function: _Function) -> _Function:
    """Compile on first use. Division follows IEEE 754, so a failure shows as NaN."""
    return cast(_Function, _Kernel(function, _nrt=True))


def subkernel(function: _Function) -> _Function:
    """A kernel for inner loops, which neither makes nor returns an array, nor calls a kernel that does.

    It skips numba's counting of references to arrays, which can cost more than the arithmetic.
    """
    return cast(_Function, _Kernel(function, _nrt=False))


def inlined(function: _Function) -> _Function:
    """A subkernel that is copied into its callers. A loop with no call or branch left works on several rows at once."""
    return cast(_Function, _Kernel(function, _nrt=False, forceinline=True))


class _Kernel:
    """A function compiled in one of two ways: cached for calls from Python, and bare for other kernels.

    Most kernels are only ever called by others. Leaving out their Python wrappers, and compiling them
    once for all constant arguments and not once for each, takes a quarter off the first run's wait.
    """

    def __init__(self, function: Callable[..., Any], **bare_options: bool) -> None:
        self._function, self._bare_options = function, bare_options
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        return self._from_python(*arguments)

    @cached_property
    def _from_python(self) -> Any:
        configured = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(cache_folder() / "kernels" / _fingerprint(self._function.__module__))
        try:
            dispatcher = numba.njit(cache=True, nogil=True, **_OPTIONS)(self._function)
        finally:
            numba.config.CACHE_DIR = configured
        if hasattr(stored := getattr(dispatcher, "_cache", None), "load_overload"):
            _load_without_compiler(stored)
        return dispatcher

    @cached_property
    def _from_kernels(self) -> Any:
        bare = numba.njit(no_cpython_wrapper=True, **self._bare_options, **_OPTIONS)(self._function)
        template = bare.get_call_template
        bare.get_call_template = lambda kinds, named: template(tuple(map(numba.types.unliteral, kinds)), named)
        return bare

    @property
    def _numba_type_(self) -> Any:
        """What numba takes this object for, when it meets it in another kernel."""
        return numba.typeof(self._from_kernels)


def _load_without_compiler(stored: Any) -> None:
    """numba readies its whole compiler before it loads cached code, which needs only the runtime.

    That is a third of a short command's time.
    """
    load = stored.load_overload

    def load_overload(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        context.refresh = lambda: None
        try:
            return load(signature, context)
        finally:
            del context.refresh

    stored.load_overload = load_overload


@cache
def _fingerprint(module: str) -> str:
    path = _ROOT.joinpath(*module.split(".")).with_suffix(".py")
    source = path.read_text("utf-8") if path.is_file() else ""
    imported = "".join(_fingerprint(name) for name in _imported(source))
    return hashlib.sha256((source + imported).encode()).hexdigest()[:16]


def _imported(source: str) -> Iterator[str]:
    for home, names in _IMPORT.findall(source):
        is_package = _ROOT.joinpath(*home.split(".")).is_dir()
        yield from (f"{home}.{name}" for name in re.findall(r"\w+", names)) if is_package else [home]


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
