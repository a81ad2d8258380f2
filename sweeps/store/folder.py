"""A result folder as its one writer sees it: locked, mended after a crash, and filled a few seconds at a time."""

import errno
import os
import shutil
import time
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from filelock import FileLock, Timeout

from core.errors import InputError
from sweeps.console.interrupts import uninterrupted
from sweeps.schema.ids import Hashes, from_text, locate
from sweeps.store.manifest import LATEST, Manifest
from sweeps.store.previous import move_aside, move_was_cut_short
from sweeps.store.table import WORK, StoredTable, publish

FLUSH_SECONDS = 2.0
_FLUSH_BYTES = 128 << 20


def settled_ids(root: Path) -> tuple[Hashes, int, int]:
    """The trials that need not run again; how many are `ok`; and how many ended in `error`."""
    ids, ok, errors = [np.zeros(0, np.uint64)], 0, 0
    for piece in StoredTable(root, "trials").read(["trial_id", "status"]):
        failed = pc.equal(piece["status"], "error").to_numpy(zero_copy_only=False)
        ids.append(from_text(piece["trial_id"])[~failed])
        ok += pc.sum(pc.equal(piece["status"], "ok")).as_py() or 0
        errors += int(failed.sum())
    return np.concatenate(ids), ok, errors


def refusal(root: Path, conflict: str) -> InputError:
    return InputError(
        f"{root} {conflict}. Choose another folder with run.out=, or move the old results aside with run.fresh=true."
    )


@contextmanager
def writing(root: Path, manifest: Manifest, fresh: bool, ours: Collection[str] = ()) -> Iterator["Writer"]:
    """The lock is the system's, so it ends with its process."""
    try:
        root.mkdir(parents=True, exist_ok=True)
        lock = FileLock(root / ".lock").acquire(timeout=0)
    except Timeout:
        raise InputError(f"another sweep is writing to {root}. Wait for it, or choose another run.out.") from None
    except OSError as error:
        raise InputError(f"cannot write to {root}: {error.strerror}. Choose another run.out.") from None
    with lock:
        with _disk_errors(root):
            writer = Writer(root, manifest, fresh, ours)
        yield writer


class Writer:
    """Results that a change to `ours`, the shipped model and presets, has `outdated` are moved aside."""

    def __init__(self, root: Path, manifest: Manifest, fresh: bool, ours: Collection[str] = ()) -> None:
        self._named, self.root, self.manifest = root, root.absolute(), manifest  # a trial may change the current folder
        self.moved_to: Path | None = move_aside(root, []) if move_was_cut_short(root) else None
        old = Manifest.read(root)
        self.outdated = old.outdated(manifest, ours) if old and not fresh else None
        names = ["trials", *dict.fromkeys([*(old.tables if old else ()), *manifest.tables])]
        self._tables = {name: StoredTable(root, name) for name in names}
        for name in set(names) - ({"trials", *old.tables} if old else set()):
            if (root / name).exists() and not fresh:
                raise refusal(root, f"has a {name} that no sweep wrote")
        for table in self._tables.values():
            table.finish_swap()
        shutil.rmtree(root / WORK, ignore_errors=True)
        self.settled, ok, self._errors = (np.zeros(0, np.uint64), 0, 0) if fresh else settled_ids(root)
        conflict = old.conflict(manifest) if old else None
        if conflict and ok and not self.outdated:
            raise refusal(root, conflict)
        if fresh or conflict:  # with no result that is ok, there is nothing to mix
            with uninterrupted():
                self.moved_to = move_aside(root, names) or self.moved_to
            self._tables = {name: StoredTable(root, name) for name in ("trials", *manifest.tables)}
            self.settled, self._errors, old = self.settled[:0], 0, None
        if old:
            manifest.inputs, manifest.launches = old.inputs | manifest.inputs, old.launches
        self._pending: dict[str, list[pa.Table]] = {name: [] for name in self._tables}
        self._pending_bytes, self._flushed = 0, time.monotonic()
        self._latest: Hashes | None = None

    def begin(
        self, launch: dict[str, Any], ids: Hashes, schema: pa.Schema, fills: dict[str, Any], retry: bool = True
    ) -> None:
        """Record a launch, and drop the rows in error that it will `retry`."""
        with _disk_errors(self._named), uninterrupted():
            self.manifest.launches.append(launch)
            self.manifest.write(self.root)
            self._write_latest(ids)
            trials = self._tables["trials"]
            trials.admit(schema, fills)
            if self._errors and retry:

                def stays(piece: pa.Table) -> Any:
                    keep = pc.not_equal(piece["status"], "error").to_numpy(zero_copy_only=False).copy()
                    keep[~keep] = ~np.isin(from_text(piece["trial_id"])[~keep], ids)
                    return keep

                trials.drop_unless(stays)
            for name in self.manifest.tables:
                self._drop_orphans(self._tables[name])

    def extend(self, ids: Hashes, inputs: Mapping[str, str]) -> None:
        """The launch has come to have these trials, and these input files."""
        self._latest = ids
        if conflict := self.manifest.conflict(replace(self.manifest, inputs=dict(inputs))):
            raise refusal(self._named, conflict)
        if inputs.keys() - self.manifest.inputs.keys():
            self.manifest.inputs |= inputs
            with _disk_errors(self._named), uninterrupted():
                self.manifest.write(self.root)

    def add(self, trials: pa.Table, details: Mapping[str, pa.Table]) -> None:
        for name, table in {**details, "trials": trials}.items():
            if len(table):
                self._pending[name].append(table)
                self._pending_bytes += table.nbytes

    def flush_if_due(self) -> None:
        if time.monotonic() - self._flushed > FLUSH_SECONDS or self._pending_bytes > _FLUSH_BYTES:
            self.flush()

    def flush(self) -> None:
        """Detail rows go first: a trial's row says that all of it is there."""
        with _disk_errors(self._named), uninterrupted():
            pending, self._pending = self._pending, {name: [] for name in self._tables}
            self._pending_bytes, self._flushed = 0, time.monotonic()
            if self._latest is not None:
                self._write_latest(self._latest)
            for name in reversed(self._tables):
                if pending[name]:
                    self._tables[name].append(pending[name])

    def finish(self, merge: bool) -> None:
        self.flush()
        with _disk_errors(self._named), uninterrupted():
            self.manifest.write(self.root)
        with suppress(OSError):  # without room to merge, the small files are as good
            for table in self._tables.values() if merge else ():
                table.merge()
            (self.root / WORK).rmdir()

    def _write_latest(self, ids: Hashes) -> None:
        publish(self.root / LATEST, self.root / WORK, lambda draft: np.save(draft, ids))
        self._latest = None

    def _drop_orphans(self, table: StoredTable) -> None:
        """Detail rows whose trial's row was never written."""
        owners = [pa.chunked_array([piece["trial_id"].unique()]) for piece in table.read(["trial_id"])]
        ids = np.concatenate([np.zeros(0, np.uint64), *map(from_text, owners)])
        if len(orphans := ids[locate(ids, self.settled) < 0]):
            table.drop_unless(lambda piece: ~np.isin(from_text(piece["trial_id"]), orphans))


@contextmanager
def _disk_errors(root: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else str(error)
        cure = "Make room" if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG) else "Mend that"
        raise InputError(
            f"cannot write to {root}: {reason}. What was saved is intact. {cure}, and run the same command to resume."
        ) from None
