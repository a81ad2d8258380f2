"""Random numbers that depend on a seed and a purpose, and on nothing else."""

import hashlib
from typing import Annotated

import numpy as np

from core.fields import About

Seed = Annotated[int, About("Seed of every random stream. Designs that share it meet the same luck.", ge=0)]


def stream(seed: int, purpose: str) -> np.random.Generator:
    """A generator of its own for each purpose, so that drawing more for one leaves the others as they were."""
    key = int.from_bytes(hashlib.blake2b(purpose.encode(), digest_size=8).digest(), "little")
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(key,))))
