"""Swap copies between disks until the training's bursts touch few disks.

The future will not repeat the training's bursts whole. So a burst with n members on a disk counts as touching it
with the chance 1 - q^n, as if each member were left out with the chance q. That also rewards the steps on the way
to emptying a disk of a burst.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Array, Floats, Ints
from core.compiled import bare_kernel, kernel, scrambled
from core.layout.balance import SLACK, Terms
from core.layout.indexing import bucketed
from core.layout.training import Bursts
from core.mixing import STRIDE

LEFT_OUT = 0.3  # q
SWAPS_A_COPY = 300
MOST_WORK = 3e7  # entries of the bursts' lists that are read
TRIAL = 0.15  # the share of the work that each start gets


class _Spread(NamedTuple):
    """Burst `b` touches `widths[b]` disks. From its `starts[b]` on they stand in `disks`, with `counts` members."""

    widths: Array
    disks: Array
    counts: Array


def improved(bursts: Bursts, terms: Terms, starts: Sequence[Array]) -> Array:
    """Try swaps on each of these placements, and then many more on the best.

    The work is bounded, so a large log gains less.
    """
    powers, state = LEFT_OUT ** np.arange(64.0), np.zeros(1, np.uint64)

    def descend(placed: Array, spread: _Spread, effort: float) -> float:
        work_a_swap = 10 + 4 * float(spread.widths @ np.diff(bursts.starts)) / len(placed)
        swaps = int(effort * min(SWAPS_A_COPY * len(placed), MOST_WORK / work_a_swap))
        _swap(bursts, terms, spread, placed, powers, swaps, state)
        # Large copies can leave disks unequal, and the waiting grows with the square of a disk's bytes.
        fullness = np.bincount(placed, terms.sizes) * (terms.disks / terms.sizes.sum())
        return _cost(bursts, spread, powers) * float(terms.shares @ fullness[placed] ** 2)

    rivals = ((start.copy(), _spread(bursts, start)) for start in starts)
    best = min(rivals, key=lambda rival: descend(rival[0], rival[1], TRIAL))
    descend(*best, 1 - TRIAL * len(starts))
    return best[0]


@kernel
def _cost(bursts: Bursts, spread: _Spread, powers: Floats) -> float:
    cost = 0.0
    for burst, weight in enumerate(bursts.weights):
        for at in range(bursts.starts[burst], bursts.starts[burst] + spread.widths[burst]):
            cost += weight * (1 - powers[min(spread.counts[at], len(powers) - 1)])
    return cost


@kernel
def _spread(bursts: Bursts, placed: Array) -> _Spread:
    size = len(bursts.members)
    spread = _Spread(np.zeros(len(bursts.weights), np.int32), np.zeros(size, np.int32), np.zeros(size, np.int32))
    for burst in range(len(bursts.weights)):
        for at in range(bursts.starts[burst], bursts.starts[burst + 1]):
            _enter(spread, burst, bursts.starts[burst], placed[bursts.members[at]])
    return spread


@bare_kernel
def _enter(spread: _Spread, burst: int, start: int, disk: int) -> None:
    at, end = start, start + spread.widths[burst]
    while at < end and spread.disks[at] != disk:
        at += 1
    spread.widths[burst] += at == end
    spread.disks[at] = disk
    spread.counts[at] += 1


@bare_kernel
def _move(bursts: Bursts, spread: _Spread, copy: int, source: int, target: int) -> None:
    for entry in range(bursts.firsts[copy], bursts.firsts[copy + 1]):
        burst = bursts.of_copy[entry]
        at = start = bursts.starts[burst]
        while spread.disks[at] != source:
            at += 1
        spread.counts[at] -= 1
        if not spread.counts[at]:
            spread.widths[burst] -= 1
            last = start + spread.widths[burst]
            spread.disks[at], spread.counts[at] = spread.disks[last], spread.counts[last]
            spread.counts[last] = 0
        _enter(spread, burst, start, target)


@bare_kernel
def _rise(bursts: Bursts, spread: _Spread, powers: Floats, copy: int, other: int, source: int, target: int) -> float:
    """Of the cost, if `copy` moves and `other` moves back. A burst that has both stays as it is."""
    rise, theirs, their_end = 0.0, bursts.firsts[other], bursts.firsts[other + 1]
    for entry in range(bursts.firsts[copy], bursts.firsts[copy + 1]):
        burst = bursts.of_copy[entry]
        while theirs < their_end and bursts.of_copy[theirs] < burst:
            theirs += 1
        if theirs < their_end and bursts.of_copy[theirs] == burst:
            continue
        start, here, there = bursts.starts[burst], 0, 0
        for at in range(start, start + spread.widths[burst]):
            here += spread.counts[at] * (spread.disks[at] == source)
            there += spread.counts[at] * (spread.disks[at] == target)
        rise += bursts.weights[burst] * (powers[min(there, len(powers) - 1)] - powers[min(here, len(powers)) - 1])
    return float(rise * (1 - powers[1]))


@bare_kernel
def _random(state: Array) -> float:
    state[0] += STRIDE
    return float((scrambled(state[0]) >> np.uint64(11)) / 2.0**53)


@bare_kernel
def _pick(state: Array, values: Array, starts: Ints, of: int) -> int:
    return int(values[starts[of] + int(_random(state) * (starts[of + 1] - starts[of]))])


@kernel
def _swap(
    bursts: Bursts,
    terms: Terms,
    spread: _Spread,
    placed: Array,
    powers: Floats,
    swaps: int,
    state: Array,
) -> None:
    """A copy is offered the disk of one that shares a burst with it, or now and then any disk."""
    sizes, shares, most_share, disks = terms
    starts, held = bucketed(placed, disks)
    slots, loads, surplus = np.empty(len(placed), np.int32), np.zeros(disks), np.zeros(disks)
    for slot, copy in enumerate(held):
        slots[copy] = slot
        loads[placed[copy]] += shares[copy]
        surplus[placed[copy]] += sizes[copy]
    mean = surplus.sum() / disks
    for disk in range(disks):
        surplus[disk] -= mean
    for _ in range(swaps):
        one = int(_random(state) * len(placed))
        if bursts.firsts[one] < bursts.firsts[one + 1] and _random(state) < 0.8:
            guide = _pick(state, bursts.members, bursts.starts, _pick(state, bursts.of_copy, bursts.firsts, one))
        else:
            guide = int(_random(state) * len(placed))
        source, target = placed[one], placed[guide]
        if source == target:
            continue
        other = _pick(state, held, starts, target)
        load, size = shares[one] - shares[other], sizes[one] - sizes[other]
        fills = max(abs(surplus[source] - size), abs(surplus[target] + size))
        if fills > max(SLACK * mean, abs(surplus[source]), abs(surplus[target])):
            continue
        if loads[target if load > 0 else source] + abs(load) > most_share and load:
            continue
        rise = _rise(bursts, spread, powers, one, other, source, target)
        rise += _rise(bursts, spread, powers, other, one, target, source)
        if rise >= -1e-9:
            continue
        _move(bursts, spread, one, source, target)
        _move(bursts, spread, other, target, source)
        placed[one], placed[other] = target, source
        slots[one], slots[other] = slots[other], slots[one]
        held[slots[one]], held[slots[other]] = one, other
        loads[source], loads[target] = loads[source] - load, loads[target] + load
        surplus[source], surplus[target] = surplus[source] - size, surplus[target] + size
