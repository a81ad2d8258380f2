"""SplitMix64, for hashes and for random numbers that must be cheap. Kernels call `core.compiled.scrambled`."""

from typing import TypeVar

import numpy as np

from core.arrays import Array

STRIDE = np.uint64(0x9E3779B97F4A7C15)  # from one state of the generator to the next

_Bits = TypeVar("_Bits", np.uint64, Array)


def scramble(bits: _Bits) -> _Bits:
    """The generator's output for a state, or for an array of them. It is a bijection."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    mixed: _Bits = bits ^ (bits >> np.uint64(31))
    return mixed
