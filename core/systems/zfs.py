"""The space of ZFS vdevs and pools, as OpenZFS 2 counts it. All sizes are in bytes."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from core.errors import Invalid

KIB, MIB, GIB = 1 << 10, 1 << 20, 1 << 30
DEFAULT_ASHIFT = 12
DEFAULT_RECORD = 128 * KIB  # also the block for which ZFS reports space, whatever the datasets use
_LABELS = 4608 * KIB
_DRAID_RESERVE = 32 * MIB


@dataclass(frozen=True)
class Layout:
    """The shape of one vdev. A lone drive is a mirror of one. `data` and `spares` are dRAID's."""

    kind: Literal["mirror", "raidz", "draid"]
    children: int
    parity: int = 0
    data: int = 0
    spares: int = 0

    def __post_init__(self) -> None:
        if self.kind == "mirror":
            if self.children < 1:
                raise Invalid("a mirror needs at least one drive.")
            return
        if not 1 <= self.parity <= 3:
            raise Invalid(f"RAIDZ and dRAID have one to three parities, not {self.parity}.")
        if self.children > 255:
            raise Invalid(f"a {self.kind} vdev has at most 255 drives, not {self.children}.")
        if self.kind == "draid" and (self.data < 1 or self.spares < 0):
            raise Invalid("a dRAID group needs at least one data drive, and no negative number of spares.")
        least = self.parity + (self.data + self.spares if self.kind == "draid" else 1)
        if self.children < least:
            raise Invalid(f"this {self.kind}{self.parity} vdev needs at least {least} drives, not {self.children}.")

    @property
    def tolerance(self) -> int:
        """How many of the children may fail at once."""
        return self.children - 1 if self.kind == "mirror" else self.parity


def vdev_size(layout: Layout, child_bytes: int) -> int:
    """SIZE in `zpool list`, parity included. `child_bytes` is the smallest child."""
    child = child_bytes - _LABELS - (_DRAID_RESERVE if layout.kind == "draid" else 0)
    if child_bytes < 64 * MIB:
        raise Invalid("ZFS needs drives of at least 64 MiB.")
    total = child * (1 if layout.kind == "mirror" else layout.children - layout.spares)
    shift = _metaslab_shift(total)
    return total >> shift << shift


def block_bytes(layout: Layout, record_size: int, ashift: int = DEFAULT_ASHIFT) -> int:
    """How much of SIZE one record takes, with its parity and padding."""
    if not 9 <= ashift <= 16:
        raise Invalid(f"ashift is from 9 (sectors of 512 bytes) to 16, not {ashift}.")
    if not 512 <= record_size <= 16 * MIB:
        raise Invalid(f"a ZFS record has from 512 bytes to 16 MiB, not {record_size:,} bytes.")
    sectors = _ceil(record_size, 1 << ashift)
    if layout.kind == "raidz":
        sectors += layout.parity * _ceil(sectors, layout.children - layout.parity)
        sectors = _ceil(sectors, layout.parity + 1) * (layout.parity + 1)
    elif layout.kind == "draid":
        sectors = (layout.data + layout.parity) * _ceil(sectors, layout.data)
    return sectors << ashift


def reported_bytes(layout: Layout, size: int, ashift: int = DEFAULT_ASHIFT) -> int:
    """The space that ZFS reports for a vdev of this SIZE, before the pool's slop."""
    return size // 512 * (512 * DEFAULT_RECORD // block_bytes(layout, DEFAULT_RECORD, ashift))


def record_efficiency(layout: Layout, record_size: int, ashift: int = DEFAULT_ASHIFT) -> float:
    """The data that fits in a byte of reported space: 1 for records of 128 KiB, less for small ones."""
    taken = block_bytes(layout, record_size, ashift)
    return record_size / taken * block_bytes(layout, DEFAULT_RECORD, ashift) / DEFAULT_RECORD


def slop_bytes(reported: int) -> int:
    """What a pool with this much reported space keeps back."""
    return min(max(reported // 32, min(128 * MIB, reported // 2)), 128 * GIB)


def usable_bytes(reported: Iterable[int]) -> int:
    """USED + AVAIL in `zfs list`, from the reported space of each of the pool's data vdevs."""
    total = sum(reported)
    return total - slop_bytes(total)


def pool_bytes(
    layout: Layout, vdevs: int, child_bytes: int, ashift: int = DEFAULT_ASHIFT, record_size: int = DEFAULT_RECORD
) -> int:
    """The data that a pool of equal vdevs holds in records of this size."""
    usable = usable_bytes([vdevs * reported_bytes(layout, vdev_size(layout, child_bytes), ashift)])
    return round(usable * record_efficiency(layout, record_size, ashift))


def _metaslab_shift(total: int) -> int:
    count = total >> 29
    shift = 29 if 16 <= count <= 200 else (total // (16 if count < 16 else 200)).bit_length()
    return min(max(shift, 24), 34)


def _ceil(amount: int, unit: int) -> int:
    return -(-amount // unit)
