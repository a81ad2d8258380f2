"""A drive's buffer: segments replaced by age, and read-ahead, which is worked out when a command arrives."""

import numpy as np

from core.array.platter import find_track, move, next_pass
from core.array.records import NO_READ_AHEAD, NONE, TO_TRACK_END, Model, Record
from core.arrays import Array
from core.compiled import bare_kernel

_NEVER = 1 << 62


@bare_kernel
def find(disk: Record, segments: Array, block: int) -> int:
    """The segment that holds most from `block` on, or that is just about to get it."""
    best, reach = NONE, block
    for index in range(len(segments)):
        segment = segments[index]
        if (segment.start <= block) & (segment.end > reach):
            best, reach = index, segment.end
    if best == NONE and disk.reading != NONE and segments[disk.reading].end == block:
        return int(disk.reading)
    return best


@bare_kernel
def claim(segments: Array, block: int, among_written: bool) -> int:
    """Empty the segment that has gone unused for longest, to start at `block`."""
    oldest, age = 0, _NEVER
    for index in range(len(segments)):
        used = _NEVER if among_written and not segments[index].written else segments[index].used
        oldest, age = index if used < age else oldest, min(used, age)
    segment = segments[oldest]
    segment.start = segment.end = block
    return oldest


@bare_kernel
def fill(figures: Record, disk: Record, segment: Record, end: int) -> None:
    """Use a segment, and let it reach to `end`; its oldest sectors make room."""
    segment.end = max(segment.end, end)
    segment.start = max(segment.start, segment.end - figures.segment_sectors)
    disk.uses += 1
    segment.used = disk.uses


@bare_kernel
def drop(segments: Array, block: int, end: int) -> int:
    """Empty the segments that a write makes stale. Returns how many of the others hold written data."""
    written = 0
    for index in range(len(segments)):
        segment = segments[index]
        if (segment.start < end) & (block < segment.end):
            segment.start = segment.end = segment.used = 0
            segment.written = False
        written += segment.written
    return written


@bare_kernel
def plan_read_ahead(model: Model, disk: Record, segments: Array, index: int, block: int, end: int) -> None:
    """Set how far to read on, after a request for the blocks up to `end`."""
    figures = model.figures
    limit = min(end + figures.most_read_ahead, figures.blocks)
    limit = min(limit, (end if figures.overwrites_request else block) + figures.segment_sectors)
    if figures.read_ahead == NO_READ_AHEAD:
        limit = end
    elif figures.read_ahead == TO_TRACK_END and end < limit:
        track_start, track_end = disk.track_start, disk.track_end
        if not track_start <= end < track_end:
            _, _, track_start, track_end = find_track(model, end)
        limit = min(limit, track_end + (track_end - track_start) * (segments[index].start < track_start))
    disk.ahead_end = max(limit, disk.ahead_end) if disk.reading == index else limit
    disk.ahead_least = end + figures.least_read_ahead
    disk.reading = index


@bare_kernel
def read_ahead(model: Model, disk: Record, segments: Array, now: float, least: int) -> None:
    """Bring read-ahead up to `now`, and on to the block `least`. A sector or move under way is finished."""
    if disk.reading == NONE:
        return
    segment = segments[disk.reading]
    block, time = segment.end, disk.media_ms
    while block < disk.ahead_end and (time < now or block < least):
        if not disk.track_start <= block < disk.track_end:
            time += move(model, disk, block, False)
            disk.whole_track_ms = np.inf
        first = next_pass(model.figures, disk, block, time)
        due = max(int(np.ceil((now - first) / disk.sector_ms)), least - block)
        if due <= 0:
            time = max(time, now)
            break
        count = min(due, min(disk.ahead_end, disk.track_end) - block)
        block, time = block + count, first + count * disk.sector_ms
    disk.media_ms = time
    if now >= disk.whole_track_ms:
        segment.start = min(segment.start, disk.track_start)
    fill(model.figures, disk, segment, block)
    if block >= disk.ahead_end and time <= now:
        disk.reading = NONE


@bare_kernel
def stop_read_ahead(model: Model, disk: Record, segments: Array, now: float) -> None:
    """Free the head for a command that needs it elsewhere."""
    if disk.reading != NONE and segments[disk.reading].end < disk.ahead_least:
        read_ahead(model, disk, segments, now, disk.ahead_least)
    disk.reading, disk.whole_track_ms = NONE, np.inf
