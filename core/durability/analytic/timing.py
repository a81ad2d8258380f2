"""How likely given drives and hosts are to be down together.

The weight of a set is the chance, to first order, that some stripe lacks them all. Each is either waiting, or being
rebuilt. If the rebuilds of a set would take T(set) from the start, their weight is T(set) times the mean weight of the
sets with one fewer. That is exact both for rebuilds that share a speed and for those that put urgent stripes first.
"""

import math
from functools import lru_cache
from itertools import accumulate
from operator import mul

import numpy as np

from core.durability.analytic.counting import lower_levels, shared_data
from core.durability.causes import Bursts
from core.durability.placement import Placement
from core.durability.risk import System

_BUSIEST = 0.95  # beyond this a backlog has no steady size within any mission
_NEVER = 1e-20
Row = list[float]  # weights by the number that are being rebuilt


class Timing:
    """Attributes:
    rate: of a drive's lone failures.
    drives: for each number of them, their weights.
    stranded: the share of the last weight in which a drive found the room taken by others' failures.
    """

    def __init__(self, system: System) -> None:
        if system.placement.size_bias != 1:
            system = system._replace(
                repair=system.repair._replace(work=system.repair.work * system.placement.size_bias)
            )
        placement, causes, repair = self.system = system
        self.rate = causes.life.afr * (_lone_share(placement, causes.bursts) if causes.bursts.share else 1)
        self.levels = causes.errors.levels(causes.life.mission)
        self.spreads = repair.spreads and repair.has_room and not repair.fixed
        self.urgent = self.spreads and repair.urgent_first
        self.stranded = 0.0
        self.drives = self._drive_weights(placement.code.tolerance)
        self._known = {(0, 0): (1.0, 1.0)}
        self._stranded: dict[tuple[int, int, int], tuple[float, float]] = {}
        self._rows: dict[tuple[int, int], Row] = {}
        self._rebuilds = {(0, 0): 1.0}
        if causes.host_loss:
            self.host_drives = placement.drives / placement.hosts
            roomy = repair.host_heals and repair.room >= self.host_drives
            self.host_wait = repair.delay if roomy else repair.delay + repair.swap
            self.host_spreads = roomy and self.spreads
            crowd = self.host_drives * (placement.code.tolerance + 1)
            contended = repair.shared or self.in_place_time(crowd, 0) > repair.work
            self.joint = self.host_spreads or (contended and not (self.spreads or repair.fixed))

    def weight(self, hosts: int, drives: int) -> tuple[float, float]:
        """Of so many given hosts and drives; and the mean share of their common stripes that is not yet restored."""
        if (known := self._known.get((hosts, drives))) is None:
            if not hosts:
                known = _summed(self.drives[drives])
            elif not drives:
                known = _summed(self._together(hosts, 0))
            elif self.joint:
                weight, left = _summed(self._together(hosts, drives))
                alone = sum(self._together(0, drives))
                known = alone and weight * self.weight(0, drives)[0] / alone, left
            else:
                (one, left), (other, rest) = self.weight(hosts, 0), self.weight(0, drives)
                row = () if self.urgent else _product(self._together(hosts, 0), self.drives[drives])
                known = one * other, _summed(row)[1] if row else left * rest
            self._known[hosts, drives] = known
        return known

    def with_stranded_hosts(self, hosts: int, drives: int, excess: int) -> tuple[float, float]:
        """As `weight`, where `excess` of the fragments may be restored, and other hosts' losses may hold the room."""
        if not (hosts and self.host_spreads):
            return self.weight(hosts, drives)
        if (known := self._stranded.get((hosts, drives, excess))) is None:
            known = self._stranded[hosts, drives, excess] = self._with_stranded_hosts(hosts, drives, excess)
        return known

    def _with_stranded_hosts(self, hosts: int, drives: int, excess: int) -> tuple[float, float]:
        weight, left = self.weight(hosts, drives)
        placement, causes, repair = self.system
        if excess and self.urgent:
            row = self._together(hosts, drives)
            weight += (lower_levels(placement, hosts, excess) - 1) * weight * (1 - row[0] / (sum(row) or 1))
        spare, blocked, rebuild = self.stranding()
        window, left = repair.delay + repair.swap + rebuild, weight * left
        for stuck in range(1, hosts + 1 if blocked else 0):
            other, rest = self.weight(hosts - stuck, drives)
            other *= (
                blocked
                * math.comb(hosts, stuck)
                * causes.host_loss**stuck
                * _stuck(stuck, spare, repair.swap, window, stuck < hosts)
            )
            weight, left = weight + other, left + other * rest * (1 - rebuild / window / 2)
        return weight, left / weight if weight else 1.0

    def stranding(self) -> tuple[int, float, float]:
        """The hosts that there is room for, the chance that others hold it all, and a host's rebuild in place."""
        placement, causes, repair = self.system
        spare = int(repair.room / self.host_drives)
        blocked = _room_taken(placement.hosts * causes.host_loss * repair.swap, spare, 1)[0] if repair.swap else 0.0
        return spare, blocked, self.in_place_time(self.host_drives, 0)

    def unrestored(self, hosts: int, drives: int) -> float:
        """The share of their stripes that one more failure takes. A group that is rebuilt in place is lost whole."""
        if not self.urgent:
            return 1.0
        return self.weight(hosts if hosts and self.host_spreads else 0, drives)[1]

    def unit_window(self, drives: float, heals: bool) -> tuple[float, float]:
        """The wait and the rebuild of so many drives that are lost at once, with nothing else going on."""
        placement, _, repair = self.system
        roomy = heals and repair.room >= drives
        if roomy and self.spreads:
            survivors = max(placement.drives - drives, 1)
            speed = min(survivors / (repair.reads + 1), repair.cap_host, drives * repair.host_limit)
            return repair.delay, repair.work * drives / speed
        return repair.delay + repair.swap * (not roomy), self.in_place_time(drives, 0)

    def in_place_time(self, of_hosts: float, lone: int) -> float:
        """If so many drives are rebuilt at once."""
        placement, _, repair = self.system
        slowdown = of_hosts / repair.cap_host + lone / repair.cap
        if not placement.clustered:
            count = of_hosts + lone
            slowdown = max(slowdown, count * repair.reads / max(placement.drives - count, 1))
        return repair.fixed or repair.work * max(slowdown, 1.0)

    def _spread_time(self, hosts: int, drives: int) -> float:
        placement, _, repair = self.system
        each = self.host_drives if hosts else 0.0
        lost = hosts * each + drives
        survivors = max(placement.drives - lost, 1)
        limit = (hosts and hosts * each * repair.host_limit) + (drives and drives * repair.drive_limit)
        data, fragments = shared_data(placement, hosts, drives) if self.urgent else (lost, 1)
        if fragments == 1:
            limit = repair.drive_limit if repair.shared and not hosts else limit
            speed = min(survivors / (repair.reads + 1), repair.cap_host if hosts else repair.cap, limit)
            return repair.work * data / speed
        speed = min(survivors / (repair.reads_many + 1), repair.cap_many)
        if placement.groups == math.inf:
            return repair.work * data / min(speed, limit)
        return repair.work * max(data / speed, placement.drives / placement.code.width / placement.groups)

    def _together(self, hosts: int, drives: int) -> Row:
        if row := self._rows.get((hosts, drives)):
            return row
        host_rate, wait = self.system.causes.host_loss, self.system.repair.lone_wait
        row = self._rows[hosts, drives] = [0.0] * (hosts + drives + 1)
        for some in range(hosts + 1):
            outer = math.comb(hosts, some) * self.host_wait ** (hosts - some) * host_rate**hosts * self.rate**drives
            for more in range(drives + 1):
                waiting = math.comb(drives, more) * wait ** (drives - more)
                row[some + more] += outer * waiting * self._rebuilding(some, more)
        return row

    def _rebuilding(self, hosts: int, drives: int) -> float:
        if (known := self._rebuilds.get((hosts, drives))) is None:
            placement, _, repair = self.system
            if self.host_spreads and repair.swap:  # those that find no room stand, for as long as the others take
                fitting = min(hosts, int(repair.room / self.host_drives))
                time = self._spread_time(fitting, min(drives, int(repair.room - fitting * self.host_drives)))
            elif self.host_spreads:
                time = self._spread_time(hosts, drives)
            else:
                time = self.in_place_time(hosts * self.host_drives, drives)
                late = hosts - int(repair.room / self.host_drives)
                if late > 0 and self.host_wait < repair.delay + repair.swap:
                    # Hosts without spares slow the others only once their drives have come, if those are not done.
                    missed = repair.swap / (repair.swap + time / (hosts + drives + 2))
                    time = self.in_place_time((hosts - late * missed) * self.host_drives, drives)
                if repair.shared and not repair.fixed:
                    held = placement.crowded[0] * placement.code.width // placement.code.outer.width
                    time = max(time, repair.work * (hosts * held + drives))
            fewer = hosts and hosts * self._rebuilding(hosts - 1, drives)
            fewer += drives and drives * self._rebuilding(hosts, drives - 1)
            known = self._rebuilds[hosts, drives] = time * fewer / (hosts + drives)
        return known

    def _drive_weights(self, most: int) -> list[Row]:
        placement, _, repair = self.system
        rate, spare = self.rate, int(repair.room) if repair.has_room else 0
        taken = _room_taken(placement.drives * rate * repair.swap, spare, most) if spare and repair.swap else None
        if not self.spreads:
            rebuilding = self._in_place_weights(most)
        else:
            times = [rate * self._spread_time(0, count) for count in range(1, most + 1)]
            rebuilding = list(accumulate(times, mul, initial=1.0))
            if taken and self.urgent:
                plain = list(rebuilding)
                for free, chance in enumerate(taken[1:], 1):  # those that find no room stand as long as the others take
                    for count in range(free + 1, most + 1):
                        rebuilding[count] += chance * (plain[free] * times[free - 1] ** (count - free) - plain[count])
            if self.urgent and placement.groups == math.inf and most:
                backlog = _backlog(min(placement.drives * times[0], _BUSIEST), most)
                rebuilding = [weight * factor for weight, factor in zip(rebuilding, backlog, strict=True)]
        wait = rate * repair.lone_wait
        rows = [
            [math.comb(count, some) * rebuilding[some] * wait ** (count - some) for some in range(count + 1)]
            for count in range(most + 1)
        ]
        return self._with_stranded(rows, spare, taken[0]) if taken and taken[0] > _NEVER else rows

    def _with_stranded(self, rows: list[Row], spare: int, blocked: float) -> list[Row]:
        """While other failures hold all the room, those that come wait for a new drive, and are rebuilt onto it."""
        repair = self.system.repair
        rebuild = self.in_place_time(0, 1)
        window = repair.delay + repair.swap + rebuild
        result = [[weight * (1 - blocked * bool(count)) for weight in row] for count, row in enumerate(rows)]
        for count in range(1, len(rows)):
            for stuck in range(1, count + 1):
                measure = _stuck(stuck, spare, repair.swap, window, stuck < count)
                weight = blocked * math.comb(count, stuck) * self.rate**stuck * measure
                for some, other in enumerate(rows[count - stuck]):
                    result[count][some] += weight * other * (1 - rebuild / window)
                    result[count][some + 1] += weight * other * rebuild / window
        for count in (-1, -2)[: len(rows)]:
            if total := sum(result[count]):
                self.stranded = max(self.stranded, 1 - sum(rows[count]) / total)
        return result

    def _in_place_weights(self, most: int) -> Row:
        """Each rebuild is slowed by those that share its group's rate, or the network, or the drives that it reads."""
        placement, _, repair = self.system
        if repair.fixed:
            return [(self.rate * repair.fixed) ** count for count in range(most + 1)]
        cap, others = repair.cap, placement.drives - placement.code.width
        if not placement.clustered:
            cap = min(cap, max(placement.drives - most, 1) / repair.reads)
            others = int(placement.drives - 1 - placement.peers)
        slowdowns = _slowdowns(others, self.rate * repair.work, cap, most)
        if repair.shared and not repair.spreads:
            slowdowns = [max(count, slowdown) for count, slowdown in enumerate(slowdowns, 1)]
        each = self.rate * repair.work
        return list(accumulate([each * slowdown for slowdown in slowdowns], mul, initial=1.0))


