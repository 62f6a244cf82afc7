"""Hearing Ctrl-C wherever it lands, and telling it from a failure."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_REPEAT_AFTER_S = 0.005  # long enough to leave the place that dropped it


def is_ctrl_c(error: BaseException | None) -> bool:
    """Compiled code, an import and typer each hand it on inside an error of their own."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None


@contextmanager
def ctrl_c_never_dropped() -> Iterator[None]:
    """Python prints and drops an error in a finalizer or in the compiler's callbacks. Ctrl-C is sent again instead."""
    usual = sys.unraisablehook

    def hook(dropped: "sys.UnraisableHookArgs") -> None:
        if is_ctrl_c(dropped.exc_value):
            threading.Timer(_REPEAT_AFTER_S, signal.raise_signal, [signal.SIGINT]).start()
        else:
            usual(dropped)

    sys.unraisablehook = hook
    try:
        yield
    finally:
        sys.unraisablehook = usual
