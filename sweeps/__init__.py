"""Storage Sweeps from Python: `run` a sweep, `load` its results, and ask for the `best` or a `report`."""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from sweeps._moved import OldNames

if TYPE_CHECKING:
    from core.errors import InputError
    from sweeps.api import best, load, pareto, report, run

__all__ = ["InputError", "best", "load", "pareto", "report", "run"]

sys.meta_path.append(OldNames())


def __getattr__(name: str) -> Any:
    """Import late, so that the command starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'sweeps' has no attribute {name!r}")
    return getattr(importlib.import_module("core.errors" if name == "InputError" else "sweeps.api"), name)


def __dir__() -> list[str]:
    return __all__
