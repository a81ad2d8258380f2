"""An LRU read cache, counted in bytes. It starts cold."""

import numpy as np

from core.arrays import Array, Flags, Floats
from core.compiled import kernel

_ABSENT = -1


@kernel
def lru_hits(units: Array, sizes: Floats, capacity: float) -> Flags:
    """Which requests find their unit (an object or a group) in the cache. One too large passes it by."""
    ends = len(sizes)  # of the ring of cached units: after it comes the oldest, before it the newest
    newer, older = np.full(ends + 1, _ABSENT, np.int32), np.full(ends + 1, _ABSENT, np.int32)
    newer[ends] = older[ends] = ends
    hits, held = np.zeros(len(units), np.bool_), 0.0
    for i, unit in enumerate(units):
        if sizes[unit] > capacity:
            continue
        hits[i] = newer[unit] != _ABSENT
        if hits[i]:
            newer[older[unit]], older[newer[unit]] = newer[unit], older[unit]
        else:
            held += sizes[unit]
        newer[older[ends]], older[unit], newer[unit] = unit, older[ends], ends
        older[ends] = unit
        while held > capacity and newer[ends] != unit:
            oldest = newer[ends]
            newer[ends], older[newer[oldest]] = newer[oldest], ends
            newer[oldest] = _ABSENT
            held -= sizes[oldest]
    return hits
