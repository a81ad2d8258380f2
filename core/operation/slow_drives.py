"""Fail-slow drives: one slows the requests that touch it, and its group's rebuilds, until it is replaced."""

import math
from typing import NamedTuple

from core.detection import days_to_flag
from core.durability.repair import Repair
from core.operation.parameters import Operation
from core.units import HOURS_PER_YEAR


class SlowDrives(NamedTuple):
    """`rate` is per drive-year, and each stays for `stay` years."""

    rate: float
    factor: float
    stay: float

    @classmethod
    def of(cls, p: Operation) -> "SlowDrives":
        days = p.fail_slow_detection
        if p.fail_slow_detector != "none":
            days = min(days, days_to_flag(p.fail_slow_factor, p.fail_slow_detector))
        return cls(p.fail_slow_rate, p.fail_slow_factor, days * 24 / HOURS_PER_YEAR)

    def response_factor(self, write_fraction: float, parity: int) -> float:
        """A read touches one drive, and a write waits for the slowest of m + 1."""
        if not self.rate:
            return 1.0
        healthy = 1 / (1 + self.rate * self.stay)
        slowed = 1 - (1 - write_fraction) * healthy - write_fraction * healthy ** (parity + 1)
        return 1 + slowed * (self.factor - 1)

    def cases(self, repair: Repair, drives: int, peers: float) -> list[tuple[float, Repair]]:
        """With and without a slow one among a lost drive's peers, each with the share of rebuilds that find it so."""
        if not self.rate or not self.stay or self.factor == 1 or repair.fixed:
            return [(1.0, repair)]
        duration = repair.lone_time(drives)
        meets = -math.expm1(-peers * self.rate * (self.stay + duration))
        stretch = min(self.factor, 1 + self.stay / duration * (1 - 1 / self.factor))  # until it is replaced
        return [(1 - meets, repair), (meets, repair.slowed(stretch))]
