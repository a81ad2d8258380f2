"""The ways in which input can be wrong, and help with saying so."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A user's mistake. The message names the cause and the cure, and is shown without a traceback."""


class Invalid(InputError):
    """This combination of parameters cannot exist. The trial ends `invalid`, and the sweep goes on."""


class InputWarning(UserWarning):
    """Input was usable, but something in it was skipped or damaged."""


def suggest(name: str, options: Iterable[str]) -> str:
    """A sentence that points from a wrong name to the nearest valid one, or else lists the valid ones."""
    known = {option.lower(): option for option in options}
    close = difflib.get_close_matches(name.lower(), known, n=1, cutoff=0.6)
    if close:
        return f"Did you mean {known[close[0]]}?"
    return f"Choose from: {listing(known.values(), 40)}." if known else "There are none."


def listing(names: Iterable[object], most: int = 8) -> str:
    """Names joined by commas, cut short when there are many."""
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def quote(text: object, most: int = 80) -> str:
    """A user's text in quotes, short enough for a message."""
    text = str(text)
    return repr(text if len(text) <= most else text[:most] + "...")
