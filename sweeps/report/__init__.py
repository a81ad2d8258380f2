"""`report.html`: one file that opens with the finding, and needs no network.

`sweeps.report` is both this package and the function that writes one, so the package can be called.
"""

import sys
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType


def report_folder(
    folder: str | Path,
    require: str | Sequence[str] | None,
    minimize: str | Sequence[str],
    maximize: str | Sequence[str],
) -> Path:
    from sweeps.analysis.results import StoredResults
    from sweeps.report.page import report_on
    from sweeps.schema.where import requirement_of

    lower, higher = ([names] if isinstance(names, str) else list(names) for names in (minimize, maximize))
    return report_on(StoredResults(folder), lower, higher, requirement_of(require))


class _Package(ModuleType):
    def __call__(
        self,
        folder: str | Path,
        *,
        require: str | Sequence[str] | None = None,
        minimize: str | Sequence[str] = (),
        maximize: str | Sequence[str] = (),
    ) -> Path:
        return report_folder(folder, require, minimize, maximize)


sys.modules[__name__].__class__ = _Package
