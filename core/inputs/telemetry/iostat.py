"""The text of `iostat -x -t`, from any version of sysstat for Linux and in any locale."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from core.arrays import Floats
from core.errors import InputError
from core.inputs.reading import Reading
from core.inputs.tables import Table
from core.inputs.telemetry.samples import Options, Samples, reject_impossible
from core.inputs.text import blocks, head
from core.inputs.times import dates_to_seconds

_BANNER = re.compile(r"Linux \S+ \((?P<host>[^)]*)\)\s*(?P<date>\S*)")
_HEADER = re.compile(r"\s*Device:?\s.*/s", re.IGNORECASE)
_STAMP = re.compile(r"(?P<stamp>.*\d:\d\d:\d\d(?:\s?[APap][Mm])?(?:[-+][\d:]+)?)(?: [A-Z]{1,5})?")
_CPU_FIGURES = re.compile(r"[\d\s.,%]+")
_BYTES = {"sec": 512, "kb": 1024, "mb": 1024**2}  # iostat's kB and MB are binary
_VIRTUAL = re.compile(r"(dm-|md|loop|z?ram|sr|scd|fd|zd|bcache|drbd)\d.*")
_PARTITION = re.compile(r"(.*\d)p\d+|(.*[a-z])\d+")


class _Columns(NamedTuple):
    width: int
    throughput: int
    latency: int
    bytes_each: int


class _Row(NamedTuple):
    line: int
    stamp: str
    disk: str
    throughput: str
    latency: str
    bytes_each: int


def recognises(path: Path) -> bool:
    return any(_HEADER.match(line) for line in head(path)[:300])


def host_of(path: Path) -> str | None:
    return next((found["host"] for line in head(path)[:40] if (found := _BANNER.match(line.strip()))), None)


def read_capture(path: Path, reading: Reading, options: Options, alone: bool) -> Samples:
    """`alone` says that the host has no other capture, so that the date of a single day cannot matter."""
    rows = list(_rows(path, reading, options.direction))
    cells = {name: pa.array([getattr(row, name) for row in rows], pa.string()) for name in _Row._fields[1:5]}
    table = Table(path, reading, pa.table(cells), np.array([row.line for row in rows], dtype=np.int64), None)
    samples = Samples(
        *table.labels("disk"),
        _seconds(table, options.date_order, alone),
        table.numbers("throughput") * np.array([row.bytes_each for row in rows]),
        table.numbers("latency") * 1000,
    )
    reject_impossible(table, samples)
    return _drives_only(samples.only(table.sound()), reading)


def _rows(path: Path, reading: Reading, direction: str) -> Iterator[_Row]:
    """The lines of devices, without each capture's first report, which is the mean since boot."""
    columns: _Columns | None = None
    hosts: set[str] = set()
    date = stamp = next_stamp = ""
    reports = 0
    for number, line in _lines(path):
        cells = line.split()
        if banner := _BANNER.match(line):
            hosts.add(banner["host"])
            date, reports, columns = banner["date"], 0, None
        elif ":" in line and (found := _STAMP.fullmatch(line)):
            next_stamp, columns = re.sub(r"^Time:", date, found["stamp"]), None  # `Time:` is sysstat 7's
        elif _HEADER.match(line):
            if not (stamp or next_stamp) and reports:
                raise InputError(f"{path} has no time stamps. Capture with: iostat -x -t 15")
            columns, reports = _columns(cells, direction, path, reading), reports + 1
            stamp, next_stamp = next_stamp or (stamp and "lost"), ""
        elif line.startswith(("avg-cpu", "#")) or _CPU_FIGURES.fullmatch(line) or reports < 2:
            continue
        elif columns is None or len(cells) != columns.width:
            reading.skip("that do not fit the format", 1, path, number)
        else:
            yield _Row(number, stamp, cells[0], cells[columns.throughput], cells[columns.latency], columns.bytes_each)
    if len(hosts) > 1:
        raise InputError(f"{path} joins the captures of {len(hosts)} hosts. Keep each in a file of its own.")
    if reports == 1:
        reading.warn(f"{path.name} is too short: its only report is the mean since boot.")


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    """The lines that are not blank. Old versions put a long device name above its figures: it is joined."""
    lines = (line.strip() for block in blocks(path) for line in block.decode().split("\n")[:-1])
    name = ""
    for number, line in enumerate(lines, 1):
        if name and not (line and _CPU_FIGURES.fullmatch(line)):
            yield number - 1, name
            name = ""
        if line[:1].isalpha() and len(line.split(maxsplit=1)) == 1:
            name = line
        elif line:
            yield number, f"{name} {line}" if name else line
            name = ""
    if name:
        yield number, name


def _columns(header: list[str], direction: str, path: Path, reading: Reading) -> _Columns:
    names, way = [name.lower() for name in header], direction[0]
    unit = next((unit for unit in _BYTES if f"{way}{unit}/s" in names), None)
    latency = next((name for name in (f"{way}_await", "await") if name in names), None)
    if unit is None or latency is None:
        raise InputError(f"{path} lacks the latency or throughput of {direction}s. Capture with: iostat -x -t 15")
    if latency == "await":
        reading.warn("this iostat has one latency, await, for reads and writes together.")
    throughput = names.index(f"{way}{unit}/s")
    reading.facts |= {"throughput_unit": f"{header[throughput]} ({_BYTES[unit]:,} B/s)", "latency_unit": "ms"}
    return _Columns(len(names), throughput, names.index(latency), _BYTES[unit])


def _seconds(table: Table, date_order: str, alone: bool) -> Floats:
    doubts: list[str] = []
    seconds = dates_to_seconds(table.text("stamp"), date_order, doubts.append)
    table.reject(np.isnan(seconds), "with an unreadable time")
    known = np.flatnonzero(~np.isnan(seconds))
    one_date = len(np.unique(seconds[known] // 86400)) == 1
    for message in doubts:
        (table.reading.warn if alone and one_date else table.reading.doubt)(message)
    if one_date:  # perhaps the banner's, which stands still at midnight
        seconds[known[1:]] += 86400 * np.cumsum(np.diff(seconds[known]) < -43200)
    return seconds


def _drives_only(samples: Samples, reading: Reading) -> Samples:
    """Volumes and partitions repeat their drives' requests, and are no peers of theirs."""

    def is_drive(name: str) -> bool:
        part = _PARTITION.fullmatch(name)
        return not _VIRTUAL.fullmatch(name) and not (part and (part[1] or part[2]) in samples.disks)

    drives = np.array([is_drive(name) for name in samples.disks], dtype=bool)
    if {"nv", "sd"} <= {name[:2] for name in samples.disks}:
        reading.warn("NVMe and other drives are judged as peers. A slower kind of drive will seem fail-slow.")
    if drives.all() or not drives.any():
        return samples
    others = int((~drives[samples.disk]).sum())
    reading.sound_lines += others
    reading.facts["lines_of_volumes_and_partitions"] = reading.sound_lines
    return samples.only(drives[samples.disk])
