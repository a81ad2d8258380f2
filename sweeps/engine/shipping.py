"""The code that workers need, packed for `bootstrap`."""

import hashlib
import importlib.metadata
from pathlib import Path
from typing import Any

import core
from sweeps.models import OUR_PACKAGES, Model
from sweeps.user_code import source_files

# Their versions decide the numbers, or how values are pickled.
LIBRARIES = ("numpy", "scipy", "numba", "pyarrow", "pandas", "scikit-learn", "pydantic")
_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


def package_code(model: Model, local: bool) -> dict[str, Any]:
    """`local` workers were started by this process: they have its libraries, and should have its `HOME`."""
    root = Path(core.__file__).parents[1]
    ours = {file.relative_to(root).as_posix(): file for name in OUR_PACKAGES for file in (root / name).rglob("*.py")}
    bundles = [_bundle(ours), _bundle(source_files(model))]
    return {
        "digest": [(bundle["digest"], set(bundle["roots"].values())) for bundle in bundles],
        "bundles": bundles,
        "versions": {} if local else {name: importlib.metadata.version(name) for name in LIBRARIES},
        "environment": dict.fromkeys(_ONE_THREAD, "1") | ({"HOME": str(Path.home())} if local else {}),
    }


def _bundle(paths: dict[str, Path]) -> dict[str, Any]:
    """`roots` says where each file's import path starts on the driver."""
    files = {name: file.read_bytes() for name, file in sorted(paths.items())}
    roots = {name: str(paths[name].parents[name.count("/")]) for name in files}
    return {"digest": hashlib.sha256(repr(files).encode()).hexdigest()[:20], "files": files, "roots": roots}
