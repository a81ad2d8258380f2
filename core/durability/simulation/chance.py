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
            host, ratio = _pick(w, luck, first, last, aim)
            for other in range(first, last if not used else first):
                w.free[other] = other != host
            at, used, weight = used, used + 1, weight * ratio
            w.touched[at], w.victims[offset + at] = host - offset, 0
        while w.victims[offset + at] == _drives(w, w.touched[at]):
            at -= 1
        w.victims[offset + at] += 1

    boost, count = 1.0, 0
    for _ in range(60 if wanted else 0):  # until about as many are hit as are wanted, or as can be
        mean = most = 0.0
        for at in range(used):
            hits = min(w.victims[offset + at], w.tagged[offset + w.touched[at]])
            mean += _tilted(w, at, boost)[1] if hits else 0.0
            most += hits
        if mean >= min(wanted - 0.7, 0.7 * most):
            break
        boost *= 1.5
    for at in range(used):
        unit, total = w.hosts[w.touched[at]], _tilted(w, at, boost)[0]
        hits, rest = 0, uniform(luck) * total - w.free[0]
        while rest > 0 and hits < min(w.victims[offset + at], w.tagged[offset + w.touched[at]]):
            hits += 1
            rest -= w.free[hits]
        weight *= total / boost**hits
        needed, others = w.victims[offset + at] - hits, _drives(w, w.touched[at]) - w.tagged[offset + w.touched[at]]
        tagged = w.tagged[offset + w.touched[at]]
        for drive in range(unit.first, unit.last):  # selection sampling, of the tagged and of the others
            if w.tagged[drive]:
                taken = uniform(luck) * tagged < hits
                hits, tagged = hits - taken, tagged - 1
            else:
                taken = needed > 0 and uniform(luck) * others < needed
                needed, others = needed - taken, others - 1
            if taken:
                w.victims[count], count = drive, count + 1
    for at in range(count - 1, 0, -1):  # they take room in turn
        other = int(uniform(luck) * (at + 1))
        w.victims[at], w.victims[other] = w.victims[other], w.victims[at]
    return weight


@helper_kernel
def _tilted(w: World, at: int, boost: float) -> tuple[float, float]:
    """Put in `free` the chances that a host's victims have 0, 1, ... tagged ones, each times a power of `boost`.

    Returns their sum and their mean.
    """
    drives, lost = _drives(w, w.touched[at]), w.victims[len(w.drives) + at]
    tagged = w.tagged[len(w.drives) + w.touched[at]]
    few, many = min(lost, tagged), max(lost, tagged)
    w.free[0] = 1.0
    for seen in range(few):
        w.free[seen + 1] = 0.0
        for hits in range(seen, -1, -1):
            chance = min((many - hits) / (drives - seen), 1.0)
            w.free[hits + 1] += w.free[hits] * chance * boost
            w.free[hits] *= 1 - chance
    total = mean = 0.0
    for hits in range(few + 1):
        total, mean = total + w.free[hits], mean + hits * w.free[hits]
    return total, mean / total


@helper_kernel
def _drives(w: World, host: int) -> int:
    size: int = w.hosts[host].last - w.hosts[host].first
    return size


@helper_kernel
def _pick(w: World, luck: Array, first: int, last: int, least: float) -> tuple[int, float]:
    """Take a host that is `free`. The tagged ones have at least the share `least` between them."""
    plain = tagged = 0.0
    for at in range(first, last):
        tagged += w.free[at] * (w.tagged[at] > 0)
        plain += w.free[at] * (w.tagged[at] == 0)
    boost = max(1.0, least / (1 - least) * plain / tagged) if tagged else 1.0
    rest, picked = uniform(luck) * (plain + boost * tagged), first
    for at in range(first, last):
        if w.free[at] and rest >= 0:
            rest -= w.free[at] * (boost if w.tagged[at] else 1.0)
            picked = at
    w.free[picked] = 0.0
    return picked, (plain + boost * tagged) / (plain + tagged) / (boost if w.tagged[picked] else 1.0)
