"""The three ways to update a stripe's parity, and what each costs (DACO, Fig. 2)."""

from typing import Literal

SmallWrite = Literal["rmw", "xor", "composite"]


def small_write_ios(scheme: SmallWrite, t: int) -> int:
    """Commands that the host sends to disks to write within one strip of a stripe with `t` parity strips.

    The old data is read and the new written. With `rmw` the host also reads and writes each parity strip;
    otherwise it sends each parity disk the difference, in one command. Without parity, nothing is read.
    """
    if t == 0:
        return 1
    return 2 * (t + 1) if scheme == "rmw" else t + 2


def small_write_accesses(scheme: SmallWrite, t: int) -> int:
    """Passes over the media for the same write. Only `composite` reads and rewrites parity in one pass."""
    return small_write_ios("composite" if scheme == "composite" else "rmw", t)
