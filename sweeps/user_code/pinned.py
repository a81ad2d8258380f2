"""Importing from source that was read once, so that neither a later edit nor a stale `.pyc` changes what runs."""

import importlib.util
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path
from types import CodeType
from typing import Any

# By its path below an import root: where a file lies, and what it held.
Sources = Mapping[str, tuple[Path, bytes]]


class PinnedLoader(SourceFileLoader):
    def __init__(self, name: str, path: Path, source: bytes) -> None:
        super().__init__(name, str(path))
        self.source = source

    def get_code(self, fullname: str) -> CodeType:
        return compile(self.source, self.path, "exec", dont_inherit=True)


class PinnedFinder:
    def __init__(self, sources: Sources) -> None:
        self._sources = sources

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        stem = name.replace(".", "/")
        for file in (f"{stem}/__init__.py", f"{stem}.py"):
            if file in self._sources:
                path, source = self._sources[file]
                return importlib.util.spec_from_file_location(name, path, loader=PinnedLoader(name, path, source))
        return None


@contextmanager
def pinned(sources: Sources) -> Iterator[None]:
    finder = PinnedFinder(sources)
    sys.meta_path.insert(0, finder)
    try:
        yield
    finally:
        sys.meta_path.remove(finder)
