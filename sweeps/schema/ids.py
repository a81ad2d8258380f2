"""`trial_id`: 64 bits, computed for millions of trials at once.

Each (parameter, value) pair has its own hash, and an id is their sum with the study's, stirred. So the order of
parameters is irrelevant, and one that is left out changes nothing. Stored ids depend on every constant here.
"""

import hashlib

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from core.arrays import Array, Ints
from core.mixing import STRIDE, scramble

Hashes = NDArray[np.uint64]


def hash_text(*parts: str) -> int:
    data = "\0".join(parts).encode(errors="surrogatepass")
    return int.from_bytes(hashlib.blake2b(data, digest_size=8).digest(), "little")


def hash_numbers(name: str, values: Array) -> Hashes:
    """For int64 or float64 values. Adding zero makes -0.0 into 0.0."""
    return stir(stir((values + 0).view(np.uint64)) ^ np.uint64(hash_text(name, values.dtype.kind)))


def stir(hashes: Hashes) -> Hashes:
    return scramble(hashes + STRIDE)


def to_text(ids: Hashes) -> pa.Array:
    digits = ids.astype(">u8").tobytes().hex().encode()
    offsets = np.arange(0, len(digits) + 1, 16, dtype=np.int32)
    return pa.StringArray.from_buffers(len(ids), pa.py_buffer(offsets), pa.py_buffer(digits))


def from_text(column: pa.ChunkedArray) -> Hashes:
    parts = [np.zeros(0, np.uint64)]
    for chunk in column.chunks:
        fixed = chunk.cast(pa.binary(16))
        if len(fixed):
            digits = fixed.buffers()[1].slice(16 * fixed.offset, 16 * len(fixed)).to_pybytes()
            parts.append(np.frombuffer(bytes.fromhex(digits.decode()), ">u8").astype(np.uint64))
    return np.concatenate(parts)


def locate(wanted: Hashes, among: Hashes) -> Ints:
    """The place of each wanted id in `among`, or -1."""
    import pandas as pd

    index = pd.Index(among, copy=False)
    if index.is_unique:
        return index.get_indexer(pd.Index(wanted, copy=False)).astype(np.int64, copy=False)
    firsts = np.flatnonzero(~index.duplicated())  # somebody has copied a file within the folder
    places = locate(wanted, among[firsts])
    return np.where(places < 0, -1, firsts[places])
