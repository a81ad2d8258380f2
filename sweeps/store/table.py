"""One table of a result folder: a directory of Parquet files that share a schema and can be read at any moment."""

import contextlib
import ctypes
import os
import re
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from core.arrays import Flags
from core.errors import InputError
from sweeps.schema.columns import conform, widen

WORK = ".work"
_OURS = re.compile(r"part-[0-9a-f]{16}\.parquet")
_MANY_FILES = 8
_LARGE_ROWS = 500_000
_MERGED_ROWS, _MERGED_BYTES = 4_000_000, 1 << 30
_GROUP_ROWS, _GROUP_BYTES = 250_000, 64 << 20

Keep = Callable[[pa.Table], Flags]


def publish(path: Path, work: Path, write: Callable[[Path], object]) -> None:
    """Let a file appear whole or not at all, also if the power fails."""
    work.mkdir(exist_ok=True)
    draft = work / f"draft-{path.name}"
    try:
        write(draft)
        _sync(draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


class StoredTable:
    def __init__(self, root: Path, name: str) -> None:
        root = root.absolute()  # Arrow would take `pool-06:30` for an address
        self.path, self._work = root / name, root / WORK
        self._ready = self._work / f"{name}.ready"
        self._schema: pa.Schema | None = None

    def files(self) -> list[Path]:
        """In the order of their making. Between the two steps of a swap they are in the folder that is ready."""
        folder = self.path if self.path.is_dir() else self._ready
        return sorted(file for file in folder.glob("part-*") if _OURS.fullmatch(file.name))

    @property
    def schema(self) -> pa.Schema | None:
        if self._schema is None and (files := self.files()):
            self._schema = _open(files[0]).schema_arrow.remove_metadata()
        return self._schema

    def read(self, columns: list[str], files: list[Path] | None = None) -> Iterator[pa.Table]:
        """In pieces of a bounded size."""
        for file in self.files() if files is None else files:
            opened = _open(file)
            for group in range(opened.num_row_groups):
                yield opened.read_row_group(group, columns)

    def finish_swap(self) -> None:
        """After a crash. If the table is in place, the other folder is a copy, whether older or newer."""
        if self._ready.is_dir() and not self.path.is_dir():
            self._ready.rename(self.path)

    def admit(self, schema: pa.Schema, fills: dict[str, Any] | None = None) -> None:
        """Make room for rows of `schema`. If that takes new columns or wider types, all files get them."""
        old = self.schema
        new = widen(old, schema) if old is not None else schema
        if old is None:
            self.path.mkdir(exist_ok=True)
            self._add(new.empty_table())
        elif not new.equals(old):
            self._rebuild(new, fills=fills)
        self._schema = new

    def append(self, parts: list[pa.Table]) -> None:
        for schema in {part.schema.to_string(truncate_metadata=True): part.schema for part in parts}.values():
            self.admit(schema)
        self._add(pa.concat_tables([conform(part, self.schema) for part in parts]))

    def drop_unless(self, keep: Keep) -> None:
        self._rebuild(self.schema, keep)

    def merge(self) -> None:
        """Make a few large files of many small ones."""
        sizes = {file: _open(file).metadata.num_rows for file in self.files()}
        if sum(rows < _LARGE_ROWS for rows in sizes.values()) > _MANY_FILES:
            self._rebuild(self.schema, spare_large=True)
        elif any(sizes.values()):
            for file in [file for file, rows in sizes.items() if not rows]:  # it only stood for the schema
                file.unlink()

    def _add(self, table: pa.Table) -> None:
        publish(
            self.path / _new_name(),
            self._work,
            lambda draft: pq.write_table(table, draft, **_options(table.schema)),
        )

    def _rebuild(
        self,
        schema: pa.Schema,
        keep: Keep | None = None,
        fills: dict[str, Any] | None = None,
        spare_large: bool = False,
    ) -> None:
        """Build the table anew beside the old one, and swap it in."""
        building = self._work / f"{self.path.name}.building"
        building.mkdir(parents=True)
        try:
            files = self.files()
            spared = {file for file in files if spare_large and _open(file).metadata.num_rows >= _LARGE_ROWS}
            for entry in set(self.path.iterdir()) - set(files) | spared:  # the user's own files stay
                _link(entry, building / entry.name)
            pieces = (
                pa.Table.from_batches([batch])
                for file in files
                if file not in spared
                for batch in _open(file).iter_batches(_GROUP_ROWS)
            )
            kept = (piece.filter(keep(piece)) if keep else piece for piece in pieces)
            _write_merged((conform(piece, schema, fills) for piece in kept), schema, building)
            building.rename(self._ready)
        except BaseException:
            shutil.rmtree(building, ignore_errors=True)
            raise
        if not _exchange(self._ready, self.path):
            self.path.rename(building)
            self._ready.rename(self.path)
        shutil.rmtree(self._ready if self._ready.exists() else building)


def _open(file: Path) -> pq.ParquetFile:
    try:
        return pq.ParquetFile(file)
    except pa.ArrowInvalid:
        raise InputError(
            f"{file} is damaged. Move it out of the folder, and the sweep runs its trials again."
        ) from None


def _options(schema: pa.Schema) -> dict[str, Any]:
    """A dictionary helps with every column but the ids of trials and their durations, and costs time there."""
    unique = ("trial_id", "seconds") if "status" in schema.names else ()
    return {"use_dictionary": [name for name in schema.names if name not in unique]}


def _new_name() -> str:
    return f"part-{time.time_ns():016x}.parquet"


def _write_merged(pieces: Iterator[pa.Table], schema: pa.Schema, folder: Path) -> None:
    piece = next(pieces, schema.empty_table())
    while piece is not None:
        path, rows, size = folder / _new_name(), 0, 0
        with pq.ParquetWriter(path, schema, **_options(schema)) as writer:
            while piece is not None and rows < _MERGED_ROWS and size < _MERGED_BYTES:
                group, group_rows, group_size = [], 0, 0
                while piece is not None and group_rows < _GROUP_ROWS and group_size < _GROUP_BYTES:
                    group.append(piece)
                    group_rows, group_size = group_rows + len(piece), group_size + piece.nbytes
                    piece = next(pieces, None)
                writer.write_table(pa.concat_tables(group))
                rows, size = rows + group_rows, size + group_size
        _sync(path)


def _sync(path: Path) -> None:
    """On macOS `fsync` leaves the data in the drive's cache. Not every file system there has the full one."""
    with path.open("rb+") as handle:
        if sys.platform == "darwin":
            import fcntl

            with contextlib.suppress(OSError):
                fcntl.fcntl(handle.fileno(), fcntl.F_FULLFSYNC)
                return
        os.fsync(handle.fileno())


def _link(source: Path, target: Path) -> None:
    if source.is_dir() and not source.is_symlink():
        shutil.copytree(source, target, symlinks=True)
        return
    try:
        os.link(source, target, follow_symlinks=False)
    except OSError:
        shutil.copy2(source, target, follow_symlinks=False)


def _exchange(one: Path, other: Path) -> bool:
    """Swap two folders in one step, where the system can (Linux's renameat2)."""
    here, exchange = -100, 2
    swap = getattr(ctypes.CDLL(None), "renameat2", None)
    return swap is not None and swap(here, os.fsencode(one), here, os.fsencode(other), exchange) == 0
