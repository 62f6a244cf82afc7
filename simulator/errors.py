"""The one exception that users see."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_CHOICES_LISTED = 16
_LONGEST_QUOTE = 80


class InputError(ValueError):
    """Something that the user gave is wrong. The message names the place, the cause and the fix.

    It keeps the plain constructor, because SimPy and pickle rebuild an exception from its `args`.
    """


def quote(text: object) -> str:
    """A user's text as it may appear in a message: short, and with control characters escaped."""
    text = str(text)
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the choice nearest to `word`, or else lists the choices."""
    by_folded = {choice.casefold(): choice for choice in choices}
    close = get_close_matches(word.casefold()[:_LONGEST_QUOTE], by_folded, n=1, cutoff=0.65)
    if close:
        return f"Did you mean {quote(by_folded[close[0]])}?"
    if not by_folded:
        return "There are none to choose from."
    listed = [choice if choice.isprintable() else quote(choice) for choice in by_folded.values()]
    more = ", ..." if len(listed) > _MOST_CHOICES_LISTED else "."
    return "Choose from " + ", ".join(listed[:_MOST_CHOICES_LISTED]) + more


def closed(cause: object) -> str:
    """The text with a full stop, unless it has one or ends in a question."""
    return str(cause) + "." * (not str(cause).endswith((".", "?")))
