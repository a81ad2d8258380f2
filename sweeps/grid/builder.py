"""Blocks from a recipe: for one combination of the outer axes, every parameter's checked values."""

import inspect
import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from core.arrays import Floats
from core.errors import InputError, listing, quote
from core.fields import About, Field
from core.inputs.files import InputFile
from core.inputs.yaml_files import read_yaml
from sweeps.config.interpolation import Verbatim, follows, mentions
from sweeps.config.overrides import Span
from sweeps.config.presets import is_preset, require_entry, with_value
from sweeps.config.recipe import Recipe
from sweeps.grid import spans
from sweeps.grid.axes import Axes, with_options
from sweeps.grid.block import Block, Column
from sweeps.grid.following import Followers
from sweeps.grid.reads import Reads
from sweeps.grid.values import Values, canonical, check
from sweeps.schema.ids import hash_text


class Builder:
    """As it builds, it notes the digest of each input and preset, and each axis as it should be `shown`."""

    def __init__(self, recipe: Recipe, axes: Axes, reads: Reads) -> None:
        self._recipe, self._axes, self._reads = recipe, axes, reads
        self.digests: dict[str, str] = {}
        self.shipped: set[str] = set()  # those of the digests that are of our own presets, as we ship them
        self.shown: dict[str, Values | Span] = {}
        self._parameters = recipe.study.parameter_fields
        self._defaults = recipe.fallbacks
        self._checked: dict[tuple[str, str, str | None], Values] = {}
        self._outer_items = {name: self._spelled(name) for names in axes.outer for name in names}

    def block(self, outer_index: Sequence[int], shares: Floats | None = None, only: Collection[str] = ()) -> Block:
        """The whole block, or a sample of it: `shares` has a row for each point, a column for each inner axis.

        With `only`, it has just these columns.
        """
        fixed = {
            name: self._outer_items[name][at]
            for names, at in zip(self._axes.outer, outer_index, strict=True)
            for name in names
        }
        config, labels = self._config(fixed)
        columns: dict[str, Column] = {}
        shape: list[int] = []
        axes = {name: self._inner_items(name, config) for names in self._axes.inner for name in names}
        for place, names in enumerate(self._axes.inner):
            count = self._axes.length(names, axes)
            for name in names:
                if count == 1 and not isinstance(axes[name][0], Span):
                    config[name] = axes[name][0]
                elif shares is not None:
                    columns[name] = Column(self.sampled(name, axes[name], shares[:, place]), (0,))
                else:
                    columns[name] = Column(self._axis(name, axes[name]), (len(shape),))
            shape.append(count)
        return self._complete((len(shares),) if shares is not None else tuple(shape), columns, config, labels, only)

    def default(self, name: str) -> Values:
        """What the study's own YAML file says."""
        study = self._recipe.composer.compose({"study": self._recipe.model.name})
        value = study.values[name] if name in study.values else self._defaults[name]
        return check(self._axes.field(name), [value], study.choices.get(name))

    def _inner_items(self, name: str, config: Mapping[str, Any]) -> list[Any]:
        """With the options that the study finds in its inputs, such as the models in drive statistics."""
        study, items = self._recipe.study, self._axes.items[name]
        if name not in study.options:
            return items
        firsts = {other: self._axes.items[other][0] for names in self._axes.inner for other in names}
        results = {}
        for argument in inspect.signature(study.options[name]).parameters:
            step = study.step_named[argument]
            given = {key: self._constant(key, firsts.get(key, config.get(key))).items.item(0) for key in step.arguments}
            results[argument] = self._reads.result(step, given)
        return with_options(name, items, [Verbatim(option) for option in study.options[name](**results)])

    def _spelled(self, name: str) -> list[Any]:
        items, field = self._axes.items[name], self._axes.field(name)
        if any(map(spans.is_interval, items)):
            raise InputError(f"{name}: interval() cannot be used on a config's keys. Use linspace().")
        if self._recipe.is_group(name):
            if None in items and "None" not in self._recipe.catalog.groups[name]:
                options = listing(sorted(self._recipe.catalog.groups[name]))
                raise InputError(f"{name} is a config group, and cannot be removed or null. Choose from: {options}.")
            self.shown[name] = check(Field(name, str, About()), [str(item) for item in items])
            return items
        if follows(items):
            if any(isinstance(item, Span) for item in items):
                raise InputError(f"{name}: a value with ${{...}} cannot share an axis with a range.")
            if len(items) > 1:
                self.shown[name] = check(Field(name, str, About()), [str(item) for item in items])
            return items
        self.shown[name] = values = self._check(name, items)
        return items if field.kind is InputFile else list(values.items.tolist())

    def _config(self, fixed: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, str]]:
        """The composed values with the outer axes' laid over them, and the name of each structured one."""
        groups = {name: str(option) for name, option in fixed.items() if self._recipe.is_group(name)}
        for name in [name for name, option in groups.items() if follows(option)]:
            groups[name] = str(self._recipe.plain(name, groups[name]))
        composed = self._recipe.composer.compose({**self._recipe.choices, **groups})
        config = {key: value for key, value in composed.values.items() if key not in self._recipe.sweep_keys}
        for key in config:
            self._recipe.check_key(str(key), config)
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
                if self._is_as_shipped(name, labels[name], config.get(name)):
                    self.shipped.add(f"{name}={labels[name]}")
        for key in [key for key in fixed if "." in key]:
            root, *path = key.split(".")
            if root not in self._parameters and not mentions((config, self._recipe.request.overrides), path[-1]):
                require_entry(config.get(root), path, key)
            config[root] = with_value(config.get(root), path, fixed[key], key)
        return {"hydra": self._recipe.hydra_node(composed.choices), **config}, labels

    def _is_as_shipped(self, group: str, option: str, content: Any) -> bool:
        catalog, composer = self._recipe.catalog, self._recipe.composer
        return catalog.is_shipped(group, option) and (not catalog.own or content == composer.alone(group, option))

    def _complete(
        self,
        shape: tuple[int, ...],
        columns: dict[str, Column],
        config: dict[str, Any],
        labels: Mapping[str, str],
        only: Collection[str],
    ) -> Block:
        """Add the constants, then the values that follow others."""
        extras = [name for name in (*self._axes.items, *labels) if name not in self._parameters]
        raw = {
            name: config.get(name, labels.get(name, self._defaults.get(name, "???")))
            for name in (*self._parameters, *extras)
        }
        pending = {name: value for name, value in raw.items() if name not in columns}
        following = {name: value for name, value in pending.items() if follows(value)}
        for name, value in pending.items():
            if type(value) is str and value == "???":
                raise InputError(f"{name} has no value. Give it one: {name}=...")
            if name not in following:
                columns[name] = Column(self._constant(name, value, labels.get(name)))
        followers = Followers(following, columns, shape, config, labels, self._axes.field, self._recipe.resolver_cache)
        for name in [name for name in following if name in only or not only]:
            self._note_files(followers.column(name).values)
        derived = frozenset(name for name in following if len(self._axes.items.get(name, ())) < 2)
        return Block(shape, {name: columns[name] for name in raw if name in only or not only}, derived)

    def _axis(self, name: str, items: list[Any]) -> Values:
        if any(map(spans.is_interval, items)):
            raise InputError(f"{name}: an interval() has no values until it is sampled. Add --sample N or --search N.")
        self.shown[name] = values = self._check(name, items)
        return values

    def sampled(self, name: str, items: list[Any], shares: Floats) -> Values:
        """The values that lie `shares` of the way through an axis."""
        if (is_long := self._axes.is_long(name)) or (len(items) == 1 and spans.is_interval(items[0])):
            self.shown[name] = items[0]
            try:
                drawn = (spans.pick if is_long else spans.draw)(items[0], self._axes.field(name), shares)
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
            return check(self._axes.field(name), [drawn])
        values = self._axis(name, items)
        return values.take((shares * len(values)).astype(np.int64))

    def _constant(self, name: str, raw: Any, label: str | None = None) -> Values:
        return self._check(name, [raw], label)

    def _check(self, name: str, items: list[Any], label: str | None = None) -> Values:
        key = (name, repr(items), label)
        if key not in self._checked:
            field = self._axes.field(name)
            for item in [item for item in items if field.kind is str and type(item) is float][:1]:
                self._reads.warn(f"{name} is text, and was read as the number {item}. In YAML, quote one like '1.10'.")
            try:
                values = check(field, [str(item) if isinstance(item, Path) else item for item in items], label)
            except InputError as error:
                where = f"in the {name} {quote(label)}: " if label else ""
                raise InputError(where + str(error).removeprefix(f"{name}: " if label else "")) from None
            self._note_files(values)
            self._checked[key] = self._without_default(field, values) if field.about.added else values
        return self._checked[key]

    def _note_files(self, values: Values) -> None:
        for item in values.inputs:
            # As it was typed, and as the result folder sees it: so neither a spelling nor a move hides a change.
            from_out = os.path.relpath(Path(item.name).expanduser().resolve(), self._recipe.out.resolve())
            self.digests |= dict.fromkeys((os.path.normpath(item.name), f"OUT/{from_out}"), item.digest)

    def _without_default(self, field: Field, values: Values) -> Values:
        is_default = values.hashes == self.default(field.name).hashes[0]
        return replace(values, hashes=np.where(is_default, np.uint64(0), values.hashes))
