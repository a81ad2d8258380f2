"""Values on their way between processes."""

import pickle
from typing import Any

import numpy as np

from core.arrays import Array

# Plain types only, so that Ray can hand one to a worker that has not been given our code yet.
Packed = tuple[bytes, list[Array]]


def pack(value: Any) -> Packed:
    """Arrays stay outside the pickle, so the object store shares them without a copy."""
    import cloudpickle

    buffers: list[pickle.PickleBuffer] = []
    data = cloudpickle.dumps(value, protocol=5, buffer_callback=buffers.append)
    return data, [np.frombuffer(buffer.raw().toreadonly(), np.uint8) for buffer in buffers]


def unpack(packed: Packed) -> Any:
    return pickle.loads(packed[0], buffers=packed[1])
