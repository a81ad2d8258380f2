"""A pool as it is built, whichever system or description it comes from."""

from typing import NamedTuple

from core.codes import Code
from core.durability.placement import Placement


class Build(NamedTuple):
    """Attributes:
    code: of a stripe. It is the placement's, except in dRAID, where a whole vdev is lost as one group.
    disks, hosts: all that are paid for.
    capacity_tb, data_tb: of a mean drive.
    min_size: the fragments that must be up for writes; with two levels, those of the outer code.
    room: how many failed drives' data has somewhere to go at once.
    spread_limit: the most drives' worth of speed at which one drive's data is spread, and what sets that.
    host_limit: the same for each of a lost host's drives.
    shared: whether a group's rebuilds share one speed.
    block_bytes: if the system reads and writes whole stripes, of at least this much; else None.
    striped: over how many drives those then lie.
    pooled: whether a lost drive's reads are counted against the whole pool, and not only its group.
    exposure: the share of a group's data that lacks all of its lost drives, over what the placement has.
    """

    placement: Placement
    code: Code
    disks: int
    hosts: int
    capacity_tb: float
    data_tb: float
    usable_tb: float
    safe_tb: float
    min_size: int
    spares: int = 0
    room: float = 0.0
    spread_limit: tuple[float, str] = (0.0, "")
    host_limit: float = float("inf")
    host_heals: bool = False
    rack_heals: bool = False
    shared: bool = False
    block_bytes: float | None = None
    striped: int = 0
    pooled: bool = False
    exposure: float = 1.0
