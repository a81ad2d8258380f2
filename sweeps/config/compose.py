"""Composition by Hydra, once for each combination of config groups.

Hydra's global state is left alone, so this also works inside another Hydra application.
"""

import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, cast

from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_repository import CachingConfigRepository, IConfigRepository
from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra._internal.defaults_list import create_defaults_list
from hydra._internal.sources_registry import SourcesRegistry
from hydra._internal.utils import create_config_search_path
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException
from hydra.plugins.config_source import ConfigResult, ConfigSource
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from core.errors import InputError
from core.inputs.text import read_text
from core.inputs.yaml_files import MAX_BYTES, parse_yaml
from sweeps.config.catalog import SHIPPED, SUFFIXES, Catalog
from sweeps.config.hydra_keys import SECTION, set_aside

WHOLE_GROUPS = ("study", "experiment")  # they set any key, and a sweep has one of each


@dataclass(frozen=True)
class Composed:
    """`values` has its `${...}` unresolved. `choices` has the option of each config group, and `hydra` what
    the files say about Hydra itself.
    """

    values: dict[str, Any]
    choices: dict[str, str]
    hydra: dict[str, Any]


_SHIPPED_COMPOSITIONS: dict[tuple[str, ...], Composed] = {}
_parsed = lru_cache(maxsize=64)(parse_yaml)  # each composition reads its files anew


class _TolerantSource(FileConfigSource):
    """Hydra's view of a config folder, through the YAML reader that copes with how people save files."""

    @staticmethod
    def scheme() -> str:
        return "sweeps"

    def _file(self, config_path: str) -> Path | None:
        stem = config_path.removesuffix(".yaml")
        if stem == "config" and Path(self.path) != SHIPPED:  # another application's root config
            return None
        return next((file for end in SUFFIXES if (file := Path(self.path, stem + end)).is_file()), None)

    def is_config(self, config_path: str) -> bool:
        return self._file(config_path) is not None

    def load_config(self, config_path: str) -> ConfigResult:
        file = self._file(config_path)
        assert file is not None
        text = read_text(file, MAX_BYTES)
        content, header = _parsed(text, str(file)), ConfigSource._get_header_dict(text[:512])
        if file.parent.name in WHOLE_GROUPS:
            header["package"] = header.get("package") or "_global_"
        if header.get("package") == "_global_":
            content = set_aside(content)
        try:
            return ConfigResult(self.provider, self.full_path(), OmegaConf.create(content), header)
        except OmegaConfBaseException as error:
            raise InputError(f"{file}: {error.full_key}: {str(error).splitlines()[0]}.") from None


class _Files(CachingConfigRepository):
    """The files of one composition, each read once. Hydra would first copy every config that it has in store."""

    def __init__(self, repository: IConfigRepository) -> None:
        self.delegate, self.cache = repository, {}


