"""Blocks from a recipe.

Some axes change the composed config or what other axes mean: config groups, keys inside them, input files.
These are the outer axes, and each of their combinations is one block. All other axes lie inside the blocks.
"""

import graphlib
import inspect
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from core.arrays import Floats
from core.errors import InputError, listing, quote
from core.fields import About, Field
from core.inputs.files import InputFile
from core.inputs.yaml_files import read_yaml
from sweeps.config.overrides import Glob, Span
from sweeps.config.recipe import SWEEP_KEYS, Recipe
from sweeps.grid import spans
from sweeps.grid.block import Block, Column
from sweeps.grid.following import follow, follows, references
from sweeps.grid.presets import inner_field, is_preset, with_value
from sweeps.grid.values import Values, canonical, check
from sweeps.ids import hash_text
from sweeps.reads import Reads

MAX_BLOCKS = 100_000


class Builder:
    """`outer` and `inner` list the axes that move together: lone ones, and those that are zipped."""

    def __init__(self, recipe: Recipe, reads: Reads) -> None:
        self.recipe, self._reads = recipe, reads
        self.digests: dict[str, str] = {}
        self.shown: dict[str, Values | Span] = {}
        self._parameters = recipe.study.parameter_fields
        self._defaults = recipe.model.python_defaults()
        self._checked: dict[tuple[str, str, str | None], Values] = {}
        self.axes = {name: self._options(name, items) for name, items in recipe.axes.items()}
        together = self._zipped()
        self.outer = [names for names in together if any(map(self._is_outer, names))]
        self.inner = [names for names in together if names not in self.outer]
        self.outer_shape = tuple(self.length(names) for names in self.outer)
        if math.prod(self.outer_shape) > MAX_BLOCKS and not recipe.sample:
            names = listing(name for group in self.outer for name in group)
            raise InputError(f"{names} make over {MAX_BLOCKS:,} combinations of configs and files. Use --sample.")
        self._outer_items = {name: self._spelled(name) for names in self.outer for name in names}

    def field(self, name: str) -> Field:
        root = name.partition(".")[0]
        if root not in self._parameters:
            return Field(name, str if self.recipe.is_group(name) else object, About())
        return inner_field(self._parameters[root], name) if "." in name else self._parameters[name]

    def length(self, names: Sequence[str], axes: Mapping[str, list[Any]] | None = None) -> int:
        lengths = {name: self._count(name, (axes or self.axes)[name]) for name in names}
        if len(set(lengths.values())) > 1:
            counts = ", ".join(f"{name} has {count}" for name, count in lengths.items())
            raise InputError(f"zip: zipped axes need equally many values, but {counts}.")
        if lengths[names[0]] > self.recipe.settings.max_trials:
            raise too_many(lengths[names[0]], self.recipe)
        return lengths[names[0]]

    def moves(self, names: Sequence[str]) -> bool:
        """Whether these axes can have more than one value."""
        return self.length(names) > 1 or self._is_wild(names[0]) or spans.is_interval(self.axes[names[0]][0])

    def block(self, outer_index: Sequence[int], shares: Floats | None = None) -> Block:
        """The whole block, or a sample of it: `shares` has a row for each point, a column for each inner axis."""
        fixed = {
            name: self._outer_items[name][at]
            for names, at in zip(self.outer, outer_index, strict=True)
            for name in names
        }
        config, labels = self._config(fixed)
        columns: dict[str, Column] = {}
        shape: list[int] = []
        axes = {name: self._wildcards(name, config) for names in self.inner for name in names}
        for place, names in enumerate(self.inner):
            count = self.length(names, axes)
            for name in names:
                if count == 1 and not isinstance(axes[name][0], Span):
                    config[name] = axes[name][0]
                elif shares is not None:
                    columns[name] = Column(self._sampled(name, axes[name], shares[:, place]), (0,))
                else:
                    columns[name] = Column(self._axis(name, axes[name]), (len(shape),))
            shape.append(count)
        return self._complete((len(shares),) if shares is not None else tuple(shape), columns, config, labels)

    def _zipped(self) -> list[list[str]]:
        together = {name: [name] for name in self.axes}
        for group in self.recipe.zips:
            for name in group:
                self.recipe.check_key(name, self.recipe.base.values)
                if name not in self.axes:
                    raise InputError(f"zip: {name} is not an axis of this grid. Give it its values.")
            # A single value, such as one from the command line, holds for all of a zip's rows.
            moving = [name for name in group if self._count(name, self.axes[name]) > 1 or self._is_wild(name)]
            merged = list(dict.fromkeys(other for name in moving for other in together[name]))
            together |= dict.fromkeys(merged, merged)
        return [list(names) for names in dict.fromkeys(map(tuple, together.values()))]

    def _is_outer(self, name: str) -> bool:
        return self.recipe.is_group(name) or "." in name or self.field(name).kind is InputFile

    def _is_wild(self, name: str) -> bool:
        return any(isinstance(item, Glob) or item == "all" for item in self.axes[name] if isinstance(item, str | Glob))

    def _count(self, name: str, items: list[Any]) -> int:
        try:
            return sum(spans.length(item, self.field(name)) if isinstance(item, Span) else 1 for item in items)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None

    def _options(self, name: str, items: list[Any], options: list[str] | None = None) -> list[Any]:
        """Spell out `glob()` and `all` over a config group's options, fixed words, or the given `options`."""
        if options is None:
            if name in self.recipe.study.options:
                return items
            is_group = self.recipe.is_group(name)
            options = sorted(self.recipe.catalog.groups[name]) if is_group else list(map(str, self.field(name).words))
        spelled: list[Any] = []
        for item in items:
            everything = isinstance(item, str) and item == "all" and options and "all" not in options
            glob = Glob(("*",)) if everything else item
            if isinstance(glob, Glob) and not glob.select(options):
                raise InputError(
                    f"{name}: glob({','.join(glob.include)}) matches none of: {listing(options) or 'no options'}."
                )
            spelled += glob.select(options) if isinstance(glob, Glob) else [item]
        return spelled

    def _wildcards(self, name: str, config: Mapping[str, Any]) -> list[Any]:
        """The options that the study finds in its inputs, such as the models in drive statistics."""
        items = self.axes[name]
        if name not in self.recipe.study.options:
            return items
        if len(items) == 1 and items[0] is None:
            return items
        lister, study = self.recipe.study.options[name], self.recipe.study
        results = {}
        for step in (study.step_named[argument] for argument in inspect.signature(lister).parameters):
            given = {
                key: self.axes[key][0] if key in self.axes and key not in self._outer_items else config.get(key)
                for key in step.arguments
            }
            results[step.name] = self._reads.result(
                step, {k: self._constant(k, v).items.item(0) for k, v in given.items()}
            )
        return self._options(name, items, list(lister(**results)))

    def _spelled(self, name: str) -> list[Any]:
        items, field = self.axes[name], self.field(name)
        if any(map(spans.is_interval, items)):
            raise InputError(f"{name}: interval() cannot be used on a config's keys. Use linspace().")
        if self.recipe.is_group(name):
            self.shown[name] = check(Field(name, str, About()), [str(item) for item in items])
            return items
        if follows(items):
            return items
        self.shown[name] = values = self._check(name, items)
        return items if field.kind is InputFile else list(values.items.tolist())

    def _config(self, fixed: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, str]]:
        """The composed values with the outer axes' laid over them, and the name of each structured one."""
        groups = {name: str(option) for name, option in fixed.items() if self.recipe.is_group(name)}
        composed = self.recipe.composer.compose({**self.recipe.choices, **groups})
        config = {key: value for key, value in composed.values.items() if key not in SWEEP_KEYS}
        for key in config:
            self.recipe.check_key(str(key), config)
        labels = {group: option for group, option in composed.choices.items() if group not in ("study", "experiment")}
        config |= {name: value for name, value in fixed.items() if name not in groups}
        for name, field in self._parameters.items():
            if is_preset(field) and config.get(f"{name}_file") is not None:
                source = self._constant(f"{name}_file", config[f"{name}_file"]).items.item(0)
                if source and len(source.files) > 1:
                    raise InputError(
                        f"{name}_file: {source} is {len(source.files)} files. Sweep over them: a.yaml,b.yaml."
                    )
                if source:
                    config[name], labels[name] = read_yaml(source.files[0]), source.files[0].stem
                    continue
            if name in labels and not follows(config.get(name)):
                content = canonical(self._constant(name, config.get(name), labels[name]).items.item(0))
                self.digests[f"{name}={labels[name]}"] = f"{hash_text(content):016x}"
        for key in [key for key in fixed if "." in key]:
            root, *path = key.split(".")
            config[root] = with_value(config.get(root), path, fixed[key], key)
        return config, labels

    def _complete(
        self,
        shape: tuple[int, ...],
        columns: dict[str, Column],
        config: dict[str, Any],
        labels: Mapping[str, str],
    ) -> Block:
        """Add the constants, then the values that follow others."""
        extras = [name for name in (*self.axes, *labels) if name not in self._parameters]
        raw = {
            name: config.get(name, labels.get(name, self._defaults.get(name, "???")))
            for name in (*self._parameters, *extras)
        }
        pending = {name: value for name, value in raw.items() if name not in columns}
        graph = {name: [other for other in references(value) if other in pending] for name, value in pending.items()}
        try:
            order = list(graphlib.TopologicalSorter(graph).static_order())
        except graphlib.CycleError as error:
            raise InputError(f"these values follow each other in a circle: {listing(error.args[1])}.") from None
        for name in order:
            if isinstance(pending[name], str) and pending[name] == "???":
                raise InputError(f"{name} has no value. Give it one: {name}=...")
            if follows(pending[name]):
                known = {other: (self.field(other), column) for other, column in columns.items()}
                columns[name] = follow(self.field(name), pending[name], shape, known, config, labels.get(name))
                self._note_files(columns[name].values)
            else:
                columns[name] = Column(self._constant(name, pending[name], labels.get(name)))
        derived = frozenset(name for name, value in pending.items() if follows(value))
        return Block(shape, {name: columns[name] for name in raw}, derived)

    def _axis(self, name: str, items: list[Any]) -> Values:
        if any(map(spans.is_interval, items)):
            raise InputError(f"{name}: an interval() has no values until it is sampled. Add --sample N.")
        if follows(items):
            raise InputError(f"{name}: a value with ${{...}} cannot be one of several on an axis.")
        self.shown[name] = values = self._check(name, items)
        return values

    def _sampled(self, name: str, items: list[Any], shares: Floats) -> Values:
        if len(items) == 1 and spans.is_interval(items[0]):
            self.shown[name] = items[0]
            try:
                drawn = spans.draw(items[0], self.field(name), shares)
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
            return check(self.field(name), [drawn])
        values = self._axis(name, items)
        return values.take((shares * len(values)).astype(np.int64))

    def _constant(self, name: str, raw: Any, label: str | None = None) -> Values:
        return self._check(name, [raw], label)

    def _check(self, name: str, items: list[Any], label: str | None = None) -> Values:
        key = (name, repr(items), label)
        if key not in self._checked:
            field = self.field(name)
            try:
                values = check(field, [str(item) if isinstance(item, Path) else item for item in items], label)
            except InputError as error:
                raise InputError(f"in the {name} {quote(label)}: {error}" if label else str(error)) from None
            self._note_files(values)
            self._checked[key] = self._without_default(field, values) if field.about.added else values
        return self._checked[key]

    def _note_files(self, values: Values) -> None:
        for item in values.items.tolist() if values.items.dtype == object else ():
            if isinstance(item, InputFile):
                # As it was typed, and as the result folder sees it: so neither a spelling nor a move hides a change.
                from_out = os.path.relpath(Path(item.name).expanduser().resolve(), self.recipe.out.resolve())
                self.digests |= dict.fromkeys((os.path.normpath(item.name), f"OUT/{from_out}"), item.digest)

    def default(self, name: str) -> Values:
        """What the study's own YAML file says."""
        study = self.recipe.composer.compose({"study": self.recipe.model.name})
        return check(self.field(name), [study.values[name]], study.choices.get(name))

    def _without_default(self, field: Field, values: Values) -> Values:
        is_default = values.hashes == self.default(field.name).hashes[0]
        return replace(values, hashes=np.where(is_default, np.uint64(0), values.hashes))

    def outer_indices(self) -> Iterator[tuple[int, ...]]:
        return iter(np.ndindex(*self.outer_shape))


def too_many(count: int, recipe: Recipe) -> InputError:
    return InputError(
        f"the grid has {count:,} trials, over the limit of {recipe.settings.max_trials:,}. "
        "Narrow it, use --sample N, or raise run.max_trials."
    )
