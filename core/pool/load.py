"""What small random requests do to the drives: utilization and response time.

Each drive is an M/G/1 queue with no cache. A write waits for the slowest of its reads, then of its writes.
"""

import math
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist

from core.array import SmallWrite, small_write_accesses
from core.codes import Code
from core.drives import Drive

_ROUNDS = 4  # the waits and the chance of an unmoved arm depend on each other
_SEEK_SPREAD = 0.4  # standard deviation over mean, of a seek that grows with the root of a random distance


@dataclass(frozen=True)
class Load:
    """`access_rate` is in requests a second to one drive's share of the pool."""

    drive: Drive
    code: Code
    scheme: SmallWrite
    access_rate: float
    write_fraction: float
    request_bytes: float

    @property
    def overwrites(self) -> bool:
        """Whether a write needs no read first."""
        return self.code.k == 1 or self.code.m == 0

    @property
    def accesses(self) -> float:
        """Disk accesses for the mean request."""
        a_write = self.code.m + 1 if self.overwrites else small_write_accesses(self.scheme, self.code.m)
        return 1 + self.write_fraction * (a_write - 1)

    @property
    def access_ms(self) -> float:
        return self.drive.access_ms(self.request_bytes, self.write_fraction * (self.code.m + 1) / self.accesses)

    @property
    def utilization(self) -> float:
        """Every access is counted as a random one."""
        return self.access_rate * self.accesses * self.access_ms / 1000

    def response_ms(self) -> float:
        """The mean over reads and writes, for a utilization below 1."""
        m, turn = self.code.m, self.drive.revolution_ms
        access = _Time(self.access_ms, (_SEEK_SPREAD * self.drive.seek) ** 2 + turn**2 / 12)
        reads, writes = (self.access_rate / 1000 * share for share in (1 - self.write_fraction, self.write_fraction))
        if self.overwrites:
            wait, _ = _waits([(reads + writes * (m + 1), access)], (0, access), 0)
            return wait.mean + access.mean + self.write_fraction * _excess(m + 1, wait, access)

        # A strip is read and then rewritten. If nothing has moved the arm in between, the write takes one turn.
        strips = m + 1 if self.scheme == "rmw" else 1
        parity = _Time(access.mean + turn * (self.scheme == "xor"), access.variance)  # modified by its own drive
        fresh = [(reads + writes * strips, access), (writes * (m + 1 - strips), parity)]
        wait = _Time(0, 0)
        for _ in range(_ROUNDS):
            reading = wait.mean + access.mean + _excess(strips, wait, access)
            still = math.exp(-(reads + writes * (m + 1 + strips)) * reading)
            rewrite = _Time(still * turn + (1 - still) * access.mean, (1 - still) * access.variance)
            wait, wait_again = _waits(fresh, (writes * strips, rewrite), access.mean)
        queue, service = (wait_again, rewrite) if self.scheme == "rmw" else (wait, parity)
        writing = queue.mean + service.mean + _excess(m + (self.scheme != "xor"), queue, service)
        return (1 - self.write_fraction) * (wait.mean + access.mean) + self.write_fraction * (reading + writing)


@dataclass(frozen=True)
class _Time:
    mean: float
    variance: float


def _waits(fresh: list[tuple[float, _Time]], again: tuple[float, _Time], read: float) -> tuple[_Time, _Time]:
    """The wait of a fresh access and of a rewrite, from arrival rates and service times.

    A rewrite joins the queue when its `read` ends, behind all the work that came while that was there. Without
    rewrites this is Pollaczek and Khinchine's formula. Variances are those of Takács, scaled to the means.
    """
    streams = [*fresh, again]
    busy, busy_again = (sum(rate * time.mean for rate, time in part) for part in (streams, [again]))
    if not busy:
        return _Time(0, 0), _Time(0, 0)
    residual = sum(rate * (time.mean**2 + time.variance) for rate, time in streams) / 2
    third = sum(rate * time.mean * (time.mean**2 + 3 * time.variance) for rate, time in streams)
    first = (residual + busy_again * busy * read) / (1 - busy) / (1 + busy_again)
    second = busy * (first + read)
    spread = 1 + third * (1 - busy) / 3 / residual**2
    return _Time(first, spread * first**2), _Time(second, spread * second**2)


def _excess(count: int, wait: _Time, service: _Time) -> float:
    """How much longer the slowest of `count` accesses takes than the mean one.

    A wait is either none or exponential, and service is normal. Their effects add as deviations do.
    """
    waiting = 0.0
    if wait.mean:
        chance = min(2 / (1 + wait.variance / wait.mean**2), 1)
        waiting = wait.mean / chance * sum((1 - (1 - chance) ** i) / i for i in range(2, count + 1))
    return math.hypot(waiting, math.sqrt(service.variance) * _normal_maximum(count))


@cache
def _normal_maximum(count: int) -> float:
    """In standard deviations above the mean, by Blom's approximation."""
    return NormalDist().inv_cdf((count - 0.375) / (count + 0.25))