class Composer:
    def __init__(self, catalog: Catalog) -> None:
        self.catalog = catalog
        search_path = create_config_search_path(None)
        SourcesRegistry.instance().register(_TolerantSource)
        for folder in [SHIPPED, *reversed(catalog.own)]:
            search_path.prepend("sweeps", f"sweeps://{folder}")
        self._loader = ConfigLoaderImpl(search_path)
        # A user's files may change between two sweeps of one process, and ours do not.
        self._composed = {} if catalog.own else _SHIPPED_COMPOSITIONS

    def outline(self, choices: Mapping[str, str]) -> tuple[Any, dict[str, str]]:
        """The `model:` line, and the options that the defaults choose: what decides which names are config groups."""
        whole, base = self._whole(choices)
        own = [
            ("" if group in base.choices else "+") + self._override(group, option)
            for group, option in self._plain_choices(base, choices).items()
            if option in self.catalog.groups[group] and self.catalog.sets_other_keys(group, option)
        ]
        return self._load([*whole, *own]).values.get("model"), {k: v for k, v in base.choices.items() if v}

    def compose(self, choices: Mapping[str, str]) -> Composed:
        """The config with these options. A group that the study's defaults do not mention is added."""
        whole, base = self._whole(choices)
        plain = self._plain_choices(base, choices)
        others = [
            ("" if group in base.choices else "+") + self._override(group, option)
            for group, option in {**plain, **choices}.items()
            if group not in WHOLE_GROUPS and (group in plain or option != base.choices.get(group))
        ]
        composed = self._load([*whole, *others])
        values = {key: value for key, value in composed.values.items() if key not in WHOLE_GROUPS}
        for group in self.catalog.groups:
            if isinstance(values.get(group), str) and group in composed.choices:
                values[group] = self.alone(group, composed.choices[group])
            elif group in base.choices and group in base.values and group not in (*values, *WHOLE_GROUPS):
                values[group] = base.values[group]  # a user's option that sets other keys leaves our preset as it is
        return Composed(values, {group: option for group, option in composed.choices.items() if option}, composed.hydra)

    def _whole(self, choices: Mapping[str, str]) -> tuple[list[str], Composed]:
        whole = [self._override(group, choices[group]) for group in WHOLE_GROUPS if group in choices]
        base = self._load(whole)
        study = base.values.get("study")
        if isinstance(study, str) and study != "???" and "study" not in choices:
            return self._whole({**choices, "study": study})
        return whole, base

    def _plain_choices(self, base: Composed, choices: Mapping[str, str]) -> dict[str, str]:
        """An experiment may say `drive: big` as a plain key, where Hydra wants `defaults:`."""
        return {
            group: option
            for group in self.catalog.groups
            if isinstance(option := base.values.get(group), str)
            and option not in ("???", choices.get(group))
            and group not in WHOLE_GROUPS
        }

    def alone(self, group: str, option: str) -> Any:
        """A preset as its own file has it."""
        return self._load(["+" + self._override(group, option)]).values.get(group)

    def _override(self, group: str, option: str) -> str:
        self.catalog.file(group, option)
        return f"{group}='{option}'"

    def _load(self, overrides: list[str]) -> Composed:
        if tuple(overrides) not in self._composed:
            try:
                with warnings.catch_warnings(action="ignore"):
                    config, known = self._merge(overrides)
            except (HydraException, OmegaConfBaseException, ValueError, TypeError, RecursionError) as error:
                raise self._plain(error) from None
            values = cast(dict[str, Any], OmegaConf.to_container(config))
            values.pop("hydra", None)
            choices = {group: option for group, option in known.items() if not group.startswith("hydra")}
            self._composed[tuple(overrides)] = Composed(values, choices, values.pop(SECTION, {}))
        return self._composed[tuple(overrides)]

    def _merge(self, overrides: list[str]) -> tuple[DictConfig, dict[str, Any]]:
        """Hydra's composition, and each group's option. It leaves out Hydra's own settings, which take far longer."""
        parsed, files = OverridesParser.create().parse_overrides(overrides), _Files(self._loader.repository)
        defaults = create_defaults_list(files, "config", parsed, prepend_hydra=False, skip_missing=False)
        config = self._loader._compose_config_from_defaults_list(defaults.defaults, files)
        OmegaConf.set_struct(config, True)
        self._loader._apply_overrides_to_config(defaults.config_overrides, config)
        return config, defaults.overrides.known_choices

    def _plain(self, error: Exception) -> InputError:
        if isinstance(error, InputError):
            return error
        missing = re.match(r"In '(.+?)': Could not find '([^/]+)/(.+?)'", str(error))
        if missing and missing[2] in self.catalog.groups:
            try:
                self.catalog.file(missing[2], missing[3])
            except InputError as unknown:
                return InputError(f"in {missing[1]}: {unknown}")
        return InputError("Hydra cannot compose the config: " + " ".join(str(error).split("\n\n")[0].split()))
