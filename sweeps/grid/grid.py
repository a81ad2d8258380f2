"""The trials of a sweep: every block's points that pass `where` and `sample`, each with its id, each once."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np
import pyarrow as pa

from core.arrays import Flags, Ints
from core.errors import InputError
from sweeps.columns import widen
from sweeps.config.recipe import Recipe
from sweeps.grid.axes import Axes
from sweeps.grid.block import Block
from sweeps.grid.builder import Builder
from sweeps.ids import Hashes, hash_text, stir
from sweeps.reads import Reads
from sweeps.where import Where

_CHUNK = 1 << 20
_MOST_DRAWS_A_TRIAL = 256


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


class Grid:
    def __init__(self, recipe: Recipe, reads: Reads) -> None:
        self._recipe, self._axes = recipe, Axes(recipe)
        self._axes.limit(min(recipe.sample or math.inf, self._axes.size))
        self._builder = Builder(recipe, self._axes, reads)
        whole = None if recipe.sample and self._axes.size > 4 * recipe.sample else self._whole()
        if whole is None or (recipe.sample and sum(map(len, whole)) > recipe.sample):
            whole = self._sample(recipe.sample or 0)
        self.parts = [part for part in whole if len(part)]
        if not self.parts:
            raise InputError(f"where: no trial of the grid meets {recipe.where!r}.")
        self.digests, self.axes = self._builder.digests, self._builder.shown
        self.shipped_presets = self._builder.shipped
        self.zips = [names for names in (*self._axes.outer, *self._axes.inner) if len(names) > 1]

    def __len__(self) -> int:
        return sum(map(len, self.parts))

    @cached_property
    def ids(self) -> Hashes:
        return self.parts[0].ids if len(self.parts) == 1 else np.concatenate([part.ids for part in self.parts])

    @cached_property
    def schema(self) -> pa.Schema:
        return reduce(widen, (_schema(part.block) for part in self.parts))

    @cached_property
    def fixed(self) -> dict[str, Any]:
        """The stored value of each parameter that is the same in all trials."""
        first, fixed = self.parts[0].block, {}
        for name, column in first.columns.items():
            others = (part.block.columns.get(name) for part in self.parts)
            stored = column.values.stored[:1]
            if all(other and len(other.values) == 1 and other.values.stored.equals(stored) for other in others):
                fixed[name] = stored[0].as_py()
        return fixed

    @cached_property
    def varied(self) -> list[str]:
        """The parameters that are swept, in the order of their axes; not those that merely follow them."""
        axes = self._recipe.axes
        moving = {name.removesuffix("_file") for name in axes if name not in self.fixed}
        derived = self.parts[0].block.derived | ({name.partition(".")[0] for name in axes if "." in name} - moving)
        names = dict.fromkeys([*self._recipe.axes, *self.schema.names])
        return [name for name in names if name not in self.fixed and name not in derived]

    def newer_defaults(self) -> dict[str, Any]:
        """For rows that are older than a parameter: the value that they were in effect run with."""
        fields = self._recipe.study.parameter_fields
        return {name: self._builder.default(name).stored[0].as_py() for name in fields if fields[name].about.added}

    def _whole(self) -> list[Trials]:
        parts, total = [], 0
        for index in np.ndindex(*self._axes.outer_shape):
            block = self._builder.block(index)
            total += block.size
            self._axes.limit(total)
            parts.append(self._select(block))
        return _first_of_each(parts)

    def _sample(self, count: int) -> list[Trials]:
        """The first `count` distinct points of a Sobol sequence that pass `where`."""
        from scipy.stats import qmc

        builder, axes = self._builder, self._axes
        groups = [*axes.outer, *axes.inner]
        # Only axes that move take a dimension, in the order of their names: one grid gives one sample.
        moving = sorted((names for names in groups if axes.moves(names)), key=min)
        draws = 1 << (count - 1).bit_length()
        while True:
            sobol = qmc.Sobol(max(len(moving), 1), rng=self._recipe.settings.sample_seed).random(draws)
            shares = np.zeros((draws, len(groups)))
            shares[:, [groups.index(names) for names in moving]] = sobol[:, : len(moving)]
            outer = (shares[:, : len(axes.outer)] * axes.outer_shape).astype(np.int64)
            indices, block_of = np.unique(outer, axis=0, return_inverse=True)
            parts, ranks = [], []
            for number, index in enumerate(indices):
                rows = np.flatnonzero(block_of.ravel() == number)
                parts.append(self._select(builder.block(index.tolist(), shares[rows, len(axes.outer) :])))
                ranks.append(rows)
            parts = _first_of_each(parts)
            kept = [rank[part.points] for part, rank in zip(parts, ranks, strict=True)]
            ordered = np.sort(np.concatenate(kept))[:count]
            if len(ordered) == count or draws >= min(_MOST_DRAWS_A_TRIAL * count, max(4 * count, 1 << 22)):
                return [part[rank <= ordered.max(initial=-1)] for part, rank in zip(parts, kept, strict=True)]
            draws *= 4

    def _select(self, block: Block) -> Trials:
        recipe = self._recipe
        where = Where(recipe.where, _schema(block)) if recipe.where else None
        salt = np.uint64(hash_text(recipe.model.name, str(recipe.study.version)))
        points, ids = [], []
        for chunk in _chunks(block.size):
            chosen = chunk[where.holds(block.table(where.columns, chunk), len(chunk))] if where else chunk
            points.append(chosen)
            ids.append(stir(block.hashes(block.columns, chosen) + salt))
        return Trials(block, np.concatenate(points), np.concatenate(ids))


def _schema(block: Block) -> pa.Schema:
    return pa.schema([column.values.column for column in block.columns.values()])


def _chunks(size: int) -> Iterator[Ints]:
    return (np.arange(start, min(start + _CHUNK, size)) for start in range(0, size, _CHUNK))


def _first_of_each(parts: list[Trials]) -> list[Trials]:
    """Two spellings of one value, such as `8+3` and `k8m3`, are one trial."""
    ids = np.concatenate([part.ids for part in parts])
    ordered = np.sort(ids)
    if (ordered[1:] != ordered[:-1]).all():
        return parts
    first = np.zeros(len(ids), dtype=bool)
    first[np.unique(ids, return_index=True)[1]] = True
    masks = np.split(first, np.cumsum([len(part) for part in parts])[:-1])
    return [part[mask] for part, mask in zip(parts, masks, strict=True)]
