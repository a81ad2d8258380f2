"""Copies of /proc/diskstats, each below a line with its time, as pt-diskstats and pt-stalk save them."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

import numpy as np

from core.errors import InputError
from core.inputs.reading import Reading
from core.inputs.telemetry import counters
from core.inputs.telemetry.captures import seconds_of
from core.inputs.telemetry.clocks import is_stamp, plain_date
from core.inputs.telemetry.devices import drives_only
from core.inputs.telemetry.iostat import filled_lines
from core.inputs.telemetry.samples import Options, Samples

COMMAND = 'while sleep 15; do date +"TS %s.%N"; cat /proc/diskstats; done'
_ROW = re.compile(r"[0-9]+\s+[0-9]+\s+([^\d\s]\S*)((?:\s+[0-9]{1,20}){11,17})")
_WIDTHS = (11, 15, 17)  # discards came with Linux 4.18, and flushes with 5.5
_OLD_PARTITION = re.compile(r"\d+\s+\d+\s+\S+\d(\s+\d+){4}")  # before Linux 2.6.25
_UNIX_TIME = re.compile(r"(?:TS\s+|(?=[0-9]{10}(?:[.,][0-9]+)?$))([0-9]{1,11}(?:[.,][0-9]+)?)(?:\s.*)?")
_FIELDS = (0, 2, 3, 4, 6, 7)  # requests, sectors and milliseconds: of reads, then of writes
_SECTOR = 512  # whatever the drive's own


def fits(lines: Sequence[str]) -> bool:
    filled = [line.strip()[:500] for line in lines[:40] if line.strip()]
    return any(map(_ROW.fullmatch, filled)) and 2 * sum(
        bool(_ROW.fullmatch(line) or _OLD_PARTITION.fullmatch(line) or _stamp_of(line)) for line in filled
    ) > len(filled)


def read(path: Path, options: Options, reading: Reading, alone: bool) -> dict[str, list[Samples]]:
    """A sample is the change between two copies. There is none across a gap or a reboot."""
    stamps, totals = _parse(path, reading)
    if len(stamps) < 2:
        raise InputError(
            f"{path} has the totals of /proc/diskstats at no two known times, and only their change shows latency. "
            f"Capture with: {COMMAND}"
        )
    times = seconds_of(stamps, options, reading, alone)
    usual, parts = counters.usual_interval(times), [np.zeros((0, 3 + len(_FIELDS)))]
    for place, rows in enumerate(map(np.array, totals.values())):
        seconds = times[rows[:, 1].astype(int)]
        if (unknown := np.isnan(seconds)).any():
            reading.skip("with an unreadable time", int(unknown.sum()), path, int(rows[unknown, 0][0]))
        intervals, steps = np.diff(seconds), counters.increases(rows[:, 2:], wraps=True)
        kept = counters.unbroken(intervals, usual) & ~np.isnan(steps[:, 0])
        reading.sound_lines += int((~unknown).sum() - kept.sum())
        if lost := int((~kept).sum()):
            reading.facts["steps_over_gaps_and_resets"] = reading.facts.get("steps_over_gaps_and_resets", 0) + lost
        parts.append(np.column_stack([np.full(len(steps), place), seconds[1:], intervals, steps])[kept])
    disk, seconds, intervals, *steps_of = np.concatenate(parts).T
    sides = []
    for direction in options.directions:
        requests, sectors, milliseconds = steps_of[:3] if direction == "read" else steps_of[3:]
        figures = counters.figures(intervals, requests, sectors * _SECTOR, milliseconds / 1000)
        sides.append(Samples(list(totals), disk.astype(np.int64), seconds, *figures, direction))
    reading.facts |= {"throughput_unit": f"sectors ({_SECTOR} B)", "latency_unit": "ms"}
    return {"": drives_only([side.only(np.arange(len(disk))) for side in sides], reading, kernel_names=True)}


def is_scrape(lines: Sequence[str]) -> bool:
    return any(line.startswith(("# HELP node_", "node_disk_")) for line in lines)


def refuse_scrape(path: Path, *_: object) -> NoReturn:
    raise InputError(
        f"{path} is a scrape of node_exporter, with totals since boot, and only their change shows latency. "
        "Save their history with: sweeps collect prometheus URL --out FILE.parquet"
    )


def _parse(path: Path, reading: Reading) -> tuple[list[str], dict[str, list[list[float]]]]:
    """The stamps, and each device's rows: line, place of the stamp, and totals."""
    stamps: list[str] = []
    totals: dict[str, list[list[float]]] = {}
    for number, line in filled_lines(path):
        row = _ROW.fullmatch(line[:1000])
        if row and len(cells := row[2].split()) in _WIDTHS:
            own = totals.setdefault(row[1], [])
            if own and own[-1][1] == len(stamps) - 1 and stamps:
                reading.skip("below no time stamp of their own", 1, path, number)
            elif stamps:
                own.append([number, len(stamps) - 1, *(float(cells[field]) for field in _FIELDS)])
        elif stamp := _stamp_of(line):
            stamps.append(stamp)
        elif not _OLD_PARTITION.fullmatch(line[:1000]):
            reading.skip("that do not fit the format", 1, path, number)
    return stamps, {name: rows for name, rows in totals.items() if rows}


def _stamp_of(line: str) -> str:
    if unix := _UNIX_TIME.fullmatch(line):
        return unix[1].replace(",", ".")
    return plain_date(line) if is_stamp(plain_date(line)) else ""
