"""`${...}`: a value that follows others, and so has in each trial what OmegaConf gives for that trial's values.

Which axes it follows is found by watching what OmegaConf asks for, since a key can itself be an interpolation. The two
commonest forms, `${x}` and `${k}+${m}`, go without OmegaConf, which takes a millisecond a value.
"""

import contextlib
import dataclasses
import math
import re
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pydantic

from core.errors import InputError, listing
from core.fields import Field
from sweeps.config.interpolation import Scope, follows
from sweeps.config.presets import inner_field
from sweeps.grid.block import Block, Column
from sweeps.grid.values import check

_REFERENCE = re.compile(r"\$\{\s*(\w[\w.]*)\s*\}")
_UNITLESS = ("", "fraction", "code")


class _Measured:
    """A number that keeps its unit for as long as it is passed on unchanged."""

    unit: str


class _MeasuredFloat(_Measured, float):
    pass


class _MeasuredInt(_Measured, int):
    pass


class Followers:
    """Adds to a block's `columns` those whose `raw` values follow others."""

    def __init__(
        self,
        raw: Mapping[str, Any],
        columns: dict[str, Column],
        shape: tuple[int, ...],
        config: Mapping[str, Any],
        labels: Mapping[str, str],
        field_of: Callable[[str], Field],
        cache: dict[str, Any],
    ) -> None:
        self._raw, self._columns, self._shape, self._config = raw, columns, shape, config
        self._labels, self._field_of, self._cache = labels, field_of, cache
        self._units: dict[str, str] = {}  # of helper keys, which have the unit of what they pass on
        self._begun: list[str] = []
        self._at: dict[int, int] = {}  # the trial in hand, by its place on the axes that are known to matter
        self._touched: set[int] = set()

    def column(self, name: str) -> Column:
        if name not in self._columns:
            if name in self._begun:
                circle = [*self._begun[self._begun.index(name) :], name]
                raise InputError(f"these values follow each other in a circle: {listing(circle)}.")
            outer = self._at, self._touched
            self._begun.append(name)
            try:
                self._columns[name] = self._direct(name) or self._evaluated(name)
            finally:
                self._begun.pop()
                self._at, self._touched = outer
        return self._columns[name]

    def _direct(self, name: str) -> Column | None:
        raw, field = self._raw[name], self._field_of(name)
        for _ in self._config:  # through helper keys that only pass a value on
            alone = _REFERENCE.fullmatch(raw) if isinstance(raw, str) else None
            if not alone or self._is_column(alone[1]) or not follows(self._config.get(alone[1])):
                break
            raw = self._config[alone[1]]
        if not isinstance(raw, str) or "\\" in raw or "${" in _REFERENCE.sub("", raw):
            return None
        if not all(map(self._is_column, names := _REFERENCE.findall(raw))):
            return None
        sources = {other: self.column(other) for other in names}
        if _REFERENCE.fullmatch(raw):
            column, unit = sources[names[0]], self._unit(names[0])
            self._units[name] = unit
            if column.values.items.dtype != object and not _converts(unit, field):
                return Column(check(field, [column.values.items]), column.axes)
            items = [_in_unit_of(field, _measured(item, unit)) for item in column.values.items.tolist()]
            return Column(check(field, items, self._labels.get(name)), column.axes)
        axes = tuple(sorted({axis for column in sources.values() for axis in column.axes}))
        within = Block(
            tuple(self._shape[axis] for axis in axes),
            {other: Column(c.values, tuple(map(axes.index, c.axes))) for other, c in sources.items()},
        )
        points = np.arange(within.size)
        cells = [sources[other].values.items[within.places(other, points)].tolist() for other in names]
        between = _REFERENCE.split(raw)[::2]
        texts = [
            between[0] + "".join(str(cell) + text for cell, text in zip(row, between[1:], strict=True))
            for row in zip(*cells, strict=True)
        ]
        distinct = {text: place for place, text in enumerate(dict.fromkeys(texts))}
        values = check(field, list(distinct), self._labels.get(name))
        return Column(values.take(np.array([distinct[text] for text in texts])), axes)

    def _evaluated(self, name: str) -> Column:
        raw, field = self._raw[name], self._field_of(name)
        in_place = self._stays(name) or ("." in name and "${." in str(raw))
        axes: tuple[int, ...] = ()
        items: list[Any] = []
        while len(items) < math.prod(shape := [self._shape[axis] for axis in axes]):
            self._at = dict(zip(axes, map(int, np.unravel_index(len(items), shape)), strict=True)) if axes else {}
            self._touched = set(axes)
            try:
                value = self._scope.value(raw, name if in_place else None)
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
            items.append(_in_unit_of(field, value))
            self._units[name] = value.unit if isinstance(value, _Measured) else ""
            if len(self._touched) > len(axes):
                axes, items = tuple(sorted(self._touched)), []
        return Column(check(field, items, self._labels.get(name)), axes)

    def _unit(self, name: str) -> str:
        field = self._field_of(name)
        return self._units.get(name, "") if field.kind is object else field.about.unit

    def _is_column(self, name: str) -> bool:
        return name in self._columns or name in self._raw

    def _stays(self, name: str) -> bool:
        """Mappings and lists stay in the config as they were written, unless they are swept."""
        swept = name in self._columns and name not in self._raw and bool(self._columns[name].axes)
        return "." not in name and isinstance(self._config.get(name), dict | list) and not swept

    @cached_property
    def _scope(self) -> Scope:
        names = [name for name in {**self._columns, **self._raw} if "." not in name and not self._stays(name)]
        return Scope(self._config, names, self._look_up, self._cache)

    def _look_up(self, name: str) -> Any:
        column, place = self.column(name), 0
        self._touched.update(column.axes)
        for axis in column.axes:
            place = place * self._shape[axis] + self._at.get(axis, 0)
        item = column.values.items.item(place)
        if hasattr(item, "parse"):
            return str(item)
        if isinstance(item, pydantic.BaseModel):
            return item.model_dump()
        if dataclasses.is_dataclass(item) and not isinstance(item, type):
            return dataclasses.asdict(item)
        return list(item) if isinstance(item, tuple) else _measured(item, self._unit(name))


def _measured(item: Any, unit: str) -> Any:
    if unit in _UNITLESS or type(item) not in (int, float):
        return item
    number = _MeasuredInt(item) if type(item) is int else _MeasuredFloat(item)
    number.unit = unit
    return number


def _converts(unit: str, target: Field) -> bool:
    return unit != target.about.unit and unit not in _UNITLESS and target.about.unit not in _UNITLESS


def _in_unit_of(field: Field, value: Any) -> Any:
    """`value` in plain types. A number of another unit becomes text with that unit, which the field converts."""
    if isinstance(value, dict):
        return {key: _in_unit_of(_inner(field, key), item) for key, item in value.items()}
    if isinstance(value, list):
        return [_in_unit_of(_inner(field, 0), item) for item in value]
    if not isinstance(value, _MeasuredInt | _MeasuredFloat):
        return value
    number = int(value) if isinstance(value, int) else float(value)
    return f"{number}{value.unit}" if _converts(value.unit, field) else number


def _inner(field: Field, key: object) -> Field:
    with contextlib.suppress(InputError):
        return inner_field(field, f"_.{key}")
    return field
