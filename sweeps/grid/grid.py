"""The trials of a sweep: every block's points that pass `where` and `sample`, each with its id, each once."""

import math
from functools import cached_property, reduce
from typing import Any

import numpy as np
import pyarrow as pa

from core.arrays import Flags
from core.errors import InputError
from sweeps.config.recipe import Recipe
from sweeps.grid.block import Trials
from sweeps.grid.member import Member
from sweeps.grid.reads import Reads
from sweeps.schema.columns import widen
from sweeps.schema.ids import Hashes, locate


class Outline:
    """What is known of a sweep before it runs, from `parts`: all its trials, or for a search a few of each kind."""

    parts: list[Trials]

    def __init__(self, recipe: Recipe, reads: Reads) -> None:
        self._recipe = recipe
        self.members = [Member(member, reads) for member in recipe.members]
        self.zips = self.members[0].zips if len(self.members) == 1 else []

    def __len__(self) -> int:
        return sum(map(len, self.parts))

    @property
    def size(self) -> float:
        """The trials before `where`, `sample` and `search`."""
        return sum(member.axes.size for member in self.members)

    @property
    def digests(self) -> dict[str, str]:
        return {name: digest for member in self.members for name, digest in member.builder.digests.items()}

    @property
    def shipped_presets(self) -> set[str]:
        return {name for member in self.members for name in member.builder.shipped}

    @cached_property
    def ids(self) -> Hashes:
        return self.parts[0].ids if len(self.parts) == 1 else np.concatenate([part.ids for part in self.parts])

    @cached_property
    def schema(self) -> pa.Schema:
        return reduce(widen, (part.block.schema for part in self.parts))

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
        derived = {name for name in self.parts[0].block.derived if len(axes.get(name, ())) < 2}
        derived |= {name.partition(".")[0] for name in axes if "." in name} - moving
        names = dict.fromkeys([*self._recipe.axes, *self.schema.names])
        return [name for name in names if name not in self.fixed and name not in derived]

    def newer_defaults(self) -> dict[str, Any]:
        """For rows that are older than a parameter: the value that they were in effect run with."""
        fields, builder = self._recipe.study.parameter_fields, self.members[0].builder
        return {name: builder.default(name).stored[0].as_py() for name in fields if fields[name].about.added}

    def nothing_meets_where(self) -> InputError:
        where = next(member.where for member in self._recipe.members if member.where)
        return InputError(f"where: no trial of the grid meets {where!r}.")


class Grid(Outline):
    def __init__(self, recipe: Recipe, reads: Reads) -> None:
        super().__init__(recipe, reads)
        self.members[0].axes.limit(min(recipe.sample or math.inf, self.size))
        whole = None if recipe.sample and self.size > 4 * recipe.sample else self._whole()
        if whole is None or (recipe.sample and sum(map(len, whole)) > recipe.sample):
            whole = self._sample(recipe.sample or 0)
        self.parts = [part for part in whole if len(part)]
        if not self.parts:
            raise self.nothing_meets_where()

    def _whole(self) -> list[Trials]:
        """A trial that several grids of a union have belongs to the first."""
        parts = self.members[0].whole()
        for member in self.members[1:]:
            earlier = np.concatenate([member.arguments_of(part) for part in parts])
            parts += [part[locate(member.arguments_of(part), earlier) < 0] for part in member.whole()]
        return parts

    def _sample(self, count: int) -> list[Trials]:
        """The grids of a union take turns, as often as their sizes say; equally often if one has an interval."""
        drawn = [(member, part, ranks) for member in self.members for part, ranks in member.sample(count)]
        if len(self.members) == 1:
            return [part for _, part, _ in drawn]
        turns = [(ranks + 0.5) / (1 if math.isinf(self.size) else member.axes.size) for member, _, ranks in drawn]
        order = np.argsort(np.concatenate(turns), kind="stable")
        keys = np.concatenate([member.arguments_of(part) for member, part, _ in drawn])[order]
        taken: Flags = np.zeros(len(order), dtype=bool)
        taken[order[np.sort(np.unique(keys, return_index=True)[1])[:count]]] = True
        masks = np.split(taken, np.cumsum([len(part) for _, part, _ in drawn])[:-1])
        return [part[mask] for (_, part, _), mask in zip(drawn, masks, strict=True)]
