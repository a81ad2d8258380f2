"""An input's files as one host after another."""

import pickle
import re
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from core.arrays import Array, Floats
from core.errors import InputError, listing
from core.inputs.files import InputFile
from core.inputs.headers import Layout, likeness, require_header
from core.inputs.names import tidy, warn_of_lookalikes
from core.inputs.reading import Reading
from core.inputs.tables import read_table
from core.inputs.telemetry import labels, sysstat, tabular
from core.inputs.telemetry.captures import Capture
from core.inputs.telemetry.samples import Options, Samples
from core.inputs.text import head

_Key = tuple[str, str]  # cluster and host
_Form = Layout | sysstat.Output
_ANY_HOST = ("", "")
_SPOOL_BYTES = 1 << 26


@dataclass(frozen=True)
class Host:
    """One host's samples, in order of time and then of disk. `cluster` is empty if the input names none.

    Attributes:
        disks: the drives' names, with 9 before 10.
        disk: of each sample, as a place in `disks` (int32).
        seconds: its time stamp.
        throughput: in B/s; 0 if the drive was idle, and nan if the value is missing.
        latency: in µs, likewise.
        planted: the drives that were made slow on purpose; none in data as it is read.
    """

    cluster: str
    name: str
    disks: tuple[str, ...]
    disk: Array
    seconds: Floats
    throughput: Floats
    latency: Floats
    planted: tuple[str, ...] = ()


def recognises(path: Path) -> bool:
    return (
        sysstat.output_of(path) is not None
        or any(tabular.find_layout(path, direction) for direction in ("write", "read"))
        or labels.recognises(path)
    )


def resembles(path: Path) -> float:
    return likeness(path, tabular.COLUMNS)


def inspect(source: InputFile) -> Reading:
    if all(labels.recognises(path) for path in source.files):
        return labels.read(source)[1]
    reading = Reading(source.name, "telemetry")
    reads_only = not tabular.find_layout(source.files[0], "write") and tabular.find_layout(source.files[0], "read")
    for _ in _Reader(source, Options("read" if reads_only else "write"), reading).hosts():
        pass
    return reading


def read_hosts(
    source: InputFile, direction: str = "write", time_unit: str = "auto", date_order: str = "auto"
) -> Iterator[Host]:
    """One file or one host is in memory at a time. Tables with a host column wait in a temporary file."""
    return _Reader(source, Options(direction, time_unit, date_order), Reading(source.name, "telemetry")).hosts()


