"""Setting up the array for a trial, and running a workload on it."""

import math
from typing import NamedTuple

import numpy as np

from core.array import records
from core.array.events import replay
from core.array.faults import outcome_chances
from core.array.parameters import Parameters
from core.array.rebuild import STEPS_AT_ONCE
from core.array.records import NONE, Host, Model, Record, Requests, record
from core.arrays import Array, Floats
from core.errors import Invalid
from core.mechanics import SECTOR_BYTES
from core.streams import stream

MOST_COMMANDS = 1 << 18  # outstanding at once, which bounds the memory of an overloaded array
_MOST_DISKS = 10_000
_MOST_FOR_A_REQUEST = 1 << 24
_PARITY_KIND = {"rmw": records.WRITE, "xor": records.XOR, "composite": records.COMPOSITE}
_SCHEDULER = {"fcfs": records.FCFS, "sstf": records.SSTF, "clook": records.CLOOK}


class Run(NamedTuple):
    response_ms: Floats
    tally: Record
    disks: Array


def set_up(p: Parameters, model: Model, closed: bool) -> Record:
    """The array that `p` describes, or `Invalid`."""
    unit, rest = divmod(p.stripe_unit, SECTOR_BYTES)
    if rest:
        raise Invalid(f"stripe_unit={p.stripe_unit} is not whole sectors of 512 bytes. Write 32KiB, not 32KB.")
    rows = int(model.figures["blocks"]) // unit
    if not rows:
        raise Invalid(f"stripe_unit={p.stripe_unit} is larger than {p.drive.name}.")
    if p.failed_disks > p.code.m:
        where = ", which are all in one group" if p.groups > 1 else ""
        raise Invalid(
            f"{p.code} loses data with failed_disks={p.failed_disks}{where}. Lower it to {p.code.m}, or add parity."
        )
    if p.groups * p.code.width > _MOST_DISKS:
        raise Invalid(f"groups={p.groups} of {p.code} are over {_MOST_DISKS:,} disks. Lower groups.")
    step_rows = max(int(model.zones["track_sectors"][0]) // unit, 1)
    rebuilding = p.failed_disks and p.rebuild_rate
    if rebuilding and p.rebuild_rate < 1e-3:
        raise Invalid("rebuild_rate is below 1 kB/s. For no rebuild, set it to 0.")
    return record(
        records.SETUP,
        k=p.code.k,
        width=p.code.width,
        groups=p.groups,
        unit=unit,
        rows=rows,
        parity_kind=_PARITY_KIND[p.small_write],
        scheduler=_SCHEDULER[p.scheduler],
        head_gap_ms=p.head_gap,
        closed=closed,
        failed=p.failed_disks,
        step_rows=step_rows,
        steps=math.ceil(rows / step_rows) if rebuilding else 0,
        step_ms=step_rows * p.stripe_unit / (1000 * p.rebuild_rate) if rebuilding else 0,
        fault_key=stream(p.seed, "composite faults").integers(2**63),
        fault_bounds=np.cumsum(_fault_chances(p)),
    )


def simulate(model: Model, setup: Record, load: Requests) -> Run:
    """All disks start idle at cylinder 0 and angle 0, with empty caches."""
    count = int(setup["width"] * setup["groups"])
    disks = np.zeros(count, records.DISK)
    disks["first"] = disks["last"] = disks["reading"] = disks["next_block"] = NONE
    host = Host(
        setup,
        record(records.TALLY, unused=NONE),
        disks,
        _command_pool(setup, int(load.sectors.max())),
        np.zeros(count + 1, np.int64),
        np.zeros(len(load.block), np.int32),
    )
    segments = np.zeros((count, model.figures["segments"]), records.SEGMENT)
    response_ms = np.empty(len(load.block))
    # Shared traces arrive read-only. Making every workload so keeps to one compiled version.
    views: list[Array] = [column.view() for column in load]
    for view in views:
        view.flags.writeable = False
    replay(model, host, segments, np.zeros(count, np.int64), Requests(*views), response_ms)
    return Run(response_ms, host.tally, disks)


def _fault_chances(p: Parameters) -> list[float]:
    if p.fault_sector_fraction + p.fault_power_fraction > 1 + 1e-9:
        raise Invalid("fault_sector_fraction and fault_power_fraction add up to more than 100%.")
    rate = p.fault_rate if p.small_write == "composite" else 0
    chances = outcome_chances(rate, p.fault_sector_fraction, p.fault_power_fraction, p.fault_late_fraction)
    if chances[0] > 0.99:
        raise Invalid("a composite operation would be retried almost for ever. Lower fault_rate.")
    return chances


def _command_pool(setup: Record, largest: int) -> Array:
    """Room for what is outstanding, one more request, the rebuild, and the mending of each command."""
    k, width = int(setup["k"]), int(setup["width"])
    growth = k + 2 if setup["fault_bounds"][-1] else 1
    one_request = 2 * width * (largest // (k * int(setup["unit"])) + 3)
    if one_request * growth > _MOST_FOR_A_REQUEST:
        raise Invalid(f"a request of {largest * SECTOR_BYTES:,} bytes has too many strips. Raise stripe_unit.")
    rebuild = STEPS_AT_ONCE * width
    setup["most_commands"] = MOST_COMMANDS // growth + rebuild
    return np.empty((setup["most_commands"] + one_request + rebuild) * growth, records.COMMAND)
