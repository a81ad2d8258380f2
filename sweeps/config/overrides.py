"""The right-hand side of an override, as a list of items.

Hydra's grammar rejects units, expressions and many paths, so plain pieces and ranges are taken here, as text
for the parameter's own type to read. Quoted text, lists, mappings and Hydra's other functions go to its parser.
"""

import re
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

from core.errors import InputError, quote
from sweeps.config.interpolation import escaped

_CALL = re.compile(r"(\w+)\s*\((.*)\)", re.DOTALL)
_SPANS = ("range", "linspace", "logspace", "interval")
_HYDRA_FUNCTIONS = ("glob", "sort", "shuffle", "tag", "int", "float", "str", "bool")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


@dataclass(frozen=True)
class Span:
    """`range`, `linspace`, `logspace`, `interval` or `loginterval`, with its arguments as typed."""

    kind: str
    arguments: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.kind}({','.join(self.arguments)})"


@dataclass(frozen=True)
class Glob:
    include: tuple[str, ...]
    exclude: tuple[str, ...] = ()

    def select(self, names: list[str]) -> list[str]:
        def matches(name: str, patterns: tuple[str, ...]) -> bool:
            return any(fnmatchcase(name, pattern) for pattern in patterns)

        return [name for name in names if matches(name, self.include) and not matches(name, self.exclude)]


def split_override(override: str) -> tuple[str, str]:
    """Key and value. Hydra's `+` and `++` change nothing here, and `~key` is `key=null`."""
    key, equals, value = override.partition("=")
    key = key.strip()
    if key.startswith("~") and not equals:
        return key[1:], "null"
    if not equals or not key:
        raise InputError(f"{quote(override)} is not of the form key=value. Quote a value that has spaces.")
    return key.lstrip("+"), value.strip()


def parse_items(text: str, is_path: bool = False) -> list[Any]:
    """The values, spans and globs of one axis."""
    pieces = _split(text)
    for before, piece in zip(["", *pieces], pieces, strict=False):
        if not piece:
            raise InputError(f"{quote(text)} has an empty value." if text else "a value is needed.")
        if not is_path and re.fullmatch(r"[-$]?\d+", before):
            _refuse_split_number(before, piece, text)
    return [item for piece in pieces for item in _items(piece, is_path)]


def is_span(text: str) -> bool:
    call = _CALL.fullmatch(text.strip())
    return call is not None and call[1] in _SPANS


def _refuse_split_number(before: str, piece: str, text: str) -> None:
    if f"{before},{piece}" not in text:  # a space after the comma says that there are two
        return
    if re.match(r"0\d", piece):
        raise InputError(
            f"a comma separates values, so {before},{piece} would be {before} and {piece}. "
            f"Write {before}{piece} or {before}.{piece}."
        )
    if re.fullmatch(r"\d+ ?%", piece):
        raise InputError(
            f"a comma separates values, so {before},{piece} would be {before} and {piece}. "
            f"Write {before}.{piece} for one value, or {before}%,{piece} for two."
        )


def _split(text: str) -> list[str]:
    """Cut at the commas that are outside brackets and quotes."""
    pieces, start = [], 0
    awaited: list[str] = []
    for at, character in enumerate(text):
        escaped = text[at - 1 : at] == "\\"
        if awaited and character == awaited[-1] and not (escaped and character in "'\""):
            awaited.pop()
        elif awaited and awaited[-1] in "'\"":
            continue
        elif character in _CLOSERS:
            awaited.append(_CLOSERS[character])
        elif character in "'\"" and (at == start or not text[at - 1].isalnum()):
            awaited.append(character)
        elif character == "," and not awaited and not escaped:
            pieces.append(text[start:at])
            start = at + 1
    return [piece.strip() for piece in (*pieces, text[start:])]


def _items(piece: str, is_path: bool) -> list[Any]:
    if logarithmic := re.fullmatch(r"tag\(\s*log\s*,\s*interval\((.*)\)\s*\)", piece):
        return [Span("loginterval", tuple(_split(logarithmic[1])))]
    call = _CALL.fullmatch(piece)
    if call and call[1] in _SPANS:
        return [Span(call[1], _span_arguments(call[1], call[2]))]
    if call and call[1] == "choice":
        return parse_items(call[2], is_path)
    quoted = len(piece) > 1 and piece[0] == piece[-1] and piece[0] in "'\""
    if quoted or (call and call[1] in _HYDRA_FUNCTIONS) or (piece[0] in "[{" and not is_path):
        return _by_hydra(piece)
    return [None if piece == "null" else re.sub(r"\\([, =()\[\]])", r"\1", piece)]


def _span_arguments(kind: str, text: str) -> tuple[str, ...]:
    """Hydra also takes `range(start=1, stop=9, step=2)`."""
    pieces = [piece for piece in _split(text) if piece]
    if not any("=" in piece for piece in pieces):
        return tuple(pieces)
    names = {"range": ["start", "stop", "step"], "interval": ["start", "end"]}.get(kind, ["first", "last", "count"])
    given = {"start": "0"} if kind == "range" else {}
    for default_name, piece in zip(names, pieces, strict=False):
        name, _, value = piece.rpartition("=")
        given[name.strip() or default_name] = value.strip()
    if set(given) != set(names[: len(given)]) or len(pieces) > len(names):
        raise InputError(f"{kind}() takes {', '.join(names)}.")
    return tuple(given[name] for name in names[: len(given)])


def _by_hydra(piece: str) -> list[Any]:
    from hydra.core.override_parser.overrides_parser import OverridesParser
    from hydra.core.override_parser.types import Glob as HydraGlob
    from hydra.core.override_parser.types import Transformer
    from hydra.errors import HydraException

    try:
        override = OverridesParser.create().parse_override(f"key={piece}")
        value = override.value()
        if isinstance(value, HydraGlob):
            return [Glob(tuple(value.include), tuple(value.exclude))]
        if not override.is_sweep_override():
            return [value]
        return [getattr(item, "text", item) for item in override.sweep_iterator(Transformer.identity)]
    except (HydraException, RecursionError) as error:
        raise InputError(f"cannot read {quote(piece)}: {str(error).splitlines()[0]}.") from None


def as_typed(value: Any) -> str:
    """One value as the right-hand side of an override."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    text = str(value)
    needs_quotes = isinstance(value, str) and ("," in text or text[:1] in "[{") and not is_span(text)
    return _quoted(text) if needs_quotes else text


def as_literal(value: Any) -> str:
    """As `as_typed`, for a stored value: text comes back as it is, though it spell a range or an interpolation."""
    if not isinstance(value, str) or re.fullmatch(r"[\w./+-]+", value):
        return as_typed(value)
    return _quoted(escaped(value))


def _quoted(text: str) -> str:
    """Hydra's rule: backslashes are doubled only before a quote."""
    return "'" + re.sub(r"(\\*)('|\Z)", lambda match: match[1] * 2 + "\\'" * len(match[2]), text) + "'"
