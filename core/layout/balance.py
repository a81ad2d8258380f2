"""Keep any layout within a limit on the load of its busiest disk."""

from typing import NamedTuple

import numpy as np

from core.arrays import Array, Floats, Ints
from core.compiled import kernel

SLACK = 0.002  # by this share of its bytes a swap may leave a disk fuller or emptier
_AIMS = (1, 0.9, 0.75, 0.5)  # of the limit; aiming lower scatters more, and leaves room for what comes last
_MARGIN = 1.02  # over the load of the busiest copy
_ROUNDING = 1e-12
_MOST_WASTED = 10**7  # comparisons for one disk that find no trade


class Terms(NamedTuple):
    """Each copy's bytes and expected share of the requests, and the largest share that one of `disks` may have."""

    sizes: Floats
    shares: Floats
    most_share: float
    disks: int

    @classmethod
    def of(cls, sizes: Floats, shares: Floats, disks: int, max_imbalance: float | None) -> "Terms":
        """A limit that the busiest copy breaks by itself is raised to that, as no other disk gains by keeping it."""
        filler = (shares / sizes).min() * np.maximum(sizes.sum() / disks - sizes, 0)
        least = _MARGIN * float((shares + filler).max())
        return cls(sizes, shares, max((max_imbalance or np.inf) / disks, least), disks)


def within_limit(placed: Array, terms: Terms) -> Array:
    """Each disk keeps about the bytes that it had.

    The busiest copy goes first, to its own disk or else to the next with room for its bytes and its load. So what is
    turned away from one disk mostly stays together, and quiet copies fill the gaps.
    """
    sizes, shares, most_share, disks = terms
    if most_share >= 1 or np.bincount(placed, shares).max() <= most_share:
        return placed
    busiest_first, attempts = np.argsort(-shares, kind="stable"), []
    for aim in _AIMS:
        space = np.bincount(placed, sizes, disks).astype(np.float64)
        attempts.append(_refilled(busiest_first, placed, sizes, shares, space, aim * most_share))
        _relieve(attempts[-1], busiest_first[::-1].copy(), terms)
        if np.bincount(attempts[-1], shares).max() <= most_share + _ROUNDING:
            return attempts[-1]
    return attempts[0]


@kernel
def _refilled(order: Ints, wanted: Array, sizes: Floats, shares: Floats, space: Floats, most_share: float) -> Array:
    """A disk holds back load for the copies that must still fill it, which are at best as quiet as the quietest."""
    quietest = (shares / sizes).min()
    room = most_share - quietest * space
    placed = np.empty(len(order), np.int32)
    for copy in order:
        load, size, disk = shares[copy] - quietest * sizes[copy], sizes[copy], wanted[copy]
        best, least = disk, (np.inf, np.inf)
        for _ in range(len(space)):
            lack = (max(size / 2 - space[disk], 0.0), max(load - room[disk], 0.0))
            if lack < least:
                best, least = disk, lack
                if lack == (0.0, 0.0):
                    break
            disk = disk + 1 if disk + 1 < len(space) else 0
        placed[copy] = best
        space[best] -= size
        room[best] -= load
    return placed


@kernel
def _relieve(placed: Array, quietest_first: Ints, terms: Terms) -> None:
    """Quiet copies can run out. A disk that is still over the limit trades its copies for quieter ones of like size."""
    sizes, shares, most_share, disks = terms
    loads, slack = np.zeros(disks), SLACK * sizes.sum() / disks
    for copy, disk in enumerate(placed):
        loads[disk] += shares[copy]
    for disk in range(disks):
        if loads[disk] <= most_share + _ROUNDING:
            continue
        own, gained, failures = np.flatnonzero(placed == disk), 0.0, 0
        for other in quietest_first:
            excess, room = loads[disk] - most_share, most_share - loads[placed[other]]
            if excess <= _ROUNDING or failures * len(own) > _MOST_WASTED:
                break
            if room <= 0:
                continue
            best, relief = -1, 0.0
            for at, mine in enumerate(own):
                step = shares[mine] - shares[other]
                better = step > relief if relief < excess else excess <= step < relief
                if better and step <= room and abs(gained + sizes[other] - sizes[mine]) <= slack:
                    best, relief = at, step
            if best < 0:
                failures += 1
                continue
            mine, target = own[best], placed[other]
            placed[mine], placed[other], own[best] = target, disk, other
            loads[disk], loads[target] = loads[disk] - relief, loads[target] + relief
            gained += sizes[other] - sizes[mine]
