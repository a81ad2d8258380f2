"""Logs with a JSON object on each line, as rows of a table."""

import json
from collections.abc import Sequence
from typing import Any

_MOST_DEPTH = 3


def record(line: str) -> dict[str, str] | None:
    """The values as text, with nested keys joined by dots; None if the line is no object."""
    try:
        content = json.loads(line.strip("[], \t"), parse_int=str, parse_float=str, strict=False)
    except (ValueError, RecursionError):
        return None
    return _flat(content, "", _MOST_DEPTH) if isinstance(content, dict) else None


def keys_of(lines: Sequence[str]) -> list[str]:
    """The keys in order of appearance; none unless most of the lines are objects."""
    filled = [line for line in lines if line.strip("[] \t")]
    records = [found for line in filled if line.lstrip("[ \t").startswith("{") and (found := record(line))]
    return list({key: None for found in records for key in found}) if 2 * len(records) >= len(filled) else []


def _flat(content: dict[str, Any], prefix: str, depth: int) -> dict[str, str]:
    cells: dict[str, str] = {}
    for key, value in content.items():
        if isinstance(value, dict) and depth:
            cells |= _flat(value, f"{prefix}{key}.", depth - 1)
        elif isinstance(value, str | bool):
            cells[_sound(prefix + key)] = _sound(str(value))
    return cells


def _sound(text: str) -> str:
    """JSON can spell half of a surrogate pair, which UTF-8 cannot."""
    return text if text.isascii() else text.encode(errors="replace").decode()
