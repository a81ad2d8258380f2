"""Random numbers, and the drives of a burst."""

import math

import numpy as np

from core.arrays import Array
from core.compiled import helper_kernel, scrambled
from core.durability.simulation.world import World
from core.mixing import STRIDE


@helper_kernel
def uniform(luck: Array) -> float:
    """SplitMix64: a number strictly between 0 and 1."""
    luck[0] += STRIDE
    return (float(scrambled(luck[0]) >> np.uint64(12)) + 0.5) / 2.0**52


@helper_kernel
def draw_burst(w: World, luck: Array, rack: int, size: int, wanted: int) -> float:
    """Fill in `victims`. If `wanted` is above 0, the burst leans towards that many of the drives that are `tagged`,
    and towards enough hosts for them. Returns its true chance over the one that it was drawn with."""
    rules, offset = w.rules[0], len(w.drives)
    first, last = offset + w.racks[rack].first_host, offset + w.racks[rack].last_host
    hosts = math.ceil(wanted / rules.crowd)
    spread = rules.spread
    if 0 < spread < 0.8:
        spread = max(spread, min(0.8, (hosts - 1) / (size - 1)))
    aim = min(0.8, hosts / (1 + spread * (size - 1)))
    for host in range(first, last):  # the first is that of any drive
        w.free[host] = w.hosts[host - offset].last - w.hosts[host - offset].first
    used, at, weight = 0, 0, 1.0
    for _ in range(size):  # `touched` has the hosts, and `victims`, past the drives, the count on each
        jump = used < last - first
        if jump and used and w.victims[offset + at] < _drives(w, w.touched[at]):
            jump = uniform(luck) < spread
            weight *= rules.spread / spread if jump else (1 - rules.spread) / (1 - spread)
        if jump:
            host, ratio = _pick(w, luck, first, last, 1.0, aim)
            for other in range(first, last if not used else first):
                w.free[other] = other != host
            at, used, weight = used, used + 1, weight * ratio
            w.touched[at], w.victims[offset + at] = host - offset, 0
        while w.victims[offset + at] == _drives(w, w.touched[at]):
            at -= 1
        w.victims[offset + at] += 1

    expected = 0.0
    for at in range(used):
        expected += w.victims[offset + at] * w.tagged[offset + w.touched[at]] / _drives(w, w.touched[at])
    boost, count = max(1.0, 1.5 * wanted / expected) if expected else 1.0, 0
    for at in range(used):
        unit = w.hosts[w.touched[at]]
        for drive in range(unit.first, unit.last):
            w.free[drive] = 1.0
        for _ in range(w.victims[offset + at]):
            w.victims[count], ratio = _pick(w, luck, unit.first, unit.last, boost, 0.0)
            count, weight = count + 1, weight * ratio
    return weight


@helper_kernel
def _drives(w: World, host: int) -> int:
    size: int = w.hosts[host].last - w.hosts[host].first
    return size


@helper_kernel
def _pick(w: World, luck: Array, first: int, last: int, boost: float, least: float) -> tuple[int, float]:
    """Take one that is `free`. The tagged ones weigh `boost` times more, or enough to have the share `least`."""
    plain = tagged = 0.0
    for at in range(first, last):
        tagged += w.free[at] * (w.tagged[at] > 0)
        plain += w.free[at] * (w.tagged[at] == 0)
    if tagged:
        boost = max(boost, least / (1 - least) * plain / tagged)
    rest, picked = uniform(luck) * (plain + boost * tagged), first
    for at in range(first, last):
        if w.free[at] and rest >= 0:
            rest -= w.free[at] * (boost if w.tagged[at] else 1.0)
            picked = at
    w.free[picked] = 0.0
    return picked, (plain + boost * tagged) / (plain + tagged) / (boost if w.tagged[picked] else 1.0)
