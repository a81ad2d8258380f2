"""`sweep.yaml`: what a result folder holds, and how each launch came about."""

from collections.abc import Collection
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import yaml

from core.errors import InputError, listing
from sweeps.store.table import WORK, publish

FORMAT = 1
NAME = "sweep.yaml"
LATEST = ".latest.npy"  # the ids of the latest launch's grid, in its order
REPORT = "report.html"


@dataclass
class Manifest:
    """`inputs` has the digest of each input file and preset; `code`, that of a user's function.

    `reach` has the parts of `code`: a hash of each file and global. Release 1.0 wrote none, and a weaker `code`.
    """

    study: str
    model: str
    model_version: int
    code: str | None = None
    tables: list[str] = field(default_factory=list)
    inputs: dict[str, str] = field(default_factory=dict)
    launches: list[dict[str, Any]] = field(default_factory=list)
    reach: dict[str, str] = field(default_factory=dict)

    @classmethod
    def read(cls, folder: Path) -> "Manifest | None":
        path = folder / NAME
        if not path.is_file():
            return None
        try:
            content = yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
            if content["format"] > FORMAT:
                raise InputError(f"{path} has format {content['format']}, from a later Storage Sweeps. Upgrade it.")
            content.setdefault("reach", {})
            return cls(**{entry.name: content[entry.name] for entry in fields(cls)})
        except (yaml.YAMLError, TypeError, KeyError):
            raise InputError(f"{path} is damaged, or was not written by Storage Sweeps.") from None

    def write(self, folder: Path) -> None:
        dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
        content = {"format": FORMAT, **asdict(self)}
        text = yaml.dump(
            content, Dumper=dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120
        )
        publish(folder / NAME, folder / WORK, lambda draft: draft.write_text(text, encoding="utf-8"))

    def outdated(self, new: "Manifest", ours: Collection[str]) -> str | None:
        """What a release has changed since these results, if it is not the user who changed something.

        `ours` has those of the new manifest's model and presets that we ship.
        """
        same_model = (self.study, self.model) == (new.study, new.model)
        if same_model and new.model in ours and self.model_version < new.model_version:
            return f"The study {self.study} is now at version {new.model_version}, and gives other numbers"
        changed = [name for name, digest in new.inputs.items() if self.inputs.get(name, digest) != digest]
        if changed and set(changed) <= set(ours) and not replace(self, inputs={}).conflict(new):
            return f"The preset {changed[0]} has changed with this release"
        return None

    def conflict(self, new: "Manifest") -> str | None:
        """Why the trials of `new` must not join these."""
        if self.study != new.study:
            return f"holds the study {self.study}, not {new.study}"
        if self.model != new.model:
            return f"holds results of {self.model}, not of {new.model}"
        if self.model_version != new.model_version:
            return f"holds version {self.model_version} of the model, which is now at version {new.model_version}"
        if self.code and new.code and self.code != new.code:
            parts = [name for name in self.reach | new.reach if self.reach.get(name) != new.reach.get(name)]
            where = f" ({listing(parts, 3)})" if self.reach and new.reach else ""
            return (
                f"was filled before the code of {self.model} changed{where}. If its results still hold, "
                f"put MODEL_VERSION = {self.model_version} in its module"
            )
        changed = [name for name, digest in new.inputs.items() if self.inputs.get(name, digest) != digest]
        return f"was filled when {changed[0]} had another content" if changed else None
