"""The explorer's HTML and scripts. The section stays hidden until they have run."""

import importlib.metadata
from dataclasses import dataclass
from pathlib import Path

from sweeps.analysis.queries import Goal
from sweeps.analysis.results import StoredResults
from sweeps.report.explorer.designs import pack
from sweeps.report.markup import note

_HERE = Path(__file__).parent
_LIBRARY = ("bokeh.min.js", "bokeh-api.min.js")
_OWN = ("designs.js", "front.js", "elements.js", "plot.js", "filters.js", "table.js", "explorer.js")


@dataclass(frozen=True)
class Explorer:
    html: str
    scripts: dict[str, str]


def explorer(results: StoredResults, goal: Goal) -> Explorer:
    packed = pack(results, goal)
    if packed is None:
        return Explorer("", {})
    bokeh = importlib.metadata.distribution("bokeh")  # its Python side is never imported
    library = [Path(str(bokeh.locate_file(f"bokeh/server/static/js/{name}"))) for name in _LIBRARY]
    html = _read(_HERE / "section.html").format(left_out=note(packed.left_out), data=packed.data)
    return Explorer(html, {"library": _read(*library), "steering": _read(*(_HERE / name for name in _OWN))})


def _read(*paths: Path) -> str:
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)
