"""`${x}`: a value that follows another, in every trial if that one is swept."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from core.errors import InputError
from core.fields import Field
from sweeps.config.compose import resolve
from sweeps.grid.block import Block, Column
from sweeps.grid.values import check

_REFERENCE = re.compile(r"\$\{\s*([\w.]+)\s*\}")
_UNITLESS = ("", "fraction", "code")


def references(raw: Any) -> list[str]:
    return _REFERENCE.findall(repr(raw))


def follows(raw: Any) -> bool:
    return "${" in repr(raw)


def follow(
    field: Field,
    raw: Any,
    shape: tuple[int, ...],
    known: Mapping[str, tuple[Field, Column]],
    config: Mapping[str, Any],
    label: str | None,
) -> Column:
    """The column for `raw`, over the axes of the `known` columns that it refers to."""
    sources = {name: known[name] for name in references(raw) if name in known}
    axes = tuple(sorted({axis for _, column in sources.values() for axis in column.axes}))
    alone = _REFERENCE.fullmatch(raw) if isinstance(raw, str) else None
    if alone and alone[1] in sources:
        source, column = sources[alone[1]]
        if column.values.items.dtype != object and not _converts(source, field):
            return Column(check(field, [column.values.items]), column.axes)
    within = Block(
        tuple(shape[axis] for axis in axes),
        {name: Column(c.values, tuple(map(axes.index, c.axes))) for name, (_, c) in sources.items()},
    )
    points = np.arange(math.prod(within.shape))
    spelled = {}
    for name, (source, column) in sources.items():
        items = column.values.items[within.places(name, points)].tolist()
        with_unit = alone and _converts(source, field)
        spelled[name] = [f"{item}{source.about.unit}" if with_unit and item is not None else item for item in items]
    rows = ({name: items[point] for name, items in spelled.items()} for point in points)
    try:
        substituted = [_substitute(raw, row, config) for row in rows]
    except InputError as error:
        raise InputError(f"{field.name}: {error}") from None
    return Column(check(field, substituted, label), axes)


def _converts(source: Field, target: Field) -> bool:
    units = source.about.unit, target.about.unit
    return units[0] != units[1] and not any(unit in _UNITLESS for unit in units)


def _substitute(raw: Any, row: Mapping[str, Any], config: Mapping[str, Any]) -> Any:
    if isinstance(raw, dict):
        return {key: _substitute(value, row, config) for key, value in raw.items()}
    if isinstance(raw, list):
        return [_substitute(value, row, config) for value in raw]
    if not isinstance(raw, str):
        return raw
    if (alone := _REFERENCE.fullmatch(raw)) and alone[1] in row:
        return row[alone[1]]
    text = _REFERENCE.sub(lambda match: str(row.get(match[1], match[0])), raw)
    return resolve(text, config) if "${" in text else text