class _Reader:
    """A file that cannot be opened, or is no telemetry, is left out with a warning if others remain."""

    def __init__(self, source: InputFile, options: Options, reading: Reading) -> None:
        self._source, self._options, self._reading = source, options, reading
        self._left_out: dict[Path, InputError] = {}
        self._counts: Counter[str] = Counter()
        self._first, self._last = np.inf, -np.inf

    def hosts(self) -> Iterator[Host]:
        files = self._files_by_host()
        with tempfile.SpooledTemporaryFile(_SPOOL_BYTES) as spool:
            offsets: dict[_Key, list[int]] = defaultdict(list)
            for path, layout in files.pop(_ANY_HOST, []):  # a host's rows may lie in any of these
                for key, samples in self._read(path, layout, _ANY_HOST, alone=False):
                    offsets[key].append(spool.tell())
                    pickle.dump(samples, spool)
            warn_of_lookalikes(("/".join(filter(None, key)) for key in {**files, **offsets}), "hosts", self._reading)
            for key in sorted({*files, *offsets}, key=lambda key: [*map(_natural, key)]):
                own = files.get(key, [])
                parts = [part for file in own for _, part in self._read(*file, key, alone=len(own) == 1)]
                for offset in offsets[key]:
                    spool.seek(offset)
                    parts.append(pickle.load(spool))
                if any(len(part.seconds) for part in parts):
                    yield self._joined(key, parts)
                else:
                    self._reading.warn(f"the host {'/'.join(filter(None, key))} has no samples.")
        self._finish()

    def _files_by_host(self) -> dict[_Key, list[tuple[Path, _Form]]]:
        files: dict[_Key, list[tuple[Path, _Form]]] = defaultdict(list)
        formats = set()
        for path in self._source.files:
            key = tabular.named_by_path(path, self._source.root)
            try:
                if output := sysstat.output_of(path):
                    if not output.host_of:
                        key = _ANY_HOST
                    elif named := output.host_of(head(path)):
                        key = "", tidy(named)
                    files[key].append((path, output))
                    formats.add(output.title)
                elif layout := tabular.find_layout(path, self._options.direction):
                    own_names = layout.places.keys() & {"host", "cluster"}
                    files[_ANY_HOST if own_names else key].append((path, layout))
                    formats.add("telemetry table" if "host" in own_names else "PERSEUS tree")
                elif len(self._source.files) == 1 or not labels.recognises(path):
                    require_header(path, tabular.COLUMNS)  # which says what is missing
            except InputError as error:
                self._left_out[path] = error
        self._reading.format = " and ".join(sorted(formats))
        return dict(files)

    def _read(self, path: Path, layout: _Form, key: _Key, alone: bool) -> list[tuple[_Key, Samples]]:
        if isinstance(layout, sysstat.Output):
            capture = Capture(path, self._reading, self._options.direction)
            layout.parse(capture)
            captures = (
                {("", host): own for host, own in capture.parts.items()} if not layout.host_of else {key: capture}
            )
            return [(host, own.samples(self._options.date_order, alone)) for host, own in captures.items()]
        try:
            table = read_table(path, layout, self._reading)
        except InputError as error:
            self._left_out[path] = error
            return []
        named = _ANY_HOST if "host" in table else tabular.named_by_path(path, self._source.root)
        return list(tabular.by_host(table, self._options, named)) if len(table) else []

    def _joined(self, key: _Key, parts: list[Samples]) -> Host:
        disks = sorted({name for part in parts for name in part.disks}, key=_natural)
        warn_of_lookalikes(disks, "drives", self._reading)
        places = {name: place for place, name in enumerate(disks)}
        disk = np.concatenate([np.array([places[name] for name in part.disks], np.int32)[part.disk] for part in parts])
        seconds = np.concatenate([part.seconds for part in parts])
        order = np.lexsort((disk, seconds))
        repeated = (np.diff(seconds[order]) == 0) & (np.diff(disk[order]) == 0)
        order = order[np.append(True, ~repeated)]
        throughput = np.concatenate([part.throughput for part in parts])[order]
        latency = np.concatenate([part.latency for part in parts])[order]
        missing = np.isnan(throughput) | np.isnan(latency)
        self._reading.records += len(seconds)
        self._counts.update(
            hosts=1,
            drives=len(disks),
            missing_values=int(missing.sum()),
            idle_samples=int((~missing & ((throughput == 0) | (latency == 0))).sum()),
            repeated_samples=int(repeated.sum()),
        )
        self._first, self._last = min(self._first, seconds.min()), max(self._last, seconds.max())
        return Host(*key, tuple(disks), disk[order], seconds[order], throughput, latency)

    def _finish(self) -> None:
        reading = self._reading
        if self._left_out:
            first = next(iter(self._left_out.values()))
            if not reading.records:
                raise InputError(
                    f"{first} Telemetry is a table with time, host, disk, throughput and latency, "
                    "a tree of cluster/host/date.csv, or the output of iostat -x -t or sadf -d."
                )
            names = listing((path.relative_to(self._source.root) for path in self._left_out), 3)
            reading.warn(f"left out {names}. {first}")
        if reading.format.startswith("iostat") and not (reading.records or reading.skipped):
            raise InputError(
                f"{self._source} is too short to judge: it has no report after the first, which is the mean "
                "since boot. Capture with: iostat -x -t 15 720"
            )
        if repeats := self._counts["repeated_samples"]:
            reading.warn(f"{repeats:,} samples repeat the time and drive of another. The first of each is used.")
        if reading.records:
            reading.facts |= {**self._counts, "span_seconds": float(self._last - self._first)}
            reading.facts["direction"] = self._options.direction
        reading.finish()


def _natural(name: str) -> tuple[list[str], str]:
    """A key that sorts disk9 before disk10."""
    return [piece.zfill(20) if piece.isdigit() else piece for piece in re.split(r"(\d+)", name)], name
