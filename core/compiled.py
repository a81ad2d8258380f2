"""`@kernel`: numba compilation, with a disk cache that cannot go stale.

numba's own cache misses an edit to a helper in another file. Ours is keyed on the source of the kernel's whole
package and of `core`'s shared modules, so a kernel may call any kernel of its own package, and none of another. It
lies in the user's cache folder, where it serves every copy of the same code, read-only ones too. If it is
full, damaged or nowhere to be had, kernels are compiled as if there were none.
"""

import contextlib
import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock

from core.mixing import scramble

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use. Division follows NumPy: by zero it gives inf or nan, and does not raise."""
    return _compile(function)


def bare_kernel(function: _Function) -> _Function:
    """As `kernel`, for hot code over tuples of arrays: they are neither counted nor copied. It cannot allocate."""
    return _compile(function, _nrt=False, forceinline=True)


def helper_kernel(function: _Function) -> _Function:
    """As `bare_kernel`, not inlined: the quickest to compile. Only kernels may call it."""
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "pipeline_class": _ForLinking}
    dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
    if not numba.config.DISABLE_JIT:  # numba would compile it anew for each constant that it is called with
        template = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, kws: template(tuple(map(numba.types.unliteral, args)), kws)
    return cast(_Function, dispatcher)


class _ForLinking(Compiler):  # type: ignore[misc]
    """Leaves a helper as LLVM's code, for the kernel that takes it in to optimise and turn into machine code.

    numba would do both for each helper together with all that it calls, and so many times over for the innermost.
    """

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        library = self.state.library = self.state.targetctx.codegen().create_library("helper")
        library._optimize_final_module = lambda: None
        library._finalize_final_module = lambda: setattr(library, "_finalized", True)
        self.state.targetctx.get_executable = lambda *_: {}.popitem  # numba wants some built-in of its own as a key


@dataclass(frozen=True)
class Locator:
    """Tells numba where a kernel's cache is. The folder's name stands for the source, so nothing else need."""

    folder: Path | None
    line: int

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "Locator":
        return cls(_cache_folder(Path(file).parent), function.__code__.co_firstlineno)

    def ensure_cache_path(self) -> None:
        Path(self.get_cache_path()).mkdir(parents=True, exist_ok=True)

    def get_cache_path(self) -> str:
        return str(self.folder)

    def get_source_stamp(self) -> int:
        return 0

    def get_disambiguator(self) -> str:
        return str(self.line)


def _compile(function: _Function, **options: Any) -> _Function:
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
    before = numba.config.CACHE_LOCATOR_CLASSES
    numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.Locator"  # read once, when the function is decorated
    try:
        dispatcher = numba.njit(cache=folder is not None, nogil=True, error_model="numpy", **options)(function)
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = before
    if folder and not numba.config.DISABLE_JIT:
        unlocked = dispatcher.compile

        def compile_once(signature: Any) -> Any:
            """Workers that start together wait for the first, and do not write over each other's files."""
            with global_compiler_lock, contextlib.ExitStack() as stack:
                with contextlib.suppress(OSError, NotImplementedError):  # a file system that is full, or has no locks
                    stack.enter_context(_lock(folder, os.getpid()))
                return unlocked(signature)

        for name in ("load_overload", "save_overload"):
            setattr(dispatcher._cache, name, _optional(getattr(dispatcher._cache, name)))
        dispatcher.compile = compile_once
    return cast(_Function, dispatcher)


def _optional(access: Callable[..., Any]) -> Callable[..., Any]:
    def attempt(*arguments: Any) -> Any:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            return access(*arguments)

    return attempt


@cache
def _lock(folder: Path, process: int) -> FileLock:
    """One for each process, since a forked child must not use its parent's."""
    return FileLock(folder / "lock")


@cache
def _cache_folder(package: Path) -> Path | None:
    digest = hashlib.blake2b(f"{numba.__version__} {sys.version_info[:2]}".encode(), digest_size=8)
    for source in (*sorted(Path(__file__).parent.glob("*.py")), *sorted(package.rglob("*.py"))):
        digest.update(source.read_bytes())
    try:
        root = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        folder = Path(root, "storage-sweeps", f"{package.name}-{digest.hexdigest()}")
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return None
    return folder


scrambled = bare_kernel(scramble)
