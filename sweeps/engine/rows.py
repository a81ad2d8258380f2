"""What trials returned, as Arrow tables."""

import contextlib
import dataclasses
import enum
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, reduce
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pydantic

from core.errors import quote
from core.fields import About, Field, fields_of
from core.study import Outcome, Study
from sweeps.schema.columns import BOOKKEEPING, arrow_field, common_type

_SCALARS = (
    (type(None), pa.null()),
    (bool | np.bool_, pa.bool_()),
    (numbers.Integral, pa.int64()),
    (numbers.Real, pa.float64()),
    (str, pa.string()),
)
_PLAIN = {type(None), bool, int, float, str, np.float64}


class Failure(NamedTuple):
    """A trial or a step that gave no result; `status` is `invalid` or `error`."""

    status: str
    reason: str


@dataclass(frozen=True)
class Rows:
    """The first `len(table)` trials of a batch. In `details`, the column `_row` says whose a row is."""

    table: pa.Table
    details: Mapping[str, pa.Table]
    seconds: float = 0
    interrupted: bool = False


def tabulate(study: Study, results: list[Any], seconds: list[float]) -> tuple[pa.Table, dict[str, pa.Table]]:
    """A result that cannot be stored makes its trial an error, and leaves the others as they are."""
    try:
        return _tabulate(study, results, seconds)
    except (TypeError, ValueError, OverflowError):
        return _tabulate(study, [_storable(study, result) for result in results], seconds)


def _storable(study: Study, result: Any) -> Any:
    try:
        _tabulate(study, [result], [0])
    except (TypeError, ValueError, OverflowError) as error:
        return Failure("error", f"its result cannot be stored: {error}")
    return result


def _tabulate(study: Study, results: list[Any], seconds: list[float]) -> tuple[pa.Table, dict[str, pa.Table]]:
    count = len(results)
    statuses: list[str] = ["ok"] * count
    reasons: list[str | None] = [None] * count
    metrics = list(results)
    details: dict[str, dict[int, Mapping[str, Any]]] = {}
    for row in [row for row, result in enumerate(results) if type(result) is not dict]:
        result = results[row]
        if isinstance(result, Failure):
            statuses[row], reasons[row], result = (
                result.status,
                result.reason.encode(errors="replace").decode(),
                {},
            )
        elif isinstance(result, Outcome):
            for name, columns in result.tables.items():
                details.setdefault(name, {})[row] = columns
            result = result.metrics
        metrics[row] = _as_mapping(result)
    schema = list(BOOKKEEPING)[1:]
    arrays = [pa.array(cells, column.type) for cells, column in zip((statuses, reasons, seconds), schema, strict=True)]
    names = dict.fromkeys(study.metric_fields) | dict.fromkeys(
        n for keys in dict.fromkeys(map(tuple, metrics)) for n in keys
    )
    for name in names:
        cells = [metric.get(name) for metric in metrics]
        kinds = set(map(type, cells))
        if not kinds <= _PLAIN:
            cells = list(map(_plain, cells))
            kinds = set(map(type, cells))
        schema.append(_metric_column(study, name, kinds))
        arrays.append(_array(name, cells, kinds, schema[-1].type))
    tables = {name: _detail(study, name, parts) for name, parts in details.items()}
    return pa.Table.from_arrays(arrays, schema=pa.schema(schema)), tables


def _as_mapping(result: Any) -> Mapping[str, Any]:
    if isinstance(result, Mapping):
        return result
    if dataclasses.is_dataclass(result) and not isinstance(result, type):
        return dataclasses.asdict(result)
    if hasattr(result, "_asdict"):
        return dict(result._asdict())
    if isinstance(result, pydantic.BaseModel):
        return dict(result)
    if isinstance(_plain(result), numbers.Real):
        return {"value": result}
    raise TypeError(f"a study returns a dict of metrics, not {quote(result, 40)}")


def _metric_column(study: Study, name: Any, kinds: set[type]) -> pa.Field:
    if name in study.metric_fields:
        return arrow_field(study.metric_fields[name], "metric")
    if study.metrics:
        raise ValueError(f"the metric {name} is not declared")
    if not isinstance(name, str) or name in study.parameter_fields or name in BOOKKEEPING.names:
        raise ValueError(f"a metric cannot be named {name!r}: it must be text, and no parameter's or built-in column's")
    types = []
    for kind in kinds:
        types.append(next((arrow for python, arrow in _SCALARS if issubclass(kind, python)), None))
        if types[-1] is None:
            raise TypeError(f"the metric {name} is a {kind.__name__}, and must be a number, a flag or text")
    return arrow_field(Field(name, object, About()), "metric", reduce(common_type, types))


def _plain(cell: Any) -> Any:
    """NumPy's scalars and arrays without an axis as Python's own, and an enum as its value."""
    if isinstance(cell, np.number | np.bool_ | np.str_) or (isinstance(cell, np.ndarray) and not cell.ndim):
        return cell.item()
    return cell.value if isinstance(cell, enum.Enum) else cell


def _array(name: str, cells: list[Any], kinds: set[type], arrow_type: pa.DataType) -> pa.Array:
    """A value must come out of its column as it went in."""
    if pa.types.is_string(arrow_type):
        return pa.array([None if cell is None else str(cell) for cell in cells], arrow_type)
    plain = float if pa.types.is_floating(arrow_type) else int if pa.types.is_integer(arrow_type) else bool
    if kinds <= {type(None), plain, np.float64 if plain is float else plain}:
        return pa.array(cells, arrow_type)

    def converted(cell: Any) -> Any:
        if cell is None or (plain is not float and isinstance(cell, float) and cell != cell):
            return None
        with contextlib.suppress(TypeError, ValueError, OverflowError):
            if not isinstance(cell, str | bytes) and (plain is float or plain(cell) == cell):
                return plain(cell)
        raise ValueError(f"the metric {name} is declared as {plain.__name__}, and is {quote(cell, 40)}")

    return pa.array(list(map(converted, cells)), arrow_type)


def _detail(study: Study, name: str, parts: Mapping[int, Mapping[str, Any]]) -> pa.Table:
    """One table from each trial's columns."""
    if name not in study.tables:
        raise ValueError(f"the table {name} is not declared")
    schema = _detail_schema(study.tables[name])
    names = set(schema.names)
    lengths: list[int] = []
    for columns in parts.values():
        sizes = set(map(len, columns.values()))
        if columns.keys() != names or len(sizes) != 1:
            raise ValueError(f"the table {name} needs equally long columns {', '.join(schema.names)}")
        lengths += sizes
    arrays = [_joined([columns[column.name] for columns in parts.values()], column.type) for column in schema]
    owners = pa.array(np.repeat(list(parts), lengths))
    return pa.Table.from_arrays(arrays, schema=schema).add_column(0, "_row", owners)


@cache
def _detail_schema(row: type) -> pa.Schema:
    return pa.schema([arrow_field(field, "detail") for field in fields_of(row).values()])


def _joined(pieces: list[Any], arrow_type: pa.DataType) -> pa.Array:
    if len(pieces) > 1 and all(isinstance(piece, np.ndarray) and piece.dtype == pieces[0].dtype for piece in pieces):
        pieces = [np.concatenate(pieces)]
    arrays = [piece if isinstance(piece, pa.Array) else pa.array(piece) for piece in pieces]
    typed = [array if array.type == arrow_type else array.cast(arrow_type) for array in arrays]
    return typed[0] if len(typed) == 1 else pa.concat_arrays(typed)