@lru_cache(maxsize=4096)
def _stuck(count: int, spare: int, swap: float, window: float, others: bool) -> float:
    """The weight of so many that come before the first of `spare` rooms is back; and `others` only after that."""
    fewer, rest = (swap**power / math.comb(spare + power, power) for power in (count - 1, count))
    return count * window * fewer - (count - 1 + others) * rest


def _summed(row: Row | tuple[()]) -> tuple[float, float]:
    total = left = 0.0
    for rebuilding, weight in enumerate(row, 1):
        total += weight
        left += weight / rebuilding
    return total, left / total if total else 1.0


def _product(one: Row, other: Row) -> Row:
    row = [0.0] * (len(one) + len(other) - 1)
    for some, weight in enumerate(one):
        for more, factor in enumerate(other, some):
            row[more] += weight * factor
    return row


@lru_cache(maxsize=4096)
def _room_taken(load: float, spare: int, most: int) -> Row:
    """The chance that 0, 1, ... drives' worth is free, while fewer than `most`: Erlang's loss system."""
    if spare > most + 40 + 3 * load:
        return [0.0]
    logs = [count * math.log(load) - math.lgamma(count + 1) for count in range(spare + 1)] if load else [0.0]
    peak = max(logs)
    weights = [math.exp(value - peak) for value in reversed(logs)]
    total = sum(weights)
    return [weight / total for weight in weights[: max(most, 1)]]


