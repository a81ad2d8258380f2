"""Where files are in each phase, and which of them MAID may cache (sections 4.1.1 and 4.2.1)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from core.arrays import Array, Floats
from core.compiled import kernel
from core.energy.system import System
from core.energy.workload import Phase

NOT_CACHED = -1


class Placement(NamedTuple):
    """Each file's data disk in a phase, and the seconds that each disk spends on migration to get there."""

    homes: Array
    migration: Floats


def placements(system: System) -> Iterator[Placement]:
    """Files start in turn over the data disks. PDC then moves them by their requests in the phase before."""
    workload = system.workload
    homes, migration = _in_turn(len(workload.sizes), 0, system.data_disks), np.zeros(system.disks)
    yield Placement(homes, migration)
    for past in workload.phases[:-1]:
        if system.migrates:
            before = homes
            homes = _concentrated(
                before,
                past,
                workload.sizes,
                system.service,
                system.disks,
                system.capacity,
                system.phase_budget,
            )
            migration = _migration(before, homes, system.service, system.disks)
        yield Placement(homes, migration)


def _in_turn(files: int, first_disk: int, disks: int) -> Array:
    return np.tile(np.arange(first_disk, first_disk + disks, dtype=np.int32), -(-files // disks))[:files]


def cache_homes(system: System) -> Array:
    """The cache disk for each file's copy, or `NOT_CACHED`.

    MAID never copies a file that is too large, or that takes its cache disk over the cap in some phase.
    """
    workload = system.workload
    if not system.cache_disks:
        return np.full(len(workload.sizes), NOT_CACHED, np.int32)
    homes = _in_turn(len(workload.sizes), system.data_disks, system.cache_disks)
    homes[workload.sizes > system.cache_bytes] = NOT_CACHED
    for phase in workload.phases:
        _refuse_excess(homes, phase, system.service, np.full(system.disks, system.phase_budget))
    return homes


@kernel
def _refuse_excess(homes: Array, phase: Phase, service: Floats, budgets: Floats) -> None:
    for i, file in enumerate(phase.files):
        disk, work = homes[file], phase.counts[i] * service[file]
        if disk == NOT_CACHED or work > budgets[disk]:
            homes[file] = NOT_CACHED
        else:
            budgets[disk] -= work


@kernel
def _concentrated(
    before: Array, past: Phase, sizes: Floats, service: Floats, disks: int, capacity: float, budget: float
) -> Array:
    """Fill disk after disk with the most popular files, up to its capacity or its budget of busy seconds.

    Files that nobody asked for stay where they are, unless they must make room.
    """
    homes = np.full(len(before), -1, np.int32)
    held, busy = np.zeros(disks), np.zeros(disks)
    filling = 0
    for i, file in enumerate(past.files):
        work = past.counts[i] * service[file]
        if filling < disks and held[filling] > 0:
            filling += held[filling] + sizes[file] > capacity or busy[filling] + work > budget
        disk = filling if filling < disks else _least_busy_with_room(held, busy, capacity - sizes[file])
        homes[file] = disk
        held[disk] += sizes[file]
        busy[disk] += work
    for file, disk in enumerate(before):
        if homes[file] < 0 and held[disk] + sizes[file] <= capacity:
            homes[file] = disk
            held[disk] += sizes[file]
    for file in range(len(before)):
        if homes[file] < 0:
            homes[file] = _least_busy_with_room(held, busy, capacity - sizes[file])
            held[homes[file]] += sizes[file]
    return homes


@kernel
def _least_busy_with_room(held: Floats, busy: Floats, most_held: float) -> int:
    """The last of equals; the emptiest disk if none has room."""
    best = -1
    for disk in range(len(held)):
        if held[disk] <= most_held and (best < 0 or busy[disk] <= busy[best]):
            best = disk
    return best if best >= 0 else int(held.argmin())


@kernel
def _migration(before: Array, after: Array, service: Floats, disks: int) -> Floats:
    """Eq. 16: a file that moves is read from one disk and written to another."""
    seconds = np.zeros(disks)
    for file in range(len(before)):
        if before[file] != after[file]:
            seconds[before[file]] += service[file]
            seconds[after[file]] += service[file]
    return seconds
