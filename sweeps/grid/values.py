"""The values of one parameter, each checked once, in the three forms that a sweep needs them in."""

import dataclasses
import enum
import json
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pydantic

from core.arrays import Array, Ints
from core.errors import InputError
from core.fields import Field
from core.inputs.files import InputFile
from sweeps.config.interpolation import Verbatim
from sweeps.config.overrides import Span
from sweeps.config.presets import refuse_unknown_keys
from sweeps.grid import spans
from sweeps.schema.columns import arrow_field
from sweeps.schema.ids import Hashes, hash_numbers, hash_text
from sweeps.studies.paths import holds_path, inputs_in


@dataclass(frozen=True)
class Values:
    """`items` go to the trials, `stored` into the column that `column` describes, `hashes` into `trial_id`.

    `inputs` are the files that the items name.
    """

    column: pa.Field
    items: Array
    stored: pa.Array
    hashes: Hashes
    inputs: tuple[InputFile, ...] = ()

    def __len__(self) -> int:
        return len(self.items)

    def take(self, places: Ints) -> "Values":
        return Values(self.column, self.items[places], self.stored.take(places), self.hashes[places], self.inputs)


def check(field: Field, raw_items: Sequence[Any], label: str | None = None) -> Values:
    """From what the user wrote, spans included. `label` stands in the column for a config group's option."""
    parts = []
    for item in raw_items:
        if isinstance(item, Span | np.ndarray):
            try:
                numbers_ = spans.expand(item, field) if isinstance(item, Span) else item
            except InputError as error:
                raise InputError(f"{field.name}: {error}") from None
            parts.append(_check_numbers(field, numbers_))
        elif isinstance(item, Verbatim) and field.kind in (str, object, Any):
            parts.append(_boxed([str(item)]))
        else:
            refuse_unknown_keys(field.annotation, item, field.name)
            parts.append(_boxed([field.parse(_guess(item) if field.kind in (object, Any) else item)]))
    dtypes = {part.dtype for part in parts}
    return _values(field, np.concatenate(parts if len(dtypes) == 1 else [p.astype(object) for p in parts]), label)


def canonical(value: Any) -> str:
    """A text that is equal for equal values. Keys of a preset that were left at their default are left out."""
    if isinstance(value, InputFile):
        return value.digest
    return value if isinstance(value, str) else json.dumps(value, sort_keys=True, default=_as_json)


def _check_numbers(field: Field, values: Array) -> Array:
    if field.kind not in (int, float) or field.words:
        return _boxed([field.parse(value) for value in values.tolist()])
    fractional = values[values != np.floor(values)][:1] if field.kind is int and values.dtype.kind == "f" else []
    for value in (values.min(), values.max(), *fractional):  # bounds are intervals, so the ends decide
        field.parse(value.item())
    return values.astype(field.kind, copy=False)


def _guess(item: Any) -> Any:
    """Where nothing says what type a value has, text from the command line that spells a number or flag is one."""
    try:
        return json.loads(item) if isinstance(item, str) else item
    except (ValueError, RecursionError):
        return item


def _boxed(items: list[Any]) -> Array:
    kinds = set(map(type, items))
    if kinds == {float} or (kinds == {int} and all(abs(item) < 2**63 for item in items)):
        return np.array(items, dtype=kinds.pop())
    return np.fromiter(items, dtype=object, count=len(items))


def _values(field: Field, items: Array, label: str | None) -> Values:
    untyped = field.kind in (object, Any) and items.dtype != object
    column = arrow_field(field, "parameter", pa.from_numpy_dtype(items.dtype) if untyped else None)
    if pa.types.is_string(column.type):
        stored = pa.array([label or _text(item) for item in items.tolist()], pa.string())
    else:
        stored = pa.array(items, column.type, from_pandas=False)
    if items.dtype != object:
        return Values(column, items, stored, hash_numbers(field.name, items))
    with_paths = holds_path(field.annotation)
    within = [inputs_in(field.annotation, item) if with_paths else [] for item in items]
    hashes = [
        hash_numbers(field.name, boxed)[0]
        if (boxed := _boxed([item])).dtype != object
        else hash_text(field.name, "NoneType" * (item is None), canonical(item), label or "", *map(canonical, files))
        for item, files in zip(items, within, strict=True)
    ]
    inputs = (*(item for item in items if isinstance(item, InputFile)), *(file for files in within for file in files))
    return Values(column, items, stored, np.array(hashes, dtype=np.uint64), inputs)


def _text(item: Any) -> str | None:
    if item is None:
        return None
    if isinstance(item, enum.Enum):
        return str(item.value)
    plain = isinstance(item, str | numbers.Number) or hasattr(item, "parse")
    text = str(item) if plain else canonical(item)
    return text.encode(errors="replace").decode()  # a file name need not be UTF-8, but Parquet's text must


def _as_json(value: Any) -> Any:
    if isinstance(value, pydantic.BaseModel):
        defaults = {
            name: info.get_default(call_default_factory=True) for name, info in type(value).model_fields.items()
        }
        # Mappings keep their order, which may be the order of a model's nodes or terms.
        return {name: list(v.items()) if isinstance(v, dict) else v for name, v in value if v != defaults[name]}
    if hasattr(value, "parse") or not dataclasses.is_dataclass(value):
        return sorted(value) if isinstance(value, set | frozenset) else str(value)
    return vars(value) if hasattr(value, "__dict__") else dataclasses.asdict(value)  # type: ignore[arg-type]
