"""A block: the trials of one composed config. A trial is a number, its point, and is spelled out on demand."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from core.arrays import Array, Flags, Ints
from sweeps.grid.values import Values
from sweeps.schema.ids import Hashes


@dataclass(frozen=True)
class Column:
    """A parameter's values over the product of some of its block's axes; of none, if it is constant."""

    values: Values
    axes: tuple[int, ...] = ()


@dataclass(frozen=True)
class Block:
    """Points count through `shape`, the last axis fastest. `derived` names the columns that follow others."""

    shape: tuple[int, ...]
    columns: Mapping[str, Column]
    derived: frozenset[str] = frozenset()

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def schema(self) -> pa.Schema:
        return pa.schema([column.values.column for column in self.columns.values()])

    def places(self, name: str, points: Ints) -> Ints:
        """For each point, where its value stands among the column's values."""
        places = np.zeros(len(points), dtype=np.int64)
        for axis in self.columns[name].axes:
            places = places * self.shape[axis] + points // math.prod(self.shape[axis + 1 :]) % self.shape[axis]
        return places

    def hashes(self, names: Iterable[str], points: Ints) -> Hashes:
        """The sum of the hashes of these parameters."""
        total, constant = np.zeros(len(points), dtype=np.uint64), 0
        for name in names:
            column = self.columns[name]
            if column.axes:
                total += column.values.hashes[self.places(name, points)]
            else:
                constant += int(column.values.hashes[0])
        return total + np.uint64(constant % 2**64)

    def table(self, names: Iterable[str], points: Ints) -> pa.Table:
        """These parameters as they are stored."""
        chosen = [(name, self.columns[name].values) for name in names]
        arrays = [values.stored.take(self.places(name, points)) for name, values in chosen]
        return pa.Table.from_arrays(arrays, schema=pa.schema([values.column for _, values in chosen]))

    def arguments(self, names: Iterable[str], points: Ints) -> tuple[dict[str, Any], dict[str, Array]]:
        """These parameters as trials get them: the constants, and an array for each of the others."""
        constants, varied = {}, {}
        for name in names:
            column = self.columns[name]
            if column.axes:
                varied[name] = column.values.items[self.places(name, points)]
            else:
                constants[name] = column.values.items.item(0)
        return constants, varied


@dataclass(frozen=True)
class Trials:
    """Some points of one block."""

    block: Block
    points: Ints
    ids: Hashes

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, which: slice | Ints | Flags) -> "Trials":
        return Trials(self.block, self.points[which], self.ids[which])
