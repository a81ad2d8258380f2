"""What was asked for, and what that comes to once the study and the experiment have been looked up."""

import re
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
from sweeps.config.compose import WHOLE_GROUPS, Composed, Composer, resolve
from sweeps.config.overrides import Span, as_typed, is_span, parse_items
from sweeps.config.settings import Settings
from sweeps.models import Model
from sweeps.where import all_of

SWEEP_KEYS = ("model", "run", "grid", "zip", "where", "sample", "minimize", "maximize", "default_experiment")


@dataclass(frozen=True)
class Request:
    """An override's value is text as on the command line, or from Python a value or a list of values."""

    overrides: Mapping[str, Any]
    config_dirs: tuple[str, ...] = ()
    function: Callable[..., Any] | None = field(default=None)

    @cached_property
    def words(self) -> dict[str, str]:
        """Each override as it would be typed."""
        return {key: _typed(key, value) for key, value in self.overrides.items()}

    @property
    def command(self) -> str:
        folders = [word for folder in self.config_dirs for word in ("--config-dir", folder)]
        return shlex.join(["sweeps", "run", *folders, *(f"{key}={text}" for key, text in self.words.items())])


class Recipe:
    """The study, the settings and the axes of a sweep, with the command line laid over the experiment."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.catalog = Catalog(request.config_dirs)
        self.composer = Composer(self.catalog)
        given = dict(request.overrides)
        self.choices = {group: _single(group, given.pop(group)) for group in WHOLE_GROUPS if group in given}
        if not self.choices and not request.function:
            self.choices = {"experiment": read_yaml(SHIPPED / "config.yaml")["default_experiment"]}
        self.base: Composed = self.composer.compose(self.choices)
        own: dict[str, Any] = {key: given.pop(key, self.base.values.get(key)) for key in SWEEP_KEYS}
        self.model = self._model(own["model"])
        self.study: Study = self.model.load()
        for name in self.study.parameter_fields.keys() & {*SWEEP_KEYS, *WHOLE_GROUPS}:
            raise InputError(f"{self.model.target} has a parameter named {name}, which sweeps use. Rename it.")
        self.name = self.choices.get("experiment", self.model.name)

        run = {key.removeprefix("run."): given.pop(key) for key in list(given) if key.startswith("run.")}
        if run.get("address") and run.get("engine") is None:
            run["engine"] = "ray"
        for key in ("run", "grid"):
            if not isinstance(own[key] or {}, dict):
                raise InputError(f"{key} must hold `key: value` lines, not {quote(own[key])}.")
        self.settings = Settings.parse({key: self._plain(value) for key, value in (own["run"] | run).items()})
        self.out = Path(self.settings.out or f"results/{self.name}").expanduser()

        written = {key: value for key, value in self.base.values.items() if "." in str(key)}
        grid = {**{key: [value] for key, value in written.items()}, **(own["grid"] or {}), **given}
        self.axes = {str(key): self._items(str(key), value) for key, value in grid.items()}
        self.zips = [_names(group) for group in _zip_groups(own["zip"])]
        self.where = _where(own["where"])
        self.sample: int | None = Field("sample", int | None, About(ge=1)).parse(own["sample"])
        chosen = own["minimize"] is not None or own["maximize"] is not None
        self.minimize = _names(own["minimize"]) if chosen else list(self.study.minimize)
        self.maximize = _names(own["maximize"]) if chosen else list(self.study.maximize)

    def is_group(self, key: str) -> bool:
        return key in self.catalog.groups

    def check_key(self, key: str, config: Mapping[str, Any]) -> None:
        """A key must be a parameter, a config group, or a variable that some `${key}` follows."""
        root = key.partition(".")[0]
        written = "" if root in self.study.parameter_fields else repr((config, self.request.overrides))
        if root in self.study.parameter_fields or re.search(rf"\$\{{{re.escape(root)}[.}}]", written):
            return
        if self.is_group(key) and key not in config and not (SHIPPED / key).is_dir():
            return  # a group of the user's that sets other keys
        if key.startswith("hydra"):
            raise InputError(f"{key}: Hydra's own launchers and settings are not used. See `sweeps run --help`.")
        known = [
            *self.study.parameter_fields,
            *(f"run.{name}" for name in fields_of(Settings)),
            *SWEEP_KEYS[1:8],
        ]
        advice = suggest(key, [*known, *WHOLE_GROUPS])
        advice = advice if advice.startswith("Did") else f"`sweeps describe {self.model.name}` lists them."
        raise InputError(f"the study {self.model.name} has no parameter {key}. {advice}")

    def _model(self, target: Any) -> Model:
        if self.request.function:
            return Model.of_function(self.request.function)
        study = self.base.choices.get("study")
        if not isinstance(target, str):
            raise InputError(
                f"the study {study} needs a line `model: module.function`."
                if study
                else f"the experiment {self.choices['experiment']} names no study: add a line `study: NAME`."
            )
        folders = (Path.cwd(), *self.catalog.own, *(folder.parent for folder in self.catalog.own))
        return Model(study or self.choices["experiment"], target, tuple(map(str, folders)))

    def _plain(self, value: Any) -> Any:
        return resolve(value, self.base.values) if isinstance(value, str) and "${" in value else value

    def _items(self, key: str, value: Any) -> list[Any]:
        self.check_key(key, self.base.values)
        parameter = self.study.parameter_fields.get(key)
        is_path = parameter is not None and parameter.kind is InputFile
        try:
            if isinstance(value, str):
                items = [value] if is_path and _exists(value) else parse_items(value, is_path)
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


def _typed(key: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    if key == "where":
        return _where(value) or "null"
    if key == "zip":
        return ";".join(",".join(_names(group)) for group in _zip_groups(value))
    if isinstance(value, range):
        return f"range({value.start},{value.stop},{value.step})"
    if isinstance(value, Iterable) and not isinstance(value, Mapping):
        return ",".join(as_typed(item) for item in value)
    return as_typed(value)
