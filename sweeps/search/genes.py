"""A design as a row of whole numbers, its genes: one for each dimension. How to draw, breed and describe such rows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints
from sweeps.schema.ids import Hashes, stir

UNUSED = -1  # the gene of a dimension that a design does not have, as in a union of grids
_FINEST_STEP = 0.002  # of the largest
_NICHES = 8
_MOST_LABELS = 24  # more names than this share their features


@dataclass(frozen=True)
class Dimension:
    """Neighbours among `ordered` levels are alike. `traits` has a row for each level, scaled from 0 to 1."""

    levels: int
    ordered: bool = True
    traits: Floats | None = None

    @classmethod
    def of_names(cls, count: int) -> "Dimension":
        """All levels are equally unlike."""
        if count <= 2:
            return cls(count)
        if count <= _MOST_LABELS:
            return cls(count, False, np.eye(count))
        return cls(count, False, np.random.default_rng(0).random((count, _MOST_LABELS)).round() / 2)


class Genome:
    def __init__(self, dimensions: Sequence[Dimension]) -> None:
        self._dimensions = dimensions
        self._levels = np.array([dimension.levels for dimension in dimensions], dtype=np.int64)
        self._ordered = np.array([dimension.ordered for dimension in dimensions])
        self._finest = (1 / self._levels).clip(_FINEST_STEP, 0.01)
        self._salts = stir(np.arange(len(dimensions), dtype=np.uint64))

    def __len__(self) -> int:
        return len(self._levels)

    def keys(self, genes: Ints) -> Hashes:
        """Equal for equal rows."""
        return np.asarray(stir(genes.astype(np.uint64) ^ self._salts).sum(axis=1, dtype=np.uint64))

    def features(self, genes: Ints) -> Floats:
        """What a model learns from."""
        return np.column_stack(
            [
                column / max(dimension.levels - 1, 1) if dimension.traits is None else dimension.traits[column]
                for dimension, column in zip(self._dimensions, genes.clip(0).T, strict=True)
            ]
        )

    def champions(self, genes: Ints) -> Ints:
        """The first row for each level of each dimension, or for each eighth of a long one."""
        niches = np.where(self._ordered, genes * np.minimum(self._levels, _NICHES) // self._levels, genes)
        return np.unique(np.concatenate([np.unique(column, return_index=True)[1] for column in niches.T]))

    def random(self, count: int, rng: np.random.Generator) -> Ints:
        return (rng.random((count, len(self))) * self._levels).astype(np.int64)

    def breed(self, parents: Ints, count: int, rng: np.random.Generator) -> Ints:
        """Early parents get more children. A child is `crossed` from two, `shifted` by the difference of two, `pooled`
        gene by gene from all, or a copy. Every copy and half of the others then take steps, of all sizes.
        """
        shape = count, len(self)
        anew = self.random(count, rng)
        first, second, third = (
            np.where(rows == UNUSED, anew, rows)
            for rows in parents[(rng.random((3, count)) ** 1.5 * len(parents)).astype(int)]
        )
        kind = rng.random((count, 1))
        crossed, pooled, shifted = kind < 0.3, (kind >= 0.3) & (kind < 0.45), kind > 0.7
        children = np.where(crossed & (rng.random(shape) < 0.5), second, first).astype(float)
        along = shifted & self._ordered & (rng.random(shape) < rng.choice([0.5, 1.0], (count, 1)))
        children += np.rint(along * rng.uniform(0.2, 1.0, (count, 1)) * (second - third))

        stock = parents[(rng.random((3, *shape)) ** 1.5 * len(parents)).astype(int), np.arange(len(self))]
        blend = np.where(self._ordered & (rng.random((count, 1)) < 0.6), np.rint(stock.mean(axis=0)), stock[0])
        taken = pooled & (stock != UNUSED).all(axis=0) & (rng.random(shape) < rng.choice([0.5, 0.9], (count, 1)))
        children = np.where(taken, blend, children)

        mixed = crossed | pooled | shifted
        mutated = rng.random(shape) * len(self) < rng.choice([0.3, 1, 2, len(self) / 2], (count, 1))
        mutated &= ~mixed | (rng.random((count, 1)) < 0.5)
        mutated[np.arange(count), rng.integers(len(self), size=count)] |= ~mixed[:, 0]
        steps = rng.standard_normal(shape) * 0.5 * self._finest ** rng.random((count, 1)) * self._levels
        children += mutated * np.sign(steps) * np.ceil(np.abs(steps))
        redrawn = mutated & (~self._ordered | (rng.random(shape) < 0.1))
        return np.where(redrawn, anew, children.clip(0, self._levels - 1).astype(np.int64))
