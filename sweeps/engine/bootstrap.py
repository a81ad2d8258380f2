"""The first thing that a Ray worker runs. It is sent by value, so it imports only the standard library.

It makes the driver's code importable, whatever the worker has installed and whatever lies in its current folder.
Ray's own runtime environments cannot do that inside a Ray that the caller started.
"""

import importlib
import importlib.metadata
import importlib.util
import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any


def call(code: dict[str, Any], function: str, *arguments: Any) -> Any:
    """Run a function of `sweeps.engine.worker`, or return as text why this node cannot. `code` is from `shipping`."""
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
    shipped = {name.partition("/")[0].removesuffix(".py") for bundle in code["bundles"] for name in bundle["files"]}
    for name in list(sys.modules):
        if name.partition(".")[0] in shipped:
            del sys.modules[name]
    (ours,), users = map(_folders, code["bundles"])
    for package in ("core", "sweeps"):
        spec = importlib.util.spec_from_file_location(package, Path(ours, package, "__init__.py"))
        assert spec is not None and spec.loader is not None
        sys.modules[package] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[package])
    sys.path[:0] = users
    importlib.invalidate_caches()
    importlib.import_module("threadpoolctl").threadpool_limits(1)


def _folders(bundle: dict[str, Any]) -> list[str]:
    """Where to import from: the driver's own folders if this node has the same files there, else a copy."""
    try:
        same = all(Path(root, name).read_bytes() == bundle["files"][name] for name, root in bundle["roots"].items())
    except OSError:
        same = False
    return sorted(set(bundle["roots"].values())) if same else [str(_unpack(bundle))]


def _unpack(bundle: dict[str, Any]) -> Path:
    """One folder for each version of the code, which all workers of a node share."""
    base = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "storage-sweeps")
    try:
        base.mkdir(parents=True, exist_ok=True)
        draft = Path(tempfile.mkdtemp(dir=base))
    except OSError:
        base = Path(tempfile.mkdtemp())
        draft = Path(tempfile.mkdtemp(dir=base))
    folder = base / f"code-{bundle['digest']}"
    if not folder.exists():
        for name, content in bundle["files"].items():
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).write_bytes(content)
    try:
        draft.rename(folder)
    except OSError:  # another worker was quicker
        shutil.rmtree(draft)
    return folder
