"""An input as the user names it: a file, a folder or a glob."""

import filecmp
import glob
import hashlib
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from core.errors import InputError, quote, suggest


@dataclass(frozen=True)
class InputFile:
    """The type of a parameter that names an input. Only `Read` and `Split` steps may open its files."""

    name: str
    files: tuple[Path, ...]

    def __str__(self) -> str:
        return self.name

    def __reduce__(self) -> tuple[type["InputFile"], tuple[str, tuple[()]]]:
        """Only the name travels to workers, which may not see the files."""
        return InputFile, (self.name, ())

    @classmethod
    def parse(cls, text: str) -> "InputFile":
        """Find the files, in order of their paths. Hidden files in a folder are left out."""
        try:
            path = Path(text).expanduser()
            found = [path] if text and path.exists() else map(Path, glob.glob(str(path), recursive=True))  # noqa: PTH207
            files = sorted({file.absolute() for match in found for file in _visible_files(match)})
        except (OSError, RuntimeError, ValueError) as error:
            raise InputError(f"cannot open {quote(text, 200)}: {error}") from None
        if not files:
            raise InputError(_why_nothing(text, path))
        return cls(text, tuple(files))

    @cached_property
    def root(self) -> Path:
        """The deepest folder that holds all the files."""
        return Path(os.path.commonpath([file.parent for file in self.files]))

    @cached_property
    def digest(self) -> str:
        """A hash of the content and, where there are several files, of their names below `root`."""
        total = hashlib.sha256()
        for file in self.files:
            try:
                with file.open("rb") as handle:
                    content = hashlib.file_digest(handle, "sha256")
            except OSError as error:
                raise InputError(f"cannot read {file}: {error.strerror}.") from None
            if len(self.files) == 1:
                return content.hexdigest()
            total.update(os.fsencode(file.relative_to(self.root).as_posix()) + content.digest())
        return total.hexdigest()


def without_copies(files: tuple[Path, ...], warn: Callable[[str], None]) -> list[Path]:
    """Of files with the same bytes, the first."""
    by_size: dict[int, list[Path]] = {}
    kept = []
    for file in files:
        alike = by_size.setdefault(file.stat().st_size, [])
        if first := next((other for other in alike[-50:] if filecmp.cmp(other, file, shallow=False)), None):
            warn(f"{file.name} and {first.name} are copies of one file, which counts once.")
        else:
            alike.append(file)
            kept.append(file)
    return kept


def _visible_files(path: Path) -> list[Path]:
    if not path.is_dir():
        if path.exists() and not path.is_file():
            raise OSError("it is a pipe or a device, and inputs are read twice. Save it to a file first.")
        return [path]
    entries = (entry for entry in path.iterdir() if not entry.name.startswith((".", "~$", "__MACOSX")))
    junk = ("thumbs.db", "desktop.ini")
    return [file for entry in entries if entry.name.lower() not in junk for file in _visible_files(entry)]


def _why_nothing(text: str, path: Path) -> str:
    if text and path.is_dir():
        return f"the folder {text} has no files."
    if "*" in text or "?" in text:
        return f"no file matches {text}."
    advice = suggest(path.name, (entry.name for entry in path.parent.iterdir())) if path.parent.is_dir() else ""
    return f"there is no file {quote(text, 200)}. {advice if advice.startswith('Did') else ''}".rstrip()
