"""An import path of release 1.0. The model is in `core.small_writes`."""

from core.small_writes import SmallWrite, small_write_accesses, small_write_ios

__all__ = ["SmallWrite", "small_write_accesses", "small_write_ios"]
