"""A drive's measured mechanics and firmware: what `study=array` needs beyond a data sheet."""

from itertools import pairwise
from typing import Annotated, Literal, NamedTuple, Self

import pydantic

from core.errors import InputError
from core.fields import About, Preset

SECTOR_BYTES = 512
MOST_CYLINDERS = 5_000_000


class Zone(NamedTuple):
    """Cylinders with equal tracks. Blocks fill a track, then its cylinder; spare sectors lie at the end.

    A skew is the number of sectors by which a track starts later than the one before it.
    """

    first_cylinder: int
    last_cylinder: int
    track_sectors: int
    track_skew: int
    cylinder_skew: int
    blocks: int


class Overhead(Preset):
    """The controller's time for a command, by the kind of command before it."""

    after_read: Annotated[float, About("When the last command was a read.", "ms", ge=0, le=1000)] = 0
    after_write: Annotated[float, About("When the last command was a write.", "ms", ge=0, le=1000)] = 0


class Cache(Preset):
    """A buffer of equal segments, each of which holds one run of sectors."""

    segments: Annotated[int, About("Segments in the buffer.", ge=1, le=1024)]
    segment_sectors: Annotated[int, About("Size of one segment.", ge=1, le=1e9)]
    write_segments: Annotated[int, About("Most segments that hold written data.", ge=1)]
    read_ahead: Annotated[
        Literal["none", "track", "continuous"],
        About("`track`: to the track's end, and a track more once a run has crossed one."),
    ]
    least_read_ahead: Annotated[int, About("Sectors read ahead even if a command waits.", ge=0, le=1e9)] = 0
    most_read_ahead: Annotated[int, About("Most sectors read beyond a request.", ge=0, le=1e9)]
    overwrites_request: Annotated[bool, About("Read-ahead may push out the sectors last asked for.")] = False
    keeps_passing_sectors: Annotated[bool, About("What passes before the wanted sector is kept.")] = False
    hits_on_writes: Annotated[bool, About("Written data serves later reads.")] = True
    write_back: Annotated[bool, About("A write is acknowledged once it is in the buffer.")] = True
    combines_writes: Annotated[bool, About("A write may join the end of one that is under way.")] = True
    zero_latency_read: Annotated[bool, About("A track's sectors are read in the order they pass.")] = False
    zero_latency_write: Annotated[bool, About("A track's sectors are written as they pass.")] = False


class Mechanics(Preset):
    """Moving to another track takes the longer of seek and head switch; a write then settles as well."""

    rpm: Annotated[float, About("Spindle speed at which the drive was measured.", "rpm", gt=0)]
    surfaces: Annotated[int, About("Tracks in a cylinder.", ge=1, le=2**45)]
    serpentine: Annotated[bool, About("Odd cylinders use the heads in reverse order.")] = False
    head_switch: Annotated[float, About("Time to change surface.", "ms", ge=0, le=1000)]
    write_settle: Annotated[float, About("Added to any move before a write.", "ms", ge=0, le=1000)] = 0
    bus_sector_time: Annotated[float, About("Time for one sector to cross the bus.", "ms", ge=0, le=1000)]
    read_hit: Annotated[Overhead, About("Before a read from the buffer.")] = Overhead()
    read_miss: Annotated[Overhead, About("Before a read from the media.")] = Overhead()
    write_hit: Annotated[Overhead, About("Before a write that the buffer acknowledges.")] = Overhead()
    write_miss: Annotated[Overhead, About("Before a write that waits for the media.")] = Overhead()
    cache: Annotated[Cache | None, About("The buffer, if there is one.")] = None
    zones: Annotated[tuple[Zone, ...], About("From the outside in; each a list in the order of `Zone`.")]
    seeks: Annotated[
        tuple[tuple[int, float], ...], About("Pairs of cylinders crossed and ms, joined by straight lines.")
    ]

    @pydantic.model_validator(mode="after")
    def _check(self) -> Self:
        if not self.zones or not self.seeks:
            raise InputError("zones and seeks need at least one entry each.")
        previous = -1
        for number, zone in enumerate(self.zones):
            if not previous < zone.first_cylinder <= zone.last_cylinder < MOST_CYLINDERS:
                raise InputError(f"zone {number}: cylinders must rise, from 0 to below {MOST_CYLINDERS:,}.")
            room = (zone.last_cylinder - zone.first_cylinder + 1) * self.surfaces * zone.track_sectors
            if not 0 < zone.blocks <= min(room, 2**48):
                raise InputError(f"zone {number} has {zone.blocks:,} blocks, and room for {room:,}.")
            if not all(0 <= sectors < 2**40 for sectors in zone[2:5]):
                raise InputError(f"zone {number} has an impossible skew or number of sectors on a track.")
            previous = zone.last_cylinder
        distances = [0, *(distance for distance, _ in self.seeks)]
        if any(a >= b for a, b in pairwise(distances)) or not all(0 <= ms <= 10_000 for _, ms in self.seeks):
            raise InputError("seeks need rising distances from 1 on, and times from 0 to 10 s.")
        return self

    @property
    def blocks(self) -> int:
        return sum(zone.blocks for zone in self.zones)
