"""What all of sysstat's outputs come to: reports, each with a time stamp and a row for each device."""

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
from core.inputs.telemetry.samples import Samples, reject_impossible

_BYTES = {"sec": 512, "kb": 1024, "mb": 1024**2}  # sysstat's kB and MB are binary
_OTHER_NAMES = {"rd_sec": "rsec", "wr_sec": "wsec"}


class Figures(NamedTuple):
    """Where a row has its throughput and latency."""

    throughput: int
    latency: int
    bytes_each: int


@dataclass
class Capture:
    """A parser calls `report` and `row` as it goes, and `samples` at the end."""

    path: Path
    reading: Reading
    direction: str
    hosts: set[str] = field(default_factory=set)
    stamps: list[str] = field(default_factory=list)
    parts: dict[str, "Capture"] = field(default_factory=dict)  # by host, where each row names its own
    _rows: list[tuple[int, int, str, str, str, int]] = field(default_factory=list)

    def figures(self, header: Sequence[str]) -> Figures | None:
        """None if the header lacks the throughput or the latency."""
        stems = [name.lower().removesuffix("/s") for name in header]
        names, way = [_OTHER_NAMES.get(stem, stem) for stem in stems], self.direction[0]
        rate = next((lead + unit for lead in (way, "") for unit in _BYTES if lead + unit in names), None)
        latency = next((name for name in (f"{way}_await", "await") if name in names), None)
        if rate is None or latency is None:
            return None
        if latency == "await":
            self.reading.warn("this capture has one latency, await, for reads and writes together.")
        place, each = names.index(rate), _BYTES[rate.removeprefix(way)]
        self.reading.facts |= {"throughput_unit": f"{header[place]} ({each:,} B/s)", "latency_unit": "ms"}
        return Figures(place, names.index(latency), each)

    def lacks_figures(self) -> InputError:
        return InputError(
            f"{self.path} lacks the latency or throughput of {self.direction}s. Capture with: iostat -x -t 15"
        )

    def of_host(self, name: str) -> "Capture":
        if (name := tidy(name)) not in self.parts:
            self.parts[name] = Capture(self.path, self.reading, self.direction)
        return self.parts[name]

    def report(self, stamp: str) -> None:
        self.stamps.append(stamp)

    def row(self, line: int, disk: str, cells: Sequence[str], figures: Figures) -> None:
        place = len(self.stamps) - 1
        self._rows.append((line, place, disk, cells[figures.throughput], cells[figures.latency], figures.bytes_each))

    def broken(self, line: int) -> None:
        self.reading.skip("that do not fit the format", 1, self.path, line)

    def samples(self, date_order: str, alone: bool) -> Samples:
        """`alone` says that the host has no other capture, so that the date of a single day cannot matter."""
        if len(self.hosts) > 1:
            raise InputError(
                f"{self.path} joins the captures of {len(self.hosts)} hosts. Keep each in a file of its own."
            )
        if self._rows and not any(self.stamps):
            raise InputError(f"{self.path} has no time stamps. Capture with: iostat -x -t 15")
        lines, reports, disks, rates, latencies, each = zip(*self._rows, strict=True) if self._rows else [()] * 6
        rate = pa.array(rates, pa.string())
        # `iostat -h` writes 1.5M, whatever the header says.
        power = pc.index_in(pc.utf8_slice_codeunits(rate, -1), pa.array(list("BkMGT"))).fill_null(-1).to_numpy()
        cells = {"disk": disks, "throughput": pc.utf8_rtrim(rate, "BkMGT"), "latency": latencies}
        columns = pa.table({name: pa.array(column, pa.string()) for name, column in cells.items()})
        table = Table(self.path, self.reading, columns, np.array(lines, np.int64), None)
        seconds = self._seconds(date_order, alone)[np.array(reports, np.int64)]
        table.reject(np.isnan(seconds), "with an unreadable time")
        samples = Samples(
            *table.labels("disk"),
            seconds,
            np.minimum(table.numbers("throughput"), 1e40) * np.where(power < 0, each, 1024.0**power),
            np.minimum(table.numbers("latency"), 1e40) * 1000,
        )
        reject_impossible(table, samples)
        return drives_only(samples.only(table.sound()), self.reading, kernel_names=True)

    def _seconds(self, date_order: str, alone: bool) -> Floats:
        if self.stamps and all(stamp.isascii() and stamp.isdigit() and len(stamp) < 12 for stamp in self.stamps):
            return np.array(self.stamps, float)  # -U
        doubts: list[str] = []
        seconds = clocks.to_seconds(self.stamps, date_order, doubts.append, self.reading.warn)
        one_date = len(np.unique(seconds[~np.isnan(seconds)] // 86400)) == 1
        one_date |= len({stamp.split()[0] for stamp in self.stamps if stamp.strip()}) == 1
        for message in doubts:
            (self.reading.warn if alone and one_date else self.reading.doubt)(message)
        return seconds
