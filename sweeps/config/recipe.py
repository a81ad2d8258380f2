"""What was asked for, and what that comes to once the study and the experiment have been looked up."""

import copy
import shlex
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from core.errors import InputError, quote, suggest
from core.fields import About, Field, fields_of
from core.inputs.files import InputFile
from core.inputs.yaml_files import read_yaml
from core.study import Study
from sweeps.config.catalog import SHIPPED, Catalog
from sweeps.config.compose import WHOLE_GROUPS, Composed, Composer
from sweeps.config.constants import resolved, single_values
from sweeps.config.hydra_keys import HydraKeys, flat
from sweeps.config.interpolation import Verbatim, follows, mentions
from sweeps.config.names import OPEN_GROUPS, yield_groups
from sweeps.config.overrides import Span, as_typed, is_span, parse_items
from sweeps.config.settings import NEWER_SETTINGS, Settings
from sweeps.schema.where import all_of
from sweeps.studies.models import Model
from sweeps.user_code.snapshot import Snapshot

SWEEP_KEYS = ("model", "run", "grid", "zip", "where", "sample", "minimize", "maximize", "default_experiment")
NEWER_KEYS = ("require", "search")  # in release 1.0 a study could have parameters of these names


@dataclass(frozen=True)
class Request:
    """An override's value is text as on the command line, or from Python a value or a list of values.

    `require` and `search` are the options `--require` and `--search`, which no parameter of that name can hide.
    """

    overrides: Mapping[str, Any]
    config_dirs: tuple[str, ...] = ()
    function: Callable[..., Any] | None = field(default=None)
    require: str | None = None
    search: str | None = None

    @cached_property
    def words(self) -> dict[str, str]:
        """Each override as it would be typed."""
        return {key: _typed(key, value) for key, value in self.overrides.items()}

    @property
    def command(self) -> str:
        folders = [word for folder in self.config_dirs for word in ("--config-dir", folder)]
        words = [f"{key}={text}" for key, text in self.words.items()]
        options = {"--require": self.require, "--search": self.search}
        flags = [word for option in options.items() if option[1] is not None for word in option]
        return shlex.join(["sweeps", "run", *folders, *words, *map(str, flags)])


