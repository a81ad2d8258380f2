"""The columns of result tables: their Arrow types, and the role, unit and help in their metadata."""

from typing import Any, Literal

import pyarrow as pa

from core.codes import Code
from core.fields import Field

Role = Literal["parameter", "metric", "detail"]

BOOKKEEPING = pa.schema(
    [("trial_id", pa.string()), ("status", pa.string()), ("error", pa.string()), ("seconds", pa.float64())]
)
_TYPES = {bool: pa.bool_(), int: pa.int64(), float: pa.float64()}


def arrow_field(field: Field, role: Role, arrow_type: pa.DataType | None = None) -> pa.Field:
    """Whatever is not purely a number or a flag is stored as text."""
    kinds: set[Any] = {type(word) for word in field.words} | ({field.kind} if field.kind else set())
    declared = _TYPES.get(kinds.pop(), pa.string()) if len(kinds) == 1 else pa.string()
    unit = "code" if field.kind is Code else field.about.unit
    return pa.field(field.name, arrow_type or declared, metadata={"role": role, "unit": unit, "help": field.about.help})


def note(column: pa.Field, key: Literal["role", "unit", "help"]) -> str:
    return str((column.metadata or {}).get(key.encode(), b"").decode())


def widen(old: pa.Schema, new: pa.Schema) -> pa.Schema:
    """A schema that holds the rows of both, with the parameters before the metrics."""
    merged = {column.name: column for column in old}
    for column in new:
        known = merged.setdefault(column.name, column)
        merged[column.name] = known.with_type(common_type(known.type, column.type))
    return pa.schema(sorted(merged.values(), key=lambda column: note(column, "role") == "metric"))


def common_type(one: pa.DataType, other: pa.DataType) -> pa.DataType:
    order = [pa.null(), pa.bool_(), pa.int64(), pa.float64(), pa.string()]
    return one if one == other else max(one, other, key=order.index)


def conform(table: pa.Table, schema: pa.Schema, fills: dict[str, Any] | None = None) -> pa.Table:
    """`table` in `schema`. A column that it lacks gets its value in `fills`, or else nulls."""
    present = set(table.column_names)
    columns = [
        table[column.name].cast(column.type, safe=False)
        if column.name in present
        else pa.repeat(pa.scalar((fills or {}).get(column.name), column.type), len(table))
        for column in schema
    ]
    return pa.Table.from_arrays(columns, schema=schema)
