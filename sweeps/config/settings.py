"""The `run.*` settings: how a sweep is run, as opposed to what it computes."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from core.errors import InputError, suggest
from core.fields import About, fields_of

# Added since release 1.0, when a study could have a parameter of the same name.
NEWER_SETTINGS = ("retries",)


@dataclass(frozen=True)
class Settings:
    out: Annotated[str | None, About("Result folder; by default results/<experiment or study>.")]
    engine: Annotated[
        Literal["auto", "ray", "inline"],
        About("auto stays in this process only while the work left is shorter than starting Ray."),
    ]
    address: Annotated[str | None, About("A running cluster: auto, host:port or ray://host:port.")]
    cpus: Annotated[
        int | None, About("Workers of a local Ray; by default one for each core that may be used.", ge=1, le=4096)
    ]
    timeout: Annotated[float | None, About("Hard limit for one trial.", "s", gt=0, le=1e8)]
    fail_fast: Annotated[bool, About("Stop at the first trial that ends in error.")]
    retries: Annotated[int, About("Run a trial that ends in error up to this many times more.", ge=0, le=100)]
    fresh: Annotated[bool, About("Move the folder's old results aside and start over.")]
    report: Annotated[bool, About("Write report.html at the end.")]
    max_trials: Annotated[int, About("Refuse a larger grid.", ge=1)]
    max_skipped: Annotated[float, About("Refuse an input with more broken lines.", "fraction", ge=0, le=1)]
    sample_seed: Annotated[int, About("Seed of the trials that --sample and --search choose.", ge=0)]

    @classmethod
    def parse(cls, raw: Mapping[str, Any]) -> "Settings":
        fields = fields_of(cls)
        for key in raw.keys() - fields.keys():
            raise InputError(f"there is no setting run.{key}. {suggest(f'run.{key}', (f'run.{n}' for n in fields))}")
        try:
            settings = cls(**{name: field.parse(raw[name]) for name, field in fields.items()})
        except InputError as error:
            raise InputError(f"run.{error}") from None
        for name in ("address", "timeout"):
            if settings.engine == "inline" and getattr(settings, name):
                raise InputError(f"run.{name} needs Ray: leave out run.engine=inline.")
        if re.match(r"\w[\w+.-]*://", settings.out or ""):
            raise InputError(f"run.out={settings.out}: results go to a local folder. Copy it elsewhere afterwards.")
        return settings
