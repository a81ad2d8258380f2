"""An input's files as one host after another."""

import pickle
import re
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.arrays import Array, Floats
from core.errors import InputError, listing
from core.inputs.files import InputFile
from core.inputs.headers import Layout, likeness, require_header
from core.inputs.names import tidy, warn_of_lookalikes
from core.inputs.reading import Reading
from core.inputs.tables import read_table
from core.inputs.telemetry import diskstats, labels, sysstat, tabular, zpool
from core.inputs.telemetry.captures import Capture
from core.inputs.telemetry.samples import Key, Options, Samples
from core.inputs.text import head


class _Series(NamedTuple):
    """A text of repeated reports that does not name its host. `read` gives the samples of each group of peers."""

    title: str
    fits: Callable[[Sequence[str]], bool]
    read: Callable[[Path, Options, Reading, bool], dict[str, list[Samples]]]


_SERIES = (
    _Series("diskstats", diskstats.fits, diskstats.read),
    _Series("zpool iostat", zpool.fits, zpool.read),
    _Series("node_exporter", diskstats.is_scrape, diskstats.refuse_scrape),
)
_Form = Layout | sysstat.Output | _Series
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
        direction: write or read, or empty where the input does not tell them apart.
        reads: the same drives' reads, if these are their writes and both were asked for.
    """

    cluster: str
    name: str
    disks: tuple[str, ...]
    disk: Array
    seconds: Floats
    throughput: Floats
    latency: Floats
    planted: tuple[str, ...] = ()
    direction: str = ""
    reads: "Host | None" = None

    @property
    def sides(self) -> "tuple[Host, ...]":
        """A host for each direction."""
        return (self,) if self.reads is None else (self, self.reads)


def recognises(path: Path) -> bool:
    return (
        sysstat.output_of(path) is not None
        or _series_of(path) is not None
        or tabular.find_layout(path, Options("both").directions) is not None
        or labels.recognises(path)
    )


def resembles(path: Path) -> float:
    return likeness(path, tabular.COLUMNS)


def inspect(source: InputFile) -> Reading:
    if all(labels.recognises(path) for path in source.files):
        return labels.read(source)[1]
    reading = Reading(source.name, "telemetry")
    for _ in _Reader(source, Options("both"), reading).hosts():
        pass
    return reading


def read_hosts(
    source: InputFile,
    direction: str = "write",
    time_unit: str = "auto",
    date_order: str = "auto",
    report_interval: float | None = None,
) -> Iterator[Host]:
    """One file or one host is in memory at a time. Tables with a host column wait in a temporary file."""
    options = Options(direction, time_unit, date_order, report_interval)
    return _Reader(source, options, Reading(source.name, "telemetry")).hosts()


def _series_of(path: Path) -> _Series | None:
    lines = head(path)
    return next((series for series in _SERIES if series.fits(lines)), None)


class _Reader:
    """A file that cannot be opened, or is no telemetry, is left out with a warning if others remain."""

    def __init__(self, source: InputFile, options: Options, reading: Reading) -> None:
        self._source, self._options, self._reading = source, options, reading
        self._left_out: dict[Path, InputError] = {}
        self._counts: Counter[str] = Counter()
        self._first, self._last = np.inf, -np.inf
        self._directions: set[str] = set()

    def hosts(self) -> Iterator[Host]:
        files = self._files_by_host()
        with tempfile.SpooledTemporaryFile(_SPOOL_BYTES) as spool:
            offsets: dict[Key, list[int]] = defaultdict(list)
            for path, layout in files.pop(_ANY_HOST, []):  # a host's rows may lie in any of these
                for key, samples in self._read(path, layout, _ANY_HOST, alone=False):
                    offsets[key].append(spool.tell())
                    pickle.dump(samples, spool)
            warn_of_lookalikes(("/".join(filter(None, key)) for key in {**files, **offsets}), "hosts", self._reading)
            for key in sorted({*files, *offsets}, key=lambda key: [*map(_natural, key)]):
                own = files.get(key, [])
                groups: dict[Key, list[Samples]] = defaultdict(list)
                for file in own:
                    for group, sides in self._read(*file, key, alone=len(own) == 1):
                        groups[group if isinstance(file[1], _Series) else key] += sides
                for offset in offsets[key]:
                    spool.seek(offset)
                    groups[key] += pickle.load(spool)
                filled = {group: [part for part in parts if len(part.seconds)] for group, parts in groups.items()}
                yield from (self._joined(group, parts) for group, parts in filled.items() if parts)
                if not any(filled.values()):
                    self._reading.warn(f"the host {'/'.join(filter(None, key))} has no samples.")
        self._finish()

    def _files_by_host(self) -> dict[Key, list[tuple[Path, _Form]]]:
        files: dict[Key, list[tuple[Path, _Form]]] = defaultdict(list)
        formats = set()
        for path in self._source.files:
            key = tabular.named_by_path(path, self._source.root)
            try:
                if series := _series_of(path):
                    files[key].append((path, series))
                    formats.add(series.title)
                elif output := sysstat.output_of(path):
                    if not output.host_of:
                        key = _ANY_HOST
                    elif named := output.host_of(head(path)):
                        key = "", tidy(named)
                    files[key].append((path, output))
                    formats.add(output.title)
                elif layout := tabular.find_layout(path, self._options.directions):
                    own_names = layout.places.keys() & {"host", "cluster"}
                    files[_ANY_HOST if own_names else key].append((path, layout))
                    formats.add("telemetry table" if "host" in own_names else "PERSEUS tree")
                elif len(self._source.files) == 1 or not labels.recognises(path):
                    require_header(path, tabular.COLUMNS)  # which says what is missing
            except InputError as error:
                self._left_out[path] = error
        self._reading.format = " and ".join(sorted(formats))
        return dict(files)

    def _read(self, path: Path, layout: _Form, key: Key, alone: bool) -> list[tuple[Key, list[Samples]]]:
        if isinstance(layout, sysstat.Output):
            capture = Capture(path, self._reading, self._options)
            layout.parse(capture)
            captures = (
                {("", host): own for host, own in capture.parts.items()} if not layout.host_of else {key: capture}
            )
            return [(host, own.samples(alone)) for host, own in captures.items()]
        try:
            if isinstance(layout, _Series):
                groups = layout.read(path, self._options, self._reading, alone).items()
                return [(("/".join(filter(None, (key[0], name))), key[1]), sides) for name, sides in groups]
            table = read_table(path, layout, self._reading)
        except InputError as error:
            self._left_out[path] = error
            return []
        named = _ANY_HOST if "host" in table else tabular.named_by_path(path, self._source.root)
        return list(tabular.by_host(table, self._options, named)) if len(table) else []

    def _joined(self, key: Key, parts: list[Samples]) -> Host:
        """Samples that do not tell the directions apart go with the first that is asked for."""
        disks = sorted({name for part in parts for name in part.disks}, key=_natural)
        warn_of_lookalikes(disks, "drives", self._reading)
        ways = self._options.directions
        by_way = [[part for part in parts if (part.direction or ways[0]) == way] for way in ways]
        host, *reads = (self._side(key, disks, own, own is next(filter(None, by_way))) for own in by_way if own)
        return replace(host, reads=reads[0]) if reads else host

    def _side(self, key: Key, disks: list[str], parts: list[Samples], counts: bool) -> Host:
        """`counts` is for the first direction, as a line with both is one record."""
        places = {name: place for place, name in enumerate(disks)}
        disk = np.concatenate([np.array([places[name] for name in part.disks], np.int32)[part.disk] for part in parts])
        seconds = np.concatenate([part.seconds for part in parts])
        order = np.lexsort((disk, seconds))
        repeated = (np.diff(seconds[order]) == 0) & (np.diff(disk[order]) == 0)
        order = order[np.append(True, ~repeated)]
        throughput = np.concatenate([part.throughput for part in parts])[order]
        latency = np.concatenate([part.latency for part in parts])[order]
        missing = np.isnan(throughput) | np.isnan(latency)
        idle = int((~missing & ((throughput == 0) | (latency == 0))).sum())
        if counts:
            self._reading.records += len(seconds)
            self._counts.update(hosts=1, drives=len(disks), missing_values=int(missing.sum()), idle_samples=idle)
            self._counts.update(repeated_samples=int(repeated.sum()))
        else:
            self._counts.update(missing_read_values=int(missing.sum()), idle_read_samples=idle)
        self._first, self._last = min(self._first, seconds.min()), max(self._last, seconds.max())
        direction = max(part.direction for part in parts)
        self._directions.add(direction)
        return Host(*key, tuple(disks), disk[order], seconds[order], throughput, latency, direction=direction)

    def _finish(self) -> None:
        reading = self._reading
        if self._left_out:
            first = next(iter(self._left_out.values()))
            if not reading.records and reading.format in {series.title for series in _SERIES}:
                raise first
            if not reading.records:
                raise InputError(
                    f"{first} Telemetry is a table with time, host, disk, throughput and latency, "
                    "a tree of cluster/host/date.csv, or the output of iostat -x -t, sadf -d or zpool iostat -vl, "
                    "or a series of /proc/diskstats."
                )
            names = listing((path.relative_to(self._source.root) for path in self._left_out), 3)
            reading.warn(f"left out {names}. {first}")
        if "iostat" in reading.format and not (reading.records or reading.skipped):
            raise InputError(
                f"{self._source} is too short to judge: it has no report after the first, which is the mean "
                f"since boot. Capture with: {zpool.COMMAND if 'zpool' in reading.format else 'iostat -x -t 15 720'}"
            )
        if repeats := self._counts["repeated_samples"]:
            reading.warn(f"{repeats:,} samples repeat the time and drive of another. The first of each is used.")
        if reading.records:
            reading.facts |= {**self._counts, "span_seconds": float(self._last - self._first)}
            named = [way for way in self._options.directions if way in self._directions]
            reading.facts["direction"] = " and ".join(named) or "not told apart"
        reading.finish()


def _natural(name: str) -> tuple[list[str], str]:
    """A key that sorts disk9 before disk10."""
    return [piece.zfill(20) if piece.isdigit() else piece for piece in re.split(r"(\d+)", name)], name
