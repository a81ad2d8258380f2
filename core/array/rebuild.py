"""Rebuilding failed disks onto spares, a step of about one track at a time, through the ordinary queues."""

import numpy as np

from core.array.queues import make, read_for
from core.array.records import NONE, REBUILD, WRITE, Host
from core.compiled import bare_kernel

STEPS_AT_ONCE = 2  # the survivors read one step while the spares write the one before


@bare_kernel
def next_step_ms(host: Host) -> float:
    """When the next step may begin. The rate is a ceiling: time that was lost is not made up."""
    setup, tally = host.setup, host.tally
    under_way = tally.steps_begun * setup.failed - tally.spare_writes
    if tally.steps_begun == setup.steps or under_way > (STEPS_AT_ONCE - 1) * setup.failed:
        return np.inf
    return float(tally.next_step_ms)


@bare_kernel
def begin_step(host: Host, now: float) -> None:
    """Read k survivors, which take turns if there are more, and then write each spare."""
    setup, tally = host.setup, host.tally
    first_row = tally.steps_begun * setup.step_rows
    block, sectors = first_row * setup.unit, min(setup.step_rows, setup.rows - first_row) * setup.unit
    gate = NONE
    for disk in range(setup.failed):
        gate = make(host, REBUILD, WRITE, disk, block, sectors, gate)
    for turn in range(tally.steps_begun, tally.steps_begun + setup.k):
        read_for(host, gate, setup.failed + turn % (setup.width - setup.failed), block, sectors)
    tally.steps_begun += 1
    tally.next_step_ms = now + setup.step_ms


@bare_kernel
def spare_written(host: Host, now: float) -> None:
    setup, tally = host.setup, host.tally
    tally.spare_writes += 1
    if tally.spare_writes % setup.failed == 0:
        tally.rebuilt_rows = min(tally.rebuilt_rows + setup.step_rows, setup.rows)
        tally.rebuilt_ms = now
