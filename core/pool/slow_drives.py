"""Fail-slow drives: one slows the requests that touch it, and its group's rebuilds, until it is replaced."""

import math
from dataclasses import dataclass

from core.failslow import days_to_flag
from core.pool.group import Group
from core.pool.parameters import Parameters
from core.units import HOURS_PER_YEAR


@dataclass(frozen=True)
class SlowDrives:
    """`rate` is per drive-year, and each stays for `stay` years."""

    rate: float
    factor: float
    stay: float

    @classmethod
    def of(cls, p: Parameters) -> "SlowDrives":
        flagged = days_to_flag(p.fail_slow_factor) if p.fail_slow_detector == "perseus" else None
        days = min(p.fail_slow_detection, flagged or math.inf)
        return cls(p.fail_slow_rate, p.fail_slow_factor, days * 24 / HOURS_PER_YEAR)

    def response_factor(self, write_fraction: float, parity: int) -> float:
        """A read touches one drive, and a write waits for the slowest of m + 1."""
        healthy = 1 / (1 + self.rate * self.stay)
        slowed = 1 - (1 - write_fraction) * healthy - write_fraction * healthy ** (parity + 1)
        return 1 + slowed * (self.factor - 1)

    def cases(self, group: Group) -> list[tuple[float, Group]]:
        """The group with and without a slow member, each with the share of rebuilds that find it so."""
        if not self.rate or not self.stay or self.factor == 1:
            return [(1.0, group)]
        duration = group.restore_time
        meets = -math.expm1(-(group.members - 1) * self.rate * (self.stay + duration))
        stretch = min(self.factor, 1 + self.stay / duration * (1 - 1 / self.factor))  # until it is replaced
        # The drives are slower and the network is not, so it carries more rebuilds at once.
        return [
            (1 - meets, group),
            (meets, group._replace(work=group.work * stretch, cap=group.cap * stretch)),
        ]
