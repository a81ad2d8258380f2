"""The code that workers need, packed for `bootstrap`."""

import hashlib
import importlib.metadata
import re
from pathlib import Path
from typing import Any

import core
from sweeps.engine.machine import home
from sweeps.studies.models import OUR_PACKAGES
from sweeps.user_code.pinned import Sources
from sweeps.user_code.snapshot import Snapshot

# Their versions decide the numbers, or how values are pickled.
LIBRARIES = ("numpy", "scipy", "numba", "pyarrow", "pandas", "scikit-learn", "pydantic")
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def package_code(snapshot: Snapshot, local: bool) -> dict[str, Any]:
    """`local` workers were started by this process: they have its libraries, and should have its `HOME`."""
    root = Path(core.__file__).parents[1]
    files = (file for name in OUR_PACKAGES for file in (root / name).rglob("*.py"))
    bundles = [
        _bundle({file.relative_to(root).as_posix(): (file, file.read_bytes()) for file in files}),
        _bundle(snapshot.sources),
    ]
    state = snapshot.state()
    return {
        "digest": [
            *((bundle["digest"], set(bundle["roots"].values())) for bundle in bundles),
            {name: digest for name, (digest, _) in state.items()},
        ],
        "bundles": bundles,
        "state": state,
        "versions": {} if local else {name: version_of(name) for name in LIBRARIES},
        "environment": ONE_THREAD | ({"HOME": str(home())} if local and home() else {}),
    }


def version_of(library: str) -> str:
    """As `importlib.metadata.version`, which would parse the whole of a library's README on the way."""
    found = importlib.metadata.distribution(library)
    line = re.search(r"(?m)^Version: *(\S+)", found.read_text("METADATA") or "")
    return line[1] if line else found.version


def _bundle(sources: Sources) -> dict[str, Any]:
    """`roots` says where each file's import path starts on the driver."""
    files = {name: source for name, (_, source) in sorted(sources.items())}
    roots = {name: str(sources[name][0].parents[name.count("/")]) for name in files}
    return {"digest": hashlib.sha256(repr(files).encode()).hexdigest()[:20], "files": files, "roots": roots}
