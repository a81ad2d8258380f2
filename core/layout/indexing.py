"""Sorting and fetching by 32-bit numbers, which NumPy would first copy to 64 bits."""

import numpy as np

from core.arrays import Array, Ints
from core.compiled import kernel


@kernel
def bucketed(keys: Array, count: int) -> tuple[Ints, Array]:
    """A stable counting sort: `order[starts[k]:starts[k + 1]]` are the places of the key `k`."""
    starts = np.zeros(count + 2, np.int64)
    for key in keys:
        starts[key + 2] += 1
    for key in range(count):
        starts[key + 2] += starts[key + 1]
    order = np.empty(len(keys), np.int32)
    for place, key in enumerate(keys):
        order[starts[key + 1]] = place
        starts[key + 1] += 1
    return starts[:-1], order


@kernel
def gathered(values: Array, places: Array) -> Array:
    """`values[places]`."""
    found = np.empty(len(places), values.dtype)
    for i, place in enumerate(places):
        found[i] = values[place]
    return found
