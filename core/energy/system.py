"""An array under one policy, with its files: what both methods start from."""

import math
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.energy.parameters import Parameters
from core.energy.power import Power
from core.energy.workload import Workload
from core.errors import Invalid


@dataclass(frozen=True)
class System:
    """Data disks are numbered first, then cache disks.

    Attributes:
        capacity: of one disk, in bytes.
        timeout: the data disks' idle seconds before a spin-down; infinite if they never sleep.
        service: the seconds that it takes to read or write each file, whole.
        first_scored: the first phase after the warm-up.
    """

    workload: Workload
    data_disks: int
    cache_disks: int
    migrates: bool
    capacity: float
    load_cap: float
    power: Power
    timeout: float
    service: Floats
    first_scored: int

    @classmethod
    def of(cls, p: Parameters, workload: Workload) -> "System":
        cache_disks = p.cache_disks if p.policy == "maid" else 0
        if cache_disks >= p.disks:
            raise Invalid(
                f"cache_disks={cache_disks} leaves none of disks={p.disks} for the data. "
                "Lower cache_disks, or raise disks, which counts them too."
            )
        data_disks, stored = p.disks - cache_disks, workload.sizes.sum() / 1e12
        if stored > data_disks * p.drive.capacity * (1 + 1e-9):
            raise Invalid(
                f"The files take {stored:,.4g} TB, and the data disks hold "
                f"{data_disks} x {p.drive.capacity:g} TB. "
                "Raise disks or drive.capacity, or lower object_size."
            )
        power = Power.of(p.drive, sleeps=p.policy != "always_on")
        timeout = math.inf if p.policy == "always_on" else p.idle_timeout
        empty, megabyte = (p.drive.access_ms(size, workload.write_fraction) / 1000 for size in (0, 1e6))
        return cls(
            workload=workload,
            data_disks=data_disks,
            cache_disks=cache_disks,
            migrates=p.policy == "pdc",
            capacity=p.drive.capacity * 1e12,
            load_cap=p.load_cap,
            power=power,
            timeout=power.break_even() if timeout is None else timeout,
            service=empty + workload.sizes * ((megabyte - empty) / 1e6),
            first_scored=min(int(p.warm_up * len(workload.phases) + 1e-9), len(workload.phases) - 1),
        )

    @property
    def disks(self) -> int:
        return self.data_disks + self.cache_disks

    @property
    def cache_bytes(self) -> float:
        return self.cache_disks * self.capacity

    @property
    def phase_budget(self) -> float:
        """The most busy seconds that a policy plans for one disk in a phase."""
        return self.load_cap * self.workload.phase_seconds

    @property
    def scored_seconds(self) -> float:
        return (len(self.workload.phases) - self.first_scored) * self.workload.phase_seconds

    @property
    def timeouts(self) -> Floats:
        """Each disk's. Cache disks never sleep."""
        return np.where(np.arange(self.disks) < self.data_disks, self.timeout, np.inf)
