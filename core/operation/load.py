"""What small random requests do to the drives: utilization and response time.

Each disk is an M/G/1 queue with no cache. A write waits for the slowest of its reads, then of its writes.
"""

import math
from functools import cache
from statistics import NormalDist
from typing import NamedTuple

from core.codes import Code
from core.drives import Drive, Flash
from core.small_writes import SmallWrite, small_write_accesses
from core.units import SECONDS_PER_YEAR

_ROUNDS = 4  # the waits and the chance of an unmoved arm depend on each other
_RATED_DAYS = 5 * 365.25  # over which a data sheet's drive writes a day hold
_SEEK_SPREAD = 0.4  # standard deviation over mean, of a seek that grows with the root of a random distance
_Work = tuple[float, float, float]  # a stream's rate, times the first three moments of its service time
_IDLE = 0.0, 0.0, 0.0


class Load(NamedTuple):
    """Attributes:
    access_rate: requests a second to one drive's share of the pool.
    request_bytes: what one moves on each drive that it touches.
    striped: over how many drives a request's data lies, if the system reads and writes whole stripes; else 0.
    scrubbing: the share of a drive's time that scrubs take.
    """

    drive: Drive
    code: Code
    scheme: SmallWrite
    access_rate: float
    write_fraction: float
    request_bytes: float
    striped: int = 0
    scrubbing: float = 0.0

    @property
    def overwrites(self) -> bool:
        """Whether a write needs no read first."""
        return self.code.k == 1 or self.code.m == 0 or self.striped > 0

    @property
    def written(self) -> int:
        """The drives that a write changes."""
        return (self.striped or 1) + self.code.parities_written

    @property
    def accesses(self) -> float:
        """Drive accesses for the mean request."""
        a_write = self.written if self.overwrites else small_write_accesses(self.scheme, self.code.parities_written)
        return (self.striped or 1) * (1 - self.write_fraction) + self.write_fraction * a_write

    @property
    def access_ms(self) -> float:
        return self.drive.access_ms(self.request_bytes, self.write_fraction * self.written / self.accesses)

    @property
    def utilization(self) -> float:
        """Every access is counted as a random one."""
        return self.scrubbing + (self.access_rate and self.access_rate * self.accesses * self.access_ms / 1000)

    def utilizations(self, members: float) -> tuple[float, float, float]:
        """When whole; with one drive lost of the `members` that share stripes; and then of those that are read."""
        if not self.access_rate:
            return self.scrubbing, self.scrubbing, self.scrubbing
        code, accesses, reading = self.code, self.accesses, 1 - self.write_fraction
        each = self.access_rate * self.access_ms / 1000
        whole = self.scrubbing + each * accesses
        if not code.m:
            return whole, whole, whole
        sources, parities = code.degraded_reads, code.parities_written
        # The accesses that a request brings beyond the usual ones, summed over the places that the lost drive can have.
        if self.striped > 1:  # a read takes parity in place of the lost data
            extra, uneven = -self.write_fraction * self.written, 0.0
        else:
            extra, uneven = reading * (sources - 1), reading * (code.width - 1 - sources)
            if self.overwrites:
                extra -= self.write_fraction * code.width
            else:  # a write to the lost drive reads the rest of the stripe, and a write of its parity is skipped
                extra += (accesses - reading) * (sources - 3 - 3 * parities) / (2 * parities + 2)
        degraded = self.scrubbing + each * (members * accesses + extra) / (members - 1)
        return whole, degraded, degraded + each * uneven / (members - 1)

    def wear_out_years(self, capacity_tb: float) -> float | None:
        """None for a disk, and where nothing is written."""
        if (flash := self.drive.flash) is None or not self.access_rate * self.write_fraction:
            return None
        written = self.access_rate * self.write_fraction * self.written * self.request_bytes
        return flash.endurance * _RATED_DAYS * capacity_tb * 1e12 / (written * SECONDS_PER_YEAR)

    def response_ms(self) -> float:
        """The mean over reads and writes, for a utilization below 1."""
        if flash := self.drive.flash:
            return self._flash_response_ms(flash)
        m, turn, mean = self.code.parities_written, self.drive.revolution_ms, self.access_ms
        access = mean, (_SEEK_SPREAD * (self.drive.seek or 0)) ** 2 + turn**2 / 12
        writing, rate = self.write_fraction, self.access_rate / 1000
        reads, writes, scrubs = rate * (1 - writing), rate * writing, self.scrubbing / mean
        if self.overwrites:
            wait, _, spread = _waits(_moments(rate * self.accesses + scrubs, access), _IDLE, 0)
            if self.code.k == 1 and m and wait:
                wait *= 1 - (1 - writing) / self.accesses * (1 - _pooled_wait(m + 1, self.utilization))
            apart = wait * (self.striped < 2)  # drives that serve the same requests wait together
            slowest = (1 - writing) * _excess(self.striped or 1, apart, spread, access[1])
            return wait + mean + slowest + writing * _excess(self.written, apart, spread, access[1])

        # A strip is read and then rewritten. If nothing has moved the arm in between, the write takes one turn.
        strips = m + 1 if self.scheme == "rmw" else 1
        parity = mean + turn * (self.scheme == "xor"), access[1]  # modified by its own drive
        one, other = _moments(reads + writes * strips + scrubs, access), _moments(writes * (m + 1 - strips), parity)
        fresh = one[0] + other[0], one[1] + other[1], one[2] + other[2]
        wait, spread, moving = 0.0, 0.0, reads + writes * (m + 1 + strips)
        for _ in range(_ROUNDS if rate or scrubs else 1):
            reading = wait + mean + _excess(strips, wait, spread, access[1])
            moved = -math.expm1(-moving * reading)
            rewrite = turn + moved * (mean - turn), moved * access[1]
            wait, again, spread = _waits(fresh, _moments(writes * strips, rewrite), mean)
        queue, service = (again, rewrite) if self.scheme == "rmw" else (wait, parity)
        rewriting = queue + service[0] + _excess(m + (self.scheme != "xor"), queue, spread, service[1])
        return (1 - writing) * (wait + mean) + writing * (reading + rewriting)

    def _flash_response_ms(self, flash: Flash) -> float:
        """It serves as many at once as its rates and latencies imply; the wait is Sakasegawa's for so many servers."""
        busy, transfer = self.utilization, max(self.request_bytes - 4096, 0) / self.drive.transfer_rate / 1000
        servers = max(flash.read_iops * flash.read_latency / 1000, 1)
        wait = math.pow(busy, math.sqrt(2 * servers + 2) - 1) / (1 - busy) * self.access_ms
        read, write = flash.read_latency + transfer + wait, flash.write_latency + transfer + wait
        return read + self.write_fraction * (write - read * self.overwrites)


