"""The source files of a user's own study: what a cluster must be sent, and what makes old results stale."""

import ast
import hashlib
import inspect
import sys
import sysconfig
import types
from pathlib import Path
from typing import Any

from core.study import Study
from sweeps.models import OUR_PACKAGES, Model


def source_files(model: Model) -> dict[str, Path]:
    """The model's module and the user's modules that it imports, by their path below an import root."""
    if model.shipped:
        return {}
    found = model.find()
    if model.pickled and found.__module__ == "__main__":
        used = (_module_of(value) for value in found.__globals__.values())
        pending = [name for name in used if name]
    else:
        pending = [found.__module__ if model.pickled else model.target]
    files: dict[str, Path] = {}
    seen = {*OUR_PACKAGES, "__main__"}
    while pending:
        top = pending.pop().replace(":", ".").partition(".")[0]
        if top in seen:
            continue
        seen.add(top)
        if location := _locate(top):
            for file in sorted(location.rglob("*.py")) if location.is_dir() else [location]:
                files[file.relative_to(location.parent).as_posix()] = file
                pending += _imports(file)
    return files


def code_digest(model: Model) -> str:
    """A hash of the user's code that comments and layout do not change."""
    found = model.find()
    digest = hashlib.sha256()
    if model.pickled and not isinstance(found, Study):
        digest.update(_fingerprint(found, set()).encode())
    for name, file in sorted(source_files(model).items()):
        digest.update((name + ast.unparse(_tree(file))).encode())
    return digest.hexdigest()


def _fingerprint(value: Any, seen: set[int]) -> str:
    """A notebook's function has no file: take its byte code, and the functions and plain values that it names."""
    if isinstance(value, types.CodeType):
        return repr((value.co_code, value.co_names, [_fingerprint(const, seen) for const in value.co_consts]))
    if inspect.isfunction(value) and id(value) not in seen:
        seen.add(id(value))
        named = inspect.getclosurevars(value)
        own = {**named.nonlocals, **(named.globals if value.__module__ == "__main__" else {})}
        return repr([_fingerprint(item, seen) for item in (value.__code__, *own.values())])
    plain = isinstance(value, int | float | str | bytes | tuple | list | dict) and " at 0x" not in repr(value)
    return repr(value) if plain else ""


def _module_of(value: Any) -> str | None:
    return value.__name__ if inspect.ismodule(value) else value.__module__ if inspect.isfunction(value) else None


def _locate(top: str) -> Path | None:
    """Where a top-level module lies, unless it is installed."""
    import importlib.util

    if top in sys.stdlib_module_names:
        return None
    try:
        spec = importlib.util.find_spec(top)
    except (ImportError, ValueError):
        return None
    place = spec and next(iter(spec.submodule_search_locations or []), spec.origin)
    if not place or not (Path(place).is_dir() or place.endswith(".py")):
        return None
    path = Path(place).absolute()
    installed = {"site-packages", "dist-packages"} & set(path.parts) or path.is_relative_to(
        sysconfig.get_path("stdlib")
    )
    return None if installed else path


def _tree(file: Path) -> ast.Module:
    try:
        return ast.parse(file.read_bytes())
    except (SyntaxError, ValueError):  # a file of the package that the study does not import
        return ast.Module([], [])


def _imports(file: Path) -> list[str]:
    names = []
    for node in ast.walk(_tree(file)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            names.append(node.module)
    return names
