"""What every format of telemetry comes to: one file's samples of one host."""

from typing import Annotated, Literal, NamedTuple

import numpy as np

from core.arrays import Array, Floats, Ints
from core.fields import About
from core.inputs.tables import Table

Direction = Annotated[Literal["both", "write", "read"], About("Whose throughput and latency are judged.")]
Key = tuple[str, str]  # cluster and host

HOST = ("host_name", "host_id", "node", "node_id", "node_uid", "node_name", "server", "machine", "instance")
DISK = ("disk_id", "disk_name", "drive", "drive_id", "device", "device_id", "device_name", "dev")
CLUSTER = ("cluster_id", "cluster_name")
_LATEST_SECONDS = 2.5e11  # before the year 10000


class Options(NamedTuple):
    direction: str = "write"
    time_unit: str = "auto"
    date_order: str = "auto"
    report_interval: float | None = None

    @property
    def directions(self) -> tuple[str, ...]:
        return ("write", "read") if self.direction == "both" else (self.direction,)


class Samples(NamedTuple):
    """`disk` is a place in `disks`. Throughput is in B/s and latency in µs; nan is a missing value.

    `direction` is write or read, or empty where the input does not tell them apart.
    """

    disks: list[str]
    disk: Ints
    seconds: Floats
    throughput: Floats
    latency: Floats
    direction: str = ""

    def only(self, rows: Array) -> "Samples":
        """These rows, and the names of their disks alone."""
        disk = self.disk[rows]
        present = np.bincount(disk) > 0
        return Samples(
            [self.disks[place] for place in np.flatnonzero(present)],
            (np.cumsum(present) - 1)[disk],
            self.seconds[rows],
            self.throughput[rows],
            self.latency[rows],
            self.direction,
        )


def reject_impossible(table: Table, samples: Samples) -> None:
    table.reject(~(np.abs(samples.seconds) < _LATEST_SECONDS), "with an impossible time")
    table.reject((samples.throughput < 0) | (samples.latency < 0), "with a negative value")
    table.reject((samples.throughput > 1e30) | (samples.latency > 1e30), "with an impossibly large value")
