"""`--where` and `--require`: a condition on the columns of a grid or of its results."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from core.arrays import Flags
from core.codes import Code
from core.errors import InputError
from core.expressions import MAX_LENGTH, parse_expression
from core.units import parse_quantity
from sweeps.schema.columns import note

_CODE_PARTS = ("k", "m", "width")
_WITH_UNIT = re.compile(r"-?\$[\d.]+\w?|-?[\d.]+(e[-+]?\d+)?[^\d.*+-]+")
_COMPARISON = re.compile(
    r"""(?P<quoted>'[^']*'|"[^"]*")|(?<![\w.])(?P<name>[A-Za-z_][\w.]*)\s*(?P<operator>[<>=!]=|[<>])\s*"""
    r"""(?P<value>'[^']*'|"[^"]*"|[^\s()]+)(?=\s*(?:$|\)|and\b|or\b))"""
)


def all_of(conditions: Sequence[object] | None) -> str | None:
    """One condition that holds where each of these does; None if there are none."""
    parts = [str(condition) for condition in conditions or ()]
    return " and ".join(f"({part})" if len(parts) > 1 else part for part in parts) or None


def requirement_of(conditions: str | Sequence[str] | None) -> str | None:
    """None if none is given, so that the experiment's or the folder's holds. An empty one lifts that."""
    if conditions is None:
        return None
    return all_of([conditions] if isinstance(conditions, str) else conditions) or ""


class Where:
    """An expression, plus what people type in one: `afr<2%`, `code==8+3`, `policy==maid`, `code.width<=disks`."""

    def __init__(self, text: str, schema: pa.Schema, option: str = "where") -> None:
        self.text, self.schema, self._option = text, schema, option
        codes = [column.name for column in schema if note(column, "unit") == "code"]
        self._parts = {f"{name}.{part}": (name, part) for name in codes for part in _CODE_PARTS}
        try:
            plain = _COMPARISON.sub(self._in_column_terms, text) if len(text) <= MAX_LENGTH else text
            self.expression = parse_expression(plain, [*schema.names, *self._parts])
        except InputError as error:
            raise InputError(f"{self._option}: {error}") from None
        self.columns = list(dict.fromkeys(self._parts.get(name, (name,))[0] for name in self.expression.names))

    def values(self, table: pa.Table) -> dict[str, Any]:
        """The arrays that the expression's names stand for."""
        values = {}
        for name in self.expression.names:
            source, part = self._parts.get(name, (name, ""))
            column = table[source]
            if part:
                distinct = pc.unique(column)
                numbers = [getattr(Code.parse(text), part) if text else np.nan for text in distinct.to_pylist()]
                values[name] = np.array(numbers, dtype=float)[pc.index_in(column, distinct).to_numpy()]
            else:
                column = column if pa.types.is_string(column.type) else column.cast(pa.float64(), safe=False)
                values[name] = column.to_numpy(zero_copy_only=False)
        return values

    def holds(self, table: pa.Table, count: int) -> Flags:
        """Which of the `count` rows meet the condition; `table` needs only `columns`."""
        try:
            result = np.asarray(self.expression.evaluate(self.values(table)))
        except InputError as error:
            raise InputError(f"{self._option}: {error}") from None
        flag = any(pa.types.is_boolean(table[name].type) for name in self.columns if name == self.text.strip())
        if result.dtype != bool and not flag:
            raise InputError(f"{self._option}: {self.text!r} is not a condition. Compare it with something.")
        return np.broadcast_to(result == 1, count)

    def _in_column_terms(self, match: re.Match[str]) -> str:
        if match["quoted"] or match["name"] not in self.schema.names or match["value"] in self.schema.names:
            return match[0]
        column, value = self.schema.field(match["name"]), match["value"]
        if value.lower() in ("null", "none"):
            return match[0]
        if pa.types.is_string(column.type):
            bare = value[1:-1] if value[0] in "'\"" else value
            value = repr(str(Code.parse(bare)) if note(column, "unit") == "code" else bare)
        elif _WITH_UNIT.fullmatch(value) and value.rpartition("/")[2] not in self.schema.names:
            value = repr(parse_quantity(value, note(column, "unit") or "fraction" * value.endswith("%")))
        return f"{match['name']} {match['operator']} {value}"
