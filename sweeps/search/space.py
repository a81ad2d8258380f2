"""A grid as a search sees it: never listed, cut into a region for each condition, and spelled out on demand."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from core.arrays import Flags, Floats, Ints
from core.errors import InputError, listing
from core.views import is_condition
from sweeps.config.recipe import Recipe
from sweeps.grid.block import Trials
from sweeps.grid.grid import Outline
from sweeps.grid.member import Member
from sweeps.grid.reads import Reads
from sweeps.schema.ids import Hashes
from sweeps.schema.where import Where
from sweeps.search.genes import UNUSED, Dimension
from sweeps.search.ladders import Ladder, ladder_of

_MOST_LISTED, _PIECE = 1 << 22, 1 << 14
_DRAWS = 256  # that decide whether a study's further conditions apply


@dataclass(frozen=True)
class Spelled:
    """Some trials, with the row of genes that each came from, and a key that is equal for equal arguments."""

    trials: Trials
    designs: Ints
    keys: Hashes


class Space(Outline):
    """Its length is the most trials that the search may run."""

    def __init__(self, recipe: Recipe, reads: Reads) -> None:
        super().__init__(recipe, reads)
        objectives = [*recipe.minimize, *recipe.maximize]
        if not objectives:
            raise InputError("a search needs an objective. Name a metric with --min or --max.")
        for name in set(recipe.minimize) & set(recipe.maximize):
            raise InputError(f"{name} cannot be both minimized and maximized.")
        self._sheets = [_Sheet(member) for member in self.members]
        self.parts = [part for sheet in self._sheets for part in sheet.probes]
        conditions = [*recipe.study.conditions]
        for where, names in recipe.study.conditions_if.items():
            conditions += names if any(sheet.can_meet(where) for sheet in self._sheets) else ()
        self.conditions = [name for name in self.varied if is_condition(name, conditions) and name not in objectives]
        self.seeds = max(sheet.seeds for sheet in self._sheets)
        branches: dict[tuple[int, ...], list[_Branch]] = {}
        for sheet in self._sheets:
            for key, branch in sheet.branches(self.conditions):
                branches.setdefault(key, []).append(branch)
                if len(branches) * self.seeds > (recipe.search or 0):
                    raise self._too_few()
        self.regions = [Region(some) for some in branches.values()]

    def __len__(self) -> int:
        return int(min(self._recipe.search or 0, self.size))

    @property
    def size(self) -> float:
        return sum(math.prod(ladder.size for ladder in sheet.ladders) for sheet in self._sheets)

    def _too_few(self) -> InputError:
        needs = [f"with each of {self.seeds:,} seeds"] * (self.seeds > 1)
        needs += [f"for each value of {listing(self.conditions)}"] * bool(self.conditions)
        return InputError(
            f"search: {self._recipe.search:,} trials are too few to run one design {' and '.join(needs)}. "
            "Allow more trials, or sweep fewer of these."
        )


class _Sheet:
    """A member's groups of axes as ladders. Those of the seed and the conditions are not `free`."""

    def __init__(self, member: Member) -> None:
        self.member, outer = member, member.axes.outer_shape
        ends = np.array([[0.0] * len(member.groups), [1 - 1e-15] * len(member.groups)])
        ends[:, : len(outer)] = 0
        shares = [ends]
        for place, names in enumerate(member.axes.outer):  # every file and preset, so that a bad one shows at once
            count = outer[place]
            for at in range(1, count) if any("." not in name for name in names) else {count - 1} - {0}:
                shares.append(ends.copy())
                shares[-1][:, place] = (at + 0.5) / count
        self.probes = [member.select(block, filtered=False) for block, _ in member.blocks(np.concatenate(shares))]
        self._where = member.where(self.probes[0].block)
        self.ladders: list[Ladder] = [ladder_of(member, names) for names in member.groups]
        self._seed = member.groups.index(["seed"]) if ["seed"] in member.groups else None
        if self._seed is not None and self.ladders[self._seed].is_interval:
            raise InputError("seed: a search averages over the seeds, so list them, as in seed=range(5).")
        self.seeds = 1 if self._seed is None else self.ladders[self._seed].levels
        self.free = [at for at, ladder in enumerate(self.ladders) if ladder.levels > 1 and at != self._seed]

    def branches(self, conditions: Sequence[str]) -> Iterator[tuple[tuple[int, ...], "_Branch"]]:
        """One for each setting of the conditions, with a key that is equal for equal settings."""
        pinned = [at for at in self.free if set(self.member.groups[at]) & set(conditions)]
        self.free = [at for at in self.free if at not in pinned]
        for at in [at for at in pinned if self.ladders[at].is_interval]:
            raise InputError(
                f"{self.member.groups[at][0]} is a condition, and each of its values is searched apart. List a few."
            )
        shape = [self.ladders[at].levels for at in pinned]
        for number in range(math.prod(shape)):
            shares = np.zeros((1, len(self.ladders)))
            for place, at in enumerate(pinned):
                shares[:, at] = self.ladders[at].shares(
                    np.array([number // math.prod(shape[place + 1 :]) % shape[place]])
                )
            ((block, _),) = self.member.blocks(shares)
            key = (int(block.columns[name].values.hashes[0]) if name in block.columns else 0 for name in conditions)
            yield tuple(key), _Branch(self, shares[0])

    def can_meet(self, text: str) -> bool:
        condition = Where(text, self.probes[0].block.schema)
        shares = np.random.default_rng(0).random((_DRAWS, len(self.ladders)))
        return bool(self._holds(condition, shares).any())

    def admits(self, shares: Floats) -> Flags:
        """Whether a design passes `where`, with some seed."""
        if self._where is None:
            return np.ones(len(shares), dtype=bool)
        if "seed" not in self._where.columns:
            return self._holds(self._where, shares)
        return np.asarray(self._holds(self._where, self._seeded(shares)).reshape(len(shares), -1).any(axis=1))

    def spell(self, shares: Floats, designs: Ints) -> Iterator[Spelled]:
        for block, rows in self.member.blocks(self._seeded(shares)):
            trials = self.member.select(block)
            yield Spelled(trials, designs[rows[trials.points] // self.seeds], self.member.arguments_of(trials))

    def _seeded(self, shares: Floats) -> Floats:
        repeated = np.repeat(shares, self.seeds, axis=0)
        if self._seed is not None:
            repeated[:, self._seed] = np.tile((np.arange(self.seeds) + 0.5) / self.seeds, len(shares))
        return repeated

    def _holds(self, condition: Where, shares: Floats) -> Flags:
        """Plain axes are looked up. Only what follows them needs blocks, one for each setting of the outer axes."""
        places = {name: at for at, names in enumerate(self.member.groups) for name in names}
        direct = {name: self.ladders[places[name]].stored.get(name) for name in condition.columns if name in places}
        if all(direct.get(name) is not None for name in condition.columns):
            taken = {
                name: stored.take((shares[:, places[name]] * len(stored)).astype(np.int64))
                for name, stored in direct.items()
                if stored is not None
            }
            return condition.holds(pa.table(taken), len(shares))
        met = np.zeros(len(shares), dtype=bool)
        for block, rows in self.member.blocks(shares, condition.columns):
            met[rows] = condition.holds(block.table(condition.columns, np.arange(len(rows))), len(rows))
        return met


@dataclass(frozen=True)
class _Branch:
    """A member with its conditions set in `shares`."""

    sheet: _Sheet
    shares: Floats


class Region:
    """The designs that compete under one condition. The first gene picks a branch, and each member has its own others.

    Without a union there is one branch.
    """

    def __init__(self, branches: list[_Branch]) -> None:
        self._branches = branches
        self.dimensions = [Dimension.of_names(len(branches))] * (len(branches) > 1 or not branches[0].sheet.free)
        self._genes: dict[_Sheet, slice] = {}
        for sheet in dict.fromkeys(branch.sheet for branch in branches):
            self._genes[sheet] = slice(len(self.dimensions), len(self.dimensions) + len(sheet.free))
            self.dimensions += [sheet.ladders[at].dimension for at in sheet.free]

    def admit(self, genes: Ints) -> Ints:
        tidy, passes = np.full_like(genes, UNUSED), np.zeros(len(genes), dtype=bool)
        tidy[:, 0] = genes[:, 0]
        for sheet, rows, shares in self._by_branch(genes):
            for gene, at in enumerate(sheet.free, self._genes[sheet].start):
                tidy[rows, gene] = sheet.ladders[at].tidy(genes[rows, gene])
            passes[rows] = sheet.admits(shares)
        return tidy[passes]

    def listing(self) -> Iterator[Ints] | None:
        shapes = [[each.levels for each in self.dimensions[self._genes[branch.sheet]]] for branch in self._branches]
        if sum(map(math.prod, shapes)) > _MOST_LISTED:
            return None
        return itertools.chain.from_iterable(map(self._listed, range(len(shapes)), shapes))

    def spell(self, genes: Ints) -> list[Spelled]:
        """The trials of these designs, one for each seed."""
        return [spelled for sheet, rows, shares in self._by_branch(genes) for spelled in sheet.spell(shares, rows)]

    def _listed(self, number: int, shape: list[int]) -> Iterator[Ints]:
        for start in range(0, math.prod(shape), _PIECE):
            points = np.arange(start, min(start + _PIECE, math.prod(shape)))
            genes = np.full((len(points), len(self.dimensions)), number)
            if shape:
                genes[:, self._genes[self._branches[number].sheet]] = np.column_stack(np.unravel_index(points, shape))
            yield genes

    def _by_branch(self, genes: Ints) -> Iterator[tuple[_Sheet, Ints, Floats]]:
        numbers = genes[:, 0] * (len(self._branches) > 1)
        for number in np.unique(numbers):
            branch, rows = self._branches[number], np.flatnonzero(numbers == number)
            shares = np.tile(branch.shares, (len(rows), 1))
            for at, column in zip(branch.sheet.free, genes[rows, self._genes[branch.sheet]].T, strict=True):
                shares[:, at] = branch.sheet.ladders[at].shares(column)
            yield branch.sheet, rows, shares
