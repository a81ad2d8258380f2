"""One disk serving one command at a time. Each function returns when the host hears that it is done."""

import numpy as np

from core.array.cache import claim, drop, fill, find, plan_read_ahead, read_ahead, stop_read_ahead
from core.array.platter import full_turn, move, next_pass, read_pass, write_pass
from core.array.records import COMPOSITE, CONTINUOUS, NONE, READ, SOUND, WRITE, XOR, Model, Record
from core.arrays import Array
from core.compiled import bare_kernel


@bare_kernel
def serve(model: Model, disk: Record, segments: Array, command: Record, now: float, gap_ms: float) -> float:
    """`gap_ms` is the time from DACO's read head to its write head."""
    block, end = command.block, command.block + command.sectors
    if len(segments):
        read_ahead(model, disk, segments, now, 0)
    if command.kind != READ:
        done_ms = _write(model, disk, segments, command, now, gap_ms)
    elif len(segments):
        done_ms = _cached_read(model, disk, segments, block, end, now)
    else:
        done_ms = read_pass(model, disk, block, end, now + model.figures.read_miss_ms[disk.last_wrote], now)
    disk.last_wrote = command.kind != READ
    return done_ms


@bare_kernel
def _cached_read(model: Model, disk: Record, segments: Array, block: int, end: int, now: float) -> float:
    figures = model.figures
    index = find(disk, segments, block)
    streaming = index != NONE and index == disk.reading
    media_ms = disk.media_ms
    if not streaming:
        stop_read_ahead(model, disk, segments, now)
        media_ms = max(disk.media_ms, now + figures.read_miss_ms[disk.last_wrote])
    if index == NONE:
        index, sent_ms = claim(segments, block, False), now
        if figures.keeps_passing_sectors:
            media_ms += move(model, disk, block, False)
            _keep_passing(figures, disk, segments[index], end, media_ms)
    else:
        sent_ms = max(now + figures.read_hit_ms[disk.last_wrote], disk.flushed_ms)
        sent_ms += (min(end, segments[index].end) - block) * figures.bus_sector_ms
    segment = segments[index]
    missing = segment.end < end
    if missing:
        sent_ms = read_pass(model, disk, segment.end, end, media_ms, sent_ms)
        segment.written = False
        if block < disk.track_start:
            disk.whole_track_ms = np.inf
    fill(figures, disk, segment, end)
    if missing or streaming or figures.read_ahead == CONTINUOUS:
        if not missing:
            disk.media_ms = media_ms
        plan_read_ahead(model, disk, segments, index, block, end)
    return sent_ms


@bare_kernel
def _keep_passing(figures: Record, disk: Record, segment: Record, end: int, landed_ms: float) -> None:
    """The head reads from where it lands. With zero-latency reads it goes on until it has the whole track."""
    waited = int((next_pass(figures, disk, segment.start, landed_ms) - landed_ms) / disk.sector_ms)
    segment.start = max(segment.start - waited, disk.track_start)
    if figures.zero_latency_read and end < disk.track_end:
        disk.whole_track_ms = full_turn(figures, disk, landed_ms)


@bare_kernel
def _write(model: Model, disk: Record, segments: Array, command: Record, now: float, gap_ms: float) -> float:
    """A write, or a parity update, which is acknowledged as a write is.

    XOR reads the parity and writes it when it comes round again. COMPOSITE takes a write's time and the gap
    (eq. 3); one that fails is never acknowledged early.
    """
    figures = model.figures
    block, end = command.block, command.block + command.sectors
    early = figures.write_back and command.fault == SOUND
    ready_ms = now + (figures.write_hit_ms if early else figures.write_miss_ms)[disk.last_wrote]
    joins = figures.combines_writes and command.kind == WRITE and now < disk.flushed_ms and block == disk.dirty_end
    if len(segments):
        stop_read_ahead(model, disk, segments, now)
    bus_ms = ready_ms if joins else max(ready_ms, disk.flushed_ms)
    media_ms = disk.media_ms if joins else max(ready_ms, disk.media_ms)
    if command.kind == XOR:
        index = find(disk, segments, block)
        if index == NONE or segments[index].end < end:
            read_pass(model, disk, block, end, media_ms, media_ms)
            media_ms = disk.media_ms
    write_pass(model, disk, block, end, media_ms, bus_ms)
    if command.kind == COMPOSITE:
        disk.media_ms += gap_ms
    if not joins:
        disk.dirty_start = block
    disk.dirty_end, disk.flushed_ms = end, disk.media_ms
    if len(segments):
        _keep_written(figures, disk, segments, command)
    if not early:
        return float(disk.media_ms)
    received_ms: float = bus_ms + command.sectors * figures.bus_sector_ms
    if end - disk.dirty_start > figures.segment_sectors:  # the last sector must wait for room
        return float(max(received_ms, disk.media_ms - figures.segment_sectors * disk.sector_ms))
    return received_ms


@bare_kernel
def _keep_written(figures: Record, disk: Record, segments: Array, command: Record) -> None:
    """A composite operation's result never passes through the buffer."""
    written = drop(segments, disk.dirty_start, disk.dirty_end)
    if figures.hits_on_writes and command.kind != COMPOSITE:
        segment = segments[claim(segments, disk.dirty_start, written >= figures.write_segments)]
        segment.written = True
        fill(figures, disk, segment, disk.dirty_end)
