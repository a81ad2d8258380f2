"""Drives in hosts, and hosts in racks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.arrays import Ints


@dataclass(frozen=True, eq=False)
class Topology:
    """`host_of` has each drive's host and `rack_of` each host's rack. Both count from 0, and leave no number out."""

    host_of: Ints
    rack_of: Ints

    @classmethod
    def even(cls, disks: int, hosts: int, racks: int) -> "Topology":
        """Drives are dealt to hosts in turn, and hosts to racks."""
        return cls(np.arange(disks) % hosts, np.arange(hosts) % racks)

    @property
    def disks(self) -> int:
        return len(self.host_of)

    @property
    def hosts(self) -> int:
        return len(self.rack_of)

    @cached_property
    def racks(self) -> int:
        return int(self.rack_of.max()) + 1

    @cached_property
    def rack_sizes(self) -> tuple[tuple[int, ...], ...]:
        """For each rack, the drives in each of its hosts."""
        sizes = np.bincount(self.host_of, minlength=self.hosts)
        return tuple(tuple(sizes[self.rack_of == rack].tolist()) for rack in range(self.racks))
