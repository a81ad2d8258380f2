"""A user's study as it is when a sweep begins. That is what is fingerprinted, and what every engine runs."""

import contextlib
import functools
import hashlib
import importlib
import pickle
import sys
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from core.errors import listing
from core.study import Study
from sweeps.studies.models import Model
from sweeps.user_code.files import module_name, read_sources, refresh, without_layout
from sweeps.user_code.pinned import PinnedLoader, Sources, pinned
from sweeps.user_code.reach import Reach

# Trials in this process may fill a cache in their module. From the fingerprint after a sweep to that before it.
_BEFORE_TRIALS: dict[str, dict[str, str]] = {}


class Snapshot:
    """Making one reloads the user's modules that were edited. For a shipped study it is empty."""

    def __init__(self, model: Model, function: Callable[..., Any] | None = None) -> None:
        self.sources: Sources = {}
        if not model.shipped:
            model.extend_path()
            self.sources = read_sources([*Reach(function).modules, function.__module__] if function else [model.target])
        self._older = {name for name in map(module_name, self.sources) if name in sys.modules}
        refresh(self.sources)
        self._function = function and _present_form(function)
        self.model = Model.of_function(self._function) if self._function else model
        with self.pinned():
            self.study = self.model.load()

    def pinned(self) -> contextlib.AbstractContextManager[None]:
        return pinned(self.sources)

    @cached_property
    def reach(self) -> Reach:
        if self.model.shipped:
            return Reach(None)
        found = self._function or self.model.find()
        if isinstance(found, Study):
            return Reach((found.run, found.parameters, [step.function for step in found.steps]))
        return Reach(found)

    @cached_property
    def fingerprint(self) -> dict[str, str]:
        """A hash of each file, and of each global that the function can reach."""
        found = self._fingerprint(self.reach)
        return _BEFORE_TRIALS.get(digest_of(found), found)

    def trials_have_run(self) -> None:
        after = self._fingerprint(Reach(self._function or self.model.find()))
        if after != self.fingerprint:
            _BEFORE_TRIALS[digest_of(after)] = self.fingerprint

    def blind_spots(self, reusing: bool) -> str | None:
        """What the fingerprint leaves out. Mere ways to read more matter only once results are `reusing`."""
        reach = self.reach
        spots = [f"{readable(name)} (a {kind})" for name, kind in reach.opaque.items()]
        if reusing:
            named = sorted(text for text in reach.texts if reach.opens and _is_file(text))
            spots += [f"the file {text}" for text in named]
            calls = reach.unseen | (set() if named or self.study.steps else reach.opens)
            spots += [f"what it gets through {name}" for name in sorted(calls)]
        if not spots:
            return None
        return (
            f"a change to these would go unnoticed, and {self.model.target} can reach them: {listing(spots)}. "
            "After a change use run.fresh=true; or make them arguments, a file one of type Path."
        )

    def state(self) -> dict[str, tuple[str, bytes]]:
        """For `restore`: the globals of modules that the caller imported, and may have changed since."""
        import cloudpickle

        state = {}
        for name, value in self.reach.values.items():
            if name.partition(":")[0] in self._older and "<" not in name and name not in self.reach.opaque:
                with contextlib.suppress(Exception):  # the worker then keeps what its own import gives
                    state[name] = self.reach.digests[name], cloudpickle.dumps(value)
        return state

    def _fingerprint(self, reach: Reach) -> dict[str, str]:
        files = {name: _short(without_layout(source)) for name, (_, source) in sorted(self.sources.items())}
        return files | {readable(name): digest for name, digest in sorted(reach.digests.items())}


def restore(state: Mapping[str, tuple[str, bytes]]) -> None:
    """On a worker: give each global the driver's value, where the import gave another."""
    for name, (digest, pickled) in state.items():
        module, _, path = name.partition(":")
        *owners, attribute = path.split(".")
        owner = functools.reduce(getattr, owners, importlib.import_module(module))
        if Reach(getattr(owner, attribute, None), follow=False).digests["the function"] != digest:
            setattr(owner, attribute, pickle.loads(pickled))


def digest_of(fingerprint: Mapping[str, str]) -> str:
    return _short(repr(sorted(fingerprint.items())))


def readable(name: str) -> str:
    return name.removeprefix("__main__:").replace(":", ".")


def _present_form(function: Callable[..., Any]) -> Callable[..., Any]:
    """If a sweep has reloaded the function's module, the caller still holds the function from before the edit."""
    module = sys.modules.get(function.__module__)
    if isinstance(getattr(module, "__loader__", None), PinnedLoader):
        found: Callable[..., Any] = getattr(module, getattr(function, "__qualname__", ""), function)
        if getattr(found, "__globals__", None) is getattr(function, "__globals__", ()):
            return found
    return function


def _short(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


def _is_file(text: str) -> bool:
    try:
        return Path(text).is_file()
    except (OSError, ValueError):
        return False
