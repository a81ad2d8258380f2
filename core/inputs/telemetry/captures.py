"""What all of sysstat's outputs come to: reports, each with a time stamp and a row for each device."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from core.arrays import Floats
from core.errors import InputError
from core.inputs.names import tidy
from core.inputs.reading import Reading
from core.inputs.tables import Table
from core.inputs.telemetry import clocks
from core.inputs.telemetry.devices import drives_only
from core.inputs.telemetry.samples import Options, Samples, reject_impossible

_BYTES = {"sec": 512, "kb": 1024, "mb": 1024**2}  # sysstat's kB and MB are binary
_OTHER_NAMES = {"rd_sec": "rsec", "wr_sec": "wsec"}


class Side(NamedTuple):
    """Where a row has the throughput and latency of one direction."""

    throughput: int
    latency: int
    bytes_each: int


class Figures(NamedTuple):
    """A side for each direction that is asked for."""

    sides: list[Side]

    @property
    def latency(self) -> int:
        return self.sides[0].latency


@dataclass
class Capture:
    """A parser calls `report` and `row` as it goes, and `samples` at the end."""

    path: Path
    reading: Reading
    options: Options
    hosts: set[str] = field(default_factory=set)
    stamps: list[str] = field(default_factory=list)
    parts: dict[str, "Capture"] = field(default_factory=dict)  # by host, where each row names its own
    _rows: list[tuple[int, int, str, Sequence[str], Figures]] = field(default_factory=list)

    def figures(self, header: Sequence[str]) -> Figures | None:
        """None if the header lacks a throughput or a latency. Of both directions, the first header may lack one."""
        stems = [name.lower().removesuffix("/s") for name in header]
        names = [_OTHER_NAMES.get(stem, stem) for stem in stems]
        found = {way: side for way in self.options.directions if (side := _side_of(names, way[0]))}
        if len(found) == 1 and not (self._rows or self.parts):
            self.options = self.options._replace(direction=next(iter(found)))
        if len(sides := list(found.values())) < len(self.options.directions):
            return None
        if any(names[side.latency] == "await" for side in sides):
            self.reading.warn("this capture has one latency, await, for reads and writes together.")
        unit = f"{header[sides[0].throughput]} ({sides[0].bytes_each:,} B/s)"
        self.reading.facts |= {"throughput_unit": unit, "latency_unit": "ms"}
        return Figures(sides)

    def lacks_figures(self) -> InputError:
        ways = " and ".join(f"{direction}s" for direction in self.options.directions)
        return InputError(f"{self.path} lacks the latency or throughput of {ways}. Capture with: iostat -x -t 15")

    def of_host(self, name: str) -> "Capture":
        if (name := tidy(name)) not in self.parts:
            self.parts[name] = Capture(self.path, self.reading, self.options)
        return self.parts[name]

    def report(self, stamp: str) -> None:
        self.stamps.append(stamp)

    def row(self, line: int, disk: str, cells: Sequence[str], figures: Figures) -> None:
        wanted = [cells[place] for side in figures.sides for place in side[:2]]
        self._rows.append((line, len(self.stamps) - 1, disk, wanted, figures))

    def broken(self, line: int) -> None:
        self.reading.skip("that do not fit the format", 1, self.path, line)

    def samples(self, alone: bool) -> list[Samples]:
        """`alone` says that the host has no other capture, so that the date of a single day cannot matter."""
        if len(self.hosts) > 1:
            raise InputError(
                f"{self.path} joins the captures of {len(self.hosts)} hosts. Keep each in a file of its own."
            )
        if self._rows and not any(self.stamps):
            raise InputError(f"{self.path} has no time stamps. Capture with: iostat -x -t 15")
        lines, reports, disks, cells, figures = zip(*self._rows, strict=True) if self._rows else [()] * 5
        columns, scales = {"disk": pa.array(disks, pa.string())}, []
        prefixes = [f"{way}_" for way in self.options.directions] if self.options.direction == "both" else [""]
        for place, prefix in enumerate(prefixes):
            rate, latency = (pa.array([row[2 * place + next_] for row in cells], pa.string()) for next_ in (0, 1))
            # `iostat -h` writes 1.5M, whatever the header says.
            power = pc.index_in(pc.utf8_slice_codeunits(rate, -1), pa.array(list("BkMGT"))).fill_null(-1).to_numpy()
            scales.append(np.where(power < 0, [own.sides[place].bytes_each for own in figures], 1024.0**power))
            columns |= {f"{prefix}throughput": pc.utf8_rtrim(rate, "BkMGT"), f"{prefix}latency": latency}
        table = Table(self.path, self.reading, pa.table(columns), np.array(lines, np.int64), None)
        seconds = seconds_of(self.stamps, self.options, self.reading, alone)[np.array(reports, np.int64)]
        table.reject(np.isnan(seconds), "with an unreadable time")
        names, disk = table.labels("disk")
        sides = []
        for prefix, scale, direction in zip(prefixes, scales, self.options.directions, strict=True):
            rate, latency = (np.minimum(table.numbers(prefix + name), 1e40) for name in ("throughput", "latency"))
            sides.append(Samples(names, disk, seconds, rate * scale, latency * 1000, direction))
            reject_impossible(table, sides[-1])
        if len(sides) > 1 and all(own.sides[0].latency == own.sides[1].latency for own in figures):
            apart = np.array([own.sides[0] != own.sides[1] for own in figures], bool)  # `iostat -s` has only the sum
            sides = [sides[0]._replace(throughput=sides[0].throughput + apart * sides[1].throughput, direction="")]
        sound = table.sound()
        return drives_only([side.only(sound) for side in sides], self.reading, kernel_names=True)


def _side_of(names: list[str], way: str) -> Side | None:
    rate = next((lead + unit for lead in (way, "") for unit in _BYTES if lead + unit in names), None)
    latency = next((name for name in (f"{way}_await", "await") if name in names), None)
    if rate is None or latency is None:
        return None
    return Side(names.index(rate), names.index(latency), _BYTES[rate.removeprefix(way)])


def seconds_of(stamps: Sequence[str], options: Options, reading: Reading, alone: bool) -> Floats:
    """Unix time of the reports, or nan. `alone` is as for `Capture.samples`."""
    if stamps and all(re.fullmatch(r"[0-9]{1,11}(\.[0-9]+)?", stamp) for stamp in stamps):
        return np.array(stamps, float)
    doubts: list[str] = []
    seconds = clocks.to_seconds(stamps, options.date_order, doubts.append, reading.warn)
    one_date = len(np.unique(seconds[~np.isnan(seconds)] // 86400)) == 1
    one_date |= len({stamp.split()[0] for stamp in stamps if stamp.strip()}) == 1
    for message in doubts:
        (reading.warn if alone and one_date else reading.doubt)(message)
    return seconds
