"""Where compiled kernels are kept: a folder for each state of a package's source, in the user's cache folder.

There it serves every copy of the same code, read-only ones too. This module does not import numba.
"""

import contextlib
import hashlib
import os
import re
import shutil
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

from filelock import FileLock

_DAY = 86_400
_KEPT_DAYS = 30
_KEPT_OF_A_PACKAGE = 4  # beyond these, a day without use is enough
_OURS = re.compile(r"(.+)-[0-9a-f]{16}")
_LOCK, _COMPILING = "lock", "compiling"


@cache
def folder_for(package: Path, compiler: str) -> Path | None:
    """The folder for the kernels of `package` as its source stands, or None if there is none to write to."""
    digest = hashlib.blake2b(f"{compiler} {sys.version_info[:2]}".encode(), digest_size=8)
    for source in (*sorted(Path(__file__).parent.glob("*.py")), *sorted(package.rglob("*.py"))):
        digest.update(source.read_bytes())
    try:
        folder = _root() / f"{package.name}-{digest.hexdigest()}"
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return None
    with contextlib.suppress(OSError):
        os.utime(folder)  # in use
    return folder


@cache
def lock(folder: Path, process: int) -> FileLock:
    """Held while a kernel is loaded or compiled. One for each process: a forked child must not use its parent's."""
    return FileLock(folder / _LOCK)


def begin_compiling(folder: Path) -> None:
    """Leave word for `compiler_since`, and make room."""
    with contextlib.suppress(OSError):
        (folder.parent / _COMPILING).write_text(str(os.getpid()))
        prune(folder)


def compiler_since(moment: float) -> int | None:
    """The process that last began to compile a kernel, if that was after `moment`, a `time.time()`."""
    with contextlib.suppress(OSError, RuntimeError, ValueError):
        word = _root() / _COMPILING
        if word.stat().st_mtime >= moment:
            return int(word.read_text())
    return None


def prune(current: Path) -> None:
    """Remove the folders beside `current` that have long been unused.

    Age decides, since other source may be another installed version's. A process that loses its folder compiles again.
    """
    used = {}
    for folder in current.parent.iterdir():
        if (name := _OURS.fullmatch(folder.name)) and not folder.is_symlink():
            with contextlib.suppress(OSError):
                used[folder] = name[1], max(folder.stat().st_mtime, (folder / _LOCK).stat().st_mtime)
            if folder.is_dir() and not any(folder.iterdir()):  # imported, and never called
                used[folder] = name[1], folder.stat().st_mtime
    for folder, (package, last) in used.items():
        newer = sum(other == package and then > last for other, then in used.values())
        if folder != current and time.time() - last > _DAY * (_KEPT_DAYS if newer < _KEPT_OF_A_PACKAGE else 1):
            with contextlib.suppress(OSError, NotImplementedError), FileLock(folder / _LOCK, timeout=0):
                shutil.rmtree(folder)


def _root() -> Path:
    base = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(base, "storage-sweeps")
