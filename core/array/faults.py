"""Faults in a composite operation (section 5.2), which cannot be repeated once it has begun to write."""

import numpy as np

from core.array.queues import enqueue, make, read_for
from core.array.records import CORRUPT, NONE, ON_BATTERY, RETRIED, SOUND, WRITE, Host, Record
from core.array.stripes import failed_in
from core.compiled import bare_kernel, scrambled
from core.mixing import STRIDE


def outcome_chances(rate: float, sector: float, power: float, late: float) -> list[float]:
    """For one attempt: RETRIED, LOST, ON_BATTERY, CORRUPT. A fault's cause and moment are independent."""
    early = rate * (1 - late)
    return [early * (1 - sector), early * sector, rate * late * power, rate * late * (1 - power)]


@bare_kernel
def draw_outcome(host: Host) -> int:
    """How the next attempt ends. SplitMix64 draws it, as the number of attempts is not known ahead."""
    host.tally.draws += STRIDE
    chance = (scrambled(host.setup.fault_key + host.tally.draws) >> np.uint64(11)) / 2.0**53
    for outcome in range(RETRIED, CORRUPT + 1):
        if chance < host.setup.fault_bounds[outcome - RETRIED]:
            return outcome
    return SOUND


@bare_kernel
def recover(host: Host, failed: Record) -> None:
    """Queue the operation again, or mend the reported strip from k others. The request waits for either."""
    setup = host.setup
    host.tally.outcomes[failed.fault] += 1
    if failed.fault == ON_BATTERY:
        return
    base = failed.disk - failed.disk % setup.width
    absent = failed_in(host, base, failed.block // setup.unit)
    retry = failed.fault == RETRIED
    if not retry and setup.width - absent <= setup.k:
        host.tally.unmended += 1
        return
    kind = int(failed.kind) if retry else WRITE
    again = make(host, int(failed.request), kind, int(failed.disk), failed.block, failed.sectors, NONE)
    if retry:
        enqueue(host, again)
        return
    for step in range(1, setup.k + 1):
        disk = base + absent + (failed.disk - base - absent + step) % (setup.width - absent)
        read_for(host, again, disk, failed.block, failed.sectors)
