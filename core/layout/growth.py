"""Fill one disk after another, each time with the copy whose bursts are most on that disk already."""

import numpy as np

from core.arrays import Array, Floats, Ints
from core.compiled import bare_kernel, kernel
from core.layout.balance import Terms
from core.layout.training import Bursts

_PLACED = -1.0  # as a score


def grown(bursts: Bursts, terms: Terms) -> Array:
    """Scores are for each byte. A disk starts with the copy in most bursts, and passes over any that overloads it.

    A copy that is larger than a disk's share gets a disk to itself, so that nothing else waits for its rebuild.
    """
    placed, disks, rest = np.full(len(terms.sizes), -1, np.int32), terms.disks, terms.sizes.sum()
    for copy in np.argsort(-terms.sizes, kind="stable")[: disks - 1]:
        if terms.sizes[copy] <= rest / disks:
            break
        disks, rest = disks - 1, rest - terms.sizes[copy]
        placed[copy] = disks
    _grow(bursts, terms._replace(disks=disks), np.argsort(terms.shares / terms.sizes, kind="stable"), placed, rest)
    return placed


@kernel
def _grow(bursts: Bursts, terms: Terms, quietest_first: Ints, placed: Array, total: float) -> None:
    sizes, shares, most_share, disks = terms
    count, leaves = len(sizes), 1
    while leaves < count:
        leaves *= 2
    reached = np.full(len(bursts.weights), -1, np.int32)
    best = np.full(2 * leaves, _PLACED)  # a binary tree: copies are its leaves, a node has its children's most
    quietest, filled = (shares / sizes).min(), 0.0
    for disk in range(disks):
        for copy in range(count):
            ties = 1e-6 * (bursts.firsts[copy + 1] - bursts.firsts[copy])
            best[leaves + copy] = ties / sizes[copy] if placed[copy] < 0 else _PLACED
        for node in range(leaves - 1, 0, -1):
            best[node] = max(best[2 * node], best[2 * node + 1])
        room, end = most_share - quietest * total / disks, total * (disk + 1) / disks
        while best[1] != _PLACED and filled < end:
            copy = _take(best) - leaves
            load = shares[copy] - quietest * sizes[copy]
            if load > max(room, 0) + 1e-12 or filled + sizes[copy] / 2 > end:
                continue
            placed[copy], room, filled = disk, room - load, filled + sizes[copy]
            for burst in bursts.of_copy[bursts.firsts[copy] : bursts.firsts[copy + 1]]:
                if reached[burst] != disk:
                    reached[burst] = disk
                    for member in bursts.members[bursts.starts[burst] : bursts.starts[burst + 1]]:
                        _raise(best, leaves + member, bursts.weights[burst] / sizes[member])
        for copy in quietest_first:  # a disk must be filled, even if that overloads it
            if placed[copy] < 0 and (filled + sizes[copy] / 2 <= end or disk == disks - 1):
                placed[copy], filled = disk, filled + sizes[copy]


@bare_kernel
def _take(best: Floats) -> int:
    leaf = 1
    while 2 * leaf < len(best):
        leaf = 2 * leaf + (best[2 * leaf] < best[2 * leaf + 1])
    best[leaf], node = _PLACED, leaf // 2
    while node:
        best[node] = max(best[2 * node], best[2 * node + 1])
        node //= 2
    return leaf


@bare_kernel
def _raise(best: Floats, node: int, gain: float) -> None:
    if best[node] != _PLACED:
        score = best[node] + gain
        while node and best[node] < score:
            best[node], node = score, node // 2
