"""Ceph's defaults, and its rule for the space that a pool has left."""

import math
from collections.abc import Iterable

NEARFULL = 0.85
BACKFILLFULL = 0.90
FULL = 0.95
GROUPS_PER_DRIVE = 100


def default_min_size(k: int, m: int) -> int:
    """The fragments that must be up for a pool to serve. Copies are k = 1 and m = size - 1."""
    if k == 1:
        return m + 1 - (m + 1) // 2
    return k + (m > 1)


def default_pg_count(drives: int, width: int, per_drive: int = GROUPS_PER_DRIVE) -> int:
    """The power of two that comes nearest to `per_drive` fragments on each drive; a tie goes up."""
    wanted = max(drives * per_drive / width, 1)
    below = 1 << math.floor(math.log2(wanted))
    return below if wanted < 1.5 * below else 2 * below


def max_avail(drives: Iterable[tuple[float, float, float]], overhead: float, full_ratio: float = FULL) -> float:
    """MAX AVAIL in `ceph df`: what a pool can still store before its first drive is full.

    `drives` has the size, used bytes and weight of each drive of the rule; `overhead` is (k + m) / k. Like Ceph's
    own figure, this ignores failure domains and the room to heal.
    """
    weighted = [drive for drive in drives if drive[2] > 0]
    total = sum(weight for _, _, weight in weighted)
    room = min(((size * full_ratio - used) * total / weight for size, used, weight in weighted), default=0.0)
    return max(room, 0.0) / overhead