def _backlog(busy: float, most: int) -> Row:
    """How many stripes the second failure hits depends on the backlog, which is that of an M/D/1 queue."""
    moments = [1.0]  # of the backlog in drives' worth, by Takács's recursion
    for order in range(1, most):
        terms = (math.comb(order, i) * moments[order - i] / (i + 1) for i in range(1, order + 1))
        moments.append(busy / (1 - busy) * sum(terms))
    return [1 - busy, 1.0, *(count * moments[count - 1] / busy if busy else 1.0 for count in range(2, most + 1))]


def _slowdowns(others: int, each: float, cap: float, most: int) -> Row:
    """For a group's first, second, ... rebuild, averaged over how many of the `others` are being rebuilt."""
    load = others * each
    if load <= 0 or cap > most + 4 + 4 * load:
        return [max(1.0, count / cap) for count in range(1, most + 1)]
    reach = min(others, int(load + 10 * math.sqrt(load) + (40 + 3 * most) / max(1 - load / cap, 1e-3)))
    counts = np.arange(1, reach + most + 1)
    log_poisson = np.concatenate([[0], np.cumsum(np.log(load / counts[:reach]))])
    log_slowed = np.concatenate([[0], np.cumsum(np.log(np.maximum(1, counts / cap)))])
    totals = [np.logaddexp.reduce(log_poisson + log_slowed[b : b + reach + 1]) for b in range(most + 1)]
    return list(np.exp(np.diff(totals)).tolist())


@lru_cache(maxsize=4096)
def _lone_share(placement: Placement, bursts: Bursts) -> float:
    sizes = [sum(rack) for rack in placement.rack_sizes]
    return sum(size * bursts.incidents(size)[0] for size in sizes) / sum(sizes)
