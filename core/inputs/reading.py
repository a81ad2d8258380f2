"""The account that a reader gives of an input: what it understood, skipped and doubted."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from core.errors import InputError, InputWarning
from core.inputs.text import looking_once

MAX_SKIPPED = 0.05


@dataclass
class Skipped:
    count: int
    file: str
    line: int


@dataclass
class Reading:
    """A reader makes one for its input, fills it in, and calls `finish` once.

    `facts` holds whatever else `sweeps inspect` should print: units assumed, time span, read/write mix.
    """

    name: str
    kind: str
    format: str = ""
    records: int = 0
    facts: dict[str, Any] = field(default_factory=dict)
    skips: dict[str, Skipped] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    sound_lines: int = 0  # lines that are fine but are no record, such as a web server's 404 replies

    @property
    def skipped(self) -> int:
        return sum(skip.count for skip in self.skips.values())

    def skip(self, reason: str, count: int, file: Path, first_line: int) -> None:
        """Count broken lines."""
        if count:
            self.skips.setdefault(reason, Skipped(0, file.name, first_line)).count += count

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def doubt(self, message: str) -> None:
        """Two readings are possible and the result depends on it: an error, but a warning when inspecting.

        The message names the option that settles it.
        """
        if not _audit.get().inspecting:
            raise InputError(f"{self.name}: {message}")
        self.warn(message)

    def finish(self) -> None:
        """Refuse an input that is empty or mostly broken; otherwise hand in the account."""
        audit = _audit.get()
        if self.skipped:
            share = self.skipped / (self.skipped + self.records + self.sound_lines)
            why = "; ".join(
                f"{skip.count:,} {reason} (first: line {skip.line:,} of {skip.file})"
                for reason, skip in self.skips.items()
            )
            if not self.records or (share > audit.max_skipped and not audit.inspecting):
                cure = f" To go on without them, raise run.max_skipped above {audit.max_skipped:.0%}."
                raise InputError(
                    f"{self.name}: {share:.1%} of the lines cannot be read as {self.format}: {why}."
                    + (cure if self.records else "")
                )
            self.warn(f"skipped {self.skipped:,} line{'s' * (self.skipped > 1)} ({share:.2%}): {why}.")
        if not self.records:
            raise InputError(f"{self.name} has no records. Expected {self.kind}.")
        if audit.readings is not None:
            audit.readings.append(self)
            return
        for message in self.warnings:
            warnings.warn(f"{self.name}: {message}", InputWarning, stacklevel=2)

    def summary(self) -> str:
        """The format, units and columns that were taken, in a line."""
        units = [f"{key.removesuffix('_unit')} in {unit}" for key, unit in self.facts.items() if key.endswith("_unit")]
        columns = self.facts.get("columns", {})
        renamed = [f"{name} from {cell}" for name, cell in columns.items() if not cell.lower().startswith(name[:4])]
        return "; ".join(filter(None, [f"{self.format}, {self.records:,} records", *map(", ".join, (units, renamed))]))

    def as_dict(self) -> dict[str, Any]:
        return {
            "input": self.name,
            "kind": self.kind,
            "format": self.format,
            "records": int(self.records),
            **{key: value.item() if hasattr(value, "item") else value for key, value in self.facts.items()},
            "skipped": int(self.skipped),
            "skipped_why": {reason: int(skip.count) for reason, skip in self.skips.items()},
            "warnings": list(self.warnings),
        }


@dataclass(frozen=True)
class _Audit:
    readings: list[Reading] | None = None
    max_skipped: float = MAX_SKIPPED
    inspecting: bool = False


_NO_AUDIT = _Audit()
_audit = ContextVar("audit", default=_NO_AUDIT)


@contextmanager
def auditing(max_skipped: float = MAX_SKIPPED, inspecting: bool = False) -> Iterator[list[Reading]]:
    """Collect the readings that finish in this block. Outside of one, their warnings are Python warnings."""
    readings: list[Reading] = []
    token = _audit.set(_Audit(readings, max_skipped, inspecting))
    try:
        with looking_once():
            yield readings
    finally:
        _audit.reset(token)
