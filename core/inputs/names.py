"""Names of hosts, drives and models that look the same to a person."""

import re
import unicodedata
from collections.abc import Iterable

from core.errors import quote
from core.inputs.reading import Reading

_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")


def tidy(name: str) -> str:
    """With single plain spaces, and without the characters that have no width."""
    return " ".join(_INVISIBLE.sub("", name).split())


def warn_of_lookalikes(names: Iterable[str], what: str, reading: Reading) -> None:
    """Case and the form of an accent may be meant, so such names stay apart."""
    seen: dict[str, str] = {}
    for name in names:
        other = seen.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip(".,;:"), name)
        if other != name:
            reading.warn(
                f"the {what} {quote(other)} and {quote(name)} differ only by case, a letter's form or a last mark, "
                "and count as two. If they are one, spell them alike."
            )
            return
