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
    """Workers that this process started read the code where it lies; others get a copy."""
    root = Path(core.__file__).parents[1]
    own = source_files(model)
    paths = {
        file.relative_to(root).as_posix(): file
        for name in OUR_PACKAGES
        for file in (root / name).rglob("*.py")
    }
    files = {name: file.read_bytes() for name, file in sorted((paths | own).items())}
    return {
        "digest": hashlib.sha256(repr(files).encode()).hexdigest()[:20],
        "modules": {name.partition("/")[0].removesuffix(".py") for name in files},
        "versions": {} if local else {name: importlib.metadata.version(name) for name in LIBRARIES},
        "environment": dict.fromkeys(_ONE_THREAD, "1") | ({"HOME": str(Path.home())} if local else {}),
        "folder": str(root) if local else None,
        "path": sorted({str(file.parents[name.count("/")]) for name, file in own.items()}),
        "files": {} if local else files,
    }
