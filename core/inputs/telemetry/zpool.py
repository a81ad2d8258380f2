"""The reports of `zpool iostat -vl`. Latency is `disk_wait`, which leaves out the time in ZFS's own queues."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.errors import InputError
from core.inputs.reading import Reading
from core.inputs.telemetry import counters
from core.inputs.telemetry.captures import seconds_of
from core.inputs.telemetry.clocks import is_stamp, plain_date
from core.inputs.telemetry.samples import Options, Samples
from core.inputs.text import blocks

COMMAND = "zpool iostat -vlp -T u 15 720"
_CLASSES = ("logs", "cache", "special", "dedup", "spares")
_GROUP = re.compile(r"(mirror|raidz\d?|draid\d?(:\w+)*|spare|replacing|indirect)(-\d+)*")
_FIGURE = re.compile(r"([0-9]{1,20}(?:[.,][0-9]+)?)(\D{0,2})")
_BYTES = {"": 1.0, "B": 1.0} | {letter: 1024.0**power for power, letter in enumerate("KMGTPE", 1)}
_MICROSECONDS = {"": 1e-3, "ns": 1e-3, "us": 1.0, "ms": 1e3, "s": 1e6}  # -p prints bare nanoseconds


class _Row(NamedTuple):
    """`figures` are the bytes a second of reads and of writes, then their latencies."""

    line: int
    report: int
    indent: int
    name: str
    figures: list[float] | None


def fits(lines: Sequence[str]) -> bool:
    return any(_is_header(line.split()) for line in lines[:40])


def read(path: Path, options: Options, reading: Reading, alone: bool) -> dict[str, list[Samples]]:
    """The drives by pool. Its logs, caches and special devices do other work, and are groups of their own."""
    stamps: list[str] = []
    rows = list(_rows(path, reading, stamps))
    seconds = _seconds(stamps, options, reading, alone)
    # The first report of each capture is the mean since the pool was imported.
    firsts = ~counters.unbroken(np.diff(seconds, prepend=np.nan), counters.usual_interval(seconds))
    groups: dict[str, list[tuple[_Row, list[float]]]] = defaultdict(list)
    drives = list(_drives(rows))
    if not drives:
        raise InputError(f"{path} lists pools and no drives. Capture with: {COMMAND}")
    for group, row in drives:
        if row.figures is None or np.isnan(seconds[row.report]):
            why = "that do not fit the format" if row.figures is None else "with an unreadable time"
            reading.skip(why, 1, path, row.line)
        elif not firsts[row.report]:
            groups[group].append((row, row.figures))
    reading.facts |= {"throughput_unit": "B/s", "latency_unit": "disk_wait's own"}
    return {group: _samples(own, seconds, options) for group, own in groups.items()}


def _is_header(cells: list[str]) -> bool:
    return cells[:3] == ["capacity", "operations", "bandwidth"]


def _rows(path: Path, reading: Reading, stamps: list[str]) -> Iterator[_Row]:
    """Adds each report's stamp, or an empty one, to `stamps`. With `-n` only the first report has a header."""
    lines = (line.expandtabs() for block in blocks(path) for line in block.decode().split("\n")[:-1])
    stamp, first_pool, places, width, opens = "", "", [0], 0, False
    for number, line in enumerate(lines, 1):
        cells, indent = line.split(), len(line) - len(line.lstrip())
        if _is_header(cells):
            if "disk_wait" not in cells:
                raise InputError(f"{path} has no latencies, which zpool iostat prints with -l. Capture with: {COMMAND}")
            wait = 1 + 2 * cells.index("disk_wait")
            places, opens = [5, 6, wait, wait + 1], True
        elif cells[1:3] in (["alloc", "free"], ["used", "avail"]):
            width = len(cells)
        elif re.fullmatch(r"[0-9]{9,11}", line.strip()) or is_stamp(plain_date(line.strip())):
            stamp, opens = plain_date(line.strip()), True
        elif not line.strip("- ") or not width:
            continue
        elif indent or len(cells) >= width or cells[0] in _CLASSES:
            if opens or (not indent and cells[0] == first_pool):
                stamps.append(stamp)
                stamp, first_pool, opens = "", cells[0], False
            whole = len(cells) >= max(width, places[-1] + 1)
            yield _Row(number, len(stamps) - 1, indent, cells[0], _figures(cells, places) if whole else None)
        else:
            reading.skip("that do not fit the format", 1, path, number)


def _figures(cells: list[str], places: list[int]) -> list[float] | None:
    figures = []
    for place, units in zip(places, (_BYTES, _BYTES, _MICROSECONDS, _MICROSECONDS), strict=True):
        found = _FIGURE.fullmatch("0" if cells[place] == "-" else cells[place])
        if not found or found[2] not in units:
            return None
        figures.append(float(found[1].replace(",", ".")) * units[found[2]])
    return figures


def _drives(rows: list[_Row]) -> Iterator[tuple[str, _Row]]:
    """The leaves of each pool's tree, with the name of their group."""
    pool = group = ""
    margin = min((row.indent for row in rows), default=0)
    for row, below in zip(rows, [*rows[1:], None], strict=False):
        if row.indent == margin:
            pool = pool if row.name in _CLASSES else row.name
            group = f"{pool} {row.name}" if row.name in _CLASSES else pool
        elif not (_GROUP.fullmatch(row.name) or (below and below.indent > row.indent)):
            yield group, row


def _seconds(stamps: list[str], options: Options, reading: Reading, alone: bool) -> Floats:
    if any(stamps):
        seconds = np.full(len(stamps), np.nan)
        seconds[[bool(stamp) for stamp in stamps]] = seconds_of([*filter(None, stamps)], options, reading, alone)
        return seconds
    if options.report_interval is None and len(stamps) > 1:
        reading.warn(
            "the reports have no time stamps, and are taken to be 1 s apart. Set report_interval, or capture with: "
            + COMMAND
        )
    return np.arange(len(stamps), dtype=float) * (options.report_interval or 1)


def _samples(rows: list[tuple[_Row, list[float]]], seconds: Floats, options: Options) -> list[Samples]:
    names, disk = np.unique([row.name for row, _ in rows], return_inverse=True)
    times, figures = seconds[[row.report for row, _ in rows]], np.array([figures for _, figures in rows]).T
    return [
        Samples(names.tolist(), disk, times, figures[place], figures[place + 2], direction)
        for direction in options.directions
        for place in [("read", "write").index(direction)]
    ]
