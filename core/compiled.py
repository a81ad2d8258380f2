"""`@kernel`: numba compilation, with a disk cache that cannot go stale.

numba's own cache misses an edit to a helper in another file. Ours is keyed on the source of the kernel's whole
package and of `core`'s shared modules, so a kernel may call any kernel of its own package, and none of another. If
the cache is full, damaged or nowhere to be had, kernels are compiled as if there were none.

Only a kernel that Python calls is optimised and turned into machine code, together with all that it calls. numba
would do both at each level of calls, and so many times over for the innermost.
"""

import contextlib
import os
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from core import kernel_cache
from core.mixing import scramble

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy"}
_UNUSABLE = (OSError, EOFError, pickle.UnpicklingError)


def kernel(function: _Function) -> _Function:
    """Compile on first use. Division follows NumPy: by zero it gives inf or nan, and does not raise."""
    return _compile(function)


def bare_kernel(function: _Function) -> _Function:
    """As `kernel`, for hot code over tuples of arrays: they are neither counted nor copied. It cannot allocate."""
    return _compile(function, _nrt=False, forceinline=True)


def helper_kernel(function: _Function) -> _Function:
    """As `bare_kernel`, not inlined: the quickest to compile. Only kernels may call it."""
    return function if numba.config.DISABLE_JIT else cast(_Function, _callee(function, _OPTIONS | {"_nrt": False}))


def _compile(function: _Function, **options: Any) -> _Function:
    """The short cuts are for our own kernels. A user's may need more of numba, such as recursion or hashed text."""
    if numba.config.DISABLE_JIT:
        return function
    ours = str(function.__module__).startswith(("core.", "sweeps."))
    options = _OPTIONS | {"no_cfunc_wrapper": ours} | options
    dispatcher = (_Kernel if ours else CPUDispatcher)(function, targetoptions=options)
    if folder := _cache_folder(Path(function.__code__.co_filename).parent):
        dispatcher._cache = _Cache(function, quick=ours)
        unlocked = dispatcher.compile

        def compile_once(signature: Any) -> Any:
            """Workers that start together wait for the first, and do not write over each other's files."""
            with global_compiler_lock, contextlib.ExitStack() as stack:
                with contextlib.suppress(OSError, NotImplementedError):  # a file system that is full, or has no locks
                    stack.enter_context(kernel_cache.lock(folder, os.getpid()))
                return unlocked(signature)

        dispatcher.compile = compile_once
    return cast(_Function, dispatcher)


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    """A function as Python calls it. Kernels see its twin instead."""

    @cached_property
    def _twin(self) -> Any:
        return _callee(self.py_func, self.targetoptions)

    @property
    def _numba_type_(self) -> Any:
        return numba.types.Dispatcher(self._twin)


def _callee(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """A function as kernels call it. numba would compile it anew for each constant that it is called with."""
    unwrapped = options | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    dispatcher = CPUDispatcher(function, targetoptions=unwrapped, pipeline_class=_ForLinking)
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template(tuple(map(numba.types.unliteral, args)), kws)
    return dispatcher


class _ForLinking(Compiler):  # type: ignore[misc]
    """Leaves a function as LLVM's code, for the kernel that takes it in."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        library = self.state.library = self.state.targetctx.codegen().create_library("helper")
        library._optimize_final_module = lambda: None
        library._finalize_final_module = lambda: setattr(library, "_finalized", True)
        self.state.targetctx.get_executable = lambda *_: {}.popitem  # numba wants some built-in of its own as a key


class _Cache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], quick: bool) -> None:
        self._quick = quick
        before = numba.config.CACHE_LOCATOR_CLASSES
        numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.Locator"
        try:
            super().__init__(function)
        finally:
            numba.config.CACHE_LOCATOR_CLASSES = before

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Our machine code needs only numba's run-time. numba would first load its whole compiler, and SciPy too."""
        rtsys.initialize(context)
        with contextlib.suppress(*_UNUSABLE):
            if loaded := (self._load_overload if self._quick else super().load_overload)(signature, context):
                return loaded
        kernel_cache.begin_compiling(Path(self.cache_path))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(*_UNUSABLE):
            super().save_overload(signature, compiled)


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


def _cache_folder(package: Path) -> Path | None:
    return kernel_cache.folder_for(package, numba.__version__)


scrambled = bare_kernel(scramble)
