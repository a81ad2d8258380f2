"""The first thing that a Ray worker runs. It is sent by value, so it imports only the standard library.

It makes the driver's code importable, whatever the worker has installed and whatever lies in its current folder.
Ray's own runtime environments cannot do that inside a Ray that the caller started.
"""

import importlib
import importlib.metadata
import importlib.util
import os
import sys
import tempfile
from pathlib import Path
from typing import Any


def call(code: dict[str, Any], function: str, *arguments: Any) -> Any:
    """Run a function of `sweeps.engine.worker`; or return, as text, why this node cannot. `code` is from `shipping`."""
    if getattr(sys, "storage_sweeps_code", None) != code["digest"]:
        if problem := _mismatch(code["versions"]):
            return problem
        _install(code)
        sys.storage_sweeps_code = code["digest"]  # type: ignore[attr-defined]
    return getattr(importlib.import_module("sweeps.engine.worker"), function)(*arguments)


def _mismatch(versions: dict[str, str]) -> str | None:
    for name, wanted in versions.items():
        try:
            found = importlib.metadata.version(name)
        except importlib.metadata.PackageNotFoundError:
            found = "none"
        if found.split(".")[:2] != wanted.split(".")[:2]:
            return f"the worker {os.uname().nodename} has {name} {found}, and the driver has {wanted}"
    return None


def _install(code: dict[str, Any]) -> None:
    os.environ.update(code["environment"])
    folder = Path(code["folder"] or _unpack(code))
    for name in list(sys.modules):
        if name.partition(".")[0] in code["modules"]:
            del sys.modules[name]
    for package in ("core", "sweeps"):
        spec = importlib.util.spec_from_file_location(package, folder / package / "__init__.py")
        assert spec is not None and spec.loader is not None
        sys.modules[package] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[package])
    sys.path[:0] = code["path"] if code["folder"] else [str(folder)]
    importlib.invalidate_caches()
    importlib.import_module("threadpoolctl").threadpool_limits(1)


def _unpack(code: dict[str, Any]) -> Path:
    """One folder for each version of the code, so that numba's cache serves all workers of a node."""
    base = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "storage-sweeps")
    try:
        base.mkdir(parents=True, exist_ok=True)
        draft = Path(tempfile.mkdtemp(dir=base))
    except OSError:
        base = Path(tempfile.mkdtemp())
        draft = Path(tempfile.mkdtemp(dir=base))
    folder = base / f"code-{code['digest']}"
    if not folder.exists():
        for name, content in code["files"].items():
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).write_bytes(content)
    try:
        draft.rename(folder)
    except OSError:  # another worker was quicker
        importlib.import_module("shutil").rmtree(draft)
    return folder
