"""`report.html`: one file that opens with the finding, and needs no network.

`sweeps.report` is both this package and the function that writes one, so the package can be called.
"""

import sys
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType


class _Package(ModuleType):
    def __call__(
        self,
        folder: str | Path,
        *,
        require: str | Sequence[str] | None = None,
        minimize: str | Sequence[str] = (),
        maximize: str | Sequence[str] = (),
    ) -> Path:
        from sweeps.api import report

        return report(folder, require=require, minimize=minimize, maximize=maximize)


sys.modules[__name__].__class__ = _Package
