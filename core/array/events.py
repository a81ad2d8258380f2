"""The event loop. An event is a request's arrival, a command's end, or the start of a rebuild step."""

import numpy as np

from core.array.disk import serve
from core.array.faults import draw_outcome, recover
from core.array.queues import discard, release, take_next
from core.array.rebuild import begin_step, next_step_ms, spare_written
from core.array.records import COMPOSITE, NONE, REBUILD, SOUND, WRITE, Host, Model, Requests
from core.array.stripes import admit
from core.arrays import Array, Floats, Ints
from core.compiled import bare_kernel

LEAST_STEPS = 32  # of a rebuild, so that its pace is known however short the workload is


@bare_kernel
def replay(model: Model, host: Host, segments: Array, running: Ints, load: Requests, response_ms: Floats) -> None:
    """Serve all of `load`. `running` holds the busy disks, the first to finish last."""
    setup, tally = host.setup, host.tally
    total, admitted, answered, busy = len(load.block), 0, 0, 0
    now, arrival_ms = 0.0, load.time_ms[0]
    least_rows = min(LEAST_STEPS * setup.step_rows, setup.rows) if setup.steps else 0
    while answered < total or tally.rebuilt_rows < least_rows:
        done_ms = host.disks[running[busy - 1]].done_ms if busy else np.inf
        admit_ms = arrival_ms if tally.commands < setup.most_commands else np.inf
        step_ms = next_step_ms(host) if setup.steps else np.inf
        if done_ms <= min(admit_ms, step_ms):
            now, busy = done_ms, busy - 1
            request = _finish(host, running[busy], now)
            if request != NONE:
                response_ms[request] = now - response_ms[request]
                answered += 1
                if setup.closed and admitted < total:
                    arrival_ms = now + load.time_ms[admitted]
        elif admit_ms <= step_ms:
            now = max(now, admit_ms)
            response_ms[admitted] = arrival_ms  # until it is answered
            admit(host, admitted, load.block[admitted], load.sectors[admitted], load.write[admitted])
            admitted += 1
            arrival_ms = np.inf if setup.closed or admitted == total else load.time_ms[admitted]
        else:
            now = max(now, step_ms)
            begin_step(host, now)
        for place in range(tally.waking):
            number = host.waking[place]
            done_ms = _start(model, host, segments[number], number, now)
            at = busy
            while at and host.disks[running[at - 1]].done_ms <= done_ms:
                running[at] = running[at - 1]
                at -= 1
            running[at], busy = number, busy + 1
        tally.waking = 0


@bare_kernel
def _start(model: Model, host: Host, segments: Array, number: int, now: float) -> float:
    """Give a disk its next command. Its busy time includes writing back, and not reading ahead."""
    disk = host.disks[number]
    disk.serving = take_next(host, disk)
    command = host.commands[disk.serving]
    if command.kind == COMPOSITE:
        command.fault = draw_outcome(host)
    done_ms = disk.done_ms = serve(model, disk, segments, command, now, host.setup.head_gap_ms)
    until_ms = max(done_ms, disk.flushed_ms)
    work_ms = until_ms - max(now, disk.busy_until_ms)
    disk.busy_until_ms = until_ms
    disk.busy_ms += work_ms
    if command.request == REBUILD:
        disk.rebuild_busy_ms += work_ms
    host.tally.issued += 1
    return done_ms


@bare_kernel
def _finish(host: Host, number: int, now: float) -> int:
    """End a disk's command. Returns the request that this answers, if any."""
    disk = host.disks[number]
    command = host.commands[disk.serving]
    disk.outstanding -= 1
    release(host, command)
    if command.fault != SOUND:
        recover(host, command)
    disk.active = disk.first != NONE
    host.waking[host.tally.waking] = number
    host.tally.waking += disk.active
    request, kind = int(command.request), command.kind
    discard(host, disk.serving)
    if request == REBUILD:
        if kind == WRITE:
            spare_written(host, now)
        return NONE
    host.pending[request] -= 1
    return NONE if host.pending[request] else request
