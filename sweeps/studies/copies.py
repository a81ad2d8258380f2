"""The files behind a function's `Path` arguments: on their way to a worker, and laid out there for one batch."""

import os
import shutil
import socket
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from core.inputs.files import InputFile

SCRATCH = "STORAGE_SWEEPS_SCRATCH"  # names a folder that is removed even if this process is killed


@dataclass(frozen=True)
class Content:
    digest: str
    origin: Path
    host: str
    files: Mapping[str, bytes] = field(compare=False)
    lone_name: str | None = None

    @classmethod
    def of(cls, source: InputFile) -> "Content":
        named = Path(source.name).expanduser().absolute()
        root = named if named.is_dir() else source.root
        files = {file.relative_to(root).as_posix(): file.read_bytes() for file in source.files}
        lone_name = source.files[0].name if len(files) == 1 and not named.is_dir() else None
        return cls(source.digest, named, socket.gethostname(), files, lone_name)

    @property
    def is_at_hand(self) -> bool:
        return self.host == socket.gethostname() and self.origin.exists()


class Copies:
    def __init__(self, within: str | None) -> None:
        self._within = within
        self._made: dict[Content, tuple[Path, list[object]]] = {}

    def path(self, content: Content) -> Path:
        """A copy that is as the original was, whatever an earlier trial did to it."""
        folder, state = self._made.get(content, (None, None))
        if folder is None or _state(folder) != state:
            if folder:
                shutil.rmtree(folder, ignore_errors=True)
            folder = Path(tempfile.mkdtemp(prefix="sweeps-input-", dir=self._within))
            self._made[content] = folder, []
            for name, data in content.files.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(data)
                os.utime(folder / name, (_LONG_AGO, _LONG_AGO))  # so that any write shows, however coarse the clock
            self._made[content] = folder, _state(folder)
        return folder / (content.lone_name or "")

    def remove(self) -> None:
        for folder, _ in list(self._made.values()):
            shutil.rmtree(folder, ignore_errors=True)


_LONG_AGO = 1e9
_in_use: list[Copies] = []


@contextmanager
def for_one_batch() -> Iterator[None]:
    copies = Copies(os.environ.get(SCRATCH))
    _in_use.append(copies)
    try:
        yield
    finally:
        _in_use.remove(copies)
        copies.remove()


def path_of(content: Content) -> Path:
    return _in_use[-1].path(content)


def _state(folder: Path) -> list[object]:
    paths = (os.path.join(root, name) for root, _, names in os.walk(folder) for name in names)  # noqa: PTH118
    return [(path, (status := os.lstat(path)).st_size, status.st_mtime_ns) for path in paths]