class Recipe:
    """The study, the settings and the axes of a sweep, with the command line laid over the experiment.

    A list under `grid:` is a union. Each of its grids is one of the `members`, and `axes` has the values of them all.
    """

    def __init__(self, request: Request) -> None:
        self.request = request
        self.catalog = Catalog(request.config_dirs)
        self.composer = Composer(self.catalog)
        given = dict(request.overrides)
        self.choices = {group: _single(group, given.pop(group)) for group in WHOLE_GROUPS if group in given}
        if not self.choices and not request.function:
            self.choices = {"experiment": read_yaml(SHIPPED / "config.yaml")["default_experiment"]}
        target, chosen = self.composer.outline(self.choices)
        self.code = Snapshot(self._model(given.get("model", target), chosen.get("study")), request.function)
        self.model: Model = self.code.model
        self.study: Study = self.code.study
        yield_groups(self.catalog, self.study.parameter_fields, chosen)
        self.base: Composed = self.composer.compose(self.choices)
        self.resolver_cache: dict[str, Any] = {}
        typed = {key.removeprefix("hydra."): given.pop(key) for key in list(given) if key.startswith("hydra.")}
        self.hydra = HydraKeys(self.base.hydra | typed)
        # The keys that say how to sweep, and are no values of a trial.
        self.sweep_keys = (*SWEEP_KEYS, *(key for key in NEWER_KEYS if not self._is_users(key)))
        own: dict[str, Any] = {key: given.pop(key, self.base.values.get(key)) for key in self.sweep_keys}
        for name in self.study.parameter_fields.keys() & {*SWEEP_KEYS, *WHOLE_GROUPS}:
            raise InputError(f"{self.model.target} has a parameter named {name}, which sweeps use. Rename it.")
        self.name = self.choices.get("experiment", self.model.name)

        run = {key.removeprefix("run."): given.pop(key) for key in list(given) if key.startswith("run.")}
        run |= {key: given.pop(key) for key in NEWER_SETTINGS if key in given and not self._is_users(key)}
        if run.get("address") and run.get("engine") is None:
            run["engine"] = "ray"
        own["grid"] = None if own["grid"] == "null" else own["grid"]
        is_union = isinstance(own["grid"], list) and bool(own["grid"])
        grids = own["grid"] if is_union else [own["grid"] or {}]
        for key, value in (("run", own["run"] or {}), *(("grid", grid) for grid in grids)):
            if not isinstance(value, dict):
                raise InputError(f"{key} must hold `key: value` lines, not {quote(value)}.")

        self.axes: dict[str, list[Any]] = {}
        written = {key: [value] for key, value in self.base.values.items() if "." in str(key)}
        params = {key: self.plain(key, value) for key, value in self.hydra.params.items() if key not in given}
        params = {key: value if isinstance(value, str) else [value] for key, value in params.items()}
        rules = [{key: grid[key] for key in ("zip", "where") if is_union and key in grid} for grid in grids]
        all_axes = [
            self._axes_of({**written, **{key: grid[key] for key in grid if key not in rule}, **params, **given})
            for grid, rule in zip(grids, rules, strict=True)
        ]
        self.axes = self._united(all_axes)
        run = own["run"] | run
        run["out"] = self.hydra.folder if run.get("out") is None else run["out"]
        self.settings = Settings.parse({key: self.plain(f"run.{key}", value) for key, value in run.items()})
        try:
            self.out = Path(self.settings.out or f"results/{self.name}").expanduser()
        except RuntimeError:
            raise InputError(f"run.out={self.settings.out}: there is no such home folder.") from None
        own |= {key: self.plain(key, own[key]) for key in own.keys() - {"run", "grid"}}
        self.zips = [_names(group) for group in _zip_groups(own["zip"])]
        self.where = _where(own["where"])
        self.require = _where(own.get("require") if request.require is None else request.require)
        self.sample: int | None = Field("sample", int | None, About(ge=1)).parse(own["sample"])
        searched = own.get("search") if request.search is None else request.search
        self.search: int | None = Field("search", int | None, About(ge=1)).parse(searched)
        if self.search and self.sample:
            typed_search = request.search is not None or ("search" in own and "search" in request.overrides)
            if typed_search == ("sample" in request.overrides):
                raise InputError("sample and search are two ways to choose trials. Give only one.")
            self.search, self.sample = (self.search, None) if typed_search else (None, self.sample)
        named = own["minimize"] is not None or own["maximize"] is not None
        self.minimize = _names(own["minimize"]) if named else list(self.study.minimize)
        self.maximize = _names(own["maximize"]) if named else list(self.study.maximize)
        self.members: list[Recipe] = list(map(self._member, all_axes, rules)) if is_union else [self]

    def _axes_of(self, grid: Mapping[Any, Any]) -> dict[str, list[Any]]:
        for key in grid:
            self.catalog.add_nested(str(key))
        self.axes = {str(key): self._items(str(key), value) for key, value in grid.items()}  # for `plain`
        return {key: [self._with_plain_ends(key, item) for item in items] for key, items in self.axes.items()}

    def _united(self, all_axes: list[dict[str, list[Any]]]) -> dict[str, list[Any]]:
        """A grid that lacks an axis has the config's value for it."""
        if len(all_axes) == 1:
            return all_axes[0]
        united = {}
        for name in dict.fromkeys(name for axes in all_axes for name in axes):
            default = self.base.choices.get(name, self.base.values.get(name))
            united[name] = list({repr(item): item for axes in all_axes for item in axes.get(name, [default])}.values())
        return united

    def _member(self, axes: dict[str, list[Any]], rules: Mapping[str, Any]) -> "Recipe":
        """The `zip` and `where` of the whole hold beside the member's own."""
        member = copy.copy(self)
        member.axes, member.members = axes, [member]
        shared = [[name for name in names if name in axes or name not in self.axes] for names in self.zips]
        member.zips = [*shared, *map(_names, _zip_groups(member.plain("zip", rules.get("zip"))))]
        conditions = self.where, _where(member.plain("where", rules.get("where")))
        member.where = all_of([condition for condition in conditions if condition])
        return member

    def is_group(self, key: str) -> bool:
        return key in self.catalog.groups

    @property
    def given(self) -> list[str]:
        """The keys that the user or the experiment set or swept."""
        keys = list(self.axes)
        if experiment := self.choices.get("experiment"):
            written = read_yaml(self.catalog.file("experiment", experiment))
            defaults = written.pop("defaults", None) or ()
            entries = [entry for entry in defaults if isinstance(entry, dict)]
            keys += [*flat(written), *(str(key).split()[-1].lstrip("/") for entry in entries for key in entry)]
            if any(isinstance(entry, str) and entry != "_self_" for entry in defaults):  # it inherits from another
                plain = self.composer.compose({"study": self.model.name} if "study" in self.base.choices else {})
                keys += [key for key, value in self.base.values.items() if plain.values.get(key) != value]
        ours = (*self.sweep_keys, *WHOLE_GROUPS, "hydra")
        return [key for key in dict.fromkeys(keys) if key.partition(".")[0].partition("/")[0] not in ours]

    @cached_property
    def fallbacks(self) -> dict[str, Any]:
        """For parameters that the study's YAML file leaves out, as a copy of ours does once a release adds some."""
        if not self.model.shipped:
            return self.model.python_defaults()
        if not (missing := self.study.parameter_fields.keys() - self.base.values.keys()):
            return {}
        ours = Composer(Catalog()).compose({"study": self.model.target.split(".")[1]}).values
        return {name: ours[name] for name in missing if name in ours}

    def hydra_node(self, choices: Mapping[str, str]) -> dict[str, Any]:
        """What `${hydra:...}` can ask for."""
        return {"job": {"name": self.name}, "runtime": {"cwd": str(Path.cwd()), "choices": dict(choices)}}

    def _is_users(self, key: str) -> bool:
        written = (self.base.values, self.base.hydra, self.request.overrides)
        return key in self.study.parameter_fields or self.is_group(key) or mentions(written, key)

    def check_key(self, key: str, config: Mapping[str, Any]) -> None:
        """A key must be a parameter, a config group, or a variable that some `${key}` follows."""
        root = key.partition(".")[0]
        if root in self.study.parameter_fields or mentions((config, self.base.hydra, self.request.overrides), root):
            return
        own_options = any(not self.catalog.is_shipped(key, option) for option in self.catalog.groups.get(key, ()))
        if own_options and key not in config and key not in OPEN_GROUPS:
            return  # a group of the user's that sets other keys
        if key.startswith("hydra"):
            raise InputError(f"{key}: Hydra's own launchers and settings are not used. See `sweeps run --help`.")
        known = [
            *self.study.parameter_fields,
            *(f"run.{name}" for name in fields_of(Settings)),
            *SWEEP_KEYS[1:8],
            *NEWER_KEYS,
        ]
        advice = suggest(key, [*known, *WHOLE_GROUPS])
        advice = advice if advice.startswith("Did") else f"`sweeps describe {self.model.name}` lists them."
        raise InputError(f"the study {self.model.name} has no parameter {key}. {advice}")

    def _model(self, target: Any, study: str | None) -> Model:
        if self.request.function:
            return Model("function", "__main__.function", (str(Path.cwd()),))  # `Snapshot` fills it in
        if not isinstance(target, str):
            raise InputError(
                f"the study {study} needs a line `model: module.function`."
                if study
                else f"the experiment {self.choices['experiment']} names no study: add a line `study: NAME`."
            )
        folders = (Path.cwd(), *self.catalog.own, *(folder.parent for folder in self.catalog.own))
        return Model(study or self.choices["experiment"], target, tuple(map(str, folders)))

    def plain(self, key: str, value: Any) -> Any:
        """The value of something that the whole sweep has one of."""
        if not follows(value):
            return value
        single = single_values(self.axes).items()
        groups = {name: str(item) for name, item in single if self.is_group(name) and not follows(item)}
        composed = self.composer.compose(self.choices | groups)
        config = {**self.fallbacks, **composed.values, "hydra": self.hydra_node(composed.choices)}
        axes = {name: items for name, items in self.axes.items() if name not in groups and name != key}
        return resolved(key, value, config, axes, self.resolver_cache)

    def _with_plain_ends(self, key: str, item: Any) -> Any:
        """`range(1,${most})`."""
        return (
            Span(item.kind, tuple(str(self.plain(key, end)) for end in item.arguments))
            if isinstance(item, Span)
            else item
        )

    def _items(self, key: str, value: Any) -> list[Any]:
        self.check_key(key, self.base.values)
        parameter = self.study.parameter_fields.get(key)
        is_path = parameter is not None and parameter.kind is InputFile
        try:
            if isinstance(value, str):
                items: list[Any] = [Verbatim(value)] if is_path and _exists(value) else parse_items(value, is_path)
            elif isinstance(value, range):
                items = [Span("range", (str(value.start), str(value.stop), str(value.step)))]
            elif isinstance(value, Iterable) and not isinstance(value, Mapping):
                items = [parse_items(item)[0] if isinstance(item, str) and is_span(item) else item for item in value]
            else:
                items = [value]
            if not items:
                raise InputError("the list of values is empty.")
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        # `disks=[24,48]` can mean nothing but a sweep, unless the parameter is a list.
        scalar = parameter is not None and not (
            hasattr(parameter.kind, "__origin__") or parameter.kind in (list, tuple, object, Any)
        )
        return items[0] if scalar and len(items) == 1 and isinstance(items[0], list) and items[0] else items


