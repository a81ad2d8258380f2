"""Modules that have moved since a release. Importing the old name gives the very same module."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "sweeps.columns": "sweeps.schema.columns",
    "sweeps.function_study": "sweeps.studies.function_study",
    "sweeps.grid.presets": "sweeps.config.presets",
    "sweeps.ids": "sweeps.schema.ids",
    "sweeps.interrupts": "sweeps.console.interrupts",
    "sweeps.models": "sweeps.studies.models",
    "sweeps.progress": "sweeps.console.progress",
    "sweeps.reads": "sweeps.grid.reads",
    "sweeps.sweep": "sweeps.engine.sweep",
    "sweeps.terminal": "sweeps.console.terminal",
    "sweeps.where": "sweeps.schema.where",
}


class OldNames:
    """A finder and loader for `sys.meta_path`."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])
