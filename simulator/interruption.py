"""Telling Ctrl-C from a failure."""


def is_ctrl_c(error: BaseException | None) -> bool:
    """Compiled code, an import and typer each hand it on inside an error of their own."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None
