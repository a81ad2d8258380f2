"""The arm and the platter: where a block lies, and when it passes under the head."""

import numpy as np

from core.array.records import Model, Record
from core.compiled import bare_kernel

_SLACK = 1e-5  # revolutions: rounding must not make the head miss the sector that it has just reached


@bare_kernel
def find_track(model: Model, block: int) -> tuple[int, int, int, int]:
    """The block's zone, its track's number in that zone, and that track's first block and end."""
    zones = model.zones
    low, count = 0, len(zones)
    while count > 1:
        half = count >> 1
        low += half * (block >= zones[low + half].first_block)
        count -= half
    zone = zones[low]
    track = (block - zone.first_block) // zone.track_sectors
    start = zone.first_block + track * zone.track_sectors
    return low, track, start, min(start + zone.track_sectors, zone.end_block)


@bare_kernel
def move(model: Model, disk: Record, block: int, writing: bool) -> float:
    """Put the head on the block's track. Returns the time that this takes."""
    if disk.track_start <= block < disk.track_end:
        return 0.0
    figures = model.figures
    number, track, disk.track_start, disk.track_end = find_track(model, block)
    zone = model.zones[number]
    inward = track // figures.surfaces
    rank = track - inward * figures.surfaces
    cylinder = zone.first_cylinder + inward
    head = figures.surfaces - 1 - rank if figures.serpentine & (inward & 1) else rank
    disk.phase_ms = ((track - inward) * zone.track_skew + inward * zone.cylinder_skew) * zone.sector_ms
    disk.sector_ms = zone.sector_ms
    move_ms: float = max(model.seek_ms[abs(cylinder - disk.cylinder)], figures.head_switch_ms * (head != disk.head))
    settle_ms: float = figures.write_settle_ms * (writing & ((cylinder != disk.cylinder) | (head != disk.head)))
    disk.cylinder, disk.head = cylinder, head
    return move_ms + settle_ms


@bare_kernel
def next_pass(figures: Record, disk: Record, block: int, now: float) -> float:
    """When the start of a block of the present track next reaches the head."""
    phase_ms = disk.phase_ms + (block - disk.track_start) * disk.sector_ms
    return float(phase_ms + np.ceil((now - phase_ms) / figures.revolution_ms - _SLACK) * figures.revolution_ms)


@bare_kernel
def full_turn(figures: Record, disk: Record, now: float) -> float:
    """When every sector of the present track has passed whole."""
    boundary = disk.phase_ms + np.ceil((now - disk.phase_ms) / disk.sector_ms) * disk.sector_ms
    return float(boundary + figures.revolution_ms)


@bare_kernel
def read_pass(model: Model, disk: Record, block: int, end: int, now: float, sent_ms: float) -> float:
    """Read from the media, starting `now`, and send each sector when it and the bus are ready.

    The bus is free from `sent_ms`. Returns when the last sector has crossed it.
    """
    figures = model.figures
    disk.accesses += 1
    while block < end:
        landed = now + move(model, disk, block, False)
        count = min(end, disk.track_end) - block
        first = next_pass(figures, disk, block, landed)
        now = first + count * disk.sector_ms
        if figures.zero_latency_read:
            now = min(now, full_turn(figures, disk, landed))
        sent_ms = max(sent_ms, first + disk.sector_ms) + count * figures.bus_sector_ms
        sent_ms = max(sent_ms, now + figures.bus_sector_ms)
        block += count
    disk.media_ms = now
    return sent_ms


@bare_kernel
def write_pass(model: Model, disk: Record, block: int, end: int, now: float, received_ms: float) -> None:
    """Write to the media, starting `now`, while the data crosses the bus from `received_ms` on.

    A sector that comes round before its data has arrived costs a revolution.
    """
    figures = model.figures
    disk.accesses += 1
    while block < end:
        landed = now + move(model, disk, block, True)
        count = min(end, disk.track_end) - block
        ready = max(landed, received_ms + figures.bus_sector_ms)
        received_ms += count * figures.bus_sector_ms
        ready = max(ready, received_ms - (count - 1) * disk.sector_ms)
        now = next_pass(figures, disk, block, ready) + count * disk.sector_ms
        if figures.zero_latency_write:
            now = min(now, full_turn(figures, disk, max(landed, received_ms)))
        block += count
    disk.media_ms = now
