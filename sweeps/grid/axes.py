"""A recipe's axes: which move together, how long they are, and which of them make a block of their own.

Some axes change the composed config or what other axes mean: config groups, keys inside them, input files, a choice
of interpolations. These are the outer axes, and each of their combinations is one block. All others lie inside blocks.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from core.errors import InputError, listing
from core.fields import About, Field
from core.inputs.files import InputFile
from sweeps.config.interpolation import follows
from sweeps.config.overrides import Glob, Span
from sweeps.config.presets import inner_field
from sweeps.config.recipe import Recipe
from sweeps.grid import spans

MAX_BLOCKS = 100_000
_LONG, _MOST_LISTED = 100_000, 10_000_000


class Axes:
    """`outer` and `inner` list the names that move together: lone ones, and those that are zipped."""

    def __init__(self, recipe: Recipe) -> None:
        self._recipe = recipe
        self.items = {name: self._with_known_options(name, items) for name, items in recipe.axes.items()}
        together = self._zipped()
        self.outer = [names for names in together if any(map(self._is_outer, names))]
        self.inner = [names for names in together if names not in self.outer]
        self.outer_shape = tuple(self.length(names) for names in self.outer)
        if math.prod(self.outer_shape) > MAX_BLOCKS and not (recipe.sample or recipe.search):
            names = listing(name for group in self.outer for name in group)
            raise InputError(f"{names} make over {MAX_BLOCKS:,} combinations of configs and files. Use --sample.")

    @property
    def size(self) -> float:
        """The trials before `where`, with a study's own options counted as one. With an interval there is no end."""
        drawn = self._recipe.sample or self._recipe.search
        if drawn and any(spans.is_interval(item) for items in self.items.values() for item in items):
            return math.inf
        return math.prod(self.length(names) for names in (*self.outer, *self.inner))

    def field(self, name: str) -> Field:
        parameters, root = self._recipe.study.parameter_fields, name.partition(".")[0]
        if root not in parameters:
            return Field(name, str if self._recipe.is_group(name) else object, About())
        return inner_field(parameters[root], name) if "." in name else parameters[name]

    def length(self, names: Sequence[str], items: Mapping[str, list[Any]] | None = None) -> int:
        lengths = {name: self._count(name, (items or self.items)[name]) for name in names}
        if len(set(lengths.values())) > 1:
            counts = ", ".join(f"{name} has {count}" for name, count in lengths.items())
            raise InputError(f"zip: zipped axes need equally many values, but {counts}.")
        if not self._recipe.search:
            self.limit(lengths[names[0]])
        elif lengths[names[0]] > _MOST_LISTED and not all(map(self.is_long, names)):
            raise InputError(f"{names[0]} has {lengths[names[0]]:,} values. Give it one range(), or an interval().")
        return lengths[names[0]]

    def is_long(self, name: str) -> bool:
        """Whether a search works out the values of this axis as it needs them."""
        (first, *more), searched = self.items[name], bool(self._recipe.search)
        lone = searched and not more and isinstance(first, Span) and first.kind == "range"
        return lone and not self._is_outer(name) and self._count(name, [first]) > _LONG

    def limit(self, trials: float) -> None:
        most = self._recipe.settings.max_trials
        if trials > most:
            raise InputError(
                f"the grid has {trials:,} trials, over the limit of {most:,}. "
                "Narrow it, use --sample N or --search N, or raise run.max_trials."
            )

    def moves(self, names: Sequence[str]) -> bool:
        """Whether these axes can have more than one value."""
        items = self.items[names[0]]
        return self.length(names) > 1 or any(map(_is_wild, items)) or spans.is_interval(items[0])

    def _zipped(self) -> list[list[str]]:
        together = {name: [name] for name in self.items}
        for group in self._recipe.zips:
            for name in group:
                self._recipe.check_key(name, self._recipe.base.values)
                if name not in self.items:
                    raise InputError(f"zip: {name} is not an axis of this grid. Give it its values.")
            # A single value, such as one from the command line, holds for all of a zip's rows.
            merged = list(dict.fromkeys(other for name in group if self.moves([name]) for other in together[name]))
            together |= dict.fromkeys(merged, merged)
        return [list(names) for names in dict.fromkeys(map(tuple, together.values()))]

    def _is_outer(self, name: str) -> bool:
        several_formulas = len(self.items[name]) > 1 and follows(self.items[name])
        return several_formulas or self._recipe.is_group(name) or "." in name or self.field(name).kind is InputFile

    def _count(self, name: str, items: list[Any]) -> int:
        try:
            return sum(spans.length(item, self.field(name)) if isinstance(item, Span) else 1 for item in items)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None

    def _with_known_options(self, name: str, items: list[Any]) -> list[Any]:
        """Options that a study finds in its inputs must wait for those inputs' block."""
        recipe = self._recipe
        if name in recipe.study.options:
            return items
        field = self.field(name)
        words = [*map(str, field.words), *getattr(field.kind, "__members__", ())]
        options = sorted(recipe.catalog.groups[name]) if recipe.is_group(name) else words
        return with_options(name, items, options)


def with_options(name: str, items: list[Any], options: list[str]) -> list[Any]:
    """`items` with `glob()` and `all` spelled out."""
    spelled: list[Any] = []
    for item in items:
        if isinstance(item, Glob) and not item.select(options):
            raise InputError(f"{name}: glob({','.join(item.include)}) matches none of: {listing(options) or '-'}.")
        if isinstance(item, Glob):
            spelled += item.select(options)
        else:
            spelled += options if _is_wild(item) and options and "all" not in options else [item]
    return spelled


def _is_wild(item: Any) -> bool:
    return isinstance(item, Glob) or (type(item) is str and item == "all")