def _exists(text: str) -> bool:
    try:
        return bool(text) and Path(text).expanduser().exists()
    except (OSError, RuntimeError, ValueError):
        return False


def _single(group: str, value: Any) -> str:
    if not isinstance(value, str) or "," in value or value.startswith("glob("):
        raise InputError(f"{group}={value}: a result folder holds one {group}. Run them one after another.")
    return value


def _names(value: Any) -> list[str]:
    if value in (None, "null"):
        return []
    parts = (
        value.strip("[]").split(",")
        if isinstance(value, str)
        else value
        if isinstance(value, list | tuple)
        else [value]
    )
    return [str(part).strip() for part in parts if str(part).strip()]


def _zip_groups(value: Any) -> list[Any]:
    """`a,b`, `a,b;c,d`, `[a, b]` and `[[a, b], [c, d]]`."""
    if isinstance(value, list | tuple):
        return [value] if all(isinstance(item, str) and "," not in item for item in value) else list(value)
    return str(value or "").split(";")


def _where(value: Any) -> str | None:
    if isinstance(value, list | tuple):
        return all_of(value)
    return None if value in (None, "null", "") else str(value)


def _compares(item: Any) -> bool:
    return isinstance(item, str) and any(sign in item for sign in "<>=")


def _typed(key: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    if key == "where" or (key == "require" and isinstance(value, list) and all(map(_compares, value))):
        return _where(value) or "null"
    if key == "zip":
        return ";".join(",".join(_names(group)) for group in _zip_groups(value))
    if isinstance(value, range):
        return f"range({value.start},{value.stop},{value.step})"
    if isinstance(value, Iterable) and not isinstance(value, Mapping):
        return ",".join(as_typed(item) for item in value)
    return as_typed(value)
