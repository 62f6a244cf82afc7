"""One of the questions that `show` has ready."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Topic:
    """`sql` has `{where}` for the filters. `span` names the columns at which a row begins and ends."""

    about: str
    sql: str
    filters: tuple[str, ...] = ()
    span: tuple[str, str] | None = None
    brief: str = ""  # the columns that a table on the terminal shows; all, if empty
