"""The config groups and their options, in the user's folders and in ours. Quick: it imports no Hydra."""

from collections.abc import Sequence
from pathlib import Path

from core.errors import InputError, quote, suggest
from core.inputs.text import head

_PACKAGE = Path(__file__).resolve().parents[1]
SHIPPED = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"
SUFFIXES = (".yaml", ".yml")


class Catalog:
    """An option in an earlier folder hides one of the same name in a later folder; ours come last."""

    def __init__(self, config_dirs: Sequence[str | Path] = ()) -> None:
        self.own = [Path(folder).expanduser().absolute() for folder in config_dirs]
        for folder in self.own:
            if not folder.is_dir():
                raise InputError(f"--config-dir: there is no folder {folder}.")
        self.groups: dict[str, dict[str, Path]] = {}
        for folder in [SHIPPED, *reversed(self.own)]:
            for file in sorted(folder.glob("*/*")):
                if file.suffix in SUFFIXES and not (file.name.startswith(".") or file.parent.name.startswith(".")):
                    self.groups.setdefault(file.parent.name, {})[file.stem] = file

    def add_nested(self, group: str) -> None:
        """A group within a group, such as `host/nic`, is looked for only when it is named."""
        for folder in reversed(self.own) if "/" in group and ".." not in group and group[0] != "/" else ():
            for file in sorted((folder / group).glob("*")):
                if file.suffix in SUFFIXES:
                    self.groups.setdefault(group, {})[file.stem] = file

    def file(self, group: str, option: str) -> Path:
        options = self.groups[group]
        if option in options:
            return options[option]
        advice = suggest(option, options)
        if option.endswith(SUFFIXES) or "/" in option:
            advice = f"To use a file of your own, save it as DIR/{group}/NAME.yaml: --config-dir DIR {group}=NAME."
        raise InputError(f"there is no {group} {quote(option)}. {advice}")

    def is_shipped(self, group: str, option: str) -> bool:
        return option in self.groups.get(group, ()) and self.groups[group][option].is_relative_to(SHIPPED)

    def sets_other_keys(self, group: str, option: str) -> bool:
        return any("@package" in line and "_global_" in line for line in head(self.file(group, option)))

    def description(self, group: str, option: str) -> str:
        """The first comment of an option's file."""
        for line in head(self.file(group, option)):
            if line.strip() and "@package" not in line:
                return line.lstrip("# ").strip() if line.startswith("#") else ""
        return ""