def _moments(rate: float, service: tuple[float, float]) -> _Work:
    """`service` has a mean and a variance, and no skew."""
    mean, variance = service
    return rate * mean, rate * (mean * mean + variance), rate * mean * (mean * mean + 3 * variance)


def _waits(fresh: _Work, again: _Work, read: float) -> tuple[float, float, float]:
    """The mean wait of a fresh access and of a rewrite, and a wait's variance over its squared mean.

    A rewrite joins the queue when its `read` ends, behind all the work that came while that was there. Without
    rewrites this is Pollaczek and Khinchine's formula. The variance is Takács's.
    """
    busy, residual = fresh[0] + again[0], (fresh[1] + again[1]) / 2
    if not busy:
        return 0.0, 0.0, 0.0
    first = (residual + again[0] * busy * read) / (1 - busy) / (1 + again[0])
    return first, busy * (first + read), 1 + (fresh[2] + again[2]) * (1 - busy) / 3 / residual**2


def _pooled_wait(copies: int, busy: float) -> float:
    """A read goes to the idlest copy, so they are nearly one queue: its wait over a lone drive's, after Erlang."""
    blocked = 1.0
    for count in range(1, copies + 1):
        blocked = copies * busy * blocked / (count + copies * busy * blocked)
    return blocked / (1 - busy + busy * blocked) / (copies * busy)


def _excess(count: int, wait: float, spread: float, variance: float) -> float:
    """How much longer the slowest of `count` accesses takes than the mean one. `variance` is that of their service.

    A wait is either none or exponential, and service is normal. Their effects add as deviations do.
    """
    waiting, chance = 0.0, 2 / (1 + spread) if spread > 1 else 1.0
    none = idle = 1 - chance
    for some in range(2, count + 1 if wait else 0):
        none *= idle
        waiting += (1 - none) / some
    return math.hypot(waiting * wait / chance, math.sqrt(variance) * _normal_maximum(count))


@cache
def _normal_maximum(count: int) -> float:
    """In standard deviations above the mean, by Blom's approximation."""
    return NormalDist().inv_cdf((count - 0.375) / (count + 0.25))
