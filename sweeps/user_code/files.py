"""The source files of a user's modules, and bringing those that a notebook has imported up to date with them."""

import ast
import contextlib
import importlib
import importlib.util
import inspect
import sys
import sysconfig
from collections.abc import Iterable
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

from core.errors import InputError
from sweeps.studies.models import OUR_PACKAGES, describe_exception
from sweeps.user_code.pinned import Sources, pinned


def read_sources(modules: Iterable[str]) -> dict[str, tuple[Path, bytes]]:
    """These modules' packages and those that they import, as far as they are the user's."""
    sources: dict[str, tuple[Path, bytes]] = {}
    pending, seen = list(modules), set()
    importlib.invalidate_caches()
    while pending:
        top = pending.pop().replace(":", ".").partition(".")[0]
        if top in seen:
            continue
        seen.add(top)
        if location := locate(top):
            for file in sorted(location.rglob("*.py")) if location.is_dir() else [location]:
                with contextlib.suppress(OSError):  # such as an editor's lock, which is a link to nowhere
                    name, source = file.relative_to(location.parent).as_posix(), file.read_bytes()
                    sources[name] = file, source
                    pending += _imports(name, source)
    return sources


def locate(top: str) -> Path | None:
    """Where a top-level module lies, unless it is installed or ours."""
    if top in sys.stdlib_module_names or top in (*OUR_PACKAGES, "__main__", ""):
        return None
    try:
        spec = importlib.util.find_spec(top)
    except (ImportError, ValueError):
        return None
    place = spec and next(iter(spec.submodule_search_locations or []), spec.origin)
    if not place or not (Path(place).is_dir() or place.endswith(".py")):
        return None
    path = Path(place).absolute()
    installed = {"site-packages", "dist-packages"} & set(path.parts)
    return None if installed or path.is_relative_to(sysconfig.get_path("stdlib")) else path


def without_layout(source: bytes) -> str:
    """The code without its comments and spacing."""
    return ast.unparse(_tree(source))


def module_name(file: str) -> str:
    return file.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def refresh(sources: Sources) -> None:
    """Reload each module that is older than its file, and then those that import it."""
    files = {module_name(file): file for file in sources}
    reloaded: dict[str, bool] = {}

    def visit(name: str) -> bool:
        if name not in reloaded and (module := sys.modules.get(name)) and name in files:
            reloaded[name] = False
            path, source = sources[files[name]]
            below = [visit(other) for other in _imports(files[name], source)]
            if any(below) or _is_stale(module, path, source):
                reloaded[name] = True
                _reload(module)
        return reloaded.get(name, False)

    with pinned(sources):
        for name in files:
            visit(name)


def _reload(module: ModuleType) -> None:
    """In place, since the notebook holds the module; and without the names that the file no longer has."""
    for name in [name for name in vars(module) if not name.startswith("__")]:
        if not inspect.ismodule(vars(module)[name]):
            del vars(module)[name]
    try:
        importlib.reload(module)
    except Exception as error:
        del sys.modules[module.__name__]
        raise InputError(f"model: importing {module.__name__} failed: {describe_exception(error)}") from None


def _is_stale(module: ModuleType, path: Path, source: bytes) -> bool:
    loader = getattr(module.__spec__, "loader", None)
    if loader is None:
        return False
    if not hasattr(loader, "source"):  # the caller imported it, at some time
        if type(loader) is SourceFileLoader and _was_edited(module, path, source):
            return True
        with contextlib.suppress(AttributeError):
            loader.source = source if type(loader) is SourceFileLoader else None
    return getattr(loader, "source", None) not in (None, source)


def _was_edited(module: ModuleType, path: Path, source: bytes) -> bool:
    """By the `.pyc` that its import left, or else by its functions' code."""
    with contextlib.suppress(OSError, TypeError):
        if Path(getattr(module, "__cached__", "") or "/nowhere").stat().st_mtime_ns < path.stat().st_mtime_ns:
            return True
    try:
        written = compile(source, str(path), "exec", dont_inherit=True).co_consts
    except (SyntaxError, ValueError):
        return True
    codes = (value.__code__ for value in vars(module).values() if inspect.isfunction(value))
    own = [code for code in codes if code.co_filename == module.__file__ and "." not in code.co_qualname]
    return any(code not in [const for const in written if isinstance(const, CodeType)] for code in own)


def _tree(source: bytes) -> ast.Module:
    try:
        return ast.parse(source)
    except (SyntaxError, ValueError):  # a file of the package that the study does not import
        return ast.Module([], [])


def _imports(file: str, source: bytes) -> list[str]:
    """The full names of all that a file may import."""
    names = []
    for node in ast.walk(_tree(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            package = file.split("/")[: -node.level] if node.level else []
            origin = ".".join([*package, *filter(None, [node.module])])
            names += [origin, *(f"{origin}.{alias.name}" for alias in node.names)]
    return names
