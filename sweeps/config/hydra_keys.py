"""The `hydra:` section of an experiment that was written for Hydra's own sweeper."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from core.errors import InputError, listing

SECTION = "_hydra_as_written"  # where a file's section goes during composition, out of Hydra's sight
_PARAMS = "sweeper.params."
_FOLDERS = ("sweep.dir", "run.dir")
_AS_HERE = {"mode": ("MULTIRUN", "RUN"), "sweeper": ("basic",), "launcher": ("basic",)}


def set_aside(content: dict[str, Any]) -> dict[str, Any]:
    """A file's content with all that is about Hydra under `SECTION`, flat. It may name plugins that are not there."""
    ours = {key: value for key, value in content.items() if str(key).partition(".")[0] == "hydra"}
    section = {key.removeprefix("hydra."): value for key, value in flat(ours).items()}
    rest = {key: value for key, value in content.items() if key not in ours}
    if isinstance(content.get("defaults"), list):
        rest["defaults"] = []
        for entry in content["defaults"]:
            group = str(next(iter(entry), "")).split(" ")[-1].lstrip("/") if isinstance(entry, dict) else ""
            if group.startswith("hydra/"):
                section[group.removeprefix("hydra/")] = next(iter(entry.values()))
            else:
                rest["defaults"].append(entry)
    return rest | {SECTION: section} if section else rest


def flat(written: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested keys as dotted ones."""
    leaves: dict[str, Any] = {}
    for key, value in written.items():
        leaves |= flat(value, f"{prefix}{key}.") if isinstance(value, dict) and value else {f"{prefix}{key}": value}
    return leaves


@dataclass(frozen=True)
class HydraKeys:
    """`written` has the keys without their `hydra.`."""

    written: Mapping[str, Any]

    @property
    def params(self) -> dict[str, Any]:
        """The sweeper's axes."""
        axes = {key.removeprefix(_PARAMS): value for key, value in self.written.items() if key.startswith(_PARAMS)}
        for key in axes:
            if key.startswith("~"):
                raise InputError(f"hydra.{_PARAMS}{key}: a key cannot be removed. Give it a value, or null.")
        return {key.lstrip("+"): value for key, value in axes.items()}

    @property
    def folder(self) -> Any:
        return next((self.written[key] for key in _FOLDERS if self.written.get(key)), None)

    @property
    def warning(self) -> str | None:
        used = next((key for key in _FOLDERS if self.written.get(key)), None)
        ignored = [
            f"hydra.{key}"
            for key, value in self.written.items()
            if key != used and not key.startswith(_PARAMS) and value not in (None, {}, *_AS_HERE.get(key, ()))
        ]
        return f"ignored: {listing(ignored, 20)}. See `sweeps run --help` for the settings." if ignored else None
