"""All that a function can reach in this process, hashed: code, defaults, closures, globals and what those hold.

The user's functions, classes and modules are followed. A library's are known by their names.
"""

import copyreg
import dis
import functools
import hashlib
import inspect
import os
import random
import sys
from collections.abc import Iterator
from pathlib import Path, PurePath
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from sweeps.user_code.files import locate

# Names in code that lead out of sight.
_FILES = {"open", "read_text", "read_bytes", "load", "loadtxt", "genfromtxt", "fromfile", "connect", "urlopen"}
_FILES |= {f"read_{form}" for form in ("csv", "excel", "json", "parquet", "pickle", "table")}
_HIDDEN = {"environ", "getenv", "argv", "eval", "exec", "globals", "import_module", "__import__", "subprocess"}
_BY_NAME = {"getattr", "vars", "__dict__"}
# Every process seeds these anew, and each of SciPy's distributions holds one.
_SHARED_GENERATORS = (random.random.__self__, np.random.random.__self__)  # type: ignore[attr-defined]
_METHODS = (FunctionType, staticmethod, classmethod, property, functools.cached_property)


class Reach:
    """What some values lead to.

    Attributes:
        digests: a hash for each global or class attribute, as `module:name`, and for the values themselves.
        values: what those globals and attributes hold.
        modules: the user's modules that were met.
        opaque: the names that hold something which cannot be hashed, such as a connection.
        unseen: calls by which the code may get at more, such as `environ`; `opens`, those that read files.
        texts: short texts and paths that were met, which may name such files.
        compiled: whether a numba kernel was met.
    """

    def __init__(self, root: Any, follow: bool = True) -> None:
        self.digests: dict[str, str] = {}
        self.values: dict[str, Any] = {}
        self.modules: set[str] = set()
        self.opaque: dict[str, str] = {}
        self.unseen: set[str] = set()
        self.opens: set[str] = set()
        self.texts: set[str] = set()
        self.compiled = False
        self._is_users = functools.cache(_is_users)
        self._here = str(Path.cwd()) + os.sep
        self._pending: list[tuple[str, Any]] = [("the function", root)]
        self._taken: set[tuple[str, int]] = set()
        while self._pending:
            self._name, value = self._pending.pop(0)
            self._seen: dict[int, tuple[int, Any]] = {}
            self._hash = hashlib.sha256(self.digests.get(self._name, "").encode())
            try:
                self._add(value)
            except RecursionError:
                self.opaque[self._name] = "deeply nested value"
            self.digests[self._name] = self._hash.hexdigest()[:16]
            if not follow:
                break

    def _note(self, *parts: object) -> None:
        self._hash.update(repr(parts).encode(errors="backslashreplace"))

    def _later(self, name: str, value: Any) -> None:
        if (name, id(value)) not in self._taken:
            self._taken.add((name, id(value)))
            self.values[name] = value
            self._pending.append((name, value))

    def _add(self, value: Any) -> None:
        kind = type(value)
        if value is None or kind in (bool, int, float, complex, bytes):
            return self._note(hex(value) if kind is int else value, kind.__name__)
        if kind is str or isinstance(value, PurePath):
            if len(text := str(value)) < 200 and len(self.texts) < 10_000:
                self.texts.add(text)
            return self._note(kind is str, text.removeprefix(self._here))  # a project may move
        if kind in (tuple, frozenset):  # whether two equal ones are the same object is an accident
            return self._add_content(value)
        if id(value) in self._seen:
            return self._note("again", self._seen[id(value)][0])
        self._seen[id(value)] = len(self._seen), value
        return self._add_content(value)

    def _add_content(self, value: Any) -> None:
        kind = type(value)
        if kind in (list, tuple, dict):
            self._note(kind.__name__, len(value))
            for item in value.items() if kind is dict else value:
                self._add(item)
        elif isinstance(value, set | frozenset):
            self._add_unordered(value)
        elif kind in (np.ndarray, np.memmap):
            self._note(value.dtype, value.shape)
            self._add(value.tolist()) if value.dtype.hasobject else self._hash.update(value.tobytes())
        elif isinstance(value, FunctionType):
            self._add_function(value)
        elif isinstance(value, ModuleType):
            self._add_module(value, None)
        elif isinstance(value, type):
            self._add_class(value)
        else:
            self._add_object(value)

    def _add_unordered(self, items: Any) -> None:
        outer, seen, digests = self._hash, self._seen, []
        for item in items:
            self._hash, self._seen = hashlib.sha256(), dict(seen)
            self._add(item)
            digests.append(self._hash.digest())
        self._hash, self._seen = outer, seen
        self._note("set", sorted(digests))

    def _add_function(self, function: FunctionType) -> None:
        home = function.__globals__.get("__name__", "")
        self._note(home, function.__qualname__)
        cells = []
        for cell in function.__closure__ or ():
            try:
                cells.append(cell.cell_contents)
            except ValueError:
                cells.append(None)
        if not self._is_users(home):  # it may be a decorator around one of the user's
            self.compiled |= home.startswith("core.") and home not in ("core.errors", "core.streams")
            return self._add([item for item in (*cells, *vars(function).values()) if isinstance(item, FunctionType)])
        self.modules.add(home)
        codes = list(_codes(function.__code__))
        names = {name for code in codes for name in code.co_names}
        self.unseen |= names & _HIDDEN
        self.opens |= names & _FILES
        self.texts |= {const for code in codes for const in code.co_consts if type(const) is str and len(const) < 200}
        # A module's own functions are known by its source, which unlike byte code is the same in every Python.
        if "<" in function.__qualname__ or function.__code__.co_filename != _file_of(home):
            for code in codes:
                self._note(code.co_code, code.co_exceptiontable, code.co_names, code.co_varnames, code.co_argcount)
                self._add(tuple(const for const in code.co_consts if not isinstance(const, CodeType)))
        self._add((function.__defaults__, function.__kwdefaults__, vars(function)))
        attributes = None if names & _BY_NAME else names
        for item in cells:
            self._add_module(item, attributes) if isinstance(item, ModuleType) else self._add(item)
        for step in (step for code in codes for step in dis.get_instructions(code)):
            if step.opname == "IMPORT_NAME":
                self.modules.add(step.argval)
            elif step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in function.__globals__:
                self._add_global(home, step.argval, function.__globals__[step.argval], attributes, set())
        return None

    def _add_global(self, home: str, name: str, value: Any, attributes: set[str] | None, met: set[int]) -> None:
        if isinstance(value, ModuleType):
            self._add_module(value, attributes, met)
        else:
            self._later(f"{home}:{name}", value)

    def _add_module(self, module: ModuleType, attributes: set[str] | None, met: set[int] | None = None) -> None:
        """Those of its `attributes` that the code names, or else all."""
        met = set() if met is None else met
        self._note(module.__name__)
        self.compiled |= module.__name__.startswith(("core", "numba"))
        if id(module) not in met and self._is_users(module.__name__):
            met.add(id(module))
            self.modules.add(module.__name__)
            for name in sorted(vars(module)):
                if not name.startswith("__") and (attributes is None or name in attributes):
                    value = vars(module)[name]
                    if not isinstance(value, ModuleType) or self._is_users(value.__name__):
                        self._add_global(module.__name__, name, value, attributes, met)

    def _add_class(self, kind: type) -> None:
        self._note(kind.__module__, kind.__qualname__)
        if not self._is_users(kind.__module__):
            return
        self.modules.add(kind.__module__)
        self._add(kind.__bases__)
        self._add({name: info.default for name, info in getattr(kind, "__pydantic_fields__", {}).items()})
        if members := getattr(kind, "__members__", None):
            self._add({name: member.value for name, member in members.items()})
        for name, value in sorted(vars(kind).items()):
            if isinstance(value, _METHODS):
                self._add((name, value))
            elif not name.startswith(("__", "_abc_")) and not members and not inspect.isdatadescriptor(value):
                self._later(f"{kind.__module__}:{kind.__qualname__}.{name}", value)

    def _add_object(self, value: Any) -> None:
        kind = type(value)
        library = "numba" if kind.__module__ == "core.compiled" else kind.__module__.partition(".")[0]
        if value is os.environ:
            self.unseen.add("environ")
        elif any(value is shared for shared in _SHARED_GENERATORS):
            self._add(kind)
        elif isinstance(value, property):
            self._add((value.fget, value.fset))
        elif isinstance(value, functools.cached_property):
            self._add(value.func)
        elif library == "pandas" and hasattr(value, "iloc"):  # its pickle depends on how it was put together
            columns = [column for _, column in value.items()] if value.ndim == 2 else [value]
            self._add((value.index.to_numpy(), [(column.name, column.to_numpy()) for column in columns]))
        elif library in ("numba", "functools", "builtins") and hasattr(value, "__wrapped__"):
            self.compiled |= library == "numba"
            self._add(value.__wrapped__)
        else:
            try:
                reducer = copyreg.dispatch_table.get(kind)
                parts = reducer(value) if reducer else value.__reduce_ex__(4)
            except Exception:  # any class may refuse in its own way
                self.opaque[self._name] = kind.__name__
                parts = (getattr(value, "__dict__", None),)
            self._add(kind)
            for part in [parts] if isinstance(parts, str) else parts:
                self._add(list(part) if isinstance(part, Iterator) and "iterator" in type(part).__name__ else part)


def _codes(code: CodeType) -> Iterator[CodeType]:
    """A function's code, and that of the generators, lambdas and classes within it."""
    yield code
    for const in code.co_consts:
        if isinstance(const, CodeType):
            yield from _codes(const)


def _file_of(module: str) -> str | None:
    return None if module == "__main__" else getattr(sys.modules.get(module), "__file__", None)


def _is_users(module: str) -> bool:
    """Code that belongs to no module at all, as after `exec`, is the user's too."""
    top = module.partition(".")[0]
    return top == "__main__" or getattr(sys.modules.get(top), "__spec__", None) is None or bool(locate(top))
