"""The simulator's state, as NumPy records: kernels get them by reference and change them in place."""

from typing import Any, NamedTuple

import numpy as np

from core.arrays import Array, Flags, Floats, Ints

Record = Any  # one element of a structured array; kernels read its fields as attributes

NONE = -1
READ, WRITE, XOR, COMPOSITE = range(4)  # what a command asks of a disk
FCFS, SSTF, CLOOK = range(3)
NO_READ_AHEAD, TO_TRACK_END, CONTINUOUS = range(3)
SOUND, RETRIED, LOST, ON_BATTERY, CORRUPT = range(5)  # how a composite operation ends
REBUILD = -1  # stands for the request in the rebuild's commands


def layout(**fields: Any) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


def record(dtype: np.dtype[np.void], **values: Any) -> Record:
    """One record; the fields that are not given are 0."""
    holder = np.zeros(1, dtype)
    for name, value in values.items():
        holder[name] = value
    return holder[0]


ZONE = layout(
    first_block=int,
    end_block=int,
    first_cylinder=int,
    track_sectors=int,
    track_skew=int,
    cylinder_skew=int,
    sector_ms=float,
)

FIGURES = layout(  # as in `core.mechanics`; an overhead is indexed by whether the last command wrote
    blocks=int,
    surfaces=int,
    serpentine=bool,
    revolution_ms=float,
    head_switch_ms=float,
    write_settle_ms=float,
    bus_sector_ms=float,
    read_hit_ms=(float, 2),
    read_miss_ms=(float, 2),
    write_hit_ms=(float, 2),
    write_miss_ms=(float, 2),
    segments=int,  # 0 with the cache off
    segment_sectors=int,
    write_segments=int,
    read_ahead=int,
    least_read_ahead=int,
    most_read_ahead=int,
    overwrites_request=bool,
    keeps_passing_sectors=bool,
    hits_on_writes=bool,
    write_back=bool,
    combines_writes=bool,
    zero_latency_read=bool,
    zero_latency_write=bool,
)


class Model(NamedTuple):
    """What all the disks of an array have in common. `seek_ms` is indexed by cylinders crossed."""

    figures: Record
    zones: Array
    seek_ms: Floats


SEGMENT = layout(start=int, end=int, used=int, written=bool)

DISK = layout(
    # The track under the head. Its first block starts to pass at `phase_ms`, and every revolution from then.
    cylinder=int,
    head=int,
    track_start=int,
    track_end=int,
    phase_ms=float,
    sector_ms=float,
    media_ms=float,  # the head's work is known up to here
    last_wrote=int,
    accesses=int,
    # The cache
    uses=int,
    reading=int,  # the segment that read-ahead is filling
    ahead_least=int,
    ahead_end=int,
    whole_track_ms=float,  # when the head has seen all of the track on which it landed
    dirty_start=int,
    dirty_end=int,
    flushed_ms=float,
    # The queue
    first=int,
    last=int,
    active=bool,
    outstanding=int,  # commands in the queue or in service
    next_block=int,  # where the command that was queued last ends
    serving=int,
    last_block=int,
    done_ms=float,
    busy_until_ms=float,
    busy_ms=float,
    rebuild_busy_ms=float,
)

COMMAND = layout(
    block=int,
    sectors=int,
    request=np.int32,
    next=np.int32,  # in its disk's queue, in a chain that is held back, or among the unused
    then=np.int32,  # the write that follows this read
    gate=np.int32,  # the head of a chain that waits for this read, among others
    waiting=np.int32,  # in the head of a chain: for how many reads
    disk=np.int16,
    kind=np.int8,
    fault=np.int8,
)

SETUP = layout(
    k=int,
    width=int,  # of one group
    groups=int,
    unit=int,  # sectors in a strip
    rows=int,  # of one group
    parity_kind=int,  # the command that updates parity in a small write
    scheduler=int,
    head_gap_ms=float,
    closed=bool,
    most_commands=int,  # requests wait in the host while there are more than this
    failed=int,  # the disks with the lowest numbers, all in the first group
    step_rows=int,
    steps=int,  # of the rebuild; 0 if there is none
    step_ms=float,
    fault_key=np.uint64,
    fault_bounds=(float, 4),  # running sums of the chances of RETRIED to CORRUPT
)

TALLY = layout(
    unused=int,
    made=int,
    commands=int,
    waking=int,
    issued=int,
    wrapped=int,
    steps_begun=int,
    spare_writes=int,
    rebuilt_rows=int,
    next_step_ms=float,
    rebuilt_ms=float,
    draws=np.uint64,
    outcomes=(int, 5),
    unmended=int,
)


class Requests(NamedTuple):
    """The workload, in sectors. In a closed loop, `time_ms` is the pause between a reply and this request."""

    time_ms: Floats
    block: Ints
    sectors: Ints
    write: Flags


class Host(NamedTuple):
    """The array's controller: its commands, and the disks that they queue for."""

    setup: Record
    tally: Record
    disks: Array
    commands: Array
    waking: Ints  # idle disks that have just got work
    pending: Array  # for each request, its unfinished commands
