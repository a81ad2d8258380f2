"""An import path of release 1.0. The model is in `core.lru`."""

from core.lru import lru_hits

__all__ = ["lru_hits"]
