"""One grid of a union, or the only one: its axes, and its trials, whole or sampled."""

from collections.abc import Iterator, Sequence

import numpy as np

from core.arrays import Floats, Ints
from sweeps.config.overrides import Span
from sweeps.config.recipe import Recipe
from sweeps.grid.axes import Axes
from sweeps.grid.block import Block, Trials
from sweeps.grid.builder import Builder
from sweeps.grid.reads import Reads
from sweeps.grid.values import Values
from sweeps.schema.ids import Hashes, hash_text, stir
from sweeps.schema.where import Where

_CHUNK = 1 << 20
_MOST_DRAWS_A_TRIAL = 256


class Member:
    """`groups` lists the axes that move together, the outer ones first. `shares` have a column for each."""

    def __init__(self, recipe: Recipe, reads: Reads) -> None:
        self.recipe, self.axes = recipe, Axes(recipe)
        self.axes.limit(min(recipe.search or recipe.sample or self.axes.size, self.axes.size))
        self.builder = Builder(recipe, self.axes, reads)
        self.groups = [*self.axes.outer, *self.axes.inner]
        self.zips = [names for names in self.groups if len(names) > 1]
        self._first: Block | None = None
        self._wheres: dict[tuple[str, ...], Where] = {}

    def shown(self, name: str) -> Values | Span | str:
        """An axis as it was understood, once some trials have been made. A search cannot list what a formula gives."""
        assert self._first is not None
        if self.recipe.search and name in self._first.derived and self._first.columns[name].axes:
            return str(self.recipe.axes[name][0])
        return self.builder.shown[name] if name in self.builder.shown else self._first.columns[name].values

    def whole(self) -> list[Trials]:
        parts, total = [], 0
        for index in np.ndindex(*self.axes.outer_shape):
            block = self.builder.block(index)
            total += block.size
            self.axes.limit(total)
            parts.append(self.select(block))
        return first_of_each(parts)

    def sample(self, count: int) -> list[tuple[Trials, Ints]]:
        """The first `count` distinct points of a Sobol sequence that pass `where`, with their places in it."""
        from scipy.stats import qmc

        # Only axes that move take a dimension, in the order of their names: one grid gives one sample.
        moving = sorted((names for names in self.groups if self.axes.moves(names)), key=min)
        draws = 1 << (count - 1).bit_length()
        while True:
            sobol = qmc.Sobol(max(len(moving), 1), rng=self.recipe.settings.sample_seed).random(draws)
            shares = np.zeros((draws, len(self.groups)))
            shares[:, [self.groups.index(names) for names in moving]] = sobol[:, : len(moving)]
            blocks = list(self.blocks(shares))
            parts = first_of_each([self.select(block) for block, _ in blocks])
            kept = [rows[part.points] for part, (_, rows) in zip(parts, blocks, strict=True)]
            ordered = np.sort(np.concatenate(kept))[:count]
            if len(ordered) == count or draws >= min(_MOST_DRAWS_A_TRIAL * count, max(4 * count, 1 << 22)):
                last = ordered.max(initial=-1)
                return [(part[rank <= last], rank[rank <= last]) for part, rank in zip(parts, kept, strict=True)]
            draws *= 4

    def blocks(self, shares: Floats, only: Sequence[str] = ()) -> Iterator[tuple[Block, Ints]]:
        """The blocks whose points these are, each with its rows of `shares`."""
        outer = (shares[:, : len(self.axes.outer)] * self.axes.outer_shape).astype(np.int64)
        indices, block_of = np.unique(outer, axis=0, return_inverse=True)
        for number, index in enumerate(indices):
            rows = np.flatnonzero(block_of.ravel() == number)
            yield self.builder.block(index.tolist(), shares[rows, len(self.axes.outer) :], only), rows

    def where(self, block: Block) -> Where | None:
        if self.recipe.where and tuple(block.columns) not in self._wheres:
            self._wheres[tuple(block.columns)] = Where(self.recipe.where, block.schema)
        return self._wheres.get(tuple(block.columns))

    def select(self, block: Block, filtered: bool = True) -> Trials:
        """The block's points that pass `where`, with their ids."""
        recipe, where, self._first = self.recipe, self.where(block) if filtered else None, self._first or block
        salt = np.uint64(hash_text(recipe.model.name, str(recipe.study.version)))
        points, ids = [], []
        for start in range(0, block.size, _CHUNK):
            chunk = np.arange(start, min(start + _CHUNK, block.size))
            chosen = chunk[where.holds(block.table(where.columns, chunk), len(chunk))] if where else chunk
            points.append(chosen)
            ids.append(stir(block.hashes(block.columns, chosen) + salt))
        return Trials(block, np.concatenate(points), np.concatenate(ids))

    def arguments_of(self, trials: Trials) -> Hashes:
        """Equal where the study gets the same parameters. Ids also tell apart the helper keys that led to them."""
        return trials.block.hashes(self.recipe.study.parameter_fields, trials.points)


def first_of_each(parts: list[Trials]) -> list[Trials]:
    """Two spellings of one value, such as `8+3` and `k8m3`, are one trial."""
    ids = np.concatenate([part.ids for part in parts])
    ordered = np.sort(ids)
    if (ordered[1:] != ordered[:-1]).all():
        return parts
    first = np.zeros(len(ids), dtype=bool)
    first[np.unique(ids, return_index=True)[1]] = True
    masks = np.split(first, np.cumsum([len(part) for part in parts])[:-1])
    return [part[mask] for part, mask in zip(parts, masks, strict=True)]
