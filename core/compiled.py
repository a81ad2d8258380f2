"""`@kernel`: numba compilation, with a disk cache that cannot go stale.

numba's own cache misses an edit to a helper in another file. Ours is keyed on the source of the kernel's whole
package, so a kernel may call any kernel of its own package, and none of another. The cache lies in the user's
cache folder, which also suits a read-only installation.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use. Division follows NumPy: by zero it gives inf or nan, and does not raise."""
    return _compile(function)


def bare_kernel(function: _Function) -> _Function:
    """As `kernel`, for hot code over tuples of arrays: they are neither counted nor copied. It cannot allocate."""
    return _compile(function, _nrt=False, forceinline=True)


def helper_kernel(function: _Function) -> _Function:
    """As `bare_kernel`, not inlined: the quickest to compile. Only kernels may call it; Python would crash."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def _compile(function: _Function, **options: Any) -> _Function:
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)  # read once, when the function is decorated
    try:
        decorate = numba.njit(cache=folder is not None, nogil=True, error_model="numpy", **options)
        return cast(_Function, decorate(function))
    finally:
        numba.config.CACHE_DIR = before


@cache
def _cache_folder(package: Path) -> Path | None:
    digest = hashlib.blake2b(Path(__file__).read_bytes(), digest_size=8)
    for source in sorted(package.rglob("*.py")):
        digest.update(source.read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    folder = Path(root, "storage-sweeps", f"{package.name}-{digest.hexdigest()}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
