"""The first thing that a Ray worker runs. It is sent by value, so it imports only the standard library.

It makes the driver's code importable, whatever the worker has installed and whatever lies in its current folder.
Ray's own runtime environments cannot do that inside a Ray that the caller started.

As a script, it is the child process of `guard`.
"""

import contextlib
import importlib
import importlib.metadata
import importlib.util
import os
import pickle
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any


def call(code: dict[str, Any], function: str, *arguments: Any) -> Any:
    """Run a function of `sweeps.engine.worker`, or return as text why this node cannot. `code` is from `shipping`."""
    if getattr(sys, "storage_sweeps_code", {}).get("digest") != code["digest"]:
        if problem := _mismatch(code["versions"]):
            return problem
        _install(code)
        sys.storage_sweeps_code = code  # type: ignore[attr-defined]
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
    if guard := sys.modules.get("sweeps.engine.guard"):
        getattr(guard, "dismiss", list)()  # its child has the last sweep's code
    sys.meta_path[:] = [finder for finder in sys.meta_path if type(finder).__name__ != "PinnedFinder"]
    bundles = [*code["bundles"], *getattr(sys, "storage_sweeps_code", {}).get("bundles", ())]
    shipped = {name.partition("/")[0].removesuffix(".py") for bundle in bundles for name in bundle["files"]}
    for name in list(sys.modules):
        if name.partition(".")[0] in shipped:
            del sys.modules[name]
    our_bundle, user_bundle = code["bundles"]
    ours = next(iter(_roots(our_bundle, exact=True).values()))
    users = _roots(user_bundle, exact=False)
    for package in ("core", "sweeps"):
        spec = importlib.util.spec_from_file_location(package, Path(ours, package, "__init__.py"))
        assert spec is not None and spec.loader is not None
        sys.modules[package] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[package])
    sys.path[:0] = sorted(set(users.values()))
    sources = {name: (Path(users[name], name), source) for name, source in user_bundle["files"].items()}
    sys.meta_path.insert(0, importlib.import_module("sweeps.user_code.pinned").PinnedFinder(sources))
    importlib.invalidate_caches()
    importlib.import_module("threadpoolctl").threadpool_limits(1)
    if code["state"]:
        importlib.import_module("sweeps.user_code.snapshot").restore(code["state"])


def _roots(bundle: dict[str, Any], exact: bool) -> dict[str, str]:
    """Where each file's import path starts: as on the driver if this node has the files there, else in a copy.

    Unless `exact`, the content does not matter, since it is not read from there.
    """
    paths = {name: Path(root, name) for name, root in bundle["roots"].items()}
    try:
        same = all(path.read_bytes() == bundle["files"][name] or not exact for name, path in paths.items())
    except OSError:
        same = False
    return dict(bundle["roots"]) if same else dict.fromkeys(paths, str(_unpack(bundle)))


def _unpack(bundle: dict[str, Any]) -> Path:
    """One folder for each version of the code, which all workers of a node share."""
    try:
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        return _unpack_into(cache / "storage-sweeps", bundle)
    except (OSError, RuntimeError):  # no home, or no room in it
        return _unpack_into(Path(tempfile.mkdtemp()), bundle)


def _unpack_into(base: Path, bundle: dict[str, Any]) -> Path:
    folder = base / f"code-{bundle['digest']}"
    if folder.exists():
        return folder
    base.mkdir(parents=True, exist_ok=True)
    draft = Path(tempfile.mkdtemp(dir=base))
    try:
        for name, content in bundle["files"].items():
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).write_bytes(content)
        with contextlib.suppress(OSError):  # another worker was quicker
            draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return folder


if __name__ == "__main__":
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(int(sys.argv[1]), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # neither pipe is a trial's to read, or to pass on
    os.set_inheritable(answers.fileno(), False)
    sys.path[:], given = pickle.load(requests)
    call(given, "serve", requests, answers)
